package term

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
)

// Kind tells sorts apart.
type Kind uint8

// The kinds of sort.
const (
	KindInt Kind = iota // ranges too
	KindDot
	KindBool
	KindReal
	KindString
	KindTuple
	KindList
	KindData    // made by constructors
	kindUnknown // of the elements of []
)

// Sort is a set of terms.
type Sort struct {
	Kind Kind
	// Name is empty for a tuple, list or range that no declaration names.
	Name string
	// Low and High bound a KindInt.
	Low, High int64
	// Args holds the parts of a tuple, or the elements of a list.
	Args         []*Sort
	Constructors []*Func
	size         int
}

// The built-in sorts.
var (
	DotSort    = &Sort{Kind: KindDot, Name: "Dot"}
	BoolSort   = &Sort{Kind: KindBool, Name: "Bool"}
	IntSort    = &Sort{Kind: KindInt, Name: "Int", Low: math.MinInt64, High: math.MaxInt64}
	RealSort   = &Sort{Kind: KindReal, Name: "Real"}
	StringSort = &Sort{Kind: KindString, Name: "String"}

	unknownSort  = &Sort{Kind: kindUnknown, Name: "_"}
	builtinSorts = map[string]*Sort{"Dot": DotSort, "Bool": BoolSort, "Int": IntSort, "Real": RealSort, "String": StringSort}
)

const maxSortSize = 10_000

func compound(kind Kind, at int, args ...*Sort) *Sort {
	s := &Sort{Kind: kind, Args: args}
	for _, arg := range args {
		s.size += arg.size + 1
	}
	if s.size > maxSortSize {
		panic(Faultf(at, "this sort has more than %d parts, which is the limit", maxSortSize))
	}
	return s
}

// String returns the sort as source text.
func (s *Sort) String() string {
	switch {
	case s.Kind == kindUnknown:
		return s.Name
	case s.Name != "":
		return lex.Quote(s.Name)
	case s.Kind == KindInt:
		return fmt.Sprintf("%d..%d", s.Low, s.High)
	case s.Kind == KindList:
		return "List(" + s.Args[0].String() + ")"
	}
	parts := make([]string, len(s.Args))
	for i, arg := range s.Args {
		parts[i] = arg.String()
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// described is String, with the bounds of a named range.
func (s *Sort) described() string {
	if s.IsRange() && s.Name != "" {
		return fmt.Sprintf("%s (%d..%d)", s, s.Low, s.High)
	}
	return lex.Brief(s.String())
}

// IsRange reports whether the sort is a range of Int.
func (s *Sort) IsRange() bool {
	return s.Kind == KindInt && (s.Low != math.MinInt64 || s.High != math.MaxInt64)
}

func (s *Sort) numeric() bool { return s.Kind == KindInt || s.Kind == KindReal }

// Same reports whether two sorts hold the same terms.
func (s *Sort) Same(t *Sort) bool { return fits(s, t) && within(s, t) == nil && within(t, s) == nil }

// fits reports whether two sorts are the same but for their ranges.
func fits(s, t *Sort) bool {
	return s == t || s.Kind == kindUnknown || t.Kind == kindUnknown ||
		s.Kind == t.Kind && s.Kind != KindData && slices.EqualFunc(s.Args, t.Args, fits)
}

// union returns a sort that holds the terms of two that fit.
func union(s, t *Sort) *Sort {
	switch {
	case s == t || t.Kind == kindUnknown:
		return s
	case s.Kind == kindUnknown:
		return t
	case s.Kind == KindInt:
		return IntSort
	case len(s.Args) == 0:
		return s
	}
	args := make([]*Sort, len(s.Args))
	for i := range args {
		args[i] = union(s.Args[i], t.Args[i])
	}
	return compound(s.Kind, 0, args...)
}

// widened returns the sort with Int for each range.
func (s *Sort) widened() *Sort {
	if s.Kind == KindInt {
		return IntSort
	}
	if len(s.Args) == 0 {
		return s
	}
	args := make([]*Sort, len(s.Args))
	for i := range args {
		args[i] = s.Args[i].widened()
	}
	return compound(s.Kind, 0, args...)
}

// within returns a test of whether a term of one sort is in another that it fits, or nil if all are.
func within(from, to *Sort) func(Value) bool {
	switch {
	case from == to || from.Kind != to.Kind:
	case to.Kind == KindInt && (from.Low < to.Low || from.High > to.High):
		return func(v Value) bool { return to.Low <= v.bits && v.bits <= to.High }
	case to.Kind == KindList:
		if test := within(from.Args[0], to.Args[0]); test != nil {
			return func(v Value) bool {
				for ; len(v.ref.args) > 0 && test(v.ref.args[0]); v = v.ref.args[1] {
				}
				return len(v.ref.args) == 0
			}
		}
	case to.Kind == KindTuple:
		var all func(Value) bool
		for i := range to.Args {
			if test, before := within(from.Args[i], to.Args[i]), all; test != nil {
				all = func(v Value) bool { return test(v.arg(i)) && (before == nil || before(v)) }
			}
		}
		return all
	}
	return nil
}
