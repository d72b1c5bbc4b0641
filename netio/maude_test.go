package netio_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/model"
	"tokenwarp/netio"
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
