package transport

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	futexWait = 0
	futexWake = 1
)

// bell is the word of shared memory on which one worker sleeps. The sleeper sets it and then looks
// for work; a sender publishes work and then looks at it. So one of them always sees the other.
type bell struct {
	asleep atomic.Uint32
}

func bellAt(memory []byte) *bell { return (*bell)(unsafe.Pointer(&memory[0])) }

// ring costs a system call only if the worker sleeps.
func (b *bell) ring() {
	if b.asleep.Load() != 0 && b.asleep.Swap(0) != 0 {
		_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(b)), futexWake, 1)
	}
}

// sleep returns early on a signal, and at once if the bell has rung since asleep was set.
func (b *bell) sleep(timeout time.Duration) {
	limit := unix.NsecToTimespec(int64(min(timeout, time.Hour)))
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(b)), futexWait, 1, uintptr(unsafe.Pointer(&limit)), 0, 0)
}
