package chart

import (
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	titleSize = 13
	textSize  = 12
	smallSize = 11
)

func plainFont(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func boldFont(size vg.Length) font.Font {
	f := plainFont(size)
	f.Weight = xfont.WeightBold
	return f
}

func (t *Theme) text(ink Ink, size vg.Length) text.Style {
	return text.Style{Color: t.color(ink), Font: plainFont(size), Handler: plot.DefaultTextHandler}
}

// write draws one line of text, centred on the height of at.
func write(c draw.Canvas, style text.Style, at vg.Point, align text.XAlignment, line string) {
	if line == "" {
		return
	}
	face := font.DefaultCache.Lookup(style.Font, style.Font.Size)
	c.SetColor(style.Color)
	c.FillString(face, at.Add(vg.Point{X: vg.Length(align) * face.Width(line), Y: -0.35 * style.Font.Size}), line)
}

// clean makes s one line that XML can hold.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, s)
}

// shorten cuts the middle out of s until it fits: numbered names differ at their ends.
func shorten(style text.Style, s string, width vg.Length) string {
	runes := []rune(clean(s))
	s = string(runes)
	for keep := len(runes); keep > 2; {
		now := style.Width(s)
		if now <= width {
			break
		}
		keep = max(2, min(keep-1, int(vg.Length(keep)*width/now)))
		s = string(runes[:keep-keep/3]) + "…" + string(runes[len(runes)-keep/3:])
	}
	return s
}

// wrap breaks s between words into lines that fit.
func wrap(style text.Style, s string, width vg.Length) []string {
	var lines []string
	space, used := style.Width(" "), width
	for word := range strings.FieldsSeq(clean(s)) {
		word = shorten(style, word, width)
		w := style.Width(word)
		if used += space + w; used > width {
			lines, used = append(lines, word), w
		} else {
			lines[len(lines)-1] += " " + word
		}
	}
	return lines
}
