//go:build unix

package worker

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// ownProcessGroup keeps a terminal's Ctrl-C from a worker, which must live to report its results.
func ownProcessGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// processorTime returns how long this process has computed.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// conditionOf reads the states of a process's threads, where there is a /proc to tell them.
func conditionOf(pid int) condition {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", pid))
	for _, thread := range threads {
		stat, _ := os.ReadFile(thread)
		if at := bytes.LastIndex(stat, []byte(") ")); at >= 0 && at+2 < len(stat) {
			switch stat[at+2] {
			case 'T', 't':
				return stopped
			case 'R', 'D':
				return busy
			}
		}
	}
	return idle
}
