package statespace

import (
	"context"
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/incidence"
)

// findPump looks for proof that the net is unbounded, after Karp and Miller: a firing sequence that
// leaves more tokens than it found, and none in a place where they could hinder it.
func (x *explorer) findPump(ctx context.Context) error {
	var late, early State
	serial := Serial(x.Net)
	for _, id := range x.Suspects() {
		x.Unpack(id, &late)
		// fired lists the transitions from the suspect back to known.
		var fired []int32
		known := id
		for at, steps := x.Parent[id], 1; at >= 0 && steps <= LongestPump && ctx.Err() == nil; at, steps = x.Parent[at], steps+1 {
			x.Unpack(at, &early)
			if serial {
				if p, ok := x.countsOn(&early, &late); ok {
					return x.PlaceProblem(p, "the numbers in its tokens are unbounded, so the states never end; count them modulo some number")
				}
			}
			grown := x.grown(&early, &late)
			if grown == nil {
				continue
			}
			for ; known != at; known = x.Parent[known] {
				fired = append(fired, x.stepTo(known).Transition)
			}
			hindered := slices.ContainsFunc(fired, func(t int32) bool {
				return slices.ContainsFunc(grown, func(p int32) bool { return x.hinders(p, t) })
			})
			if !hindered {
				slices.Reverse(fired)
				return x.PlaceProblem(grown[0], "it is unbounded, so the states never end: firing %s can be repeated for ever, and adds to it each time; give it a capacity", x.Sequence(fired))
			}
		}
	}
	return ctx.Err()
}

// Sequence names the first few of some transitions.
func (s *Space) Sequence(transitions []int32) string {
	const most = 8
	var names []string
	for _, t := range transitions[:min(most, len(transitions))] {
		names = append(names, s.Net.Transitions[t].Name)
	}
	if len(transitions) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

// grown lists the places in which late has more than early, or is nil unless it includes early.
func (x *explorer) grown(early, late *State) (places []int32) {
	for p, n := range early.Count {
		if late.Count[p] < n || x.ListOf[p] >= 0 && !includes(late.Lists[x.ListOf[p]], early.Lists[x.ListOf[p]]) {
			return nil
		}
		if late.Count[p] > n {
			if x.Net.Places[p].Bounded() {
				return nil
			}
			places = append(places, int32(p))
		}
	}
	return places
}

// includes compares sorted multisets.
func includes(whole, part []int32) bool {
	for _, item := range whole {
		if len(part) > 0 && part[0] == item {
			part = part[1:]
		}
	}
	return len(part) == 0
}

// hinders reports whether more tokens in a place might keep a transition from firing as it did.
func (x *explorer) hinders(p, id int32) bool {
	t := &x.Net.Transitions[id]
	return slices.ContainsFunc(t.Inhibitors, func(i compiled.Inhibitor) bool { return i.Place == p }) ||
		slices.Contains(x.shapes[id].Varying, p) && slices.ContainsFunc(t.Inputs, func(in compiled.Input) bool {
			return in.Place == p && in.Removal != compiled.TakeMatched
		}) ||
		slices.Contains(t.Counted, p) && !CountsForDelayOnly(x.Net, id, &x.shapes[id])
}

// CountsForDelayOnly reports whether any #P of a transition is surely in its delay.
func CountsForDelayOnly(net *compiled.Net, id int32, shape *incidence.Transition) bool {
	return shape.Fixed() && !slices.ContainsFunc(net.Transitions[id].Outputs, func(out compiled.Output) bool { return !net.Places[out.Place].Plain })
}
