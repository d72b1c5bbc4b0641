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
		c.remove(slot)
		if next := uint(c.events[c.top()].node); next < uint(len(k.hints)) {
			prefetch(&k.hints[next])
		}
		tied := c.tree[1]>>(c.shift&63) == uint64(e.time-c.base)
		if e.kind == plainEnd && !tied {
			k.finishPlain(e)
			k.decide()
			if k.logging {
				k.log(record{op: opLoneEnd.with(e.detail), node: e.node, a: e.time})
			}
		} else {
			k.saveEvent(e)
			switch {
			case tied:
				k.happen(e, slot, k.unload(e, slot))
				k.landEvents(nil)
			case e.kind == plainTimer:
				k.fireAlone(e.node, &k.transitions[e.node])
			default:
				k.happenAlone(e, slot)
			}
			k.decide()
			k.mark()
		}
		if (!k.quiet() || k.fault != nil) && !k.followUp() {
			return budget - 1
		}
	}
	return budget
}

func (k *Kernel) happenAlone(e event, slot int32) {
	if e.kind == filterEnd {
		k.endFilter(e, slot, true)
	} else {
		k.happen(e, slot, k.unload(e, slot))
	}
	if len(k.arrivals) > 0 {
		k.depositArrivals()
	}
}

// followUp runs the next round if only plain tokens and room land in it, and reports whether the
// sprint can go on after that.
func (k *Kernel) followUp() bool {
	if len(k.next)|len(k.ending) != 0 || k.fault != nil || k.open {
		return false
	}
	k.saveRound()
	k.now.Round++
	k.landSoon()
	if len(k.dirty) > 0 {
		k.decide()
	}
	k.mark()
	return k.quiet() && k.fault == nil
}

// fireAlone fires a plainRace transition whose timer is all that happens in round 0. It is sure to
// be chosen, and its tokens can land straight in round 1.
func (k *Kernel) fireAlone(id int32, t *transition) {
	k.saveTimer(id, t)
	k.saveTake(id, t, -1)
	t.timer, t.busy = stopped, 0
	t.area.lose(1, k.now.Time)
	chosen := k.takePlain(t, 0)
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
		k.putPlain(t, uint16(chosen-t.branches.from))
	}
	if len(k.soon) > 0 {
		k.landSoon()
	}
}

// hint points at what the end of a transition's timer or service will read, so that it can be on
// its way to the cache while the event before it runs: the transition and the one after it, and
// then their places, or else the details of those.
type hint [6]unsafe.Pointer

func (w *World) addHints() {
	w.hints = make([]hint, len(w.transitions))
	for id := range w.hints {
		t, from := &w.transitions[id], &w.Net.Transitions[id]
		if len(from.Inputs) == 0 || len(from.Outputs) == 0 {
			continue
		}
		in, out := from.Inputs[0].Place, from.Outputs[0].Place
		h := hint{
			unsafe.Pointer(t), unsafe.Pointer(&w.transitions[w.places[out].first.transition]),
			unsafe.Pointer(&w.places[in]), unsafe.Pointer(&w.places[out]),
		}
		switch {
		case t.kind == filterHold:
			h[4], h[5] = unsafe.Pointer(&w.placeDetails[in]), unsafe.Pointer(&w.placeDetails[out])
		case t.branches.from != t.branches.to:
			h[4], h[5] = unsafe.Pointer(&w.branches[t.branches.from]), unsafe.Pointer(&w.places[from.Outputs[len(from.Outputs)-1].Place])
		default:
			h[4], h[5] = h[2], h[3]
		}
		w.hints[id] = h
	}
}
