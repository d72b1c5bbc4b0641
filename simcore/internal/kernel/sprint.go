package kernel

import "unsafe"

// sprint is Advance for the usual case in a stochastic net, where an event is alone at its time
// and no message lands near it. It stops before the time limit, and returns the budget left.
func (k *Kernel) sprint(limit int64, budget int) int {
	c := &k.calendar
	for ; budget > 0 && c.tree[1] != idle; budget-- {
		slot := c.top()
		e := c.events[slot]
		if e.time >= limit || e.kind == sharedEnd {
			break
		}
		k.now = Moment{Time: e.time}
		k.cancel(slot)
		switch {
		case c.tree[1]>>(c.shift&63) == uint64(e.time-c.base):
			k.happen(e, slot, k.unload(e, slot))
			k.landEvents(nil)
		case e.kind == plainEnd:
			k.lookAhead()
			k.endPlain(e)
		case e.kind == plainTimer:
			k.lookAhead()
			k.fireAlone(e.node, &k.transitions[e.node])
		default:
			k.happen(e, slot, k.unload(e, slot))
			k.depositArrivals()
		}
		k.decide()
		k.mark()
		if !k.quiet() || k.fault != nil || k.open {
			return budget - 1
		}
	}
	return budget
}

// fireAlone fires a plainRace transition whose timer is all that happens in round 0. It is sure to
// be chosen, and its tokens can land straight in round 1.
func (k *Kernel) fireAlone(id int32, t *transition) {
	k.saveTimer(id, t)
	t.timer = stopped
	k.release(id, t)
	chosen := k.takePlain(id, t, 0)
	if t.unmet == 0 {
		k.touch(id, t)
	}
	if k.logging || t.border {
		// A rollback may yet come between the two rounds, and a message must bear the second.
		k.postPlain(id, t, chosen, k.now.After(0), true)
		k.mark()
		k.saveRound()
		k.now.Round = 1
	} else {
		k.now.Round = 1
		k.putPlain(t, chosen)
	}
	if len(k.soon) > 0 {
		k.landSoon()
	}
}

// lookAhead fetches what the next event will need, so that it is in the cache by then.
func (k *Kernel) lookAhead() {
	if e := &k.calendar.events[k.calendar.top()]; e.kind <= plainTimer && len(k.places) > 0 {
		h := k.hints[e.node]
		prefetch(unsafe.Pointer(&k.transitions[e.node]), unsafe.Pointer(&k.transitions[h.next]),
			unsafe.Pointer(&k.places[h.from]), unsafe.Pointer(&k.places[h.to]))
	}
}

// hint names the places at the two ends of a plain transition, and the transition after it.
type hint struct{ from, to, next int32 }

func (w *World) addHints() {
	w.hints = make([]hint, len(w.transitions))
	for id := range w.hints {
		h, from := &w.hints[id], &w.Net.Transitions[id]
		if len(from.Inputs) > 0 {
			h.from = from.Inputs[0].Place
		}
		if len(from.Outputs) > 0 {
			h.to = from.Outputs[0].Place
		}
		if len(w.places) > 0 {
			h.next = w.places[h.to].first.transition
		}
	}
}
