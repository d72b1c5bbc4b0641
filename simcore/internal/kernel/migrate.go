package kernel

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"slices"

	"tokenwarp/internal/term"
)

// Clusters move between logical processes in three steps, when all stand between the same two
// times and none keeps a journal. Every process calls Detach; then each calls Export for what it
// gives away; then each calls Reassign, and Import for what it is given.

// ClusterOf returns the cluster in which a message lands.
func (w *World) ClusterOf(m *Message) int32 {
	if m.Kind == Tokens {
		return w.Net.Places[m.Place].Cluster
	}
	return w.Net.Transitions[w.producers[w.PlaceOf(m)][0]].Cluster
}

// Addressee names the first transition of the cluster in which a message lands, or else its place.
func (w *World) Addressee(m *Message) string {
	if members := w.Net.Clusters[w.ClusterOf(m)].Transitions; len(members) > 0 {
		return w.Net.Transitions[members[0]].Name
	}
	return w.Net.Places[m.Place].Name
}

// Owner returns the logical process that holds a cluster.
func (w *World) Owner(cluster int32) int32 {
	c := &w.Net.Clusters[cluster]
	if len(c.Transitions) > 0 {
		return w.transitionOwner[c.Transitions[0]]
	}
	return w.placeOwner[c.Places[0]]
}

// Fired returns the number of a transition's firings so far, the warm-up's included.
func (w *World) Fired(transition int32) int64 { return w.transitions[transition].fired }

// Detach turns the tokens of the services in progress into messages, which the caller must deliver
// like any others. Where they land then no longer depends on where the service ends.
func (k *Kernel) Detach() []Message {
	k.migrated = true
	for slot := range int32(len(k.calendar.events)) {
		e := &k.calendar.events[slot]
		at := Moment{Time: e.time}
		if e.kind == filterEnd {
			k.next = append(k.next, k.parcelMessage(e.node, k.parcels[slot], at))
		}
		if e.kind == plainEnd || e.kind == filterEnd {
			for a := range k.outputsOf(&k.transitions[e.node], e.detail) {
				k.next = append(k.next, Message{At: at, Place: a.place, Count: int64(a.count), Transition: e.node})
			}
			e.kind = serviceEnd
			k.load(slot, nil)
		}
		for _, m := range k.unload(*e, slot) {
			m.At = at
			k.next = append(k.next, m)
		}
	}
	detached := k.next
	k.next = nil
	return detached
}

// bundle is the state of some clusters, and the messages that wait for them.
type bundle struct {
	Draws       map[int32]uint64
	Places      []packedPlace
	Transitions []packedTransition
	Events      []packedEvent
	Messages    []packedMessage
}

type packedPlace struct {
	ID                                       int32
	Visible, Max, Taken, Hidden, TakenBefore int64
	Area                                     [2]uint64
	Tokens                                   []byte
	Trials                                   uint64
	Station                                  *packedStation
}

type packedTransition struct {
	ID, Unmet, Timer              int32
	Busy, Fired, FiredBefore, Due int64
	Digest, Draws, Picks          uint64
	Area                          [2]uint64
	Rate                          float64
	Station                       *packedStation
	TimersDue, Paused             []int64
	TimerSlots                    []int32
}

type packedStation struct {
	Busy, Progress, Since int64
	Arrived, Begun, Picks uint64
	Slot                  int32
	Work                  []int64
	Cargo                 [][]packedMessage
}

type packedEvent struct {
	Time       int64
	Node, Slot int32
	Detail     uint16
	Kind       eventKind
}

type packedMessage struct {
	At                          Moment
	Value                       []byte
	Count, Firing               int64
	Transition, Position, Place int32
	Kind                        Kind
}

