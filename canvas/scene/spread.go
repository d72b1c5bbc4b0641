package scene

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/model"
)

// touching is the distance between centres below which two nodes may touch, however they are turned.
const touching = 2*placeRadius + 2

// Foreign reports whether a net was read from another tool's file, going by its name.
func Foreign(net *model.Net) bool {
	ext := strings.ToLower(filepath.Ext(net.File))
	return ext != "" && ext != ".ecat"
}

// Spread enlarges a drawing that was made for smaller shapes or labels than ours, as other tools'
// often are. A node that would still overlap another loses its position, for [Arrange] to give it
// a new one, and bend points that are listed backwards are turned round. Spread reports whether
// it changed anything.
func Spread(net *model.Net) bool {
	changed := false
	for _, decls := range pages(net) {
		s := &Scene{}
		s.read(context.Background(), &model.Net{Decls: decls})
		changed = s.spread() || changed
	}
	return changed
}

func (s *Scene) spread() bool {
	var nodes []*node
	var boxes []geom.Box
	seen := map[geom.Vec]bool{}
	changed := s.untwist()
	for i := range s.nodes {
		switch n := &s.nodes[i]; {
		case math.IsNaN(n.at.X) || n.shape == noteShape:
		case seen[n.at]:
			s.unplace(n)
			changed = true
		default:
			seen[n.at] = true
			nodes, boxes = append(nodes, n), append(boxes, geom.Span(n.at))
		}
	}
	s.index = geom.NewIndex(boxes)
	factor := s.enlargement(nodes)
	if factor > 1 {
		changed = true
		for _, d := range s.net.Decls {
			enlarge(d, "at", factor)
			enlarge(d, "via", factor)
		}
	}
	for i, n := range nodes {
		for _, j := range s.index.Search(s.found[:0], boxes[i].Grow(touching/factor), 0) {
			if other := nodes[j]; int(j) < i && n.at.Dist(other.at)*factor < touching {
				s.unplace(n)
				s.index.Move(int32(i), geom.Nowhere)
				changed = true
			}
		}
	}
	return changed
}

// untwist turns round the bend points that a file lists from an arc's end to its start, and reports
// whether it found any.
func (s *Scene) untwist() (changed bool) {
	for i := range s.arcs {
		a := &s.arcs[i]
		if len(a.via) < 2 {
			continue
		}
		from, to := []geom.Vec{s.nodes[a.from].at}, []geom.Vec{s.nodes[a.to].at}
		if geom.Length(slices.Concat(to, a.via, from)) < 0.9*geom.Length(slices.Concat(from, a.via, to)) {
			points := a.decl.Points("via")
			slices.Reverse(points)
			a.decl.SetPoints("via", points...)
			changed = true
		}
	}
	return changed
}

// enlargement returns the factor by which to part nodes, which s.index holds.
func (s *Scene) enlargement(nodes []*node) float64 {
	if len(nodes) < 2 {
		return 1
	}
	var gaps []float64
	extent := s.index.Bounds().Size().Len()
	for i := 0; i < len(nodes); i += 1 + len(nodes)/2000 {
		nearest := math.Inf(1)
		for reach := extent / float64(len(nodes)); nearest > reach/2 && reach < 8*extent; reach *= 2 {
			s.found = s.index.Search(s.found[:0], geom.Span(nodes[i].at).Grow(reach), 0)
			for _, j := range s.found {
				if int(j) != i {
					nearest = min(nearest, nodes[i].at.Dist(nodes[j].at))
				}
			}
		}
		gaps = append(gaps, nearest)
	}
	typical := 0.8 * s.pitch().X / quantile(gaps, 0.5)
	// A few close pairs may ask for more, but not for so much that the rest is lost in space.
	factor := max(typical, min(60/quantile(gaps, 0.05), 2*typical))
	if factor < 1.1 || factor*extent > farthest {
		return 1
	}
	return math.Ceil(factor*4) / 4
}

func (s *Scene) unplace(n *node) {
	n.decl.Set("at", "")
	for _, i := range n.arcs {
		s.arcs[i].decl.Set("via", "")
	}
}

func enlarge(d *model.Decl, key string, factor float64) {
	points := d.Points(key)
	for i, p := range points {
		points[i] = model.Point(geom.Vec(p).Mul(factor))
	}
	if len(points) > 0 {
		d.SetPoints(key, points...)
	}
}
