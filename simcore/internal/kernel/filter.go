package kernel

import (
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// filter is the fast path of the commonest transition with terms: it takes the oldest token of one
// place that fits its pattern and guard. It may put one term; the rest of it is plain.
//
// Whether a token fits depends on nothing else, so a token is marked once it has been rejected, and
// is never tested again.
type filter struct {
	match       func(*term.Env, term.Value) bool
	guard, make term.Expr
	// from and to are its places with terms, with their hashes. It has no to if make is nil.
	fromHash, toHash uint64
	from, to         int32
	// mark is the transition's bit in cell.rejected, or 0 if the place has run out of bits.
	mark uint32
	// found is the token that made it a candidate.
	found int32
	// simple is set if neither place has anything to note beside its tokens.
	simple bool
}

// parcel is the term of a filter's firing, on its way.
type parcel struct {
	value  term.Value
	firing int64
}

// filterInput returns the index of the one input with terms of a transition that is a filter.
func (w *World) filterInput(id int32) (input int, ok bool) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	if !w.hasFixedShape(id) || t.race || d.PickRandom || len(d.Counted) > 0 || t.branches.from != t.branches.to {
		return 0, false
	}
	input = -1
	for _, st := range d.Search {
		switch {
		case st.Kind != compiled.Match:
			return 0, false
		case st.Need.First == nil:
		case input >= 0 || st.Need.Count.N != 1 || d.Inputs[st.Input].Removal != compiled.TakeMatched:
			return 0, false
		default:
			input = st.Input
		}
	}
	for i := range d.Inputs {
		if i != input && !w.places[d.Inputs[i].Place].direct {
			return 0, false
		}
	}
	made := 0
	for i := range d.Outputs {
		if out := &d.Outputs[i]; !w.places[out.Place].direct {
			if made++; made > 1 || len(out.CT) != 1 || out.CT[0].Term == nil || out.CT[0].Count.N != 1 {
				return 0, false
			}
		}
	}
	return input, input >= 0 && d.Inputs[input].IC[0].First.Key == nil
}

func (w *World) addFilter(id int32, input int) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	in := &d.Inputs[input]
	from := &w.placeDetails[in.Place]
	f := filter{match: in.IC[0].First.Match, guard: d.Guard, from: in.Place, fromHash: from.hash, mark: 1 << from.filters}
	from.filters, f.simple = min(from.filters+1, 32), !from.counted && !from.watched
	for i := range d.Outputs {
		if out := &d.Outputs[i]; !w.places[out.Place].direct {
			to := &w.placeDetails[out.Place]
			f.make, f.to, f.toHash = out.CT[0].Term, out.Place, to.hash
			f.simple = f.simple && !to.counted && !to.watched && to.station == nil
		}
	}
	t.kind, t.filter, w.filters = filterHold, int32(len(w.filters)), append(w.filters, f)
	w.wake(id, in.Place, true, false)
}

// sift finds the oldest token that a filter takes, and reports whether there is one.
func (k *Kernel) sift(id int32, f *filter) bool {
	cells := k.placeDetails[f.from].cells
	for at := cells[0].next; at != noCell; at = cells[at].next {
		if cells[at].rejected&f.mark == 0 {
			return k.testFrom(id, f, cells, at)
		}
	}
	return false
}

func (k *Kernel) testFrom(id int32, f *filter, cells []cell, at int32) bool {
	s, done := &k.search, false
	defer func() {
		if !done {
			s.blame(id, recover())
		}
	}()
	if s.frame != s.sifting {
		s.use(s.sifting)
	}
	for ; at != noCell; at = cells[at].next {
		if c := &cells[at]; c.rejected&f.mark == 0 {
			if f.match(&s.env, c.value) && (f.guard == nil || f.guard(&s.env).Bool()) {
				f.found, s.sifted, done = at, id, true
				return true
			}
			c.rejected |= f.mark
		}
	}
	s.sifted, done = noFilter, true
	return false
}

// noFilter says that the filters' frame holds no filter's binding.
const noFilter = -1

// makeTerm evaluates a filter's ct for the token that it takes.
func (k *Kernel) makeTerm(id int32, f *filter, taken term.Value) (made term.Value, ok bool) {
	s := &k.search
	defer func() {
		if !ok {
			s.blame(id, recover())
		}
	}()
	if s.sifted != id || s.frame != s.sifting {
		s.use(s.sifting)
		f.match(&s.env, taken)
	}
	s.sifted = noFilter
	return f.make(&s.env), true
}

// fireFilter fires a filter on the token that it found.
func (k *Kernel) fireFilter(id int32, t *transition) {
	f := &k.filters[t.filter]
	from := &k.placeDetails[f.from]
	taken := from.cells[f.found].value
	tokens, made := takenHash(f.fromHash, taken, 1), parcel{firing: t.fired}
	if f.make != nil {
		var ok bool
		if made.value, ok = k.makeTerm(id, f, taken); !ok {
			return
		}
		tokens += putHash(f.toHash, made.value, 1)
	}
	if f.simple && !k.logging {
		from.remove(f.found)
		k.lose(f.from, 1)
	} else {
		k.withdraw(&Take{Place: f.from, Count: 1, cell: f.found, Value: taken})
	}
	switch delay := t.ahead; {
	case t.immediate:
		k.saveTake(id, t, 0)
		k.postPlain(id, t, k.takePlain(t, tokens), k.now.After(0), true)
		k.postParcel(id, f, made, 0)
		if t.unmet == 0 {
			k.touch(id, t)
		}
	case f.make == nil || delay == 0 || t.border && k.placeOwner[f.to] != k.ID:
		k.startPlain(id, t, tokens, plainEnd)
		k.postParcel(id, f, made, delay)
	default:
		k.keepParcel(k.startPlain(id, t, tokens, filterEnd), made)
	}
}

func (k *Kernel) postParcel(id int32, f *filter, p parcel, delay int64) {
	if f.make != nil {
		k.post(k.parcelMessage(id, p, k.now.After(delay)))
	}
}

func (k *Kernel) parcelMessage(id int32, p parcel, at Moment) Message {
	return Message{At: at, Place: k.filters[k.transitions[id].filter].to, Value: p.value, Count: 1, Transition: id, Firing: p.firing}
}

func (k *Kernel) keepParcel(slot int32, p parcel) {
	if slot == noSlot {
		return
	}
	for int(slot) >= len(k.parcels) {
		k.parcels = append(k.parcels, parcel{})
	}
	k.parcels[slot] = p
}

// endFilter ends a filter's firing. If that is alone at its moment, its term need not be sorted in.
func (k *Kernel) endFilter(e event, slot int32, alone bool) {
	p, f := k.parcels[slot], &k.filters[k.transitions[e.node].filter]
	k.endPlain(e)
	if alone && f.simple && !k.logging && k.places[f.to].visible < maxObjects {
		k.placeDetails[f.to].push(p.value)
		k.gain(f.to, 1)
		return
	}
	if saved := p; k.logging {
		k.onUndo(func() { k.parcels[slot] = saved })
	}
	k.arrivals = append(k.arrivals, k.parcelMessage(e.node, p, k.now))
}
