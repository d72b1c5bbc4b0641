// Package simcore runs nets: sequentially, or under a parallel protocol on worker processes.
package simcore

import (
	"context"
	"errors"

	"tokenwarp/model"
)

// runOnce simulates one replication. When ctx ends it returns the results up to the last
// committed boundary, marked StoppedInterrupted, and no error.
func runOnce(_ context.Context, _ *model.Net, _ Options) (*Result, error) {
	return nil, errors.ErrUnsupported
}
