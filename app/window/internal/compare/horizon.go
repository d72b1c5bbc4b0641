package compare

import (
	"context"
	"strings"
	"time"

	"tokenwarp/model"
	"tokenwarp/simcore"
)

const (
	// runSeconds is how long a sequential run of a comparison lasts, unless the user gives a horizon.
	// In a shorter one, starting the workers would hide how the protocols differ.
	runSeconds = 0.8
	// A protocol may pay microseconds for each firing, so a fast net gets no more than mostFirings,
	// and a large one firingsPerNode more to outweigh the start of its workers.
	mostFirings    = 300_000
	firingsPerNode = 100
	// latestHorizon is within what the usual resolution can count.
	latestHorizon = 1e9
)

// suitableHorizon finds, by short sequential runs, a horizon at which a run with the given grain is
// long enough to time and short enough to repeat. It returns 0, for the net's own, if the net dies or
// fails: the run proper will say so. The exception is a net in which time never starts to pass: that
// takes seconds to find out, so the error is returned.
func suitableHorizon(ctx context.Context, net *model.Net, o simcore.Options, grain time.Duration) (float64, error) {
	pilot := simcore.Options{Seed: o.Seed, Set: o.Set, Conflict: o.Conflict, DefaultDelay: o.DefaultDelay, Until: 1}
	for ; ; pilot.Until *= 10 {
		limited, cancel := context.WithTimeout(ctx, 10*time.Second)
		result, err := simcore.Run(limited, net, pilot)
		cancel()
		if err != nil && pilot.Until == 1 && lacksDelays(err.Error()) {
			return 0, err
		}
		if err != nil || result.Stopped == simcore.StoppedDead || result.Time == 0 {
			return 0, nil //nolint:nilerr // it may lie beyond the net's own horizon
		}
		nodes := float64(len(result.Places) + len(result.Transitions))
		firings, enough := max(float64(result.Firings), 1), 3000+5*nodes
		if firings >= enough || pilot.Until >= latestHorizon || result.Stopped == simcore.StoppedInterrupted {
			cost := grain.Seconds() + result.Run.WallSeconds/firings
			wanted := min(max(runSeconds/cost, 50), mostFirings)
			if grain == 0 {
				wanted += firingsPerNode * nodes
			}
			return o.Warmup + twoDigits(min(result.Time*wanted/firings, latestHorizon)), nil
		}
	}
}

// lacksDelays says whether a default delay might mend a failure.
func lacksDelays(failure string) bool { return strings.Contains(failure, "--default-delay") }
