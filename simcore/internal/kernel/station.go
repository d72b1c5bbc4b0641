package kernel

import (
	"math/bits"
	"slices"
	"sort"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/random"
)

// job is a firing, or a token in a place with a delay, that needs work ticks of service.
type job struct {
	work  int64
	cargo []Message
}

// station is a queue with its servers: Kumar and Harous's queue subnode. It belongs to a place
// with a delay, or to a hold transition with a queue.
type station struct {
	// kind is placeEnd or serviceEnd, and tells which node is.
	kind    eventKind
	node    int32
	queue   compiled.Queue
	servers int64
	law     random.Law
	stream  random.Stream
	stationState
}

type stationState struct {
	busy int64
	// jobs[head:] wait, oldest first. In a shared queue they are all in service, and sorted by
	// work, which is there the value of progress at which they end.
	jobs []job
	head int
	// arrived counts a place's delays drawn, begun its services, and picks a random queue's draws.
	arrived, begun, picks uint64
	// progress is the service that a job there from the start would have had by the time since.
	progress, since int64
	slot            int32
}

func (w *World) newStation(kind eventKind, node int32, service compiled.Service, stream random.Stream) *station {
	s := &station{kind: kind, node: node, queue: service.Queue, servers: service.Servers, stream: stream}
	s.slot = noSlot
	if service.Delay.Exprs == nil {
		s.law = random.NewLaw(service.Delay.Distribution, service.Delay.Args, w.Scale)
	}
	if kind == serviceEnd {
		// The queue takes any number of jobs, so servers never hold a firing back.
		w.transitions[node].servers = compiled.Unbounded
	}
	return s
}

func (w *World) stationOf(kind eventKind, node int32) *station {
	if kind == placeEnd {
		return w.placeDetails[node].station
	}
	return w.transitionDetails[node].station
}

func (s *station) waiting() []job { return s.jobs[s.head:] }

// save lets the next changes to a station be undone. Until then, no job in it may be overwritten
// without being saved too.
func (k *Kernel) save(s *station) {
	if k.logging {
		old := s.stationState
		k.onUndo(func() { s.stationState = old })
	}
}

// delayTokens passes each token of a message through its place's queue.
func (k *Kernel) delayTokens(m *Message) {
	s := k.placeDetails[m.Place].station
	law, ok := k.placeLaw(m.Place, s)
	if !ok {
		return
	}
	k.hide(m.Place, m.Count)
	for range m.Count {
		k.save(s)
		work := law.Draw(s.stream.For(random.PlaceDelay).Bits(s.arrived))
		s.arrived++
		k.enter(s, job{work, append(k.newCargo(), Message{Place: m.Place, Value: m.Value, Count: 1, Transition: -1})})
	}
}

func (k *Kernel) placeLaw(id int32, s *station) (law random.Law, ok bool) {
	delay := k.Net.Places[id].Delay
	if delay.Exprs == nil {
		return s.law, true
	}
	defer k.catchPlace(id)
	k.search.use(k.search.spare())
	return k.lawOf(delay, &s.law), true
}

// enter hands a job to a station.
func (k *Kernel) enter(s *station, j job) {
	k.save(s)
	switch {
	case s.queue == compiled.Shared && j.work > 0:
		k.enterShared(s, j)
	case s.busy < s.servers || s.queue == compiled.Shared:
		k.serve(s, j)
	case len(s.waiting()) >= maxObjects && s.kind == serviceEnd:
		k.failTransition(s.node, "", "more than %d jobs would wait in its queue", maxObjects)
	default:
		s.jobs = append(s.jobs, j)
	}
}

func (k *Kernel) serve(s *station, j job) {
	s.busy++
	k.number(s, j)
	k.beginService(s.kind, s.node, j)
}

// number notes the order in which a place's services begin.
func (k *Kernel) number(s *station, j job) {
	if s.kind == placeEnd {
		j.cargo[0].Firing = int64(s.begun)
		s.begun++
	}
}

// beginService starts a job whose end is known from now on, so its tokens for other logical
// processes leave at once.
func (k *Kernel) beginService(kind eventKind, node int32, j job) {
	at := k.now.After(j.work)
	if kind == serviceEnd {
		t := &k.transitions[node]
		k.occupy(node, t, 1, at.Time)
		if t.border {
			j.cargo = k.sendAhead(j.cargo, at)
		}
	}
	e := event{time: at.Time, node: node, kind: kind}
	switch {
	case j.work == 0:
		k.ending = append(k.ending, ending{e, j.cargo})
	case at.Time != Never:
		k.load(k.schedule(e), j.cargo)
	}
	if k.calendar.pending() > maxObjects && kind == serviceEnd {
		k.failTransition(node, "", "more than %d firings would be in progress", maxObjects)
	}
}

// sendAhead sends the part of a cargo that is for other logical processes, and returns the rest.
func (k *Kernel) sendAhead(cargo []Message, at Moment) []Message {
	kept := k.newCargo()
	for _, m := range cargo {
		if to := k.placeOwner[m.Place]; to == k.ID {
			kept = append(kept, m)
		} else {
			m.At = at
			k.send(to, m)
		}
	}
	k.recycle(cargo)
	return kept
}

