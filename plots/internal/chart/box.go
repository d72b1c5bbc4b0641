package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Box is a rectangle, with a text that is written in it if it fits.
type Box struct {
	X0, X1, Y0, Y1 float64
	Text           string
}

// Bars is a set of boxes that look alike.
type Bars struct {
	Label string
	Pen   Pen
	Boxes []Box
	// Slim keeps the bars of a short list from growing to fill a tall panel.
	Slim bool
	Tip  func(i int) string
}

func (b Bars) key() string { return b.Label }

func (b Bars) extend(x, y *span) { extendBoxes(b.Boxes, x, y) }

func extendBoxes(boxes []Box, x, y *span) {
	for _, box := range boxes {
		x.add(box.X0, box.X1)
		y.add(box.Y0, box.Y1)
	}
}

func (b Bars) sample(c draw.Canvas, t *Theme) { b.paint(c, t, []vg.Rectangle{c.Rectangle}) }

func (b Bars) draw(f *frame) {
	rects := make([]vg.Rectangle, len(b.Boxes))
	for i, box := range b.Boxes {
		rects[i] = f.rect(box)
		const thickest = 30
		if spare := (rects[i].Size().Y - thickest) / 2; b.Slim && spare > 0 {
			rects[i].Min.Y += spare
			rects[i].Max.Y -= spare
		}
		f.spots.add(rects[i], b.Tip, i)
	}
	b.paint(f.Canvas, f.theme, rects)
	for i, box := range b.Boxes {
		f.caption(rects[i], box.Text, b.Pen.color(f.theme))
	}
}

func (b Bars) paint(c draw.Canvas, t *Theme, rects []vg.Rectangle) {
	var boxes, lines vg.Path
	for _, r := range rects {
		boxes = append(boxes, r.Path()...)
		hatch(&lines, r, b.Pen.Hatch)
	}
	ink := b.Pen.color(t)
	fill(c, ink, boxes)
	stroke(c, draw.LineStyle{Color: mix(ink, t.Paper, 0.55), Width: 1}, lines)
}

func (f *frame) rect(b Box) vg.Rectangle {
	p, q := f.clamp(f.at(b.X0, b.Y0)), f.clamp(f.at(b.X1, b.Y1))
	return vg.Rectangle{
		Min: vg.Point{X: min(p.X, q.X), Y: min(p.Y, q.Y)},
		Max: vg.Point{X: max(p.X, q.X), Y: max(p.Y, q.Y)},
	}
}

// caption writes s in the middle of a box, on a patch clear of hatching.
func (f *frame) caption(r vg.Rectangle, s string, ground color.NRGBA) {
	if s == "" || r.Size().Y < smallSize+1 || r.Size().X < smallSize {
		return
	}
	style := f.theme.text(Strong, smallSize-1)
	half := vg.Point{X: style.Width(s)/2 + 2, Y: smallSize/2 + 1}
	if 2*half.X+4 > r.Size().X {
		return
	}
	mid := r.Min.Add(r.Size().Scale(0.5))
	fill(f.Canvas, ground, vg.Rectangle{Min: mid.Sub(half), Max: mid.Add(half)}.Path())
	style.Color = contrast(ground)
	write(f.Canvas, style, mid, draw.XCenter, s)
}

// hatch adds the lines that cross r. They lie on one lattice, so they run on through neighbours.
func hatch(path *vg.Path, r vg.Rectangle, h Hatch) {
	const pitch = 6
	each := func(from, to vg.Length, line func(at vg.Length)) {
		for at := vg.Length(math.Ceil(float64(from)/pitch)) * pitch; at < to; at += pitch {
			line(at)
		}
	}
	if h&Rising != 0 {
		each(r.Min.X-r.Max.Y, r.Max.X-r.Min.Y, func(k vg.Length) {
			x0, x1 := max(r.Min.X, r.Min.Y+k), min(r.Max.X, r.Max.Y+k)
			segment(path, vg.Point{X: x0, Y: x0 - k}, vg.Point{X: x1, Y: x1 - k})
		})
	}
	if h&Falling != 0 {
		each(r.Min.X+r.Min.Y, r.Max.X+r.Max.Y, func(k vg.Length) {
			x0, x1 := max(r.Min.X, k-r.Max.Y), min(r.Max.X, k-r.Min.Y)
			segment(path, vg.Point{X: x0, Y: k - x0}, vg.Point{X: x1, Y: k - x1})
		})
	}
	if h&Upright != 0 {
		each(r.Min.X, r.Max.X, func(x vg.Length) { segment(path, vg.Point{X: x, Y: r.Min.Y}, vg.Point{X: x, Y: r.Max.Y}) })
	}
	if h&Level != 0 {
		each(r.Min.Y, r.Max.Y, func(y vg.Length) { segment(path, vg.Point{X: r.Min.X, Y: y}, vg.Point{X: r.Max.X, Y: y}) })
	}
}

// Heat is a set of boxes coloured by their Values, from dark for the least to light for the most.
type Heat struct {
	Label  string
	Boxes  []Box
	Values []float64
	Tip    func(i int) string
}

func (h Heat) key() string { return h.Label }

func (h Heat) extend(x, y *span) { extendBoxes(h.Boxes, x, y) }

func (h Heat) sample(c draw.Canvas, _ *Theme) {
	const steps = 6
	r := c.Rectangle
	for i := range steps {
		r.Min.X = c.X(float64(i) / steps)
		fill(c, heat(float64(i)/(steps-1)), r.Path())
	}
}

func (h Heat) draw(f *frame) {
	s := newSpan(false)
	s.add(h.Values...)
	low, high := s.padded(0)
	for i, box := range h.Boxes {
		if !finite(h.Values[i]) {
			continue
		}
		r, ink := f.rect(box), heat((h.Values[i]-low)/(high-low))
		fill(f.Canvas, ink, r.Path())
		f.caption(r, box.Text, ink)
		f.spots.add(r, h.Tip, i)
	}
}

// Zone shades everything to the right of From.
type Zone struct {
	Label string
	From  float64
}

func (z Zone) key() string { return z.Label }

func (Zone) extend(_, _ *span) {}

func (Zone) sample(c draw.Canvas, t *Theme) {
	tint := t.color(Muted)
	tint.A = 0x24
	fill(c, tint, c.Path())
	c.StrokeLine2(Pen{Ink: Muted, Width: 1}.line(t), c.Min.X, c.Min.Y, c.Min.X, c.Max.Y)
}

func (z Zone) draw(f *frame) {
	c := f.Canvas
	if c.Min.X = max(c.Min.X, f.x(z.From)); c.Min.X < c.Max.X {
		z.sample(c, f.theme)
	}
}
