package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

const (
	// Thomas ran to a 99% interval of a token's wait, of relative half-width 0.2.
	confidence      = 0.99
	thesisPrecision = 0.2
	finePrecision   = 0.05
	// solveMemory keeps an analysis that fails to a few seconds.
	solveMemory = 256 << 20
)

// series is a net that grows in one parameter. Its runs watch the wait in one place.
type series struct {
	example, place string
	fixed          string
	fixedAt        int
	varied         string
	sizes          []int
}

var thesisSeries = []series{
	{"central-server-scaled", "CPUQueue", "disks", 2, "jobs", []int{1, 2, 4, 8, 16, 32}},
	{"central-server-scaled", "CPUQueue", "jobs", 8, "disks", []int{1, 2, 4, 6, 8}},
	{"multiprocessor-scaled", "RequestQ", "memories", 4, "processors", []int{1, 2, 4, 8, 16, 32}},
	{"multiprocessor-scaled", "RequestQ", "processors", 3, "memories", []int{1, 2, 4, 6, 8}},
}

func exactStudy(ctx context.Context, l *lab) ([]*table, error) {
	var tables []*table
	for _, s := range thesisSeries {
		t, err := s.measure(ctx, l)
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

func (s series) measure(ctx context.Context, l *lab) (*table, error) {
	loose, fine := "to "+percent(thesisPrecision), "to "+percent(finePrecision)
	t := &table{
		caption: fmt.Sprintf("%s with %d %s. Each run of seq ends when the %s interval of the wait in %s is that narrow.",
			s.example, s.fixedAt, s.fixed, percent(confidence), s.place),
		header: []string{s.varied, "states", "solve, ms", "run " + loose + ", ms", "run " + fine + ", ms", "exact wait", "wait " + fine},
	}
	net := example(s.example)
	for _, size := range l.sizes(s.sizes) {
		set := map[string]string{s.fixed: strconv.Itoa(s.fixedAt), s.varied: strconv.Itoa(size)}
		rough, err := s.simulate(ctx, l, net, set, thesisPrecision)
		if err != nil {
			return nil, err
		}
		precise, err := s.simulate(ctx, l, net, set, finePrecision)
		if err != nil {
			return nil, err
		}
		states, solving, wait := none, fmt.Sprintf("over %d MB", solveMemory>>20), none
		exact, err := l.median(func() (*simcore.Result, error) {
			return simcore.Solve(ctx, net, simcore.Options{Set: set}, simcore.Limits{Memory: solveMemory})
		})
		if err == nil {
			solving, wait = milliseconds(exact.Run.WallSeconds), s.wait(exact)
			states, err = tangible(exact)
		}
		if err != nil && !errors.Is(err, simcore.ErrMemory) {
			return nil, err
		}
		t.add(strconv.Itoa(size), states, solving, milliseconds(rough.Run.WallSeconds), milliseconds(precise.Run.WallSeconds), wait, s.wait(precise))
		run := plots.Layer[*simcore.Result]{Data: precise}
		if err := l.draw(folder(s.varied, strconv.Itoa(size)), plots.Means(exact, run)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (s series) simulate(ctx context.Context, l *lab, net *model.Net, set map[string]string, precision float64) (*simcore.Result, error) {
	o := simcore.Options{Seed: seed, Set: set, Until: 1e8, Confidence: confidence, Precision: map[string]float64{s.place + ".wait": precision}}
	return l.median(func() (*simcore.Result, error) {
		r, err := simcore.Run(ctx, net, o)
		if err == nil && r.Stopped != simcore.StoppedPrecision {
			err = fmt.Errorf("%s with %v stopped short of its precision: %s", s.example, set, r.Stopped)
		}
		return r, err
	})
}

// median repeats a computation, and returns the result that took the median time.
func (l *lab) median(compute func() (*simcore.Result, error)) (*simcore.Result, error) {
	results := make([]*simcore.Result, l.repeats)
	for i := range results {
		runtime.GC()
		var err error
		if results[i], err = compute(); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(results, func(a, b *simcore.Result) int { return cmp.Compare(a.Run.WallSeconds, b.Run.WallSeconds) })
	return results[len(results)/2], nil
}

func (s series) wait(r *simcore.Result) string {
	p := r.Places[slices.IndexFunc(r.Places, func(p simcore.PlaceResult) bool { return p.Name == s.place })]
	switch {
	case p.Wait == nil:
		return none
	case p.WaitHalfWidth == nil:
		return figure(*p.Wait, 4)
	default:
		return figure(*p.Wait, 4) + " ± " + figure(*p.WaitHalfWidth, 2)
	}
}

// tangible reads the size of the Markov chain from the note that Solve leaves.
func tangible(exact *simcore.Result) (string, error) {
	for _, note := range exact.Run.Notes {
		var states int
		if _, err := fmt.Sscanf(note, "%d tangible", &states); err == nil {
			return strconv.Itoa(states), nil
		}
	}
	return "", fmt.Errorf("no count of states in the notes %q", exact.Run.Notes)
}
