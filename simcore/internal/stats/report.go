// Package stats turns what logical processes report into means, intervals and stop decisions.
// Nothing here depends on how the net was partitioned, or on when reports arrive.
package stats

import "math/bits"

// Grid is the series of boundaries: the times, in ticks, at which every process notes its totals.
// Boundary 0 is the end of the warm-up. The first 2*Steps gaps are one Unit, and the gap doubles
// every Steps boundaries after that, so boundaries are few, an interrupted run loses at most
// 1/Steps of itself, and the past always splits into between Steps and 2*Steps equal batches.
type Grid struct {
	Origin, Unit int64
	// Steps is a power of two.
	Steps int
}

// At returns the time of boundary k, or the greatest int64 if that is too late to count.
func (g Grid) At(k int) int64 {
	units, shift := k, 0
	if k >= 2*g.Steps {
		units, shift = g.Steps+k%g.Steps, k/g.Steps-1
	}
	const never = 1<<63 - 1
	hi, span := bits.Mul64(uint64(units), uint64(g.Unit))
	if hi != 0 || bits.Len64(span)+shift > 63 || int64(span<<shift) > never-g.Origin {
		return never
	}
	return g.Origin + int64(span<<shift)
}

// Report is what one logical process has committed since its last report.
type Report struct {
	// Through is the time up to which, inclusive, it has reported every change.
	Through int64
	// Changes are those of the watched places, from time 0, in order for each place.
	Changes []Change
	Rows    []Row
}

// Change is the state of a watched place from Time on. Of several at one time the last holds.
type Change struct {
	Time  int64
	Place int32
	// Tokens is what statistics count, Visible what #P counts, and Taken the total since time 0.
	Tokens, Visible, Taken int64
}

// Row holds one number a node at a boundary after the first, counted from the warm-up: a place's
// token-ticks, or a transition's firings. Transitions are numbered after the places. A boundary
// is complete when every node has been given.
type Row struct {
	Boundary int
	Nodes    []int32
	Sums     []float64
}

// Totals holds every node's figures at one time, counted from the warm-up, in declared order.
type Totals struct {
	Time        int64
	Places      []PlaceTotal
	Transitions []TransitionTotal
}

// PlaceTotal holds the totals of a place. Area is in token-ticks.
type PlaceTotal struct {
	Area              float64
	Max, Final, Taken int64
}

// TransitionTotal holds the totals of a transition. Busy is in server-ticks, and Digest is the
// chained hash of all its firings, warm-up included.
type TransitionTotal struct {
	Fired  int64
	Busy   float64
	Digest uint64
}
