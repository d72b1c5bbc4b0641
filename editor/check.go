package editor

import (
	"context"
	"slices"

	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// Check is simcore.Check for a net that has been edited since it was read. Its problems have the
// positions of the text that saving would write, and the net's own declarations.
func Check(ctx context.Context, net *model.Net, options simcore.Options) (*simcore.Summary, error) {
	reread, _, err := netio.Parse("", netio.Format(net))
	if err != nil {
		return nil, err
	}
	summary, err := simcore.Check(ctx, reread, options)
	if err != nil {
		return nil, err
	}
	own := map[*model.Decl]*model.Decl{}
	if len(summary.Problems) > 0 {
		pair(own, reread.Decls, net.Decls)
	}
	for i, p := range summary.Problems {
		summary.Problems[i].Decl = own[p.Decl]
	}
	return summary, nil
}

func pair(pairs map[*model.Decl]*model.Decl, a, b []*model.Decl) {
	for i := range min(len(a), len(b)) {
		pairs[a[i]] = b[i]
		pair(pairs, a[i].Body, b[i].Body)
	}
}

// Show selects a declaration of the net, or else one of the same kind and name, and moves into
// the scope that holds it. It reports whether there is one.
func (d *Document) Show(decl *model.Decl) bool {
	scopes := []string{""}
	for _, module := range d.net.All(model.KindModule) {
		scopes = append(scopes, module.Name)
	}
	for _, matches := range []func(*model.Decl) bool{
		func(other *model.Decl) bool { return other == decl },
		func(other *model.Decl) bool { return identityOf(other) == identityOf(decl) },
	} {
		for _, scope := range scopes {
			decls := declsIn(d.net, scope)
			if i := slices.IndexFunc(decls, matches); i >= 0 {
				d.SetScope(scope)
				d.Select(decls[i])
				return true
			}
		}
	}
	return false
}

// LineOf returns the line at which a declaration of a scope starts in the net's text, or 1.
func LineOf(net *model.Net, scope string, decl *model.Decl) int {
	reread, _, err := netio.Parse("", netio.Format(net))
	if i := slices.Index(declsIn(net, scope), decl); err == nil && i >= 0 && i < len(declsIn(reread, scope)) {
		return int(declsIn(reread, scope)[i].Pos.Line)
	}
	return 1
}
