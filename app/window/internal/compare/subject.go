package compare

import (
	"slices"

	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// subject is what the figures are of: a record, one of its runs, and the records laid over it.
type subject struct {
	*record
	runs     []run
	focus    run
	overlays []*record
}

// newSubject focuses on the run with a label or, if there is none, on the one that says most.
func newSubject(layers []*record, label string) subject {
	s := subject{record: layers[0], overlays: layers[1:], runs: layers[0].runs()}
	s.focus = s.leading(s.runs)
	if i := slices.IndexFunc(s.runs, func(r run) bool { return r.label == label }); i >= 0 {
		s.focus = s.runs[i]
	}
	return s
}

// layersOf makes a layer of each record that has the data.
func layersOf[T any](s subject, data func(*record, run) *T) []plots.Layer[*T] {
	var layers []plots.Layer[*T]
	for i, r := range append([]*record{s.record}, s.overlays...) {
		focus := s.focus
		if i > 0 {
			focus = s.counterpart(r)
		}
		if d := data(r, focus); d != nil {
			layers = append(layers, plots.Layer[*T]{Name: r.name(), Data: d})
		} else if i == 0 {
			return nil
		}
	}
	return layers
}

// counterpart returns the run of another record that is most like the focus.
func (s subject) counterpart(other *record) run {
	runs := other.runs()
	if i := slices.IndexFunc(runs, func(r run) bool {
		return r.setup.Protocol == s.focus.setup.Protocol && r.setup.Workers == s.focus.setup.Workers
	}); i >= 0 {
		return runs[i]
	}
	return other.leading(runs)
}

func (s subject) comparisons() []plots.Layer[*simcore.Comparison] {
	return layersOf(s, func(r *record, _ run) *simcore.Comparison { return r.comparison })
}

func (s subject) speedup() *plots.Figure {
	return plots.Speedup(s.focus.setup.Grain, s.comparisons()...)
}

func (s subject) grain() *plots.Figure {
	workers := s.focus.setup.Workers
	if s.focus.setup.Protocol == simcore.Sequential {
		workers = 0
	}
	return plots.Grain(workers, s.comparisons()...)
}

// executions returns the runs that pass a test, and the counterparts in the overlays.
func (s subject) executions(keep func(run) bool) []plots.Layer[simcore.Execution] {
	var layers []plots.Layer[simcore.Execution]
	for _, r := range s.runs {
		if keep(r) {
			layers = append(layers, plots.Layer[simcore.Execution]{Name: r.label, Data: r.execution})
		}
	}
	for _, other := range s.overlays {
		if r := s.counterpart(other); r.label != "" {
			layers = append(layers, plots.Layer[simcore.Execution]{Name: other.name() + " " + r.label, Data: r.execution})
		}
	}
	return layers
}

func (s subject) isFocus(r run) bool { return r.setup == s.focus.setup }

func (s subject) sameGrain(r run) bool { return r.setup.Grain == s.focus.setup.Grain }

// isRival says whether a run had the same means as the focus, or is the sequential one.
func (s subject) isRival(r run) bool {
	return s.sameGrain(r) && (r.setup.Workers == s.focus.setup.Workers || r.setup.Protocol == simcore.Sequential)
}

func (s subject) rivals() *plots.Figure { return plots.Profile(s.executions(s.isRival)...) }

func (s subject) profiles() *plots.Figure { return plots.Profile(s.executions(s.sameGrain)...) }

func (s subject) profile() *plots.Figure { return plots.Profile(s.executions(s.isFocus)...) }

func (s subject) messages() *plots.Figure {
	return plots.Messages(s.executions(func(r run) bool { return s.isRival(r) && len(r.execution.Processes) > 1 })...)
}

func (s subject) traces() []plots.Layer[plots.Trace] {
	layers := []plots.Layer[plots.Trace]{{Name: s.focus.label, Data: s.focus.trace}}
	for _, other := range s.overlays {
		r := s.counterpart(other)
		layers = append(layers, plots.Layer[plots.Trace]{Name: other.name() + " " + r.label, Data: r.trace})
	}
	return layers
}

func (s subject) clocks() *plots.Figure { return plots.Timeline(s.traces()...) }

func (s subject) means() *plots.Figure {
	return plots.Means(nil, layersOf(s, (*record).statistics)...)
}

// outcome shows the profile until there are means to show.
func (s subject) outcome() *plots.Figure {
	if s.result == nil {
		return s.profile()
	}
	return s.means()
}

// detailed returns the results that have some detail of places: as asked for, or else as sampled.
func (s subject) detailed(has func(simcore.PlaceResult) bool) []plots.Layer[*simcore.Result] {
	return layersOf(s, func(r *record, of run) *simcore.Result {
		result := r.statistics(of)
		if result != nil && slices.ContainsFunc(result.Places, has) {
			return result
		}
		if result != nil && r.sampled != nil && r.sampled.Run.Conflict == result.Run.Conflict {
			return r.sampled
		}
		return nil
	})
}

func (s subject) markings() *plots.Figure {
	if results := s.detailed(func(p simcore.PlaceResult) bool { return len(p.Transient) > 0 }); results != nil {
		return plots.Transient(results...)
	}
	return plots.Markings(s.options.Transient, s.traces()...)
}

func (s subject) distribution() *plots.Figure {
	return plots.Distribution(s.detailed(func(p simcore.PlaceResult) bool { return len(p.Distribution) > 0 })...)
}

func (s subject) spaceTime(step int) *plots.Figure {
	return plots.SpaceTime(plots.Layer[simcore.Execution]{Name: s.focus.label, Data: s.focus.execution}, step)
}

func (s subject) sweeps() []*plots.Figure {
	return plots.Sweep(layersOf(s, func(r *record, _ run) *simcore.Series { return r.series })...)
}

func (s subject) tables() []plots.Table {
	var tables []plots.Table
	if s.comparison != nil {
		tables = append(tables, plots.ComparisonTable(s.comparison))
	}
	if s.series != nil {
		tables = append(tables, plots.SweepTable(s.series, 40))
	}
	if result := s.statistics(s.focus); result != nil {
		tables = append(tables, plots.ResultTables(result)...)
	}
	if len(s.focus.execution.Processes) > 0 {
		tables = append(tables, plots.ProcessTable(s.focus.execution))
	}
	return tables
}
