package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Sample is the running mean and spread of independent values, by Welford's method.
type Sample struct {
	count         int
	mean, squares float64
}

// Add takes in a value.
func (s *Sample) Add(x float64) {
	s.count++
	gap := x - s.mean
	s.mean += gap / float64(s.count)
	s.squares += float64(gap * (x - s.mean))
}

// Count returns how many values were added.
func (s Sample) Count() int { return s.count }

// Mean returns their mean.
func (s Sample) Mean() float64 { return s.mean }

// Intervals gives Student's intervals at one level of confidence.
type Intervals struct {
	confidence float64
	quantiles  map[int]float64
}

// NewIntervals returns the intervals of a level between 0 and 1.
func NewIntervals(confidence float64) *Intervals {
	return &Intervals{confidence: confidence, quantiles: map[int]float64{}}
}

// HalfWidth returns that of a sample's mean, or NaN if it has fewer than two values.
func (in *Intervals) HalfWidth(s Sample) float64 {
	if s.count < 2 {
		return math.NaN()
	}
	return in.quantile(s.count-1) * math.Sqrt(s.squares/float64(s.count-1)/float64(s.count))
}

func (in *Intervals) quantile(freedom int) float64 {
	q, ok := in.quantiles[freedom]
	if !ok {
		q = distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile((1 + in.confidence) / 2)
		in.quantiles[freedom] = q
	}
	return q
}
