// Package incidence reads off a net what its transitions do to the number of tokens in each place.
package incidence

import (
	"slices"

	"tokenwarp/internal/compiled"
)

// Largest is the greatest multiplicity that counts as constant, so that sums of them cannot overflow.
const Largest = 1 << 31

// Entry is a number of tokens of one place.
type Entry struct {
	Place int32
	Count int64
}

// Column is what one branch of a transition puts. Output is -1 if the transition has no branches.
type Column struct {
	Output int32
	// Puts includes the arcs that every firing uses, and Change is Puts less the transition's Takes.
	Puts, Change []Entry
}

// Transition holds the constant multiplicities of a transition. Its lists name a place once at most.
type Transition struct {
	Needs, Takes []Entry
	// Below gives the count from which a place inhibits it, whatever the tokens are.
	Below   []Entry
	Columns []Column
	// Varying lists the places whose count it changes by an amount that is not constant.
	Varying []int32
	// Exact is set if the counts alone decide whether it is enabled, room included.
	Exact bool
}

// Of returns the multiplicities of each transition.
func Of(net *compiled.Net) []Transition {
	all := make([]Transition, len(net.Transitions))
	for i := range all {
		from, t := &net.Transitions[i], &all[i]
		t.Exact = from.Guard == nil && len(from.Vars) == 0
		t.addInputs(net, from)
		t.addOutputs(net, from)
	}
	return all
}

func (t *Transition) addInputs(net *compiled.Net, from *compiled.Transition) {
	for _, in := range from.Inputs {
		plain := net.Places[in.Place].Plain
		need, known := size(in.IC)
		take, fixed := need, known
		switch in.Removal {
		case compiled.TakeNone:
			take, fixed = 0, true
		case compiled.TakeAll:
			fixed = false
		case compiled.TakeListed:
			take, fixed = size(in.DT)
			fixed = fixed && (take == 0 || known && take <= need && wild(in.DT))
		}
		if known {
			t.Needs = add(t.Needs, in.Place, need)
		}
		if fixed {
			t.Takes = add(t.Takes, in.Place, take)
		} else {
			t.Varying = append(t.Varying, in.Place)
		}
		t.Exact = t.Exact && plain && known && (fixed || !net.Places[in.Place].Bounded())
	}
	for _, inhibitor := range from.Inhibitors {
		n, known := size(inhibitor.IC)
		i := slices.IndexFunc(t.Below, func(e Entry) bool { return e.Place == inhibitor.Place })
		switch {
		case !known || !wild(inhibitor.IC):
			t.Exact = false
		case i >= 0:
			t.Below[i].Count = min(t.Below[i].Count, n)
		default:
			t.Below = append(t.Below, Entry{inhibitor.Place, n})
		}
	}
}

// wild reports whether any tokens match a multiset of patterns.
func wild(needs []compiled.Need) bool {
	return !slices.ContainsFunc(needs, func(n compiled.Need) bool {
		return n.First != nil && (!n.First.Any || n.Count.N > 1 && !n.Rest.Any)
	})
}

func (t *Transition) addOutputs(net *compiled.Net, from *compiled.Transition) {
	var always []Entry
	for i, out := range from.Outputs {
		var n int64
		fixed := true
		for _, put := range out.CT {
			n, fixed = n+put.Count.N, fixed && put.Count.Expr == nil && put.Count.N <= Largest
		}
		if !fixed {
			n, t.Varying = 0, append(t.Varying, out.Place)
		}
		if to := &net.Places[out.Place]; to.Limit != nil || !fixed && to.Bounded() {
			t.Exact = false
		}
		if out.Branch > 0 {
			t.Columns = append(t.Columns, Column{Output: int32(i), Puts: add(nil, out.Place, n)})
		} else {
			always = add(always, out.Place, n)
		}
	}
	if t.Columns == nil {
		t.Columns = []Column{{Output: -1}}
	}
	for i := range t.Columns {
		c := &t.Columns[i]
		own := c.Puts
		c.Puts = slices.Clone(always)
		for _, e := range own {
			c.Puts = add(c.Puts, e.Place, e.Count)
		}
		c.Change = slices.Clone(c.Puts)
		for _, e := range t.Takes {
			c.Change = add(c.Change, e.Place, -e.Count)
		}
	}
}

func size(needs []compiled.Need) (n int64, constant bool) {
	for _, need := range needs {
		if need.Count.Expr != nil || need.Count.N > Largest {
			return 0, false
		}
		n += need.Count.N
	}
	return n, true
}

// add adds to a place's entry, and keeps none that is 0.
func add(list []Entry, place int32, n int64) []Entry {
	i := slices.IndexFunc(list, func(e Entry) bool { return e.Place == place })
	if i < 0 {
		i, list = len(list), append(list, Entry{Place: place})
	}
	if list[i].Count += n; list[i].Count == 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}

// Count returns a place's entry in a list, or 0.
func Count(list []Entry, place int32) int64 {
	for _, e := range list {
		if e.Place == place {
			return e.Count
		}
	}
	return 0
}

// Fixed reports whether the counts decide both whether a transition is enabled and what it changes.
func (t *Transition) Fixed() bool { return t.Exact && t.Varying == nil }
