package greatspn

import (
	"slices"
	"strconv"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/formula"
)

// The numbers to which a .net gives a meaning of their own.
const (
	openValue     = -7134  // a parameter without a value
	formulaRate   = -510   // the rate or density is in the .def
	generalKind   = 127    // a deterministic or general transition
	markingEntry  = -10000 // a marking below this is an entry of the .def
	parameterMult = 20000  // a multiplicity from this on is a marking parameter
)

// IsNet reports whether a text starts like a .net file.
func IsNet(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "|0|") }

// IsDef reports whether a text starts like a .def file.
func IsDef(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(text), "|") && strings.Contains(text, "|256") && !IsNet(text)
}

type netReader struct {
	*scope
	lines
	def *definitions
	// markings and rates name the parameters, in order.
	markings, rates []string
	numbered        []*build.Node
	priorities      []int
}

// ReadNet reads a .net file.
func ReadNet(b *build.Builder, text string, twin Twin) {
	r := &netReader{scope: newScope(b), lines: lines{rest: text}}
	r.old, b.Scale = true, inch
	r.next("the line |0|")
	var comment []string
	for r.next("the line |"); r.current[0] != '|'; r.next("the line |") {
		comment = append(comment, r.current)
	}
	if comment != nil {
		b.Head.Set("about", model.QuoteText(strings.Join(comment, "\n")))
	}
	if r.next("the line of counts"); !strings.EqualFold(r.field("f"), "f") {
		r.fail("expected the line of counts, which starts with f")
	}
	markings, places, rates := r.count("the count of marking parameters"), r.count("the count of places"), r.count("the count of rate parameters")
	transitions, groups := r.count("the count of transitions"), r.count("the count of groups")
	layered := strings.Trim(r.current, "0 \t") != ""
	r.def = readDefinitions(twin)
	r.markings = r.parameters(markings, formula.Int)
	r.def.declare(r.scope)
	for range places {
		r.readPlace()
	}
	r.rates = r.parameters(rates, formula.Real)
	for range groups {
		r.next("a priority group")
		r.field("a name")
		r.point()
		r.priorities = append(r.priorities, r.integer("a priority"))
	}
	for i := range transitions {
		r.readTransition(i + 1)
	}
	if r.more() && !layered {
		b.WarnNet("what follows the last transition was not read", r.line)
	}
	for _, result := range r.def.results {
		r.measure(result.name, result.text, 0)
	}
}

func (r *netReader) parameters(count int, want formula.Type) []string {
	var names []string
	for range count {
		r.next("a parameter")
		name, value, line := r.field("a name"), r.real("the value of a parameter"), r.line
		r.constants.Define(name, line, func() formula.Value {
			if value == openValue {
				return formula.OpenParam(r.b, name, want, line)
			}
			v := formula.Number(value)
			v.Type = max(v.Type, want)
			return formula.Param(r.b, name, v, line)
		})
		r.constants.Find(name)
		names = append(names, name)
	}
	return names
}

// parameter returns the value of the parameter with a number from 1.
func (r *netReader) parameter(names []string, number int, what string) formula.Value {
	if number < 1 || number > len(names) {
		r.fail("there is no %s parameter number %d", what, number)
	}
	v, _ := r.constants.Find(names[number-1])
	return v
}

// needDef refuses a net that refers to a .def that is not there.
func (r *netReader) needDef(what string) {
	if r.def.Absent != "" {
		r.fail("%s is in %s, which %s", what, r.def.Name, r.def.Absent)
	}
}

func (r *netReader) node(add func(string, int) *build.Node) *build.Node {
	name, _, tagged := strings.Cut(r.field("a name"), "|")
	n := add(name, r.line)
	if tagged {
		r.b.Warn(tagsLost, n.Decl)
	}
	return n
}

func (r *netReader) readPlace() {
	r.next("a place")
	n := r.node(r.b.Place)
	r.places[n.Name], r.numbered = n, append(r.numbered, n)
	marking := r.field("a marking")
	n.MoveTo(r.point())
	r.point()
	domain := r.label()
	if domain != "" {
		r.needDef("the colour class of " + n.Name)
	}
	switch number, err := strconv.Atoi(marking); {
	case err != nil || number >= 0:
		r.place(n, domain, marking)
	case number >= markingEntry:
		r.place(n, "", "")
		tokens := r.parameter(r.markings, -number, "marking")
		n.Mark(tokens.Text)
		n.Initial = tokens.Num
	default:
		if r.needDef("the marking of " + n.Name); markingEntry-number > len(r.def.entries) {
			r.fail("the marking of %s is entry %d of %s, which has only %d", n.Name, markingEntry-number, r.def.Name, len(r.def.entries))
		}
		r.place(n, domain, r.def.entries[markingEntry-number-1].text)
	}
}

