// Package canvas is the Fyne widget that shows a net's scene, and lets people zoom, pan and point.
//
// It paints the scene into one raster at the screen's own resolution, so a frame costs what is in
// view and has changed, and not what the net holds.
package canvas

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/scene"
	"tokenwarp/model"
)

const (
	minZoom = 1e-4
	maxZoom = 8
	// fitZoom stops Fit from blowing up a small net.
	fitZoom   = 1.25
	fitMargin = 28
)

// View shows a scene. The wheel zooms about the pointer; the middle button, or a drag with the
// space bar held, pans; a minimap appears when part of the net is out of sight. It follows the
// light or dark theme. Like any widget it belongs to the UI goroutine.
type View struct {
	widget.BaseWidget

	// OnPress, OnDrag and OnRelease report the primary button; a secondary click is an OnPress
	// alone. If OnDrag is nil, a drag pans.
	OnPress, OnDrag, OnRelease func(Pointer)
	// OnTap reports a primary click that did not become a drag, after OnRelease.
	OnTap func(Pointer)
	// OnHover reports movement with no button down, and OnLeave that the pointer has left.
	OnHover func(Pointer)
	OnLeave func()
	// OnKey and OnRune report typing while the view has the focus, which a click gives it.
	// Shortcuts go to the window.
	OnKey  func(key fyne.KeyName, held fyne.KeyModifier)
	OnRune func(rune)
	// OnViewChanged reports a zoom or a pan.
	OnViewChanged func()

	scene *scene.Scene
	// origin is the point of the net at the top left corner.
	origin geom.Vec
	zoom   float64
	// fitted is true while the view should follow its size, because nobody has moved it since Fit.
	fitted      bool
	grid        float64
	hideMinimap bool
	tip         tip
	input
	renderer *renderer
}

// NewView returns a view of an empty page.
func NewView() *View {
	v := &View{zoom: 1}
	v.ExtendBaseWidget(v)
	v.renderer = newRenderer(v)
	v.SetScene(scene.New(nil))
	return v
}

// Scene returns what is shown. Changes to it are painted with no further call.
func (v *View) Scene() *scene.Scene { return v.scene }

// SetScene shows another scene, keeping zoom and pan. One scene belongs to one view. Build the
// scene of a large net on another goroutine.
func (v *View) SetScene(s *scene.Scene) {
	if v.scene != nil {
		v.scene.Watch(nil)
	}
	v.scene, v.tip = s, tip{}
	s.Watch(v.renderer.sceneChanged)
	v.renderer.viewChanged()
}

// SetGrid shows a dot at every multiple of step, or no grid if step is 0.
func (v *View) SetGrid(step float64) {
	v.grid = step
	v.renderer.viewChanged()
}

// SetMinimap says whether the minimap may appear, as it does at first.
func (v *View) SetMinimap(shown bool) {
	v.hideMinimap = !shown
	v.renderer.viewChanged()
}

// SetTip shows a few lines of text near a point of the net, or none if text is "".
func (v *View) SetTip(at model.Point, text string) {
	if t := (tip{geom.Vec(at), text}); t != v.tip && (text != "" || v.tip.text != "") {
		v.tip = t
		v.renderer.viewChanged()
	}
}

// toNet returns the point of the net at a position in the view.
func (v *View) toNet(p fyne.Position) model.Point {
	return model.Point(v.origin.Add(vec(p).Mul(1 / v.zoom)))
}

// FromNet returns the position in the view of a point of the net.
func (v *View) FromNet(p model.Point) fyne.Position {
	return position(geom.Vec(p).Sub(v.origin).Mul(v.zoom))
}

// Centre returns the point of the net in the middle of the view.
func (v *View) Centre() model.Point { return model.Point(v.window().Centre()) }

// Zoom returns the magnification; at 1 a net unit is a Fyne unit.
func (v *View) Zoom() float64 { return v.zoom }

// SetZoom magnifies about the middle of the view.
func (v *View) SetZoom(zoom float64) { v.zoomAbout(v.extent().Mul(0.5), zoom) }

// CentreOn pans a point to the middle.
func (v *View) CentreOn(p model.Point) {
	v.look(geom.Vec(p).Sub(v.extent().Mul(0.5/v.zoom)), v.zoom)
}

// Fit shows the whole net, and keeps doing so as the view is resized, until someone uses it.
func (v *View) Fit() {
	if bounds := v.scene.Bounds(); bounds == (scene.Rect{}) {
		v.look(geom.Vec{}, 1)
	} else {
		v.frame(boxOf(bounds), fitZoom)
	}
	v.fitted = true
}

// Reveal brings declarations into view at a legible size, unless they already are.
func (v *View) Reveal(decls ...*model.Decl) {
	const legible = 0.5
	bounds, ok := v.scene.BoundsOf(decls...)
	switch box := boxOf(bounds); {
	case !ok:
	case v.zoom < legible:
		v.frame(box, 1)
	case !v.window().Holds(box):
		v.frame(box, v.zoom)
	}
}

// Resize changes the size of the view.
func (v *View) Resize(size fyne.Size) {
	if size == v.Size() {
		return
	}
	v.BaseWidget.Resize(size)
	if v.fitted {
		v.Fit()
	}
}

// CreateRenderer is for Fyne.
func (v *View) CreateRenderer() fyne.WidgetRenderer { return v.renderer }

func (v *View) frame(box geom.Box, most float64) {
	room := v.extent().Sub(geom.V(2*fitMargin, 2*fitMargin))
	zoom := most
	if room.X > 0 && room.Y > 0 {
		zoom = geom.Clamp(min(room.X/box.Size().X, room.Y/box.Size().Y), minZoom, most)
	}
	v.look(box.Centre().Sub(v.extent().Mul(0.5/zoom)), zoom)
}

func (v *View) zoomAbout(p geom.Vec, zoom float64) {
	// Zooming out stops once the net is a small part of the view.
	size := boxOf(v.scene.Bounds()).Size()
	least := min(v.zoom, geom.Clamp(100/max(size.X, size.Y, 1), minZoom, 0.1))
	zoom = geom.Clamp(zoom, least, maxZoom)
	v.look(v.origin.Add(p.Mul(1/v.zoom-1/zoom)), zoom)
}

func (v *View) pan(by geom.Vec) { v.look(v.origin.Sub(by.Mul(1/v.zoom)), v.zoom) }

func (v *View) look(origin geom.Vec, zoom float64) {
	v.origin, v.zoom, v.fitted, v.tip = origin, zoom, false, tip{}
	v.renderer.viewChanged()
	if v.OnViewChanged != nil {
		v.OnViewChanged()
	}
}

func (v *View) extent() geom.Vec { return geom.V(float64(v.Size().Width), float64(v.Size().Height)) }

// window returns the part of the net that is in view.
func (v *View) window() geom.Box {
	return geom.Box{Min: v.origin, Max: v.origin.Add(v.extent().Mul(1 / v.zoom))}
}

func vec(p fyne.Position) geom.Vec { return geom.V(float64(p.X), float64(p.Y)) }

func position(p geom.Vec) fyne.Position { return fyne.NewPos(float32(p.X), float32(p.Y)) }

func boxOf(r scene.Rect) geom.Box { return geom.Box{Min: geom.Vec(r.Min), Max: geom.Vec(r.Max)} }
