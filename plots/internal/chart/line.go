package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Point is a point of a Line. If High exceeds Low, they give its spread.
type Point struct {
	X, Y      float64
	Low, High float64
}

// Spread is the way that a line shows its points' spreads.
type Spread uint8

// The spreads.
const (
	Whiskers Spread = iota
	Band
	// Sideways whiskers are a spread of X.
	Sideways
)

// Line is a series of points, joined unless its pen says NoLine.
type Line struct {
	Label  string
	Pen    Pen
	Points []Point
	Spread Spread
	// Steps holds each value until the next point.
	Steps bool
	// Guide keeps the line from widening the axes.
	Guide bool
	// Shift moves the line sideways by some pixels, so that equal lines do not hide each other.
	Shift float64
	// Tip describes point i to a pointer.
	Tip func(i int) string
}

func (l Line) key() string { return l.Label }

func (l Line) extend(x, y *span) {
	if l.Guide {
		return
	}
	spread := y
	if l.Spread == Sideways {
		spread = x
	}
	for _, p := range l.Points {
		x.add(p.X)
		y.add(p.Y)
		if p.High > p.Low {
			spread.add(p.Low, p.High)
		}
	}
}

func (l Line) sample(c draw.Canvas, t *Theme) {
	mid := c.Center()
	if l.Pen.Dash != NoLine {
		c.StrokeLine2(l.Pen.line(t), c.Min.X, mid.Y, c.Max.X, mid.Y)
	}
	drawShapes(c, t, l.Pen, shapeRadius, mid)
}

const shapeRadius = 3.6

func (l Line) draw(f *frame) {
	var path, inside []vg.Point
	for i, p := range l.Points {
		if !finite(p.X) || !finite(p.Y) {
			continue
		}
		at := l.at(f, p.X, p.Y)
		if l.Steps && len(path) > 0 {
			path = append(path, vg.Point{X: at.X, Y: path[len(path)-1].Y})
		}
		path = append(path, at)
		if near := f.clamp(at); distance(near, at) <= vg.Length(math.Abs(l.Shift))+0.5 {
			inside = append(inside, at)
			f.spots.add(vg.Rectangle{Min: at, Max: at}, l.Tip, i)
		}
	}
	radius := vg.Length(shapeRadius)
	if rows := len(f.panel.Y.Names); rows > 0 {
		radius = min(radius, max(1.3, f.Size().Y/vg.Length(rows)/2))
	}
	if l.Spread == Band {
		l.drawBand(f)
	} else {
		l.drawWhiskers(f, radius)
	}
	if l.Pen.Dash != NoLine && len(path) > 1 {
		f.StrokeLines(l.Pen.line(f.theme), f.ClipLinesXY(path)...)
		inside = thin(inside, max(2, int(f.Size().X/24)))
	}
	drawShapes(f.Canvas, f.theme, l.Pen, radius, inside...)
}

func (l Line) at(f *frame, x, y float64) vg.Point {
	return f.at(x, y).Add(vg.Point{X: vg.Length(l.Shift)})
}

// thin keeps all the points of a short line, and only a few of a dense one.
func thin(points []vg.Point, most int) []vg.Point {
	if len(points) <= most {
		return points
	}
	var kept []vg.Point
	every := 3 * len(points) / most
	for i := every / 2; i < len(points); i += every {
		kept = append(kept, points[i])
	}
	return kept
}

func (l Line) drawWhiskers(f *frame, serif vg.Length) {
	var path vg.Path
	for _, p := range l.Points {
		if p.High <= p.Low || !finite(p.Low+p.High) {
			continue
		}
		low, high, end := l.at(f, p.X, p.Low), l.at(f, p.X, p.High), vg.Point{X: serif}
		if l.Spread == Sideways {
			low, high, end = f.at(p.Low, p.Y), f.at(p.High, p.Y), vg.Point{Y: serif}
		}
		low, high = f.clamp(low), f.clamp(high)
		segment(&path, low, high)
		segment(&path, low.Sub(end), low.Add(end))
		segment(&path, high.Sub(end), high.Add(end))
	}
	ink := l.Pen.color(f.theme)
	if serif < 2 {
		// Crowded whiskers merge into a band, which must not hide the points.
		ink = f.theme.fade(l.Pen.Ink, 0.7)
	}
	stroke(f.Canvas, draw.LineStyle{Color: ink, Width: 1.1}, path)
}

