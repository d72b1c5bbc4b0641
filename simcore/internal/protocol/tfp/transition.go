package tfp

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// transition is a transition here.
type transition struct {
	id   int32
	arcs []arc
	// others are the processes of its input places elsewhere, and promised what they were last told.
	others   []int32
	promised kernel.Moment
	stirred  bool
	// starts is what it has asked for in the open round, and then the least of its grants.
	starts int64
}

func (n *nodes) addTransition(id int32) {
	t, claims := &transition{id: id}, n.Kernel.Claims(id)
	n.transitions[id] = t
	for i, claim := range claims {
		p := n.places[claim.Place]
		if p == nil {
			p = &place{id: claim.Place, owner: n.Kernel.PlaceOwner(claim.Place), count: unknown}
			n.places[p.id], n.remote = p, append(n.remote, p)
		}
		if p.owner != n.ID() && !slices.Contains(t.others, p.owner) {
			t.others = append(t.others, p.owner)
		}
		p.consumers = append(p.consumers, t)
		t.arcs = append(t.arcs, arc{Bid: kernel.Bid{Claim: &claims[i]}, place: p, transition: t})
	}
	if len(t.others) > 0 {
		n.border = append(n.border, t)
	}
}

func (n *nodes) stir(t *transition) {
	if !t.stirred {
		t.stirred, n.stirred = true, append(n.stirred, t)
	}
}

// catchUp applies the Activates of a place elsewhere, up to the current round. One that comes late
// is for transitions that were ignoring the place.
func (n *nodes) catchUp(p *place) {
	for len(p.activations) > 0 && !n.Kernel.Now().Before(p.activations[0].at) {
		p.count, p.activations = p.activations[0].count, p.activations[1:]
		for _, t := range p.consumers {
			n.stir(t)
		}
	}
}

// steadyUntil returns the earliest round in which a place may have another count. landing is that
// for the places here.
func (n *nodes) steadyUntil(p *place, landing kernel.Moment) kernel.Moment {
	switch {
	case p.owner == n.ID():
		return landing
	case len(p.activations) > 0:
		return p.activations[0].at
	}
	return kernel.Later(p.known, n.Floor(activating))
}

// earliestRequest bounds the round of a transition's next Request: it needs a server, and a change
// in each input that it lacks.
func (n *nodes) earliestRequest(t *transition, landing kernel.Moment) kernel.Moment {
	at := n.Kernel.Now()
	if n.step != requesting {
		at = at.After(0)
	}
	if free, busy := n.Kernel.AwaitsServer(t.id); busy {
		at = kernel.Later(free, landing)
	}
	for i := range t.arcs {
		if a := &t.arcs[i]; !a.Allows(a.place.count) {
			at = kernel.Later(at, n.steadyUntil(a.place, landing))
		}
	}
	return at
}

// knowsCounts reports whether each transition knows that it is no candidate in the open round, or
// knows the count of every input.
func (n *nodes) knowsCounts() bool {
	now := n.Kernel.Now()
	for _, t := range n.border {
		if now.Before(n.earliestRequest(t, kernel.End)) {
			continue
		}
		for i := range t.arcs {
			if !now.Before(n.steadyUntil(t.arcs[i].place, kernel.End)) {
				return false
			}
		}
	}
	return true
}

// request has each candidate ask all its input places for as many firings as it could make.
func (n *nodes) request() {
	for _, t := range n.stirred {
		most := compiled.Unbounded
		for i := range t.arcs {
			most = min(most, t.arcs[i].Firings(t.arcs[i].place.count))
		}
		if t.stirred, t.starts = false, n.Kernel.Asks(t.id, most); t.starts == 0 {
			continue
		}
		n.candidates, n.grants = append(n.candidates, t), n.grants+len(t.arcs)
		t.promised = n.Kernel.Now().After(0)
		for i := range t.arcs {
			a := &t.arcs[i]
			if a.Asked = t.starts; a.place.owner != n.ID() {
				n.tell(a.place.owner, protocol.FiringRequest, a, a.Asked)
			} else {
				n.Within[protocol.FiringRequest]++
				n.requested(a)
			}
		}
	}
	n.stirred = n.stirred[:0]
}

func (n *nodes) granted(t *transition, count int64) {
	t.starts = min(t.starts, count)
	n.grants--
}

// confirm fires each candidate as often as all its places granted, and tells them.
func (n *nodes) confirm() {
	for _, t := range n.candidates {
		if t.starts > 0 {
			n.Kernel.Start(t.id, t.starts)
		} else {
			n.Kernel.Retry(t.id)
		}
		for i := range t.arcs {
			a := &t.arcs[i]
			if a.place.owner != n.ID() {
				n.tell(a.place.owner, protocol.Confirm, a, t.starts)
				continue
			}
			if n.Within[protocol.Confirm]++; a.Granted > 0 {
				n.confirmed(a, t.starts)
			}
		}
	}
	n.candidates = n.candidates[:0]
}
