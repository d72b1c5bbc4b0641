package kernel

import "slices"

// journal is the log by which Time Warp rolls back, so that a rollback costs what it undoes. What
// every firing changes has a small record; anything rarer leaves a function to call.
type journal struct {
	logging bool
	records []record
	calls   []func()
	// committed is the last moment before the records.
	committed Moment
}

// operation has its code in the low byte, and above that an event's kind and a detail.
type operation uint32

const (
	// opMark ends the records of a moment, whose time is a, round node and step b.
	opMark operation = iota
	// opLoneEnd is the mark of a round 0 that began with one plain end, and stands for that too.
	opLoneEnd
	opTokens
	opHide
	opPush
	opChange
	opMax
	opFire
	opTake  // a takePlain: a is the digest before, b its event's slot, and detail 1 plus the change in busy
	opEnd   // an endPlain
	opStart // a plainRace transition starts its timer
	opBusy
	opTimer
	opSchedule
	opCancel
	opDirty
	opSoon
	opCall
)

// record has four fields, since the compiler keeps no more in registers: a record with five is built
// on the stack and copied, which stalls each firing.
type record struct {
	op   operation
	node int32
	a, b int64
}

func (o operation) with(detail uint16) operation { return o | operation(detail)<<16 }

func (o operation) of(kind eventKind) operation { return o | operation(kind)<<8 }

func (r *record) code() operation { return r.op & 0xff }

func (r *record) kind() eventKind { return eventKind(r.op >> 8) }

func (r *record) detail() uint16 { return uint16(r.op >> 16) }

func (r *record) marks() bool { return r.code() <= opLoneEnd }

func (r *record) moment() Moment {
	if r.code() == opLoneEnd {
		return Moment{Time: r.a}
	}
	return Moment{Time: r.a, Round: r.node, Step: int32(r.b)}
}

// KeepJournal makes every later moment one that Rollback can undo, until Commit forgets it.
func (k *Kernel) KeepJournal() { k.logging, k.committed = true, k.now }

// JournalSize returns the number of records kept, and of those that are calls, which cost far more.
func (k *Kernel) JournalSize() (records, calls int) { return len(k.records), len(k.calls) }

func (k *Kernel) log(r record) { k.records = append(k.records, r) }

func (k *Kernel) onUndo(undo func()) {
	k.calls = append(k.calls, undo)
	k.log(record{op: opCall})
}

func (k *Kernel) mark() {
	if k.logging {
		k.log(record{op: opMark, a: k.now.Time, node: k.now.Round, b: int64(k.now.Step)})
	}
}

// saveRound notes what the last moment left for the one about to run.
func (k *Kernel) saveRound() {
	if !k.logging {
		return
	}
	for _, id := range k.dirty {
		k.log(record{op: opDirty, node: id})
	}
	for _, a := range k.soon {
		k.log(record{op: opSoon, node: a.place, a: int64(a.count)})
	}
	if len(k.next) > 0 || len(k.ending) > 0 || k.open {
		next, ending := slices.Clone(k.next), slices.Clone(k.ending)
		open, resume, asked := k.open, k.resume, k.asked
		k.onUndo(func() {
			k.next, k.ending = append(k.next, next...), append(k.ending, ending...)
			k.open, k.resume, k.asked = open, resume, asked
		})
	}
}

// Rollback undoes every moment from m on. The protocol must have emptied Out.
func (k *Kernel) Rollback(m Moment) {
	for last := len(k.records) - 1; last >= 0 && !k.records[last].moment().Before(m); {
		k.clearRound()
		mark := &k.records[last]
		for last--; last >= 0 && !k.records[last].marks(); last-- {
			k.undo(&k.records[last])
		}
		k.undo(mark)
		k.records = k.records[:last+1]
		k.now = k.committed
		if last >= 0 {
			k.now = k.records[last].moment()
		}
	}
}

