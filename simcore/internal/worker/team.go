package worker

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// fabric is what joins the workers of a team to each other.
type fabric interface {
	name() string
	// weave tells each seat how to reach its peers.
	weave(seats []seat) error
	// release frees what was needed only until every worker had joined. It may be called again.
	release()
	// close frees the rest.
	close()
}

type team struct {
	fabric  fabric
	lines   []*line
	pending *queue[Event]
	events  chan Event
	done    chan struct{}
	closing sync.Once
	// tasks makes the workers serve tasks and not a run.
	tasks bool

	// employed is the number of workers that have a job, or 0 before Assign.
	employed atomic.Int64
	joined   atomic.Int64
}

// Start starts a team of worker processes, or borrows one from spec.Hub. The context bounds only
// the start: the team lasts until it is closed, so that an interrupted run can still gather results.
func Start(ctx context.Context, spec Spec) (Team, error) {
	if spec.Workers < 0 || spec.Workers == 0 && spec.Hub == "" {
		return nil, fmt.Errorf("a team needs at least one worker, not %d", spec.Workers)
	}
	if spec.Hub != "" {
		return borrow(ctx, spec)
	}
	t, err := startLocal(ctx, spec)
	if err != nil {
		return nil, err
	}
	return t, nil
}

func newTeam(f fabric) *team {
	t := &team{fabric: f, pending: newQueue[Event](), events: make(chan Event, 64), done: make(chan struct{})}
	go t.pending.pump(t.done, t.events, func() {})
	return t
}

func (t *team) add(e endpoint) {
	index := len(t.lines)
	t.lines = append(t.lines, supervise(e, func(p packet) {
		switch p.kind {
		case kindMessage:
			t.pending.push(Event{Worker: index, Message: p.body})
		case kindFault:
			_, remote := e.(*borrowed)
			fault := &Fault{Worker: index, Member: e.member(), Cause: string(p.body), remote: remote}
			t.pending.push(Event{Worker: index, Err: fault})
		case kindJoined:
			if t.joined.Add(1) == t.employed.Load() {
				t.fabric.release()
			}
		}
	}))
}

func (t *team) Assign(jobs [][]byte, peers [][]int) error {
	if len(jobs) == 0 || len(jobs) > len(t.lines) {
		return fmt.Errorf("%d jobs for a team of %d workers", len(jobs), len(t.lines))
	}
	seats, err := arrange(len(jobs), peers)
	if err != nil {
		return err
	}
	if !t.employed.CompareAndSwap(0, int64(len(jobs))) {
		return errors.New("the team already has its jobs")
	}
	for i := range seats {
		seats[i].Tasks = t.tasks
	}
	if err := t.fabric.weave(seats); err != nil {
		return err
	}
	for i, job := range jobs {
		encoded, err := json.Marshal(seats[i])
		if err != nil {
			return err
		}
		t.lines[i].outbox.push(packet{kindSeat, encoded})
		t.lines[i].outbox.push(packet{kindJob, job})
	}
	for _, spare := range t.lines[len(jobs):] {
		spare.mute()
		go spare.close()
	}
	return nil
}

// arrange makes the seats of a team, each with its peers sorted, and checks the relation.
func arrange(workers int, peers [][]int) ([]seat, error) {
	if len(peers) > workers {
		return nil, fmt.Errorf("%d lists of peers for %d jobs", len(peers), workers)
	}
	seats := make([]seat, workers)
	for i := range seats {
		seats[i] = seat{Index: i, Workers: workers}
		if i < len(peers) {
			seats[i].Peers = slices.Compact(slices.Sorted(slices.Values(peers[i])))
		}
	}
	for i := range seats {
		for _, peer := range seats[i].Peers {
			if peer < 0 || peer >= workers || peer == i {
				return nil, fmt.Errorf("worker %d cannot have worker %d as a peer", i, peer)
			}
			if _, mutual := slices.BinarySearch(seats[peer].Peers, i); !mutual {
				return nil, fmt.Errorf("worker %d has worker %d as a peer, but not the reverse", i, peer)
			}
		}
	}
	return seats, nil
}

func (t *team) Send(worker int, message []byte) {
	t.lines[worker].outbox.push(packet{kindMessage, bytes.Clone(message)})
}

func (t *team) Events() <-chan Event { return t.events }

func (t *team) Transport() string { return t.fabric.name() }

func (t *team) Members() []Member {
	lines := t.lines
	if n := t.employed.Load(); n > 0 {
		lines = lines[:n]
	}
	members := make([]Member, len(lines))
	for i, l := range lines {
		members[i] = l.member()
	}
	return members
}

func (t *team) Close() {
	t.closing.Do(func() {
		close(t.done)
		var ended sync.WaitGroup
		for _, l := range t.lines {
			ended.Go(l.close)
		}
		ended.Wait()
		t.fabric.close()
	})
}
