package term

import (
	"maps"
	"slices"
	"strconv"

	"tokenwarp/internal/lex"
)

// Scope gives the names that depend on where an expression stands. A nil Scope has none.
type Scope interface {
	// Local returns the constant that a module's parameter or an array's index stands for, or nil.
	Local(name string) (*Term, *Fault)
	// Place returns the number of the place that a #P counts.
	Place(path string) (int32, *Fault)
}

// checker panics with a *Fault.
type checker struct {
	*Signature
	scope Scope
	// equation is true within one, where ops cannot be called yet.
	equation bool
}

// Check type-checks an expression. want may be nil.
func (s *Signature) Check(x *Syntax, want *Sort, scope Scope) (t *Term, fault *Fault) {
	defer catch(&fault)
	c := &checker{Signature: s, scope: scope}
	return sound(c.noWildcard(c.check(x, want))), nil
}

// Evaluate is Check for an expression that must be a constant.
func (s *Signature) Evaluate(x *Syntax, want *Sort, scope Scope) (t *Term, fault *Fault) {
	defer catch(&fault)
	return (&checker{Signature: s, scope: scope}).constant(x, want), nil
}

func sound(t *Term) *Term {
	if t.fault != nil {
		panic(t.fault)
	}
	return t
}

func (c *checker) constant(x *Syntax, want *Sort) *Term {
	t := c.noWildcard(c.check(x, want))
	if fault := NotConstant(t); fault != nil {
		panic(fault)
	}
	return t
}

// NotConstant says why a term is no constant, or returns nil if it is one.
func NotConstant(t *Term) *Fault {
	for part := range t.All {
		switch part.Op {
		case OpVar:
			return Faultf(part.At, "the variable %s has no value here; use a param", lex.Quote(part.Var.Name))
		case OpCount:
			return Faultf(part.At, "this must be a constant, so it cannot count a place")
		}
	}
	if t == nil {
		return nil
	}
	return t.fault
}

func (c *checker) noWildcard(t *Term) *Term {
	if t.wildcard != nil {
		panic(Faultf(t.wildcard.At, "_ stands only in a pattern: in ic, in dt, or on the left of an equation"))
	}
	return t
}

func (c *checker) check(x *Syntax, want *Sort) *Term {
	t := c.infer(x, want)
	if want != nil && want.numeric() && x.Form == FormTuple && CommaAdvice(x.Args) != "" {
		panic(Faultf(x.At, "expected %s, found a tuple%s", want, CommaAdvice(x.Args)))
	}
	return c.coerce(t, want)
}

func (c *checker) coerce(t *Term, want *Sort) *Term {
	switch {
	case want == nil:
	case want.Kind == KindReal && t.Sort.Kind == KindInt:
		return c.node(&Term{Op: OpReal, Sort: RealSort, At: t.At}, t)
	case !fits(t.Sort, want):
		panic(mismatch(t, "the sort "+lex.Brief(want.String())))
	case within(t.Sort, want) != nil:
		return c.node(&Term{Op: OpWithin, Sort: want, At: t.At}, t)
	}
	return t
}

func mismatch(t *Term, wanted string) *Fault {
	found := "this"
	switch t.Op {
	case OpConst:
		found = t.Value.Brief()
	case OpVar:
		found = lex.Quote(t.Var.Name)
	}
	found += " has the sort " + lex.Brief(t.Sort.String())
	if t.Op == "/" {
		found += " (/ always gives a Real; div divides whole numbers)"
	}
	return Faultf(t.At, "expected %s, but %s", wanted, found)
}

// node finishes a term, and works it out now if it can.
func (c *checker) node(t *Term, args ...*Term) *Term {
	t.Args = args
	lazy, known := t.Op == "if" || t.Op == "and" || t.Op == "or", true
	for i, arg := range args {
		if !t.structural() {
			c.noWildcard(arg)
		} else if t.wildcard == nil {
			t.wildcard = arg.wildcard
		}
		if t.fault == nil && (i == 0 || !lazy) {
			t.fault = arg.fault
		}
		known = known && arg.IsConst()
	}
	switch {
	case lazy && args[0].IsConst():
		return decided(t)
	case !known || c.equation && t.Op == OpApply && t.Func.rewrites():
		return t
	}
	return c.fold(t)
}

// decided returns the operand that a constant condition selects.
func decided(t *Term) *Term {
	switch yes := t.Args[0].Value.Bool(); {
	case t.Op == "if" && !yes:
		return t.Args[2]
	case t.Op == "and" && !yes || t.Op == "or" && yes:
		return t.Args[0]
	}
	return t.Args[1]
}

// maxRunaways bounds the time lost to equations that never end.
const maxRunaways = 2

func (c *checker) fold(t *Term) *Term {
	if c.runaways >= maxRunaways && t.Op == OpApply && t.Func.rewrites() {
		panic(&Fault{})
	}
	v, err := Try(new(Frame).Expr(t), &c.env)
	switch {
	case err == nil:
		return &Term{Op: OpConst, Sort: t.Sort, Value: v, At: t.At}
	case err.runaway:
		c.runaways++
		panic(&Fault{t.At, err.Message})
	}
	// It may stand in a branch that is never taken.
	t.fault = &Fault{t.At, err.Message}
	return t
}

