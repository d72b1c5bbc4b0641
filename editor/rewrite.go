package editor

import (
	"context"
	"fmt"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// Flatten returns a net with its modules and arrays expanded, under some overrides of parameters.
func Flatten(ctx context.Context, net *model.Net, set map[string]string) (*model.Net, model.Problems, error) {
	flat, problems := compiled.Flatten(net, compiled.Settings{Set: set})
	flat, _, err := rewritten(ctx, flat, problems)
	return flat, nil, err // its warnings are those that the net already had
}

// Unfold returns the place/transition net of a net with finite sorts, and warnings about its timing.
func Unfold(ctx context.Context, net *model.Net, set map[string]string) (*model.Net, model.Problems, error) {
	plain, problems := compiled.Unfold(net, compiled.Settings{Set: set})
	return rewritten(ctx, plain, problems)
}

// rewritten copies the net, which may share declarations with its source, so that it can be laid out.
func rewritten(ctx context.Context, net *model.Net, problems model.Problems) (*model.Net, model.Problems, error) {
	if err := problems.Err(); err != nil {
		return nil, nil, err
	}
	return net.Clone(), problems, ctx.Err()
}

// Holds says which rule keeps a node in its cluster, or is "" if the net has errors or no such node.
func Holds(net *model.Net, options simcore.Options, name string) string {
	c, _ := compiled.Compile(net, compiled.Settings{Set: options.Set, DefaultDelay: options.DefaultDelay})
	if c == nil {
		return ""
	}
	type member struct {
		node    compiled.Node
		name    string
		cluster int32
	}
	var all []member
	for i, t := range c.Transitions {
		all = append(all, member{compiled.Node{Index: int32(i), Transition: true}, t.Name, t.Cluster})
	}
	for i, p := range c.Places {
		all = append(all, member{compiled.Node{Index: int32(i)}, p.Name, p.Cluster})
	}
	i := slices.IndexFunc(all, func(m member) bool { return m.name == name })
	if i < 0 {
		return ""
	}
	self := all[i]
	mates := slices.DeleteFunc(all, func(m member) bool { return m.cluster != self.cluster || m == self })
	if len(mates) == 0 {
		return name + " is a cluster by itself, so it can go in any part."
	}
	more := ""
	if len(mates) > 1 {
		more = fmt.Sprintf(" Their cluster has %d nodes, which go in one part together.", len(mates)+1)
	}
	return fmt.Sprintf("%s cannot be parted from %s: %s.%s", name, mates[0].name, c.Why(self.node, mates[0].node), more)
}
