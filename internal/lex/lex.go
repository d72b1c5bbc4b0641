// Package lex splits the net language into tokens. The file reader, the expression parser and
// renaming share it, so that they agree on what a name is.
package lex

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Kind tells tokens apart.
type Kind uint8

// The kinds of token.
const (
	End Kind = iota
	Word
	Quoted
	Int
	Real
	Symbol
	Newline
	Draft    // text between backquotes, which may hold anything
	Unclosed // a quotation that its line does not close
)

// Token is a piece of the text, and the offset at which it starts.
type Token struct {
	Kind  Kind
	Text  string
	Start int
}

// End returns the offset after the token.
func (t Token) End() int { return t.Start + len(t.Text) }

// Is reports whether the token is that symbol or word.
func (t Token) Is(text string) bool { return t.Text == text }

// IsName reports whether the token is a word or a quoted string.
func (t Token) IsName() bool { return t.Kind == Word || t.Kind == Quoted }

// Name returns what a word or quoted string names, in NFC.
func (t Token) Name() string {
	if t.Kind == Quoted {
		return Normal(Unescape(t.Text[1 : len(t.Text)-1]))
	}
	return Normal(t.Text)
}

// String describes the token for a message.
func (t Token) String() string {
	switch t.Kind {
	case End:
		return "the end"
	case Newline:
		return "the end of the line"
	case Quoted:
		return Brief(t.Text)
	}
	return Escape(Brief(t.Text), '"')
}

// Next returns the first token at or after an offset, past spaces and comments.
func Next(s string, at int) Token {
	at = skipSpace(s, at)
	if at >= len(s) {
		return Token{End, "", len(s)}
	}
	kind, end := Symbol, at+1
	switch c := s[at]; {
	case c == '\n':
		kind = Newline
	case c == '"' || c == '`':
		kind, end = quotation(s, at)
	case isDigit(s, at) || c == '.' && isDigit(s, at+1):
		kind, end = number(s, at)
	default:
		if word := wordEnd(s, at); word > at {
			kind, end = Word, word
		} else if c >= utf8.RuneSelf {
			_, size := utf8.DecodeRuneInString(s[at:])
			end = at + size
		} else if at+2 <= len(s) && isPair(s[at:at+2]) {
			end++
		}
	}
	return Token{kind, s[at:end], at}
}

// Skip is Next for places where a line end means nothing.
func Skip(s string, at int) Token {
	t := Next(s, at)
	for t.Kind == Newline {
		t = Next(s, t.End())
	}
	return t
}

func isPair(s string) bool {
	switch s {
	case "->", "++", "::", "..", "==", "!=", "<=", ">=", "&&", "||", "<>":
		return true
	}
	return false
}

func skipSpace(s string, at int) int {
	for at < len(s) {
		switch c := s[at]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v':
			at++
		case c == '/' && at+1 < len(s) && s[at+1] == '/':
			if n := strings.IndexByte(s[at:], '\n'); n >= 0 {
				return at + n
			}
			return len(s)
		case c >= utf8.RuneSelf:
			r, size := utf8.DecodeRuneInString(s[at:])
			if !unicode.IsSpace(r) && r != '\ufeff' && r != '\u200b' {
				return at
			}
			at += size
		default:
			return at
		}
	}
	return at
}

func isDigit(s string, at int) bool { return at < len(s) && s[at]-'0' < 10 }

func digitsEnd(s string, at int) int {
	for isDigit(s, at) {
		at++
	}
	return at
}

func number(s string, at int) (Kind, int) {
	kind, end := Int, digitsEnd(s, at)
	if end < len(s) && s[end] == '.' && !strings.HasPrefix(s[end:], "..") {
		kind, end = Real, digitsEnd(s, end+1)
	}
	if end+1 < len(s) && s[end]|0x20 == 'e' {
		exponent := end + 1
		if s[exponent] == '+' || s[exponent] == '-' {
			exponent++
		}
		if isDigit(s, exponent) {
			kind, end = Real, digitsEnd(s, exponent)
		}
	}
	return kind, end
}

func wordEnd(s string, start int) int {
	at := start
	for at < len(s) {
		c := s[at]
		if c|0x20-'a' < 26 || c == '_' || at > start && c-'0' < 10 {
			at++
			continue
		}
		if c < utf8.RuneSelf {
			break
		}
		r, size := utf8.DecodeRuneInString(s[at:])
		if !unicode.IsLetter(r) && (at == start || !unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc, unicode.Join_Control)) {
			break
		}
		at += size
	}
	return at
}

func quotation(s string, start int) (Kind, int) {
	at := start + 1
	for ; at < len(s) && s[at] != '\n'; at++ {
		switch {
		case s[at] == '\\' && at+1 < len(s) && s[at+1] != '\n':
			at++
		case s[at] == s[start] && s[at] == '"':
			return Quoted, at + 1
		case s[at] == s[start]:
			return Draft, at + 1
		}
	}
	return Unclosed, at
}

// Closing returns the token that closes the square bracket at an offset, or the one at which the
// search gave up.
func Closing(s string, open int) Token {
	depth := 0
	for t := Next(s, open); ; t = Next(s, t.End()) {
		switch {
		case t.Is("["):
			depth++
		case t.Is("]"):
			if depth--; depth == 0 {
				return t
			}
		case t.Kind == End || t.Kind == Newline || t.Is("{") || t.Is("}") || t.Is(";"):
			return t
		}
	}
}

// Path reads the reference to a node that starts with the name first, such as s[i + 1].serve. It
// returns it with its names unquoted, and the offset after it.
func Path(s string, first Token) (path string, end int) {
	path, end = first.Name(), first.End()
	for steps := 0; end < len(s) && steps < 256; steps++ {
		if s[end] == '[' {
			if last := Closing(s, end); last.Is("]") {
				path, end = path+Normal(s[end:last.End()]), last.End()
				continue
			}
		} else if s[end] == '.' {
			if t := Next(s, end+1); t.IsName() && t.Start == end+1 {
				path, end = path+"."+t.Name(), t.End()
				continue
			}
		}
		break
	}
	return path, end
}

// SplitPath takes the first step off what Path returns: s[i].serve gives s, i and serve. Names may
// hold dots and brackets themselves, so the longest declared one is taken.
func SplitPath(path string, declared func(name string) bool) (name, index, rest string, ok bool) {
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".[") {
		if !declared(path[:end]) {
			continue
		}
		name, index, rest = path[:end], "", path[end:]
		if strings.HasPrefix(rest, "[") {
			last := Closing(rest, 0)
			if !last.Is("]") || last.Start == 1 {
				continue
			}
			index, rest = rest[1:last.Start], rest[last.End():]
		}
		if rest == "" || len(rest) > 1 && rest[0] == '.' {
			return name, index, strings.TrimPrefix(rest, "."), true
		}
	}
	return "", "", "", false
}
