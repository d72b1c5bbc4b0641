package statespace

import (
	"context"
	"fmt"
	"math"
	"time"
)

// Progress says how far an analysis has come.
type Progress struct {
	// Explored counts the states whose successors are known.
	States, Explored, Edges, Bytes int64
	// Sweeps counts the passes of an iterative solver, and Error is what it estimates to be left.
	Sweeps int
	Error  float64
}

// Budget bounds an analysis, and hears of its progress.
type Budget struct {
	// Memory is in bytes.
	Memory     int64
	OnProgress func(Progress)
	told       time.Time
}

// MemoryError says that an analysis has outgrown its limit.
type MemoryError struct {
	Limit, States int64
	// Growth says which place had grown most, if any had.
	Growth string
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("the memory limit of %.4g MB was reached after %d states%s", float64(e.Limit)/(1<<20), e.States, e.Growth)
}

// Spend reports progress now and then, and fails if the analysis is to stop.
func (b *Budget) Spend(ctx context.Context, p Progress) error {
	if p.Bytes > b.Memory || p.States > math.MaxInt32/2 {
		return &MemoryError{Limit: b.Memory, States: p.States}
	}
	if b.OnProgress != nil && time.Since(b.told) > 100*time.Millisecond {
		b.told = time.Now()
		b.OnProgress(p)
	}
	return ctx.Err()
}

// Explain adds to a MemoryError the place that has grown most, by the bounds so far.
func (s *Space) Explain(e *MemoryError, bounds []int64) {
	var most int64
	for p, bound := range bounds {
		if place := &s.Net.Places[p]; bound-place.InitialCount() > most && !place.Bounded() {
			most = bound - place.InitialCount()
			e.Growth = fmt.Sprintf("; the place that had grown most was %s, to %d", place.Name, bound)
		}
	}
	if len(s.terms) > s.Len()/8 {
		var last State
		s.Unpack(int32(s.Len()-1), &last)
		newest := int32(-1)
		for p, list := range s.ListOf {
			for i := 0; list >= 0 && i < len(last.Lists[list]); i++ {
				if n := last.Lists[list][i]; n > newest {
					newest = n
					e.Growth = fmt.Sprintf("; new terms keep appearing, such as %s in %s", s.terms[n].Brief(), s.Net.Places[p].Name)
				}
			}
		}
	}
}

// Suspects returns a few of the latest states, in which to look for proof that the net is unbounded.
func (s *Space) Suspects() (ids []int32) {
	for id := s.Len() - 1; id > s.Len()/2; id -= 1 + s.Len()/48 {
		ids = append(ids, int32(id))
	}
	return ids
}

// LongestPump is the most steps that a sequence may have to be found repeatable.
const LongestPump = 400
