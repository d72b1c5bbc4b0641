package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"tokenwarp/internal/version"
	"tokenwarp/simcore/internal/hub"
)

const (
	// crashAttempts is how often a task is tried if it kills its process, and lostAttempts how often
	// if it seems to kill whole machines.
	crashAttempts = 4
	lostAttempts  = 12
	// staffPatience is how long a batch waits for a machine once its last has left.
	staffPatience = 20 * time.Second
)

// A task's report begins with one of these.
const (
	taskDone byte = iota
	taskFailed
)

// Task does one job of a batch. A process does many in turn, all with the same shared data.
type Task func(ctx context.Context, shared, job []byte) ([]byte, error)

// WithTasks returns a program that serves a hub's batches with task, and runs with program.
func WithTasks(program Program, task Task) Program {
	return func(ctx context.Context, post *Post) error {
		if !post.tasks {
			return program(ctx, post)
		}
		for {
			select {
			case job := <-post.Orders:
				if result, err := task(ctx, post.Job, job); err != nil {
					post.Report(append([]byte{taskFailed}, err.Error()...))
				} else {
					post.Report(append([]byte{taskDone}, result...))
				}
			case <-ctx.Done():
				return nil
			}
		}
	}
}

// RunBatch has the jobs done through the hub's work queue. It calls done once for each, in any
// order, from the calling goroutine. The same batch, run after one was cut short, resumes it.
func RunBatch(ctx context.Context, access hub.Access, shared []byte, jobs [][]byte, done func(index int, result []byte, failure error)) error {
	conn, err := hub.Connect(ctx, access)
	if err != nil {
		return err
	}
	defer conn.Close()
	queue, err := conn.Queue(ctx, Wire)
	if err != nil {
		return err
	}
	var lastStaffed time.Time
	staffed := func(ctx context.Context) error {
		_, _, err := usableMachines(ctx, conn)
		switch {
		case err == nil:
			lastStaffed = time.Now()
		case lastStaffed.IsZero():
			return err
		case time.Since(lastStaffed) > staffPatience:
			return errors.New("every machine has left the hub; it keeps the results so far, so the same command will resume")
		}
		return nil
	}
	return queue.Run(ctx, &hub.Batch{Version: version.String(), Shared: shared, Jobs: jobs, Done: done, Staffed: staffed})
}

// takeTasks works on the hub's queue, a task to a core, until the context ends.
func (m *machine) takeTasks(ctx context.Context, conn *hub.Conn) {
	for said := ""; ctx.Err() == nil; pause(ctx, 2*rejoinPause) {
		queue, err := conn.Queue(ctx, Wire)
		if err == nil {
			err = m.drain(ctx, queue)
		}
		if ctx.Err() == nil && err.Error() != said {
			said = err.Error()
			m.logf("%s", said)
		}
	}
}

// drain returns when the queue fails on any core.
func (m *machine) drain(ctx context.Context, queue *hub.Queue) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var cores sync.WaitGroup
	for range m.about.Cores {
		cores.Go(func() {
			t := taker{machine: m}
			defer t.dismiss()
			for ctx.Err() == nil {
				if int(m.busy.Load()) >= m.about.Cores {
					pause(ctx, tick) // Runs have borrowed this core.
				} else if err := t.takeOne(ctx, queue); err != nil {
					cancel(err)
				}
			}
		})
	}
	cores.Wait()
	return context.Cause(ctx)
}

// taker does tasks in one child process, which it keeps while they come from the same owner.
type taker struct {
	*machine
	child *team
	owner string
}

func (t *taker) takeOne(ctx context.Context, queue *hub.Queue) error {
	claim, err := queue.Take(ctx)
	if claim == nil {
		t.dismiss()
		return err
	}
	defer claim.Release()
	if claim.Attempt > lostAttempts {
		return claim.Finish(nil, fmt.Errorf("%d machines in turn were lost with this job", lostAttempts))
	}
	t.busy.Add(1)
	report, err := t.attempt(claim)
	t.busy.Add(-1)
	switch {
	case claim.Context.Err() != nil:
		t.dismiss()
		return nil
	case err != nil:
		t.dismiss()
		if t.logf("%v", err); claim.Attempt < crashAttempts {
			return nil
		}
		err = claim.Finish(nil, fmt.Errorf("after %d attempts, %w", claim.Attempt, err))
	case report[0] == taskFailed:
		err = claim.Finish(nil, errors.New(string(report[1:])))
	default:
		err = claim.Finish(report[1:], nil)
	}
	if err != nil && claim.Context.Err() == nil {
		t.logf("%v", err)
	}
	return nil
}

// attempt returns the child's report on a task. An error is the child's fault, not the task's.
func (t *taker) attempt(claim *hub.Claim) ([]byte, error) {
	if t.child == nil || t.owner != claim.Owner {
		if err := t.hire(claim); err != nil {
			return nil, fmt.Errorf("machine %s cannot start a job: %w", t.about.Name, err)
		}
	}
	t.child.Send(0, claim.Job)
	select {
	case event := <-t.child.Events():
		if fault, ok := errors.AsType[*Fault](event.Err); ok {
			return nil, fmt.Errorf("a worker (pid %d on %s) %s", fault.Member.PID, t.about.Name, fault.Cause)
		} else if len(event.Message) == 0 {
			return nil, fmt.Errorf("the workers of machine %s do not serve batches", t.about.Name)
		}
		return event.Message, nil
	case <-claim.Context.Done():
		return nil, claim.Context.Err()
	}
}

func (t *taker) hire(claim *hub.Claim) error {
	t.dismiss()
	shared, err := claim.Shared()
	if err != nil {
		return err
	}
	if t.child, err = startLocal(claim.Context, Spec{Workers: 1}); err != nil {
		return err
	}
	t.child.tasks, t.owner = true, claim.Owner
	t.logf("a worker (pid %d) takes jobs from the queue", t.child.Members()[0].PID)
	return t.child.Assign([][]byte{shared}, nil)
}

func (t *taker) dismiss() {
	if t.child != nil {
		t.child.Close()
		t.child = nil
	}
}
