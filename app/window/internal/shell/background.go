package shell

import (
	"context"
	"time"
)

// Latest runs brief work off the UI goroutine, out of sight. Only the newest request counts.
type Latest struct {
	shell  *Shell
	cancel context.CancelFunc
	// last is closed when the previous request's work has ended.
	last chan struct{}
}

// NewLatest returns a Latest with nothing to do.
func (s *Shell) NewLatest() *Latest { return &Latest{shell: s} }

// Do cancels the previous request, and runs work after a pause. Unless a newer request has come
// by then, the function that work returns is called on the UI goroutine.
func (l *Latest) Do(pause time.Duration, work func(context.Context) func()) {
	l.Cancel()
	s := l.shell
	ctx, cancel := context.WithCancel(s.ctx)
	previous, ended := l.last, make(chan struct{})
	l.cancel, l.last = cancel, ended
	s.unseen++
	s.working.Go(func() {
		defer close(ended)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
		if previous != nil {
			<-previous
		}
		var finish func()
		var fault error
		if ctx.Err() == nil {
			fault = guarded(func() error { finish = work(ctx); return nil })
		}
		s.later(func() {
			defer cancel()
			if s.unseen--; fault != nil {
				s.SetStatus(fault.Error())
			} else if ctx.Err() == nil && finish != nil {
				finish()
			}
		})
	})
}

// Cancel drops the last request.
func (l *Latest) Cancel() {
	if l.cancel != nil {
		l.cancel()
	}
}

// Idle reports whether no work at all is under way, seen or unseen.
func (s *Shell) Idle() bool { return !s.Busy() && s.unseen == 0 }
