package compiled

import (
	"fmt"
	"maps"
	"slices"

	"tokenwarp/internal/term"
)

// binding is one way in which a transition can fire, in some marking.
type binding struct {
	// values goes with the transition's Vars, and slots is the whole environment.
	values, slots []term.Value
	// matches lists the tokens that can serve it, by input. There are several if a _ reads.
	matches [][]tally
}

// enumerator runs a transition's search as if every place held every term without end.
type enumerator struct {
	*unfolder
	t       *Transition
	matched []tally
	found   []*binding
	byKey   map[string]*binding
	seen    map[string]bool
	// failure is the first error that a binding ran into.
	failure *term.Error
}

// attempt runs do, and notes an error in a term.
func (e *enumerator) attempt(do func()) bool {
	_, err := term.Try(func(*term.Env) term.Value { do(); return term.Dot }, nil)
	if e.failure == nil {
		e.failure = err
	}
	return err == nil
}

func (e *enumerator) try() {
	if e.tries++; e.tries > maxTries || len(e.seen) > maxUnfolded {
		e.errorf(whole(e.t.Decl), "it has too many bindings to unfold")
		panic(gaveUp{})
	}
}

// byTotal reports whether an input's condition is on the number of tokens alone.
func (e *enumerator) byTotal(input int) bool {
	in := e.t.Inputs[input]
	return e.net.Places[in.Place].Plain || in.Removal != TakeMatched && anyTokens(e.t.Terms.IC[input])
}

func (e *enumerator) search(steps []Step) {
	if len(steps) == 0 {
		e.attempt(e.record)
		return
	}
	next := func() { e.search(steps[1:]) }
	e.attempt(func() {
		switch s := &steps[0]; {
		case s.Kind == Choose:
			for _, v := range s.Values {
				e.try()
				e.env.Vars[s.Slot] = v
				next()
			}
		case s.Kind == Test:
			if s.Test(&e.env).Bool() {
				next()
			}
		case e.byTotal(s.Input):
			next()
		default:
			e.match(s.Need, e.places[e.t.Inputs[s.Input].Place].values, e.matched[s.Input], next)
		}
	})
}

// match calls next for each multiset of values that meets a need, with that added to into.
func (e *enumerator) match(need Need, values []term.Value, into tally, next func()) {
	count := need.Count.Of(&e.env)
	if count == 0 {
		next()
		return
	}
	for first, v := range values {
		if e.try(); !need.First.Match(&e.env, v) {
			continue
		}
		// The rest come no earlier than the first, so that each multiset is met once.
		fitting := []int{first}
		for i := first + 1; i < len(values) && count > 1; i++ {
			if e.try(); need.Rest.Match(&e.env, values[i]) {
				fitting = append(fitting, i)
			}
		}
		e.share(fitting, 1, count, into, next)
	}
}

// share gives at least least of count tokens to the first of fitting, and the others to the rest.
func (e *enumerator) share(fitting []int, least, count int64, into tally, next func()) {
	if len(fitting) == 1 {
		least = count
	}
	for n := count; n >= least; n-- {
		e.try()
		before := into[fitting[0]]
		if n > 0 {
			into[fitting[0]] += n
		}
		if n == count {
			next()
		} else {
			e.share(fitting[1:], 0, count-n, into, next)
		}
		if into[fitting[0]] = before; before == 0 {
			delete(into, fitting[0])
		}
	}
}

func (e *enumerator) record() {
	t := e.t
	if t.Guard != nil && len(counted(t.Terms.Guard)) == 0 && !t.Guard(&e.env).Bool() {
		return
	}
	var key, read []byte
	values := make([]term.Value, len(t.Vars))
	for i, v := range t.Vars {
		values[i] = e.env.Vars[v.Slot]
		key = term.Append(key, values[i])
	}
	matched := make([]tally, len(e.matched))
	for i, tokens := range e.matched {
		if matched[i] = maps.Clone(tokens); t.Inputs[i].Removal == TakeMatched {
			key = fmt.Append(key, tokens)
		} else {
			read = fmt.Append(read, tokens)
		}
	}
	if e.seen[string(key)+string(read)] {
		return
	}
	e.seen[string(key)+string(read)] = true
	b := e.byKey[string(key)]
	if b == nil {
		b = &binding{values: values, slots: slices.Clone(e.env.Vars)}
		e.byKey[string(key)], e.found = b, append(e.found, b)
	}
	b.matches = append(b.matches, matched)
}

// included lists the multisets of a place's terms that meet all of needs.
func (e *enumerator) included(needs []Need, place int32) []tally {
	var found []tally
	into, seen := tally{}, map[string]bool{}
	var from func(i int)
	from = func(i int) {
		if i < len(needs) {
			e.match(needs[i], e.places[place].values, into, func() { from(i + 1) })
		} else if key := fmt.Sprint(into); !seen[key] {
			seen[key], found = true, append(found, maps.Clone(into))
			e.tries += maxTries / maxUnfolded
		}
	}
	from(0)
	return found
}
