package worker

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"tokenwarp/internal/version"
	"tokenwarp/simcore/internal/hub"
)

const (
	// crowding is how many workers a core takes when the whole machine is offered. As on one machine,
	// a run may have more workers than there are cores.
	crowding = 16
	// rejoinPause is the time between attempts to reach a lost hub.
	rejoinPause = time.Second
)

// Offer says which cores to offer, and to whom. Its fields are those of simcore.Offer.
type Offer struct {
	Hub, Token string
	Cores      int
	Name       string
	Log        func(line string)
}

// machine lends processes to a hub. Every job runs in a child, so no job can take it down.
type machine struct {
	about hub.Machine
	busy  atomic.Int64

	logging sync.Mutex
	log     func(line string)
}

// OfferCores serves a hub until the context ends. It fails if it cannot join at first, or if its
// secret is later refused; otherwise it keeps trying to rejoin a hub that it has lost.
func OfferCores(ctx context.Context, offer Offer) error {
	if _, err := workerCommand(); err != nil {
		return err
	}
	cores := cmp.Or(offer.Cores, runtime.GOMAXPROCS(0))
	m := &machine{log: offer.Log, about: hub.Machine{
		Name: cmp.Or(offer.Name, hostName()), Version: version.String(), Wire: Wire,
		Cores: cores, Seats: cmp.Or(offer.Cores, cores*crowding),
	}}
	for first := true; ; first = false {
		conn, err := hub.Connect(ctx, hub.Access{URL: offer.Hub, Token: offer.Token})
		if err == nil {
			if err := m.serve(ctx, conn); ctx.Err() == nil {
				m.logf("%v; trying to join again", err)
			}
		} else if ctx.Err() == nil && (first || errors.Is(err, hub.ErrRefused)) {
			return err
		}
		if !pause(ctx, rejoinPause) {
			return nil
		}
	}
}

// pause sleeps, and reports whether the context is still alive.
func pause(ctx context.Context, span time.Duration) bool {
	select {
	case <-time.After(span):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

func (m *machine) logf(format string, values ...any) {
	m.logging.Lock()
	defer m.logging.Unlock()
	if m.log != nil {
		m.log(fmt.Sprintf(format, values...))
	}
}

func (m *machine) describe() hub.Machine {
	about := m.about
	about.Busy = int(m.busy.Load())
	return about
}

// serve lasts as long as one connection, and returns once every child has gone.
func (m *machine) serve(ctx context.Context, conn *hub.Conn) error {
	ctx, cancel := conn.Bound(ctx)
	defer cancel()
	var children sync.WaitGroup
	var lending sync.Mutex
	leave, err := conn.Join(m.describe, func(loan hub.Loan) hub.Grant {
		lending.Lock()
		defer lending.Unlock()
		grant := m.lend(ctx, conn, loan, &children)
		if grant.Refusal != "" {
			m.logf("refused a run: this machine %s", grant.Refusal)
		}
		return grant
	})
	if err == nil {
		m.logf("joined %s as %s, offering %s", conn.Access.URL, m.about.Name, count(m.about.Cores, "core"))
		m.takeTasks(ctx, conn)
		err = context.Cause(ctx)
	}
	cancel()
	defer time.AfterFunc(2*exitPatience, conn.Close).Stop() // A cut link must not hold up the rest.
	lending.Lock()
	children.Wait()
	lending.Unlock()
	leave()
	conn.Close()
	return err
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (m *machine) lend(ctx context.Context, conn *hub.Conn, loan hub.Loan, children *sync.WaitGroup) hub.Grant {
	switch {
	case loan.Wire != Wire:
		return hub.Grant{Refusal: otherWire(Wire, loan.Wire)}
	case ctx.Err() != nil:
		return hub.Grant{Refusal: "is leaving the hub"}
	case int(m.busy.Load()) >= m.about.Seats:
		return hub.Grant{Refusal: "has no free core"}
	}
	stream, err := conn.Open(loan.Stream, machineEnd, coordinatorEnd, linkPatience)
	if err != nil {
		return hub.Grant{Refusal: "cannot open a line to the run: " + err.Error()}
	}
	child, err := startProcess(nil)
	if err != nil {
		_ = stream.Close()
		return hub.Grant{Refusal: "cannot start a worker: " + err.Error()}
	}
	m.busy.Add(1)
	m.logf("lent a worker (pid %d) to a run", child.member().PID)
	children.Go(func() {
		defer m.busy.Add(-1)
		m.relay(ctx, child, stream, conn.Access)
	})
	return hub.Grant{PID: child.member().PID}
}

// relay joins a child's control line to the coordinator's, until the coordinator has gone.
func (m *machine) relay(ctx context.Context, child *process, stream *hub.Stream, access hub.Access) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = stream.Close() })
	outbox, packets := newQueue[packet](), make(chan packet, 16)
	go outbox.pump(ctx.Done(), packets, func() {})
	go func() {
		if greet(stream) == nil {
			writePackets(ctx.Done(), stream, packets)
		}
	}()
	l := supervise(child, func(p packet) {
		if p.kind == kindFault {
			m.logf("a worker (pid %d) %s", child.member().PID, p.body)
		}
		outbox.push(p)
	})
	defer l.close()
	for r := bufio.NewReader(stream); ; {
		p, err := readPacket(r)
		if err == nil && p.kind == kindSeat {
			p.body, err = localSeat(p.body, access)
		}
		if err != nil {
			return
		}
		l.outbox.push(p)
	}
}

// localSeat rebuilds a seat that came through the hub, so that it cannot name a file or a server.
func localSeat(encoded []byte, access hub.Access) ([]byte, error) {
	var s seat
	if err := json.Unmarshal(encoded, &s); err != nil {
		return nil, err
	}
	return json.Marshal(seat{Index: s.Index, Workers: s.Workers, Peers: s.Peers, Run: s.Run, Hub: &access})
}
