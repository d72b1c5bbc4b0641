package kernel

import (
	"slices"

	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/stats"
)

// Kernel advances the clusters of one logical process.
type Kernel struct {
	World
	// ID is the number of the logical process.
	ID int32
	// Out holds what the moments executed so far cause in other logical processes. The protocol
	// empties it.
	Out []Envelope
	// Executed counts the firings made here, and Undone those of them that were rolled back.
	Executed, Undone int64
	// Stirred is for the protocol to empty after each round, if there are loose nodes.
	Stirred Stirred

	now      Moment
	calendar calendar
	// cargo holds, by calendar slot, what lands when a service ends.
	cargo [][]Message
	// parcels holds the same for the filters.
	parcels []parcel
	// dirty, soon, next and ending are the business of the next round: transitions to look at,
	// what lands in direct places and in any others, and services that took no time.
	dirty  []int32
	soon   []arc
	next   []Message
	ending []ending
	// open is set while the round waits for answers about the room cells in asked, due at resume.
	open   bool
	resume Moment
	asked  []roomShift
	fault  *Fault

	ownPlaces, ownTransitions []int32
	changes                   []stats.Change
	// warm is set if a warm-up has ended, and migrated if a cluster has come or gone.
	warm, migrated bool
	journal
	scratch
}

// ending is an event of the next round.
type ending struct {
	event
	cargo []Message
}

// scratch is storage that each round reuses.
type scratch struct {
	spareDirty  []int32
	spareEnding []ending
	arrivals    []Message
	candidates  []candidate
	starts      []int64
	bids        []Bid
	cargoPool   [][]Message
	firing      Firing
	search      searcher
	loop        loopWatch
	outlook     outlook
	// waste keeps the grain's busy work from being optimised away.
	waste uint64
}

// NewKernels returns a kernel for each of the given logical processes, about to run moment (0, 0).
func (w *World) NewKernels(ids ...int32) []*Kernel {
	kernels := make([]*Kernel, len(ids))
	byID := make(map[int32]*Kernel, len(ids))
	for i, id := range ids {
		k := &Kernel{World: *w, ID: id, now: StartOf(0), calendar: newCalendar()}
		k.search = searcher{k: k, env: term.Env{Marking: w.marking}, branch: drawnBranch, sifted: noFilter}
		k.search.sifting = &frame{vars: make([]term.Value, w.Net.Slots)}
		kernels[i], byID[id] = k, k
	}
	for p := range w.Net.Places {
		if k := byID[w.placeOwner[p]]; k != nil {
			k.ownPlaces = append(k.ownPlaces, int32(p))
			k.noteChange(int32(p))
		}
	}
	for id := range w.transitions {
		if k := byID[w.transitionOwner[id]]; k != nil {
			k.ownTransitions = append(k.ownTransitions, int32(id))
		}
	}
	for _, k := range kernels {
		k.makeLists()
		for _, id := range k.ownTransitions {
			k.touch(id, &w.transitions[id])
		}
	}
	return kernels
}

// makeLists makes the two lists of touched transitions, which must be empty.
func (k *Kernel) makeLists() {
	k.dirty, k.spareDirty = make([]int32, 0, len(k.ownTransitions)), make([]int32, 0, len(k.ownTransitions))
}

// New returns the kernel of a sequential run.
func (w *World) New() *Kernel { return w.NewKernels(0)[0] }

// Now returns the last moment executed.
func (k *Kernel) Now() Moment { return k.now }

// Next returns the next moment at which something happens here, messages aside.
func (k *Kernel) Next() Moment {
	switch {
	case k.open:
		return k.resume
	case k.fault != nil:
		return End
	case !k.quiet():
		return k.now.After(0)
	}
	return k.calendar.next()
}

func (k *Kernel) quiet() bool { return len(k.dirty)|len(k.soon)|len(k.next)|len(k.ending) == 0 }

// Advance executes moments before limit, about budget of them at most, and returns how many.
func (k *Kernel) Advance(limit Moment, budget int) int {
	left := budget
	for left > 0 {
		if k.quiet() && k.fault == nil && !k.open {
			if left = k.sprint(limit.Time, left); left == 0 {
				break
			}
		}
		m := k.Next()
		if !m.Before(limit) {
			break
		}
		before := k.Executed
		k.Execute(m, nil)
		left -= max(1, int(k.Executed-before))
	}
	return budget - left
}

