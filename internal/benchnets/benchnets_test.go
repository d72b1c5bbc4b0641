package benchnets

import (
	"os/exec"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/testfiles"
	"tokenwarp/netio"
)

func TestNetsAreThoseOfTheScript(t *testing.T) {
	script := testfiles.Shared(t, "bench/nets")
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip("python3 is absent")
	}
	shapes := map[string]func(int) string{"ring": Ring, "torus": Torus, "phold": Phold, "packets": Packets, "skewed": Skewed}
	for name, shape := range shapes {
		for _, k := range []int{8, 40} {
			want, err := exec.Command(python, script, name, strconv.Itoa(k)).Output()
			require.NoError(t, err)
			require.Equal(t, string(want), shape(k), "%s %d", name, k)
		}
	}
}

// The figures are those of Thomas's section 3.3 and table 8.1.
func TestFiveGranulesHaveThomassConflictSets(t *testing.T) {
	clusters := func(text string) []compiled.Cluster {
		source, _, err := netio.Parse("database.ecat", []byte(text))
		require.NoError(t, err)
		net, problems := compiled.Compile(source, compiled.Settings{Conflict: compiled.Trial})
		require.Empty(t, problems)
		return net.Clusters
	}
	all := clusters(DatabaseAll(5))
	require.Len(t, all, 2)
	require.Equal(t, 35, len(all[1].Places)+len(all[1].Transitions))
	require.Len(t, clusters(DatabaseOne(5)), 6)
}
