// Package paint defines the few shapes that a net is drawn with, and paints them as pixels.
package paint

import (
	"image/color"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/typeset"
)

// Painter is a surface to draw on: the screen, or a picture file. Lengths are in net units.
// A colour whose alpha is 0 paints nothing. Slices are not kept.
type Painter interface {
	// Line strokes a polyline, with round ends and joins.
	Line(path []geom.Vec, pen Pen)
	Circle(centre geom.Vec, radius float64, fill color.NRGBA, pen Pen)
	// Box draws a rectangle with rounded corners.
	Box(box geom.Box, radius float64, fill color.NRGBA, pen Pen)
	// Polygon fills a convex polygon.
	Polygon(corners []geom.Vec, fill color.NRGBA)
	// Text sets one line, with at on its baseline.
	Text(at geom.Vec, text string, font Font)
}

// Pen says how to stroke. The zero Pen strokes nothing.
type Pen struct {
	Color color.NRGBA
	Width float64
	// Dash is the length of the dashes of a Line, or 0 for a solid one.
	Dash float64
}

// Gap is the length of a gap, as a share of a dash.
const Gap = 0.7

// Align says which point of a line of text is given.
type Align int8

// The alignments.
const (
	Centre Align = iota
	Start
	End
)

// Share returns how much of a line's width lies before the given point.
func (a Align) Share() float64 { return [...]float64{0.5, 0, 1}[a] }

// Font says how to set text.
type Font struct {
	Size  float64
	Color color.NRGBA
	Style typeset.Style
	Align Align
}

// None is the colour that paints nothing.
var None color.NRGBA

// Mix returns the opaque colour a share t of the way from a to b.
func Mix(a, b color.NRGBA, t float64) color.NRGBA {
	mix := func(x, y uint8) uint8 { return uint8(float64(x) + (float64(y)-float64(x))*t + 0.5) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}
