//go:build unix

package compare

import (
	"syscall"
	"time"
)

// processTime is the CPU time that this process has used, a software renderer's threads included.
func processTime() time.Duration {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
