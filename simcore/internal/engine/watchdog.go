package engine

import (
	"context"
	"time"

	"tokenwarp/simcore/internal/kernel"
)

// A time is suspect once it has lasted this long, and this many rounds.
const (
	suspectAfter  = 500 * time.Millisecond
	suspectRounds = 64
)

// watchdog finds loops that take no time. With messages between its rounds, or grain in them, such
// a loop could take hours to reach the limit on rounds. So when time stands still, a plain
// sequential run goes to that time beside the real one, and its error, if any, is the run's.
type watchdog struct {
	time  int64
	since time.Time
	// replay is the sequential run, which has no error up to cleared.
	replay  *kernel.Kernel
	cleared int64
	verdict chan *kernel.Fault
	cancel  context.CancelFunc
}

func (c *coordinator) lookForLoop() {
	if c.finishing {
		return
	}
	if c.verdict != nil {
		select {
		case fault := <-c.verdict:
			c.callOff()
			if c.verdict = nil; fault != nil {
				c.out.Fault = fault
				c.finish(Failed, -1)
			}
		default:
		}
		return
	}
	committed := kernel.End
	for i := range c.out.Profiles {
		committed = kernel.Earlier(committed, c.out.Profiles[i].Committed)
	}
	switch {
	case committed.Time != c.time || c.since.IsZero():
		c.time, c.since = committed.Time, time.Now()
	case committed.Round >= suspectRounds && time.Since(c.since) > suspectAfter && (c.replay == nil || c.time > c.cleared):
		c.replayTo(c.time)
	}
}

func (c *coordinator) replayTo(until int64) {
	if c.replay == nil {
		c.replay = kernel.NewWorld(c.Net, kernel.Config{Seed: c.Job.Seed}).New()
	}
	var ctx context.Context
	ctx, c.cancel = context.WithCancel(context.Background())
	c.cleared, c.verdict = until, make(chan *kernel.Fault, 1)
	go func(k *kernel.Kernel, verdict chan<- *kernel.Fault) {
		for more := true; more; {
			more = k.Advance(kernel.StartOf(until+1), 8192) > 0 && ctx.Err() == nil
		}
		verdict <- k.Fault()
	}(c.replay, c.verdict)
}

func (w *watchdog) callOff() {
	if w.cancel != nil {
		w.cancel()
	}
}
