package scene

import (
	"math"

	"tokenwarp/canvas/internal/geom"
)

const (
	headLength = 11
	headWidth  = 4.5
	// bowGap is the distance between the middles of neighbouring arcs that join the same nodes.
	bowGap = 24
	// bendRadius is how far from a bend point its rounding starts.
	bendRadius = 14
	curveSteps = 12
)

// orient stands a transition across the way its arcs run, and reports whether it turned.
func (s *Scene) orient(i int32) bool {
	n := &s.nodes[i]
	if !n.shape.transition() {
		return false
	}
	across := 0.0
	for _, j := range n.arcs {
		d := s.heading(&s.arcs[j], i)
		across += d.X*d.X - d.Y*d.Y
	}
	if upright := n.half.Y > n.half.X; upright == (across > -0.25) {
		return false
	}
	n.half = geom.V(n.half.Y, n.half.X)
	return true
}

// heading returns the direction in which an arc leaves one of its ends.
func (s *Scene) heading(a *arc, end int32) geom.Vec {
	towards := s.nodes[a.other(end)].at
	if len(a.via) > 0 {
		if towards = a.via[0]; end == a.to {
			towards = a.via[len(a.via)-1]
		}
	}
	return towards.Sub(s.nodes[end].at).Unit()
}

// bowAll parts every set of straight arcs that join the same two nodes.
func (s *Scene) bowAll() {
	count, rank := make([]int32, len(s.nodes)), make([]int32, len(s.nodes))
	for i := range s.nodes {
		end := int32(i)
		each := func(visit func(a *arc, other int32)) {
			for _, j := range s.nodes[i].arcs {
				if a := &s.arcs[j]; len(a.via) == 0 && a.other(end) >= end {
					visit(a, a.other(end))
				}
			}
		}
		each(func(_ *arc, other int32) { count[other], rank[other] = 0, 0 })
		each(func(_ *arc, other int32) { count[other]++ })
		each(func(a *arc, other int32) {
			a.setBow(rank[other], count[other])
			rank[other]++
		})
	}
}

// bowBetween parts the arcs between two nodes, and lists them all.
func (s *Scene) bowBetween(x, y int32, visit func(int32)) {
	if len(s.nodes[x].arcs) > len(s.nodes[y].arcs) {
		x, y = y, x
	}
	var straight []*arc
	for _, j := range s.nodes[x].arcs {
		if a := &s.arcs[j]; a.other(x) == y {
			visit(j)
			if len(a.via) == 0 {
				straight = append(straight, a)
			}
		}
	}
	for rank, a := range straight {
		a.setBow(int32(rank), int32(len(straight)))
	}
}

func (a *arc) setBow(rank, count int32) {
	a.bow = (float64(count-1)/2 - float64(rank)) * bowGap
	if a.from > a.to {
		a.bow = -a.bow
	}
}

// route works out an arc's path from the nodes at its ends.
func (s *Scene) route(a *arc) {
	from, to := &s.nodes[a.from], &s.nodes[a.to]
	a.path = a.path[:0]
	switch {
	case len(a.via) > 0:
		a.path = append(a.path, from.outline(a.via[0]))
		end := to.outline(a.via[len(a.via)-1])
		for i, bend := range a.via {
			next := end
			if i+1 < len(a.via) {
				next = a.via[i+1]
			}
			last := a.path[len(a.path)-1]
			reach := min(bendRadius, bend.Dist(last)/2, bend.Dist(next)/2)
			a.path = curve(a.path, bend.Add(last.Sub(bend).Unit().Mul(reach)), bend, bend.Add(next.Sub(bend).Unit().Mul(reach)), curveSteps/2)
		}
		a.path = append(a.path, end)
	case from == to:
		left, right := from.at.Add(geom.V(-20, -40)), from.at.Add(geom.V(20, -40))
		a.path = curve(a.path, from.outline(left), from.at.Add(geom.V(0, -from.half.Y-60-a.bow)), from.outline(right), curveSteps)
	case a.bow != 0:
		side := to.at.Sub(from.at).Unit().Left()
		aim := from.at.Lerp(to.at, 0.5).Add(side.Mul(a.bow * (1 + from.at.Dist(to.at)/200)))
		start, end := from.outline(aim), to.outline(aim)
		a.path = curve(a.path, start, aim, end, curveSteps)
	default:
		a.path = append(a.path, from.outline(to.at), to.outline(from.at))
	}
}

// curve appends a quadratic Bézier curve.
func curve(path []geom.Vec, start, control, end geom.Vec, steps int) []geom.Vec {
	for i := range steps + 1 {
		t := float64(i) / float64(steps)
		path = append(path, start.Lerp(control, t).Lerp(control.Lerp(end, t), t))
	}
	return path
}

// outline returns where an arc from a point meets the node.
func (n *node) outline(towards geom.Vec) geom.Vec {
	d := towards.Sub(n.at).Unit()
	if n.shape.round() {
		return n.at.Add(d.Mul(placeRadius + outlineWidth/2))
	}
	half := n.half.Add(geom.V(outlineWidth/2, outlineWidth/2))
	origin := n.at
	if n.shape.transition() {
		// Slanting arcs aim off centre, so that their heads spread along the long side.
		if n.half.Y > n.half.X {
			origin.Y += d.Y * 13
		} else {
			origin.X += d.X * 13
		}
		d = towards.Sub(origin).Unit()
	}
	_, leave := geom.Around(n.at, half).Clip(origin, origin.Add(d.Mul(2*half.Len())))
	return origin.Add(d.Mul(2 * half.Len() * leave))
}

// distance returns how far a point is outside the node.
func (n *node) distance(p geom.Vec) float64 {
	if n.shape.round() {
		return p.Dist(n.at) - placeRadius
	}
	// A bar is as easy to hit as a box.
	d := p.Sub(n.at).Abs().Sub(geom.V(max(n.half.X, boxHalf.X), max(n.half.Y, boxHalf.X)))
	return math.Max(d.X, d.Y)
}
