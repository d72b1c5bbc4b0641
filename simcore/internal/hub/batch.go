package hub

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// lull is how long a batch goes without a result before it looks for the reason.
const lull = 2 * time.Second

// Batch is a set of independent jobs.
type Batch struct {
	// Version keeps apart the results of programs that may compute differently.
	Version string
	Shared  []byte
	Jobs    [][]byte
	// Done gets each job's result, or its own failure, exactly once.
	Done func(index int, result []byte, failure error)
	// Staffed is called before jobs are queued, and in each lull. Its error ends the batch.
	Staffed func(context.Context) error
}

func (b *Batch) name() string {
	hash := sha256.New()
	for _, part := range append([][]byte{[]byte(b.Version), b.Shared}, b.Jobs...) {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

type submission struct {
	*Queue
	*Batch
	batch, owner string
	results      *parcels
	settled      []bool
	open         int
}

// Run has a batch done by whoever takes from the queue. If it is cut short, the results so far stay
// on the hub, and running the same batch again does only the rest.
func (q *Queue) Run(ctx context.Context, b *Batch) (err error) {
	ctx, cancel := q.conn.Bound(ctx)
	defer cancel()
	s := &submission{Queue: q, Batch: b, batch: b.name(), owner: rand.Text(), settled: make([]bool, len(b.Jobs)), open: len(b.Jobs)}
	// Machines drop the jobs of an owner that has gone, which they tell by this subscription.
	present, err := q.conn.nats.Subscribe(q.ownerSubject(s.owner), func(m *nats.Msg) { _ = m.Respond(nil) })
	if err != nil {
		return err
	}
	defer func() { _ = present.Unsubscribe() }()
	defer s.tidy()
	if err = s.run(ctx); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (s *submission) run(ctx context.Context) (err error) {
	if s.results, err = s.parcels(ctx, s.resultSubject(s.batch)); err != nil {
		return err
	}
	defer s.results.pieces.Stop()
	for flowing := true; flowing && s.results.stored > 0; {
		if flowing, err = s.collect(ctx); err != nil {
			return err
		}
	}
	if s.open == 0 {
		return nil
	}
	if err := s.Staffed(ctx); err != nil {
		return err
	}
	if err := s.store(ctx, s.sharedSubject(s.owner), nats.Header{}, s.Shared); err != nil {
		return fmt.Errorf("cannot store the net on the hub: %w", err)
	}
	if err := s.enqueue(ctx); err != nil {
		return err
	}
	return s.await(ctx)
}

func (s *submission) await(ctx context.Context) error {
	for drained := false; s.open > 0; {
		flowing, err := s.collect(ctx)
		if err == nil && !flowing {
			drained, err = s.review(ctx, drained)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// collect reads one piece of a result, and reports false if there is a lull instead.
func (s *submission) collect(ctx context.Context) (bool, error) {
	waiting, cancel := context.WithTimeout(ctx, lull)
	defer cancel()
	result, err := s.results.next(waiting)
	if err != nil && waiting.Err() != nil || ctx.Err() != nil {
		return false, ctx.Err()
	} else if result == nil {
		return true, err
	}
	index, err := strconv.Atoi(result.header.Get(headerIndex))
	if err != nil || index < 0 || index >= len(s.Jobs) {
		return false, errors.New("the hub holds a damaged result")
	}
	// An earlier owner's failure may have been a machine's fault, so it is tried again.
	failed := result.header.Get(headerFailed) != ""
	if s.settled[index] || failed && result.header.Get(headerOwner) != s.owner {
		return true, nil
	}
	s.settled[index] = true
	s.open--
	if failed {
		s.Done(index, nil, errors.New(string(result.data)))
	} else {
		s.Done(index, result.data, nil)
	}
	return true, nil
}

// review looks into a lull. If the queue was already drained at the last one, results have gone
// astray (another owner of the same batch tidies them away), and their jobs are queued again.
func (s *submission) review(ctx context.Context, wasDrained bool) (drained bool, err error) {
	if err := s.Staffed(ctx); err != nil {
		return false, err
	}
	info, err := s.jobs.Info(ctx, jetstream.WithSubjectFilter(s.jobSubject(s.owner)))
	if err != nil {
		return false, fmt.Errorf("the hub's queue does not answer: %w", err)
	}
	if drained = len(info.State.Subjects) == 0; drained && wasDrained {
		return false, s.enqueue(ctx)
	}
	return drained, nil
}

// enqueue queues the jobs that have no result yet, many to a round trip.
func (s *submission) enqueue(ctx context.Context) error {
	var messages []*nats.Msg
	for index, job := range s.Jobs {
		if !s.settled[index] {
			header := nats.Header{headerBatch: {s.batch}, headerOwner: {s.owner}, headerIndex: {strconv.Itoa(index)}}
			messages = append(messages, &nats.Msg{Subject: s.jobSubject(s.owner), Header: header, Data: job})
		}
	}
	for group := range slices.Chunk(messages, 256) {
		if err := s.publish(ctx, group); err != nil {
			return fmt.Errorf("cannot queue a job on the hub: %w", err)
		}
	}
	return nil
}

func (s *submission) publish(ctx context.Context, messages []*nats.Msg) (err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	receipts := make([]jetstream.PubAckFuture, len(messages))
	for i, message := range messages {
		if receipts[i], err = s.js.PublishMsgAsync(message); err != nil {
			return err
		}
	}
	for _, receipt := range receipts {
		select {
		case <-receipt.Ok():
		case err := <-receipt.Err():
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// tidy withdraws what this owner put on the hub, and the results too if the batch is complete.
// Whatever it misses expires.
func (s *submission) tidy() {
	ctx, cancel := context.WithTimeout(s.conn.ctx, lull)
	defer cancel()
	_ = s.jobs.Purge(ctx, jetstream.WithPurgeSubject(s.jobSubject(s.owner)))
	_ = s.data.Purge(ctx, jetstream.WithPurgeSubject(s.sharedSubject(s.owner)))
	if s.open == 0 {
		_ = s.data.Purge(ctx, jetstream.WithPurgeSubject(s.resultSubject(s.batch)))
	}
}
