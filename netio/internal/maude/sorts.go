package maude

import (
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/term"
	"tokenwarp/netio/internal/build"
)

// sort returns the name of a sort, declaring it if need be. Ranges are Int.
func (m *module) sort(s *term.Sort) string {
	switch s.Kind {
	case term.KindBool:
		return "Bool"
	case term.KindReal:
		return "Float"
	case term.KindString:
		return "String"
	case term.KindDot:
		m.once("Dot", "", func(string) { line(&m.data, "sort Dot .\n  op dot : -> Dot [ctor]") })
		return "Dot"
	case term.KindTuple:
		return m.tuple(s)
	case term.KindList:
		return m.list(s)
	case term.KindData:
		if m.sorts[s] == "" {
			m.sorts[s] = m.name(s.Name)
			line(&m.data, "sort %s", m.sorts[s])
			for _, f := range s.Constructors {
				m.function(f)
			}
		}
		return m.sorts[s]
	}
	return "Int"
}

func (m *module) sortList(sorts []*term.Sort) []string {
	names := make([]string, len(sorts))
	for i, s := range sorts {
		names[i] = m.sort(s)
	}
	return names
}

func (m *module) tuple(s *term.Sort) string {
	parts := strings.Join(m.sortList(s.Args), " ")
	return m.once("tuple "+parts, "Tuple "+parts, func(name string) {
		line(&m.data, "sort %s", name)
		line(&m.data, "op {_%s} : %s -> %s [ctor]", strings.Repeat(",_", len(s.Args)-1), parts, name)
	})
}

// instantiate adds statements in which $S is a sort, $X a variable of it, $C a container of it,
// $A and $B variables of that, and $0 the empty container.
func (m *module) instantiate(text, element, container, empty string) {
	m.data.WriteString(strings.NewReplacer(
		"$S", element, "$X", m.variable(element, 1), "$C", container, "$0", empty,
		"$A", m.variable(container, 1), "$B", m.variable(container, 2), "$N", m.variable("Nat", 1),
	).Replace(text))
}

const listText = `  sort $C .
  op $0 : -> $C [ctor] .
  op _::_ : $S $C -> $C [ctor] .
  op head : $C ~> $S .
  op tail : $C ~> $C .
  op length : $C -> Nat .
  op append : $C $C -> $C .
  eq head($X :: $A) = $X .
  eq tail($X :: $A) = $A .
  eq length($0) = 0 .
  eq length($X :: $A) = 1 + length($A) .
  eq append($0, $B) = $B .
  eq append($X :: $A, $B) = $X :: append($A, $B) .
`

func (m *module) list(s *term.Sort) string {
	element := m.sort(s.Args[0])
	return m.once("list "+element, "List "+element, func(name string) { m.instantiate(listText, element, name, m.nilOf(name)) })
}

func (m *module) nilOf(list string) string { return m.once("nil "+list, "nil "+list, func(string) {}) }

const bagText = `  sort $C .
  subsort $S < $C .
  op $0 : -> $C [ctor] .
  op _++_ : $C $C -> $C [ctor assoc comm id: $0] .
  op size : $C -> Nat .
  op minus : $C $C -> $C .
  op copies : Nat $S -> $C .
  eq size($0) = 0 .
  eq size($X ++ $A) = 1 + size($A) .
  eq minus($X ++ $A, $X ++ $B) = minus($A, $B) .
  eq minus($A, $B) = $A [owise] .
  eq copies(0, T:[$S]) = $0 .
  eq copies(s $N, $X) = $X ++ copies($N, $X) .
`

// bag returns the sort of the multisets of a sort.
func (m *module) bag(s *term.Sort) string {
	element := m.sort(s)
	return m.once("bag "+element, "Bag "+element, func(name string) { m.instantiate(bagText, element, name, m.none(s)) })
}

func (m *module) none(s *term.Sort) string {
	return m.once("none "+m.sort(s), "none "+m.sort(s), func(string) {})
}

const divisionText = `  ops _div_ _mod_ : Int Int ~> Int .
  eq I:Int div J:NzInt = floor(I:Int / J:NzInt) .
  eq I:Int mod J:NzInt = I:Int - J:NzInt * floor(I:Int / J:NzInt) .
`

