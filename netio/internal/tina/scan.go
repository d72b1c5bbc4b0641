package tina

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"tokenwarp/netio/internal/build"
)

// scanner reads the tokens of a file. Line ends matter only to comments.
type scanner struct {
	rest string
	line int
	// text is the next token, which is "" at the end unless quoted.
	text   string
	quoted bool
	// first is true if the token starts its line.
	first bool
}

func isNameRune(r rune) bool {
	return r == '_' || r == '\'' || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
}

func (s *scanner) advance() {
	s.first, s.quoted = s.line == 0, false
	s.line = max(s.line, 1)
	for {
		rest := strings.TrimLeftFunc(s.rest, unicode.IsSpace)
		if lines := strings.Count(s.rest[:len(s.rest)-len(rest)], "\n"); lines > 0 {
			s.first = true
			if rest != "" {
				s.line += lines
			}
		}
		if s.rest = rest; !strings.HasPrefix(rest, "#") {
			break
		}
		comment, _, _ := strings.Cut(rest, "\n")
		s.rest = rest[len(comment):]
	}
	n := strings.IndexFunc(s.rest, func(r rune) bool { return !isNameRune(r) })
	switch {
	case n < 0:
		n = len(s.rest)
	case n > 0:
	case s.rest[0] == '{':
		s.quotation()
		return
	case strings.HasPrefix(s.rest, "->"):
		n = 2
	default:
		_, n = utf8.DecodeRuneInString(s.rest)
	}
	s.text, s.rest = s.rest[:n], s.rest[n:]
}

func (s *scanner) quotation() {
	var text strings.Builder
	for i := 1; i < len(s.rest); i++ {
		switch c := s.rest[i]; {
		case c == '}':
			s.line += strings.Count(s.rest[:i], "\n")
			s.text, s.quoted, s.rest = text.String(), true, s.rest[i+1:]
			return
		case c == '\\' && i+1 < len(s.rest) && strings.IndexByte(`{}\`, s.rest[i+1]) >= 0:
			i++
		}
		text.WriteByte(s.rest[i])
	}
	build.Fail(s.line, "the file is cut off: a name that starts with { is not closed")
}

func (s *scanner) atEnd() bool { return s.text == "" && !s.quoted }

// keyword returns the word that starts a declaration, or "". A keyword in another letter case
// could be a name, so it counts only at the start of a line.
func (s *scanner) keyword() string {
	switch word := strings.ToLower(s.text); word {
	case "net", "tr", "pl", "pr", "nt", "lb":
		if !s.quoted && (s.first || word == s.text) {
			return word
		}
	}
	return ""
}

func (s *scanner) atName() bool {
	r, _ := utf8.DecodeRuneInString(s.text)
	return s.quoted || s.text != "" && isNameRune(r) && s.keyword() == ""
}

func (s *scanner) accept(symbol string) bool {
	found := !s.quoted && strings.EqualFold(s.text, symbol)
	if found {
		s.advance()
	}
	return found
}

func (s *scanner) expected(what string) {
	if s.atEnd() {
		build.Fail(s.line, "the file is cut off: it ends where %s should be", what)
	}
	build.Fail(s.line, "expected %s, found %s", what, build.Show(s.text))
}

func (s *scanner) expect(symbol string) {
	if !s.accept(symbol) {
		s.expected(strconv.Quote(symbol))
	}
}

func (s *scanner) name() string {
	if !s.atName() {
		s.expected("a name")
	}
	name := s.text
	s.advance()
	return name
}

// number reads a whole number, in which K stands for thousands, M for millions, and so on.
func (s *scanner) number() int64 {
	digits := s.text
	if n := len(digits) - 1; n > 0 {
		if power := strings.IndexRune("KMGTPE", unicode.ToUpper(rune(digits[n]))); power >= 0 {
			digits = digits[:n] + strings.Repeat("000", power+1)
		}
	}
	n, err := strconv.ParseInt(digits, 10, 62)
	if err != nil || s.quoted {
		s.expected("a whole number below 2^61")
	}
	s.advance()
	return n
}
