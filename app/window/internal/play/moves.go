package play

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"fyne.io/fyne/v2"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

// longGame is the number of steps from which playing them again deserves a progress bar.
const longGame = 20_000

// move changes the game and shows the result; then, unless nil, follows once the tokens have landed.
func (s *Screen) move(j job, change func(context.Context, *simcore.Game, *shell.Task) error, then func()) {
	if s.queue == nil {
		return
	}
	j.moves = true
	j.work = func(ctx context.Context, g *simcore.Game, task *shell.Task) func() {
		err := change(ctx, g, task)
		state := g.State()
		return func() {
			if err != nil && !errors.Is(err, context.Canceled) {
				s.shell.SetStatus(look.Sentence(err.Error()))
			}
			s.show(state, then)
		}
	}
	s.queue.add(j)
}

func (s *Screen) canStep() bool { return s.state != nil && !s.state.Over }

func (s *Screen) canGoBack() bool { return s.state != nil && s.state.Step > 0 }

func (s *Screen) step() {
	s.pause()
	s.move(job{}, func(ctx context.Context, g *simcore.Game, _ *shell.Task) error {
		return g.Forward(ctx, 1, simcore.Forever)
	}, nil)
}

func (s *Screen) back() {
	if !s.canGoBack() {
		return
	}
	s.pause()
	s.move(s.seekJob("", s.state.Undoable > 0), func(ctx context.Context, g *simcore.Game, _ *shell.Task) error {
		return g.Seek(ctx, g.Steps()-1)
	}, nil)
}

func (s *Screen) seekJob(kind string, near bool) job {
	if near || s.state.Length < longGame {
		return job{kind: kind}
	}
	return job{kind: kind, title: "Replaying"}
}

func (s *Screen) seek(step int64) {
	if s.state == nil {
		return
	}
	s.pause()
	back := s.state.Step - step
	s.move(s.seekJob("seek", back <= s.state.Undoable && back > -longGame), func(ctx context.Context, g *simcore.Game, _ *shell.Task) error {
		return g.Seek(ctx, step)
	}, nil)
}

// scrub goes a share of the way from the start to the furthest step: in time, if any has passed.
func (s *Screen) scrub(share float64) {
	switch state := s.state; {
	case state == nil:
	case state.LastTime == 0 || share == 0 || share == 1:
		s.seek(int64(math.Round(share * float64(state.Length))))
	default:
		s.pause()
		s.move(s.seekJob("seek", false), func(ctx context.Context, g *simcore.Game, _ *shell.Task) error {
			return g.SeekTime(ctx, share*state.LastTime)
		}, nil)
	}
}

func (s *Screen) fire(m simcore.Move) {
	s.pause()
	s.move(job{}, func(_ context.Context, g *simcore.Game, _ *shell.Task) error { return g.Fire(m) }, s.waitIfStuck)
}

func (s *Screen) canWait() bool { return s.state != nil && s.state.Pending > 0 && s.state.Err == nil }

// wait lets time pass to the end of the next delay, with nothing firing.
func (s *Screen) wait() {
	s.pause()
	s.move(job{}, func(_ context.Context, g *simcore.Game, _ *shell.Task) error {
		g.Wait()
		return nil
	}, s.waitIfStuck)
}

// waitIfStuck lets time pass when a person who is choosing has nothing to choose from.
func (s *Screen) waitIfStuck() {
	if s.shown && s.canWait() && s.state.Breakpoint == "" && !slices.Contains(s.state.Enabled, true) {
		s.wait()
	}
}

// release drops the undone steps, chosen ones included.
func (s *Screen) release() {
	s.move(job{}, func(_ context.Context, g *simcore.Game, _ *shell.Task) error {
		g.Release()
		return nil
	}, nil)
}

func (s *Screen) askFastForward() {
	if !s.canStep() {
		return
	}
	s.pause()
	state, text := s.state, "1000 steps"
	if state.Timed {
		text = strconv.FormatFloat(state.Horizon*(1+math.Floor(state.Time/state.Horizon+0.05)), 'f', -1, 64)
	}
	hint := "The time to go to, or a number of steps to take, such as 500 steps. It stops early at a breakpoint."
	s.shell.Prompt("Fast-forward", hint, text, "Go", func(text string) error {
		steps, until, err := readGoal(text, state)
		if err == nil {
			s.fastForward(steps, until)
			s.focusView()
		}
		return err
	})
}

// readGoal reads "12.5" as a time, and "500 steps" as steps.
func readGoal(text string, state *simcore.GameState) (steps int64, until float64, err error) {
	number, unit, inSteps := strings.Cut(strings.ToLower(text), "step")
	number = strings.TrimSpace(number)
	value, err := strconv.ParseFloat(number, 64)
	switch {
	case strings.Contains(number, ","):
		return 0, 0, errors.New("write the number with no comma, as in 0.5 or 10000")
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.Trim(unit, "s ") != "":
		return 0, 0, errors.New("write a time such as 12.5, or a number of steps such as 500 steps")
	case inSteps || !state.Timed:
		if value < 1 || value != math.Floor(value) || value > 1e18 {
			return 0, 0, errors.New("the steps must be a whole number, 1 or more")
		}
		return int64(value), simcore.Forever, nil
	case value < state.Time:
		return 0, 0, fmt.Errorf("it is already time %s; drag the slider to go back", timeText(state.Time))
	}
	return simcore.Forever, value, nil
}

// fastForward runs at full speed, and shows a glimpse of the game a few times a second.
func (s *Screen) fastForward(steps int64, until float64) {
	const glimpses = 200 * time.Millisecond
	q := s.queue
	s.move(job{title: "Fast-forwarding"}, func(ctx context.Context, g *simcore.Game, task *shell.Task) error {
		first := g.State()
		for {
			slice, cancel := context.WithTimeout(ctx, glimpses)
			unfinished := g.Forward(slice, steps-(g.Steps()-first.Step), until) != nil
			if cancel(); !unfinished || ctx.Err() != nil {
				return ctx.Err()
			}
			state := g.State()
			task.Progress(max(float64(state.Step-first.Step)/float64(steps), (state.Time-first.Time)/max(until-first.Time, 1e-300)),
				fmt.Sprintf("time %s, step %d", timeText(state.Time), state.Step))
			fyne.Do(func() {
				if !q.closed && q.task == task {
					s.show(state, nil)
				}
			})
		}
	}, nil)
}

func timeText(time float64) string {
	text := strconv.FormatFloat(time, 'g', 6, 64)
	if time >= 1e5 && time < 1e15 {
		text = strconv.FormatFloat(time, 'f', 1, 64)
	}
	return text
}
