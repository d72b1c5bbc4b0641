package partition

import "tokenwarp/internal/compiled"

const (
	// firingLoad is the load of one firing. A node that never fired in the pilot run counts as
	// idleLoad, so that what may wake later is spread too.
	firingLoad = 256
	idleLoad   = 16
	// blindCost is how many times dearer a message is on an arc with no lookahead, where the
	// receiver must wait or roll back. drawnCost is the same where delays are only drawn ahead.
	blindCost = 8
	drawnCost = 1.5
)

// units is the graph of the pieces that a partition cannot cut: clusters, or the single nodes of
// those that may be split.
type units struct {
	*graph
	net   *compiled.Net
	split bool
	// place and transition give each node's unit, and cluster each unit's cluster.
	place, transition, cluster []int32
}

func newUnits(net *compiled.Net, fired []int64, split bool) *units {
	u := &units{net: net, split: split}
	u.number()
	average, trust := noiseOf(fired)
	activity := func(t int32) float64 {
		return firingLoad*(average+trust*(firings(fired, int(t))-average)) + idleLoad
	}
	load := make([]int64, len(u.cluster))
	for t, unit := range u.transition {
		load[unit] += int64(activity(int32(t)))
	}
	links := make([]link, 0, 2*len(net.Transitions))
	eachArc(net, Lookaheads(net), func(arc Cut) {
		from, to := u.transition[arc.Transition], u.place[arc.Place]
		traffic := arc.Traffic * activity(arc.Transition)
		if from != to {
			links = append(links, link{from, to, int64(traffic*messageCost(arc)) + 1})
		}
		// A place works as a transition does if it serves its tokens, or answers requests.
		switch {
		case arc.Input && from != to:
			load[to] += int64(traffic / 2)
		case !arc.Input && net.Places[arc.Place].Delay != nil:
			load[to] += int64(traffic)
		}
	})
	for unit := range load {
		load[unit] = max(load[unit], 1)
	}
	u.graph = newGraph(load, links)
	return u
}

// noiseOf returns the average of a pilot run's counts, and the share of their spread that chance
// alone would not give. Trusting more of it would bend a cut around arcs that were quiet by luck.
func noiseOf(fired []int64) (average, trust float64) {
	var squares float64
	for _, n := range fired {
		average += float64(n) / float64(len(fired))
		squares += float64(n) * float64(n) / float64(len(fired))
	}
	if average == 0 {
		return 0, 1
	}
	return average, 1 - average/max(squares-average*average, average)
}

func (u *units) number() {
	u.place, u.transition = make([]int32, len(u.net.Places)), make([]int32, len(u.net.Transitions))
	for c := range u.net.Clusters {
		cluster := &u.net.Clusters[c]
		apart, first := u.split && cluster.Divisible(), true
		unit := func() int32 {
			if apart || first {
				u.cluster, first = append(u.cluster, int32(c)), false
			}
			return int32(len(u.cluster) - 1)
		}
		for _, t := range cluster.Transitions {
			u.transition[t] = unit()
		}
		for _, p := range cluster.Places {
			u.place[p] = unit()
		}
	}
}

// messageCost is what one use of an arc costs if the arc is cut.
func messageCost(arc Cut) float64 {
	cost := float64(blindCost)
	switch {
	case arc.Lookahead.Least > 0:
		cost = 1
	case arc.Lookahead.DrawnAhead:
		cost = drawnCost
	}
	if arc.Room {
		cost += blindCost
	}
	return cost
}

func (u *units) of(node compiled.Node) int32 {
	if node.Transition {
		return u.transition[node.Index]
	}
	return u.place[node.Index]
}
