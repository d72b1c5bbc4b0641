package kernel

import (
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/stats"
)

// Limits on what a place can hold; beyond them a run fails rather than exhausts the machine.
const (
	maxTokens = 1 << 61
	// maxObjects bounds the tokens of a place that are kept one by one: terms, and delayed tokens.
	maxObjects = 1 << 25
)

// gain adds visible tokens to a place, or room to a cell.
func (k *Kernel) gain(id int32, n int64) {
	if k.logging {
		k.log(record{op: opTokens, node: id, a: n})
	}
	p := &k.places[id]
	if p.rise(n, k.now.Time) {
		k.unblock(p.first.transition)
	}
	if p.more || p.visible > p.max {
		k.gained(id, p, n)
	}
}

// lose takes visible tokens from a place, or room from a cell.
func (k *Kernel) lose(id int32, n int64) {
	if k.logging {
		k.log(record{op: opTokens, node: id, a: -n})
	}
	p := &k.places[id]
	if p.fall(n, k.now.Time) {
		k.block(p.first.transition)
	}
	if p.more {
		k.lost(id, p, n)
	}
}

// unblock notes that one of a transition's thresholds has come to hold.
func (k *Kernel) unblock(id int32) {
	t := &k.transitions[id]
	// A race transition that still has a timer was touched when it was blocked.
	if t.unmet--; t.unmet == 0 && t.busy < t.servers {
		k.touch(id, t)
	}
}

// block notes that one has ceased to hold.
func (k *Kernel) block(id int32) {
	t := &k.transitions[id]
	if t.unmet++; t.race && t.busy != 0 {
		k.touch(id, t)
	}
}

// gained is the rarer part of a gain of n tokens.
func (k *Kernel) gained(id int32, p *place, n int64) {
	if p.visible > p.max {
		k.raiseMax(id, p, p.visible)
	}
	if low := p.visible - n; low < int64(p.top) {
		for _, h := range k.thresholds[p.rest.from:p.rest.to] {
			if uint64(p.visible-int64(h.level)) < uint64(n) && h.level > 0 {
				k.unblock(h.transition)
			} else if uint64(p.visible+int64(h.level)) < uint64(n) && h.level < 0 {
				k.block(h.transition)
			}
		}
	}
	if p.wakesOnGain {
		k.wakeAll(k.placeDetails[id].onGain)
	}
}

// lost is the rarer part of a loss of n tokens.
func (k *Kernel) lost(id int32, p *place, n int64) {
	if p.visible < int64(p.top) {
		for _, h := range k.thresholds[p.rest.from:p.rest.to] {
			if uint64(int64(h.level)-1-p.visible) < uint64(n) {
				k.block(h.transition)
			} else if uint64(-int64(h.level)-1-p.visible) < uint64(n) {
				k.unblock(h.transition)
			}
		}
	}
	if p.wakesOnLoss {
		k.wakeAll(k.placeDetails[id].onLoss)
	}
}

func (k *Kernel) raiseMax(id int32, p *place, tokens int64) {
	if k.logging {
		k.log(record{op: opMax, node: id, a: p.max})
	}
	p.max = tokens
}

func (k *Kernel) wakeAll(transitions []int32) {
	for _, id := range transitions {
		if t := &k.transitions[id]; t.unmet == 0 && (t.race || t.busy < t.servers) {
			k.touch(id, t)
		}
	}
}

// arrive lands a message or, where the order of landing matters, holds it back to be sorted.
func (k *Kernel) arrive(m *Message) {
	switch {
	case m.Kind != Tokens:
		k.receiveRoom(m)
	case k.places[m.Place].direct && m.Count <= maxPlainCount:
		k.gain(m.Place, m.Count)
	default:
		k.arrivals = append(k.arrivals, *m)
	}
}

// deposit lands tokens in any kind of place.
func (k *Kernel) deposit(m *Message) {
	p, d := &k.places[m.Place], &k.placeDetails[m.Place]
	limit := int64(maxTokens)
	if d.terms || d.station != nil {
		limit = maxObjects
	}
	shown := m.Transition < 0
	if !shown && m.Count > limit-p.visible-d.hidden {
		k.failPlace(m.Place, "it would hold more than %d tokens", limit)
		return
	}
	if k.observer != nil {
		k.observer.Landed(m)
	}
	switch {
	case shown:
		k.hide(m.Place, -1)
		k.show(m.Place, m.Value, 1)
	case d.station != nil:
		k.delayTokens(m)
	default:
		k.show(m.Place, m.Value, m.Count)
	}
	k.noteChange(m.Place)
}

// show adds n visible copies of a token.
func (k *Kernel) show(id int32, v term.Value, n int64) {
	d := &k.placeDetails[id]
	for i := n; d.terms && i > 0; i-- {
		c := d.push(v)
		if k.logging {
			k.log(record{op: opPush, node: id, a: int64(c)})
		}
	}
	k.gain(id, n)
	k.marking[id] = k.places[id].visible
	if d.loose {
		k.Stirred.Places = append(k.Stirred.Places, id)
	}
}

// hide changes the number of a place's tokens that statistics count but arcs do not see.
func (k *Kernel) hide(id int32, n int64) {
	p, d := &k.places[id], &k.placeDetails[id]
	if k.logging {
		k.log(record{op: opHide, node: id, a: n})
	}
	d.hidden += n
	p.area.change(n, k.now.Time)
	if tokens := p.visible + d.hidden; tokens > p.max {
		k.raiseMax(id, p, tokens)
	}
}

// withdraw removes what a firing takes.
func (k *Kernel) withdraw(take *Take) {
	id := take.Place
	if d := &k.placeDetails[id]; d.terms {
		if k.logging {
			v, prev := take.Value, d.cells[take.cell].prev
			k.onUndo(func() { d.restore(v, prev) })
		}
		d.remove(take.cell)
	}
	k.lose(id, take.Count)
	k.marking[id] = k.places[id].visible
	k.noteChange(id)
}

// noteChange records the state of a watched place.
func (k *Kernel) noteChange(id int32) {
	p, d := &k.places[id], &k.placeDetails[id]
	if !d.watched {
		return
	}
	if k.logging {
		k.log(record{op: opChange})
	}
	k.changes = append(k.changes, stats.Change{
		Time: k.now.Time, Place: id, Tokens: p.visible + d.hidden, Visible: p.visible, Taken: p.taken,
	})
}
