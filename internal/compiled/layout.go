package compiled

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"tokenwarp/model"
)

// cellGap is the room around what an instance holds, and between the places of an array.
const cellGap = 100

// layout draws a flattened net: each instance opens where its box was, and pushes the rest of the
// drawing apart. What has no position gets none.
type layout struct {
	sheets map[*body]*sheet
	// atPort holds the places of arrays that stand where an instance shows its port.
	atPort map[string]model.Point
	c      *compiler
}

// sheet is the drawing of one body, with its instances open.
type sheet struct {
	x, y stretch
	// low and high bound it, and origin is where its zero lies in the flat net.
	low, high, origin model.Point
	drawn, placed     bool
	// cells goes with the body's members.
	cells []model.Point
}

// stretch inserts room into one axis.
type stretch []insertion

type insertion struct {
	// before sums the widths of earlier insertions.
	at, width, before float64
}

func (s stretch) settled() stretch {
	slices.SortFunc(s, func(a, b insertion) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(b.width, a.width)) })
	s = slices.CompactFunc(s, func(a, b insertion) bool { return a.at == b.at })
	for i := 1; i < len(s); i++ {
		s[i].before = s[i-1].before + s[i-1].width
	}
	return s
}

func (s stretch) of(x float64) float64 {
	i := sort.Search(len(s), func(i int) bool { return s[i].at > x }) - 1
	switch {
	case i < 0:
		return x
	case s[i].at == x:
		return x + s[i].before + s[i].width/2
	}
	return x + s[i].before + s[i].width
}

func (s *sheet) of(p model.Point) model.Point {
	return model.Point{X: s.origin.X + s.x.of(p.X), Y: s.origin.Y + s.y.of(p.Y)}
}

func newLayout(c *compiler) *layout {
	l := &layout{sheets: map[*body]*sheet{}, atPort: map[string]model.Point{}, c: c}
	l.measure(c.root.body)
	l.place(c.root.body, model.Point{})
	return l
}

// grid returns the columns and rows for the elements of an array.
func grid(n int) (columns, rows int) {
	if columns = n; n > 4 {
		columns = int(math.Ceil(math.Sqrt(float64(n))))
	}
	return max(columns, 1), max((n+columns-1)/max(columns, 1), 1)
}

func (l *layout) measure(b *body) *sheet {
	s := &sheet{cells: make([]model.Point, len(b.members))}
	l.sheets[b] = s
	blocks := map[*model.Decl]model.Point{}
	for i, d := range b.members {
		cell, elements := model.Point{X: cellGap, Y: cellGap}, b.expanded[i].elements
		for k := 0; k < len(elements) && d.Kind == model.KindInstance; k++ {
			inner := l.measure(elements[k].body)
			cell = model.Point{X: max(cell.X, inner.high.X-inner.low.X+cellGap), Y: max(cell.Y, inner.high.Y-inner.low.Y+cellGap)}
		}
		columns, rows := grid(len(elements))
		s.cells[i], blocks[d] = cell, model.Point{X: float64(columns)*cell.X - cellGap, Y: float64(rows)*cell.Y - cellGap}
		if at, ok := d.At(); ok {
			s.x, s.y = append(s.x, insertion{at: at.X, width: blocks[d].X}), append(s.y, insertion{at: at.Y, width: blocks[d].Y})
		}
	}
	s.x, s.y = s.x.settled(), s.y.settled()
	for _, d := range b.decls {
		if at, ok := d.At(); ok && d.Kind != model.KindNote {
			at, size := s.of(at), blocks[d]
			if !s.drawn {
				s.low, s.high, s.drawn = at, at, true
			}
			s.low = model.Point{X: min(s.low.X, at.X-size.X/2), Y: min(s.low.Y, at.Y-size.Y/2)}
			s.high = model.Point{X: max(s.high.X, at.X+size.X/2), Y: max(s.high.Y, at.Y+size.Y/2)}
		}
	}
	return s
}

// cell returns the centre of element k of a body's member i.
func (l *layout) cell(b *body, i, k int) (model.Point, bool) {
	s := l.sheets[b]
	at, ok := b.members[i].At()
	columns, rows := grid(len(b.expanded[i].elements))
	column, row := k%columns, k/columns
	// Rows run to and fro, so that neighbours in the array stay neighbours.
	if row%2 == 1 {
		column = columns - 1 - column
	}
	at = s.of(at)
	at.X += s.cells[i].X * (float64(column) - float64(columns-1)/2)
	at.Y += s.cells[i].Y * (float64(row) - float64(rows-1)/2)
	return at, ok && s.placed
}

func (l *layout) place(b *body, origin model.Point) {
	s := l.sheets[b]
	s.origin, s.placed = origin, true
	for i, d := range b.members {
		if at, ok := d.At(); ok && d.Kind == model.KindPort {
			node, _ := (&scope{body: b}).port(d, 0)
			p := &l.c.net.Places[node.Index]
			if _, taken := l.atPort[p.Name]; !taken && p.Decl.Index != "" {
				l.atPort[p.Name] = s.of(at)
			}
		}
		for k, element := range b.expanded[i].elements {
			if centre, ok := l.cell(b, i, k); ok && d.Kind == model.KindInstance {
				inner := l.sheets[element.body]
				l.place(element.body, model.Point{X: centre.X - (inner.low.X+inner.high.X)/2, Y: centre.Y - (inner.low.Y+inner.high.Y)/2})
			}
		}
	}
}

// move gives flat, a copy of d, its points in the flat net.
func (l *layout) move(flat, d *model.Decl, at *scope) {
	s := l.sheets[at.body]
	if p, ok := l.atPort[flat.Name]; ok && d.Kind == model.KindPlace {
		flat.SetPoints("at", p)
		return
	}
	if at.indexed {
		i := at.memberAt[d.Name]
		flat.Set("at", "")
		if p, ok := l.cell(at.body, i, int(at.index-at.expanded[i].low)); ok {
			flat.SetPoints("at", p)
		}
		return
	}
	for _, key := range []string{"at", "via"} {
		points := d.Points(key)
		if points == nil || d.Kind == model.KindPartition || at.parent == nil && len(s.x) == 0 {
			continue
		}
		for i := range points {
			points[i] = s.of(points[i])
		}
		// An arc that leaves its body no longer runs where its bends were drawn.
		if !s.placed || key == "via" && (flat.From != at.prefix+d.From || flat.To != at.prefix+d.To) {
			points = nil
		}
		flat.SetPoints(key, points...)
	}
}
