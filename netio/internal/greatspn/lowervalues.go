package greatspn

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
	"tokenwarp/netio/internal/plain"
)

// parameter returns the parameter that a text names, if that is all of it and gives the value.
// GreatSPN keeps whole and real parameters apart, so the first use decides which it is.
func (l *lowering) parameter(d *model.Decl, key, text string, value float64, whole bool) *param {
	name := lex.Skip(text, 0)
	if !name.IsName() || lex.Skip(text, name.End()).Kind != lex.End {
		return nil
	}
	p := l.byName[name.Name()]
	if p == nil {
		i := slices.IndexFunc(l.net.Signature.Params, func(p *term.Param) bool { return p.Name == name.Name() })
		if i < 0 || numberOf(l.net.Signature.Params[i].Value) != value {
			return nil
		}
		p = &param{name: l.identifier(name.Name()), value: value, whole: whole, number: 1}
		for _, other := range l.params {
			if other.whole == whole {
				p.number++
			}
		}
		l.params, l.byName[name.Name()] = append(l.params, p), p
	}
	if p.whole != whole || p.value != value {
		return nil
	}
	l.symbolic[attribute{d, key}] = true
	return p
}

func numberOf(t *term.Term) float64 {
	switch t.Sort.Kind {
	case term.KindInt:
		return float64(t.Value.Int())
	case term.KindReal:
		return t.Value.Real()
	}
	return math.NaN()
}

func (l *lowering) warnOfFoldedParameters() {
	isParam := map[string]bool{}
	for _, p := range l.net.Signature.Params {
		isParam[p.Name] = true
	}
	mentions := func(text string) bool {
		for t := lex.Skip(text, 0); t.Kind != lex.End; t = lex.Skip(text, t.End()) {
			if t.IsName() && isParam[t.Name()] {
				return true
			}
		}
		return false
	}
	for _, d := range l.net.Source.Decls {
		folded := d.Kind == model.KindParam && mentions(d.Text)
		for _, a := range d.Attrs {
			folded = folded || d.Kind != model.KindNet && d.Kind != model.KindNote && !l.symbolic[attribute{d, a.Key}] && mentions(a.Value)
		}
		if folded {
			l.w.Warn("parameters were replaced by their values in", d)
		}
	}
}

var spelling = map[term.Op]string{
	"and": "(%s && %s)", "or": "(%s || %s)", "not": "!(%s)", "neg": "(-%s)", "if": "If[%s, %s, %s]", term.OpReal: "%s",
	"+": "(%s + %s)", "-": "(%s - %s)", "*": "(%s * %s)", "/": "Fract[%s, %s]", "div": "Floor[Fract[%s, %s]]", "mod": "Mod[%s, %s]",
	"==": "(%s == %s)", "!=": "(%s != %s)", "<": "(%s < %s)", "<=": "(%s <= %s)", ">": "(%s > %s)", ">=": "(%s >= %s)",
	"min": "Min[%s, %s]", "max": "Max[%s, %s]", "abs": "Abs[%s]", "floor": "Floor[%s]", "ceil": "Ceil[%s]",
	"sqrt": "Sqrt[%s]", "pow": "Pow[%s, %s]",
}

// expression writes a function of the marking, or returns "" if GreatSPN cannot say it.
func (l *lowering) expression(t *term.Term) string {
	switch {
	case t.Op == term.OpCount:
		return "#" + l.own[t.Place].name
	case t.IsConst() && t.Sort.Kind == term.KindBool:
		return map[bool]string{true: "True", false: "False"}[t.Value.Bool()]
	case t.IsConst() && t.Sort.Kind == term.KindReal:
		return realText(t.Value.Real())
	case t.IsConst() && t.Sort.Kind == term.KindInt:
		return t.Value.String()
	case spelling[t.Op] == "":
		return ""
	}
	text := spelling[t.Op]
	if t.Op == "/" && !l.project {
		text = "(%s / %s)"
	}
	for _, arg := range t.Args {
		part := l.expression(arg)
		if part == "" {
			return ""
		}
		text = strings.Replace(text, "%s", part, 1)
	}
	return text
}

