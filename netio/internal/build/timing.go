package build

import "math"

// Interval gives a race transition the delay that stands for "at some time from low to high".
// An empty high is no bound.
func (b *Builder) Interval(t *Node, low, high string) {
	switch {
	case low == high:
		t.SetUnless("delay", low, "0")
	case high != "":
		t.Set("delay", Call("uniform", low, high))
		b.Warn("a firing interval has no distribution, and was read as uniform", t.Decl)
	case low == "0":
		t.Set("delay", "exp(1)")
		b.Warn("a firing interval from 0 without end has no distribution, and was read as exp(1)", t.Decl)
	default:
		t.Set("delay", low)
		b.Warn("a firing interval without end was read as its earliest time", t.Decl)
	}
}

// Resemble gives a transition a delay with the mean and deviation of a law that we lack.
func (b *Builder) Resemble(t *Node, law string, mean, deviation float64) {
	spread := math.Log1p(deviation * deviation / (mean * mean))
	if !(mean > 0) || math.IsInf(mean+spread, 0) || math.IsNaN(spread) {
		b.Unknown(t, law)
		return
	}
	if spread < 1e-12 {
		t.Set("delay", Rounded(mean))
	} else {
		t.Set("delay", Call("lognormal", Rounded(math.Log(mean)-spread/2), Rounded(math.Sqrt(spread))))
	}
	b.Warn(law+" is not among our distributions, and was replaced by one of the same mean and variance", t.Decl)
}

// Unknown gives a transition a stand-in for a delay that cannot be translated at all.
func (b *Builder) Unknown(t *Node, law string) {
	t.Set("delay", "exp(1)")
	b.Warn(law+" cannot be translated, and was replaced by exp(1)", t.Decl)
}

// Gamma gives a transition a gamma delay, which is exact for a whole shape.
func (b *Builder) Gamma(t *Node, shape, scale float64) {
	switch stages := math.Round(shape); {
	case stages < 1 || stages > 1e4 || math.Abs(shape-stages) > 1e-9 || scale < 1e-300:
		b.Resemble(t, "the gamma distribution", shape*scale, math.Sqrt(shape)*scale)
	case stages == 1:
		t.Set("delay", Call("exp", Number(1/scale)))
	default:
		t.Set("delay", Call("erlang", Number(stages), Number(1/scale)))
	}
}

// Moments sums up a distribution piece by piece.
type Moments struct{ mass, first, second float64 }

// Atom adds a mass at one point.
func (m *Moments) Atom(x, mass float64) {
	m.mass, m.first, m.second = m.mass+mass, m.first+mass*x, m.second+mass*x*x
}

// Density adds a density from low to high, which may be infinite.
func (m *Moments) Density(f func(float64) float64, low, high float64) {
	const steps = 2000
	for i := range steps {
		u := (float64(i) + 0.5) / steps
		x, width := low+u*(high-low), (high-low)/steps
		if math.IsInf(high, 1) {
			// Steps grow geometrically, since the scale of the tail is not known.
			const decades = 16
			offset := math.Pow(10, decades*(u-0.5))
			x, width = low+offset, offset*decades*math.Ln10/steps
		}
		if y := f(x); y > 0 && !math.IsInf(y, 0) {
			m.Atom(x, y*width)
		}
	}
}

// Spread returns the mean and the standard deviation.
func (m *Moments) Spread() (mean, deviation float64) {
	mean = m.first / m.mass
	return mean, math.Sqrt(max(0, m.second/m.mass-mean*mean))
}
