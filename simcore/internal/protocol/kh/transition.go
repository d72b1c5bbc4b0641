package kh

import (
	"slices"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// transition is a zero-transition here.
type transition struct {
	id     int32
	inputs []*place
	// suppliers are the processes of its input places elsewhere, and promised what they were last told.
	suppliers []int32
	promised  kernel.Moment
	// rested is the round after its last firing, and requested the round after its last requests.
	rested, requested kernel.Moment
	stirred           bool
}

func (n *nodes) addTransition(id int32) {
	t, border := &transition{id: id}, false
	n.transitions[id] = t
	for _, claim := range n.Kernel.Claims(id) {
		p := n.place(claim.Place)
		if p.owner != n.ID() && !slices.Contains(t.suppliers, p.owner) {
			t.suppliers = append(t.suppliers, p.owner)
		}
		border = border || p.owner != n.ID() || len(p.rivals) > 0
		t.inputs, p.consumers = append(t.inputs, p), append(p.consumers, t)
	}
	if border {
		n.border = append(n.border, t)
	}
}

func (n *nodes) stir(t *transition) {
	if !t.stirred {
		t.stirred, n.stirred = true, append(n.stirred, t)
	}
}

// clock returns the earliest round in which a transition can fire: the latest of its input lines,
// of a free server and of the round after its last firing. It is ready if it lacks nothing for that
// round. landing is the earliest at which a place here can offer a token, or a server be freed.
func (n *nodes) clock(t *transition, landing kernel.Moment) (at kernel.Moment, ready bool) {
	if at, ready = n.Kernel.Now(), true; !n.open {
		at = at.After(0)
	}
	at = kernel.Later(at, t.rested)
	if free, busy := n.Kernel.AwaitsServer(t.id); busy {
		at, ready = kernel.Later(at, kernel.Later(free, landing)), false
	}
	for _, p := range t.inputs {
		switch at = kernel.Later(at, p.at); {
		case p.available:
		case p.owner == n.ID():
			at, ready = kernel.Later(at, landing), false
		default:
			at, ready = kernel.Later(at, n.Floor(offering)), false
		}
	}
	return at, ready
}

// decide fires a transition if its turn has come, and reports whether it has done with the round.
func (n *nodes) decide(t *transition) bool {
	now := n.Kernel.Now()
	clock, ready := n.clock(t, kernel.End)
	if now.Before(clock) {
		return true
	}
	if !ready || !n.leadsRivals(t) || !n.leadsNeighbours(t) {
		return false
	}
	for _, p := range t.inputs {
		n.grab(t, p)
	}
	t.rested = now.After(0)
	n.Kernel.Start(t.id, 1)
	return true
}

// leadsRivals reports whether a transition comes before all its neighbours elsewhere. It asks those
// whose clocks it does not know well enough, once for each value of its own.
func (n *nodes) leadsRivals(t *transition) bool {
	now := n.Kernel.Now()
	var doubtful []*rival
	for _, p := range t.inputs {
		for _, r := range p.rivals {
			if precedes(now, t.id, n.clockOf(r), r.id) {
				continue
			}
			if now.Before(t.requested) {
				return false
			}
			doubtful = append(doubtful, r)
		}
	}
	slices.SortFunc(doubtful, func(a, b *rival) int { return int(a.id - b.id) })
	for _, r := range slices.Compact(doubtful) {
		n.Tell(r.owner, protocol.ClockRequest, kernel.Message{At: now, Transition: t.id, Position: r.id})
	}
	t.requested = now.After(0)
	return doubtful == nil
}

// leadsNeighbours is leadsRivals for the neighbours here, which answer at once or not at all. They
// share the transition's clock, so only those declared earlier can come before it.
func (n *nodes) leadsNeighbours(t *transition) bool {
	var asked int64
	for _, p := range t.inputs {
		for _, other := range p.consumers[:slices.Index(p.consumers, t)] {
			if other.stirred {
				return false
			}
			asked++
		}
	}
	n.Within[protocol.ClockRequest] += asked
	n.Within[protocol.Answer] += asked
	return true
}

// grab tells a place, and the neighbours that share it, that its token is gone.
func (n *nodes) grab(t *transition, p *place) {
	now, serial := n.Kernel.Now(), p.serial
	tell := func(to int32) {
		n.Tell(to, protocol.Grabbed, kernel.Message{At: now, Place: p.id, Transition: t.id}).Serial = serial
	}
	n.hear(p, serial+1, now.After(0), false)
	n.Within[protocol.Grabbed] += int64(len(p.consumers) - 1)
	if p.owner == n.ID() {
		n.Within[protocol.Grabbed]++
		n.release(p)
	} else if !slices.Contains(p.others, p.owner) {
		tell(p.owner)
	}
	for _, to := range p.others {
		tell(to)
	}
}
