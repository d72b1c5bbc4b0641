package editor

import (
	"cmp"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// MissingVariable returns the declaration that would give a meaning to an unknown word in one
// inscription of an arc, where the place's sort tells what it must be. Otherwise it returns nil.
func (d *Document) MissingVariable(arc *model.Decl, key string) *model.Decl {
	if key != "ic" && key != "dt" && key != "ct" {
		return nil
	}
	g := guesser{known: map[string]bool{}, sorts: map[string]string{}}
	for _, decl := range slices.Concat(d.net.Decls, d.Decls()) {
		if isDefinition(decl) {
			for _, name := range defines(decl) {
				g.known[name] = true
			}
		}
		if decl.Kind == model.KindSort {
			g.sorts[decl.Name] = decl.Text
		}
	}
	sort := cmp.Or(d.SortAt(arc), "Dot")
	for _, summand := range lex.Split(arc.Get(key), "++") {
		parts := lex.Split(summand, "'")
		if found := g.guess(parts[len(parts)-1], sort); found != nil && sort != "Dot" {
			return found
		}
	}
	return nil
}

type guesser struct {
	known map[string]bool
	sorts map[string]string
}

// guess matches a term against its sort, through constructors and tuples.
func (g guesser) guess(term, sort string) *model.Decl {
	first := lex.Skip(term, 0)
	if first.Kind == lex.Word && !lex.Skip(term, first.End()).Is("(") {
		if g.known[first.Text] || lex.Reserved(first.Text) || strings.Contains(term, "::") {
			return nil
		}
		return &model.Decl{Kind: model.KindVar, Name: first.Name(), Text: sort}
	}
	head, args := applied(term)
	for _, choice := range lex.Split(cmp.Or(g.sorts[model.Unquote(sort)], sort), "|") {
		if name, sorts := applied(choice); name == head && len(sorts) == len(args) {
			for i := range args {
				if found := g.guess(args[i], sorts[i]); found != nil {
					return found
				}
			}
		}
	}
	return nil
}

// applied splits f(a, b) into f and its arguments. A tuple has no head.
func applied(text string) (head string, args []string) {
	head, rest, found := strings.Cut(text, "(")
	if inner, closed := strings.CutSuffix(rest, ")"); found && closed {
		args = lex.Split(inner, ",")
	}
	return strings.TrimSpace(head), args
}
