package markov

import (
	"context"
	"errors"
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/statespace"
)

// Solution holds a net's figures in the long run, by node in declared order.
type Solution struct {
	Tangible, Vanishing, Edges int64
	// Classes counts the sets of states that are never left, and Sweeps the iterations, if any.
	Classes, Sweeps int
	// Dead is the probability that the net comes to a stop.
	Dead float64
	// Mean and Max are a place's tokens, and Taken those that leave it in a time unit.
	Mean, Taken      []float64
	Max              []int64
	Throughput, Busy []float64
	// Measures goes with the net's, and Failed holds the error of each that has no value.
	Measures []float64
	Failed   []error
	// Distributions gives the probability of each count, for the places asked for.
	Distributions map[int32]map[int64]float64
}

// bytesPerState is what the search for components, and then iteration, take.
const bytesPerState = 40

// Solve returns the steady state of a net. Where chance decides which class of states the net ends
// in, the figures are expectations over that.
func Solve(ctx context.Context, net *compiled.Net, distributions []int32, budget statespace.Budget) (_ *Solution, err error) {
	p, err := newProcess(net)
	if err != nil {
		return nil, err
	}
	defer p.Catch(&err)
	r := newSolution(net, distributions)
	c := newChain()
	var explored int32
	spend := func(progress statespace.Progress) error {
		progress.States, progress.Explored, progress.Edges = int64(p.Len()-1), int64(explored), int64(len(c.to))
		progress.Bytes = p.bytes(c)
		return budget.Spend(ctx, progress)
	}
	if err := p.generate(c, r, &explored, spend); err != nil {
		if full, ok := errors.AsType[*statespace.MemoryError](err); ok {
			p.Explain(full, r.Max)
		}
		return nil, err
	}
	bottoms := c.bottoms()
	for _, states := range bottoms {
		if !slices.ContainsFunc(states, func(i int32) bool { return !c.vanishing[i] }) {
			return nil, p.trap(states)
		}
	}
	s := solver{spend: spend, spare: budget.Memory - p.bytes(c)}
	weight, err := s.longRun(c, bottoms)
	if err != nil {
		return nil, err
	}
	r.Edges, r.Classes, r.Sweeps = int64(len(c.to)), len(bottoms), s.sweeps
	var at state
	for id, w := range weight {
		if id%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if w > 0 {
			p.Unpack(int32(id), &at)
			p.measure(r, &at, w)
		}
	}
	return r, nil
}

func newSolution(net *compiled.Net, distributions []int32) *Solution {
	places, transitions := len(net.Places), len(net.Transitions)
	r := &Solution{
		Mean: make([]float64, places), Taken: make([]float64, places), Max: make([]int64, places),
		Throughput: make([]float64, transitions), Busy: make([]float64, transitions),
		Measures: make([]float64, len(net.Measures)), Failed: make([]error, len(net.Measures)),
		Distributions: map[int32]map[int64]float64{},
	}
	for _, place := range distributions {
		r.Distributions[place] = map[int64]float64{}
	}
	return r
}

// bytes counts the chain twice, since a class of it is copied to be solved.
func (p *process) bytes(c *chain) int64 {
	return p.Bytes() + p.jobBytes + 2*c.bytes() + bytesPerState*int64(p.Len())
}

// generate builds the chain breadth first. State 0 stands for the start, and has no marking.
func (p *process) generate(c *chain, r *Solution, id *int32, spend func(statespace.Progress) error) (err error) {
	defer p.Catch(&err)
	work, serial := 0, statespace.Serial(p.Net)
	p.emit = func(s *state, weight float64) {
		if serial {
			p.renumber(s)
		}
		key := p.Pack(s)
		c.link(p.Reach(key, *id), weight)
		if work += 64 + len(key); work > 1<<16 {
			work = 0
			statespace.Halt(spend(statespace.Progress{}))
		}
	}
	p.Reach([]byte{0x80}, -1)
	p.begin(p.Initial(), p.transitions, 1)
	c.endRow(true)
	var s state
	suspectAt := 64
	for *id = 1; int(*id) < p.Len() && err == nil; *id++ {
		p.Unpack(*id, &s)
		for place := range r.Max {
			r.Max[place] = max(r.Max[place], p.tokens(&s, place))
		}
		vanishing := p.successors(&s)
		if c.endRow(vanishing); vanishing {
			r.Vanishing++
		} else {
			r.Tangible++
		}
		if p.Len() >= suspectAt {
			suspectAt, err = 2*p.Len(), p.findPump()
		}
	}
	return err
}

// trap refuses a class of states in which time never passes.
func (p *process) trap(states []int32) error {
	var s state
	var loop []int32
	for _, id := range states[:min(len(states), 1000)] {
		p.Unpack(id, &s)
		for _, o := range slices.Concat(p.look(&s).clusters...) {
			for _, f := range o.firings {
				loop = append(loop, f.id)
			}
		}
	}
	slices.Sort(loop)
	loop = slices.Compact(loop)
	return p.TransitionProblem(loop[0], "the net can reach a loop that takes no time and is never left (%s), so it has no steady state; give one of these a delay, or try --default-delay 'exp(1)'", p.Sequence(loop))
}

// measure adds a state's part to the figures.
func (p *process) measure(r *Solution, s *state, weight float64) {
	o := p.look(s)
	count := func(options []option) {
		for _, option := range options {
			for _, f := range option.firings {
				r.Throughput[f.id] += weight * option.weight
				for _, take := range f.taken {
					r.Taken[take.Place] += weight * option.weight * float64(take.Count)
				}
			}
		}
	}
	for _, options := range o.clusters {
		count(options)
	}
	if o.vanishing() {
		return
	}
	count(o.timers)
	for place := range r.Mean {
		r.Mean[place] += weight * float64(p.tokens(s, place))
	}
	for place, shares := range r.Distributions {
		shares[p.tokens(s, int(place))] += weight
	}
	for id, degree := range o.degrees {
		r.Busy[id] += weight * float64(degree)
	}
	alive := len(o.timers) > 0
	for _, st := range p.stations {
		serving := s.Lists[st.serving]
		alive = alive || slices.ContainsFunc(serving, func(n int32) bool { return p.jobs[n].rate > 0 })
		if st.Transition {
			r.Busy[st.Index] += weight * float64(min(int64(len(serving)), st.Servers))
		}
	}
	if !alive {
		r.Dead += weight
	}
	p.env.Marking = s.Count
	for i, m := range p.Net.Measures {
		switch value, failed := term.Try(m.Value, &p.env); {
		case failed != nil:
			r.Failed[i] = failed
		case math.IsNaN(value.Real()) || math.IsInf(value.Real(), 0):
			r.Failed[i] = errors.New("its value is not a finite number")
		default:
			r.Measures[i] += weight * value.Real()
		}
	}
}
