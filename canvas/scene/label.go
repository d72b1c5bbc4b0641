package scene

import (
	"math"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
	"tokenwarp/model"
)

// role is what a line of text says, which decides how it looks.
type role uint8

const (
	nameText role = iota
	titleText
	detailText
	termText
	noteText
)

const (
	leading     = 1.2
	labelGap    = 4
	pillText    = 11
	pillHeight  = 17
	pillPadding = 6
)

func (r role) size() float64 { return [...]float64{13, 13, 11, 12, 12}[r] }

func (r role) style() typeset.Style {
	return [...]typeset.Style{typeset.Regular, typeset.Bold, typeset.Regular, typeset.Italic, typeset.Regular}[r]
}

type line struct {
	text string
	role role
}

func (l line) width() float64 { return typeset.Width(l.text, l.role.style()) * l.role.size() }

// label is a block of lines beside a node or an arc.
type label struct {
	lines []line
	size  geom.Vec
	box   geom.Box
	align paint.Align
	// moved is true if the file gives offset, from the label's anchor to its centre.
	moved  bool
	offset geom.Vec
}

// set fills the label with those lines that say something; a note keeps its blank ones.
func (l *label) set(lines ...line) {
	*l = label{lines: l.lines[:0], box: geom.Nowhere}
	for _, ln := range lines {
		if ln.text != "" || ln.role == noteText {
			l.lines = append(l.lines, ln)
			l.size = geom.V(max(l.size.X, ln.width()), l.size.Y+ln.role.size()*leading)
		}
	}
}

func (l *label) readOffset(d *model.Decl) {
	if points := d.Points("label"); len(points) == 1 {
		l.moved, l.offset = true, within(points[0])
	}
}

func (l *label) centreOn(p geom.Vec) {
	l.box, l.align = geom.Around(p, l.size.Mul(0.5)), paint.Centre
}

// spot is a candidate position of a label, with a cost that ranks it among clear ones.
type spot struct {
	box   geom.Box
	align paint.Align
	cost  float64
}

// sides lists the directions from a node to its label, best first.
var sides = [...]geom.Vec{{Y: 1}, {Y: -1}, {X: 1}, {X: -1}, {X: 1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: -1}, {X: -1, Y: 1}}

// termSides ranks those directions for a place's terms, which can grow both ways above or below.
var termSides = [len(sides)]float64{1, 0, 6, 7, 2, 3, 4, 5}

// roomy reports whether the net is small enough for labels to avoid everything near them, and not
// just the arcs of their own node.
func (s *Scene) roomy() bool { return len(s.nodes)+len(s.arcs) <= 4000 }

func (s *Scene) placeAllLabels() {
	boxes := make([]geom.Box, len(s.nodes)+len(s.arcs))
	place := func(item int32, careful bool) {
		if s.arcOf(item) != nil {
			s.placeArcLabel(item-int32(len(s.nodes)), careful)
		} else {
			s.placeNodeLabels(item, careful)
		}
	}
	for item := range int32(len(boxes)) {
		if !s.roomy() {
			place(item, false)
		}
		boxes[item] = s.extent(item)
	}
	s.index = geom.NewIndex(boxes)
	if !s.roomy() {
		return
	}
	// The second pass lets early labels make way for late ones.
	for range 2 {
		for item := range int32(len(boxes)) {
			place(item, true)
			s.index.Move(item, s.extent(item))
		}
	}
}

func (s *Scene) placeNodeLabels(i int32, careful bool) {
	n := &s.nodes[i]
	if n.shape == instanceShape || n.shape == noteShape {
		if n.label.centreOn(n.at); n.shape == noteShape {
			n.label.align = paint.Start
		}
		return
	}
	near := s.found[:0]
	if careful {
		near = s.index.Search(near, n.body().Grow(max(n.label.size.X, n.label.size.Y, n.terms.size.X)+4*labelGap), 0)
	} else {
		for _, a := range n.arcs[:min(len(n.arcs), 16)] {
			near = append(near, s.arcItem(a))
		}
	}
	s.found = near
	n.terms.box = geom.Nowhere
	var spots [len(sides)]spot
	if n.label.moved {
		n.label.centreOn(n.at.Add(n.label.offset))
	} else if len(n.label.lines) > 0 {
		for k, side := range sides {
			spots[k] = n.beside(side, n.label.size, float64(k))
		}
		s.settle(&n.label, spots[:], near)
	}
	if n.terms.size.X > 0 {
		for k, side := range sides {
			spots[k] = n.beside(side, n.terms.size, termSides[k])
			spots[k].cost += overlapCost(spots[k].box, n.label.box)
		}
		s.settle(&n.terms, spots[:], near)
	}
}

