package play

import (
	"context"
	"slices"
	"strconv"
	"time"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas/scene"
	"tokenwarp/simcore"
)

const (
	frame = 15 * time.Millisecond
	// fastestGlide is the speed, in steps a second, above which the eye cannot follow a token.
	fastestGlide = 10
	// mostGliding is the most events of one step whose tokens are shown on their way.
	mostGliding = 300
)

type animation struct {
	clock   *shell.Latest
	playing bool
	// paced is the time up to which playing has taken its steps.
	paced time.Time
	// glide is the last step on its way, or nil.
	glide *glide
}

// glide shows one step: tokens go into transitions, and then others come out.
type glide struct {
	takes, puts []scene.Glider
	// live is the marking while they are on their way.
	live  *scene.Live
	start time.Time
	then  func()
}

func liveOf(state *simcore.GameState, terms []string) *scene.Live {
	return &scene.Live{
		Places: state.Places, Tokens: state.Tokens, Delayed: state.Delayed, Terms: func(p int) string { return terms[p] },
		Transitions: state.Transitions, Enabled: state.Enabled, Busy: state.Busy, Queued: state.Queued,
	}
}

// newGlide returns nil unless after is one step on from before, and that step moves a few tokens.
func newGlide(before, after *simcore.GameState) *glide {
	from, to := after.Trace.Span(after.Step)
	if before == nil || after.Step != before.Step+1 || to-from > mostGliding {
		return nil
	}
	g := &glide{start: time.Now()}
	taken, coming, active := map[string]bool{}, map[string]int64{}, map[string]bool{}
	for i := from; i < to; i++ {
		e := after.Trace.At(i)
		if e.Action == simcore.Releases {
			continue
		}
		active[e.Node] = true
		for _, t := range e.Takes {
			g.takes, taken[t.Place] = append(g.takes, scene.Glider{From: t.Place, To: e.Node, Text: tag(t)}), true
		}
		for _, t := range e.Puts {
			g.puts = append(g.puts, scene.Glider{From: e.Node, To: t.Place, Text: tag(t)})
			coming[t.Place] += t.Count
		}
	}
	if len(g.takes)+len(g.puts) == 0 {
		return nil
	}
	terms := slices.Clone(after.Terms)
	g.live = liveOf(after, terms)
	g.live.Tokens, g.live.Enabled, g.live.Flow = slices.Clone(after.Tokens), nil, make([]float64, len(after.Transitions))
	for p, name := range after.Places {
		if g.live.Tokens[p] -= coming[name]; coming[name] > 0 && taken[name] {
			terms[p] = ""
		} else if coming[name] > 0 {
			terms[p] = before.Terms[p]
		}
	}
	for t, name := range after.Transitions {
		if active[name] {
			g.live.Flow[t] = 0.5
		}
	}
	if len(g.takes) > 0 {
		g.live.Busy, g.live.Queued = before.Busy, before.Queued
	}
	return g
}

func tag(t simcore.Transfer) string {
	if t.Terms == "" && t.Count > 1 {
		return strconv.FormatInt(t.Count, 10)
	}
	return t.Terms
}

// at returns the tokens on their way when a share of the step has gone by.
func (g *glide) at(share float64) []scene.Glider {
	gliders := g.takes
	switch {
	case len(g.takes) == 0:
		gliders = g.puts
	case len(g.puts) == 0:
	case share < 0.5:
		share *= 2
	default:
		gliders, share = g.puts, 2*share-1
	}
	gliders = slices.Clone(gliders)
	for i := range gliders {
		gliders[i].Progress = share * share * (3 - 2*share)
	}
	return gliders
}

// show puts a new state on the screen, and calls then, unless nil, when its tokens have landed.
func (s *Screen) show(state *simcore.GameState, then func()) {
	s.clock.Cancel()
	if s.glide = nil; s.shown && s.controls.speed() <= fastestGlide {
		s.glide = newGlide(s.state, state)
	}
	s.state = state
	if state.Over || state.Breakpoint != "" || state.Replay && state.Step == int64(len(s.path)) {
		s.playing = false
	}
	s.update()
	switch {
	case s.glide != nil:
		s.glide.then = then
		s.after(frame, s.tick)
	case then != nil:
		then()
	}
}

func (s *Screen) after(pause time.Duration, f func()) {
	s.clock.Do(pause, func(context.Context) func() { return f })
}

func (s *Screen) tick() {
	g := s.glide
	// A tenth of each step's time is left to see where the tokens are.
	share := time.Since(g.start).Seconds() * s.controls.speed() / 0.9
	if len(g.takes) == 0 || len(g.puts) == 0 {
		share *= 1.5
	}
	if share < 1 {
		s.view.Scene().SetGliders(g.at(share))
		s.after(frame, s.tick)
		return
	}
	if s.land(); g.then != nil {
		g.then()
	}
}

// land ends a glide at once.
func (s *Screen) land() {
	if s.glide != nil {
		s.clock.Cancel()
		s.glide = nil
		s.paint()
		s.explain()
	}
}

// paint shows the state on the drawing.
func (s *Screen) paint() {
	drawing := s.view.Scene()
	switch {
	case s.glide != nil:
		drawing.SetLive(s.glide.live)
		drawing.SetGliders(s.glide.at(0))
		return
	case s.state != nil:
		drawing.SetLive(liveOf(s.state, s.state.Terms))
	default:
		drawing.SetLive(nil)
	}
	drawing.SetGliders(nil)
	drawing.SetProblems(s.problems())
}

func (s *Screen) stopAnimation() {
	s.clock.Cancel()
	s.playing, s.glide = false, nil
}

func (s *Screen) togglePlaying() {
	if s.playing || s.queue.travelling() {
		s.pause()
	} else if s.canStep() {
		s.playing, s.paced = true, time.Time{}
		s.controls.update()
		s.play()
	}
}

// pause stops playing or fast-forwarding. Tokens that are on their way still land.
func (s *Screen) pause() {
	if s.queue.travelling() {
		s.queue.task.Cancel()
	}
	if s.playing {
		s.playing = false
		s.controls.update()
	}
}

// play takes the steps that are due, and goes on for as long as the screen is playing.
func (s *Screen) play() {
	// Above fastestGlide the screen is brought up to date no more often than this.
	const refresh, mostOwed = 40 * time.Millisecond, 200 * time.Millisecond
	if !s.playing {
		return
	}
	period := time.Duration(float64(time.Second) / s.controls.speed())
	elapsed := time.Since(s.paced)
	if elapsed < max(period, refresh) {
		s.after(min(max(period, refresh)-elapsed, refresh), s.play)
		return
	}
	steps := int64(1)
	if s.controls.speed() > fastestGlide && !s.paced.IsZero() {
		steps = max(1, int64(min(elapsed, mostOwed)/period))
	}
	if left := int64(len(s.path)) - s.state.Step; left > 0 {
		steps = min(steps, left)
	}
	s.paced = time.Now()
	s.move(job{kind: "play"}, func(ctx context.Context, g *simcore.Game, _ *shell.Task) error {
		slice, cancel := context.WithTimeout(ctx, mostOwed)
		defer cancel()
		_ = g.Forward(slice, steps, simcore.Forever) // a net too slow for the speed plays slower
		return nil
	}, s.play)
}
