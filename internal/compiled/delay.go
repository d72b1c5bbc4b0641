package compiled

import (
	"fmt"
	"math"
	"slices"

	"tokenwarp/internal/term"
)

// argumentNames goes with the distributions.
var argumentNames = [...][]string{
	Constant: {"delay"}, Exponential: {"rate"}, Uniform: {"a", "b"}, Geometric: {"p"}, Erlang: {"k", "rate"},
	Normal: {"mean", "sd"}, Lognormal: {"mu", "sigma"}, Weibull: {"shape", "scale"}, Triangular: {"low", "mode", "high"},
}

// maxStages bounds the k of erlang, since a draw may take a step for each.
const maxStages = 1_000_000

// String returns the name of the distribution in the net language.
func (d Distribution) String() string {
	if d == Constant {
		return "constant"
	}
	return term.Distributions[d-1]
}

// Validate says what is wrong with arguments of the delay's distribution. A rate of 0 passes,
// since one that follows the marking may fall to it: such a delay never ends.
func (d *Delay) Validate(args [3]float64) error {
	if i, rule := d.Distribution.check(args); rule != "" {
		return d.Distribution.violation(args, i, rule)
	}
	return nil
}

func (d Distribution) violation(args [3]float64, i int, rule string) error {
	if d == Constant {
		return fmt.Errorf("a delay %s, and this is %g", rule, args[i])
	}
	return fmt.Errorf("the %s of %s %s, and is %g", argumentNames[d][i], d, rule, args[i])
}

// check returns the first argument that breaks a rule, with the rule, or "".
func (d Distribution) check(args [3]float64) (int, string) {
	for i := range argumentNames[d] {
		switch x := args[i]; {
		case math.IsNaN(x) || math.IsInf(x, 0):
			return i, "must be a finite number"
		case x < 0 && (i > 0 || d != Normal && d != Lognormal):
			return i, "cannot be negative"
		case x == 0 && (d == Weibull || d == Geometric):
			return i, "must be greater than 0"
		case i > 0 && x < args[i-1] && (d == Uniform || d == Triangular):
			return i, "cannot be less than its " + argumentNames[d][i-1]
		}
	}
	switch first := args[0]; {
	case d == Geometric && first > 1:
		return 0, "is a probability, so it cannot exceed 1"
	case d == Erlang && (first < 1 || first > maxStages || first != math.Trunc(first)):
		return 0, "must be a whole number from 1 to 1000000"
	case d == Normal && first < -6*args[1]:
		return 0, "cannot be so far below 0 that nothing is left after the cut"
	}
	return 0, ""
}

// typical returns the size of a usual delay, roughly, given valid Args.
func (d *Delay) typical() float64 {
	switch a := d.Args; d.Distribution {
	case Exponential:
		return 1 / a[0]
	case Uniform:
		return (a[0] + a[1]) / 2
	case Geometric:
		return 1 / a[0]
	case Erlang:
		return a[0] / a[1]
	case Normal:
		return max(a[0], a[1]/2)
	case Lognormal:
		return math.Exp(a[0])
	case Weibull:
		return a[1]
	case Triangular:
		return (a[0] + a[1] + a[2]) / 3
	}
	return d.Args[0]
}

// delay is a checked delay: either fixed, or with args that need a binding or a marking.
type delay struct {
	id           uint32
	distribution Distribution
	fixed        *Delay
	args         []*term.Term
}

func (d *delay) compile(frame *term.Frame) *Delay {
	if d.fixed != nil {
		return d.fixed
	}
	compiled := &Delay{Distribution: d.distribution, Counts: len(counted(d.args...)) > 0}
	for _, t := range d.args {
		compiled.Exprs = append(compiled.Exprs, frame.Expr(t))
	}
	return compiled
}

// delay returns nil if the field is empty or has a fault.
func (c *compiler) delay(f field) *delay {
	d := memo(c, c.delays, f, nil, func(x *term.Syntax) (*delay, *term.Fault) { return c.checkDelay(x, f.scope) })
	if d != nil && d.fixed != nil {
		c.checkResolution(f, d.fixed)
	}
	return d
}

func (c *compiler) checkDelay(x *term.Syntax, s *scope) (*delay, *term.Fault) {
	d, written := &delay{}, []*term.Syntax{x}
	if x.Form == term.FormCall && !c.sig.IsFunc(x.Text) {
		if d.distribution = Distribution(slices.Index(term.Distributions, x.Text) + 1); d.distribution != Constant {
			if fault := term.Arity(x, len(argumentNames[d.distribution])); fault != nil {
				return nil, fault
			}
			written = x.Args
		}
	}
	fixed := &Delay{Distribution: d.distribution}
	for i, arg := range written {
		t, fault := c.sig.Check(arg, term.RealSort, s)
		if fault != nil {
			return nil, fault
		}
		d.args, fixed.Args[i] = append(d.args, t), t.Value.Real()
	}
	if slices.ContainsFunc(d.args, func(t *term.Term) bool { return !t.IsConst() }) {
		d.id = c.newID()
		return d, nil
	}
	i, rule := d.distribution.check(fixed.Args)
	if last := len(written) - 1; rule == "" && argumentNames[d.distribution][last] == "rate" && fixed.Args[last] == 0 {
		i, rule = last, "must be greater than 0"
	}
	if rule != "" {
		return nil, &term.Fault{At: written[i].At, Message: d.distribution.violation(fixed.Args, i, rule).Error()}
	}
	d.fixed, d.args = fixed, nil
	return d, nil
}

// checkResolution refuses a delay that mostly rounds to nothing, and warns where rounding shifts
// a constant by over a thousandth, or leaves a random one fewer than a hundred usual values.
func (c *compiler) checkResolution(f field, d *Delay) {
	size, tick := d.typical(), c.net.Resolution
	exact := d.Distribution == Constant || d.Distribution == Geometric
	switch ticks := size / tick; {
	case size == 0:
	case ticks < 0.5:
		c.errorf(f, "a delay of about %.3g rounds to nothing at the resolution of %g; give the net a smaller resolution", size, tick)
	case d.Distribution == Constant && math.Abs(math.Round(ticks)-ticks) > ticks/1000:
		c.warnf(f, "%g rounds to %.6g at the resolution of %g; give the net a smaller resolution", size, math.Round(ticks)*tick, tick)
	case !exact && ticks < 100:
		c.warnf(f, "delays of about %.3g are biased by rounding to the resolution of %g; give the net a smaller resolution", size, tick)
	}
}