func (k *Kernel) clearRound() {
	for _, id := range k.dirty {
		k.transitions[id].dirty = false
	}
	k.dirty, k.soon, k.next, k.ending, k.open = k.dirty[:0], k.soon[:0], k.next[:0], k.ending[:0], false
}

func (k *Kernel) undo(r *record) {
	switch r.code() {
	case opTokens:
		k.undoTokens(r.node, r.a)
	case opMax:
		k.places[r.node].max = r.a
	case opHide:
		p := &k.places[r.node]
		k.placeDetails[r.node].hidden -= r.a
		p.area.change(-r.a, k.now.Time)
	case opPush:
		k.placeDetails[r.node].remove(int32(r.a))
	case opChange:
		k.changes = k.changes[:len(k.changes)-1]
	case opLoneEnd:
		k.calendar.insert(event{time: r.a, node: r.node, detail: r.detail(), kind: plainEnd})
		fallthrough
	case opEnd:
		t := &k.transitions[r.node]
		t.unbusy(-1, k.now.Time)
		for a := range k.outputsOf(t, r.detail()) {
			k.undoTokens(a.place, int64(a.count))
		}
	case opStart:
		t := &k.transitions[r.node]
		t.unbusy(1, k.now.Time)
		t.timer = stopped
		t.draws--
		k.drawAhead(t)
	case opTake:
		t := &k.transitions[r.node]
		if r.b != noSlot {
			k.calendar.remove(int32(r.b))
		}
		t.unbusy(int64(r.detail())-1, k.now.Time)
		for _, a := range k.takesOf(t) {
			k.undoTokens(a.place, -int64(a.count))
		}
		fallthrough
	case opFire:
		t := &k.transitions[r.node]
		t.digest = uint64(r.a)
		t.fired--
		k.Undone++
		k.drawAhead(t)
	case opBusy:
		t := &k.transitions[r.node]
		t.unbusy(r.a, k.now.Time)
		t.due = r.b
	case opTimer:
		t := &k.transitions[r.node]
		t.timer, t.draws = int32(r.a), uint64(r.b)
	case opSchedule:
		k.calendar.remove(r.node)
	case opCancel:
		k.calendar.insert(event{time: r.a, node: r.node, detail: r.detail(), kind: r.kind()})
	case opDirty:
		k.touch(r.node, &k.transitions[r.node])
	case opSoon:
		k.soon = append(k.soon, arc{r.node, int32(r.a)})
	case opCall:
		last := len(k.calls) - 1
		k.calls[last]()
		k.calls[last], k.calls = nil, k.calls[:last]
	}
}

// unbusy undoes a change in the servers or timers in use. A plain transition's due is not put back:
// only promises read it, and those who keep a journal make none.
func (t *transition) unbusy(change, time int64) {
	t.busy -= change
	t.area.change(-change, time)
}

func (k *Kernel) undoTokens(id int32, change int64) {
	p := &k.places[id]
	was := p.visible
	p.visible, p.taken = was-change, p.taken+min(change, 0)
	p.area.change(-change, k.now.Time)
	if !p.direct {
		k.marking[id] = p.visible
	}
	if p.first.level != 0 {
		k.transitions[p.first.transition].unmet += p.first.unmet(p.visible) - p.first.unmet(was)
	}
	for _, h := range k.thresholds[p.rest.from:p.rest.to] {
		k.transitions[h.transition].unmet += h.unmet(p.visible) - h.unmet(was)
	}
}

// Commit forgets how to undo the moments before m: Time Warp's fossil collection.
func (k *Kernel) Commit(m Moment) {
	keep, calls := len(k.records), 0
	for ; keep > 0; keep-- {
		r := &k.records[keep-1]
		if r.marks() && r.moment().Before(m) {
			k.committed = r.moment()
			break
		}
		calls += int(bit(r.code() == opCall))
	}
	k.records = k.records[:copy(k.records, k.records[keep:])]
	k.calls = slices.Delete(k.calls, 0, len(k.calls)-calls)
}
