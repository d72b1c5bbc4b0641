package editor

import (
	"cmp"
	"math"
	"slices"

	"tokenwarp/model"
)

// Grid is the spacing that positions snap to.
const Grid = 20

// Snap returns the point of the grid nearest to p.
func Snap(p model.Point) model.Point {
	return model.Point{X: math.Round(p.X/Grid) * Grid, Y: math.Round(p.Y/Grid) * Grid}
}

// Shift moves the position or the bends of d, and returns d.
func Shift(d *model.Decl, by model.Point) *model.Decl {
	key := "at"
	if IsArc(d) {
		key = "via"
	}
	points := d.Points(key)
	for i, p := range points {
		points[i] = model.Point{X: p.X + by.X, Y: p.Y + by.Y}
	}
	if points != nil {
		d.SetPoints(key, points...)
	}
	return d
}

// Move moves the selected nodes and notes, and the bends of the arcs that are selected or join them.
func (d *Document) Move(by model.Point) { d.move("", by) }

// Nudge is Move for a key that may be held: successive nudges make one undo step.
func (d *Document) Nudge(by model.Point) { d.move("nudge", by) }

func (d *Document) move(run string, by model.Point) {
	d.applyIn("Move", run, func(e *Edit) {
		for _, decl := range d.Moving() {
			Shift(e.Change(decl), by)
		}
	})
}

// Moving returns the declarations that Move would change.
func (d *Document) Moving() []*model.Decl {
	return slices.DeleteFunc(d.withArcs(d.selection), func(decl *model.Decl) bool { return !IsPlaced(decl) && (!IsArc(decl) || decl.Get("via") == "") })
}

// withArcs returns decls and the arcs that join two of them, in file order.
func (d *Document) withArcs(decls []*model.Decl) []*model.Decl {
	nodes, set := NodesOf(decls), setOf(decls)
	var found []*model.Decl
	for _, decl := range d.Decls() {
		if set[decl] || len(nodes) > 1 && IsArc(decl) && nodes.Of(decl.From) != nil && nodes.Of(decl.To) != nil {
			found = append(found, decl)
		}
	}
	return found
}

// SetPoints changes the bends of an arc, or the offset of a label, under an undo label.
func (d *Document) SetPoints(label string, decl *model.Decl, key string, points ...model.Point) {
	d.apply(label, func(e *Edit) { e.Change(decl).SetPoints(key, points...) })
}

// Straighten removes the bends of the selected arcs, and puts the selection's labels back.
func (d *Document) Straighten() {
	d.apply("Straighten", func(e *Edit) {
		for _, decl := range d.withArcs(d.selection) {
			if IsArc(decl) || IsNode(decl) {
				e.Change(decl).Set("via", "").Set("label", "")
			}
		}
	})
}

// SnapSelection moves the selected nodes, notes and bends to the grid.
func (d *Document) SnapSelection() {
	d.apply("Snap to grid", func(e *Edit) {
		for _, decl := range d.withArcs(d.selection) {
			for _, key := range []string{"at", "via"} {
				if points := decl.Points(key); points != nil {
					for i, p := range points {
						points[i] = Snap(p)
					}
					e.Change(decl).SetPoints(key, points...)
				}
			}
		}
	})
}

// Alignment is a way to line nodes up by their centres.
type Alignment string

// The alignments.
const (
	Left         Alignment = "Left"
	Column       Alignment = "In a Column"
	Right        Alignment = "Right"
	Top          Alignment = "Top"
	Row          Alignment = "In a Row"
	Bottom       Alignment = "Bottom"
	SpreadAcross Alignment = "Space Evenly Across"
	SpreadDown   Alignment = "Space Evenly Down"
)

// Alignments lists them all.
var Alignments = []Alignment{Row, Column, Left, Right, Top, Bottom, SpreadAcross, SpreadDown}

// Align lines up the selected nodes and notes.
func (d *Document) Align(how Alignment) {
	type placed struct {
		decl *model.Decl
		at   model.Point
	}
	axis := func(p *placed) *float64 {
		if how == Left || how == Column || how == Right || how == SpreadAcross {
			return &p.at.X
		}
		return &p.at.Y
	}
	var nodes []*placed
	for _, decl := range d.selection {
		if at, ok := decl.At(); ok && IsPlaced(decl) {
			nodes = append(nodes, &placed{decl, at})
		}
	}
	if len(nodes) < 2 {
		return
	}
	slices.SortStableFunc(nodes, func(a, b *placed) int { return cmp.Compare(*axis(a), *axis(b)) })
	low, middle, high := *axis(nodes[0]), *axis(nodes[len(nodes)/2]), *axis(nodes[len(nodes)-1])
	d.apply("Align", func(e *Edit) {
		for i, node := range nodes {
			switch how {
			case Left, Top:
				*axis(node) = low
			case Right, Bottom:
				*axis(node) = high
			case Row, Column:
				*axis(node) = middle
			default:
				*axis(node) = low + (high-low)*float64(i)/float64(len(nodes)-1)
			}
			e.Change(node.decl).SetPoints("at", node.at)
		}
	})
}

// centre returns the middle of the box around the positions among decls.
func centre(decls []*model.Decl) model.Point {
	var xs, ys []float64
	for _, d := range decls {
		if at, ok := d.At(); ok {
			xs, ys = append(xs, at.X), append(ys, at.Y)
		}
	}
	if xs == nil {
		return model.Point{}
	}
	return model.Point{X: (slices.Min(xs) + slices.Max(xs)) / 2, Y: (slices.Min(ys) + slices.Max(ys)) / 2}
}

// KeepPositions gives the nodes of fresh that have no position the one they had in old, so that
// a text without positions does not jump about each time it is read.
func KeepPositions(fresh, old []*model.Decl) {
	was := make(map[identity]*model.Decl, len(old))
	for _, d := range old {
		if IsNode(d) || d.Kind == model.KindModule {
			was[identityOf(d)] = d
		}
	}
	for _, d := range fresh {
		switch before := was[identityOf(d)]; {
		case before == nil:
		case d.Kind == model.KindModule:
			KeepPositions(d.Body, before.Body)
		case d.Get("at") == "":
			d.Set("at", before.Get("at"))
		}
	}
}
