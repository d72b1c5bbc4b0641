package hub

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	beatPeriod = 250 * time.Millisecond
	// window bounds the bytes sent but not yet read, so that NATS never finds a reader too slow.
	window = 1 << 20
	// A message is its type, the number of pieces sent before it, the number of bytes that its sender
	// has read, and then the piece, if it is one.
	streamHeader = 1 + 8 + 8
)

const (
	typePiece byte = iota + 1
	typeBeat
	typeClose
)

var errGone = errors.New("it has left the hub")

// Stream is one end of a two-way stream of bytes through the hub. Core NATS may drop a message, so
// pieces are numbered, and heartbeats repeat the count: any loss or long silence breaks the stream.
type Stream struct {
	conn         *Conn
	own, other   string
	subscription *nats.Subscription
	ctx          context.Context
	cancel       context.CancelFunc
	closing      sync.Once

	// sending keeps messages in the order of their numbers.
	sending    sync.Mutex
	sentPieces uint64

	mu      sync.Mutex
	changed sync.Cond
	err     error
	// met is set once the other end is known to listen, and heard by every message from it.
	met, heard           bool
	pieces               [][]byte
	receivedPieces       uint64
	read, readTold       uint64
	written, writtenRead uint64
}

// Open opens the end called own of the stream that has this id. The stream breaks if the other end
// is silent for patience, not counting time in which this process is suspended.
func (c *Conn) Open(id, own, other string, patience time.Duration) (*Stream, error) {
	prefix := "tokenwarp.stream." + id + "."
	s := &Stream{conn: c, own: prefix + own + "." + other, other: prefix + other + "." + own}
	s.changed.L = &s.mu
	var err error
	if s.subscription, err = c.nats.Subscribe(s.own, s.receive); err != nil {
		return nil, err
	}
	s.ctx, s.cancel = c.Bound(context.Background())
	// These are two goroutines because a cut link blocks the one that sends.
	go s.beat()
	go s.watch(patience)
	return s, nil
}

func (s *Stream) send(kind byte, piece []byte) {
	s.sending.Lock()
	defer s.sending.Unlock()
	s.mu.Lock()
	read, met := s.read, s.met
	s.readTold = read
	s.mu.Unlock()
	data := append(make([]byte, 0, streamHeader+len(piece)), kind)
	data = binary.LittleEndian.AppendUint64(data, s.sentPieces)
	data = append(binary.LittleEndian.AppendUint64(data, read), piece...)
	message := nats.Msg{Subject: s.other, Data: data}
	if kind == typePiece {
		s.sentPieces++
	} else if met {
		message.Reply = s.own // The server then says so if nobody listens any more.
	}
	if err := s.conn.nats.PublishMsg(&message); err != nil {
		s.fail(fmt.Errorf("lost the hub at %s: %w", s.conn.Access.URL, err))
	}
}

func (s *Stream) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.err = cmp.Or(s.err, err)
	s.changed.Broadcast()
}

func (s *Stream) receive(m *nats.Msg) {
	first, err := s.take(m)
	if err != nil {
		s.fail(err)
	} else if first {
		s.send(typeBeat, nil)
	}
}

// take accounts for a message, and reports whether it is the first from the other end.
func (s *Stream) take(m *nats.Msg) (first bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.err != nil:
		return false, s.err
	case m.Header.Get("Status") == "503":
		return false, errGone
	case len(m.Data) < streamHeader:
		return false, errors.New("a message from it is damaged")
	}
	if number := binary.LittleEndian.Uint64(m.Data[1:]); number != s.receivedPieces {
		return false, fmt.Errorf("the hub dropped message %d from it", s.receivedPieces+1)
	}
	switch m.Data[0] {
	case typeClose:
		return false, errGone
	case typePiece:
		s.pieces = append(s.pieces, m.Data[streamHeader:])
		s.receivedPieces++
	}
	first, s.met, s.heard = !s.met, true, true
	s.writtenRead = binary.LittleEndian.Uint64(m.Data[9:])
	s.changed.Broadcast()
	return first, nil
}

func (s *Stream) beat() {
	for ticks := time.Tick(beatPeriod); ; {
		s.send(typeBeat, nil)
		select {
		case <-ticks:
		case <-s.ctx.Done():
			return
		}
	}
}

func (s *Stream) watch(patience time.Duration) {
	ticks := time.Tick(beatPeriod)
	for silence := time.Duration(0); silence < patience; silence += beatPeriod {
		select {
		case <-ticks:
		case <-s.ctx.Done():
			s.fail(context.Cause(s.ctx))
			return
		}
		s.mu.Lock()
		if s.heard {
			silence, s.heard = 0, false
		}
		s.mu.Unlock()
	}
	s.fail(fmt.Errorf("nothing has come from it for %v, so a link is cut, or its machine or the hub is down", patience))
}

// Read returns all that arrived intact before it returns an error.
func (s *Stream) Read(p []byte) (int, error) {
	s.mu.Lock()
	for len(s.pieces) == 0 {
		if err := s.err; err != nil {
			s.mu.Unlock()
			return 0, err
		}
		s.changed.Wait()
	}
	n := copy(p, s.pieces[0])
	if s.pieces[0] = s.pieces[0][n:]; len(s.pieces[0]) == 0 {
		s.pieces[0], s.pieces = nil, s.pieces[1:]
	}
	s.read += uint64(n)
	tell := s.read-s.readTold >= window/4
	s.mu.Unlock()
	if tell {
		s.send(typeBeat, nil)
	}
	return n, nil
}

// Write blocks until the other end listens, and while it lags a window behind.
func (s *Stream) Write(p []byte) (n int, err error) {
	for piece := range slices.Chunk(p, s.conn.pieceSize()) {
		s.mu.Lock()
		for s.err == nil && (!s.met || s.written-s.writtenRead >= window) {
			s.changed.Wait()
		}
		err = s.err
		s.written += uint64(len(piece))
		s.mu.Unlock()
		if err != nil {
			return n, err
		}
		s.send(typePiece, piece)
		n += len(piece)
	}
	return n, nil
}

// Close tells the other end, but does not wait long on a link that is cut.
func (s *Stream) Close() error {
	s.closing.Do(func() {
		s.fail(net.ErrClosed)
		s.cancel()
		told := make(chan struct{})
		go func() {
			defer close(told)
			s.send(typeClose, nil)
			_ = s.subscription.Unsubscribe()
		}()
		select {
		case <-told:
		case <-time.After(beatPeriod):
		}
	})
	return nil
}