// Export removes some clusters from this process, and returns them with their waiting messages:
// tokens, events, timers, room, draw counts, statistics and digests.
func (k *Kernel) Export(clusters []int32, waiting []Message) []byte {
	p := bundle{Draws: map[int32]uint64{}, Messages: packMessages(waiting)}
	for _, c := range clusters {
		p.Draws[c] = k.clusters[c].draws
		for _, id := range k.placesOf(c) {
			p.Places = append(p.Places, k.packPlace(id))
		}
		for _, id := range k.Net.Clusters[c].Transitions {
			p.Transitions = append(p.Transitions, k.packTransition(id))
		}
	}
	for slot, e := range k.calendar.events {
		if e.kind == vacant {
			continue
		}
		if _, leaves := p.Draws[k.clusterOfEvent(e)]; leaves {
			p.Events = append(p.Events, packedEvent{e.time, e.node, int32(slot), e.detail, e.kind})
			k.calendar.remove(int32(slot))
		}
	}
	var packed bytes.Buffer
	mustTravel(gob.NewEncoder(&packed).Encode(&p))
	return packed.Bytes()
}

// mustTravel ends the worker if a bundle does not survive the trip: both ends are this program, and
// the transports lose nothing in silence, so that would be a bug.
func mustTravel(err error) {
	if err != nil {
		panic(fmt.Errorf("moving a cluster: %w", err))
	}
}

