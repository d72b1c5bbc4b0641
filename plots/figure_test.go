package plots_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/plots"
	"tokenwarp/simcore"
)

func written(t *testing.T, f *plots.Figure, format plots.Format) []byte {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, format, plots.Light))
	return out.Bytes()
}

// svgTexts checks that an SVG is well formed and holds only shapes, and returns what it shows.
func svgTexts(t *testing.T, svg []byte) []string {
	t.Helper()
	var (
		texts   []string
		element string
	)
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			element = token.Name.Local
			require.Contains(t, []string{"svg", "g", "path", "circle", "text", "title"}, element)
			for _, a := range token.Attr {
				require.False(t, strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf"), "%s=%s", a.Name.Local, a.Value)
			}
		case xml.EndElement:
			element = ""
		case xml.CharData:
			if element == "text" {
				texts = append(texts, string(token))
			}
		}
	}
}

// csvRows checks that a CSV is rectangular and holds no formula.
func csvRows(t *testing.T, data []byte) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	require.NoError(t, err)
	for _, cell := range slices.Concat(rows...) {
		require.False(t, strings.HasPrefix(cell, "=") || strings.HasPrefix(cell, "@"), cell)
	}
	return rows
}

// tips returns all that a pointer can learn from a figure.
func tips(f *plots.Figure) string {
	picture := f.Render(plots.Light, 700, 340, 1)
	found := map[string]bool{}
	var all strings.Builder
	for x := 0.0; x < 700; x += 6 {
		for y := 0.0; y < 340; y += 6 {
			if tip := picture.At(x, y); !found[tip] {
				found[tip] = true
				all.WriteString(tip + "\n\n")
			}
		}
	}
	return all.String()
}

func TestEveryFigureExportsInEveryFormat(t *testing.T) {
	for _, f := range sampleFigures(4) {
		t.Run(f.Name, func(t *testing.T) {
			assert.Greater(t, len(svgTexts(t, written(t, f, plots.SVG))), 5)
			assert.Greater(t, len(csvRows(t, written(t, f, plots.CSV))), 4)
			assert.True(t, bytes.HasPrefix(written(t, f, plots.PDF), []byte("%PDF-")))
			size, err := png.DecodeConfig(bytes.NewReader(written(t, f, plots.PNG)))
			require.NoError(t, err)
			assert.Equal(t, 1900, size.Width)
			assert.NotEmpty(t, strings.TrimSpace(tips(f)))
			assert.ErrorContains(t, f.Write(io.Discard, "gif", plots.Light), "svg, pdf, png or csv")
		})
	}
}

func TestFiguresStayLegibleWithOneOrAThousand(t *testing.T) {
	for _, n := range []int{1, 1000} {
		for _, f := range sampleFigures(n) {
			t.Run(fmt.Sprint(f.Name, n), func(t *testing.T) {
				assert.Less(t, len(svgTexts(t, written(t, f, plots.SVG))), 260, "labels")
			})
		}
	}
	profile := plots.Profile(layer("", simcore.Execution{Processes: sampleProcesses(simcore.TimeWarp, 1000, 1)}))
	assert.Len(t, csvRows(t, written(t, profile, plots.CSV)), 1001, "the CSV groups nothing")
}

func TestFiguresRenderAtAnySizeInBothStyles(t *testing.T) {
	for _, f := range sampleFigures(3) {
		for _, size := range [][2]float64{{0, 0}, {30, 400}, {400, 30}, {150, 110}} {
			assert.NotNil(t, f.Render(plots.Light, size[0], size[1], 1).Image)
		}
		light, dark := f.Render(plots.Light, 300, 200, 2).Image, f.Render(plots.Dark, 300, 200, 1).Image
		assert.Equal(t, 600, light.Bounds().Dx())
		bright, _, _, _ := light.At(1, 1).RGBA()
		dim, _, _, _ := dark.At(1, 1).RGBA()
		assert.Greater(t, bright, 4*dim)
	}
}

func TestFiguresOfNothingSayWhatIsMissing(t *testing.T) {
	none := layer("", &simcore.Comparison{})
	for _, f := range []*plots.Figure{
		plots.Speedup(0), plots.Speedup(0, none), plots.Grain(0), plots.Grain(0, none), plots.Profile(), plots.Messages(),
		plots.Timeline(), plots.Timeline(layer("", plots.Trace{})), plots.Markings(nil), plots.Means(nil), plots.Distribution(),
		plots.Transient(layer[*simcore.Result]("", nil)), plots.SpaceTime(layer("", simcore.Execution{}), 1),
	} {
		assert.GreaterOrEqual(t, len(svgTexts(t, written(t, f, plots.SVG))), 2, f.Name)
		assert.Len(t, csvRows(t, written(t, f, plots.CSV)), 1, f.Name)
	}
}

