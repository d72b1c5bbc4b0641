package kernel

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// Starts is one way in which a conflict policy may settle a round: the firings of each candidate.
type Starts struct {
	Firings     []int64
	Probability float64
}

// Settle lists what maximal, trial or order may start among one cluster's candidates.
func (p *Probe) Settle(policy compiled.Policy, ids []int32) []Starts {
	k := p.k
	p.id = ids[0]
	rivals, asks := make([]candidate, len(ids)), make([]int64, len(ids))
	for i, id := range ids {
		most := compiled.Unbounded
		for _, claim := range k.conflicts.claims[id] {
			most = min(most, claim.Firings(k.places[claim.Place].visible))
		}
		rivals[i], asks[i] = candidate{id: id}, k.Asks(id, most)
	}
	all := []Starts{{asks, 1}}
	switch {
	case policy == compiled.Order:
		k.inOrder(rivals, asks)
	case len(ids) == 1:
	case policy == compiled.Trial:
		var places []int32
		for _, id := range ids {
			for _, claim := range k.conflicts.claims[id] {
				places = append(places, claim.Place)
			}
		}
		slices.Sort(places)
		for _, place := range slices.Compact(places) {
			all = leastOfBoth(all, p.grants(place, ids, asks))
		}
	default:
		for _, group := range k.dynamicConflictSets(rivals, asks) {
			all = leastOfBoth(all, p.maximalSets(rivals, asks, group))
		}
	}
	return all
}

// tally adds up the probabilities of equal starts.
type tally map[string]Starts

func (t tally) add(firings []int64, probability float64) {
	key := fmt.Sprint(firings)
	if t[key] = (Starts{firings, t[key].Probability + probability}); len(t) > mostMaximalSets {
		panic(&term.Error{Message: "its conflict has too many outcomes to list"})
	}
}

func (t tally) list() (all []Starts) {
	for _, key := range slices.Sorted(maps.Keys(t)) {
		all = append(all, t[key])
	}
	return all
}

// leastOfBoth combines two independent draws, each of which cuts the candidates' firings down.
func leastOfBoth(first, second []Starts) []Starts {
	both := tally{}
	for _, a := range first {
		for _, b := range second {
			least := slices.Clone(a.Firings)
			for i := range least {
				least[i] = min(least[i], b.Firings[i])
			}
			both.add(least, a.Probability*b.Probability)
		}
	}
	return both.list()
}

func (p *Probe) maximalSets(rivals []candidate, asks []int64, group []int) (sets []Starts) {
	l := p.k.newLister(rivals, asks, group)
	var weights []product
	l.list(func() bool {
		firings := slices.Clone(asks)
		for i, m := range l.members {
			firings[group[i]] = m.starts
		}
		sets, weights = append(sets, Starts{Firings: firings}), append(weights, l.weight())
		return len(sets) <= mostMaximalSets
	})
	if len(sets) > mostMaximalSets || l.steps > mostMaximalSteps {
		panic(&term.Error{Message: "its conflict has too many maximal sets to list; try --conflict trial"})
	}
	top := slices.MaxFunc(weights, func(a, b product) int { return a.exponent - b.exponent }).exponent
	var total float64
	for i, w := range weights {
		sets[i].Probability = math.Ldexp(w.fraction, w.exponent-top)
		total += sets[i].Probability
	}
	for i := range sets {
		sets[i].Probability /= total
	}
	return sets
}

// grants lists what one place may grant in a trial, by following every draw that Grant may make.
func (p *Probe) grants(place int32, ids []int32, asks []int64) []Starts {
	claims, none := make([]Claim, len(ids)), slices.Clone(asks)
	for i, id := range ids {
		for _, claim := range p.k.conflicts.claims[id] {
			if claim.Place == place && claim.Need > 0 {
				claims[i], none[i] = claim, 0
			}
		}
	}
	done := tally{}
	for level := []Starts{{none, 1}}; len(level) > 0; {
		next := tally{}
		for _, so := range level {
			left, total := p.k.places[place].visible, 0.0
			for i, claim := range claims {
				left -= so.Firings[i] * claim.Need
			}
			var open []int
			for i, claim := range claims {
				if so.Firings[i] < asks[i] && claim.Need <= left {
					open, total = append(open, i), total+claim.Weight
				}
			}
			if open == nil {
				done.add(so.Firings, so.Probability)
			}
			for _, i := range open {
				more := slices.Clone(so.Firings)
				more[i]++
				next.add(more, so.Probability*claims[i].Weight/total)
			}
		}
		level = next.list()
	}
	return done.list()
}
