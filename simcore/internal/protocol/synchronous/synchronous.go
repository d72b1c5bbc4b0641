// Package synchronous is Djemame's synchronous protocol: all logical processes share one clock.
// In each iteration they run the moment at that clock, tell each neighbour the number of messages
// that follow and send them, gather their own, and meet at a barrier that finds the next moment.
package synchronous

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

type phase uint8

const (
	consuming phase = iota
	gathering
	atBarrier
)

type process struct {
	site  *protocol.Site
	inbox protocol.Inbox
	phase phase
	clock kernel.Moment
	// numbers counts the neighbours heard from, and owed their messages that are still to come.
	numbers int
	owed    int64
	// arrived counts the children at the barrier, and least is the least of their next moments.
	arrived int32
	least   kernel.Moment
	tally   map[int32]int64
}

// New returns a synchronous process.
func New(s *protocol.Site) protocol.Process {
	return &process{site: s, least: kernel.End, tally: map[int32]int64{}}
}

func (p *process) Receive(packet *protocol.Packet) {
	switch packet.Kind {
	case protocol.Number:
		p.numbers++
		p.owed += packet.Count
	case protocol.Arrive:
		p.arrived++
		p.least = kernel.Earlier(p.least, packet.At)
	case protocol.Release:
		p.release(packet.At)
	default:
		p.owed--
		p.inbox.Put(packet)
	}
}

func (p *process) Step(limit kernel.Moment) bool {
	s := p.site
	if p.phase == consuming && p.clock.Before(limit) {
		s.Run(&p.inbox, p.clock.Successor(), 1)
		p.distribute()
		p.phase = gathering
	}
	from, to := s.Children()
	if p.phase != gathering || !p.gathered() || p.arrived < to-from {
		return false
	}
	s.Meter.Begin(protocol.Barrier)
	least := kernel.Earlier(p.least, s.Next(&p.inbox))
	p.numbers, p.arrived, p.least, p.phase = 0, 0, kernel.End, atBarrier
	if s.ID() != 0 {
		s.Send(protocol.Arrive, protocol.Parent(s.ID())).At = least
		return false
	}
	p.release(least)
	return true
}

func (p *process) gathered() bool { return p.numbers == len(p.site.In) && p.owed == 0 }

func (p *process) distribute() {
	s, k := p.site, p.site.Kernel
	clear(p.tally)
	for i := range k.Out {
		p.tally[k.Out[i].To]++
	}
	for _, c := range s.Out {
		number := s.Send(protocol.Number, c.To)
		number.At, number.Count = p.clock, p.tally[c.To]
	}
	for i := range k.Out {
		s.Carry(&k.Out[i])
	}
	k.Out = k.Out[:0]
}

func (p *process) release(clock kernel.Moment) {
	p.clock, p.phase = clock, consuming
	for child, to := p.site.Children(); child < to; child++ {
		p.site.Send(protocol.Release, child).At = clock
	}
}

func (p *process) Committed() kernel.Moment { return p.clock }

func (p *process) Waiting() protocol.Activity {
	if p.phase == gathering && !p.gathered() {
		return protocol.Blocking
	}
	return protocol.Barrier
}
