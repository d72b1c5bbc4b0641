package scene

import (
	"image/color"
	"math"
	"slices"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
)

const (
	outlineWidth = 1.6
	arcWidth     = 1.3
	// Below these zooms, text and arrowheads are too small to make out, and are left off.
	textZoom = 0.45
	headZoom = 0.2
)

// Sight says what part of a scene to draw, and how it is seen.
type Sight struct {
	Area geom.Box
	// Zoom decides the detail, and keeps handles and hairlines a constant size on the screen.
	Zoom float64
	Dark bool
	// Bare leaves off every overlay.
	Bare bool
	// Ink, unless 0, bounds the length on the screen of all the long arcs. Where they are so many
	// that they blot each other out, a sample is drawn.
	Ink float64
}

type drawing struct {
	*Scene
	paint.Painter
	Sight
	colours             *paint.Palette
	nodeItems, arcItems []int32
	// points is scratch space for polygons and short lines.
	points []geom.Vec
}

// Draw paints the scene, and reports whether the ink sufficed. It serves the widget and package
// picture.
func (s *Scene) Draw(p paint.Painter, sight Sight) (whole bool) {
	if sight.Area.Empty() {
		return true
	}
	d := &drawing{Scene: s, Painter: p, Sight: sight, colours: paint.Colours(sight.Dark)}
	reach := overhang(sight.Zoom)
	if s.live != nil && sight.Zoom >= textZoom {
		reach += longestTerms
	}
	s.found = s.index.Search(s.found[:0], sight.Area.Grow(reach), 2.5/sight.Zoom)
	firstArc, _ := slices.BinarySearch(s.found, int32(len(s.nodes)))
	d.nodeItems, d.arcItems = s.found[:firstArc], s.found[firstArc:]
	whole = d.sampleArcs()
	if s.regions != nil {
		d.regionTints()
	}
	for _, i := range d.nodeItems {
		if n := &s.nodes[i]; n.shape == noteShape {
			d.note(n)
		}
	}
	if !sight.Bare {
		d.halos()
	}
	for _, item := range d.arcItems {
		d.arc(s.arcOf(item))
	}
	for _, i := range d.nodeItems {
		if n := &s.nodes[i]; n.shape != noteShape {
			d.node(n)
		}
	}
	if sight.Zoom >= textZoom {
		d.labels()
	} else if s.overviewed(sight.Zoom) && !sight.Bare {
		d.overview()
	}
	if !sight.Bare {
		d.handles()
		d.gestures()
		d.glide()
	}
	return whole
}

// sampleArcs drops long arcs until the ink suffices, and reports whether it kept all. Those of
// marked nodes stay.
func (d *drawing) sampleArcs() bool {
	const long, few = 60, 500
	if d.Ink == 0 || len(d.arcItems) < few {
		return true
	}
	ink := func(a *arc) float64 {
		from, to := a.path[0], a.path[len(a.path)-1]
		length := from.Dist(to) * d.Zoom
		if length < long {
			return 0
		}
		enter, leave := d.Area.Clip(from, to)
		return max(leave-enter, 1e-9) * length
	}
	total := 0.0
	for _, item := range d.arcItems {
		total += ink(d.arcOf(item))
	}
	if total <= d.Ink {
		return true
	}
	// A hash, so that an arc does not flicker as the share changes.
	share := uint32(d.Ink / total * math.MaxUint32)
	d.arcItems = slices.DeleteFunc(d.arcItems, func(item int32) bool {
		a := d.arcOf(item)
		return uint32(item)*0x9e3779b1 > share && ink(a) > 0 &&
			(a.state.flags|d.nodes[a.from].state.flags|d.nodes[a.to].state.flags)&(selected|hovered) == 0
	})
	return false
}

// pen returns a pen that stays visible however far out the view is, yet does not blacken a large net.
func (d *drawing) pen(c color.NRGBA, width float64) paint.Pen {
	least := 0.45
	if !d.roomy() {
		least = geom.Clamp(10*d.Zoom, 0.08, least)
	}
	return paint.Pen{Color: c, Width: max(width, width*least/d.Zoom)}
}

// aura draws a node's shape grown by a margin.
func (d *drawing) aura(n *node, margin float64, fill color.NRGBA, pen paint.Pen) {
	if n.shape.round() {
		d.Circle(n.at, placeRadius+margin, fill, pen)
		return
	}
	corner := 1.5
	if n.shape == instanceShape {
		corner = 7
	}
	d.Box(n.body().Grow(margin), max(corner+margin, 1), fill, pen)
}

func (d *drawing) segment(a, b geom.Vec, pen paint.Pen) {
	d.points = append(d.points[:0], a, b)
	d.Line(d.points, pen)
}

func (d *drawing) triangle(a, b, c geom.Vec, fill color.NRGBA) {
	d.points = append(d.points[:0], a, b, c)
	d.Polygon(d.points, fill)
}

// centred sets text with its digits and capitals centred on a point.
func (d *drawing) centred(at geom.Vec, text string, font paint.Font) {
	d.Text(at.Add(geom.V(0, font.Size*0.35)), text, font)
}

