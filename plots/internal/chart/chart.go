// Package chart draws titled rows of gonum plots that share a legend, in a light or a dark theme,
// and remembers what it drew where, so that a pointer can ask. It knows nothing of nets.
package chart

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a row of panels under one title and legend.
type Chart struct {
	Title string
	// Note says how to read the chart. It is left out where there is no room.
	Note   string
	Panels []Panel
	// Graph, if set, is drawn in place of the panels.
	Graph *Graph
	// Empty is shown in place of the panels if there are none.
	Empty string
	// Corner is the width to leave free at the end of the title.
	Corner vg.Length
}

// Panel is one pair of axes. Marks are drawn in order.
type Panel struct {
	X, Y  Axis
	Marks []Mark
	// Weight is the panel's share of the width; zero counts as one.
	Weight float64
}

// Mark is something drawn against a panel's axes.
type Mark interface {
	extend(x, y *span)
	draw(f *frame)
	// key returns the label in the legend, or "" for no entry.
	key() string
	// sample draws that entry's symbol.
	sample(c draw.Canvas, t *Theme)
}

const (
	margin     = 8
	panelGap   = 14
	sampleSize = 24
	lineHeight = 16
)

// draw paints the chart over all of c and returns what a pointer can ask about.
func (ch *Chart) draw(c draw.Canvas, t *Theme) Spots {
	c.SetColor(t.Paper)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin/2, -margin/2)
	ch.drawHeading(&c, t)
	if ch.Graph != nil {
		return ch.Graph.draw(c, t)
	}
	if len(ch.Panels) == 0 {
		style := t.text(Muted, textSize)
		lines := wrap(style, ch.Empty, c.Size().X*0.8)
		for i, line := range lines {
			above := vg.Length(len(lines)-1)/2 - vg.Length(i)
			write(c, style, c.Center().Add(vg.Point{Y: above * lineHeight}), draw.XCenter, line)
		}
		return nil
	}
	ch.drawLegend(&c, t)

	var spots Spots
	total := 0.0
	for _, p := range ch.Panels {
		total += p.weight()
	}
	unit := (c.Size().X - vg.Length(len(ch.Panels)-1)*panelGap) / vg.Length(total)
	for _, p := range ch.Panels {
		c.Max.X = c.Min.X + unit*vg.Length(p.weight())
		if size := c.Size(); size.X > 60 && size.Y > 50 {
			p.draw(c, t, &spots)
		}
		c.Min.X = c.Max.X + panelGap
	}
	return spots
}

func (ch *Chart) drawHeading(c *draw.Canvas, t *Theme) {
	title := t.text(Strong, titleSize)
	title.Font = boldFont(titleSize)
	write(*c, title, vg.Point{X: c.Min.X, Y: c.Max.Y - 10}, draw.XLeft, shorten(title, ch.Title, c.Size().X-ch.Corner))
	c.Max.Y -= 20
	note := t.text(Muted, smallSize)
	lines := wrap(note, ch.Note, c.Size().X)
	if len(ch.Panels) == 0 && ch.Graph == nil || vg.Length(len(lines))*13 > (c.Size().Y-130)/4 {
		return
	}
	for _, line := range lines {
		write(*c, note, vg.Point{X: c.Min.X, Y: c.Max.Y - 6}, draw.XLeft, line)
		c.Max.Y -= 13
	}
}

