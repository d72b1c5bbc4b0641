package transport

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// A worker that waits spins for spinTime, then spins while offering its core to any other process
// until yieldTime, and then sleeps. Waking a core that has gone idle can take longer than either,
// and both workers would lose that time.
const (
	spinTime  = 20 * time.Microsecond
	yieldTime = time.Millisecond
)

// NewMemory returns an empty file for a team's rings. It has no name in any file system, so only
// those who inherit it can reach it, and it vanishes with the last of them.
func NewMemory() (*os.File, error) {
	fd, err := unix.MemfdCreate("tokenwarp-rings", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	memory := os.NewFile(uintptr(fd), "tokenwarp-rings")
	if err := memory.Chmod(0o600); err != nil {
		return nil, errors.Join(err, memory.Close())
	}
	return memory, nil
}

type ringPair struct {
	in   ringReader
	out  ringWriter
	bell *bell
}

type sharedMesh struct {
	peers   []int
	pairs   []ringPair
	bell    *bell
	spin    bool
	backlog int
	woken   atomic.Bool

	// mu keeps Wake from touching the bell once Close has unmapped it.
	mu       sync.Mutex
	mappings [][]byte
}

// OverMemory joins a worker to its peers through its part of the team's memory. The file may be
// closed afterwards.
func OverMemory(memory *os.File, plan Plan, spin bool) (Mesh, error) {
	m := &sharedMesh{peers: plan.Peers, spin: spin}
	if err := m.attach(memory, plan); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot map shared memory: %w", err), m.Close())
	}
	return m, nil
}

func (m *sharedMesh) attach(memory *os.File, plan Plan) error {
	page := os.Getpagesize()
	own, err := m.mapPart(memory, int64(plan.Self*page), page)
	if err != nil {
		return err
	}
	m.bell = bellAt(own)
	for i, peer := range plan.Peers {
		theirs, err := m.mapPart(memory, int64(peer*page), page)
		if err != nil {
			return err
		}
		half := page + plan.RingSize
		both, err := m.mapPart(memory, plan.Pairs[i], 2*half)
		if err != nil {
			return err
		}
		in, out := ringAt(both[:half], page), ringAt(both[half:], page)
		if peer < plan.Self {
			in, out = out, in
		}
		m.pairs = append(m.pairs, ringPair{ringReader{ring: in}, ringWriter{ring: out}, bellAt(theirs)})
	}
	return nil
}

func (m *sharedMesh) mapPart(memory *os.File, offset int64, length int) ([]byte, error) {
	part, err := unix.Mmap(int(memory.Fd()), offset, length, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err == nil {
		m.mappings = append(m.mappings, part)
	}
	return part, err
}

func (m *sharedMesh) Send(to int, frame []byte) {
	pair := find(m.peers, m.pairs, to)
	before := pair.out.backlog()
	pair.out.send(frame)
	m.backlog += pair.out.backlog() - before
	pair.bell.ring()
}

func (m *sharedMesh) Backlog() int { return m.backlog }

// flush moves the backlog on, and reports whether it shrank.
func (m *sharedMesh) flush() (shrank bool) {
	if m.backlog == 0 {
		return false
	}
	for i := range m.pairs {
		if pair := &m.pairs[i]; pair.out.canFlush() {
			before := pair.out.backlog()
			pair.out.flush()
			m.backlog += pair.out.backlog() - before
			pair.bell.ring()
			shrank = true
		}
	}
	return shrank
}

func (m *sharedMesh) Poll(receive func(from int, frame []byte)) (bool, error) {
	m.flush()
	received := false
	for i := range m.pairs {
		if pair := &m.pairs[i]; pair.in.ready() {
			received = pair.in.drain(m.peers[i], receive) || received
			if pair.in.stalled.Load() {
				pair.bell.ring()
			}
		}
	}
	return received, nil
}

// stirred reports whether Wait has a reason to return, other than time.
func (m *sharedMesh) stirred() bool {
	if m.flush() || m.woken.Load() && m.woken.Swap(false) {
		return true
	}
	for i := range m.pairs {
		if m.pairs[i].in.ready() {
			return true
		}
	}
	return false
}

func (m *sharedMesh) Wait(timeout time.Duration) {
	if m.stirred() {
		return
	}
	start := time.Now()
	for waited := time.Duration(0); m.spin && waited < min(yieldTime, timeout); waited = time.Since(start) {
		if waited > spinTime {
			_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0)
		}
		for range 32 {
			if m.stirred() {
				return
			}
		}
	}
	for left := timeout - time.Since(start); left > 0; left = timeout - time.Since(start) {
		m.bell.asleep.Store(1)
		if m.stirred() {
			break
		}
		m.bell.sleep(left)
		if m.stirred() {
			break
		}
	}
	m.bell.asleep.Store(0)
}

func (m *sharedMesh) Wake() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.mappings != nil {
		m.woken.Store(true)
		m.bell.ring()
	}
}

func (m *sharedMesh) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	var err error
	for _, part := range m.mappings {
		err = errors.Join(err, unix.Munmap(part))
	}
	m.mappings, m.peers, m.pairs = nil, nil, nil
	return err
}
