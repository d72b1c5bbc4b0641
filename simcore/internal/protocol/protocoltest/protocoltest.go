// Package protocoltest runs any number of logical processes in one goroutine, delivering their
// packets in an order that a test chooses, so that a protocol can be held to the sequential run.
package protocoltest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/stats"
)

// Outcome is all that a run has to agree on.
type Outcome struct {
	// Totals are those at each of the run's limits, or none if it failed.
	Totals []stats.Totals
	Dead   bool
	Fault  string
}

// Run is a run in progress.
type Run struct {
	Sites     []*protocol.Site
	Processes []protocol.Process
	// Sent counts the packets of each kind.
	Sent [protocol.Kinds]int
	// Tracing makes the run keep a line for each packet, for Trace.
	Tracing bool

	layout *partition.Layout
	// times are where totals are taken, and passed how many of them each process has passed.
	times  []int64
	passed []int
	queues map[[2]int32][][]byte
	busy   [][2]int32
	fault  *kernel.Fault
	trace  strings.Builder
	result Outcome
}

// New sets a run up, with totals at the given times, the last of which is the horizon. Processes
// of one worker share a world, as they do in a real run.
func New(net *compiled.Net, c kernel.Config, layout *partition.Layout, start func(*protocol.Site) protocol.Process, times ...int64) *Run {
	n := len(layout.Parts)
	r := &Run{
		Sites: make([]*protocol.Site, n), Processes: make([]protocol.Process, n),
		layout: layout, times: times, passed: make([]int, n), queues: map[[2]int32][][]byte{},
	}
	c.Place, c.Transition = layout.Place, layout.Transition
	workers, hosted := make([]int32, n), make([][]int32, layout.Workers)
	for id, part := range layout.Parts {
		workers[id], hosted[part.Worker] = int32(part.Worker), append(hosted[part.Worker], int32(id))
	}
	for _, ids := range hosted {
		for _, s := range protocol.NewSites(kernel.NewWorld(net, c), workers, 0, ids...) {
			r.Sites[s.ID()], r.Processes[s.ID()] = s, start(s)
		}
	}
	for _, time := range times {
		r.result.Totals = append(r.result.Totals, stats.Totals{
			Time: time, Places: make([]stats.PlaceTotal, len(net.Places)), Transitions: make([]stats.TransitionTotal, len(net.Transitions)),
		})
	}
	return r
}

// Sequential returns the outcome of the sequential run.
func Sequential(net *compiled.Net, c kernel.Config, times ...int64) Outcome {
	r := New(net, c, partition.Whole(net), protocol.Sequential, times...)
	for !r.Done() {
		r.Step(0)
	}
	return r.Outcome()
}

// Scatter returns a layout that deals a net's clusters at random to at most that many processes,
// and those to workers.
func Scatter(net *compiled.Net, most int, rng *rand.Rand) *partition.Layout {
	l := &partition.Layout{Place: make([]int32, len(net.Places)), Transition: make([]int32, len(net.Transitions))}
	for i, c := range rng.Perm(len(net.Clusters)) {
		part := rng.IntN(most)
		if i < most {
			part = i
			worker := rng.IntN(l.Workers + 1)
			l.Parts, l.Workers = append(l.Parts, partition.Part{Name: fmt.Sprint("p", i), Worker: worker}), max(l.Workers, worker+1)
		}
		for _, p := range net.Clusters[c].Places {
			l.Place[p] = int32(part)
		}
		for _, t := range net.Clusters[c].Transitions {
			l.Transition[t] = int32(part)
		}
	}
	return l
}

// ScatterNodes deals clusters to processes at random, and then moves many of the nodes that may
// leave their cluster.
func ScatterNodes(net *compiled.Net, rng *rand.Rand) *partition.Layout {
	layout := Scatter(net, 1+rng.IntN(6), rng)
	alone := rng.Float64()
	move := func(part *int32) {
		switch {
		case rng.Float64() < alone*alone:
			*part = int32(len(layout.Parts))
			layout.Parts = append(layout.Parts, partition.Part{Worker: rng.IntN(layout.Workers)})
		case rng.IntN(2) == 0:
			*part = rng.Int32N(int32(len(layout.Parts)))
		}
	}
	for _, cluster := range net.Clusters {
		if !cluster.Divisible() || rng.IntN(8) == 0 {
			continue
		}
		for _, p := range cluster.Places {
			move(&layout.Place[p])
		}
		for _, t := range cluster.Transitions {
			move(&layout.Transition[t])
		}
	}
	return layout
}

func (r *Run) limit(id int32) kernel.Moment {
	limit := kernel.StartOf(r.times[min(r.passed[id], len(r.times)-1)] + 1)
	if r.fault != nil {
		return kernel.Earlier(limit, r.fault.At.After(0))
	}
	return limit
}

// Step lets one process take a step, and reports whether another might get further.
func (r *Run) Step(id int32) bool {
	s, p, limit := r.Sites[id], r.Processes[id], r.limit(id)
	more := p.Step(limit)
	for i := range s.Outbox {
		r.post(s, &s.Outbox[i])
	}
	s.Outbox = s.Outbox[:0]
	if f := s.Kernel.Fault(); f != nil && !p.Committed().Before(f.At.After(0)) && (r.fault == nil || f.Before(r.fault)) {
		r.fault = f
		return true
	}
	if r.passed[id] == len(r.times) || p.Committed().Before(kernel.StartOf(r.times[r.passed[id]]+1)) {
		return more
	}
	r.noteTotals(s.Kernel, &r.result.Totals[r.passed[id]])
	r.passed[id]++
	return true
}

