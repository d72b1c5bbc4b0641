package partition

// goal is the balance that a bisection should have.
type goal struct {
	// target is the load wanted on side 0, give or take slack.
	target, slack int64
	// price is the cut that a unit of load beyond the slack is worth. It is high enough to balance
	// any net of many clusters, yet lets one of a few avoid an arc with no lookahead.
	price float64
}

// bisection is a graph in two sides, neither empty.
type bisection struct {
	*graph
	goal
	side  []uint8
	load  [2]int64
	count [2]int
	cut   int64
	// gain is by how much the cut shrinks if a vertex changes sides, and across the cost of its
	// edges to the other side.
	gain, across []int64
}

func newBisection(g *graph, side []uint8, aim goal) *bisection {
	b := &bisection{graph: g, goal: aim, side: side, gain: make([]int64, len(side)), across: make([]int64, len(side))}
	for v := range g.size() {
		b.load[side[v]] += g.load[v]
		b.count[side[v]]++
		var all, across int64
		for _, e := range g.around(v) {
			all += e.cost
			if side[e.to] != side[v] {
				across += e.cost
			}
		}
		b.gain[v], b.across[v] = 2*across-all, across
		b.cut += across
	}
	b.cut /= 2
	return b
}

type score struct {
	cost      int64
	imbalance int64
}

func (s score) better(than score) bool {
	return s.cost < than.cost || s.cost == than.cost && s.imbalance < than.imbalance
}

func (b *bisection) score() score {
	imbalance := max(b.load[0]-b.target, b.target-b.load[0])
	return score{b.cut + int64(b.price*float64(max(imbalance-b.slack, 0))), imbalance}
}

// overloaded reports whether a side has more than its share and the slack.
func (b *bisection) overloaded(side uint8) bool {
	if side == 0 {
		return b.load[0] > b.target+b.slack
	}
	return b.load[0] < b.target-b.slack
}

func (b *bisection) move(v int32) {
	from := b.side[v]
	b.side[v] = 1 - from
	b.load[from] -= b.graph.load[v]
	b.load[1-from] += b.graph.load[v]
	b.count[from]--
	b.count[1-from]++
	b.cut -= b.gain[v]
	b.across[v] -= b.gain[v]
	b.gain[v] = -b.gain[v]
	for _, e := range b.around(v) {
		change := e.cost
		if b.side[e.to] != from {
			change = -change
		}
		b.across[e.to] += change
		b.gain[e.to] += 2 * change
	}
}

// refine improves the bisection by Fiduccia and Mattheyses's passes.
func (b *bisection) refine() {
	const passes = 8
	r := refiner{bisection: b, moved: make([]bool, b.size())}
	for range passes {
		before := b.score().cost
		r.pass()
		if before-b.score().cost <= before/1000 {
			return
		}
	}
}

type refiner struct {
	*bisection
	// movable holds each side's vertices by gain. An entry whose gain is out of date is skipped.
	movable [2]gainHeap
	moved   []bool
	moves   []int32
	// inland is the next vertex that an overloaded side can shed, should its boundary have none
	// or only the hub of a star.
	inland [2]int32
}

// pass moves each vertex at most once, best first and uphill too, and keeps the best state seen.
func (r *refiner) pass() {
	r.movable[0].clear()
	r.movable[1].clear()
	r.moves, r.inland = r.moves[:0], [2]int32{}
	for v := range r.size() {
		if r.across[v] > 0 || r.size() <= coarsest {
			r.movable[r.side[v]].push(v, r.gain[v])
		}
	}
	// Straightening a step in the cut takes a run of moves that gain nothing.
	patience := min(20+(len(r.movable[0].entries)+len(r.movable[1].entries))/2, 1000)
	best, kept := r.score(), 0
	for len(r.moves)-kept < patience {
		v := r.next()
		if v < 0 {
			break
		}
		r.move(v)
		r.moved[v], r.moves = true, append(r.moves, v)
		for _, e := range r.around(v) {
			if !r.moved[e.to] && r.across[e.to] > 0 {
				r.movable[r.side[e.to]].push(e.to, r.gain[e.to])
			}
		}
		if now := r.score(); now.better(best) {
			best, kept = now, len(r.moves)
		}
	}
	for i := len(r.moves) - 1; i >= 0; i-- {
		r.moved[r.moves[i]] = false
		if i >= kept {
			r.move(r.moves[i])
		}
	}
}

// next returns the vertex to move, or -1.
func (r *refiner) next() int32 {
	best := int32(-1)
	for side := range uint8(2) {
		if r.overloaded(1-side) || r.count[side] == 1 {
			continue
		}
		if v := r.top(side); v >= 0 && (best < 0 || r.gain[v] > r.gain[best] ||
			r.gain[v] == r.gain[best] && r.load[0] < r.target) {
			best = v
		}
	}
	return best
}

func (r *refiner) top(side uint8) int32 {
	best := int32(-1)
	for h := &r.movable[side]; len(h.entries) > 0; h.pop() {
		if e := h.entries[0]; !r.moved[e.vertex] && e.gain == r.gain[e.vertex] {
			best = e.vertex
			break
		}
	}
	if !r.overloaded(side) {
		return best
	}
	v := &r.inland[side]
	for *v < r.size() && (r.side[*v] != side || r.moved[*v] || r.across[*v] > 0) {
		*v++
	}
	if *v < r.size() && (best < 0 || r.gain[*v] > r.gain[best]) {
		return *v
	}
	return best
}

// gainHeap yields the greatest gain first, and of equal gains the newest, so that moves follow
// one another along the cut.
type gainHeap struct {
	entries []gainEntry
	pushed  int32
}

type gainEntry struct {
	gain        int64
	age, vertex int32
}

func (e gainEntry) before(other gainEntry) bool {
	return e.gain > other.gain || e.gain == other.gain && e.age > other.age
}

func (h *gainHeap) clear() { h.entries, h.pushed = h.entries[:0], 0 }

func (h *gainHeap) push(v int32, gain int64) {
	h.pushed++
	e, i := gainEntry{gain, h.pushed, v}, len(h.entries)
	h.entries = append(h.entries, e)
	for ; i > 0 && e.before(h.entries[(i-1)/2]); i = (i - 1) / 2 {
		h.entries[i] = h.entries[(i-1)/2]
	}
	h.entries[i] = e
}

func (h *gainHeap) pop() {
	n := len(h.entries) - 1
	e, i := h.entries[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h.entries[child+1].before(h.entries[child]) {
			child++
		}
		if !h.entries[child].before(e) {
			break
		}
		h.entries[i] = h.entries[child]
	}
	h.entries[i] = e
	h.entries = h.entries[:n]
}
