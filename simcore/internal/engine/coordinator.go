package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/stats"
)

// Ending says why a run ended.
type Ending uint8

// The endings.
const (
	AtHorizon Ending = iota
	Dead
	PrecisionMet
	Interrupted
	Failed
)

// Outcome is what a run came to.
type Outcome struct {
	Ending Ending
	// Fault is set if the run Failed, and Totals if not.
	Fault    *kernel.Fault
	Totals   stats.Totals
	Profiles []Profile
	Messages []Message
}

// Run is a run that is ready to start.
type Run struct {
	Net    *compiled.Net
	Job    *Job
	Ledger *stats.Ledger
	// OnSnapshot, if set, is shown the latest profile of every logical process, which it must copy.
	OnSnapshot func([]Profile)
}

// coordinator follows a run from its hosts' updates. It does no I/O of its own.
type coordinator struct {
	Run
	tell func(*order)
	out  Outcome

	// told is the last boundary that the hosts know all have passed.
	told int
	// rowNodes holds the nodes of each process's last row.
	rowNodes [][]int32
	// undone counts the processes yet to reach the horizon or a halt, and unfinished the hosts
	// yet to answer the order to finish.
	undone, unfinished int
	finishing          bool
	lastShown          time.Time
	watchdog
}

func newCoordinator(r Run, tell func(*order)) *coordinator {
	n := len(r.Job.Layout.Parts)
	c := &coordinator{Run: r, tell: tell, told: -1, rowNodes: make([][]int32, n), undone: n, unfinished: r.Job.Layout.Workers}
	c.out.Profiles = make([]Profile, n)
	return c
}

func (c *coordinator) over() bool { return c.unfinished == 0 }

func (c *coordinator) handle(u *update) {
	for i := range u.Reports {
		if !c.finishing {
			c.enter(&u.Reports[i])
		}
	}
	for _, p := range u.Profiles {
		c.out.Profiles[p.Process] = p
	}
	if u.Finished {
		c.gather(u)
	} else if !c.finishing {
		c.review()
	}
	if len(u.Profiles) > 0 && c.OnSnapshot != nil {
		c.show()
	}
}

func (c *coordinator) enter(r *report) {
	entry := stats.Report{Through: r.Through, Changes: r.Changes}
	for _, row := range r.Rows {
		if row.Changed {
			c.rowNodes[r.Process] = row.Nodes
		}
		entry.Rows = append(entry.Rows, stats.Row{Boundary: row.Boundary, Nodes: c.rowNodes[r.Process], Sums: row.Sums})
	}
	if r.Done {
		c.undone--
	}
	if r.Fault == nil {
		c.Ledger.Add(int(r.Process), entry)
	} else if c.out.Fault == nil || r.Fault.Before(c.out.Fault) {
		// An earlier error may yet turn up elsewhere, so all run to the end of this one's round.
		halt := r.Fault.At.After(0)
		c.out.Fault = r.Fault
		c.tell(&order{Passed: c.told, Halt: &halt})
	}
}

// review ends the run if it is time, and otherwise lets the hosts go further.
func (c *coordinator) review() {
	boundary, met := c.Ledger.Met()
	switch passed := c.Ledger.Passed(); {
	case met:
		c.finish(PrecisionMet, boundary)
	case c.undone == 0 && c.out.Fault != nil:
		c.finish(Failed, -1)
	case c.undone == 0:
		c.finish(Dead, horizon)
	case passed >= c.told+max(1, c.Job.window()/4):
		c.told = passed
		c.tell(&order{Passed: passed})
	}
}

func (c *coordinator) interrupt() {
	if !c.finishing {
		c.finish(Interrupted, c.Ledger.Hold())
	}
}

// finish asks for the totals at a boundary; before the first, they are those of the initial marking.
// A run that reaches the horizon is Dead until a process says otherwise.
func (c *coordinator) finish(ending Ending, boundary int) {
	c.finishing, c.out.Ending = true, ending
	if ending != Failed {
		c.out.Fault = nil
	}
	totals := &c.out.Totals
	totals.Places, totals.Transitions = make([]stats.PlaceTotal, len(c.Net.Places)), make([]stats.TransitionTotal, len(c.Net.Transitions))
	for i := 0; boundary == -1 && i < len(totals.Places); i++ {
		tokens := c.Net.Places[i].InitialCount()
		totals.Places[i] = stats.PlaceTotal{Max: tokens, Final: tokens}
	}
	c.tell(&order{Finish: true, Boundary: boundary})
}

func (c *coordinator) gather(u *update) {
	for _, own := range u.Totals {
		c.out.Totals.Time = own.Totals.Time
		for i, id := range own.PlaceIDs {
			c.out.Totals.Places[id] = own.Totals.Places[i]
		}
		for i, id := range own.TransitionIDs {
			c.out.Totals.Transitions[id] = own.Totals.Transitions[i]
		}
		if c.out.Ending == Dead && !own.Dead {
			c.out.Ending = AtHorizon
		}
	}
	c.out.Messages = append(c.out.Messages, u.Messages...)
	if c.unfinished--; c.over() {
		slices.SortStableFunc(c.out.Messages, func(a, b Message) int { return cmp.Compare(a.Wall, b.Wall) })
		c.out.Messages = c.out.Messages[:min(len(c.out.Messages), c.Job.Messages)]
	}
}

// show passes a snapshot on. Each host sends its own, so most of them only update the last.
func (c *coordinator) show() {
	interval := c.Job.snapshotInterval(c.Net, time.Since(c.Job.Start))
	if c.over() || time.Since(c.lastShown) >= interval*3/4 {
		c.lastShown = time.Now()
		c.OnSnapshot(c.out.Profiles)
	}
}

// Sequential carries a run out on this goroutine. When ctx ends, it is Interrupted.
func (r Run) Sequential(ctx context.Context) *Outcome {
	h := newHost(r.Net, r.Job, 0, nil)
	c := newCoordinator(r, func(o *order) { h.obey(o) })
	defer c.callOff()
	for !c.over() {
		if ctx.Err() != nil {
			c.interrupt()
		} else {
			h.turn()
			h.watch()
		}
		for news := h.takeNews(); news != nil; news = h.takeNews() {
			c.handle(news)
		}
		if r.Job.Grain > 0 {
			c.lookForLoop()
		}
	}
	return &c.out
}
