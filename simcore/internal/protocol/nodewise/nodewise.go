// Package nodewise is what the protocols tfp and kh share: a conservative logical process whose
// loose nodes decide their firings by messages of their own, so that a conflict set may span
// several processes. Tokens, room and whole clusters go as under Chandy and Misra's null messages.
//
// The nodes of one process share its clock. A round opens once no token can land at it and no
// message between nodes can call for an earlier one; it stays open until the nodes have settled it.
package nodewise

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

const (
	// stride is how many rounds run between two looks at the channels.
	stride = 256
	// mostAhead bounds the messages sent beyond the global virtual time.
	mostAhead = 1 << 14
	// patience is how many rounds a process that never blocks keeps a wave waiting.
	patience = 1 << 12
	// crawl is the round up to which null messages may follow each other within one time.
	crawl = 2
)

// Nodes are the loose nodes of one logical process, under one protocol.
type Nodes interface {
	// Receive takes a message from a node elsewhere.
	Receive(*protocol.Packet)
	// Outlook is called between rounds. It returns the next round that the messages so far call
	// for, and the earliest that one still to come might.
	Outlook() (next, bound kernel.Moment)
	// Open begins the round that the kernel has just landed.
	Open(kernel.Stirred)
	// Settle goes on with the open round as far as it can. It returns 0 if the round is over, or
	// else the step of the protocol, from 1, at which it waits.
	Settle() (step int32)
	// Promise sends the nodes' null messages. No round that is yet to open, before landing, will
	// change a place or free a server here.
	Promise(landing kernel.Moment)
}

// Process is one logical process.
type Process struct {
	*protocol.Site
	nodes Nodes
	// whole is set if there are no loose nodes here, and cut if some have neighbours elsewhere.
	whole, cut bool

	inbox   protocol.Inbox
	clocks  protocol.Clocks
	wave    *protocol.Wave
	outlets []outlet
	outlet  map[int32]*outlet

	// step is that at which the open round waits, or 0 between rounds.
	step int32
	// taken lists the places that lost tokens in the last round.
	taken []int32
	// floor is a moment, with its step, before which every process has done everything.
	floor, limit kernel.Moment
	// stirred is set if something other than a null message has happened since the last promises.
	stirred bool
	// ahead counts the messages sent since the process was at mark.
	ahead, unanswered int
	mark              kernel.Moment
}

// outlet is a channel out, with its last promise and the packet that can carry the next, if any.
type outlet struct {
	*kernel.Channel
	promised kernel.Moment
	carrier  int
}

// New returns a process whose loose nodes are made by begin.
func New(s *protocol.Site, begin func(*Process) Nodes) *Process {
	start := kernel.StartOf(0)
	p := &Process{
		Site: s, clocks: protocol.NewClocks(s.In, start), wave: protocol.NewWave(s, start),
		outlets: make([]outlet, len(s.Out)), outlet: map[int32]*outlet{}, floor: start, mark: start, stirred: true,
	}
	for i, c := range s.Out {
		p.outlets[i] = outlet{c, start, -1}
		p.outlet[c.To] = &p.outlets[i]
	}
	k := s.Kernel
	places, transitions := k.Loose()
	// The first round tells of the initial marking.
	p.taken, p.whole = places, len(places)+len(transitions) == 0
	for _, place := range places {
		p.cut = p.cut || len(p.Consumers(place)) > 0
	}
	for _, id := range transitions {
		for _, claim := range k.Claims(id) {
			p.cut = p.cut || k.PlaceOwner(claim.Place) != s.ID()
		}
	}
	p.nodes = begin(p)
	return p
}

// Receive implements protocol.Process.
func (p *Process) Receive(packet *protocol.Packet) {
	switch kind := packet.Kind; {
	case kind == protocol.Probe || kind == protocol.Echo:
		p.wave.Receive(packet)
	case kind == protocol.NullMessage && packet.Position == protocol.OfChannel:
		p.clocks.Advance(packet.From, packet.Promise)
	case kind == protocol.NullMessage:
		p.nodes.Receive(packet)
	case kind.Lands():
		p.wave.Received(packet)
		p.inbox.Put(packet)
		p.clocks.Advance(packet.From, packet.Promise)
	default:
		p.wave.Received(packet)
		p.nodes.Receive(packet)
		p.stirred = true
	}
}

// Step implements protocol.Process.
func (p *Process) Step(limit kernel.Moment) bool {
	// Promises that the old limit held back are due now, and must not pass for crawling.
	p.stirred, p.limit = p.stirred || limit != p.limit, limit
	p.recover()
	ran := p.run()
	p.unanswered += ran
	p.stirred = p.stirred || ran > 0
	p.promise()
	if ran > 0 && p.unanswered <= patience {
		return true
	}
	p.wave.Launch(limit)
	if !p.wave.Due() {
		return ran > 0
	}
	p.wave.Answer(p.tally())
	p.unanswered = 0
	return ran > 0 || p.ID() == 0
}

