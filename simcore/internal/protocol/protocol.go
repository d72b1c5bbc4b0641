// Package protocol holds what the simulation protocols share. A protocol decides when the kernel
// may advance, never what a firing does. Each is a state machine with no I/O, clock or goroutine:
// packets go in, and packets come out.
package protocol

import (
	"time"

	"tokenwarp/simcore/internal/kernel"
)

// Process is one logical process under some protocol.
type Process interface {
	// Receive takes a packet, which it may not keep. Those of one sender come in the order sent.
	Receive(*Packet)
	// Step does a bounded amount of work on moments before limit. If it returns false, another
	// call is useless until a packet comes or the limit changes.
	Step(limit kernel.Moment) bool
	// Committed returns a moment before which everything here has run, for good.
	Committed() kernel.Moment
	// Waiting names what the process waits for when it does not run.
	Waiting() Activity
}

// Optimist is a Process that runs beyond what it has committed.
type Optimist interface {
	// Reached returns the moment before which everything has run, as far as the process knows.
	Reached() kernel.Moment
}

// Activity is a category of a logical process's time.
type Activity uint8

// The activities.
const (
	Event Activity = iota
	Send
	Receive
	Blocking
	Rollback
	Checkpoint
	GVT
	Barrier
	Termination
	Activities
)

// Meter is told whenever a process turns to another activity.
type Meter interface {
	Begin(Activity)
}

// Counts tallies what a protocol does beside firing and sending.
type Counts struct {
	Rollbacks, Recoveries, Migrations int64
	// Within counts the messages between loose nodes of this process, which need no packet.
	Within [Kinds]int64
}

// Site is what a protocol works with in one logical process.
type Site struct {
	Kernel *kernel.Kernel
	// Workers gives the worker of every logical process.
	Workers []int32
	// In and Out are the channels to this process and from it.
	In, Out []*kernel.Channel
	Grain   time.Duration
	Meter   Meter
	Counts
	// Outbox holds the packets to be sent. The caller of Step empties it.
	Outbox []Packet
}

// NewSites sets up the given logical processes in a world. Their Meter does nothing.
func NewSites(w *kernel.World, workers []int32, grain time.Duration, ids ...int32) []*Site {
	sites, byID := make([]*Site, len(ids)), map[int32]*Site{}
	for i, k := range w.NewKernels(ids...) {
		sites[i] = &Site{Kernel: k, Workers: workers, Grain: grain, Meter: unmetered{}}
		byID[k.ID] = sites[i]
	}
	if len(workers) > 1 {
		connect(w.Channels(), byID)
	}
	return sites
}

func connect(channels []*kernel.Channel, sites map[int32]*Site) {
	for _, c := range channels {
		if s := sites[c.From]; s != nil {
			s.Out = append(s.Out, c)
		}
		if s := sites[c.To]; s != nil {
			s.In = append(s.In, c)
		}
	}
}

// Reconnect finds the site's channels again, after clusters have moved.
func (s *Site) Reconnect() {
	s.In, s.Out = nil, nil
	connect(s.Kernel.Channels(), map[int32]*Site{s.ID(): s})
}

type unmetered struct{}

func (unmetered) Begin(Activity) {}

// ID returns the number of the logical process.
func (s *Site) ID() int32 { return s.Kernel.ID }

// Send adds a packet to the outbox, and returns it to be filled in before the next Send.
func (s *Site) Send(kind Kind, to int32) *Packet {
	s.Outbox = append(s.Outbox, Packet{Kind: kind, From: s.ID(), To: to, Sent: s.Kernel.Now()})
	return &s.Outbox[len(s.Outbox)-1]
}

// Carry is Send for one of the kernel's messages.
func (s *Site) Carry(e *kernel.Envelope) *Packet {
	p := s.Send(KindOf(&e.Message), e.To)
	p.Message, p.Sent = e.Message, e.Sent
	return p
}

// Budget returns how many moments a step should run: most, or fewer if the grain makes them slow.
func (s *Site) Budget(most int) int {
	const usual = 50 * time.Nanosecond
	return max(1, int(time.Duration(most)*usual/(usual+s.Grain)))
}

// Next returns the next moment to run here, of the kernel's own or with a message from the inbox.
func (s *Site) Next(inbox *Inbox) kernel.Moment { return kernel.Earlier(s.Kernel.Next(), inbox.Next()) }

// Run executes moments before limit, with their messages, up to about budget, and returns how many.
func (s *Site) Run(inbox *Inbox, limit kernel.Moment, budget int) int {
	if !s.Next(inbox).Before(limit) {
		return 0
	}
	s.Meter.Begin(Event)
	left := budget
	for left > 0 {
		head := inbox.Next()
		left -= s.Kernel.Advance(kernel.Earlier(head, limit), left)
		if left <= 0 || !head.Before(limit) {
			break
		}
		if !s.Kernel.Now().Before(head) {
			// A broken promise must end the run, rather than change its history.
			panic("a message has come for a moment that has already run")
		}
		s.Kernel.Execute(head, inbox.Take(head))
		left--
	}
	return budget - left
}

// Sequential is the protocol of a net that is all in one logical process.
func Sequential(s *Site) Process { return sequential{s} }

type sequential struct{ *Site }

func (sequential) Receive(*Packet) {}

func (s sequential) Step(limit kernel.Moment) bool {
	s.Meter.Begin(Event)
	return s.Kernel.Advance(limit, s.Budget(8192)) > 0
}

func (s sequential) Committed() kernel.Moment { return s.Kernel.Next() }

func (sequential) Waiting() Activity { return Blocking }
