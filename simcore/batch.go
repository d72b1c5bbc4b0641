package simcore

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
)

// batch is a list of independent runs of one net: replications, the points of a sweep, or both.
type batch struct {
	net  *model.Net
	size int
	// options gives those of a run, and compile its net. Any goroutine may call them.
	options func(run int) Options
	compile func(run int) (*compiled.Net, error)
	// ended is called once for each run that ends, in any order, on the goroutine that runs the
	// batch. It returns false to give up the rest.
	ended func(outcome) bool
}

// outcome is how one run of a batch ended. A lane is a goroutine, or a process of a hub.
type outcome struct {
	run, lane int
	result    *Result
	err       error
}

// venue says where the runs of a batch take place.
type venue struct {
	// lanes is how many run at once on this machine.
	lanes int
	// sequential makes each run a sequential one, whatever protocol its options name.
	sequential bool
	queued     bool
}

// spread gives each run one core. For independent runs no protocol can do better.
func spread(o Options) venue {
	return venue{lanes: cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), sequential: true, queued: o.Hub != ""}
}

// sequentially returns the options of the sequential run that has the same history.
func sequentially(o Options) Options {
	o.Conflict = string(settingsOf(o).Conflict)
	o.Protocol, o.Workers, o.Partition, o.Room, o.Transport = Sequential, 0, "", "", ""
	o.Hub, o.HubToken, o.FixedRegions, o.Messages = "", "", false, 0
	return o
}

// run carries out the batch. The options give the hub and the watcher of snapshots, whose Time
// moves towards Until as the whole batch does.
func (b *batch) run(ctx context.Context, v venue, o Options) error {
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	watcher := &batchWatcher{size: b.size, until: cmp.Or(o.Until, DefaultUntil), notify: o.OnSnapshot, start: time.Now(), running: map[int]Snapshot{}}
	going := true
	ended := func(out outcome) {
		watcher.ended(out)
		if going = going && b.ended(out); !going {
			giveUp()
		}
	}
	if v.queued {
		return b.runQueued(ctx, o, ended)
	}
	b.runHere(ctx, v, watcher, ended)
	return nil
}

type glimpse struct {
	run      int
	snapshot Snapshot
}

func (b *batch) runHere(ctx context.Context, v venue, watcher *batchWatcher, ended func(outcome)) {
	lanes := min(v.lanes, b.size)
	outcomes, glimpses := make(chan outcome, 2*lanes), make(chan glimpse)
	var next atomic.Int64
	var group sync.WaitGroup
	for lane := range lanes {
		group.Go(func() {
			// The first run is made even if ctx has ended, so that there is always a result.
			for run := int(next.Add(1) - 1); run < b.size && (run == 0 || ctx.Err() == nil); run = int(next.Add(1) - 1) {
				o, out := b.options(run), outcome{run: run, lane: lane}
				if v.sequential {
					o = sequentially(o)
				}
				if o.OnSnapshot != nil {
					o.OnSnapshot = func(s Snapshot) { glimpses <- glimpse{run, s} }
				}
				var c *compiled.Net
				if c, out.err = b.compile(run); out.err == nil {
					out.result, out.err = runOnce(ctx, b.net, c, o)
				}
				outcomes <- out
			}
		})
	}
	go func() {
		group.Wait()
		close(outcomes)
	}()
	for {
		select {
		case g := <-glimpses:
			watcher.running[g.run] = g.snapshot
			watcher.tell()
		case out, open := <-outcomes:
			if !open {
				return
			}
			ended(out)
		}
	}
}

// batchWatcher merges the snapshots of a batch's runs.
type batchWatcher struct {
	size, done  int
	until       float64
	firings     int64
	running     map[int]Snapshot
	notify      func(Snapshot)
	start, told time.Time
}

func (w *batchWatcher) ended(out outcome) {
	delete(w.running, out.run)
	w.done++
	if out.result != nil {
		w.firings += out.result.Firings
	}
	w.tell()
}

func (w *batchWatcher) tell() {
	if w.notify == nil || time.Since(w.told) < 45*time.Millisecond {
		return
	}
	w.told = time.Now()
	merged := Snapshot{WallSeconds: time.Since(w.start).Seconds(), Until: w.until, Firings: w.firings}
	done, oldest := float64(w.done), w.size
	for run, s := range w.running {
		done += s.Time / s.Until
		merged.Firings += s.Firings
		if run < oldest {
			oldest, merged.Processes, merged.Nodes = run, s.Processes, s.Nodes
		}
	}
	merged.Time = w.until * done / float64(w.size)
	w.notify(merged)
}

// runQueued sends the runs through the hub's work queue. The hub knows a job by its bytes, and so
// resumes a batch that was interrupted; JSON writes equal options alike.
func (b *batch) runQueued(ctx context.Context, o Options, ended func(outcome)) error {
	shared, err := json.Marshal(b.net)
	if err != nil {
		return err
	}
	jobs := make([][]byte, b.size)
	for run := range jobs {
		job := sequentially(b.options(run))
		job.Markings = false
		if jobs[run], err = json.Marshal(job); err != nil {
			return err
		}
	}
	lanes := map[int]int{}
	err = hubBatch(ctx, o, shared, jobs, func(run int, data []byte, err error) {
		out := outcome{run: run, err: err}
		if err == nil {
			out.err = json.Unmarshal(data, &out.result)
		}
		if out.err == nil && len(out.result.Run.Processes) > 0 {
			pid := out.result.Run.Processes[0].PID
			if _, known := lanes[pid]; !known {
				lanes[pid] = len(lanes)
			}
			out.lane = lanes[pid]
		}
		ended(out)
	})
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}

// lastTask spares a worker from reading and compiling one net again for each replication.
var lastTask struct {
	sync.Mutex
	shared   []byte
	net      *model.Net
	settings compiled.Settings
	compiled *compiled.Net
}

// serveTask makes one run of a queued batch, in a worker.
func serveTask(ctx context.Context, shared, job []byte) ([]byte, error) {
	var o Options
	if err := json.Unmarshal(job, &o); err != nil {
		return nil, err
	}
	s, err := taskStudy(shared, sequentially(o))
	if err != nil {
		return nil, err
	}
	result, err := runOnce(ctx, s.net, s.compiled, s.options)
	if err != nil {
		return nil, err
	}
	if result.Stopped == StoppedInterrupted {
		return nil, ctx.Err()
	}
	return json.Marshal(result)
}

func taskStudy(shared []byte, o Options) (*study, error) {
	if err := validate(o); err != nil {
		return nil, err
	}
	last := &lastTask
	last.Lock()
	defer last.Unlock()
	if last.net == nil || !bytes.Equal(shared, last.shared) {
		net := new(model.Net)
		if err := json.Unmarshal(shared, net); err != nil {
			return nil, err
		}
		last.shared, last.net, last.compiled = bytes.Clone(shared), net, nil
	}
	if settings := settingsOf(o); last.compiled == nil || !reflect.DeepEqual(settings, last.settings) {
		s, err := newStudy(last.net, o)
		if err != nil {
			return nil, err
		}
		last.settings, last.compiled = settings, s.compiled
	}
	s := &study{net: last.net, compiled: last.compiled, options: o}
	s.chooseHorizon()
	return s, nil
}
