// Package cmb is the conservative protocol of Chandy, Misra and Bryant: a logical process runs a
// moment only once no message can land at it or before. It comes in Djemame's two forms, deadlock
// avoidance by null messages, and deadlock detection and recovery.
package cmb

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

const (
	// stride is how many moments run between two looks at the channels.
	stride = 256
	// mostAhead bounds the messages that a process sends beyond the global virtual time, so that a
	// fast source cannot fill the memory of a slow consumer.
	mostAhead = 1 << 14
	// patience is how many moments a process that never blocks keeps a wave waiting.
	patience = 1 << 12
)

// Process is one conservative logical process.
type Process struct {
	site  *protocol.Site
	inbox *protocol.Inbox
	wave  *protocol.Wave
	nulls bool

	clocks protocol.Clocks
	// promised holds the last promise on each channel out, and last the index in the outbox of
	// this step's last message there, or -1.
	promised []kernel.Moment
	last     []int
	channel  map[int32]int
	// stirred is set if something other than a null message has happened since the last promises.
	stirred bool

	// ahead counts the messages sent since the process was at mark, and unanswered the moments
	// run since it answered a wave.
	ahead, unanswered int
	mark              kernel.Moment
}

// NullMessages returns a process that avoids deadlock by null messages. Around a cycle with no
// lookahead those would crawl round by round, so there it recovers as DeadlockRecovery does.
func NullMessages(s *protocol.Site) protocol.Process {
	return Resume(s, &protocol.Inbox{}, kernel.StartOf(0))
}

// DeadlockRecovery returns a process that sends no null messages. When all are blocked and nothing
// is in transit, all jump to the least next event.
func DeadlockRecovery(s *protocol.Site) protocol.Process {
	p := Resume(s, &protocol.Inbox{}, kernel.StartOf(0))
	p.nulls = false
	return p
}

// Resume returns a process with null messages that takes a run up at a moment which all have
// reached, with no message in transit.
func Resume(s *protocol.Site, inbox *protocol.Inbox, from kernel.Moment) *Process {
	p := &Process{
		site: s, inbox: inbox, wave: protocol.NewWave(s, from), nulls: true, stirred: true,
		clocks: protocol.NewClocks(s.In, from), mark: from, channel: make(map[int32]int, len(s.Out)),
	}
	for i, c := range s.Out {
		p.promised, p.last, p.channel[c.To] = append(p.promised, from), append(p.last, -1), i
	}
	return p
}

// Receive implements protocol.Process.
func (p *Process) Receive(packet *protocol.Packet) {
	if packet.Kind == protocol.Probe || packet.Kind == protocol.Echo {
		p.wave.Receive(packet)
		return
	}
	if packet.Kind != protocol.NullMessage {
		p.inbox.Put(packet)
		p.wave.Received(packet)
	}
	if packet.Promise != (kernel.Moment{}) {
		p.clocks.Advance(packet.From, packet.Promise)
	}
}

// Step implements protocol.Process.
func (p *Process) Step(limit kernel.Moment) bool {
	p.recover()
	ran := 0
	if p.mayRunAhead() {
		ran = p.site.Run(p.inbox, kernel.Earlier(limit, p.clocks.Safe()), p.site.Budget(stride))
	}
	p.unanswered += ran
	p.stirred = p.stirred || ran > 0
	p.send(limit)
	if ran == 0 || p.unanswered > patience {
		return p.joinWave(limit, ran > 0) || ran > 0
	}
	return true
}

// recover takes up what the last wave found.
func (p *Process) recover() {
	known := p.wave.Known
	if safe := p.clocks.Safe(); safe.Before(known.Safe) && (p.nulls || !known.Busy) {
		if next := p.site.Next(p.inbox); !next.Before(safe) && next.Before(known.Safe) {
			p.site.Recoveries++
		}
		p.clocks.AdvanceAll(known.Safe)
		p.stirred = true
	}
}

func (p *Process) mayRunAhead() bool {
	if p.ahead >= mostAhead && !p.wave.Known.Least.Before(p.mark) {
		p.ahead, p.mark = 0, p.site.Kernel.Now()
	}
	return p.ahead < mostAhead
}

// send passes the kernel's messages on, and then a promise on each channel: with its last message
// or, failing that, as a null message.
func (p *Process) send(limit kernel.Moment) {
	s, k := p.site, p.site.Kernel
	for i := range k.Out {
		p.wave.Sending(s.Carry(&k.Out[i]))
		p.last[p.channel[k.Out[i].To]] = len(s.Outbox) - 1
	}
	p.ahead += len(k.Out)
	k.Out = k.Out[:0]
	inputs := kernel.Earlier(p.inbox.Next(), p.clocks.Safe())
	for i, c := range s.Out {
		if p.last[i] < 0 && (!p.nulls || !p.promised[i].Before(limit)) {
			continue
		}
		promise := kernel.Later(k.Promise(c, inputs), p.promised[i])
		switch {
		case p.last[i] >= 0:
			s.Outbox[p.last[i]].Promise = promise
		// A promise that has gained only rounds, from null messages alone, is crawling.
		case promise.Time > p.promised[i].Time || p.stirred && promise != p.promised[i]:
			s.Send(protocol.NullMessage, c.To).Promise = promise
		default:
			continue
		}
		p.promised[i], p.last[i] = promise, -1
	}
	p.stirred = false
}

// joinWave launches or answers a wave, and reports whether that may have unblocked the root.
func (p *Process) joinWave(limit kernel.Moment, busy bool) bool {
	p.wave.Launch(limit)
	if !p.wave.Due() {
		return false
	}
	next := p.site.Next(p.inbox)
	own := protocol.Tally{Least: next, Safe: next.Successor(), Busy: busy}
	if p.nulls {
		own.Safe = kernel.End
		for _, c := range p.site.Out {
			own.Safe = kernel.Earlier(own.Safe, p.site.Kernel.Promise(c, p.inbox.Next()))
		}
	}
	p.wave.Answer(own)
	p.unanswered = 0
	return p.site.ID() == 0
}

// Committed implements protocol.Process.
func (p *Process) Committed() kernel.Moment {
	return kernel.Earlier(p.site.Next(p.inbox), p.clocks.Safe())
}

// Waiting implements protocol.Process.
func (p *Process) Waiting() protocol.Activity { return protocol.Blocking }
