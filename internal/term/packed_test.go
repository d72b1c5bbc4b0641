package term

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Terms on both sides of the 32-bit edge must behave alike, however they were built.
func TestPackedPairsAreOrdinaryTerms(t *testing.T) {
	numbers := []int64{math.MinInt64, math.MinInt32 - 1, math.MinInt32, -1, 0, 1, math.MaxInt32, math.MaxInt32 + 1}
	var pairs []Value
	for _, a := range numbers {
		for _, b := range numbers {
			v := build2(tupleHead, Int(a), Int(b))
			assert.Equal(t, []Value{Int(a), Int(b)}, v.Args())
			assert.True(t, v.Equal(build(tupleHead, v.Args())))
			read, _, err := (&Signature{}).Decode(Append(nil, v))
			assert.NoError(t, err)
			assert.Equal(t, v.Hash(), read.Hash())
			pairs = append(pairs, v)
		}
	}
	for i, v := range pairs {
		for _, w := range pairs[i+1:] {
			assert.Negative(t, Compare(v, w), "%s and %s", v, w)
			assert.False(t, v.Equal(w))
			assert.NotEqual(t, v.Hash(), w.Hash())
		}
	}
}
