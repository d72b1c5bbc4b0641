package build

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// mostNamed bounds the nodes that one warning lists.
const mostNamed = 50

// Warnings gathers what a translation could not keep: one warning a cause, with its nodes.
type Warnings struct {
	causes []*cause
	known  map[string]*cause
}

type cause struct {
	message string
	pos     model.Pos
	about   []*model.Decl
	seen    map[*model.Decl]bool
	named   map[string]bool
}

// Warn adds a declaration to those that a message is about.
func (w *Warnings) Warn(message string, about *model.Decl) {
	c := w.cause(message, about.Pos)
	if !c.seen[about] {
		c.seen[about] = true
		c.about = append(c.about, about)
	}
}

// WarnOf is Warn for something that has no declaration in the net.
func (w *Warnings) WarnOf(message, name string, line int) {
	if c := w.cause(message, At(line)); !c.named[name] {
		c.named[name] = true
		c.about = append(c.about, &model.Decl{Name: Clean(name)})
	}
}

// WarnNet gives a warning about the net as a whole.
func (w *Warnings) WarnNet(message string, line int) { w.cause(message, At(line)) }

func (w *Warnings) cause(message string, pos model.Pos) *cause {
	if w.known == nil {
		w.known = map[string]*cause{}
	}
	c := w.known[message]
	if c == nil {
		c = &cause{message: message, pos: pos, seen: map[*model.Decl]bool{}, named: map[string]bool{}}
		w.known[message] = c
		w.causes = append(w.causes, c)
	}
	return c
}

// Problems returns the warnings in file order.
func (w *Warnings) Problems(file string) model.Problems {
	var problems model.Problems
	for _, c := range w.causes {
		p := model.Problem{File: file, Pos: c.pos, Warning: true, Message: c.message + list(c.about)}
		if len(c.about) > 0 && c.about[0].Kind != 0 {
			p.Decl = c.about[0]
		}
		problems = append(problems, p)
	}
	slices.SortStableFunc(problems, func(a, b model.Problem) int { return cmp.Compare(a.Pos.Line, b.Pos.Line) })
	return problems
}

func list(decls []*model.Decl) string {
	if len(decls) == 0 {
		return ""
	}
	var names []string
	for _, d := range decls[:min(len(decls), mostNamed)] {
		if d.From != "" {
			names = append(names, lex.QuotePath(d.From)+" -> "+lex.QuotePath(d.To))
		} else {
			names = append(names, lex.QuotePath(lex.Brief(d.Name)))
		}
	}
	text := ": " + strings.Join(names, ", ")
	if more := len(decls) - mostNamed; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

// WarnIn is Warn for each of some declarations, or WarnNet if there are none.
func (w *Warnings) WarnIn(message string, line int, about []*model.Decl) {
	if len(about) == 0 {
		w.WarnNet(message, line)
	}
	for _, d := range about {
		w.Warn(message, d)
	}
}
