package kernel

import (
	"math"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/random"
)

// unbound fills the slots of a binding before a search, so that an error can leave them out.
var unbound = term.Real(math.NaN())

// drawnBranch stands for the branch that a transition has drawn ahead.
const drawnBranch = -1

// frame is a binding, with the tokens that it matched.
type frame struct {
	vars    []term.Value
	matched []match
}

type match struct {
	count       int64
	place, cell int32
	step        int32
	removed     bool
}

// searcher finds the bindings that enable a transition.
type searcher struct {
	k   *Kernel
	env term.Env
	// frames[:kept] hold the bindings of this round's candidates.
	frames []*frame
	kept   int
	// sifting is the frame of the filters; it holds the binding of the transition sifted.
	sifting *frame
	sifted  int32

	*frame
	id int32
	d  *transitionDetail
	// visit, if set, is shown each enabling binding, and says whether to stop there.
	visit func() bool
	// every makes wildcards try every choice of tokens, and not only enough to find a binding.
	every bool
	// branch is the output that firings use, of those with a branch weight.
	branch int32
	// settled ends a search that has visited all values of the free variables for one binding.
	settled bool
	tries   int
	// spent holds, by step, the plain tokens of the bindings that a degree has counted, and
	// resumeAt the token at which the first step may resume.
	spent    []int64
	resumeAt int32
	counted  []match
	seen     map[uint64]struct{}

	// wanted lists the room that searches lacked and the places may have; unsure says that the
	// last search is among them.
	wanted []roomShift
	unsure bool
	taken  []Take
	cargo  []Message
	room   []roomShift
}

// spare returns a frame that no candidate holds.
func (s *searcher) spare() *frame {
	if s.kept == len(s.frames) {
		s.frames = append(s.frames, &frame{vars: make([]term.Value, s.k.Net.Slots)})
	}
	return s.frames[s.kept]
}

func (s *searcher) recycle() { s.kept = 0 }

func (s *searcher) use(f *frame) { s.frame, s.env.Vars = f, f.vars }

// search runs a transition's plan in a spare frame, and reports whether it stopped at a binding.
func (s *searcher) search(id int32) bool {
	s.use(s.spare())
	s.id, s.d, s.matched = id, &s.k.transitionDetails[id], s.matched[:0]
	s.tries, s.unsure, s.settled = 0, false, false
	for i := range s.d.Vars {
		s.vars[s.d.Vars[i].Slot] = unbound
	}
	return s.run(s.d.plan, 0) && !s.unsure && !s.settled
}

// first returns the first binding that enables a transition, or nil.
func (s *searcher) first(id int32) *frame {
	if s.search(id) {
		return s.frame
	}
	return nil
}

// enabling is first for a candidate: it keeps the frame for the round, and catches errors.
func (s *searcher) enabling(id int32) (f *frame) {
	var ok bool
	defer s.catch(id, &ok)
	if f = s.first(id); f != nil {
		s.kept++
	}
	return f
}

// each shows visit the distinct enabling bindings of a transition until it returns true. With all
// unset, they are those that share the first enabling binding's inputs.
func (s *searcher) each(id int32, all bool, visit func() bool) bool {
	if s.seen == nil {
		s.seen = map[uint64]struct{}{}
	}
	clear(s.seen)
	s.every = all
	s.visit = func() bool {
		key := s.identity()
		if _, repeated := s.seen[key]; repeated {
			return false
		}
		s.seen[key] = struct{}{}
		return visit()
	}
	found := s.search(id)
	s.visit, s.every = nil, false
	return found
}

// identity hashes what tells the current binding from the others that each may visit.
func (s *searcher) identity() uint64 {
	var h uint64
	if !s.every {
		for i := range s.d.plan.steps {
			if st := &s.d.plan.steps[i]; st.kind == compiled.Choose {
				h = random.Mix(h + s.vars[st.slot].Hash() + 1)
			}
		}
		return h
	}
	for _, v := range s.d.Vars {
		h = random.Mix(h + s.vars[v.Slot].Hash() + 1)
	}
	for _, m := range s.matched {
		if m.cell != noCell && m.removed {
			h += takenHash(s.k.placeDetails[m.place].hash, s.k.placeDetails[m.place].cells[m.cell].value, 1)
		}
	}
	return h
}

