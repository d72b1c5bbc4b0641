package paint

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
	"unsafe"

	"tokenwarp/canvas/internal/geom"
)

// Raster is a Painter that paints smooth-edged shapes on an opaque image. It takes coverage from
// each pixel's distance to the shape, which for thousands of small shapes is many times quicker
// than filling paths. A pixel's value does not depend on the clip, so a part can be repainted alone.
type Raster struct {
	Image *image.RGBA
	// Origin is the point at the top left corner, and Scale the pixels in a unit.
	Origin geom.Vec
	Scale  float64

	pixels []uint32
	clip   image.Rectangle
	masks  map[maskKey]*image.Alpha
}

// NewRaster returns a raster of a size in pixels.
func NewRaster(width, height int) *Raster {
	r := &Raster{Image: image.NewRGBA(image.Rect(0, 0, max(width, 1), max(height, 1))), Scale: 1}
	r.pixels = unsafe.Slice((*uint32)(unsafe.Pointer(&r.Image.Pix[0])), len(r.Image.Pix)/4)
	r.clip = r.Image.Rect
	return r
}

// Begin clears an area, and confines painting to it. It returns the area, cut to the image and
// rounded out to whole pixels.
func (r *Raster) Begin(area geom.Box, paper color.NRGBA) geom.Box {
	r.clip = r.Image.Rect
	r.clip = r.cover(geom.Box{Min: r.toPixels(area.Min), Max: r.toPixels(area.Max)})
	if r.clip.Empty() {
		return geom.Nowhere
	}
	first := r.row(r.clip.Min.Y)[r.clip.Min.X:r.clip.Max.X]
	inkOf(paper).fill(first)
	for y := r.clip.Min.Y + 1; y < r.clip.Max.Y; y++ {
		copy(r.row(y)[r.clip.Min.X:], first)
	}
	corner := func(p image.Point) geom.Vec { return geom.V(float64(p.X), float64(p.Y)).Mul(1 / r.Scale).Add(r.Origin) }
	return geom.Box{Min: corner(r.clip.Min), Max: corner(r.clip.Max)}
}

func (r *Raster) toPixels(p geom.Vec) geom.Vec { return p.Sub(r.Origin).Mul(r.Scale) }

func (r *Raster) row(y int) []uint32 { return r.pixels[y*r.Image.Rect.Max.X:][:r.Image.Rect.Max.X] }

// cover returns the pixels within the clip that a box in pixel coordinates touches.
func (r *Raster) cover(b geom.Box) image.Rectangle {
	c := r.clip
	return image.Rectangle{
		Min: image.Pt(floorIn(b.Min.X, c.Min.X, c.Max.X), floorIn(b.Min.Y, c.Min.Y, c.Max.Y)),
		Max: image.Pt(floorIn(b.Max.X+1, c.Min.X, c.Max.X), floorIn(b.Max.Y+1, c.Min.Y, c.Max.Y)),
	}
}

// floorIn rounds v down to a whole number from low to high, which are not negative.
func floorIn(v float64, low, high int) int {
	if v >= float64(high) {
		return high
	}
	if v > float64(low) {
		return int(v)
	}
	return low
}

// ink is a colour as an opaque pixel, with its opacity out of 256.
type ink struct {
	pixel   uint32
	opacity float64
}

func inkOf(c color.NRGBA) ink {
	return ink{binary.NativeEndian.Uint32([]byte{c.R, c.G, c.B, 255}), float64(c.A) * (256.0 / 255)}
}

// blend paints a pixel, of which a share is covered. It mixes two channels at a time.
func (k ink) blend(p *uint32, share float64) {
	if share <= 0 {
		return
	}
	if share > 1 {
		share = 1
	}
	const even = 0x00ff00ff
	a := uint32(share * k.opacity)
	*p = (k.pixel&even*a+*p&even*(256-a))>>8&even | (k.pixel>>8&even*a+*p>>8&even*(256-a))&^even
}

func (k ink) fill(span []uint32) {
	switch {
	case k.opacity >= 256:
		for i := range span {
			span[i] = k.pixel
		}
	case k.opacity > 0:
		for i := range span {
			k.blend(&span[i], 1)
		}
	}
}

// nib returns a pen's ink and half its width in pixels. One thinner than a pixel paints fainter.
func (r *Raster) nib(pen Pen) (ink, float64) {
	k, width := inkOf(pen.Color), pen.Width*r.Scale
	if width < 1 {
		k.opacity *= width
		return k, 0.5
	}
	return k, width / 2
}

