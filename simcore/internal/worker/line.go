package worker

import (
	"bufio"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// tick is the period of heartbeats and of the watch on them. Silence is counted in ticks that the
// watcher has seen, never read off a clock, so time in which it was suspended too does not count.
const tick = 250 * time.Millisecond

// endpoint is a worker as its supervisor reaches it: a process, a goroutine or a hub's loan.
type endpoint interface {
	io.ReadWriter
	member() Member
	// fate says, as a Fault's cause, why reading failed.
	fate(err error) string
	// hung says why a worker that has been silent so long must be given up, or returns "".
	hung(silence time.Duration) string
	// end stops the worker, and waits until it has gone.
	end()
}

// line supervises one worker. It hands over the worker's packets in order; a death or a hang
// becomes one last packet of kindFault.
type line struct {
	endpoint
	outbox *queue[packet]
	heard  atomic.Bool
	done   chan struct{}
	ending sync.Once

	mu      sync.Mutex
	receive func(packet)
}

func supervise(e endpoint, receive func(packet)) *line {
	l := &line{endpoint: e, outbox: newQueue[packet](), done: make(chan struct{}), receive: receive}
	packets := make(chan packet, 16)
	go l.outbox.pump(l.done, packets, func() {})
	go writePackets(l.done, e, packets)
	go func() { l.deliver(packet{kindFault, []byte(l.listen())}) }()
	go l.watch()
	return l
}

// Read notes every sign of life, so that a long report is not taken for silence.
func (l *line) Read(p []byte) (int, error) {
	n, err := l.endpoint.Read(p)
	l.heard.Store(true)
	return n, err
}

// listen delivers packets until the line breaks, and returns the cause.
func (l *line) listen() string {
	r := bufio.NewReaderSize(l, 32<<10)
	first, err := r.ReadSlice('\n')
	if len(first) == 0 {
		return l.fate(err)
	}
	if cause := mismatch(string(first)); cause != "" {
		return cause
	}
	for {
		p, err := readPacket(r)
		if err != nil {
			return l.fate(err)
		}
		if p.kind != kindAlive {
			l.deliver(p)
		}
	}
}

func (l *line) deliver(p packet) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.receive != nil {
		l.receive(p)
	}
	if p.kind == kindFault {
		l.receive = nil
	}
}

func (l *line) watch() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for silence := time.Duration(0); ; {
		select {
		case <-ticker.C:
		case <-l.done:
			return
		}
		if silence += tick; l.heard.Swap(false) {
			silence = 0
		} else if cause := l.hung(silence); cause != "" {
			l.deliver(packet{kindFault, []byte(cause)})
			return
		}
	}
}

// mute drops whatever the worker says or suffers from now on.
func (l *line) mute() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.receive = nil
}

// close may be called many times, and each call waits until the worker has gone.
func (l *line) close() {
	l.mute()
	l.ending.Do(func() {
		close(l.done)
		l.end()
	})
}
