package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2/widget"

	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// record is one press of Run, as far as it has come. Nothing that it points to changes, so figures
// may read a copy on any goroutine.
type record struct {
	request
	number int
	title  string
	net    *model.Net

	// One of these fills in, by the kind of request.
	comparison *simcore.Comparison
	result     *simcore.Result
	series     *simcore.Series
	// limit says what limited the run of result.
	limit string
	// sampled is the same history again, with some places followed over time.
	sampled *simcore.Result
	// traces has the snapshots of each setup's latest run.
	traces map[simcore.Setup]plots.Trace
	// latest is the last snapshot of any run.
	latest *simcore.Snapshot

	// running is the setup of the run in progress, if that has one, and done of total runs have ended.
	running     simcore.Setup
	done, total int
	ended       bool
	err         error
}

func (r *record) name() string { return fmt.Sprint("#", r.number) }

// suits says whether a record can be laid over another: sweeps share no figure with the rest.
func (r *record) suits(under *record) bool {
	return r.number != under.number && slices.EqualFunc(r.axes, under.axes, func(a, b simcore.Axis) bool { return a.Parameter == b.Parameter })
}

// summary tells a record from the others in a list.
func (r *record) summary() string {
	var parts []string
	switch r.kind {
	case comparing:
		parts = append(convert[string](r.plan.Protocols), r.plan.Partitions...)
	case single:
		parts = []string{string(r.options.Protocol), fmt.Sprint("seed ", r.options.Seed)}
	default:
		for _, axis := range r.axes {
			parts = append(parts, "over "+axis.Parameter)
		}
	}
	var settings []string
	for name, value := range r.options.Set {
		settings = append(settings, name+"="+value)
	}
	slices.Sort(settings)
	return r.name() + " " + strings.Join(slices.Concat(settings, parts, []string{r.title}), ", ")
}

// run is one setup of a record, ended or in progress.
type run struct {
	setup simcore.Setup
	label string
	// result is nil until the run ends, and execution is then as its latest snapshot has it.
	result    *simcore.Result
	execution simcore.Execution
	trace     plots.Trace
	limit     string
}

// runs lists the setups that have something to show, in the order run.
func (r *record) runs() []run {
	var all []run
	add := func(setup simcore.Setup, label string, result *simcore.Result, limit string) {
		one := run{setup: setup, label: label, result: result, trace: r.traces[setup], limit: limit}
		last, seen := one.trace.Last()
		switch {
		case result != nil:
			one.execution = result.Run
		case seen:
			one.execution = simcore.Execution{Protocol: setup.Protocol, Workers: setup.Workers}
			for _, p := range last.Processes {
				one.execution.Processes = append(one.execution.Processes, p.Process)
			}
		default:
			return
		}
		all = append(all, one)
	}
	switch {
	case r.kind == single && r.result != nil:
		add(r.setup(), runLabel(r.result.Run.Protocol, r.result.Run.Workers), r.result, "")
	case r.kind == single:
		add(r.setup(), runLabel(r.options.Protocol, r.options.Workers), nil, "")
	case r.comparison != nil:
		for _, k := range r.comparison.Cases {
			add(k.Setup, plots.Label(r.comparison, k.Setup), k.Result, cmp.Or(k.Error, k.Limit))
		}
		if !slices.ContainsFunc(r.comparison.Cases, func(k simcore.Case) bool { return k.Setup == r.running }) {
			add(r.running, plots.Label(r.comparison, r.running), nil, "")
		}
	}
	return all
}

func runLabel(p simcore.Protocol, workers int) string {
	return plots.Label(&simcore.Comparison{}, simcore.Setup{Protocol: p, Workers: workers})
}

// leading returns the run that says most: the one in progress, or else the fastest on several workers.
func (r *record) leading(runs []run) run {
	var best run
	score := -1.0
	for _, one := range runs {
		if one.setup == r.running && !r.ended {
			return one
		}
		if s := r.score(one.setup); s >= score {
			best, score = one, s
		}
	}
	return best
}

func (r *record) score(s simcore.Setup) float64 {
	if r.comparison == nil || s.Protocol == simcore.Sequential {
		return 0
	}
	i := slices.IndexFunc(r.comparison.Cases, func(k simcore.Case) bool { return k.Setup == s })
	if i < 0 {
		return 0
	}
	if result := r.comparison.Cases[i].Result; result != nil && result.Run.Protocol == simcore.Sequential {
		return 0
	}
	const several = 1e6
	return several*float64(min(s.Workers, 2)) + r.comparison.Cases[i].Speedup
}

// statistics returns the result that holds a run's means: any under its policy will do.
func (r *record) statistics(of run) *simcore.Result {
	if of.result != nil || r.comparison == nil {
		return of.result
	}
	if base := r.comparison.Baseline(of.setup); base != nil {
		return base.Result
	}
	return nil
}

// notice is a line for the user about a record.
type notice struct {
	text string
	// weight is that of a failure, a warning or a plain note.
	weight widget.Importance
}

func (n notice) failure() bool { return n.weight == widget.DangerImportance }

// notices lists the failures of a record, and then its warnings.
func (r *record) notices() []notice {
	var failures, warnings []notice
	seen := map[string]bool{}
	collect := func(prefix string, result *simcore.Result, failure string) {
		if failure != "" {
			failures = append(failures, notice{prefix + failure, widget.DangerImportance})
		}
		if result == nil {
			return
		}
		for _, text := range result.Warnings {
			if text = prefix + text; !seen[text] {
				seen[text] = true
				warnings = append(warnings, notice{text, widget.WarningImportance})
			}
		}
	}
	if r.err != nil {
		collect("", nil, r.err.Error())
	}
	collect("", r.result, "")
	if r.comparison != nil {
		for _, k := range r.comparison.Cases {
			collect(plots.Label(r.comparison, k.Setup)+" failed: ", nil, k.Error)
			collect("", k.Result, "")
		}
	}
	if r.series != nil {
		for _, p := range r.series.Points {
			collect("At "+strings.Join(p.Values, ", ")+": ", p.Result, p.Error)
		}
	}
	return append(failures, warnings...)
}
