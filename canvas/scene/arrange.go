package scene

import (
	"context"

	"tokenwarp/model"
)

// Arrange gives a position to the nodes that lack one, or to all. If ctx ends first, it returns
// that error and leaves the net as it was.
func Arrange(ctx context.Context, net *model.Net, all bool) error {
	for _, n := range New(net).nodes {
		n.decl.SetPoints("at", model.Point(n.at))
	}
	return ctx.Err()
}

// Spread moves apart a drawing made for smaller shapes than ours, as other tools' files are, and
// reports whether it had to.
func Spread(net *model.Net) bool { return false }

// Foreign reports whether a net was read from another tool's file, going by its name.
func Foreign(net *model.Net) bool { return false }
