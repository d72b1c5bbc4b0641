package stats

import (
	"maps"
	"slices"
)

// maxBins bounds a histogram, since a place may grow for as long as the run lasts.
const maxBins = 4096

// histogram is the time that a place spent at each count of tokens.
type histogram struct {
	// ticks is keyed by the count shifted right.
	ticks         map[int64]int64
	shift         int
	tokens, since int64
}

func (h *histogram) set(time, tokens int64) {
	if time > h.since {
		h.ticks[h.tokens>>h.shift] += time - h.since
	}
	h.tokens, h.since = tokens, time
	for len(h.ticks) > maxBins {
		wider := make(map[int64]int64, maxBins)
		for bin, ticks := range h.ticks {
			wider[bin>>1] += ticks
		}
		h.ticks = wider
		h.shift++
	}
}

func (h histogram) at(time int64) histogram {
	h.ticks = maps.Clone(h.ticks)
	h.set(time, h.tokens)
	return h
}

// Distribution is the share of time that a place spent at each count that it held.
type Distribution struct {
	// Tokens ascends. Each entry stands for Width counts from there on.
	Tokens []int64
	Shares []float64
	Width  int64
}

func (h histogram) distribution(span float64) Distribution {
	d := Distribution{Width: 1 << h.shift}
	for _, bin := range slices.Sorted(maps.Keys(h.ticks)) {
		d.Tokens = append(d.Tokens, bin<<h.shift)
		d.Shares = append(d.Shares, float64(h.ticks[bin])/span)
	}
	return d
}
