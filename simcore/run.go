// Package simcore runs nets: sequentially, or under a parallel protocol on worker processes.
//
// A net, its parameters and a seed give one history, whatever the protocol, the partition and the
// number of workers. [Run] makes one simulation, [Compare] times protocols against each other, and
// [Sweep] varies parameters. A program that uses a parallel protocol calls [ServeWorker] first.
package simcore

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/engine"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/random"
	"tokenwarp/simcore/internal/stats"
	"tokenwarp/simcore/internal/worker"
)

// ServeWorker lets a program be its own worker, and belongs at the very start of main or TestMain.
// In a process that a run started as a worker, it serves that run and exits; in any other it
// returns at once. The runs of a program that never calls it start tokenwarp from the PATH.
func ServeWorker() { worker.ServeIfAsked(worker.WithTasks(engine.Serve, serveTask)) }

// attempt is one replication on its way from options to a result.
type attempt struct {
	net     *compiled.Net
	options Options
	job     engine.Job
	team    worker.Team
	run     Execution
}

// runOnce simulates one replication. When ctx ends it returns the results up to the last
// committed boundary, marked StoppedInterrupted, and no error.
func runOnce(ctx context.Context, source *model.Net, net *compiled.Net, o Options) (*Result, error) {
	a, err := newAttempt(net, o)
	if err != nil {
		return nil, err
	}
	defer a.dismiss()
	if err := a.deploy(ctx); err != nil {
		return nil, err
	}
	ledger, err := newLedger(net, a.job.Grid, a.job.Until, len(a.job.Layout.Parts), o)
	if err != nil {
		return nil, err
	}
	a.job.Watched = ledger.Watched()
	run := engine.Run{Net: net, Job: &a.job, Ledger: ledger, OnSnapshot: a.snapshots()}
	var outcome *engine.Outcome
	if a.team == nil {
		outcome = run.Sequential(ctx)
	} else if outcome, err = run.Parallel(ctx, a.team, source); err != nil {
		return nil, err
	}
	if outcome.Ending == engine.Failed {
		return nil, faultError(net, outcome.Fault, o)
	}
	a.describe(outcome)
	result, err := makeResult(net, ledger, outcome.Totals, stops[outcome.Ending])
	if err != nil {
		return nil, err
	}
	result.Run = a.run
	return result, nil
}

var stops = map[engine.Ending]Stop{
	engine.AtHorizon: StoppedUntil, engine.Dead: StoppedDead,
	engine.PrecisionMet: StoppedPrecision, engine.Interrupted: StoppedInterrupted,
}

func newAttempt(net *compiled.Net, o Options) (*attempt, error) {
	scale := random.ScaleOf(net.Resolution)
	origin, until := scale.Ticks(o.Warmup), scale.Ticks(o.Until)
	switch {
	case until >= kernel.Never-1:
		return nil, netError(net, "until %g is too long to count at a resolution of %g, which reaches %.3g: give the net a coarser resolution",
			o.Until, net.Resolution, scale.Units(kernel.Never))
	case until <= origin:
		return nil, netError(net, "the time from %g to %g is less than the resolution, %g: give the net a finer resolution",
			o.Warmup, o.Until, net.Resolution)
	}
	o.Protocol = cmp.Or(o.Protocol, Sequential)
	return &attempt{net: net, options: o, job: engine.Job{
		Settings: settingsOf(o), Seed: o.Seed, Grain: o.Grain, Work: kernel.GrainOf(o.Grain),
		Grid: stats.NewGrid(net, origin, until), Until: until,
		Watching: o.OnSnapshot != nil, Markings: o.OnSnapshot != nil && o.Markings, Messages: o.Messages, Start: time.Now(),
	}}, nil
}

// deploy settles the protocol and the layout, and starts the workers if there are to be any.
func (a *attempt) deploy(ctx context.Context) (err error) {
	o := &a.options
	var layout *partition.Layout
	if o.Protocol == Auto {
		if layout, err = a.chooseProtocol(ctx); err != nil {
			return err
		}
	}
	if o.Protocol == Sequential || len(a.net.Clusters) == 0 {
		a.job.Protocol, a.job.Layout = string(Sequential), partition.Whole(a.net)
		return nil
	}
	// Workers start while the net is being partitioned.
	if err = a.recruit(ctx); err == nil && layout == nil {
		layout, _, err = layoutFor(context.WithoutCancel(ctx), a.net, *o)
	}
	if err != nil {
		return err
	}
	a.job.Protocol, a.job.Layout = string(o.Protocol), layout
	a.arrangeRoomAndBalance()
	a.noteWholeClusters()
	if layout.Workers < o.Workers {
		a.note("the partition %s has work for only %d of the %d workers", layout.Name, layout.Workers, o.Workers)
	}
	return nil
}

func (a *attempt) recruit(ctx context.Context) (err error) {
	o := &a.options
	if a.team != nil {
		return nil
	}
	spec := worker.Spec{Workers: o.Workers, Sockets: o.Transport == Sockets, Hub: o.Hub, Token: o.HubToken}
	if o.Hub == "" {
		o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
		spec.Workers = min(o.Workers, len(a.net.Places)+len(a.net.Transitions))
		// An interruption now still ends in a result, as it would a moment later.
		ctx = context.WithoutCancel(ctx)
	}
	if a.team, err = worker.Start(ctx, spec); err == nil && o.Hub != "" {
		o.Workers = len(a.team.Members())
	}
	return err
}

func (a *attempt) dismiss() {
	if a.team != nil {
		a.team.Close()
		a.team = nil
	}
}

// mostSimBots bounds the regions that are balanced, since every SimBot takes part in each move.
const mostSimBots = 64

func (a *attempt) arrangeRoomAndBalance() {
	o, job := &a.options, &a.job
	if job.Requests = o.Room == RoomRequest; job.Requests && !engine.CanRequest(job.Protocol) {
		a.note("under %s, room crosses between processes by credit only", o.Protocol)
	}
	job.Balance = o.Protocol == SimBots && !o.FixedRegions
	if job.Balance && len(job.Layout.Parts) > mostSimBots {
		job.Balance = false
		a.note("regions stay fixed, since there are more than %d", mostSimBots)
	}
}

func (a *attempt) note(format string, args ...any) {
	a.run.Notes = append(a.run.Notes, fmt.Sprintf(format, args...))
}

func netError(net *compiled.Net, format string, args ...any) error {
	return model.Problems{{File: net.File, Message: fmt.Sprintf(format, args...)}}
}

// faultError gives an error in a run its place in the file.
func faultError(net *compiled.Net, f *kernel.Fault, o Options) error {
	problem := model.Problem{File: net.File, Decl: f.Decl(net), Message: f.Message}
	if problem.Decl != nil {
		problem.Pos = problem.Decl.Pos
	}
	if f.Untimed && o.DefaultDelay == "" {
		problem.Message += "; give one of them a delay or, if the net has no timing, try --default-delay 'exp(1)'"
	}
	return model.Problems{problem}
}
