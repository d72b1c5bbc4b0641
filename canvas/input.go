package canvas

import (
	"math"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/scene"
	"tokenwarp/model"
)

const (
	// hitSlack is how near the pointer must come, and clickSlack how far it may stray in a click.
	hitSlack    = 5
	clickSlack  = 4
	doubleClick = 400 * time.Millisecond
)

// Pointer is a pointer event.
type Pointer struct {
	// At is in net coordinates, and Screen in those of the window, for pop-ups.
	At       model.Point
	Screen   fyne.Position
	Hit      scene.Hit
	Button   desktop.MouseButton
	Modifier fyne.KeyModifier
	// Clicks is 2 for the second press of a double click, and 1 for another press.
	Clicks int
}

// gesture is what a press has begun.
type gesture uint8

const (
	idle gesture = iota
	pointing
	panning
	steering // in the minimap
)

type input struct {
	gesture   gesture
	dragged   bool
	press     desktop.MouseEvent
	pressTime time.Time
	clicks    int
	last      fyne.PointEvent
	held      fyne.KeyModifier
	space     bool
	cursor    desktop.Cursor
}

var (
	_ desktop.Mouseable  = (*View)(nil)
	_ desktop.Hoverable  = (*View)(nil)
	_ desktop.Cursorable = (*View)(nil)
	_ desktop.Keyable    = (*View)(nil)
	_ fyne.Draggable     = (*View)(nil)
	_ fyne.Scrollable    = (*View)(nil)
)

func (v *View) report(to func(Pointer), e fyne.PointEvent, button desktop.MouseButton, modifier fyne.KeyModifier) {
	if to != nil {
		at := v.toNet(e.Position)
		to(Pointer{at, e.AbsolutePosition, v.scene.HitAt(at, hitSlack/v.zoom), button, modifier | v.held, v.clicks})
	}
}

// MouseDown is for Fyne.
func (v *View) MouseDown(e *desktop.MouseEvent) {
	if c := fyne.CurrentApp().Driver().CanvasForObject(v); c != nil && c.Focused() != v {
		c.Focus(v)
	}
	v.finish(v.last)
	again := v.clicks == 1 && e.Button == v.press.Button && time.Since(v.pressTime) < doubleClick &&
		vec(e.Position).Dist(vec(v.press.Position)) <= clickSlack
	if v.clicks = 1; again {
		v.clicks = 2
	}
	v.press, v.pressTime, v.last, v.dragged = *e, time.Now(), e.PointEvent, false
	// A net that is being edited must not jump to a new fit when a pane opens.
	v.fitted = v.fitted && v.OnDrag == nil
	switch {
	case e.Button == desktop.MouseButtonSecondary:
		v.report(v.OnPress, e.PointEvent, e.Button, e.Modifier)
	case e.Button == desktop.MouseButtonTertiary || v.space:
		v.gesture = panning
	case v.renderer.minimap.has(vec(e.Position)):
		v.gesture = steering
		v.CentreOn(v.renderer.minimap.toNet(vec(e.Position)))
	default:
		v.gesture = pointing
		v.report(v.OnPress, e.PointEvent, e.Button, e.Modifier)
	}
}

// Dragged is for Fyne.
func (v *View) Dragged(e *fyne.DragEvent) {
	if !v.dragged && vec(e.Position).Dist(vec(v.press.Position)) < clickSlack {
		return
	}
	step := vec(e.Position).Sub(vec(v.last.Position))
	v.dragged, v.last, v.clicks = true, e.PointEvent, 0
	switch {
	case v.gesture == steering:
		v.CentreOn(v.renderer.minimap.toNet(vec(e.Position)))
	case v.gesture == panning || v.gesture == pointing && v.OnDrag == nil:
		v.pan(step)
	case v.gesture == pointing:
		v.followPointer(vec(e.Position))
		v.report(v.OnDrag, e.PointEvent, v.press.Button, v.press.Modifier)
	}
}

// followPointer scrolls a little towards a pointer that is dragged beyond an edge.
func (v *View) followPointer(p geom.Vec) {
	const fastest = 16
	size := v.extent()
	beyond := geom.V(geom.Clamp(p.X, 0, size.X), geom.Clamp(p.Y, 0, size.Y)).Sub(p)
	if beyond != (geom.Vec{}) && size != (geom.Vec{}) {
		v.pan(beyond.Unit().Mul(min(beyond.Len(), fastest)))
	}
}

