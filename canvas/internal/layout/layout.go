// Package layout places the nodes of a graph in the plane, at least one unit apart.
//
// A small component is laid out by stress, snapped to the whole-number lattice, and annealed there
// against crossings and long edges. A large one is folded if it is long and thin, and otherwise
// laid out by sparse stress. Effort is counted in steps and never in time, so a graph always gets
// the same layout.
package layout

import (
	"cmp"
	"context"
	"math"
	"slices"

	"tokenwarp/canvas/internal/geom"
)

const (
	// mostAnnealed is the size of the largest component that is worth annealing.
	mostAnnealed = 400
	// effort is about how many pairs of edges and nodes a small layout may compare.
	effort = 40e6
)

// Graph lists each node's neighbours, once each and never itself.
type Graph [][]int32

// NewGraph returns the undirected graph of some edges.
func NewGraph(nodes int, edges [][2]int32) Graph {
	g := make(Graph, nodes)
	for _, e := range edges {
		if e[0] != e[1] {
			g[e[0]], g[e[1]] = append(g[e[0]], e[1]), append(g[e[1]], e[0])
		}
	}
	for i := range g {
		slices.Sort(g[i])
		g[i] = slices.Compact(g[i])
	}
	return g
}

// Place fills in the positions whose X is NaN, clear of the others and of the obstacles. If ctx ends
// first, it returns that error, and the positions mean nothing.
func Place(ctx context.Context, g Graph, at []geom.Vec, obstacles []geom.Box) error {
	taken := geom.Nowhere
	board := newBoard()
	for _, box := range obstacles {
		board.block(box)
		taken = taken.Union(box)
	}
	var loose []piece
	for nodes, part := range g.components() {
		if err := ctx.Err(); err != nil {
			return err
		}
		share := effort * geom.Clamp(float64(len(g))/40, 1, 2.5) * float64(len(nodes)) / float64(len(g))
		if !slices.ContainsFunc(nodes, func(i int32) bool { return placed(at[i]) }) {
			loose = append(loose, newPiece(nodes, arrange(ctx, part, share)))
			continue
		}
		local := make([]geom.Vec, len(nodes))
		for k, i := range nodes {
			local[k] = at[i]
		}
		complete(ctx, part, local, board, share)
		for k, i := range nodes {
			at[i] = local[k]
		}
		taken = taken.Union(geom.Span(local...))
	}
	corner := geom.V(1, 1)
	if !taken.Empty() {
		corner = geom.V(math.Ceil(taken.Min.X), math.Ceil(taken.Max.Y)+1)
	}
	pack(loose, corner, at)
	return ctx.Err()
}

func placed(p geom.Vec) bool { return !math.IsNaN(p.X) }

// components yields each connected component's nodes, and its graph numbered in their order.
func (g Graph) components() func(yield func([]int32, Graph) bool) {
	return func(yield func([]int32, Graph) bool) {
		depth, local := unreached(len(g)), make([]int32, len(g))
		for root := range g {
			if depth[root] >= 0 {
				continue
			}
			nodes := g.search(depth, int32(root))
			slices.Sort(nodes)
			part := g
			if len(nodes) < len(g) {
				part = make(Graph, len(nodes))
				for k, i := range nodes {
					local[i] = int32(k)
				}
				for k, i := range nodes {
					for _, j := range g[i] {
						part[k] = append(part[k], local[j])
					}
				}
			}
			if !yield(nodes, part) {
				return
			}
		}
	}
}

func unreached(n int) []int32 { return slices.Repeat([]int32{-1}, n) }

// search walks breadth first from the roots through the nodes whose depth is negative. It fills in
// their depths, and returns them in the order met.
func (g Graph) search(depth []int32, roots ...int32) []int32 {
	order := slices.Clone(roots)
	for _, root := range roots {
		depth[root] = 0
	}
	for k := 0; k < len(order); k++ {
		for _, j := range g[order[k]] {
			if depth[j] < 0 {
				depth[j] = depth[order[k]] + 1
				order = append(order, j)
			}
		}
	}
	return order
}

