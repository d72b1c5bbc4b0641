package kernel

import (
	"slices"

	"tokenwarp/simcore/internal/stats"
)

// Own returns the places and the transitions of this logical process, in declared order.
func (k *Kernel) Own() (places, transitions []int32) { return k.ownPlaces, k.ownTransitions }

// BeginMeasuring ends the warm-up. Every moment before that time must have run, and no other.
func (k *Kernel) BeginMeasuring(time int64) {
	for _, id := range k.ownPlaces {
		p, d := &k.places[id], &k.placeDetails[id]
		p.max, p.area, d.takenBefore = p.visible+d.hidden, integral{}, p.taken
		p.area.gain(p.max, time)
	}
	for _, id := range k.ownTransitions {
		t := &k.transitions[id]
		t.area, k.transitionDetails[id].firedBefore = integral{}, t.fired
		t.area.gain(t.busy, time)
	}
	k.warm = time > 0
}

// Totals fills in the figures of the nodes that Own lists, in that order, reusing the storage of
// into. Every moment up to that time must have run, and no other.
func (k *Kernel) Totals(time int64, into *stats.Totals) {
	into.Time = time
	into.Places = slices.Grow(into.Places[:0], len(k.ownPlaces))[:len(k.ownPlaces)]
	into.Transitions = slices.Grow(into.Transitions[:0], len(k.ownTransitions))[:len(k.ownTransitions)]
	for i, id := range k.ownPlaces {
		p := &k.places[id]
		tokens, taken := p.visible, p.taken
		if !p.direct || k.warm {
			tokens, taken = tokens+k.placeDetails[id].hidden, taken-k.placeDetails[id].takenBefore
		}
		into.Places[i] = stats.PlaceTotal{Area: p.area.upTo(tokens, time), Max: p.max, Final: tokens, Taken: taken}
	}
	for i, id := range k.ownTransitions {
		t := &k.transitions[id]
		fired := t.fired
		if k.warm {
			fired -= k.transitionDetails[id].firedBefore
		}
		into.Transitions[i] = stats.TransitionTotal{Fired: fired, Busy: t.area.upTo(t.busy, time), Digest: t.digest}
	}
}

// TakeChanges returns the changes of watched places up to a time, and forgets them.
func (k *Kernel) TakeChanges(through int64) []stats.Change {
	n := len(k.changes)
	for n > 0 && k.changes[n-1].Time > through {
		n--
	}
	taken := slices.Clone(k.changes[:n])
	k.changes = slices.Delete(k.changes, 0, n)
	return taken
}

// PendingChanges returns how many changes TakeChanges has yet to return.
func (k *Kernel) PendingChanges() int { return len(k.changes) }

// Pending counts the services and timers under way.
func (k *Kernel) Pending() int { return k.calendar.pending() }

// Dead reports whether nothing more will happen here unless a message comes.
func (k *Kernel) Dead() bool { return k.Next() == End }

// Glimpse returns the tokens and firings of the nodes that Own lists, less what may yet be undone.
func (k *Kernel) Glimpse() (tokens, fired []int64) {
	tokens, fired = make([]int64, len(k.ownPlaces)), make([]int64, len(k.ownTransitions))
	for i, id := range k.ownPlaces {
		if tokens[i] = k.places[id].visible; !k.places[id].direct {
			tokens[i] += k.placeDetails[id].hidden
		}
	}
	for i, id := range k.ownTransitions {
		fired[i] = k.transitions[id].fired
	}
	putBack := func(id int32, n int64) {
		if i, found := slices.BinarySearch(k.ownPlaces, id); found {
			tokens[i] += n
		}
	}
	for _, r := range k.records {
		switch r.code() {
		case opTokens, opHide:
			putBack(r.node, -r.a)
		case opEnd, opLoneEnd:
			for a := range k.outputsOf(&k.transitions[r.node], r.detail()) {
				putBack(a.place, -int64(a.count))
			}
		case opTake:
			for _, a := range k.takesOf(&k.transitions[r.node]) {
				putBack(a.place, int64(a.count))
			}
			fallthrough
		case opFire:
			i, _ := slices.BinarySearch(k.ownTransitions, r.node)
			fired[i]--
		}
	}
	return tokens, fired
}

// Committed counts the firings made here that can no longer be undone.
func (k *Kernel) Committed() int64 {
	n := k.Executed - k.Undone
	for i := range k.records {
		n -= int64(bit(k.records[i].code() == opFire || k.records[i].code() == opTake))
	}
	return n
}
