// Package simbot is Bañares and Colom's simulator: identical actors, each with one mailbox, that
// exchange time-stamped updating factors and synchronise conservatively, while a monitor moves
// clusters between them to balance their load.
//
// A move takes four exchanges. The monitor proposes it, and each SimBot says how far it has run.
// The monitor names the latest of those moments, and all run up to it. Each then flushes its
// channels, so that no factor is in transit. Last, each hands over the clusters that leave it, with
// the factors that wait for them, and only then makes promises again.
package simbot

import (
	"slices"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/cmb"
)

type phase uint8

const (
	running  phase = iota
	proposed       // it has yet to say how far it has run
	ready          // it waits, at the moment it gave, for the agreed one
	agreed         // it runs up to that
	flushed        // it waits for every other's Flush
	handed         // it waits for every other's Handover
)

type bot struct {
	site    *protocol.Site
	mailbox protocol.Inbox
	engine  *cmb.Process
	// monitor is set in SimBot 0, and policy wherever load is balanced.
	monitor *monitor
	policy  Policy
	gauge

	phase phase
	// until is the moment not to pass while a move is under way.
	until   kernel.Moment
	moves   Moves
	flushes int
	// handovers holds those received, by sender, and early what such senders have sent since.
	handovers map[int32][]byte
	early     []protocol.Packet
}

// New returns a SimBot. With a nil policy, clusters stay where they are.
func New(s *protocol.Site, policy Policy) protocol.Process {
	b := &bot{site: s, until: kernel.End, handovers: map[int32][]byte{}}
	b.engine = cmb.Resume(s, &b.mailbox, kernel.StartOf(0))
	if policy != nil && len(s.Workers) > 1 {
		b.policy = policy
		b.restart(s.Kernel)
		if s.ID() == 0 {
			b.monitor = &monitor{bot: b}
		}
	}
	return b
}

func (b *bot) Receive(p *protocol.Packet) {
	if _, resumed := b.handovers[p.From]; resumed {
		held := *p
		held.Data = slices.Clone(p.Data)
		b.early = append(b.early, held)
		return
	}
	switch p.Kind {
	case protocol.Alarm, protocol.Load, protocol.Ready:
		b.monitor.receive(p)
	case protocol.Survey:
		b.tell(0, b.read(b.site.Kernel))
	case protocol.Propose:
		b.phase = proposed
	case protocol.Agree:
		b.phase, b.until, b.moves = agreed, p.At, readMoves(p.Data)
	case protocol.Flush:
		b.flushes++
	case protocol.Handover:
		b.handovers[p.From] = slices.Clone(p.Data)
	default:
		if b.phase != handed {
			b.engine.Receive(p)
		}
	}
}

// tell sends a packet about balancing, which may be for this SimBot itself.
func (b *bot) tell(to int32, p protocol.Packet) {
	if to == b.site.ID() {
		p.From = to
		b.Receive(&p)
		return
	}
	sent := b.site.Send(p.Kind, to)
	sent.At, sent.Count, sent.Data = p.At, p.Count, p.Data
}

// tellAll tells the others first, so that nothing this SimBot does about it overtakes it.
func (b *bot) tellAll(p protocol.Packet) {
	for to := int32(len(b.site.Workers)) - 1; to >= 0; to-- {
		b.tell(to, p)
	}
}

func (b *bot) Step(limit kernel.Moment) bool {
	if b.phase == proposed {
		reached := kernel.Earlier(b.engine.Committed(), limit)
		b.phase, b.until = ready, kernel.StartOf(max(b.site.Kernel.Now().Time+1, reached.Time))
		b.tell(0, protocol.Packet{Kind: protocol.Ready, Message: kernel.Message{At: b.until}})
	}
	more := b.phase != handed && b.simulate(kernel.Earlier(limit, b.until))
	if b.policy != nil && b.phase == running && b.due(b.site, b.policy) {
		b.tell(0, protocol.Packet{Kind: protocol.Alarm})
	}
	return b.move(limit) || more || b.phase == proposed
}

