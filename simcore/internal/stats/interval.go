package stats

import "math"

const (
	// minBatches is the fewest long batches that an interval rests on.
	minBatches = 16
	// shortBatches is about how many batches are tested for correlation.
	shortBatches = 64
	// MinEvents is the fewest firings, tokens taken or changes that support an interval.
	MinEvents = 30
	// trendLimit is the t statistic of a slope beyond which a series is not steady.
	trendLimit = 5
	// noise is the relative spread that rounding alone gives to differences of long sums.
	noise = 1e-11
)

// method computes batch-means intervals. It keeps its buffers, so that a node costs no allocation.
type method struct {
	*Intervals
	series, short, long []float64
}

func newMethod(confidence float64) *method {
	return &method{Intervals: NewIntervals(confidence)}
}

// halfWidth returns that of the mean of a series of equal batches, or NaN if it supports none.
func (m *method) halfWidth(series []float64) float64 {
	n := len(series)
	if n < minBatches {
		return math.NaN()
	}
	m.long = regroup(m.long, series, n/minBatches)
	long := describe(m.long)
	if math.Sqrt(long.variance) <= noise*math.Abs(long.mean) {
		return 0
	}
	m.short = regroup(m.short, series, max(1, n/shortBatches))
	r := correlation(m.short)
	if r > correlationLimit(len(m.short)) || math.Abs(long.trend) > trendLimit || 2*long.zeros > len(m.long) {
		return math.NaN()
	}
	// Queues give skewed batches, for which the t interval is too short on one side. Both sides
	// get the longer of the two of Johnson's correction.
	t := m.quantile(len(m.long) - 1)
	t += math.Abs(long.skewness) * (2*t*t + 1) / (6 * math.Sqrt(float64(len(m.long))))
	// A run that only just passes the test is one that met few long excursions, and so looks calmer
	// than the net is. The factor comes from queues with known means, and fades as the run grows.
	if r > 0 {
		t *= 1 + 6*r*max(0, correlation(series))
	}
	return t * math.Sqrt(long.variance*float64(n/minBatches)/float64(n))
}

// correlationLimit is Law and Carson's 0.4, or more where so few batches reach that by chance.
func correlationLimit(batches int) float64 {
	return max(0.4, 1.8/math.Sqrt(float64(batches)))
}

// regroup averages a series in groups of a size, leaving out the earliest values that fill none.
func regroup(into, series []float64, size int) []float64 {
	into = into[:0]
	for start := len(series) % size; start < len(series); start += size {
		into = append(into, mean(series[start:start+size]))
	}
	return into
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += x
	}
	return sum / float64(len(values))
}

// correlation is that of each value with the next.
func correlation(values []float64) float64 {
	centre := mean(values)
	var products, squares, last float64
	for _, x := range values {
		x -= centre
		products += float64(x * last)
		squares += float64(x * x)
		last = x
	}
	if squares == 0 {
		return 0
	}
	return products / squares
}

type shape struct {
	mean, variance, skewness float64
	// trend is the t statistic of the slope of the best straight line.
	trend float64
	zeros int
}

func describe(values []float64) shape {
	s := shape{mean: mean(values)}
	n := float64(len(values))
	var squares, cubes, tilt float64
	for i, x := range values {
		if x == 0 {
			s.zeros++
		}
		x -= s.mean
		squares += float64(x * x)
		cubes += float64(x * x * x)
		tilt += float64(x * (float64(i) - (n-1)/2))
	}
	if squares == 0 {
		return s
	}
	s.variance = squares / (n - 1)
	s.skewness = cubes / n / (s.variance * math.Sqrt(s.variance))
	explained := tilt * tilt / (n * (n*n - 1) / 12)
	s.trend = math.Copysign(math.Sqrt(explained*(n-2)/max(0, squares-explained)), tilt)
	return s
}
