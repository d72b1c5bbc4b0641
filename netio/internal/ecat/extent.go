package ecat

import (
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// readText reads an expression without parsing it.
func (r *reader) readText() (string, model.Pos, span) {
	s, stop := extent(r.src, r.end)
	if stop.Kind == lex.Unclosed {
		r.fail(stop.Start, "this quotation is not closed on its line")
	}
	text, pos := r.src[s.start:s.end], r.position(s.start)
	r.end, r.tok = s.end, stop
	if text != "" && text[0] == '`' && lex.Next(text, 0).Text == text {
		pos.Column++
		text = lex.Unescape(text[1 : len(text)-1])
	}
	return text, pos, s
}

// extent finds the expression that follows an offset, and the token that stops it. A line end
// stops it unless it is plainly unfinished, or the next line plainly goes on with it.
func extent(src string, at int) (span, lex.Token) {
	s, depth, wantsMore := span{at, at}, 0, true
	for t := lex.Next(src, at); ; t = lex.Next(src, t.End()) {
		if t.Kind == lex.Newline {
			ahead := lex.Skip(src, t.Start)
			if stops(ahead) || startsItem(src, ahead) || depth <= 0 && !wantsMore && !joins(ahead) {
				return s, t
			}
			t = ahead
		}
		switch {
		case stops(t):
			return s, t
		case t.Is("(") || t.Is("["):
			depth++
		case t.Is(")") || t.Is("]"):
			depth--
		}
		if s.start == s.end {
			s.start = t.Start
		}
		s.end, wantsMore = t.End(), joins(t) || t.Is("if") || t.Is("not")
	}
}

func stops(t lex.Token) bool {
	return t.Kind == lex.End || t.Kind == lex.Unclosed || t.Is(";") || t.Is("}") || t.Is("{")
}

// startsItem reports whether a line that starts with t holds a new declaration or attribute.
func startsItem(src string, t lex.Token) bool {
	return t.IsName() && (keywords[t.Text] != 0 || lex.Next(src, t.End()).Is(":"))
}

// joins reports whether t stands between two operands.
func joins(t lex.Token) bool {
	switch t.Text {
	case "+", "-", "*", "/", "++", "::", "|", ",", "=", "==", "!=", "<", "<=", ">", ">=", "'", "..", ":",
		"and", "or", "div", "mod", "then", "else", "when":
		return true
	}
	return false
}

// written returns a text so that it reads back the same whatever follows it: between backquotes,
// if it is too broken to stand alone.
func written(text string) string {
	if s, _ := extent(text, 0); s == (span{0, len(text)}) && lex.Printable(text) && (text == "" || text[0] != '`') {
		return text
	}
	return lex.Escape(text, '`')
}

func writtenIndex(index string) string {
	if written(index) == index && lex.Closing("["+index+"]", 0) == (lex.Token{Kind: lex.Symbol, Text: "]", Start: len(index) + 1}) {
		return index
	}
	return lex.Escape(index, '`')
}
