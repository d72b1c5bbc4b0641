package simbot

import (
	"slices"
	"time"

	"tokenwarp/simcore/internal/protocol"
)

const (
	period = 20 * time.Millisecond
	// tolerance is the share of the busiest worker's load by which it may exceed the idlest's.
	tolerance = 0.08
)

// Balancer is the monitor's usual policy. It moves clusters from the busiest worker to the idlest,
// from their common border inwards, which splits a SimBot if the idlest has nothing. It merges a
// SimBot into its neighbour when talking costs them more than running both would.
type Balancer struct {
	neighbours [][]int32
	// calm is how many surveys to sit out after a merge, and penalty what that is next time, so
	// that a net too small to split is not split again and again.
	calm, penalty int
}

// Period implements Policy.
func (*Balancer) Period() time.Duration { return period }

// Plan implements Policy.
func (b *Balancer) Plan(s *protocol.Site, survey Survey) Moves {
	if b.neighbours == nil {
		b.findNeighbours(s)
	}
	owners, work := make([]int32, len(survey.Work)), make([]time.Duration, len(s.Workers))
	for c := range owners {
		owners[c] = s.Kernel.Owner(int32(c))
		work[owners[c]] += survey.Work[c]
	}
	if moves := b.merge(owners, work, survey.Talk); moves != nil {
		b.penalty = 2*b.penalty + 4
		b.calm = b.penalty
		return moves
	}
	if b.calm > 0 {
		b.calm--
		return nil
	}
	from, to, excess := extremes(s.Workers, work)
	return b.shift(owners, survey.Work, from, to, excess)
}

func (b *Balancer) findNeighbours(s *protocol.Site) {
	net := s.Kernel.Net
	b.neighbours = make([][]int32, len(net.Clusters))
	for i := range net.Transitions {
		from := net.Transitions[i].Cluster
		for _, out := range net.Transitions[i].Outputs {
			if to := net.Places[out.Place].Cluster; to != from {
				b.neighbours[from], b.neighbours[to] = append(b.neighbours[from], to), append(b.neighbours[to], from)
			}
		}
	}
}

// merge empties the first SimBot whose packets cost more than its work and its neighbour's together.
func (b *Balancer) merge(owners []int32, work, talk []time.Duration) (moves Moves) {
	for c, from := range owners {
		for _, n := range b.neighbours[c] {
			to := owners[n]
			if to == from || work[from] > work[to] || max(talk[from], talk[to]) <= work[from]+work[to] {
				continue
			}
			for member, owner := range owners {
				if owner == from {
					moves = append(moves, Move{int32(member), from, to})
				}
			}
			return moves
		}
	}
	return nil
}

// extremes returns the busiest SimBot of the busiest worker, the idlest of the idlest, and the work
// that would even those workers out, or 0 if they are even enough.
func extremes(workers []int32, work []time.Duration) (from, to int32, excess time.Duration) {
	loads := make([]time.Duration, slices.Max(workers)+1)
	for id, w := range workers {
		loads[w] += work[id]
	}
	most, least := slices.Max(loads), slices.Min(loads)
	if float64(most-least) <= tolerance*float64(most) {
		return 0, 0, 0
	}
	busiest, idlest := int32(slices.Index(loads, most)), int32(slices.Index(loads, least))
	from, to = int32(slices.Index(workers, busiest)), int32(slices.Index(workers, idlest))
	for id, w := range workers {
		if w == busiest && work[id] > work[from] {
			from = int32(id)
		}
		if w == idlest && work[id] < work[to] {
			to = int32(id)
		}
	}
	return from, to, (most - least) / 2
}

// shift moves about excess work, breadth first from the border, so that regions stay in one piece.
func (b *Balancer) shift(owners []int32, work []time.Duration, from, to int32, excess time.Duration) (moves Moves) {
	var front []int32
	seen := make([]bool, len(owners))
	reach := func(c int32) {
		if owners[c] == from && !seen[c] {
			seen[c], front = true, append(front, c)
		}
	}
	for c, owner := range owners {
		for _, n := range b.neighbours[c] {
			if owner == to {
				reach(n)
			}
		}
	}
	useful := 0
	for next := 0; excess > 0; front = front[1:] {
		for ; len(front) == 0 && next < len(owners); next++ {
			reach(int32(next))
		}
		if len(front) == 0 {
			break
		}
		if c := front[0]; work[c] < 2*excess {
			moves, excess = append(moves, Move{c, from, to}), excess-work[c]
			if work[c] > 0 {
				useful = len(moves)
			}
			for _, n := range b.neighbours[c] {
				reach(n)
			}
		}
	}
	return moves[:useful]
}
