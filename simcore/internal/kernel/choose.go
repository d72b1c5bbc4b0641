package kernel

import (
	"cmp"
	"slices"

	"tokenwarp/internal/compiled"
)

// candidate is a transition that may fire in this round.
type candidate struct {
	id, cluster int32
	// frame holds the binding that enabled it, or is nil if that is yet to be found.
	frame *frame
}

func (c candidate) compare(o candidate) int {
	if c.cluster != o.cluster {
		return int(c.cluster - o.cluster)
	}
	return int(c.id - o.id)
}

// decide is the Time and Choose steps of a round, for the transitions that something has touched.
func (k *Kernel) decide() {
	touched := k.dirty
	k.dirty, k.spareDirty = k.spareDirty[:0], touched
	for _, id := range touched {
		t := &k.transitions[id]
		t.dirty = false
		switch t.kind {
		case plainRace:
			k.retimePlain(id, t)
		case loneHold:
			if t.unmet == 0 && t.busy < t.servers {
				k.startPlain(id, t, 0, plainEnd)
			}
		case filterHold:
			if t.unmet == 0 && t.busy < t.servers && k.sift(id, &k.filters[t.filter]) {
				k.candidates = append(k.candidates, candidate{id: id, cluster: t.cluster})
			}
		default:
			k.consider(id, t)
		}
	}
	if len(k.candidates) > 0 || len(k.search.wanted) > 0 {
		k.choose(touched)
	}
}

// consider brings a transition's timers up to date, and notes it if it is a candidate.
func (k *Kernel) consider(id int32, t *transition) {
	switch {
	case t.kind == looseHold:
		k.Stirred.Transitions = append(k.Stirred.Transitions, id)
	case t.race:
		k.retime(id, t)
	case t.unmet != 0 || t.busy >= t.servers:
	case t.plain():
		k.nominate(id, nil)
	default:
		if f := k.search.enabling(id); f != nil {
			k.nominate(id, f)
		}
	}
}

func (k *Kernel) nominate(id int32, f *frame) {
	// A draw among bindings must know the room for all of them before the round goes on.
	if k.room != Credits && k.transitionDetails[id].drawsBinding && !k.search.surveyed(id) {
		return
	}
	k.candidates = append(k.candidates, candidate{id, k.transitions[id].cluster, f})
}

// choose fires in each cluster that has candidates, unless the round must first ask for room.
func (k *Kernel) choose(touched []int32) {
	all := k.candidates
	if len(k.search.wanted) > 0 {
		k.askForRoom(touched)
		all = nil
	}
	if len(all) == 2 && all[0].compare(all[1]) > 0 {
		all[0], all[1] = all[1], all[0]
	} else if len(all) > 2 {
		slices.SortFunc(all, candidate.compare)
	}
	for len(all) > 0 {
		n := 1
		for n < len(all) && all[n].cluster == all[0].cluster {
			n++
		}
		if !k.failed(all[0].cluster) {
			k.resolve(all[:n])
		}
		all = all[n:]
	}
	k.candidates = k.candidates[:0]
	k.search.recycle()
}

// resolve starts what the conflict policy picks among one cluster's candidates, which are in
// declared order. Those that lose are looked at again in the next round.
func (k *Kernel) resolve(rivals []candidate) {
	if k.conflicts != nil {
		if policy := k.Net.Clusters[rivals[0].cluster].Policy; policy != compiled.Weighted {
			k.settle(policy, rivals)
			return
		}
	}
	if len(rivals) == 1 {
		k.fire(rivals[0])
		return
	}
	winner := k.drawWeighted(rivals)
	k.fire(rivals[winner])
	for i, c := range rivals {
		if t := &k.transitions[c.id]; i != winner && (t.race || t.unmet == 0) {
			k.touch(c.id, t)
		}
	}
}

// rank compares two candidates: run-out timers come below all others, and then priority decides.
func (k *Kernel) rank(a, b int32) int {
	if raceA, raceB := k.transitions[a].race, k.transitions[b].race; raceA != raceB {
		return int(bit(raceB) - bit(raceA))
	}
	return cmp.Compare(k.transitionDetails[a].Priority, k.transitionDetails[b].Priority)
}

// drawWeighted returns the index of one of the candidates of the highest rank.
func (k *Kernel) drawWeighted(rivals []candidate) int {
	best, tied, total := 0, 0, 0.0
	for i, c := range rivals {
		switch order := k.rank(c.id, rivals[best].id); {
		case order > 0:
			best, tied, total = i, 1, k.transitionDetails[c.id].weight
		case order == 0:
			tied, total = tied+1, total+k.transitionDetails[c.id].weight
		}
	}
	if tied == 1 {
		return best
	}
	point, winner := float64(k.drawConflict(rivals[0].cluster)*total), best
	for i := best; i < len(rivals) && point >= 0; i++ {
		if k.rank(rivals[i].id, rivals[best].id) == 0 {
			winner, point = i, point-k.transitionDetails[rivals[i].id].weight
		}
	}
	return winner
}

// drawConflict uses up a cluster's next draw, which lies between 0 and 1.
func (k *Kernel) drawConflict(id int32) float64 {
	c := &k.clusters[id]
	return c.stream.Float(k.useDraw(&c.draws))
}

// useDraw advances a count of draws, and returns what it was.
func (k *Kernel) useDraw(count *uint64) uint64 {
	if k.logging {
		k.onUndo(func() { *count-- })
	}
	*count++
	return *count - 1
}
