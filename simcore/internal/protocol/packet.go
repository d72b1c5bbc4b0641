package protocol

import "tokenwarp/simcore/internal/kernel"

// Packet is a message between logical processes. Each kind uses the fields that it needs.
type Packet struct {
	// Message is the kernel's, in a positive or negative packet. Others may use its At and Count.
	kernel.Message
	// Promise is a moment before which nothing more from this sender will land.
	Promise kernel.Moment
	// Sent is the sender's local time. It is for traces, and does not cross the wire.
	Sent  kernel.Moment
	Tally Tally
	// Serial pairs an anti-message with the message that it annihilates.
	Serial   int64
	Data     []byte
	From, To int32
	Kind     Kind
	// Colour tells a Wave on which side of its cut the packet was sent.
	Colour uint8
}

// The Position of a null message says whose promise it is.
const (
	// OfChannel is a promise about all the tokens and room that cross a channel.
	OfChannel = iota
	// OfPlace and OfTransition are a loose node's promise about its own messages.
	OfPlace
	OfTransition
)

// Class is one of the four counts of messages in a profile.
type Class uint8

// The classes.
const (
	Positive Class = iota
	Null
	Negative
	Control
)

func (c Class) String() string { return [...]string{"positive", "null", "negative", "control"}[c] }

// Kind is a protocol's own name for a packet.
type Kind uint8

// The kinds of packet. The first five carry the kernel's kinds of message.
const (
	Tokens Kind = iota
	Credit
	DepositRequest
	DepositAck
	DepositRefusal
	NullMessage
	AntiMessage
	Probe
	Echo
	// Number, Arrive and Release are the synchronous protocol's.
	Number
	Arrive
	Release
	// Factor and the kinds up to Handover are the SimBots'.
	Factor
	Alarm
	Survey
	Load
	Propose
	Ready
	Agree
	Flush
	Handover
	// Activate and the kinds up to Confirm are those of Thomas's Transition Firing Protocol.
	Activate
	FiringRequest
	Grant
	Confirm
	// TokenAvailable and the kinds up to Grabbed are Kumar and Harous's.
	TokenAvailable
	ClockRequest
	Answer
	Grabbed
	// Kinds is the number of kinds.
	Kinds
)

var kinds = [Kinds]struct {
	name  string
	class Class
}{
	Tokens:         {"tokens", Positive},
	Credit:         {"credit", Positive},
	DepositRequest: {"deposit request", Control},
	DepositAck:     {"deposit ack", Control},
	DepositRefusal: {"deposit refusal", Control},
	NullMessage:    {"null", Null},
	AntiMessage:    {"anti-message", Negative},
	Probe:          {"probe", Control},
	Echo:           {"echo", Control},
	Number:         {"number", Control},
	Arrive:         {"barrier", Control},
	Release:        {"release", Control},
	Factor:         {"updating factor", Positive},
	Alarm:          {"alarm", Control},
	Survey:         {"survey", Control},
	Load:           {"load", Control},
	Propose:        {"propose", Control},
	Ready:          {"ready", Control},
	Agree:          {"agree", Control},
	Flush:          {"flush", Control},
	Handover:       {"handover", Control},
	Activate:       {"activate", Control},
	FiringRequest:  {"request", Control},
	Grant:          {"grant", Control},
	Confirm:        {"confirm", Control},
	TokenAvailable: {"token available", Control},
	ClockRequest:   {"request", Control},
	Answer:         {"answer", Control},
	Grabbed:        {"grabbed", Control},
}

func (k Kind) String() string { return kinds[k].name }

// Class returns the count that packets of this kind add to.
func (k Kind) Class() Class { return kinds[k].class }

// Lands reports whether a packet of this kind carries a message for the kernel.
func (k Kind) Lands() bool { return k <= DepositRefusal || k == Factor }

// KindOf returns the kind of packet that carries a message.
func KindOf(m *kernel.Message) Kind { return Kind(m.Kind) }
