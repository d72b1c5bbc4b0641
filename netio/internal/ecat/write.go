package ecat

import (
	"context"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

const indentStep = "  "

// Write returns the text of a net. Whatever was read and has not changed stays as it was.
func Write(net *model.Net) []byte {
	header := net.Header
	if r := newReader(context.Background(), header); r.try(func() { r.header() }) != nil || lex.Skip(header, r.owned).Kind != lex.End {
		header = comments(header) + "ecat 1\n"
	}
	w := writer{out: []byte(header), closed: strings.HasSuffix(header, "\n")}
	w.decls(net.Decls, "")
	if footer := net.Footer; footer != "" {
		if strings.Trim(lex.Skip(footer, 0).Text, ";") != "" {
			footer = comments(footer)
		}
		if !w.closed {
			w.endLine()
		}
		w.out = append(w.out, footer...)
	}
	return w.out
}

// comments turns free text into comment lines.
func comments(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		if lex.Skip(line, 0).Kind != lex.End {
			b.WriteString("// ")
		}
		b.WriteString(strings.TrimSuffix(line, "\n") + "\n")
	}
	return b.String()
}

type writer struct {
	out []byte
	// closed is true if a declaration may follow without a line end.
	closed bool
}

func (w *writer) endLine() {
	if len(w.out) > 0 && w.out[len(w.out)-1] != '\n' {
		w.out = append(w.out, '\n')
	}
}

func (w *writer) decls(decls []*model.Decl, indent string) {
	for _, d := range decls {
		text, closed := patched(d, indent)
		if !w.closed || d.Source == "" {
			w.endLine()
		}
		w.out, w.closed = append(w.out, text...), closed
	}
}

// fresh writes a declaration that has no Source to keep.
func fresh(d *model.Decl, indent string) string {
	text := indent + head(d)
	switch {
	case d.Kind == model.KindModule:
		w := writer{out: []byte(text + " {\n")}
		for _, inner := range d.Body {
			// A declaration that was moved into the module is indented to suit it.
			if c := *inner; c.Source != "" && !strings.HasPrefix(c.Source, " ") && !strings.HasPrefix(c.Source, "\t") {
				c.Source = indent + indentStep + strings.ReplaceAll(strings.Trim(c.Source, "\n"), "\n", "\n"+indent+indentStep) + "\n"
				inner = &c
			}
			w.decls([]*model.Decl{inner}, indent+indentStep)
		}
		w.endLine()
		text = string(w.out) + indent + "}"
	case hasBlock(d.Kind) && len(d.Attrs) > 0:
		parts := make([]string, len(d.Attrs))
		for i, a := range d.Attrs {
			parts[i] = attr(a)
		}
		text += " { " + strings.Join(parts, "; ") + " }"
	}
	return text + "\n"
}

func attr(a model.Attr) string { return lex.Quote(a.Key) + ": " + written(a.Value) }

func head(d *model.Decl) string {
	text := d.Kind.String()
	switch d.Kind {
	case model.KindArc:
		return "arc " + lex.QuotePath(d.From) + " -> " + lex.QuotePath(d.To)
	case model.KindInhibitor:
		return "arc " + lex.QuotePath(d.From) + " -o " + lex.QuotePath(d.To)
	case model.KindEq:
		return "eq " + written(d.Text)
	case model.KindNet, model.KindNote:
		if d.Name == "" {
			return text
		}
	}
	text += " " + name(d)
	if d.Index != "" && (d.Kind == model.KindPlace || d.Kind == model.KindInstance) {
		text += "[" + writtenIndex(d.Index) + "]"
	}
	switch d.Kind {
	case model.KindParam, model.KindSort, model.KindMeasure:
		text += " = " + written(d.Text)
	case model.KindVar, model.KindInstance:
		text += " : " + written(d.Text)
	case model.KindOp:
		if !strings.HasPrefix(d.Text, "(") {
			text += " "
		}
		text += written(d.Text)
	}
	return text
}

func name(d *model.Decl) string {
	switch d.Kind {
	case model.KindNet:
		return model.QuoteText(d.Name)
	case model.KindVar:
		names := d.Names()
		for i := range names {
			names[i] = lex.Quote(names[i])
		}
		return strings.Join(names, ", ")
	}
	return lex.Quote(d.Name)
}
