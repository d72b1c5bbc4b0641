package simcore

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLimitNamesTheLargestLoss(t *testing.T) {
	for want, change := range map[string]func(d *diagnosis, a, b *Process){
		"More workers than cores":       func(d *diagnosis, _, _ *Process) { d.cores = 1 },
		"Little held it back":           func(d *diagnosis, _, _ *Process) { d.sequential = 1.9 },
		"Too few parts":                 func(d *diagnosis, _, _ *Process) { d.asked, d.sequential = 8, 1.9 },
		"starting the workers":          func(d *diagnosis, _, _ *Process) { d.run.StartSeconds = 0.9 },
		"made 99% of the firings":       func(_ *diagnosis, a, _ *Process) { a.Counts.Events = 99_000 },
		"No lookahead on the arc t → P": func(d *diagnosis, _, _ *Process) { d.tightest.Lookahead = 0 },
		"room that flows back":          func(d *diagnosis, _, _ *Process) { d.tightest.Room = true },
		"Too little work per message":   func(_ *diagnosis, a, _ *Process) { a.Counts.Positive = 5_000_000 },
		"at most 1.10":                  func(d *diagnosis, _, _ *Process) { d.bound = 1.1 },
		"Short lookahead":               func(*diagnosis, *Process, *Process) {},
		"Rollbacks: 50%": func(d *diagnosis, a, _ *Process) {
			d.run.Protocol, a.Counts, a.Seconds.Event = TimeWarp, Counts{Events: 3000, Undone: 2000, Rollbacks: 9}, 1.5
		},
	} {
		processes := []Process{{WallSeconds: 1, Counts: Counts{Events: 1000}}, {Worker: 1, WallSeconds: 1, Counts: Counts{Events: 1000}}}
		d := diagnosis{
			run:   Execution{Protocol: NullMessages, Workers: 2, WallSeconds: 1, Processes: processes},
			asked: 2, cores: 8, sequential: 1, tightest: &Cut{From: "t", To: "P", Lookahead: 1},
		}
		change(&d, &processes[0], &processes[1])
		d.speedup = d.sequential
		assert.Contains(t, d.limit(), want)
	}
}

func TestARunThatStayedSequentialIsNeverTheFastest(t *testing.T) {
	ran := func(asked, chosen Protocol, speedup float64) Case {
		return Case{Setup: Setup{Protocol: asked, Workers: 2}, Result: &Result{Run: Execution{Protocol: chosen}}, Speedup: speedup, Limit: "Limit."}
	}
	lucky := ran(Auto, Sequential, 2.9)
	assert.Contains(t, verdict(&Comparison{Cases: []Case{lucky}}), "auto chose it")
	assert.Contains(t, verdict(&Comparison{Cases: []Case{lucky, ran(TimeWarp, TimeWarp, 1.4)}}), "Fastest: tw")
	assert.Contains(t, verdict(&Comparison{Cases: []Case{ran(Auto, NullMessages, 1.8), ran(TimeWarp, TimeWarp, 1.4)}}), "Fastest: auto")
}
