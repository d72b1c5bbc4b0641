package kernel

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/random"
)

// Claim is all that a transition of a covered cluster asks of one place.
type Claim struct {
	Place, Transition int32
	// Need is what a firing takes, and Below the count from which the place inhibits it.
	Need, Below int64
	// Weight is that of the arc times that of the transition.
	Weight float64
}

// Allows reports whether a count of tokens in the place lets the transition fire.
func (c *Claim) Allows(count int64) bool { return c.Need <= count && count < c.Below }

// Firings returns for how many firings a count of tokens is enough.
func (c *Claim) Firings(count int64) int64 {
	switch {
	case !c.Allows(count):
		return 0
	case c.Need == 0:
		return compiled.Unbounded
	}
	return count / c.Need
}

// Bid is a transition's request to one place in a trial, and the answer.
type Bid struct {
	*Claim
	Asked, Granted int64
}

// conflicts holds the tables of the policies maximal, trial and order.
type conflicts struct {
	// claims is by transition, and empty outside covered clusters.
	claims [][]Claim
	stakes []stake
}

// stake is a place's part in conflicts.
type stake struct {
	stream random.Stream
	draws  uint64
	// claims are those on the place, by transition as declared.
	claims []*Claim
	// bids and left are storage for one round, and are zero between rounds.
	bids []*Bid
	left int64
}

func (w *World) addConflicts(c Config) {
	net := w.Net
	if net.Conflict == compiled.Weighted {
		return
	}
	w.conflicts = &conflicts{claims: make([][]Claim, len(net.Transitions)), stakes: make([]stake, len(net.Places))}
	for p := range net.Places {
		w.conflicts.stakes[p].stream = random.New(c.Seed, net.Places[p].Name).For(random.Trial)
	}
	for id := range net.Transitions {
		if t := &net.Transitions[id]; net.Clusters[t.Cluster].Policy != compiled.Weighted {
			claims := claimsOf(int32(id), t)
			w.conflicts.claims[id] = claims
			for i := range claims {
				s := &w.conflicts.stakes[claims[i].Place]
				s.claims = append(s.claims, &claims[i])
			}
		}
	}
}

func claimsOf(id int32, t *compiled.Transition) (claims []Claim) {
	size := func(needs []compiled.Need) (n int64) {
		for _, need := range needs {
			n += need.Count.N
		}
		return n
	}
	for i := range t.Inputs {
		in := &t.Inputs[i]
		claims = append(claims, Claim{in.Place, id, size(in.IC), compiled.Unbounded, float64(in.Weight * t.Weight)})
	}
	for _, inhibitor := range t.Inhibitors {
		i := slices.IndexFunc(claims, func(c Claim) bool { return c.Place == inhibitor.Place })
		if i < 0 {
			i, claims = len(claims), append(claims, Claim{Place: inhibitor.Place, Transition: id, Below: compiled.Unbounded})
		}
		claims[i].Below = min(claims[i].Below, size(inhibitor.IC))
	}
	return claims
}

// settle is resolve for a cluster that maximal, trial or order covers.
func (k *Kernel) settle(policy compiled.Policy, rivals []candidate) {
	starts := k.starts[:0]
	for _, c := range rivals {
		most := compiled.Unbounded
		for i := range k.conflicts.claims[c.id] {
			claim := &k.conflicts.claims[c.id][i]
			most = min(most, claim.Firings(k.places[claim.Place].visible))
		}
		starts = append(starts, k.Asks(c.id, most))
	}
	k.starts = starts
	switch {
	case policy == compiled.Order:
		k.inOrder(rivals, starts)
	case len(rivals) == 1:
	case policy == compiled.Trial:
		k.holdTrial(rivals, starts)
	default:
		k.drawMaximal(rivals, starts)
	}
	for i, c := range rivals {
		for n := starts[i]; n > 0 && !k.failed(c.cluster); n-- {
			k.fire(c)
		}
	}
	for i, c := range rivals {
		if starts[i] == 0 && k.transitions[c.id].unmet == 0 {
			k.Retry(c.id)
		}
	}
}

