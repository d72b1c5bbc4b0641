package stats

import (
	"math"
	"slices"

	"tokenwarp/internal/compiled"
)

// Request says what is wanted of a run beyond the figures that every run gives.
type Request struct {
	// Until is the horizon in ticks.
	Until      int64
	Confidence float64
	Targets    []Target
	// Distributions and Transient list places. The latter are sampled at time 0, and at Samples
	// even steps from there to the horizon.
	Distributions, Transient []int32
	Samples                  int
}

// Target is a stop condition: the half-width of a place's mean, or of its wait, is at most Share
// of the estimate.
type Target struct {
	Place int32
	Wait  bool
	Share float64
}

// Ledger merges the reports of a run's logical processes. One goroutine at a time may use it.
type Ledger struct {
	net     *compiled.Net
	grid    Grid
	request Request
	nodes   int
	method  *method
	watch   *watch

	through []int64
	// open holds the rows of the boundaries after passed.
	open   map[int]*openRow
	passed int
	// rows are the sums at the ends of equal batches, each width ticks long. After the nodes'
	// columns come those of the watch.
	rows      [][]float64
	width     int64
	spare     [][]float64
	held, met bool
	// changeable is filled in by constant.
	changeable []bool
}

// openRow is NaN for the nodes that are missing.
type openRow struct {
	sums    []float64
	missing int
}

// NewLedger starts the accounts of a run. The net's measures are always kept.
func NewLedger(net *compiled.Net, grid Grid, processes int, request Request) *Ledger {
	return &Ledger{
		net: net, grid: grid, request: request,
		nodes:   len(net.Places) + len(net.Transitions),
		method:  newMethod(request.Confidence),
		watch:   newWatch(net, grid.Origin, request),
		through: slices.Repeat([]int64{-1}, processes),
		open:    map[int]*openRow{},
		passed:  -1,
		width:   grid.Unit,
	}
}

// Watched lists, in ascending order, the places whose Changes the ledger needs.
func (l *Ledger) Watched() []int32 { return l.watch.places }

// Passed returns the last boundary that every process has reported, or -1.
func (l *Ledger) Passed() int { return l.passed }

// Met returns the first boundary at which every target holds. The ledger stays there.
func (l *Ledger) Met() (boundary int, ok bool) { return l.passed, l.met }

// Hold returns Passed, and keeps the ledger there while the totals at that boundary are fetched.
func (l *Ledger) Hold() int {
	l.held = true
	return l.passed
}

// Add takes in a report, and keeps no reference to it.
func (l *Ledger) Add(process int, r Report) {
	if l.held {
		return
	}
	l.through[process] = max(l.through[process], r.Through)
	l.watch.queue(r.Changes)
	for _, row := range r.Rows {
		if row.Boundary > max(l.passed, 0) && l.grid.At(row.Boundary) <= l.request.Until {
			l.fill(row)
		}
	}
	through := min(slices.Min(l.through), l.request.Until)
	for !l.held {
		next := l.grid.At(l.passed + 1)
		l.watch.advance(min(through, next))
		if next > through || next == math.MaxInt64 || !l.pass() {
			return
		}
	}
}

func (l *Ledger) fill(row Row) {
	open := l.row(row.Boundary)
	for i, node := range row.Nodes {
		if math.IsNaN(open.sums[node]) {
			open.missing--
		}
		open.sums[node] = row.Sums[i]
	}
}

func (l *Ledger) row(boundary int) *openRow {
	if open := l.open[boundary]; open != nil {
		return open
	}
	open := &openRow{missing: l.nodes}
	if n := len(l.spare); n > 0 {
		open.sums, l.spare = l.spare[n-1], l.spare[:n-1]
	} else {
		open.sums = make([]float64, l.nodes+l.watch.columns())
	}
	for i := range open.sums {
		open.sums[i] = math.NaN()
	}
	l.open[boundary] = open
	return open
}

// pass moves on to the next boundary if its row is complete.
func (l *Ledger) pass() bool {
	next := l.passed + 1
	if next > 0 && l.row(next).missing > 0 {
		return false
	}
	l.passed = next
	l.watch.keep(l.grid.At(next))
	if next == 0 {
		return true
	}
	sums := l.open[next].sums
	delete(l.open, next)
	l.watch.kept.writeColumns(sums[l.nodes:])
	l.rows = append(l.rows, sums)
	if len(l.rows) == 2*l.grid.Steps {
		l.mergeBatches()
	}
	if l.precise() {
		l.met, l.held = true, true
	}
	return true
}

// mergeBatches joins the batches in pairs, as the grid doubles its gap.
func (l *Ledger) mergeBatches() {
	half := len(l.rows) / 2
	for i := range half {
		l.spare = append(l.spare, l.rows[2*i])
		l.rows[i] = l.rows[2*i+1]
	}
	l.rows = l.rows[:half]
	l.width *= 2
}

// batches returns what each batch added to a column, in a slice that the next call reuses.
func (l *Ledger) batches(column int) []float64 {
	values, last := l.method.series[:0], 0.0
	for _, row := range l.rows {
		values = append(values, row[column]-last)
		last = row[column]
	}
	l.method.series = values
	return values
}
