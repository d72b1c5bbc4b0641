package netio_test

import (
	"encoding/csv"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/testfiles"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// corpusRow is a row of one of the corpus's tables, by column.
type corpusRow map[string]string

func corpusTable(t *testing.T, name string) []corpusRow {
	reader := csv.NewReader(strings.NewReader(fileText(t, testfiles.Shared(t, "corpus/"+name))))
	reader.Comma = '\t'
	records, err := reader.ReadAll()
	require.NoError(t, err)
	var rows []corpusRow
	for _, record := range records[1:] {
		row := corpusRow{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func (r corpusRow) number(t *testing.T, column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	require.NoError(t, err)
	return x
}

func corpusNet(t *testing.T, file string) *model.Net {
	return reopened(t, testfiles.Shared(t, "corpus/"+file))
}

// eachOpenRow runs a subtest for each net that must open.
func eachOpenRow(t *testing.T, test func(t *testing.T, row corpusRow, net *model.Net)) {
	for _, row := range corpusTable(t, "MANIFEST.tsv") {
		if row["expect"] == "open" {
			t.Run(row["file"], func(t *testing.T) { test(t, row, corpusNet(t, row["file"])) })
		}
	}
}

func TestCorpusOpensWithItsCounts(t *testing.T) {
	eachOpenRow(t, func(t *testing.T, row corpusRow, net *model.Net) {
		summary, err := simcore.Check(t.Context(), net, simcore.Options{})
		require.NoError(t, err)
		require.NoError(t, summary.Problems.Err())
		assert.EqualValues(t, row.number(t, "places"), summary.Places)
		assert.EqualValues(t, row.number(t, "transitions"), summary.Transitions)
		assert.EqualValues(t, row.number(t, "arcs"), summary.Arcs)
	})
}

func TestCorpusRefusesWhatItMust(t *testing.T) {
	causes := map[string]string{"badfileformat.xml": "<pnmul>", "CyclicReferences.pnml": "references form a cycle"}
	for _, row := range corpusTable(t, "MANIFEST.tsv") {
		net, _, err := netio.Open(t.Context(), testfiles.Shared(t, "corpus/"+row["file"]))
		switch row["expect"] {
		case "refuse":
			require.Error(t, err, row["file"])
			assert.ErrorContains(t, err, causes[filepath.Base(row["file"])])
		case "either":
			require.NoError(t, err)
			assert.Len(t, net.All(model.KindPlace), int(row.number(t, "places")))
		}
	}
}

func TestCorpusKeepsItsMeaningAsEcatAndPNML(t *testing.T) {
	eachOpenRow(t, func(t *testing.T, _ corpusRow, net *model.Net) {
		digest := func(net *model.Net) string {
			result, err := simcore.Run(t.Context(), net, simcore.Options{Until: 20, DefaultDelay: "exp(1)"})
			require.NoError(t, err)
			return result.Digest
		}
		want := digest(net)
		for _, extension := range []string{".ecat", ".pnml"} {
			path := filepath.Join(t.TempDir(), "saved"+extension)
			_, err := netio.Save(path, net)
			require.NoError(t, err)
			saved := reopened(t, path)
			assert.Equal(t, meaning(net.Decls), meaning(saved.Decls))
			assert.Equal(t, want, digest(saved))
		}
	})
}

// publishedMeans gives the steady-state mean tokens of RESULTS.tsv, by file and place, and those
// that GreatSPN stored in its coloured example.
func publishedMeans(t *testing.T) map[string]map[string]float64 {
	means := map[string]map[string]float64{"greatspn-pnpro/Multiprocessor.PNPRO": {
		"Active": 1.75964526, "ExtBus": 0.29614181, "OwnMemAcc": 0.99626603, "Queue": 0.54023052,
	}}
	for _, row := range corpusTable(t, "RESULTS.tsv") {
		require.Equal(t, "mean", row["measure"])
		require.Empty(t, row["parameters"])
		if means[row["file"]] == nil {
			means[row["file"]] = map[string]float64{}
		}
		means[row["file"]][row["node"]] = row.number(t, "value")
	}
	return means
}

func TestCorpusRunsToItsPublishedMeans(t *testing.T) {
	for file, means := range publishedMeans(t) {
		t.Run(file, func(t *testing.T) {
			until := 1e5
			if strings.HasPrefix(file, "oris") { // its rates are a hundred times lower
				until = 5e6
			}
			// The level is such that some thirty intervals all hold.
			result, err := simcore.Run(t.Context(), corpusNet(t, file), simcore.Options{Until: until, Warmup: until / 100, Confidence: 0.999})
			require.NoError(t, err)
			checked := 0
			for _, p := range result.Places {
				if want, published := means[p.Name]; published {
					require.NotNil(t, p.HalfWidth, p.Name)
					assert.InDelta(t, want, p.Mean, *p.HalfWidth, p.Name)
					assert.LessOrEqual(t, *p.HalfWidth, 0.15*want, "the interval of %s is too wide to tell", p.Name)
					checked++
				}
			}
			assert.Len(t, means, checked)
		})
	}
}

func statesOf(t *testing.T, net *model.Net) *simcore.StateSpace {
	t.Helper()
	space, err := simcore.States(t.Context(), net, simcore.Options{}, simcore.Limits{})
	require.NoError(t, err)
	return space
}

func TestCorpusGivesItsStatesAndEdges(t *testing.T) {
	eachOpenRow(t, func(t *testing.T, row corpusRow, net *model.Net) {
		if row["states"] == "" {
			return
		}
		large := row.number(t, "states") > 1e6
		if large && testing.Short() {
			t.Skip("millions of states take a while")
		}
		forms := []*model.Net{parse(t, string(netio.Format(net)))}
		if !large { // what GreatSPN gets is unfolded, and has inhibitors for capacities
			for _, extension := range []string{".net", ".PNPRO"} {
				path, _ := exported(t, string(netio.Format(net)), extension)
				forms = append(forms, reopened(t, path))
			}
		}
		for i, form := range forms {
			if i > 0 && row["dialect"] == "pnml-woped" { // its hold firing adds places
				break
			}
			space := statesOf(t, form)
			assert.EqualValues(t, row.number(t, "states"), space.States, form.File)
			assert.EqualValues(t, row.number(t, "edges"), space.Edges, form.File)
		}
	})
}

func solved(t *testing.T, net *model.Net, o simcore.Options) *simcore.Result {
	t.Helper()
	result, err := simcore.Solve(t.Context(), net, o, simcore.Limits{})
	require.NoError(t, err)
	return result
}

func meansOf(result *simcore.Result) map[string]float64 {
	means := map[string]float64{}
	for _, p := range result.Places {
		means[p.Name] = p.Mean
	}
	return means
}

func TestCorpusSolvesToItsPublishedMeans(t *testing.T) {
	for file, published := range publishedMeans(t) {
		t.Run(file, func(t *testing.T) {
			means := meansOf(solved(t, corpusNet(t, file), simcore.Options{}))
			for place, want := range published {
				require.Contains(t, means, place)
				assert.InDelta(t, want, means[place], 1e-4, place)
			}
		})
	}
}

func TestFlexibleManufacturingHasQCompsFigures(t *testing.T) {
	net := corpusNet(t, "greatspn-pnpro/flexible-manufacturing.PNPRO")
	assert.EqualValues(t, 2438, statesOf(t, net).States)
	result := solved(t, net, simcore.Options{Measures: []string{"#M3on > 0 and #M3go == 0"}})
	assert.InDelta(t, 0.09226035117, result.Measures[0].Mean, 1e-6)
}