func literal(x *Syntax, v Value, sort *Sort) *Term {
	return &Term{Op: OpConst, Sort: sort, Value: v, At: x.At}
}

// infer finds the sort of x. hint, which may be nil, settles what x alone leaves open.
func (c *checker) infer(x *Syntax, hint *Sort) *Term {
	if hint == nil {
		hint = unknownSort
	}
	switch x.Form {
	case FormInt, FormReal:
		return number(x, hint)
	case FormName, FormQuoted:
		return c.name(x, hint)
	case FormCall:
		return c.call(x, hint)
	case FormCount:
		return c.count(x)
	case FormTuple:
		return c.tuple(x, hint)
	case FormList:
		return c.list(x, hint)
	case FormOperator:
		return c.operator(x, hint)
	}
	switch x.Text {
	case "true", "false":
		return literal(x, Bool(x.Text == "true"), BoolSort)
	case "_":
		t := &Term{Op: OpWildcard, Sort: hint, At: x.At}
		t.wildcard = t
		return t
	case "inf":
		panic(Faultf(x.At, "inf stands only for servers or a capacity"))
	case "all":
		panic(Faultf(x.At, "all stands only alone, as a dt or as the tokens of a place"))
	}
	panic(Faultf(x.At, "none is a multiset, and a single value is needed here"))
}

func number(x *Syntax, hint *Sort) *Term {
	if x.Form == FormInt {
		n, err := strconv.ParseInt(x.Text, 10, 64)
		if err == nil {
			return literal(x, Int(n), IntSort)
		}
		if hint.Kind != KindReal {
			panic(Faultf(x.At, "%s is too large for an Int, which has 64 bits", lex.Brief(x.Text)))
		}
	}
	r, err := strconv.ParseFloat(x.Text, 64)
	if err != nil {
		panic(Faultf(x.At, "%s is too large for a Real", lex.Brief(x.Text)))
	}
	return literal(x, Real(r), RealSort)
}

func (c *checker) count(x *Syntax) *Term {
	if c.scope == nil {
		panic(Faultf(x.At, "a place cannot be counted here; pass #P from an arc, a tc or a delay"))
	}
	place, fault := c.scope.Place(x.Text)
	if fault != nil {
		panic(&Fault{x.At + 1, fault.Message})
	}
	return &Term{Op: OpCount, Sort: IntSort, Place: place, At: x.At}
}

func (c *checker) name(x *Syntax, hint *Sort) *Term {
	if x.Form == FormName {
		if t := c.lookUp(x, hint); t != nil {
			return t
		}
		panic(c.unknown(x))
	}
	// Quotes make a String, unless a name needs them or no String would do.
	wantsOther := hint.Kind != KindString && hint.Kind != kindUnknown
	if wantsOther || lex.Quote(x.Text) != x.Text {
		if t := c.lookUp(x, hint); t != nil && (hint.Kind != KindString || t.Sort.Kind == KindString) {
			return t
		}
	}
	return literal(x, Text(x.Text), StringSort)
}

func (c *checker) lookUp(x *Syntax, hint *Sort) *Term {
	if c.scope != nil {
		if t, fault := c.scope.Local(x.Text); fault != nil {
			panic(&Fault{x.At, fault.Message})
		} else if t != nil {
			return literal(x, t.Value, t.Sort)
		}
	}
	switch s := c.symbols[x.Text]; {
	case s == nil && x.Text == "dot":
		return literal(x, Dot, DotSort)
	case s == nil:
		return nil
	case s.param != nil:
		c.need(&s.param.definition, x)
		return literal(x, s.param.Value.Value, s.param.Value.Sort)
	case s.v != nil:
		c.need(&s.v.definition, x)
		return &Term{Op: OpVar, Sort: s.v.Sort, Var: s.v, At: x.At}
	}
	return c.call(x, hint)
}

func (s *Signature) names() []string {
	return slices.AppendSeq(slices.AppendSeq([]string{"true", "false", "none"}, maps.Keys(s.symbols)), maps.Keys(builtins))
}

func (c *checker) unknown(x *Syntax) *Fault {
	name, advice := lex.Quote(lex.Brief(x.Text)), c.suggest(x.Text, c.names)
	if c.scope != nil && x.Form != FormCall {
		if _, fault := c.scope.Place(x.Text); fault == nil {
			return Faultf(x.At, "%s is a place; write #%s for the number of its tokens", name, name)
		}
	}
	switch {
	case x.Form == FormCall && slices.Contains(Distributions, x.Text):
		return Faultf(x.At, "%s is a distribution, so it must be the whole of a delay", name)
	case x.Form == FormCall && advice == "":
		return Faultf(x.At, "unknown op or constructor %s%s", name, lex.Suggest(x.Text, Distributions))
	case advice == "":
		advice = "; declare it as a var or a param"
	}
	return Faultf(x.At, "unknown name %s%s", name, advice)
}