// time gives a timed transition its delay and servers. t is nil for the delay of a place.
func (l *lowering) time(to *transition, s compiled.Service, t *compiled.Transition, d *model.Decl) {
	if to.servers = s.Servers; s.Servers == compiled.Unbounded {
		to.servers = 0
	}
	args := s.Delay.Args
	if s.Delay.Exprs != nil {
		if s.Delay.Distribution == compiled.Exponential && t != nil && t.Race && s.Servers == 1 {
			if to.value.formula = l.expression(t.Terms.Delay[0]); to.value.formula != "" {
				return
			}
		}
		args = l.initialArguments(s.Delay, t)
		l.w.Warn("a delay that depends on the marking or the binding was written as a constant one, at", d)
	}
	text := d.Get("delay")
	if s.Delay.Distribution == compiled.Exponential {
		text = strings.TrimSuffix(strings.TrimPrefix(text, "exp("), ")")
		if to.value = (quantity{number: args[0], param: l.parameter(d, "delay", text, args[0], false)}); args[0] == 0 {
			to.value = quantity{number: 1}
			l.never(to)
		}
		return
	}
	to.timing, to.value = general, l.density(s.Delay.Distribution, args, d)
	if to.value.formula == "" {
		to.value.param = l.parameter(d, "delay", text, args[0], false)
	}
	l.generalServers(to, s, t, d)
}

func (l *lowering) generalServers(to *transition, s compiled.Service, t *compiled.Transition, d *model.Decl) {
	if s.Queue == compiled.Shared || t != nil && t.Age {
		l.w.Warn("processor sharing and age memory cannot be written, and were left out", d)
	}
	if to.servers != 1 {
		l.w.Warn("GreatSPN's editor and numerical solvers give one server to a delay that is not exponential, at", d)
	}
	// A .net cannot give the number, and GreatSPN's simulator then takes it to be infinite.
	if limited := t != nil && !t.Race && t.Queue == compiled.NoQueue; !l.project && !limited && to.servers > 0 {
		servers := l.addPlace(l.identifier(to.name+"_servers"), to.servers, beside(to.at, 0, 60))
		to.takes(servers, 1)
		to.puts(servers, 1)
	}
	to.servers = 0
}

// initialArguments works a delay out in the initial marking. One that depends on the binding gets
// arguments that suit every distribution.
func (l *lowering) initialArguments(d *compiled.Delay, t *compiled.Transition) [3]float64 {
	usual := [3]float64{1, 1, 1}
	if t == nil || slices.ContainsFunc(t.Terms.Delay, plain.HasVariable) {
		return usual
	}
	env := &term.Env{Vars: make([]term.Value, l.net.Slots)}
	for _, p := range l.own {
		env.Marking = append(env.Marking, p.tokens)
	}
	var args [3]float64
	for i, x := range d.Exprs {
		v, err := term.Try(x, env)
		if args[i] = v.Real(); err != nil || i == len(d.Exprs)-1 && args[i] <= 0 {
			return usual
		}
	}
	return args
}

// density writes a delay that is not exponential. One that GreatSPN lacks becomes an Erlang delay.
func (l *lowering) density(law compiled.Distribution, args [3]float64, d *model.Decl) quantity {
	a, b, c := args[0], args[1], args[2]
	var mean, variance float64
	switch law {
	case compiled.Constant:
		return quantity{number: a}
	case compiled.Uniform:
		if a == b {
			return quantity{number: a}
		}
		return quantity{formula: fmt.Sprintf("Uniform[%s, %s]", realText(a), realText(b))}
	case compiled.Erlang:
		return quantity{formula: fmt.Sprintf("Erlang[%s, %d]", realText(b), int64(a))}
	case compiled.Geometric:
		mean, variance = 1/a, (1-a)/(a*a)
	case compiled.Normal:
		mean, variance = max(a, b*0.8), b*b
	case compiled.Lognormal:
		mean = math.Exp(a + b*b/2)
		variance = math.Expm1(b*b) * mean * mean
	case compiled.Weibull:
		mean = b * math.Gamma(1+1/a)
		variance = b*b*math.Gamma(1+2/a) - mean*mean
	case compiled.Triangular:
		if b == (a+c)/2 && a < c {
			return quantity{formula: fmt.Sprintf("Triangular[%s, %s]", realText(a), realText(c))}
		}
		mean, variance = (a+b+c)/3, (a*a+b*b+c*c-a*b-a*c-b*c)/18
	}
	l.w.Warn("GreatSPN lacks the distribution, so an Erlang delay of about the same mean and variance was written for", d)
	stages := max(1, min(100, math.Round(mean*mean/variance)))
	if !(mean > 0) || math.IsInf(mean, 0) || math.IsNaN(stages) {
		return quantity{number: 1}
	}
	return quantity{formula: fmt.Sprintf("Erlang[%s, %d]", realText(stages/mean), int64(stages))}
}
