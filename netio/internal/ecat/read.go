// Package ecat reads and writes the .ecat text of a net.
//
// The reader finds declarations and where their expressions end, and leaves the expressions to the
// compiler, so that a half-finished net opens.
package ecat

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

const (
	maxDecls   = 10_000_000
	maxAttrs   = 100_000
	maxNesting = 16
)

var keywords = map[string]model.Kind{}

func init() {
	for kind := model.KindNet; kind <= model.KindInstance; kind++ {
		if kind != model.KindInhibitor {
			keywords[kind.String()] = kind
		}
	}
}

// span is a stretch of the text, as offsets.
type span struct{ start, end int }

// layout says where the parts of a declaration are, so that the writer can patch them.
type layout struct {
	head, name, from, to, index, text span
	// block includes its braces, and is empty if there is none. body is a module's declarations.
	block, body  span
	keys, values []span
	// closed is true if another declaration may follow on the same line.
	closed bool
}

type reader struct {
	ctx context.Context
	src string
	tok lex.Token
	// end is where the token before tok ends, and owned where the last Source does.
	end, owned int
	// pos is the position of the offset counted.
	pos     model.Pos
	counted int
	layout
	attrs        []model.Attr
	slab         []model.Decl
	count, depth int
}

// failure is what the reader panics with.
type failure struct{ err error }

func newReader(ctx context.Context, src string) *reader {
	return &reader{ctx: ctx, src: src, tok: lex.Next(src, 0), pos: model.Pos{Line: 1, Column: 1}}
}

// Is reports whether text starts like an .ecat file.
func Is(text string) bool {
	first := lex.Skip(text, 0)
	return strings.EqualFold(strings.TrimRight(first.Text, "0123456789"), "ecat")
}

// Read parses a file. A syntax error comes as model.Problems.
func Read(ctx context.Context, name, text string) (*model.Net, error) {
	r, net := newReader(ctx, text), &model.Net{File: name}
	err := r.try(func() {
		net.Header = r.header()
		net.Decls = r.decls(make([]*model.Decl, 0, min(strings.Count(text, "\n"), maxDecls)))
		if r.tok.Kind != lex.End {
			r.fail(r.tok.Start, "this } closes nothing")
		}
		net.Footer = text[r.owned:]
	})
	if problems, ok := err.(model.Problems); ok { //nolint:errorlint // made by fail, never wrapped
		problems[0].File = name
	}
	if err != nil {
		return nil, err
	}
	return net, nil
}

func (r *reader) try(read func()) (err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case failure:
			err = p.err
		default:
			panic(p)
		}
	}()
	read()
	return nil
}

func (r *reader) fail(at int, format string, args ...any) {
	pos := model.Pos{Line: 1, Column: 1}.After(r.src[:at])
	panic(failure{model.Problems{{Pos: pos, Message: fmt.Sprintf(format, args...)}}})
}

func (r *reader) expected(what string) {
	switch {
	case r.tok.Kind == lex.Unclosed:
		r.fail(r.tok.Start, "this quotation is not closed on its line")
	case strings.ContainsAny(r.tok.Text, "“”„‘’") && r.tok.Kind == lex.Symbol:
		r.fail(r.tok.Start, `expected %s, found a curly quote; write a straight one (")`, what)
	}
	r.fail(r.tok.Start, "expected %s, found %s", what, r.tok)
}

// position converts offsets that never decrease.
func (r *reader) position(at int) model.Pos {
	for _, c := range []byte(r.src[r.counted:at]) {
		if c == '\n' {
			r.pos = model.Pos{Line: r.pos.Line + 1, Column: 1}
		} else if utf8.RuneStart(c) {
			r.pos.Column++
		}
	}
	r.counted = at
	return r.pos
}

func (r *reader) seek(at int) { r.end, r.tok = at, lex.Next(r.src, at) }

func (r *reader) next() { r.seek(r.tok.End()) }

func (r *reader) accept(text string) bool {
	if !r.tok.Is(text) {
		return false
	}
	r.next()
	return true
}

func (r *reader) expect(text string) {
	if !r.accept(text) {
		r.expected(`"` + text + `"`)
	}
}

