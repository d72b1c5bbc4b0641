package kernel

import (
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/random"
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

// addConstantArcs lays out the plain tokens and room that a transition takes, the tokens that it
// puts unless it is a filter, and the room that it returns.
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
	for i := 0; t.plain() && i < len(d.Outputs); i++ {
		p := d.Outputs[i].Place
		n, _ := constantPut(&d.Outputs[i])
		tokens := putHash(w.placeDetails[p].hash, term.Value{}, int64(n))
		if d.Outputs[i].Branch > 0 {
			w.branches[next].arc, w.branches[next].tokens = arc{p, n}, tokens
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

func (k *Kernel) takesOf(t *transition) []arc { return k.arcs[t.arcs : t.arcs+int32(t.takes)] }

func (k *Kernel) putsOf(t *transition) []arc {
	from := t.arcs + int32(t.takes)
	return k.arcs[from : from+int32(t.puts)]
}

func (k *Kernel) returnsOf(t *transition) []arc {
	from := t.arcs + int32(t.takes) + int32(t.puts)
	return k.arcs[from : from+int32(t.returns)]
}

// nextBranch returns the index in branches of the one that t's next firing uses; t must have some.
func (w *World) nextBranch(t *transition) int32 {
	z := t.stream.For(random.Branch).Bits(uint64(t.fired))
	chosen := t.branches.from
	for _, b := range w.branches[t.branches.from : t.branches.to-1] {
		chosen += bit(z > b.bound)
	}
	return chosen
}

// takePlain does the part of a plain firing that happens at once, and returns its branch.
// Tokens is the share in the digest of any arcs that are not constant.
func (k *Kernel) takePlain(id int32, t *transition, tokens uint64) int32 {
	tokens += t.tokens
	chosen := t.branches.from
	if chosen != t.branches.to {
		chosen = k.nextBranch(t)
		tokens += k.branches[chosen].tokens
	}
	k.record(id, t, tokens)
	for _, a := range k.takesOf(t) {
		k.lose(a.place, int64(a.count))
	}
	if t.returns != 0 {
		for _, a := range k.returnsOf(t) {
			k.returnRoom(a.place, int64(a.count))
		}
	}
	return chosen
}

// firePlain fires a plain transition of any kind.
func (k *Kernel) firePlain(id int32, t *transition) {
	if !t.race && !t.immediate {
		k.startPlain(id, t)
		return
	}
	chosen := k.takePlain(id, t, 0)
	k.postPlain(id, t, chosen, k.now.After(0), true)
	if t.race {
		k.spendTimer(id, t)
	} else if t.unmet == 0 {
		k.touch(id, t)
	}
}

// drawAhead draws a transition's next delay again, after its counts have been set.
func (w *World) drawAhead(t *transition) {
	count := t.draws
	if !t.race {
		count = uint64(t.fired)
	}
	t.ahead = w.laws[t.law].Draw(t.stream.Bits(count))
}

// startPlain fires a plain hold transition that has a delay.
func (k *Kernel) startPlain(id int32, t *transition) {
	delay := t.ahead
	chosen := k.takePlain(id, t, 0)
	end := add(k.now.Time, delay)
	k.occupy(id, t, 1, end)
	if t.border {
		k.postPlain(id, t, chosen, k.now.After(delay), false)
	}
	e := event{time: end, node: id, detail: uint16(chosen - t.branches.from), kind: plainEnd}
	if delay == 0 {
		k.ending = append(k.ending, ending{event: e})
	} else if end != Never {
		k.schedule(e)
	}
	t.ahead = k.laws[t.law].Draw(t.stream.Bits(uint64(t.fired)))
	if t.unmet == 0 && t.busy < t.servers {
		k.touch(id, t)
	}
}

// postPlain sends a plain firing's tokens to other logical processes and, if local is set, lines
// the rest up for the next round.
func (k *Kernel) postPlain(id int32, t *transition, chosen int32, at Moment, local bool) {
	post := func(a arc, position int) {
		switch {
		case a.count == 0:
		case t.border && k.placeOwner[a.place] != k.ID:
			k.send(k.placeOwner[a.place], Message{At: at, Place: a.place, Count: int64(a.count), Transition: id, Firing: t.fired - 1, Position: int32(position)})
		case local:
			k.soon = append(k.soon, a)
		}
	}
	for i, a := range k.putsOf(t) {
		post(a, i)
	}
	if t.branches.from != t.branches.to {
		post(k.branches[chosen].arc, int(t.puts))
	}
}

// putPlain lands those of a plain firing's tokens that stay in this logical process.
func (k *Kernel) putPlain(t *transition, chosen int32) {
	for _, a := range k.putsOf(t) {
		if !t.border || k.placeOwner[a.place] == k.ID {
			k.gain(a.place, int64(a.count))
		}
	}
	if t.branches.from != t.branches.to {
		if a := k.branches[chosen].arc; !t.border || k.placeOwner[a.place] == k.ID {
			k.gain(a.place, int64(a.count))
		}
	}
}

func (k *Kernel) endPlain(e event) {
	t := &k.transitions[e.node]
	k.release(e.node, t)
	k.putPlain(t, t.branches.from+int32(e.detail))
	if t.unmet == 0 {
		k.touch(e.node, t)
	}
}

// plainDegree is the enabling degree of a plain transition, up to its servers.
func (k *Kernel) plainDegree(t *transition, d *transitionDetail) int64 {
	if t.unmet != 0 {
		return 0
	}
	degree, bounded := t.servers, false
	for i := range d.Inputs {
		if need, _ := constant(d.Inputs[i].IC); need > 0 {
			degree, bounded = min(degree, k.places[d.Inputs[i].Place].visible/int64(need)), true
		}
	}
	if !bounded {
		return 1
	}
	return degree
}

func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
