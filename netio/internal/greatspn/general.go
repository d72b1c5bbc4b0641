package greatspn

import (
	"math"
	"slices"
	"strings"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// general gives a transition the delay that a density describes, such as I[2] or Uniform[1, 3].
func (s *scope) general(t *build.Node, text string) {
	var name string
	var args []formula.Value
	err := formula.Try(func() {
		p := &formula.Parser{Scanner: formula.Scan(strings.TrimPrefix(text, "FN:"), t.Line()), Scope: s.names()}
		if densities[p.Text] != nil || p.Text == "I" {
			name, args = p.Word(), p.Arguments()
		} else {
			name, args = "I", []formula.Value{p.Expr()}
		}
		if p.Text != "" {
			p.Lacks("")
		}
	})
	switch pair := err == nil && len(args) == 2; {
	case err == nil && name == "I" && len(args) == 1:
		t.SetUnless("delay", args[0].Text, "0")
	case pair && name == "Uniform":
		t.Set("delay", build.Call("uniform", args[0].Text, args[1].Text))
	case pair && name == "Erlang":
		t.Set("delay", build.Call("erlang", args[1].Text, args[0].Text))
	case pair && name == "Triangular":
		middle := formula.Binary("/", formula.Binary("+", args[0], args[1]), formula.Number(2))
		t.Set("delay", build.Call("triangular", args[0].Text, middle.Text, args[1].Text))
	default:
		mean, deviation := s.moments(text)
		s.b.Resemble(t, "a general density", mean, deviation)
	}
}

// densities are GreatSPN's functions of two parameters and x.
var densities = map[string]func(a, b, x float64) float64{
	"R":       within,
	"Uniform": func(a, b, x float64) float64 { return within(a, b, x) / (b - a) },
	"Triangular": func(a, b, x float64) float64 {
		return within(a, b, x) * 4 * min(x-a, b-x) / ((b - a) * (b - a))
	},
	"Erlang": func(rate, k, x float64) float64 {
		return rate * math.Pow(rate*x, k-1) * math.Exp(-rate*x) / math.Gamma(k)
	},
	"TruncatedExp": func(rate, end, x float64) float64 {
		return within(0, end, x) * rate * math.Exp(-rate*x) / -math.Expm1(-rate*end)
	},
	"Pareto": func(least, shape, x float64) float64 {
		return within(least, math.Inf(1), x) * shape * math.Pow(least/x, shape) / x
	},
}

func within(a, b, x float64) float64 {
	if a <= x && x < b {
		return 1
	}
	return 0
}

// moments integrates a density, between the points at which its parts may begin and end.
func (s *scope) moments(text string) (mean, deviation float64) {
	if len(text) > 1000 {
		return 0, 0
	}
	var atoms []float64
	breaks, x, atom := []float64{0, math.Inf(1)}, 1.0, math.NaN()
	names := s.names()
	names.Primary = func(p *formula.Parser) (formula.Value, bool) {
		density := densities[p.Text]
		if density == nil && p.Text != "I" || p.Peek().Text != "[" {
			return formula.Value{}, false
		}
		p.Next()
		args, v := p.Arguments(), formula.Value{Text: "x", Type: formula.Real, Varies: true}
		if density == nil {
			atoms = appendNew(atoms, args[0].Num)
			v.Num = within(atom, math.Nextafter(atom, math.Inf(1)), args[0].Num)
		} else if len(args) == 2 {
			breaks = appendNew(appendNew(breaks, args[0].Num), args[1].Num)
			v.Num = density(args[0].Num, args[1].Num, x)
		}
		return v, true
	}
	inner := formula.Function(text, names)
	f := func(at float64) float64 { x = at; return inner(at) }
	var m build.Moments
	plain := f(1)
	for _, atom = range slices.Clone(atoms) {
		m.Atom(atom, f(1)-plain)
	}
	atom = math.NaN()
	bounds := slices.Sorted(slices.Values(breaks))
	for i := 1; i < len(bounds) && !math.IsNaN(plain); i++ {
		m.Density(f, bounds[i-1], bounds[i])
	}
	return m.Spread()
}

func appendNew(xs []float64, x float64) []float64 {
	if x >= 0 && len(xs) < 16 && !slices.Contains(xs, x) {
		return append(xs, x)
	}
	return xs
}
