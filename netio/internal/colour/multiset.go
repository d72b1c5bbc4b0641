package colour

import (
	"slices"
	"strings"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// Token is a term by its components. A plain token has none.
type Token []formula.Value

// Text writes the token.
func (t Token) Text() string {
	if len(t) == 1 {
		return t[0].Atom()
	}
	texts := make([]string, len(t))
	for i, v := range t {
		texts[i] = v.Text
	}
	return build.Call("", texts...)
}

// Equal returns the condition that two tokens are the same.
func Equal(a, b Token) formula.Value {
	if len(a) != len(b) {
		return formula.Truth(false)
	}
	for i := range a {
		if !a[i].Varies && !b[i].Varies && a[i].Class != "" && a[i].Num != b[i].Num {
			return formula.Truth(false)
		}
	}
	same := formula.Truth(true)
	for i := range a {
		if a[i].Text != b[i].Text {
			same = formula.Binary("and", same, formula.Binary("==", a[i], b[i]))
		}
	}
	return same
}

// Term is some copies of a token.
type Term struct {
	Count formula.Value
	Token Token
}

// Multiset is a sum of terms.
type Multiset []Term

// One returns the multiset of one token.
func One(token ...formula.Value) Multiset { return Multiset{{formula.Number(1), token}} }

// Each returns the multiset with one of each of some colours.
func (a *Algebra) Each(colours []formula.Value, line int) Multiset {
	a.Spend(len(colours), line)
	m := make(Multiset, len(colours))
	for i := range colours {
		m[i] = Term{formula.Number(1), colours[i : i+1 : i+1]}
	}
	return m
}

// All returns the multiset with one of each member of a sort.
func (a *Algebra) All(s *Sort, line int) Multiset {
	m := One()
	for _, part := range s.Components() {
		if part.Values == nil {
			build.Fail(line, "the sort %s is infinite, so no multiset holds all of it", part.Name)
		}
		m = a.Cross(m, a.Each(part.Values, line), line)
	}
	return m
}

// Cross returns the tuples that start in m and go on in n.
func (a *Algebra) Cross(m, n Multiset, line int) Multiset {
	a.Spend(len(m)*len(n), line)
	product := make(Multiset, 0, len(m)*len(n))
	for _, x := range m {
		for _, y := range n {
			a.Spend((len(x.Token)+len(y.Token))/4+len(x.Count.Text)/32+len(y.Count.Text)/32, line)
			product = append(product, Term{formula.Binary("*", x.Count, y.Count), slices.Concat(x.Token, y.Token)})
		}
	}
	return product
}

// Times returns count copies of m.
func (a *Algebra) Times(count formula.Value, m Multiset, line int) Multiset {
	return a.Cross(Multiset{{Count: count}}, m, line)
}

// Minus returns what is left of m without n. The net language has no such operator, so each term's
// count says whether n takes it.
func (a *Algebra) Minus(m, n Multiset, line int) Multiset {
	a.Spend(len(m)*(len(m)+len(n))/64, line)
	var rest Multiset
	for i, t := range m {
		earlier, taken := a.Occurrences(t.Token, m[:i], line), a.Occurrences(t.Token, n, line)
		if earlier.Text != "0" {
			taken = formula.Max(formula.Number(0), formula.Binary("-", taken, earlier))
		}
		switch {
		case taken.Text == "0":
		case t.Count.Text == "1" && len(n) == 1 && n[0].Count.Text == "1" && earlier.Text == "0":
			t.Count = formula.If(Equal(t.Token, n[0].Token), formula.Number(0), t.Count)
		default:
			t.Count = formula.Max(formula.Number(0), formula.Binary("-", t.Count, taken))
		}
		rest = append(rest, t)
	}
	return rest
}

// Occurrences returns how often a token is in m.
func (a *Algebra) Occurrences(token Token, m Multiset, line int) formula.Value {
	total := formula.Number(0)
	for _, t := range m {
		if same := Equal(token, t.Token); same.Text != "false" {
			total = formula.Binary("+", total, formula.If(same, t.Count, formula.Number(0)))
			a.Spend(len(total.Text)/32, line)
		}
	}
	return total
}

// Size returns the number of tokens in m.
func (a *Algebra) Size(m Multiset, line int) formula.Value {
	total := formula.Number(0)
	for _, t := range m {
		total = formula.Binary("+", total, t.Count)
		a.Spend(len(total.Text)/32, line)
	}
	return total
}

// Text writes m as an inscription for a place of sort s.
func (a *Algebra) Text(m Multiset, s *Sort, line int) string {
	var terms []string
	for _, t := range m {
		if len(t.Token) != len(s.Components()) {
			build.Fail(line, "a token has %d components where the sort %s has %d", len(t.Token), s.Name, len(s.Components()))
		}
		switch t.Count.Text {
		case "0":
			continue
		case "1":
			terms = append(terms, t.Token.Text())
		default:
			terms = append(terms, t.Count.Atom()+"'"+t.Token.Text())
		}
		a.Spend(len(terms[len(terms)-1])/64, line)
	}
	switch {
	case s == Dot:
		return a.Size(m, line).Text
	case terms == nil:
		return "none"
	}
	return strings.Join(terms, " ++ ")
}

// Mark gives a place of sort s its initial tokens.
func (a *Algebra) Mark(place *build.Node, m Multiset, s *Sort, line int) {
	place.Initial = a.Size(m, line).Num
	if text := a.Text(m, s, line); s == Dot {
		place.Mark(text)
	} else if s.isAll(m) {
		place.Set("tokens", "all")
	} else {
		place.SetUnless("tokens", text, "none")
	}
}

// Inhibitors splits the inscription of an inhibitor. Other tools inhibit when any one colour
// reaches its count, and we when all do, so each term needs an arc of its own.
func (a *Algebra) Inhibitors(arc *build.Arc, m Multiset, s *Sort, line int) {
	if s == Dot {
		return
	}
	var texts []string
	for _, t := range m {
		if t.Count.Text == "0" {
			continue
		}
		a.Spend(len(m)/64, line)
		t.Count = a.Occurrences(t.Token, m, line)
		if t.Count.Varies {
			// A count of 0 asks for nothing there, but would always inhibit here.
			t.Count = formula.If(formula.Binary(">", t.Count, formula.Number(0)), t.Count, formula.Number(1e12))
		}
		texts = append(texts, a.Text(Multiset{t}, s, line))
	}
	if len(texts) == 0 {
		arc.Kind, arc.Tokens = build.Read, "none"
		return
	}
	texts = slices.Compact(texts)
	arc.Tokens = texts[0]
	for _, text := range texts[1:] {
		a.b.Arc(build.Inhibitor, arc.Place, arc.Transition, text, line)
	}
}

// isAll reports whether m is one of each member of the sort, in order.
func (s *Sort) isAll(m Multiset) bool {
	size := 1
	for _, part := range slices.Backward(s.Components()) {
		if part.Values == nil || size*len(part.Values) > len(m) {
			return false
		}
		size *= len(part.Values)
	}
	for i, t := range m {
		for k, part := range slices.Backward(s.Components()) {
			if t.Count.Text != "1" || t.Token[k].Text != part.Values[i%len(part.Values)].Text {
				return false
			}
			i /= len(part.Values)
		}
	}
	return size == len(m) && size > 1
}
