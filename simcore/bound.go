package simcore

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"tokenwarp/simcore/internal/critical"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/partition"
)

// boundWorkers are the numbers of workers at which every bound has a point.
var boundWorkers = []int{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64}

// addBounds traces each partition under each conflict policy. A bound that cannot be had, because
// its partition cannot or ctx has ended, is left out.
func (c *comparer) addBounds(ctx context.Context) {
	workers := slices.Concat(boundWorkers, c.plan.Workers)
	slices.Sort(workers)
	workers = slices.Compact(workers)
	for _, e := range c.entries {
		alike := func(k *entry) bool { return k.first != nil && k.Partition == e.Partition && k.Conflict == e.Conflict }
		if e.baseline == e || !alike(e) || c.entries[slices.IndexFunc(c.entries, alike)] != e {
			continue
		}
		// Some protocols split clusters and others do not; the bound is to hold for them all.
		var protocols []Protocol
		for _, k := range c.entries {
			if alike(k) && !slices.ContainsFunc(protocols, func(p Protocol) bool { return impliedPolicy(p) == impliedPolicy(k.Protocol) }) {
				protocols = append(protocols, k.Protocol)
			}
		}
		if bound, err := e.study.bound(ctx, protocols, workers, e.first.Time); err == nil {
			c.bounds = append(c.bounds, bound)
		}
	}
}

// bound replays the sequential run up to a time, and follows its critical path under each layout.
func (s *study) bound(ctx context.Context, protocols []Protocol, workers []int, until float64) (Bound, error) {
	layouts, points, err := s.layouts(ctx, protocols, workers)
	if err != nil {
		return Bound{}, err
	}
	paths := critical.New(s.compiled, layouts)
	world := kernel.NewWorld(s.compiled, kernel.Config{Seed: s.options.Seed, Observer: paths})
	k, end := world.New(), kernel.StartOf(world.Scale.Ticks(until)+1)
	for ctx.Err() == nil && k.Next().Before(end) {
		k.Advance(end, 1<<14)
	}
	bound := Bound{Partition: s.options.Partition, Conflict: string(s.compiled.Conflict), Firings: paths.Firings()}
	for _, n := range workers {
		bound.Points = append(bound.Points, BoundPoint{Workers: n})
	}
	for i, point := range points {
		bound.Points[point].Speedup = max(bound.Points[point].Speedup, paths.Speedup(i))
	}
	return bound, ctx.Err()
}

// layouts returns the distinct layouts of the study's partition, each with its index in workers.
func (s *study) layouts(ctx context.Context, protocols []Protocol, workers []int) (layouts []*partition.Layout, points []int, err error) {
	o := s.options
	pilot := runPilot(ctx, s.compiled, o)
	for point, n := range workers {
		first := len(layouts)
		for _, o.Protocol = range protocols {
			o.Workers = n
			layout, err := layoutAfter(pilot, s.compiled, o)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return nil, nil, err
			}
			if !slices.ContainsFunc(layouts[first:], func(l *partition.Layout) bool { return reflect.DeepEqual(l, layout) }) {
				layouts, points = append(layouts, layout), append(points, point)
			}
		}
	}
	return layouts, points, nil
}
