// Package colour expresses the colour sets and multisets of symmetric nets as sorts and terms.
package colour

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// MaxTerms bounds the colours and multiset terms that one file may spell out.
const MaxTerms = 2_000_000

// Algebra declares the sorts of one net.
type Algebra struct {
	b       *build.Builder
	classes map[string]*Sort
	spent   int
}

// New returns an algebra that declares into b.
func New(b *build.Builder) *Algebra { return &Algebra{b: b, classes: map[string]*Sort{}} }

// Sort is a colour set.
type Sort struct {
	// Name is how the net language writes it.
	Name string
	// Values lists the members of a finite sort that is no product.
	Values []formula.Value
	// Parts are the components of a product, with nested products spread out.
	Parts []*Sort

	line int
	// operations holds the names of those that have been declared so far.
	operations map[string]string
}

// The built-in sorts.
var (
	Dot     = &Sort{Name: "Dot", Values: []formula.Value{{Text: "dot", Type: formula.Colour, Class: "Dot"}}}
	Bool    = &Sort{Name: "Bool", Values: []formula.Value{formula.Truth(false), formula.Truth(true)}}
	Integer = &Sort{Name: "Int"}
	String  = &Sort{Name: "String"}
)

// Spend counts terms against MaxTerms.
func (a *Algebra) Spend(terms, line int) {
	if a.spent += min(terms, MaxTerms+1); a.spent > MaxTerms {
		build.Fail(line, "the colours of this net spell out to more than %d terms", MaxTerms)
	}
}

func (a *Algebra) declare(name, text string, line int) *Sort {
	s := &Sort{Name: a.b.Symbol(name), line: line, operations: map[string]string{}}
	a.b.Declare(model.KindSort, s.Name, text, line)
	a.classes[s.Name] = s
	return s
}

// Enumeration declares a sort of named colours. Names that count up become a range.
func (a *Algebra) Enumeration(name string, colours []string, line int) *Sort {
	if len(colours) == 0 {
		build.Fail(line, "the colour set %s is empty", build.Show(name))
	}
	first, counts := int64(0), true
	for i, c := range colours {
		n, err := strconv.ParseInt(c, 10, 32)
		if i == 0 {
			first = n
		}
		counts = counts && err == nil && n == first+int64(i)
	}
	if counts {
		return a.Range(name, first, first+int64(len(colours))-1, line)
	}
	a.Spend(len(colours), line)
	s := &Sort{Name: a.b.Symbol(name), line: line, operations: map[string]string{}}
	names := make([]string, len(colours))
	for i, c := range colours {
		names[i] = a.b.Symbol(c)
		s.Values = append(s.Values, formula.Value{Text: names[i], Type: formula.Colour, Class: s.Name, Num: float64(i)})
	}
	a.b.Declare(model.KindSort, s.Name, strings.Join(names, " | "), line)
	a.classes[s.Name] = s
	return s
}

// Range declares a sort of whole numbers.
func (a *Algebra) Range(name string, low, high int64, line int) *Sort {
	if high < low {
		build.Fail(line, "the colour set %s is empty", build.Show(name))
	}
	a.Spend(int(min(high-low, MaxTerms)+1), line)
	s := a.declare(name, build.Int(low)+".."+build.Int(high), line)
	for n := low; n <= high; n++ {
		v := formula.Number(float64(n))
		v.Class = s.Name
		s.Values = append(s.Values, v)
	}
	return s
}

// Product returns the sort of tuples, and declares it if it has a name. Plain components carry
// nothing, and are left out.
func (a *Algebra) Product(name string, parts []*Sort, line int) *Sort {
	var flat []*Sort
	var names []string
	for _, part := range parts {
		a.Spend(100*len(part.Parts), line)
		for _, p := range part.Components() {
			flat, names = append(flat, p), append(names, p.Name)
		}
	}
	switch len(flat) {
	case 0:
		return Dot
	case 1:
		return flat[0]
	}
	s := &Sort{Name: build.Call("", names...)}
	if name != "" {
		s = a.declare(name, s.Name, line)
	}
	s.Parts = flat
	return s
}

