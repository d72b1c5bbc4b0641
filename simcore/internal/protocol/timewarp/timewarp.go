// Package timewarp is Jefferson's optimistic protocol, as Djemame applies it to ECATNets: a logical
// process runs ahead on what it has, and rolls back when a straggler shows that it was wrong.
package timewarp

import (
	"slices"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

const (
	// stride is how many moments run between two looks for stragglers.
	stride = 64
	// The window, the moments that a process may run beyond the GVT, stays within these bounds.
	leastWindow, mostWindow = 16, 4096
	// chaseLength is after how many anti-messages for moments already run a process pauses.
	chaseLength = 8
)

// output is a message that was sent, with what its anti-message needs.
type output struct {
	kernel.Envelope
	serial int64
}

type process struct {
	site  *protocol.Site
	inbox protocol.Inbox
	wave  *protocol.Wave
	lazy  bool

	gvt kernel.Moment
	// straggler is the earliest moment already run that a message has since come for.
	straggler kernel.Moment
	// sent holds the messages of the moments that stand, in order. Under lazy cancellation,
	// doubtful holds those of undone moments until it is known whether they are sent again.
	sent, doubtful []output
	serial         int64
	// A wrong token on a cycle can stay one hop ahead of its anti-message for ever. So now and
	// then a process that is being chased waits until the GVT has reached pause.
	chased int
	pause  kernel.Moment
	optimism
}

// Lazy returns a process that cancels a message only if running again does not repeat it.
func Lazy(s *protocol.Site) protocol.Process { return newProcess(s, true) }

// Aggressive returns a process that cancels the messages of every moment that it undoes.
func Aggressive(s *protocol.Site) protocol.Process { return newProcess(s, false) }

func newProcess(s *protocol.Site, lazy bool) *process {
	start := kernel.StartOf(0)
	p := &process{site: s, wave: protocol.NewWave(s, start), lazy: lazy, gvt: start, pause: start, straggler: kernel.End}
	p.window = mostWindow / 16
	p.inbox.KeepExecuted()
	s.Kernel.KeepJournal()
	return p
}

func (p *process) Receive(packet *protocol.Packet) {
	switch packet.Kind {
	case protocol.Probe, protocol.Echo:
		p.wave.Receive(packet)
		return
	case protocol.AntiMessage:
		p.inbox.Annihilate(packet)
	default:
		p.inbox.Put(packet)
	}
	p.wave.Received(packet)
	if !p.site.Kernel.Now().Before(packet.At) {
		p.straggler = kernel.Earlier(p.straggler, packet.At)
		if packet.Kind == protocol.AntiMessage {
			p.chased++
		}
	}
}

func (p *process) Step(limit kernel.Moment) bool {
	s := p.site
	if p.straggler != kernel.End {
		p.rollBack()
	}
	p.collectFossils()
	bound := limit
	if p.uncommitted >= p.window || p.gvt.Before(p.pause) {
		// Someone has to run the moment at the GVT.
		bound = kernel.Earlier(limit, p.gvt.Successor())
	}
	ran := s.Run(&p.inbox, bound, min(s.Budget(stride), p.window/4))
	p.ran(ran, s.Kernel.Now())
	p.send()
	if len(p.doubtful) > 0 {
		p.cancelBefore(s.Next(&p.inbox))
	}
	return p.joinWave(limit, ran == 0) || ran > 0
}

func (p *process) rollBack() {
	s, to := p.site, p.straggler
	s.Meter.Begin(protocol.Rollback)
	s.Rollbacks++
	s.Kernel.Rollback(to)
	p.inbox.Rewind(to)
	p.undid(to, s.Kernel.Now())
	p.straggler = kernel.End
	if next := s.Next(&p.inbox); p.chased >= chaseLength && next != kernel.End {
		p.chased, p.pause = 0, next
	}
	n := len(p.sent)
	for n > 0 && !p.sent[n-1].Sent.Before(to) {
		n--
	}
	p.doubtful = slices.Insert(p.doubtful, 0, p.sent[n:]...)
	p.sent = p.sent[:n]
	if !p.lazy {
		p.cancelBefore(kernel.End)
	}
}

// send passes the kernel's messages on, but for those that the receiver still has.
func (p *process) send() {
	k := p.site.Kernel
	for i := range k.Out {
		e := &k.Out[i]
		if j := p.findDoubtful(e); j >= 0 {
			p.sent = append(p.sent, output{*e, p.doubtful[j].serial})
			p.doubtful = slices.Delete(p.doubtful, j, j+1)
			continue
		}
		p.serial++
		p.sent = append(p.sent, output{*e, p.serial})
		packet := p.site.Carry(e)
		packet.Serial = p.serial
		p.wave.Sending(packet)
	}
	k.Out = k.Out[:0]
}

func (p *process) findDoubtful(e *kernel.Envelope) int {
	for j := range p.doubtful {
		if p.doubtful[j].Same(&e.Message) {
			return j
		}
	}
	return -1
}

// cancelBefore sends the anti-messages of the doubtful messages that were caused before m.
func (p *process) cancelBefore(m kernel.Moment) {
	n := 0
	for ; n < len(p.doubtful) && p.doubtful[n].Sent.Before(m); n++ {
		anti := p.site.Carry(&p.doubtful[n].Envelope)
		anti.Kind, anti.Serial = protocol.AntiMessage, p.doubtful[n].serial
		p.wave.Sending(anti)
	}
	p.doubtful = slices.Delete(p.doubtful, 0, n)
}

// joinWave takes part in computing the GVT, and reports whether the root has a new one.
func (p *process) joinWave(limit kernel.Moment, blocked bool) bool {
	// Each probe brings the last wave's result, so the root sends the next at once. The leaves of
	// the tree set the pace: one that is busy and has hardly moved has no news yet.
	p.wave.Launch(limit)
	if first, last := p.site.Children(); !p.wave.Due() || first == last && !blocked && p.sinceWave < p.window/4 {
		return false
	}
	p.site.Meter.Begin(protocol.GVT)
	p.wave.Answer(protocol.Tally{Least: p.site.Next(&p.inbox)})
	p.sinceWave = 0
	return p.site.ID() == 0
}

func (p *process) collectFossils() {
	if !p.gvt.Before(p.wave.Known.Least) {
		return
	}
	p.site.Meter.Begin(protocol.Checkpoint)
	p.gvt = p.wave.Known.Least
	p.site.Kernel.Commit(p.gvt)
	p.inbox.Commit(p.gvt)
	n := 0
	for n < len(p.sent) && p.sent[n].Sent.Before(p.gvt) {
		n++
	}
	p.sent = slices.Delete(p.sent, 0, n)
	p.committed(p.gvt)
}

func (p *process) Committed() kernel.Moment { return p.gvt }

func (p *process) Reached() kernel.Moment {
	return kernel.Earlier(p.straggler, p.site.Next(&p.inbox))
}

func (p *process) Waiting() protocol.Activity { return protocol.Blocking }