func (r *reader) skipSeparators() {
	for r.tok.Kind == lex.Newline || r.tok.Is(";") {
		r.next()
	}
}

// claim ends a Source, with the rest of its line if that is blank or a comment.
func (r *reader) claim() string {
	start := r.owned
	r.owned = r.end
	if r.tok.Kind == lex.Newline || r.tok.Kind == lex.End {
		r.closed = r.tok.Kind == lex.Newline || r.closed && r.end == len(r.src)
		r.owned = r.tok.End()
		r.next()
	}
	return r.src[start:r.owned]
}

func (r *reader) header() string {
	r.skipSeparators()
	if !r.accept("ecat") {
		r.expected(`"ecat 1" at the start`)
	}
	switch version := strings.TrimLeft(r.tok.Text, "0"); {
	case r.tok.Kind != lex.Int && r.tok.Kind != lex.Real || version == "":
		r.expected("the format version, 1")
	case version != "1" && version != "1.0":
		r.fail(r.tok.Start, "this file has format version %s, and this program reads version 1; a newer Tokenwarp may open it", lex.Brief(r.tok.Text))
	}
	r.next()
	r.accept(";")
	if r.tok.Kind != lex.Newline && r.tok.Kind != lex.End {
		r.expected("the end of the line after the version")
	}
	return r.claim()
}

func (r *reader) decls(decls []*model.Decl) []*model.Decl {
	for r.skipSeparators(); r.tok.Kind != lex.End && !r.tok.Is("}"); r.skipSeparators() {
		decls = append(decls, r.decl())
	}
	return decls
}

func (r *reader) newDecl() *model.Decl {
	if r.count++; r.count > maxDecls {
		r.fail(r.tok.Start, "the file has more than %d declarations, which is the limit", maxDecls)
	}
	if len(r.slab) == 0 {
		if err := r.ctx.Err(); err != nil {
			panic(failure{err})
		}
		r.slab = make([]model.Decl, min(r.count, 390))
	}
	d := &r.slab[0]
	r.slab = r.slab[1:]
	return d
}

func (r *reader) decl() *model.Decl {
	d, start := r.newDecl(), r.owned
	if d.Kind = keywords[r.tok.Text]; d.Kind == 0 {
		if r.tok.Kind != lex.Word {
			r.expected("a declaration such as place, transition or arc")
		}
		r.fail(r.tok.Start, "unknown declaration %s%s", r.tok, lex.Suggest(r.tok.Text, slices.Collect(maps.Keys(keywords))))
	}
	d.Pos = r.position(r.tok.Start)
	r.layout = layout{head: span{start: r.tok.Start}, keys: r.keys[:0], values: r.values[:0]}
	r.next()
	r.readHead(d)
	r.head.end = r.end
	if brace := lex.Skip(r.src, r.tok.Start); hasBlock(d.Kind) && brace.Is("{") {
		r.tok = brace
		r.readBlock(d)
	} else if d.Kind == model.KindModule {
		r.expected(`"{"`)
	}
	r.closed = r.accept(";") || r.block.end > 0
	if !r.closed && r.tok.Kind != lex.Newline && r.tok.Kind != lex.End && !r.tok.Is("}") {
		if r.tok.Start == r.end && r.name.end == r.end || r.tok.IsName() && r.name.end == r.end && keywords[r.tok.Text] == 0 {
			r.expected(`"{" or the end of the line (a name with spaces or punctuation needs quotes)`)
		}
		r.expected(`"{" or the end of the line`)
	}
	r.owned = start
	d.Source = r.claim()
	return d
}

func hasBlock(kind model.Kind) bool { return kind == model.KindNet || kind >= model.KindPlace }

