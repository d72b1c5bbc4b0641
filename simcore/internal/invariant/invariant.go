// Package invariant finds the minimal semiflows of a net, by Farkas's elimination.
package invariant

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/incidence"
)

// Term is an entry of a sparse vector.
type Term struct {
	Index  int32
	Weight int64
}

// Semiflow weighs some rows of a matrix, in ascending order, so that they add up to zero.
type Semiflow []Term

// Firing is one branch of a transition: a column of the incidence matrix.
type Firing struct {
	Transition, Output int32
}

// Varying tells the places that some firing changes by an amount that is not constant.
func Varying(net *compiled.Net, shapes []incidence.Transition) []bool {
	varying := make([]bool, len(net.Places))
	for _, t := range shapes {
		for _, p := range t.Varying {
			varying[p] = true
		}
	}
	return varying
}

// OfPlaces returns the minimal weighted sums of token counts that no firing changes, among the
// places that do not vary. It keeps at most limit candidates, and says if it had to drop none.
func OfPlaces(ctx context.Context, net *compiled.Net, shapes []incidence.Transition, limit int) (_ []Semiflow, complete bool, _ error) {
	matrix, column := make([][]Term, len(net.Places)), int32(0)
	for _, t := range shapes {
		for _, c := range t.Columns {
			for _, e := range c.Change {
				matrix[e.Place] = append(matrix[e.Place], Term{column, e.Count})
			}
			column++
		}
	}
	var rows []*row
	for p, varies := range Varying(net, shapes) {
		if !varies {
			rows = append(rows, newRow(int32(p), matrix[p]))
		}
	}
	return minimal(ctx, rows, len(net.Places), int(column), limit)
}

// OfTransitions is OfPlaces for the multisets of firings that change no count. They index firings.
func OfTransitions(ctx context.Context, net *compiled.Net, shapes []incidence.Transition, limit int) (_ []Semiflow, firings []Firing, complete bool, _ error) {
	var rows []*row
	for id, t := range shapes {
		for i := 0; t.Varying == nil && i < len(t.Columns); i++ {
			var change []Term
			for _, e := range t.Columns[i].Change {
				change = append(change, Term{e.Place, e.Count})
			}
			slices.SortFunc(change, byIndex)
			rows, firings = append(rows, newRow(int32(len(firings)), change)), append(firings, Firing{int32(id), t.Columns[i].Output})
		}
	}
	flows, complete, err := minimal(ctx, rows, len(firings), len(net.Places), limit)
	return flows, firings, complete, err
}

// Tokens returns a place semiflow's sum in the initial marking, and whether that can be counted.
func (f Semiflow) Tokens(net *compiled.Net) (sum int64, ok bool) {
	for _, t := range f {
		high, low := bits.Mul64(uint64(t.Weight), uint64(net.Places[t.Index].InitialCount()))
		if high != 0 || low > uint64(compiled.Unbounded-sum) {
			return 0, false
		}
		sum += int64(low)
	}
	return sum, true
}

func byIndex(a, b Term) int { return cmp.Compare(a.Index, b.Index) }

// row is a candidate: some weights, and what they leave in the columns not yet eliminated.
type row struct {
	weights Semiflow
	rest    []Term
	dropped bool
}

func newRow(index int32, rest []Term) *row { return &row{weights: Semiflow{{index, 1}}, rest: rest} }

// table holds the candidates, indexed so that a step costs what it touches.
type table struct {
	// byColumn lists those with an entry in a column, and byFirst those whose weights begin at an
	// index. Both may list rows that are dropped.
	byColumn, byFirst [][]*row
	// signs counts the negative and the positive entries of each column.
	signs [][2]int
	live  int
	// marked is the support being tested.
	marked []bool
	// work counts steps, of which a search may take workPerRow for each row of its limit.
	work int
}

const workPerRow = 20_000

var errTooLarge = errors.New("invariant: a weight is too large")

func minimal(ctx context.Context, rows []*row, indices, columns, limit int) (flows []Semiflow, complete bool, err error) {
	t := &table{byColumn: make([][]*row, columns), byFirst: make([][]*row, indices), signs: make([][2]int, columns), marked: make([]bool, indices)}
	for _, r := range rows {
		t.add(r)
	}
	complete, limit = true, limit+len(rows)
	open := make([]int32, columns)
	for i := range open {
		open[i] = int32(i)
	}
	for len(open) > 0 && ctx.Err() == nil {
		// Columns that add the fewest rows go first, and ties together, so that a large net needs few passes.
		least := max(0, t.growth(slices.MinFunc(open, func(a, b int32) int { return cmp.Compare(t.growth(a), t.growth(b)) })))
		open = slices.DeleteFunc(open, func(column int32) bool {
			if t.growth(column) > least {
				return false
			}
			complete = t.eliminate(ctx, column, limit) && complete
			return true
		})
	}
	for _, r := range slices.Concat(t.byFirst...) {
		if !r.dropped {
			flows = append(flows, r.weights)
		}
	}
	slices.SortFunc(flows, func(a, b Semiflow) int { return slices.CompareFunc(a, b, byIndex) })
	return flows, complete, ctx.Err()
}