// draw returns the binding that an enabled transition fires with, drawn uniformly.
func (s *searcher) draw(id int32) *frame {
	d := &s.k.transitionDetails[id]
	choice := s.choices(id)
	if choice > 1 {
		choice = s.k.transitions[id].stream.For(random.Pick).Below(s.k.useDraw(&d.picks), choice) + 1
	}
	s.each(id, d.PickRandom, func() bool { choice--; return choice == 0 })
	return s.frame
}

// choices counts the bindings that a firing draws among.
func (s *searcher) choices(id int32) (n int) {
	s.each(id, s.k.transitionDetails[id].PickRandom, func() bool { n++; return false })
	return n
}

// surveyed looks at every binding that a firing would draw among, so that the room they lack is
// asked for, and reports whether all is known.
func (s *searcher) surveyed(id int32) (sure bool) {
	wanted := len(s.wanted)
	// An error here is left for the firing to meet, since the transition may not be chosen.
	defer func() {
		if s.recovered(id, recover()) != nil {
			sure = len(s.wanted) == wanted
		}
	}()
	s.choices(id)
	return !s.unsure
}

// degree counts a transition's enabling bindings with disjoint tokens, up to most, and leaves the
// first of them current. It is not sure while room is unknown.
func (s *searcher) degree(id int32, most int64) (n int64, sure bool) {
	if !s.search(id) {
		return 0, !s.unsure
	}
	if most == 1 || len(s.matched) == 0 {
		return 1, true
	}
	first := s.frame
	s.kept++
	s.spent = append(s.spent[:0], make([]int64, len(s.d.plan.steps))...)
	for found := true; found; {
		n += s.setAside(most - n)
		found = n < most && len(s.matched) > 0 && s.search(id)
	}
	s.endDegree()
	s.kept--
	s.use(first)
	return n, !s.unsure
}

// setAside keeps the current binding's tokens from later searches. Plain tokens may allow the same
// binding many times; it sets aside as many as they do, up to most, and returns that number.
func (s *searcher) setAside(most int64) int64 {
	times := most
	if len(s.matched) == 0 {
		return 1
	}
	for _, m := range s.matched {
		if m.cell != noCell {
			times = 1
		} else {
			times = min(times, (s.k.places[m.place].visible-s.spent[m.step])/m.count)
		}
	}
	if head := s.matched[0]; head.step == 0 {
		s.resumeAt = head.cell
	}
	for _, m := range s.matched {
		if m.cell == noCell {
			s.spent[m.step] += times * m.count
		} else {
			s.k.placeDetails[m.place].cells[m.cell].held |= byDegree
			s.counted = append(s.counted, m)
		}
	}
	return times
}

func (s *searcher) endDegree() {
	for _, m := range s.counted {
		s.k.placeDetails[m.place].cells[m.cell].held = 0
	}
	s.counted, s.spent, s.resumeAt = s.counted[:0], s.spent[:0], noCell
}

// accept is the end of a search: it tests what remains once the binding is complete, and reports
// whether to stop.
func (s *searcher) accept() bool {
	d := s.d
	for i := range d.inhibitors {
		if s.includes(&d.inhibitors[i]) {
			return false
		}
	}
	if d.Guard != nil && !d.Guard(&s.env).Bool() {
		return false
	}
	if d.bounded && !s.hasRoom() {
		return s.unsure
	}
	return s.visit == nil || s.visit()
}

func (s *searcher) includes(inhibitor *plan) bool {
	before := len(s.matched)
	found := s.run(inhibitor, 0)
	s.matched = s.matched[:before]
	return found
}

func (s *searcher) hasRoom() bool {
	k := s.k
	if s.d.fixedRoom {
		return s.covers(s.d.room)
	}
	s.taken = s.taken[:0]
	if s.d.loops {
		s.taken = s.takes(s.d, s.taken)
	}
	s.cargo = s.puts(s.id, s.cargo[:0], true)
	var listed bool
	if s.room, listed = k.balance(s.room[:0], s.taken, s.cargo); !listed {
		return false
	}
	return s.covers(s.room)
}

