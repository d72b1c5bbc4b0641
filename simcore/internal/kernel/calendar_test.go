package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// Times of every size are mixed, so that keys overflow their bits and the base moves both ways.
func TestCalendarYieldsTheEarliestEvent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	c, held := newCalendar(), map[int32]Moment{}
	for range 20_000 {
		earliest := End
		for _, m := range held {
			earliest = Earlier(earliest, m)
		}
		require.Equal(t, earliest, c.next())
		if len(held) > rng.IntN(300) {
			slot := c.first()
			if rng.IntN(2) == 0 {
				for slot = rng.Int32N(int32(len(c.events))); c.events[slot].kind == vacant; {
					slot = (slot + 1) % int32(len(c.events))
				}
			}
			c.remove(slot)
			delete(held, slot)
			continue
		}
		e := event{time: rng.Int64N(1 << rng.IntN(63)), kind: plainEnd}
		at := Moment{Time: e.time}
		if rng.IntN(4) == 0 {
			e.kind, at = sharedEnd, StartOf(e.time)
		}
		held[c.insert(e)] = at
	}
}
