package greatspn

import (
	"slices"
	"strconv"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/formula"
)

// subclass is a static subclass as declared: its colours, with the number that CN gives for each.
type subclass struct {
	name    string
	colours []string
	numbers []int
}

// subclass reads {a, b}, c{1..N} or, in a .def, c{1-5}.
func (s *scope) subclass(p *formula.Parser, class string) subclass {
	var sub subclass
	prefix := class
	if p.IsWord() {
		prefix = p.Word()
	}
	p.Expect("{")
	if next := p.Peek().Text; next != ".." && next != "-" {
		for more := true; more; more = p.Accept(",") {
			sub.colours, sub.numbers = append(sub.colours, p.Word()), append(sub.numbers, -1)
		}
		p.Expect("}")
		return sub
	}
	low := s.bound(p, class)
	p.Next()
	high := s.bound(p, class)
	p.Expect("}")
	s.algebra.Spend(max(0, high-low), p.Line)
	for n := low; n <= high; n++ {
		sub.colours, sub.numbers = append(sub.colours, prefix+strconv.Itoa(n)), append(sub.numbers, n)
	}
	return sub
}

func (s *scope) bound(p *formula.Parser, class string) int {
	if p.IsWord() {
		s.b.WarnOf("a colour class has the size that "+p.Text+" gives it now, and will not follow that parameter", class, p.Line)
	}
	v := p.Product()
	if !(v.Num >= 0 && v.Num < 1e9) {
		p.Fail("%s is no bound for a colour class", v.Text)
	}
	return int(v.Num)
}

func (s *scope) declareClass(name string, subclasses []subclass, line int) {
	var names []string
	for _, sub := range subclasses {
		names = append(names, sub.colours...)
	}
	sort := s.algebra.Enumeration(name, names, line)
	s.classes[name], s.sets[name] = sort, sort.Values
	at := 0
	for k, sub := range subclasses {
		members := sort.Values[at : at+len(sub.colours)]
		for i, v := range members {
			info := colourInfo{number: sub.numbers[i], subclass: k}
			if info.number < 0 {
				info.number = at + i
			}
			s.colours[sub.colours[i]], s.about[v.Text] = append(s.colours[sub.colours[i]], v), info
		}
		if at += len(members); sub.name != "" {
			s.sets[sub.name] = members
		}
	}
}

// colourTerm reads a variable or a colour, with its successors and predecessors. The sort is nil
// where it is not known beforehand.
func (s *scope) colourTerm(p *formula.Parser, sort *colour.Sort) formula.Value {
	defer p.Nest()()
	var v formula.Value
	switch {
	case p.Accept("!"):
		v = s.step(p, s.colourTerm(p, sort), 1)
	case p.Accept("^"):
		v = s.step(p, s.colourTerm(p, sort), -1)
	case p.Accept("@"):
		v = s.component(p)
	default:
		v = s.colourNamed(p, p.Word(), sort)
	}
	for p.Is("++", "--") {
		by := 1
		if p.Next().Text == "--" {
			by = -1
		}
		v = s.step(p, v, by)
	}
	return v
}

func (s *scope) step(p *formula.Parser, v formula.Value, by int) formula.Value {
	if len(v.Text) > 2000 {
		p.Fail("too many successors in a row")
	}
	return s.algebra.Step(s.algebra.SortOf(v), v, by)
}

func (s *scope) colourNamed(p *formula.Parser, name string, sort *colour.Sort) formula.Value {
	fits := func(v formula.Value) bool { return sort == nil || v.Class == sort.Name }
	v, declared := s.variables[name]
	if i := slices.IndexFunc(s.colours[name], fits); i >= 0 && !declared {
		return s.colours[name][i]
	}
	if !declared && s.old && sort != nil {
		key := [2]string{name, sort.Name}
		if _, known := s.inferred[key]; !known {
			s.inferred[key] = s.algebra.Variable(name, sort, p.Line)[0]
		}
		v, declared = s.inferred[key], true
		s.variables[name] = v
	}
	if !declared {
		p.Fail("there is no colour or variable %s", build.Show(name))
	}
	if !fits(v) {
		p.Fail("%s is not of the class %s", name, sort.Name)
	}
	return v
}

