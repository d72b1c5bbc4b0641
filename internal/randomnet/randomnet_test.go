package randomnet

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/netio"
)

// census compiles many nets, and counts their clusters and those that the policy covers.
func census(t *testing.T, generate func(uint64) string, policy compiled.Policy) (clusters, covered float64) {
	const nets = 1000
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
