package kernel

import (
	"math/bits"
	"slices"
	"unsafe"
)

type eventKind uint8

// The kinds of event.
const (
	plainEnd   eventKind = iota // a plain hold firing ends; detail is its branch
	plainTimer                  // the timer of a plainRace transition runs out
	filterEnd                   // like plainEnd, and the parcel of its slot lands too
	singleTimer
	oneOfTimers
	serviceEnd // a job of any other transition ends, and its cargo lands
	placeEnd   // a place's delay ends
	sharedEnd  // the shortest job of a shared queue ends; node is the queue's station
	vacant
)

type event struct {
	time   int64
	node   int32
	detail uint16
	kind   eventKind
}

const (
	idle    = ^uint64(0)
	noSlot  = -1
	minTree = 2
)

// calendar is the event list: a tournament tree over slots. A key packs an event's time, whether
// it is in round 0 rather than Early, and its slot into one word, so that an update is a chain of
// branch-free minimums. The time is relative to base; one too far ahead for its bits has the key
// of an idle slot, until nothing nearer is left and the tree is rebuilt on a new base.
type calendar struct {
	tree   []uint64
	events []event
	free   []int32
	base   int64
	span   uint64
	shift  uint8
}

func newCalendar() calendar {
	c := calendar{}
	c.grow(minTree)
	return c
}

func (c *calendar) pending() int { return len(c.events) - len(c.free) }

// insert adds an event and returns its slot: the one most lately freed, which undoing relies on.
func (c *calendar) insert(e event) int32 {
	last := len(c.free) - 1
	if last < 0 || uint64(e.time-c.base) >= c.span || e.kind == sharedEnd {
		return c.insertRare(e)
	}
	slot := c.free[last]
	c.free, c.events[slot] = c.free[:last], e
	leaf := uint64(len(c.events)) + uint64(slot)
	lower(c.tree, leaf, uint64(e.time-c.base)<<(c.shift&63)|leaf)
	return slot
}

func (c *calendar) insertRare(e event) int32 {
	if len(c.free) == 0 {
		c.grow(2 * len(c.events))
	}
	slot := c.free[len(c.free)-1]
	c.free, c.events[slot] = c.free[:len(c.free)-1], e
	if uint64(e.time-c.base) < c.span {
		lower(c.tree, uint64(len(c.events))+uint64(slot), c.key(e, slot))
	} else if e.time < c.base {
		c.rebuild()
	}
	return slot
}

func (c *calendar) key(e event, slot int32) uint64 {
	key := uint64(e.time-c.base)<<(c.shift&63) | uint64(slot)
	if e.kind != sharedEnd {
		key |= uint64(len(c.events))
	}
	return key
}

func (c *calendar) remove(slot int32) {
	c.events[slot].kind = vacant
	n := len(c.free)
	c.free = c.free[:n+1]
	c.free[n] = slot
	vacate(c.tree, uint64(len(c.events))+uint64(slot))
}

// node returns an entry of a tree. The two loops below are a third of a plain firing, and bounds
// checks would double them; both start at the leaf of a slot that has just been checked.
func node(tree []uint64, i uint64) *uint64 {
	return (*uint64)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(tree)), 8*i))
}

// lower gives an idle leaf a key.
func lower(tree []uint64, leaf, key uint64) {
	for i := leaf; i > 0; i /= 2 {
		*node(tree, i) = min(*node(tree, i), key)
	}
}

// vacate makes a leaf idle.
func vacate(tree []uint64, leaf uint64) {
	key := idle
	for i := leaf; i > 1; i /= 2 {
		*node(tree, i) = key
		key = min(key, *node(tree, i^1))
	}
	*node(tree, 1) = key
}

// first returns the slot of an earliest event, or noSlot.
func (c *calendar) first() int32 {
	if c.tree[1] == idle {
		if c.pending() == 0 {
			return noSlot
		}
		c.rebuild()
	}
	return c.top()
}

// top is first where the root is not idle; where it is, top is some slot.
func (c *calendar) top() int32 { return int32(c.tree[1] & uint64(len(c.events)-1)) }

// next returns the moment of the earliest event.
func (c *calendar) next() Moment {
	slot := c.first()
	switch {
	case slot == noSlot:
		return End
	case c.events[slot].kind == sharedEnd:
		return StartOf(c.events[slot].time)
	}
	return Moment{Time: c.events[slot].time}
}

func (c *calendar) grow(size int) {
	c.free = slices.Grow(c.free, size)
	for slot := size - 1; slot >= len(c.events); slot-- {
		c.free = append(c.free, int32(slot))
	}
	for len(c.events) < size {
		c.events = append(c.events, event{kind: vacant})
	}
	c.tree = make([]uint64, 2*size)
	c.shift = uint8(bits.Len(uint(size)))
	c.span = 1<<(64-c.shift) - 1
	c.rebuild()
}

func (c *calendar) rebuild() {
	earliest := int64(Never)
	for _, e := range c.events {
		if e.kind != vacant {
			earliest = min(earliest, e.time)
		}
	}
	if earliest != Never {
		// The margin spares a rebuild for each later event that is due before the earliest of now.
		c.base = max(0, earliest-int64(c.span/4))
	}
	size := len(c.events)
	for slot, e := range c.events {
		c.tree[size+slot] = idle
		if e.kind != vacant && uint64(e.time-c.base) < c.span {
			c.tree[size+slot] = c.key(e, int32(slot))
		}
	}
	for i := size - 1; i > 0; i-- {
		c.tree[i] = min(c.tree[2*i], c.tree[2*i+1])
	}
}