// run settles the open round, goes on to later ones, and returns a measure of its progress.
func (p *Process) run() (ran int) {
	k, budget := p.Kernel, p.Budget(stride)
	if p.step != 0 {
		before := p.step
		if p.settle(); p.step != before {
			ran++
		}
	}
	if p.ahead >= mostAhead {
		if p.wave.Known.Least.Before(p.mark) {
			return ran
		}
		p.ahead, p.mark = 0, k.Now()
	}
	safe := kernel.Earlier(p.limit, p.clocks.Safe())
	if p.whole {
		return p.Run(&p.inbox, safe, budget)
	}
	for p.step == 0 && ran < budget && k.Fault() == nil {
		next, bound := p.outlook()
		if !next.Before(safe) || bound.Before(next) {
			break
		}
		before := k.Executed
		p.Meter.Begin(protocol.Event)
		k.Stirred.Places, p.taken = append(k.Stirred.Places, p.taken...), p.taken[:0]
		k.Execute(next, p.inbox.Take(next))
		p.nodes.Open(k.Stirred)
		k.Stirred = kernel.Stirred{Places: k.Stirred.Places[:0], Transitions: k.Stirred.Transitions[:0]}
		p.settle()
		ran += max(1, int(k.Executed-before))
	}
	return ran
}

func (p *Process) settle() {
	p.Meter.Begin(protocol.Event)
	if p.step = p.nodes.Settle(); p.step == 0 {
		p.Kernel.EndRound()
	}
}

// own returns the next round that the kernel or the tokens received call for.
func (p *Process) own() kernel.Moment {
	if len(p.taken) > 0 {
		return p.Kernel.Now().After(0)
	}
	return p.Next(&p.inbox)
}

// outlook is that of Nodes, with the process's own rounds.
func (p *Process) outlook() (next, bound kernel.Moment) {
	if !p.cut {
		return p.own(), kernel.End
	}
	next, bound = p.nodes.Outlook()
	return kernel.Earlier(next, p.own()), bound
}

// Committed implements protocol.Process.
func (p *Process) Committed() kernel.Moment {
	if p.step != 0 {
		return p.Kernel.Now()
	}
	next, bound := p.outlook()
	return kernel.Earlier(kernel.Earlier(next, bound), p.clocks.Safe())
}

// Waiting implements protocol.Process.
func (p *Process) Waiting() protocol.Activity { return protocol.Blocking }

// promise passes the kernel's messages on, and sends the null messages that are worth it.
func (p *Process) promise() {
	k := p.Kernel
	for i := range k.Out {
		p.wave.Sending(p.Carry(&k.Out[i]))
		p.outlet[k.Out[i].To].carrier = len(p.Outbox) - 1
	}
	p.ahead, k.Out = p.ahead+len(k.Out), k.Out[:0]
	inputs := kernel.Earlier(p.inbox.Next(), p.clocks.Safe())
	if !p.whole {
		inputs = p.Committed()
	}
	for i := range p.outlets {
		o := &p.outlets[i]
		if o.carrier >= 0 {
			o.promised = kernel.Later(o.promised, k.Promise(o.Channel, inputs))
			p.Outbox[o.carrier].Promise, o.carrier = o.promised, -1
		} else if promise := k.Promise(o.Channel, inputs); p.Improves(&o.promised, promise) {
			p.Send(protocol.NullMessage, o.To).Promise = promise
		}
	}
	if p.cut {
		p.nodes.Promise(p.landing())
	}
	p.stirred = false
}

// landing returns the earliest round, yet to open, in which a place may change or a server be freed.
// What a message between nodes brings about takes a round to do so.
func (p *Process) landing() kernel.Moment {
	if p.step != 0 {
		return p.Kernel.Now().After(0)
	}
	next, bound := p.nodes.Outlook()
	return kernel.Earlier(kernel.Earlier(p.own(), p.clocks.Safe()), kernel.Earlier(next, bound).After(0))
}

// tally is the process's answer to a wave.
func (p *Process) tally() protocol.Tally {
	least := p.Kernel.Now()
	if least.Step = p.step; p.step == 0 {
		least, _ = p.outlook()
	}
	own := protocol.Tally{Least: least, Safe: least.After(0)}
	if !p.cut {
		// Only tokens can then set anything off elsewhere, and those have their lookahead.
		own.Safe = kernel.End
		for _, c := range p.Out {
			own.Safe = kernel.Earlier(own.Safe, p.Kernel.Promise(c, least))
		}
	}
	return own
}

// recover takes up what the last wave found, which ends a wait on a cycle with no lookahead.
func (p *Process) recover() {
	known := p.wave.Known
	safe := kernel.Later(known.Safe, roundFrom(known.Least, 0))
	if known.Least == p.floor && !p.clocks.Safe().Before(safe) {
		return
	}
	blocked := func() bool {
		next, bound := p.outlook()
		return p.step == 0 && (!next.Before(p.clocks.Safe()) || bound.Before(next))
	}
	was := blocked()
	p.clocks.AdvanceAll(safe)
	if p.floor, p.stirred = known.Least, true; was && !blocked() {
		p.Recoveries++
	}
}
