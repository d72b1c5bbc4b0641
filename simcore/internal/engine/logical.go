package engine

import (
	"slices"
	"time"

	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
)

// changesAtOnce is how many changes of watched places gather before they are reported.
const changesAtOnce = 4096

// logical is one logical process: a protocol, stopped at each boundary to note its totals.
type logical struct {
	protocol.Process
	optimist protocol.Optimist
	site     *protocol.Site
	host     *host
	queued   bool

	// boundary is the next to be reached, or horizon, and due its time.
	boundary int
	due      int64
	// noted holds the totals that may yet be asked for. From index reported on, they are
	// tentative: Time Warp notes them in passing, and a straggler may take them back.
	noted    []checkpoint
	reported int
	spare    []ownTotals
	// rowPlaces and rowTransitions are the nodes of the last row sent.
	rowPlaces, rowTransitions []int32
	rowSent                   bool
	// through is the time up to which changes are reported.
	through int64
	// atHorizon is set once the totals there are noted, and done once that or a halt is reported.
	atHorizon, done, faulted bool

	activity protocol.Activity
	since    time.Duration
	profile  Profile
}

type checkpoint struct {
	boundary int
	ownTotals
}

// Begin implements protocol.Meter. The clock is read only when the activity changes.
func (l *logical) Begin(a protocol.Activity) {
	h := l.host
	if l.activity == a && h.current == l {
		return
	}
	now := time.Since(h.began)
	if other := h.current; other != l && other != nil {
		other.turnTo(other.waiting(), now)
	}
	h.current = l
	l.turnTo(a, now)
}

func (l *logical) turnTo(a protocol.Activity, now time.Duration) {
	l.profile.Spent[l.activity] += now - l.since
	l.activity, l.since = a, now
}

func (l *logical) waiting() protocol.Activity {
	if l.done {
		return protocol.Termination
	}
	return l.Waiting()
}

// aim makes a boundary the next, or the horizon if that comes first.
func (l *logical) aim(boundary int) {
	job := l.host.job
	l.boundary, l.due, l.atHorizon = boundary, job.Until, false
	if boundary == horizon || job.Grid.At(boundary) > job.Until {
		l.boundary = horizon
	} else {
		l.due = job.Grid.At(boundary)
	}
}

// endOf returns the first moment that does not count at a boundary. What happens as the warm-up
// ends is measured, so that boundary comes before its time's moments, and the others after.
func endOf(boundary int, time int64) kernel.Moment {
	if boundary == 0 {
		return kernel.StartOf(time)
	}
	return kernel.StartOf(time + 1)
}

// held reports whether the process is as far beyond the slowest as it may be.
func (l *logical) held() bool { return len(l.noted) > l.host.job.window() }

func (l *logical) step() bool {
	if l.optimist != nil && l.reported < len(l.noted) {
		l.retract()
	}
	more := l.Step(kernel.Earlier(endOf(l.boundary, l.due), l.host.halt))
	committed := l.Committed()
	if f := l.site.Kernel.Fault(); f != nil && !l.faulted && !committed.Before(f.At.After(0)) {
		l.faulted = true
		l.host.note(report{Process: l.site.ID(), Through: -1, Fault: f})
	}
	if !l.atHorizon && !l.faulted && l.reached(committed) && !l.held() {
		l.noteTotals()
		more = true
	}
	l.reportCommitted(committed)
	return more
}

func (l *logical) reached(committed kernel.Moment) bool {
	end := endOf(l.boundary, l.due)
	if l.optimist != nil && l.boundary != 0 {
		return l.site.Kernel.Fault() == nil && !l.optimist.Reached().Before(end)
	}
	return !committed.Before(end)
}

// retract drops the tentative totals that a message has come too late for.
func (l *logical) retract() {
	reached := l.optimist.Reached()
	for n := len(l.noted); n > l.reported && reached.Before(endOf(l.noted[n-1].boundary, l.noted[n-1].Totals.Time)); n-- {
		l.aim(l.noted[n-1].boundary)
		l.spare, l.noted = append(l.spare, l.noted[n-1].ownTotals), l.noted[:n-1]
	}
}

