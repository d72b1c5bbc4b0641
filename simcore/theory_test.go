package simcore_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func simulate(t testing.TB, text string, o simcore.Options) *simcore.Result {
	t.Helper()
	result, err := simcore.Run(t.Context(), nettest.Parse(t, text), o)
	require.NoError(t, err)
	return result
}

func sampleNet(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/nets/" + name)
	require.NoError(t, err)
	return string(text)
}

func placeOf(t testing.TB, r *simcore.Result, name string) simcore.PlaceResult {
	t.Helper()
	i := slices.IndexFunc(r.Places, func(p simcore.PlaceResult) bool { return p.Name == name })
	require.GreaterOrEqual(t, i, 0, "no place %s", name)
	return r.Places[i]
}

func transitionOf(t testing.TB, r *simcore.Result, name string) simcore.TransitionResult {
	t.Helper()
	i := slices.IndexFunc(r.Transitions, func(p simcore.TransitionResult) bool { return p.Name == name })
	require.GreaterOrEqual(t, i, 0, "no transition %s", name)
	return r.Transitions[i]
}

func TestExactHistories(t *testing.T) {
	for line := range strings.Lines(sampleNet(t, "histories.jsonl")) {
		var want struct {
			Name, Net   string
			Until       float64
			Places      map[string]simcore.PlaceResult
			Transitions map[string]simcore.TransitionResult
		}
		require.NoError(t, json.Unmarshal([]byte(line), &want))
		t.Run(want.Name, func(t *testing.T) {
			got := simulate(t, want.Net, simcore.Options{Until: want.Until, Seed: 1})
			for name, p := range want.Places {
				have := placeOf(t, got, name)
				assert.InDelta(t, p.Mean, have.Mean, 1e-9, "mean of %s", name)
				assert.Equal(t, [2]int64{p.Max, p.Final}, [2]int64{have.Max, have.Final}, "max and final of %s", name)
			}
			for name, tr := range want.Transitions {
				assert.Equal(t, tr.Fired, transitionOf(t, got, name).Fired, "firings of %s", name)
			}
		})
	}
}

func TestAnswersFromTheory(t *testing.T) {
	if testing.Short() {
		t.Skip("long runs")
	}
	reader := csv.NewReader(strings.NewReader(sampleNet(t, "answers.tsv")))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	require.NoError(t, err)
	for _, row := range rows[1:] {
		file, set, measure, node := row[0], row[1], row[2], row[3]
		t.Run(fmt.Sprint(row[:4]), func(t *testing.T) {
			want, err := strconv.ParseFloat(row[4], 64)
			require.NoError(t, err)
			o := simcore.Options{Until: 1_000_000, Warmup: 1000, Seed: 1, Confidence: 0.9999}
			if name, value, ok := strings.Cut(set, "="); ok {
				o.Set = map[string]string{name: value}
			}
			result := simulate(t, sampleNet(t, file), o)
			var got float64
			var halfWidth *float64
			if measure == "mean" {
				got, halfWidth = placeOf(t, result, node).Mean, placeOf(t, result, node).HalfWidth
			} else {
				got, halfWidth = transitionOf(t, result, node).Throughput, transitionOf(t, result, node).HalfWidth
			}
			require.NotNil(t, halfWidth)
			assert.InDelta(t, want, got, *halfWidth)
			assert.Less(t, *halfWidth, 0.06*want)
		})
	}
}
