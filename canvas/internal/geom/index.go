package geom

import (
	"math/bits"
	"slices"
)

const fanout = 8

// Index finds the boxes that meet an area. It is a packed R-tree: a box that moves keeps its leaf,
// which stays right however far it goes, and quick until most boxes have moved far.
type Index struct {
	// levels[0] holds the boxes in Z-order, and each level above the unions of fanout below.
	levels [][]Box
	ids    []int32
	slots  []int32
	found  []uint64
}

// NewIndex indexes boxes, which are known from then on by their position in the slice.
func NewIndex(boxes []Box) *Index {
	all := Nowhere
	for _, b := range boxes {
		all = all.Union(b)
	}
	side := max(all.Size().X, all.Size().Y, 1)
	keys := make([]uint64, len(boxes))
	for i, b := range boxes {
		keys[i] = uint64(i)
		if !b.Empty() {
			c := b.Centre().Sub(all.Min).Mul(0xffff / side)
			keys[i] |= (spreadBits(uint64(c.X)) | spreadBits(uint64(c.Y))<<1) << 32
		}
	}
	slices.Sort(keys)
	x := &Index{ids: make([]int32, len(boxes)), slots: make([]int32, len(boxes)), found: make([]uint64, len(boxes)/64+1)}
	level := make([]Box, len(boxes))
	for slot, key := range keys {
		id := int32(key)
		x.ids[slot], x.slots[id], level[slot] = id, int32(slot), boxes[id]
	}
	x.levels = [][]Box{level}
	for len(level) > 1 {
		above := make([]Box, (len(level)+fanout-1)/fanout)
		for i := range above {
			above[i] = cover(level, i)
		}
		x.levels, level = append(x.levels, above), above
	}
	return x
}

func spreadBits(v uint64) uint64 {
	v &= 0xffff
	v = (v | v<<8) & 0x00ff00ff
	v = (v | v<<4) & 0x0f0f0f0f
	v = (v | v<<2) & 0x33333333
	return (v | v<<1) & 0x55555555
}

func cover(level []Box, parent int) Box {
	b := Nowhere
	for _, child := range level[parent*fanout : min(len(level), (parent+1)*fanout)] {
		b = b.Union(child)
	}
	return b
}

// Bounds returns the union of all the boxes.
func (x *Index) Bounds() Box {
	if len(x.ids) == 0 {
		return Nowhere
	}
	return x.levels[len(x.levels)-1][0]
}

// Box returns the box of an id.
func (x *Index) Box(id int32) Box { return x.levels[0][x.slots[id]] }

// Move gives an id a new box.
func (x *Index) Move(id int32, b Box) {
	i := int(x.slots[id])
	x.levels[0][i] = b
	for l := 1; l < len(x.levels); l++ {
		i /= fanout
		x.levels[l][i] = cover(x.levels[l-1], i)
	}
}

// Search appends to ids those whose boxes meet area, in ascending order. A group of boxes that is
// smaller than grain is stood for by its least id, so that the cost is bounded by what can be seen.
func (x *Index) Search(ids []int32, area Box, grain float64) []int32 {
	if len(x.ids) == 0 {
		return ids
	}
	start := len(ids)
	ids = x.descend(ids, len(x.levels)-1, 0, area, grain)
	if len(ids)-start < len(x.found)/4 {
		slices.Sort(ids[start:])
		return ids
	}
	for _, id := range ids[start:] {
		x.found[id/64] |= 1 << (id % 64)
	}
	ids = ids[:start]
	for i, word := range x.found {
		for ; word != 0; word &= word - 1 {
			ids = append(ids, int32(i*64+bits.TrailingZeros64(word)))
		}
		x.found[i] = 0
	}
	return ids
}

func (x *Index) descend(ids []int32, level, i int, area Box, grain float64) []int32 {
	b := x.levels[level][i]
	if !b.Meets(area) {
		return ids
	}
	if level == 0 {
		return append(ids, x.ids[i])
	}
	if size := b.Size(); size.X < grain && size.Y < grain {
		for range level {
			i *= fanout
		}
		return append(ids, slices.Min(x.ids[i:min(len(x.ids), i+fanout)]))
	}
	for child := i * fanout; child < min(len(x.levels[level-1]), (i+1)*fanout); child++ {
		ids = x.descend(ids, level-1, child, area, grain)
	}
	return ids
}