// Execute runs one moment, which must be later than Now and no later than Next. The messages are
// all those from other logical processes that land at it.
func (k *Kernel) Execute(m Moment, in []Message) {
	k.saveRound()
	k.now = m
	switch {
	case m.Step > 0:
		k.negotiate(in)
	case k.fault == nil:
		k.land(in)
		k.decide()
	}
	if m.Round >= loopWatchFrom && k.fault == nil {
		k.watchLoop()
	}
	k.mark()
}

// land is the first step of a round.
func (k *Kernel) land(in []Message) {
	k.landSoon()
	for i := range k.next {
		k.arrive(&k.next[i])
	}
	k.next = k.next[:0]
	if len(k.ending) > 0 {
		ended := k.ending
		k.ending = k.spareEnding[:0]
		for _, e := range ended {
			k.happen(e.event, noSlot, e.cargo)
		}
		k.spareEnding = ended
	}
	k.landEvents(in)
}

// landEvents is the rest of land, once what the last round left has been dealt with.
func (k *Kernel) landEvents(in []Message) {
	for k.now.Round <= 0 && k.calendar.next() == k.now {
		slot := k.calendar.first()
		e := k.calendar.events[slot]
		k.cancel(slot)
		k.happen(e, slot, k.unload(e, slot))
	}
	for i := range in {
		k.arrive(&in[i])
	}
	k.depositArrivals()
}

func (k *Kernel) landSoon() {
	for _, a := range k.soon {
		k.gain(a.place, int64(a.count))
	}
	k.soon = k.soon[:0]
}

func (k *Kernel) depositArrivals() {
	if len(k.arrivals) > 1 {
		slices.SortFunc(k.arrivals, landingOrder)
	}
	for i := range k.arrivals {
		k.deposit(&k.arrivals[i])
	}
	k.arrivals = k.arrivals[:0]
}

func (k *Kernel) happen(e event, slot int32, cargo []Message) {
	switch e.kind {
	case plainEnd:
		k.endPlain(e)
	case filterEnd:
		k.endFilter(e, slot, false)
	case plainTimer, singleTimer:
		k.runOut(e.node, &k.transitions[e.node])
	case oneOfTimers:
		k.oneRunsOut(e.node, slot)
	case serviceEnd, placeEnd:
		k.endService(e, cargo)
	case sharedEnd:
		k.leaveShared(k.stationOf(eventKind(e.detail), e.node))
	}
}

// post sends a message or, if its place is here, lines it up for the next round.
func (k *Kernel) post(m Message) {
	if to := k.placeOwner[m.Place]; to != k.ID {
		k.send(to, m)
	} else {
		k.next = append(k.next, m)
	}
}

func (k *Kernel) send(to int32, m Message) {
	if m.At.Time != Never {
		k.Out = append(k.Out, Envelope{Message: m, Sent: k.now, To: to})
	}
}

// touch has a transition looked at in the next Time and Choose steps.
func (k *Kernel) touch(id int32, t *transition) {
	if !t.dirty {
		// The list has room for every transition, and not calling append keeps this cheap.
		n := len(k.dirty)
		t.dirty, k.dirty = true, k.dirty[:n+1]
		k.dirty[n] = id
	}
}

func (k *Kernel) schedule(e event) int32 {
	slot := k.calendar.insert(e)
	k.saveSlot(slot)
	return slot
}

func (k *Kernel) saveSlot(slot int32) {
	if k.logging {
		k.log(record{op: opSchedule, node: slot})
	}
}

func (k *Kernel) cancel(slot int32) {
	k.saveEvent(k.calendar.events[slot])
	k.calendar.remove(slot)
}

// saveEvent journals an event that leaves the calendar.
func (k *Kernel) saveEvent(e event) {
	if k.logging {
		k.log(record{op: opCancel.of(e.kind).with(e.detail), node: e.node, a: e.time})
	}
}
