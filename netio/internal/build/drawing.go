package build

import (
	"math"
	"slices"

	"tokenwarp/model"
)

const (
	// crowded is the distance between typical neighbours below which a drawing is enlarged.
	crowded = 60
	pageGap = 160
	// stackGap separates nodes that the file draws on one spot.
	stackGap = 70
)

// arrange turns the file's coordinates into ours.
func (b *Builder) arrange() {
	var placed []*Node
	for _, n := range b.nodes {
		if n.placed {
			placed = append(placed, n)
		}
	}
	if b.Exact {
		for _, n := range placed {
			n.SetPoints("at", n.at)
		}
		return
	}
	// Programs that do not draw write every node at one point.
	if len(placed) > 1 && !slices.ContainsFunc(placed, func(n *Node) bool { return n.at != placed[0].at }) {
		for _, n := range placed {
			n.placed = false
		}
		placed = nil
	}
	scale := b.Scale
	if gap := typicalGap(placed); gap > 0 && gap*scale < crowded {
		scale = min(crowded/gap, 1000)
	}
	shifts := b.pageShifts(placed, scale)
	ours := func(p model.Point, page int) model.Point {
		return model.Point{X: math.Round(p.X * scale), Y: math.Round(p.Y*scale + shifts[page])}
	}
	lowest := map[model.Point]model.Point{}
	for _, n := range placed {
		spot := ours(n.at, n.page)
		at := spot
		for last, taken := lowest[at]; taken; last, taken = lowest[at] {
			at = model.Point{X: at.X, Y: last.Y + stackGap}
		}
		lowest[spot], lowest[at] = at, at
		n.SetPoints("at", at)
	}
	for _, a := range b.arcs {
		if !a.Place.placed || !a.Transition.placed || a.Place.page != a.Transition.page {
			a.Via = nil
		}
		a.straighten()
		for i, p := range a.Via {
			a.Via[i] = ours(p, a.Place.page)
		}
	}
}

// straighten turns round the bends that a file lists from the wrong end.
func (a *Arc) straighten() {
	if len(a.Via) < 2 {
		return
	}
	from, to := a.Place.at, a.Transition.at
	if a.Kind == Output {
		from, to = to, from
	}
	distance := func(p, q model.Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }
	first, last := a.Via[0], a.Via[len(a.Via)-1]
	if distance(from, last)+distance(first, to) < 0.8*(distance(from, first)+distance(last, to)) {
		slices.Reverse(a.Via)
	}
}

// typicalGap is the median distance from a node to its nearest neighbour, over a sample.
func typicalGap(nodes []*Node) float64 {
	var gaps []float64
	for i := 0; i < len(nodes); i += len(nodes)/64 + 1 {
		n, least := nodes[i], math.Inf(1)
		for _, m := range nodes {
			dx, dy := n.at.X-m.at.X, n.at.Y-m.at.Y
			if d := dx*dx + dy*dy; d > 0 && n.page == m.page {
				least = min(least, d)
			}
		}
		if !math.IsInf(least, 1) {
			gaps = append(gaps, math.Sqrt(least))
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}

// pageShifts says how far each page moves down, so that none overlaps another.
func (b *Builder) pageShifts(placed []*Node, scale float64) []float64 {
	type span struct{ top, bottom float64 }
	spans := make([]*span, b.page+1)
	cover := func(page int, y float64) {
		if y *= scale; spans[page] == nil {
			spans[page] = &span{y, y}
		} else {
			spans[page].top, spans[page].bottom = min(spans[page].top, y), max(spans[page].bottom, y)
		}
	}
	for _, n := range placed {
		cover(n.page, n.at.Y)
	}
	for _, a := range b.arcs {
		if a.Place.placed && a.Place.page == a.Transition.page {
			for _, p := range a.Via {
				cover(a.Place.page, p.Y)
			}
		}
	}
	shifts := make([]float64, len(spans))
	var above *span
	for page, s := range spans {
		if s == nil {
			continue
		}
		if above != nil {
			shifts[page] = above.bottom + pageGap - s.top
		}
		above = &span{bottom: s.bottom + shifts[page]}
	}
	return shifts
}

// Point reads a pair of coordinates. Those that no drawing could have count as absent.
func Point(x, y string) (model.Point, bool) {
	px, okX := Float(x)
	py, okY := Float(y)
	return model.Point{X: px, Y: py}, okX && okY && math.Abs(px) < 1e9 && math.Abs(py) < 1e9
}

// Bends returns a path without its two ends.
func Bends(path []model.Point) []model.Point {
	if len(path) < 3 {
		return nil
	}
	return path[1 : len(path)-1]
}
