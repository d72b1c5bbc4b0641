// Package worker starts worker processes, or borrows them from a hub, and watches over them. It
// knows nothing of nets: a job and its control messages are bytes.
package worker

import (
	"context"

	"tokenwarp/simcore/internal/transport"
)

// Spec says what team of workers a run needs.
type Spec struct {
	Workers int
	// Sockets forbids shared memory.
	Sockets bool
	// Hub, unless "", is the NATS server whose workers are borrowed, and Token its secret.
	Hub, Token string
}

// Team is the coordinator's hold on its workers.
type Team interface {
	// Assign hands each worker its job, and joins it to the peers listed for it, which is a
	// symmetric relation. A team may be larger than len(jobs); the rest are dismissed. Starting
	// comes apart from assigning so that processes start while the net is being partitioned.
	Assign(jobs [][]byte, peers [][]int) error
	// Send queues a control message for a worker. It never blocks.
	Send(worker int, message []byte)
	// Events yields the workers' control messages, in order for each worker, and their failures.
	Events() <-chan Event
	Members() []Member
	// Transport names what joins the workers: shm, socket or nats.
	Transport() string
	// Close ends the workers, and leaves no process or file behind.
	Close()
}

// Event is a control message from a worker or, if Err is set, the news that it died or hangs.
type Event struct {
	Worker  int
	Message []byte
	Err     error
}

// Member identifies a worker.
type Member struct {
	Host string
	PID  int
}

// Post is a worker's hold on its run.
type Post struct {
	// Index is the worker's number in the team.
	Index int
	Job   []byte
	Mesh  transport.Mesh
	// Orders yields the coordinator's control messages. Each arrival also wakes Mesh.
	Orders <-chan []byte
	// Report queues a control message for the coordinator, and blocks only if very many wait.
	Report func(message []byte)
}

// Program is what a worker does with a job. Its context ends when the team is closed or the
// coordinator is lost; an error that it returns reaches the coordinator as an Event.
type Program func(ctx context.Context, post *Post) error
