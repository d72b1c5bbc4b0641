package netio_test

import (
	"flag"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/randomnet"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// searchInMaude exports a net, and has the real Maude run a search on it.
func searchInMaude(t *testing.T, net *model.Net, search string) (states, solutions int) {
	t.Helper()
	maude, err := exec.LookPath("maude")
	if err != nil {
		t.Skip("maude is not installed")
	}
	path := filepath.Join(t.TempDir(), "net.maude")
	_, err = netio.Save(path, net)
	require.NoError(t, err)
	command := exec.CommandContext(t.Context(), maude, "-no-banner", "-no-wrap", "-no-advise", path)
	command.Stdin = strings.NewReader(search + "\n")
	out, err := command.CombinedOutput()
	require.NoError(t, err)
	require.NotContains(t, string(out), "Warning")
	counts := regexp.MustCompile(`states: (\d+)`).FindAllSubmatch(out, -1)
	require.NotEmpty(t, counts, "%s", out)
	states, err = strconv.Atoi(string(counts[len(counts)-1][1]))
	require.NoError(t, err)
	return states, strings.Count(string(out), "\nSolution ")
}

const searchDeadlocks = "search init =>! M:Marking ."

func TestMaudeFindsThePublishedStatesOfTheCorpus(t *testing.T) {
	eachOpenRow(t, func(t *testing.T, row corpusRow, net *model.Net) {
		if row["states"] == "" || row.number(t, "states") > 7000 {
			return
		}
		states, _ := searchInMaude(t, net, searchDeadlocks)
		assert.EqualValues(t, row.number(t, "states"), states)
	})
}

func sameStatesInMaude(t *testing.T, net *model.Net, ours *simcore.StateSpace) {
	states, deadlocks := searchInMaude(t, net, searchDeadlocks)
	assert.EqualValues(t, ours.States, states)
	assert.EqualValues(t, ours.Deadlocks, deadlocks)
}

func TestMaudeFindsAsManyStatesAsWeDo(t *testing.T) {
	paths, err := filepath.Glob("testdata/maude/*.ecat")
	require.NoError(t, err)
	for _, sample := range []string{"symmetric.pnml", "coloured.PNPRO", "pages.pnml", "dimer.andl", "oris.xpn", "plain.PNPRO"} {
		paths = append(paths, "testdata/foreign/"+sample)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			net := reopened(t, path)
			sameStatesInMaude(t, net, statesOf(t, net))
		})
	}
}

var maudeSeeds = flag.Uint64("maude-seeds", 12, "how many random nets to search in Maude")

func TestMaudeFindsAsManyStatesInRandomNets(t *testing.T) {
	for seed := range *maudeSeeds {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			// Few firings in all keep any net's states few.
			net := parse(t, randomnet.New(seed)+"\nplace Fuel { tokens: 3 }\n")
			for _, d := range net.All(model.KindTransition) {
				net.Add(&model.Decl{Kind: model.KindArc, From: "Fuel", To: d.Name})
			}
			ours, err := simcore.States(t.Context(), net, simcore.Options{}, simcore.Limits{})
			if err != nil {
				t.Skipf("a term of this net fails: %v", err)
			}
			sameStatesInMaude(t, net, ours)
		})
	}
}
