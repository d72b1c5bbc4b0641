package simcore

import (
	"context"
	"errors"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
)

// Run simulates a net.
func Run(ctx context.Context, net *model.Net, o Options) (*Result, error) {
	c, problems := compiled.Compile(net, settingsOf(o))
	if c == nil {
		return nil, problems.Err()
	}
	return runOnce(ctx, net, c, o)
}

// Check says whether a net can run, and describes it.
func Check(context.Context, *model.Net, Options) (*Summary, error) { return nil, errors.ErrUnsupported }

// Compare times a net under several protocols.
func Compare(context.Context, *model.Net, Options, ComparePlan) (*Comparison, error) {
	return nil, errors.ErrUnsupported
}

// Sweep runs a net for each value of one or two parameters.
func Sweep(context.Context, *model.Net, Options, SweepPlan) (*Series, error) {
	return nil, errors.ErrUnsupported
}
