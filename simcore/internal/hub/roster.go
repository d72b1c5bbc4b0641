package hub

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// These subjects, and the JSON on them, are the same in every wire format: they are how one
// version learns the name of another.
const (
	rollSubject     = "tokenwarp.roll"
	presenceSubject = "tokenwarp.presence"
	loanSubject     = "tokenwarp.loan."
)

const (
	presencePeriod = time.Second
	// rollPatience is how long a roll call waits for a machine that the others have heard lately.
	rollPatience = 2 * time.Second
)

// Machine is an answer to the roll call.
type Machine struct {
	ID, Name, Version string
	Wire              int
	// Cores is what it offers, Seats the most workers that it will run, and Busy how many it runs.
	Cores, Seats, Busy int
	// Fellows is how many other machines it knows of, which tells the caller when all have answered.
	Fellows int
}

// Loan asks a machine for one worker, whose control line is to be the stream with the given id.
type Loan struct {
	Wire   int
	Stream string
}

// Grant answers a Loan with the worker's process, or with a Refusal.
type Grant struct {
	PID     int
	Refusal string
}

type presence struct {
	ID      string
	Leaving bool
}

// fellows are the other machines that one has heard lately.
type fellows struct {
	mu   sync.Mutex
	seen map[string]time.Time
}

func (f *fellows) note(p presence) (newcomer bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, known := f.seen[p.ID]
	if f.seen[p.ID] = time.Now(); p.Leaving {
		delete(f.seen, p.ID)
	}
	return !known && !p.Leaving
}

func (f *fellows) count() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	maps.DeleteFunc(f.seen, func(_ string, seen time.Time) bool { return time.Since(seen) > 3*presencePeriod })
	return len(f.seen)
}

// Join puts this machine on the roster until the connection closes. Calling leave just before that
// spares the next roll calls a wait.
func (c *Conn) Join(describe func() Machine, lend func(Loan) Grant) (leave func(), err error) {
	id, others := rand.Text(), &fellows{seen: map[string]time.Time{}}
	announce := func(leaving bool) {
		data, _ := json.Marshal(presence{id, leaving})
		_ = c.nats.Publish(presenceSubject, data)
	}
	err = errors.Join(answer(c, loanSubject+id, lend), answer(c, rollSubject, func(struct{}) Machine {
		m := describe()
		m.ID, m.Fellows = id, others.count()
		return m
	}))
	if err != nil {
		return nil, err
	}
	// Only now may others hear of this machine, as their roll calls will wait for it.
	_, err = c.nats.Subscribe(presenceSubject, func(m *nats.Msg) {
		var p presence
		if json.Unmarshal(m.Data, &p) == nil && p.ID != id && others.note(p) {
			announce(false)
		}
	})
	announce(false)
	go func() {
		for ticks := time.Tick(presencePeriod); c.ctx.Err() == nil; announce(false) {
			<-ticks
		}
	}()
	return func() { announce(true) }, errors.Join(err, c.nats.FlushTimeout(connectPatience))
}

// Machines calls the roll, and returns the answers in order of name.
func (c *Conn) Machines(ctx context.Context) ([]Machine, error) {
	ctx, cancel := c.Bound(ctx)
	defer cancel()
	answers, err := c.nats.SubscribeSync(c.nats.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }()
	if err := c.nats.PublishRequest(rollSubject, answers.Subject, []byte("{}")); err != nil {
		return nil, err
	}
	var machines []Machine
	for expected, patience := 1, connectPatience; len(machines) < expected; patience = rollPatience {
		waiting, cancel := context.WithTimeout(ctx, patience)
		reply, err := answers.NextMsgWithContext(waiting)
		cancel()
		if err != nil {
			break
		}
		var m Machine
		if json.Unmarshal(reply.Data, &m) == nil {
			machines, expected = append(machines, m), max(expected, m.Fellows+1)
		}
	}
	slices.SortFunc(machines, func(a, b Machine) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return machines, context.Cause(ctx)
}

// Borrow asks a machine for a worker, and returns its process id.
func (c *Conn) Borrow(ctx context.Context, m Machine, loan Loan) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, connectPatience)
	defer cancel()
	question, err := json.Marshal(loan)
	if err != nil {
		return 0, err
	}
	var grant Grant
	reply, err := c.nats.RequestWithContext(ctx, loanSubject+m.ID, question)
	if err == nil {
		err = json.Unmarshal(reply.Data, &grant)
	}
	if err != nil {
		return 0, fmt.Errorf("machine %s did not answer: %w", m.Name, err)
	}
	if grant.Refusal != "" {
		return 0, fmt.Errorf("machine %s %s", m.Name, grant.Refusal)
	}
	return grant.PID, nil
}