func (l *logical) noteTotals() {
	l.Begin(protocol.Checkpoint)
	k, c := l.site.Kernel, checkpoint{boundary: l.boundary}
	if l.boundary == 0 {
		k.BeginMeasuring(l.due)
	}
	if n := len(l.spare); n > 0 {
		c.ownTotals, l.spare = l.spare[n-1], l.spare[:n-1]
	}
	k.Totals(l.due, &c.Totals)
	c.PlaceIDs, c.TransitionIDs = k.Own()
	c.Dead = k.Dead()
	l.noted = append(l.noted, c)
	if l.atHorizon = l.boundary == horizon; !l.atHorizon {
		l.aim(l.boundary + 1)
	}
}

// reportCommitted tells the coordinator of the boundaries that are now final.
func (l *logical) reportCommitted(committed kernel.Moment) {
	r := report{Process: l.site.ID()}
	due := l.site.Kernel.PendingChanges() >= changesAtOnce
	for ; l.reported < len(l.noted); l.reported++ {
		c := &l.noted[l.reported]
		if committed.Before(endOf(c.boundary, c.Totals.Time)) {
			break
		}
		if c.boundary > 0 {
			r.Rows = append(r.Rows, l.rowOf(c))
		}
		r.Done, due = c.boundary == horizon, true
	}
	r.Done = (r.Done || l.host.halt != kernel.End && !committed.Before(l.host.halt)) && !l.done
	l.done = l.done || r.Done
	if due || r.Done {
		l.reportChanges(r, committed)
	}
}

func (l *logical) reportChanges(r report, committed kernel.Moment) {
	k := l.site.Kernel
	r.Through = kernel.Earlier(committed, endOf(l.boundary, l.due)).Time - 1
	if f := k.Fault(); f != nil {
		r.Through = min(r.Through, f.At.Time-1)
	}
	r.Changes = k.TakeChanges(r.Through)
	if len(r.Changes) > 0 || len(r.Rows) > 0 || r.Done || r.Through > l.through {
		l.through = r.Through
		l.host.note(r)
	}
}

func (l *logical) rowOf(c *checkpoint) row {
	r := row{Boundary: c.boundary, Sums: make(sums, 0, len(c.Totals.Places)+len(c.Totals.Transitions))}
	for i := range c.Totals.Places {
		r.Sums = append(r.Sums, c.Totals.Places[i].Area)
	}
	for i := range c.Totals.Transitions {
		r.Sums = append(r.Sums, float64(c.Totals.Transitions[i].Fired))
	}
	if r.Changed = !l.rowSent || !same(c.PlaceIDs, l.rowPlaces) || !same(c.TransitionIDs, l.rowTransitions); r.Changed {
		l.rowSent, l.rowPlaces, l.rowTransitions = true, c.PlaceIDs, c.TransitionIDs
		r.Nodes = slices.Clone(c.PlaceIDs)
		for _, id := range c.TransitionIDs {
			r.Nodes = append(r.Nodes, int32(len(l.site.Kernel.Net.Places))+id)
		}
	}
	return r
}

// same reports whether two slices are one; a kernel makes new lists when its nodes change.
func same(a, b []int32) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

// forget drops the totals before a boundary that all have passed.
func (l *logical) forget(passed int) {
	n := 0
	for ; n < l.reported && l.noted[n].boundary != horizon && l.noted[n].boundary < passed; n++ {
		l.spare = append(l.spare, l.noted[n].ownTotals)
	}
	l.noted, l.reported = slices.Delete(l.noted, 0, n), l.reported-n
}

func (l *logical) totalsAt(boundary int) (ownTotals, bool) {
	i := slices.IndexFunc(l.noted, func(c checkpoint) bool { return c.boundary == boundary })
	if i < 0 {
		return ownTotals{}, false
	}
	return l.noted[i].ownTotals, true
}

func (l *logical) snapshot(now time.Duration, markings bool) Profile {
	l.turnTo(l.activity, now)
	k, p := l.site.Kernel, l.profile
	p.Counts, p.Executed, p.Undone, p.Firings = l.site.Counts, k.Executed, k.Undone, k.Committed()
	p.Committed = kernel.Earlier(l.Committed(), endOf(l.boundary, l.due))
	p.Local = kernel.Later(k.Now(), p.Committed)
	if markings {
		p.Glimpse = &Glimpse{}
		p.Glimpse.Places, p.Glimpse.Transitions = k.Own()
		p.Glimpse.Tokens, p.Glimpse.Fired = k.Glimpse()
	}
	return p
}
