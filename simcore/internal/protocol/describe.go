package protocol

import (
	"fmt"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
)

// Stamp returns the moment that a packet is about, or the sender's local time if there is none.
func (p *Packet) Stamp() kernel.Moment {
	switch p.Kind {
	case NullMessage:
		return p.Promise
	case Probe, Echo:
		return p.Tally.Least
	case Alarm, Survey, Load, Propose:
		return p.Sent
	}
	return p.At
}

// Describe says in words what a packet carries, apart from its kind and stamp.
func (p *Packet) Describe(w *kernel.World) string {
	switch {
	case p.Kind == Factor:
		return fmt.Sprintf("%+d for %s: %s", -p.Count, w.Addressee(&p.Message), describeMessage(w, &p.Message))
	case p.Kind.Lands() || p.Kind == AntiMessage:
		return describeMessage(w, &p.Message)
	case p.Kind >= Activate && p.Kind <= Grabbed || p.Kind == NullMessage && p.Position != OfChannel:
		return p.describeLoose(w.Net)
	case p.Kind == Number:
		return fmt.Sprintf("%d to follow", p.Count)
	case p.Kind == Echo && p.Tally.Balance != 0:
		return fmt.Sprintf("balance %+d", p.Tally.Balance)
	}
	return ""
}

// describeLoose describes a message between loose nodes.
func (p *Packet) describeLoose(net *compiled.Net) string {
	place := func() string { return net.Places[p.Place].Name }
	transition := net.Transitions[p.Transition].Name
	switch p.Kind {
	case Activate:
		return fmt.Sprintf("%s has %d", place(), p.Count)
	case FiringRequest, Grant, Confirm:
		return fmt.Sprintf("%d for %s from %s", p.Count, transition, place())
	case TokenAvailable:
		return fmt.Sprintf("token %d of %s", p.Serial+1, place())
	case Grabbed:
		return fmt.Sprintf("token %d of %s by %s", p.Serial+1, place(), transition)
	case ClockRequest, Answer:
		return fmt.Sprintf("%s to %s", transition, net.Transitions[p.Position].Name)
	}
	if p.Position == OfPlace {
		return "of " + place()
	}
	return "of " + transition
}

func describeMessage(w *kernel.World, m *kernel.Message) string {
	place := &w.Net.Places[w.PlaceOf(m)]
	switch {
	case m.Kind != kernel.Tokens:
		return fmt.Sprintf("room for %d in %s", m.Count, place.Name)
	case place.Plain:
		return fmt.Sprintf("%d to %s", m.Count, place.Name)
	case m.Count == 1:
		return fmt.Sprintf("%s to %s", m.Value, place.Name)
	}
	return fmt.Sprintf("%d'%s to %s", m.Count, m.Value, place.Name)
}
