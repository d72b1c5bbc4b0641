package geom

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSearchEqualsLookingAtEveryBox(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	box := func() Box {
		return Around(V(random.Float64(), random.Float64()).Mul(1000), V(random.ExpFloat64(), random.ExpFloat64()).Mul(20))
	}
	for _, count := range []int{1, 8, 9, 3000} {
		boxes := make([]Box, count)
		for i := range boxes {
			boxes[i] = box()
		}
		index := NewIndex(boxes)
		for range 200 {
			i := random.IntN(count)
			boxes[i] = box()
			index.Move(int32(i), boxes[i])
			area, all := box(), Nowhere
			var want []int32
			for i, b := range boxes {
				if all = all.Union(b); b.Meets(area) {
					want = append(want, int32(i))
				}
			}
			require.Equal(t, want, index.Search(nil, area, 0))
			require.Equal(t, all, index.Bounds())
		}
	}
}
