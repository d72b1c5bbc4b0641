package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Graph is a directed graph. It takes the place of a chart's panels.
type Graph struct {
	Nodes []Node
	Edges []Edge
}

// Node is a circle at X and Y, which run from 0 to 1, rightwards and downwards.
type Node struct {
	X, Y       float64
	Label, Tip string
	Ink        Ink
}

// Edge is an arrow between two nodes.
type Edge struct {
	From, To   int
	Label, Tip string
}

func (g *Graph) draw(c draw.Canvas, t *Theme) (spots Spots) {
	const largest, labelled, inset = 13, 45, 34
	at, radius := make([]vg.Point, len(g.Nodes)), vg.Length(largest)
	for i, n := range g.Nodes {
		at[i] = vg.Point{X: c.Min.X + inset + vg.Length(n.X)*(c.Size().X-2*inset), Y: c.Max.Y - inset - vg.Length(n.Y)*(c.Size().Y-2*inset)}
		for _, other := range at[:i] {
			radius = max(2.5, min(radius, distance(at[i], other)/2.5))
		}
	}
	middles := make([]vg.Point, len(g.Edges))
	for i, e := range g.Edges {
		middles[i] = drawArrow(c, t, at[e.From], at[e.To], radius)
		spots.add(vg.Rectangle{Min: middles[i], Max: middles[i]}, func(i int) string { return g.Edges[i].Tip }, i)
	}
	style := t.text(Strong, smallSize)
	for i := 0; i < len(g.Edges) && len(g.Edges) <= labelled; i++ {
		label := shorten(style, g.Edges[i].Label, 90)
		half := vg.Point{X: style.Width(label)/2 + 1, Y: 6}
		fill(c, t.Paper, vg.Rectangle{Min: middles[i].Sub(half), Max: middles[i].Add(half)}.Path())
		write(c, style, middles[i], draw.XCenter, label)
	}
	for i, n := range g.Nodes {
		var circle vg.Path
		regular(&circle, at[i], radius, 32, 0)
		fill(c, t.fade(n.Ink, 0.7), circle)
		stroke(c, draw.LineStyle{Color: t.color(n.Ink), Width: 1.4}, circle)
		if style.Width(n.Label) < 2*radius {
			write(c, style, at[i], draw.XCenter, n.Label)
		}
		corner := vg.Point{X: radius, Y: radius}
		spots.add(vg.Rectangle{Min: at[i].Sub(corner), Max: at[i].Add(corner)}, func(i int) string { return g.Nodes[i].Tip }, i)
	}
	return spots
}

// drawArrow draws a curve between two circles, bent so that the way back is another, and returns
// a point near its middle.
func drawArrow(c draw.Canvas, t *Theme, from, to vg.Point, radius vg.Length) vg.Point {
	along := to.Sub(from)
	side := vg.Point{X: -along.Y, Y: along.X}.Scale(0.16)
	first, second := from.Add(along.Scale(0.3)).Add(side), from.Add(along.Scale(0.7)).Add(side)
	if from == to {
		first, second = from.Add(vg.Point{X: -2.5 * radius, Y: 3.4 * radius}), from.Add(vg.Point{X: 2.5 * radius, Y: 3.4 * radius})
	}
	from = from.Add(first.Sub(from).Scale(radius / distance(first, from)))
	back := second.Sub(to).Scale(1 / distance(second, to))
	to = to.Add(back.Scale(radius))
	var curve, head vg.Path
	curve.Move(from)
	curve.CubeTo(first, second, to)
	stroke(c, draw.LineStyle{Color: t.fade(Muted, 0.25), Width: 0.9}, curve)
	size := vg.Length(math.Min(8, float64(radius)))
	base, wing := to.Add(back.Scale(size)), vg.Point{X: -back.Y, Y: back.X}.Scale(size*0.4)
	polygon(&head, to, base.Add(wing), base.Sub(wing))
	fill(c, t.color(Muted), head)
	return from.Add(to).Scale(0.125).Add(first.Add(second).Scale(0.375))
}