// component reads what follows @ in a filter: which part of the tuple is meant.
func (s *scope) component(p *formula.Parser) formula.Value {
	parts := s.filtered
	if class := s.classes[p.Text]; class != nil {
		p.Next()
		parts = slices.DeleteFunc(slices.Clone(parts), func(v formula.Value) bool { return v.Class != class.Name })
	}
	index := 0.0
	if p.Accept("[") {
		index = p.Sum().Num
		p.Expect("]")
	}
	if !(index >= 0 && index < float64(len(parts))) {
		p.Fail("@ refers to no part of a tuple")
	}
	return parts[int(index)]
}

func (s *scope) infoOf(v formula.Value, name string, field func(colourInfo) int) formula.Value {
	return s.algebra.Map(s.algebra.SortOf(v), name, "Int", v, func(c formula.Value) formula.Value {
		return formula.Number(float64(field(s.about[c.Text])))
	})
}

func (s *scope) subclassOf(v formula.Value) formula.Value {
	return s.infoOf(v, "subclass", func(c colourInfo) int { return c.subclass })
}

// enclosed reads the name of a function and its one colour.
func (s *scope) enclosed(p *formula.Parser, sort *colour.Sort) formula.Value {
	p.Next()
	p.Next()
	v := s.colourTerm(p, sort)
	if !p.Accept(")") {
		p.Expect("]")
	}
	return v
}

// colourOperand reads the operands of an expression that involve colours.
func (s *scope) colourOperand(p *formula.Parser) (formula.Value, bool) {
	_, isVariable := s.variables[p.Text]
	switch next := p.Peek().Text; {
	case p.Text == "CN" && next == "[":
		return s.infoOf(s.enclosed(p, nil), "number", func(c colourInfo) int { return c.number }), true
	case p.Text == "Card" && next == "[":
		p.Next()
		p.Next()
		var size formula.Value
		if p.Is("#") {
			size = p.Sum()
		} else {
			size = s.algebra.Size(s.multiset(p, nil), p.Line)
		}
		p.Expect("]")
		return size, true
	case p.Text == "d" && next == "(":
		return s.subclassTest(p), true
	case isVariable || s.colours[p.Text] != nil || p.Is("!", "^", "@"):
		return s.colourTerm(p, nil), true
	}
	return formula.Value{}, false
}

// subclassTest reads d(x) = Subclass, or d(x) = d(y).
func (s *scope) subclassTest(p *formula.Parser) formula.Value {
	v, op := s.enclosed(p, nil), p.Relation()
	if op != "==" && op != "!=" {
		p.Fail("expected = or <>, found %s", p.Token)
	}
	if p.Text == "d" && p.Peek().Text == "(" {
		return formula.Binary(op, s.subclassOf(v), s.subclassOf(s.enclosed(p, nil)))
	}
	among := s.among(p, v)
	if op == "!=" {
		return formula.Not(among)
	}
	return among
}

func (s *scope) among(p *formula.Parser, v formula.Value) formula.Value {
	if members := s.sets[p.Text]; members != nil {
		p.Next()
		return colour.Among(v, members)
	}
	set := s.colourSet(p, s.algebra.SortOf(v))
	return formula.Binary(">", s.algebra.Occurrences(colour.Token{v}, set, p.Line), formula.Number(0))
}

func (s *scope) colourComparison(p *formula.Parser, left formula.Value) formula.Value {
	if p.Accept("in") {
		return s.among(p, left)
	}
	if p.Is("!") && p.Peek().Text == "in" {
		p.Next()
		p.Next()
		return formula.Not(s.among(p, left))
	}
	op := p.Relation()
	if op == "" {
		p.Fail("expected a comparison after the colour %s, found %s", left.Text, p.Token)
	}
	return colour.Compare(op, left, s.colourTerm(p, s.algebra.SortOf(left)))
}
