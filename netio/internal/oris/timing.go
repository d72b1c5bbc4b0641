package oris

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

func (r *reader) stochastic(t *build.Node, p *element) {
	arg := func(name string) formula.Value {
		return r.scope(nil).Translate(r.b, p.Attr(name), formula.Real, name, t, p.Line)
	}
	if p.Attr("weight") != "" {
		formula.Weigh(r.b, t, arg("weight"))
	}
	t.SetUnless("priority", build.Number(build.Real(cmp.Or(p.Attr("priority"), "0"), "a priority", p.Line)), "0")
	if rate := cmp.Or(p.Attr("clock-rate"), p.Attr("rate"), "1"); rate != "1" {
		r.b.Warn("the rate of a clock was not read", t.Decl)
	}
	kind := p.Word("property-data-type")
	switch kind[strings.LastIndex(kind, ".")+1:] {
	case "immediate":
	case "deterministic":
		t.SetUnless("delay", arg("value").Text, "0")
	case "exponential":
		formula.Rate(t, arg("lambda"))
	case "uniform":
		t.Set("delay", build.Call("uniform", arg("eft").Text, arg("lft").Text))
	case "erlang":
		t.Set("delay", build.Call("erlang", arg("k").Text, arg("lambda").Text))
	case "expolynomial":
		r.expolynomial(t, p)
	default:
		r.b.Unknown(t, "the distribution "+build.Show(kind))
	}
}

// juxtaposed finds the products that ORIS writes without a sign, as in Exp[-3 x].
var juxtaposed = regexp.MustCompile(`([0-9.])\s*x`)

// expolynomial reads a density in pieces, each with its expression and its bounds.
func (r *reader) expolynomial(t *build.Node, p *element) {
	const law = "an expolynomial density"
	split := func(name string) []string {
		return strings.FieldsFunc(p.Attr(name), func(r rune) bool { return r == ';' || r == ',' })
	}
	pieces, lows, highs := split("expressions"), split("efts"), split("lfts")
	if len(pieces) != len(lows) || len(pieces) != len(highs) || len(p.Attr("expressions")) > 2000 {
		r.b.Unknown(t, law)
		return
	}
	var moments build.Moments
	for i, piece := range pieces {
		high, finite := build.Float(highs[i])
		if !finite {
			high = math.Inf(1)
		}
		density := formula.Function(juxtaposed.ReplaceAllString(piece, "$1*x"), formula.Scope{})
		moments.Density(density, build.Real(lows[i], "a bound of a density", p.Line), high)
	}
	mean, deviation := moments.Spread()
	r.b.Resemble(t, law, mean, deviation)
}
