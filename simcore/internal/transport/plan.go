package transport

import "os"

const (
	largestRing = 256 << 10
	// ringBudget is shared by all the rings of a team, down to a page each.
	ringBudget = 64 << 20
)

// Plan tells one worker where its channels lie in the team's shared memory.
type Plan struct {
	Self     int
	RingSize int
	// Peers is sorted. Pairs holds, for each, the offset of the two rings that join it to Self.
	Peers []int
	Pairs []int64
}

// PlanRings lays out a bell for each worker and two rings for each pair of peers, whose lists must
// be sorted and symmetric. It returns each worker's plan and the size of the whole.
func PlanRings(peers [][]int) ([]Plan, int64) {
	page, rings := os.Getpagesize(), 0
	for _, list := range peers {
		rings += len(list)
	}
	ringSize := largestRing
	for ringSize > page && ringSize > ringBudget/max(rings, 1) {
		ringSize /= 2
	}
	plans := make([]Plan, len(peers))
	size := int64(len(peers) * page)
	for self, list := range peers {
		plans[self].Self, plans[self].RingSize, plans[self].Peers = self, ringSize, list
		for _, peer := range list {
			if peer > self {
				plans[self].Pairs = append(plans[self].Pairs, size)
				plans[peer].Pairs = append(plans[peer].Pairs, size)
				size += int64(2 * (page + ringSize))
			}
		}
	}
	return plans, size
}
