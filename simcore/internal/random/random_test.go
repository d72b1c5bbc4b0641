package random

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"tokenwarp/internal/compiled"
)

const nano = Scale(1e9)

func TestLogAndExpAgreeWithMath(t *testing.T) {
	s := New(1, "x")
	for n := range uint64(20_000) {
		x := 1400*s.Float(n) - 700
		assert.InEpsilon(t, math.Exp(x), exp(x), 1e-15)
		assert.InEpsilon(t, math.Log(math.Exp(x)), log(math.Exp(x)), 1e-15)
		p := math.Pow(s.Float(n), 8)
		assert.InEpsilon(t, math.Log1p(-p), logComplement(p), 1e-14)
	}
}

var laws = []struct {
	distribution compiled.Distribution
	args         [3]float64
	cdf          func(float64) float64
}{
	{compiled.Exponential, [3]float64{2.5}, distuv.Exponential{Rate: 2.5}.CDF},
	{compiled.Uniform, [3]float64{1, 4}, distuv.Uniform{Min: 1, Max: 4}.CDF},
	{compiled.Geometric, [3]float64{0.3}, func(x float64) float64 { return 1 - math.Pow(0.7, math.Floor(x)) }},
	{compiled.Erlang, [3]float64{1, 2}, distuv.Exponential{Rate: 2}.CDF},
	{compiled.Erlang, [3]float64{40, 3}, distuv.Gamma{Alpha: 40, Beta: 3}.CDF},
	{compiled.Normal, [3]float64{1, 2}, distuv.Normal{Mu: 1, Sigma: 2}.CDF},
	{compiled.Lognormal, [3]float64{0.5, 0.8}, distuv.LogNormal{Mu: 0.5, Sigma: 0.8}.CDF},
	{compiled.Weibull, [3]float64{1.7, 3}, distuv.Weibull{K: 1.7, Lambda: 3}.CDF},
	{compiled.Triangular, [3]float64{1, 2, 6}, distuv.NewTriangle(1, 6, 2, nil).CDF},
}

// The largest gap between a sample's distribution and the true one is Kolmogorov's statistic, which
// exceeds 1.95/sqrt(n) once in a thousand.
func TestSamplersFollowTheirDistributions(t *testing.T) {
	const n = 200_000
	for _, c := range laws {
		law, s := NewLaw(c.distribution, c.args, nano), New(7, fmt.Sprint(c.args))
		draws := make([]int64, n)
		for i := range draws {
			draws[i] = law.Draw(s.Bits(uint64(i)))
		}
		slices.Sort(draws)
		gap := 0.0
		for i, ticks := range draws {
			if i == n-1 || draws[i+1] != ticks {
				gap = max(gap, math.Abs(float64(i+1)/n-c.cdf(nano.Units(ticks))))
			}
		}
		assert.Less(t, gap, 1.95/math.Sqrt(n), "distribution %d", c.distribution)
		assert.LessOrEqual(t, law.Least(), draws[0])
	}
}

func TestExponentialTail(t *testing.T) {
	const n, from = 4_000_000, 9.0
	s, beyond := New(3, "tail"), 0.0
	for i := range uint64(n) {
		if exponential(s.Bits(i)) > from {
			beyond++
		}
	}
	want := n * math.Exp(-from)
	assert.InDelta(t, want, beyond, 4*math.Sqrt(want))
}

// A seed's history is a promise: these sums hold on every processor, and in every release.
func TestDrawsNeverChange(t *testing.T) {
	var sums []int64
	for _, c := range laws {
		law, s, sum := NewLaw(c.distribution, c.args, nano), New(1, "serve"), int64(0)
		for i := range uint64(10_000) {
			sum += law.Draw(s.Bits(i))
		}
		sums = append(sums, sum)
	}
	assert.Equal(t, []int64{
		4010298149174, 25030690151643, 33398000000000, 4974065970351, 133214058918043,
		13863218364349, 22525872363725, 26715949426849, 30066772105073,
	}, sums)
}

func TestTicks(t *testing.T) {
	scale := ScaleOf(1e-9)
	assert.Equal(t, scale.Ticks(0.3), scale.Ticks(0.1)+scale.Ticks(0.2))
	assert.Equal(t, int64(Never), scale.Ticks(1e10))
	assert.Equal(t, int64(3), ScaleOf(0.4).Ticks(1.1))
	stopped := NewLaw(compiled.Exponential, [3]float64{}, scale)
	assert.Equal(t, int64(Never), stopped.Draw(0))
	assert.Equal(t, int64(Never), stopped.Draw(12345678901234567))
}
