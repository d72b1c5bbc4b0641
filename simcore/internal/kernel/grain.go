package kernel

import (
	"sync"
	"time"
)

// Grain is an amount of busy work, in steps of a computation. It is work and not a wait, so
// workers that share a core gain nothing from it.
type Grain int64

// GrainOf returns the work that takes about d on one core of this machine.
func GrainOf(d time.Duration) Grain {
	if d <= 0 {
		return 0
	}
	return Grain(max(1, d.Seconds()*stepsPerSecond()))
}

// stepsPerSecond is the best of several short trials, since others may be disturbed.
var stepsPerSecond = sync.OnceValue(func() float64 {
	const trial = Grain(100_000)
	best, x := time.Hour, uint64(1)
	for range 20 {
		start := time.Now()
		x = trial.spend(x)
		if took := time.Since(start); took > 0 {
			best = min(best, took)
		}
	}
	return float64(trial) / min(best, time.Millisecond).Seconds()
})

//go:noinline
func (g Grain) spend(x uint64) uint64 {
	for range g {
		x = (x^x>>29)*0xbf58476d1ce4e5b9 + 1
	}
	return x
}
