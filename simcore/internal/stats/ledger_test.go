package stats

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

func runQueue(net *compiled.Net, seed uint64, warmup float64, request Request) (*Figures, *Ledger) {
	request.Confidence = 0.95
	return simulate(net, seed, NewGrid(net, ticks(warmup), request.Until), request)
}

func holds(e Estimate, truth float64) int {
	if math.Abs(e.Value-truth) <= e.HalfWidth {
		return 1
	}
	return 0
}

func TestIntervalsHoldTheTruth(t *testing.T) {
	var mean, throughput, busy int
	for seed := range uint64(200) {
		f, _ := runQueue(withBusyMeasure(queueNet(0.7)), seed, 0, Request{Until: ticks(20000)})
		mean += holds(f.Places[0].Mean, 0.7/0.3)
		throughput += holds(f.Transitions[1].Throughput, 0.7)
		busy += holds(f.Measures[0].Mean, 0.7)
		require.False(t, f.Places[0].Growing)
	}
	for _, held := range []int{mean, throughput, busy} {
		assert.InDelta(t, 189, held, 9)
	}
}

func TestStopRule(t *testing.T) {
	for _, wait := range []bool{false, true} {
		held := 0
		for seed := range uint64(100) {
			f, l := runQueue(queueNet(0.5), seed, 0, Request{Until: ticks(1e8), Targets: []Target{{0, wait, 0.1}}})
			_, met := l.Met()
			require.True(t, met)
			estimate, truth := f.Places[0].Mean, 1.0
			if wait {
				estimate, truth = f.Places[0].Wait, 2.0
			}
			require.LessOrEqual(t, estimate.HalfWidth, 0.1*estimate.Value)
			held += holds(estimate, truth)
		}
		assert.GreaterOrEqual(t, held, 88)
	}
}

func TestNoIntervalWithoutSupport(t *testing.T) {
	f, _ := runQueue(queueNet(0.7), 1, 0, Request{Until: ticks(20)})
	assert.True(t, math.IsNaN(f.Transitions[0].Throughput.HalfWidth), "few firings")
	for seed := range uint64(20) {
		f, _ = runQueue(queueNet(0.95), seed, 0, Request{Until: ticks(1000)})
		assert.True(t, math.IsNaN(f.Places[0].Mean.HalfWidth), "correlated batches")
		f, _ = runQueue(queueNet(1.2), seed, 0, Request{Until: ticks(5000)})
		assert.True(t, math.IsNaN(f.Places[0].Mean.HalfWidth), "a trend")
		assert.True(t, f.Places[0].Growing)
	}
	burst := make([]float64, 128)
	burst[0] = 1000
	assert.True(t, math.IsNaN(newMethod(0.95).halfWidth(burst)), "all events in one batch")
	assert.Zero(t, newMethod(0.95).halfWidth(slices.Repeat([]float64{0.1}, 128)), "identical batches")
}

func TestDistributionIsGeometric(t *testing.T) {
	f, _ := runQueue(queueNet(0.5), 1, 100, Request{Until: ticks(200000), Distributions: []int32{0}})
	d, mean := f.Distributions[0], 0.0
	for i, share := range d.Shares {
		assert.InDelta(t, math.Pow(0.5, float64(d.Tokens[i]+1)), share, 0.01)
		mean += share * float64(d.Tokens[i])
	}
	assert.InDelta(t, f.Places[0].Mean.Value, mean, 1e-9)
}

func TestMemoryIsBounded(t *testing.T) {
	f, l := runQueue(queueNet(2), 1, 0, Request{Until: ticks(100000), Distributions: []int32{0}})
	assert.LessOrEqual(t, len(l.rows)+len(l.spare)+len(l.open), 2*l.grid.Steps+1)
	assert.Empty(t, l.watch.waiting)
	assert.LessOrEqual(t, len(f.Distributions[0].Tokens), maxBins)
	assert.Greater(t, f.Distributions[0].Width, int64(1))
}

func TestMarkingsThatLastNoTimeAreNotMeasured(t *testing.T) {
	net := queueNet(1)
	net.Resolution = 1
	net.Measures = []compiled.Measure{{Counted: []int32{0}, Value: func(env *term.Env) term.Value {
		if env.Marking[0] == 0 {
			panic(&term.Error{Message: "division by zero"})
		}
		return term.Real(1 / float64(env.Marking[0]))
	}}}
	figures := func(changes ...Change) *Figures {
		l := NewLedger(net, Grid{Origin: 2, Unit: 100, Steps: 16}, 1, Request{Until: 10, Transient: []int32{0}, Samples: 2})
		l.Add(0, Report{Through: 10, Changes: changes})
		f, err := l.Figures(Totals{Time: 10})
		require.NoError(t, err)
		return f
	}
	f := figures(Change{2, 0, 1, 1, 0}, Change{5, 0, 0, 0, 1}, Change{5, 0, 2, 2, 1})
	require.NoError(t, f.Measures[0].Err)
	assert.Equal(t, (3+5*0.5)/8, f.Measures[0].Mean.Value)
	assert.Equal(t, []int64{0, 2, 2}, f.Transients[0])
	assert.Equal(t, []float64{0, 5, 10}, f.SampleTimes)
	assert.EqualError(t, figures(Change{2, 0, 1, 1, 0}, Change{5, 0, 0, 0, 1}).Measures[0].Err, "at time 5: division by zero")
}

