// Package maude writes the rewriting-logic meaning of an ECATNet as a Maude module: its sorts and
// equations, a term for each marking, and a rule for each transition. Time is left out.
package maude

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/netio/internal/build"
)

// module gathers the sections of the text, which grow as rules turn out to need things.
type module struct {
	net                     *compiled.Net
	data, variables, places bytes.Buffer
	rules                   bytes.Buffer
	names                   build.Names
	placeNames              []string
	sorts                   map[*term.Sort]string
	funcs                   map[*term.Func]string
	vars                    map[*term.Var]string
	// made holds the names given to what is declared at its first use, by a key.
	made map[string]string
	// sortOf gives the sort of each declared variable.
	sortOf map[string]string
}

// reserved are Maude's keywords, the names in the prelude that we import, and our own.
const reserved = `mod endm sort sorts subsort op ops var vars eq ceq rl crl mb cmb if then else fi is to in
	true false not and or xor implies and-then or-else s sd quo rem gcd lcm min max abs divides modExp
	floor ceiling trunc frac sqrt exp log sin cos tan asin acos atan pi Infinity float rat string decFloat
	ascii char length substr find rfind notFound upperCase lowerCase trim trimStart trimEnd startsWith endsWith
	isControl isPrintable isSpace isBlank isGraphic isPunctuation isAlphanumeric isAlphabetic isUpperCase
	isLowerCase isDigit isHexadecimalDigit
	Bool Zero NzNat Nat NzInt Int PosRat NzRat Rat FiniteFloat Float String Char FindResult DecFloat Universal
	Dot dot Marking init empty div size minus copies head tail append compare rank next`

// Write returns the module.
func Write(net *compiled.Net, w *build.Warnings) []byte {
	m := &module{
		net: net, sorts: map[*term.Sort]string{}, funcs: map[*term.Func]string{}, vars: map[*term.Var]string{},
		made: map[string]string{}, sortOf: map[string]string{},
	}
	for word := range strings.FieldsSeq(reserved) {
		m.names.Take(word)
	}
	m.marking()
	for _, s := range net.Signature.Sorts {
		m.sort(s)
	}
	for _, f := range net.Signature.Ops {
		m.function(f)
	}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		m.transition(t)
		if t.Delay != nil || t.Priority != 0 {
			w.Warn("the Maude module is untimed, so it leaves out the delays and priorities of", t.Decl)
		}
	}
	for _, p := range net.Places {
		if p.Delay != nil {
			w.Warn("the Maude module is untimed, so it leaves out the delays and priorities of", p.Decl)
		}
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, header, build.Clean(net.Name))
	for _, section := range []*bytes.Buffer{&m.variables, &m.data, &m.places, &m.rules} {
		if section.Len() > 0 {
			out.WriteString("\n" + section.String())
		}
	}
	out.WriteString("endm\n")
	return out.Bytes()
}

const header = `--- The net %q, untimed. A rule a transition; init is the initial marking.
--- Every marking:  search init =>* M:Marking .
--- Deadlocks:      search init =>! M:Marking .
mod NET is
  protecting CONVERSION .
  protecting EXT-BOOL .
`

// line adds a statement to a section.
func line(section *bytes.Buffer, format string, args ...any) {
	fmt.Fprintf(section, "  "+format+" .\n", args...)
}

// name returns a new identifier, as like the wanted one as Maude allows.
func (m *module) name(wanted string) string {
	name := strings.Join(strings.FieldsFunc(wanted, func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
	}), "-")
	if name == "" || name[0]-'0' < 10 {
		name = "x" + name
	}
	// An underscore would mark an argument.
	return strings.ReplaceAll(m.names.Take(name), "_", "'")
}

// once names something at its first use, and then has it declared.
func (m *module) once(key, wanted string, declare func(name string)) string {
	name, known := m.made[key]
	if !known {
		name = m.name(wanted)
		m.made[key] = name
		declare(name)
	}
	return name
}

// variable returns the nth spare variable of a sort.
func (m *module) variable(sort string, n int) string {
	wanted := fmt.Sprintf("%s%d", sort, n)
	if sort == "Nat" {
		wanted = fmt.Sprintf("N%d", n)
	}
	return m.once(fmt.Sprint("var ", sort, " ", n), wanted, func(name string) { m.declare(name, sort) })
}

func (m *module) declare(variable, sort string) {
	m.sortOf[variable] = sort
	line(&m.variables, "var %s : %s", variable, sort)
}

// holder returns the sort of what a place holds: a count, or a multiset.
func (m *module) holder(p *compiled.Place) string {
	if p.Plain {
		return "Nat"
	}
	return m.bag(p.Sort)
}

func (m *module) marking() {
	line(&m.places, "sort Marking")
	line(&m.places, "op __ : Marking Marking -> Marking [ctor assoc comm]")
	for _, p := range m.net.Places {
		m.placeNames = append(m.placeNames, m.name(p.Name))
	}
	var initial []string
	for i := range m.net.Places {
		p := &m.net.Places[i]
		line(&m.places, "op %s : %s -> Marking [ctor]", m.placeNames[i], m.holder(p))
		initial = append(initial, build.Call(m.placeNames[i], m.tokens(p, p.Initial)))
	}
	if initial == nil {
		line(&m.places, "op empty : -> Marking [ctor]")
		initial = []string{"empty"}
	}
	line(&m.places, "op init : -> Marking")
	line(&m.places, "eq init =\n    %s", grouped(initial, "\n    "))
}

// grouped joins the operands of an associative operator, in brackets if they are many: Maude
// takes cubic time to parse a long flat chain.
func grouped(operands []string, separator string) string {
	if len(operands) <= 16 {
		return strings.Join(operands, separator)
	}
	half := len(operands) / 2
	return "(" + grouped(operands[:half], separator) + ")" + separator + "(" + grouped(operands[half:], separator) + ")"
}

// tokens writes the contents of a place.
func (m *module) tokens(p *compiled.Place, tokens []term.Tokens) string {
	total, summands := int64(0), []string(nil)
	for _, t := range tokens {
		if total += t.Count; !p.Plain {
			summands = append(summands, copies(build.Int(t.Count), m.value(t.Value, p.Sort)))
		}
	}
	if p.Plain {
		return build.Int(total)
	}
	return m.union(p.Sort, summands)
}

func copies(count, token string) string {
	if count == "1" {
		return token
	}
	return build.Call("copies", count, token)
}

func (m *module) union(s *term.Sort, summands []string) string {
	if len(summands) == 0 {
		return m.none(s)
	}
	return grouped(summands, " ++ ")
}