func (k *Kernel) failed(cluster int32) bool {
	return k.fault != nil && slices.Contains(k.fault.clusters, cluster)
}

// Asks returns how many firings a transition asks for, if its tokens are enough for most: as many
// as its free servers allow, and one if nothing bounds it.
func (k *Kernel) Asks(id int32, most int64) int64 {
	if t := &k.transitions[id]; t.servers != compiled.Unbounded {
		return min(most, t.servers-t.busy)
	}
	if most == compiled.Unbounded {
		return 1
	}
	return most
}

// Retry has a candidate that started nothing looked at again in the next round.
func (k *Kernel) Retry(id int32) {
	if k.now.Round >= maxRounds {
		k.failTransition(id, "", "its places have not agreed on a firing in %d trials; even out the weights, or use another conflict policy", maxRounds)
	}
	k.touch(id, &k.transitions[id])
}

// inOrder starts once each candidate that shares no input place with an earlier starter.
func (k *Kernel) inOrder(rivals []candidate, starts []int64) {
	stakes := k.conflicts.stakes
	for i, c := range rivals {
		claims := k.conflicts.claims[c.id]
		if starts[i] = 0; slices.ContainsFunc(claims, func(c Claim) bool { return stakes[c.Place].left < 0 }) {
			continue
		}
		starts[i] = 1
		for _, claim := range claims {
			stakes[claim.Place].left = -1
		}
	}
	k.clearStakes(rivals)
}

func (k *Kernel) clearStakes(rivals []candidate) {
	for _, c := range rivals {
		for _, claim := range k.conflicts.claims[c.id] {
			k.conflicts.stakes[claim.Place].left = 0
		}
	}
}

// holdTrial cuts what each candidate asks for down to what all its places grant.
func (k *Kernel) holdTrial(rivals []candidate, starts []int64) {
	bids, stakes := k.bids[:0], k.conflicts.stakes
	for i, c := range rivals {
		for j := range k.conflicts.claims[c.id] {
			bids = append(bids, Bid{Claim: &k.conflicts.claims[c.id][j], Asked: starts[i]})
		}
	}
	k.bids = bids
	for i := range bids {
		s := &stakes[bids[i].Place]
		s.bids = append(s.bids, &bids[i])
	}
	rival := 0
	for i := range bids {
		if s := &stakes[bids[i].Place]; len(s.bids) > 0 {
			k.Grant(bids[i].Place, s.bids)
			s.bids = s.bids[:0]
		}
		for rivals[rival].id != bids[i].Transition {
			rival++
		}
		starts[rival] = min(starts[rival], bids[i].Granted)
	}
}

// Grant is one place's part in a trial. It answers the bids, which are by transition as declared,
// one firing's tokens at a time, drawn by weight among the unmet bids that still fit.
func (k *Kernel) Grant(place int32, bids []*Bid) {
	left, s := k.places[place].visible, &k.conflicts.stakes[place]
	for _, b := range bids {
		if b.Granted = 0; b.Need == 0 {
			b.Granted = b.Asked
		}
	}
	open := func(b *Bid) bool { return b.Granted < b.Asked && b.Need <= left }
	for {
		bidders, wanted, total := 0, int64(0), 0.0
		for _, b := range bids {
			if open(b) {
				bidders, wanted, total = bidders+1, min(wanted+(b.Asked-b.Granted)*b.Need, left+1), total+b.Weight
			}
		}
		if bidders <= 1 || wanted <= left {
			// No draw could change what each gets.
			for _, b := range bids {
				if open(b) {
					b.Granted = min(b.Asked, b.Granted+left/b.Need)
				}
			}
			return
		}
		var winner *Bid
		point := float64(s.stream.Float(k.useDraw(&s.draws)) * total)
		for i := 0; i < len(bids) && point >= 0; i++ {
			if open(bids[i]) {
				winner, point = bids[i], point-bids[i].Weight
			}
		}
		winner.Granted++
		left -= winner.Need
	}
}
