package simcore

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// precisionUntil is the default horizon of a run that is meant to end by its stop rule.
const precisionUntil = 1e9

// Run simulates a net, once or as several replications. When ctx ends it returns the results so
// far, marked StoppedInterrupted, and no error. A fault in the net is reported as model.Problems,
// and one in the options as a *UsageError.
func Run(ctx context.Context, net *model.Net, o Options) (*Result, error) {
	s, err := newStudy(net, o)
	if err != nil {
		return nil, err
	}
	if o.Replications > 1 {
		return s.replicate(ctx, spread(o))
	}
	return s.once(ctx)
}

// study is a net compiled for a set of options, whose horizon is filled in.
type study struct {
	net      *model.Net
	compiled *compiled.Net
	options  Options
	warnings model.Problems
	notes    []string
}

func newStudy(net *model.Net, o Options) (*study, error) {
	c, problems, err := compile(net, o)
	if err == nil {
		err = problems.Err()
	}
	if err != nil {
		return nil, err
	}
	s := &study{net: net, compiled: c, options: o, warnings: problems}
	s.chooseHorizon()
	if err := validate(s.options); err != nil {
		return nil, err
	}
	if _, err := requestOf(c, o); err != nil {
		return nil, err
	}
	return s, checkPartitionName(c, o.Partition)
}

// compile keeps faults of the options, its error, apart from those of the net.
func compile(net *model.Net, o Options) (*compiled.Net, model.Problems, error) {
	if err := validate(o); err != nil {
		return nil, nil, err
	}
	if err := checkParameters(net, slices.Sorted(maps.Keys(o.Set))); err != nil {
		return nil, nil, err
	}
	c, problems := compiled.Compile(net, settingsOf(o))
	for _, p := range problems {
		// What has no place in the net comes from the settings.
		if !p.Warning && p.Decl == nil && p.Pos.Line == 0 && len(o.Set)+len(o.Measures)+len(o.DefaultDelay) > 0 {
			return nil, nil, &UsageError{p.Message}
		}
	}
	return c, problems, nil
}

func checkParameters(net *model.Net, names []string) error {
	for _, name := range names {
		if net.Find(model.KindParam, name) != nil {
			continue
		}
		var known []string
		for _, d := range net.All(model.KindParam) {
			known = append(known, d.Name)
		}
		if known == nil {
			return usagef("the net has no parameters, so %q cannot be set", name)
		}
		return usagef("the net has no parameter %q (it has %s)%s", name, listNames(known), lex.Suggest(name, known))
	}
	return nil
}

func (s *study) chooseHorizon() {
	switch o := &s.options; {
	case o.Until > 0:
	case s.compiled.Until > 0:
		o.Until = s.compiled.Until
	case len(o.Precision) > 0:
		o.Until = min(precisionUntil, 1e18*s.compiled.Resolution)
		s.notes = append(s.notes, fmt.Sprintf("no until is given, so the run ends by time %g at the latest", o.Until))
	default:
		o.Until = DefaultUntil
		s.notes = append(s.notes, fmt.Sprintf("no until is given, so the run ends at time %g", o.Until))
	}
}

// under returns the study with other options, which must compile to the same net.
func (s *study) under(o Options) *study {
	other := *s
	other.options = o
	return &other
}

func (s *study) once(ctx context.Context) (*Result, error) {
	r, err := runOnce(ctx, s.net, s.compiled, s.options)
	if err != nil {
		return nil, err
	}
	s.annotate(r)
	return r, nil
}

// annotate adds to a result what was found before the run.
func (s *study) annotate(r *Result) {
	r.Problems = s.warnings
	r.Run.Notes = slices.Concat(s.notes, r.Run.Notes)
}
