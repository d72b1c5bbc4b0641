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
	if len(out.CT) == 0 {
		return 0, true
	}
	count := out.CT[0].Count
	return int32(count.N), len(out.CT) == 1 && count.Expr == nil && count.N <= maxPlainCount
}

// isPlain tells from a transition's structure whether it can do without a search.
func (w *World) isPlain(id int32) bool {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	if w.general || d.Guard != nil || len(d.Vars) > 0 || d.station != nil || d.Delay != nil && d.Delay.Exprs != nil ||
		len(d.Inputs)+len(d.Outputs)-int(t.branches.to-t.branches.from) > maxPlainArcs ||
		t.branches.to-t.branches.from > math.MaxUint16 {
		return false
	}
	for i := range d.Inputs {
		if _, _, ok := constantTake(&d.Inputs[i]); !ok || !w.places[d.Inputs[i].Place].direct {
			return false
		}
	}
	for _, inhibitor := range d.Inhibitors {
		if n, ok := constant(inhibitor.IC); !ok || n == 0 || w.placeDetails[inhibitor.Place].terms {
			return false
		}
	}
	for i := range d.Outputs {
		out := &d.Outputs[i]
		if _, ok := constantPut(out); !ok || !w.places[out.Place].direct {
			return false
		}
		if cell := w.placeDetails[out.Place].room; cell != noRoom && (out.Branch > 0 || w.cell(cell).onDemand) {
			return false
		}
	}
	return true
}

// addPlainArcs lays out what a plain transition takes, puts and returns, and its thresholds.
func (w *World) addPlainArcs(id int32, conditions []condition) []condition {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	w.classifyPlain(id)
	var putStore, roomStore [8]arc
	puts, room := putStore[:0], roomStore[:0]
	t.arcs = int32(len(w.arcs))
	for i := range d.Inputs {
		p := d.Inputs[i].Place
		need, take, _ := constantTake(&d.Inputs[i])
		if need > 0 {
			conditions = append(conditions, condition{p, threshold{id, need}})
		}
		if take > 0 {
			w.arcs = append(w.arcs, arc{p, take})
			t.tokens += w.takenHash(p, term.Value{}, int64(take))
			room = addRoom(room, w.placeDetails[p].room, -take)
		}
		if t.race && t.servers > 1 {
			w.wake(id, p, true, true)
		}
	}
	for _, inhibitor := range d.Inhibitors {
		n, _ := constant(inhibitor.IC)
		conditions = append(conditions, condition{inhibitor.Place, threshold{id, -n}})
	}
	for i := range d.Outputs {
		out := &d.Outputs[i]
		if n, _ := constantPut(out); n > 0 && out.Branch == 0 {
			puts = append(puts, arc{out.Place, n})
			t.tokens += w.putHash(out.Place, term.Value{}, int64(n))
			room = addRoom(room, w.placeDetails[out.Place].room, n)
		}
	}
	for i := t.branches.from; i < t.branches.to; i++ {
		b := &w.branches[i]
		b.place = d.Outputs[b.output].Place
		b.count, _ = constantPut(&d.Outputs[b.output])
		b.tokens = w.putHash(b.place, term.Value{}, int64(b.count))
	}
	for _, r := range room {
		if r.count > 0 {
			conditions = append(conditions, condition{r.place, threshold{id, r.count}})
			w.arcs = append(w.arcs, r)
		}
	}
	t.takes, t.puts = uint8(int32(len(w.arcs))-t.arcs), uint8(len(puts))
	w.arcs = append(w.arcs, puts...)
	for _, r := range room {
		if r.count < 0 {
			w.arcs = append(w.arcs, arc{r.place, -r.count})
			t.returns++
		}
	}
	return conditions
}

func addRoom(room []arc, cell, n int32) []arc {
	if cell == noRoom {
		return room
	}
	if i := slices.IndexFunc(room, func(r arc) bool { return r.place == cell }); i >= 0 {
		room[i].count += n
		return room
	}
	return append(room, arc{cell, n})
}

func (w *World) classifyPlain(id int32) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	c := &w.Net.Clusters[d.Cluster]
	switch {
	case t.race && (d.pooled || d.timers != nil):
		t.kind = plainTimers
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
func (k *Kernel) takePlain(id int32, t *transition) int32 {
	tokens, chosen := t.tokens, t.branches.from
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
	chosen := k.takePlain(id, t)
	k.postPlain(id, t, chosen, k.now.After(0), true)
	if t.race {
		k.spendTimer(id, t)
	} else if t.unmet == 0 {
		k.touch(id, t)
	}
}

// startPlain fires a plain hold transition that has a delay.
func (k *Kernel) startPlain(id int32, t *transition) {
	delay := t.law.Draw(t.stream.Bits(uint64(t.fired)))
	chosen := k.takePlain(id, t)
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
	if t.unmet == 0 && t.busy < t.servers {
		k.touch(id, t)
	}
}

// postPlain sends a plain firing's tokens to other logical processes and, if local is set, lines
// the rest up for the next round.
func (k *Kernel) postPlain(id int32, t *transition, chosen int32, at Moment, local bool) {
	post := func(a arc, position int) {
		if a.count > 0 && (local || k.placeOwner[a.place] != k.ID) {
			k.post(Message{At: at, Place: a.place, Count: int64(a.count), Transition: id, Firing: t.fired - 1, Position: int32(position)})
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
