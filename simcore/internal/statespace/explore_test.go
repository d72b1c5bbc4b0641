package statespace

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore/internal/nettest"
)

var small = Budget{Memory: 600 << 10}

func TestPlainRulesAgreeWithTheKernel(t *testing.T) {
	compared := 0
	for seed := range uint64(150) {
		for _, text := range []string{randomnet.New(seed), randomnet.Covered(seed), randomnet.Markovian(seed)} {
			net := nettest.Compile(t, text, compiled.Settings{})
			x := newExplorer(net)
			if plainRules(net, x.shapes) == nil {
				continue
			}
			slow, slowErr := x.explore(t.Context(), small)
			fast, fastErr := Explore(t.Context(), net, small)
			require.Equal(t, slowErr, fastErr, text)
			require.Equal(t, slow, fast, text)
			compared++
		}
	}
	require.Greater(t, compared, 50)
}

// coloured returns a small net over a finite sort, with wildcards, limits and every kind of dt.
func coloured(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 7))
	pick := func(from ...string) string { return from[r.IntN(len(from))] }
	lines := []string{"sort C = a | b", "var x, y : C"}
	for p := range 3 {
		lines = append(lines, fmt.Sprintf("place P%d { sort: C; tokens: %s; %s }", p, pick("b ++ a", "a", "a ++ b ++ a", "none"), pick("capacity: 3", "limit: 2'a ++ b")))
	}
	for t := range 3 {
		lines = append(lines, fmt.Sprintf("transition t%d", t),
			fmt.Sprintf("arc P%d -> t%d { %s }", t, t, pick("dt: x", "dt: _", "dt: 2'_", "dt: x ++ y", "dt: x ++ _", "ic: _; dt: none", "ic: x; dt: all", "ic: x; dt: a", "ic: x; dt: _", "ic: x; dt: 2'_")),
			fmt.Sprintf("arc t%d -> P%d { %s }", t, r.IntN(3), pick("ct: x", "ct: y", "ct: a; branch: 1", "ct: x ++ b")),
			fmt.Sprintf("arc t%d -> P%d { ct: b; branch: 1 }", t, r.IntN(3)))
		if r.IntN(3) == 0 {
			lines = append(lines, fmt.Sprintf("arc P%d -o t%d { ic: %s }", r.IntN(3), t, pick("x", "2'_", "a ++ b")))
		}
	}
	return strings.Join(lines, "\n")
}

func TestANetAndItsUnfoldingHaveOneGraph(t *testing.T) {
	compared := 0
	for seed := range uint64(200) {
		text := coloured(seed)
		unfolded, _ := compiled.Unfold(nettest.Parse(t, text), compiled.Settings{})
		if unfolded == nil {
			continue
		}
		plain, problems := compiled.Compile(unfolded, compiled.Settings{})
		require.NoError(t, problems.Err())
		want, err := Explore(t.Context(), plain, small)
		require.NoError(t, err)
		got, err := Explore(t.Context(), nettest.Compile(t, text, compiled.Settings{}), small)
		require.NoError(t, err)
		require.Equal(t, []int64{want.States, want.Edges, want.Deadlocks}, []int64{got.States, got.Edges, got.Deadlocks}, text)
		compared++
	}
	require.Greater(t, compared, 50)
}
