// Package random makes every draw a pure function of (seed, node name, purpose, count).
//
// A seed's history is a promise, so nothing here may change its results. Every product is wrapped
// in float64(), which forbids a fused multiply-add, and package math is used only for operations
// that IEEE 754 defines exactly: the same seed then means the same on every processor.
package random

import "math/bits"

// Purpose keeps a node's kinds of draw apart.
type Purpose uint64

// The purposes. Their values are arbitrary, and fixed.
const (
	Delay      Purpose = 0
	Branch     Purpose = 0x5851f42d4c957f2d
	Pick       Purpose = 0x14057b7ef767814f
	Conflict   Purpose = 0xd1342543de82ef95
	Queue      Purpose = 0xaf251af3b0f025b5
	PlaceDelay Purpose = 0x2545f4914f6cdd1d
	PlaceQueue Purpose = 0x9fb21c651e98df25
	Trial      Purpose = 0xc6a4a7935bd1e995
)

const golden = 0x9e3779b97f4a7c15

// Stream is the series of draws of one node for one purpose.
type Stream uint64

// New returns the stream of a node's delays.
func New(seed uint64, name string) Stream {
	return Stream(Mix(Mix(seed+golden) ^ HashName(name)))
}

// For turns the stream of a node's delays into its stream for another purpose.
func (s Stream) For(p Purpose) Stream { return s ^ Stream(p) }

// Bits returns draw number count.
func (s Stream) Bits(count uint64) uint64 { return Mix(uint64(s) + count*golden) }

// Float returns draw number count, uniform between 0 and 1 and equal to neither.
func (s Stream) Float(count uint64) float64 { return unit(s.Bits(count)) }

// Below returns draw number count, uniform among 0 to n-1.
func (s Stream) Below(count uint64, n int) int {
	hi, _ := bits.Mul64(s.Bits(count), uint64(n))
	return int(hi)
}

// Mix scrambles 64 bits, one to one (the finaliser of SplitMix64).
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// HashName hashes a node's name.
func HashName(name string) uint64 {
	h := uint64(len(name))
	for i := range len(name) {
		h = Mix(h+golden) ^ uint64(name[i])
	}
	return Mix(h)
}

func unit(z uint64) float64 { return float64((float64(int64(z>>12)) + 0.5) * (1.0 / (1 << 52))) }

// more derives further bits from a draw, for samplers that need several numbers.
func more(z uint64) uint64 { return Mix(z + golden) }
