package partition

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

const (
	// tolerance is how far a part's load may exceed its share for the sake of a smaller cut.
	tolerance = 0.008
	// coarsest is the size at which a graph is bisected directly, from several seed vertices.
	coarsest = 64
	seeds    = 6
)

// divide returns a part below k for each vertex, by recursive multilevel bisection. No part is
// empty unless there are fewer than k vertices.
func divide(g *graph, k int) []int32 {
	part := make([]int32, g.size())
	k = min(k, len(part))
	if k <= 1 {
		return part
	}
	d := divider{rand.New(rand.NewPCG(1, 1)), tolerance / float64(bits.Len(uint(k-1)))}
	return d.divide(g, k)
}

type divider struct {
	random *rand.Rand
	// tolerance is that of one bisection.
	tolerance float64
}

func (d divider) divide(g *graph, k int) []int32 {
	part := make([]int32, g.size())
	if k == len(part) {
		for v := range part {
			part[v] = int32(v)
		}
		return part
	}
	b := d.bisect(g, float64(k/2)/float64(k))
	// A vertex too heavy to balance may have left the sides unlike what was asked for.
	left := int(math.Round(float64(k) * float64(b.load[0]) / float64(b.load[0]+b.load[1])))
	left = min(max(left, 1, k-b.count[1]), k-1, b.count[0])
	for side, parts := range [2]int{left, k - left} {
		offset := int32(side * left)
		onSide := func(v int32) bool { return int(b.side[v]) == side }
		if parts == 1 {
			for v := range g.size() {
				if onSide(v) {
					part[v] = offset
				}
			}
			continue
		}
		half, was := g.subgraph(onSide)
		for v, p := range d.divide(half, parts) {
			part[was[v]] = offset + p
		}
	}
	return part
}

// bisect splits g so that side 0 has that share of the load.
func (d divider) bisect(g *graph, share float64) *bisection {
	total := g.totalLoad()
	var costs int64
	for _, e := range g.edges {
		costs += e.cost
	}
	aim := goal{
		target: int64(share * float64(total)),
		slack:  int64(d.tolerance * min(share, 1-share) * float64(total)),
		price:  2 * float64(costs+total/16+1) / float64(total),
	}
	best := d.multilevel(g, aim, true)
	// Nets are often declared in an order that follows their shape, which coarsening forgets.
	if declared := newBisection(g, prefix(g, aim.target), aim); declared.cut <= 2*best.cut {
		declared.refine()
		if !best.score().better(declared.score()) {
			return declared
		}
	}
	return best
}

// prefix puts the first vertices on side 0, up to the target load.
func prefix(g *graph, target int64) []uint8 {
	side := make([]uint8, g.size())
	sum := g.load[0]
	for v := 1; v < len(side); v++ {
		if sum+g.load[v]/2 > target || v == len(side)-1 {
			side[v] = 1
		}
		sum += g.load[v]
	}
	return side
}

func (d divider) multilevel(g *graph, aim goal, finest bool) *bisection {
	loose := aim
	if !finest {
		// Finer levels mend the balance; here it would only spoil the shape.
		loose.slack = max(aim.slack, g.totalLoad()/int64(g.size()))
	}
	if g.size() <= coarsest {
		return d.grow(g, loose)
	}
	group, n := d.match(g)
	if n > g.size()-g.size()/16 {
		return d.grow(g, loose)
	}
	coarse := d.multilevel(g.contract(group, n), aim, false)
	side := make([]uint8, g.size())
	for v := range side {
		side[v] = coarse.side[group[v]]
	}
	b := newBisection(g, side, loose)
	b.refine()
	return b
}

// match pairs each vertex with the free neighbour to which it has the dearest edge, for their
// load. It returns each vertex's pair, and how many there are.
func (d divider) match(g *graph) ([]int32, int32) {
	heaviest := 3 * g.totalLoad() / coarsest / 2
	mate := make([]int32, g.size())
	for v := range mate {
		mate[v] = -1
	}
	var single []int32
	for _, v := range d.order(g.size()) {
		if mate[v] >= 0 {
			continue
		}
		best, rating := v, 0.0
		for _, e := range g.around(v) {
			if mate[e.to] >= 0 || g.load[v]+g.load[e.to] > heaviest {
				continue
			}
			if r := float64(e.cost) * float64(e.cost) / float64(g.load[e.to]); r > rating {
				best, rating = e.to, r
			}
		}
		mate[v], mate[best] = best, v
		if best == v {
			single = append(single, v)
		}
	}
	if len(single) > len(mate)/4 {
		matchSiblings(g, mate, single, heaviest)
	}
	group, n := make([]int32, g.size()), int32(0)
	for v, w := range mate {
		if int32(v) <= w {
			group[v], group[w] = n, n
			n++
		}
	}
	return group, n
}

// matchSiblings pairs vertices that hang on the same neighbour, or on none, so that stars and
// scattered graphs shrink too.
func matchSiblings(g *graph, mate, single []int32, heaviest int64) {
	waiting := make([]int32, g.size()+1)
	for _, v := range single {
		hub := edge{to: g.size()}
		for _, e := range g.around(v) {
			if e.cost > hub.cost {
				hub = e
			}
		}
		if w := waiting[hub.to] - 1; w >= 0 && g.load[v]+g.load[w] <= heaviest {
			mate[v], mate[w], waiting[hub.to] = w, v, 0
		} else {
			waiting[hub.to] = v + 1
		}
	}
}

// order lists the vertices, shuffled within blocks that fit the cache.
func (d divider) order(n int32) []int32 {
	const block = 2048
	order := make([]int32, n)
	for v := range n {
		w := v - d.random.Int32N(v%block+1)
		order[v], order[w] = order[w], v
	}
	return order
}

// grow returns the best of the bisections that refinement grows from single vertices.
func (d divider) grow(g *graph, aim goal) *bisection {
	var best *bisection
	for _, seed := range d.order(g.size())[:min(seeds, g.size())] {
		side := make([]uint8, g.size())
		for v := range side {
			side[v] = 1
		}
		side[seed] = 0
		b := newBisection(g, side, aim)
		b.refine()
		if best == nil || b.score().better(best.score()) {
			best = b
		}
	}
	return best
}
