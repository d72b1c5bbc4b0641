package kernel

import (
	"cmp"
	"fmt"

	"tokenwarp/simcore/internal/random"
)

// Never is the time of what does not happen.
const Never = random.Never

// Early is the round before round 0. Jobs leave a shared queue in it: their end is certain only
// once its time has come, and their tokens must still be sent before the moment that they land.
const Early = -1

// Moment is a point in a history.
type Moment struct {
	// Time is in ticks.
	Time  int64
	Round int32
	// Step counts the requests for room, and their answers, that a round waits for. No result
	// depends on it.
	Step int32
}

// End is later than every moment of a run.
var End = Moment{Time: Never}

// StartOf returns the first moment of a time.
func StartOf(time int64) Moment {
	if time == Never {
		return End
	}
	return Moment{Time: time, Round: Early}
}

// Before is the one order of moments.
func (m Moment) Before(o Moment) bool {
	if m.Time != o.Time {
		return m.Time < o.Time
	}
	if m.Round != o.Round {
		return m.Round < o.Round
	}
	return m.Step < o.Step
}

// Compare orders moments as Before does.
func (m Moment) Compare(o Moment) int {
	return cmp.Or(cmp.Compare(m.Time, o.Time), cmp.Compare(m.Round, o.Round), cmp.Compare(m.Step, o.Step))
}

// After returns the moment at which something lands that is caused at m and takes delay ticks.
func (m Moment) After(delay int64) Moment {
	switch {
	case delay >= Never-m.Time:
		return End
	case delay == 0:
		return Moment{Time: m.Time, Round: m.Round + 1}
	}
	return Moment{Time: m.Time + delay}
}

// Successor returns the least moment after m.
func (m Moment) Successor() Moment {
	if m.Time != Never {
		m.Step++
	}
	return m
}

// Earlier returns the earlier of two moments.
func Earlier(a, b Moment) Moment {
	if b.Before(a) {
		return b
	}
	return a
}

// Later returns the later of two moments.
func Later(a, b Moment) Moment {
	if a.Before(b) {
		return b
	}
	return a
}

// Format writes a moment as (time, round) or (time, round.step), in time units.
func (m Moment) Format(scale random.Scale) string {
	switch {
	case m.Time == Never:
		return "(never)"
	case m.Round == Early:
		return fmt.Sprintf("(%g, start)", scale.Units(m.Time))
	case m.Step != 0:
		return fmt.Sprintf("(%g, %d.%d)", scale.Units(m.Time), m.Round, m.Step)
	}
	return fmt.Sprintf("(%g, %d)", scale.Units(m.Time), m.Round)
}

// add returns time + delay, or Never if that is too late to count.
func add(time, delay int64) int64 {
	if delay >= Never-time {
		return Never
	}
	return time + delay
}
