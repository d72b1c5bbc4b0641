package kernel

import (
	"fmt"
	"slices"
	"strings"

	"tokenwarp/model"
)

const (
	// maxRounds is how many rounds one time may have.
	maxRounds = 10_000_000
	// maxFiringsAtOnce ends a wide loop sooner, since ten million of its rounds could take hours.
	// It counts only where the firings also far outnumber the net's tokens and transitions.
	maxFiringsAtOnce = 50_000_000
	// loopWatchFrom is the round from which a time is watched, and loopTail the number of last
	// rounds in which a transition must fire to be named.
	loopWatchFrom = 64
	loopTail      = 64
)

// loopWatch follows a time that has many rounds.
type loopWatch struct {
	time, firings int64
	watching      bool
	// fired holds each own transition's firings loopTail rounds before the round last.
	fired []int64
	last  int32
}

func (k *Kernel) watchLoop() {
	l, firings := &k.loop, k.Executed-k.Undone
	if !l.watching || l.time != k.now.Time || firings < l.firings {
		*l = loopWatch{time: k.now.Time, firings: firings, watching: true}
	}
	switch {
	case l.fired != nil && k.now.Round >= l.last && !k.quiet():
		k.failLoop()
	case l.fired == nil && (k.now.Round >= maxRounds-loopTail || k.now.Round%loopTail == 0 && k.tooWide(firings-l.firings)):
		l.last = min(k.now.Round+loopTail, maxRounds-1)
		l.fired = make([]int64, len(k.ownTransitions))
		for i, id := range k.ownTransitions {
			l.fired[i] = k.transitions[id].fired
		}
	}
}

// tooWide applies to a sequential run only, so that the verdict does not depend on a partition.
func (k *Kernel) tooWide(firings int64) bool {
	if firings < maxFiringsAtOnce || len(k.ownTransitions) < len(k.transitions) {
		return false
	}
	size := float64(len(k.transitions))
	for i := range k.Net.Places {
		size += float64(k.Net.Places[i].InitialCount())
	}
	return float64(firings) > 32*size
}

func (k *Kernel) failLoop() {
	var loop []int32
	for i, id := range k.ownTransitions {
		if i >= len(k.loop.fired) || k.transitions[id].fired != k.loop.fired[i] {
			loop = append(loop, id)
		}
	}
	if loop == nil {
		return
	}
	const named = 12
	var names []string
	for _, id := range loop[:min(len(loop), named)] {
		names = append(names, model.Quote(k.Net.Transitions[id].Name))
	}
	list := strings.Join(names, ", ")
	if len(loop) > named {
		list += fmt.Sprintf(" and %d more", len(loop)-named)
	}
	k.fail(Fault{
		Node: loop[0], Loop: true,
		Untimed: slices.ContainsFunc(loop, func(id int32) bool { return k.transitions[id].immediate }),
		Message: fmt.Sprintf("a loop takes no time: at time %g, %s would fire for ever (stopped after %d rounds)",
			k.Scale.Units(k.now.Time), list, k.now.Round+1),
	}, k.Net.Transitions[loop[0]].Cluster)
}
