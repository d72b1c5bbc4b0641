// Package worker starts worker processes, or borrows them from a hub, and watches over them. It
// knows nothing of nets: a job and its control messages are bytes.
package worker

import (
	"context"
	"fmt"
	"time"

	"tokenwarp/simcore/internal/transport"
)

// Spec says what team of workers a run needs.
type Spec struct {
	// Workers may be 0 with a hub, for one worker on each of its free cores.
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
	// The channel is never closed.
	Events() <-chan Event
	// Members lists the workers by number: after Assign, those that have a job.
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

// Fault is the type of every Event.Err.
type Fault struct {
	Worker int
	Member Member
	// Cause continues a sentence that begins with the worker, such as "was killed".
	Cause string
	// remote makes the message name the machine.
	remote bool
}

func (f *Fault) Error() string {
	if f.remote {
		return fmt.Sprintf("worker %d (pid %d on %s) %s", f.Worker, f.Member.PID, f.Member.Host, f.Cause)
	}
	return fmt.Sprintf("worker %d (pid %d) %s", f.Worker, f.Member.PID, f.Cause)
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

	pulse pulse
	tasks bool
}

// Beat promises another Beat before the worker has computed, or slept, for as long as limit. A
// worker that breaks the promise is reported as stuck; time that it spends suspended, short of a
// core or blocked in Report does not count. A limit of 0, which is how a job starts, promises
// nothing. A call costs one load, so it belongs in every turn of the main loop.
func (p *Post) Beat(limit time.Duration) { p.pulse.beat(limit) }

// Program is what a worker does with a job. Its context ends when the team is closed or the
// coordinator is lost; an error that it returns reaches the coordinator as an Event. After it returns,
// the worker stays until the team is closed, sends its backlog and discards what arrives.
type Program func(ctx context.Context, post *Post) error
