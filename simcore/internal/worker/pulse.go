package worker

import (
	"fmt"
	"sync/atomic"
	"time"
)

// sleepingUse is the most that a process computes in a tick if only its heartbeat is awake.
const sleepingUse = time.Millisecond

// pulse tells a wedged main loop from a slow one.
type pulse struct {
	// promise is the limit of the last beat. Each check negates it, and the next beat restores it.
	promise atomic.Int64
	// excused counts the calls of Report that are under way.
	excused atomic.Int32

	used, computed, slept time.Duration
}

func (p *pulse) beat(limit time.Duration) {
	if p.promise.Load() != int64(limit) {
		p.promise.Store(int64(limit))
	}
}

// check is called every tick with the process's processor time. It returns a Fault's cause if the
// promise is broken, and otherwise "".
func (p *pulse) check(used time.Duration) string {
	step := used - p.used
	p.used = used
	promise := p.promise.Load()
	if promise >= 0 || p.excused.Load() > 0 {
		p.promise.CompareAndSwap(promise, -max(promise, -promise))
		p.computed, p.slept = 0, 0
		return ""
	}
	p.computed += step
	if p.slept += tick; step > sleepingUse {
		p.slept = 0
	}
	if limit := time.Duration(-promise); max(p.computed, p.slept) > limit {
		return fmt.Sprintf("hangs: its main loop has been stuck for %v", limit)
	}
	return ""
}
