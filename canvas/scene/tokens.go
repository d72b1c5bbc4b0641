package scene

import (
	"fmt"
	"image/color"
	"strconv"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

// longestTerms is the widest that the terms beside a place are drawn.
const longestTerms = 170

// dice holds where the dots of a small marking go.
var dice = [...][]geom.Vec{
	1: {{}},
	2: {{X: -6.5}, {X: 6.5}},
	3: {{Y: -7}, {X: -6.5, Y: 4.5}, {X: 6.5, Y: 4.5}},
	4: {{X: -6, Y: -6}, {X: 6, Y: -6}, {X: -6, Y: 6}, {X: 6, Y: 6}},
	5: {{X: -7.5, Y: -7.5}, {X: 7.5, Y: -7.5}, {}, {X: -7.5, Y: 7.5}, {X: 7.5, Y: 7.5}},
}

// tokens draws a marking as dots or a count. Tokens that a delay still hides are hollow.
func (d *drawing) tokens(n *node, count int64) {
	switch {
	case count <= 0:
	case count < int64(len(dice)):
		radius := 4.9 - 0.28*float64(count)
		for k, offset := range dice[count] {
			if int64(k) < count-n.state.delayed {
				d.Circle(n.at.Add(offset), radius, d.colours.Ink, paint.Pen{})
			} else {
				d.Circle(n.at.Add(offset), radius-0.5, paint.None, paint.Pen{Color: d.colours.Ink, Width: 1})
			}
		}
	default:
		text := compact(count)
		size := min(16, 31/typeset.Width(text, typeset.Bold))
		d.centred(n.at, text, paint.Font{Size: size, Color: d.colours.Ink, Style: typeset.Bold})
	}
}

// compact writes a count in at most five characters.
func compact(count int64) string {
	if count < 100_000 {
		return strconv.FormatInt(count, 10)
	}
	value, unit := float64(count)/1000, 0
	for ; value >= 999.5; unit++ {
		value /= 1000
	}
	return fmt.Sprintf("%.3g%c", value, "kMGTPE"[unit])
}

// terms writes a place's tokens beside it, growing away from the place.
func (d *drawing) terms(n *node) {
	if n.terms.box.Empty() {
		return
	}
	text := n.initial.text
	if d.live != nil {
		if text = ""; n.coloured && n.state.place > 0 && n.state.tokens > 0 && d.live.Terms != nil {
			text = fitted(shorten(d.live.Terms(int(n.state.place-1))), longestTerms)
		}
	}
	if text != "" {
		box, share := n.terms.box, n.terms.align.Share()
		d.pill(geom.V(box.Min.X+box.Size().X*share, box.Centre().Y), share, text, d.colours.Pill, d.colours.Token)
	}
}

// fitted cuts a term short so that it is no wider than limit.
func fitted(text string, limit float64) string {
	runes := []rune(text)
	for len(runes) > 1 && (line{text, termText}).width() > limit {
		runes = runes[:len(runes)-1]
		text = string(runes) + "…"
	}
	return text
}

// pillScale keeps the term of a moving token legible when no other text is.
func (d *drawing) pillScale() float64 {
	if d.Zoom < textZoom {
		return overviewSize / pillText / d.Zoom
	}
	return 1
}

// pill writes text in a capsule, a share of whose width lies before at.
func (d *drawing) pill(at geom.Vec, share float64, text string, fill, edge color.NRGBA) {
	scale := d.pillScale()
	size := pillText * scale
	half := geom.V(max(typeset.Width(text, typeset.Regular)*pillText/2+pillPadding, pillHeight/2), pillHeight/2).Mul(scale)
	at.X += half.X * (1 - 2*share)
	d.Box(geom.Around(at, half), half.Y, fill, paint.Pen{Color: edge, Width: 0.9 * scale})
	d.centred(at, text, paint.Font{Size: size, Color: d.colours.Ink})
}

// badges draws the small marks at a node's corners.
func (d *drawing) badges(i int32) {
	n := &d.nodes[i]
	st, body := &n.state, n.body()
	if n.shape.round() {
		body = body.Grow(-4)
	}
	left, right := body.Min, geom.V(body.Max.X, body.Min.Y)
	if st.busy > 0 && n.shape == boxShape && st.busy < 100 {
		d.Circle(n.at, 7.5, d.colours.Token, paint.Pen{})
		d.centred(n.at, compact(st.busy), paint.Font{Size: 10.5, Color: paint.Colours(false).Ink, Style: typeset.Bold})
	} else if st.busy > 0 {
		d.pill(right, 0.2, compact(st.busy), d.colours.Pill, d.colours.Token)
	}
	if waiting := st.queued + st.delayed; st.queued > 0 || waiting > 0 && st.tokens >= int64(len(dice)) {
		d.queue(left, waiting)
	}
	if weight := d.weights[i]; weight != "" && st.flags&highlighted != 0 {
		d.pill(right, 0.2, fitted(weight, 36), d.colours.Tint(d.colours.Highlight), d.colours.Highlight)
	}
	d.problemBadge(left, st.flags)
}

// queue draws the count of what waits, after the usual sign for a queue.
func (d *drawing) queue(corner geom.Vec, waiting int64) {
	const size = 10
	text := compact(waiting)
	width := typeset.Width(text, typeset.Bold)*size + 19
	box := geom.Box{Min: corner.Add(geom.V(2-width, -5)), Max: corner.Add(geom.V(2, 9))}
	d.Box(box, 3, d.colours.Pill, paint.Pen{Color: d.colours.Token, Width: 0.9})
	for k := range 3 {
		x := box.Min.X + 4.5 + 3*float64(k)
		d.segment(geom.V(x, box.Min.Y+3.5), geom.V(x, box.Max.Y-3.5), paint.Pen{Color: d.colours.Ink, Width: 1.2})
	}
	d.centred(geom.V(box.Max.X-4, box.Centre().Y), text, paint.Font{Size: size, Color: d.colours.Ink, Style: typeset.Bold, Align: paint.End})
}

func (d *drawing) glide() {
	for _, g := range d.gliders {
		a := d.between(g.From, g.To)
		if a == nil {
			continue
		}
		if a.from != d.holder(g.From) {
			g.Progress = 1 - g.Progress
		}
		d.points = append(append(append(d.points[:0], d.nodes[a.from].at), a.path...), d.nodes[a.to].at)
		at, _ := geom.Along(d.points, geom.Clamp(g.Progress, 0, 1))
		d.Circle(at, max(6, 3/d.Zoom), d.colours.Token, d.pen(d.colours.Ink, 1.2))
		if g.Text != "" && (d.Zoom >= textZoom || d.overviewed(d.Zoom)) {
			d.pill(at.Add(geom.V(0, -18*d.pillScale())), 0.5, fitted(shorten(g.Text), longestTerms), d.colours.Pill, d.colours.Token)
		}
	}
}

// between returns the arc that tokens take from one named node to another, or nil.
func (s *Scene) between(fromName, toName string) *arc {
	from, to := s.holder(fromName), s.holder(toName)
	if from < 0 || to < 0 {
		return nil
	}
	arcs := s.nodes[from].arcs
	if len(s.nodes[to].arcs) < len(arcs) {
		arcs = s.nodes[to].arcs
	}
	for _, i := range arcs {
		a := &s.arcs[i]
		if a.from == from && a.to == to && a.head != inhibitorHead || a.head == noHead && a.from == to && a.to == from {
			return a
		}
	}
	return nil
}