func (r *reader) readHead(d *model.Decl) {
	switch d.Kind {
	case model.KindNet, model.KindNote:
		if r.tok.IsName() {
			r.readName(d)
		}
	case model.KindParam, model.KindSort, model.KindMeasure:
		r.readName(d)
		r.expect("=")
		d.Text, d.TextPos, r.text = r.readText()
	case model.KindVar:
		r.readName(d)
		for start := r.name.start; r.accept(","); r.name.start = start {
			names := d.Name
			if r.readName(d); len(names) > 10_000 {
				r.fail(start, "this list of variables is too long")
			}
			d.Name = names + ", " + d.Name
		}
		r.expect(":")
		d.Text, d.TextPos, r.text = r.readText()
	case model.KindOp:
		r.readName(d)
		fallthrough
	case model.KindEq:
		d.Text, d.TextPos, r.text = r.readText()
	case model.KindArc:
		r.readEnds(d)
	case model.KindPlace:
		r.readName(d)
		r.readIndex(d)
	case model.KindInstance:
		r.readName(d)
		r.readIndex(d)
		r.expect(":")
		d.Text, d.TextPos, r.text = r.readText()
	default:
		r.readName(d)
	}
}

func (r *reader) readName(d *model.Decl) {
	if r.tok.Kind == lex.Int {
		r.expected("a name (one that starts with a digit needs quotes)")
	} else if !r.tok.IsName() {
		r.expected("the name of the " + d.Kind.String())
	}
	d.Name, r.name = r.tok.Name(), span{r.tok.Start, r.tok.End()}
	r.next()
}

func (r *reader) readIndex(d *model.Decl) {
	if !r.tok.Is("[") {
		return
	}
	last := lex.Closing(r.src, r.tok.Start)
	if !last.Is("]") {
		r.fail(r.tok.Start, "this [ is not closed on its line")
	}
	r.index = span{r.tok.End(), last.Start}
	d.Index = strings.TrimSpace(r.src[r.index.start:r.index.end])
	if t := lex.Next(d.Index, 0); t.Kind == lex.Draft && t.Text == d.Index {
		d.Index = lex.Unescape(t.Text[1 : len(t.Text)-1])
	}
	r.seek(last.End())
}

func (r *reader) readEnds(d *model.Decl) {
	d.From, r.from = r.readPath()
	if strings.HasPrefix(r.src[r.tok.Start:], "-o") {
		d.Kind = model.KindInhibitor
		r.seek(r.tok.Start + 2)
	} else if !r.accept("->") {
		r.expected(`"->" or "-o"`)
	}
	d.To, r.to = r.readPath()
}

func (r *reader) readPath() (string, span) {
	if !r.tok.IsName() {
		r.expected("the name of a place or transition")
	}
	start := r.tok.Start
	path, end := lex.Path(r.src, r.tok)
	r.seek(end)
	return path, span{start, end}
}

func (r *reader) readBlock(d *model.Decl) {
	open := r.tok.Start
	r.next()
	if d.Kind == model.KindModule {
		r.readBody(d, open)
	} else {
		r.readAttrs(d, open)
	}
	if !r.accept("}") {
		r.fail(open, "this { is never closed")
	}
	r.block = span{open, r.end}
}

func (r *reader) readBody(d *model.Decl, open int) {
	if r.depth++; r.depth > maxNesting {
		r.fail(open, "modules are nested more than %d deep", maxNesting)
	}
	r.claim()
	outer, start := r.layout, r.owned
	d.Body = r.decls(nil)
	r.layout = outer
	r.body, r.keys, r.values = span{start, r.owned}, nil, nil
	r.depth--
}

func (r *reader) readAttrs(d *model.Decl, open int) {
	r.attrs = r.attrs[:0]
	for r.skipSeparators(); r.tok.Kind != lex.End && !r.tok.Is("}"); r.skipSeparators() {
		key := r.tok
		if !key.IsName() {
			r.expected(`an attribute or "}"`)
		}
		if r.next(); !r.accept(":") {
			if keywords[key.Text] != 0 && (r.tok.IsName() || r.tok.Is("{")) && key.Text != "sort" {
				r.fail(open, "this { is never closed")
			}
			r.expected(`":" after ` + key.String())
		}
		if len(r.attrs) == maxAttrs {
			r.fail(key.Start, "more than %d attributes, which is the limit", maxAttrs)
		}
		a := model.Attr{Key: key.Name(), Pos: r.position(key.Start)}
		var value span
		a.Value, a.ValuePos, value = r.readText()
		r.attrs = append(r.attrs, a)
		r.keys, r.values = append(r.keys, span{key.Start, key.End()}), append(r.values, value)
	}
	if len(r.attrs) > 0 {
		d.Attrs = slices.Clone(r.attrs)
	}
}
