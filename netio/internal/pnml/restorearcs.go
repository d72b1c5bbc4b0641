package pnml

import (
	"cmp"
	"strconv"

	"tokenwarp/model"
)

// arcsByEnds groups the arcs of a net, and lists the groups in order. node gives the declaration
// that a name stands for.
func arcsByEnds(net *model.Net, node func(string) *model.Decl) (map[ends][]*model.Decl, []ends) {
	groups, order := map[ends][]*model.Decl{}, []ends(nil)
	for _, d := range net.Decls {
		if d.Kind != model.KindArc && d.Kind != model.KindInhibitor {
			continue
		}
		if e := (ends{node(d.From), node(d.To), d.Kind == model.KindInhibitor}); e.from != nil && e.to != nil {
			if groups[e] == nil {
				order = append(order, e)
			}
			groups[e] = append(groups[e], d)
		}
	}
	return groups, order
}

// weightOf adds up parallel arcs as Read gave them. It returns -1 if one is no plain arc.
func weightOf(arcs []*model.Decl) int64 {
	var total int64
	for _, d := range arcs {
		n, err := strconv.ParseInt(cmp.Or(d.Get("dt"), d.Get("ct"), d.Get("ic"), "1"), 10, 64)
		if err != nil {
			return -1
		}
		total += n
	}
	return total
}

func (e *edits) editArcs(shown *model.Net) {
	named := map[string]*model.Decl{}
	for theirs, ours := range e.ours {
		named[theirs.Name] = ours
	}
	theirs, added := arcsByEnds(shown, func(name string) *model.Decl { return named[name] })
	ours, order := arcsByEnds(e.source, func(name string) *model.Decl {
		if n := e.byName[name]; n != nil {
			return n.Decl
		}
		return nil
	})
	differs := func(at ends) bool {
		if written := e.byEnds[at]; written != nil {
			return weightOf(theirs[at]) != written.weight
		}
		return theirs[at] != nil || e.gone[at.from] || e.gone[at.to]
	}
	done := map[ends]bool{}
	for _, at := range append(order, added...) {
		back := ends{from: at.to, to: at.from}
		// What was one arc that reads is two in the file, so an edit of either replaces both.
		entangled := !at.inhibitor && (e.readBack[at] || e.readBack[back])
		switch {
		case done[at]:
		case differs(at) || entangled && differs(back):
			e.replace(at, ours[at], theirs[at])
		case ours[at] != nil && theirs[at] != nil && !near(theirs[at][0].Points("via"), e.byEnds[at].via):
			ours[at][0].Set("via", theirs[at][0].Get("via"))
			e.moved = true
		}
		done[at] = true
	}
}

// replace puts the arcs of the file in place of ours.
func (e *edits) replace(at ends, ours, theirs []*model.Decl) {
	place := at.from
	if place.Kind != model.KindPlace {
		place = at.to
	}
	if n := e.byName[place.Name]; n != nil && n.coloured && ours != nil && theirs != nil {
		e.w.Warn("another tool changed the weight of an arc, but not which terms it carries, so the arc stays as it was", ours[0])
		return
	}
	e.changed = true
	if len(ours) == 1 && len(theirs) == 1 { // keeps its comment, weight and branch
		for _, key := range []string{"ic", "dt", "ct", "via"} {
			ours[0].Set(key, theirs[0].Get(key))
		}
		return
	}
	for _, d := range ours {
		e.gone[d] = true
	}
	for _, d := range theirs {
		arc := d.Clone()
		arc.From, arc.To = at.from.Name, at.to.Name
		e.source.Add(arc)
	}
}
