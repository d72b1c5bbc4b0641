package formula

import (
	"math"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
)

type function struct {
	arity int
	apply func(args []Value) Value
}

var functions = map[string]function{
	"if":    {3, func(a []Value) Value { return If(a[0], a[1], a[2]) }},
	"min":   {2, func(a []Value) Value { return Min(a[0], a[1]) }},
	"max":   {2, func(a []Value) Value { return Max(a[0], a[1]) }},
	"mod":   {2, func(a []Value) Value { return Binary("mod", a[0].AsInt(), a[1].AsInt()) }},
	"fract": {2, func(a []Value) Value { return Binary("/", a[0], a[1]) }},
	"pow":   {2, func(a []Value) Value { return power(a[0], a[1]) }},
	"sqr":   {1, func(a []Value) Value { return power(a[0], Number(2)) }},
	"abs":   {1, func(a []Value) Value { return Apply("abs", a[0].Type, math.Abs(a[0].Num), a[0]) }},
	"floor": {1, func(a []Value) Value { return a[0].AsInt() }},
	"ceil":  {1, func(a []Value) Value { return Apply("ceil", Int, math.Ceil(a[0].Num), a[0]) }},
	"round": {1, func(a []Value) Value { return Binary("+", a[0], Number(0.5)).AsInt() }},
	"sqrt":  {1, func(a []Value) Value { return Apply("sqrt", Real, math.Sqrt(a[0].Num), a[0]) }},
	// In a delay, exp names the distribution.
	"exp": {1, func(a []Value) Value { return power(Number(math.E), a[0]) }},
}

// folded are the functions that the language lacks, but that can be worked out on constants.
var folded = map[string]func(float64) float64{
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"log": math.Log, "log10": math.Log10, "factorial": func(x float64) float64 { return math.Round(math.Gamma(x + 1)) },
}

func power(base, exponent Value) Value {
	// A power of two Ints is an Int, which a negative exponent does not suit.
	if base = base.AsNumber(); base.literal() {
		base.Text += ".0"
	} else if base.Text != build.Number(base.Num) && (!exponent.literal() || exponent.Num < 0) {
		base = Binary("*", Value{Text: "1.0", Type: Real, Num: 1}, base)
	}
	return Apply("pow", Real, math.Pow(base.Num, exponent.Num), base, exponent.AsNumber())
}

func (p *Parser) call(name string) Value {
	lower := strings.ToLower(name)
	f, known := functions[lower]
	if !known && folded[lower] == nil {
		p.Lacks("the function " + name)
	}
	// Only a whole result asks for whole division, and floor(a / b) has its own rounding.
	whole := p.Whole
	p.Whole = whole && (lower == "if" || lower == "min" || lower == "max" || lower == "mod" || lower == "abs")
	args := p.Arguments()
	p.Whole = whole
	if !known {
		x := folded[lower](args[0].Num)
		if len(args) > 1 || args[0].Text != build.Number(args[0].Num) || math.IsNaN(x) || math.IsInf(x, 0) {
			p.Lacks("the function " + name)
		}
		return Number(x)
	}
	for len(args) > 2 && (lower == "min" || lower == "max") {
		args[1] = p.bounded(f.apply(args))
		args = args[1:]
	}
	if len(args) != f.arity {
		p.Fail("%s takes %d arguments, not %d", name, f.arity, len(args))
	}
	return p.bounded(f.apply(args))
}

// Param declares a parameter, and returns the value that refers to it.
func Param(b *build.Builder, name string, value Value, line int) Value {
	d := b.Declare(model.KindParam, b.Symbol(name), value.Text, line)
	if d.Name != name {
		b.Warn("a parameter was renamed to suit the net language", d)
	}
	return Value{Text: d.Name, Type: value.Type, Num: value.Num}
}

// OpenParam declares a parameter to which the file gives no value.
func OpenParam(b *build.Builder, name string, t Type, line int) Value {
	v := Param(b, name, Value{Text: "1", Type: t, Num: 1}, line)
	b.WarnOf("a parameter has no value in the file, and is 1 until you set it (--set NAME=VALUE)", v.Text, line)
	return v
}

// Fixed returns a value for an attribute that may not change during a run.
func Fixed(b *build.Builder, v Value, what string, t *build.Node) Value {
	if !v.Varies {
		return v
	}
	b.Warn("a "+what+" that depends on the marking was fixed at its value in the initial marking", t.Decl)
	if math.IsNaN(v.Num) || math.IsInf(v.Num, 0) {
		return Number(1)
	}
	return Number(v.Num)
}

// Weigh gives a transition its weight.
func Weigh(b *build.Builder, t *build.Node, weight Value) {
	if weight = Fixed(b, weight, "weight", t); weight.Num == 0 {
		weight = Number(1e-9)
		b.Warn("a weight of 0 was read as 1e-09, which loses to any usual weight", t.Decl)
	}
	t.SetUnless("weight", weight.Text, "1")
}

// Rate gives a transition an exponential delay.
func Rate(t *build.Node, rate Value) { t.Set("delay", build.Call("exp", rate.Text)) }

// Definitions are named values that may refer to each other in any order.
type Definitions struct {
	entries map[string]*definition
	order   []string
	depth   int
}

type definition struct {
	line     int
	evaluate func() Value
	value    Value
	started  bool
}

// Define adds a name, whose value is worked out when it is first needed.
func (ds *Definitions) Define(name string, line int, evaluate func() Value) {
	if ds.entries == nil {
		ds.entries = map[string]*definition{}
	}
	if first := ds.entries[name]; first != nil {
		build.Fail(line, "%s is already defined on line %d", build.Show(name), first.line)
	}
	ds.entries[name] = &definition{line: line, evaluate: evaluate}
	ds.order = append(ds.order, name)
}

// Find returns the value of a name.
func (ds *Definitions) Find(name string) (Value, bool) {
	d := ds.entries[name]
	switch {
	case d == nil:
		return Value{}, false
	case d.evaluate == nil:
		return d.value, true
	case d.started:
		build.Fail(d.line, "%s is defined in terms of itself", build.Show(name))
	case ds.depth > maxDepth:
		build.Fail(d.line, "definitions are nested more than %d deep", maxDepth)
	}
	d.started = true
	ds.depth++
	d.value = d.evaluate()
	d.evaluate = nil
	ds.depth--
	return d.value, true
}

// Evaluate works out every value, so that unused ones are declared too.
func (ds *Definitions) Evaluate() {
	for _, name := range ds.order {
		ds.Find(name)
	}
}

// Function returns an expression as a function of x. It yields NaN if the text cannot be read.
func Function(text string, scope Scope) func(x float64) float64 {
	return func(x float64) float64 {
		inner := scope
		inner.Name = func(name string) (Value, bool) {
			if name == "x" || scope.Name == nil {
				return Value{Text: "x", Type: Real, Num: x, Varies: true}, name == "x"
			}
			return scope.Name(name)
		}
		y := math.NaN()
		Try(func() {
			p := &Parser{Scanner: Scan(text, 0), Scope: inner}
			if v := p.Expr(); p.Text == "" {
				y = v.Num
			}
		})
		return y
	}
}
