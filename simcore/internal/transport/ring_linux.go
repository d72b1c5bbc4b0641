package transport

import (
	"encoding/binary"
	"sync/atomic"
	"unsafe"
)

const (
	// cacheLine covers processors that fetch 64-byte lines in pairs.
	cacheLine = 128
	// A ring holds chunks: a header, then up to the rest of the ring in bytes, padded to a whole
	// header. No chunk wraps, so a frame of one chunk is read in place.
	chunkHeader = 8
	// continued marks, in its header, a chunk that is not the last of its frame.
	continued = 1 << 31
)

// cursors precede a ring's bytes. Each has one writer and a cache line of its own.
type cursors struct {
	written atomic.Uint64
	_       [cacheLine - 8]byte
	read    atomic.Uint64
	_       [cacheLine - 8]byte
	// stalled is set while the writer has a backlog, and so wants waking when room is made.
	stalled atomic.Bool
}

// ring is a queue of bytes with one writer and one reader. The length of data is a power of two.
type ring struct {
	*cursors
	data []byte
}

func ringAt(memory []byte, page int) ring {
	return ring{(*cursors)(unsafe.Pointer(&memory[0])), memory[page:]}
}

func (r ring) offset(position uint64) int { return int(position & uint64(len(r.data)-1)) }

func padded(length int) uint64 { return uint64(chunkHeader+length+chunkHeader-1) &^ (chunkHeader - 1) }

type ringWriter struct {
	ring
	position uint64
	// seenRead is a stale copy of read, which spares most sends the reader's cache line.
	seenRead uint64
	// waiting holds the frames that did not fit, from next on. Of the first, sent bytes have gone.
	waiting    []byte
	next, sent int
}

// put writes as much of a frame as fits, without publishing it.
func (w *ringWriter) put(frame []byte) (taken int, whole bool) {
	for {
		rest := frame[taken:]
		free := uint64(len(w.data)) - (w.position - w.seenRead)
		if free < padded(len(rest)) {
			w.seenRead = w.read.Load()
			free = uint64(len(w.data)) - (w.position - w.seenRead)
		}
		if free == 0 {
			return taken, false
		}
		at := w.offset(w.position)
		length := copy(w.data[at+chunkHeader:min(at+int(free), len(w.data))], rest)
		header := uint32(length)
		if length < len(rest) {
			header |= continued
		}
		binary.LittleEndian.PutUint32(w.data[at:], header)
		w.position += padded(length)
		taken += length
		if length == len(rest) {
			return taken, true
		}
	}
}

func (w *ringWriter) backlog() int { return len(w.waiting) - w.next - w.sent }

func (w *ringWriter) send(frame []byte) {
	if len(w.waiting) == 0 {
		taken, whole := w.put(frame)
		w.written.Store(w.position)
		if whole {
			return
		}
		frame = frame[taken:]
		w.stalled.Store(true)
	}
	w.waiting = AppendFrame(w.waiting, frame)
}

// canFlush reports whether a backlog waits and the reader has made room for some of it.
func (w *ringWriter) canFlush() bool {
	return len(w.waiting) > 0 && w.position-w.read.Load() < uint64(len(w.data))
}

func (w *ringWriter) flush() {
	for w.next < len(w.waiting) {
		length, prefix := binary.Uvarint(w.waiting[w.next:])
		start := w.next + prefix
		taken, whole := w.put(w.waiting[start+w.sent : start+int(length)])
		if !whole {
			w.sent += taken
			break
		}
		w.next, w.sent = start+int(length), 0
	}
	w.written.Store(w.position)
	if w.next > len(w.waiting)/2 {
		w.waiting, w.next = w.waiting[:copy(w.waiting, w.waiting[w.next:])], 0
	}
	if len(w.waiting) == 0 {
		w.waiting = reuse(w.waiting)
		w.stalled.Store(false)
	}
}

type ringReader struct {
	ring
	position uint64
	// partial gathers a frame of several chunks.
	partial []byte
}

func (r *ringReader) ready() bool { return r.written.Load() != r.position }

// drain consumes what has been published, and reports whether that completed a frame.
func (r *ringReader) drain(from int, receive func(from int, frame []byte)) (received bool) {
	for end := r.written.Load(); r.position != end; {
		at := r.offset(r.position)
		header := binary.LittleEndian.Uint32(r.data[at:])
		length := int(header &^ continued)
		chunk := r.data[at+chunkHeader:][:length:length]
		r.position += padded(length)
		switch {
		case header&continued != 0:
			r.partial = append(r.partial, chunk...)
			continue
		case len(r.partial) > 0:
			r.partial = append(r.partial, chunk...)
			receive(from, r.partial)
			r.partial = reuse(r.partial)
		default:
			receive(from, chunk)
		}
		received = true
	}
	r.read.Store(r.position)
	return received
}
