package scene

import (
	"slices"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

// overviewSize is the size on the screen of the names in an overview.
const overviewSize = 9.5

// overviewed reports whether a small net is seen from so far that its labels cannot be read. It is
// then drawn as a map is: with names alone, at a legible size, wherever they fit.
func (s *Scene) overviewed(zoom float64) bool {
	return zoom < textZoom && zoom >= 0.12 && len(s.nodes) <= 200
}

func (d *drawing) overview() {
	size := overviewSize / d.Zoom
	taken := make([]geom.Box, len(d.nodes))
	for i := range d.nodes {
		taken[i] = d.nodes[i].body()
	}
	for _, c := range d.captions {
		var ok bool
		if c.box, ok = d.roomFor(c.node, c.box.Size().Mul(size/captionSize), taken); ok {
			d.caption(c, size)
			taken = append(taken, c.box)
		}
	}
	for i := range d.nodes {
		n := &d.nodes[i]
		if n.shape == noteShape || len(n.label.lines) == 0 {
			continue
		}
		text := n.label.lines[0].text
		if box, ok := d.roomFor(n, geom.V(typeset.Width(text, typeset.Regular)*size, size), taken); ok {
			d.centred(box.Centre(), text, paint.Font{Size: size, Color: d.colours.Ink})
			taken = append(taken, box.Grow(size/5))
		}
	}
}

// roomFor finds the spot beside a node that meets none of the taken boxes, and least of its arcs.
func (d *drawing) roomFor(n *node, size geom.Vec, taken []geom.Box) (best geom.Box, ok bool) {
	least := 0.0
	for k, side := range sides {
		candidate := n.beside(side, size, float64(k))
		box := candidate.box.Shift(side.Mul(size.Y / 5))
		if slices.ContainsFunc(taken, box.Meets) {
			continue
		}
		for _, a := range n.arcs[:min(len(n.arcs), 16)] {
			candidate.cost += d.arcs[a].crossing(box)
		}
		if !ok || candidate.cost < least {
			best, least, ok = box, candidate.cost, true
		}
	}
	return best, ok
}
