package markov

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/simcore/internal/statespace"
)

// Elimination and iteration must agree, and balance the flow through every state.
func TestBothSolversBalanceRandomChains(t *testing.T) {
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 3))
		c, n := newChain(), 2+r.Int32N(60)
		for i := range n {
			// A ring alone is periodic, and Gauss-Seidel sweeps against it.
			c.link((i+n-1)%n, math.Pow(10, 2*r.Float64()-1))
			for range seed % 4 {
				c.link(r.Int32N(n), math.Pow(10, 2*r.Float64()-1))
			}
			c.endRow(i > 0 && r.IntN(3) == 0)
		}
		solve := func(spare int64) ([]float64, int) {
			s := solver{spend: func(statespace.Progress) error { return nil }, spare: spare}
			weight, err := s.longRun(c, c.bottoms())
			require.NoError(t, err)
			return weight, s.sweeps
		}
		direct, sweeps := solve(1 << 30)
		require.Zero(t, sweeps)
		iterated, sweeps := solve(0)
		require.Positive(t, sweeps)
		require.InDeltaSlice(t, direct, iterated, 1e-9, "seed %d", seed)
		gain := make([]float64, n)
		for i := range n {
			to, rate := c.row(i)
			for e, j := range to {
				gain[i], gain[j] = gain[i]-direct[i]*rate[e], gain[j]+direct[i]*rate[e]
			}
		}
		require.InDeltaSlice(t, make([]float64, n), gain, 1e-12, "seed %d", seed)
	}
}
