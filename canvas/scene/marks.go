package scene

import (
	"image/color"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

// signal returns the colour that flags give an outline, if they do.
func (d *drawing) signal(flags flag) (color.NRGBA, bool) {
	switch {
	case d.Bare:
	case flags&selected != 0:
		return d.colours.Selection, true
	case flags&faulty != 0:
		return d.colours.Error, true
	}
	return paint.None, false
}

// halo returns the colour that flags put round an item, and how strong it is.
func (d *drawing) halo(flags flag) (color.NRGBA, float64) {
	switch {
	case flags&selected != 0:
		return d.colours.Selection, 0.32
	case flags&highlighted != 0:
		return d.colours.Highlight, 0.45
	case flags&enabled != 0 && flags&hovered != 0:
		return d.colours.Enabled, 0.5
	case flags&enabled != 0:
		return d.colours.Enabled, 0.25
	case flags&hovered != 0:
		return d.colours.Selection, 0.16
	case flags&faulty != 0:
		return d.colours.Error, 0.25
	}
	return d.colours.Warning, 0.25
}

func (d *drawing) halos() {
	margin := max(6, 3/d.Zoom)
	for _, item := range d.arcItems {
		a := d.arcOf(item)
		flags := a.state.flags
		if len(d.weights) > 0 && a.head != inhibitorHead && d.betweenHighlights(a) {
			flags |= highlighted
		}
		if flags != 0 && d.Zoom >= headZoom {
			c, strength := d.halo(flags)
			d.Line(a.path, paint.Pen{Color: paint.Mix(d.colours.Paper, c, strength*0.8), Width: margin + 2})
		}
	}
	for _, i := range d.nodeItems {
		n := &d.nodes[i]
		if n.state.flags == 0 || n.shape == noteShape {
			continue
		}
		c, strength := d.halo(n.state.flags)
		var rim paint.Pen
		if n.state.flags&(enabled|highlighted) != 0 {
			rim = d.pen(c, 1.2)
		}
		d.aura(n, margin, paint.Mix(d.colours.Paper, c, strength), rim)
	}
}

// betweenHighlights reports whether an arc's ends are each highlighted, or lie on the way between
// two nodes that are. Thus the places of an invariant show the cycle that they are on.
func (s *Scene) betweenHighlights(a *arc) bool {
	lit := func(i int32) bool { return s.nodes[i].state.flags&highlighted != 0 }
	if lit(a.from) == lit(a.to) {
		return lit(a.from)
	}
	if lit(a.from) {
		for _, j := range s.nodes[a.to].arcs {
			if next := &s.arcs[j]; next.from == a.to && lit(next.to) {
				return true
			}
		}
		return false
	}
	for _, j := range s.nodes[a.from].arcs {
		if before := &s.arcs[j]; before.to == a.from && lit(before.from) {
			return true
		}
	}
	return false
}

// problemBadge marks an error with a disc and a warning with a triangle.
func (d *drawing) problemBadge(at geom.Vec, flags flag) {
	switch {
	case d.Bare:
		return
	case flags&faulty != 0:
		d.Circle(at, 7, d.colours.Error, paint.Pen{Color: d.colours.Paper, Width: 1})
	case flags&doubtful != 0:
		d.triangle(at.Add(geom.V(0, -9)), at.Add(geom.V(8, 6)), at.Add(geom.V(-8, 6)), d.colours.Warning)
	default:
		return
	}
	d.centred(at, "!", paint.Font{Size: 11, Color: d.colours.Paper, Style: typeset.Bold})
}

// handles draws the bend points that can be dragged, and frames a label under the pointer.
func (d *drawing) handles() {
	if d.Zoom < headZoom {
		return
	}
	pen := paint.Pen{Color: d.colours.Selection, Width: 1.2 / d.Zoom}
	for _, item := range d.arcItems {
		a := d.arcOf(item)
		if a.state.flags&(faulty|doubtful) != 0 && d.Zoom >= textZoom {
			at, _ := geom.Along(a.path, 0.3)
			d.problemBadge(at, a.state.flags)
		}
		if a.state.flags&(selected|hovered) == 0 {
			continue
		}
		for k, bend := range a.via {
			fill := d.colours.Paper
			if d.hover == (Hit{a.decl, Bend, k}) {
				fill = pen.Color
			}
			d.Box(geom.Span(bend).Grow(3.5/d.Zoom), 1/d.Zoom, fill, pen)
		}
	}
	if item, ok := d.items[d.hover.Decl]; ok && d.hover.Part == Label && !d.labelOf(item).box.Empty() {
		pen.Width = 0.8 / d.Zoom
		d.Box(d.labelOf(item).box.Grow(2), 3, paint.None, pen)
	}
}

func (d *drawing) gestures() {
	blue := d.colours.Selection
	veil := blue
	veil.A = 28
	if d.ghost != nil {
		d.aura(d.ghost.node(), 0, veil, d.pen(paint.Mix(d.colours.Paper, blue, 0.6), outlineWidth))
	}
	if path := d.draftPath(); path != nil {
		pen, kind := d.pen(blue, outlineWidth), arrowHead
		if d.draft.Refused {
			pen.Color, pen.Dash = d.colours.Error, 4
		}
		if d.draft.Inhibitor {
			kind = inhibitorHead
		}
		d.arrow(path, kind, pen)
	}
	if d.band != nil {
		d.Box(d.band.box(), 0, veil, paint.Pen{Color: blue, Width: 1 / d.Zoom})
	}
}