// Line implements Painter.
func (r *Raster) Line(path []geom.Vec, pen Pen) {
	k, half := r.nib(pen)
	dash := pen.Dash * r.Scale
	travelled := 0.0
	for i := 1; i < len(path); i++ {
		a, b := r.toPixels(path[i-1]), r.toPixels(path[i])
		switch {
		case dash >= 2:
			r.dashes(a, b, half, k, dash, travelled)
			travelled += a.Dist(b)
		case half < 1 || half < 4 && len(path) == 2 && a.Dist(b) > 12*half:
			r.strip(a, b, half, k)
		default:
			r.capsule(a, b, half, k)
		}
	}
}

func (r *Raster) clipBox() geom.Box {
	return geom.Box{Min: geom.V(float64(r.clip.Min.X), float64(r.clip.Min.Y)), Max: geom.V(float64(r.clip.Max.X), float64(r.clip.Max.Y))}
}

func (r *Raster) dashes(a, b geom.Vec, half float64, k ink, dash, travelled float64) {
	enter, leave := r.clipBox().Grow(half+2).Clip(a, b)
	length, direction := a.Dist(b), b.Sub(a).Unit()
	period := (1 + Gap) * dash
	for n := math.Floor((travelled + enter*length) / period); n*period-travelled < leave*length && enter <= leave; n++ {
		start := n*period - travelled
		if from, to := max(start, 0), min(start+dash, length); from < to {
			r.strip(a.Add(direction.Mul(from)), a.Add(direction.Mul(to)), half, k)
		}
	}
}

// strip paints a thin segment with blunt ends, a column (or, if it is steep, a row) at a time.
func (r *Raster) strip(a, b geom.Vec, half float64, k ink) {
	low, high := r.clip.Min, r.clip.Max
	along, across := 1, r.Image.Rect.Max.X
	if d := b.Sub(a).Abs(); d.Y > d.X {
		a, b = geom.V(a.Y, a.X), geom.V(b.Y, b.X)
		low, high, along, across = image.Pt(low.Y, low.X), image.Pt(high.Y, high.X), across, along
	}
	if a.X > b.X {
		a, b = b, a
	}
	if a.X == b.X {
		return
	}
	slope := (b.Y - a.Y) / (b.X - a.X)
	cos := 1 / math.Sqrt(1+slope*slope)
	reach := (half + 0.5) / cos
	from, to := a.X, b.X
	if to-from > 64 {
		enter, leave := slabOf(a, b, float64(low.Y)-reach-1, float64(high.Y)+reach+1)
		from, to = max(from, enter), min(to, leave)
	}
	for x, end := floorIn(from+0.5, low.X, high.X), floorIn(to+0.5, low.X, high.X); x < end; x++ {
		middle := a.Y + slope*(float64(x)+0.5-a.X) - 0.5
		for y, last := floorIn(middle-reach+1, low.Y, high.Y), floorIn(middle+reach+1, low.Y, high.Y); y < last; y++ {
			k.blend(&r.pixels[x*along+y*across], half+0.5-math.Abs(float64(y)-middle)*cos)
		}
	}
}

// slabOf returns the least and greatest x at which the segment ab is between two heights.
func slabOf(a, b geom.Vec, top, bottom float64) (float64, float64) {
	enter, leave := geom.Box{Min: geom.V(-math.MaxFloat32, top), Max: geom.V(math.MaxFloat32, bottom)}.Clip(a, b)
	if enter > leave {
		return math.Inf(1), math.Inf(-1)
	}
	p, q := a.Lerp(b, enter).X, a.Lerp(b, leave).X
	return min(p, q), max(p, q)
}

// capsule paints a segment with round ends.
func (r *Raster) capsule(a, b geom.Vec, half float64, k ink) {
	reach := half + 0.5
	area := r.cover(geom.Span(a, b).Grow(reach))
	d := b.Sub(a)
	perLength := 1 / max(d.Dot(d), 1e-9)
	solid := max(half-0.5, 0) * max(half-0.5, 0)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		py, row := float64(y)+0.5, r.row(y)
		left, right := slabOf(a, b, py-reach, py+reach)
		for x, end := floorIn(left-reach, area.Min.X, area.Max.X), floorIn(right+reach+1, area.Min.X, area.Max.X); x < end; x++ {
			p := geom.V(float64(x)+0.5-a.X, py-a.Y)
			p = p.Sub(d.Mul(geom.Clamp(p.Dot(d)*perLength, 0, 1)))
			if square := p.Dot(p); square <= solid && k.opacity >= 256 {
				row[x] = k.pixel
			} else if square < reach*reach {
				k.blend(&row[x], reach-math.Sqrt(square))
			}
		}
	}
}

// Circle implements Painter.
func (r *Raster) Circle(centre geom.Vec, radius float64, fill color.NRGBA, pen Pen) {
	r.rounded(centre, geom.V(radius, radius), radius, fill, pen)
}

