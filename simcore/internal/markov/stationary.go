package markov

import (
	"fmt"
	"math"
	"slices"

	"tokenwarp/simcore/internal/statespace"
)

const (
	// tolerance is the error, summed over all probabilities, at which iteration stops.
	tolerance = 1e-11
	// relaxation below 1 keeps Gauss-Seidel from oscillating on a periodic chain.
	relaxation = 0.97
	// mostSteps bounds the edges visited in all sweeps.
	mostSteps = 1e11
	// sparseChain is the most edges a state at which a large chain is worth eliminating.
	sparseChain, smallChain = 4, 300_000
)

// solver finds the long-run weights of a chain's states.
type solver struct {
	// spend is told the memory in use beyond the chain's, and says whether to go on.
	spend func(statespace.Progress) error
	// spare is the memory that elimination may take.
	spare  int64
	sweeps int
}

// longRun returns, for a tangible state, its share of time, and for a vanishing one its visits per
// time unit. Each bottom component must have a tangible state.
func (s *solver) longRun(c *chain, bottoms [][]int32) ([]float64, error) {
	reached, err := s.absorption(c, bottoms)
	if err != nil {
		return nil, err
	}
	weight, number := make([]float64, c.len()), make([]int32, c.len())
	for b, states := range bottoms {
		part := c
		if len(states) < c.len() {
			for n, i := range states {
				number[i] = int32(n)
			}
			part = c.part(states, number)
		}
		own, err := s.stationary(part)
		if err != nil {
			return nil, err
		}
		var time float64
		for n, w := range own {
			if !part.vanishing[n] {
				time += w
			}
		}
		for n, i := range states {
			weight[i] = reached[b] * own[n] / time
		}
	}
	return weight, nil
}

// absorption returns the probability of ending in each bottom component. It is that component's
// share in a chain where each is one state that leads back to the start.
func (s *solver) absorption(c *chain, bottoms [][]int32) ([]float64, error) {
	if len(bottoms) == 1 {
		return []float64{1}, nil
	}
	number, transients := make([]int32, c.len()), c.len()
	for _, states := range bottoms {
		transients -= len(states)
	}
	for b, states := range bottoms {
		for _, i := range states {
			number[i] = int32(transients + b)
		}
	}
	var transient []int32
	for i := range number {
		if number[i] == 0 {
			number[i], transient = int32(len(transient)), append(transient, int32(i))
		}
	}
	renewed := c.part(transient, number)
	for range bottoms {
		renewed.link(0, 1)
		renewed.endRow(false)
	}
	weight, err := s.stationary(renewed)
	if err != nil {
		return nil, err
	}
	normalise(weight[transients:])
	return weight[transients:], nil
}

// stationary solves the balance equations of an irreducible chain, up to a factor. It eliminates
// the vanishing states, then the others if that proves cheap, and else iterates.
func (s *solver) stationary(c *chain) (weight []float64, err error) {
	if c.len() == 1 {
		return []float64{1}, nil
	}
	edges := int64(len(c.to))
	direct := func(c *chain) bool { return len(c.to) <= max(smallChain, sparseChain*c.len()) }
	if bytesPerLink*(edges+2*int64(c.len())) > s.spare || !direct(c) && !slices.Contains(c.vanishing, true) {
		return s.iterate(c)
	}
	e, turns := newEliminator(c), 0
	within := func(most int64) func(int64) bool {
		return func(work int64) bool {
			if turns++; turns%256 == 0 {
				err = s.spend(statespace.Progress{})
			}
			return err == nil && work < most && bytesPerLink*e.links < s.spare
		}
	}
	e.removeAll(func(i int32) bool { return c.vanishing[i] }, within(tangibleWork+vanishingWork*edges))
	rest, states := e.rest()
	removed := len(e.order)
	if direct(rest) {
		e.removeAll(func(int32) bool { return true }, within(tangibleWork+4*edges))
	}
	if err != nil {
		return nil, err
	}
	weight = make([]float64, c.len())
	if len(e.order) == c.len()-1 {
		weight[slices.Index(e.gone, false)] = 1
		e.restore(weight, len(e.order))
		return weight, nil
	}
	own, err := s.iterate(rest)
	if err != nil {
		return nil, err
	}
	for n, i := range states {
		weight[i] = own[n]
	}
	e.restore(weight, removed)
	return weight, nil
}

// iterate is Gauss-Seidel by rows: each state passes its new weight on to the inflow of its successors.
func (s *solver) iterate(c *chain) ([]float64, error) {
	const window = 10
	weight, inflow, exit := make([]float64, c.len()), make([]float64, c.len()), make([]float64, c.len())
	for i := range weight {
		weight[i] = 1 / float64(c.len())
		to, rate := c.row(int32(i))
		for e, j := range to {
			exit[i] += rate[e]
			inflow[j] += weight[i] * rate[e]
		}
	}
	left, earlier := 1.0, math.Inf(1)
	for sweep := 1; float64(sweep)*float64(len(c.to)) < mostSteps; sweep++ {
		change := c.sweep(weight, inflow, exit)
		if sweep%window == 0 {
			// The changes to come form a geometric series.
			if ratio := math.Pow(change/earlier, 1.0/window); ratio < 1 && sweep > window {
				left = min(1, change/(1-ratio))
			}
			earlier = change
		}
		if s.sweeps++; left < tolerance || change < 1e-15 {
			return weight, nil
		}
		if err := s.spend(statespace.Progress{Sweeps: s.sweeps, Error: left}); err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("the equations of %d states did not converge in %d sweeps: the net's rates are too far apart", c.len(), s.sweeps)
}

// sweep returns by what share it changed the weights, or the flows if that is more.
func (c *chain) sweep(weight, inflow, exit []float64) float64 {
	var moved, total, flowMoved, flow float64
	for i := range weight {
		step := relaxation * (inflow[i]/exit[i] - weight[i])
		w := weight[i] + step
		weight[i], inflow[i] = w, 0
		moved, total = moved+math.Abs(step), total+w
		flowMoved, flow = flowMoved+math.Abs(step)*exit[i], flow+w*exit[i]
		to, rate := c.row(int32(i))
		for e, j := range to {
			inflow[j] += w * rate[e]
		}
	}
	return max(moved/total, flowMoved/flow)
}

func normalise(weights []float64) {
	var total float64
	for _, w := range weights {
		total += w
	}
	for i := range weights {
		weights[i] /= total
	}
}
