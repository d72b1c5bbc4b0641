// Package greatspn reads and writes GreatSPN's two formats: .PNPRO projects, and .net files with
// their .def twins.
package greatspn

import (
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/formula"
)

// A place is two units of the editor's grid across, and an inch is six.
const (
	gridUnit = 20
	inch     = 6 * gridUnit
)

// scope holds the names of one net, for both formats.
type scope struct {
	b       *build.Builder
	algebra *colour.Algebra
	// old is true for .net, which declares no variables and writes the successor as !x.
	old       bool
	constants formula.Definitions
	places    map[string]*build.Node
	sortOf    map[*build.Node]*colour.Sort
	classes   map[string]*colour.Sort
	// sets gives the members of each class and static subclass.
	sets    map[string][]formula.Value
	colours map[string][]formula.Value
	// about describes each colour, by its text.
	about     map[string]colourInfo
	variables map[string]formula.Value
	// inferred holds the variables of a .net, by name and sort.
	inferred map[[2]string]formula.Value
	// multisets holds the text of coloured constants.
	multisets map[string]string
	depth     int
	// skimming is true while arcs are read only for their variables.
	skimming bool
	// filtered is the token that @ refers to.
	filtered colour.Token
}

type colourInfo struct{ number, subclass int }

func newScope(b *build.Builder) *scope {
	b.Race()
	return &scope{
		b: b, algebra: colour.New(b), places: map[string]*build.Node{}, sortOf: map[*build.Node]*colour.Sort{},
		classes: map[string]*colour.Sort{}, sets: map[string][]formula.Value{}, colours: map[string][]formula.Value{},
		about: map[string]colourInfo{}, variables: map[string]formula.Value{}, inferred: map[[2]string]formula.Value{},
		multisets: map[string]string{},
	}
}

func (s *scope) names() formula.Scope {
	return formula.Scope{
		Name: func(name string) (formula.Value, bool) {
			if v, ok := s.variables[name]; ok && s.old {
				return v, true
			}
			return s.constants.Find(name)
		},
		Count: func(name string) (formula.Value, bool) {
			if s.places[name] == nil {
				return formula.Value{}, false
			}
			return formula.Tokens(s.b, s.places[name]), true
		},
		Primary: s.colourOperand,
		Compare: s.colourComparison,
	}
}

func (s *scope) value(text string, want formula.Type, what string, about *build.Node) formula.Value {
	return s.names().Translate(s.b, text, want, what, about, about.Line())
}

// place gives a place its domain, such as "C" or "C,D", and its initial marking.
func (s *scope) place(n *build.Node, domain, marking string) {
	sort := s.domain("", domain, n.Line())
	s.sortOf[n] = sort
	sort.Assign(n)
	switch {
	case marking == "" || marking == "0":
	case sort == colour.Dot:
		tokens := s.value(marking, formula.Int, "marking", n)
		n.Mark(tokens.Text)
		n.Initial = tokens.Num
	default:
		s.algebra.Mark(n, s.multisetOf(marking, sort, "marking", n, n.Line()), sort, n.Line())
	}
}

func (s *scope) domain(name, text string, line int) *colour.Sort {
	var parts []*colour.Sort
	for _, part := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '*' || r == ' ' }) {
		if s.classes[part] == nil {
			build.Fail(line, "there is no colour class %s", build.Show(part))
		}
		parts = append(parts, s.classes[part])
	}
	return s.algebra.Product(name, parts, line)
}

// inscribe gives an arc its multiplicity, or its function of colours.
func (s *scope) inscribe(arc *build.Arc, text string, line int) {
	sort, t := s.sortOf[arc.Place], arc.Transition
	if name, counts := strings.CutPrefix(text, "#"); counts && arc.Kind == build.Input && s.places[name] == arc.Place {
		arc.Kind = build.Reset
		return
	}
	if sort == colour.Dot {
		v := s.names().Translate(s.b, text, formula.Int, "arc multiplicity", t, line)
		if arc.Kind == build.Inhibitor && (v.Varies || v.Num == 0) {
			v = formula.If(formula.Binary(">", v, formula.Number(0)), v, formula.Number(1e12))
		}
		arc.Tokens = v.Text
		return
	}
	m := s.multisetOf(text, sort, "arc function", t, line)
	arc.Tokens = s.algebra.Text(m, sort, line)
	if arc.Kind == build.Inhibitor {
		s.algebra.Inhibitors(arc, m, sort, line)
	}
	s.coloured(t)
}

// coloured makes a transition stand for all its instances, of which GreatSPN has one a binding.
func (s *scope) coloured(t *build.Node) {
	t.Set("pick", "random")
	if t.Get("delay") == "" {
		s.b.Warn("GreatSPN weighs every binding of an immediate transition; here a transition in conflict is drawn once, and then its binding", t.Decl)
		return
	}
	t.Set("servers", "inf")
	s.b.Warn("GreatSPN times every binding; here a timer runs for each binding with tokens of its own,"+
		" which differs where bindings share tokens, a colour is there twice, or the rate depends on the colour", t.Decl)
}

func (s *scope) guard(t *build.Node, text string) {
	if text != "" {
		t.Guard(s.value(text, formula.Bool, "guard", t).Text)
	}
}

// measure keeps a result such as P{#A > 0} or E{#A}, and warns of any other.
func (s *scope) measure(name, text string, line int) {
	var v formula.Value
	err := formula.Try(func() {
		p := &formula.Parser{Scanner: formula.Scan(text, line), Scope: s.names()}
		if !p.Accept("P", "E") {
			p.Lacks("")
		}
		p.Expect("{")
		v = p.Expr()
		p.Expect("}")
		if p.Accept(";"); p.Text != "" || strings.ContainsAny(text, "/|") && !strings.Contains(text, "||") {
			p.Lacks("")
		}
	})
	if err != nil {
		s.b.WarnOf("a measure other than P{...} or E{...} was not read", text, line)
		return
	}
	s.b.Declare(model.KindMeasure, s.b.Symbol(name), v.Text, line)
}
