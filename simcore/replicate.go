package simcore

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"tokenwarp/internal/compiled"
)

// replication returns the options of one replication. The first has the seed itself. The others
// are scrambled, so that the replications of seeds 1 and 2 share no run.
func replication(o Options, i int) Options {
	if i > 0 {
		x := o.Seed + uint64(i)*0x9e3779b97f4a7c15
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		o.Seed = x ^ x>>31
	}
	o.Replications = 0
	return o
}

func (s *study) replicate(ctx context.Context, v venue) (*Result, error) {
	start, o := time.Now(), s.options
	g := newGathering(o)
	b := &batch{
		net: s.net, size: o.Replications,
		options: func(run int) Options { return replication(o, run) },
		compile: func(int) (*compiled.Net, error) { return s.compiled, nil },
		ended:   func(out outcome) bool { g.add(out); return g.err == nil },
	}
	if err := b.run(ctx, v, o); err != nil {
		return nil, err
	}
	r, err := g.result()
	if r == nil && err == nil {
		// Nothing came back from the hub. With ctx ended, this gives the first marking.
		return s.under(sequentially(replication(o, 0))).once(ctx)
	}
	if err != nil {
		return nil, err
	}
	r.Run.WallSeconds = time.Since(start).Seconds()
	if v.sequential && o.Protocol != "" && o.Protocol != Sequential {
		r.Run.Notes = append(r.Run.Notes, fmt.Sprintf(
			"each replication ran under seq on a core of its own, which gives the results of %s sooner", o.Protocol))
	}
	s.annotate(r)
	return r, nil
}

// gathering combines replications in the order of their numbers, however they arrive, so that
// neither rounding nor the choice among errors depends on timing.
type gathering struct {
	options Options
	next    int
	early   map[int]outcome
	sum     combination
	// partial is the first of the replications that were interrupted.
	partial *Result
	err     error
}

func newGathering(o Options) *gathering {
	o.Replications = max(1, o.Replications)
	return &gathering{options: o, early: map[int]outcome{}}
}

func (g *gathering) add(out outcome) {
	g.early[out.run] = out
	for out, ok := g.early[g.next]; ok; out, ok = g.early[g.next] {
		g.take(out)
		g.next++
	}
}

func (g *gathering) take(out outcome) {
	delete(g.early, out.run)
	switch {
	case g.err != nil:
	case out.err != nil && out.run > 0:
		g.err = fmt.Errorf("%w (in replication %d, whose seed is %d)", out.err, out.run+1, replication(g.options, out.run).Seed)
	case out.err != nil:
		g.err = out.err
	case out.result.Stopped != StoppedInterrupted:
		g.sum.add(out.result, out.lane)
	case g.partial == nil:
		g.partial = out.result
	}
}

// complete reports whether every replication ran to its end.
func (g *gathering) complete() bool { return g.sum.count == g.options.Replications }

// result combines the replications that ran to their end. If none did, it is a partial one or nil.
func (g *gathering) result() (*Result, error) {
	for _, run := range slices.Sorted(maps.Keys(g.early)) {
		g.take(g.early[run])
	}
	if g.err != nil {
		return nil, g.err
	}
	if g.sum.count == 0 {
		return g.partial, nil
	}
	r := g.sum.result()
	if !g.complete() {
		r.Stopped = StoppedInterrupted
		r.Warnings = append(r.Warnings, fmt.Sprintf("only %d of %d replications ended", g.sum.count, g.options.Replications))
	}
	return r, nil
}
