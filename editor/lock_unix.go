//go:build unix

package editor

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// heldElsewhere locks a file until it is closed, unless someone else has.
func heldElsewhere(file *os.File) bool {
	return errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