// covers reports whether there is that much room, and asks for what may yet turn out to be there.
func (s *searcher) covers(room []roomShift) bool {
	k := s.k
	var lacking roomShift
	for _, need := range room {
		if need.count <= 0 || need.count <= k.places[need.cell].visible {
			continue
		}
		if c := k.cell(need.cell); !c.onDemand || c.standing {
			return false
		}
		lacking = roomShift{need.cell, need.count - k.places[need.cell].visible}
	}
	if lacking.count > 0 {
		s.want(lacking)
	}
	return lacking.count == 0
}

func (s *searcher) want(lacking roomShift) {
	s.unsure = true
	for _, w := range s.wanted {
		if w.cell == lacking.cell {
			return
		}
	}
	s.wanted = append(s.wanted, lacking)
}

// takes lists what a firing with the current binding removes.
func (s *searcher) takes(d *transitionDetail, taken []Take) []Take {
	for _, m := range s.matched {
		switch {
		case !m.removed:
		case m.cell == noCell:
			taken = append(taken, Take{Place: m.place, Count: m.count})
		default:
			taken = append(taken, s.take(m.place, m.cell))
		}
	}
	for i := 0; d.removesMore && i < len(d.Inputs); i++ {
		in := &d.Inputs[i]
		switch in.Removal {
		case compiled.TakeAll:
			taken = s.takeUpTo(in.Place, compiled.Need{}, maxTokens, taken)
		case compiled.TakeListed:
			for _, need := range in.DT {
				taken = s.takeUpTo(in.Place, need, need.Count.Of(&s.env), taken)
			}
		}
	}
	for i := 0; d.removesMore && i < len(taken); i++ {
		if taken[i].cell != noCell {
			s.k.placeDetails[taken[i].Place].cells[taken[i].cell].held &^= byRemoval
		}
	}
	return taken
}

func (s *searcher) take(p, c int32) Take {
	return Take{Place: p, Count: 1, cell: c, Value: s.k.placeDetails[p].cells[c].value}
}

// takeUpTo lists the oldest n tokens that match, as far as they are there.
func (s *searcher) takeUpTo(p int32, need compiled.Need, n int64, taken []Take) []Take {
	d := &s.k.placeDetails[p]
	if n = min(n, s.k.places[p].visible); n == 0 {
		return taken
	}
	if !d.terms {
		return append(taken, Take{Place: p, Count: n})
	}
	pattern := need.First
	for w := s.walk(p, pattern); w.at != noCell && n > 0; w.next() {
		if c := &d.cells[w.at]; c.held&byRemoval == 0 && (pattern == nil || pattern.Match(&s.env, c.value)) {
			c.held |= byRemoval
			taken, n, pattern = append(taken, s.take(p, w.at)), n-1, need.Rest
		}
	}
	return taken
}

// puts lists the ct of a transition's next firing under the current binding. With forRoom set it
// lists only what bounded places get, and evaluates only the terms that a limit must see.
func (s *searcher) puts(id int32, cargo []Message, forRoom bool) []Message {
	k := s.k
	t, outputs := &k.transitions[id], k.transitionDetails[id].Outputs
	chosen := s.branch
	if chosen == drawnBranch && t.branches.from != t.branches.to {
		chosen = k.branches[k.nextBranch(t)].output
	}
	for i := range outputs {
		out := &outputs[i]
		to := &k.placeDetails[out.Place]
		if out.Branch > 0 && int32(i) != chosen || forRoom && to.room == noRoom && to.limits == noRoom {
			continue
		}
		for j := range out.CT {
			put := &out.CT[j]
			m := Message{Place: out.Place, Count: put.Count.Of(&s.env), Transition: id, Firing: t.fired, Position: int32(len(cargo))}
			if m.Count == 0 {
				continue
			}
			if put.Term != nil && (!forRoom || to.limits != noRoom) {
				m.Value = put.Term(&s.env)
			}
			cargo = append(cargo, m)
		}
	}
	return cargo
}
