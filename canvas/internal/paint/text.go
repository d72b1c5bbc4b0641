package paint

import (
	"image"
	"math"

	"golang.org/x/image/vector"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/typeset"
)

// phases is how many positions within a pixel a glyph can start at.
const phases = 3

type maskKey struct {
	outline     *typeset.Outline
	size, phase int32
}

// Text implements Painter. Baselines fall on whole pixels, which keeps small text sharp.
func (r *Raster) Text(at geom.Vec, text string, font Font) {
	at = r.toPixels(at)
	size := font.Size * r.Scale
	if !r.clipBox().Meets(geom.Around(at, geom.V(size*float64(len(text)+1), 2*size))) {
		return
	}
	line, k := typeset.Shape(text, font.Style), inkOf(font.Color)
	at.X -= line.Width * size * font.Align.Share()
	for _, g := range line.Glyphs {
		if g.Box.Empty() {
			continue
		}
		x := math.Round((at.X + g.At.X*size) * phases)
		whole := math.Floor(x / phases)
		mask := r.mask(maskKey{g.Outline, int32(size*8 + 0.5), int32(x - whole*phases)})
		r.stamp(mask, image.Pt(int(whole), int(math.Round(at.Y+g.At.Y*size))), k)
	}
}

func (r *Raster) stamp(mask *image.Alpha, origin image.Point, k ink) {
	area := mask.Rect.Add(origin).Intersect(r.clip)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		row := r.row(y)[area.Min.X:area.Max.X]
		for i, coverage := range mask.Pix[mask.PixOffset(area.Min.X-origin.X, y-origin.Y):][:len(row)] {
			if coverage != 0 {
				k.blend(&row[i], weight[coverage])
			}
		}
	}
}

// weight darkens partly covered pixels a little, since unhinted small text looks faint.
var weight = func() (table [256]float64) {
	for i := range table {
		table[i] = math.Pow(float64(i)/255, 0.85)
	}
	return table
}()

func (r *Raster) mask(key maskKey) *image.Alpha {
	const remembered = 4096
	if mask := r.masks[key]; mask != nil {
		return mask
	}
	if r.masks == nil || len(r.masks) > remembered {
		r.masks = map[maskKey]*image.Alpha{}
	}
	size, box := float64(key.size)/8, key.outline.Box
	area := image.Rect(int(math.Floor(box.Min.X*size)), int(math.Floor(box.Min.Y*size)),
		int(math.Ceil(box.Max.X*size))+1, int(math.Ceil(box.Max.Y*size)))
	point := func(p geom.Vec) (float32, float32) {
		return float32(p.X*size + float64(key.phase)/phases - float64(area.Min.X)), float32(p.Y*size - float64(area.Min.Y))
	}
	filler := vector.NewRasterizer(area.Dx(), area.Dy())
	for _, s := range key.outline.Segments {
		x, y := point(s.To)
		if s.Move {
			filler.ClosePath()
			filler.MoveTo(x, y)
			continue
		}
		x1, y1 := point(s.C1)
		x2, y2 := point(s.C2)
		filler.CubeTo(x1, y1, x2, y2, x, y)
	}
	filler.ClosePath()
	mask := image.NewAlpha(image.Rect(0, 0, area.Dx(), area.Dy()))
	if !area.Empty() {
		filler.Draw(mask, mask.Rect, image.Opaque, image.Point{})
	}
	mask.Rect = area
	r.masks[key] = mask
	return mask
}