// placesOf lists a cluster's places, and the room cells that its transitions fill.
func (w *World) placesOf(cluster int32) []int32 {
	places := slices.Clone(w.Net.Clusters[cluster].Places)
	for _, id := range w.Net.Clusters[cluster].Transitions {
		for _, out := range w.Net.Transitions[id].Outputs {
			for cells := w.cellsOf(out.Place); cells.from < cells.to; cells.from++ {
				places = append(places, cells.from)
			}
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

func (w *World) clusterOfEvent(e event) int32 {
	if e.kind == placeEnd || e.kind == sharedEnd && eventKind(e.detail) == placeEnd {
		return w.Net.Places[e.node].Cluster
	}
	return w.Net.Transitions[e.node].Cluster
}

func (k *Kernel) packPlace(id int32) packedPlace {
	p, d := &k.places[id], &k.placeDetails[id]
	packed := packedPlace{
		ID: id, Visible: p.visible, Max: p.max, Taken: p.taken, Hidden: d.hidden, TakenBefore: d.takenBefore,
		Area: [2]uint64{p.area.lo, p.area.hi}, Station: packStation(d.station),
	}
	if k.conflicts != nil && int(id) < len(k.Net.Places) {
		packed.Trials = k.conflicts.stakes[id].draws
	}
	for _, v := range d.values() {
		packed.Tokens = term.Append(packed.Tokens, v)
	}
	return packed
}

func (k *Kernel) packTransition(id int32) packedTransition {
	t, d := &k.transitions[id], &k.transitionDetails[id]
	packed := packedTransition{
		ID: id, Unmet: t.unmet, Timer: t.timer, Busy: t.busy, Fired: t.fired, FiredBefore: d.firedBefore, Due: t.due,
		Digest: t.digest, Draws: t.draws, Picks: d.picks, Area: [2]uint64{t.area.lo, t.area.hi}, Rate: d.rate,
		Station: packStation(d.station),
	}
	if d.timers != nil {
		packed.Paused = d.timers.paused
		for _, x := range d.timers.running {
			packed.TimersDue, packed.TimerSlots = append(packed.TimersDue, x.due), append(packed.TimerSlots, x.slot)
		}
	}
	return packed
}

func packStation(s *station) *packedStation {
	if s == nil {
		return nil
	}
	packed := &packedStation{Busy: s.busy, Progress: s.progress, Since: s.since, Arrived: s.arrived, Begun: s.begun, Picks: s.picks, Slot: s.slot}
	for _, j := range s.waiting() {
		packed.Work, packed.Cargo = append(packed.Work, j.work), append(packed.Cargo, packMessages(j.cargo))
	}
	return packed
}

func packMessages(messages []Message) []packedMessage {
	packed := make([]packedMessage, len(messages))
	for i, m := range messages {
		packed[i] = packedMessage{m.At, term.Append(nil, m.Value), m.Count, m.Firing, m.Transition, m.Position, m.Place, m.Kind}
	}
	return packed
}

// Reassign notes which process holds each of the clusters that move.
func (k *Kernel) Reassign(owners map[int32]int32) {
	for cluster, owner := range owners {
		for _, id := range k.placesOf(cluster) {
			k.placeOwner[id] = owner
		}
		for _, id := range k.Net.Clusters[cluster].Transitions {
			k.transitionOwner[id] = owner
		}
	}
	k.markBorders()
	k.ownPlaces, k.ownTransitions = k.owned(k.placeOwner[:len(k.Net.Places)]), k.owned(k.transitionOwner)
	k.makeLists()
}

func (k *Kernel) owned(owners []int32) (own []int32) {
	for id, owner := range owners {
		if owner == k.ID {
			own = append(own, int32(id))
		}
	}
	return own
}

// Import takes over what another process exported, and returns the messages that wait for it.
func (k *Kernel) Import(packed []byte) []Message {
	var p bundle
	mustTravel(gob.NewDecoder(bytes.NewReader(packed)).Decode(&p))
	u := unpacker{Kernel: k, slots: map[int32]int32{}}
	for c, draws := range p.Draws {
		k.clusters[c].draws = draws
	}
	for _, e := range p.Events {
		u.slots[e.Slot] = k.calendar.insert(event{e.Time, e.Node, e.Detail, e.Kind})
		k.load(u.slots[e.Slot], nil)
	}
	for i := range p.Places {
		u.place(&p.Places[i])
	}
	for i := range p.Transitions {
		u.transition(&p.Transitions[i])
	}
	return u.messages(p.Messages)
}

// unpacker restores a bundle.
type unpacker struct {
	*Kernel
	slots map[int32]int32
}

// slot translates a slot of the giver's calendar; the negative states of timers stay as they are.
func (u *unpacker) slot(old int32) int32 {
	if old < 0 {
		return old
	}
	return u.slots[old]
}

func (u *unpacker) value(packed []byte) (term.Value, []byte) {
	v, rest, err := u.Net.Decode(packed)
	mustTravel(err)
	return v, rest
}

func (u *unpacker) messages(packed []packedMessage) []Message {
	messages := make([]Message, len(packed))
	for i, m := range packed {
		v, _ := u.value(m.Value)
		messages[i] = Message{m.At, v, m.Count, m.Firing, m.Transition, m.Position, m.Place, m.Kind}
	}
	return messages
}

func (u *unpacker) place(packed *packedPlace) {
	p, d := &u.places[packed.ID], &u.placeDetails[packed.ID]
	p.visible, p.max, p.taken, p.area = packed.Visible, packed.Max, packed.Taken, integral{packed.Area[0], packed.Area[1]}
	d.hidden, d.takenBefore, d.bag = packed.Hidden, packed.TakenBefore, bag{}
	if packed.Trials > 0 {
		u.conflicts.stakes[packed.ID].draws = packed.Trials
	}
	if d.counted {
		u.marking[packed.ID] = p.visible
	}
	for rest := packed.Tokens; len(rest) > 0; {
		var v term.Value
		v, rest = u.value(rest)
		d.push(v)
	}
	u.station(d.station, packed.Station)
}

func (u *unpacker) transition(packed *packedTransition) {
	t, d := &u.transitions[packed.ID], &u.transitionDetails[packed.ID]
	t.unmet, t.timer, t.busy, t.fired, t.due = packed.Unmet, u.slot(packed.Timer), packed.Busy, packed.Fired, packed.Due
	t.digest, t.draws, t.area = packed.Digest, packed.Draws, integral{packed.Area[0], packed.Area[1]}
	d.firedBefore, d.picks, d.rate = packed.FiredBefore, packed.Picks, packed.Rate
	u.drawAhead(t)
	if d.timers != nil {
		*d.timers = timers{paused: packed.Paused}
		for i, due := range packed.TimersDue {
			d.timers.running = append(d.timers.running, timer{due, u.slot(packed.TimerSlots[i])})
		}
	}
	u.station(d.station, packed.Station)
}

func (u *unpacker) station(s *station, packed *packedStation) {
	if s == nil {
		return
	}
	s.stationState = stationState{
		busy: packed.Busy, progress: packed.Progress, since: packed.Since,
		arrived: packed.Arrived, begun: packed.Begun, picks: packed.Picks, slot: u.slot(packed.Slot),
	}
	for i, work := range packed.Work {
		s.jobs = append(s.jobs, job{work, u.messages(packed.Cargo[i])})
	}
}
