// Package transport carries frames of bytes between workers: over shared-memory rings, sockets
// or NATS. It knows nothing of nets.
package transport

import (
	"fmt"
	"slices"
	"time"
)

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

// LinkError reports that the channel to a peer broke. The peer's death is the usual cause.
type LinkError struct {
	Peer int
	Err  error
}

func (e *LinkError) Error() string {
	return fmt.Sprintf("lost its link to worker %d: %v", e.Peer, e.Err)
}

func (e *LinkError) Unwrap() error { return e.Err }

// find returns the end of the channel to a peer, among ends sorted by peer. It searches rather than
// indexes so that a worker holds nothing for those it does not talk to.
func find[End any](peers []int, ends []End, peer int) *End {
	i, found := slices.BinarySearch(peers, peer)
	if !found {
		panic(fmt.Sprintf("transport: worker %d is not a peer", peer))
	}
	return &ends[i]
}
