package stats

import (
	"math"
	"slices"

	"tokenwarp/internal/compiled"
)

// NewGrid chooses the boundaries of a run that is measured from origin to until, in ticks. A
// boundary costs a number for every node, so a large net gets fewer, and none are much closer than
// the net's typical delay unless the run is very short.
func NewGrid(net *compiled.Net, origin, until int64) Grid {
	steps := 16
	switch nodes := len(net.Places) + len(net.Transitions); {
	case nodes <= 256:
		steps = 128
	case nodes <= 1024:
		steps = 64
	case nodes <= 16384:
		steps = 32
	}
	// A boundary costs as much as a firing of every transition, so a large net starts with fewer.
	unitDelays := 1.0
	if steps <= 32 {
		unitDelays = 16
	}
	// A power of two of time units gives boundaries that read well.
	_, exponent := math.Frexp(min(unitDelays*typicalDelay(net), float64(until-origin)*net.Resolution/float64(steps)))
	unit := math.Round(math.Ldexp(1, exponent-1) / net.Resolution)
	return Grid{Origin: origin, Unit: int64(max(1, min(unit, 1<<62))), Steps: steps}
}

// typicalDelay is the median, over a sample of the transitions, of the scale of their delays.
func typicalDelay(net *compiled.Net) float64 {
	var scales []float64
	for i := 0; i < len(net.Transitions); i += 1 + len(net.Transitions)/1000 {
		if d := net.Transitions[i].Delay; d != nil && d.Exprs == nil {
			if scale := delayScale(d); scale > 0 && !math.IsInf(scale, 0) {
				scales = append(scales, scale)
			}
		}
	}
	if scales == nil {
		return 1
	}
	slices.Sort(scales)
	return scales[(len(scales)-1)/2]
}

// delayScale is within a small factor of a delay's mean.
func delayScale(d *compiled.Delay) float64 {
	a := d.Args
	switch d.Distribution {
	case compiled.Exponential, compiled.Geometric:
		return 1 / a[0]
	case compiled.Erlang:
		return a[0] / a[1]
	case compiled.Lognormal:
		return math.Ldexp(1, int(max(-200, min(200, a[0]*math.Log2E))))
	case compiled.Weibull:
		return a[1]
	default:
		return max(a[0], a[1], a[2])
	}
}
