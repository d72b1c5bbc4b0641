package greatspn

import (
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/formula"
)

// multisetOf reads a coloured marking or arc function, such as 2<x,y++> + [x != y]<All-x,y>.
func (s *scope) multisetOf(text string, sort *colour.Sort, what string, about *build.Node, line int) colour.Multiset {
	var m colour.Multiset
	lacks := s.names().Read(text, "the "+what+" of "+build.Show(about.Name), line, func(p *formula.Parser) {
		m = s.multiset(p, sort)
	})
	if lacks != "" && !s.skimming {
		s.b.Warn(lacks+" cannot be translated, so the "+what+" was left empty", about.Decl)
	}
	return m
}

// sum reads parts joined by + and -.
func (s *scope) sum(p *formula.Parser, part func() colour.Multiset) colour.Multiset {
	defer p.Nest()()
	m := part()
	for p.Is("+", "-") {
		if p.Next().Text == "-" {
			m = s.algebra.Minus(m, part(), p.Line)
		} else {
			m = append(m, part()...)
		}
	}
	return m
}

func (s *scope) multiset(p *formula.Parser, sort *colour.Sort) colour.Multiset {
	p.Whole = true
	return s.sum(p, func() colour.Multiset { return s.summand(p, sort) })
}

// skipGroup moves past a bracket and what it holds.
func skipGroup(p *formula.Scanner) {
	for depth := 0; p.Text != ""; {
		if p.Is("(", "[") {
			depth++
		} else if p.Is(")", "]") {
			depth--
		}
		if p.Next(); depth <= 0 {
			return
		}
	}
}

func (s *scope) summand(p *formula.Parser, sort *colour.Sort) colour.Multiset {
	s.algebra.Spend(1, p.Line)
	after := p.Scanner
	skipGroup(&after)
	alone := after.Text == "" || after.Is("+", "-", ")", "]")
	switch text, named := s.multisets[p.Text]; {
	case named && alone:
		return s.expand(p, text, sort)
	case p.Is("(") && alone:
		p.Next()
		m := s.multiset(p, sort)
		p.Expect(")")
		return m
	case p.Is("#") && s.sortOf[s.places[p.Peek().Text]] != colour.Dot:
		p.Lacks("the marking of a coloured place as a multiset")
	}
	count := formula.Number(1)
	if !p.Is("<", "[") && (p.Text != "S" || !alone) {
		count = p.Product().AsInt()
		p.Accept("*")
	}
	if p.Is("[") {
		count = formula.If(s.predicate(p), count, formula.Number(0))
	}
	if p.Text == "S" && sort != nil { // short for <S,...,S>
		p.Next()
		return s.algebra.Times(count, s.algebra.All(sort, p.Line), p.Line)
	}
	return s.algebra.Times(count, s.filter(p, s.tuple(p, sort)), p.Line)
}

func (s *scope) expand(p *formula.Parser, text string, sort *colour.Sort) colour.Multiset {
	if s.depth++; s.depth > 50 {
		p.Fail("%s is defined in terms of itself", p.Token)
	}
	defer func() { s.depth-- }()
	s.algebra.Spend(len(text)/4, p.Line)
	inner := &formula.Parser{Scanner: formula.Scan(text, p.Next().Line), Scope: p.Scope}
	m := s.multiset(inner, sort)
	if inner.Text != "" {
		inner.Fail("unexpected %s", inner.Token)
	}
	return m
}

func (s *scope) predicate(p *formula.Parser) formula.Value {
	if s.skimming {
		skipGroup(&p.Scanner)
		return formula.Truth(true)
	}
	p.Expect("[")
	v := p.Expr().AsBool()
	p.Expect("]")
	return v
}

// filter reads the condition after a tuple, once for each token that the tuple stands for.
func (s *scope) filter(p *formula.Parser, m colour.Multiset) colour.Multiset {
	if !p.Is("[") {
		return m
	}
	start, outer := p.Scanner, s.filtered
	for i := range m {
		p.Scanner, s.filtered = start, m[i].Token
		holds := s.predicate(p)
		s.algebra.Spend(4+len(holds.Text)/8, p.Line)
		m[i].Count = formula.If(holds, m[i].Count, formula.Number(0))
	}
	p.Scanner, s.filtered = start, outer
	skipGroup(&p.Scanner)
	return m
}

func (s *scope) tuple(p *formula.Parser, sort *colour.Sort) colour.Multiset {
	p.Expect("<")
	m := colour.One()
	for i := 0; i == 0 || p.Accept(","); i++ {
		var part *colour.Sort
		if sort != nil {
			if i >= len(sort.Components()) {
				p.Fail("a tuple has more components than its place's domain")
			}
			part = sort.Components()[i]
		}
		m = s.algebra.Cross(m, s.sum(p, func() colour.Multiset { return s.colourSet(p, part) }), p.Line)
	}
	p.Expect(">")
	return m
}

// colourSet reads a colour, a static subclass or a whole class.
func (s *scope) colourSet(p *formula.Parser, sort *colour.Sort) colour.Multiset {
	a, next := s.algebra, p.Peek()
	if p.IsNumber() {
		defer p.Nest()()
		count := formula.Number(float64(build.Whole(p.Next().Text, 1, "a coefficient", p.Line)))
		return a.Times(count, s.colourSet(p, sort), p.Line)
	}
	if p.Text == "S" && s.sets[next.Text] != nil {
		p.Next()
	}
	_, isVariable := s.variables[p.Text]
	switch members := s.sets[p.Text]; {
	case sort != nil && (p.Text == "All" || p.Text == "S" && s.old):
		p.Next()
		return a.Each(sort.Values, p.Line)
	case members != nil && !isVariable:
		p.Next()
		return a.Each(members, p.Line)
	case p.Text == "Subclass" && next.Text == "[":
		v := s.enclosed(p, sort)
		m := a.Each(a.SortOf(v).Values, p.Line)
		for i, t := range m {
			same := formula.Binary("==", s.subclassOf(v), s.subclassOf(t.Token[0]))
			m[i].Count = formula.If(same, t.Count, formula.Number(0))
		}
		return m
	}
	return colour.One(s.colourTerm(p, sort))
}
