package hub

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// holdPeriod is how often a machine renews a claim, and looks for its owner.
const holdPeriod = claimLife / 10

// sighting is the last time that an owner was there. It spares short jobs a round trip each.
type sighting struct {
	owner string
	when  time.Time
}

// Claim is a job that this machine has taken. Unless it is finished, the job goes to another: at
// once on Release, and otherwise soon after the machine falls silent.
type Claim struct {
	// Owner is the same for all jobs that share their data.
	Owner string
	Job   []byte
	// Attempt counts from 1.
	Attempt int
	// Context ends when the job is no longer wanted.
	Context context.Context

	queue   *Queue
	message jetstream.Msg
	cancel  context.CancelFunc
}

// Take waits a little for a job, and returns nil if none comes.
func (q *Queue) Take(ctx context.Context) (*Claim, error) {
	for {
		message, err := q.fetch(ctx)
		if message == nil {
			return nil, err
		}
		c := &Claim{Owner: message.Headers().Get(headerOwner), Job: message.Data(), queue: q, message: message}
		meta, err := message.Metadata()
		if err != nil || c.Owner == "" || c.orphaned(ctx) {
			_ = message.Term()
			continue
		}
		c.Attempt = int(meta.NumDelivered)
		c.Context, c.cancel = context.WithCancel(ctx)
		go c.hold()
		return c, nil
	}
}

func (q *Queue) fetch(ctx context.Context) (jetstream.Msg, error) {
	waiting, cancel := context.WithTimeout(ctx, claimLife)
	defer cancel()
	message, err := q.takers.Next(jetstream.FetchContext(waiting))
	if errors.Is(err, nats.ErrTimeout) || waiting.Err() != nil {
		err = ctx.Err()
	}
	return message, err
}

// orphaned trusts only the server's word that the owner has gone. A slow owner is still there.
func (c *Claim) orphaned(ctx context.Context) bool {
	if last := c.queue.sighting.Load(); last != nil && last.owner == c.Owner && time.Since(last.when) < holdPeriod {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, holdPeriod)
	defer cancel()
	if _, err := c.queue.conn.nats.RequestWithContext(ctx, c.queue.ownerSubject(c.Owner), nil); errors.Is(err, nats.ErrNoResponders) {
		return true
	}
	c.queue.sighting.Store(&sighting{c.Owner, time.Now()})
	return false
}

func (c *Claim) hold() {
	for ticks := time.Tick(holdPeriod); ; {
		select {
		case <-ticks:
		case <-c.Context.Done():
			return
		}
		_ = c.message.InProgress()
		if c.orphaned(c.Context) {
			c.cancel()
		}
	}
}

// Shared fetches what all of the owner's jobs share.
func (c *Claim) Shared() ([]byte, error) {
	shared, err := c.queue.parcels(c.Context, c.queue.sharedSubject(c.Owner))
	if err != nil {
		return nil, err
	}
	defer shared.pieces.Stop()
	for shared.stored > 0 {
		if whole, err := shared.next(c.Context); err != nil {
			return nil, err
		} else if whole != nil {
			return whole.data, nil
		}
	}
	return nil, errors.New("the hub no longer holds the net")
}

// Finish stores the job's result or its failure, and only then takes the job off the queue.
func (c *Claim) Finish(result []byte, failure error) error {
	job := c.message.Headers()
	header := nats.Header{headerOwner: {c.Owner}, headerIndex: {job.Get(headerIndex)}}
	if failure != nil {
		header.Set(headerFailed, "true")
		result = []byte(failure.Error())
	}
	if err := c.queue.store(c.Context, c.queue.resultSubject(job.Get(headerBatch)), header, result); err != nil {
		return fmt.Errorf("cannot store a result on the hub: %w", err)
	}
	return c.message.Ack()
}

// Release ends the claim, and hands the job back if it is not finished.
func (c *Claim) Release() {
	c.cancel()
	_ = c.message.Nak() // The library ignores this after Ack.
}
