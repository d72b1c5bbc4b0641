package lex

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Normal returns s in Unicode NFC.
func Normal(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return norm.NFC.String(s)
		}
	}
	return s
}

// Reserved reports whether a word has a meaning of its own in expressions.
func Reserved(word string) bool {
	switch word {
	case "_", "and", "or", "not", "if", "then", "else", "div", "mod", "when", "none", "all", "true", "false", "inf":
		return true
	}
	return false
}

// Quote returns a name as source text.
func Quote(name string) string {
	if name != "" && wordEnd(name, 0) == len(name) && !Reserved(name) {
		return name
	}
	return Escape(name, '"')
}

// QuotePath is Quote for a reference to a node, which may have indices and dots.
func QuotePath(path string) string {
	if first := Next(path, 0); first.Kind == Word && !Reserved(first.Text) && Printable(path) {
		if read, end := Path(path, first); read == path && end == len(path) {
			return path
		}
	}
	return Quote(path)
}

// Printable reports whether s can stand in a text file as it is.
func Printable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool { return r != '\n' && r != '\t' && isControl(r) })
}

func isControl(r rune) bool { return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' }

// Escape returns s on one line, between two marks.
func Escape(s string, mark rune) string {
	var b strings.Builder
	b.WriteRune(mark)
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == mark || r == '\\':
			b.WriteString(`\` + s[:size])
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case isControl(r):
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	b.WriteRune(mark)
	return b.String()
}

// Unescape undoes Escape, given what is between the marks. A backslash that starts no escape
// stands for itself.
func Unescape(s string) string {
	if !strings.Contains(s, `\`) {
		return s
	}
	var b []byte
	for len(s) > 0 {
		if s[0] == '\\' && len(s) > 1 {
			if s[1] == '`' {
				b, s = append(b, '`'), s[2:]
				continue
			}
			if r, wide, rest, err := strconv.UnquoteChar(s, '"'); err == nil {
				if s = rest; wide {
					b = utf8.AppendRune(b, r)
				} else {
					b = append(b, byte(r))
				}
				continue
			}
		}
		b, s = append(b, s[0]), s[1:]
	}
	return string(b)
}

// Brief shortens a text for a message.
func Brief(s string) string {
	count := 0
	for at := range s {
		if count++; count > 80 {
			return s[:at] + "…"
		}
	}
	return s
}

// Suggest returns "; did you mean X?" for the known name nearest to a misspelt one, or "".
func Suggest(name string, known []string) string {
	word := []rune(strings.ToLower(name))
	if len(word) > 100 {
		return ""
	}
	best, least := "", min(len(word)/3+1, len(word)-1, 3)+1
	for _, k := range known {
		if gap := utf8.RuneCountInString(k) - len(word); k == name || gap > least || -gap > least {
			continue
		}
		if d := distance(word, []rune(strings.ToLower(k))); d < least || d == least && best != "" && closer(name, k, best) {
			best, least = k, d
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + QuotePath(best) + "?"
}

// closer breaks a tie: a slip seldom changes the first letter.
func closer(name, a, b string) bool {
	if first := name[:min(len(name), 1)]; strings.HasPrefix(a, first) != strings.HasPrefix(b, first) {
		return strings.HasPrefix(a, first)
	}
	return a < b
}

// distance counts the insertions, deletions, changes and swaps that turn a into b.
func distance(a, b []rune) int {
	var rows [3][106]int
	for i := range len(a) + 1 {
		row, above, before := &rows[i%3], &rows[(i+2)%3], &rows[(i+1)%3]
		for j := range len(b) + 1 {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(before[j-2], above[j], row[j-1])
			default:
				row[j] = 1 + min(above[j-1], above[j], row[j-1])
			}
		}
	}
	return rows[len(a)%3][len(b)]
}

// Rewrite replaces each token, up to the offset that change returns, and keeps what lies between.
func Rewrite(text string, change func(Token) (string, int)) string {
	var b strings.Builder
	copied := 0
	for t := Skip(text, 0); t.Kind != End; {
		to, end := change(t)
		if to != text[t.Start:end] {
			b.WriteString(text[copied:t.Start] + to)
			copied = end
		}
		t = Skip(text, end)
	}
	return b.String() + text[copied:]
}
