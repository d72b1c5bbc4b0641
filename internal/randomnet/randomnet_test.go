package randomnet

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// census compiles many nets, and counts their clusters and those that the policy covers.
func census(t *testing.T, generate func(uint64) string, policy compiled.Policy) (clusters, covered float64) {
	const nets = 400
	for seed := range uint64(nets) {
		text := generate(seed)
		source, _, err := netio.Parse("random.ecat", []byte(text))
		require.NoError(t, err, text)
		net, problems := compiled.Compile(source, compiled.Settings{Conflict: policy})
		require.NoError(t, problems.Err(), text)
		for _, cluster := range net.Clusters {
			clusters++
			if cluster.Uncovered == "" {
				covered++
			}
		}
	}
	t.Logf("%s: %.1f clusters a net, %.0f%% covered", policy, clusters/nets, 100*covered/clusters)
	return clusters / nets, covered / clusters
}

func TestNetsAreValidAndHaveSeveralClusters(t *testing.T) {
	clusters, _ := census(t, New, compiled.Weighted)
	require.Greater(t, clusters, 4.0)
}

func TestCoveredNetsMostlyAre(t *testing.T) {
	_, covered := census(t, Covered, compiled.Trial)
	require.Greater(t, covered, 0.6)
	_, covered = census(t, Covered, compiled.Order)
	require.Greater(t, covered, 0.5)
}

func TestMostNetsFireForAWhileAndSomeDieOrFail(t *testing.T) {
	const nets = 300
	var lively, dead, failed int
	for seed := range uint64(nets) {
		source, _, err := netio.Parse("random.ecat", []byte(New(seed)))
		require.NoError(t, err)
		result, err := simcore.Run(t.Context(), source, simcore.Options{Seed: seed})
		switch {
		case err != nil:
			require.NotContains(t, err.Error(), "a loop takes no time")
			failed++
		case result.Stopped == simcore.StoppedDead:
			dead++
		case result.Firings >= 40:
			require.Less(t, result.Firings, int64(50_000))
			lively++
		}
	}
	t.Logf("%d lively, %d dead, %d failed", lively, dead, failed)
	require.Greater(t, lively, nets/2)
	require.Positive(t, dead)
	require.Positive(t, failed)
}
