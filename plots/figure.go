// Package plots draws the results of simcore as figures, and writes the files and the report of a
// comparison or a sweep.
//
// A function that makes a figure only notes its arguments, which must not change afterwards. The
// work is done when the figure is rendered or written, which any goroutine may do.
package plots

import (
	"fmt"
	"image"
	"image/png"
	"io"

	"tokenwarp/plots/internal/chart"
)

// Layer is one of the things that a figure shows together. The first is the subject; those after
// it, such as earlier runs, are drawn more quietly and marked with their names.
type Layer[T any] struct {
	Name string
	Data T
}

// Style is the colour scheme of a figure.
type Style uint8

// The styles.
const (
	Light Style = iota
	Dark
)

func (s Style) theme() *chart.Theme {
	if s == Dark {
		return chart.Dark
	}
	return chart.Light
}

// Format is a kind of file, named by its extension.
type Format string

// The formats. CSV holds all of a figure's data, also what the picture had to group or leave out.
const (
	SVG Format = "svg"
	PDF Format = "pdf"
	PNG Format = "png"
	CSV Format = "csv"
)

// Figure is a picture of some results, with the numbers behind it.
type Figure struct {
	// Name suits a file name, and Title a list.
	Name, Title string
	// build lays the figure out for a height, which decides how many rows it can show.
	build func(height float64) chart.Chart
	sheet func() sheet
	// rows, for a list, says how many it would draw if there were room for most.
	rows func(most int) int
}

// The size of a figure in a file, in points.
const (
	pageWidth     = 760
	pageHeight    = 380
	maxPageHeight = 900
	rowHeight     = 18
	listMargin    = 110
)

func (f *Figure) pageHeight() float64 {
	if f.rows == nil {
		return pageHeight
	}
	return float64(min(max(listMargin+f.rows(rowsIn(maxPageHeight))*rowHeight+50, 240), maxPageHeight))
}

// mostLines is how many lines a reader can tell apart.
const mostLines = 8

// rowsIn returns how many labelled rows fit in a figure of some height.
func rowsIn(height float64) int { return max(2, int(height-listMargin)/13) }

// Write writes the figure as a file.
func (f *Figure) Write(w io.Writer, format Format, style Style) error {
	if format == CSV {
		return f.sheet().write(w)
	}
	height := f.pageHeight()
	c := f.build(height)
	switch format {
	case SVG:
		svg, err := c.SVG(style.theme(), pageWidth, height)
		if err == nil {
			_, err = w.Write(svg)
		}
		return err
	case PDF:
		return c.PDF(w, style.theme(), pageWidth, height)
	case PNG:
		img, _ := c.Image(style.theme(), pageWidth, height, 2.5)
		return png.Encode(w, img)
	}
	return fmt.Errorf("a figure cannot be written as %q: use svg, pdf, png or csv", format)
}

// Picture is a figure as painted for a screen.
type Picture struct {
	Image  image.Image
	spots  chart.Spots
	height float64
}

// Render paints the figure to fill an area, with scale pixels to each unit of it. It leaves the top
// right corner free for a button.
func (f *Figure) Render(style Style, width, height, scale float64) *Picture {
	c := f.build(height)
	c.Corner = 70
	img, spots := c.Image(style.theme(), width, height, scale)
	return &Picture{img, spots, height}
}

// At gives the values at a point of the area, measured from its top left, in a few lines. It
// returns "" if nothing is near.
func (p *Picture) At(x, y float64) string { return p.spots.At(x, p.height-y) }

// layered marks a label with its layer's name, unless that is the first.
func layered(label string, layer int, name string) string {
	switch {
	case layer == 0 || name == "":
		return label
	case label == "":
		return name
	}
	return label + " (" + name + ")"
}

// quieter returns the pen for the same thing in a later layer.
func quieter(pen chart.Pen, layer int) chart.Pen {
	if layer > 0 {
		pen.Faded = true
		if pen.Dash != chart.NoLine {
			pen.Dash = (pen.Dash + chart.Dash(layer)) % chart.NoLine
		}
	}
	return pen
}

// shift spreads n marks that might coincide over a few pixels.
func shift(i, n int) float64 { return (float64(i) - float64(n-1)/2) * min(3, 14/float64(n)) }
