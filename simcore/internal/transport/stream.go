package transport

import (
	"bufio"
	"errors"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// inboxFrames bounds what readers take in ahead of Poll, so that a slow worker slows its senders.
const inboxFrames = 1024

type arrival struct {
	from  int
	frame []byte
	err   error
}

// outbox gathers the frames for one peer while earlier ones are being written.
type outbox struct {
	stream io.ReadWriteCloser
	filled signal
	mu     sync.Mutex
	bytes  []byte
}

// signal remembers one raising until it is received.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

type streamMesh struct {
	peers    []int
	outboxes []outbox
	inbox    chan arrival
	backlog  atomic.Int64
	// watched is set once the owner has seen a backlog. Otherwise every write would end a Wait.
	watched        atomic.Bool
	arrived, woken signal
	closed         chan struct{}
	close          sync.Once
	timer          *time.Timer
	broken         error
}

// OverStreams joins a worker to its peers through one reliable stream of bytes for each, which the
// mesh then owns. It never spins, as that would starve the goroutines that read.
func OverStreams(streams map[int]io.ReadWriteCloser) Mesh {
	m := &streamMesh{
		peers:    slices.Sorted(maps.Keys(streams)),
		outboxes: make([]outbox, len(streams)),
		inbox:    make(chan arrival, inboxFrames),
		arrived:  newSignal(),
		woken:    newSignal(),
		closed:   make(chan struct{}),
		timer:    time.NewTimer(time.Hour),
	}
	for i, peer := range m.peers {
		out := &m.outboxes[i]
		out.stream, out.filled = streams[peer], newSignal()
		go m.read(peer, out.stream)
		go m.write(peer, out)
	}
	return m
}

func (m *streamMesh) deliver(a arrival) {
	select {
	case m.inbox <- a:
		m.arrived.raise()
	case <-m.closed:
	}
}

func (m *streamMesh) read(peer int, stream io.Reader) {
	r := bufio.NewReaderSize(stream, 64<<10)
	for {
		frame, err := ReadFrame(r)
		m.deliver(arrival{peer, frame, err})
		if err != nil {
			return
		}
	}
}

func (m *streamMesh) write(peer int, out *outbox) {
	var batch []byte
	for {
		select {
		case <-out.filled:
		case <-m.closed:
			return
		}
		out.mu.Lock()
		batch, out.bytes = out.bytes, reuse(batch)
		out.mu.Unlock()
		for piece := range slices.Chunk(batch, 256<<10) {
			if _, err := out.stream.Write(piece); err != nil {
				m.deliver(arrival{from: peer, err: err})
				return
			}
			m.backlog.Add(-int64(len(piece)))
			if m.watched.Swap(false) {
				m.woken.raise()
			}
		}
	}
}

func (m *streamMesh) Send(to int, frame []byte) {
	out := find(m.peers, m.outboxes, to)
	out.mu.Lock()
	before := len(out.bytes)
	out.bytes = AppendFrame(out.bytes, frame)
	m.backlog.Add(int64(len(out.bytes) - before))
	out.mu.Unlock()
	out.filled.raise()
}

func (m *streamMesh) Backlog() int {
	if m.backlog.Load() == 0 {
		return 0
	}
	m.watched.Store(true)
	return int(m.backlog.Load())
}

func (m *streamMesh) Poll(receive func(from int, frame []byte)) (bool, error) {
	received := false
	for n := len(m.inbox); n > 0 && m.broken == nil; n-- {
		if a := <-m.inbox; a.err != nil {
			m.broken = &LinkError{a.from, a.err}
		} else {
			receive(a.from, a.frame)
			received = true
		}
	}
	return received, m.broken
}

func (m *streamMesh) Wait(timeout time.Duration) {
	select {
	case <-m.arrived: // It may stand for frames that Poll has since taken.
	default:
	}
	if len(m.inbox) > 0 {
		return
	}
	m.timer.Reset(timeout)
	select {
	case <-m.arrived:
	case <-m.woken:
	case <-m.timer.C:
	}
}

func (m *streamMesh) Wake() { m.woken.raise() }

func (m *streamMesh) Close() (err error) {
	m.close.Do(func() {
		close(m.closed)
		for i := range m.outboxes {
			err = errors.Join(err, m.outboxes[i].stream.Close())
		}
	})
	return err
}