// pendingArc is an arc whose inscription waits until the transition's variables are known.
type pendingArc struct {
	*build.Arc
	text string
	line int
}

func (r *netReader) readTransition(number int) {
	r.next("a transition")
	t := r.node(r.b.Transition)
	rate, servers, kind := r.real("a rate"), r.integer("the number of servers"), r.count("the kind of transition")
	count := r.count("the count of input arcs")
	r.integer("an orientation")
	t.MoveTo(r.point())
	r.point()
	r.point()
	guard := r.label()
	if servers < 0 {
		r.fail("%s is load-dependent, which cannot be translated; give it a marking-dependent rate", t.Name)
	}
	var arcs []pendingArc
	for _, kind := range []build.ArcKind{build.Input, build.Output, build.Inhibitor} {
		if kind != build.Input {
			r.next("a count of arcs")
			count = r.count("a count of arcs")
		}
		for range count {
			arcs = append(arcs, r.readArc(kind, t))
		}
	}
	r.variables, r.skimming = map[string]formula.Value{}, true
	for _, a := range arcs {
		if sort := r.sortOf[a.Place]; sort != colour.Dot {
			r.multisetOf(a.text, sort, "arc function", t, a.line)
		}
	}
	r.skimming = false
	end := r.line
	r.line = t.Line()
	r.timing(t, number, rate, servers, kind)
	r.line = end
	for _, a := range arcs {
		if a.text != "" {
			r.inscribe(a.Arc, a.text, a.line)
		}
	}
	if strings.HasPrefix(guard, "[") && strings.HasSuffix(guard, "]") {
		guard = guard[1 : len(guard)-1]
	}
	r.guard(t, guard)
}

func (r *netReader) readArc(kind build.ArcKind, t *build.Node) pendingArc {
	r.next("an arc")
	mult := strings.TrimPrefix(r.field("a multiplicity"), "-") // a sign only says "drawn broken"
	place, bends := r.integer("the number of a place"), r.count("the count of bends")
	if place < 1 || place > len(r.numbered) {
		r.fail("there is no place number %d", place)
	}
	a := pendingArc{r.b.Arc(kind, r.numbered[place-1], t, "", r.line), r.label(), r.line}
	if n, err := strconv.Atoi(mult); a.text == "" && err == nil && n >= parameterMult && n-parameterMult < len(r.markings) {
		a.Tokens = r.parameter(r.markings, n-parameterMult+1, "marking").Text
	} else if a.text == "" {
		a.text = mult
	}
	for range bends {
		r.next("a bend")
		a.Via = append(a.Via, r.point())
	}
	if kind != build.Output { // bends are listed from the transition
		slices.Reverse(a.Via)
	}
	return a
}

func (r *netReader) timing(t *build.Node, number int, rate float64, servers, kind int) {
	value := formula.Number(rate)
	if rate == formulaRate {
		if r.needDef("the rate of " + t.Name); r.def.formulas[number] == "" {
			r.fail("%s has no formula for %s, transition number %d", r.def.Name, t.Name, number)
		}
		if kind < generalKind {
			value = r.value(r.def.formulas[number], formula.Real, "rate", t)
		}
	} else if rate < 0 {
		value = r.parameter(r.rates, int(min(-rate, 1e9)), "rate")
	}
	switch {
	case kind == 0:
		formula.Rate(t, value)
	case kind >= generalKind && rate == formulaRate:
		r.general(t, r.def.formulas[number])
	case kind >= generalKind:
		t.SetUnless("delay", value.Text, "0")
	case kind > len(r.priorities):
		r.fail("there is no priority group number %d", kind)
	default:
		t.SetUnless("priority", strconv.Itoa(r.priorities[kind-1]), "0")
		formula.Weigh(r.b, t, value)
		return
	}
	if servers > 0 {
		t.SetUnless("servers", strconv.Itoa(servers), "1")
		return
	}
	t.Set("servers", "inf")
	if kind >= generalKind {
		r.b.Warn("a general transition with 0 servers has infinitely many, as in GreatSPN's simulator; its editor means one", t.Decl)
	}
}
