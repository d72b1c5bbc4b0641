package kernel

import (
	"cmp"

	"tokenwarp/internal/term"
)

// Kind says what a message brings.
type Kind uint8

// The kinds of message. All but Tokens concern a room cell.
const (
	// Tokens are part of a firing's ct.
	Tokens Kind = iota
	// Credit is room that a firing has returned.
	Credit
	// Request asks for Count more room than the producers know of.
	Request
	// Grant acknowledges a request, with all the room returned so far.
	Grant
	// Refusal answers a request with less room than it asked for. The request then stands.
	Refusal
)

// Message is what one cluster's firing causes in another. Within a logical process it is only
// the record of something about to land.
type Message struct {
	At Moment
	// Value is the term, of which Count copies arrive; it is unset for a plain place.
	Value term.Value
	Count int64
	// Transition, Firing and Position order the tokens that land at one moment. A token that a
	// place's own delay held back has Transition -1, and the number of its service as Firing.
	Firing     int64
	Transition int32
	Position   int32
	// Place is a place or, beyond the net's places, a room cell.
	Place int32
	Kind  Kind
}

// Same reports whether two messages have the same effect.
func (m *Message) Same(o *Message) bool {
	return m.At == o.At && m.Place == o.Place && m.Kind == o.Kind && m.Count == o.Count &&
		m.Transition == o.Transition && m.Firing == o.Firing && m.Position == o.Position && m.Value.Equal(o.Value)
}

// Envelope is a message for another logical process.
type Envelope struct {
	Message
	// Sent is the moment that caused it.
	Sent Moment
	To   int32
}

func landingOrder(a, b Message) int {
	if a.Transition != b.Transition {
		return cmp.Compare(a.Transition, b.Transition)
	}
	return cmp.Or(cmp.Compare(a.Firing, b.Firing), cmp.Compare(a.Position, b.Position), cmp.Compare(a.Place, b.Place))
}