// MouseUp is for Fyne.
func (v *View) MouseUp(e *desktop.MouseEvent) { v.finish(e.PointEvent) }

// DragEnd is for Fyne, which sends no MouseUp if a drag ends outside every widget.
func (v *View) DragEnd() { v.finish(v.last) }

func (v *View) finish(e fyne.PointEvent) {
	was := v.gesture
	v.gesture = idle
	if was == pointing {
		v.report(v.OnRelease, e, v.press.Button, v.press.Modifier)
		if !v.dragged {
			v.report(v.OnTap, e, v.press.Button, v.press.Modifier)
		}
	}
	if was != idle {
		v.renderer.viewChanged() // the minimap catches up
	}
}

// MouseIn is for Fyne.
func (v *View) MouseIn(e *desktop.MouseEvent) { v.MouseMoved(e) }

// MouseMoved is for Fyne.
func (v *View) MouseMoved(e *desktop.MouseEvent) {
	if v.gesture != idle {
		return
	}
	if v.renderer.minimap.has(vec(e.Position)) {
		v.MouseOut()
	} else {
		v.report(v.OnHover, e.PointEvent, 0, e.Modifier)
	}
}

// MouseOut is for Fyne.
func (v *View) MouseOut() {
	if v.OnLeave != nil && v.gesture == idle {
		v.OnLeave()
	}
}

// Scrolled is for Fyne. A sideways scroll pans, as does the wheel with Shift.
func (v *View) Scrolled(e *fyne.ScrollEvent) {
	by := geom.V(float64(e.Scrolled.DX), float64(e.Scrolled.DY))
	switch {
	case math.Abs(by.X) > math.Abs(by.Y) || v.held&fyne.KeyModifierShift != 0:
		v.pan(by.Mul(2))
	default:
		v.zoomAbout(vec(e.Position), v.zoom*math.Exp(geom.Clamp(by.Y, -75, 75)*0.006))
	}
}

// SetCursor chooses the pointer's shape over the view.
func (v *View) SetCursor(cursor desktop.Cursor) { v.cursor = cursor }

// Cursor is for Fyne.
func (v *View) Cursor() desktop.Cursor {
	switch {
	case v.space || v.gesture == panning:
		return desktop.PointerCursor
	case v.cursor != nil:
		return v.cursor
	}
	return desktop.DefaultCursor
}

var modifierKeys = map[fyne.KeyName]fyne.KeyModifier{
	desktop.KeyShiftLeft: fyne.KeyModifierShift, desktop.KeyShiftRight: fyne.KeyModifierShift,
	desktop.KeyControlLeft: fyne.KeyModifierControl, desktop.KeyControlRight: fyne.KeyModifierControl,
	desktop.KeyAltLeft: fyne.KeyModifierAlt, desktop.KeyAltRight: fyne.KeyModifierAlt,
	desktop.KeySuperLeft: fyne.KeyModifierSuper, desktop.KeySuperRight: fyne.KeyModifierSuper,
}

// KeyDown is for Fyne.
func (v *View) KeyDown(e *fyne.KeyEvent) {
	v.held |= modifierKeys[e.Name]
	v.space = v.space || e.Name == fyne.KeySpace && v.OnDrag != nil
}

// KeyUp is for Fyne.
func (v *View) KeyUp(e *fyne.KeyEvent) {
	v.held &^= modifierKeys[e.Name]
	v.space = v.space && e.Name != fyne.KeySpace
}

// TypedKey is for Fyne.
func (v *View) TypedKey(e *fyne.KeyEvent) {
	if v.OnKey != nil {
		v.OnKey(e.Name, v.held)
	}
}

// TypedRune is for Fyne.
func (v *View) TypedRune(r rune) {
	if v.OnRune != nil {
		v.OnRune(r)
	}
}

// FocusGained is for Fyne.
func (v *View) FocusGained() {}

// FocusLost is for Fyne. Keys that are let go from now on are not reported.
func (v *View) FocusLost() { v.held, v.space = 0, false }
