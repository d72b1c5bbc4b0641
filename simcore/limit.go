package simcore

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"
)

// costlyMessage is the work per message, in seconds, below which exchanging it is what a run waits for.
const costlyMessage = 10e-6

// diagnosis is what is known of a parallel case, from which its limit is named.
type diagnosis struct {
	run Execution
	// asked is the number of workers asked for; cores is 0 if they are on other machines.
	asked, cores int
	// sequential is the wall time of the sequential run.
	sequential, speedup float64
	// bound is the critical-path bound, or 0 while it is unknown.
	bound    float64
	tightest *Cut
}

func (c *comparer) diagnose(e *entry, k *Case) diagnosis {
	d := diagnosis{run: k.Result.Run, asked: e.Workers, speedup: k.Speedup, tightest: e.tightest}
	_, d.sequential = median(e.baseline.runs)
	if e.study.options.Hub == "" {
		d.cores = c.recipe.Cores
	}
	for _, bound := range c.bounds {
		i := slices.IndexFunc(bound.Points, func(p BoundPoint) bool { return p.Workers == e.Workers })
		if i >= 0 && bound.Partition == e.boundedBy() && bound.Conflict == e.Conflict {
			d.bound = bound.Points[i].Speedup
		}
	}
	return d
}

// Limit says in one sentence what limited a parallel run, or is "" for a sequential one. The
// partitioning, from Check, lets it name an arc; it may be nil. With no sequential run to set it
// against, the time of the firings that were kept stands in for one.
func (e Execution) Limit(p *Partitioning) string {
	if e.Protocol == Sequential || len(e.Processes) == 0 {
		return ""
	}
	d := diagnosis{run: e, asked: e.Workers}
	if e.Transport != "nats" {
		d.cores = runtime.GOMAXPROCS(0)
	}
	if p != nil {
		d.tightest = p.tightest()
	}
	for _, process := range e.Processes {
		n := process.Counts
		d.sequential += process.Seconds.Event * float64(n.Events-n.Undone) / float64(max(n.Events, 1))
	}
	d.speedup = d.sequential / max(e.WallSeconds, 1e-9)
	return d.limit()
}

func (e *entry) findTightest(ctx context.Context) {
	if e.first.Run.Workers < 2 {
		return
	}
	if p, err := e.study.partitioning(ctx); err == nil {
		e.tightest = p.tightest()
	}
}

// tightest returns the busiest of the arcs between workers that have the least lookahead, or nil.
func (p *Partitioning) tightest() *Cut {
	cuts := slices.DeleteFunc(slices.Clone(p.Cuts), func(c Cut) bool { return p.Parts[c.FromPart].Worker == p.Parts[c.ToPart].Worker })
	if len(cuts) == 0 {
		return nil
	}
	promise := func(c Cut) float64 {
		if c.Room {
			return 0
		}
		return c.Lookahead
	}
	return new(slices.MinFunc(cuts, func(a, b Cut) int {
		return cmp.Or(cmp.Compare(promise(a), promise(b)), cmp.Compare(b.Traffic, a.Traffic))
	}))
}

// limit says in one sentence what held the run back.
func (d diagnosis) limit() string {
	workers := d.run.Workers
	switch {
	case d.run.Protocol == Sequential:
		return "The run stayed sequential, because no split of the net was expected to be faster."
	case d.cores > 0 && workers > d.cores:
		return fmt.Sprintf("More workers than cores: %d workers took turns on %s.", workers, count(d.cores, "core"))
	case d.asked == 1:
		return "One worker does nothing in parallel, so this shows what the protocol itself costs."
	case workers < d.asked && d.speedup >= 0.7*float64(workers), workers == 1:
		return fmt.Sprintf("Too few parts: the partition has work for only %d of the %d workers.", workers, d.asked)
	case d.speedup >= 0.85*float64(workers):
		return fmt.Sprintf("Little held it back: the %d workers were %s efficient.", workers, percent(d.speedup/float64(workers)))
	}
	return slices.MaxFunc(d.losses(), func(a, b loss) int { return cmp.Compare(a.share, b.share) }).sentence
}

// loss is a share of the workers' time that went on something other than useful firings.
type loss struct {
	share    float64
	sentence string
}

func (d diagnosis) losses() []loss {
	var total Process
	kept := map[int]float64{}
	for _, p := range d.run.Processes {
		total.add(p)
		kept[p.Worker] += float64(p.Counts.Events - p.Counts.Undone)
	}
	var busiest float64
	for _, firings := range kept {
		busiest = max(busiest, firings)
	}
	s, n := total.Seconds, total.Counts
	workers, wall := float64(d.run.Workers), max(d.run.WallSeconds, 1e-9)
	events, firings := float64(max(n.Events, 1)), float64(max(n.Events-n.Undone, 1))
	undone := float64(n.Undone) / events

	starting := d.run.StartSeconds / wall
	// With uneven load, the others are idle for as long as the busiest has more to do.
	uneven := max(0, busiest/firings-1/workers) * d.sequential / wall
	redone := (s.Rollback + undone*(s.Event+s.Checkpoint+s.Send+s.Receive)) / (workers * wall)
	rest := 1 - d.speedup/workers - starting - uneven - redone
	return []loss{
		{starting, fmt.Sprintf("Too little work: starting the workers took %s, and all the firings %s.",
			duration(d.run.StartSeconds), duration(d.sequential))},
		{uneven, fmt.Sprintf("Uneven load: one of the %d workers made %s of the firings.", d.run.Workers, percent(busiest/firings))},
		{redone, fmt.Sprintf("Rollbacks: %s of the firings were undone, in %s.", percent(undone), count(int(n.Rollbacks), "rollback"))},
		{rest, d.coordination(total)},
	}
}

