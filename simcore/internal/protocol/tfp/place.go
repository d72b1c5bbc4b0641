package tfp

import (
	"cmp"
	"slices"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// unknown is a place's count before its first Activate. It allows no transition.
const unknown = -1

// place is a place here, or what the transitions here know of one elsewhere.
type place struct {
	id, owner int32
	// count is that of the latest Activate up to the current round.
	count int64
	// consumers are its output transitions here.
	consumers []*transition

	// For a place here: others are the processes of its other output transitions, promised is
	// what they were last told, and requests are those of the open round.
	others   []int32
	promised kernel.Moment
	requests []*arc
	bids     []*kernel.Bid

	// For a place elsewhere: activations are those for later rounds, and no more come before known.
	activations []activation
	known       kernel.Moment
}

type activation struct {
	at    kernel.Moment
	count int64
}

func (n *nodes) addPlace(id int32) {
	p := &place{id: id, owner: n.ID(), count: unknown, others: n.Consumers(id)}
	if n.places[id] = p; len(p.others) > 0 {
		n.shared = append(n.shared, p)
	}
	for _, claim := range n.Kernel.ClaimsOn(id) {
		if n.Kernel.TransitionOwner(claim.Transition) == n.ID() {
			continue
		}
		if n.clocks[claim.Transition] == nil {
			n.clocks[claim.Transition] = &kernel.Moment{}
		}
		a := &arc{Bid: kernel.Bid{Claim: claim}, place: p, clock: n.clocks[claim.Transition], requestedAt: kernel.End}
		n.lines, n.cut[[2]int32{id, claim.Transition}] = append(n.lines, a), a
	}
}

// activate tells a place's output transitions its count, if that has changed.
func (n *nodes) activate(p *place) {
	now, count := n.Kernel.Now(), n.Kernel.Shown(p.id)
	if count == p.count {
		return
	}
	p.count, p.promised = count, now.After(0)
	for _, to := range p.others {
		n.Tell(to, protocol.Activate, kernel.Message{At: now, Place: p.id, Count: count})
	}
	for _, t := range p.consumers {
		n.Within[protocol.Activate]++
		n.stir(t)
	}
}

// quietUntil returns the earliest round for which a Request may yet come along a line.
func (n *nodes) quietUntil(a *arc) kernel.Moment {
	if a.requestedAt != kernel.End || !a.Allows(a.place.count) {
		return kernel.End
	}
	return kernel.Later(*a.clock, n.Floor(requesting))
}

// hasRequests reports whether every Request for the open round has come.
func (n *nodes) hasRequests() bool {
	return !slices.ContainsFunc(n.lines, func(a *arc) bool { return !n.Kernel.Now().Before(n.quietUntil(a)) })
}

func (n *nodes) requested(a *arc) {
	if len(a.place.requests) == 0 {
		n.asked = append(n.asked, a.place)
	}
	a.place.requests = append(a.place.requests, a)
}

// grant has each place that was asked hold its trial, and answer.
func (n *nodes) grant() {
	now := n.Kernel.Now()
	for _, a := range n.lines {
		if a.requestedAt == now {
			a.requestedAt, *a.clock = kernel.End, kernel.Later(*a.clock, now.After(0))
			n.requested(a)
		}
	}
	for _, p := range n.asked {
		slices.SortFunc(p.requests, func(a, b *arc) int { return cmp.Compare(a.Transition, b.Transition) })
		p.bids = p.bids[:0]
		for _, a := range p.requests {
			p.bids = append(p.bids, &a.Bid)
		}
		n.Kernel.Grant(p.id, p.bids)
		for _, a := range p.requests {
			if a.Granted > 0 {
				n.confirms++
			}
			if a.transition == nil {
				n.tell(n.Kernel.TransitionOwner(a.Transition), protocol.Grant, a, a.Granted)
			} else {
				n.Within[protocol.Grant]++
				n.granted(a.transition, a.Granted)
			}
		}
		p.requests = p.requests[:0]
	}
	n.asked = n.asked[:0]
}

// confirmed takes the tokens that a transition has used, of those that it was granted.
func (n *nodes) confirmed(a *arc, fired int64) {
	if fired > 0 && a.Need > 0 {
		n.Take(a.Place, fired*a.Need)
	}
	a.Granted = 0
	n.confirms--
}
