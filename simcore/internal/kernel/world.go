// Package kernel executes the moments of a net. It is the only code that knows what a firing is:
// the sequential run, the token game, every protocol and the state-space search go through it.
//
// A World holds a net's tables and the state of its nodes. A Kernel advances the clusters of one
// logical process in that world, and leaves what they cause elsewhere in its outbox.
package kernel

import (
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/random"
)

// RoomScheme is how returned room reaches producers in another logical process.
type RoomScheme uint8

// The room schemes.
const (
	// Credits sends room as it is returned.
	Credits RoomScheme = iota
	// Requests keeps it with the place until the producers ask, and they wait for the answer.
	Requests
	// OptimisticRequests are taken as granted unless they are refused.
	OptimisticRequests
)

// Config says how to set a world up.
type Config struct {
	Seed uint64
	// Place and Transition give each node's logical process. If nil, all are in process 0.
	Place, Transition []int32
	Room              RoomScheme
	// Watched lists the places whose changes are recorded.
	Watched []int32
	// Grain is the busy work of each firing.
	Grain Grain
	// Observer, if set, hears of every firing and landing. It implies General.
	Observer Observer
	// General turns the fast paths off.
	General bool
	// Loose leaves the clusters that trial or order covers for the protocol to decide; see loose.go.
	Loose bool
}

// World is a net in flat tables, with the state of every node. The kernels of one world share it,
// each touching only its own nodes, so they must run on one goroutine.
type World struct {
	Net   *compiled.Net
	Scale random.Scale

	// places holds the net's places, and after them the room cells.
	places            []place
	transitions       []transition
	arcs              []arc
	thresholds        []threshold
	branches          []branch
	laws              []random.Law
	filters           []filter
	hints             []hint
	placeDetails      []placeDetail
	transitionDetails []transitionDetail
	cells             []roomCell
	clusters          []cluster
	// conflicts is nil under the policy weighted.
	conflicts *conflicts
	// marking mirrors the visible tokens of the places that are counted.
	marking []int64
	// placeOwner covers the room cells too.
	placeOwner, transitionOwner []int32
	producers, consumers        [][]int32

	room     RoomScheme
	grain    Grain
	observer Observer
	general  bool
}

// NewWorld returns a net in its initial marking.
func NewWorld(net *compiled.Net, c Config) *World {
	w := &World{
		Net: net, Scale: random.ScaleOf(net.Resolution),
		room: c.Room, grain: c.Grain, observer: c.Observer, general: c.General || c.Observer != nil,
		placeOwner: slices.Clone(c.Place), transitionOwner: slices.Clone(c.Transition),
	}
	if c.Place == nil && c.Transition == nil {
		w.placeOwner, w.transitionOwner = make([]int32, len(net.Places)), make([]int32, len(net.Transitions))
	}
	w.listNeighbours()
	w.addPlaces(c)
	w.addRoomCells()
	w.addClusters(c.Seed)
	w.addConflicts(c)
	w.loosenPlaces(c)
	w.addTransitions(c.Seed, c.Loose)
	w.markBorders()
	w.addHints()
	return w
}

// listNeighbours notes which transitions put into each place, and which take from it.
func (w *World) listNeighbours() {
	transitions := w.Net.Transitions
	w.producers = group(len(w.Net.Places), func(add func(int32, int32)) {
		for id := range transitions {
			for i := range transitions[id].Outputs {
				add(transitions[id].Outputs[i].Place, int32(id))
			}
		}
	})
	w.consumers = group(len(w.Net.Places), func(add func(int32, int32)) {
		for id := range transitions {
			for i := range transitions[id].Inputs {
				if in := &transitions[id].Inputs[i]; in.Removal != compiled.TakeNone {
					add(in.Place, int32(id))
				}
			}
		}
	})
}

// group gathers the pairs that each yields into lists by their first member, in one allocation.
func group(lists int, each func(add func(list, member int32))) [][]int32 {
	sizes, total := make([]int32, lists), 0
	each(func(list, _ int32) { sizes[list]++; total++ })
	groups, store := make([][]int32, lists), make([]int32, total)
	for i, size := range sizes {
		groups[i], store = store[:0:size], store[size:]
	}
	each(func(list, member int32) { groups[list] = append(groups[list], member) })
	return groups
}

