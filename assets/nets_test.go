package assets_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio"
)

func open(t *testing.T, name string) *model.Net {
	t.Helper()
	example, found := assets.FindExample(name)
	require.True(t, found, name)
	net, warnings, err := netio.Parse(name, example.Text)
	require.NoError(t, err)
	require.Empty(t, warnings)
	return net
}

func TestExamplesAreDrawnAndRaiseNoWarning(t *testing.T) {
	for _, example := range assets.Examples() {
		source := open(t, example.Name)
		require.Equal(t, example.Title, source.Title())
		for _, node := range append(source.All(model.KindPlace), source.All(model.KindTransition)...) {
			require.NotEmpty(t, node.Get("at"), "%s: %s", example.Name, node.Name)
		}
		net, problems := compiled.Compile(source, compiled.Settings{})
		require.Empty(t, problems, problems.Error())
		require.Positive(t, net.Until)
	}
}

// The counts are those of Thomas's table 8.1, but for database-one: he measured five granules.
func TestConflictSetsAreThomassAndCovered(t *testing.T) {
	for name, sets := range map[string]int{
		"pipe": 8, "comm-channel": 3, "multiprocessor": 6, "database-all": 2, "central-server": 5,
		"database-one": 4, "philosophers": 1,
	} {
		for _, policy := range []compiled.Policy{compiled.Maximal, compiled.Trial, compiled.Order} {
			net, problems := compiled.Compile(open(t, name), compiled.Settings{Conflict: policy})
			require.Empty(t, problems, name)
			require.Len(t, net.Clusters, sets, name)
			for _, cluster := range net.Clusters {
				require.Equal(t, policy, cluster.Policy, name)
			}
		}
	}
}
