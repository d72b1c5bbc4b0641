package canvas

import (
	"image"
	"math"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/scene"
	"tokenwarp/model"
)

// minimap is a small picture of the whole net, in the bottom right corner of a view.
type minimap struct {
	// frame is where it is in the view, and is the zero Box while it is hidden.
	frame   geom.Box
	picture *paint.Raster
	// zoom is the view units in a net unit.
	zoom float64
	of   likeness
}

// likeness is all that the minimap's picture depends on.
type likeness struct {
	scene    *scene.Scene
	revision int
	dark     bool
	size     image.Point
}

func (m *minimap) has(p geom.Vec) bool { return m.frame != geom.Box{} && m.frame.Has(p) }

func (m *minimap) toNet(p geom.Vec) model.Point {
	return model.Point(m.picture.Origin.Add(p.Sub(m.frame.Min).Mul(1 / m.zoom)))
}

// update shows, hides or redraws the minimap, and reports whether it did. It holds still during a
// gesture, so that dragging a node never pays for the whole net.
func (m *minimap) update(v *View, density float64, dark bool) bool {
	const margin, padding = 10, 6
	if v.gesture == pointing && v.OnDrag != nil || v.gesture == steering {
		return false
	}
	before, bounds := m.frame, boxOf(v.scene.Bounds())
	if v.hideMinimap || bounds == (geom.Box{}) || v.window().Holds(bounds) || v.extent().X < 300 || v.extent().Y < 200 {
		m.frame = geom.Box{}
		return before != m.frame
	}
	size := geom.V(math.Round(min(176, v.extent().X/4)), math.Round(min(120, v.extent().Y/4)))
	corner := v.extent().Sub(geom.V(margin, margin))
	m.frame = geom.Box{Min: corner.Sub(size), Max: corner}
	of := likeness{v.scene, v.scene.Revision(), dark, image.Pt(int(size.X*density), int(size.Y*density))}
	if of == m.of {
		return before != m.frame
	}
	m.of, m.picture = of, paint.NewRaster(of.size.X, of.size.Y)
	m.zoom = min((size.X-2*padding)/bounds.Size().X, (size.Y-2*padding)/bounds.Size().Y, 0.19)
	m.picture.Origin, m.picture.Scale = bounds.Centre().Sub(size.Mul(0.5/m.zoom)), m.zoom*density
	area := m.picture.Begin(geom.Everywhere, paint.Colours(dark).Paper)
	v.scene.Draw(m.picture, scene.Sight{Area: area, Zoom: m.zoom, Dark: dark, Bare: true, Ink: hastyInk / 8})
	return true
}

// paint draws the minimap in view coordinates, with a frame round the window on the net.
func (m *minimap) paint(r *paint.Raster, window geom.Box, colours *paint.Palette) {
	if m.frame == (geom.Box{}) {
		return
	}
	r.Box(m.frame.Grow(2), 4, colours.Paper, paint.Pen{Color: paint.Mix(colours.Paper, colours.Ink, 0.3), Width: 1})
	r.Paste(m.frame.Min, m.picture)
	toView := func(p geom.Vec) geom.Vec { return p.Sub(m.picture.Origin).Mul(m.zoom).Add(m.frame.Min) }
	seen := geom.Box{Min: toView(window.Min), Max: toView(window.Max)}.Grow(1).Intersect(m.frame)
	if !seen.Empty() {
		veil := colours.Selection
		veil.A = 36
		r.Box(seen, 2, veil, paint.Pen{Color: colours.Selection, Width: 1.3})
	}
}
