package term

import "slices"

func (c *checker) operator(x *Syntax, hint *Sort) *Term {
	t := &Term{Op: Op(x.Text), Sort: BoolSort, At: x.At}
	var args []*Term
	switch x.Text {
	case "and", "or", "not":
		args = c.each(x.Args, BoolSort)
	case "div", "mod":
		args, t.Sort = c.each(x.Args, IntSort), IntSort
	case "/":
		args, t.Sort = c.each(x.Args, RealSort), RealSort
	case "+", "-", "*", "neg":
		args, t.Sort = c.numbers(x.Args)
	case "==", "!=", "<", "<=", ">", ">=":
		args, _ = c.alike(x.Args, nil)
	case "if":
		condition := c.check(x.Args[0], BoolSort)
		args, t.Sort = c.alike(x.Args[1:], hint)
		args = append([]*Term{condition}, args...)
	case "::":
		args, t.Sort = c.cons(x, hint)
	case "++":
		panic(Faultf(x.At, "++ makes a multiset, and a single value is needed here; append(a, b) joins lists"))
	case "'":
		panic(Faultf(x.At, "' makes a multiset, and a single value is needed here"))
	default:
		panic(Faultf(x.At, "%s belongs in a sort, and a value is needed here", x.Text))
	}
	return c.node(t, args...)
}

func (c *checker) each(xs []*Syntax, want *Sort) []*Term {
	terms := make([]*Term, len(xs))
	for i, x := range xs {
		terms[i] = c.check(x, want)
	}
	return terms
}

// numbers makes all operands Real if one is.
func (c *checker) numbers(xs []*Syntax) ([]*Term, *Sort) {
	terms, sort := make([]*Term, len(xs)), IntSort
	for i, x := range xs {
		if terms[i] = c.noWildcard(c.infer(x, IntSort)); !terms[i].Sort.numeric() {
			fault := mismatch(terms[i], "a number")
			if x.Form == FormTuple {
				fault.Message += CommaAdvice(x.Args)
			}
			panic(fault)
		}
		if terms[i].Sort.Kind == KindReal {
			sort = RealSort
		}
	}
	for i, t := range terms {
		terms[i] = c.coerce(t, sort)
	}
	return terms, sort
}

func (c *checker) aList(x *Syntax, hint *Sort) *Term {
	t := c.infer(x, hint)
	if t.Sort.Kind != KindList {
		panic(mismatch(t, "a list"))
	}
	return t
}

func (c *checker) cons(x *Syntax, hint *Sort) ([]*Term, *Sort) {
	if knownList(hint) {
		return []*Term{c.check(x.Args[0], hint.Args[0]), c.check(x.Args[1], hint)}, hint
	}
	rest := c.aList(x.Args[1], nil)
	element := rest.Sort.Args[0].widened()
	first := c.check(x.Args[0], element)
	return []*Term{first, rest}, compound(KindList, x.At, union(element, first.Sort))
}

// builtins gives the number of arguments of each built-in function.
var builtins = map[string]int{
	"head": 1, "tail": 1, "length": 1, "append": 2, "min": 2, "max": 2, "abs": 1,
	"floor": 1, "ceil": 1, "sqrt": 1, "pow": 2,
}

func (c *checker) builtin(x *Syntax, hint *Sort) *Term {
	if len(x.Args) > 2 && len(x.Args) < maxNesting && (x.Text == "min" || x.Text == "max") {
		rest := *x
		rest.Args = x.Args[1:]
		x = &Syntax{Form: FormCall, Text: x.Text, At: x.At, Args: []*Syntax{x.Args[0], &rest}}
	}
	must(x, Arity(x, builtins[x.Text]))
	t := &Term{Op: Op(x.Text), At: x.At}
	var args []*Term
	switch x.Text {
	case "head":
		args = []*Term{c.aList(x.Args[0], nil)}
		if t.Sort = args[0].Sort.Args[0]; t.Sort.Kind == kindUnknown {
			t.Sort = hint
		}
	case "tail":
		args = []*Term{c.aList(x.Args[0], nil)}
		t.Sort = args[0].Sort
	case "length":
		args, t.Sort = []*Term{c.aList(x.Args[0], nil)}, IntSort
	case "append":
		args, t.Sort = c.alike(x.Args, hint)
		if i := slices.IndexFunc(args, func(arg *Term) bool { return arg.Sort.Kind != KindList }); i >= 0 {
			panic(mismatch(args[i], "a list"))
		}
	case "floor", "ceil":
		if args, t.Sort = c.numbers(x.Args); t.Sort == IntSort {
			return args[0]
		}
		t.Sort = IntSort
	case "sqrt":
		args, t.Sort = c.each(x.Args, RealSort), RealSort
	default:
		args, t.Sort = c.numbers(x.Args)
	}
	return c.node(t, args...)
}
