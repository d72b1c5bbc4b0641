package kernel

import (
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/random"
)

// Observer hears what happens, in order. It must copy what it keeps.
type Observer interface {
	// Fired is called when a firing has taken its inputs.
	Fired(*Firing)
	// Landed is called as tokens reach a place, and again, with Transition -1, as each becomes
	// visible after the place's own delay.
	Landed(*Message)
}

// Firing is one firing, worked out in full before anything changes.
type Firing struct {
	At         Moment
	Transition int32
	// Number counts the transition's earlier firings.
	Number int64
	// Binding is by slot; see compiled.Transition.Vars.
	Binding []term.Value
	Taken   []Take
	// Puts is the ct, with At not yet set.
	Puts []Message
	// Delay is the service that a hold firing needs, in ticks.
	Delay int64
	// room holds what it reserves in each cell or, if negative, returns.
	room []roomShift
}

// Take is some plain tokens, or one term, of a place.
type Take struct {
	Value term.Value
	Count int64
	Place int32
	cell  int32
}

// fire starts one firing of a candidate.
func (k *Kernel) fire(c candidate) {
	t := &k.transitions[c.id]
	switch {
	case t.plain():
		k.firePlain(c.id, t)
	case t.kind == filterHold:
		k.fireFilter(c.id, t)
	case k.prepare(c):
		k.commit(&k.firing)
	}
}

// prepare works a candidate's firing out, and reports whether its terms could be evaluated.
func (k *Kernel) prepare(c candidate) (ok bool) {
	defer k.search.catch(c.id, &ok)
	d := &k.transitionDetails[c.id]
	switch {
	case d.drawsBinding:
		c.frame = k.search.draw(c.id)
	case c.frame == nil:
		c.frame = k.search.first(c.id)
	}
	k.workOut(c.id, c.frame)
	return true
}

// workOut fills k.firing for a binding. It panics with a *term.Error as expressions do.
func (k *Kernel) workOut(id int32, binding *frame) {
	t, d, s, f := &k.transitions[id], &k.transitionDetails[id], &k.search, &k.firing
	s.use(binding)
	f.At, f.Transition, f.Number, f.Binding, f.Delay = k.now, id, t.fired, binding.vars, 0
	f.Taken = s.takes(d, f.Taken[:0])
	f.Puts = s.puts(id, k.newCargo(), false)
	f.room, _ = k.balance(f.room[:0], f.Taken, f.Puts)
	if !t.race && !t.immediate {
		law := k.lawOf(d.Delay, &k.laws[t.law])
		f.Delay = law.Draw(t.stream.Bits(uint64(t.fired)))
	}
}

// commit carries a prepared firing out.
func (k *Kernel) commit(f *Firing) {
	id := f.Transition
	t, d := &k.transitions[id], &k.transitionDetails[id]
	var tokens uint64
	if t.kind == looseHold {
		tokens = t.tokens
	}
	for i := range f.Taken {
		take := &f.Taken[i]
		tokens += takenHash(k.placeDetails[take.Place].hash, take.Value, take.Count)
		k.withdraw(take)
	}
	for i := range f.Puts {
		tokens += putHash(k.placeDetails[f.Puts[i].Place].hash, f.Puts[i].Value, f.Puts[i].Count)
	}
	k.record(id, t, tokens)
	for _, shift := range f.room {
		if shift.count > 0 {
			k.lose(shift.cell, shift.count)
		} else if shift.count < 0 {
			k.returnRoom(shift.cell, -shift.count)
		}
	}
	if k.observer != nil {
		k.observer.Fired(f)
	}
	switch {
	case t.race || t.immediate:
		k.postCargo(f.Puts)
	case d.station != nil:
		k.enter(d.station, job{work: f.Delay, cargo: f.Puts})
	default:
		k.beginService(serviceEnd, id, job{work: f.Delay, cargo: f.Puts})
	}
	if t.race {
		k.spendTimer(id, t)
	} else if t.unmet == 0 && t.busy < t.servers {
		k.touch(id, t)
	}
}

// record counts a firing, and does its busy work.
func (k *Kernel) record(id int32, t *transition, tokens uint64) {
	if k.logging {
		k.log(record{op: opFire, node: id, a: int64(t.digest)})
	}
	t.chain(k.now, tokens)
	k.Executed++
	if k.grain != 0 {
		k.waste = k.grain.spend(k.waste)
	}
}

// chain counts a firing, and chains it into the transition's digest.
func (t *transition) chain(at Moment, tokens uint64) {
	t.digest = random.Mix(t.digest + tokens + uint64(at.Time)*0x9e3779b97f4a7c15 + uint64(at.Round+1)*0xd6e8feb86659fd93)
	t.fired++
}

// takenHash and putHash are the shares of some tokens in a firing's digest. They add up, so the
// digest sees multisets, however an inscription spells them.
func takenHash(place uint64, v term.Value, n int64) uint64 {
	return random.Mix(place+v.Hash()) * uint64(n)
}

func putHash(place uint64, v term.Value, n int64) uint64 {
	return random.Mix(^place+v.Hash()) * uint64(n)
}

// lawOf returns the law of a delay under the current binding and marking.
func (k *Kernel) lawOf(delay *compiled.Delay, fixed *random.Law) random.Law {
	if delay.Exprs == nil {
		return *fixed
	}
	return random.NewLaw(delay.Distribution, k.argumentsOf(delay), k.Scale)
}

func (k *Kernel) argumentsOf(delay *compiled.Delay) [3]float64 {
	args := delay.Args
	for i, e := range delay.Exprs {
		args[i] = e(&k.search.env).Real()
	}
	if delay.Exprs != nil {
		if err := delay.Validate(args); err != nil {
			panic(&term.Error{Message: err.Error()})
		}
	}
	return args
}

// occupy changes the number of a transition's servers in use, or timers running.
func (k *Kernel) occupy(id int32, t *transition, n, due int64) {
	if k.logging {
		k.log(record{op: opBusy, node: id, a: n, b: t.due})
	}
	t.busy += n
	t.due = due
	t.area.gain(n, k.now.Time)
}

func (k *Kernel) release(id int32, t *transition) {
	if k.logging {
		k.log(record{op: opBusy, node: id, a: -1, b: t.due})
	}
	t.busy--
	t.area.lose(1, k.now.Time)
}

func (k *Kernel) setBusy(id int32, t *transition, n int64) {
	if k.logging {
		k.log(record{op: opBusy, node: id, a: n - t.busy, b: t.due})
	}
	t.area.change(n-t.busy, k.now.Time)
	t.busy = n
}
