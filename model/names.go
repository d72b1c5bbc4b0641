package model

import (
	"strings"
	"unicode/utf8"

	"tokenwarp/internal/lex"
)

// Quote returns a name as source text: as it is if it is an identifier, and quoted otherwise.
func Quote(name string) string { return lex.Quote(name) }

// QuoteText returns any text as a quoted string, as the attributes about and text hold it.
func QuoteText(text string) string { return lex.Escape(text, '"') }

// Unquote undoes Quote and QuoteText. It returns anything but one quoted string as it is.
func Unquote(source string) string {
	if t := lex.Next(source, 0); t.Kind == lex.Quoted && lex.Skip(source, t.End()).Kind == lex.End {
		return lex.Unescape(t.Text[1 : len(t.Text)-1])
	}
	return source
}

var keywords = [...]string{
	"declaration", "net", "param", "sort", "var", "op", "eq", "measure", "place", "transition", "arc", "arc",
	"partition", "note", "module", "port", "instance",
}

// String returns the word that starts such a declaration.
func (k Kind) String() string {
	if int(k) >= len(keywords) {
		k = 0
	}
	return keywords[k]
}

// Names returns the names that d declares: several for a var that lists them, and else its Name.
func (d *Decl) Names() []string {
	if d.Kind != KindVar {
		return []string{d.Name}
	}
	names := strings.Split(d.Name, ",")
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	return names
}

// After returns the position that follows a text which starts at p. Columns count characters.
func (p Pos) After(text string) Pos {
	if p.Line == 0 {
		return p
	}
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		p, text = Pos{p.Line + int32(strings.Count(text, "\n")), 1}, text[last+1:]
	}
	p.Column += int32(utf8.RuneCountInString(text))
	return p
}
