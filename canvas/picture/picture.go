// Package picture draws nets as SVG, PDF, PNG and TikZ, with the code that draws them on the screen.
package picture

import (
	"bufio"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"
	"strings"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/scene"
	"tokenwarp/model"
)

const (
	margin = 16
	// pointsPerUnit prints a place 24 points across, with names in type of about 8 points.
	pointsPerUnit = 0.6
)

// Formats lists the formats, by their file extensions.
func Formats() []string { return []string{"svg", "pdf", "png", "tex"} }

// Write draws a net in one of the [Formats]. It lays out the nodes that have no position, and
// spreads a cramped drawing from another tool's file, without changing the net.
func Write(w io.Writer, net *model.Net, format string) error {
	return WriteContext(context.Background(), w, net, format)
}

// WriteContext is [Write] with a layout that can be cancelled.
func WriteContext(ctx context.Context, w io.Writer, net *model.Net, format string) error {
	write, ok := map[string]func(*bufio.Writer, sheet) error{
		"svg": writeSVG, "pdf": writePDF, "png": writePNG, "tex": writeTikZ,
	}[strings.ToLower(strings.TrimPrefix(format, "."))]
	if !ok {
		return fmt.Errorf("%q is not a picture format: use %s", format, strings.Join(Formats(), ", "))
	}
	s, err := newSheet(ctx, net)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(w)
	if err := write(buffered, s); err != nil {
		return err
	}
	return buffered.Flush()
}

// Thumbnail draws a whole net in an image of a size in pixels.
func Thumbnail(net *model.Net, width, height int, dark bool) image.Image {
	s, _ := newSheet(context.Background(), net) // only cancelling can fail
	size := geom.V(float64(width), float64(height))
	r := paint.NewRaster(width, height)
	r.Scale = max(min(size.X/s.area.Size().X, size.Y/s.area.Size().Y, 1), 1e-12)
	r.Origin = s.area.Centre().Sub(size.Mul(0.5 / r.Scale))
	area := r.Begin(geom.Everywhere, paint.Colours(dark).Paper)
	s.scene.Draw(r, scene.Sight{Area: area, Zoom: r.Scale, Dark: dark, Bare: true})
	return r.Image
}

// sheet is a scene with the area that its picture shows.
type sheet struct {
	scene *scene.Scene
	area  geom.Box
	title string
}

func newSheet(ctx context.Context, net *model.Net) (sheet, error) {
	net = net.Clone()
	if scene.Foreign(net) {
		scene.Spread(net)
	}
	if err := scene.Arrange(ctx, net, false); err != nil {
		return sheet{}, err
	}
	s := scene.New(net)
	bounds := s.Bounds()
	area := geom.Box{Min: geom.Vec(bounds.Min), Max: geom.Vec(bounds.Max)}.Grow(margin)
	area.Min, area.Max = geom.V(math.Floor(area.Min.X), math.Floor(area.Min.Y)), geom.V(math.Ceil(area.Max.X), math.Ceil(area.Max.Y))
	return sheet{s, area, net.Title()}, nil
}

func (s sheet) draw(p paint.Painter) { s.scene.Draw(p, scene.Sight{Area: s.area, Zoom: 1}) }

// writePNG uses two pixels a unit, or fewer if the image would be too large for viewers to open.
func writePNG(w *bufio.Writer, s sheet) error {
	const mostPixels, longestSide = 36e6, 16000
	size := s.area.Size()
	scale := min(2, math.Sqrt(mostPixels/s.area.Area()), longestSide/max(size.X, size.Y))
	r := paint.NewRaster(int(size.X*scale), int(size.Y*scale))
	r.Origin, r.Scale = s.area.Min, scale
	area := r.Begin(geom.Everywhere, paint.Colours(false).Paper)
	s.scene.Draw(r, scene.Sight{Area: area, Zoom: min(1, scale)})
	return png.Encode(w, r.Image)
}

// number writes a length to two decimals.
func number(v float64) string { return strconv.FormatFloat(math.Round(v*100)/100+0, 'f', -1, 64) }

func hex(c color.NRGBA) string { return fmt.Sprintf("%02x%02x%02x", c.R, c.G, c.B) }

func strokes(pen paint.Pen) bool { return pen.Width > 0 && pen.Color.A > 0 }

// dashes returns the lengths of a pen's dash and gap, allowing for the round ends.
func dashes(pen paint.Pen) (dash, gap float64) {
	return max(pen.Dash-pen.Width, 0.1), paint.Gap*pen.Dash + pen.Width
}
