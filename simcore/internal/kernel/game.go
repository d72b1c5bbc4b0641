package kernel

import (
	"cmp"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// Game drives a sequential kernel half a round at a time, for the token game. Between calls it
// stands before the Choose step of a round, which is when a person can see what is enabled and
// decide in the kernel's place. A round that is closed by Decide runs just as in Execute.
type Game struct {
	k *Kernel
}

// NewGame returns a game that stands in round (0, 0).
func NewGame(net *compiled.Net, seed uint64, observer Observer) *Game {
	g := &Game{NewWorld(net, Config{Seed: seed, Observer: observer, General: true}).New()}
	g.k.KeepJournal()
	g.open(Moment{})
	return g
}

// Kernel returns the kernel, to be read only.
func (g *Game) Kernel() *Kernel { return g.k }

// open runs the Land and Time steps of a round. It leaves the candidates touched, so that Choose
// finds them again; the Time step changes nothing when it is repeated.
func (g *Game) open(m Moment) {
	k := g.k
	k.saveRound()
	if k.now = m; k.fault != nil {
		return
	}
	k.land(nil)
	touched := k.dirty
	k.dirty, k.spareDirty = k.spareDirty[:0], touched
	for _, id := range touched {
		k.transitions[id].dirty = false
		k.consider(id, &k.transitions[id])
	}
	for _, c := range k.candidates {
		k.touch(c.id, &k.transitions[c.id])
	}
	k.candidates = k.candidates[:0]
	k.search.recycle()
}

// Next returns the time of the next thing that the net does if it is left alone, or Never.
func (g *Game) Next() int64 {
	if g.k.fault == nil && !g.k.quiet() {
		return g.k.now.Time
	}
	return g.k.Next().Time
}

// Decide lets the net choose, opens the next round, and reports whether anything fired. A round in
// which something did is followed by one at the same time. Next must not be Never.
func (g *Game) Decide() (fired bool) {
	k := g.k
	before := k.Executed
	k.decide()
	if k.now.Round >= loopWatchFrom && k.fault == nil {
		k.watchLoop()
	}
	k.mark()
	if fired = k.Executed > before; fired || k.fault != nil {
		g.open(k.now.After(0))
	} else {
		g.open(k.Next())
	}
	return fired
}

// Upcoming returns the next moment at which something lands or a timer runs out, or End.
func (g *Game) Upcoming() Moment {
	switch k := g.k; {
	case k.fault != nil:
		return End
	case len(k.next)+len(k.ending) > 0:
		return k.now.After(0)
	}
	return g.k.calendar.next()
}

// Wait fires nothing, and opens the Upcoming round, which must not be End.
func (g *Game) Wait() {
	m := g.Upcoming()
	g.k.mark()
	g.open(m)
}

// Rewind goes back to a round in which the game has stood, and that is not forgotten.
func (g *Game) Rewind(m Moment) {
	g.k.mark()
	g.k.Rollback(m)
	g.k.loop = loopWatch{}
	g.open(m)
}

// Forget gives up going back to rounds before m.
func (g *Game) Forget(m Moment) { g.k.Commit(m) }

// Choice is one way to fire a transition. It is valid only during the call that it is passed to.
type Choice struct {
	// Binding is by slot; see compiled.Transition.Vars.
	Binding []term.Value
	Taken   []Take
	Puts    []Message
}

// Choices shows visit each distinct binding and branch that enables a transition until it returns
// true. The branch that the transition has drawn ahead comes first.
func (g *Game) Choices(id int32, visit func(Choice) bool) *term.Error {
	s := &g.k.search
	return g.try(id, func() {
		g.eachChoice(id, func() bool {
			taken := s.takes(s.d, nil)
			return visit(Choice{s.vars, taken, s.puts(id, nil, false)})
		})
	})
}

// eachChoice leaves the searcher at the binding and branch at which visit returns true.
func (g *Game) eachChoice(id int32, visit func() bool) bool {
	k := g.k
	t := &k.transitions[id]
	if t.unmet != 0 {
		return false
	}
	if k.search.each(id, true, visit) {
		return true
	}
	for i := t.branches.from; i < t.branches.to; i++ {
		if output := k.branches[i].output; output != k.branches[k.nextBranch(t)].output {
			if k.search.branch = output; k.search.each(id, true, visit) {
				return true
			}
		}
	}
	return false
}

// try runs searches that are no part of the history, and returns any error in a term.
func (g *Game) try(id int32, search func()) (err *term.Error) {
	s := &g.k.search
	defer func() {
		s.branch = drawnBranch
		err = s.recovered(id, recover())
	}()
	search()
	return nil
}

// Fire closes the round with one firing, the nth that Choices shows, and opens the next. A race
// transition spends the timer that is nearest to running out.
func (g *Game) Fire(id int32, nth int) {
	k := g.k
	if g.prepare(id, nth) {
		if k.transitions[id].race {
			g.runOutNearest(id)
		}
		k.commit(&k.firing)
	}
	k.mark()
	g.open(k.now.After(0))
}

func (g *Game) prepare(id int32, nth int) (ok bool) {
	s := &g.k.search
	defer func() { s.branch = drawnBranch }()
	defer s.catch(id, &ok)
	if ok = g.eachChoice(id, func() bool { nth--; return nth < 0 }); ok {
		g.k.workOut(id, s.frame)
	}
	return ok
}

func (g *Game) runOutNearest(id int32) {
	d := &g.k.transitionDetails[id]
	if d.timers == nil || d.timers.runOut > 0 {
		return
	}
	all := g.k.saveTimers(d)
	i := slices.Index(all.running, slices.MinFunc(all.running, func(a, b timer) int { return cmp.Compare(a.due, b.due) }))
	if all.running[i].slot >= 0 {
		g.k.cancel(all.running[i].slot)
	}
	all.running[i].slot = runOut
	all.runOut++
}
