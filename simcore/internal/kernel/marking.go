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
	p := &k.places[id]
	if k.logging {
		k.log(record{op: opTokens, node: id, a: n, b: p.max})
	}
	old := p.visible
	p.visible = old + n
	p.max = max(p.max, old+n)
	p.area.gain(n, k.now.Time)
	if old < int64(p.top) {
		k.cross(p, old, old+n, 1)
	}
	if p.wakes {
		k.wakeAll(k.placeDetails[id].onGain)
	}
}

// lose takes visible tokens from a place, or room from a cell.
func (k *Kernel) lose(id int32, n int64) {
	p := &k.places[id]
	if k.logging {
		k.log(record{op: opTokens, node: id, a: -n, b: p.max})
	}
	left := p.visible - n
	p.visible = left
	p.taken += n
	p.area.lose(n, k.now.Time)
	if left < int64(p.top) {
		k.cross(p, left, left+n, -1)
	}
	if p.wakes {
		k.wakeAll(k.placeDetails[id].onLoss)
	}
}

// cross updates the transitions whose threshold a place passed, going up (+1) or down (-1)
// between low and high.
func (k *Kernel) cross(p *place, low, high int64, direction int32) {
	h := p.first
	for i := p.rest.from; ; i++ {
		level, change := int64(h.level), -direction
		if level < 0 {
			level, change = -level, direction
		}
		if low < level && level <= high {
			t := &k.transitions[h.transition]
			t.unmet += change
			if t.unmet == 0 && (t.race || t.busy < t.servers) || t.race && t.busy != 0 {
				k.touch(h.transition, t)
			}
		}
		if i == p.rest.to {
			return
		}
		h = k.thresholds[i]
	}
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
		k.log(record{op: opHide, node: id, a: n, b: p.max})
	}
	d.hidden += n
	p.area.change(n, k.now.Time)
	p.max = max(p.max, p.visible+d.hidden)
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
