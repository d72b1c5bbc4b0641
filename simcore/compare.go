package simcore

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"tokenwarp/model"
	"tokenwarp/simcore/internal/partition"
)

const (
	defaultRepeats = 3
	maxRepeats     = 1000
)

// Compare times a net under each setup of a plan, and checks it against the sequential run with
// the same conflict policy and grain. Runs are made one at a time, and every case once before any
// is repeated, so that a busy spell of the machine does not fall on one case alone. A case that
// fails does not end the comparison, but a sequential run that fails does. When ctx ends, Compare
// returns what it has measured.
func Compare(ctx context.Context, net *model.Net, o Options, plan ComparePlan) (*Comparison, error) {
	if err := within("repeats", plan.Repeats, maxRepeats); err != nil {
		return nil, err
	}
	c := &comparer{plan: plan.withDefaults(o)}
	if err := c.list(net, o); err != nil {
		return nil, err
	}
	first := c.entries[0].study
	o.Until = first.options.Until
	c.recipe = newRecipe(net, o, compareCommand(net, o, c.plan))
	c.warnings, c.notes = first.warnings, first.notes
	for repeat := range c.plan.Repeats {
		for _, e := range c.entries {
			if err := c.measure(ctx, e); err != nil {
				return nil, err
			}
		}
		if repeat == 0 {
			c.addBounds(ctx)
		}
	}
	c.tell(Setup{})
	return c.view(), nil
}

func (plan ComparePlan) withDefaults(o Options) ComparePlan {
	if len(plan.Protocols) == 0 {
		plan.Protocols = []Protocol{NullMessages, TimeWarp, Synchronous}
	}
	if len(plan.Partitions) == 0 {
		plan.Partitions = []string{cmp.Or(o.Partition, partition.Auto)}
	}
	if len(plan.Workers) == 0 {
		cores := max(2, runtime.GOMAXPROCS(0))
		for n := 1; n < cores; n *= 2 {
			plan.Workers = append(plan.Workers, n)
		}
		plan.Workers = append(plan.Workers, cores)
	}
	if len(plan.Grains) == 0 {
		plan.Grains = []time.Duration{o.Grain}
	}
	plan.Repeats = cmp.Or(plan.Repeats, defaultRepeats)
	return plan
}

type comparer struct {
	plan        ComparePlan
	recipe      Recipe
	warnings    model.Problems
	notes       []string
	entries     []*entry
	bounds      []Bound
	done        int
	interrupted bool
}

// entry is a case in the making.
type entry struct {
	Setup
	study    *study
	baseline *entry
	// first is the result of the first repeat; the others differ only in how they ran.
	first *Result
	runs  []Timing
	// tightest is the arc between workers with the least lookahead, if there is one.
	tightest *Cut
	err      error
}