// endService lands a job's cargo, and gives its server to a waiting job.
func (k *Kernel) endService(e event, cargo []Message) {
	for i := range cargo {
		k.arrive(&cargo[i])
	}
	k.recycle(cargo)
	if e.kind == serviceEnd {
		t := &k.transitions[e.node]
		k.release(e.node, t)
		if t.unmet == 0 {
			k.touch(e.node, t)
		}
	}
	if s := k.stationOf(e.kind, e.node); s != nil {
		k.save(s)
		s.busy--
		if s.queue != compiled.Shared && len(s.waiting()) > 0 {
			k.serve(s, k.dequeue(s))
		}
	}
}

func (k *Kernel) dequeue(s *station) job {
	waiting := s.waiting()
	last := len(waiting) - 1
	if s.queue == compiled.FIFO {
		j := waiting[0]
		k.dropFirst(s, 1)
		return j
	}
	i := last
	if s.queue == compiled.RandomOrder && last > 0 {
		purpose := random.Queue
		if s.kind == placeEnd {
			purpose = random.PlaceQueue
		}
		i = s.stream.For(purpose).Below(s.picks, last+1)
		s.picks++
	}
	j, moved := waiting[i], waiting[last]
	if k.logging {
		k.onUndo(func() { waiting[i], waiting[last] = j, moved })
	}
	waiting[i] = moved
	s.jobs = s.jobs[:len(s.jobs)-1]
	return j
}

func (k *Kernel) dropFirst(s *station, n int) {
	if s.head += n; 2*s.head < len(s.jobs) {
		return
	}
	if k.logging {
		s.jobs = slices.Clone(s.waiting())
	} else {
		s.jobs = append(s.jobs[:0], s.waiting()...)
	}
	s.head = 0
}

func (k *Kernel) enterShared(s *station, j job) {
	k.share(s)
	k.number(s, j)
	j.work = add(s.progress, j.work)
	at := s.head + sort.Search(len(s.waiting()), func(i int) bool { return s.waiting()[i].work > j.work })
	if k.logging {
		s.jobs = slices.Clone(s.jobs)
	}
	s.jobs = slices.Insert(s.jobs, at, j)
	k.replan(s, len(s.waiting())-1)
}

// leaveShared runs in the Early round, and lines the tokens of finished jobs up for round 0.
func (k *Kernel) leaveShared(s *station) {
	k.save(s)
	k.share(s)
	s.slot = noSlot
	jobs, done := s.waiting(), 0
	for ; done < len(jobs) && jobs[done].work <= s.progress; done++ {
		k.postCargo(jobs[done].cargo)
	}
	k.dropFirst(s, done)
	k.replan(s, len(jobs))
}

// share credits the jobs of a shared queue with their service so far, rounded down.
func (k *Kernel) share(s *station) {
	elapsed, jobs := k.now.Time-s.since, int64(len(s.waiting()))
	if jobs > s.servers {
		hi, lo := bits.Mul64(uint64(elapsed), uint64(s.servers))
		quotient, _ := bits.Div64(hi, lo, uint64(jobs))
		elapsed = int64(quotient)
	}
	s.progress, s.since = s.progress+elapsed, k.now.Time
}

// replan schedules the next end in a shared queue, which held before jobs until now.
func (k *Kernel) replan(s *station, before int) {
	if s.slot != noSlot {
		k.cancel(s.slot)
		s.slot = noSlot
	}
	jobs := int64(len(s.waiting()))
	if s.kind == serviceEnd {
		t := &k.transitions[s.node]
		k.setBusy(s.node, t, t.busy+min(jobs, s.servers)-min(int64(before), s.servers))
	}
	if jobs == 0 || s.waiting()[0].work == Never {
		return
	}
	left := s.waiting()[0].work - s.progress
	if jobs > s.servers {
		left = stretch(left, jobs, s.servers)
	}
	if due := add(k.now.Time, left); due != Never {
		s.slot = k.schedule(event{time: due, node: s.node, detail: uint16(s.kind), kind: sharedEnd})
	}
}

// stretch returns work*jobs/servers, rounded up.
func stretch(work, jobs, servers int64) int64 {
	hi, lo := bits.Mul64(uint64(work), uint64(jobs))
	if hi >= uint64(servers) {
		return Never
	}
	quotient, rest := bits.Div64(hi, lo, uint64(servers))
	return add(int64(min(quotient, Never)), int64(min(rest, 1)))
}

// postCargo lines a cargo up for the next round, here or elsewhere.
func (k *Kernel) postCargo(cargo []Message) {
	for _, m := range cargo {
		m.At = k.now.After(0)
		k.post(m)
	}
	k.recycle(cargo)
}

func (k *Kernel) newCargo() []Message {
	last := len(k.cargoPool) - 1
	if last < 0 {
		return nil
	}
	cargo := k.cargoPool[last]
	k.cargoPool = k.cargoPool[:last]
	return cargo
}

// recycle keeps a cargo's storage for another firing, unless a rollback may bring the cargo back.
func (k *Kernel) recycle(cargo []Message) {
	if !k.logging && cap(cargo) > 0 {
		k.cargoPool = append(k.cargoPool, cargo[:0])
	}
}

func (k *Kernel) load(slot int32, cargo []Message) {
	for int(slot) >= len(k.cargo) {
		k.cargo = append(k.cargo, nil)
	}
	k.cargo[slot] = cargo
}

func (k *Kernel) unload(e event, slot int32) []Message {
	if e.kind != serviceEnd && e.kind != placeEnd {
		return nil
	}
	cargo := k.cargo[slot]
	if k.logging {
		k.onUndo(func() { k.cargo[slot] = cargo })
	}
	k.cargo[slot] = nil
	return cargo
}
