package picture

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"image/color"
	"strings"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

// svg is a Painter. Like the others, it leaves write errors to the buffer's Flush.
type svg struct{ *bufio.Writer }

func writeSVG(w *bufio.Writer, s sheet) error {
	x, y, width, height := number(s.area.Min.X), number(s.area.Min.Y), number(s.area.Size().X), number(s.area.Size().Y)
	fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%s" height="%s" viewBox="%s %s %[1]s %[2]s"`, width, height, x, y)
	fmt.Fprintln(w, ` font-family="'Liberation Sans', Arial, Helvetica, sans-serif" stroke-linecap="round" stroke-linejoin="round">`)
	if s.title != "" {
		fmt.Fprintf(w, "<title>%s</title>\n", escapeXML(s.title))
	}
	p := svg{w}
	p.Box(s.area, 0, paint.Colours(false).Paper, paint.Pen{})
	s.draw(p)
	_, err := w.WriteString("</svg>\n")
	return err
}

func escapeXML(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder never fails
	return b.String()
}

// end closes an element with its fill and stroke.
func (p svg) end(fill color.NRGBA, pen paint.Pen) {
	if fill.A == 0 {
		fmt.Fprint(p, ` fill="none"`)
	} else {
		fmt.Fprintf(p, ` fill="#%s"`, hex(fill))
	}
	if strokes(pen) {
		fmt.Fprintf(p, ` stroke="#%s" stroke-width="%s"`, hex(pen.Color), number(pen.Width))
	}
	if pen.Dash > 0 {
		dash, gap := dashes(pen)
		fmt.Fprintf(p, ` stroke-dasharray="%s %s"`, number(dash), number(gap))
	}
	fmt.Fprintln(p, "/>")
}

func (p svg) points(element string, points []geom.Vec) {
	texts := make([]string, len(points))
	for i, point := range points {
		texts[i] = number(point.X) + "," + number(point.Y)
	}
	fmt.Fprintf(p, `<%s points="%s"`, element, strings.Join(texts, " "))
}

func (p svg) Line(path []geom.Vec, pen paint.Pen) {
	p.points("polyline", path)
	p.end(paint.None, pen)
}

func (p svg) Polygon(corners []geom.Vec, fill color.NRGBA) {
	p.points("polygon", corners)
	p.end(fill, paint.Pen{})
}

func (p svg) Circle(centre geom.Vec, radius float64, fill color.NRGBA, pen paint.Pen) {
	fmt.Fprintf(p, `<circle cx="%s" cy="%s" r="%s"`, number(centre.X), number(centre.Y), number(radius))
	p.end(fill, pen)
}

func (p svg) Box(box geom.Box, radius float64, fill color.NRGBA, pen paint.Pen) {
	fmt.Fprintf(p, `<rect x="%s" y="%s" width="%s" height="%s" rx="%s"`,
		number(box.Min.X), number(box.Min.Y), number(box.Size().X), number(box.Size().Y), number(radius))
	p.end(fill, pen)
}

func (p svg) Text(at geom.Vec, text string, font paint.Font) {
	anchor := map[paint.Align]string{paint.Centre: ` text-anchor="middle"`, paint.End: ` text-anchor="end"`}[font.Align]
	style := map[typeset.Style]string{typeset.Italic: ` font-style="italic"`, typeset.Bold: ` font-weight="bold"`}[font.Style]
	fmt.Fprintf(p, `<text x="%s" y="%s" font-size="%s" fill="#%s"%s%s>%s</text>`+"\n",
		number(at.X), number(at.Y), number(font.Size), hex(font.Color), anchor, style, escapeXML(text))
}
