package kernel

import (
	"math"
	"slices"
)

// Listing maximal sets takes exponential time, so it gives up at these many sets, or steps.
const (
	mostMaximalSets  = 200_000
	mostMaximalSteps = 5_000_000
)

// drawMaximal cuts what the candidates ask for down to one maximal set of firings. Groups that
// compete for no tokens are drawn apart, which gives the same odds from far shorter lists.
func (k *Kernel) drawMaximal(rivals []candidate, starts []int64) {
	for _, group := range k.dynamicConflictSets(rivals, starts) {
		l := k.newLister(rivals, starts, group)
		var weights []product
		l.list(func() bool {
			weights = append(weights, l.weight())
			return len(weights) <= mostMaximalSets
		})
		if len(weights) > mostMaximalSets || l.steps > mostMaximalSteps {
			k.failTransition(rivals[group[0]].id, "", "its conflict with %d others has too many maximal sets to list; try --conflict trial", len(group)-1)
			return
		}
		skip := 0
		if len(weights) > 1 {
			skip = drawProduct(weights, k.drawConflict(rivals[0].cluster))
		}
		l.list(func() bool {
			if skip--; skip >= 0 {
				return true
			}
			for i, m := range l.members {
				starts[group[i]] = m.starts
			}
			return false
		})
	}
}

// dynamicConflictSets groups the indices of the candidates that are joined by places with too few
// tokens for all that is asked of them. It leaves out those that conflict with none.
func (k *Kernel) dynamicConflictSets(rivals []candidate, asks []int64) (groups [][]int) {
	stakes := k.conflicts.stakes
	defer k.clearStakes(rivals)
	var bidders map[int32][]int
	for i, c := range rivals {
		for _, claim := range k.conflicts.claims[c.id] {
			s, tokens := &stakes[claim.Place], k.places[claim.Place].visible
			if s.left = max(s.left-asks[i]*claim.Need, -tokens-1); s.left < -tokens {
				if bidders == nil {
					bidders = map[int32][]int{}
				}
				bidders[claim.Place] = nil
			}
		}
	}
	if bidders == nil {
		return nil
	}
	for i, c := range rivals {
		for _, claim := range k.conflicts.claims[c.id] {
			if others, short := bidders[claim.Place]; short && claim.Need > 0 {
				bidders[claim.Place] = append(others, i)
			}
		}
	}
	grouped := make([]bool, len(rivals))
	for first := range rivals {
		if grouped[first] {
			continue
		}
		group := []int{first}
		grouped[first] = true
		for n := 0; n < len(group); n++ {
			for _, claim := range k.conflicts.claims[rivals[group[n]].id] {
				if claim.Need == 0 {
					continue
				}
				for _, other := range bidders[claim.Place] {
					if !grouped[other] {
						grouped[other], group = true, append(group, other)
					}
				}
				delete(bidders, claim.Place)
			}
		}
		if len(group) > 1 {
			groups = append(groups, group)
		}
	}
	return groups
}

// lister lists the maximal sets of one dynamic conflict set, by depth-first search.
type lister struct {
	members []member
	// left holds each place's tokens, less what the members decided so far take.
	left  []int64
	steps int
	visit func() bool
}

type member struct {
	asks, starts int64
	weight       float64
	takes        []share
	// settles lists the members whose last rival this is.
	settles []int
}

// share is what a firing takes from a place, and later the most that all later members might.
type share struct {
	place       int
	need, later int64
}

func (k *Kernel) newLister(rivals []candidate, asks []int64, group []int) *lister {
	l := &lister{members: make([]member, len(group))}
	index := map[int32]int{}
	var last []int
	var later []int64
	for i, rival := range slices.Backward(group) {
		m, settledBy := &l.members[i], i
		m.asks, m.weight = asks[rival], k.transitionDetails[rivals[rival].id].weight
		for _, claim := range k.conflicts.claims[rivals[rival].id] {
			if claim.Need == 0 {
				continue
			}
			p, known := index[claim.Place]
			if !known {
				p, index[claim.Place] = len(l.left), len(l.left)
				l.left, last, later = append(l.left, k.places[claim.Place].visible), append(last, i), append(later, 0)
			}
			m.takes, settledBy = append(m.takes, share{p, claim.Need, later[p]}), max(settledBy, last[p])
			later[p] = min(later[p]+m.asks*claim.Need, l.left[p])
		}
		l.members[settledBy].settles = append(l.members[settledBy].settles, i)
	}
	return l
}

// list shows visit each maximal set, in the members' starts, for as long as it returns true.
func (l *lister) list(visit func() bool) {
	l.steps, l.visit = 0, visit
	l.decide(0)
}

func (l *lister) decide(i int) (more bool) {
	if i == len(l.members) {
		return l.visit()
	}
	m, most := &l.members[i], l.members[i].asks
	for _, s := range m.takes {
		most = min(most, l.left[s.place]/s.need)
	}
	more = true
	for l.start(m, most); more && l.canBeBlocked(m, true); l.start(m, m.starts-1) {
		l.steps++
		more = l.steps <= mostMaximalSteps
		if more && !slices.ContainsFunc(m.settles, func(j int) bool { return !l.canBeBlocked(&l.members[j], false) }) {
			more = l.decide(i + 1)
		}
		if m.starts == 0 {
			break
		}
	}
	l.start(m, 0)
	return more
}

func (l *lister) start(m *member, n int64) {
	for _, s := range m.takes {
		l.left[s.place] -= (n - m.starts) * s.need
	}
	m.starts = n
}

// canBeBlocked reports whether a member cannot start once more: as things stand or, with hope, if
// the later members took all they might.
func (l *lister) canBeBlocked(m *member, hope bool) bool {
	return m.starts == m.asks || slices.ContainsFunc(m.takes, func(s share) bool {
		return l.left[s.place] < s.need || hope && l.left[s.place]-s.later < s.need
	})
}

// product is fraction * 2^exponent, since the weights of many firings overflow a float.
type product struct {
	fraction float64
	exponent int
}

func (p product) times(q product) product {
	fraction, exponent := math.Frexp(float64(p.fraction * q.fraction))
	return product{fraction, exponent + p.exponent + q.exponent}
}

func (l *lister) weight() product {
	all := product{1, 0}
	for _, m := range l.members {
		for n, power := m.starts, (product{1, 0}).times(product{m.weight, 0}); n > 0; n, power = n/2, power.times(power) {
			if n%2 == 1 {
				all = all.times(power)
			}
		}
	}
	return all
}

// drawProduct returns the index of the weight on which a draw between 0 and 1 falls.
func drawProduct(weights []product, draw float64) int {
	top := slices.MaxFunc(weights, func(a, b product) int { return a.exponent - b.exponent }).exponent
	var total float64
	for _, w := range weights {
		total += math.Ldexp(w.fraction, w.exponent-top)
	}
	point := float64(draw * total)
	for i, w := range weights {
		if point -= math.Ldexp(w.fraction, w.exponent-top); point < 0 {
			return i
		}
	}
	return len(weights) - 1
}