func (w *World) addPlaces(c Config) {
	net := w.Net
	w.places = make([]place, len(net.Places))
	w.placeDetails = make([]placeDetail, len(net.Places))
	w.marking = make([]int64, len(net.Places))
	for _, p := range c.Watched {
		w.placeDetails[p].watched = true
	}
	for i := range net.Transitions {
		w.markCounted(net.Transitions[i].Counted)
	}
	for i := range net.Places {
		w.markCounted(net.Places[i].Counted)
	}
	var store []cell
	for i := range net.Places {
		from, p, d := &net.Places[i], &w.places[i], &w.placeDetails[i]
		d.hash, d.terms, d.room, d.limits = random.HashName(from.Name), !from.Plain, noRoom, noRoom
		if d.terms && from.Capacity <= smallBag {
			// Small bags lie side by side, as their places do.
			if len(store) <= smallBag {
				store = make([]cell, 64*smallBag)
			}
			d.cells, store = store[:1:from.Capacity+1], store[from.Capacity+1:]
		}
		for _, tokens := range from.Initial {
			p.visible += tokens.Count
			for n := tokens.Count; d.terms && n > 0; n-- {
				d.push(tokens.Value)
			}
		}
		p.max, w.marking[i] = p.visible, p.visible
		p.direct = from.Plain && from.Delay == nil && !d.counted && !d.watched && !w.general
		if from.Delay != nil {
			d.station = w.newStation(placeEnd, int32(i), from.Service, random.New(c.Seed, from.Name))
		}
	}
}

func (w *World) markCounted(places []int32) {
	for _, p := range places {
		w.placeDetails[p].counted = true
	}
}

func (w *World) addClusters(seed uint64) {
	w.clusters = make([]cluster, len(w.Net.Clusters))
	for i := range w.clusters {
		members := w.Net.Clusters[i].Transitions
		if len(members) == 0 {
			continue
		}
		least := w.Net.Transitions[members[0]].Name
		for _, id := range members[1:] {
			least = min(least, w.Net.Transitions[id].Name)
		}
		w.clusters[i].stream = random.New(seed, least).For(random.Conflict)
	}
}

// condition is a threshold with its place, while the tables are being built.
type condition struct {
	place int32
	threshold
}

func (w *World) addTransitions(seed uint64, loose bool) {
	w.transitions = make([]transition, len(w.Net.Transitions))
	w.transitionDetails = make([]transitionDetail, len(w.Net.Transitions))
	conditions := make([]condition, 0, len(w.transitions))
	// Law 0 stands for a delay that is not fixed, and promises nothing.
	laws := map[random.Law]int32{}
	w.laws = make([]random.Law, 1)
	for i := range w.transitions {
		id, from := int32(i), &w.Net.Transitions[i]
		t, d := &w.transitions[i], &w.transitionDetails[i]
		*t = transition{
			timer: stopped, cluster: from.Cluster, servers: from.Servers, stream: random.New(seed, from.Name),
			immediate: from.Delay == nil, race: from.Race && from.Delay != nil,
		}
		*d = transitionDetail{Transition: from, weight: from.Weight}
		w.addTiming(id, laws)
		w.addBranches(t, from)
		w.drawAhead(t)
		w.describeArcs(d)
		if loose && w.Net.Clusters[from.Cluster].Divisible() {
			w.loosenTransition(id)
			continue
		}
		conditions = w.addConditions(id, conditions)
		if input, ok := w.filterInput(id); ok {
			w.addFilter(id, input)
			w.addConstantArcs(id)
		} else if w.isPlain(id) {
			w.classifyPlain(id)
			w.addConstantArcs(id)
		} else {
			w.addSearch(id)
		}
	}
	w.addThresholds(conditions)
}

func (w *World) addTiming(id int32, laws map[random.Law]int32) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	delay := d.Delay
	if delay == nil {
		t.servers = compiled.Unbounded
		return
	}
	if delay.Exprs == nil {
		law := random.NewLaw(delay.Distribution, delay.Args, w.Scale)
		if t.law = laws[law]; t.law == 0 {
			t.law, w.laws = int32(len(w.laws)), append(w.laws, law)
			laws[law] = t.law
		}
	}
	if !t.race {
		if d.Queue != compiled.NoQueue {
			d.station = w.newStation(serviceEnd, id, d.Service, t.stream)
		}
		return
	}
	// The least of n exponential timers is one of n times the rate, and has no memory to keep.
	sameRate := delay.Exprs == nil || delay.Counts || len(d.Vars) == 0
	d.pooled = delay.Distribution == compiled.Exponential && sameRate && (t.servers > 1 || delay.Counts)
	if !d.pooled && (t.servers > 1 || d.Age) {
		d.timers = &timers{}
	}
}

