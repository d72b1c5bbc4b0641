package scene

import (
	"context"
	"math"
	"slices"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/layout"
	"tokenwarp/model"
)

// gridStep is what arranged positions are multiples of.
const gridStep = 20

// Arrange gives a position to the nodes, instances and notes that lack one, in modules too. With
// all set it moves every one, and drops bend points and moved labels. The same net always gets the
// same layout. If ctx ends first, it returns that error and leaves the net as it was.
func Arrange(ctx context.Context, net *model.Net, all bool) error {
	var moves []move
	for _, decls := range pages(net) {
		planned, err := plan(ctx, decls, all)
		if err != nil {
			return err
		}
		moves = append(moves, planned...)
	}
	for _, m := range moves {
		m.decl.SetPoints("at", model.Point(m.to))
	}
	for _, decls := range pages(net) {
		for _, d := range decls {
			if all && (isArc(d) || isNode(d) && d.Kind != model.KindInstance) {
				d.Set("via", "").Set("label", "")
			}
		}
	}
	return nil
}

// pages returns the declarations that are drawn together: the top level, and each module's body.
func pages(net *model.Net) [][]*model.Decl {
	all := [][]*model.Decl{net.Decls}
	for i := 0; i < len(all); i++ {
		for _, d := range all[i] {
			if d.Kind == model.KindModule {
				all = append(all, d.Body)
			}
		}
	}
	return all
}

type move struct {
	decl *model.Decl
	to   geom.Vec
}

func lacksPosition(d *model.Decl) bool {
	if !isNode(d) {
		return false
	}
	_, ok := d.At()
	return !ok
}

func plan(ctx context.Context, decls []*model.Decl, all bool) ([]move, error) {
	if !all && !slices.ContainsFunc(decls, lacksPosition) {
		return nil, ctx.Err()
	}
	s := &Scene{}
	if s.read(ctx, &model.Net{Decls: decls}); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	pitch := s.pitch()
	toCells := func(p geom.Vec) geom.Vec { return geom.V(p.X/pitch.X, p.Y/pitch.Y) }
	at := make([]geom.Vec, len(s.nodes))
	var obstacles []geom.Box
	for i := range s.nodes {
		n := &s.nodes[i]
		if all {
			n.at.X = math.NaN()
		}
		if at[i] = toCells(n.at); !math.IsNaN(n.at.X) {
			obstacles = append(obstacles, geom.Around(at[i], toCells(n.half).Add(geom.V(0.55, 0.55))))
		} else if n.shape == noteShape {
			at[i] = geom.Vec{} // notes are stood above the rest, afterwards
		}
	}
	edges := make([][2]int32, len(s.arcs))
	for i := range s.arcs {
		edges[i] = [2]int32{s.arcs[i].from, s.arcs[i].to}
	}
	if err := layout.Place(ctx, layout.NewGraph(len(at), edges), at, obstacles); err != nil {
		return nil, err
	}
	return s.moves(at, pitch), nil
}

// moves turns lattice positions into those of the nodes that lack one.
func (s *Scene) moves(cells []geom.Vec, pitch geom.Vec) []move {
	onGrid := func(p geom.Vec) geom.Vec {
		return geom.V(math.Round(p.X/gridStep), math.Round(p.Y/gridStep)).Mul(gridStep)
	}
	var moves []move
	var notes []*node
	used := geom.Nowhere
	for i := range s.nodes {
		n := &s.nodes[i]
		if math.IsNaN(n.at.X) && n.shape == noteShape {
			notes = append(notes, n)
			continue
		}
		if math.IsNaN(n.at.X) {
			n.at = onGrid(geom.V(cells[i].X*pitch.X, cells[i].Y*pitch.Y))
			moves = append(moves, move{n.decl, n.at})
		}
		used = used.Union(n.body())
	}
	if used.Empty() {
		used = geom.Span(geom.Vec{})
	}
	bottom := used.Min.Y - 60
	for _, n := range slices.Backward(notes) {
		moves = append(moves, move{n.decl, onGrid(geom.V(used.Min.X+n.half.X, bottom-n.half.Y))})
		bottom -= 2*n.half.Y + 30
	}
	return moves
}

// pitch returns the distance between the lattice's columns and rows that leaves room for most labels.
func (s *Scene) pitch() geom.Vec {
	const sampled = 2000
	var widths, heights, arcWidths []float64
	least := geom.V(100, 100)
	for i := range s.nodes {
		if n := &s.nodes[i]; n.shape == instanceShape {
			least = geom.V(max(least.X, 2*n.half.X+60), 140)
		} else if n.shape != noteShape && i%(1+len(s.nodes)/sampled) == 0 {
			widths, heights = append(widths, n.label.size.X), append(heights, n.label.size.Y)
		}
	}
	for i := 0; i < len(s.arcs); i += 1 + len(s.arcs)/sampled {
		arcWidths = append(arcWidths, s.arcs[i].label.size.X)
	}
	x := max(least.X, min(260, max(quantile(widths, 0.9)+64, quantile(arcWidths, 0.9)+76)))
	y := max(least.Y, quantile(heights, 0.9)+80, 0.7*x)
	return geom.V(math.Round(max(x, y)/gridStep), math.Round(y/gridStep)).Mul(gridStep)
}

// quantile sorts values, and returns the one that a share of them is below, or 0 if there is none.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}
