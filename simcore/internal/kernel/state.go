package kernel

import (
	"math/bits"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/random"
)

// integral sums a count over time, exactly. It holds the sum of -change*time over the count's
// changes, in 128 bits that may wrap, so that the area up to T is that plus count*T.
type integral struct{ lo, hi uint64 }

func (a *integral) gain(n, time int64) {
	hi, lo := bits.Mul64(uint64(n), uint64(time))
	var borrow uint64
	a.lo, borrow = bits.Sub64(a.lo, lo, 0)
	a.hi, _ = bits.Sub64(a.hi, hi, borrow)
}

func (a *integral) lose(n, time int64) {
	hi, lo := bits.Mul64(uint64(n), uint64(time))
	var carry uint64
	a.lo, carry = bits.Add64(a.lo, lo, 0)
	a.hi, _ = bits.Add64(a.hi, hi, carry)
}

func (a *integral) change(n, time int64) {
	if n < 0 {
		a.lose(-n, time)
	} else {
		a.gain(n, time)
	}
}

func (a integral) upTo(count, time int64) float64 {
	a.lose(count, time)
	return float64(float64(a.hi)*(1<<64)) + float64(a.lo)
}

// span is a run of entries in one of the world's flat tables.
type span struct{ from, to int32 }

// place is the part of a place, or of a room cell, that every firing touches: one cache line.
type place struct {
	visible    int64
	area       integral
	max, taken int64
	// first is a need for tokens here, if its level is not 0, and rest any other thresholds, of
	// which none lies above top.
	first threshold
	rest  span
	top   int32
	// direct places hold plain tokens that need no order, delay or record of their landing.
	direct bool
	// wakesOnGain and wakesOnLoss are set if its detail lists any such transitions.
	wakesOnGain, wakesOnLoss bool
	// more is set if it wakes any, or has other thresholds than first.
	more bool
}

// rise adds n visible tokens, and reports whether they meet the first threshold.
func (p *place) rise(n, time int64) bool {
	p.visible += n
	p.area.gain(n, time)
	return uint64(p.visible-int64(p.first.level)) < uint64(n)
}

// fall takes n visible tokens, and reports whether that leaves the first threshold unmet.
func (p *place) fall(n, time int64) bool {
	p.visible -= n
	p.taken += n
	p.area.lose(n, time)
	return uint64(int64(p.first.level)-1-p.visible) < uint64(n)
}

// threshold is a condition of a transition: that a place holds at least level tokens or, with a
// negative level, fewer than -level.
type threshold struct {
	transition int32
	level      int32
}

// unmet returns 1 if the condition does not hold for that many tokens.
func (h threshold) unmet(tokens int64) int32 {
	return bit(h.level > 0 && tokens < int64(h.level) || h.level < 0 && tokens >= int64(-h.level))
}

// placeDetail is the rest of a place.
type placeDetail struct {
	// onGain and onLoss list the transitions that such a change may enable or disable.
	onGain []int32
	bag
	onLoss []int32
	// hidden counts the tokens that wait for the place's delay, or are in it.
	hidden int64
	// takenBefore counts the tokens taken in the warm-up.
	takenBefore int64
	// station serves the delay; it is nil without one.
	station *station
	hash    uint64
	// room is the cell of the place's capacity and limits the first cell of its limit, or noRoom.
	room, limits            int32
	terms, counted, watched bool
	// loose is set if the protocol decides what is taken from it.
	loose bool
	// filters counts the filters that take from it.
	filters uint8
}

type transitionKind uint8

// The kinds of transition. A plain one has constant arcs to direct places and a fixed law, so
// that it is enabled exactly when no threshold is unmet, and needs no search.
const (
	plainRace   transitionKind = iota // with one timer, and no memory
	loneHold                          // hold, with nothing to be in conflict with
	plainHold                         // hold or immediate
	plainTimers                       // any other plain race transition
	filterHold                        // see filter
	searchedHold
	searchedRace
	looseHold // the protocol decides when it fires
)

// Timer states beside a calendar slot.
const (
	stopped = -1
	runOut  = -2
	endless = -3
)

// transition is the part of a transition that every firing touches: two cache lines.
type transition struct {
	// unmet counts the thresholds that do not hold: the linear enabling function of its inputs.
	unmet int32
	// timer is the slot or the state of a transition's single timer.
	timer       int32
	kind        transitionKind
	dirty, race bool
	immediate   bool
	// border is set if a plain transition may send to another logical process.
	border bool
	// takes, puts and returns are runs of arcs, one after the other.
	takes, puts, returns uint8
	arcs                 int32
	// law and filter index the world's tables.
	law, filter int32
	cluster     int32
	branches    span
	busy, fired int64
	servers     int64
	area        integral
	digest      uint64
	// draws counts a race transition's delays; a hold transition draws one a firing.
	draws uint64
	// due is when the service that began last ends, or the single timer runs out.
	due    int64
	stream random.Stream
	// tokens is the share of its constant arcs in a firing's digest.
	tokens uint64
	// ahead is the next delay of a plain transition. Drawing it in advance keeps the draw off the
	// path from one event to the next.
	ahead int64
}

func (t *transition) plain() bool { return t.kind < filterHold }

// transitionDetail is the rest of a transition.
type transitionDetail struct {
	*compiled.Transition
	station *station
	timers  *timers
	// plan and inhibitors are the searches of a transition that is not plain.
	plan       *plan
	inhibitors []plan
	weight     float64
	// rate is that of a single timer that stands for all of an exponential transition's.
	rate float64
	// picks counts the draws among bindings.
	picks uint64
	// firedBefore counts the firings of the warm-up.
	firedBefore int64
	// pooled is set if one timer stands for all, drawsBinding if a firing may draw its binding,
	// and removesMore if a dt is other than what its ic matched.
	pooled, drawsBinding, removesMore bool
	// bounded is set if an output is, and loops if that place is an input too.
	bounded, loops bool
	// fixedRoom is set if every firing reserves or returns the same room, which room lists.
	fixedRoom bool
	room      []roomShift
}

// arc is a constant number of plain tokens, or of room.
type arc struct{ place, count int32 }

// branch is an output of which a firing uses one: the first whose bound its draw is not above.
type branch struct {
	bound uint64
	// arc and tokens, its share of the digest, are set for a plain transition.
	arc    [1]arc
	tokens uint64
	output int32
	// border is set if a firing on this branch sends to another logical process.
	border bool
}

// cluster holds what a cluster needs to choose among its candidates.
type cluster struct {
	stream random.Stream
	draws  uint64
}