// Components returns the sorts of the parts of a token: none for a plain one.
func (s *Sort) Components() []*Sort {
	switch {
	case s == Dot:
		return nil
	case s.Parts != nil:
		return s.Parts
	}
	return []*Sort{s}
}

// Variable declares a variable, or one for each component of a product.
func (a *Algebra) Variable(name string, s *Sort, line int) Token {
	var token Token
	for _, part := range s.Components() {
		v := formula.Value{Text: a.b.Symbol(name), Type: formula.Colour, Class: part.Name, Varies: true}
		if part == Integer {
			v.Type = formula.Int
		} else if len(part.Values) > 0 {
			v.Type = part.Values[0].Type
		}
		a.b.Declare(model.KindVar, v.Text, part.Name, line)
		token = append(token, v)
	}
	return token
}

// SortOf returns the declared sort of a colour, or nil.
func (a *Algebra) SortOf(v formula.Value) *Sort { return a.classes[v.Class] }

// Step returns the colour after v, or before it if by is -1. The last is followed by the first.
func (a *Algebra) Step(s *Sort, v formula.Value, by int) formula.Value {
	n := len(s.Values)
	after := func(v formula.Value) formula.Value { return s.Values[(int(v.Num-s.Values[0].Num)+by+n)%n] }
	if s.has(v) {
		return after(v)
	}
	if first := s.Values[0]; first.Type == formula.Int {
		offset := formula.Binary("+", formula.Binary("-", v, first), formula.Number(float64((by+n)%n)))
		v = formula.Binary("+", formula.Binary("mod", offset, formula.Number(float64(n))), first)
	} else if by > 0 {
		v = a.Map(s, "next", s.Name, v, after)
	} else {
		v = a.Map(s, "previous", s.Name, v, after)
	}
	v.Class = s.Name
	return v
}

func (s *Sort) has(v formula.Value) bool {
	i := v.Num - s.Values[0].Num
	return !v.Varies && i >= 0 && i < float64(len(s.Values)) && s.Values[int(math.Floor(i))].Text == v.Text
}

// Map applies a function on the members of a sort, which it declares by a table of equations.
func (a *Algebra) Map(s *Sort, name, result string, v formula.Value, f func(formula.Value) formula.Value) formula.Value {
	if s.has(v) {
		return f(v)
	}
	op, declared := s.operations[name]
	if !declared {
		a.Spend(len(s.Values), s.line)
		op = a.b.Symbol(name + "_" + s.Name)
		s.operations[name] = op
		a.b.Declare(model.KindOp, op, "("+s.Name+") : "+result, s.line)
		for _, c := range s.Values {
			a.b.Declare(model.KindEq, "", build.Call(op, c.Text)+" = "+f(c).Text, s.line)
		}
	}
	sample := f(s.Values[0])
	mapped := formula.Apply(op, sample.Type, sample.Num, v)
	mapped.Class = sample.Class
	return mapped
}

// Compare relates two colours, which are ordered as they are declared.
func Compare(op string, x, y formula.Value) formula.Value {
	switch op {
	case "==":
		return Equal(Token{x}, Token{y})
	case "!=":
		if same := Equal(Token{x}, Token{y}); !same.Varies {
			return formula.Not(same)
		}
	}
	return formula.Binary(op, x, y)
}

// Among returns the condition that a colour is one of some members of its sort.
func Among(v formula.Value, members []formula.Value) formula.Value {
	consecutive := slices.IsSortedFunc(members, func(x, y formula.Value) int { return int(x.Num - y.Num) }) &&
		len(members) > 2 && int(members[len(members)-1].Num-members[0].Num) == len(members)-1
	if consecutive {
		return formula.Binary("and", Compare(">=", v, members[0]), Compare("<=", v, members[len(members)-1]))
	}
	among := formula.Truth(false)
	for _, m := range members {
		among = formula.Binary("or", among, Compare("==", v, m))
	}
	return among
}

// Assign makes s the sort of a place.
func (s *Sort) Assign(place *build.Node) { place.SetUnless("sort", s.Name, Dot.Name) }
