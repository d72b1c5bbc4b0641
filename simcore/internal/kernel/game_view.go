package kernel

import (
	"cmp"
	"iter"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// Tokens returns how many of a place's tokens arcs can see, and how many its delay still hides.
func (g *Game) Tokens(p int32) (visible, hidden int64) {
	return g.k.places[p].visible, g.k.placeDetails[p].hidden
}

// Terms yields the visible tokens of a place that is not plain, oldest first.
func (g *Game) Terms(p int32) iter.Seq[term.Value] {
	b := &g.k.placeDetails[p].bag
	return func(yield func(term.Value) bool) {
		for c := b.oldest(); c != noCell && yield(b.cells[c].value); c = b.cells[c].next {
		}
	}
}

// Load returns a transition's firings in service or running timers, and the jobs in its queue.
func (g *Game) Load(id int32) (busy, queued int64) {
	busy = g.k.transitions[id].busy
	if s := g.k.transitionDetails[id].station; s != nil && s.queue == compiled.Shared {
		busy = int64(len(s.waiting()))
	} else if s != nil {
		queued = int64(len(s.waiting()))
	}
	return busy, queued
}

// Work is a service or a timer that is under way.
type Work struct {
	// Due is when it ends; in a shared queue, the first job does, if no other comes.
	Due int64
	// Node is a transition, unless Place is set.
	Node         int32
	Place, Timer bool
	// Cargo is what will land, and must not be kept.
	Cargo []Message
}

// Agenda lists what is under way and will end, soonest first.
func (g *Game) Agenda() []Work {
	k := g.k
	var all []Work
	for slot, e := range k.calendar.events {
		w := Work{Due: e.time, Node: e.node, Place: e.kind == placeEnd}
		switch e.kind {
		case vacant:
			continue
		case serviceEnd, placeEnd:
			w.Cargo = k.cargo[slot]
		case sharedEnd:
			w.Place, w.Cargo = eventKind(e.detail) == placeEnd, k.stationOf(eventKind(e.detail), e.node).waiting()[0].cargo
		default:
			w.Timer = true
		}
		all = append(all, w)
	}
	slices.SortFunc(all, func(a, b Work) int { return cmp.Or(cmp.Compare(a.Due, b.Due), cmp.Compare(a.Node, b.Node)) })
	return all
}

// Enabled reports whether a transition has a binding and, if it holds, a free server or a queue.
// Unless anyBranch is set, the branch that it has drawn ahead is the one that needs room.
func (g *Game) Enabled(id int32, anyBranch bool) (enabled bool) {
	t := &g.k.transitions[id]
	if t.unmet != 0 || !t.race && t.busy >= t.servers {
		return false
	}
	// An error in a term is Obstacles' to tell.
	_ = g.try(id, func() {
		if anyBranch {
			enabled = g.eachChoice(id, func() bool { return true })
		} else {
			enabled = g.k.search.first(id) != nil
		}
	})
	return enabled
}

// Outranks reports whether one enabled transition must go before another of its cluster. Among
// race transitions the timers decide that, so a person may.
func (g *Game) Outranks(a, b int32) bool { return !g.k.transitions[a].race && g.k.rank(a, b) > 0 }

// Cause is a kind of reason for which a transition is not enabled.
type Cause uint8

// The causes.
const (
	TooFewTokens Cause = iota // Place holds fewer than Count
	NoMatch                   // nothing in Place matches input Arc, given Binding from earlier arcs
	Inhibited                 // by inhibitor Arc, from Place
	GuardFails                // for every binding, such as Binding
	NoRoom                    // in Place, for Count tokens
	NotListed                 // the limit of Place omits Term
	ServersBusy
	TermFails // with Error
)

// Obstacle is one reason for which a transition is not enabled.
type Obstacle struct {
	Cause Cause
	Place int32
	Arc   int
	Count int64
	Term  term.Value
	// Binding is such as " with n = 1", or "".
	Binding, Error string
}

// Obstacles says what keeps a transition from being enabled: each place that has too few tokens, or
// else the first condition that no binding gets past.
func (g *Game) Obstacles(id int32) (found []Obstacle) {
	k := g.k
	t, d := &k.transitions[id], &k.transitionDetails[id]
	if !t.race && t.busy >= t.servers {
		found = append(found, Obstacle{Cause: ServersBusy})
	}
	for i := range d.Inputs {
		if need, ok := constant(d.Inputs[i].IC); ok && int64(need) > k.places[d.Inputs[i].Place].visible {
			found = append(found, Obstacle{Cause: TooFewTokens, Place: d.Inputs[i].Place, Count: int64(need)})
		}
	}
	if len(found) > 0 && found[len(found)-1].Cause == TooFewTokens {
		return found
	}
	whole := *d
	defer func() { *d = whole }()
	if err := g.try(id, func() { found = append(found, g.firstObstacle(id, &whole)...) }); err != nil {
		found = append(found, Obstacle{Cause: TermFails, Binding: k.search.describe(id), Error: err.Message})
	}
	return found
}

// firstObstacle strips a transition of its conditions, and puts them back one at a time until the
// search fails.
func (g *Game) firstObstacle(id int32, whole *transitionDetail) []Obstacle {
	s, d := &g.k.search, &g.k.transitionDetails[id]
	declared, partial := *whole.Transition, *whole.plan
	declared.Guard = nil
	d.Transition, d.plan, d.inhibitors, d.bounded = &declared, &partial, nil, false
	var o Obstacle
	passes := func() bool {
		if s.first(id) == nil {
			return false
		}
		o.Binding = s.describe(id)
		return true
	}
	for i, step := range whole.Search {
		if step.Kind == compiled.Match {
			o.Cause, o.Arc, o.Place = NoMatch, step.Input, whole.Inputs[step.Input].Place
		}
		if partial.steps = whole.plan.steps[:i+1]; !passes() {
			return []Obstacle{o}
		}
	}
	for i, inhibitor := range whole.Inhibitors {
		if d.inhibitors = whole.inhibitors[:i+1]; !passes() {
			return []Obstacle{{Cause: Inhibited, Arc: i, Place: inhibitor.Place, Binding: o.Binding}}
		}
	}
	if declared.Guard = whole.Guard; !passes() {
		return []Obstacle{{Cause: GuardFails, Binding: o.Binding}}
	}
	if d.bounded = whole.bounded; passes() && g.k.transitions[id].unmet == 0 {
		return nil
	}
	d.bounded = false
	passes()
	return g.lackOfRoom(id, o.Binding)
}

// lackOfRoom lists the places that have no room for what the current binding would put.
func (g *Game) lackOfRoom(id int32, binding string) (found []Obstacle) {
	k := g.k
	puts := k.search.puts(id, nil, true)
	for _, m := range puts {
		if k.placeDetails[m.Place].limits != noRoom && k.limitCell(m.Place, m.Value) == noRoom {
			return []Obstacle{{Cause: NotListed, Place: m.Place, Term: m.Value, Binding: binding}}
		}
	}
	needs, _ := k.balance(nil, k.search.takes(k.search.d, nil), puts)
	for _, need := range needs {
		place := k.cell(need.cell).place
		if need.count > k.places[need.cell].visible && (found == nil || found[len(found)-1].Place != place) {
			found = append(found, Obstacle{Cause: NoRoom, Place: place, Count: need.count, Binding: binding})
		}
	}
	return found
}
