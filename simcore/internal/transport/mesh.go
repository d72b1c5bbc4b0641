// Package transport carries frames of bytes between workers: over shared-memory rings, sockets
// or NATS. It knows nothing of nets.
package transport

import "time"

// Mesh is one worker's end of the channels to its peers. Each channel is first in, first out,
// and loses nothing without an error. Only Wake may be called from another goroutine.
type Mesh interface {
	// Send copies a frame of any size towards a peer. It never blocks: what does not fit waits,
	// and moves on during later calls of Poll and Wait.
	Send(to int, frame []byte)
	// Backlog returns the bytes that still wait to be sent.
	Backlog() int
	// Poll hands over every frame that has arrived, and reports whether there was one. A frame is
	// valid only during the call of receive, which may call Send.
	Poll(receive func(from int, frame []byte)) (bool, error)
	// Wait returns when a frame may have arrived, the backlog has shrunk, Wake was called since
	// the last Wait, or the timeout has passed. It spins briefly first, unless workers outnumber
	// cores.
	Wait(timeout time.Duration)
	Wake()
	Close() error
}
