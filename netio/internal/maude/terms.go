package maude

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/term"
	"tokenwarp/netio/internal/build"
)

func (m *module) apply(f *term.Func, args []string) string {
	if len(args) == 0 {
		return m.function(f)
	}
	return build.Call(m.function(f), args...)
}

func (m *module) value(v term.Value, s *term.Sort) string {
	each := func(sorts []*term.Sort) []string {
		texts := make([]string, len(sorts))
		for i, arg := range v.Args() {
			texts[i] = m.value(arg, sorts[i])
		}
		return texts
	}
	switch name := m.sort(s); v.Kind() {
	case term.KindReal:
		mantissa, exponent, scientific := strings.Cut(strconv.FormatFloat(v.Real(), 'g', -1, 64), "e")
		if !strings.Contains(mantissa, ".") {
			mantissa += ".0"
		}
		if scientific {
			return mantissa + "e" + exponent
		}
		return mantissa
	case term.KindString:
		return quote(v.Name())
	case term.KindTuple:
		return "{" + strings.Join(each(s.Args), ", ") + "}"
	case term.KindList:
		var elements []string
		for ; len(v.Args()) > 0; v = v.Args()[1] {
			elements = append(elements, m.value(v.Args()[0], s.Args[0]))
		}
		return cons(elements, m.nilOf(name))
	case term.KindData:
		f := s.Constructors[slices.IndexFunc(s.Constructors, func(f *term.Func) bool { return f.Name == v.Name() })]
		return m.apply(f, each(f.Args))
	}
	return v.String()
}

func cons(elements []string, rest string) string {
	var text strings.Builder
	for _, e := range elements {
		text.WriteString("(" + e + " :: ")
	}
	return text.String() + rest + strings.Repeat(")", len(elements))
}

func quote(s string) string {
	text := []byte{'"'}
	for _, c := range []byte(s) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' || c == '$' {
			text = fmt.Appendf(text, `\%03o`, c)
		} else {
			text = append(text, c)
		}
	}
	return string(text) + `"`
}

// vague reports whether a sort has a part that is left open, as that of [] has.
func vague(s *term.Sort) bool { return s.Kind > term.KindData || slices.ContainsFunc(s.Args, vague) }

// settled returns the first of some sorts that is not vague.
func settled(sorts ...*term.Sort) *term.Sort {
	return sorts[max(0, slices.IndexFunc(sorts, func(s *term.Sort) bool { return !vague(s) }))]
}

// argumentSorts gives the sorts at which the arguments of a term of sort want are written.
func argumentSorts(t *term.Term, want *term.Sort) []*term.Sort {
	sorts := make([]*term.Sort, len(t.Args))
	for i, arg := range t.Args {
		switch sorts[i] = arg.Sort; t.Op {
		case term.OpApply:
			sorts[i] = t.Func.Args[i]
		case term.OpTuple:
			sorts[i] = want.Args[i]
		case term.OpList:
			sorts[i] = want.Args[0]
		case "::":
			sorts[i] = []*term.Sort{want.Args[0], want}[i]
		case "append", "tail", term.OpWithin:
			sorts[i] = want
		case "if":
			sorts[i] = []*term.Sort{term.BoolSort, want, want}[i]
		case "==", "!=", "<", "<=", ">", ">=":
			sorts[i] = settled(t.Args[0].Sort, t.Args[1].Sort)
		}
	}
	return sorts
}

var spelling = map[term.Op]string{"!=": "=/=", "and": "and-then", "or": "or-else", "pow": "^"}

// expression writes a term of sort want, in brackets unless it needs none.
func (s *scope) expression(t *term.Term, want *term.Sort) string {
	switch t.Op {
	case term.OpConst:
		return s.value(t.Value, want)
	case term.OpVar:
		return s.named(t.Var)
	case term.OpCount:
		return s.size(t.Place)
	}
	sorts, args := argumentSorts(t, want), make([]string, len(t.Args))
	for i, arg := range t.Args {
		args[i] = s.expression(arg, sorts[i])
	}
	return s.combine(t, want, sorts, args)
}

