package compiled

import (
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
)

// maxChoices bounds the combinations of values that one binding may have to try.
const maxChoices = 100_000_000

// pending is a summand of an ic that no step matches yet.
type pending struct {
	input, index int
	term.Summand
}

// searcher orders the steps of a search.
type searcher struct {
	*planner
	waiting []pending
	tests   []term.Postponed
	choices float64
}

func (p *planner) planSearch(arcs []inscribed) bool {
	s := searcher{planner: p, choices: 1}
	queued := make([]int, len(p.inputs))
	for i, ic := range p.terms.IC {
		if len(ic) > 0 {
			p.inputs[i].IC = make([]Need, len(ic))
		}
	}
	for _, a := range arcs {
		if a.role != input {
			continue
		}
		ic := p.terms.IC[a.index]
		for end := min(queued[a.index]+len(a.main.summands), len(ic)); queued[a.index] < end; queued[a.index]++ {
			s.waiting = append(s.waiting, pending{a.index, queued[a.index], ic[queued[a.index]]})
		}
		s.advance(true)
	}
	s.advance(false)
	if !s.choose() {
		return false
	}
	s.advance(false)
	sound := true
	for _, v := range p.terms.Vars {
		switch slot, when, bound := p.frame.Slot(v); {
		case !bound:
			s.free(v)
			sound = false
		case when != nil:
			s.blank(slot, when)
		}
	}
	return sound
}

// advance adds every step whose variables have values. With surely set, it leaves those whose
// variables may yet be bound by another arc.
func (s *searcher) advance(surely bool) {
	for progress := true; progress; {
		before := len(s.search)
		s.test(surely)
		s.waiting = slices.DeleteFunc(s.waiting, func(w pending) bool {
			if s.frame.Unbound(w.Count, surely) != nil {
				return false
			}
			need, postponed := s.need(w.Summand, s.sorts[w.input])
			s.inputs[w.input].IC[w.index], s.tests = need, append(s.tests, postponed...)
			s.search = append(s.search, Step{Kind: Match, Input: w.input, Need: need})
			s.test(true)
			return true
		})
		progress = len(s.search) > before
	}
}

func (s *searcher) test(surely bool) {
	s.tests = slices.DeleteFunc(s.tests, func(p term.Postponed) bool {
		// A waiting pattern may still bind what is bound only at times.
		if s.frame.Unbound(p.Term, surely || len(s.waiting) > 0) != nil {
			return false
		}
		s.search = append(s.search, Step{Kind: Test, Test: s.frame.Test(p)})
		return true
	})
}

// choose adds a step for each variable of finite sort that no input binds, or binds only at times.
func (s *searcher) choose() bool {
	var waiting []term.Summand
	for _, w := range s.waiting {
		waiting = append(waiting, w.Summand)
	}
	later, sound := variables(waiting, true), true
	var adopt []Step
	for _, v := range s.terms.Vars {
		_, when, bound := s.frame.Slot(v)
		if bound && when == nil {
			continue
		}
		values := s.sig.Values(v.Sort)
		switch {
		case values == nil && !bound && !later[v]:
			s.free(v)
			sound = false
		case values == nil:
		case !bound:
			s.search = append(s.search, Step{Kind: Choose, Slot: s.frame.Bind(v), Values: values})
			if s.choices *= float64(len(values)); s.choices > maxChoices {
				s.fault(s.uses[v].field, term.Faultf(s.uses[v].at, "the variables that no input binds have more than %d combinations of values, which is the limit", maxChoices))
				return false
			}
		default:
			spare := s.frame.Spare()
			s.search = append(s.search, Step{Kind: Choose, Slot: spare, Values: values})
			adopt = append(adopt, Step{Kind: Test, Test: adoption(s.frame.Bind(v), spare, when, values[0])})
		}
	}
	s.search = append(s.search, adopt...)
	return sound
}

// adoption gives a variable the value chosen in spare, unless a pattern bound it. Then just one
// choice passes, so that the binding is found once.
func adoption(slot, spare int, bound term.Expr, first term.Value) term.Expr {
	return func(env *term.Env) term.Value {
		if bound(env).Bool() {
			return term.Bool(env.Vars[spare].Equal(first))
		}
		env.Vars[slot] = env.Vars[spare]
		return term.Bool(true)
	}
}

// blank clears a variable that no pattern bound, so that a binding never shows an earlier one's value.
func (s *searcher) blank(slot int, bound term.Expr) {
	s.search = append(s.search, Step{Kind: Test, Test: func(env *term.Env) term.Value {
		if !bound(env).Bool() {
			env.Vars[slot] = term.Dot
		}
		return term.Bool(true)
	}})
}

func (s *searcher) free(v *term.Var) {
	s.fault(s.uses[v].field, term.Faultf(s.uses[v].at,
		"no input arc binds the variable %s, and its sort %s has too many values to draw one; match it in an ic or dt, alone or within a constructor",
		lex.Quote(v.Name), v.Sort))
}
