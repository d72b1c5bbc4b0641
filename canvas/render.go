package canvas

import (
	"image"
	"image/color"
	"math"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
	"tokenwarp/canvas/scene"
)

const (
	// hastyInk is the length of long arcs that a frame has time for. A tangle that needs more is
	// sampled, and painted with restingInk once nothing has changed for a rest.
	hastyInk   = 200e3
	restingInk = 20e6
	rest       = 300 * time.Millisecond
)

// renderer paints only when Fyne asks for the next frame, so many changes cost one painting.
type renderer struct {
	view    *View
	surface *canvas.Raster
	raster  *paint.Raster
	// stale is true if every pixel is out of date, and not just the scene's damage.
	stale bool
	// sampled is true if the last frame left arcs out, and rested if the next need not.
	sampled, rested bool
	rest            *time.Timer

	dark    bool
	minimap minimap
}

func newRenderer(v *View) *renderer {
	r := &renderer{view: v}
	r.surface = canvas.NewRaster(r.paint)
	r.surface.ScaleMode = canvas.ImageScalePixels
	return r
}

func (r *renderer) Objects() []fyne.CanvasObject { return []fyne.CanvasObject{r.surface} }

func (r *renderer) MinSize() fyne.Size { return fyne.NewSize(160, 120) }

func (r *renderer) Destroy() { r.stopResting() }

func (r *renderer) stopResting() {
	if r.rest != nil {
		r.rest.Stop()
	}
}

func (r *renderer) Layout(fyne.Size) {
	r.stale = true
	r.fitPixels()
}

// fitPixels makes the surface a whole number of pixels. Fyne rounds its two edges and its image's
// size separately, and where they disagree a row of the image is dropped or doubled.
func (r *renderer) fitPixels() {
	const far, offTies = 10000, 0.003
	density := 1.0
	if c := fyne.CurrentApp().Driver().CanvasForObject(r.view); c != nil {
		x, _ := c.PixelCoordinateForPosition(fyne.NewPos(far, 0))
		density = float64(x) / far
	}
	pixels := r.view.extent().Mul(density)
	r.surface.Move(fyne.NewSquareOffsetPos(offTies))
	r.surface.Resize(fyne.NewSize(float32(math.Round(pixels.X)/density), float32(math.Round(pixels.Y)/density)))
}

func (r *renderer) Refresh() { r.viewChanged() }

func (r *renderer) viewChanged() {
	r.stale = true
	r.sceneChanged()
}

func (r *renderer) sceneChanged() {
	r.rested = false
	canvas.Refresh(r.surface)
}

// paint brings the image up to date. Its size is in the screen's own pixels.
func (r *renderer) paint(width, height int) image.Image {
	v := r.view
	if r.raster == nil || r.raster.Image.Rect.Size() != image.Pt(width, height) {
		r.raster, r.stale = paint.NewRaster(width, height), true
		defer r.fitPixels() // the window may have moved to another screen
	}
	if dark := isDark(v.Theme()); dark != r.dark {
		r.dark, r.stale = dark, true
	}
	density := 1.0
	if r.surface.Size().Width > 0 && width > 0 {
		density = float64(width) / float64(r.surface.Size().Width)
	}
	if r.minimap.update(v, density, r.dark) || v.tip.text != "" {
		r.stale = true
	}
	area := v.scene.TakeDamage(v.zoom)
	if r.stale || r.sampled && !area.Empty() {
		area, r.stale = geom.Everywhere, false
	}
	colours := paint.Colours(r.dark)
	r.raster.Origin, r.raster.Scale = v.origin, v.zoom*density
	if area = r.raster.Begin(area, colours.Paper); area.Empty() {
		return r.raster.Image
	}
	r.paintGrid(area, density, colours)
	r.paintScene(area)
	r.raster.Origin, r.raster.Scale = geom.Vec{}, density
	r.minimap.paint(r.raster, v.window(), colours)
	r.paintTip(colours)
	return r.raster.Image
}

func (r *renderer) paintScene(area geom.Box) {
	sight := scene.Sight{Area: area, Zoom: r.view.zoom, Dark: r.dark, Ink: hastyInk}
	if r.rested {
		sight.Ink = restingInk
	}
	r.sampled, r.rested = !r.view.scene.Draw(r.raster, sight) && !r.rested, false
	if r.stopResting(); r.sampled && r.view.gesture == idle {
		r.rest = time.AfterFunc(rest, func() { fyne.Do(r.paintInFull) })
	}
}

func (r *renderer) paintInFull() {
	r.viewChanged()
	r.rested = true
}

func isDark(t fyne.Theme) bool {
	background := t.Color(theme.ColorNameBackground, fyne.CurrentApp().Settings().ThemeVariant())
	return color.GrayModel.Convert(background).(color.Gray).Y < 128
}

func (r *renderer) paintGrid(area geom.Box, density float64, colours *paint.Palette) {
	const closest = 14
	step := r.view.grid
	if step <= 0 || r.view.zoom < 0.3 {
		return
	}
	for step*r.view.zoom < closest {
		step *= 2
	}
	area = area.Grow(step)
	for y := math.Ceil(area.Min.Y / step); y*step <= area.Max.Y; y++ {
		for x := math.Ceil(area.Min.X / step); x*step <= area.Max.X; x++ {
			r.raster.Dot(geom.V(x*step, y*step), int(density+0.5), colours.Grid)
		}
	}
}

// tip is text shown near a point of the net, at a constant size.
type tip struct {
	at   geom.Vec
	text string
}

func (r *renderer) paintTip(colours *paint.Palette) {
	const size, lineHeight, padding, widest, mostLines = 13, 17, 8, 400, 14
	v := r.view
	if v.tip.text == "" {
		return
	}
	lines := typeset.Wrap(v.tip.text, min(widest, v.extent().X-4*padding)/size)
	if len(lines) > mostLines {
		lines = append(lines[:mostLines-1], "…")
	}
	box := geom.V(0, float64(len(lines))*lineHeight+2*padding)
	for _, line := range lines {
		box.X = max(box.X, typeset.Shape(line, typeset.Regular).Width*size+2*padding)
	}
	at, clearance := v.tip.at.Sub(v.origin).Mul(v.zoom), 10+22*v.zoom
	corner := geom.V(max(4, min(at.X-box.X/2, v.extent().X-box.X-4)), at.Y+clearance)
	if corner.Y+box.Y > v.extent().Y-4 {
		corner.Y = max(4, at.Y-clearance-box.Y)
	}
	frame := geom.Box{Min: corner, Max: corner.Add(box)}
	r.raster.Box(frame.Shift(geom.V(0, 1.5)).Grow(1), 7, color.NRGBA{A: 36}, paint.Pen{})
	r.raster.Box(frame, 6, paint.Mix(colours.Paper, colours.Ink, 0.05), paint.Pen{Color: paint.Mix(colours.Paper, colours.Ink, 0.35), Width: 1})
	for i, line := range lines {
		font := paint.Font{Size: size, Color: colours.Ink, Align: paint.Start}
		r.raster.Text(corner.Add(geom.V(padding, padding+size+float64(i)*lineHeight)), line, font)
	}
}
