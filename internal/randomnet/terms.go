package randomnet

import (
	"fmt"
	"strings"
)

type sort uint8

const (
	dots sort = iota
	integers
	colours
	messages
	pairs
	lists
)

var sortNames = [...]string{"Dot", "Int", "Colour", "Msg", "(Int, Colour)", "List(Int)"}

// signature is what every net declares. No equation of partial applies to 4.
const signature = `sort Colour = red | green | blue
sort Msg = msg(Int, Colour) | stop
var n0, n1, n2, n3 : Int
var c0, c1, c2, c3, free : Colour
var m0, m1, m2, m3 : Msg
var l0, l1, l2, l3 : List(Int)
op next(Colour) : Colour
eq next(red) = green
eq next(green) = blue
eq next(_) = red
op partial(Int) : Int
eq partial(n0) = n0 + 1 when n0 < 4`

// scope holds the variables that a transition has bound so far, by sort.
type scope struct {
	bound [len(sortNames)][]string
	// firing is true where a term may fail or use a variable that no input binds.
	firing bool
}

// bind returns a variable for a pattern: a new one, or now and then one to be matched again.
func (g *generator) bind(s *scope, of sort, join bool) string {
	bound := s.bound[of]
	if len(bound) == 4 || join && len(bound) > 0 && g.chance(25) {
		return pick(g, bound...)
	}
	name := fmt.Sprintf("%c%d", " ncm l"[of], len(bound))
	s.bound[of] = append(bound, name)
	return name
}

// pattern returns a pattern for one token. A total pattern matches every token.
func (g *generator) pattern(of sort, s *scope, total bool) string {
	switch {
	case of == pairs:
		return fmt.Sprintf("(%s, %s)", g.pattern(integers, s, total), g.pattern(colours, s, total))
	case total || g.chance(50):
		return g.bind(s, of, !total)
	case of == messages:
		return fmt.Sprintf("msg(%s, %s)", g.pattern(integers, s, false), g.pattern(colours, s, false))
	case of == lists:
		return g.bind(s, integers, false) + " :: " + g.bind(s, lists, false)
	case of == colours && g.chance(50):
		return pick(g, "red", "green")
	}
	return g.bind(s, of, true)
}

// term returns a term over the bound variables. Integers stay between 0 and 5, and lists short.
func (g *generator) term(of sort, s *scope) string {
	variable := ""
	if len(s.bound[of]) > 0 && g.chance(85) {
		variable = pick(g, s.bound[of]...)
	}
	switch of {
	case integers:
		return g.integer(variable, s)
	case colours:
		switch {
		case s.firing && g.chance(15):
			return "free"
		case variable == "":
			return pick(g, "red", "green", "blue")
		}
		return pick(g, variable, "next("+variable+")")
	case messages:
		fresh := fmt.Sprintf("msg(%s, %s)", g.term(integers, s), g.term(colours, s))
		if variable == "" {
			return pick(g, fresh, fresh, "stop")
		}
		return pick(g, variable, fresh)
	case pairs:
		return fmt.Sprintf("(%s, %s)", g.term(integers, s), g.term(colours, s))
	}
	head := g.term(integers, s)
	if variable == "" {
		return fmt.Sprintf("[%s, 1]", head)
	}
	return fmt.Sprintf("(if length(%s) < 3 then (%s) :: %[1]s else tail(%[1]s))", variable, head)
}

func (g *generator) integer(variable string, s *scope) string {
	switch {
	case variable == "":
		return fmt.Sprint(g.IntN(4))
	case g.fragile && s.firing && g.chance(40):
		return fmt.Sprintf(pick(g, "partial(%s)", "abs(5 div (3 - %s))"), variable)
	}
	return fmt.Sprintf(pick(g, "%s", "(%s + 1) mod 6", "(%s * 2 + 1) mod 5", "abs(%s - 3)"), variable)
}

// multiset returns count tokens.
func (g *generator) multiset(of sort, count int, s *scope) string {
	if of == dots {
		return fmt.Sprint(count)
	}
	if count > 1 && g.chance(30) {
		return fmt.Sprintf("%d'(%s)", count, g.term(of, s))
	}
	terms := make([]string, count)
	for i := range terms {
		terms[i] = "1'(" + g.term(of, s) + ")"
	}
	return strings.Join(terms, " ++ ")
}

// condition returns a condition on the bound variables or on a place's count, or "".
func (g *generator) condition(s *scope, counted *place) string {
	switch {
	case counted != nil && g.chance(40):
		return fmt.Sprintf(pick(g, "#%s < 3", "#%s mod 2 == 0", "#%s != 1"), counted.name)
	case len(s.bound[integers]) > 0:
		return fmt.Sprintf(pick(g, "%s mod 2 == 0", "%s < 4", "%[1]s > 0 and %[1]s != 3"), pick(g, s.bound[integers]...))
	case len(s.bound[colours]) > 0:
		return pick(g, s.bound[colours]...) + pick(g, " != blue", " != free")
	}
	return ""
}