// coordination explains time spent on messages, and on waiting for them.
func (d diagnosis) coordination(total Process) string {
	n, arc := total.Counts, d.tightest
	messages := n.Positive + n.Null + n.Negative + n.Control
	work := d.sequential / float64(max(messages, 1))
	conservative := !slices.Contains([]Protocol{TimeWarp, TimeWarpAggressive, Synchronous}, d.run.Protocol)
	// Where tokens alone would leave too little work between messages, lookahead would not help.
	coarse := d.sequential/float64(max(n.Positive, 1)) >= costlyMessage/5
	switch {
	case conservative && arc != nil && arc.Lookahead == 0 && (coarse || n.Null+n.Control > n.Positive):
		return fmt.Sprintf("No lookahead on the arc %s → %s, so the workers waited for each other at every step.", arc.From, arc.To)
	case conservative && arc != nil && arc.Room && (coarse || n.Null+n.Control > n.Positive):
		return fmt.Sprintf("No lookahead for the room that flows back along the arc %s → %s, so the workers waited for each other.", arc.From, arc.To)
	case messages > 0 && work < costlyMessage:
		return fmt.Sprintf("Too little work per message: %s of firings for each of %s.", duration(work), count(int(messages), "message"))
	case d.bound > 0 && d.speedup >= 0.75*d.bound:
		return fmt.Sprintf("The net's own order: its chains of dependent firings allow a speedup of at most %.2f with this partition.", d.bound)
	case d.run.Protocol == Synchronous:
		return "Too little work per step: few firings share a moment, so the workers mostly waited at the barrier."
	case conservative && arc != nil:
		return fmt.Sprintf("Short lookahead: the arc %s → %s promises a delay of only about %.3g, so the workers often waited.", arc.From, arc.To, arc.Lookahead)
	case n.Undone > n.Events/20:
		return fmt.Sprintf("Rollbacks: %s of the firings were undone.", percent(float64(n.Undone)/float64(n.Events)))
	default:
		return fmt.Sprintf("The protocol's own cost: the workers spent only %s of their time on the sequential run's work.",
			percent(d.speedup/float64(d.run.Workers)))
	}
}

// verdict names the fastest parallel case, and what limited it.
func verdict(c *Comparison) string {
	var best *Case
	for i := range c.Cases {
		k := &c.Cases[i]
		if len(k.Runs) > 0 && !k.Agrees {
			return fmt.Sprintf("%s did not give the sequential run's digest, so its results cannot be trusted.", k.Setup)
		}
		// What a case that stayed sequential gains on the sequential run is noise.
		if k.Limit == "" || stayedSequential(k) {
			continue
		}
		if best == nil || cmp.Or(cmp.Compare(min(k.Workers, 2), min(best.Workers, 2)), cmp.Compare(k.Speedup, best.Speedup)) > 0 {
			best = k
		}
	}
	switch {
	case best == nil && slices.ContainsFunc(c.Cases, func(k Case) bool { return k.Protocol == Auto && stayedSequential(&k) }):
		return "The sequential run is the one to use: auto chose it, because no split of the net was expected to be faster."
	case best == nil:
		return ""
	case best.Speedup > 1.05:
		return fmt.Sprintf("Fastest: %s, at %.2f times the sequential speed. %s", best.Setup, best.Speedup, best.Limit)
	default:
		return fmt.Sprintf("The sequential run is the one to use; the best of the rest was %s, at %#.2g times its speed. %s", best.Setup, best.Speedup, best.Limit)
	}
}

func stayedSequential(k *Case) bool { return k.Result != nil && k.Result.Run.Protocol == Sequential }

// String describes a setup in a few words, such as "cmb on 2 workers (partition halves)".
func (s Setup) String() string {
	text := string(s.Protocol)
	if s.Protocol != Sequential {
		text += " on " + count(s.Workers, "worker")
	}
	var details []string
	if s.Partition != "" && s.Partition != "auto" {
		details = append(details, "partition "+s.Partition)
	}
	if s.Grain > 0 {
		details = append(details, "grain "+s.Grain.String())
	}
	if details != nil {
		text += " (" + strings.Join(details, ", ") + ")"
	}
	return text
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// duration gives seconds to two digits.
func duration(seconds float64) string {
	d, unit := time.Duration(seconds*1e9), time.Duration(1)
	for d/unit >= 100 {
		unit *= 10
	}
	return d.Round(unit).String()
}
