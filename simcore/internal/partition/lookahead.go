package partition

import (
	"math"

	"tokenwarp/internal/compiled"
)

// Lookahead is how far ahead a transition can promise that its output arcs stay quiet, in time
// units. Returned room, and the arcs inside a cluster, have none.
type Lookahead struct {
	// Least is the delay's lower bound, which is always safe.
	Least float64
	// Typical is Least, unless delays are drawn ahead: then it is about the least of the next
	// draws, one for each server.
	Typical    float64
	DrawnAhead bool
}

// Lookaheads returns the lookahead of each transition's output arcs.
func Lookaheads(net *compiled.Net) []Lookahead {
	takers, fillers := make([]int32, len(net.Places)), make([]int32, len(net.Places))
	for i := range net.Transitions {
		t := &net.Transitions[i]
		for j := range t.Inputs {
			if t.Inputs[j].Removal != compiled.TakeNone {
				takers[t.Inputs[j].Place]++
			}
		}
		for j := range t.Outputs {
			fillers[t.Outputs[j].Place]++
		}
	}
	all := make([]Lookahead, len(net.Transitions))
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Delay == nil {
			continue
		}
		least := lowerBound(t.Delay)
		all[i] = Lookahead{Least: least, Typical: least}
		if drawsAhead(t) && (!t.Race || t.Age || !canDrop(net, t, takers, fillers)) {
			all[i].Typical = least + max(mean(t.Delay)-least, 0)/float64(t.Servers)
			all[i].DrawnAhead = true
		}
	}
	return all
}

func drawsAhead(t *compiled.Transition) bool {
	return t.Delay.Distribution != compiled.Constant && t.Delay.Exprs == nil &&
		t.Servers != compiled.Unbounded && t.Queue != compiled.Shared
}

// canDrop reports whether anything but its own firing can disable a race transition. takers and
// fillers count the arcs that remove from and put into each place.
func canDrop(net *compiled.Net, t *compiled.Transition, takers, fillers []int32) bool {
	if len(t.Inhibitors) > 0 || len(t.Counted) > 0 {
		return true
	}
	for i := range t.Inputs {
		in := &t.Inputs[i]
		others := takers[in.Place]
		if in.Removal != compiled.TakeNone {
			others--
		}
		if others > 0 || t.Servers > 1 && in.Removal != compiled.TakeMatched {
			return true
		}
	}
	for i := range t.Outputs {
		if p := t.Outputs[i].Place; net.Places[p].Bounded() && (fillers[p] > 1 || t.Servers > 1) {
			return true
		}
	}
	return false
}

func lowerBound(d *compiled.Delay) float64 {
	switch d.Distribution {
	case compiled.Geometric:
		return 1
	case compiled.Constant, compiled.Uniform, compiled.Triangular:
		if d.Exprs == nil {
			return d.Args[0]
		}
	}
	return 0
}

// mean ignores the cut of a normal distribution at zero.
func mean(d *compiled.Delay) float64 {
	a, b, c := d.Args[0], d.Args[1], d.Args[2]
	switch d.Distribution {
	case compiled.Exponential, compiled.Geometric:
		a = 1 / a
	case compiled.Uniform:
		a = (a + b) / 2
	case compiled.Erlang:
		a /= b
	case compiled.Lognormal:
		a = math.Exp(a + b*b/2)
	case compiled.Weibull:
		a = b * math.Gamma(1+1/a)
	case compiled.Triangular:
		a = (a + b + c) / 3
	}
	// A rate of 0 promises for ever, which JSON cannot say.
	return min(a, math.MaxFloat32)
}
