package layout

import (
	"context"
	"math"
	"math/rand/v2"

	"tokenwarp/canvas/internal/geom"
)

// What spoils a drawing, in units of an edge that is one cell too long.
const (
	crossingCost = 4
	// grazeCost is for an edge that passes within grazing of a node that is not its own.
	grazeCost = 12
	grazing   = 0.33
	slantCost = 0.4
	// cornerCost is for a node with two edges that do not run straight on.
	cornerCost = 0.2
)

// bestAnnealed lays out a small graph from several starts, and keeps the best.
func bestAnnealed(ctx context.Context, g Graph, steps float64) []geom.Vec {
	distances := make([][]int32, len(g))
	all := make([]int32, len(g))
	for i := range g {
		distances[i], all[i] = g.distancesFrom(int32(i)), int32(i)
	}
	var best []geom.Vec
	least := math.Inf(1)
	for start, starts := uint64(0), 1.0; float64(start) < starts && (best == nil || ctx.Err() == nil); start++ {
		at := stress(distances, rand.New(rand.NewPCG(start, 1)))
		g.align(at)
		g.scale(at, g.roominess())
		b := newBoard()
		for i, p := range snap(ctx, at) {
			b.cells[cellOf(p)] = int32(i)
		}
		a := newAnnealer(g, at, all, b, start)
		moves := steps / a.stepsPerMove()
		enough := min(1000, 80*float64(len(g))) * float64(len(g))
		starts = geom.Clamp(math.Floor(moves/enough), 1, 8)
		a.run(ctx, min(moves, enough))
		if cost := a.total(); cost < least {
			best, least = at, cost
		}
	}
	return best
}

// roominess returns how long edges should be. Where many meet, they need room to pass.
func (g Graph) roominess() float64 {
	ends, squares := 0.0, 0.0
	for _, neighbours := range g {
		degree := float64(len(neighbours))
		ends, squares = ends+degree, squares+degree*degree
	}
	return max(1.2, 0.68*math.Sqrt(squares/ends)*math.Sqrt(max(1, ends/float64(len(g))/3)))
}

// annealer moves nodes about the lattice, at first even for the worse.
type annealer struct {
	g      Graph
	at     []geom.Vec
	free   []int32
	edges  [][2]int32
	board  *board
	random *rand.Rand
	// slack is the length that an edge may have for nothing.
	slack float64
}

func newAnnealer(g Graph, at []geom.Vec, free []int32, b *board, seed uint64) *annealer {
	a := &annealer{g: g, at: at, free: free, board: b, random: rand.New(rand.NewPCG(seed, 2)), slack: max(1, g.roominess()/1.5)}
	for i, neighbours := range g {
		for _, j := range neighbours {
			if int(j) > i {
				a.edges = append(a.edges, [2]int32{int32(i), j})
			}
		}
	}
	return a
}

func (a *annealer) stepsPerMove() float64 {
	nodes, edges := float64(len(a.g)), float64(len(a.edges))
	return 30 + edges + 2*edges/nodes*(edges+nodes)
}

func (a *annealer) run(ctx context.Context, moves float64) {
	const coldest = 0.08
	// With few moves there is no time to cool from a high heat.
	hottest := geom.Clamp(moves/float64(len(a.free))/300, coldest, 2)
	for move := range int(moves) {
		if move%256 == 0 && ctx.Err() != nil {
			return
		}
		a.try(hottest * math.Pow(coldest/hottest, float64(move)/moves))
	}
}

// try moves one node near where it is or near a neighbour, swapping with any node already there.
func (a *annealer) try(heat float64) {
	i := a.free[a.random.IntN(len(a.free))]
	base := a.at[i]
	if a.random.IntN(3) == 0 {
		base = a.at[a.g[i][a.random.IntN(len(a.g[i]))]]
	}
	from, to := cellOf(a.at[i]), spiral(cellOf(base), 1+a.random.IntN(8+16*(a.random.IntN(4)/3)))
	j, swap := a.board.cells[to]
	if to == from || swap && j == blocked {
		return
	}
	cost := func(limit float64) float64 {
		total := a.costAt(i, limit)
		if swap && total < limit {
			total += a.costAt(j, limit-total)
		}
		return total
	}
	put := func(here, there cell) {
		if a.at[i] = here.vec(); swap {
			a.at[j] = there.vec()
		}
	}
	limit := cost(math.Inf(1)) + heat*a.random.ExpFloat64()
	if put(to, from); cost(limit) >= limit {
		put(from, to)
		return
	}
	delete(a.board.cells, from)
	if a.board.cells[to] = i; swap {
		a.board.cells[from] = j
	}
}

// costAt returns the cost of all that a node has a part in, giving up once that passes limit.
func (a *annealer) costAt(i int32, limit float64) float64 {
	p, cost := a.at[i], a.corner(i)
	for _, j := range a.g[i] {
		cost += a.lengthCost(p.Sub(a.at[j]).Abs()) + a.corner(j)
	}
	for _, j := range a.g[i] {
		if cost >= limit {
			return cost
		}
		cost += a.tangleCost(i, j)
	}
	for _, e := range a.edges {
		if e[0] != i && e[1] != i && grazes(p, a.at[e[0]], a.at[e[1]]) {
			cost += grazeCost
		}
	}
	return cost
}

func (a *annealer) corner(i int32) float64 {
	if ends := a.g[i]; len(ends) == 2 && a.at[ends[0]].Sub(a.at[i]).Cross(a.at[ends[1]].Sub(a.at[i])) != 0 {
		return cornerCost
	}
	return 0
}

func (a *annealer) lengthCost(d geom.Vec) float64 {
	extra := math.Abs(d.Len()-a.slack) / a.slack
	cost := extra + 0.25*extra*extra
	if d.X > 0.01 && d.Y > 0.01 {
		if cost += slantCost; d.X != d.Y {
			cost += slantCost
		}
	}
	return cost
}

// tangleCost counts the edges that the edge ij crosses, and the nodes that it grazes.
func (a *annealer) tangleCost(i, j int32) (cost float64) {
	p, q := a.at[i], a.at[j]
	for _, e := range a.edges {
		if geom.Crosses(p, q, a.at[e[0]], a.at[e[1]]) {
			cost += crossingCost / a.slack
		}
	}
	for k, r := range a.at {
		if int32(k) != i && int32(k) != j && grazes(r, p, q) {
			cost += grazeCost
		}
	}
	return cost
}

func grazes(p, from, to geom.Vec) bool {
	d, r := to.Sub(from), p.Sub(from)
	aside, along := d.Cross(r), d.Dot(r)
	return aside*aside < grazing*grazing*d.Dot(d) && along > 0 && along < d.Dot(d)
}

func (a *annealer) total() (cost float64) {
	for _, i := range a.free {
		cost += a.corner(i)
	}
	for _, e := range a.edges {
		cost += a.lengthCost(a.at[e[0]].Sub(a.at[e[1]]).Abs()) + a.tangleCost(e[0], e[1])
	}
	return cost
}
