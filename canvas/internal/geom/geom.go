// Package geom is the plane geometry that drawing, hit tests and layout share. Y grows downwards.
package geom

import "math"

// Vec is a point or a displacement.
type Vec struct {
	X, Y float64
}

// V returns the vector (x, y).
func V(x, y float64) Vec { return Vec{x, y} }

// Add returns a + b.
func (a Vec) Add(b Vec) Vec { return Vec{a.X + b.X, a.Y + b.Y} }

// Sub returns a - b.
func (a Vec) Sub(b Vec) Vec { return Vec{a.X - b.X, a.Y - b.Y} }

// Mul returns a scaled by k.
func (a Vec) Mul(k float64) Vec { return Vec{a.X * k, a.Y * k} }

// Dot returns the scalar product.
func (a Vec) Dot(b Vec) float64 { return a.X*b.X + a.Y*b.Y }

// Cross is positive if b is clockwise from a on the screen.
func (a Vec) Cross(b Vec) float64 { return a.X*b.Y - a.Y*b.X }

// Len returns the length.
func (a Vec) Len() float64 { return math.Sqrt(a.Dot(a)) }

// Dist returns the distance to b.
func (a Vec) Dist(b Vec) float64 { return a.Sub(b).Len() }

// Left returns a turned a quarter to its left.
func (a Vec) Left() Vec { return Vec{a.Y, -a.X} }

// Abs returns a mirrored into the positive quadrant.
func (a Vec) Abs() Vec { return Vec{math.Abs(a.X), math.Abs(a.Y)} }

// Lerp returns the point a share t of the way to b.
func (a Vec) Lerp(b Vec, t float64) Vec { return a.Add(b.Sub(a).Mul(t)) }

// Unit returns a's direction, which for the zero vector is to the right.
func (a Vec) Unit() Vec {
	if l := a.Len(); l > 1e-12 {
		return a.Mul(1 / l)
	}
	return Vec{1, 0}
}

// ToSegment returns the distance from a to a segment.
func (a Vec) ToSegment(from, to Vec) float64 {
	d := to.Sub(from)
	if l := d.Dot(d); l > 0 {
		return a.Dist(from.Lerp(to, Clamp(a.Sub(from).Dot(d)/l, 0, 1)))
	}
	return a.Dist(from)
}

// Clamp returns the number from low to high that is nearest to v.
func Clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

// Crosses reports whether the segments ab and cd cross at a point inside both.
func Crosses(a, b, c, d Vec) bool {
	ab, cd := b.Sub(a), d.Sub(c)
	return ab.Cross(c.Sub(a))*ab.Cross(d.Sub(a)) < 0 && cd.Cross(a.Sub(c))*cd.Cross(b.Sub(c)) < 0
}

// Length returns the length of a polyline.
func Length(path []Vec) float64 {
	total := 0.0
	for i := 1; i < len(path); i++ {
		total += path[i].Dist(path[i-1])
	}
	return total
}

// Along returns the point at a share t of a polyline's length, and the direction there.
func Along(path []Vec, t float64) (at, direction Vec) {
	left := t * Length(path)
	for i := 1; i < len(path); i++ {
		step := path[i].Sub(path[i-1])
		if l := step.Len(); left > l && i < len(path)-1 {
			left -= l
			continue
		}
		return path[i-1].Add(step.Unit().Mul(left)), step.Unit()
	}
	return path[0], Vec{1, 0}
}

// Box is an upright rectangle.
type Box struct {
	Min, Max Vec
}

// Nowhere is the empty box: it meets nothing, and adds nothing to a union.
var Nowhere = Box{Vec{math.Inf(1), math.Inf(1)}, Vec{math.Inf(-1), math.Inf(-1)}}

// Everywhere holds all that can be drawn.
var Everywhere = Box{Vec{-1e18, -1e18}, Vec{1e18, 1e18}}

// Around returns the box that reaches half to each side of centre.
func Around(centre, half Vec) Box { return Box{centre.Sub(half), centre.Add(half)} }

// Span returns the least box that holds the points.
func Span(points ...Vec) Box {
	b := Nowhere
	for _, p := range points {
		b = b.Union(Box{p, p})
	}
	return b
}

// Empty reports whether b holds no point.
func (b Box) Empty() bool { return b.Min.X > b.Max.X || b.Min.Y > b.Max.Y }

// Size returns the width and height.
func (b Box) Size() Vec { return b.Max.Sub(b.Min) }

// Centre returns the middle.
func (b Box) Centre() Vec { return b.Min.Lerp(b.Max, 0.5) }

// Grow returns b with a margin all round.
func (b Box) Grow(margin float64) Box {
	m := Vec{margin, margin}
	return Box{b.Min.Sub(m), b.Max.Add(m)}
}

// Shift returns b moved by d.
func (b Box) Shift(d Vec) Box { return Box{b.Min.Add(d), b.Max.Add(d)} }

// Union returns the least box that holds both.
func (b Box) Union(c Box) Box {
	return Box{Vec{min(b.Min.X, c.Min.X), min(b.Min.Y, c.Min.Y)}, Vec{max(b.Max.X, c.Max.X), max(b.Max.Y, c.Max.Y)}}
}

// Intersect returns what the boxes share.
func (b Box) Intersect(c Box) Box {
	return Box{Vec{max(b.Min.X, c.Min.X), max(b.Min.Y, c.Min.Y)}, Vec{min(b.Max.X, c.Max.X), min(b.Max.Y, c.Max.Y)}}
}

// Area returns the area, which is 0 for an empty box.
func (b Box) Area() float64 {
	if b.Empty() {
		return 0
	}
	return b.Size().X * b.Size().Y
}

// Meets reports whether the boxes share a point.
func (b Box) Meets(c Box) bool {
	return b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y
}

// Has reports whether p is in b.
func (b Box) Has(p Vec) bool { return b.Meets(Box{p, p}) }

// Holds reports whether all of c is in b.
func (b Box) Holds(c Box) bool { return b.Has(c.Min) && b.Has(c.Max) }

// Clip returns the shares of the way from p to q between which that segment is inside b.
// If it never is, enter exceeds leave.
func (b Box) Clip(p, q Vec) (enter, leave float64) {
	enter, leave = slab(p.X, q.X-p.X, b.Min.X, b.Max.X, 0, 1)
	return slab(p.Y, q.Y-p.Y, b.Min.Y, b.Max.Y, enter, leave)
}

func slab(start, step, low, high, enter, leave float64) (float64, float64) {
	if step == 0 {
		if start < low || start > high {
			return 1, 0
		}
		return enter, leave
	}
	a, b := (low-start)/step, (high-start)/step
	return max(enter, min(a, b)), min(leave, max(a, b))
}
