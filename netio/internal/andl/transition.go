package andl

import (
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// reactant is a place that a transition needs tokens from, for its mass-action rate.
type reactant struct {
	place  *build.Node
	tokens formula.Value
}

// transition reads "name : conditions : updates : rate ;".
func (r *reader) transition(group string) {
	line := r.Line
	t := r.b.Transition(r.Word(), line)
	var reactants []reactant
	for r.Expect(":"); r.Accept("["); r.Accept("&", "&&") {
		reactants = append(reactants, r.condition(t)...)
		r.Expect("]")
	}
	for r.Expect(":"); r.Accept("["); r.Accept("&", "&&") {
		reactants = append(reactants, r.update(t)...)
		r.Expect("]")
	}
	if r.Accept(":") && !r.Is(";") {
		r.b.Race()
		r.timing(t, group, reactants)
	}
	if r.Is(":") {
		r.b.Warn("what follows the rate, such as a reverse rate, was not read", t.Decl)
		r.skipRate()
	}
	r.Expect(";")
}

func (r *reader) skipRate() {
	for r.Text != "" && !r.Is(";") {
		r.Next()
	}
}

func (r *reader) knownPlace() *build.Node {
	if r.IsWord() && r.places[r.Text] == nil {
		r.Fail("there is no place %s", r.Token)
	}
	return r.places[r.Word()]
}

func (r *reader) amount() formula.Value {
	r.Whole = true
	return r.Sum().AsInt()
}

// condition reads "p >= n", "p < n", "p = n", "m <= p < n", or "p" for a place that the rate uses.
func (r *reader) condition(t *build.Node) []reactant {
	line, least := r.Line, formula.Number(0)
	if r.places[r.Text] == nil {
		if least = r.amount(); r.Accept("<") {
			least = formula.Binary("+", least, formula.Number(1))
		} else {
			r.Expect("<=")
		}
	}
	place := r.knownPlace()
	switch op := r.Relation(); op {
	case "":
	case ">=":
		least = r.amount()
	case ">":
		least = formula.Binary("+", r.amount(), formula.Number(1))
	case "<", "<=":
		bound := r.amount()
		if op == "<=" {
			bound = formula.Binary("+", bound, formula.Number(1))
		}
		r.b.Arc(build.Inhibitor, place, t, bound.Text, line)
		if least.Text == "0" {
			return nil
		}
	default:
		bound := r.amount()
		t.Guard(formula.Binary(op, formula.Tokens(r.b, place), bound).Text)
		if op == "==" {
			least = bound
		}
	}
	r.b.Arc(build.Read, place, t, least.Text, line)
	return []reactant{{place, least}}
}

// update reads "p + n", "p - n" or "p = n".
func (r *reader) update(t *build.Node) []reactant {
	line, place := r.Line, r.knownPlace()
	if !r.Is("+", "-", "=") {
		r.Fail("expected +, - or =, found %s", r.Token)
	}
	op, tokens := r.Next().Text, r.amount()
	switch {
	case r.fixed[place] && op == "-":
		r.b.Arc(build.Read, place, t, tokens.Text, line)
	case r.fixed[place]:
		r.b.Arc(build.Output, place, t, "0", line)
	case op == "+":
		r.b.Arc(build.Output, place, t, tokens.Text, line)
	case op == "=" || tokens.Text == r.b.Count(place):
		r.b.Arc(build.Reset, place, t, "", line)
		if op == "=" && tokens.Text != "0" {
			r.b.Arc(build.Output, place, t, tokens.Text, line)
		}
		return nil
	default:
		r.b.Arc(build.Input, place, t, tokens.Text, line)
	}
	if op != "-" {
		return nil
	}
	return []reactant{{place, tokens}}
}

func (r *reader) timing(t *build.Node, group string, reactants []reactant) {
	if group == "scheduled" {
		r.skipRate()
		r.b.Unknown(t, "a schedule of firing times")
		return
	}
	r.Primary = func(p *formula.Parser) (formula.Value, bool) {
		if !p.Is("MassAction") || p.Peek().Text != "(" {
			return r.call(p)
		}
		p.Next()
		return r.massAction(p.Arguments()[0], reactants), true
	}
	var v formula.Value
	before := *r.Parser
	err := formula.Try(func() { v = r.Typed(formula.Real) })
	if err != nil && !err.Foreign {
		panic(err)
	}
	if err != nil {
		*r.Parser, v = before, formula.Number(1)
		r.skipRate()
		r.b.Warn(err.Message+" cannot be translated, so the rate was replaced by 1", t.Decl)
	}
	r.Primary = r.call
	switch group {
	case "immediate":
		formula.Weigh(r.b, t, v)
	case "deterministic":
		t.SetUnless("delay", v.Text, "0")
	case "continuous":
		r.b.Warn("continuous transitions were read as stochastic ones", t.Decl)
		fallthrough
	default:
		formula.Rate(t, v)
	}
}

// massAction multiplies a rate by the number of ways to choose each reactant's tokens.
func (r *reader) massAction(rate formula.Value, reactants []reactant) formula.Value {
	for _, x := range reactants {
		if x.tokens.Varies || x.tokens.Num > 100 || len(rate.Text) > formula.MaxText {
			r.Lacks("mass action over so many tokens, or a changing number of them,")
		}
		for k := 0.0; k < x.tokens.Num; k++ {
			rate = formula.Binary("*", rate, formula.Binary("-", formula.Tokens(r.b, x.place), formula.Number(k)))
			if k > 0 {
				rate = formula.Binary("/", rate, formula.Number(k+1))
			}
		}
	}
	return rate
}
