package simcore_test

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// The files in testdata/format1 are a promise to everyone who has saved a net or published a
// result: never change one. To add a net, put it there and run these tests with -record.
var record = flag.Bool("record", false, "write the results of the nets in testdata/format1 that have none")

// promised is the part of a result that a net and a seed fix. It leaves out the confidence
// intervals, whose estimator may improve.
type promised struct {
	Digest  string  `json:"digest"`
	Time    float64 `json:"time"`
	Stopped string  `json:"stopped"`
	Firings int64   `json:"firings"`
	// Figures are named as in results.csv: Queue.mean, serve.fired.
	Figures map[string]float64 `json:"figures"`
}

func promisedOf(r *simcore.Result) promised {
	figures := map[string]float64{}
	for _, p := range r.Places {
		figures[p.Name+".mean"], figures[p.Name+".max"], figures[p.Name+".final"] = p.Mean, float64(p.Max), float64(p.Final)
		if p.Wait != nil {
			figures[p.Name+".wait"] = *p.Wait
		}
	}
	for _, t := range r.Transitions {
		figures[t.Name+".fired"], figures[t.Name+".throughput"], figures[t.Name+".busy"] = float64(t.Fired), t.Throughput, t.Busy
	}
	for _, m := range r.Measures {
		figures[m.Name] = m.Mean
	}
	return promised{r.Digest, r.Time, string(r.Stopped), r.Firings, figures}
}

func format1Nets(t *testing.T) []*model.Net {
	t.Helper()
	paths, err := filepath.Glob("testdata/format1/*.ecat")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	nets := make([]*model.Net, len(paths))
	for i, path := range paths {
		var warnings model.Problems
		nets[i], warnings, err = netio.Open(t.Context(), path)
		require.NoError(t, err)
		require.Empty(t, warnings, path)
	}
	return nets
}

func TestFormat1NetsSaveUnchanged(t *testing.T) {
	for _, net := range format1Nets(t) {
		text, err := os.ReadFile(net.File)
		require.NoError(t, err)
		assert.Equal(t, string(text), string(netio.Format(net)), net.File)
	}
}

func TestFormat1NetsKeepTheirResults(t *testing.T) {
	for _, net := range format1Nets(t) {
		path := strings.TrimSuffix(net.File, ".ecat") + ".seed1.json"
		t.Run(filepath.Base(net.File), func(t *testing.T) {
			result, err := simcore.Run(t.Context(), net, simcore.Options{Seed: 1})
			require.NoError(t, err)
			got := promisedOf(result)
			for _, transition := range result.Transitions {
				require.Positive(t, transition.Fired, "%s never fires, so the digest does not hold it to anything", transition.Name)
			}

			data, err := os.ReadFile(path)
			if *record && errors.Is(err, os.ErrNotExist) {
				data, err = json.MarshalIndent(got, "", "  ")
				require.NoError(t, err)
				err = netio.WriteFile(path, append(data, '\n'))
			}
			require.NoError(t, err)
			var want promised
			require.NoError(t, json.Unmarshal(data, &want))
			assert.InDeltaMapValues(t, want.Figures, got.Figures, 1e-9)
			want.Figures, got.Figures = nil, nil
			assert.Equal(t, want, got)
		})
	}
}

func TestFormat1NetsUseTheWholeLanguage(t *testing.T) {
	kinds := map[model.Kind]bool{}
	values := map[model.Kind]map[string][]string{}
	var visit func(decls []*model.Decl)
	visit = func(decls []*model.Decl) {
		for _, d := range decls {
			if !kinds[d.Kind] {
				kinds[d.Kind], values[d.Kind] = true, map[string][]string{}
			}
			for _, a := range d.Attrs {
				values[d.Kind][a.Key] = append(values[d.Kind][a.Key], a.Value)
			}
			visit(d.Body)
		}
	}
	for _, net := range format1Nets(t) {
		visit(net.Decls)
	}

	for kind := model.KindNet; kind <= model.KindInstance; kind++ {
		assert.True(t, kinds[kind], "no net declares a %v", kind)
		for _, a := range model.Attributes(kind) {
			assert.NotEmpty(t, values[kind][a.Key], "no %v has %s", kind, a.Key)
			assert.Subset(t, values[kind][a.Key], a.Choices, "%s of a %v", a.Key, kind)
		}
	}
	delays := slices.Concat(values[model.KindPlace]["delay"], values[model.KindTransition]["delay"])
	for _, law := range []string{"exp", "uniform", "geometric", "erlang", "normal", "lognormal", "weibull", "triangular"} {
		assert.True(t, slices.ContainsFunc(delays, func(d string) bool { return strings.HasPrefix(d, law+"(") }), "no delay is %s", law)
	}
}
