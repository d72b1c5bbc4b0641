package statespace

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/incidence"
)

// rule is one branch of a transition of a plain net. It works on packed states directly, as long as
// every count takes one byte.
type rule struct {
	transition int32
	tests      []test
	change     []incidence.Entry
}

// test holds if a place's count is at least low and below high.
type test struct {
	place     int32
	low, high int64
}

// plainRules returns the rules of a net, or nil if it has terms, guards or varying multiplicities.
func plainRules(net *compiled.Net, shapes []incidence.Transition) (rules []rule) {
	if slices.ContainsFunc(net.Places, func(p compiled.Place) bool { return !p.Plain }) {
		return nil
	}
	for id, t := range shapes {
		if !t.Fixed() {
			return nil
		}
		for _, column := range t.Columns {
			r := rule{transition: int32(id), change: column.Change}
			for _, e := range t.Needs {
				r.tests = append(r.tests, test{e.Place, e.Count, compiled.Unbounded})
			}
			for _, e := range t.Below {
				r.tests = append(r.tests, test{e.Place, 0, e.Count})
			}
			for _, e := range column.Change {
				if place := &net.Places[e.Place]; e.Count > 0 && place.Bounded() {
					r.tests = append(r.tests, test{e.Place, 0, place.Capacity - e.Count + 1})
				}
			}
			rules = append(rules, r)
		}
	}
	return rules
}

func (r *rule) enabled(count []int64) bool {
	for _, t := range r.tests {
		if n := count[t.place]; n < t.low || n >= t.high {
			return false
		}
	}
	return true
}

// plainSuccessors is successors for a net that has rules.
func (x *explorer) plainSuccessors(id int32, visit func(transition int32, key []byte)) {
	key, count := x.Key(id), x.state.Count
	for i := range x.rules {
		r := &x.rules[i]
		if !r.enabled(count) {
			continue
		}
		x.patched = append(x.patched[:0], key...)
		small := len(key) == len(count)
		for _, e := range r.change {
			n := count[e.Place] + e.Count
			x.patched[e.Place], small = byte(n), small && n < 0x80
		}
		if small {
			visit(r.transition, x.patched)
			continue
		}
		x.next.Set(&x.state)
		for _, e := range r.change {
			x.next.Count[e.Place] += e.Count
		}
		visit(r.transition, x.Pack(&x.next))
	}
}
