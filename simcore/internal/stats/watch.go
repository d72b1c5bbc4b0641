package stats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// watch replays the changes of the watched places in time order, for the figures that need more
// than a node's own totals. Sums move only when a value does, so they do not depend on how far each
// call of advance goes.
type watch struct {
	net     *compiled.Net
	request Request
	origin  int64
	places  []int32
	state   map[int32]*watched
	env     term.Env

	waiting, due []Change
	// now is the time of the last change applied, and reached the time through which all were.
	now, reached int64
	// stale lists the measures whose places changed at now.
	stale      []int
	measures   []integral
	histograms []histogram
	// samples holds, for each sample time so far, the tokens in each transient place.
	samples [][]int64
	// kept is the reading at the ledger's last boundary.
	kept reading
}

type watched struct {
	Change
	takenInWarmup int64
	measures      []int
	histograms    []int
}

// integral is the sum over time of a measure.
type integral struct {
	value, area    float64
	since, changes int64
	stale          bool
	err            error
}

// reading is the state of a watch at one time.
type reading struct {
	measures   []integral
	histograms []histogram
	// taken is that of each target's place since the warm-up.
	taken   []int64
	samples [][]int64
}

func newWatch(net *compiled.Net, origin int64, request Request) *watch {
	w := &watch{net: net, request: request, origin: origin, state: map[int32]*watched{}, reached: -1}
	if len(net.Measures) > 0 {
		w.env = term.Env{Vars: make([]term.Value, net.Slots), Marking: make([]int64, len(net.Places))}
	}
	for i, m := range net.Measures {
		w.measures = append(w.measures, integral{since: origin, stale: true})
		w.stale = append(w.stale, i)
		for _, place := range m.Counted {
			p := w.add(place)
			p.measures = append(p.measures, i)
			w.env.Marking[place] = p.Visible
		}
	}
	for i, place := range request.Distributions {
		p := w.add(place)
		p.histograms = append(p.histograms, i)
		w.histograms = append(w.histograms, histogram{ticks: map[int64]int64{}, tokens: p.Tokens, since: origin})
	}
	for _, place := range request.Transient {
		w.add(place)
	}
	for _, target := range request.Targets {
		w.add(target.Place)
	}
	slices.Sort(w.places)
	w.kept = w.read(origin)
	return w
}

func (w *watch) add(place int32) *watched {
	if w.state[place] == nil {
		p := &watched{Change: Change{Time: -1, Place: place}}
		for _, tokens := range w.net.Places[place].Initial {
			p.Tokens += tokens.Count
		}
		p.Visible = p.Tokens
		w.state[place] = p
		w.places = append(w.places, place)
	}
	return w.state[place]
}

// columns is how many numbers a reading adds to a row: the measures' sums, then the targets' taken.
func (w *watch) columns() int { return len(w.measures) + len(w.request.Targets) }

func (r *reading) writeColumns(row []float64) {
	for i, m := range r.measures {
		row[i] = m.area
	}
	for i, taken := range r.taken {
		row[len(r.measures)+i] = float64(taken)
	}
}

func (w *watch) queue(changes []Change) { w.waiting = append(w.waiting, changes...) }

// advance applies the changes up to a time, inclusive. All of them must have been queued.
func (w *watch) advance(through int64) {
	if through <= w.reached {
		return
	}
	w.reached = through
	w.due = w.due[:0]
	w.waiting = slices.DeleteFunc(w.waiting, func(c Change) bool {
		if c.Time <= through {
			w.due = append(w.due, c)
		}
		return c.Time <= through
	})
	byTime := func(a, b Change) int { return cmp.Compare(a.Time, b.Time) }
	if !slices.IsSortedFunc(w.due, byTime) {
		slices.SortStableFunc(w.due, byTime)
	}
	for _, c := range w.due {
		if c.Time > w.now {
			w.settle(c.Time - 1)
			w.now = c.Time
		}
		w.apply(c)
	}
	w.settle(through)
}

func (w *watch) apply(c Change) {
	p := w.state[c.Place]
	// A place that moves between processes may have changes at one time from both, in either
	// order. The counts of tokens that have arrived, shown and left only grow, and so tell the last.
	if p == nil || c.Time == p.Time && progress(c) < progress(p.Change) {
		return
	}
	p.Change = c
	if c.Time < w.origin {
		p.takenInWarmup = c.Taken
	}
	for _, i := range p.histograms {
		w.histograms[i].set(max(c.Time, w.origin), c.Tokens)
	}
	for _, i := range p.measures {
		w.env.Marking[c.Place] = c.Visible
		if !w.measures[i].stale {
			w.measures[i].stale = true
			w.stale = append(w.stale, i)
		}
	}
}

func progress(c Change) int64 { return c.Tokens + c.Visible + 3*c.Taken }

// settle takes note of the marking, which holds from now through a later time. Markings that
// last no time, or end within the warm-up, are never measured.
func (w *watch) settle(through int64) {
	for len(w.request.Transient) > 0 && len(w.samples) <= w.request.Samples && w.sampleTime(len(w.samples)) <= through {
		tokens := make([]int64, len(w.request.Transient))
		for i, place := range w.request.Transient {
			tokens[i] = w.state[place].Tokens
		}
		w.samples = append(w.samples, tokens)
	}
	if through < w.origin {
		return
	}
	for _, i := range w.stale {
		w.evaluate(i, max(w.now, w.origin))
	}
	w.stale = w.stale[:0]
}

func (w *watch) sampleTime(i int) int64 {
	hi, lo := bits.Mul64(uint64(w.request.Until), uint64(i))
	time, _ := bits.Div64(hi, lo, uint64(w.request.Samples))
	return int64(time)
}

func (w *watch) evaluate(measure int, time int64) {
	m := &w.measures[measure]
	m.stale = false
	if m.err != nil {
		return
	}
	value, err := evaluate(w.net.Measures[measure].Value, &w.env)
	if err != nil {
		m.err = fmt.Errorf("at time %g: %w", Units(w.net, time), err)
	} else if value != m.value {
		*m = m.at(time)
		m.value = value
		m.changes++
	}
}

func evaluate(expr term.Expr, env *term.Env) (value float64, err error) {
	defer func() {
		if r := recover(); r != nil {
			fault, ok := r.(*term.Error)
			if !ok {
				panic(r)
			}
			err = fault
		}
	}()
	value = expr(env).Real()
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, errors.New("its value is not a finite number")
	}
	return value, nil
}

func (m integral) at(time int64) integral {
	m.area += float64(m.value * float64(time-m.since))
	m.since = time
	return m
}

func (w *watch) keep(time int64) { w.kept = w.read(time) }

// read returns the state at a time that no applied change is after.
func (w *watch) read(time int64) reading {
	time = max(time, w.origin)
	r := reading{samples: w.samples}
	for _, m := range w.measures {
		r.measures = append(r.measures, m.at(time))
	}
	for _, h := range w.histograms {
		r.histograms = append(r.histograms, h.at(time))
	}
	for _, target := range w.request.Targets {
		p := w.state[target.Place]
		r.taken = append(r.taken, p.Taken-p.takenInWarmup)
	}
	return r
}