// Distributions are the names of the laws of a delay.
var Distributions = []string{"exp", "uniform", "geometric", "erlang", "normal", "lognormal", "weibull", "triangular"}

// Declares reports whether a name is that of a param, variable, op or constructor.
func (s *Signature) Declares(name string) bool { return s.symbols[name] != nil }

// IsFunc reports whether a name is that of an op or constructor.
func (s *Signature) IsFunc(name string) bool { return s.Declares(name) && s.symbols[name].funcs != nil }

func (c *checker) call(x *Syntax, hint *Sort) *Term {
	s := c.symbols[x.Text]
	switch {
	case s != nil && s.funcs != nil:
	case builtins[x.Text] != 0:
		return c.builtin(x, hint)
	case s != nil && !slices.Contains(Distributions, x.Text):
		panic(Faultf(x.At, "%s is %s, so it takes no arguments", lex.Quote(x.Text), s.what))
	default:
		panic(c.unknown(x))
	}
	f := s.funcs[0]
	if len(s.funcs) > 1 {
		i := slices.IndexFunc(s.funcs, func(f *Func) bool { return f.Result == hint })
		if i < 0 && hint.Kind == kindUnknown {
			panic(Faultf(x.At, "%s is a constructor of both %s and %s, and nothing here says which", lex.Quote(x.Text), f.Result, s.funcs[1].Result))
		}
		f = s.funcs[max(i, 0)]
	}
	c.need(&f.profile, x)
	if f.rewrites() && (f.body.state != underway || !c.equation) {
		c.need(&f.body, x)
	}
	if !f.Constructor && len(f.written) == 0 {
		panic(Faultf(x.At, "the op %s has no equation", lex.Quote(f.Name)))
	}
	return c.node(&Term{Op: OpApply, Sort: f.Result, Func: f, At: x.At}, c.arguments(f, x)...)
}

// Arity returns a fault unless a call has that many arguments.
func Arity(x *Syntax, want int) *Fault {
	if len(x.Args) == want {
		return nil
	}
	advice, plural := "", "s"
	if len(x.Args) > want {
		advice = CommaAdvice(x.Args)
	}
	if want == 1 {
		plural = ""
	}
	return Faultf(x.At, "%s takes %d argument%s, not %d%s", lex.Quote(x.Text), want, plural, len(x.Args), advice)
}

func (c *checker) arguments(f *Func, x *Syntax) []*Term {
	must(x, Arity(x, len(f.Args)))
	args := make([]*Term, len(x.Args))
	for i, arg := range x.Args {
		args[i] = c.check(arg, f.Args[i])
	}
	return args
}

func (c *checker) tuple(x *Syntax, hint *Sort) *Term {
	args, sorts := make([]*Term, len(x.Args)), make([]*Sort, len(x.Args))
	for i, arg := range x.Args {
		var want *Sort
		if hint.Kind == KindTuple && len(hint.Args) == len(args) {
			want = hint.Args[i]
		}
		args[i] = c.check(arg, want)
		sorts[i] = args[i].Sort
	}
	return c.node(&Term{Op: OpTuple, Sort: compound(KindTuple, x.At, sorts...), At: x.At}, args...)
}

func knownList(hint *Sort) bool { return hint.Kind == KindList && hint.Args[0].Kind != kindUnknown }

func (c *checker) list(x *Syntax, hint *Sort) *Term {
	if knownList(hint) {
		args := make([]*Term, len(x.Args))
		for i, arg := range x.Args {
			args[i] = c.check(arg, hint.Args[0])
		}
		return c.node(&Term{Op: OpList, Sort: hint, At: x.At}, args...)
	}
	args, element := c.alike(x.Args, nil)
	return c.node(&Term{Op: OpList, Sort: compound(KindList, x.At, element), At: x.At}, args...)
}

// alike checks expressions that must have one sort, and returns that too.
func (c *checker) alike(xs []*Syntax, hint *Sort) ([]*Term, *Sort) {
	terms, sort := make([]*Term, len(xs)), unknownSort
	first := max(slices.IndexFunc(xs, c.tellsSort), 0)
	for n := range xs {
		i := (first + n) % len(xs)
		t := c.infer(xs[i], hint)
		switch terms[i] = t; {
		case fits(sort, t.Sort):
			sort = union(sort, t.Sort)
		case sort.numeric() && t.Sort.numeric():
			sort = RealSort
		default:
			panic(mismatch(t, "the sort "+lex.Brief(sort.String())))
		}
		if hint == nil || hint.Kind == kindUnknown {
			hint = sort.widened()
		}
	}
	for i, t := range terms {
		terms[i] = c.coerce(t, sort)
	}
	return terms, sort
}

// tellsSort reports whether x needs no hint.
func (c *checker) tellsSort(x *Syntax) bool {
	s := c.symbols[x.Text]
	return (x.Form != FormQuoted || s != nil && lex.Quote(x.Text) != x.Text) && x.Form != FormList && x.Form != FormTuple && (s == nil || len(s.funcs) < 2)
}
