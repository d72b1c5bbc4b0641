package chart

import (
	"bytes"
	"fmt"
	"html"
	"image"
	"image/color"
	"io"
	"math"
	"strings"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Image paints the chart with scale pixels to each unit of width and height.
func (ch *Chart) Image(t *Theme, width, height, scale float64) (image.Image, Spots) {
	w, h := vg.Length(max(width, 1)), vg.Length(max(height, 1))
	c := &rasterCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(max(1, int(math.Round(72*scale)))))}
	spots := ch.draw(draw.New(c), t)
	return c.Image(), spots
}

// SVG returns the chart as one svg element, in which a browser shows tips by itself.
func (ch *Chart) SVG(t *Theme, width, height float64) ([]byte, error) {
	c := vgsvg.New(vg.Length(width), vg.Length(height))
	spots := ch.draw(draw.New(c), t)
	var drawn bytes.Buffer
	if _, err := c.WriteTo(&drawn); err != nil {
		return nil, err
	}
	_, body, _ := strings.Cut(drawn.String(), "<svg ")
	body = body[:strings.LastIndex(body, "</svg>")]
	// Arial has the same widths. A quote cannot come from a label, whose text is escaped.
	body = strings.ReplaceAll(body, `"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg role="img" aria-label="%s" %s`, html.EscapeString(clean(ch.Title)), body)
	spots.writeSVG(&out, height)
	out.WriteString("</svg>\n")
	return out.Bytes(), nil
}

// writeSVG adds an unseen shape with a title for each spot, unless they would bloat the file.
func (s Spots) writeSVG(out *bytes.Buffer, height float64) {
	if len(s) > 2500 {
		return
	}
	out.WriteString(`<g fill="none" stroke-width="8" stroke-linecap="round" pointer-events="all">` + "\n")
	for _, p := range s {
		x0, y0, x1, y1 := p.Min.X.Points(), height-p.Min.Y.Points(), p.Max.X.Points(), height-p.Max.Y.Points()
		lines := strings.Split(p.tip(p.index), "\n")
		for i, line := range lines {
			lines[i] = html.EscapeString(clean(line))
		}
		title := "<title>" + strings.Join(lines, "\n") + "</title>"
		switch {
		case p.Min == p.Max:
			fmt.Fprintf(out, `<circle cx="%.1f" cy="%.1f" r="2">%s</circle>`, x0, y0, title)
		case p.line:
			fmt.Fprintf(out, `<path d="M%.1f,%.1fL%.1f,%.1f">%s</path>`, x0, y0, x1, y1, title)
		default:
			fmt.Fprintf(out, `<path stroke-width="0" d="M%.1f,%.1fH%.1fV%.1fH%.1fZ">%s</path>`, x0, y0, x1, y1, x0, title)
		}
		out.WriteByte('\n')
	}
	out.WriteString("</g>\n")
}

// PDF writes the chart as one page.
func (ch *Chart) PDF(w io.Writer, t *Theme, width, height float64) error {
	c := pdfCanvas{vgpdf.New(vg.Length(width), vg.Length(height))}
	ch.draw(draw.New(c), t)
	_, err := c.WriteTo(w)
	return err
}

// pdfCanvas makes up for vgpdf, which garbles text outside ASCII, fails on bold, and darkens
// translucent colours.
type pdfCanvas struct {
	*vgpdf.Canvas
}

// straight is a colour whose channels are not multiplied by its alpha.
type straight color.NRGBA

func (c straight) RGBA() (r, g, b, a uint32) { return color.RGBA(c).RGBA() }

func (c pdfCanvas) SetColor(ink color.Color) {
	if n, ok := ink.(color.NRGBA); ok {
		ink = straight(n)
	}
	c.Canvas.SetColor(ink)
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	if face.Font.Weight == xfont.WeightNormal && !strings.ContainsFunc(s, func(r rune) bool { return r > '~' }) {
		c.Canvas.FillString(face, at, s)
		return
	}
	if path := outline(face, at, s); len(path) > 0 {
		c.Fill(path)
	}
}

// outline returns the shapes of the letters of s.
func outline(face font.Face, at vg.Point, s string) vg.Path {
	var (
		path vg.Path
		buf  sfnt.Buffer
		last vg.Point
	)
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(em)
	point := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(-p.Y)}.Scale(scale))
	}
	for _, r := range s {
		// A letter that the font lacks is glyph 0, an empty box.
		glyph, _ := face.Face.GlyphIndex(&buf, r)
		segments, _ := face.Face.LoadGlyph(&buf, glyph, em, nil)
		for _, seg := range segments {
			p, q := point(seg.Args[0]), point(seg.Args[1])
			switch seg.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p)
				last = p
			case sfnt.SegmentOpLineTo:
				path.Line(p)
				last = p
			default:
				// TrueType's curves are quadratic, and PDF's cubic.
				path.CubeTo(last.Add(p.Sub(last).Scale(2.0/3)), q.Add(p.Sub(q).Scale(2.0/3)), q)
				last = q
			}
		}
		at.X += face.Width(string(r))
	}
	return path
}