func (r *Run) noteTotals(k *kernel.Kernel, all *stats.Totals) {
	var own stats.Totals
	k.Totals(all.Time, &own)
	places, transitions := k.Own()
	for i, id := range places {
		all.Places[id] = own.Places[i]
	}
	for i, id := range transitions {
		all.Transitions[id] = own.Transitions[i]
	}
}

func (r *Run) post(s *protocol.Site, p *protocol.Packet) {
	r.Sent[p.Kind]++
	if r.Tracing {
		line := fmt.Sprintf("%s -> %s: %s %s %s", r.layout.Parts[p.From].Name, r.layout.Parts[p.To].Name,
			p.Kind, p.Stamp().Format(s.Kernel.Scale), p.Describe(&s.Kernel.World))
		r.Note(strings.TrimSpace(line))
	}
	channel := [2]int32{p.From, p.To}
	if len(r.queues[channel]) == 0 {
		r.busy = append(r.busy, channel)
	}
	r.queues[channel] = append(r.queues[channel], p.Append(nil))
}

// Note adds a line to the trace.
func (r *Run) Note(line string) { r.trace.WriteString(line + "\n") }

// Trace returns the packets sent so far, a line each.
func (r *Run) Trace() string { return r.trace.String() }

// Deliver hands over up to n of the packets in transit from one process to another, through their
// wire form, and returns how many there were.
func (r *Run) Deliver(from, to int32, n int) int {
	channel := [2]int32{from, to}
	queue := r.queues[channel]
	n = min(n, len(queue))
	for _, frame := range queue[:n] {
		var p protocol.Packet
		if rest, err := p.Read(r.Sites[to].Kernel.Net, frame); err != nil || len(rest) > 0 {
			panic(fmt.Sprintf("a packet does not read back: %v", err))
		}
		r.Processes[to].Receive(&p)
	}
	if r.queues[channel] = queue[n:]; n > 0 && n == len(queue) {
		for i := range r.busy {
			if r.busy[i] == channel {
				r.busy = append(r.busy[:i], r.busy[i+1:]...)
				break
			}
		}
	}
	return n
}

// Done reports whether every process has reached the horizon, or the moment of a fault.
func (r *Run) Done() bool {
	for id, p := range r.Processes {
		if r.fault == nil && r.passed[id] < len(r.times) {
			return false
		}
		if f := r.Sites[id].Kernel.Fault(); r.fault != nil && (p.Committed().Before(r.fault.At.After(0)) || f != nil && f.Before(r.fault)) {
			return false
		}
	}
	return true
}

// Outcome returns what a finished run came to.
func (r *Run) Outcome() Outcome {
	if r.fault != nil {
		return Outcome{Fault: r.fault.Message}
	}
	r.result.Dead = true
	for _, s := range r.Sites {
		r.result.Dead = r.result.Dead && s.Kernel.Dead()
	}
	return r.result
}

// ErrStuck reports a run that cannot go on, or goes on without getting anywhere.
var ErrStuck = errors.New("the run is stuck")

// Fairly finishes a run by letting the processes step in turn, delivering everything in between.
func (r *Run) Fairly() (Outcome, error) {
	for turn := 0; !r.Done(); turn++ {
		if turn > mostTurns {
			return Outcome{}, ErrStuck
		}
		id := int32(turn % len(r.Processes))
		for from := range int32(len(r.Processes)) {
			r.Deliver(from, id, mostTurns)
		}
		r.Step(id)
	}
	return r.Outcome(), nil
}

const mostTurns = 20_000_000

// Hostile finishes a run in a random order that keeps only each channel's own order. For long
// spells some processes and channels are starved while others race ahead. As in a real worker, a
// process that has said it cannot go on is left alone until something changes for it.
func (r *Run) Hostile(rng *rand.Rand) (Outcome, error) {
	n := len(r.Processes)
	blocked, eager := make([]bool, n), make([]float64, n)
	var promptness float64
	for turn := 0; !r.Done(); turn++ {
		if turn%64 == 0 && (turn == 0 || rng.IntN(4) == 0) {
			promptness = []float64{0.05, 0.5, 0.95}[rng.IntN(3)]
			for i := range eager {
				eager[i] = []float64{0.03, 1, 1}[rng.IntN(3)]
			}
		}
		var ready []int32
		for id := range int32(n) {
			if !blocked[id] {
				ready = append(ready, id)
			}
		}
		switch {
		case turn > mostTurns || ready == nil && len(r.busy) == 0:
			return Outcome{}, fmt.Errorf("%w after %d turns", ErrStuck, turn)
		case len(r.busy) > 0 && (ready == nil || rng.Float64() < promptness):
			if c := r.busy[rng.IntN(len(r.busy))]; rng.Float64() < eager[c[0]] {
				r.Deliver(c[0], c[1], 1+rng.IntN(1<<rng.IntN(6)))
				blocked[c[1]] = false
			}
		default:
			if id, fault := ready[rng.IntN(len(ready))], r.fault; rng.Float64() < eager[id] {
				if blocked[id] = !r.Step(id); r.fault != fault {
					clear(blocked)
				}
			}
		}
	}
	return r.Outcome(), nil
}
