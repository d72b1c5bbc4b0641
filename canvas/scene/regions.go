package scene

import (
	"image/color"
	"math"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

const (
	regionMargin = 16
	captionSize  = 11
	// mostCaptions is the most processes whose names are worth reading off a drawing.
	mostCaptions = 32
)

// ProcessColor returns the colour that logical process i is tinted with, for a legend.
func ProcessColor(i int) color.NRGBA { return paint.Process(max(i, 0)) }

// caption names a region, so that colour is not the only thing that tells it.
type caption struct {
	box     geom.Box
	text    string
	process int
	// node is the one that it stands beside.
	node *node
}

// captionRegions puts each process's name beside one of its nodes, where it hides least.
func (s *Scene) captionRegions() {
	const tried = 6
	s.captions = s.captions[:0]
	if s.regions == nil || len(s.regions.Names) > mostCaptions {
		return
	}
	members := make([][]*node, len(s.regions.Names))
	for i := range s.nodes {
		n := &s.nodes[i]
		if p := int(n.state.process) - 1; p >= 0 && p < len(members) && len(members[p]) < tried {
			members[p] = append(members[p], n)
		}
	}
	for p, nodes := range members {
		if text := shorten(s.regions.Names[p]); text != "" && len(nodes) > 0 {
			size := geom.V(typeset.Width(text, typeset.Bold)*captionSize+2*pillPadding, pillHeight)
			box, n := s.clearSpot(nodes, size)
			s.captions = append(s.captions, caption{box, text, p, n})
		}
	}
}

func (s *Scene) clearSpot(nodes []*node, size geom.Vec) (best geom.Box, beside *node) {
	least := math.Inf(1)
	for _, n := range nodes {
		for k, side := range sides {
			candidate := n.beside(side, size, float64(k))
			candidate.box = candidate.box.Shift(side.Mul(4))
			for _, c := range s.captions {
				candidate.cost += overlapCost(candidate.box, c.box)
			}
			s.found = s.index.Search(s.found[:0], candidate.box.Grow(2), 0)
			for _, item := range s.found {
				candidate.cost += s.hidden(candidate.box, item)
			}
			if candidate.cost < least {
				best, beside, least = candidate.box, n, candidate.cost
			}
		}
	}
	return best, beside
}

// cut reports whether an arc runs from one process to another.
func (s *Scene) cut(a *arc) bool {
	from, to := s.nodes[a.from].state.process, s.nodes[a.to].state.process
	return from > 0 && to > 0 && from != to
}

func (d *drawing) tint(process int32) color.NRGBA {
	return d.colours.Tint(paint.Process(int(process - 1)))
}

func (d *drawing) regionTints() {
	margin := float64(regionMargin)
	if d.Zoom < headZoom {
		margin *= 2
	} else {
		for _, item := range d.arcItems {
			a := d.arcOf(item)
			if p := d.nodes[a.from].state.process; p > 0 && p == d.nodes[a.to].state.process {
				d.Line(a.path, paint.Pen{Color: d.tint(p), Width: 2 * regionMargin})
			}
		}
	}
	for _, i := range d.nodeItems {
		if n := &d.nodes[i]; n.state.process > 0 {
			d.aura(n, margin, d.tint(n.state.process), paint.Pen{})
		}
	}
}

func (d *drawing) caption(c caption, size float64) {
	hue := paint.Process(c.process)
	d.Box(c.box, size/3, paint.Mix(d.colours.Paper, hue, 0.35), paint.Pen{Color: hue, Width: size / captionSize})
	d.centred(c.box.Centre(), c.text, paint.Font{Size: size, Color: d.colours.Ink, Style: typeset.Bold})
}
