package markov

import (
	"container/heap"
	"slices"
)

// Elimination is exact, but fills the matrix. These bound the steps spent on it, in all for the
// tangible states, and for each edge for the vanishing ones.
const (
	tangibleWork  = 30_000_000
	vanishingWork = 200
	// bytesPerLink is what an edge takes in an eliminator, with its slack.
	bytesPerLink = 48
)

type link struct {
	state int32
	rate  float64
}

// eliminator removes states from an irreducible chain one at a time, cheapest first, by the method
// of Grassmann, Taksar and Heyman. It never subtracts, so rates may differ by any factor.
type eliminator struct {
	// out ascends. Once a state is gone it holds instead what each state's weight adds to its own.
	out [][]link
	// in may list states that are gone; sources counts the others.
	in      [][]int32
	sources []int32
	gone    []bool
	order   []int32
	links   int64
	merged  []link
}

func newEliminator(c *chain) *eliminator {
	n := c.len()
	e := &eliminator{out: make([][]link, n), in: make([][]int32, n), sources: make([]int32, n), gone: make([]bool, n)}
	for i := range int32(n) {
		to, rate := c.row(i)
		row := make([]link, len(to))
		for k := range row {
			row[k] = link{to[k], rate[k]}
		}
		slices.SortStableFunc(row, func(a, b link) int { return int(a.state - b.state) })
		e.out[i] = row[:0]
		for _, l := range row {
			if last := len(e.out[i]) - 1; last >= 0 && e.out[i][last].state == l.state {
				e.out[i][last].rate += l.rate
			} else {
				e.out[i] = append(e.out[i], l)
				e.connect(i, l.state)
			}
		}
	}
	return e
}

func (e *eliminator) connect(from, to int32) {
	e.in[to] = append(e.in[to], from)
	e.sources[to]++
	e.links++
}

func (e *eliminator) cost(i int32) int64 { return int64(e.sources[i]) * int64(len(e.out[i])) }

// removeAll removes the states that are wanted, but for one, until goOn says no to the work done.
func (e *eliminator) removeAll(wanted func(int32) bool, goOn func(work int64) bool) {
	var queue byCost
	for i := range int32(len(e.out)) {
		if !e.gone[i] && wanted(i) {
			queue = append(queue, costed{e.cost(i), i})
		}
	}
	heap.Init(&queue)
	for work := int64(0); len(queue) > 0 && len(e.order) < len(e.out)-1 && goOn(work); {
		if cost := e.cost(queue[0].state); cost > queue[0].cost {
			queue[0].cost = cost
			heap.Fix(&queue, 0)
			continue
		}
		work += e.remove(queue[0].state)
		heap.Pop(&queue)
	}
}

// remove routes the edges into a state on to its successors, and returns the steps that took.
func (e *eliminator) remove(k int32) (work int64) {
	var total float64
	for _, l := range e.out[k] {
		total += l.rate
		e.sources[l.state]--
	}
	feeds := make([]link, 0, e.sources[k])
	for _, i := range e.in[k] {
		if e.gone[i] {
			continue
		}
		at, _ := slices.BinarySearchFunc(e.out[i], k, func(l link, k int32) int { return int(l.state - k) })
		share := e.out[i][at].rate / total
		feeds = append(feeds, link{i, share})
		e.bypass(i, slices.Delete(e.out[i], at, at+1), e.out[k], share)
		work += int64(len(e.out[i])) + 1
	}
	e.out[k], e.in[k], e.gone[k], e.order = feeds, nil, true, append(e.order, k)
	return work
}

// bypass makes the row of state i its own edges plus a share of others.
func (e *eliminator) bypass(i int32, own, others []link, share float64) {
	merged, storage := e.merged[:0], own
	for _, l := range others {
		for len(own) > 0 && own[0].state < l.state {
			merged, own = append(merged, own[0]), own[1:]
		}
		switch l.rate *= share; {
		case l.state == i:
			continue
		case len(own) > 0 && own[0].state == l.state:
			l.rate, own = l.rate+own[0].rate, own[1:]
		default:
			e.connect(i, l.state)
		}
		merged = append(merged, l)
	}
	e.merged = append(merged, own...)
	e.out[i] = append(storage[:0], e.merged...)
}

// rest returns the chain of the states that are left, and which those are.
func (e *eliminator) rest() (*chain, []int32) {
	var states []int32
	number := make([]int32, len(e.out))
	for i, gone := range e.gone {
		if !gone {
			number[i], states = int32(len(states)), append(states, int32(i))
		}
	}
	c := newChain()
	for _, i := range states {
		for _, l := range e.out[i] {
			c.link(number[l.state], l.rate)
		}
		c.endRow(false)
	}
	return c, states
}

// restore gives the first n states that were removed their weights, from those of all the others.
func (e *eliminator) restore(weight []float64, n int) {
	const huge = 1e150
	for _, k := range slices.Backward(e.order[:n]) {
		for _, l := range e.out[k] {
			weight[k] += weight[l.state] * l.rate
		}
		if scale := weight[k]; scale > huge {
			for i := range weight {
				weight[i] /= scale
			}
		}
	}
}

type costed struct {
	cost  int64
	state int32
}

type byCost []costed

func (q byCost) Len() int { return len(q) }
func (q byCost) Less(i, j int) bool {
	return q[i].cost < q[j].cost || q[i].cost == q[j].cost && q[i].state > q[j].state
}
func (q byCost) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *byCost) Push(any)     { panic("markov: the queue only shrinks") }
func (q *byCost) Pop() any     { *q = (*q)[:len(*q)-1]; return nil }
