package kernel

import (
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// A plain transition's counts fit a threshold, and its runs of arcs a byte.
const (
	maxPlainCount = 1 << 20
	maxPlainArcs  = 100
)

// constant returns the size of a multiset of patterns, if that is fixed and small.
func constant(needs []compiled.Need) (int32, bool) {
	var total int64
	for _, need := range needs {
		if total += need.Count.N; need.Count.Expr != nil || need.Count.N > maxPlainCount || total > maxPlainCount {
			return 0, false
		}
	}
	return int32(total), true
}

// constantTake returns how many tokens an input needs, and how many it then surely removes.
func constantTake(in *compiled.Input) (need, take int32, ok bool) {
	need, ok = constant(in.IC)
	switch in.Removal {
	case compiled.TakeMatched:
		return need, need, ok
	case compiled.TakeNone:
		return need, 0, ok
	case compiled.TakeListed:
		take, fixed := constant(in.DT)
		return need, take, ok && fixed && take <= need
	}
	return need, 0, false
}

func constantPut(out *compiled.Output) (int32, bool) {
	var total int64
	for _, put := range out.CT {
		if total += put.Count.N; put.Count.Expr != nil || put.Count.N > maxPlainCount || total > maxPlainCount {
			return 0, false
		}
	}
	return int32(total), true
}

func (w *World) plainInhibitor(inhibitor compiled.Inhibitor) (int32, bool) {
	n, ok := constant(inhibitor.IC)
	return n, ok && n > 0 && !w.placeDetails[inhibitor.Place].terms
}

// fixedRoom returns the room that a transition reserves, less what it frees, if that is the same
// in every firing. A place that it only takes from, by a varying amount, is left out.
func (w *World) fixedRoom(d *transitionDetail) (room []roomShift, fixed bool) {
	if len(d.Outputs) > maxPlainArcs && d.bounded {
		return nil, false
	}
	for i := range d.Outputs {
		out := &d.Outputs[i]
		to := &w.placeDetails[out.Place]
		n, ok := constantPut(out)
		switch {
		case to.limits != noRoom || to.room != noRoom && (!ok || out.Branch > 0):
			return nil, false
		case to.room != noRoom:
			room = shift(room, to.room, int64(n))
		}
	}
	for i := range d.Inputs {
		in := &d.Inputs[i]
		from := &w.placeDetails[in.Place]
		_, take, ok := constantTake(in)
		switch ok = ok && (!from.terms || in.Removal != compiled.TakeListed); {
		case from.room != noRoom && ok:
			room = shift(room, from.room, -int64(take))
		case from.room != noRoom && d.loops:
			return nil, false
		}
	}
	return room, true
}

// hasFixedShape reports whether every firing of a transition moves the same numbers of tokens and
// of room, after a delay of a fixed law, so that thresholds cover all but its terms.
func (w *World) hasFixedShape(id int32) bool {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	branches := int(t.branches.to - t.branches.from)
	if w.general || !d.fixedRoom || d.station != nil || d.Delay != nil && d.Delay.Exprs != nil ||
		len(d.Inputs)+len(d.Outputs)-branches > maxPlainArcs || branches > math.MaxUint16 {
		return false
	}
	for i := range d.Inputs {
		if _, _, ok := constantTake(&d.Inputs[i]); !ok || w.placeDetails[d.Inputs[i].Place].limits != noRoom {
			return false
		}
	}
	for _, inhibitor := range d.Inhibitors {
		if _, ok := w.plainInhibitor(inhibitor); !ok {
			return false
		}
	}
	for i := range d.Outputs {
		if _, ok := constantPut(&d.Outputs[i]); !ok {
			return false
		}
	}
	return !slices.ContainsFunc(d.room, func(r roomShift) bool { return r.count > 0 && w.cell(r.cell).onDemand })
}

// isPlain tells from a transition's structure whether it can do without a search.
func (w *World) isPlain(id int32) bool {
	d := &w.transitionDetails[id]
	return w.hasFixedShape(id) && d.Guard == nil && len(d.Vars) == 0 &&
		!slices.ContainsFunc(d.Inputs, func(in compiled.Input) bool { return !w.places[in.Place].direct }) &&
		!slices.ContainsFunc(d.Outputs, func(out compiled.Output) bool { return !w.places[out.Place].direct })
}

// addConstantArcs lays out the plain tokens and room that a transition takes, the plain tokens
// that it puts, and the room that it returns.
func (w *World) addConstantArcs(id int32) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	t.arcs = int32(len(w.arcs))
	add := func(run *uint8, p, n int32) {
		if n > 0 {
			w.arcs = append(w.arcs, arc{p, n})
			*run++
		}
	}
	for i := range d.Inputs {
		if p := d.Inputs[i].Place; w.places[p].direct {
			_, take, _ := constantTake(&d.Inputs[i])
			add(&t.takes, p, take)
			t.tokens += takenHash(w.placeDetails[p].hash, term.Value{}, int64(take))
		}
	}
	for _, r := range d.room {
		add(&t.takes, r.cell, int32(r.count))
	}
	next := t.branches.from
	for i := range d.Outputs {
		p := d.Outputs[i].Place
		if !w.places[p].direct {
			continue
		}
		n, _ := constantPut(&d.Outputs[i])
		tokens := putHash(w.placeDetails[p].hash, term.Value{}, int64(n))
		if d.Outputs[i].Branch > 0 {
			w.branches[next].arc, w.branches[next].tokens = [1]arc{{p, n}}, tokens
			next++
		} else {
			add(&t.puts, p, n)
			t.tokens += tokens
		}
	}
	for _, r := range d.room {
		add(&t.returns, r.cell, int32(-r.count))
	}
}

func (w *World) classifyPlain(id int32) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	c := &w.Net.Clusters[d.Cluster]
	switch {
	case t.race && (d.pooled || d.timers != nil):
		t.kind = plainTimers
		for i := 0; t.servers > 1 && i < len(d.Inputs); i++ {
			w.wake(id, d.Inputs[i].Place, true, true)
		}
	case t.race:
		t.kind = plainRace
	// A round that waits for room must not have fired anything yet.
	case !t.immediate && len(c.Transitions) == 1 && c.Policy == compiled.Weighted && w.room == Credits:
		t.kind = loneHold
	default:
		t.kind = plainHold
	}
}
