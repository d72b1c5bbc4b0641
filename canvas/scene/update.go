package scene

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/model"
)

// Preview draws each key with the attributes of its value, as in a step of a drag. It costs what
// it touches. Hits still give the net's own declarations. Each call replaces the last, and nil
// ends the preview.
func (s *Scene) Preview(edited map[*model.Decl]*model.Decl) {
	var w work
	for _, d := range s.previewed {
		if edited[d] == nil {
			s.redescribe(s.items[d], d, &w)
		}
	}
	s.previewed = slices.DeleteFunc(slices.Collect(maps.Keys(edited)), func(d *model.Decl) bool {
		_, drawn := s.items[d]
		return !drawn || edited[d] == nil
	})
	slices.SortFunc(s.previewed, func(a, b *model.Decl) int { return cmp.Compare(s.items[a], s.items[b]) })
	for _, d := range s.previewed {
		s.redescribe(s.items[d], edited[d], &w)
	}
	s.rework(&w)
}

// patch adopts a large net that differs from the last in attributes alone, and reports whether it
// could. A small one is better drawn afresh, since its labels depend on each other.
func (s *Scene) patch(net *model.Net) bool {
	if s.net == nil || s.net == net || s.roomy() || len(s.net.Decls) != len(net.Decls) {
		return false
	}
	var changed []int
	for i, old := range s.net.Decls {
		if d := net.Decls[i]; d != old {
			if !s.canStandFor(d, old) || len(changed) > len(net.Decls)/8 {
				return false
			}
			changed = append(changed, i)
		}
	}
	s.Preview(nil)
	s.SetHover(Hit{})
	s.mark(selected, false, s.selection...)
	s.markProblems(false)
	var w work
	for _, i := range changed {
		old, d := s.net.Decls[i], net.Decls[i]
		item := s.items[old]
		delete(s.items, old)
		s.items[d] = item
		if a := s.arcOf(item); a != nil {
			a.decl = d
		} else {
			s.nodes[item].decl = d
		}
		s.redescribe(item, d, &w)
	}
	s.net = net
	s.mark(selected, true, s.selection...)
	s.markProblems(true)
	s.rework(&w)
	return true
}

func (s *Scene) canStandFor(d, old *model.Decl) bool {
	_, drawn := s.items[old]
	return drawn && d.Kind == old.Kind && d.Kind != model.KindInstance && d.Name == old.Name &&
		d.From == old.From && d.To == old.To && d.Index == old.Index && d.Get("sort") == old.Get("sort")
}

// work lists the nodes and arcs whose geometry is out of date.
type work struct {
	nodes, arcs orderedSet
}

type orderedSet struct {
	list []int32
	has  map[int32]bool
}

func (o *orderedSet) add(i int32) {
	if o.has == nil {
		o.has = map[int32]bool{}
	}
	if !o.has[i] {
		o.has[i] = true
		o.list = append(o.list, i)
	}
}

// redescribe gives an item the attributes of d, and notes what that puts out of date.
func (s *Scene) redescribe(item int32, d *model.Decl, w *work) {
	if a := s.arcOf(item); a != nil {
		s.describeArc(a, d)
		w.nodes.add(a.from)
		w.nodes.add(a.to)
		s.bowBetween(a.from, a.to, w.arcs.add)
		return
	}
	n := &s.nodes[item]
	was := n.at
	if s.describeNode(n, d); math.IsNaN(n.at.X) {
		n.at = was
	}
	w.nodes.add(item)
	for _, i := range n.arcs {
		w.arcs.add(i)
		w.nodes.add(s.arcs[i].other(item))
	}
}

func (s *Scene) rework(w *work) {
	if len(w.nodes.list) == 0 {
		return
	}
	for _, i := range w.nodes.list {
		if s.orient(i) {
			for _, a := range s.nodes[i].arcs {
				w.arcs.add(a)
			}
		}
	}
	damage := geom.Nowhere
	reindex := func(item int32) {
		box := s.extent(item)
		damage = damage.Union(s.index.Box(item)).Union(box)
		s.index.Move(item, box)
	}
	for _, i := range w.arcs.list {
		s.route(&s.arcs[i])
		s.arcs[i].label.box = geom.Nowhere
		reindex(s.arcItem(i))
	}
	careful := s.roomy() && len(w.nodes.list) < 200
	for _, i := range w.nodes.list {
		s.placeNodeLabels(i, careful)
		reindex(i)
	}
	for _, i := range w.arcs.list {
		s.placeArcLabel(i, careful)
		reindex(s.arcItem(i))
	}
	s.revision++
	if len(s.captions) > 0 || s.live != nil {
		// Captions and live terms reach beyond the indexed boxes.
		s.captionRegions()
		damage = geom.Everywhere
	}
	s.invalidate(damage)
}
