package picture

import (
	"bufio"
	"fmt"
	"image/color"
	"strings"
	"time"
	"unicode/utf16"

	"codeberg.org/go-pdf/fpdf"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

// pdf is a Painter for one page, whose unit is the point.
type pdf struct {
	doc    *fpdf.Fpdf
	origin geom.Vec
	scale  float64
	fonts  map[typeset.Style]bool
}

func writePDF(w *bufio.Writer, s sheet) error {
	// Readers refuse a page of more than 200 inches.
	const longestSide = 14400
	size := s.area.Size()
	scale := min(pointsPerUnit, longestSide/max(size.X, size.Y))
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: max(size.X*scale, 3), Ht: max(size.Y*scale, 3)}})
	// The same net gives the same bytes.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCreator("Tokenwarp", false)
	doc.SetTitle(string(utf16Bytes(s.title)), false)
	doc.AddPage()
	doc.SetLineCapStyle("round")
	doc.SetLineJoinStyle("round")
	s.draw(&pdf{doc, s.area.Min, scale, map[typeset.Style]bool{}})
	return doc.Output(w)
}

// utf16Bytes encodes a text string as PDF wants it.
func utf16Bytes(text string) []byte {
	encoded := []byte{0xfe, 0xff}
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit>>8), byte(unit))
	}
	return encoded
}

func (p *pdf) point(v geom.Vec) (x, y float64) {
	v = v.Sub(p.origin).Mul(p.scale)
	return v.X, v.Y
}

// style sets the colours, and returns fpdf's word for how to paint a shape.
func (p *pdf) style(fill color.NRGBA, pen paint.Pen) string {
	style := ""
	if fill.A > 0 {
		p.doc.SetFillColor(int(fill.R), int(fill.G), int(fill.B))
		style = "F"
	}
	if strokes(pen) {
		p.doc.SetDrawColor(int(pen.Color.R), int(pen.Color.G), int(pen.Color.B))
		p.doc.SetLineWidth(pen.Width * p.scale)
		style += "D"
	}
	return style
}

func (p *pdf) trace(points []geom.Vec) {
	p.doc.MoveTo(p.point(points[0]))
	for _, point := range points[1:] {
		p.doc.LineTo(p.point(point))
	}
}

func (p *pdf) Line(path []geom.Vec, pen paint.Pen) {
	if pen.Dash > 0 {
		dash, gap := dashes(pen)
		p.doc.SetDashPattern([]float64{dash * p.scale, gap * p.scale}, 0)
		defer p.doc.SetDashPattern(nil, 0)
	}
	style := p.style(paint.None, pen)
	p.trace(path)
	p.doc.DrawPath(style)
}

func (p *pdf) Polygon(corners []geom.Vec, fill color.NRGBA) {
	style := p.style(fill, paint.Pen{})
	p.trace(corners)
	p.doc.DrawPath(style)
}

func (p *pdf) Circle(centre geom.Vec, radius float64, fill color.NRGBA, pen paint.Pen) {
	x, y := p.point(centre)
	p.doc.Circle(x, y, radius*p.scale, p.style(fill, pen))
}

func (p *pdf) Box(box geom.Box, radius float64, fill color.NRGBA, pen paint.Pen) {
	// bulge is how far along each tangent the control points of a quarter circle lie.
	const bulge = 0.5523
	style := p.style(fill, pen)
	corners := [...]geom.Vec{box.Min, {X: box.Max.X, Y: box.Min.Y}, box.Max, {X: box.Min.X, Y: box.Max.Y}}
	for i, corner := range corners {
		start := corner.Add(corners[(i+3)%4].Sub(corner).Unit().Mul(radius))
		end := corner.Add(corners[(i+1)%4].Sub(corner).Unit().Mul(radius))
		if i == 0 {
			p.doc.MoveTo(p.point(start))
		} else {
			p.doc.LineTo(p.point(start))
		}
		p.curve(start.Lerp(corner, bulge), end.Lerp(corner, bulge), end)
	}
	p.doc.ClosePath()
	p.doc.DrawPath(style)
}

func (p *pdf) curve(c1, c2, to geom.Vec) {
	x1, y1 := p.point(c1)
	x2, y2 := p.point(c2)
	x, y := p.point(to)
	p.doc.CurveBezierCubicTo(x1, y1, x2, y2, x, y)
}

// Text embeds the bundled font. Other scripts are drawn as outlines, under invisible text that
// readers search and copy.
func (p *pdf) Text(at geom.Vec, text string, font paint.Font) {
	line := typeset.Shape(text, font.Style)
	at.X -= line.Width * font.Size * font.Align.Share()
	x, y := p.point(at)
	family := fmt.Sprint("LiberationSans", font.Style)
	if !p.fonts[font.Style] {
		p.fonts[font.Style] = true
		p.doc.AddUTF8FontFromBytes(family, "", font.Style.TTF())
	}
	p.doc.SetFont(family, "", font.Size*p.scale)
	p.doc.SetTextColor(int(font.Color.R), int(font.Color.G), int(font.Color.B))
	style := p.style(font.Color, paint.Pen{})
	if typeset.Simple(text, font.Style) {
		p.doc.Text(x, y, text)
		return
	}
	p.doc.RawWriteStr(fmt.Sprintf("/Span <</ActualText <%X>>> BDC q 3 Tr", utf16Bytes(text)))
	p.doc.Text(x, y, strings.Repeat("x", int(line.Width*2)+1))
	p.doc.RawWriteStr("Q EMC")
	for _, g := range line.Glyphs {
		place := func(v geom.Vec) geom.Vec { return at.Add(v.Add(g.At).Mul(font.Size)) }
		for _, s := range g.Segments {
			if s.Move {
				p.doc.MoveTo(p.point(place(s.To)))
			} else {
				p.curve(place(s.C1), place(s.C2), place(s.To))
			}
		}
		if len(g.Segments) > 0 {
			p.doc.DrawPath(style)
		}
	}
}