func (d *drawing) arc(a *arc) {
	pen := d.pen(d.colours.Arc, arcWidth)
	from, to := &d.nodes[a.from].state, &d.nodes[a.to].state
	if flow := float64(max(from.flow, to.flow)); flow > 0 && a.head != inhibitorHead && !d.Bare {
		pen = d.pen(paint.Mix(pen.Color, d.colours.Flow, min(1, 0.3+flow)), arcWidth+1.5*flow)
	}
	cut := d.regions != nil && d.cut(a)
	if cut {
		pen = d.pen(d.colours.Error, 2.3)
	}
	if c, ok := d.signal(a.state.flags); ok {
		pen.Color = c
	}
	if a.link {
		pen.Dash = 2.5
	} else if a.branch {
		pen.Dash = 7
	}
	d.arrow(a.path, a.head, pen)
	if cut && d.Zoom >= headZoom {
		at, direction := geom.Along(a.path, 0.3)
		slant := direction.Left().Mul(6).Add(direction.Mul(2))
		for _, step := range [...]float64{-2.5, 2.5} {
			p := at.Add(direction.Mul(step))
			d.segment(p.Sub(slant), p.Add(slant), d.pen(pen.Color, 1.6))
		}
	}
}

// arrow draws a path with a head whose tip is the path's end.
func (d *drawing) arrow(path []geom.Vec, kind head, pen paint.Pen) {
	if d.Zoom < headZoom || kind == noHead {
		d.Line(path, pen)
		return
	}
	const ring = 5
	grown := 1 + max(0, min(pen.Width, 3)-arcWidth)/7
	length := headLength * grown
	if kind == inhibitorHead {
		length = 2*ring + 1
	}
	tip := path[len(path)-1]
	k := len(path) - 2
	for k > 0 && path[k].Dist(tip) < length {
		k--
	}
	back := path[k].Sub(tip).Unit()
	d.points = append(append(d.points[:0], path[:k+1]...), tip.Add(back.Mul(min(length/2, path[k].Dist(tip)))))
	d.Line(d.points, pen)
	pen.Dash = 0
	switch kind {
	case inhibitorHead:
		d.Circle(tip.Add(back.Mul(ring)), ring, d.colours.Paper, pen)
	case readHead:
		d.Circle(tip.Add(back.Mul(3.2)), 3.2, pen.Color, paint.Pen{})
	default:
		side := back.Left().Mul(headWidth * grown)
		base := tip.Add(back.Mul(length))
		d.triangle(tip, base.Add(side), base.Sub(side), pen.Color)
		if kind == resetHead {
			second := back.Mul(length - 2)
			d.triangle(tip.Add(second), base.Add(second).Add(side), base.Add(second).Sub(side), pen.Color)
		}
	}
}

func (d *drawing) node(n *node) {
	fill, pen := d.colours.Place, d.pen(d.colours.Ink, outlineWidth)
	switch n.shape {
	case barShape:
		fill = d.colours.Ink
	case boxShape:
		fill = d.colours.Transition
	case instanceShape:
		fill = d.colours.Instance
	}
	if flow := float64(n.state.flow); flow > 0 && !d.Bare {
		fill = paint.Mix(fill, d.colours.Flow, 0.15+0.75*flow)
	}
	if n.state.flags&enabled != 0 && !d.Bare {
		fill = paint.Mix(d.colours.Paper, d.colours.Enabled, [...]float64{barShape: 1, boxShape: 0.55, instanceShape: 0.15}[n.shape])
	}
	if c, ok := d.signal(n.state.flags); ok {
		pen.Color = c
	}
	if n.stacked {
		behind := node{shape: n.shape, half: n.half, at: n.at.Add(geom.V(stackOffset-1, 1-stackOffset))}
		d.aura(&behind, 0, fill, d.pen(pen.Color, 1.1))
	}
	tokens := n.initial.count
	if d.live != nil {
		tokens = n.state.tokens
	}
	if n.state.busy > 0 && d.Zoom < textZoom && !d.Bare {
		fill = d.colours.Token
	}
	if d.Zoom < headZoom && n.shape.round() && tokens != 0 {
		fill = paint.Mix(fill, d.colours.Ink, 0.7)
	}
	d.aura(n, 0, fill, pen)
	if d.Zoom < headZoom {
		return
	}
	if n.shape == portShape || n.shape == instanceShape {
		d.aura(n, -3.5, paint.None, d.pen(pen.Color, 0.8))
	}
	if n.shape.round() {
		d.tokens(n, tokens)
	}
}

func (d *drawing) note(n *node) {
	edge := d.pen(d.colours.NoteEdge, 1)
	if c, ok := d.signal(n.state.flags); ok {
		edge = d.pen(c, outlineWidth)
	}
	d.Box(n.body(), 3, d.colours.Note, edge)
	if d.Zoom >= textZoom {
		d.label(&n.label)
	}
}

func (d *drawing) labels() {
	for _, item := range d.arcItems {
		d.label(&d.arcOf(item).label)
	}
	for _, i := range d.nodeItems {
		if n := &d.nodes[i]; n.shape != noteShape {
			d.label(&n.label)
		}
	}
	for _, c := range d.captions {
		d.caption(c, captionSize)
	}
	for _, i := range d.nodeItems {
		d.terms(&d.nodes[i])
		d.badges(i)
	}
}

func (d *drawing) label(l *label) {
	if l.box.Empty() || !l.box.Grow(l.size.X/2+4).Meets(d.Area) {
		return
	}
	at := geom.V(l.box.Min.X+l.size.X*l.align.Share(), l.box.Min.Y)
	for _, ln := range l.lines {
		font := paint.Font{Size: ln.role.size(), Color: d.colours.Ink, Style: ln.role.style(), Align: l.align}
		switch ln.role {
		case detailText:
			font.Color = d.colours.Detail
		case termText:
			font.Color = d.colours.Term
		}
		if ln.text != "" {
			d.Text(at.Add(geom.V(0, font.Size*0.93)), ln.text, font)
		}
		at.Y += font.Size * leading
	}
}