func (b *bot) simulate(limit kernel.Moment) bool {
	before := len(b.site.Outbox)
	more := b.engine.Step(limit)
	for i := before; i < len(b.site.Outbox); i++ {
		if p := &b.site.Outbox[i]; p.Kind.Lands() {
			p.Kind = protocol.Factor
		}
	}
	b.sent += int64(len(b.site.Outbox) - before)
	return more
}

// move takes a move as far as it can go, and reports whether it is complete.
func (b *bot) move(limit kernel.Moment) bool {
	k, others := b.site.Kernel, len(b.site.Workers)-1
	// Totals due at the agreed moment are taken first, so that every node is counted once.
	if b.phase == agreed && b.until.Before(limit) && !b.engine.Committed().Before(b.until) && k.Fault() == nil {
		b.site.Meter.Begin(protocol.Checkpoint)
		b.post(k.Detach())
		b.phase = flushed
		b.tellAll(protocol.Packet{Kind: protocol.Flush, Message: kernel.Message{At: b.until}})
	}
	if b.phase == flushed && b.flushes > others {
		b.handOver()
		b.phase, b.flushes = handed, 0
	}
	if b.phase != handed || len(b.handovers) < others {
		return false
	}
	b.takeOver()
	return true
}

func (b *bot) post(messages []kernel.Message) {
	for i := range messages {
		b.mailbox.Put(&protocol.Packet{Message: messages[i]})
	}
}

func (b *bot) handOver() {
	s, k := b.site, b.site.Kernel
	s.Meter.Begin(protocol.Checkpoint)
	clusters, waiting := make([][]int32, len(s.Workers)), make([][]kernel.Message, len(s.Workers))
	destinations := map[int32]int32{}
	for _, m := range b.moves {
		if m.From == s.ID() {
			clusters[m.To], destinations[m.Cluster] = append(clusters[m.To], m.Cluster), m.To
		}
	}
	for at := b.mailbox.Next(); at != kernel.End; at = b.mailbox.Next() {
		for _, m := range b.mailbox.Take(at) {
			to, leaves := destinations[k.ClusterOf(&m)]
			if !leaves {
				to = s.ID()
			}
			waiting[to] = append(waiting[to], m)
		}
	}
	b.post(waiting[s.ID()])
	for to := range int32(len(s.Workers)) {
		handover := protocol.Packet{Kind: protocol.Handover, Message: kernel.Message{At: b.until, Count: int64(len(clusters[to]))}}
		if handover.Count > 0 {
			handover.Data = k.Export(clusters[to], waiting[to])
			s.Migrations += handover.Count
		}
		if to != s.ID() {
			b.tell(to, handover)
		}
	}
}

func (b *bot) takeOver() {
	s, k := b.site, b.site.Kernel
	s.Meter.Begin(protocol.Checkpoint)
	owners := make(map[int32]int32, len(b.moves))
	for _, m := range b.moves {
		owners[m.Cluster] = m.To
	}
	k.Reassign(owners)
	for from := range int32(len(s.Workers)) {
		if parcel := b.handovers[from]; len(parcel) > 0 {
			b.post(k.Import(parcel))
		}
	}
	s.Reconnect()
	b.engine = cmb.Resume(s, &b.mailbox, b.until)
	b.phase, b.until = running, kernel.End
	clear(b.handovers)
	b.restart(k)
	if b.monitor != nil {
		b.monitor.rest()
	}
	early := b.early
	b.early = nil
	for i := range early {
		b.Receive(&early[i])
	}
}

func (b *bot) Committed() kernel.Moment { return kernel.Earlier(b.engine.Committed(), b.until) }

func (b *bot) Waiting() protocol.Activity {
	if b.phase >= flushed {
		return protocol.Barrier
	}
	return protocol.Blocking
}
