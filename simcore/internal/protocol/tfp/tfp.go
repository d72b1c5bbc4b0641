// Package tfp is Thomas's Transition Firing Protocol. Places and transitions settle each round by a
// double handshake: Activate, Request, Grant, Confirm. A place grants by a weighted trial of its
// own, so no node sees a whole conflict set, and the history is that of the policy trial.
//
// Unlike in the thesis, a place activates afresh whenever its count changes, and a transition
// requests at a moment only once it knows every input's count at that moment.
package tfp

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/nodewise"
)

// The steps of a round, each named for what is sent in it.
const (
	activating int32 = iota
	requesting
	granting
	confirming
	// taking is a place's wait for its Confirms.
	taking
)

// nodes are the places and transitions of one logical process.
type nodes struct {
	*nodewise.Process
	places      map[int32]*place
	transitions map[int32]*transition

	// The cut, as seen from here: remote are the places elsewhere that transitions here depend on,
	// border those transitions, shared the places here that others depend on, and lines the arcs
	// from those.
	remote, shared []*place
	border         []*transition
	lines          []*arc
	// clocks holds, for each transition at the far end of a line, its promise.
	clocks map[int32]*kernel.Moment
	cut    map[[2]int32]*arc

	step int32
	// stirred are the transitions to look at, candidates those that have requested in this round,
	// and asked the places that have a request.
	stirred, candidates []*transition
	asked               []*place
	// grants and confirms count the answers that this round still waits for.
	grants, confirms int
}

// arc joins a place to a transition, with the control channel that runs back along it.
type arc struct {
	kernel.Bid
	place *place
	// transition is nil if that is elsewhere. clock is then its promise, and requestedAt the
	// round of a Request that is yet to be granted, or End.
	transition  *transition
	clock       *kernel.Moment
	requestedAt kernel.Moment
}

// New returns a logical process under the Transition Firing Protocol.
func New(s *protocol.Site) protocol.Process { return nodewise.New(s, newNodes) }

func newNodes(p *nodewise.Process) nodewise.Nodes {
	n := &nodes{
		Process: p, places: map[int32]*place{}, transitions: map[int32]*transition{},
		clocks: map[int32]*kernel.Moment{}, cut: map[[2]int32]*arc{},
	}
	places, transitions := p.Kernel.Loose()
	for _, id := range places {
		n.addPlace(id)
	}
	for _, id := range transitions {
		n.addTransition(id)
	}
	return n
}

// Receive implements nodewise.Nodes.
func (n *nodes) Receive(p *protocol.Packet) {
	switch p.Kind {
	case protocol.Activate:
		from := n.places[p.Place]
		from.activations, from.known = append(from.activations, activation{p.At, p.Count}), p.At.After(0)
		n.catchUp(from)
	case protocol.FiringRequest:
		a := n.cut[[2]int32{p.Place, p.Transition}]
		a.Asked, a.requestedAt = p.Count, p.At
	case protocol.Grant:
		n.granted(n.transitions[p.Transition], p.Count)
	case protocol.Confirm:
		// The answer to a Grant of 0 changes nothing, so the place has not waited for it.
		if a := n.cut[[2]int32{p.Place, p.Transition}]; a.Granted > 0 && p.At == n.Kernel.Now() {
			n.confirmed(a, p.Count)
		}
	default:
		if p.Position == protocol.OfPlace {
			n.places[p.Place].known = p.Promise
		} else {
			*n.clocks[p.Transition] = p.Promise
		}
	}
}

// Outlook implements nodewise.Nodes. Selective Receive is here: a place ignores a transition that
// its count does not allow, and a transition that lacks one input ignores the others.
func (n *nodes) Outlook() (next, bound kernel.Moment) {
	next, bound = kernel.End, kernel.End
	for _, p := range n.remote {
		if len(p.activations) > 0 {
			next = kernel.Earlier(next, p.activations[0].at)
		}
	}
	for _, t := range n.border {
		bound = kernel.Earlier(bound, n.earliestRequest(t, kernel.End))
	}
	for _, a := range n.lines {
		next, bound = kernel.Earlier(next, a.requestedAt), kernel.Earlier(bound, n.quietUntil(a))
	}
	return next, bound
}

// Open implements nodewise.Nodes.
func (n *nodes) Open(stirred kernel.Stirred) {
	for _, id := range stirred.Places {
		n.activate(n.places[id])
	}
	for _, id := range stirred.Transitions {
		n.stir(n.transitions[id])
	}
	for _, p := range n.remote {
		n.catchUp(p)
	}
	n.step = requesting
}

// Settle implements nodewise.Nodes.
func (n *nodes) Settle() int32 {
	if n.step == requesting && n.knowsCounts() {
		n.request()
		n.step = granting
	}
	if n.step == granting && n.hasRequests() {
		n.grant()
		n.step = confirming
	}
	if n.step == confirming && n.grants == 0 {
		n.confirm()
		n.step = taking
	}
	if n.step == taking && n.confirms == 0 {
		n.step = activating
	}
	return n.step
}

// Promise implements nodewise.Nodes, with the lookahead of the thesis's section 7.3.2.
func (n *nodes) Promise(landing kernel.Moment) {
	for _, p := range n.shared {
		if n.Improves(&p.promised, landing) {
			for _, to := range p.others {
				n.Null(to, protocol.OfPlace, p.id, landing)
			}
		}
	}
	for _, t := range n.border {
		if promise := n.earliestRequest(t, landing); n.Improves(&t.promised, promise) {
			for _, to := range t.others {
				n.Null(to, protocol.OfTransition, t.id, promise)
			}
		}
	}
}

// tell sends a message of the handshake along an arc that is cut.
func (n *nodes) tell(to int32, kind protocol.Kind, a *arc, count int64) {
	n.Tell(to, kind, kernel.Message{At: n.Kernel.Now(), Place: a.Place, Transition: a.Transition, Count: count})
}
