package simbot

import (
	"encoding/binary"
	"time"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// Rough costs, from which a SimBot reckons its load with no clock.
const (
	firingCost = 100 * time.Nanosecond
	packetCost = 500 * time.Nanosecond
)

// Policy decides when to look at the load, and what to move.
type Policy interface {
	// Period is the load of one SimBot after which all are surveyed.
	Period() time.Duration
	// Plan is called in SimBot 0 only.
	Plan(s *protocol.Site, survey Survey) Moves
}

// Survey is the load since the last one.
type Survey struct {
	// Work is by cluster, and Talk, the cost of its packets, by SimBot.
	Work, Talk []time.Duration
}

// Move sends one cluster from a SimBot to another.
type Move struct {
	Cluster, From, To int32
}

// Moves are made together, and name a cluster once at most.
type Moves []Move

func (moves Moves) pack() []byte {
	var data []byte
	for _, m := range moves {
		data = appendNumbers(data, int64(m.Cluster), int64(m.From), int64(m.To))
	}
	return data
}

func readMoves(data []byte) (moves Moves) {
	for n := readNumbers(data); len(n) >= 3; n = n[3:] {
		moves = append(moves, Move{int32(n[0]), int32(n[1]), int32(n[2])})
	}
	return moves
}

func appendNumbers(data []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		data = binary.AppendVarint(data, n)
	}
	return data
}

func readNumbers(data []byte) (numbers []int64) {
	for n, size := binary.Varint(data); size > 0; n, size = binary.Varint(data) {
		numbers, data = append(numbers, n), data[size:]
	}
	return numbers
}

// gauge measures a SimBot's own load.
type gauge struct {
	// fired holds the firings of each own transition at the last survey, and executed their sum.
	fired          []int64
	executed, sent int64
	alarmed        bool
}

func (g *gauge) restart(k *kernel.Kernel) {
	_, transitions := k.Own()
	g.fired, g.executed, g.sent = g.fired[:0], k.Executed, 0
	for _, id := range transitions {
		g.fired = append(g.fired, k.Fired(id))
	}
}

// due reports, once between two surveys, that it is time for the next.
func (g *gauge) due(s *protocol.Site, policy Policy) bool {
	load := time.Duration(s.Kernel.Executed-g.executed)*(firingCost+s.Grain) + time.Duration(g.sent)*packetCost
	if g.alarmed || load < policy.Period() {
		return false
	}
	g.alarmed = true
	return true
}

// read answers a survey: the firings of each cluster that had any, and the packets sent.
func (g *gauge) read(k *kernel.Kernel) protocol.Packet {
	load := protocol.Packet{Kind: protocol.Load, Message: kernel.Message{Count: g.sent}}
	_, transitions := k.Own()
	for i, id := range transitions {
		if n := k.Fired(id) - g.fired[i]; n > 0 {
			load.Data = appendNumbers(load.Data, int64(k.Net.Transitions[id].Cluster), n)
		}
	}
	g.restart(k)
	g.alarmed = false
	return load
}

// monitor is the paper's monitoring and load balancing actor. It lives in SimBot 0.
type monitor struct {
	bot *bot
	// busy is set from a survey until its moves are made, and alarmed if the next is due by then.
	busy, alarmed bool
	awaited       int
	survey        Survey
	moves         Moves
	at            kernel.Moment
}

func (m *monitor) receive(p *protocol.Packet) {
	s := m.bot.site
	switch p.Kind {
	case protocol.Alarm:
		if m.alarmed = true; !m.busy {
			m.rest()
		}
	case protocol.Load:
		m.survey.Talk[p.From] = time.Duration(p.Count) * packetCost
		for n := readNumbers(p.Data); len(n) >= 2; n = n[2:] {
			m.survey.Work[n[0]] += time.Duration(n[1]) * (firingCost + s.Grain)
		}
		if m.awaited--; m.awaited == 0 {
			m.plan()
		}
	case protocol.Ready:
		m.at = kernel.Later(m.at, p.At)
		if m.awaited--; m.awaited == 0 {
			m.bot.tellAll(protocol.Packet{Kind: protocol.Agree, Message: kernel.Message{At: m.at}, Data: m.moves.pack()})
		}
	}
}

// rest ends a round of balancing, and begins the next if a SimBot has asked for it.
func (m *monitor) rest() {
	if m.busy, m.alarmed = m.alarmed, false; !m.busy {
		return
	}
	s := m.bot.site
	m.awaited = len(s.Workers)
	m.survey = Survey{make([]time.Duration, len(s.Kernel.Net.Clusters)), make([]time.Duration, len(s.Workers))}
	m.bot.tellAll(protocol.Packet{Kind: protocol.Survey})
}

func (m *monitor) plan() {
	if m.moves = m.bot.policy.Plan(m.bot.site, m.survey); len(m.moves) == 0 {
		m.rest()
		return
	}
	m.awaited, m.at = len(m.bot.site.Workers), kernel.Moment{}
	m.bot.tellAll(protocol.Packet{Kind: protocol.Propose})
}