// Box implements Painter.
func (r *Raster) Box(box geom.Box, radius float64, fill color.NRGBA, pen Pen) {
	half := box.Size().Mul(0.5)
	r.rounded(box.Centre(), half, min(radius, half.X, half.Y), fill, pen)
}

func (r *Raster) rounded(centre, half geom.Vec, radius float64, fill color.NRGBA, pen Pen) {
	centre, half, radius = r.toPixels(centre), half.Mul(r.Scale), radius*r.Scale
	inside := inkOf(fill)
	edge, nib := r.nib(pen)
	if edge.opacity == 0 {
		nib = 0
	}
	reach := nib + 0.5
	core := half.Sub(geom.V(radius, radius))
	area := r.cover(geom.Around(centre, half.Add(geom.V(reach-0.5, reach-0.5))))
	for y := area.Min.Y; y < area.Max.Y; y++ {
		row := r.row(y)
		dy := math.Abs(float64(y)+0.5-centre.Y) - core.Y
		from, to, solidFrom, solidTo := area.Min.X, area.Max.X, area.Max.X, area.Max.X
		if half.X > 5 {
			outer := halfChord(core.X, radius+reach, dy)
			from, to = floorIn(centre.X-outer, from, to), floorIn(centre.X+outer+1, from, to)
			if inner := halfChord(core.X, radius-reach, dy); inner > 1 {
				solidFrom, solidTo = floorIn(centre.X-inner+1, from, to), floorIn(centre.X+inner, from, to)
			}
		}
		for x := from; x < to; x++ {
			if x == solidFrom && solidTo > x {
				inside.fill(row[x:solidTo])
				x = solidTo - 1
				continue
			}
			outside := boxDistance(math.Abs(float64(x)+0.5-centre.X)-core.X, dy) - radius
			inside.blend(&row[x], 0.5-outside)
			if nib > 0 {
				edge.blend(&row[x], reach-math.Abs(outside))
			}
		}
	}
}

// halfChord returns half the width, at dy beyond a core, of that core grown by radius.
func halfChord(core, radius, dy float64) float64 {
	switch {
	case dy >= radius:
		return 0
	case dy <= 0 || radius <= 0:
		return core + radius
	}
	return core + math.Sqrt(radius*radius-dy*dy)
}

func boxDistance(dx, dy float64) float64 {
	switch {
	case dx > 0 && dy > 0:
		return math.Sqrt(dx*dx + dy*dy)
	case dx > dy:
		return dx
	}
	return dy
}

// Polygon implements Painter.
func (r *Raster) Polygon(corners []geom.Vec, fill color.NRGBA) {
	type side struct{ point, inward geom.Vec }
	var buffer [8]side
	sides, box := buffer[:0], geom.Nowhere
	turn := math.Copysign(1, corners[2].Sub(corners[1]).Cross(corners[1].Sub(corners[0])))
	for i, corner := range corners {
		p := r.toPixels(corner)
		sides = append(sides, side{p, corners[(i+1)%len(corners)].Sub(corner).Unit().Left().Mul(turn)})
		box = box.Union(geom.Box{Min: p, Max: p})
	}
	k, area := inkOf(fill), r.cover(box)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		row := r.row(y)
		for x := area.Min.X; x < area.Max.X; x++ {
			p, share := geom.V(float64(x)+0.5, float64(y)+0.5), 1.0
			for _, s := range sides {
				share *= geom.Clamp(p.Sub(s.point).Dot(s.inward)+0.5, 0, 1)
			}
			k.blend(&row[x], share)
		}
	}
}

// Dot paints a sharp square, of a size in pixels.
func (r *Raster) Dot(at geom.Vec, size int, c color.NRGBA) {
	corner := r.nearestPixel(at).Sub(image.Pt(size/2, size/2))
	area := image.Rectangle{Min: corner, Max: corner.Add(image.Pt(size, size))}.Intersect(r.clip)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		inkOf(c).fill(r.row(y)[area.Min.X:area.Max.X])
	}
}

// Paste copies another raster, pixel for pixel, with its top left corner at a point.
func (r *Raster) Paste(at geom.Vec, other *Raster) {
	corner := r.nearestPixel(at)
	area := other.Image.Rect.Add(corner).Intersect(r.clip)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		copy(r.row(y)[area.Min.X:area.Max.X], other.row(y - corner.Y)[area.Min.X-corner.X:])
	}
}

func (r *Raster) nearestPixel(at geom.Vec) image.Point {
	at = r.toPixels(at)
	return image.Pt(int(math.Floor(at.X+0.5)), int(math.Floor(at.Y+0.5)))
}
