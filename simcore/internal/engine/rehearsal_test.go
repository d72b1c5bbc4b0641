package engine

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"

	"tokenwarp/simcore/internal/protocol/protocoltest"
)

// rehearsal is a parallel run on one goroutine. Every line keeps its own order, and no more.
type rehearsal struct {
	*coordinator
	hosts   []*host
	writers []updateWriter
	readers []updateReader
	over    []bool
	// lines holds what is in transit, and busy lists the lines that have any.
	lines map[line][][]byte
	busy  []line
}

// line leads from one worker to another, either of which may be the coordinator.
type line struct{ from, to int }

const theCoordinator = -1

func newRehearsal(run Run) *rehearsal {
	n, peers := run.Job.Layout.Workers, run.peers()
	r := &rehearsal{hosts: make([]*host, n), writers: make([]updateWriter, n), readers: make([]updateReader, n), over: make([]bool, n), lines: map[line][][]byte{}}
	r.coordinator = newCoordinator(run, func(o *order) {
		for w := range n {
			r.post(line{theCoordinator, w}, o.pack())
		}
	})
	for w := range n {
		r.hosts[w] = newHost(run.Net, run.Job, w, func(to int, frame []byte) {
			if !slices.Contains(peers[w], to) {
				panic(fmt.Sprintf("worker %d has no channel to worker %d", w, to))
			}
			r.post(line{w, to}, frame)
		})
	}
	return r
}

func (r *rehearsal) post(l line, message []byte) {
	if len(r.lines[l]) == 0 {
		r.busy = append(r.busy, l)
	}
	r.lines[l] = append(r.lines[l], bytes.Clone(message))
}

// hostile starves some workers for long spells, while others race ahead.
func (r *rehearsal) hostile(rng *rand.Rand) (*Outcome, error) {
	const mostTurns = 5_000_000
	eager, promptness := map[int]float64{}, 0.0
	for turn := 0; !r.coordinator.over(); turn++ {
		if turn%64 == 0 && (turn == 0 || rng.IntN(4) == 0) {
			promptness = []float64{0.05, 0.5, 0.95}[rng.IntN(3)]
			for w := theCoordinator; w < len(r.hosts); w++ {
				eager[w] = []float64{0.03, 1, 1}[rng.IntN(3)]
			}
		}
		var ready []int
		for w := range r.hosts {
			if !r.over[w] && len(r.hosts[w].ready) > 0 {
				ready = append(ready, w)
			}
		}
		var err error
		switch {
		case turn > mostTurns || ready == nil && len(r.busy) == 0:
			err = fmt.Errorf("%w after %d turns, at boundary %d", protocoltest.ErrStuck, turn, r.Ledger.Passed())
		case len(r.busy) > 0 && (ready == nil || rng.Float64() < promptness):
			if i := rng.IntN(len(r.busy)); rng.Float64() < eager[r.busy[i].from] {
				err = r.deliver(i)
			}
		default:
			if w := ready[rng.IntN(len(ready))]; rng.Float64() < eager[w] {
				r.hosts[w].turn()
				err = r.report(w)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return &r.out, nil
}

func (r *rehearsal) deliver(i int) error {
	l := r.busy[i]
	message := r.lines[l][0]
	if r.lines[l] = r.lines[l][1:]; len(r.lines[l]) == 0 {
		r.busy = slices.Delete(r.busy, i, i+1)
	}
	switch {
	case l.to == theCoordinator:
		news, err := r.readers[l.from].read(message)
		if err == nil {
			r.handle(news)
		}
		return err
	case r.over[l.to]:
		return nil
	case l.from == theCoordinator:
		o, _ := unpackOrder(message)
		r.over[l.to] = r.hosts[l.to].obey(o)
		return r.report(l.to)
	}
	return r.hosts[l.to].receive(message)
}

func (r *rehearsal) report(w int) error {
	news := r.hosts[w].takeNews()
	if news == nil {
		return nil
	}
	message, err := r.writers[w].write(news)
	r.post(line{w, theCoordinator}, message)
	return err
}
