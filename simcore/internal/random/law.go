package random

import (
	"math"

	"tokenwarp/internal/compiled"
)

// Never is the length of a delay that is too long to count.
const Never = math.MaxInt64

// Scale is the number of ticks in a time unit.
type Scale float64

// ScaleOf returns the scale of a resolution. A decimal one gives an exact power of ten.
func ScaleOf(resolution float64) Scale {
	perUnit := 1 / resolution
	if whole := math.Round(perUnit); math.Abs(whole-perUnit) < float64(perUnit*1e-14) {
		return Scale(whole)
	}
	return Scale(perUnit)
}

// Ticks rounds a time to the nearest tick.
func (s Scale) Ticks(units float64) int64 { return nearest(float64(units * float64(s))) }

// Units turns ticks into time units.
func (s Scale) Units(ticks int64) float64 { return float64(ticks) / float64(s) }

func nearest(ticks float64) int64 {
	if ticks < 1<<63 {
		return int64(ticks + 0.5)
	}
	return Never
}

// Law is a distribution of delays, with its arguments prepared for drawing ticks.
type Law struct {
	a, b, c      float64
	distribution compiled.Distribution
}

// NewLaw prepares a distribution whose arguments are valid. An exponential of rate 0 never ends.
func NewLaw(d compiled.Distribution, args [3]float64, scale Scale) Law {
	s, l := float64(scale), Law{distribution: d}
	switch d {
	case compiled.Constant:
		l.a = float64(args[0] * s)
	case compiled.Exponential:
		l.a = s / math.Abs(args[0])
	case compiled.Uniform:
		l.a, l.b = float64(args[0]*s), float64((args[1]-args[0])*s)
	case compiled.Geometric:
		l.a, l.b = s, math.Inf(1)
		if args[0] < 1 {
			l.b = -logComplement(args[0])
		}
	case compiled.Erlang:
		l.a, l.b = s/math.Abs(args[1]), args[0]
	case compiled.Normal:
		l.a, l.b = float64(args[0]*s), float64(args[1]*s)
	case compiled.Lognormal:
		l.a, l.b, l.c = s, args[0], args[1]
	case compiled.Weibull:
		l.a, l.b = float64(args[1]*s), args[0]
	case compiled.Triangular:
		l.a, l.b, l.c = float64(args[0]*s), float64(args[1]*s), float64(args[2]*s)
	}
	return l
}

// Draw turns a stream's bits into a delay in ticks.
func (l *Law) Draw(z uint64) int64 {
	switch l.distribution {
	case compiled.Exponential:
		layer := &ziggurat[z%layers]
		x := float64(float64(int64(z>>12)) * layer.scale)
		if x >= layer.inner {
			x = exponentialEdge(z)
		}
		return nearest(float64(x * l.a))
	case compiled.Uniform:
		return nearest(l.a + float64(unit(z)*l.b))
	case compiled.Constant:
		return nearest(l.a)
	}
	return nearest(l.rare(z))
}

func (l *Law) rare(z uint64) float64 {
	switch l.distribution {
	case compiled.Geometric:
		return float64((1 + math.Floor(exponential(z)/l.b)) * l.a)
	case compiled.Erlang:
		return float64(gamma(z, l.b) * l.a)
	case compiled.Normal:
		x, _ := normal(z)
		return max(0, l.a+float64(x*l.b))
	case compiled.Lognormal:
		x, _ := normal(z)
		return float64(exp(l.b+float64(x*l.c)) * l.a)
	case compiled.Weibull:
		return float64(exp(log(-log(unit(z)))/l.b) * l.a)
	}
	low, mode, high := l.a, l.b, l.c
	span := high - low
	along := float64(unit(z) * span)
	if along < mode-low {
		return low + math.Sqrt(float64(along*(mode-low)))
	}
	return max(low, high-math.Sqrt(float64((span-along)*(high-mode))))
}

// Least returns a bound that no draw is below.
func (l *Law) Least() int64 {
	switch l.distribution {
	case compiled.Constant, compiled.Uniform, compiled.Geometric, compiled.Triangular:
		return nearest(l.a)
	}
	return 0
}
