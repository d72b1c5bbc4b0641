package simcore_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func throughputs(t *testing.T, text string, o simcore.Options) map[string]float64 {
	t.Helper()
	result, err := simcore.Run(t.Context(), nettest.Parse(t, text), o)
	require.NoError(t, err)
	rates := map[string]float64{}
	for _, transition := range result.Transitions {
		rates[transition.Name] = transition.Throughput
	}
	return rates
}

func TestConflictPoliciesGiveTheirOdds(t *testing.T) {
	// The maximal sets are aa, ab and bb, of weights 1, 2 and 4.
	const pair = `transition feed { delay: 1 }; place P; arc feed -> P { ct: 2 }
		transition a; transition b { weight: 2 }; arc P -> a; arc P -> b`
	// b needs both tokens, and wins a trial only if both places choose it.
	const chain = `transition feed { delay: 1 }; place P; place Q; arc feed -> P; arc feed -> Q
		transition a; transition b; transition c; arc P -> a; arc P -> b; arc Q -> b; arc Q -> c`
	// Thomas's figure 2.7.
	const decision = `transition feed { delay: 1 }; place P; arc feed -> P
		transition a; transition b; arc P -> a; arc P -> b { weight: 3 }`
	for _, c := range []struct {
		net, policy string
		b           float64
	}{
		{pair, "maximal", 10.0 / 7}, {pair, "trial", 4.0 / 3}, {pair, "order", 0},
		{chain, "maximal", 1.0 / 2}, {chain, "trial", 1.0 / 4}, {chain, "weighted", 1.0 / 3}, {chain, "order", 0},
		{decision, "maximal", 0.75}, {decision, "trial", 0.75},
	} {
		text := strings.NewReplacer("; place", "\nplace", "; arc", "\narc", "; transition", "\ntransition").Replace(c.net)
		rates := throughputs(t, text, simcore.Options{Seed: 1, Until: 40_000, Conflict: c.policy})
		require.InDelta(t, c.b, rates["b"], 0.012, "%s:\n%s", c.policy, text)
	}
}

// contest is a net whose firings all give their tokens back after one time unit, so that the same
// conflict arises again and again.
type contest struct {
	tokens  [3]int
	needs   [4][3]int
	servers [4]int
	weights [4]float64
}

func (c contest) text() string {
	var net strings.Builder
	for p, tokens := range c.tokens {
		fmt.Fprintf(&net, "place P%d { tokens: %d }\n", p, tokens)
	}
	for i, needs := range c.needs {
		fmt.Fprintf(&net, "transition t%d { delay: 1; servers: %d; weight: %g }\n", i, c.servers[i], c.weights[i])
		for p, need := range needs {
			if need > 0 {
				fmt.Fprintf(&net, "arc P%d -> t%d { dt: %d }\narc t%[2]d -> P%[1]d { ct: %[3]d }\n", p, i, need)
			}
		}
	}
	return net.String()
}

func (c contest) fits(starts [4]int) bool {
	left := c.tokens
	for i, n := range starts {
		for p, need := range c.needs[i] {
			if left[p] -= n * need; left[p] < 0 || n > c.servers[i] {
				return false
			}
		}
	}
	return true
}

// meanStarts tries every set of firings, and averages over the maximal ones.
func (c contest) meanStarts() (mean [4]float64) {
	var total float64
	for code := range 4 * 4 * 4 * 4 {
		starts, weight := [4]int{code & 3, code >> 2 & 3, code >> 4 & 3, code >> 6}, 1.0
		maximal := c.fits(starts)
		for i := range starts {
			more := starts
			more[i]++
			maximal, weight = maximal && !c.fits(more), weight*math.Pow(c.weights[i], float64(starts[i]))
		}
		if maximal {
			total += weight
			for i, n := range starts {
				mean[i] += weight * float64(n)
			}
		}
	}
	for i := range mean {
		mean[i] /= total
	}
	return mean
}

func TestMaximalSetsAreThoseOfBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		var c contest
		for i := range c.needs {
			c.servers[i], c.weights[i], c.tokens[i%3] = 1+rng.IntN(3), 0.5+float64(rng.IntN(4)), 1+rng.IntN(5)
			c.needs[i][rng.IntN(3)], c.needs[i][rng.IntN(3)] = 1+rng.IntN(2), 1
		}
		rates := throughputs(t, c.text(), simcore.Options{Seed: 1, Until: 4000, Conflict: "maximal"})
		for i, want := range c.meanStarts() {
			require.InDelta(t, want, rates[fmt.Sprint("t", i)], 0.06, c.text())
		}
	}
}

func sharedPool(tokens, rivals int) string {
	text := fmt.Sprintf("place Pool { tokens: %d }\n", tokens)
	for i := range rivals {
		text += fmt.Sprintf("transition t%d { delay: 2; servers: inf; weight: %d }\narc Pool -> t%[1]d\n", i, 1000*(i+1))
	}
	return text
}

func TestTooManyMaximalSetsSuggestTrial(t *testing.T) {
	_, err := simcore.Run(t.Context(), nettest.Parse(t, sharedPool(100, 12)), simcore.Options{Conflict: "maximal"})
	require.ErrorContains(t, err, "too many maximal sets to list; try --conflict trial")
	rates := throughputs(t, sharedPool(100, 12), simcore.Options{Until: 1, Conflict: "trial"})
	require.Greater(t, rates["t11"], rates["t0"])
}

func TestMaximalWeightsDoNotOverflow(t *testing.T) {
	// Each token more for t0 halves the weight of a set.
	require.Greater(t, throughputs(t, sharedPool(5000, 2), simcore.Options{Until: 1, Conflict: "maximal"})["t1"], 4980.0)
}

func TestPhilosophersSpreadOverTwoWorkers(t *testing.T) {
	example, _ := assets.FindExample("philosophers")
	net := nettest.Parse(t, string(example.Text))
	for protocol, c := range map[simcore.Protocol]struct{ policy, message string }{
		simcore.TransitionFiring: {"trial", "confirm"}, simcore.KumarHarous: {"order", "grabbed"},
	} {
		want, err := simcore.Run(t.Context(), net, simcore.Options{Seed: 1, Until: 40, Conflict: c.policy})
		require.NoError(t, err)
		got, err := simcore.Run(t.Context(), net, simcore.Options{Seed: 1, Until: 40, Protocol: protocol, Workers: 2, Partition: "nodes"})
		require.NoError(t, err)
		require.Equal(t, history(want), history(got))
		require.Equal(t, c.policy, got.Run.Conflict)
		require.Len(t, got.Run.Processes, 15)
		eaters := map[int]bool{}
		for _, p := range got.Run.Processes {
			if p.Counts.Events > 0 {
				eaters[p.PID] = true
				require.Positive(t, p.Sent[c.message])
			}
		}
		require.Len(t, eaters, 2)
		require.NotContains(t, eaters, os.Getpid())
	}
}

func TestCutConflictSetsThroughRealProcesses(t *testing.T) {
	nets := uint64(10)
	if testing.Short() {
		nets = 2
	}
	for seed := range nets {
		net, protocol, policy := nettest.Parse(t, randomnet.Covered(seed)), simcore.TransitionFiring, "trial"
		if seed%2 == 1 {
			protocol, policy = simcore.KumarHarous, "order"
		}
		o := simcore.Options{Seed: seed, Warmup: 2, Conflict: policy, Measures: []string{"#P0 > #P3"}, Distributions: []string{"P1"}}
		want, wantErr := simcore.Run(t.Context(), net, o)
		o.Protocol, o.Workers, o.Partition = protocol, 2+int(seed%3), "nodes"
		got, err := simcore.Run(t.Context(), net, o)
		if require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err), seed); err == nil {
			require.Equal(t, history(want), history(got), seed)
		}
	}
}

func TestUncoveredClustersStayWholeAndAreNamed(t *testing.T) {
	example, _ := assets.FindExample("producer-consumer")
	result, err := simcore.Run(t.Context(), nettest.Parse(t, string(example.Text)),
		simcore.Options{Until: 10, Protocol: simcore.TransitionFiring, Workers: 2, Partition: "nodes"})
	require.NoError(t, err)
	require.Len(t, result.Run.Processes, 4)
	require.Contains(t, strings.Join(result.Run.Notes, "\n"), "the cluster of send stays whole")
}
