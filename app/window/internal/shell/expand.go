package shell

import (
	"context"
	"slices"

	"tokenwarp/canvas/scene"
	"tokenwarp/internal/compiled"
	"tokenwarp/model"
)

// HasModules says whether a net has instances or arrays.
func HasModules(net *model.Net) bool {
	return slices.ContainsFunc(net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindInstance || d.Index != "" })
}

// Expanded returns a net with its modules and arrays spelled out and laid out, under some overrides
// of parameters. If it has errors, or would have over most declarations, it is returned as it is.
func Expanded(ctx context.Context, net *model.Net, set map[string]string, most int) *model.Net {
	if !HasModules(net) {
		return net
	}
	flat, _ := compiled.Flatten(net, compiled.Settings{Set: set})
	// The members of an array have no positions of their own to keep.
	arrays := slices.ContainsFunc(net.Decls, func(d *model.Decl) bool { return d.Index != "" })
	if flat == nil || len(flat.Decls) > most || scene.Arrange(ctx, flat, arrays) != nil {
		return net
	}
	return flat
}
