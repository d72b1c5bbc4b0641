package compiled

import (
	"cmp"
	"fmt"
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// Beyond these, more problems help nobody. Each suggestion looks at every name.
const (
	maxErrors      = 1000
	maxWarnings    = 200
	maxSuggestions = 20
)

// field is a text to compile, and what its problems point at. A setting has no decl, and its key
// says which it is.
type field struct {
	decl      *model.Decl
	key, text string
	pos       model.Pos
	scope     *scope
}

func whole(d *model.Decl) field { return field{decl: d} }

func textOf(d *model.Decl, s *scope) field {
	return field{decl: d, text: d.Text, pos: d.TextPos, scope: s}
}

// attribute returns a field with no text if d lacks the attribute.
func attribute(d *model.Decl, key string, s *scope) field {
	for i := range d.Attrs {
		if a := &d.Attrs[i]; a.Key == key {
			return field{d, key, a.Value, a.ValuePos, s}
		}
	}
	return field{decl: d, key: key, scope: s}
}

func keyOf(d *model.Decl, a model.Attr) field { return field{decl: d, key: a.Key, pos: a.Pos} }

// gaveUp is what the compiler panics with when going on is pointless.
type gaveUp struct{}

// problemKey keeps a module's mistake from being reported for each instance.
type problemKey struct {
	decl    *model.Decl
	key     string
	at      int
	message string
}

type reporter struct {
	file                          string
	problems                      model.Problems
	seen                          map[problemKey]bool
	errors, warnings, suggestions int
}

func (r *reporter) errorf(f field, format string, args ...any) {
	r.fault(f, term.Faultf(0, format, args...))
}

func (r *reporter) fault(f field, fault *term.Fault) {
	if fault.Message == "" || !r.add(f, fault, false) {
		return
	}
	if r.errors++; r.errors == maxErrors {
		r.problems[len(r.problems)-1].Message += fmt.Sprintf(" (checking stopped here, after %d errors)", maxErrors)
		panic(gaveUp{})
	}
}

func (r *reporter) warnf(f field, format string, args ...any) {
	if r.warnings == maxWarnings || !r.add(f, term.Faultf(0, format, args...), true) {
		return
	}
	if r.warnings++; r.warnings == maxWarnings {
		r.problems[len(r.problems)-1].Message += fmt.Sprintf(" (no more warnings are given, after %d)", maxWarnings)
	}
}

func (r *reporter) add(f field, fault *term.Fault, warning bool) bool {
	key := problemKey{f.decl, f.key, fault.At, fault.Message}
	if f.scope != nil && (f.scope.parent != nil || f.scope.indexed) {
		key.message = fmt.Sprint(warning)
	}
	if r.seen[key] {
		return false
	}
	r.seen[key] = true
	p := model.Problem{File: r.file, Warning: warning, Message: f.subject() + ": " + fault.Message}
	if f.decl != nil {
		p.Decl, p.Attr, p.Pos = f.decl, f.key, f.decl.Pos
		if fault.At >= 0 && f.pos.Line > 0 {
			p.Pos = f.pos.After(f.text[:min(fault.At, len(f.text))])
		}
	}
	r.problems = append(r.problems, p)
	return true
}

// subject names the field, since a net that was drawn has no lines to point at.
func (f field) subject() string {
	d := f.decl
	if d == nil {
		return f.key
	}
	text := d.Kind.String()
	switch {
	case d.Kind == model.KindArc:
		text += " " + shown(d.From) + " -> " + shown(d.To)
	case d.Kind == model.KindInhibitor:
		text += " " + shown(d.From) + " -o " + shown(d.To)
	case d.Kind == model.KindVar:
		text += " " + lex.Brief(d.Name)
	case d.Kind == model.KindNet:
		text = "the net"
	case d.Kind == model.KindEq:
		text = "equation"
	case d.Name != "" && f.scope != nil:
		text += " " + shown(f.scope.flatName(d))
	case d.Name != "":
		text += " " + shown(d.Name)
	}
	if f.key != "" {
		text = shown(f.key) + " of " + text
	}
	return text
}

func shown(name string) string { return lex.QuotePath(lex.Brief(name)) }

func (r *reporter) redeclared(d, old *model.Decl) {
	where := ""
	if old.Pos.Line > 0 {
		where = fmt.Sprintf(" on line %d", old.Pos.Line)
	}
	r.errorf(whole(d), "the name is already taken by the %s%s", old.Kind, where)
}

func (r *reporter) sorted() model.Problems {
	slices.SortStableFunc(r.problems, func(a, b model.Problem) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	return r.problems
}
