package kernel

import (
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// maxTries bounds the choices of tokens that one search backs out of.
const maxTries = 1 << 26

// run carries a plan out from step i, and reports whether the search is to stop. It leaves no mark
// behind, but keeps s.matched if it stops.
func (s *searcher) run(p *plan, i int) bool {
	if i == len(p.steps) {
		return p.mark == byInhibitor || s.accept()
	}
	st := &p.steps[i]
	switch st.kind {
	case compiled.Test:
		return st.test(&s.env).Bool() && s.run(p, i+1)
	case compiled.Choose:
		return s.choose(p, i)
	}
	n := st.Count.Of(&s.env)
	available := s.k.places[st.place].visible
	switch {
	case n == 0:
		return s.run(p, i+1)
	case n > available:
		return false
	case st.First != nil:
		return s.matchFirst(p, i, n)
	case len(s.spent) > 0 && p.mark == byInput && n > available-s.spent[i]:
		return false
	}
	s.matched = append(s.matched, match{count: n, place: st.place, step: int32(i), removed: st.removed})
	if s.run(p, i+1) {
		return true
	}
	s.matched = s.matched[:len(s.matched)-1]
	return false
}

// choose tries each value of a free variable.
func (s *searcher) choose(p *plan, i int) bool {
	st := &p.steps[i]
	for _, v := range st.values {
		s.vars[st.slot] = v
		if s.run(p, i+1) {
			return true
		}
		s.backOut()
	}
	outermost := i == 0 || p.steps[i-1].kind != compiled.Choose
	s.settled = outermost && s.visit != nil && !s.every && len(s.seen) > 0
	return s.settled
}

func (s *searcher) backOut() {
	if s.tries++; s.tries > maxTries {
		panic(&term.Error{Message: "the search for a binding is too large"})
	}
}

// walk goes through the tokens of a place that may match a pattern, oldest first.
type walk struct {
	at    int32
	cells []cell
	chain *index
}

func (w *walk) next() {
	if w.chain != nil {
		w.at = w.chain.links[w.at].next
	} else {
		w.at = w.cells[w.at].next
	}
}

func (s *searcher) walk(p int32, pattern *term.Pattern) walk {
	b := &s.k.placeDetails[p].bag
	if pattern == nil || pattern.Key == nil || s.k.places[p].visible < indexFrom {
		return walk{at: b.oldest(), cells: b.cells}
	}
	x := b.indexBy(pattern.Key)
	return walk{at: x.chains[pattern.Key.OfBinding(&s.env)].next, cells: b.cells, chain: x}
}

// matchFirst tries each token as the oldest of the n that step i needs.
func (s *searcher) matchFirst(p *plan, i int, n int64) bool {
	st := &p.steps[i]
	w := s.walk(st.place, st.First)
	if i == 0 && s.resumeAt != noCell && p.mark == byInput {
		w.at = s.resumeAt
	}
	for ; w.at != noCell; w.next() {
		if c := &w.cells[w.at]; c.held&p.skip == 0 && st.First.Match(&s.env, c.value) && s.hold(p, i, w.at, n-1) {
			return true
		}
	}
	return false
}

// hold matches a token, and goes on to find more of its kind, or to the next step.
func (s *searcher) hold(p *plan, i int, at int32, more int64) (stop bool) {
	st := &p.steps[i]
	c := &s.k.placeDetails[st.place].cells[at]
	c.held |= p.mark
	s.matched = append(s.matched, match{count: 1, place: st.place, cell: at, step: int32(i), removed: st.removed})
	switch {
	case more == 0:
		stop = s.run(p, i+1)
	case more <= maxPlainCount && (st.rivalled || s.every && st.removed):
		stop = s.matchAnyRest(p, i, at, more)
	default:
		stop = s.matchOldestRest(p, i, at, more)
	}
	c.held &^= p.mark
	if !stop {
		s.matched = s.matched[:len(s.matched)-1]
		s.backOut()
	}
	return stop
}

// younger walks the tokens after one that matched step st.
func (s *searcher) younger(st *step, at int32) walk {
	w := s.walk(st.place, st.Rest)
	w.at = at
	w.next()
	return w
}

// matchAnyRest tries every choice of the further tokens, but for those that only swap equal ones.
func (s *searcher) matchAnyRest(p *plan, i int, after int32, more int64) bool {
	st := &p.steps[i]
	var tried *term.Value
	for w := s.younger(st, after); w.at != noCell; w.next() {
		c := &w.cells[w.at]
		if c.held&p.skip != 0 || tried != nil && tried.Equal(c.value) || !st.Rest.Match(&s.env, c.value) {
			continue
		}
		if s.hold(p, i, w.at, more-1) {
			return true
		}
		tried = &c.value
	}
	return false
}

// matchOldestRest takes the oldest further tokens, where no other choice could do better.
func (s *searcher) matchOldestRest(p *plan, i int, after int32, more int64) bool {
	st := &p.steps[i]
	before := len(s.matched)
	w := s.younger(st, after)
	for ; w.at != noCell && more > 0; w.next() {
		if c := &w.cells[w.at]; c.held&p.skip == 0 && st.Rest.Match(&s.env, c.value) {
			c.held |= p.mark
			s.matched = append(s.matched, match{count: 1, place: st.place, cell: w.at, step: int32(i), removed: st.removed})
			more--
		}
	}
	held := len(s.matched)
	stop := more == 0 && s.run(p, i+1)
	for _, m := range s.matched[before:held] {
		w.cells[m.cell].held &^= p.mark
	}
	if !stop {
		s.matched = s.matched[:before]
	}
	return stop
}
