package statespace

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// Serial reports whether a net's Ints are serial numbers: it counts them up or down, and otherwise
// only copies them and compares them with each other. Adding one number to all the Ints of a state
// then changes nothing that the net can tell.
func Serial(net *compiled.Net) bool {
	if slices.ContainsFunc(net.Places, func(p compiled.Place) bool { return p.Limit != nil }) {
		return false
	}
	var c serialCheck
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if !c.blind(t.Terms.Guard) || slices.ContainsFunc(t.Terms.Delay, hasVariable) ||
			slices.ContainsFunc(t.Search, func(s compiled.Step) bool { return slices.ContainsFunc(s.Values, hasInt) }) {
			return false
		}
		for _, summand := range slices.Concat(slices.Concat(t.Terms.IC, t.Terms.DT, t.Terms.Inhibitors, t.Terms.CT)...) {
			if hasVariable(summand.Count) || !c.blind(summand.Term) {
				return false
			}
		}
	}
	return c.counts
}

type serialCheck struct{ counts bool }

// blind reports whether shifting the Ints of a term's variables shifts its own, and nothing else.
func (c *serialCheck) blind(t *term.Term) bool {
	if t == nil || t.Sort == term.BoolSort && !hasVariable(t) {
		return true
	}
	switch t.Op {
	case term.OpVar, term.OpWildcard:
		return true
	case term.OpConst:
		return !hasInt(t.Value)
	case "+", "-":
		c.counts = true
		return t.Sort.Kind == term.KindInt &&
			(t.Args[1].IsConst() && c.blind(t.Args[0]) || t.Op == "+" && t.Args[0].IsConst() && c.blind(t.Args[1]))
	case term.OpApply:
		if !t.Func.Constructor || len(t.Func.Equations) > 0 {
			return false
		}
	case term.OpTuple, "==", "!=", "<", "<=", ">", ">=", "and", "or", "not", "if":
	default:
		return false
	}
	return !slices.ContainsFunc(t.Args, func(arg *term.Term) bool { return !c.blind(arg) })
}

func hasVariable(t *term.Term) bool {
	for sub := range t.All {
		if sub.Op == term.OpVar {
			return true
		}
	}
	return false
}

func hasInt(v term.Value) bool {
	_, found := v.LeastInt()
	return found
}

// Origin is the least Int among some terms, or 0 if they have none.
type Origin struct {
	Least int64
	found bool
}

// See takes a term into account.
func (o *Origin) See(v term.Value) {
	if n, ok := v.LeastInt(); ok && (!o.found || n < o.Least) {
		o.Least, o.found = n, true
	}
}

// OriginOf returns the origin of a state's visible tokens.
func (s *Space) OriginOf(state *State) (o Origin) {
	for _, list := range s.ListOf {
		for i := 0; list >= 0 && i < len(state.Lists[list]); i++ {
			o.See(s.terms[state.Lists[list][i]])
		}
	}
	return o
}

// Shift adds a number to every Int of a state's visible tokens.
func (s *Space) Shift(state *State, by int64) {
	for p, list := range s.ListOf {
		if list < 0 {
			continue
		}
		shifted := make([]int32, len(state.Lists[list]))
		for i, n := range state.Lists[list] {
			shifted[i] = s.Number(s.terms[n].Shifted(by))
		}
		if state.Lists[list] = shifted; !s.Ordered[p] {
			slices.Sort(shifted)
		}
	}
}

// countsOn returns a place whose serial numbers never end, if late is early with all of them shifted.
func (s *Space) countsOn(early, late *State) (place int32, ok bool) {
	if !slices.Equal(early.Count, late.Count) {
		return 0, false
	}
	var shifted State
	shifted.Set(early)
	s.Shift(&shifted, s.OriginOf(late).Least-s.OriginOf(early).Least)
	p := slices.IndexFunc(s.ListOf, func(list int) bool { return list >= 0 && !slices.Equal(early.Lists[list], late.Lists[list]) })
	return int32(p), p >= 0 && slices.EqualFunc(shifted.Lists, late.Lists, slices.Equal)
}
