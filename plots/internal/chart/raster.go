package chart

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"sync"

	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// rasterCanvas stamps level text from a cache. vgimg traces every letter anew, which is most of the
// cost of a live figure, and kerns small text until letters overlap.
type rasterCanvas struct {
	*vgimg.Canvas
	ink color.Color
	// depth counts the transforms in force; only turned text has any.
	depth int
}

func (c *rasterCanvas) Push() { c.depth++; c.Canvas.Push() }
func (c *rasterCanvas) Pop()  { c.depth--; c.Canvas.Pop() }

func (c *rasterCanvas) SetColor(ink color.Color) { c.ink = ink; c.Canvas.SetColor(ink) }

func (c *rasterCanvas) FillString(face font.Face, at vg.Point, s string) {
	if c.depth > 0 {
		c.Canvas.FillString(face, at, s)
		return
	}
	img, ink, dpi := c.Image(), image.NewUniform(c.ink), c.DPI()
	x, y := at.X.Dots(dpi), img.Bounds().Dy()-int(math.Round(at.Y.Dots(dpi)))
	for _, r := range s {
		whole := math.Floor(x)
		g := glyphOf(face, glyphKey{face.Font, dpi, r, int((x - whole) * subpixels)})
		draw.DrawMask(img, g.mask.Rect.Add(image.Pt(int(whole), y)), ink, image.Point{}, g.mask, g.mask.Rect.Min, draw.Over)
		x += g.advance
	}
}

const subpixels = 4

type glyphKey struct {
	font   font.Font
	dpi    float64
	letter rune
	offset int
}

type glyph struct {
	mask    *image.Alpha
	advance float64
}

var glyphs sync.Map // glyphKey to glyph

func glyphOf(face font.Face, key glyphKey) glyph {
	if g, ok := glyphs.Load(key); ok {
		return g.(glyph)
	}
	bounds, mask, corner, advance, _ := face.FontFace(key.dpi).Glyph(fixed.Point26_6{X: fixed.Int26_6(key.offset * 64 / subpixels)}, key.letter)
	g := glyph{image.NewAlpha(bounds), float64(advance) / 64}
	if mask != nil {
		draw.Draw(g.mask, bounds, mask, corner, draw.Src)
	}
	glyphs.Store(key, g)
	return g
}
