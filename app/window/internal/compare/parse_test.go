package compare

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/simcore"
)

func reads[T any](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		got, err := parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range bad {
		_, err := parse(text)
		assert.Error(t, err, text)
	}
}

func TestFieldsReadWhatPeopleType(t *testing.T) {
	const us = time.Microsecond
	reads(t, parsePositive, map[string]float64{"": 0, "0,5": 0.5, "0,125": 0.125, "1e6": 1e6, "10 000": 1e4}, "0", "-1", "soon", "1,000", "NaN", "inf")
	reads(t, parseShare, map[string]float64{"": 0, "0.9": 0.9, "99%": 0.99, "95": 0.95}, "100%", "1", "0", "most")
	reads(t, parseCount, map[string]int{"": 0, "12": 12}, "0", "-3", "1.5")
	reads(t, parseSeed, map[string]uint64{"": 1, "0": 0, "18446744073709551615": 1<<64 - 1}, "-1", "x")
	reads(t, parseCounts, map[string][]int{"": nil, "4, 1,2 2": {1, 2, 4}, "1..3; 8": {1, 2, 3, 8}, "2-3": {2, 3}}, "0", "-2", "3..1", "1..99999", "two")
	reads(t, parseGrain, map[string]time.Duration{"0": 0, "0,5 ms": 500 * us}, "5", "-1ms")
	reads(t, parseGrains, map[string][]time.Duration{"": nil, "50µs": {50 * us}, "1 ms, 0,10us": {0, 10 * us, 1000 * us}, "0 10 us": {0, 10 * us}}, "10", "1ms, fast")
}

func TestSuggestedSweepsAreValidAndPassTheDeclaredValue(t *testing.T) {
	for _, declared := range []string{"1", "5", "8", "1000", "0.5", "1.25", "0.00001", "2500.5", "exp(1)", "-2"} {
		axis, err := simcore.ParseAxis("x=" + valuesAround(declared))
		require.NoError(t, err, declared)
		assert.LessOrEqual(t, len(axis.Values), 12, declared)
	}
	assert.Equal(t, "0.1..0.8:0.1", valuesAround("0.5"))
}

func TestUsualWorkers(t *testing.T) {
	assert.Equal(t, "1, 2", usualWorkers(1, 100))
	assert.Equal(t, "1, 2", usualWorkers(16, 3))
	assert.Equal(t, "1, 2, 4, 8", usualWorkers(64, 100))
}

func TestPacerHoldsFramesToTheirShare(t *testing.T) {
	for _, cost := range []time.Duration{4 * time.Millisecond, 60 * time.Millisecond} {
		var used time.Duration
		p := newPacer()
		p.cpu = func() time.Duration { return used }
		crowded := load{crowded: true, elsewhere: true}
		for range 40 {
			p.observe(crowded)
			p.frame()
			used += cost
		}
		assert.InDelta(t, crowdedShare, float64(cost)/float64(p.interval(crowded)), 0.002)
		assert.Less(t, p.interval(load{}), p.interval(crowded), "a spare core buys more frames")

		// A sequential run's time is this process's too, and is no frame's.
		before := p.interval(crowded)
		p.observe(load{})
		used += time.Second
		p.frame()
		assert.Equal(t, before, p.interval(crowded))
	}
}
