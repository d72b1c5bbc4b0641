package stats

import (
	"math"
	"math/rand/v2"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

const tick = 1e-9

// queueNet is a single-server queue: arrive -> Queue -> serve.
func queueNet(load float64) *compiled.Net {
	exp := func(rate float64) compiled.Service {
		return compiled.Service{Delay: &compiled.Delay{Distribution: compiled.Exponential, Args: [3]float64{rate}}}
	}
	return &compiled.Net{
		Resolution: tick,
		Places:     []compiled.Place{{Name: "Queue", Capacity: compiled.Unbounded}},
		Transitions: []compiled.Transition{
			{Name: "arrive", Service: exp(load), Outputs: []compiled.Output{{}}},
			{Name: "serve", Service: exp(1), Inputs: []compiled.Input{{}}},
		},
	}
}

func withBusyMeasure(net *compiled.Net) *compiled.Net {
	net.Measures = []compiled.Measure{{Name: "busy", Counted: []int32{0}, Value: func(env *term.Env) term.Value {
		return term.Real(float64(min(1, env.Marking[0])))
	}}}
	return net
}

// queue simulates an M/M/1 queue apart from the kernel, and reports as a logical process would.
type queue struct {
	random          *rand.Rand
	load            float64
	grid            Grid
	watched         bool
	now, next       int64
	boundary        int
	tokens, taken   int64
	area            float64
	arrived, served int64
}

func newQueue(seed uint64, load float64, grid Grid, watched bool) *queue {
	q := &queue{random: rand.New(rand.NewPCG(seed, 1)), load: load, grid: grid, watched: watched, boundary: 1}
	q.draw()
	return q
}

// draw uniformises the chain: a service that finds nobody does nothing.
func (q *queue) draw() { q.next += int64(q.random.ExpFloat64() / (1 + q.load) / tick) }

func (q *queue) areaAt(time int64) float64 {
	return q.area + float64(q.tokens)*float64(max(time, q.grid.Origin)-max(q.now, q.grid.Origin))
}

func (q *queue) run(through int64) Report {
	r := Report{Through: through}
	for {
		for at := q.grid.At(q.boundary); at <= through && at < q.next; at = q.grid.At(q.boundary) {
			sums := []float64{q.areaAt(at), float64(q.arrived), float64(q.served)}
			r.Rows = append(r.Rows, Row{q.boundary, []int32{0, 1, 2}, sums})
			q.boundary++
		}
		if q.next > through {
			return r
		}
		q.step()
		if q.watched {
			r.Changes = append(r.Changes, Change{q.now, 0, q.tokens, q.tokens, q.taken})
		}
	}
}

func (q *queue) step() {
	q.area, q.now = q.areaAt(q.next), q.next
	q.draw()
	counted := int64(0)
	if q.now >= q.grid.Origin {
		counted = 1
	}
	if q.random.Float64()*(1+q.load) < q.load {
		q.tokens++
		q.arrived += counted
	} else if q.tokens > 0 {
		q.tokens--
		q.taken++
		q.served += counted
	}
}

func (q *queue) totals(time int64) Totals {
	return Totals{
		Time:        time,
		Places:      []PlaceTotal{{Area: q.areaAt(time), Final: q.tokens, Taken: q.served}},
		Transitions: []TransitionTotal{{Fired: q.arrived}, {Fired: q.served}},
	}
}

func ticks(time float64) int64 { return int64(math.Round(time / tick)) }

// simulate runs a queue to its horizon, or until the request's targets are met.
func simulate(net *compiled.Net, seed uint64, grid Grid, request Request) (*Figures, *Ledger) {
	l := NewLedger(net, grid, 1, request)
	q := newQueue(seed, net.Transitions[0].Delay.Args[0], grid, len(l.Watched()) > 0)
	for k := 0; ; k++ {
		time := min(grid.At(k), request.Until)
		l.Add(0, q.run(time))
		if _, met := l.Met(); met || time == request.Until {
			f, err := l.Figures(q.totals(time))
			if err != nil {
				panic(err)
			}
			return f, l
		}
	}
}
