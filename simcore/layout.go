package simcore

import (
	"cmp"
	"context"
	"errors"
	"runtime"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/random"
)

// pilot is what a short sequential run shows of a net.
type pilot struct {
	// fired is by transition, and firings its sum.
	fired   []int64
	firings int64
	// time is how far it got, in time units; if it is complete, the real run fires no more.
	time     float64
	complete bool
	// pending counts the services and timers under way at its end.
	pending int
	// records and calls are what a firing would add to Time Warp's journal.
	records, calls float64
}

func runPilot(ctx context.Context, net *compiled.Net, o Options) pilot {
	const (
		perTransition = 8
		least, most   = 20_000, 1_000_000
		stride        = 4096
	)
	scale, limit := random.ScaleOf(net.Resolution), kernel.End
	if o.Until > 0 {
		limit = kernel.StartOf(scale.Ticks(o.Until))
	}
	k := kernel.NewWorld(net, kernel.Config{Seed: o.Seed}).New()
	var p pilot
	for left := min(max(perTransition*len(net.Transitions), least), most); left > 0 && !p.complete && ctx.Err() == nil; left -= stride {
		p.complete = k.Advance(limit, stride) == 0
	}
	p.fired, p.firings, p.time, p.pending = make([]int64, len(net.Transitions)), k.Executed, scale.Units(k.Now().Time), k.Pending()
	for id := range p.fired {
		p.fired[id] = k.Fired(int32(id))
	}
	if k.KeepJournal(); k.Advance(limit, stride/4) > 0 {
		records, calls := k.JournalSize()
		firings := float64(max(1, k.Executed-p.firings))
		p.records, p.calls = float64(records)/firings, float64(calls)/firings
	}
	return p
}

// layoutFor lays a net out as the options ask. It also returns each transition's firings in the
// pilot run that it went by.
func layoutFor(ctx context.Context, net *compiled.Net, o Options) (*partition.Layout, []int64, error) {
	p := runPilot(ctx, net, o)
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	layout, err := layoutAfter(p, net, o)
	return layout, p.fired, err
}

func layoutAfter(p pilot, net *compiled.Net, o Options) (*partition.Layout, error) {
	layout, err := partition.Make(net, partition.Request{
		Name: o.Partition, Workers: cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), Fired: p.fired, Split: impliedPolicy(o.Protocol) != "",
	})
	if unknown, ok := errors.AsType[*partition.UnknownError](err); ok {
		return nil, &UsageError{unknown.Error()}
	}
	return layout, err
}
