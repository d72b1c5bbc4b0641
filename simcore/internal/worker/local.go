package worker

import (
	"context"
	"fmt"
	"os"
	"sync/atomic"

	"tokenwarp/simcore/internal/transport"
)

func startLocal(ctx context.Context, spec Spec) (*team, error) {
	var f fabric = &socketFabric{}
	var inherited []*os.File
	if !spec.Sockets {
		if memory, err := transport.NewMemory(); err == nil {
			f, inherited = ringFabric{memory}, []*os.File{memory}
		}
	}
	t := newTeam(f)
	for i := range spec.Workers {
		if err := ctx.Err(); err != nil {
			t.Close()
			return nil, err
		}
		p, err := startProcess(inherited)
		if err != nil {
			t.Close()
			return nil, fmt.Errorf("cannot start worker %d: %w", i, err)
		}
		t.add(p)
	}
	return t, nil
}

// ringFabric is the shared memory that every worker inherits, empty until the peers are known.
type ringFabric struct {
	memory *os.File
}

func (ringFabric) name() string { return "shm" }

func (f ringFabric) weave(seats []seat) error {
	peers := make([][]int, len(seats))
	for i := range seats {
		peers[i] = seats[i].Peers
	}
	plans, size := transport.PlanRings(peers)
	for i := range seats {
		seats[i].Rings = &plans[i]
	}
	return f.memory.Truncate(size)
}

func (f ringFabric) release() { _ = f.memory.Close() }
func (f ringFabric) close()   { f.release() }

type socketFabric struct {
	rendezvous atomic.Pointer[transport.Rendezvous]
}

func (*socketFabric) name() string { return "socket" }

func (f *socketFabric) weave(seats []seat) error {
	rendezvous, err := transport.NewRendezvous()
	f.rendezvous.Store(rendezvous)
	for i := range seats {
		seats[i].Sockets = rendezvous
	}
	return err
}

func (f *socketFabric) close() { f.release() }

func (f *socketFabric) release() {
	if rendezvous := f.rendezvous.Load(); rendezvous != nil {
		rendezvous.Remove()
	}
}
