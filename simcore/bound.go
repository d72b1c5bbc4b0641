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

const anyPartition = "(any)"

// boundedBy names the partition whose bound holds for a case.
func (e *entry) boundedBy() string {
	if e.Protocol == Auto || e.Protocol == SimBots && !e.study.options.FixedRegions {
		return anyPartition
	}
	return e.Partition
}

// addBounds traces each partition under each conflict policy. A bound is left out if its partition
// cannot be had, or ctx has ended.
func (c *comparer) addBounds(ctx context.Context) {
	workers := slices.Concat(boundWorkers, c.plan.Workers)
	slices.Sort(workers)
	workers = slices.Compact(workers)
	left := slices.DeleteFunc(slices.Clone(c.entries), func(e *entry) bool { return e.first == nil || e.baseline == e })
	for len(left) > 0 {
		e := left[0]
		// Some protocols split clusters and others do not; the bound is to hold for them all.
		var protocols []Protocol
		left = slices.DeleteFunc(left, func(k *entry) bool {
			alike := k.boundedBy() == e.boundedBy() && k.Conflict == e.Conflict
			if alike && !slices.ContainsFunc(protocols, func(p Protocol) bool { return impliedPolicy(p) == impliedPolicy(k.Protocol) }) {
				protocols = append(protocols, k.Protocol)
			}
			return alike
		})
		if bound, err := e.bound(ctx, protocols, workers); err == nil {
			c.bounds = append(c.bounds, bound)
		}
	}
}

func (e *entry) bound(ctx context.Context, protocols []Protocol, workers []int) (Bound, error) {
	bound := Bound{Partition: e.boundedBy(), Conflict: e.Conflict}
	for _, n := range workers {
		bound.Points = append(bound.Points, BoundPoint{Workers: n})
	}
	if bound.Partition == anyPartition {
		finest, err := partition.Make(e.study.compiled, partition.Request{Name: partition.Nodes})
		if err != nil {
			return bound, err
		}
		paths := e.study.trace(ctx, e.first.Time, finest)
		bound.Firings = paths.Firings()
		for i, n := range workers {
			bound.Points[i].Speedup = min(float64(n), paths.Parallelism(0))
		}
		return bound, ctx.Err()
	}
	layouts, points, err := e.study.layouts(ctx, protocols, workers)
	if err != nil {
		return bound, err
	}
	paths := e.study.trace(ctx, e.first.Time, layouts...)
	bound.Firings = paths.Firings()
	for i, point := range points {
		bound.Points[point].Speedup = max(bound.Points[point].Speedup, paths.Speedup(i))
	}
	return bound, ctx.Err()
}

// trace replays the sequential run up to a time, and follows its critical path under each layout.
func (s *study) trace(ctx context.Context, until float64, layouts ...*partition.Layout) *critical.Paths {
	paths := critical.New(s.compiled, layouts)
	world := kernel.NewWorld(s.compiled, kernel.Config{Seed: s.options.Seed, Observer: paths})
	k, end := world.New(), kernel.StartOf(world.Scale.Ticks(until)+1)
	for ctx.Err() == nil && k.Next().Before(end) {
		k.Advance(end, 1<<14)
	}
	return paths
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
