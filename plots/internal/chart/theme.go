package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Ink is a colour by its role, which a theme makes definite.
type Ink uint8

// The inks. The hues are Okabe and Ito's, which stay apart under the common colour blindnesses,
// with two of Paul Tol's.
const (
	Strong Ink = iota
	Muted
	Blue
	Vermilion
	Green
	Purple
	Orange
	Sky
	Yellow
	Wine
	Indigo
	inks
)

// Theme gives the colours of a chart.
type Theme struct {
	Paper color.NRGBA
	inks  [inks]uint32
}

// The themes.
var (
	Light = &Theme{rgb(0xffffff), [inks]uint32{
		0x1f2328, 0x636c76, 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0xb8a800, 0x882255, 0x332288}}
	Dark = &Theme{rgb(0x17191d), [inks]uint32{
		0xe8eaed, 0x9aa3ad, 0x3d9be0, 0xf07a2b, 0x22bd92, 0xdd92bc, 0xf0b429, 0x9ad6f7, 0xf0e442, 0xc2527f, 0x9a8cf0}}
)

func rgb(v uint32) color.NRGBA { return color.NRGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 0xff} }

func (t *Theme) color(ink Ink) color.NRGBA { return rgb(t.inks[ink]) }

// fade returns an opaque colour that is some way from an ink to the paper.
func (t *Theme) fade(ink Ink, by float64) color.NRGBA { return mix(t.color(ink), t.Paper, by) }

func mix(a, b color.NRGBA, by float64) color.NRGBA {
	part := func(x, y uint8) uint8 { return uint8(float64(x)*(1-by) + float64(y)*by + 0.5) }
	return color.NRGBA{part(a.R, b.R), part(a.G, b.G), part(a.B, b.B), 0xff}
}

// contrast returns black or white, whichever reads better on c.
func contrast(c color.NRGBA) color.NRGBA {
	if 299*int(c.R)+587*int(c.G)+114*int(c.B) > 135_000 {
		return rgb(0x111111)
	}
	return rgb(0xffffff)
}

// heat maps 0 to 1 onto a ramp from dark blue to yellow whose lightness only rises.
func heat(v float64) color.NRGBA {
	stops := [...]uint32{0x00224e, 0x35456c, 0x666970, 0x948e77, 0xc8b866, 0xfee838}
	at := min(max(v, 0), 1) * float64(len(stops)-1)
	i := min(int(at), len(stops)-2)
	return mix(rgb(stops[i]), rgb(stops[i+1]), at-float64(i))
}

// Dash is the pattern of a line.
type Dash uint8

// The dashes.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDot
	NoLine
)

// Shape is the symbol at a point.
type Shape uint8

// The shapes.
const (
	NoShape Shape = iota
	Circle
	Square
	Triangle
	Diamond
	Wedge
	Cross
	Plus
)

// Hatch is the pattern over a filled box.
type Hatch uint8

// The hatches, which combine.
const (
	Rising Hatch = 1 << iota
	Falling
	Upright
	Level
)

// Pen says how a mark looks. Marks that differ in Ink should differ in something else too.
type Pen struct {
	Ink   Ink
	Dash  Dash
	Shape Shape
	Hatch Hatch
	// Faded pales the ink and hollows the shape.
	Faded bool
	// Width is that of the line; the default is 1.6.
	Width float64
}

// Series returns the pen of the ith of several like things.
func Series(i int) Pen {
	const hues = int(inks - Blue)
	return Pen{Ink: Blue + Ink(i%hues), Shape: Circle + Shape(i%int(Plus)), Dash: Dash(i % int(NoLine))}
}

func (p Pen) color(t *Theme) color.NRGBA {
	if p.Faded {
		return t.fade(p.Ink, 0.45)
	}
	return t.color(p.Ink)
}

func (p Pen) line(t *Theme) draw.LineStyle {
	style := draw.LineStyle{Color: p.color(t), Width: 1.6}
	if p.Width > 0 {
		style.Width = vg.Length(p.Width)
	}
	style.Dashes = [...][]vg.Length{Dashed: {6, 3}, Dotted: {1.6, 2.4}, DashDot: {7, 2.5, 1.6, 2.5}, NoLine: nil}[p.Dash]
	return style
}
