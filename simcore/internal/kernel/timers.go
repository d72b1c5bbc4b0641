package kernel

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/random"
)

// timers are those of a race transition that may run several, or pauses them.
type timers struct {
	// running is oldest first.
	running []timer
	// paused holds the ticks that each has left; the last resumes first.
	paused []int64
	runOut int
}

type timer struct {
	due int64
	// slot is in the calendar, or runOut or endless.
	slot int32
}

// retimePlain starts or stops the timer of a plainRace transition.
func (k *Kernel) retimePlain(id int32, t *transition) {
	if t.unmet != 0 {
		if t.timer != stopped {
			k.stopTimer(id, t)
			k.release(id, t)
		}
		return
	}
	if t.timer == stopped {
		if k.logging {
			k.log(record{op: opStart, node: id})
		}
		t.due, t.busy = add(k.now.Time, t.ahead), 1
		t.area.gain(1, k.now.Time)
		if t.ahead != 0 && t.due != Never {
			t.timer = k.calendar.insert(event{time: t.due, node: id, kind: plainTimer})
			k.saveSlot(t.timer)
		} else {
			t.timer = k.setTimer(id, plainTimer, t.due)
		}
		t.draws++
		t.ahead = k.laws[t.law].Draw(t.stream.Bits(t.draws))
	}
	if t.timer == runOut {
		k.nominate(id, nil)
	}
}

// setTimer returns the slot or the state of a timer that runs out at due.
func (k *Kernel) setTimer(id int32, kind eventKind, due int64) int32 {
	switch due {
	case k.now.Time:
		return runOut
	case Never:
		return endless
	}
	return k.schedule(event{time: due, node: id, kind: kind})
}

func (k *Kernel) stopTimer(id int32, t *transition) {
	k.saveTimer(id, t)
	if t.timer >= 0 {
		k.cancel(t.timer)
	}
	t.timer = stopped
}

func (k *Kernel) runOut(id int32, t *transition) {
	k.saveTimer(id, t)
	t.timer = runOut
	k.touch(id, t)
}

func (k *Kernel) saveTimer(id int32, t *transition) {
	if k.logging {
		k.log(record{op: opTimer, node: id, a: int64(t.timer), b: int64(t.draws)})
	}
}

// retime is the Time step for any other race transition.
func (k *Kernel) retime(id int32, t *transition) {
	d := &k.transitionDetails[id]
	degree, args, ok := k.timersWanted(id, t, d)
	switch {
	case !ok:
		return
	case d.timers != nil:
		k.retimeMany(id, t, d, degree, args)
	default:
		k.retimeSingle(id, t, d, degree, args)
	}
	if t.timer == runOut || d.timers != nil && d.timers.runOut > 0 {
		k.nominate(id, nil)
	}
}

// timersWanted returns how many timers a transition should run, and the arguments of their delay
// if any is to be drawn. It is not ok on an error in a term, or while room is unknown.
func (k *Kernel) timersWanted(id int32, t *transition, d *transitionDetail) (degree int64, args [3]float64, ok bool) {
	if t.plain() || t.unmet != 0 {
		return k.plainDegree(t, d), d.Delay.Args, true
	}
	defer k.search.catch(id, &ok)
	degree, ok = k.search.degree(id, t.servers)
	drawn := t.busy
	if d.timers != nil {
		drawn += int64(len(d.timers.paused))
	}
	if ok && (degree > drawn || degree > 0 && d.pooled) {
		args = k.argumentsOf(d.Delay)
	}
	return degree, args, ok
}

// retimeSingle keeps one timer: the transition's only one, or one that stands for all.
func (k *Kernel) retimeSingle(id int32, t *transition, d *transitionDetail, degree int64, args [3]float64) {
	if d.pooled {
		args[0] = float64(args[0] * float64(degree))
		if args[0] != d.rate {
			if old := d.rate; k.logging {
				k.onUndo(func() { d.rate = old })
			}
			d.rate = args[0]
			if t.timer != runOut {
				k.stopTimer(id, t)
			}
		}
	}
	k.setBusy(id, t, degree)
	switch {
	case degree == 0:
		k.stopTimer(id, t)
	case t.timer == stopped:
		due := add(k.now.Time, k.drawTimer(id, t, d.Delay.Distribution, args))
		k.occupy(id, t, 0, due)
		t.timer = k.setTimer(id, singleTimer, due)
	}
}

func (k *Kernel) drawTimer(id int32, t *transition, d compiled.Distribution, args [3]float64) int64 {
	k.saveTimer(id, t)
	law := random.NewLaw(d, args, k.Scale)
	t.draws++
	return law.Draw(t.stream.Bits(t.draws - 1))
}

func (k *Kernel) retimeMany(id int32, t *transition, d *transitionDetail, degree int64, args [3]float64) {
	if degree == t.busy {
		return
	}
	if degree > maxObjects {
		k.failTransition(id, "", "it would run more than %d timers", maxObjects)
		return
	}
	all := k.saveTimers(d)
	for int64(len(all.running)) > degree {
		youngest := all.running[len(all.running)-1]
		all.running = all.running[:len(all.running)-1]
		left := max(0, youngest.due-k.now.Time)
		switch youngest.slot {
		case runOut:
			all.runOut--
		case endless:
			left = Never
		default:
			k.cancel(youngest.slot)
		}
		if d.Age {
			all.paused = append(all.paused, left)
		}
	}
	for int64(len(all.running)) < degree {
		var left int64
		if last := len(all.paused) - 1; last >= 0 {
			left, all.paused = all.paused[last], all.paused[:last]
		} else {
			left = k.drawTimer(id, t, d.Delay.Distribution, args)
		}
		due := add(k.now.Time, left)
		all.running = append(all.running, timer{due, k.setTimer(id, oneOfTimers, due)})
		all.runOut += int(bit(left == 0))
	}
	k.setBusy(id, t, degree)
}

func (k *Kernel) oneRunsOut(id, slot int32) {
	all := k.saveTimers(&k.transitionDetails[id])
	all.running[slices.IndexFunc(all.running, func(x timer) bool { return x.slot == slot })].slot = runOut
	all.runOut++
	k.touch(id, &k.transitions[id])
}

// spendTimer removes the oldest run-out timer of a transition that has fired.
func (k *Kernel) spendTimer(id int32, t *transition) {
	if d := &k.transitionDetails[id]; d.timers != nil {
		all := k.saveTimers(d)
		if i := slices.IndexFunc(all.running, func(x timer) bool { return x.slot == runOut }); i == 0 && len(all.running) > 16 {
			all.running = all.running[1:]
		} else {
			all.running = slices.Delete(all.running, i, i+1)
		}
		all.runOut--
	} else {
		k.stopTimer(id, t)
	}
	k.release(id, t)
	k.touch(id, t)
}

// saveTimers returns a transition's timers, ready to be changed.
func (k *Kernel) saveTimers(d *transitionDetail) *timers {
	if k.logging {
		old := timers{slices.Clone(d.timers.running), slices.Clone(d.timers.paused), d.timers.runOut}
		k.onUndo(func() { *d.timers = old })
	}
	return d.timers
}
