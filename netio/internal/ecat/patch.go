package ecat

import (
	"context"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// maxPatches bounds the edits to one declaration, since each reads it again.
const maxPatches = 200

// source is the text of one declaration, with what it says and where.
type source struct {
	src  string
	decl *model.Decl
	layout
}

func readSource(src string) (source, bool) {
	r := newReader(context.Background(), src)
	s := source{src: src}
	err := r.try(func() {
		r.skipSeparators()
		s.decl = r.decl()
	})
	s.layout = r.layout
	if r.owned < len(src) {
		s.closed = strings.HasSuffix(src, "\n")
	}
	return s, err == nil && lex.Skip(src, r.owned).Kind == lex.End
}

// patched returns the Source of d, changed as little as it takes to say what d says, and whether
// another declaration may follow it without a line end.
func patched(d *model.Decl, indent string) (string, bool) {
	if d.Source == "" {
		return fresh(d, indent), true
	}
	s, ok := readSource(d.Source)
	if !ok {
		if lex.Skip(d.Source, 0).Kind == lex.End {
			return comments(d.Source) + fresh(d, indent), true
		}
		return fresh(d, indent), true
	}
	above := s.src[:strings.LastIndexByte(s.src[:s.head.start], '\n')+1]
	for i := 0; ok && i < maxPatches; i++ {
		switch {
		case !sameHead(s.decl, d):
			s, ok = readSource(s.patchHead(d))
		case d.Kind == model.KindModule:
			return s.patchBody(d, indent), s.closed
		case hasBlock(d.Kind) && !slices.EqualFunc(s.decl.Attrs, d.Attrs, sameAttr):
			s, ok = readSource(s.patchAttr(d.Attrs))
		default:
			return s.src, s.closed
		}
	}
	return above + fresh(d, indent), true
}

func sameHead(a, b *model.Decl) bool {
	same := a.Kind == b.Kind && a.Name == b.Name && a.From == b.From && a.To == b.To && a.Index == b.Index && a.Text == b.Text
	return same || lex.Normal(head(a)) == lex.Normal(head(b))
}

func sameAttr(a, b model.Attr) bool { return a.Key == lex.Normal(b.Key) && a.Value == b.Value }

func (s *source) replace(at span, text string) string {
	return s.src[:at.start] + text + s.src[at.end:]
}

func (s *source) patchHead(d *model.Decl) string {
	switch old := s.decl; {
	case old.Kind != d.Kind:
	case old.Name != lex.Normal(d.Name) && old.Name != "" && d.Name != "":
		return s.replace(s.name, name(d))
	case old.From != lex.Normal(d.From) && old.From != "":
		return s.replace(s.from, lex.QuotePath(d.From)+s.spaceAt(s.from.end))
	case old.To != lex.Normal(d.To) && old.To != "":
		return s.replace(s.to, lex.QuotePath(d.To))
	case old.Text != d.Text && old.Text != "" && s.src[s.text.start-1] == ' ':
		return s.replace(s.text, written(d.Text))
	}
	return s.replace(s.head, head(d))
}

func (s *source) spaceAt(at int) string {
	if s.src[at] == ' ' || s.src[at] == '\t' {
		return ""
	}
	return " "
}

func (s *source) patchBody(d *model.Decl, indent string) string {
	inner := indent + indentStep
	if len(s.decl.Body) > 0 {
		if first, _ := readSource(s.decl.Body[0].Source); s.src[s.body.start-1] == '\n' {
			inner, _ = first.indentAt(first.head.start)
		}
	}
	w := writer{out: []byte(s.src[:s.body.start]), closed: true}
	w.decls(d.Body, inner)
	// A comment must not swallow the closing brace.
	if n := len(d.Body); !w.closed && n > 0 && !strings.HasSuffix(s.src[:s.body.end], d.Body[n-1].Source) {
		w.endLine()
	}
	return string(w.out) + s.src[s.body.end:]
}

// indentAt returns the indentation of the line that holds an offset, and whether nothing else
// comes before the offset.
func (s *source) indentAt(at int) (string, bool) {
	line := s.src[strings.LastIndexByte(s.src[:at], '\n')+1 : at]
	rest := strings.TrimLeft(line, " \t")
	return line[:len(line)-len(rest)], rest == ""
}

// patchAttr mends the first attribute that differs.
func (s *source) patchAttr(want []model.Attr) string {
	have, i := s.decl.Attrs, 0
	for i < len(have) && i < len(want) && sameAttr(have[i], want[i]) {
		i++
	}
	lists := func(attrs []model.Attr, key string) bool {
		return slices.ContainsFunc(attrs, func(a model.Attr) bool { return lex.Normal(a.Key) == lex.Normal(key) })
	}
	switch {
	case i == len(have):
		return s.appendAttr(attr(want[i]))
	case i == len(want):
		return s.removeAttr(i)
	case have[i].Key == lex.Normal(want[i].Key) && have[i].Value != "":
		return s.replace(s.values[i], written(want[i].Value))
	case lists(have[i+1:], want[i].Key):
		return s.removeAttr(i)
	case !lists(want[i+1:], have[i].Key):
		return s.replace(span{s.keys[i].start, s.values[i].end}, attr(want[i]))
	}
	at, separator := s.keys[i].start, "; "
	if indent, first := s.indentAt(at); first {
		separator = "\n" + indent
	}
	return s.replace(span{at, at}, attr(want[i])+separator)
}

// afterAttr returns the token after an attribute and its semicolon.
func (s *source) afterAttr(i int) lex.Token {
	t := lex.Next(s.src, s.values[i].end)
	if t.Is(";") {
		t = lex.Next(s.src, t.End())
	}
	return t
}

func (s *source) appendAttr(text string) string {
	last := len(s.keys) - 1
	switch {
	case s.block.end == 0:
		return s.replace(span{s.head.end, s.head.end}, " { "+text+" }")
	case last < 0 && lex.Next(s.src, s.block.start+1).Is("}"):
		return s.replace(s.block, "{ "+text+" }")
	case last < 0:
		return s.replace(span{s.block.end - 1, s.block.end - 1}, indentStep+text+"\n")
	}
	if indent, first := s.indentAt(s.keys[last].start); first {
		if t := s.afterAttr(last); t.Kind == lex.Newline {
			return s.replace(span{t.End(), t.End()}, indent+text+"\n")
		}
	}
	return s.replace(span{s.values[last].end, s.values[last].end}, "; "+text)
}

func (s *source) removeAttr(i int) string {
	whole, after := span{s.keys[i].start, s.values[i].end}, s.afterAttr(i)
	indent, first := s.indentAt(whole.start)
	around := s.src[s.head.end:whole.start] + s.src[whole.end:s.block.end]
	switch comment := strings.Index(s.src[whole.end:after.Start], "//"); {
	case len(s.keys) == 1 && !strings.Contains(around, "//") && lex.Next(s.src, s.block.end).Kind != lex.Word:
		whole = span{s.head.end, s.block.end}
	case first && after.Kind == lex.Newline && comment < 0:
		whole = span{whole.start - len(indent), after.End()}
	case after.IsName():
		whole.end = after.Start
	case i > 0 && !first:
		whole.start = s.values[i-1].end
	case comment >= 0:
		whole.end += comment
	default:
		whole.end = after.Start
	}
	return s.replace(whole, "")
}
