package protocol

import "tokenwarp/simcore/internal/kernel"

// Clocks holds the channel clocks of a conservative process: the last promise of each sender.
type Clocks struct {
	clocks []kernel.Moment
	sender map[int32]int
	// least is the least of the clocks unless stale is set, and floor a promise from all at once.
	least, floor kernel.Moment
	stale        bool
}

// NewClocks returns the clocks of some channels, all standing at from.
func NewClocks(in []*kernel.Channel, from kernel.Moment) Clocks {
	c := Clocks{sender: make(map[int32]int, len(in)), floor: from, stale: true}
	for i, channel := range in {
		c.clocks, c.sender[channel.From] = append(c.clocks, from), i
	}
	return c
}

// Advance notes a sender's promise.
func (c *Clocks) Advance(from int32, promise kernel.Moment) {
	clock := &c.clocks[c.sender[from]]
	c.stale = c.stale || *clock == c.least
	*clock = kernel.Later(*clock, promise)
}

// AdvanceAll notes a promise that holds for every sender.
func (c *Clocks) AdvanceAll(promise kernel.Moment) { c.floor = kernel.Later(c.floor, promise) }

// Safe returns the moment before which no more messages land.
func (c *Clocks) Safe() kernel.Moment {
	if c.stale {
		c.least, c.stale = kernel.End, false
		for _, clock := range c.clocks {
			c.least = kernel.Earlier(c.least, clock)
		}
	}
	return kernel.Later(c.least, c.floor)
}
