package simcore

import (
	"context"
	"fmt"
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/random"
)

// remembered is the least number of steps that can be undone, and of events that are kept, without
// playing the game again from its start.
const remembered = 2048

// Game is the token game: a sequential run that goes a step at a time, forwards and backwards, and
// in which the caller may choose what fires. Left to itself it has the history that [Run] gives for
// the same options. A step is one round's firings, or the landing of tokens when a delay ends.
//
// A Game belongs to one goroutine at a time.
type Game struct {
	source  *model.Net
	options Options
	net     *compiled.Net
	untimed bool
	// places and transitions are the names, and index finds a transition's.
	places, transitions []string
	index               map[string]int32

	kernel *kernel.Game
	// step counts the steps taken. length and lastTime are those of the furthest step known.
	step, length, lastTime int64
	// rounds holds where the kernel stood after each of the latest steps, the present one last.
	rounds []kernel.Moment
	// chosen holds the steps that were not left to the net.
	chosen map[int64]choice
	log    eventLog
	breaks []breakpoint
	// stopped is the breakpoint that the last step met.
	stopped string
}

// choice is the nth way to fire a transition or, if that is waiting, letting time pass.
type choice struct {
	transition int32
	nth        int
}

const waiting = -1

// NewGame sets a net up in its initial marking. Of the options it heeds Seed, Set, Conflict and
// DefaultDelay. An error in the net is a [model.Problems].
func NewGame(net *model.Net, o Options) (*Game, error) {
	return newGame(net, o, false)
}

func newGame(source *model.Net, o Options, untimed bool) (*Game, error) {
	o = Options{Seed: o.Seed, Set: o.Set, Conflict: o.Conflict, DefaultDelay: o.DefaultDelay}
	if err := validate(o); err != nil {
		return nil, err
	}
	net, problems := compiled.Compile(source, settingsOf(o))
	if net == nil {
		return nil, problems.Err()
	}
	if untimed {
		net = withoutTime(net)
	}
	g := &Game{source: source, options: o, net: net, untimed: untimed, index: map[string]int32{}, chosen: map[int64]choice{}}
	for i := range net.Places {
		g.places = append(g.places, net.Places[i].Name)
	}
	for i := range net.Transitions {
		g.transitions = append(g.transitions, net.Transitions[i].Name)
		g.index[net.Transitions[i].Name] = int32(i)
	}
	g.begin()
	return g, nil
}

// withoutTime returns a net in which every transition is immediate, and all rank alike.
func withoutTime(timed *compiled.Net) *compiled.Net {
	net := *timed
	net.Places, net.Transitions, net.Clusters = slices.Clone(net.Places), slices.Clone(net.Transitions), slices.Clone(net.Clusters)
	net.Conflict = compiled.Weighted
	for i := range net.Places {
		net.Places[i].Delay = nil
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		t.Service, t.Race, t.Priority = compiled.Service{Servers: compiled.Unbounded}, false, 0
	}
	for i := range net.Clusters {
		net.Clusters[i].Policy = compiled.Weighted
	}
	return &net
}

// ReplayGame sets up a game that ignores time and priority, as the state space does, and whose
// first steps are the given firings. It stands at the start. Where a move fits several choices,
// it takes the first with which the rest of the path can follow.
func ReplayGame(ctx context.Context, net *model.Net, o Options, path []Move) (*Game, error) {
	g, err := newGame(net, o, true)
	if err != nil {
		return nil, err
	}
	tried, furthest := make([]int, len(path)+1), 0
	for i := 0; i < len(path); {
		if err := g.Seek(ctx, int64(i)); err != nil {
			return nil, err
		}
		c, ok := g.find(path[i], tried[i])
		switch {
		case ok:
			g.choose(c)
			tried[i], tried[i+1] = c.nth+1, 0
			i++
			furthest = max(furthest, i)
		case i == 0:
			return nil, fmt.Errorf("firing %d of the path, %s, is not enabled", furthest+1, model.Quote(path[furthest].Transition))
		default:
			i--
		}
	}
	return g, g.Seek(ctx, 0)
}

// begin puts the game in the initial marking, keeping the choices that lead on from there.
func (g *Game) begin() {
	g.log = eventLog{net: g.net}
	g.kernel = kernel.NewGame(g.net, g.options.Seed, &g.log)
	g.step, g.rounds = 0, []kernel.Moment{g.now()}
	g.armBreakpoints()
}

func (g *Game) now() kernel.Moment { return g.kernel.Kernel().Now() }

func (g *Game) scale() random.Scale { return g.kernel.Kernel().Scale }

// nextTime returns the time of the next step, which is Never if there is none.
func (g *Game) nextTime() int64 {
	switch c, ok := g.chosen[g.step]; {
	case !ok:
		return g.kernel.Next()
	case c.transition == waiting:
		return g.kernel.Upcoming().Time
	}
	return g.now().Time
}

// advance takes the next step, which must exist: the one taken before, or else the net's own.
func (g *Game) advance() {
	g.log.beginStep(g.step+1, g.nextTime())
	switch c, ok := g.chosen[g.step]; {
	case !ok:
		// A timer that runs out shows nothing, so the step goes on to its firing.
		for !g.kernel.Decide() && !g.log.landed && g.kernel.Next() == g.now().Time {
		}
	case c.transition != waiting:
		g.kernel.Fire(c.transition, c.nth)
	default:
		for g.kernel.Wait(); g.now().Round == kernel.Early && g.kernel.Upcoming().Time == g.now().Time; {
			g.kernel.Wait()
		}
	}
	if g.step++; g.step > g.length {
		g.length, g.lastTime = g.step, g.now().Time
	}
	if g.rounds = append(g.rounds, g.now()); len(g.rounds) > 2*remembered {
		g.rounds = slices.Delete(g.rounds, 0, remembered)
		g.kernel.Forget(g.rounds[0])
	}
	g.testBreakpoints()
}

