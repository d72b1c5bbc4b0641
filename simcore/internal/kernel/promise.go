package kernel

import (
	"cmp"
	"slices"

	"tokenwarp/internal/compiled"
)

// Channel is the way from one logical process to another.
type Channel struct {
	From, To int32
	// putters put tokens across it, and takers return room across it.
	putters, takers []int32
	// negotiates is set if requests for room, or their answers, cross it.
	negotiates bool
	// returns is set if a loose place returns room across it.
	returns bool
	// least is the shortest time from a moment to the landing of what it sends.
	least int64
}

// Channels lists the channels between logical processes, ordered by From and To.
func (w *World) Channels() []*Channel {
	var all []*Channel
	byEnds := map[[2]int32]*Channel{}
	between := func(from, to int32) *Channel {
		c := byEnds[[2]int32{from, to}]
		if c == nil {
			c = &Channel{From: from, To: to}
			byEnds[[2]int32{from, to}], all = c, append(all, c)
		}
		return c
	}
	for p := range int32(len(w.Net.Places)) {
		here := w.placeOwner[p]
		for _, id := range w.producers[p] {
			if from := w.transitionOwner[id]; from != here {
				c := between(from, here)
				c.putters = append(c.putters, id)
			}
		}
		cells := w.cellsOf(p)
		if cells.from == cells.to || w.placeOwner[cells.from] == here {
			continue
		}
		producers := w.placeOwner[cells.from]
		if w.room != Credits {
			between(producers, here).negotiates, between(here, producers).negotiates = true, true
			continue
		}
		if w.placeDetails[p].loose {
			between(here, producers).returns = true
			continue
		}
		for _, id := range w.consumers[p] {
			if from := w.transitionOwner[id]; from != producers {
				c := between(from, producers)
				c.takers = append(c.takers, id)
			}
		}
	}
	for _, c := range all {
		slices.Sort(c.putters)
		slices.Sort(c.takers)
		c.putters, c.takers = slices.Compact(c.putters), slices.Compact(c.takers)
		c.least = w.leastDelay(c)
	}
	slices.SortFunc(all, func(a, b *Channel) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	return all
}

func (w *World) leastDelay(c *Channel) int64 {
	if len(c.takers) > 0 || c.returns {
		return 0
	}
	least := int64(Never)
	for _, id := range c.putters {
		t, s := &w.transitions[id], w.transitionDetails[id].station
		if t.race || s != nil && s.queue == compiled.Shared {
			return 0
		}
		least = min(least, w.laws[t.law].Least())
	}
	return least
}

// outlook is what a promise is worked out from.
type outlook struct {
	// horizon is the earliest moment that may yet run here, and inputs the earliest at which a
	// message may land.
	horizon, inputs Moment
}

const (
	// lookBehind is how many transitions upstream a promise follows, and fanIn how many producers
	// of a place it looks at. Both only trade its length against its cost.
	lookBehind = 3
	fanIn      = 3
	// readAhead is the most servers whose delays are read in advance.
	readAhead = 16
)

// Promise returns a moment before which nothing more will land across a channel, given that no
// message still to be executed here lands before inputs.
func (k *Kernel) Promise(c *Channel, inputs Moment) Moment {
	k.outlook = outlook{horizon: Earlier(k.Next(), inputs), inputs: inputs}
	if c.negotiates || k.fault != nil || k.outlook.horizon == End {
		return k.outlook.horizon.Successor()
	}
	depth, soonest := lookBehind, k.outlook.horizon.After(c.least)
	if c.returns {
		return soonest
	}
	if len(c.putters)+len(c.takers) > readAhead {
		if c.least > 0 {
			// Among so many, one is about as soon as the bound anyway.
			return soonest
		}
		depth = 0
	}
	promise := End
	for i := 0; i < len(c.takers) && promise != soonest; i++ {
		promise = Earlier(promise, k.earliestFiring(c.takers[i], depth).After(0))
	}
	for i := 0; i < len(c.putters) && promise != soonest; i++ {
		promise = Earlier(promise, k.earliestEnd(c.putters[i], depth))
	}
	return Later(promise, soonest)
}

// reach returns the first moment, from m on, at which a timer or a service of that length is over.
func reach(m Moment, ticks int64) Moment {
	if ticks == 0 {
		return m
	}
	return m.After(ticks)
}

// earliestFiring bounds the moment of a transition's next firing.
func (k *Kernel) earliestFiring(id int32, depth int) Moment {
	t, d := &k.transitions[id], &k.transitionDetails[id]
	at := k.outlook.horizon
	if t.unmet > 0 && depth > 0 {
		at = k.earliestEnabling(d, depth-1)
	}
	switch {
	case !t.race && t.servers == 1 && t.busy == 1:
		return Later(at, Moment{Time: t.due})
	case !t.race || d.pooled || d.timers != nil || t.timer == runOut:
		return at
	case t.timer == stopped && k.steady(id):
		return reach(at, k.laws[t.law].Draw(t.stream.Bits(t.draws)))
	case t.timer == stopped:
		return reach(at, k.laws[t.law].Least())
	case k.steady(id):
		return Later(at, Moment{Time: t.due})
	}
	return Later(at, Earlier(Moment{Time: t.due}, reach(k.outlook.horizon, k.laws[t.law].Least())))
}

// steady reports whether a race transition's timer can stop only by firing.
func (k *Kernel) steady(id int32) bool {
	d := &k.transitionDetails[id]
	if !k.transitions[id].plain() || len(d.Inhibitors) > 0 || d.bounded {
		return false
	}
	for i := range d.Inputs {
		if rivals := k.consumers[d.Inputs[i].Place]; len(rivals) > 1 || len(rivals) == 1 && rivals[0] != id {
			return false
		}
	}
	return true
}

// earliestEnabling bounds the moment by which every input that lacks tokens has had some.
func (k *Kernel) earliestEnabling(d *transitionDetail, depth int) Moment {
	at := k.outlook.horizon
	if len(k.soon)+len(k.next) > 0 || len(d.Inputs) > fanIn {
		return at
	}
	for i := range d.Inputs {
		p := d.Inputs[i].Place
		need, _ := constant(d.Inputs[i].IC)
		if k.places[p].visible < int64(need) && k.placeDetails[p].hidden == 0 && len(k.producers[p]) <= fanIn {
			at = Later(at, k.earliestArrival(p, depth))
		}
	}
	return at
}

func (k *Kernel) earliestArrival(p int32, depth int) Moment {
	at := End
	if k.migrated {
		// Tokens of this process's own firings may now be on their way as messages.
		at = k.outlook.inputs
	}
	for _, id := range k.producers[p] {
		t := &k.transitions[id]
		switch {
		case k.transitionOwner[id] != k.ID:
			at = Earlier(at, k.outlook.inputs)
		case t.race || t.busy == 0:
			at = Earlier(at, k.earliestEnd(id, depth))
		case t.servers == 1:
			at = Earlier(at, Moment{Time: t.due})
		default:
			return k.outlook.horizon
		}
	}
	return at
}

// earliestEnd bounds the landing of those of a transition's tokens that are not yet on their way.
func (k *Kernel) earliestEnd(id int32, depth int) Moment {
	t, d := &k.transitions[id], &k.transitionDetails[id]
	start, s := k.earliestFiring(id, depth), d.station
	switch {
	case t.race || t.immediate:
		return start.After(0)
	case s == nil:
		return start.After(k.shortestDelay(t, d, t.servers))
	case s.queue == compiled.Shared && s.slot != noSlot:
		// More jobs only put the planned end off.
		return Earlier(start.After(k.laws[t.law].Least()), Moment{Time: k.calendar.events[s.slot].time})
	case s.queue == compiled.Shared:
		return start.After(k.laws[t.law].Least())
	}
	waiting := s.waiting()
	if len(waiting) > 0 {
		start = k.outlook.horizon
	}
	if s.servers == 1 && s.busy == 1 {
		start = Later(start, Moment{Time: t.due})
	}
	switch {
	case s.queue == compiled.FIFO && len(waiting) == 0:
		return start.After(k.shortestDelay(t, d, s.servers))
	case s.queue == compiled.FIFO && s.servers == 1:
		return start.After(waiting[0].work)
	}
	return start.After(k.laws[t.law].Least())
}

// shortestDelay reads ahead the delays of as many firings as there are servers (Nicol's future
// list). No later firing can start before one of these has ended.
func (k *Kernel) shortestDelay(t *transition, d *transitionDetail, servers int64) int64 {
	if servers > readAhead || d.Delay.Exprs != nil {
		return k.laws[t.law].Least()
	}
	shortest := int64(Never)
	for n := t.fired; n < t.fired+servers; n++ {
		shortest = min(shortest, k.laws[t.law].Draw(t.stream.Bits(uint64(n))))
	}
	return shortest
}
