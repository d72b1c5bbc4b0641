package engine

import (
	"fmt"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// host runs the logical processes of one worker.
type host struct {
	job  *Job
	net  *compiled.Net
	all  []*logical
	byID map[int32]*logical
	// ready lists the processes that may get further, and current is the one that last ran.
	ready, running []*logical
	current        *logical
	halt           kernel.Moment

	// frames gathers the packets for each worker during a turn; loaded lists those with any.
	frames   [][]byte
	loaded   []int
	incoming protocol.Packet
	send     func(worker int, frame []byte)

	news     update
	hasNews  bool
	messages []Message
	began    time.Time
	// nextSnapshot is counted from began.
	nextSnapshot time.Duration
}

func newHost(net *compiled.Net, job *Job, worker int, send func(int, []byte)) *host {
	h := &host{
		job: job, net: net, send: send, halt: kernel.End, began: time.Now(),
		byID: map[int32]*logical{}, frames: make([][]byte, job.Layout.Workers),
	}
	var hosted []int32
	workers := make([]int32, len(job.Layout.Parts))
	for id, part := range job.Layout.Parts {
		if workers[id] = int32(part.Worker); part.Worker == worker {
			hosted = append(hosted, int32(id))
		}
	}
	for _, site := range protocol.NewSites(kernel.NewWorld(net, job.config()), workers, job.Grain, hosted...) {
		l := &logical{site: site, host: h, activity: protocol.Blocking, through: -1, profile: Profile{Process: site.ID()}}
		site.Meter = l
		l.Process = schemes[job.Protocol].start(site, job)
		l.optimist, _ = l.Process.(protocol.Optimist)
		l.aim(0)
		h.all, h.byID[site.ID()] = append(h.all, l), l
		h.wake(l)
	}
	return h
}

func (h *host) wake(l *logical) {
	if !l.queued {
		l.queued, h.ready = true, append(h.ready, l)
	}
}

// turn steps each process that is ready once, and reports whether any still is.
func (h *host) turn() bool {
	h.running, h.ready = h.ready, h.running[:0]
	for _, l := range h.running {
		l.queued = false
		if l.step() {
			h.wake(l)
		}
		if len(l.site.Outbox) > 0 {
			h.dispatch(l)
		}
		// With grain the next step is slow, and other workers should not wait for it.
		if h.job.Grain > 0 {
			h.flush()
		}
	}
	h.flush()
	return len(h.ready) > 0
}

func (h *host) flush() {
	for _, worker := range h.loaded {
		h.send(worker, h.frames[worker])
		h.frames[worker] = h.frames[worker][:0]
	}
	h.loaded = h.loaded[:0]
}

// rest notes that no process runs from now on.
func (h *host) rest() {
	if l := h.current; l != nil {
		l.Begin(l.waiting())
		h.current = nil
	}
}

func (h *host) dispatch(from *logical) {
	from.Begin(protocol.Send)
	outbox := from.site.Outbox
	for i := range outbox {
		p := &outbox[i]
		from.profile.Sent[p.Kind]++
		if len(h.messages) < h.job.Messages {
			h.record(from, p)
		}
		worker := int(from.site.Workers[p.To])
		if worker == int(from.site.Workers[p.From]) {
			h.deliver(h.byID[p.To], p)
			continue
		}
		if len(h.frames[worker]) == 0 {
			h.loaded = append(h.loaded, worker)
		}
		h.frames[worker] = p.Append(h.frames[worker])
	}
	from.site.Outbox = outbox[:0]
}

func (h *host) record(from *logical, p *protocol.Packet) {
	h.messages = append(h.messages, Message{
		From: p.From, To: p.To, Kind: p.Kind, Sent: p.Sent.Time, Stamp: min(p.Stamp().Time, h.job.Until),
		Wall: time.Since(h.job.Start), Text: p.Describe(&from.site.Kernel.World),
	})
}

func (h *host) deliver(to *logical, p *protocol.Packet) {
	to.Receive(p)
	h.wake(to)
}

// receive hands the packets of another worker's frame to their processes.
func (h *host) receive(frame []byte) (err error) {
	var to *logical
	for p := &h.incoming; len(frame) > 0; {
		if frame, err = p.Read(h.net, frame); err != nil {
			return err
		}
		if to == nil || to.site.ID() != p.To {
			if to = h.byID[p.To]; to == nil {
				return fmt.Errorf("a message came for logical process %d, which runs elsewhere", p.To)
			}
			to.Begin(protocol.Receive)
		}
		h.deliver(to, p)
	}
	return nil
}

func (h *host) note(r report) { h.news.Reports, h.hasNews = append(h.news.Reports, r), true }

// takeNews returns what the coordinator has not been told, or nil.
func (h *host) takeNews() *update {
	if !h.hasNews {
		return nil
	}
	news := h.news
	h.news, h.hasNews = update{}, false
	return &news
}

// obey carries an order out, and reports whether the run is over.
func (h *host) obey(o *order) bool {
	if o.Finish {
		h.finish(o.Boundary)
		return true
	}
	if o.Halt != nil {
		h.halt = *o.Halt
	}
	for _, l := range h.all {
		held := l.held()
		if l.forget(o.Passed); held || o.Halt != nil {
			h.wake(l)
		}
	}
	return false
}

func (h *host) finish(boundary int) {
	for _, l := range h.all {
		if totals, ok := l.totalsAt(boundary); ok {
			h.news.Totals = append(h.news.Totals, totals)
		}
	}
	h.snapshot(time.Since(h.began))
	h.news.Messages, h.news.Finished = h.messages, true
}

// watch takes a snapshot if one is due.
func (h *host) watch() {
	if now := time.Since(h.began); now >= h.nextSnapshot {
		h.snapshot(now)
		for _, l := range h.all {
			if len(h.job.Watched) > 0 {
				l.reportChanges(report{Process: l.site.ID()}, l.Committed())
			}
		}
	}
}

func (h *host) snapshot(now time.Duration) {
	h.news.Profiles, h.hasNews = nil, true
	for _, l := range h.all {
		h.news.Profiles = append(h.news.Profiles, l.snapshot(now, h.job.Markings))
	}
	h.nextSnapshot = now + h.job.snapshotInterval(h.net, now)
}

// snapshotInterval is short at first, so that a brief run has a timeline too, and long where a
// snapshot is large, so that watching costs a run little.
func (j *Job) snapshotInterval(net *compiled.Net, elapsed time.Duration) time.Duration {
	const (
		perNode    = time.Microsecond
		perProcess = 100 * time.Microsecond
	)
	interval := 250 * time.Millisecond
	if j.Watching {
		interval = min(50*time.Millisecond, 10*time.Millisecond+elapsed/16)
	}
	cost := time.Duration(len(j.Layout.Parts)) * perProcess
	if j.Markings {
		cost += time.Duration(len(net.Places)+len(net.Transitions)) * perNode
	}
	return max(interval, cost)
}
