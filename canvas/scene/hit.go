package scene

import (
	"slices"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/model"
)

// Part is a piece of a drawn declaration.
type Part uint8

// The parts.
const (
	Nothing Part = iota
	// Body is the shape of a node, instance or note.
	Body
	// Label is the text beside a node or an arc.
	Label
	// Line is an arc's line. A bend point made there goes in at Hit.Index of its via.
	Line
	// Bend is point Hit.Index of an arc's via.
	Bend
)

// Hit is what lies under a point. The zero Hit is the empty page.
type Hit struct {
	Decl  *model.Decl
	Part  Part
	Index int
}

// HitAt returns what is at p or within slack of it. Shapes come before bend points, those before
// labels, and those before lines.
func (s *Scene) HitAt(p model.Point, slack float64) Hit {
	at := geom.Vec(p)
	var best Hit
	bestRank, bestDistance := 0, 0.0
	offer := func(hit Hit, rank int, distance float64) {
		if distance <= slack && (rank > bestRank || rank == bestRank && distance <= bestDistance) {
			best, bestRank, bestDistance = hit, rank, distance
		}
	}
	s.found = s.index.Search(s.found[:0], geom.Span(at).Grow(slack+boxHalf.X), 0)
	for _, item := range s.found {
		a := s.arcOf(item)
		if a == nil {
			n := &s.nodes[item]
			if n.shape == noteShape {
				offer(Hit{Decl: n.decl, Part: Body}, 1, n.distance(at))
				continue
			}
			offer(Hit{Decl: n.decl, Part: Body}, 5, n.distance(at)+slack/2)
			if n.label.box.Has(at) {
				offer(Hit{Decl: n.decl, Part: Label}, 3, 0)
			}
			continue
		}
		if a.link {
			continue
		}
		for k, bend := range a.via {
			offer(Hit{a.decl, Bend, k}, 4, at.Dist(bend)-3)
		}
		if a.label.box.Has(at) {
			offer(Hit{Decl: a.decl, Part: Label}, 3, 0)
		}
		if _, distance := nearestSegment(a.path, at); distance <= slack {
			corners := slices.Concat(a.path[:1], a.via, a.path[len(a.path)-1:])
			k, _ := nearestSegment(corners, at)
			offer(Hit{a.decl, Line, k}, 2, distance)
		}
	}
	return best
}

func nearestSegment(path []geom.Vec, p geom.Vec) (nearest int, distance float64) {
	for k := range len(path) - 1 {
		if d := p.ToSegment(path[k], path[k+1]); k == 0 || d < distance {
			nearest, distance = k, d
		}
	}
	return nearest, distance
}

// Within returns what a rubber band between two corners catches: the nodes, instances and notes
// whose centres are inside, and then the arcs between those.
func (s *Scene) Within(r Rect) []*model.Decl {
	box := r.box()
	var caught []*model.Decl
	s.found = s.index.Search(s.found[:0], box, 0)
	for _, item := range s.found {
		if a := s.arcOf(item); a == nil && box.Has(s.nodes[item].at) {
			caught = append(caught, s.nodes[item].decl)
		} else if a != nil && !a.link && box.Has(s.nodes[a.from].at) && box.Has(s.nodes[a.to].at) {
			caught = append(caught, a.decl)
		}
	}
	return caught
}

// Find returns the node that has a name, or for a flattened name such as s[0].serve the instance
// or array that holds it. It returns nil if there is none.
func (s *Scene) Find(name string) *model.Decl {
	if i := s.holder(name); i >= 0 {
		return s.nodes[i].decl
	}
	return nil
}

// Bounds returns the area of the whole drawing, which is the zero Rect for an empty page.
func (s *Scene) Bounds() Rect {
	all := s.index.Bounds()
	for _, c := range s.captions {
		all = all.Union(c.box)
	}
	return rectOf(all)
}

// BoundsOf returns the area of some declarations with their labels, and whether any is drawn.
func (s *Scene) BoundsOf(decls ...*model.Decl) (Rect, bool) {
	box := s.boxOf(decls...)
	return rectOf(box), !box.Empty()
}

func (s *Scene) boxOf(decls ...*model.Decl) geom.Box {
	box := geom.Nowhere
	for _, d := range decls {
		if item, ok := s.items[d]; ok {
			box = box.Union(s.index.Box(item))
		}
	}
	return box
}

// Anchor returns the centre of a node or the middle of an arc, and whether it is drawn.
func (s *Scene) Anchor(d *model.Decl) (model.Point, bool) {
	item, ok := s.items[d]
	if !ok {
		return model.Point{}, false
	}
	if a := s.arcOf(item); a != nil {
		return model.Point(a.middle()), true
	}
	return model.Point(s.nodes[item].at), true
}

// LabelOffset returns the value of the label attribute that would keep a label where it is now:
// the way from the [Scene.Anchor] to its centre. To drag a label, add the pointer's movement.
func (s *Scene) LabelOffset(d *model.Decl) model.Point {
	anchor, ok := s.Anchor(d)
	if !ok {
		return model.Point{}
	}
	box := s.labelOf(s.items[d]).box
	if box.Empty() {
		return model.Point{}
	}
	return model.Point(box.Centre().Sub(geom.Vec(anchor)))
}

func (s *Scene) labelOf(item int32) *label {
	if a := s.arcOf(item); a != nil {
		return &a.label
	}
	return &s.nodes[item].label
}
