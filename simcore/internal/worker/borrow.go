package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"time"

	"tokenwarp/simcore/internal/hub"
	"tokenwarp/simcore/internal/transport"
)

const (
	// linkPatience is the silence that ends the line between a coordinator and a machine.
	linkPatience = 8 * time.Second
	// peerPatience is the same between two workers. It is longer, so that the coordinator's own
	// finding, which names the right machine, comes first.
	peerPatience = 20 * time.Second
	// seatPatience is how long a run waits for the last one's workers to leave their seats.
	seatPatience = 2 * time.Second

	coordinatorEnd, machineEnd = "coordinator", "machine"
)

// borrow makes a team of workers on the hub's machines.
func borrow(ctx context.Context, spec Spec) (Team, error) {
	conn, err := hub.Connect(ctx, hub.Access{URL: spec.Hub, Token: spec.Token})
	if err != nil {
		return nil, err
	}
	hosts, err := findSeats(ctx, conn, spec.Workers)
	t := newTeam(hubFabric{conn})
	loans, failures := make([]*borrowed, len(hosts)), make([]error, len(hosts))
	var asked sync.WaitGroup
	for i, host := range hosts {
		asked.Go(func() { loans[i], failures[i] = borrowOne(ctx, conn, host) })
	}
	asked.Wait()
	for i, loan := range loans {
		if loan != nil {
			t.add(loan)
		} else if err == nil {
			err = failures[i]
		}
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// usableMachines returns those that speak our wire format. If there are none, it says why.
func usableMachines(ctx context.Context, conn *hub.Conn) (usable []hub.Machine, others string, err error) {
	machines, err := conn.Machines(ctx)
	if err != nil {
		return nil, "", err
	}
	for _, m := range machines {
		if m.Wire == Wire {
			usable = append(usable, m)
		} else {
			others += fmt.Sprintf("; machine %s (Tokenwarp %s) %s", m.Name, m.Version, otherWire(m.Wire, Wire))
		}
	}
	switch {
	case len(machines) == 0:
		err = fmt.Errorf("no machine has joined the hub: on each, run tokenwarp worker --hub %s", conn.Access.URL)
	case len(usable) == 0:
		err = errors.New("no machine on the hub can serve this program: " + strings.TrimPrefix(others, "; "))
	}
	return usable, others, err
}

func otherWire(machine, run int) string {
	return fmt.Sprintf("speaks wire format %d, but the run speaks wire format %d", machine, run)
}

// findSeats returns the machine for each worker.
func findSeats(ctx context.Context, conn *hub.Conn, workers int) ([]hub.Machine, error) {
	for start := time.Now(); ; time.Sleep(tick / 5) {
		machines, others, err := usableMachines(ctx, conn)
		if err != nil {
			return nil, err
		}
		wanted := workers
		if wanted == 0 {
			for _, m := range machines {
				wanted += max(m.Cores-m.Busy, 0)
			}
			wanted = max(wanted, 1)
		}
		hosts := place(machines, wanted)
		if len(hosts) == wanted {
			return hosts, nil
		}
		if time.Since(start) > seatPatience {
			return nil, fmt.Errorf("the hub's machines have room for only %d of the run's %d workers%s", len(hosts), wanted, others)
		}
	}
}

// place seats up to so many workers, each on the machine that is then least loaded for its cores.
// Workers with neighbouring numbers get the same machine.
func place(machines []hub.Machine, workers int) (hosts []hub.Machine) {
	added := make([]int, len(machines))
	load := func(i int) float64 { return float64(machines[i].Busy+added[i]) / float64(machines[i].Cores) }
	for range workers {
		best := -1
		for i, m := range machines {
			if m.Busy+added[i] < m.Seats && (best < 0 || load(i) < load(best)) {
				best = i
			}
		}
		if best < 0 {
			break
		}
		added[best]++
	}
	for i, m := range machines {
		for range added[i] {
			hosts = append(hosts, m)
		}
	}
	return hosts
}

// borrowed is a worker on another machine, which watches over the process and passes on its faults.
type borrowed struct {
	*hub.Stream
	identity Member
}

func borrowOne(ctx context.Context, conn *hub.Conn, host hub.Machine) (*borrowed, error) {
	id := rand.Text()
	pid, err := conn.Borrow(ctx, host, hub.Loan{Wire: Wire, Stream: id})
	if err != nil {
		return nil, err
	}
	stream, err := conn.Open(id, coordinatorEnd, machineEnd, linkPatience)
	if err != nil {
		return nil, err
	}
	return &borrowed{stream, Member{host.Name, pid}}, nil
}

func (b *borrowed) member() Member          { return b.identity }
func (*borrowed) fate(err error) string     { return "is out of reach: " + err.Error() }
func (*borrowed) hung(time.Duration) string { return "" }
func (b *borrowed) end()                    { _ = b.Close() }

type hubFabric struct {
	conn *hub.Conn
}

func (hubFabric) name() string { return "nats" }
func (hubFabric) release()     {}
func (f hubFabric) close()     { f.conn.Close() }

func (hubFabric) weave(seats []seat) error {
	run := rand.Text()
	for i := range seats {
		seats[i].Run = run
	}
	return nil
}

// joinThroughHub gives a borrowed worker a connection of its own, which ends with its process.
func joinThroughHub(ctx context.Context, s seat) (transport.Mesh, error) {
	conn, err := hub.Connect(ctx, *s.Hub)
	if err != nil {
		return nil, err
	}
	streams := map[int]io.ReadWriteCloser{}
	for _, peer := range s.Peers {
		if streams[peer], err = conn.Open(s.Run, strconv.Itoa(s.Index), strconv.Itoa(peer), peerPatience); err != nil {
			return nil, err
		}
	}
	return transport.OverStreams(streams), nil
}
