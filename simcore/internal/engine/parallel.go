package engine

import (
	"context"
	"fmt"
	"slices"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/worker"
)

// Parallel carries a run out on a team of workers, which compile source for themselves. When ctx
// ends, it is Interrupted.
func (r Run) Parallel(ctx context.Context, team worker.Team, source *model.Net) (*Outcome, error) {
	workers := r.Job.Layout.Workers
	job, err := packJob(r.Job, source)
	if err != nil {
		return nil, err
	}
	if err := team.Assign(slices.Repeat([][]byte{job}, workers), r.peers()); err != nil {
		return nil, err
	}
	c := newCoordinator(r, func(o *order) {
		for w := range workers {
			team.Send(w, o.pack())
		}
	})
	defer c.callOff()
	readers, stopped := make([]updateReader, workers), ctx.Done()
	for !c.over() {
		select {
		case <-stopped:
			stopped = nil
			c.interrupt()
		case e := <-team.Events():
			if e.Err != nil {
				return nil, e.Err
			}
			news, err := readers[e.Worker].read(e.Message)
			if err != nil {
				return nil, fmt.Errorf("reading from worker %d: %w", e.Worker, err)
			}
			if c.handle(news); len(news.Profiles) > 0 {
				c.lookForLoop()
			}
		}
	}
	return &c.out, nil
}

// peers lists the workers that each one talks to: along the net's arcs, and in the tree of waves.
func (r Run) peers() [][]int {
	layout := r.Job.Layout
	peers := make([][]int, layout.Workers)
	join := func(a, b int32) {
		v, w := layout.Parts[a].Worker, layout.Parts[b].Worker
		if v != w && !slices.Contains(peers[v], w) {
			peers[v], peers[w] = append(peers[v], w), append(peers[w], v)
		}
	}
	for id := range int32(len(layout.Parts)) {
		join(id, protocol.Parent(id))
		for other := int32(0); r.Job.Balance && other < id; other++ {
			join(id, other)
		}
	}
	takers := make([][]int32, len(r.Net.Places))
	for id, part := range layout.Transition {
		t := &r.Net.Transitions[id]
		for i := range t.Outputs {
			join(part, layout.Place[t.Outputs[i].Place])
		}
		for i := range t.Inhibitors {
			join(part, layout.Place[t.Inhibitors[i].Place])
		}
		for i := range t.Inputs {
			p := t.Inputs[i].Place
			join(part, layout.Place[p])
			if room := r.Net.Places[p].RoomCluster; room >= 0 {
				join(layout.Place[p], layout.Transition[r.Net.Clusters[room].Transitions[0]])
			}
			// Under kh, transitions that share a place talk to each other.
			if !slices.ContainsFunc(takers[p], func(other int32) bool { return layout.Parts[other].Worker == layout.Parts[part].Worker }) {
				for _, other := range takers[p] {
					join(part, other)
				}
				takers[p] = append(takers[p], part)
			}
		}
	}
	return peers
}

// Serve is the program of a worker: it hosts its share of a run's logical processes.
func Serve(ctx context.Context, post *worker.Post) error {
	job, source, err := unpackJob(post.Job)
	if err != nil {
		return fmt.Errorf("reading the job: %w", err)
	}
	net, problems := compiled.Compile(source, job.Settings)
	if net == nil {
		return problems.Err()
	}
	if _, known := schemes[job.Protocol]; !known {
		return fmt.Errorf("this worker has no protocol %q", job.Protocol)
	}
	w := workerLoop{post: post, host: newHost(net, job, post.Index, post.Mesh.Send)}
	return w.run(ctx)
}

type workerLoop struct {
	post   *worker.Post
	host   *host
	writer updateWriter
	err    error
}

func (w *workerLoop) run(ctx context.Context) error {
	const (
		// turnsBetweenChores keeps the clock and the coordinator off the path of short turns.
		turnsBetweenChores = 32
		longestSleep       = 10 * time.Millisecond
	)
	h, post := w.host, w.post
	// One moment may fire every transition, and an equation may take a second to prove endless.
	patience := time.Minute + 4*h.job.Grain*time.Duration(len(h.net.Transitions))
	receive := func(_ int, frame []byte) {
		if w.err == nil {
			w.err = h.receive(frame)
		}
	}
	for turn := 0; w.err == nil; turn++ {
		if _, err := post.Mesh.Poll(receive); err != nil {
			return err
		}
		busy := h.turn()
		if h.hasNews || len(post.Orders) > 0 || turn%turnsBetweenChores == 0 || h.job.Grain > 0 || !busy {
			post.Beat(patience)
			if w.chores() || ctx.Err() != nil {
				break
			}
		}
		if len(h.ready) == 0 {
			h.rest()
			post.Mesh.Wait(longestSleep)
		}
	}
	return w.err
}

// chores takes orders and sends news, and reports whether the run is over.
func (w *workerLoop) chores() (over bool) {
	for waiting := true; waiting && !over; {
		select {
		case message, open := <-w.post.Orders:
			o, ok := unpackOrder(message)
			over = !open || !ok || w.host.obey(o)
		default:
			waiting = false
			w.host.watch()
		}
	}
	if news := w.host.takeNews(); news != nil {
		message, err := w.writer.write(news)
		if err != nil {
			w.err = err
			return true
		}
		w.post.Report(message)
	}
	return over
}
