// Package kh is the protocol of Kumar and Harous. A zero-place offers one token at a time to all its
// output transitions. A zero-transition that has an offer from every input fires once its clock and
// identity come before those of all its neighbours, and tells them what it has grabbed. The history
// is that of the policy order. The merge, queue and fork subnodes are the kernel's.
//
// Clocks are moments. Beyond the paper, a transition's null messages go to its input places too,
// which must count their tokens in the order of time.
package kh

import (
	"cmp"
	"slices"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/nodewise"
)

// The steps of a round.
const (
	offering int32 = iota
	grabbing
)

// nodes are the zero-places and zero-transitions of one logical process.
type nodes struct {
	*nodewise.Process
	places      map[int32]*place
	transitions map[int32]*transition
	rivals      map[int32]*rival

	// shared are the places here with an output transition elsewhere, and border the transitions
	// here with an input place or a neighbour elsewhere.
	shared []*place
	border []*transition

	open bool
	// stirred are the transitions that may fire in the open round, or the next.
	stirred []*transition
	// unanswered are the requests to transitions here whose clocks are not yet past them.
	unanswered []request
}

// rival is a transition elsewhere that takes from a place known here.
type rival struct {
	id, owner int32
	// clock is the latest that it has told.
	clock kernel.Moment
}

type request struct {
	from *rival
	to   *transition
	at   kernel.Moment
}

// precedes is the order in which neighbours fire: by clock, then by identity.
func precedes(a kernel.Moment, i int32, b kernel.Moment, j int32) bool {
	return cmp.Or(a.Compare(b), cmp.Compare(i, j)) < 0
}

// New returns a logical process under Kumar and Harous's protocol.
func New(s *protocol.Site) protocol.Process { return nodewise.New(s, newNodes) }

func newNodes(p *nodewise.Process) nodewise.Nodes {
	n := &nodes{Process: p, places: map[int32]*place{}, transitions: map[int32]*transition{}, rivals: map[int32]*rival{}}
	places, transitions := p.Kernel.Loose()
	for _, id := range places {
		if place := n.place(id); len(place.rivals) > 0 {
			n.shared = append(n.shared, place)
		}
	}
	for _, id := range transitions {
		n.addTransition(id)
	}
	return n
}

// Receive implements nodewise.Nodes.
func (n *nodes) Receive(p *protocol.Packet) {
	switch p.Kind {
	case protocol.TokenAvailable:
		n.hear(n.places[p.Place], p.Serial, p.At, true)
	case protocol.Grabbed:
		from := n.places[p.Place]
		if n.hear(from, p.Serial+1, p.At.After(0), false); from.owner == n.ID() {
			from.grabbedAt = p.At
		}
	case protocol.ClockRequest:
		from := n.rivals[p.Transition]
		from.clock = kernel.Later(from.clock, p.At)
		n.unanswered = append(n.unanswered, request{from, n.transitions[p.Position], p.At})
	case protocol.Answer:
		from := n.rivals[p.Transition]
		from.clock = kernel.Later(from.clock, p.At)
	default:
		if p.Position == protocol.OfPlace {
			n.hear(n.places[p.Place], p.Serial, p.Promise, false)
		} else {
			from := n.rivals[p.Transition]
			from.clock = kernel.Later(from.clock, p.Promise)
		}
	}
}

// Outlook implements nodewise.Nodes.
func (n *nodes) Outlook() (next, bound kernel.Moment) {
	next, bound = kernel.End, kernel.End
	for _, t := range n.border {
		clock, ready := n.clock(t, kernel.End)
		if bound = kernel.Earlier(bound, clock); ready {
			next = kernel.Earlier(next, clock)
		}
	}
	for _, p := range n.shared {
		next, bound = kernel.Earlier(next, p.grabbedAt), kernel.Earlier(bound, n.earliestGrab(p))
	}
	return next, bound
}

// Open implements nodewise.Nodes.
func (n *nodes) Open(stirred kernel.Stirred) {
	n.open = true
	for _, id := range stirred.Places {
		n.offer(n.places[id])
	}
	for _, id := range stirred.Transitions {
		n.stir(n.transitions[id])
	}
	for _, t := range n.border {
		n.stir(t)
	}
	slices.SortFunc(n.stirred, func(a, b *transition) int { return cmp.Compare(a.id, b.id) })
}

// Settle implements nodewise.Nodes.
func (n *nodes) Settle() int32 {
	now := n.Kernel.Now()
	n.stirred = slices.DeleteFunc(n.stirred, func(t *transition) bool {
		t.stirred = !n.decide(t)
		return !t.stirred
	})
	waits := len(n.stirred) > 0
	for _, p := range n.shared {
		if p.grabbedAt == now {
			p.grabbedAt = kernel.End
			n.release(p)
		}
		waits = waits || !now.Before(n.earliestGrab(p))
	}
	if n.open = waits; waits {
		return grabbing
	}
	return offering
}

// Promise implements nodewise.Nodes. It also answers the requests that clocks have now passed.
func (n *nodes) Promise(landing kernel.Moment) {
	n.unanswered = slices.DeleteFunc(n.unanswered, func(r request) bool {
		clock, _ := n.clock(r.to, landing)
		if !precedes(r.at, r.from.id, clock, r.to.id) {
			return false
		}
		n.Tell(r.from.owner, protocol.Answer, kernel.Message{At: clock, Transition: r.to.id, Position: r.from.id})
		return true
	})
	for _, p := range n.shared {
		// A place with a token on offer says nothing more until that is grabbed.
		if !p.offered && n.Improves(&p.promised, landing) {
			for _, to := range p.others {
				n.Null(to, protocol.OfPlace, p.id, landing).Serial = p.serial
			}
		}
	}
	for _, t := range n.border {
		if clock, _ := n.clock(t, landing); n.Improves(&t.promised, clock) {
			for _, to := range t.suppliers {
				n.Null(to, protocol.OfTransition, t.id, clock)
			}
		}
	}
}
