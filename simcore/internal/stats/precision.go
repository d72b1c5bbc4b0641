package stats

import (
	"math"
	"slices"
)

// looks is how often the stop rule is tried while a run doubles. Each look is a chance to stop on
// an interval that is narrow by luck, so there are few.
const looks = 4

// stopCorrelation is the most that the shortest batches may show for a run to stop. A rule that
// tries again and again must be stricter than a single test.
const stopCorrelation = 0.2

// precise applies the sequential rule of Law and Carson, as Thomas uses it (section 7.3.3): go on
// until short batches are nearly uncorrelated, then until long ones give a narrow enough interval.
// As in the thesis, identical batches and a mean of zero count as precise.
func (l *Ledger) precise() bool {
	n := len(l.rows)
	if len(l.request.Targets) == 0 || n < l.grid.Steps || n%max(1, l.grid.Steps/looks) != 0 {
		return false
	}
	span := float64(n) * float64(l.width)
	for i, target := range l.request.Targets {
		area, taken := l.rows[n-1][target.Place], l.watch.kept.taken[i]
		var estimate, halfWidth float64
		if target.Wait {
			estimate = area / float64(taken)
			halfWidth = l.waitHalfWidth(i, area, taken, span)
		} else {
			estimate = area / span
			halfWidth = l.placeHalfWidth(target.Place, taken, span)
		}
		if !(halfWidth <= target.Share*estimate) {
			return false
		}
		if halfWidth > 0 && correlation(l.batches(int(target.Place))) > stopCorrelation {
			return false
		}
	}
	return true
}

// placeHalfWidth is that of a place's mean over span ticks.
func (l *Ledger) placeHalfWidth(place int32, taken int64, span float64) float64 {
	if taken < MinEvents {
		if l.constant(place) && len(l.rows) >= minBatches {
			return 0
		}
		return math.NaN()
	}
	return l.rateHalfWidth(l.batches(int(place)), span)
}

// rateHalfWidth is that of a sum per tick. The batches stop at the last boundary, a little short
// of the span that the estimate is over.
func (l *Ledger) rateHalfWidth(batches []float64, span float64) float64 {
	width := float64(l.width)
	return l.method.halfWidth(batches) / width * math.Sqrt(float64(len(batches))*width/span)
}

// waitHalfWidth is that of a target's token-ticks per token taken. The wait is a ratio, so its
// variance is that of each batch's token-ticks less what its tokens account for.
func (l *Ledger) waitHalfWidth(target int, area float64, taken int64, span float64) float64 {
	if math.IsNaN(l.placeHalfWidth(l.request.Targets[target].Place, taken, span)) || taken == 0 {
		return math.NaN()
	}
	wait := area / float64(taken)
	counts := slices.Clone(l.batches(l.nodes + len(l.net.Measures) + target))
	residuals := l.batches(int(l.request.Targets[target].Place))
	for i := range residuals {
		// The offset keeps rounding noise small beside the values, as it is for any other series.
		residuals[i] += area/float64(len(counts)) - float64(wait*counts[i])
	}
	return l.rateHalfWidth(residuals, span) * span / float64(taken)
}
