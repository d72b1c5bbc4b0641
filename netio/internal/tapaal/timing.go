package tapaal

import (
	"cmp"
	"strings"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// timing is a transition with the ages that its inputs allow.
type timing struct {
	*build.Node
	e *element
	// The Text of high is "" if nothing bounds the ages.
	low, high formula.Value
	urgent    bool
}

func (t *timing) atMost(bound formula.Value) {
	if t.high.Text == "" || bound.Num < t.high.Num {
		t.high = bound
	}
}

// ages reads the interval on an input arc, such as [2,inf) or [0,5]:1.
func (r *reader) ages(arc *build.Arc, inscription string, line int) {
	t := r.timings[arc.Transition]
	if bound, ok := r.invariants[arc.Place]; ok {
		t.atMost(bound)
	}
	interval, _, _ := strings.Cut(inscription, ":")
	low, high, ok := strings.Cut(strings.Trim(interval, "[]() "), ",")
	endless := strings.EqualFold(strings.TrimSpace(high), "inf")
	if !ok || strings.TrimSpace(low) == "0" && endless {
		return
	}
	r.timed = true
	r.b.Warn("tokens have no ages here, so an interval on their age counts from the moment of enabling, or is lost, at", t.Decl)
	if bound := r.value(low, formula.Real, "age interval", t.Node, line); bound.Num > t.low.Num {
		t.low = bound
	}
	if !endless {
		t.atMost(r.value(high, formula.Real, "age interval", t.Node, line))
	}
}

func (r *reader) time(t *timing) {
	switch weight := t.e.Word("weight"); weight {
	case "":
	case "inf", "infinity", "∞":
		t.Set("priority", "1")
	default:
		formula.Weigh(r.b, t.Node, r.value(t.e.Attr("weight"), formula.Real, "weight", t.Node, t.e.Line))
	}
	law := strings.ReplaceAll(t.e.Word("distribution"), " ", "")
	switch {
	case t.urgent:
	case law != "" && r.stochastic:
		r.distribution(t, law)
	case !r.timed:
	case t.high.Text != "" && t.high.Num <= t.low.Num:
		r.b.Interval(t.Node, t.low.Text, t.low.Text)
	default:
		r.b.Interval(t.Node, t.low.Text, t.high.Text)
	}
}

func (r *reader) distribution(t *timing, law string) {
	arg := func(names ...string) formula.Value {
		text := ""
		for _, name := range names {
			text = cmp.Or(text, t.e.Attr(name))
		}
		return r.value(text, formula.Real, "parameter "+names[0], t.Node, t.e.Line)
	}
	switch law {
	case "constant":
		t.SetUnless("delay", formula.Binary("+", t.low, arg("value")).Text, "0")
	case "exponential":
		formula.Rate(t.Node, arg("rate"))
	case "uniform":
		t.Set("delay", build.Call("uniform", arg("a").Text, arg("b").Text))
	case "normal":
		t.Set("delay", build.Call("normal", arg("mean").Text, arg("stddev").Text))
	case "lognormal":
		t.Set("delay", build.Call("lognormal", arg("logmean").Text, arg("logstddev").Text))
	case "triangular":
		t.Set("delay", build.Call("triangular", arg("a").Text, arg("c").Text, arg("b").Text))
	case "gamma", "erlang":
		r.b.Gamma(t.Node, arg("shape").Num, arg("scale").Num)
	case "geometric":
		t.Set("delay", build.Call("geometric", arg("p").Text))
		r.b.Warn("a geometric delay counts from 1 here, and from 0 in TAPAAL", t.Decl)
	case "discreteuniform":
		t.Set("delay", build.Call("uniform", arg("a").Text, arg("b").Text))
		r.b.Warn("a discrete uniform delay was read as a continuous one", t.Decl)
	default:
		r.b.Unknown(t.Node, "the distribution "+build.Show(law))
	}
}