func (g Graph) distancesFrom(root int32) []int32 {
	depth := unreached(len(g))
	g.search(depth, root)
	return depth
}

// arrange lays out a connected graph.
func arrange(ctx context.Context, g Graph, steps float64) []geom.Vec {
	if len(g) <= 2 {
		return []geom.Vec{{}, {X: 1}}[:len(g)]
	}
	if at := fold(g); at != nil {
		return at
	}
	if len(g) > mostAnnealed {
		return snap(ctx, sparseStress(ctx, g))
	}
	at := bestAnnealed(ctx, g, steps)
	upright(at)
	return at
}

// upright turns a drawing to be wider than tall, with its first node towards the top left.
func upright(at []geom.Vec) {
	size := geom.Span(at...).Size()
	for i, p := range at {
		if size.Y > size.X {
			at[i] = geom.V(p.Y, p.X)
		}
	}
	off := geom.Span(at...).Centre().Sub(at[0])
	for i, p := range at {
		at[i] = geom.V(p.X*math.Copysign(1, off.X), p.Y*math.Copysign(1, off.Y))
	}
}

// complete places the rest of a connected graph of which some nodes have positions.
func complete(ctx context.Context, g Graph, at []geom.Vec, b *board, steps float64) {
	var fixed, free []int32
	for i, p := range at {
		if placed(p) {
			fixed = append(fixed, int32(i))
		}
	}
	if free = g.search(unreached(len(g)), fixed...)[len(fixed):]; len(free) == 0 {
		return
	}
	wanted := func(i int32) geom.Vec { return meanOf(at, g[i]) }
	if len(free) > 3*len(fixed) {
		// So few positions say little about the rest: lay out the whole, and move it over them.
		whole := arrange(ctx, g, steps)
		shift := round(meanOf(at, fixed).Sub(meanOf(whole, fixed)))
		wanted = func(i int32) geom.Vec { return whole[i].Add(shift) }
	}
	for _, i := range free {
		if ctx.Err() != nil {
			return
		}
		at[i] = b.claimNear(wanted(i), i)
	}
	if len(g) <= mostAnnealed {
		a := newAnnealer(g, at, free, b, 1)
		a.run(ctx, min(steps/a.stepsPerMove(), 2000*float64(len(free))))
	}
	for _, i := range free {
		b.cells[cellOf(at[i])] = blocked
	}
}

// meanOf returns the mean position of those of the nodes that have one.
func meanOf(at []geom.Vec, nodes []int32) geom.Vec {
	sum, count := geom.Vec{}, 0.0
	for _, i := range nodes {
		if placed(at[i]) {
			sum, count = sum.Add(at[i]), count+1
		}
	}
	return sum.Mul(1 / max(count, 1))
}

// piece is a component that has been laid out by itself.
type piece struct {
	nodes []int32
	at    []geom.Vec
	box   geom.Box
}

func newPiece(nodes []int32, at []geom.Vec) piece { return piece{nodes, at, geom.Span(at...)} }

// pack stands pieces in rows, the tallest first, to fill an area about as wide as a screen is.
func pack(pieces []piece, corner geom.Vec, at []geom.Vec) {
	room := func(p piece) geom.Vec { return geom.V(math.Ceil(p.box.Size().X)+1, math.Ceil(p.box.Size().Y)+1) }
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(room(b).Y, room(a).Y) })
	area, widest := 0.0, 0.0
	for _, p := range pieces {
		area, widest = area+room(p).X*room(p).Y, max(widest, room(p).X)
	}
	width := max(widest, math.Sqrt(2*area))
	var cursor geom.Vec
	bottom := 0.0
	for _, p := range pieces {
		if cursor.X+room(p).X > width {
			cursor = geom.V(0, bottom)
		}
		shift := corner.Add(cursor).Sub(p.box.Min)
		for k, i := range p.nodes {
			at[i] = p.at[k].Add(shift)
		}
		cursor.X, bottom = cursor.X+room(p).X, max(bottom, cursor.Y+room(p).Y)
	}
}
