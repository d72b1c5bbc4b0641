package picture

import (
	"bufio"
	"bytes"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/canvas/internal/typeset"
)

// tikz is a Painter that writes the body of a tikzpicture, in points from the top left corner.
type tikz struct {
	bytes.Buffer
	origin  geom.Vec
	scale   float64
	colours []color.NRGBA
}

// writeTikZ writes a document of the class standalone, which compiles alone and can be \input.
func writeTikZ(w *bufio.Writer, s sheet) error {
	// TeX cannot count lengths above 16383 points.
	const longestSide = 14000
	p := &tikz{origin: s.area.Min, scale: min(pointsPerUnit, longestSide/max(s.area.Size().X, s.area.Size().Y))}
	s.draw(p)
	fmt.Fprint(w, `% Compile this file alone, or \input it in a document that loads the packages standalone and tikz.
\documentclass[tikz]{standalone}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\fi
\begin{document}
`)
	for i, c := range p.colours {
		fmt.Fprintf(w, "\\definecolor{net%d}{HTML}{%s}%%\n", i, strings.ToUpper(hex(c)))
	}
	fmt.Fprintln(w, `\begin{tikzpicture}[x=1pt, y=-1pt, line cap=round, line join=round, inner sep=0pt]`)
	fmt.Fprintf(w, "\\useasboundingbox (0,0) rectangle %s;\n", p.point(s.area.Max))
	fmt.Fprint(p, "\\end{tikzpicture}\n\\end{document}\n")
	_, err := p.WriteTo(w)
	return err
}

func (p *tikz) point(v geom.Vec) string {
	v = v.Sub(p.origin).Mul(p.scale)
	return "(" + number(v.X) + "," + number(v.Y) + ")"
}

func (p *tikz) length(units float64) string { return number(units*p.scale) + "pt" }

func (p *tikz) colour(c color.NRGBA) string {
	if !slices.Contains(p.colours, c) {
		p.colours = append(p.colours, c)
	}
	return fmt.Sprint("net", slices.Index(p.colours, c))
}

func (p *tikz) path(shape string, fill color.NRGBA, pen paint.Pen, options ...string) {
	if fill.A > 0 {
		options = append(options, "fill="+p.colour(fill))
	}
	if strokes(pen) {
		options = append(options, "draw="+p.colour(pen.Color), "line width="+p.length(pen.Width))
	}
	if pen.Dash > 0 {
		dash, gap := dashes(pen)
		options = append(options, "dash pattern=on "+p.length(dash)+" off "+p.length(gap))
	}
	fmt.Fprintf(p, "\\path[%s] %s;\n", strings.Join(options, ", "), shape)
}

func (p *tikz) through(points []geom.Vec) string {
	texts := make([]string, len(points))
	for i, point := range points {
		texts[i] = p.point(point)
	}
	return strings.Join(texts, " -- ")
}

func (p *tikz) Line(path []geom.Vec, pen paint.Pen) { p.path(p.through(path), paint.None, pen) }

func (p *tikz) Polygon(corners []geom.Vec, fill color.NRGBA) {
	p.path(p.through(corners)+" -- cycle", fill, paint.Pen{})
}

func (p *tikz) Circle(centre geom.Vec, radius float64, fill color.NRGBA, pen paint.Pen) {
	p.path(p.point(centre)+" circle[radius="+p.length(radius)+"]", fill, pen)
}

func (p *tikz) Box(box geom.Box, radius float64, fill color.NRGBA, pen paint.Pen) {
	p.path(p.point(box.Min)+" rectangle "+p.point(box.Max), fill, pen, "rounded corners="+p.length(radius))
}

// Text leaves to TeX what its standard fonts can set. Other scripts are drawn as outlines, so that
// the file compiles under every engine, with the text in a comment.
func (p *tikz) Text(at geom.Vec, text string, font paint.Font) {
	// TeX's sans serif is wider than the font that labels are measured in.
	const narrower = 0.9
	escaped, ok := escapeTeX(text)
	if !ok {
		p.outlines(at, text, font)
		return
	}
	anchor := map[paint.Align]string{paint.Start: " west", paint.End: " east"}[font.Align]
	style := map[typeset.Style]string{typeset.Italic: `\itshape`, typeset.Bold: `\bfseries`}[font.Style]
	fmt.Fprintf(p, `\node[anchor=base%s, text=%s, font=\sffamily%s\fontsize{%s}{%[4]s}\selectfont] at %s {%s};`+"\n",
		anchor, p.colour(font.Color), style, p.length(font.Size*narrower), p.point(at), escaped)
}

func (p *tikz) outlines(at geom.Vec, text string, font paint.Font) {
	line := typeset.Shape(text, font.Style)
	at.X -= line.Width * font.Size * font.Align.Share()
	fmt.Fprintf(p, "%% %s\n", text)
	for _, g := range line.Glyphs {
		place := func(v geom.Vec) string { return p.point(at.Add(v.Add(g.At).Mul(font.Size))) }
		var shape strings.Builder
		for _, s := range g.Segments {
			if !s.Move {
				fmt.Fprintf(&shape, " .. controls %s and %s ..", place(s.C1), place(s.C2))
			}
			shape.WriteString("\n  " + place(s.To))
		}
		if shape.Len() > 0 {
			p.path(shape.String(), font.Color, paint.Pen{})
		}
	}
}

// texOf spells the characters that TeX would obey, join into a ligature, or lack.
var texOf = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\UseTextSymbol{T1}{\textquotedbl}`, '\'': `\textquotesingle{}`, '`': `\textasciigrave{}`, '-': `-{}`, ',': `,{}`,
	'≤': `$\leq$`, '≥': `$\geq$`, '≠': `$\neq$`, '∞': `$\infty$`, '·': `$\cdot$`, '×': `$\times$`, '…': `\dots{}`,
	'→': `$\rightarrow$`, 'α': `$\alpha$`, 'β': `$\beta$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, 'ρ': `$\rho$`,
}

// escapeTeX returns text as TeX source, and whether the standard fonts have all of it.
func escapeTeX(text string) (string, bool) {
	var b strings.Builder
	for _, r := range text {
		if spelling, ok := texOf[r]; ok {
			b.WriteString(spelling)
		} else if r >= ' ' && r <= '~' || r >= 'À' && r <= 'ÿ' && !strings.ContainsRune("÷ÐðÞþ", r) {
			b.WriteRune(r)
		} else {
			return "", false
		}
	}
	return b.String(), true
}
