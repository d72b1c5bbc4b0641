package paint

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/canvas/internal/geom"
)

func TestShapesCoverTheirAreas(t *testing.T) {
	white := rgb(0xffffff)
	a, b := geom.V(20.3, 30.1), geom.V(80.3, 110.1)
	for name, shape := range map[string]struct {
		paint func(*Raster)
		area  float64
	}{
		"disc":     {func(r *Raster) { r.Circle(b, 20, white, Pen{}) }, math.Pi * 400},
		"ring":     {func(r *Raster) { r.Circle(b, 20, None, Pen{Color: white, Width: 2}) }, math.Pi * 80},
		"box":      {func(r *Raster) { r.Box(geom.Span(a, b), 10, white, Pen{}) }, 60*80 - (4-math.Pi)*100},
		"hairline": {func(r *Raster) { r.Line([]geom.Vec{a, b}, Pen{Color: white, Width: 0.5}) }, 50},
		"line":     {func(r *Raster) { r.Line([]geom.Vec{a, b}, Pen{Color: white, Width: 1.5}) }, 150},
		"capsule":  {func(r *Raster) { r.Line([]geom.Vec{b, a}, Pen{Color: white, Width: 20}) }, 2000 + math.Pi*100},
		"dashes":   {func(r *Raster) { r.Line([]geom.Vec{a, b}, Pen{Color: white, Width: 2, Dash: 50 / (1 + Gap)}) }, 200 / (1 + Gap)},
		"triangle": {func(r *Raster) { r.Polygon([]geom.Vec{a, b, {X: a.X, Y: b.Y}}, white) }, 2400},
		"mirrored": {func(r *Raster) { r.Polygon([]geom.Vec{b, a, {X: a.X, Y: b.Y}}, white) }, 2400},
		"endless":  {func(r *Raster) { r.Line([]geom.Vec{{X: -1e9, Y: 9}, {X: 1e9, Y: 9}}, Pen{Color: white, Width: 2}) }, 300},
	} {
		for _, scale := range []float64{1, 2} {
			r := NewRaster(int(150*scale), int(150*scale))
			r.Scale = scale
			r.Begin(geom.Everywhere, rgb(0))
			shape.paint(r)
			covered := 0.0
			for i := 0; i < len(r.Image.Pix); i += 4 {
				covered += float64(r.Image.Pix[i]) / 255
				require.EqualValues(t, 255, r.Image.Pix[i+3])
			}
			require.InEpsilon(t, shape.area, covered/scale/scale, 0.03, name)
		}
	}
}
