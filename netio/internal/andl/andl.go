// Package andl reads the Abstract Net Description Language of Snoopy, Marcie, Spike and Cosmos.
package andl

import (
	"strings"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// Is reports whether a text starts like an ANDL net.
func Is(text string) bool {
	s := formula.Scan(text, 1)
	class := strings.ToLower(s.Next().Text)
	return strings.HasSuffix(class, "pn") && len(class) <= 8 && s.Is("[", "{")
}

type reader struct {
	*formula.Parser
	b         *build.Builder
	constants map[string]formula.Value
	places    map[string]*build.Node
	// fixed holds the places whose tokens no firing changes.
	fixed     map[*build.Node]bool
	functions map[string]function
	// calls bounds the expansion of functions.
	calls int
}

// function is a macro: where its body starts, and the names of its parameters.
type function struct {
	body       formula.Scanner
	parameters []string
}

// Read reads an ANDL net.
func Read(b *build.Builder, text string) {
	r := &reader{
		Parser: &formula.Parser{Scanner: formula.Scan(text, 1)}, b: b,
		constants: map[string]formula.Value{}, places: map[string]*build.Node{}, fixed: map[*build.Node]bool{},
		functions: map[string]function{},
	}
	r.Scope = formula.Scope{Name: r.name, Primary: r.call}
	switch err := formula.Try(r.net); {
	case err == nil:
	case r.Text == "":
		build.Fail(err.Line, "the file is cut off: %s", err.Message)
	case err.Foreign:
		build.Fail(err.Line, "%s cannot be translated", err.Message)
	default:
		build.Fail(err.Line, "%s", err.Message)
	}
}

func (r *reader) name(name string) (formula.Value, bool) {
	if v, ok := r.constants[name]; ok {
		return v, true
	}
	if place := r.places[name]; place != nil {
		return formula.Tokens(r.b, place), true
	}
	return formula.Value{}, false
}

var sections = []string{"constants", "functions", "places", "transitions"}

func (r *reader) net() {
	class := strings.ToLower(r.Word())
	if strings.HasPrefix(class, "col") {
		r.Lacks("coloured ANDL (CANDL), until it is unfolded,")
	}
	if r.Is("[") {
		title, _ := r.Until("]")
		r.b.Title(title)
	}
	r.Expect("{")
	for !r.Accept("}") {
		if !r.Is(sections...) {
			r.Fail("expected constants, places, transitions or }, found %s", r.Token)
		}
		section := strings.ToLower(r.Next().Text)
		r.Expect(":")
		r.section(section)
	}
	if r.Text != "" {
		r.b.WarnNet("what follows the net, from "+r.String()+" on, was not read", r.Line)
	}
	r.b.RaceIfTested()
}

func (r *reader) section(section string) {
	for group := ""; r.Text != "" && !r.Is("}") && (!r.Is(sections...) || r.Peek().Text != ":"); {
		isGroup := r.Peek().Text == ":"
		if section == "transitions" {
			isGroup = isGroup && r.Is("stochastic", "immediate", "deterministic", "scheduled", "continuous", "all", "discrete")
		}
		switch {
		case isGroup:
			group = strings.ToLower(r.Word())
			r.Next()
		case section == "constants":
			r.constant()
		case section == "functions":
			r.function()
		case section == "places":
			r.place(group)
		default:
			r.transition(group)
		}
	}
}

func (r *reader) constant() {
	line := r.Line
	if r.Accept("valuesets") {
		r.Until("]")
		r.Accept(";")
		return
	}
	want := formula.Real
	if r.Accept("int") {
		want = formula.Int
	} else if r.Accept("bool") {
		want = formula.Bool
	} else {
		r.Accept("double")
	}
	name := r.Word()
	if _, twice := r.constants[name]; twice {
		r.Fail("the constant %s is declared twice", name)
	}
	switch {
	case !r.Accept("="):
		r.constants[name] = formula.OpenParam(r.b, name, want, line)
	case r.Accept("["):
		r.constants[name] = formula.Param(r.b, name, r.Typed(want), line)
		if !r.Accept("]") {
			r.Until("]")
			r.b.WarnOf("a constant with several value sets has its first value", name, line)
		}
	default:
		r.constants[name] = formula.Param(r.b, name, r.Typed(want), line)
	}
	r.Expect(";")
}

func (r *reader) function() {
	if r.Peek().IsWord() {
		r.Next() // its type
	}
	name := r.Word()
	var f function
	for r.Expect("("); !r.Accept(")"); r.Accept(",") {
		if r.Peek().IsWord() {
			r.Next()
		}
		f.parameters = append(f.parameters, r.Word())
	}
	r.Expect("=")
	f.body = r.Scanner
	for r.Text != "" && !r.Is(";") {
		r.Next()
	}
	r.Expect(";")
	r.functions[name] = f
}

// call writes out a call of one of the net's functions.
func (r *reader) call(p *formula.Parser) (formula.Value, bool) {
	f, known := r.functions[p.Text]
	if !known || p.Peek().Text != "(" {
		return formula.Value{}, false
	}
	if r.calls++; r.calls > 200_000 {
		p.Fail("functions call each other too often")
	}
	name := p.Next().Text
	var args []formula.Value
	if p.Peek().Text == ")" {
		p.Until(")")
	} else {
		args = p.Arguments()
	}
	if len(args) != len(f.parameters) {
		p.Fail("%s takes %d arguments, not %d", name, len(f.parameters), len(args))
	}
	back, outer := p.Scanner, p.Name
	p.Scanner, p.Name = f.body, func(name string) (formula.Value, bool) {
		for i, parameter := range f.parameters {
			if parameter == name {
				return args[i], true
			}
		}
		return r.name(name)
	}
	v := p.Expr()
	p.Expect(";")
	p.Scanner, p.Name = back, outer
	return v, true
}

func (r *reader) place(group string) {
	line, bracket := r.Line, r.Accept("[")
	name := r.Word()
	if r.places[name] != nil {
		r.Fail("the place %s is declared twice", name)
	}
	place := r.b.Place(name, line)
	r.Expect("=")
	tokens := r.Typed(formula.Int)
	place.Mark(tokens.Text)
	place.Initial, r.places[name] = tokens.Num, place
	if r.Accept(":") {
		r.Expect("fixed")
		r.fixed[place] = true
	}
	if bracket {
		r.Expect("]")
		r.Accept(";")
	} else {
		r.Expect(";")
	}
	if group == "continuous" {
		r.b.Warn("continuous places hold whole tokens here", place.Decl)
	}
}
