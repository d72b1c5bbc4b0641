package kernel

import (
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// filter is the fast path of the commonest transition with terms: it takes the oldest token of one
// place that fits its pattern and guard. All its other arcs, and its room, are constant.
//
// Whether a token fits depends on nothing else, so a token is marked once it has been rejected, and
// is never tested again.
type filter struct {
	match func(*term.Env, term.Value) bool
	guard term.Expr
	puts  []filterPut
	hash  uint64
	place int32
	// mark is the transition's bit in cell.rejected, or 0 if the place has run out of bits.
	mark uint32
	// found is the token that made it a candidate.
	found int32
}

type filterPut struct {
	term term.Expr
	hash uint64
	arc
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
	return input, input >= 0 && d.Inputs[input].IC[0].First.Key == nil
}

func (w *World) addFilter(id int32, input int) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	in := &d.Inputs[input]
	from := &w.placeDetails[in.Place]
	f := filter{match: in.IC[0].First.Match, guard: d.Guard, place: in.Place, hash: from.hash, mark: 1 << from.filters}
	from.filters = min(from.filters+1, 32)
	for i := range d.Outputs {
		for _, put := range d.Outputs[i].CT {
			if p := d.Outputs[i].Place; put.Count.N > 0 {
				f.puts = append(f.puts, filterPut{put.Term, w.placeDetails[p].hash, arc{p, int32(put.Count.N)}})
			}
		}
	}
	t.kind, t.filter, w.filters = filterHold, int32(len(w.filters)), append(w.filters, f)
	w.wake(id, in.Place, true, false)
}

// sift finds the oldest token that a filter takes, and reports whether there is one.
func (k *Kernel) sift(id int32, f *filter) bool {
	cells := k.placeDetails[f.place].cells
	for at := cells[0].next; at != noCell; at = cells[at].next {
		c := &cells[at]
		if c.rejected&f.mark != 0 {
			continue
		}
		if fits, ok := k.fits(id, f, c.value); fits || !ok {
			f.found = at
			return ok
		}
		c.rejected |= f.mark
	}
	return false
}

func (k *Kernel) fits(id int32, f *filter, v term.Value) (fits, ok bool) {
	s := &k.search
	defer s.catch(id, &ok)
	if s.frame != s.sifting {
		s.use(s.sifting)
	}
	s.sifted = nil
	if !f.match(&s.env, v) {
		return false, true
	}
	s.sifted = f
	return f.guard == nil || f.guard(&s.env).Bool(), true
}

// fireFilter fires a filter on the token that it found.
func (k *Kernel) fireFilter(id int32, t *transition) {
	f := &k.filters[t.filter]
	take := Take{Place: f.place, Count: 1, cell: f.found, Value: k.placeDetails[f.place].cells[f.found].value}
	cargo, tokens, ok := k.filterCargo(id, t, f, take.Value)
	if !ok {
		return
	}
	var delay int64
	if !t.immediate {
		delay = k.laws[t.law].Draw(t.stream.Bits(uint64(t.fired)))
	}
	k.withdraw(&take)
	k.takePlain(id, t, tokens+takenHash(f.hash, take.Value, 1))
	if t.immediate {
		k.postCargo(cargo)
	} else {
		k.beginService(serviceEnd, id, job{delay, cargo})
	}
	if t.unmet == 0 && t.busy < t.servers {
		k.touch(id, t)
	}
}

func (k *Kernel) filterCargo(id int32, t *transition, f *filter, v term.Value) (cargo []Message, tokens uint64, ok bool) {
	s := &k.search
	defer s.catch(id, &ok)
	if s.sifted != f || s.frame != s.sifting {
		s.use(s.sifting)
		f.match(&s.env, v)
	}
	s.sifted, cargo = nil, k.newCargo()
	for i := range f.puts {
		put := &f.puts[i]
		var v term.Value
		if put.term != nil {
			v = put.term(&s.env)
		}
		tokens += putHash(put.hash, v, int64(put.count))
		cargo = append(cargo, Message{})
		m := &cargo[len(cargo)-1]
		m.Value, m.Place, m.Count, m.Transition, m.Firing, m.Position = v, put.place, int64(put.count), id, t.fired, int32(i)
	}
	return cargo, tokens, true
}
