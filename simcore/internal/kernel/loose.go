package kernel

import "tokenwarp/internal/term"

// With Config.Loose, the nodes of the clusters that trial or order covers are loose: each may be in
// any logical process. Execute lands their tokens and runs their queues, but chooses nothing for
// them. The protocol decides by its own messages, calls Take and Start, and then EndRound.

// Stirred lists the loose nodes that need a look in the round just executed. It may repeat one.
type Stirred struct {
	// Places may show more tokens than before.
	Places []int32
	// Transitions have freed a server, or were candidates in the last round.
	Transitions []int32
}

func (w *World) loosenPlaces(c Config) {
	for p := range w.Net.Places {
		cluster := &w.Net.Clusters[w.Net.Places[p].Cluster]
		if c.Loose && cluster.Divisible() {
			w.placeDetails[p].loose, w.places[p].direct = true, false
		}
	}
}

func (w *World) loosenTransition(id int32) {
	t := &w.transitions[id]
	t.kind = looseHold
	for _, claim := range w.Claims(id) {
		t.tokens += takenHash(w.placeDetails[claim.Place].hash, term.Value{}, claim.Need)
	}
}

// Loose returns the loose nodes of this logical process, in declared order.
func (k *Kernel) Loose() (places, transitions []int32) {
	for _, p := range k.ownPlaces {
		if k.placeDetails[p].loose {
			places = append(places, p)
		}
	}
	for _, id := range k.ownTransitions {
		if k.transitions[id].kind == looseHold {
			transitions = append(transitions, id)
		}
	}
	return places, transitions
}

// Claims returns what a transition of a covered cluster asks of its places.
func (w *World) Claims(transition int32) []Claim { return w.conflicts.claims[transition] }

// ClaimsOn returns the claims on a place of a covered cluster, by transition as declared.
func (w *World) ClaimsOn(place int32) []*Claim { return w.conflicts.stakes[place].claims }

// PlaceOwner returns the logical process that holds a place.
func (w *World) PlaceOwner(place int32) int32 { return w.placeOwner[place] }

// TransitionOwner returns the logical process that holds a transition.
func (w *World) TransitionOwner(transition int32) int32 { return w.transitionOwner[transition] }

// Shown returns the tokens that arcs see in one of this process's places.
func (k *Kernel) Shown(place int32) int64 { return k.places[place].visible }

// AwaitsServer reports whether a transition lacks a free server, and if so a moment before which it
// has none.
func (k *Kernel) AwaitsServer(id int32) (until Moment, busy bool) {
	t := &k.transitions[id]
	if t.servers == 1 {
		until.Time = t.due
	}
	return until, t.busy >= t.servers
}

// Take removes the tokens of this round's firings from a loose place, and returns their room.
func (k *Kernel) Take(place int32, n int64) {
	k.withdraw(&Take{Place: place, Count: n})
	if cell := k.placeDetails[place].room; cell != noRoom {
		k.returnRoom(cell, n)
	}
}

// Start makes n firings of a loose transition, whose tokens its places take.
func (k *Kernel) Start(id int32, n int64) {
	c := candidate{id: id, cluster: k.transitionDetails[id].Cluster, frame: k.search.spare()}
	for c.frame.matched = c.frame.matched[:0]; n > 0 && !k.failed(c.cluster); n-- {
		k.fire(c)
	}
}

// EndRound tells the kernel that the loose nodes have done with the round.
func (k *Kernel) EndRound() {
	if k.now.Round >= loopWatchFrom && k.fault == nil {
		k.watchLoop()
	}
}