// Forward takes steps until it has taken that many, the next would come after a time, a breakpoint
// is met, or the net can do no more. Steps that were undone are taken again as they were. It
// returns an error only if ctx ends; one in the net is in the [GameState].
func (g *Game) Forward(ctx context.Context, steps int64, until float64) error {
	return g.forward(ctx, steps, g.ticks(until), true)
}

func (g *Game) ticks(time float64) int64 {
	return min(g.scale().Ticks(max(time, 0)), kernel.Never-1)
}

func (g *Game) forward(ctx context.Context, steps, until int64, breaking bool) error {
	g.stopped = ""
	for ; steps > 0 && g.stopped == "" && g.nextTime() <= until; steps-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		if g.advance(); !breaking {
			g.stopped = ""
		}
	}
	return nil
}

// Seek goes back or on to a step, passing breakpoints by. Going back further than
// [GameState.Undoable] plays the game again from its start.
func (g *Game) Seek(ctx context.Context, step int64) error {
	switch back := g.step - max(step, 0); {
	case back >= int64(len(g.rounds)):
		g.begin()
	case back > 0:
		g.rounds = g.rounds[:int64(len(g.rounds))-back]
		g.step -= back
		g.log.mute()
		g.kernel.Rewind(g.rounds[len(g.rounds)-1])
		g.armBreakpoints()
	}
	if err := g.forward(ctx, step-g.step, kernel.Never-1, false); err != nil {
		return err
	}
	return ctx.Err()
}

// SeekTime goes to the last of the known steps that is no later than a time.
func (g *Game) SeekTime(ctx context.Context, time float64) error {
	until := g.ticks(time)
	if later := slices.IndexFunc(g.rounds, func(m kernel.Moment) bool { return m.Time > until }); later == 0 {
		g.begin()
	} else if later > 0 {
		return g.Seek(ctx, g.step-int64(len(g.rounds)-later))
	}
	return g.forward(ctx, g.length-g.step, until, false)
}

// Move is one firing. Binding is such as "n = 1, m = 2"; Takes and Puts are such as
// "Buffer: data(1); Free: 2". A field that is "" fits any firing.
type Move struct {
	Transition, Binding, Takes, Puts string
	// nth is one more than the move's position among its transition's choices, if that is known.
	nth int
}

// Moves shows visit each way in which a transition can fire now, a binding and a branch at a time,
// until it returns false. The first has the oldest tokens, and the branch that the seed gives.
func (g *Game) Moves(transition string, visit func(Move) bool) error {
	id, ok := g.index[transition]
	if !ok || !g.canFire(id) {
		return nil
	}
	nth := 0
	if err := g.kernel.Choices(id, func(c kernel.Choice) bool {
		nth++
		e := firingEvent(g.net, id, c.Binding, c.Taken, c.Puts)
		move := e.move(g.net)
		move.nth = nth
		return !visit(move)
	}); err != nil {
		return fmt.Errorf("transition %s: %w", model.Quote(transition), err)
	}
	return nil
}

// find returns the first choice that fits a move, of those from a position on.
func (g *Game) find(want Move, from int) (c choice, ok bool) {
	fits := func(want, have string) bool { return want == "" || want == have }
	// A choice whose terms fail is as good as absent.
	_ = g.Moves(want.Transition, func(m Move) bool {
		c = choice{g.index[want.Transition], m.nth - 1}
		ok = m.nth > from && m.nth >= want.nth && fits(want.Binding, m.Binding) && fits(want.Takes, m.Takes) && fits(want.Puts, m.Puts)
		return !ok
	})
	return c, ok
}

// Fire makes a move the next step, in place of any steps that were undone. It happens now: a race
// transition does not wait for its timer, and a hold transition starts its delay.
func (g *Game) Fire(m Move) error {
	c, ok := g.find(m, 0)
	if !ok {
		return fmt.Errorf("%s cannot fire in that way now", model.Quote(m.Transition))
	}
	g.choose(c)
	return nil
}

// Wait makes the next step one in which nothing fires, and time passes until a delay ends or a
// timer runs out. It reports whether any will.
func (g *Game) Wait() bool {
	if g.kernel.Upcoming() == kernel.End {
		return false
	}
	g.choose(choice{transition: waiting})
	return true
}

func (g *Game) choose(c choice) {
	if before, ok := g.chosen[g.step]; !ok || before != c {
		g.Release()
		g.chosen[g.step] = c
	}
	g.stopped = ""
	g.advance()
}

// Release forgets the steps that were undone, so that the net is left to itself from here on.
func (g *Game) Release() {
	if g.length == g.step {
		return
	}
	for step := range g.chosen {
		if step >= g.step {
			delete(g.chosen, step)
		}
	}
	g.length, g.lastTime = g.step, g.now().Time
	g.log.forgetAfter(g.step)
}

// Forever is a limit that [Game.Forward] never reaches, in steps or in time.
const Forever = math.MaxInt64

// Steps returns the number of steps taken, less those undone.
func (g *Game) Steps() int64 { return g.step }
