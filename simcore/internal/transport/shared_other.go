//go:build !linux

package transport

import (
	"errors"
	"os"
)

// NewMemory fails: rings need Linux's anonymous files and futexes.
func NewMemory() (*os.File, error) { return nil, errors.ErrUnsupported }

// OverMemory fails, as NewMemory does.
func OverMemory(*os.File, Plan, bool) (Mesh, error) { return nil, errors.ErrUnsupported }
