package typeset

import (
	"io"
	"log"
	"slices"
	"sync"
	"unicode"

	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"

	"tokenwarp/canvas/internal/geom"
)

// Outline is the shape of a glyph, in ems from its origin. Equal glyphs share one Outline.
type Outline struct {
	Segments []Segment
	Box      geom.Box
}

// Segment starts a contour at To if Move is set, and is otherwise a cubic Bézier curve to there.
type Segment struct {
	Move       bool
	C1, C2, To geom.Vec
}

// Glyph is an outline at its place in a line, in ems.
type Glyph struct {
	*Outline
	At geom.Vec
}

// Line is shaped text. It must not be changed.
type Line struct {
	Glyphs []Glyph
	Width  float64
}

type lineKey struct {
	text  string
	style Style
}

type glyphKey struct {
	font *font.Font
	id   font.GID
}

// shaper holds what shaping keeps between calls. Faces are not safe for concurrent use.
var shaper struct {
	sync.Mutex
	faces    [styles]*font.Face
	system   *fontscan.FontMap
	harfbuzz shaping.HarfbuzzShaper
	splitter shaping.Segmenter
	lines    map[lineKey]Line
	outlines map[glyphKey]*Outline
}

// Shape turns a line of text in any script into glyphs, from left to right.
func Shape(text string, style Style) Line {
	const remembered = 1 << 13
	shaper.Lock()
	defer shaper.Unlock()
	key := lineKey{text, style}
	if line, ok := shaper.lines[key]; ok {
		return line
	}
	if shaper.lines == nil || len(shaper.lines) > remembered {
		shaper.lines = map[lineKey]Line{}
	}
	if shaper.faces[style] == nil {
		shaper.faces[style] = font.NewFace(bundled()[style].font)
	}
	shape := shapeComplex
	if Simple(text, style) {
		shape = shapeSimple
	}
	line := shape(text, style)
	shaper.lines[key] = line
	return line
}

func shapeSimple(text string, style Style) Line {
	face := shaper.faces[style]
	line := Line{Glyphs: make([]Glyph, 0, len(text))}
	for _, r := range text {
		id, _ := face.NominalGlyph(r)
		line.Glyphs = append(line.Glyphs, Glyph{outline(face, id), geom.V(line.Width, 0)})
		line.Width += float64(face.HorizontalAdvance(id) / float32(face.Upem()))
	}
	return line
}

// ResolveFace prefers the bundled font, and scans the system's fonts only when that fails.
func (s Style) ResolveFace(r rune) *font.Face {
	if _, ok := shaper.faces[s].NominalGlyph(r); ok {
		return shaper.faces[s]
	}
	if shaper.system == nil {
		shaper.system = fontscan.NewFontMap(log.New(io.Discard, "", 0))
		// With no system fonts, the bundled font's empty box marks what is missing.
		_ = shaper.system.UseSystemFonts("")
		shaper.system.SetQuery(fontscan.Query{Families: []string{fontscan.SansSerif}})
	}
	if face := shaper.system.ResolveFace(r); face != nil {
		return face
	}
	return shaper.faces[s]
}

func shapeComplex(text string, style Style) Line {
	const em = 1000 << 6
	runes := []rune(text)
	input := shaping.Input{Text: runes, RunEnd: len(runes), Direction: di.DirectionLTR, Size: fixed.Int26_6(em)}
	if i := slices.IndexFunc(runes, unicode.IsLetter); i >= 0 && unicode.In(runes[i], unicode.Arabic, unicode.Hebrew, unicode.Syriac, unicode.Thaana) {
		input.Direction = di.DirectionRTL
	}
	var line Line
	for _, run := range visualOrder(shaper.splitter.Split(input, style), input.Direction) {
		for _, g := range shaper.harfbuzz.Shape(run).Glyphs {
			at := geom.V(line.Width+float64(g.XOffset)/em, -float64(g.YOffset)/em)
			line.Glyphs = append(line.Glyphs, Glyph{outline(run.Face, g.GlyphID), at})
			line.Width += float64(g.XAdvance) / em
		}
	}
	return line
}

// visualOrder reverses each stretch of runs that goes against the line, and a right-to-left line.
func visualOrder(runs []shaping.Input, direction di.Direction) []shaping.Input {
	for start := 0; start < len(runs); start++ {
		end := start
		for end < len(runs) && runs[end].Direction.Progression() != direction.Progression() {
			end++
		}
		slices.Reverse(runs[start:end])
		start = end
	}
	if direction == di.DirectionRTL {
		slices.Reverse(runs)
	}
	return runs
}

func outline(face *font.Face, id font.GID) *Outline {
	key := glyphKey{face.Font, id}
	if o := shaper.outlines[key]; o != nil {
		return o
	}
	o := &Outline{Box: geom.Nowhere}
	var pen geom.Vec
	for _, s := range segments(face.GlyphData(id)) {
		var p [3]geom.Vec
		for i, arg := range s.ArgsSlice() {
			p[i] = geom.V(float64(arg.X), -float64(arg.Y)).Mul(1 / float64(face.Upem()))
			o.Box = o.Box.Union(geom.Span(p[i]))
		}
		next := Segment{C1: p[0], C2: p[1], To: p[2]}
		switch s.Op {
		case opentype.SegmentOpMoveTo:
			next = Segment{Move: true, To: p[0]}
		case opentype.SegmentOpLineTo:
			next = Segment{C1: pen, C2: p[0], To: p[0]}
		case opentype.SegmentOpQuadTo:
			next = Segment{C1: pen.Lerp(p[0], 2.0/3), C2: p[1].Lerp(p[0], 2.0/3), To: p[1]}
		}
		o.Segments, pen = append(o.Segments, next), next.To
	}
	if shaper.outlines == nil {
		shaper.outlines = map[glyphKey]*Outline{}
	}
	shaper.outlines[key] = o
	return o
}

func segments(data font.GlyphData) []font.Segment {
	switch g := data.(type) {
	case font.GlyphOutline:
		return g.Segments
	case font.GlyphSVG:
		return g.Outline.Segments
	case font.GlyphBitmap:
		if g.Outline != nil {
			return g.Outline.Segments
		}
	}
	return nil
}