func (w *World) addBranches(t *transition, from *compiled.Transition) {
	var total, sum float64
	for i := range from.Outputs {
		total += from.Outputs[i].Branch
	}
	t.branches.from = int32(len(w.branches))
	for i := range from.Outputs {
		if weight := from.Outputs[i].Branch; weight > 0 {
			sum += weight
			b := branch{bound: math.MaxUint64, output: int32(i)}
			if share := sum / total; share < 1 {
				b.bound = uint64(float64(share*(1<<63))) << 1
			}
			w.branches = append(w.branches, b)
		}
	}
	t.branches.to = int32(len(w.branches))
}

func (w *World) describeArcs(d *transitionDetail) {
	for i := range d.Inputs {
		d.weight = float64(d.weight * d.Inputs[i].Weight)
	}
	for i := range d.Outputs {
		if p := d.Outputs[i].Place; w.Net.Places[p].Bounded() {
			d.bounded = true
			d.loops = d.loops || slices.ContainsFunc(d.Inputs, func(in compiled.Input) bool { return in.Place == p })
		}
	}
	d.room, d.fixedRoom = w.fixedRoom(d)
}

// addConditions lists the thresholds of a transition: what it needs whatever its binding.
func (w *World) addConditions(id int32, conditions []condition) []condition {
	d := &w.transitionDetails[id]
	for i := range d.Inputs {
		if need, ok := constant(d.Inputs[i].IC); ok && need > 0 {
			conditions = append(conditions, condition{d.Inputs[i].Place, threshold{id, need}})
		}
	}
	for _, inhibitor := range d.Inhibitors {
		if n, ok := w.plainInhibitor(inhibitor); ok {
			conditions = append(conditions, condition{inhibitor.Place, threshold{id, -n}})
		}
	}
	for _, need := range d.room {
		if need.count > 0 && !w.cell(need.cell).onDemand {
			conditions = append(conditions, condition{need.cell, threshold{id, int32(need.count)}})
		}
	}
	return conditions
}

func (w *World) addThresholds(conditions []condition) {
	slices.SortStableFunc(conditions, func(a, b condition) int { return int(a.place - b.place) })
	for _, c := range conditions {
		if p := &w.places[c.place]; p.first.level == 0 && c.level > 0 {
			p.first = c.threshold
		} else {
			if p.rest.from == p.rest.to {
				p.rest.from = int32(len(w.thresholds))
			}
			w.thresholds = append(w.thresholds, c.threshold)
			p.rest.to, p.top, p.more = int32(len(w.thresholds)), max(p.top, c.level, -c.level), true
		}
		w.transitions[c.transition].unmet += c.unmet(w.places[c.place].visible)
	}
}

// wake has a transition looked at again whenever a place gains tokens, loses them, or both.
func (w *World) wake(id, p int32, onGain, onLoss bool) {
	d := &w.placeDetails[p]
	race := w.transitions[id].race
	if (onGain || race) && (len(d.onGain) == 0 || d.onGain[len(d.onGain)-1] != id) {
		d.onGain = append(d.onGain, id)
	}
	if (onLoss || race) && (len(d.onLoss) == 0 || d.onLoss[len(d.onLoss)-1] != id) {
		d.onLoss = append(d.onLoss, id)
	}
	w.places[p].wakesOnGain, w.places[p].wakesOnLoss, w.places[p].more = len(d.onGain) > 0, len(d.onLoss) > 0, true
}

// markBorders notes the transitions and branches with an output in another logical process.
func (w *World) markBorders() {
	for id := range w.transitions {
		t, outputs := &w.transitions[id], w.Net.Transitions[id].Outputs
		away := func(out *compiled.Output) bool { return w.placeOwner[out.Place] != w.transitionOwner[id] }
		always := false
		for i := range outputs {
			always = always || outputs[i].Branch == 0 && away(&outputs[i])
		}
		t.border = always
		for i := t.branches.from; i < t.branches.to; i++ {
			b := &w.branches[i]
			b.border = always || away(&outputs[b.output])
			t.border = t.border || b.border
		}
	}
}
