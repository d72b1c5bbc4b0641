package nodewise

import (
	"slices"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// Floor returns the earliest round for which a message that is sent at that step of the protocol
// may still come, from any node. Step 0 is the opening of a round.
func (p *Process) Floor(step int32) kernel.Moment { return roundFrom(p.floor, step) }

// roundFrom returns the first round whose given step is not before m.
func roundFrom(m kernel.Moment, step int32) kernel.Moment {
	if m.Step > step {
		return m.After(0)
	}
	return kernel.Moment{Time: m.Time, Round: m.Round}
}

// Consumers lists the other processes that hold a transition with a claim on a place.
func (p *Process) Consumers(place int32) (others []int32) {
	for _, claim := range p.Kernel.ClaimsOn(place) {
		if owner := p.Kernel.TransitionOwner(claim.Transition); owner != p.ID() {
			others = append(others, owner)
		}
	}
	slices.Sort(others)
	return slices.Compact(others)
}

// Tell sends a message to a node in another process. The packet may be added to until the next.
func (p *Process) Tell(to int32, kind protocol.Kind, m kernel.Message) *protocol.Packet {
	packet := p.Send(kind, to)
	packet.Message = m
	p.wave.Sending(packet)
	p.ahead++
	return packet
}

// Improves reports whether a promise is worth a null message after the last, and if so notes it.
// One that gains only rounds, from null messages alone, soon counts as crawling.
func (p *Process) Improves(last *kernel.Moment, promise kernel.Moment) bool {
	if !last.Before(promise) || !last.Before(p.limit) || promise.Time == last.Time && promise.Round > crawl && !p.stirred {
		return false
	}
	*last = promise
	return true
}

// Null sends a node's promise; whose is protocol.OfPlace or protocol.OfTransition.
func (p *Process) Null(to, whose, node int32, promise kernel.Moment) *protocol.Packet {
	packet := p.Send(protocol.NullMessage, to)
	if packet.Position, packet.Promise = whose, promise; whose == protocol.OfPlace {
		packet.Place = node
	} else {
		packet.Transition = node
	}
	return packet
}

// Take removes tokens from a place in the open round, and has the next round stir the place.
func (p *Process) Take(place int32, n int64) {
	p.Kernel.Take(place, n)
	p.taken = append(p.taken, place)
}
