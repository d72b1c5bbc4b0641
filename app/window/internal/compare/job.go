package compare

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// mostWatchedNodes is the size of net above which snapshots carry no markings: they would cost
// more than the run, and the drawing could not show them.
const mostWatchedNodes = 50_000

// job carries out a request off the UI goroutine, and keeps its record.
type job struct {
	nodes int
	// show asks the UI goroutine to look at the record again, and at its figures too if whole.
	show  func(whole bool)
	pacer *pacer

	mu     sync.Mutex
	record record
	// fresh says that the record has changed since it was last copied, and restart that the next
	// snapshot is the first of a run.
	fresh, restart bool
}

func (j *job) update(change func(*record)) {
	j.mu.Lock()
	defer j.mu.Unlock()
	change(&j.record)
	j.fresh = true
}

// copy returns the record as it stands.
func (j *job) copy() *record {
	j.mu.Lock()
	defer j.mu.Unlock()
	r := j.record
	r.traces, j.fresh = maps.Clone(r.traces), false
	return &r
}

func (j *job) run(ctx context.Context) error {
	sleep(ctx, j.pacer.settling)
	r := j.copy()
	watching, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer stop()
	if r.watch {
		watcher.Go(func() { j.watch(watching) })
	}
	o := r.options
	if r.kind != sweeping {
		o.Messages = recordedMessages
		if r.watch {
			o.OnSnapshot, o.Markings = j.snapshot, j.nodes <= mostWatchedNodes
		}
	}
	switch r.kind {
	case comparing:
		return j.compare(ctx, r, o)
	case single:
		j.update(func(r *record) { r.running = r.setup() })
		result, err := simcore.Run(ctx, r.net, o)
		limit := limitOf(ctx, r.net, o, result)
		j.update(func(r *record) { r.result, r.limit = result, limit })
		j.sample(ctx, r, result)
		return err
	default:
		series, err := simcore.Sweep(ctx, r.net, o, simcore.SweepPlan{Axes: r.axes, OnProgress: func(p simcore.SweepProgress) {
			j.update(func(r *record) { r.series, r.done, r.total = p.Series, p.Done, p.Total })
		}})
		j.update(func(r *record) { r.series = cmp.Or(series, r.series) })
		return err
	}
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// limitOf says what limited a run on workers.
func limitOf(ctx context.Context, net *model.Net, o simcore.Options, result *simcore.Result) string {
	if result == nil || result.Run.Protocol == simcore.Sequential {
		return ""
	}
	var cuts *simcore.Partitioning
	o.Protocol, o.Partition, o.Workers = result.Run.Protocol, result.Run.Partition, result.Run.Workers
	if summary, err := simcore.Check(ctx, net, o); err == nil {
		cuts = summary.Partition
	}
	return result.Run.Limit(cuts)
}

func (j *job) compare(ctx context.Context, r *record, o simcore.Options) error {
	if o.Until == 0 && len(o.Precision) == 0 {
		var err error
		if o.Until, err = suitableHorizon(ctx, r.net, o, slices.Max(append(slices.Clone(r.plan.Grains), 0))); err != nil {
			return err
		}
	}
	plan := r.plan
	plan.OnProgress = func(p simcore.CompareProgress) {
		j.update(func(r *record) {
			r.comparison, r.running, r.done, r.total = p.Comparison, p.Running, p.Done, p.Total
			j.restart = true
		})
		// Figures are painted between runs, while no clock is running.
		j.show(true)
		sleep(ctx, j.pacer.pause())
	}
	c, err := simcore.Compare(ctx, r.net, o, plan)
	if c != nil {
		j.update(func(r *record) { r.comparison = c })
		if len(c.Cases) > 0 {
			j.sample(ctx, r, c.Cases[0].Result)
		}
	}
	return err
}

func (j *job) snapshot(s simcore.Snapshot) {
	j.update(func(r *record) {
		trace := r.traces[r.running]
		// Replications start their clocks anew.
		if last, seen := trace.Last(); j.restart || seen && s.WallSeconds < last.WallSeconds {
			trace, j.restart = plots.Trace{}, false
		}
		trace.Add(s)
		r.traces[r.running], r.latest = trace, &s
	})
}

// sample runs a short history again to follow its fullest places, which a short run's few snapshots
// cannot, and which would have slowed the timed runs.
func (j *job) sample(ctx context.Context, r *record, result *simcore.Result) {
	const mostSampled, mostPlaces = 3_000_000, 6
	if result == nil || result.Firings > mostSampled || result.Stopped == simcore.StoppedInterrupted {
		return
	}
	places := slices.Clone(result.Places)
	slices.SortStableFunc(places, func(a, b simcore.PlaceResult) int { return cmp.Compare(b.Max, a.Max) })
	var names []string
	for _, p := range places[:min(len(places), mostPlaces)] {
		names = append(names, p.Name)
	}
	asked := r.options
	sampled, err := simcore.Run(ctx, r.net, simcore.Options{
		Until: result.Time, Warmup: asked.Warmup, Seed: asked.Seed, Set: asked.Set, Conflict: result.Run.Conflict, DefaultDelay: asked.DefaultDelay,
		Replications: asked.Replications, Confidence: asked.Confidence, Samples: asked.Samples,
		Transient: names, Distributions: names[:min(len(names), 3)],
	})
	if err == nil && sampled.Stopped != simcore.StoppedInterrupted {
		j.update(func(r *record) { r.sampled = sampled })
	}
}

// watch shows the record whenever it has changed and the pacer allows.
func (j *job) watch(ctx context.Context) {
	shown, figures := time.Now(), time.Now()
	ticker := time.NewTicker(shortestFrame / 2)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		j.mu.Lock()
		fresh, load := j.fresh, j.record.load()
		j.mu.Unlock()
		j.pacer.observe(load)
		if interval := j.pacer.interval(load); fresh && time.Since(shown) >= interval {
			whole := time.Since(figures) >= max(3*interval, figureInterval)
			if shown = time.Now(); whole {
				figures = shown
			}
			j.pacer.frame()
			j.show(whole)
		}
	}
}

// load says what the run in progress asks of this machine.
func (r *record) load() load {
	cores := runtime.NumCPU()
	workers := cmp.Or(r.running.Workers, cores)
	switch {
	case r.kind == sweeping || r.options.Replications > 1:
		return load{crowded: r.options.Hub == "" && cmp.Or(r.options.Workers, cores) >= cores}
	case r.running.Protocol == simcore.Sequential || r.running.Protocol == "":
		return load{crowded: cores == 1}
	default:
		return load{crowded: workers >= cores && r.options.Hub == "", elsewhere: r.running.Protocol != simcore.Auto && workers > 1}
	}
}