func (t *table) growth(column int32) int {
	s := t.signs[column]
	return s[0]*s[1] - s[0] - s[1]
}

func (t *table) count(r *row, n int) {
	t.live += n
	for _, e := range r.rest {
		t.signs[e.Index][max(0, min(1, e.Weight))] += n
	}
}

func (t *table) add(r *row) {
	t.count(r, 1)
	t.byFirst[r.weights[0].Index] = append(t.byFirst[r.weights[0].Index], r)
	for _, e := range r.rest {
		t.byColumn[e.Index] = append(t.byColumn[e.Index], r)
	}
}

// eliminate replaces the rows with an entry in a column by the minimal sums of pairs that cancel there.
func (t *table) eliminate(ctx context.Context, column int32, limit int) (complete bool) {
	var negative, positive, sums []*row
	for _, r := range t.byColumn[column] {
		if !r.dropped && r.entry(column) < 0 {
			negative = append(negative, r)
		} else if !r.dropped {
			positive = append(positive, r)
		}
	}
	complete = true
pairs:
	for _, a := range negative {
		for _, b := range positive {
			if t.live-len(negative)-len(positive)+len(sums) >= limit || t.work > workPerRow*min(limit, 1<<30) || ctx.Err() != nil {
				complete = false
				break pairs
			}
			if !t.adjacent(a, b) {
				continue
			}
			sum, err := cancel(a, b, column)
			if complete = complete && err == nil; err == nil {
				sums, t.work = append(sums, sum), t.work+len(sum.rest)
			}
		}
	}
	for _, r := range slices.Concat(negative, positive) {
		t.count(r, -1)
		first := r.weights[0].Index
		*r = row{dropped: true}
		if len(t.byFirst[first]) < 8 {
			t.byFirst[first] = slices.DeleteFunc(t.byFirst[first], isDropped)
		}
	}
	t.byColumn[column] = nil
	for _, sum := range sums {
		t.add(sum)
	}
	return complete
}

func isDropped(r *row) bool { return r.dropped }

func (r *row) entry(column int32) int64 {
	i, _ := slices.BinarySearchFunc(r.rest, Term{Index: column}, byIndex)
	return r.rest[i].Weight
}

// adjacent reports whether no other row lies within the support of two, so that their sum is minimal.
func (t *table) adjacent(a, b *row) bool {
	support := slices.Concat(a.weights, b.weights)
	mark := func(on bool) {
		for _, w := range support {
			t.marked[w.Index] = on
		}
	}
	mark(true)
	defer mark(false)
	for _, w := range support {
		t.work++
		for _, r := range t.byFirst[w.Index] {
			if t.work++; !r.dropped && r != a && r != b && !slices.ContainsFunc(r.weights, func(w Term) bool { return !t.marked[w.Index] }) {
				return false
			}
		}
	}
	return true
}

// cancel returns the least sum of two rows that has no entry in a column.
func cancel(a, b *row, column int32) (*row, error) {
	x, y := b.entry(column), -a.entry(column)
	common := gcd(x, y)
	x, y = x/common, y/common
	weights, ok := combine(x, a.weights, y, b.weights)
	rest, restOK := combine(x, a.rest, y, b.rest)
	if !ok || !restOK {
		return nil, errTooLarge
	}
	common = 0
	for _, w := range weights {
		common = gcd(common, w.Weight)
	}
	for _, vector := range [][]Term{weights, rest} {
		for i := range vector {
			vector[i].Weight /= common
		}
	}
	return &row{weights: weights, rest: rest}, nil
}

// combine returns x*a + y*b, unless that might overflow.
func combine(x int64, a []Term, y int64, b []Term) (sum []Term, ok bool) {
	sum, ok = make([]Term, 0, len(a)+len(b)), true
	next := func(factor int64, from *[]Term) int64 {
		weight := (*from)[0].Weight
		*from = (*from)[1:]
		ok = ok && bits.Len64(uint64(factor))+bits.Len64(uint64(max(weight, -weight))) < 62
		return factor * weight
	}
	for len(a)+len(b) > 0 {
		var t Term
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Index < b[0].Index:
			t.Index = a[0].Index
			t.Weight = next(x, &a)
		case len(a) == 0 || b[0].Index < a[0].Index:
			t.Index = b[0].Index
			t.Weight = next(y, &b)
		default:
			t.Index = a[0].Index
			t.Weight = next(x, &a) + next(y, &b)
		}
		if t.Weight != 0 {
			sum = append(sum, t)
		}
	}
	return sum, ok
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
