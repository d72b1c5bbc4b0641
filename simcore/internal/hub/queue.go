package hub

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// retention is how long an interrupted batch can be resumed.
	retention = 7 * 24 * time.Hour
	// claimLife is how long a job stays with a machine that has fallen silent.
	claimLife = 5 * time.Second

	headerBatch  = "Tokenwarp-Batch"
	headerIndex  = "Tokenwarp-Index"
	headerOwner  = "Tokenwarp-Owner"
	headerFailed = "Tokenwarp-Failed"
	headerParcel = "Tokenwarp-Parcel"
	headerSize   = "Tokenwarp-Size"
)

// ErrNoJetStream says that the server can carry a run, but cannot queue jobs.
var ErrNoJetStream = errors.New("the NATS server has no JetStream, which replications and sweeps need: start it with -js, or use tokenwarp hub")

// Queue is the work queue of one wire format. A batch is named by its content, so that its results
// outlive the program that asked for them. An owner is one such program's attempt at a batch.
//
// The stream of jobs has a subject for each owner. The stream of data has one for what an owner's
// jobs share, and one for the results of each batch.
type Queue struct {
	conn       *Conn
	js         jetstream.JetStream
	jobs, data jetstream.Stream
	takers     jetstream.Consumer
	prefix     string
	sighting   atomic.Pointer[sighting]
}

// Queue opens the queue, and makes it if it is not there.
func (c *Conn) Queue(ctx context.Context, wire int) (*Queue, error) {
	q := &Queue{conn: c, prefix: fmt.Sprintf("tokenwarp.queue%d.", wire)}
	err := q.open(ctx, fmt.Sprintf("TOKENWARP%d_", wire))
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil, ErrNoJetStream
	} else if err != nil {
		return nil, fmt.Errorf("cannot open the hub's queue: %w", err)
	}
	return q, nil
}

func (q *Queue) open(ctx context.Context, name string) (err error) {
	if q.js, err = jetstream.New(q.conn.nats, jetstream.WithDefaultTimeout(2*connectPatience)); err != nil {
		return err
	}
	q.jobs, err = q.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name: name + "JOBS", Subjects: []string{q.jobSubject("*")}, Retention: jetstream.WorkQueuePolicy, MaxAge: retention,
	})
	if err != nil {
		return err
	}
	q.data, err = q.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name: name + "DATA", Subjects: []string{q.sharedSubject("*"), q.resultSubject("*")}, MaxAge: retention,
	})
	if err != nil {
		return err
	}
	q.takers, err = q.jobs.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: "workers", AckPolicy: jetstream.AckExplicitPolicy, AckWait: claimLife, MaxAckPending: -1, MaxWaiting: 1 << 16,
	})
	return err
}

func (q *Queue) jobSubject(owner string) string    { return q.prefix + "job." + owner }
func (q *Queue) sharedSubject(owner string) string { return q.prefix + "shared." + owner }
func (q *Queue) ownerSubject(owner string) string  { return q.prefix + "owner." + owner }
func (q *Queue) resultSubject(batch string) string { return q.prefix + "result." + batch }

// store keeps a parcel of any size, as pieces that each give its name and whole size.
func (q *Queue) store(ctx context.Context, subject string, header nats.Header, data []byte) error {
	header.Set(headerParcel, rand.Text())
	header.Set(headerSize, strconv.Itoa(len(data)))
	for {
		piece := data[:min(len(data), q.conn.pieceSize())]
		data = data[len(piece):]
		if _, err := q.js.PublishMsg(ctx, &nats.Msg{Subject: subject, Header: header, Data: piece}); err != nil || len(data) == 0 {
			return err
		}
	}
}

type parcel struct {
	header nats.Header
	data   []byte
}

// parcels reads the parcels on a subject, those stored earlier first.
type parcels struct {
	pieces jetstream.MessagesContext
	// stored counts the pieces still to be read of those that were there at the start.
	stored  uint64
	partial map[string][]byte
}

func (q *Queue) parcels(ctx context.Context, subject string) (*parcels, error) {
	consumer, err := q.data.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{subject}, InactiveThreshold: time.Minute,
	})
	if err != nil {
		return nil, err
	}
	p := &parcels{stored: consumer.CachedInfo().NumPending, partial: map[string][]byte{}}
	p.pieces, err = consumer.Messages(jetstream.PullMaxMessages(64))
	return p, err
}

// next reads one piece, and returns the parcel that it completes or else nil.
func (p *parcels) next(ctx context.Context) (*parcel, error) {
	piece, err := p.pieces.Next(jetstream.NextContext(ctx))
	if err != nil {
		return nil, err
	}
	p.stored -= min(p.stored, 1)
	id := piece.Headers().Get(headerParcel)
	p.partial[id] = append(p.partial[id], piece.Data()...)
	if piece.Headers().Get(headerSize) != strconv.Itoa(len(p.partial[id])) {
		return nil, nil
	}
	defer delete(p.partial, id)
	return &parcel{piece.Headers(), p.partial[id]}, nil
}
