package shell

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// Task is work that runs off the UI goroutine, shown in the status bar with its progress and Cancel.
type Task struct {
	title    string
	cancel   context.CancelFunc
	progress atomic.Pointer[progress]
}

type progress struct {
	share float64
	text  string
}

// Progress says how far the task is, from 0 to 1, or below 0 if that is not known. It is cheap,
// and safe on any goroutine.
func (t *Task) Progress(share float64, text string) { t.progress.Store(&progress{share, text}) }

// Cancel ends the task's context. It is safe on any goroutine, and on a nil task.
func (t *Task) Cancel() {
	if t != nil {
		t.cancel()
	}
}

const progressInterval = 200 * time.Millisecond

// Go runs work on another goroutine, and then done with its error on the UI goroutine. If done is
// nil, an error is shown. Closing the window cancels work and waits for it, so work may call
// fyne.Do but never fyne.DoAndWait.
func (s *Shell) Go(title string, work func(context.Context, *Task) error, done func(error)) *Task {
	ctx, cancel := context.WithCancel(s.ctx)
	task := &Task{title: title, cancel: cancel}
	task.Progress(-1, "")
	s.status.running = append(s.status.running, task)
	s.RefreshCommands()
	if done == nil {
		done = func(err error) { s.ShowError(title+" failed", err) }
	}
	result := make(chan error, 1)
	go func() { result <- guarded(func() error { return work(ctx, task) }) }()
	s.working.Go(func() {
		defer cancel()
		ticker := time.NewTicker(progressInterval)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				s.later(s.status.update)
			case err := <-result:
				s.later(func() {
					s.status.running = slices.DeleteFunc(s.status.running, func(t *Task) bool { return t == task })
					s.status.update()
					done(err)
					s.RefreshCommands()
				})
				return
			}
		}
	})
	return task
}

// guarded keeps a fault in background work from taking the user's edits down with it.
func guarded(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v", fault)
		}
	}()
	return work()
}

// later runs f on the UI goroutine, unless the window has closed. It is for other goroutines.
func (s *Shell) later(f func()) {
	if s.ctx.Err() == nil {
		fyne.Do(func() {
			if s.ctx.Err() == nil {
				f()
			}
		})
	}
}

// Busy reports whether any task is running.
func (s *Shell) Busy() bool { return len(s.status.running) > 0 }

// CancelTasks cancels every task.
func (s *Shell) CancelTasks() {
	for _, task := range s.status.running {
		task.Cancel()
	}
}

// SetStatus puts a line of text in the status bar, until the next one or a change of mode.
func (s *Shell) SetStatus(text string) {
	s.status.message = text
	s.status.setTip("")
}

// setTip shows a text in place of the message, or with "" the message again.
func (b *statusBar) setTip(tip string) {
	if text := strings.ReplaceAll(cmp.Or(tip, b.message), "\n", " "); text != b.text.Text {
		b.text.SetText(text)
	}
}

// Status returns the text in the status bar.
func (s *Shell) Status() string { return s.status.message }

func cancelled(err error) bool { return errors.Is(err, context.Canceled) }

// statusBar shows a line of text, and the newest of the running tasks.
type statusBar struct {
	message     string
	text, title *widget.Label
	bar         *widget.ProgressBar
	tasks       *fyne.Container
	running     []*Task
}

func newStatusBar() *statusBar {
	b := &statusBar{text: look.Line(""), title: look.Line(""), bar: widget.NewProgressBar()}
	b.text.Alignment, b.title.Alignment = fyne.TextAlignTrailing, fyne.TextAlignTrailing
	cancel := widget.NewButtonWithIcon("Cancel", theme.CancelIcon(), func() {
		if len(b.running) > 0 {
			b.running[len(b.running)-1].Cancel()
		}
	})
	b.tasks = container.NewHBox(look.Sized(380, 0, b.title), look.Sized(120, 0, b.bar), cancel)
	b.tasks.Hide()
	return b
}

func (b *statusBar) update() {
	look.SetVisible(b.tasks, len(b.running) > 0)
	if len(b.running) == 0 {
		return
	}
	task := b.running[len(b.running)-1]
	p, text := task.progress.Load(), task.title+"…"
	if p.text != "" {
		text = task.title + ": " + p.text
	}
	if text != b.title.Text {
		b.title.SetText(text)
	}
	look.SetVisible(b.tasks.Objects[1], p.share >= 0)
	if p.share >= 0 && p.share != b.bar.Value {
		b.bar.SetValue(p.share)
	}
}
