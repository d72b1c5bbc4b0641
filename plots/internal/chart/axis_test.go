package chart

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 0.25: "0.25", -3: "-3", 1234.4: "1234", 12500: "12.5k", 1e6: "1M", 2.5e9: "2.5G", 3e-7: "3e-7", 2e20: "2e20", 0.1 + 0.2: "0.3",
	} {
		assert.Equal(t, want, Number(v))
	}
}

func TestTicksAreInRangeAndReadDifferently(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale := math.Pow10(rapid.IntRange(-12, 12).Draw(t, "scale"))
		low := rapid.Float64Range(-1e4, 1e4).Draw(t, "low") * scale
		high := low + rapid.Float64Range(0.01, 1e4).Draw(t, "width")*scale
		ticks := linearTicks(low, high, rapid.IntRange(3, 12).Draw(t, "most"), false)
		assert.NotEmpty(t, ticks)
		format, seen := distinctFormat(ticks), map[string]bool{}
		for _, v := range ticks {
			assert.InDelta(t, (low+high)/2, v, (high-low)*0.5001)
			assert.False(t, seen[format(v)], format(v))
			seen[format(v)] = true
		}
	})
}

func TestShortenKeepsBothEnds(t *testing.T) {
	style := Light.text(Strong, smallSize)
	short := shorten(style, "a_very_long_name_of_a_station[17]", 90)
	assert.Regexp(t, `^a_very.*….*17\]$`, short)
	assert.LessOrEqual(t, style.Width(short), vg.Length(90))
	assert.Equal(t, "a b", shorten(style, "a\nb", 90))
}

func TestSeriesDifferInMoreThanColour(t *testing.T) {
	seen := map[Pen]bool{}
	for i := range 28 {
		pen := Series(i)
		pen.Ink = Strong
		assert.False(t, seen[pen], "series %d", i)
		seen[pen] = true
	}
}
