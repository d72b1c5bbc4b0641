// Package critical bounds the speedup that a layout allows, from the dependencies of a sequential run.
//
// Every firing costs one unit and messages cost nothing. A logical process makes its firings in
// the order of their moments, and can pass a moment only after the firings whose tokens land at it.
// No run can be shorter than the longest chain of such steps, nor than its busiest worker's load.
// Returned room is left out, since not every protocol waits for it.
package critical

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/partition"
)

// Paths follows the critical paths of several layouts at once, as the observer of one run.
type Paths struct {
	layouts []layout
	// takers lists the transitions with an arc from each place, if a layout parts any from it.
	takers  [][]int32
	firings int64
	// flying holds the firings whose tokens have not all landed.
	flying map[firing]*flight
	spare  []*flight
}

type layout struct {
	*partition.Layout
	processes []process
}

type process struct {
	moment kernel.Moment
	// start is the earliest that it can begin its latest moment, and clock that it can end it.
	start, clock int64
	firings      int64
}

type firing struct {
	transition, number int64
}

type flight struct {
	puts int
	// done holds, by layout, the earliest that the firing can be over.
	done []int64
}

// New returns the paths of a run that is about to start.
func New(net *compiled.Net, layouts []*partition.Layout) *Paths {
	p := &Paths{flying: map[firing]*flight{}, takers: make([][]int32, len(net.Places))}
	for _, l := range layouts {
		p.layouts = append(p.layouts, layout{l, slices.Repeat([]process{{moment: kernel.End}}, len(l.Parts))})
	}
	for t := range net.Transitions {
		for _, in := range net.Transitions[t].Inputs {
			if slices.ContainsFunc(layouts, func(l *partition.Layout) bool { return l.Place[in.Place] != l.Transition[t] }) {
				p.takers[in.Place] = append(p.takers[in.Place], int32(t))
			}
		}
	}
	return p
}

// Fired is part of kernel.Observer.
func (p *Paths) Fired(f *kernel.Firing) {
	p.firings++
	sent := p.newFlight()
	for i := range p.layouts {
		l := &p.layouts[i]
		lp := &l.processes[l.Transition[f.Transition]]
		if lp.moment != f.At {
			lp.moment, lp.start = f.At, lp.clock
		}
		lp.clock++
		lp.firings++
		// Firings at one moment may come in any order, so each might be the first.
		sent.done[i] = lp.start + 1
	}
	for i := range f.Puts {
		if f.Puts[i].Count > 0 {
			sent.puts++
		}
	}
	if sent.puts > 0 {
		p.flying[firing{int64(f.Transition), f.Number}] = sent
	} else {
		p.spare = append(p.spare, sent)
	}
}

func (p *Paths) newFlight() *flight {
	if len(p.spare) == 0 {
		return &flight{done: make([]int64, len(p.layouts))}
	}
	f := p.spare[len(p.spare)-1]
	p.spare = p.spare[:len(p.spare)-1]
	return f
}

// Landed is part of kernel.Observer.
func (p *Paths) Landed(m *kernel.Message) {
	key := firing{int64(m.Transition), m.Firing}
	sent := p.flying[key]
	if sent == nil || m.Count == 0 {
		return
	}
	for i := range p.layouts {
		l := &p.layouts[i]
		l.await(l.Place[m.Place], sent.done[i])
		for _, t := range p.takers[m.Place] {
			l.await(l.Transition[t], sent.done[i])
		}
	}
	if sent.puts--; sent.puts == 0 {
		delete(p.flying, key)
		p.spare = append(p.spare, sent)
	}
}

func (l *layout) await(process int32, time int64) {
	l.processes[process].clock = max(l.processes[process].clock, time)
}

// Firings returns how many firings were seen.
func (p *Paths) Firings() int64 { return p.firings }

// Parallelism returns the bound for one of the layouts if each logical process had its own worker.
func (p *Paths) Parallelism(index int) float64 {
	var longest int64
	for _, lp := range p.layouts[index].processes {
		longest = max(longest, lp.clock)
	}
	return p.over(longest)
}

// Speedup returns the bound for one of the layouts, on its workers.
func (p *Paths) Speedup(index int) float64 {
	l := &p.layouts[index]
	var busiest int64
	loads := make([]int64, l.Workers)
	for i, lp := range l.processes {
		loads[l.Parts[i].Worker] += lp.firings
		busiest = max(busiest, loads[l.Parts[i].Worker])
	}
	return min(p.Parallelism(index), p.over(busiest))
}

func (p *Paths) over(length int64) float64 {
	return float64(max(p.firings, 1)) / float64(max(length, 1))
}