// stringOrder goes byte by byte, since Maude's own < puts the bytes beyond ASCII first.
const stringOrder = `eq compare(%[1]s, %[2]s) = if %[1]s == "" or %[2]s == "" then length(%[1]s) - length(%[2]s)
    else if substr(%[1]s, 0, 1) == substr(%[2]s, 0, 1) then compare(substr(%[1]s, 1, length(%[1]s)), substr(%[2]s, 1, length(%[2]s)))
    else ascii(substr(%[1]s, 0, 1)) - ascii(substr(%[2]s, 0, 1)) fi fi`

// order declares compare, which is negative, 0 or positive as its first argument is less than,
// equal to or greater than the second.
func (m *module) order(s *term.Sort) {
	name := m.sort(s)
	m.once("compare "+name, "", func(string) {
		x, y := m.variable(name, 1), m.variable(name, 2)
		line(&m.data, "op compare : %s %s -> Int", name, name)
		switch s.Kind {
		case term.KindDot:
			line(&m.data, "eq compare(%s, %s) = 0", x, y)
		case term.KindBool:
			line(&m.data, "eq compare(%s, %s) = if %[1]s == %[2]s then 0 else if %[2]s then -1 else 1 fi fi", x, y)
		case term.KindString:
			line(&m.data, stringOrder, x, y)
		case term.KindTuple:
			m.orderParts(s.Args, func(args []string) string { return "{" + strings.Join(args, ", ") + "}" })
		case term.KindList:
			m.orderParts([]*term.Sort{s.Args[0], s}, func(args []string) string { return strings.Join(args, " :: ") })
			line(&m.data, "eq compare(%s, %s) = length(%[1]s) - length(%[2]s) [owise]", x, y)
		case term.KindData:
			line(&m.data, "op rank : %s -> Int", name)
			for i, f := range s.Constructors {
				construct := func(args []string) string { return m.apply(f, args) }
				line(&m.data, "eq rank(%s) = %d", construct(m.spares(f.Args, 0)), i)
				if len(f.Args) > 0 {
					m.orderParts(f.Args, construct)
				}
			}
			line(&m.data, "eq compare(%s, %s) = rank(%[1]s) - rank(%[2]s) [owise]", x, y)
		default:
			line(&m.data, "eq compare(%s, %s) = if %[1]s == %[2]s then 0 else if %[1]s < %[2]s then -1 else 1 fi fi", x, y)
		}
	})
}

func (m *module) spares(sorts []*term.Sort, after int) []string {
	names := make([]string, len(sorts))
	for i, s := range sorts {
		names[i] = m.variable(m.sort(s), after+i+1)
	}
	return names
}

// orderParts compares two terms of one shape by their first parts that differ.
func (m *module) orderParts(sorts []*term.Sort, construct func([]string) string) {
	xs, ys := m.spares(sorts, 0), m.spares(sorts, len(sorts))
	result := "0"
	for i, s := range slices.Backward(sorts) {
		m.order(s)
		result = fmt.Sprintf("if %s == %s then %s else compare(%[1]s, %[2]s) fi", xs[i], ys[i], result)
	}
	line(&m.data, "eq compare(%s, %s) = %s", construct(xs), construct(ys), result)
}

// sample returns some term of a sort, or "" if it has none without one of the sorts entered.
func (m *module) sample(s *term.Sort, entered []*term.Sort) string {
	all := func(sorts []*term.Sort) ([]string, bool) {
		args := make([]string, len(sorts))
		for i, part := range sorts {
			args[i] = m.sample(part, append(entered, s))
		}
		return args, !slices.Contains(args, "")
	}
	switch {
	case s.Kind == term.KindList:
		return m.nilOf(m.sort(s))
	case slices.Contains(entered, s):
	case s.Kind == term.KindTuple:
		if args, ok := all(s.Args); ok {
			return "{" + strings.Join(args, ", ") + "}"
		}
	case s.Kind == term.KindData:
		for _, f := range s.Constructors {
			if args, ok := all(f.Args); ok {
				return m.apply(f, args)
			}
		}
	case s.Kind == term.KindInt:
		return build.Int(min(max(0, s.Low), s.High))
	default:
		return map[string]string{"Dot": "dot", "Bool": "false", "Float": "0.0", "String": `""`}[m.sort(s)]
	}
	return ""
}