func (n *node) beside(side, size geom.Vec, cost float64) spot {
	reach := n.half.Add(geom.V(labelGap+2, labelGap))
	if n.shape.transition() {
		reach = reach.Add(geom.V(3, 3)) // clear of the halo that it has while enabled
	}
	if side.X != 0 && side.Y != 0 {
		if reach = n.half.Add(geom.V(6, 3)); n.shape.round() {
			reach = geom.V(placeRadius-2, placeRadius-4)
		}
	}
	if n.stacked {
		reach = reach.Add(geom.V(stackOffset, stackOffset))
	}
	centre := n.at.Add(geom.V(side.X*(reach.X+size.X/2), side.Y*(reach.Y+size.Y/2)))
	return spot{geom.Around(centre, size.Mul(0.5)), [...]paint.Align{paint.End, paint.Centre, paint.Start}[int(side.X)+1], cost}
}

func (s *Scene) placeArcLabel(i int32, careful bool) {
	a := &s.arcs[i]
	if len(a.label.lines) == 0 {
		return
	}
	if a.label.moved {
		a.label.centreOn(a.middle().Add(a.label.offset))
		return
	}
	half := a.label.size.Mul(0.5)
	var buffer [10]spot
	spots, area := buffer[:0], geom.Nowhere
	for k, t := range [...]float64{0.5, 0.38, 0.62, 0.26, 0.74} {
		at, direction := geom.Along(a.path, t)
		side := direction.Left()
		if a.bow < 0 || (a.bow == 0 || len(a.via) > 0) && side.Y-side.X/8 > 0 {
			side = side.Mul(-1)
		}
		reach := side.Abs().Dot(half) + labelGap
		for flip, sign := range [...]float64{1, -1} {
			box := geom.Around(at.Add(side.Mul(sign*reach)), half)
			spots, area = append(spots, spot{box: box, cost: float64(3*k + 2*flip)}), area.Union(box)
		}
		if !careful {
			a.label.box = spots[0].box
			return
		}
	}
	s.found = s.index.Search(s.found[:0], area, 0)
	s.settle(&a.label, spots, s.found)
}

func (a *arc) middle() geom.Vec {
	at, _ := geom.Along(a.path, 0.5)
	return at
}

// settle moves a label to the spot where it hides least of the items near it.
func (s *Scene) settle(l *label, spots []spot, near []int32) {
	const crowd = 96
	near = near[:min(len(near), crowd)]
	l.box = geom.Nowhere
	best := spot{cost: math.Inf(1)}
	for _, candidate := range spots {
		for _, item := range near {
			if candidate.cost >= best.cost {
				break
			}
			candidate.cost += s.hidden(candidate.box, item)
		}
		if candidate.cost < best.cost {
			best = candidate
		}
	}
	l.box, l.align = best.box, best.align
}

// hidden returns the cost of what a box would cover of an item.
func (s *Scene) hidden(box geom.Box, item int32) float64 {
	a := s.arcOf(item)
	if a == nil {
		n := &s.nodes[item]
		body := n.body()
		if n.shape.round() {
			body = body.Grow(-3)
		}
		return 2*overlapCost(box, body) + overlapCost(box.Grow(2), n.label.box) + overlapCost(box, n.terms.box)
	}
	return overlapCost(box.Grow(2), a.label.box) + a.crossing(box.Grow(2))
}

// crossing returns the cost of the arc's running through a box.
func (a *arc) crossing(box geom.Box) (cost float64) {
	for k := 1; k < len(a.path); k++ {
		if enter, leave := box.Clip(a.path[k-1], a.path[k]); enter < leave {
			cost += 16 + (leave-enter)*a.path[k].Dist(a.path[k-1])
		}
	}
	return cost
}

func overlapCost(a, b geom.Box) float64 {
	if !a.Meets(b) {
		return 0
	}
	return 30 + a.Intersect(b).Area()/3
}
