package simcore

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/partition"
)

// The costs that Auto reckons with, in seconds. They only have to tell a gain from a loss.
const (
	firingCost  = 50e-9
	messageCost = 150e-9
	// recordCost and callCost are those of an entry in Time Warp's journal.
	recordCost, callCost = 6e-9, 120e-9
	// startCost and nodeCost make up the time to start workers and give them a net.
	startCost, nodeCost = 30e-3, 6e-6
	// worthwhile is the least expected speedup for which Auto leaves the sequential run.
	worthwhile = 1.15
)

const tooShort = "auto chose seq: about %.2g firings are over before workers would pay for their start"

// roundTrip is the time for an answer from another worker.
func roundTrip(o Options) float64 {
	switch {
	case o.Hub != "":
		return 200e-6
	case o.Transport == Sockets || runtime.GOOS != "linux":
		return 50e-6
	}
	return 3e-6
}

// chooseProtocol replaces Auto by the protocol that a pilot run suggests, and says why. It returns
// the layout that it reckoned with, if the choice is not Sequential.
func (a *attempt) chooseProtocol(ctx context.Context) (*partition.Layout, error) {
	o := &a.options
	o.Protocol = Sequential
	if o.Hub == "" {
		o.Workers = min(cmp.Or(o.Workers, math.MaxInt), runtime.GOMAXPROCS(0))
	} else if err := a.recruit(ctx); err != nil {
		return nil, err
	}
	layout, err := a.weighProtocols(ctx)
	if o.Protocol == Sequential {
		a.dismiss()
	}
	return layout, err
}

func (a *attempt) weighProtocols(ctx context.Context) (*partition.Layout, error) {
	o := &a.options
	switch {
	case o.Workers < 2:
		a.note("auto chose seq: there is only one worker or core")
		return nil, nil
	case len(a.net.Clusters) < 2:
		a.note("auto chose seq: the net is a single cluster, which cannot be split")
		return nil, nil
	}
	p := runPilot(ctx, a.net, *o)
	f := forecast{firing: firingCost + o.Grain.Seconds(), trip: roundTrip(*o), firings: float64(p.firings), pending: float64(p.pending)}
	f.journal = p.records*recordCost + p.calls*callCost
	if p.time > 0 {
		f.rate = f.firings / p.time
	}
	if !p.complete {
		f.firings = max(f.firings, f.rate*o.Until)
	}
	f.start = startCost + nodeCost*float64(len(a.net.Places)+len(a.net.Transitions))
	if f.speedup(f.firing/float64(o.Workers)) < worthwhile {
		a.note(tooShort, f.firings)
		return nil, nil
	}
	layout, err := layoutAfter(p, a.net, *o)
	if err != nil {
		return nil, err
	}
	f.measure(a.net, layout, p.fired)
	a.decide(&f)
	return layout, nil
}

func (a *attempt) decide(f *forecast) {
	conservative, optimistic := f.speedup(f.conservative()), f.speedup(f.optimistic())
	switch {
	case max(conservative, optimistic) < worthwhile:
		a.explainSequential(f)
	case f.traffic == 0:
		a.options.Protocol = NullMessages
		a.note("auto chose cmb: the parts hardly exchange a token")
	case conservative >= optimistic:
		a.options.Protocol = NullMessages
		a.note("auto chose cmb: the cut's lookahead of %.3g lets about %.0f firings run between messages", f.lookahead, f.lookahead*f.rate)
	default:
		a.options.Protocol = TimeWarp
		a.note("auto chose tw: the cut has too little lookahead for cmb, but only %.2g%% of firings cross it", 100*f.traffic)
	}
}

// explainSequential says why no protocol is expected to gain.
func (a *attempt) explainSequential(f *forecast) {
	switch {
	case f.load*worthwhile > 1:
		a.note("auto chose seq: at best, one worker would have %.0f%% of the firings", 100*f.load)
	case f.firing > worthwhile*min(f.conservative(), f.optimistic()):
		a.note(tooShort, f.firings)
	case f.traffic < 0.05:
		a.note("auto chose seq: the cut has too little lookahead for cmb, and tw would lose its gain to saving and undoing")
	default:
		a.note("auto chose seq: the net is too small to split, as a message would cross for every %.2g firings", 1/f.traffic)
	}
}

// forecast estimates the seconds that each protocol takes for one firing of the net.
type forecast struct {
	firing, journal, trip, start float64
	// firings is the number in the whole run, rate that in a time unit, and pending how many are
	// under way at once.
	firings, rate, pending float64
	// load is the busiest worker's share of the firings, and traffic the messages for each.
	workers, load, traffic, lookahead float64
	// erratic is set if the lookahead rests on delays drawn ahead, and not on a least delay.
	erratic bool
}

func (f *forecast) measure(net *compiled.Net, layout *partition.Layout, fired []int64) {
	d := partition.Describe(net, layout, fired)
	loads := make([]float64, layout.Workers)
	for i, part := range layout.Parts {
		loads[part.Worker] += d.Loads[i]
		f.load = max(f.load, loads[part.Worker])
	}
	// The least of many delays drawn ahead is far below the typical one.
	least, frequency := math.Inf(1), 0.0
	for _, cut := range d.Cuts {
		f.traffic += cut.Traffic
		least, frequency = min(least, cut.Lookahead.Least), frequency+1/cut.Lookahead.Typical
		if cut.Room {
			f.traffic, least, frequency = f.traffic+cut.Traffic, 0, math.Inf(1)
		}
	}
	f.workers, f.lookahead = float64(layout.Workers), max(least, 1/frequency)
	f.erratic = f.lookahead > 2*least
}

func (f *forecast) speedup(perFiring float64) float64 {
	return f.firings * f.firing / (f.start + f.firings*perFiring)
}

// conservative pays a round trip for each window of lookahead, and waits for its busiest worker.
func (f *forecast) conservative() float64 {
	window := max(1, f.lookahead*f.rate)
	share := f.load * (1 + math.Sqrt(f.workers/window))
	if f.erratic {
		// One worker's window is often far shorter than another's, however long both are on average.
		share *= 1.45
	}
	return f.firing*min(1, share) + f.traffic*messageCost + f.trip/window
}

// optimistic pays for its journal, and does more work again the more messages cross and the less
// goes on at once.
func (f *forecast) optimistic() float64 {
	waste := 4*f.traffic + 2*f.workers/max(1, f.pending)
	return (f.firing+f.journal)*f.load*(1+waste) + f.traffic*(messageCost+f.trip*min(1, f.traffic))
}
