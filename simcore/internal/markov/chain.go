package markov

// chain is a continuous-time Markov chain, by rows. It has no self-loops.
type chain struct {
	// The edges of state i are those from first[i] to first[i+1].
	first []int64
	to    []int32
	rate  []float64
	// vanishing states take no time, and have probabilities for rates.
	vanishing []bool
}

func newChain() *chain { return &chain{first: []int64{0}} }

func (c *chain) len() int { return len(c.vanishing) }

func (c *chain) bytes() int64 { return 9*int64(cap(c.first)) + 12*int64(cap(c.to)) }

// link adds an edge to the row that is being built.
func (c *chain) link(to int32, rate float64) {
	if int(to) != c.len() && rate > 0 {
		c.to, c.rate = append(c.to, to), append(c.rate, rate)
	}
}

func (c *chain) endRow(vanishing bool) {
	c.first, c.vanishing = append(c.first, int64(len(c.to))), append(c.vanishing, vanishing)
}

func (c *chain) row(i int32) (to []int32, rate []float64) {
	return c.to[c.first[i]:c.first[i+1]], c.rate[c.first[i]:c.first[i+1]]
}

// bottoms returns the components that are never left, each ascending, by Tarjan's algorithm.
// Every state must be reachable from state 0.
func (c *chain) bottoms() (bottoms [][]int32) {
	type call struct{ state, edge int32 }
	const open = -1
	order, low, component := make([]int32, c.len()), make([]int32, c.len()), make([]int32, c.len())
	var stack []int32
	var calls []call
	var entered, closed int32
	enter := func(i int32) {
		entered++
		order[i], low[i], component[i] = entered, entered, open
		stack, calls = append(stack, i), append(calls, call{state: i})
	}
	for enter(0); len(calls) > 0; {
		top := &calls[len(calls)-1]
		i := top.state
		if to, _ := c.row(i); int(top.edge) < len(to) {
			if j := to[top.edge]; order[j] == 0 {
				enter(j)
			} else if top.edge++; component[j] == open {
				low[i] = min(low[i], low[j])
			}
			continue
		}
		calls = calls[:len(calls)-1]
		if low[i] == order[i] {
			for j := int32(open); j != i; stack = stack[:len(stack)-1] {
				j = stack[len(stack)-1]
				component[j] = closed
			}
			closed++
		}
	}
	return c.neverLeft(component, closed)
}

func (c *chain) neverLeft(component []int32, components int32) (bottoms [][]int32) {
	left := make([]bool, components)
	for i, own := range component {
		to, _ := c.row(int32(i))
		for _, j := range to {
			left[own] = left[own] || component[j] != own
		}
	}
	index := map[int32]int{}
	for i, own := range component {
		if left[own] {
			continue
		}
		if _, known := index[own]; !known {
			index[own], bottoms = len(bottoms), append(bottoms, nil)
		}
		bottoms[index[own]] = append(bottoms[index[own]], int32(i))
	}
	return bottoms
}

// part returns the rows of some states, with every state renamed by number.
func (c *chain) part(states, number []int32) *chain {
	var edges int64
	for _, i := range states {
		edges += c.first[i+1] - c.first[i]
	}
	part := newChain()
	part.to, part.rate = make([]int32, 0, edges), make([]float64, 0, edges)
	for _, i := range states {
		to, rate := c.row(i)
		for e, j := range to {
			part.link(number[j], rate[e])
		}
		part.endRow(c.vanishing[i])
	}
	return part
}