// list makes the entries, each sequential one before those that are set against it.
func (c *comparer) list(net *model.Net, o Options) error {
	if slices.Min(c.plan.Workers) < 1 {
		return usagef("the number of workers must be at least 1, not %d", slices.Min(c.plan.Workers))
	}
	studies := map[string]*study{}
	for _, grain := range c.plan.Grains {
		for _, protocol := range c.plan.Protocols {
			o.Protocol, o.Grain, o.Partition = protocol, grain, ""
			if err := validate(o); err != nil {
				return err
			}
			policy := string(settingsOf(o).Conflict)
			if studies[policy] == nil {
				s, err := newStudy(net, o)
				if err != nil {
					return err
				}
				studies[policy] = s
			}
			if err := c.listProtocol(studies[policy], o); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *comparer) listProtocol(s *study, o Options) error {
	o.Until = s.options.Until
	alone := sequentially(o)
	alone.Workers = 1
	baseline := c.enter(s.under(alone), nil)
	if o.Protocol == Sequential {
		return nil
	}
	for _, o.Partition = range c.plan.Partitions {
		for _, o.Workers = range c.plan.Workers {
			if err := cmp.Or(validate(o), checkPartitionName(s.compiled, o.Partition)); err != nil {
				return err
			}
			c.enter(s.under(o), baseline)
		}
	}
	return nil
}

// enter returns the entry for a study, which it adds unless there is one.
func (c *comparer) enter(s *study, baseline *entry) *entry {
	o := s.options
	setup := Setup{o.Protocol, o.Partition, o.Workers, o.Grain, string(s.compiled.Conflict)}
	if i := slices.IndexFunc(c.entries, func(e *entry) bool { return e.Setup == setup }); i >= 0 {
		return c.entries[i]
	}
	e := &entry{Setup: setup, study: s}
	e.baseline = cmp.Or(baseline, e)
	c.entries = append(c.entries, e)
	return e
}

// measure makes one run of an entry. Its error ends the comparison.
func (c *comparer) measure(ctx context.Context, e *entry) error {
	if c.interrupted = c.interrupted || ctx.Err() != nil; c.interrupted {
		return nil
	}
	defer func() { c.done++ }()
	if e.err != nil {
		return nil
	}
	c.tell(e.Setup)
	// The garbage of one run is not to be charged to the next.
	runtime.GC()
	result, err := e.study.timed(ctx)
	_, usage := errors.AsType[*UsageError](err)
	switch {
	case err != nil && ctx.Err() != nil, err == nil && result.Stopped == StoppedInterrupted:
		c.interrupted = true
	case err != nil && (usage || e.baseline == e):
		return err
	case err != nil:
		e.err = err
	default:
		e.runs = append(e.runs, Timing{Digest: result.Digest, Firings: result.Firings, Run: result.Run})
		if e.first == nil {
			e.first = result
			e.findTightest(ctx)
		}
	}
	return nil
}

// timed runs a study under its own protocol, even if it has replications.
func (s *study) timed(ctx context.Context) (*Result, error) {
	if s.options.Replications > 1 {
		return s.replicate(ctx, venue{lanes: 1})
	}
	return s.once(ctx)
}

func (c *comparer) tell(running Setup) {
	if c.plan.OnProgress != nil {
		c.plan.OnProgress(CompareProgress{c.done, len(c.entries) * c.plan.Repeats, running, c.view()})
	}
}

// view returns the comparison so far. Later runs change nothing in it.
func (c *comparer) view() *Comparison {
	view := &Comparison{
		Recipe: c.recipe, Bounds: slices.Clone(c.bounds), Agree: true, Interrupted: c.interrupted,
		Problems: c.warnings, Notes: c.notes,
	}
	for _, e := range c.entries {
		if len(e.runs) == 0 && e.err == nil {
			continue
		}
		k := e.asCase()
		if k.Result != nil && e.baseline != e {
			k.Limit = c.diagnose(e, &k).limit()
		}
		view.Agree = view.Agree && (k.Agrees || len(k.Runs) == 0)
		view.Cases = append(view.Cases, k)
	}
	view.Verdict = verdict(view)
	return view
}

func (e *entry) asCase() Case {
	k := Case{Setup: e.Setup, Runs: slices.Clone(e.runs), Agrees: len(e.runs) > 0}
	if e.err != nil {
		k.Error = e.err.Error()
	}
	if len(e.runs) == 0 {
		return k
	}
	_, sequential := median(e.baseline.runs)
	for i := range k.Runs {
		run := &k.Runs[i]
		run.Speedup = sequential / max(run.Run.WallSeconds, 1e-9)
		k.Agrees = k.Agrees && run.Digest == e.baseline.first.Digest
	}
	result := *e.first
	result.Run, k.WallSeconds = median(e.runs)
	k.Result, k.Speedup = &result, sequential/max(k.WallSeconds, 1e-9)
	return k
}

// median returns the middle run, and the median wall time.
func median(runs []Timing) (Execution, float64) {
	sorted := slices.SortedFunc(slices.Values(runs), func(a, b Timing) int {
		return cmp.Compare(a.Run.WallSeconds, b.Run.WallSeconds)
	})
	low, high := sorted[(len(runs)-1)/2].Run, sorted[len(runs)/2].Run
	return low, (low.WallSeconds + high.WallSeconds) / 2
}
