package stats

import (
	"fmt"
	"math"
	"slices"

	"tokenwarp/internal/compiled"
)

// Estimate is a figure and the half-width of its confidence interval. Either is NaN where the run
// supports none.
type Estimate struct {
	Value, HalfWidth float64
}

// Figures are the statistics of a run, in time units and in declared order.
type Figures struct {
	Places      []PlaceFigures
	Transitions []TransitionFigures
	Measures    []MeasureFigures
	// Distributions and Transients are by place. A transient has the tokens at
	// each of SampleTimes.
	Distributions map[int32]Distribution
	Transients    map[int32][]int64
	SampleTimes   []float64
}

// PlaceFigures are those of a place. Wait has an interval only if a target asks for it.
type PlaceFigures struct {
	Mean, Wait Estimate
	// Growing is true if the place seems to grow without bound.
	Growing bool
}

// TransitionFigures are those of a transition.
type TransitionFigures struct {
	Throughput Estimate
	Busy       float64
}

// MeasureFigures are those of a measure, unless Err says why it has no value.
type MeasureFigures struct {
	Mean Estimate
	Err  error
}

// Units converts ticks to time units. Dividing keeps 3e8 ticks of 1e-9 at 0.3 exactly.
func Units(net *compiled.Net, ticks int64) float64 {
	return float64(ticks) / ticksPerUnit(net)
}

func ticksPerUnit(net *compiled.Net) float64 {
	exact := 1 / net.Resolution
	if whole := math.Round(exact); math.Abs(exact-whole) < 1e-12*whole {
		return whole
	}
	return exact
}

// Request returns what the ledger was asked for.
func (l *Ledger) Request() Request { return l.request }

// Figures closes the ledger with the totals at the horizon, or at the boundary that it has passed.
func (l *Ledger) Figures(totals Totals) (*Figures, error) {
	l.held = true
	reading := l.watch.kept
	switch boundary := l.grid.At(max(l.passed, 0)); {
	case l.passed >= 0 && totals.Time == boundary:
	case totals.Time >= l.watch.reached:
		l.watch.advance(totals.Time)
		reading = l.watch.read(totals.Time)
	case l.passed >= 0:
		return nil, fmt.Errorf("totals at tick %d are from before the last boundary, at %d", totals.Time, boundary)
	}
	span := float64(max(0, totals.Time-l.grid.Origin))
	f := &Figures{Places: l.placeFigures(totals, span), Transitions: l.transitionFigures(totals, span)}
	for i, m := range reading.measures {
		figures := MeasureFigures{Mean: Estimate{m.value, math.NaN()}, Err: m.err}
		if span > 0 {
			figures.Mean.Value = m.area / span
		}
		if m.changes >= 2*MinEvents {
			figures.Mean.HalfWidth = l.rateHalfWidth(l.batches(l.nodes+i), span)
		}
		f.Measures = append(f.Measures, figures)
	}
	f.Distributions, f.Transients = map[int32]Distribution{}, map[int32][]int64{}
	for i, h := range reading.histograms {
		f.Distributions[l.request.Distributions[i]] = h.distribution(span)
	}
	for i := range reading.samples {
		f.SampleTimes = append(f.SampleTimes, Units(l.net, l.watch.sampleTime(i)))
	}
	for i, place := range l.request.Transient {
		tokens := make([]int64, len(reading.samples))
		for k, sample := range reading.samples {
			tokens[k] = sample[i]
		}
		f.Transients[place] = tokens
	}
	return f, nil
}

func (l *Ledger) placeFigures(totals Totals, span float64) []PlaceFigures {
	places, perUnit := make([]PlaceFigures, len(totals.Places)), ticksPerUnit(l.net)
	for i, total := range totals.Places {
		p := PlaceFigures{Mean: Estimate{float64(total.Final), math.NaN()}, Wait: Estimate{math.NaN(), math.NaN()}}
		if total.Taken > 0 {
			p.Wait.Value = total.Area / float64(total.Taken) / perUnit
		}
		if span > 0 {
			p.Mean.Value = total.Area / span
			p.Growing = l.growing(i, total)
		}
		if span > 0 && !p.Growing {
			p.Mean.HalfWidth = l.placeHalfWidth(int32(i), total.Taken, span)
		}
		places[i] = p
	}
	for i, target := range l.request.Targets {
		if total := totals.Places[target.Place]; target.Wait && !places[target.Place].Growing {
			places[target.Place].Wait.HalfWidth = l.waitHalfWidth(i, total.Area, total.Taken, span) / perUnit
		}
	}
	return places
}

func (l *Ledger) transitionFigures(totals Totals, span float64) []TransitionFigures {
	transitions, perUnit := make([]TransitionFigures, len(totals.Transitions)), ticksPerUnit(l.net)
	for i, total := range totals.Transitions {
		t := TransitionFigures{Throughput: Estimate{0, math.NaN()}}
		if span > 0 {
			t.Throughput.Value = float64(total.Fired) / (span / perUnit)
			t.Busy = total.Busy / span
		}
		if total.Fired >= MinEvents {
			t.Throughput.HalfWidth = l.rateHalfWidth(l.batches(len(totals.Places)+i), span) * perUnit
		}
		transitions[i] = t
	}
	return transitions
}

// minGrowth is the rise in tokens below which a place is not said to grow.
const minGrowth = 15

// growing reports whether a place rose through every quarter of the run, was still rising at the
// end, and in the last quarter stayed above all of the first half.
func (l *Ledger) growing(place int, total PlaceTotal) bool {
	n := len(l.rows)
	if total.Final < minGrowth || n < minBatches/2 || l.net.Places[place].Bounded() {
		return false
	}
	series := l.batches(place)
	var q [4]float64
	for i := range q {
		q[i] = mean(series[i*n/4 : (i+1)*n/4])
	}
	rise := q[3] - q[0]
	return slices.IsSorted(q[:]) && rise >= minGrowth*float64(l.width) && q[3]-q[2] >= rise/12 &&
		slices.Min(series[3*n/4:]) > slices.Max(series[:n/2])
}

// constant reports whether no arc can change a place.
func (l *Ledger) constant(place int32) bool {
	if l.changeable == nil {
		l.changeable = make([]bool, len(l.net.Places))
		for i := range l.net.Transitions {
			t := &l.net.Transitions[i]
			for _, in := range t.Inputs {
				l.changeable[in.Place] = l.changeable[in.Place] || in.Removal != compiled.TakeNone
			}
			for _, out := range t.Outputs {
				l.changeable[out.Place] = true
			}
		}
	}
	return !l.changeable[place]
}
