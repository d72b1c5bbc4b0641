package term

import "math"

// Summand is Count copies of Term. A multiset's if is folded into the counts.
type Summand struct {
	// Count has the sort Int. A constant one is positive.
	Count *Term
	// Term is nil in a multiset of the sort Dot, which has at most one summand.
	Term *Term
}

// MaxCount is the largest multiplicity.
const MaxCount = int64(1e18)

var zero, one = Constant(Int(0), IntSort), Constant(Int(1), IntSort)

// Multiset type-checks a multiset of terms, or of patterns.
func (s *Signature) Multiset(x *Syntax, sort *Sort, patterns bool, scope Scope) (summands []Summand, fault *Fault) {
	defer catch(&fault)
	m := multisetChecker{checker: &checker{Signature: s, scope: scope}, sort: sort, patterns: patterns}
	m.add(x, func(count *Term) *Term { return count })
	if sort.Kind == KindDot {
		return m.total(m.summands), nil
	}
	return m.summands, nil
}

// Sum adds multisets of the sort Dot.
func (s *Signature) Sum(summands []Summand) (sum []Summand, fault *Fault) {
	defer catch(&fault)
	return (&checker{Signature: s}).total(summands), nil
}

func (c *checker) total(summands []Summand) []Summand {
	if len(summands) <= 1 {
		return summands
	}
	half := len(summands) / 2
	a, b := c.total(summands[:half])[0].Count, c.total(summands[half:])[0].Count
	return []Summand{{Count: bounded(sound(c.node(&Term{Op: "+", Sort: IntSort, At: a.At}, a, b)))}}
}

func bounded(count *Term) *Term {
	if n := count.Value.Int(); count.IsConst() && n < 0 {
		panic(Faultf(count.At, "a number of tokens cannot be negative, and this is %d", n))
	} else if count.IsConst() && n > MaxCount {
		panic(Faultf(count.At, "%d tokens are more than the limit of 1e18", n))
	}
	return count
}

// Whole returns a Real constant that is a whole number, such as 1e6, as an Int, and any other term
// as it is.
func Whole(t *Term) *Term {
	if r := t.Value.Real(); t.IsConst() && t.Sort.Kind == KindReal && r == math.Trunc(r) && math.Abs(r) < 1<<63 {
		return &Term{Op: OpConst, Sort: IntSort, Value: Int(int64(r)), At: t.At}
	}
	return t
}

type multisetChecker struct {
	*checker
	sort     *Sort
	patterns bool
	summands []Summand
}

// add appends the summands of x. scale applies the multiplicities and conditions around x.
func (m *multisetChecker) add(x *Syntax, scale func(count *Term) *Term) {
	switch {
	case x.Is("none"):
	case x.Is("++"):
		for _, arg := range x.Args {
			m.add(arg, scale)
		}
	case x.Is("'"):
		times := m.multiplicity(Whole(m.noWildcard(m.infer(x.Args[0], IntSort))))
		m.add(x.Args[1], func(count *Term) *Term {
			if count == one {
				return scale(times)
			}
			return scale(m.node(&Term{Op: "*", Sort: IntSort, At: x.At}, times, count))
		})
	case x.Is("if") && m.needsSummands(x):
		condition := m.noWildcard(m.check(x.Args[0], BoolSort))
		branch := func(yes, no *Term) *Term {
			return scale(m.node(&Term{Op: "if", Sort: IntSort, At: x.At}, condition, yes, no))
		}
		m.add(x.Args[1], func(count *Term) *Term { return branch(count, zero) })
		m.add(x.Args[2], func(count *Term) *Term { return branch(zero, count) })
	case m.sort.Kind == KindDot:
		m.append(scale(m.dots(x)), nil)
	default:
		t := m.check(x, m.sort)
		if !m.patterns {
			m.noWildcard(t)
		}
		m.append(scale(one), t)
	}
}

// needsSummands is false for an if between single values that bind nothing, which is best kept as
// one term.
func (m *multisetChecker) needsSummands(x *Syntax) bool {
	switch {
	case x.Is("if"):
		return m.needsSummands(x.Args[1]) || m.needsSummands(x.Args[2])
	case x.Is("none") || x.Is("++") || x.Is("'") || x.Is("_"):
		return true
	case m.sort.Kind == KindDot:
		return x.Form == FormReal || x.isName()
	}
	return m.patterns && (x.isName() || x.Is("::") || len(x.Args) > 0 && x.Form != FormOperator)
}

func (m *multisetChecker) multiplicity(t *Term) *Term {
	if t.Sort.Kind != KindInt {
		panic(mismatch(t, "a whole number of tokens"))
	}
	return t
}

// dots reads a number of plain tokens, or one of them.
func (m *multisetChecker) dots(x *Syntax) *Term {
	if x.Is("_") && m.patterns {
		return one
	}
	t := Whole(m.noWildcard(m.infer(x, DotSort)))
	switch {
	case t.Sort.Kind == KindDot:
		return one
	case !t.Sort.numeric():
		fault := mismatch(t, "a number of plain tokens")
		fault.Message += "; give the place a sort if it holds terms"
		panic(fault)
	}
	return m.multiplicity(t)
}

func (m *multisetChecker) append(count, t *Term) {
	if count = bounded(sound(count)); count.IsConst() && count.Value.Int() == 0 {
		return
	}
	if count.IsConst() && t != nil {
		sound(t)
	}
	m.summands = append(m.summands, Summand{count, t})
}

// Count compiles a multiplicity that is not constant.
func (f *Frame) Count(t *Term) Expr {
	x := f.Expr(t)
	return func(e *Env) Value {
		v := x(e)
		if v.bits < 0 {
			fail("a number of tokens cannot be negative, and this is %d", v.bits)
		} else if v.bits > MaxCount {
			fail("%d tokens are more than the limit of 1e18", v.bits)
		}
		return v
	}
}
