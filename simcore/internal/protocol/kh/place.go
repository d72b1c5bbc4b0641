package kh

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// place is a zero-place, as the transitions here know it. Its tokens are numbered, since word that
// one was grabbed can overtake its offer.
type place struct {
	id, owner int32
	// serial is the number of the first token not known to be grabbed. If that is available, at is
	// its stamp; if not, at is the earliest stamp that it can have.
	serial    int64
	available bool
	at        kernel.Moment
	// consumers are its output transitions here, as declared; rivals are the rest, and others
	// their processes.
	consumers []*transition
	rivals    []*rival
	others    []int32

	// The rest is for a place that is here. A token stays offered until the round in which it is
	// grabbed: grabbedAt, if that is known and yet to come.
	offered             bool
	grabbedAt, promised kernel.Moment
}

// place returns what is known here of a place.
func (n *nodes) place(id int32) *place {
	if p := n.places[id]; p != nil {
		return p
	}
	k := n.Kernel
	p := &place{id: id, owner: k.PlaceOwner(id), others: n.Consumers(id), grabbedAt: kernel.End}
	for _, claim := range k.ClaimsOn(id) {
		if owner := k.TransitionOwner(claim.Transition); owner != n.ID() {
			if n.rivals[claim.Transition] == nil {
				n.rivals[claim.Transition] = &rival{id: claim.Transition, owner: owner}
			}
			p.rivals = append(p.rivals, n.rivals[claim.Transition])
		}
	}
	n.places[id] = p
	return p
}

// hear notes news of a place's token, unless that token is known to be gone.
func (n *nodes) hear(p *place, serial int64, at kernel.Moment, available bool) {
	if serial > p.serial || serial == p.serial && !p.available {
		p.serial, p.available, p.at = serial, available, kernel.Later(p.at, at)
	}
}

// offer makes a place's next token available, if it has one and none is on offer.
func (n *nodes) offer(p *place) {
	if p.offered || n.Kernel.Shown(p.id) == 0 {
		return
	}
	now := n.Kernel.Now()
	p.offered = true
	n.hear(p, p.serial, now, true)
	for _, to := range p.others {
		n.Tell(to, protocol.TokenAvailable, kernel.Message{At: now, Place: p.id}).Serial = p.serial
	}
	for _, t := range p.consumers {
		n.Within[protocol.TokenAvailable]++
		n.stir(t)
	}
}

// release takes the token that was grabbed in the open round. The next is offered a round later.
func (n *nodes) release(p *place) {
	p.offered, p.promised = false, n.Kernel.Now().After(0)
	n.Take(p.id, 1)
}

// earliestGrab bounds the round in which a transition elsewhere may yet grab a place's token.
func (n *nodes) earliestGrab(p *place) kernel.Moment {
	at := kernel.End
	if p.available {
		for _, r := range p.rivals {
			at = kernel.Earlier(at, n.clockOf(r))
		}
	}
	return at
}

func (n *nodes) clockOf(r *rival) kernel.Moment { return kernel.Later(r.clock, n.Floor(grabbing)) }
