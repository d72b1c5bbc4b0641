package model

import (
	"math"
	"strconv"
	"strings"
)

// Point is a position on the drawing. A place is 40 units across, and y grows downwards.
type Point struct {
	X, Y float64
}

// Points reads an attribute that lists coordinates: `at: 80, 120`, `label: 0, -30` or
// `via: (10, 20), (30, 40)`. It returns nil if the attribute is absent or malformed.
func (d *Decl) Points(key string) []Point {
	fields := strings.FieldsFunc(d.Get(key), func(r rune) bool { return strings.ContainsRune("(),[] \t\n", r) })
	if len(fields)%2 != 0 {
		return nil
	}
	var points []Point
	for i := 0; i < len(fields); i += 2 {
		x, errX := strconv.ParseFloat(fields[i], 64)
		y, errY := strconv.ParseFloat(fields[i+1], 64)
		if errX != nil || errY != nil || math.IsNaN(x+y) || math.IsInf(x+y, 0) {
			return nil
		}
		points = append(points, Point{x, y})
	}
	return points
}

// At returns the centre of a node, note or instance, and whether it has one.
func (d *Decl) At() (Point, bool) {
	if points := d.Points("at"); len(points) == 1 {
		return points[0], true
	}
	return Point{}, false
}

// SetPoints writes coordinates to two decimals, or removes the attribute if there are none.
// It returns d.
func (d *Decl) SetPoints(key string, points ...Point) *Decl {
	texts := make([]string, len(points))
	for i, p := range points {
		texts[i] = coordinate(p.X) + ", " + coordinate(p.Y)
		if len(points) > 1 {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	return d.Set(key, strings.Join(texts, ", "))
}

func coordinate(v float64) string {
	return strconv.FormatFloat(math.Round(v*100)/100+0, 'f', -1, 64)
}