func TestOddNumbersBreakNoFigure(t *testing.T) {
	for _, v := range []float64{0, 1e-300, 1e300, -5, math.NaN(), math.Inf(1)} {
		r := layer("", sampleResult(2, v))
		for _, f := range []*plots.Figure{plots.Means(nil, r), plots.Distribution(r), plots.Transient(r),
			plots.Profile(layer("", simcore.Execution{Processes: sampleProcesses(simcore.NullMessages, 2, v)}))} {
			assert.NotEmpty(t, svgTexts(t, written(t, f, plots.SVG)), "%s of %v", f.Name, v)
		}
	}
}

func TestSpeedupTellsMeasurementFromBound(t *testing.T) {
	f := plots.Speedup(time.Millisecond, layer("", sampleComparison(2)), layer("before", sampleComparison(2)))
	assert.Subset(t, svgTexts(t, written(t, f, plots.SVG)), []string{
		"cmb", "tw", "sync", "cmb (before)", "ideal", "critical-path bound (computed, not measured)", "more workers than the 2 cores", "64",
	})
	found := tips(f)
	assert.Contains(t, found, "2 workers, grain 1 ms\nspeedup 1.8× in 556 ms\n3 repeats, from 1.62× to 1.89×")
	assert.Contains(t, found, "at most 10.6× on 64 workers\ncomputed from 4000 firings, not measured")
	assert.Contains(t, tips(plots.Speedup(0, layer("", sampleComparison(2)))), "speedup 0.72×")
}

func TestPointerFindsTheBarUnderIt(t *testing.T) {
	run := simcore.Execution{Processes: []simcore.Process{
		{Name: "top", Seconds: simcore.Seconds{Event: 1, Blocking: 3}},
		{Name: "bottom", Seconds: simcore.Seconds{Event: 3, Rollback: 1}},
	}}
	picture := plots.Profile(layer("", run)).Render(plots.Light, 600, 300, 2)
	assert.Contains(t, picture.At(550, 110), "top\nblocking: 3 s, 75%")
	assert.Contains(t, picture.At(100, 210), "bottom\nevent: 3 s, 75%")
	assert.Empty(t, picture.At(5, 5))
}

func TestSpaceTimeShowsNothingPastItsStep(t *testing.T) {
	run := layer("", sampleMessages(3))
	found := tips(plots.SpaceTime(run, 4))
	assert.Contains(t, found, "4 of 50")
	assert.Contains(t, found, "has rolled back, and cancels what it sent for time 6")
	assert.NotContains(t, found, "5 of 50")
	assert.Contains(t, tips(plots.SpaceTime(run, 8)), "nothing more")
}

func TestTraceStaysBoundedAndKeepsBothEnds(t *testing.T) {
	trace := sampleTrace(1, 5000)
	before := trace
	rows := csvRows(t, written(t, plots.Timeline(layer("", trace)), plots.CSV))
	assert.InDelta(t, 240, len(rows), 85)
	assert.Equal(t, "10", rows[1][2])
	assert.Equal(t, "50000", rows[len(rows)-1][2])

	for range 5000 {
		trace.Add(simcore.Snapshot{})
	}
	assert.Equal(t, rows, csvRows(t, written(t, plots.Timeline(layer("", before)), plots.CSV)), "a copy is unchanged")
}

func TestSweepFollowsNodesByName(t *testing.T) {
	// A parameter that sizes the net moves its nodes.
	series := &simcore.Series{Axes: []simcore.Axis{{Parameter: "N", Values: []string{"1", "2"}}}, Points: []simcore.Point{
		{Values: []string{"1"}, Result: &simcore.Result{Places: []simcore.PlaceResult{{Name: "Out", Mean: 5}}}},
		{Values: []string{"2"}, Result: &simcore.Result{Places: []simcore.PlaceResult{{Name: "New", Mean: 1}, {Name: "Out", Mean: 7}}}},
	}}
	figures := plots.Sweep(layer("", series))
	i := slices.IndexFunc(figures, func(f *plots.Figure) bool { return f.Title == "Out: mean tokens" })
	assert.Equal(t, "run,N,quantity,name,value,half_width\n,1,mean,Out,5,\n,2,mean,Out,7,\n", string(written(t, figures[i], plots.CSV)))
}

func BenchmarkRender(b *testing.B) {
	for _, f := range sampleFigures(4) {
		b.Run(f.Name, func(b *testing.B) {
			for b.Loop() {
				f.Render(plots.Light, 900, 320, 1)
			}
		})
	}
}
