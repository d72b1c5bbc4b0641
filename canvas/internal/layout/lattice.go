package layout

import (
	"cmp"
	"context"
	"math"
	"slices"

	"tokenwarp/canvas/internal/geom"
)

type cell struct{ x, y int32 }

func round(p geom.Vec) geom.Vec { return geom.V(math.Round(p.X), math.Round(p.Y)) }

func cellOf(p geom.Vec) cell { return cell{int32(math.Round(p.X)), int32(math.Round(p.Y))} }

func (c cell) vec() geom.Vec { return geom.V(float64(c.x), float64(c.y)) }

// blocked stands in a cell for whatever may not be moved.
const blocked = -1

// board says which node holds each cell of the lattice.
type board struct {
	cells map[cell]int32
	// searched is how far along its spiral each cell's surroundings are known to be full.
	searched map[cell]int
}

func newBoard() *board { return &board{map[cell]int32{}, map[cell]int{}} }

func (b *board) block(box geom.Box) {
	for y := math.Ceil(box.Min.Y); y <= box.Max.Y; y++ {
		for x := math.Ceil(box.Min.X); x <= box.Max.X; x++ {
			b.cells[cellOf(geom.V(x, y))] = blocked
		}
	}
}

// claimNear gives a node the first free cell on a spiral from p.
func (b *board) claimNear(p geom.Vec, node int32) geom.Vec {
	start := cellOf(p)
	for k := b.searched[start]; ; k++ {
		c := spiral(start, k)
		if _, held := b.cells[c]; !held {
			b.cells[c], b.searched[start] = node, k
			return c.vec()
		}
	}
}

// spiral returns the kth cell of the square rings round a cell.
func spiral(centre cell, k int) cell {
	if k == 0 {
		return centre
	}
	ring := (int(math.Sqrt(float64(k))) + 1) / 2
	k -= (2*ring - 1) * (2*ring - 1)
	x, y := ring, k%(2*ring)-ring+1
	for range k / (2 * ring) {
		x, y = -y, x
	}
	return cell{centre.x + int32(x), centre.y + int32(y)}
}

// snap moves points to distinct lattice cells, keeping their order as far as it can. It halves the
// lattice again and again, and a point crosses a dividing line only if its own side is too full.
func snap(ctx context.Context, at []geom.Vec) []geom.Vec {
	box := geom.Span(at...).Grow(1)
	for box.Area() < 2*float64(len(at)) {
		box = box.Grow(1 + min(box.Size().X, box.Size().Y)/16)
	}
	points := make([]point, len(at))
	for i, p := range at {
		points[i] = point{[2]float64{p.X, p.Y}, int32(i)}
	}
	low, high := cellOf(box.Min), cellOf(box.Max)
	divide(ctx, points, [2]int{int(low.x), int(low.y)}, [2]int{int(high.x) + 1, int(high.y) + 1})
	for _, p := range points {
		at[p.node] = geom.V(p.at[0], p.at[1])
	}
	return at
}

type point struct {
	at   [2]float64
	node int32
}

// divide gives each point a cell from low up to, but not including, high.
func divide(ctx context.Context, points []point, low, high [2]int) {
	if len(points) == 1 {
		for axis, v := range points[0].at {
			points[0].at[axis] = geom.Clamp(math.Round(v), float64(low[axis]), float64(high[axis]-1))
		}
	}
	if len(points) <= 1 || len(points) > 1000 && ctx.Err() != nil {
		return
	}
	axis := 0
	if high[1]-low[1] > high[0]-low[0] {
		axis = 1
	}
	middle, breadth := low[axis]+(high[axis]-low[axis])/2, high[1-axis]-low[1-axis]
	before := 0
	for i, p := range points {
		if p.at[axis] < float64(middle)-0.5 {
			points[before], points[i] = p, points[before]
			before++
		}
	}
	// Neither side is filled more tightly than need be, so that crowds spread out evenly.
	full := max(0.6, float64(len(points))/float64((high[axis]-low[axis])*breadth))
	room := func(length int) int { return min(length*breadth, int(math.Ceil(full*float64(length*breadth)))) }
	if fits := max(min(before, room(middle-low[axis])), len(points)-room(high[axis]-middle)); fits != before {
		slices.SortFunc(points, func(a, b point) int { return cmp.Or(cmp.Compare(a.at[axis], b.at[axis]), int(a.node-b.node)) })
		before = fits
	}
	firstHigh, secondLow := high, low
	firstHigh[axis], secondLow[axis] = middle, middle
	divide(ctx, points[:before], low, firstHigh)
	divide(ctx, points[before:], secondLow, high)
}
