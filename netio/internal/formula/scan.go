package formula

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"tokenwarp/netio/internal/build"
)

// Token is a word, a number or a symbol. Its Text is "" at the end.
type Token struct {
	Text string
	Line int
}

// IsWord reports whether the token is a name or a keyword.
func (t Token) IsWord() bool {
	r, _ := utf8.DecodeRuneInString(t.Text)
	return t.Text != "" && (unicode.IsLetter(r) || r == '_')
}

// IsNumber reports whether the token is a number.
func (t Token) IsNumber() bool {
	return digit(t.Text, 0) || strings.HasPrefix(t.Text, ".") && digit(t.Text, 1)
}

// String describes the token for a message.
func (t Token) String() string {
	if t.Text == "" {
		return "the end"
	}
	return build.Show(t.Text)
}

// Scanner hands out the tokens of a text, past space and C comments. A copy of it is a bookmark.
type Scanner struct {
	// Token is the next token.
	Token
	rest string
}

// Scan starts on a text that begins on the given line.
func Scan(text string, line int) Scanner {
	s := Scanner{Token{Line: line}, text}
	s.Next()
	return s
}

// Next returns the next token and moves past it.
func (s *Scanner) Next() Token {
	t := s.Token
	s.skip()
	n := tokenLength(s.rest)
	s.Text, s.rest = s.rest[:n], s.rest[n:]
	return t
}

// Peek returns the token after the next.
func (s *Scanner) Peek() Token {
	ahead := *s
	ahead.Next()
	return ahead.Token
}

// Is reports whether the next token is one of these, in any letter case.
func (s *Scanner) Is(texts ...string) bool {
	for _, text := range texts {
		if strings.EqualFold(s.Text, text) {
			return true
		}
	}
	return false
}

// Accept moves past the next token if it is one of these.
func (s *Scanner) Accept(texts ...string) bool {
	found := s.Is(texts...)
	if found {
		s.Next()
	}
	return found
}

// Until returns the text between the next token and a closing mark, and moves past the mark.
func (s *Scanner) Until(mark string) (string, bool) {
	text, rest, found := strings.Cut(s.rest, mark)
	s.Line += strings.Count(text, "\n")
	s.rest = rest
	s.Next()
	return strings.TrimSpace(text), found
}

func (s *Scanner) skip() {
	for {
		rest := strings.TrimLeftFunc(s.rest, unicode.IsSpace)
		if strings.HasPrefix(rest, "//") {
			_, rest, _ = strings.Cut(rest, "\n")
		} else if strings.HasPrefix(rest, "/*") {
			_, rest, _ = strings.Cut(rest[2:], "*/")
		}
		if len(rest) == len(s.rest) {
			return
		}
		s.Line += strings.Count(s.rest[:len(s.rest)-len(rest)], "\n")
		s.rest = rest
	}
}

func digit(s string, at int) bool { return at < len(s) && s[at]-'0' < 10 }

func tokenLength(s string) int {
	t := Token{Text: s}
	switch {
	case t.IsNumber():
		return numberLength(s)
	case t.IsWord():
		n := strings.IndexFunc(s, func(r rune) bool { return r != '_' && !unicode.In(r, unicode.Letter, unicode.Nd, unicode.Mark) })
		if n < 0 {
			return len(s)
		}
		return n
	}
	for _, symbol := range [...]string{"<->", "->", "&&", "||", "==", "!=", "<>", "/=", "<=", ">=", "++", "--", ".."} {
		if strings.HasPrefix(s, symbol) {
			return len(symbol)
		}
	}
	_, size := utf8.DecodeRuneInString(s)
	return size
}

func numberLength(s string) int {
	digits := func(at int) int {
		for digit(s, at) {
			at++
		}
		return at
	}
	n := digits(0)
	if strings.HasPrefix(s[n:], ".") && !strings.HasPrefix(s[n:], "..") {
		n = digits(n + 1)
	}
	if n+1 < len(s) && s[n]|0x20 == 'e' {
		if digit(s, n+1) {
			return digits(n + 1)
		}
		if (s[n+1] == '+' || s[n+1] == '-') && digit(s, n+2) {
			return digits(n + 2)
		}
	}
	return n
}