// TestDeliveryDoesNotMatter cuts one history into reports of three processes, between which the
// nodes keep moving, and delivers them with some processes far ahead of others.
func TestDeliveryDoesNotMatter(t *testing.T) {
	net := withBusyMeasure(queueNet(0.6))
	for seed := range uint64(30) {
		request := Request{Until: ticks(20000), Confidence: 0.9, Distributions: []int32{0}, Transient: []int32{0}, Samples: 37}
		if seed%2 == 0 {
			request.Targets = []Target{{0, true, 0.25}, {0, false, 0.25}}
		}
		grid := NewGrid(net, ticks(float64(seed%3)*50), request.Until)
		want, reference := simulate(net, seed, grid, request)

		random := rand.New(rand.NewPCG(seed, 2))
		reports := scatter(random, newQueue(seed, 0.6, grid, true), request.Until+ticks(3000))
		l := NewLedger(net, grid, len(reports), request)
		for len(reports[0])+len(reports[1])+len(reports[2]) > 0 {
			p := random.IntN(3)
			for n := random.IntN(40); n > 0 && len(reports[p]) > 0; n-- {
				l.Add(p, reports[p][0])
				reports[p] = reports[p][1:]
			}
		}
		require.Equal(t, reference.Passed(), l.Passed())
		end := request.Until
		if boundary, met := l.Met(); met {
			end = grid.At(boundary)
		}
		q := newQueue(seed, 0.6, grid, false)
		q.run(end)
		got, err := l.Figures(q.totals(end))
		require.NoError(t, err)
		require.Equal(t, fmt.Sprint(want), fmt.Sprint(got))
	}
}

func scatter(random *rand.Rand, q *queue, until int64) (reports [3][]Report) {
	for time := int64(0); time < until; {
		time += random.Int64N(ticks(200))
		whole, parts := q.run(time), [3]Report{{Through: time}, {Through: time}, {Through: time}}
		parts[random.IntN(3)].Changes = whole.Changes
		for _, row := range whole.Rows {
			for i := range row.Nodes {
				part := &parts[random.IntN(3)]
				part.Rows = append(part.Rows, Row{row.Boundary, row.Nodes[i : i+1], row.Sums[i : i+1]})
			}
		}
		for p := range parts {
			reports[p] = append(reports[p], parts[p])
		}
	}
	return reports
}

func TestInterruptedRunEqualsOneThatEndsThere(t *testing.T) {
	net := withBusyMeasure(queueNet(0.6))
	request := Request{Until: ticks(1e6), Confidence: 0.95, Distributions: []int32{0}}
	grid := NewGrid(net, 0, request.Until)
	l, q := NewLedger(net, grid, 1, request), newQueue(1, 0.6, grid, true)
	l.Add(0, q.run(ticks(9001)))
	request.Until = grid.At(l.Hold())
	l.Add(0, q.run(ticks(20000)))

	q = newQueue(1, 0.6, grid, false)
	q.run(request.Until)
	got, err := l.Figures(q.totals(request.Until))
	require.NoError(t, err)
	want, _ := simulate(net, 1, grid, request)
	assert.Equal(t, fmt.Sprint(want), fmt.Sprint(got))
}

func BenchmarkLargeNet(b *testing.B) {
	const size = 200_000
	net := &compiled.Net{Resolution: tick, Places: make([]compiled.Place, size), Transitions: make([]compiled.Transition, size)}
	totals := Totals{
		Time:        ticks(1000),
		Places:      slices.Repeat([]PlaceTotal{{Area: 1e12, Taken: 500}}, size),
		Transitions: slices.Repeat([]TransitionTotal{{Fired: 500}}, size),
	}
	grid := NewGrid(net, 0, totals.Time)
	row := Row{Nodes: make([]int32, 2*size), Sums: make([]float64, 2*size)}
	for b.Loop() {
		l := NewLedger(net, grid, 1, Request{Until: totals.Time, Confidence: 0.95})
		for row.Boundary = 1; grid.At(row.Boundary) <= totals.Time; row.Boundary++ {
			for i := range row.Nodes {
				row.Nodes[i], row.Sums[i] = int32(i), float64(grid.At(row.Boundary))+float64((i+1)*row.Boundary%7)*1e8
			}
			l.Add(0, Report{Through: grid.At(row.Boundary), Rows: []Row{row}})
		}
		_, err := l.Figures(totals)
		require.NoError(b, err)
	}
}
