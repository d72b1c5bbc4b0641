package simcore_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/randomnet"
	"tokenwarp/model"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func TestLongRunsTendToTheSolution(t *testing.T) {
	seeds, compared := uint64(72), uint64(0)
	if testing.Short() {
		seeds = 12
	}
	for seed := range seeds {
		text := randomnet.Markovian(seed)
		net := nettest.Parse(t, text)
		o := simcore.Options{Seed: seed, Until: 10_000, Warmup: 500, Conflict: []string{"weighted", "maximal", "trial", "order"}[seed%4]}
		exact, err := simcore.Solve(t.Context(), net, o, simcore.Limits{})
		if err != nil {
			require.ErrorContains(t, err, "takes no time", text)
			continue
		}
		// One run shows one class, and may take long to die.
		if len(exact.Warnings) > 0 {
			continue
		}
		// A difference by chance goes away in a far longer run.
		if differences(t, net, o, exact) != nil {
			o.Until *= 50
			require.Empty(t, differences(t, net, o, exact), "seed %d, %s\n%s", seed, o.Conflict, text)
		}
		compared++
	}
	require.Greater(t, compared, seeds/2)
}

// differences lists the figures in which a run is further from the solution than it should be.
func differences(t *testing.T, net *model.Net, o simcore.Options, exact *simcore.Result) (all []string) {
	run, err := simcore.Run(t.Context(), net, o)
	require.NoError(t, err)
	near := func(name string, want, got float64, halfWidth *float64) {
		tolerance := 5 * max(want, 1) / math.Sqrt(o.Until)
		if halfWidth != nil {
			tolerance = 2.5**halfWidth + 10/o.Until
		}
		if math.Abs(want-got) > tolerance {
			all = append(all, fmt.Sprintf("%s is %g, not %g", name, got, want))
		}
	}
	for i, p := range run.Places {
		near("mean of "+p.Name, exact.Places[i].Mean, p.Mean, p.HalfWidth)
		assert.LessOrEqual(t, p.Max, exact.Places[i].Max)
	}
	for i, r := range run.Transitions {
		near("throughput of "+r.Name, exact.Transitions[i].Throughput, r.Throughput, r.HalfWidth)
		near("busy of "+r.Name, exact.Transitions[i].Busy, r.Busy, nil)
	}
	near("the measure", exact.Measures[0].Mean, run.Measures[0].Mean, run.Measures[0].HalfWidth)
	return all
}