func (m *module) combine(t *term.Term, want *term.Sort, sorts []*term.Sort, args []string) string {
	m.sort(want)
	op := string(t.Op)
	switch t.Op {
	case term.OpWithin:
		return args[0]
	case term.OpApply:
		return m.apply(t.Func, args)
	case term.OpTuple:
		return "{" + strings.Join(args, ", ") + "}"
	case term.OpList:
		return cons(args, m.nilOf(m.sort(want)))
	case term.OpReal:
		return build.Call("float", args...)
	case "if":
		return fmt.Sprintf("(if %s then %s else %s fi)", args[0], args[1], args[2])
	case "not":
		return "(not " + args[0] + ")"
	case "neg":
		return "(- " + args[0] + ")"
	case "floor":
		return "floor(rat(" + args[0] + "))"
	case "ceil":
		return "ceiling(rat(" + args[0] + "))"
	case "head", "tail", "length", "append", "min", "max", "abs", "sqrt":
		return build.Call(op, args...)
	case "div", "mod":
		m.once("division", "", func(string) { m.data.WriteString(divisionText) })
	case "<", "<=", ">", ">=":
		if kind := sorts[0].Kind; kind != term.KindInt && kind != term.KindReal {
			m.order(sorts[0])
			args = []string{build.Call("compare", args...), "0"}
		}
	}
	if spelt := spelling[t.Op]; spelt != "" {
		op = spelt
	}
	return "(" + args[0] + " " + op + " " + args[1] + ")"
}

func (m *module) named(v *term.Var) string {
	if m.vars[v] == "" {
		m.vars[v] = m.name(v.Name)
		m.declare(m.vars[v], m.sort(v.Sort))
	}
	return m.vars[v]
}

// function returns the name of an op or constructor, declaring it with its equations if need be.
func (m *module) function(f *term.Func) string {
	if m.funcs[f] != "" {
		return m.funcs[f]
	}
	name, attributes := m.name(f.Name), ""
	if m.funcs[f] = name; f.Constructor {
		attributes = " [ctor]"
	}
	line(&m.data, "op %s : %s-> %s%s", name, strings.Join(append(m.sortList(f.Args), ""), " "), m.sort(f.Result), attributes)
	for k, eq := range f.Equations {
		s, args := m.leftSide(f, eq)
		// Maude tries equations in any order, so each rules out the earlier ones that overlap it.
		for j, earlier := range f.Equations[:k] {
			if !apart(earlier.Left, eq.Left) {
				s.conditions = slices.Insert(s.conditions, 0, "not "+call(m.applies(f, j), args))
			}
		}
		s.statement(&m.data, "eq", m.apply(f, args)+" = "+s.expression(eq.Right, f.Result))
	}
	return name
}

func call(name string, args []string) string {
	if len(args) == 0 {
		return name
	}
	return build.Call(name, args...)
}

// leftSide writes the patterns of an equation, and gathers the conditions under which it applies.
func (m *module) leftSide(f *term.Func, eq term.Equation) (*scope, []string) {
	s := m.newScope()
	s.literal = true
	args := make([]string, len(eq.Left))
	for i, left := range eq.Left {
		args[i] = s.pattern(left, f.Args[i])
	}
	s.testDeferred()
	if eq.When != nil {
		s.require(s.expression(eq.When, term.BoolSort))
	}
	return s, args
}

// applies returns the predicate that says whether an equation applies to some arguments.
func (m *module) applies(f *term.Func, k int) string {
	wanted := fmt.Sprintf("%s case %d", m.funcs[f], k+1)
	return m.once(wanted, wanted, func(name string) {
		s, args := m.leftSide(f, f.Equations[k])
		line(&m.data, "op %s : %s-> Bool", name, strings.Join(append(m.sortList(f.Args), ""), " "))
		s.statement(&m.data, "eq", call(name, args)+" = true")
		line(&m.data, "eq %s = false [owise]", call(name, m.spares(f.Args, 0)))
	})
}

// apart reports whether two lists of patterns plainly match no arguments in common.
func apart(a, b []*term.Term) bool {
	for i, x := range a {
		y := b[i]
		constructed := x.Op == term.OpApply && y.Op == term.OpApply && x.Func.Constructor && y.Func.Constructor
		if x.IsConst() && y.IsConst() && !x.Value.Equal(y.Value) || constructed && (x.Func != y.Func || apart(x.Args, y.Args)) {
			return true
		}
	}
	return false
}