func (l Line) drawBand(f *frame) {
	n := len(l.Points)
	outline, wide := make([]vg.Point, 2*n), false
	for i, p := range l.Points {
		if p.High > p.Low {
			wide = true
		} else {
			p.Low, p.High = p.Y, p.Y
		}
		outline[i], outline[2*n-1-i] = f.clamp(f.at(p.X, p.High)), f.clamp(f.at(p.X, p.Low))
	}
	if wide {
		tint := l.Pen.color(f.theme)
		tint.A = 0x38
		f.FillPolygon(tint, outline)
	}
}

// drawShapes draws the pen's shape at each point, as one path.
func drawShapes(c draw.Canvas, t *Theme, pen Pen, r vg.Length, points ...vg.Point) {
	if pen.Shape == NoShape || len(points) == 0 {
		return
	}
	var path vg.Path
	for _, at := range points {
		switch pen.Shape {
		case Cross:
			segment(&path, at.Sub(vg.Point{X: r, Y: r}), at.Add(vg.Point{X: r, Y: r}))
			segment(&path, at.Sub(vg.Point{X: r, Y: -r}), at.Add(vg.Point{X: r, Y: -r}))
		case Plus:
			segment(&path, at.Sub(vg.Point{X: r * 1.3}), at.Add(vg.Point{X: r * 1.3}))
			segment(&path, at.Sub(vg.Point{Y: r * 1.3}), at.Add(vg.Point{Y: r * 1.3}))
		default:
			s := polygons[pen.Shape]
			regular(&path, at, r*s.size, s.sides, s.turn)
		}
	}
	outline := draw.LineStyle{Color: pen.color(t), Width: 1.5}
	switch {
	case pen.Shape >= Cross:
		stroke(c, outline, path)
	case pen.Faded:
		fill(c, t.Paper, path)
		stroke(c, outline, path)
	default:
		fill(c, outline.Color, path)
	}
}

// polygons sizes the solid shapes to look equally heavy.
var polygons = [...]struct {
	sides int
	turn  float64
	size  vg.Length
}{
	Circle:   {14, 0, 1},
	Square:   {4, math.Pi / 4, 1.25},
	Triangle: {3, math.Pi / 2, 1.35},
	Diamond:  {4, 0, 1.25},
	Wedge:    {3, -math.Pi / 2, 1.35},
}

// Arrow is one of Arrows.
type Arrow struct {
	X0, Y0, X1, Y1 float64
}

// Arrows is a set of arrows that look alike. The pen's shape marks their tails.
type Arrows struct {
	Label  string
	Pen    Pen
	Arrows []Arrow
	Tip    func(i int) string
}

func (a Arrows) key() string { return a.Label }

func (a Arrows) extend(x, y *span) {
	for _, arrow := range a.Arrows {
		x.add(arrow.X0, arrow.X1)
		y.add(arrow.Y0, arrow.Y1)
	}
}

func (a Arrows) sample(c draw.Canvas, t *Theme) {
	y := c.Center().Y
	a.paint(c, t, [][2]vg.Point{{{X: c.Min.X + 3, Y: y}, {X: c.Max.X, Y: y}}})
}

func (a Arrows) draw(f *frame) {
	ends := make([][2]vg.Point, len(a.Arrows))
	for i, arrow := range a.Arrows {
		from, to := f.clamp(f.at(arrow.X0, arrow.Y0)), f.clamp(f.at(arrow.X1, arrow.Y1))
		ends[i] = [2]vg.Point{from, to}
		f.spots.addSegment(from, to, a.Tip, i)
	}
	a.paint(f.Canvas, f.theme, ends)
}

func (a Arrows) paint(c draw.Canvas, t *Theme, ends [][2]vg.Point) {
	style := a.Pen.line(t)
	var shafts, heads vg.Path
	tails := make([]vg.Point, len(ends))
	for i, e := range ends {
		tails[i] = e[0]
		if length := distance(e[0], e[1]); length > 0 {
			back := e[0].Sub(e[1]).Scale((5 + 1.6*style.Width) / length)
			side := vg.Point{X: -back.Y, Y: back.X}.Scale(0.4)
			base := e[1].Add(back)
			segment(&shafts, e[0], base)
			polygon(&heads, e[1], base.Add(side), base.Sub(side))
		}
	}
	stroke(c, style, shafts)
	fill(c, style.Color, heads)
	drawShapes(c, t, a.Pen, 2+style.Width/2, tails...)
}
