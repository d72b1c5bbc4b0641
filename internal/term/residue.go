package term

import (
	"strings"

	"tokenwarp/internal/lex"
)

// Substitute gives variables their values, and works out what then is constant.
func (s *Signature) Substitute(t *Term, values map[*Var]Value) (residue *Term, fault *Fault) {
	defer catch(&fault)
	return sound((&checker{Signature: s}).substitute(t, values)), nil
}

func (c *checker) substitute(t *Term, values map[*Var]Value) *Term {
	if v, known := values[t.Var]; known {
		return Constant(v, t.Sort)
	}
	if len(t.Args) == 0 {
		return t
	}
	args := make([]*Term, len(t.Args))
	for i, arg := range t.Args {
		args[i] = c.substitute(arg, values)
	}
	return c.node(&Term{Op: t.Op, Sort: t.Sort, Func: t.Func, At: t.At}, args...)
}

// Text returns the term as source text that can stand as an operand. place names those counted.
func (t *Term) Text(place func(int32) string) string {
	var b strings.Builder
	t.write(&b, place)
	return b.String()
}

func (t *Term) write(b *strings.Builder, place func(int32) string) {
	list := func(open, separator, closing string) {
		b.WriteString(open)
		for i, arg := range t.Args {
			if i > 0 {
				b.WriteString(separator)
			}
			arg.write(b, place)
		}
		b.WriteString(closing)
	}
	switch op := string(t.Op); t.Op {
	case OpConst:
		b.WriteString(t.Value.String())
	case OpVar:
		b.WriteString(lex.Quote(t.Var.Name))
	case OpWildcard:
		b.WriteString("_")
	case OpCount:
		b.WriteString("#" + lex.QuotePath(place(t.Place)))
	case OpApply:
		list(lex.Quote(t.Func.Name)+"(", ", ", ")")
	case OpTuple:
		list("(", ", ", ")")
	case OpList:
		list("[", ", ", "]")
	case OpReal, OpWithin:
		list("", "", "")
	case "neg":
		list("(- ", "", ")")
	case "not":
		list("(not ", "", ")")
	case "if":
		for i, word := range []string{"(if ", " then ", " else "} {
			b.WriteString(word)
			t.Args[i].write(b, place)
		}
		b.WriteString(")")
	default:
		if builtins[op] > 0 {
			list(op+"(", ", ", ")")
		} else {
			list("(", " "+op+" ", ")")
		}
	}
}
