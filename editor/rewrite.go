package editor

import (
	"context"
	"errors"

	"tokenwarp/model"
	"tokenwarp/simcore"
)

// Flatten returns a net with its modules and arrays expanded, under some overrides of parameters.
func Flatten(context.Context, *model.Net, map[string]string) (*model.Net, model.Problems, error) {
	return nil, nil, errors.ErrUnsupported
}

// Unfold returns the place/transition net of a net with finite sorts, and warnings about its timing.
func Unfold(context.Context, *model.Net, map[string]string) (*model.Net, model.Problems, error) {
	return nil, nil, errors.ErrUnsupported
}

// Holds says which rule keeps a node in its cluster.
func Holds(*model.Net, simcore.Options, string) string { return "" }
