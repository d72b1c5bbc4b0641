package simcore

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/markov"
)

// Solve returns the steady state of a net whose delays are exponential or immediate: what Run tends
// to as its horizon grows. Of the options it reads Set, Conflict, DefaultDelay, Measures and
// Distributions. The result has no digest, time, counts of firings or intervals; a place's Max is
// the most that it can hold, and Final its rounded mean. If the net has errors, another kind of
// delay, no end of states or a loop in which time stops, the error is a model.Problems that names
// the node.
func Solve(ctx context.Context, net *model.Net, o Options, limits Limits) (*Result, error) {
	began := time.Now()
	o = Options{Set: o.Set, Conflict: o.Conflict, DefaultDelay: o.DefaultDelay, Measures: o.Measures, Distributions: o.Distributions}
	c, problems, err := compileForAnalysis(net, o)
	if err != nil {
		return nil, err
	}
	request, err := requestOf(c, o)
	if err != nil {
		return nil, err
	}
	s, err := markov.Solve(ctx, c, request.Distributions, limits.budget())
	if err != nil {
		return nil, analysisError(err)
	}
	r := exactResult(c, s)
	method := "elimination"
	if s.Sweeps > 0 {
		method = fmt.Sprintf("%d sweeps of Gauss-Seidel", s.Sweeps)
	}
	r.Problems = problems
	r.Run = Execution{
		Protocol: Sequential, Workers: 1, WallSeconds: time.Since(began).Seconds(), Conflict: string(c.Conflict),
		Notes: []string{fmt.Sprintf("%d tangible and %d vanishing states, solved by %s", s.Tangible, s.Vanishing, method)},
	}
	return r, nil
}

func exactResult(c *compiled.Net, s *markov.Solution) *Result {
	r := &Result{Stopped: StoppedSolved}
	for i, mean := range s.Mean {
		p := PlaceResult{Name: c.Places[i].Name, Mean: mean, Max: s.Max[i], Final: int64(math.Round(mean)), Wait: optional(mean / s.Taken[i])}
		shares := s.Distributions[int32(i)]
		for _, tokens := range slices.Sorted(maps.Keys(shares)) {
			p.Distribution = append(p.Distribution, Share{tokens, shares[tokens]})
		}
		r.Places = append(r.Places, p)
	}
	for i, throughput := range s.Throughput {
		r.Transitions = append(r.Transitions, TransitionResult{Name: c.Transitions[i].Name, Throughput: throughput, Busy: s.Busy[i]})
	}
	for i, m := range c.Measures {
		if s.Failed[i] != nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the measure %s is left out, because it failed: %v", m.Name, s.Failed[i]))
		} else {
			r.Measures = append(r.Measures, MeasureResult{Name: m.Name, Mean: s.Measures[i]})
		}
	}
	if s.Classes > 1 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"chance decides in which of %d closed classes of states the net ends: these figures average over them, as replications do, and a single run shows one", s.Classes))
	}
	if s.Dead > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the net dies with probability %.6g, and then keeps its last marking", s.Dead))
	}
	return r
}
