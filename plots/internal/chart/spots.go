package chart

import "gonum.org/v1/plot/vg"

// Spots are the parts of a drawn chart that have something to say.
type Spots []spot

// spot is a box, which may be a mere point, or the line from its Min to its Max.
type spot struct {
	vg.Rectangle
	line  bool
	tip   func(int) string
	index int
}

// reach is how near a pointer must come.
const reach = 14

func (s *Spots) add(r vg.Rectangle, tip func(int) string, i int) {
	if tip != nil {
		*s = append(*s, spot{r, false, tip, i})
	}
}

func (s *Spots) addSegment(from, to vg.Point, tip func(int) string, i int) {
	if tip != nil {
		*s = append(*s, spot{vg.Rectangle{Min: from, Max: to}, true, tip, i})
	}
}

// At describes what is nearest to a point, measured from the bottom left, or returns "" if
// nothing is near. Of equals, the last drawn is on top.
func (s Spots) At(x, y float64) string {
	p := vg.Point{X: vg.Length(x), Y: vg.Length(y)}
	best, least := -1, vg.Length(reach)
	for i := range s {
		if d := s[i].distance(p); d <= least {
			best, least = i, d
		}
	}
	if best < 0 {
		return ""
	}
	return s[best].tip(s[best].index)
}

func (s *spot) distance(p vg.Point) vg.Length {
	size := s.Size()
	if size == (vg.Point{}) {
		// A point can be picked though it lies on a box or a line.
		return distance(p, s.Min) - shapeRadius
	}
	if s.line {
		along := min(max(p.Sub(s.Min).Dot(size)/size.Dot(size), 0), 1)
		return distance(p, s.Min.Add(size.Scale(along)))
	}
	return distance(p, vg.Point{X: min(max(p.X, s.Min.X), s.Max.X), Y: min(max(p.Y, s.Min.Y), s.Max.Y)})
}