// drawLegend flows the keys from left to right, on at most a third of the height.
func (ch *Chart) drawLegend(c *draw.Canvas, t *Theme) {
	style := t.text(Strong, smallSize)
	keys := ch.keys()
	rows := max(1, int(c.Size().Y/3/lineHeight))
	at := vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight/2 - 2}
	const roomForMore = 60
	for i, m := range keys {
		label := shorten(style, m.key(), min(c.Size().X-sampleSize-4, 300))
		width := sampleSize + 4 + style.Width(label)
		right := c.Max.X
		if rows == 1 && i < len(keys)-1 {
			right -= roomForMore
		}
		if at.X+width > right && at.X > c.Min.X {
			if rows--; rows == 0 {
				write(*c, style, at, draw.XLeft, fmt.Sprintf("+%d more", len(keys)-i))
				break
			}
			at = vg.Point{X: c.Min.X, Y: at.Y - lineHeight}
		}
		box := vg.Rectangle{Min: at.Add(vg.Point{Y: -5}), Max: at.Add(vg.Point{X: sampleSize, Y: 5})}
		m.sample(draw.Canvas{Canvas: c.Canvas, Rectangle: box}, t)
		write(*c, style, at.Add(vg.Point{X: sampleSize + 4}), draw.XLeft, label)
		at.X += width + 12
	}
	if len(keys) > 0 {
		c.Max.Y = at.Y - lineHeight/2
	}
	c.Max.Y -= 6
}

// keys returns the first mark of each label.
func (ch *Chart) keys() []Mark {
	var keys []Mark
	seen := map[string]bool{"": true}
	for _, p := range ch.Panels {
		for _, m := range p.Marks {
			if !seen[m.key()] {
				seen[m.key()] = true
				keys = append(keys, m)
			}
		}
	}
	return keys
}

func (p *Panel) weight() float64 {
	if p.Weight == 0 {
		return 1
	}
	return p.Weight
}

func (p *Panel) draw(c draw.Canvas, t *Theme, spots *Spots) {
	x, y := newSpan(p.X.Log), newSpan(p.Y.Log)
	for _, m := range p.Marks {
		m.extend(&x, &y)
	}
	plt := plot.New()
	plt.BackgroundColor = nil
	p.X.apply(&plt.X, x, t, c.Size(), false)
	p.Y.apply(&plt.Y, y, t, c.Size(), true)
	plt.Add(&frame{panel: p, theme: t, spots: spots})
	plt.Draw(c)
}

// frame is a panel as it is being drawn. It is the panel's only plot.Plotter.
type frame struct {
	draw.Canvas
	plot  *plot.Plot
	panel *Panel
	theme *Theme
	spots *Spots
}

// Plot draws the grid and then the marks.
func (f *frame) Plot(c draw.Canvas, plt *plot.Plot) {
	f.Canvas, f.plot = c, plt
	var grid vg.Path
	if f.panel.X.Names == nil {
		for _, tick := range plt.X.Tick.Marker.Ticks(0, 0) {
			segment(&grid, vg.Point{X: f.x(tick.Value), Y: c.Min.Y}, vg.Point{X: f.x(tick.Value), Y: c.Max.Y})
		}
	}
	if f.panel.Y.Names == nil {
		for _, tick := range plt.Y.Tick.Marker.Ticks(0, 0) {
			segment(&grid, vg.Point{X: c.Min.X, Y: f.y(tick.Value)}, vg.Point{X: c.Max.X, Y: f.y(tick.Value)})
		}
	}
	stroke(c, draw.LineStyle{Color: f.theme.fade(Muted, 0.82), Width: 0.6}, grid)
	for _, m := range f.panel.Marks {
		m.draw(f)
	}
}

func (f *frame) x(v float64) vg.Length { return f.X(norm(f.plot.X, v, f.panel.X.Log)) }
func (f *frame) y(v float64) vg.Length { return f.Y(norm(f.plot.Y, v, f.panel.Y.Log)) }

func (f *frame) at(x, y float64) vg.Point { return vg.Point{X: f.x(x), Y: f.y(y)} }

// clamp returns the nearest point inside the panel.
func (f *frame) clamp(p vg.Point) vg.Point {
	return vg.Point{X: min(max(p.X, f.Min.X), f.Max.X), Y: min(max(p.Y, f.Min.Y), f.Max.Y)}
}

// norm places v on an axis, from 0 to 1. What cannot be placed lands well outside.
func norm(a plot.Axis, v float64, log bool) float64 {
	const far = 1e3
	if math.IsNaN(v) || log && v <= 0 {
		return -far
	}
	return min(max(a.Norm(v), -far), far)
}
