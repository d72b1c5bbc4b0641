// Package typeset measures and shapes the text of a drawing.
//
// Measures depend on the bundled font alone, so that a net is laid out alike on every machine.
// Shaping borrows the system's fonts for the scripts which that font lacks.
package typeset

import (
	"bytes"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/go-text/typesetting/font"
	"golang.org/x/text/width"
)

// Style is one face of the bundled font.
type Style uint8

// The styles.
const (
	Regular Style = iota
	Italic
	Bold
	styles
)

// TTF returns the font file of a style.
func (s Style) TTF() []byte {
	return [styles][]byte{liberationsansregular.TTF, liberationsansitalic.TTF, liberationsansbold.TTF}[s]
}

type metrics struct {
	font *font.Font
	// advances holds the width in ems of each character up to the end of Cyrillic; 0 if it is absent.
	advances [0x530]float32
}

var bundled = sync.OnceValue(func() *[styles]metrics {
	var all [styles]metrics
	for s := range styles {
		face, err := font.ParseTTF(bytes.NewReader(s.TTF()))
		if err != nil {
			panic("typeset: the bundled font is damaged: " + err.Error())
		}
		all[s].font = face.Font
		for r := range all[s].advances {
			if glyph, ok := face.NominalGlyph(rune(r)); ok {
				all[s].advances[r] = face.HorizontalAdvance(glyph) / float32(face.Upem())
			}
		}
	}
	return &all
})

// Width returns the width of a line in ems. For other scripts than Latin, Greek and Cyrillic it
// is an estimate.
func Width(text string, style Style) float64 {
	m := &bundled()[style]
	total := 0.0
	for _, r := range text {
		if int(r) < len(m.advances) && m.advances[r] > 0 {
			total += float64(m.advances[r])
		} else {
			total += estimate(r)
		}
	}
	return total
}

func estimate(r rune) float64 {
	if unicode.In(r, unicode.Mn, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth || r == '…' {
		return 1
	}
	return 0.6
}

// Simple reports whether text can be set in the bundled font, character by character from the left.
func Simple(text string, style Style) bool {
	m := &bundled()[style]
	for _, r := range text {
		if int(r) < len(m.advances) && m.advances[r] > 0 {
			continue
		}
		if _, ok := m.font.NominalGlyph(r); !ok || unicode.In(r, unicode.Hebrew, unicode.Mn, unicode.Cf) {
			return false
		}
	}
	return true
}

// Wrap breaks text into lines no wider than limit ems, between words where it can.
func Wrap(text string, limit float64) []string {
	var lines []string
	for paragraph := range strings.SplitSeq(text, "\n") {
		line := ""
		for word := range strings.FieldsSeq(paragraph) {
			if line != "" && Width(line+" "+word, Regular) > limit {
				lines, line = append(lines, line), ""
			}
			if line != "" {
				line += " " + word
				continue
			}
			for _, r := range word {
				if line != "" && Width(line+string(r), Regular) > limit {
					lines, line = append(lines, line), ""
				}
				line += string(r)
			}
		}
		lines = append(lines, line)
	}
	return lines
}
