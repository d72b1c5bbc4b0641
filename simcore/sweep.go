package simcore

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
)

// Sweep runs a net for each value of one or two parameters. Every point has the same seed, so each
// equals a Run with those values set. A point that fails does not end the sweep; Sweep fails if all
// do. When ctx ends it returns the points that are complete.
func Sweep(ctx context.Context, net *model.Net, o Options, plan SweepPlan) (*Series, error) {
	if err := errors.Join(validate(o), plan.validate(net, o)); err != nil {
		return nil, err
	}
	s := newSweeper(net, o, plan)
	first, err := s.points[0].study()
	if usage, ok := errors.AsType[*UsageError](err); ok {
		return nil, usage
	}
	if err == nil {
		s.series.Recipe.Until, s.series.Problems, s.series.Notes = first.options.Until, first.warnings, first.notes
		o.Until = first.options.Until
	}
	v := spread(o)
	if o.Replications <= 1 && o.Hub == "" && o.Protocol != "" && o.Protocol != Sequential {
		v = venue{lanes: 1}
	}
	s.tell(true)
	b := &batch{net: net, size: s.total(), options: s.optionsOf, compile: s.compile, ended: s.ended}
	if v.queued {
		// The workers compile each point, and find its horizon.
		b.options = func(run int) Options { return replication(s.points[run/s.each].options, run%s.each) }
	}
	if err := b.run(ctx, v, o); err != nil {
		return nil, err
	}
	s.tell(true)
	series := s.view()
	series.Interrupted = len(series.Points) < len(s.points)
	if !series.Interrupted && !slices.ContainsFunc(series.Points, func(p Point) bool { return p.Result != nil }) {
		return nil, fmt.Errorf("%w (at %s)", s.points[0].gathering.err, series.label(series.Points[0]))
	}
	return series, nil
}

func (plan SweepPlan) validate(net *model.Net, o Options) error {
	if len(plan.Axes) < 1 || len(plan.Axes) > 2 {
		return usagef("a sweep varies one or two parameters, not %d", len(plan.Axes))
	}
	points := 1
	for i, axis := range plan.Axes {
		if err := checkParameters(net, []string{axis.Parameter}); err != nil {
			return err
		}
		if len(axis.Values) == 0 {
			return usagef("the sweep gives no value for %s", axis.Parameter)
		}
		if _, set := o.Set[axis.Parameter]; set || i > 0 && axis.Parameter == plan.Axes[0].Parameter {
			return usagef("%s is given values twice", axis.Parameter)
		}
		points *= len(axis.Values)
	}
	if points > maxPoints || points*o.Replications > maxReplications {
		return usagef("a sweep has at most %d points and %d runs", maxPoints, maxReplications)
	}
	return nil
}

// label names a point by its values.
func (s *Series) label(p Point) string {
	settings := make([]string, len(s.Axes))
	for i, axis := range s.Axes {
		settings[i] = axis.Parameter + "=" + p.Values[i]
	}
	return strings.Join(settings, ", ")
}

type sweeper struct {
	plan   SweepPlan
	series Series
	points []*sweepPoint
	// each is the number of runs at a point, and done that of runs ended.
	each, done int
	told       time.Time
}

type sweepPoint struct {
	Point
	options Options
	// study compiles the point when its first run starts, and is dropped after its last.
	study     func() (*study, error)
	gathering *gathering
	ended     int
}

func newSweeper(net *model.Net, o Options, plan SweepPlan) *sweeper {
	s := &sweeper{plan: plan, each: max(1, o.Replications)}
	s.series = Series{Recipe: newRecipe(net, o, sweepCommand(net, o, plan)), Axes: plan.Axes}
	combinations := [][]string{nil}
	for _, axis := range plan.Axes {
		var longer [][]string
		for _, values := range combinations {
			for _, value := range axis.Values {
				longer = append(longer, append(slices.Clip(values), value))
			}
		}
		combinations = longer
	}
	for _, values := range combinations {
		p := &sweepPoint{Point: Point{Values: values}, options: o, gathering: newGathering(o)}
		p.options.Set = map[string]string{}
		maps.Copy(p.options.Set, o.Set)
		for i, axis := range plan.Axes {
			p.options.Set[axis.Parameter] = values[i]
		}
		p.study = sync.OnceValues(func() (*study, error) { return newStudy(net, p.options) })
		s.points = append(s.points, p)
	}
	return s
}

func (s *sweeper) total() int { return len(s.points) * s.each }

func (s *sweeper) optionsOf(run int) Options {
	p := s.points[run/s.each]
	if study, err := p.study(); err == nil {
		return replication(study.options, run%s.each)
	}
	return p.options
}

func (s *sweeper) compile(run int) (*compiled.Net, error) {
	study, err := s.points[run/s.each].study()
	if err != nil {
		return nil, err
	}
	return study.compiled, nil
}

func (s *sweeper) ended(out outcome) bool {
	p := s.points[out.run/s.each]
	out.run %= s.each
	p.gathering.add(out)
	s.done++
	if p.ended++; p.ended == s.each {
		p.study = nil
		if result, err := p.gathering.result(); err != nil {
			p.Error = err.Error()
		} else if p.gathering.complete() {
			p.Result, p.gathering = result, nil
		}
	}
	s.tell(false)
	return true
}

func (s *sweeper) view() *Series {
	series := s.series
	for _, p := range s.points {
		if p.Result != nil || p.Error != "" {
			series.Points = append(series.Points, p.Point)
		}
	}
	return &series
}

func (s *sweeper) tell(always bool) {
	if s.plan.OnProgress != nil && (always || time.Since(s.told) > 50*time.Millisecond) {
		s.plan.OnProgress(SweepProgress{Done: s.done, Total: s.total(), Series: s.view()})
		s.told = time.Now()
	}
}
