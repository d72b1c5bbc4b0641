package kernel

import (
	"iter"

	"tokenwarp/simcore/internal/random"
)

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

// crosses reports whether a plain firing on the chosen branch sends to another logical process.
// Where many transitions cross now and then, that is far easier to predict than their border.
func (w *World) crosses(t *transition, chosen int32) bool {
	if t.branches.from == t.branches.to {
		return t.border
	}
	return w.branches[chosen].border
}

// takePlain does the part of a plain firing that happens at once, and returns its branch. Tokens
// is the share in the digest of any arcs that are not constant. The caller has journalled it.
func (k *Kernel) takePlain(t *transition, tokens uint64) int32 {
	chosen := t.branches.from
	if chosen != t.branches.to {
		chosen = k.nextBranch(t)
		tokens += k.branches[chosen].tokens
	}
	t.chain(k.now, tokens+t.tokens)
	k.Executed++
	for _, a := range k.takesOf(t) {
		p := &k.places[a.place]
		if p.fall(int64(a.count), k.now.Time) {
			k.block(p.first.transition)
		}
		if p.more {
			k.lost(a.place, p, int64(a.count))
		}
	}
	if t.returns != 0 || k.grain != 0 {
		k.finishTake(t)
	}
	return chosen
}

func (k *Kernel) finishTake(t *transition) {
	for _, a := range k.returnsOf(t) {
		k.returnRoom(a.place, int64(a.count))
	}
	if k.grain != 0 {
		k.waste = k.grain.spend(k.waste)
	}
}

// saveTake journals a takePlain, and the change that goes with it in the servers or timers in use.
func (k *Kernel) saveTake(id int32, t *transition, busy int) {
	if k.logging {
		k.log(record{op: opTake.with(uint16(1 + busy)), node: id, a: int64(t.digest), b: noSlot})
	}
}

// firePlain fires a plain transition of any kind.
func (k *Kernel) firePlain(id int32, t *transition) {
	if !t.race && !t.immediate {
		k.startPlain(id, t, 0, plainEnd)
		return
	}
	k.saveTake(id, t, 0)
	k.postPlain(id, t, k.takePlain(t, 0), k.now.After(0), true)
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

// startPlain fires a hold transition that has a delay, and returns the slot of its end, if any.
// It is plain, or else a filter that gives the digest of its terms and the kind of its end.
func (k *Kernel) startPlain(id int32, t *transition, tokens uint64, kind eventKind) int32 {
	digest, delay, slot := t.digest, t.ahead, int32(noSlot)
	chosen := k.takePlain(t, tokens)
	t.due = add(k.now.Time, delay)
	t.busy++
	t.area.gain(1, k.now.Time)
	if k.crosses(t, chosen) {
		k.postPlain(id, t, chosen, k.now.After(delay), false)
	}
	if e := (event{time: t.due, node: id, detail: uint16(chosen - t.branches.from), kind: kind}); delay == 0 {
		k.ending = append(k.ending, ending{event: e})
	} else if t.due != Never {
		slot = k.calendar.insert(e)
	}
	if k.logging {
		k.log(record{op: opTake.with(2), node: id, a: int64(digest), b: int64(slot)})
	}
	if t.unmet == 0 && t.busy < t.servers {
		k.touch(id, t)
	}
	t.ahead = k.laws[t.law].Draw(t.stream.Bits(uint64(t.fired)))
	return slot
}

// postPlain sends a plain firing's tokens to other logical processes and, if local is set, lines
// the rest up for the next round.
func (k *Kernel) postPlain(id int32, t *transition, chosen int32, at Moment, local bool) {
	for i, a := range k.putsOf(t) {
		if local || k.placeOwner[a.place] != k.ID {
			k.postArc(id, t, a, i, at)
		}
	}
	if t.branches.from != t.branches.to {
		if a := k.branches[chosen].arc[0]; a.count > 0 && (local || k.placeOwner[a.place] != k.ID) {
			k.postArc(id, t, a, int(t.puts), at)
		}
	}
}

func (k *Kernel) postArc(id int32, t *transition, a arc, position int, at Moment) {
	if to := k.placeOwner[a.place]; to != k.ID {
		k.send(to, Message{At: at, Place: a.place, Count: int64(a.count), Transition: id, Firing: t.fired - 1, Position: int32(position)})
	} else {
		k.soon = append(k.soon, a)
	}
}

// putPlain lands those of a plain firing's tokens that stay in this logical process, on the given
// one of its branches. The caller has journalled it.
func (k *Kernel) putPlain(t *transition, branch uint16) {
	arcs, last := k.putsOf(t), t.branches.from == t.branches.to
	border := k.crosses(t, t.branches.from+int32(branch))
	for {
		for _, a := range arcs {
			if border && k.placeOwner[a.place] != k.ID {
				continue
			}
			p := &k.places[a.place]
			if p.rise(int64(a.count), k.now.Time) {
				k.unblock(p.first.transition)
			}
			if p.more || p.visible > p.max {
				k.gained(a.place, p, int64(a.count))
			}
		}
		if last {
			return
		}
		arcs, last = k.branches[t.branches.from+int32(branch)].arc[:], true
	}
}

// outputsOf lists the arcs that putPlain goes through.
func (k *Kernel) outputsOf(t *transition, branch uint16) iter.Seq[arc] {
	return func(yield func(arc) bool) {
		arcs := [2][]arc{k.putsOf(t)}
		if t.branches.from != t.branches.to {
			arcs[1] = k.branches[t.branches.from+int32(branch)].arc[:]
		}
		for _, run := range arcs {
			for _, a := range run {
				if k.placeOwner[a.place] == k.ID && !yield(a) {
					return
				}
			}
		}
	}
}

func (k *Kernel) endPlain(e event) {
	if k.logging {
		k.log(record{op: opEnd.with(e.detail), node: e.node})
	}
	k.finishPlain(e)
}

// finishPlain is endPlain for a caller that has journalled it.
func (k *Kernel) finishPlain(e event) {
	t := &k.transitions[e.node]
	t.busy--
	t.area.lose(1, k.now.Time)
	k.putPlain(t, e.detail)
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
