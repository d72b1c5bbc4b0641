package plots_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

func hostileNet() *model.Net {
	return &model.Net{Decls: []*model.Decl{{Kind: model.KindPlace, Name: "</pre>" + script}}}
}

func read(t *testing.T, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return data
}

// reportText checks that a report runs and fetches nothing, and returns its text.
func reportText(t *testing.T, dir string) string {
	t.Helper()
	page, err := html.Parse(strings.NewReader(string(read(t, dir, "report.html"))))
	require.NoError(t, err)
	var text strings.Builder
	for node := range page.Descendants() {
		if node.Type == html.TextNode {
			text.WriteString(node.Data + "\n")
		}
		if node.Type == html.ElementNode {
			require.NotContains(t, []string{"script", "b", "img", "iframe"}, node.Data)
		}
		for _, a := range node.Attr {
			if a.Key == "href" || a.Key == "src" {
				require.True(t, strings.HasPrefix(a.Val, "data:"), a.Val)
			}
		}
	}
	return text.String()
}

func column(rows [][]string, name string) []string {
	var cells []string
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], name)])
	}
	return cells
}

func TestComparisonFiles(t *testing.T) {
	c := sampleComparison(3)
	c.Cases = append(c.Cases, simcore.Case{Setup: simcore.Setup{Protocol: simcore.SimBots, Workers: 2}, Error: "=worker 1 died"})
	dir := filepath.Join(t.TempDir(), "new", "out")
	paths, err := plots.WriteComparison(dir, c, hostileNet())
	require.NoError(t, err)
	for _, name := range []string{"results.csv", "report.html", "speedup.svg", "profile.svg", "messages.svg", "grain.svg", "means.svg"} {
		assert.Contains(t, paths, filepath.Join(dir, name))
	}
	assert.Contains(t, svgTexts(t, read(t, dir, "means.svg")), formula)

	rows := csvRows(t, read(t, dir, "results.csv"))
	assert.Len(t, rows, 1+20*3+1, "a row a run, and one for the failure")
	assert.Equal(t, script, column(rows, "net")[0])
	assert.Equal(t, "'"+formula, column(rows, "partition")[3])
	assert.Equal(t, "3600", column(rows, "null")[3], "three processes sent 1200 each")
	assert.Equal(t, "'=worker 1 died", column(rows, "error")[60])

	text := reportText(t, dir)
	for _, want := range []string{script, c.Verdict, c.Recipe.Command, "Digests agree", "worker 1 died", "</pre>" + script} {
		assert.Contains(t, text, want)
	}
}

func TestReportOwnsUpToDifferingDigestsAndInterruption(t *testing.T) {
	c := sampleComparison(2)
	c.Agree, c.Interrupted, c.Cases[1].Agrees = false, true, false
	c.Cases[1].Runs[2].Digest = "other"
	dir := t.TempDir()
	_, err := plots.WriteComparison(dir, c, nil)
	require.NoError(t, err)
	assert.Contains(t, reportText(t, dir), "Digests differ")
	assert.Contains(t, reportText(t, dir), "was stopped")
	assert.Equal(t, []string{"true", "true", "false"}, column(csvRows(t, read(t, dir, "results.csv")), "agrees")[3:6])
}

func TestEmptyExperimentsStillWriteTheirFiles(t *testing.T) {
	paths, err := plots.WriteComparison(t.TempDir(), &simcore.Comparison{Interrupted: true}, nil)
	require.NoError(t, err)
	assert.Len(t, paths, 5)
	paths, err = plots.WriteSweep(t.TempDir(), &simcore.Series{Axes: []simcore.Axis{rates}, Interrupted: true}, nil)
	require.NoError(t, err)
	assert.Len(t, paths, 2)
}

func TestSweepFiles(t *testing.T) {
	for _, axes := range [][]simcore.Axis{{rates}, {kinds}, {rates, kinds}} {
		series, dir := sampleSeries(30, axes...), t.TempDir()
		paths, err := plots.WriteSweep(dir, series, hostileNet())
		require.NoError(t, err)
		assert.InDelta(t, 8, len(paths), 2)
		for _, path := range paths {
			assert.Regexp(t, `^[A-Za-z0-9-]+\.(svg|csv|html)$`, strings.TrimPrefix(path, dir+string(filepath.Separator)))
		}
		rows := csvRows(t, read(t, dir, "results.csv"))
		assert.Len(t, rows, 1+len(series.Points))
		assert.Equal(t, "2", column(rows, "'=1+1.mean")[0])
		assert.Equal(t, "0.2", column(rows, "'=1+1.mean_half_width")[0])
		assert.Equal(t, axes[0].Values[0], rows[1][0], "a negative number is no formula")
		assert.Contains(t, reportText(t, dir), "the run failed: rate "+script+" is negative")
	}
}

func TestAFileInPlaceOfTheFolderIsAnError(t *testing.T) {
	file := filepath.Join(t.TempDir(), "taken")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	_, err := plots.WriteComparison(file, sampleComparison(1), nil)
	assert.ErrorContains(t, err, "taken")
}
