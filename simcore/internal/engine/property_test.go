package engine

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/protocol/protocoltest"
	"tokenwarp/simcore/internal/stats"
)

var (
	nets     = flag.Int("nets", 60, "how many random nets each protocol runs")
	firstNet = flag.Int("first", 0, "the seed of the first random net")
)

const second = int64(1e9)

// TestEveryRunEndsWithOneHistory goes beyond the protocols' own property tests: hosts stop at each of
// hundreds of boundaries, wait for the slowest, and are halted, while orders and reports come late.
func TestEveryRunEndsWithOneHistory(t *testing.T) {
	endings := map[Ending]int{}
	// These are rare: net 121 fails, net 646 ends a wave while a process is busy beyond the root's
	// boundary, and in net 6176 a boundary holds back a promise that a place waits for.
	seeds := []uint64{121, 646, 6176}
	for i := range *nets {
		seeds = append(seeds, uint64(*firstNet+i))
	}
	for _, seed := range seeds {
		text, rng := randomnet.New(seed), rand.New(rand.NewPCG(seed, 3))
		if seed%3 == 2 {
			text = randomnet.Covered(seed)
		}
		for _, name := range slices.Sorted(maps.Keys(schemes)) {
			if name == "seq" {
				continue
			}
			net := nettest.Compile(t, text, compiled.Settings{Conflict: map[string]compiled.Policy{"tfp": compiled.Trial, "kh": compiled.Order}[name]})
			job, request := randomJob(net, name, seed, rng)
			about := fmt.Sprintf("net %d, %+v, %+v, %+v:\n%s", seed, job, job.Layout, request, text)

			run := newRun(net, job, request)
			var got *Outcome
			var err error
			require.NotPanics(t, func() { got, err = newRehearsal(run).hostile(rng) }, about)
			require.NoError(t, err, about)

			job.Protocol, job.Requests, job.Grain = "seq", false, 0
			job.Layout = partition.Whole(net)
			reference := newRun(net, job, request)
			require.Equal(t, summary(t, reference, reference.Sequential(t.Context())), summary(t, run, got), about)
			endings[got.Ending]++
		}
	}
	t.Logf("runs by ending: %v", endings)
	for _, ending := range []Ending{AtHorizon, Dead, PrecisionMet, Failed} {
		require.True(t, *nets < 60 || endings[ending] > 0, "no run had ending %d", ending)
	}
}

func randomJob(net *compiled.Net, protocol string, seed uint64, rng *rand.Rand) (Job, stats.Request) {
	job := Job{
		Protocol: protocol, Seed: seed, Until: randomnet.Until * second, Requests: CanRequest(protocol) && rng.IntN(2) == 0,
		Layout: protocoltest.Scatter(net, 2+rng.IntN(1<<rng.IntN(4)), rng), Balance: protocol == "simbot",
		// Grain with no Work takes no time, but shortens steps and sets the SimBots balancing.
		Grain: []time.Duration{0, 5 * time.Millisecond}[rng.IntN(2)],
	}
	if schemes[protocol].loose {
		job.Layout = protocoltest.ScatterNodes(net, rng)
	}
	// Few steps make a narrow window, at which fast processes are held.
	job.Grid = stats.Grid{Origin: rng.Int64N(3) * second, Unit: second >> rng.IntN(5), Steps: 16 << rng.IntN(4)}
	request := stats.Request{Until: job.Until, Confidence: 0.95, Samples: 10}
	switch place := rng.Int32N(int32(len(net.Places))); rng.IntN(3) {
	case 0:
		request.Distributions, request.Transient = []int32{place}, []int32{rng.Int32N(int32(len(net.Places)))}
	case 1:
		request.Targets = []stats.Target{{Place: place, Share: 0.9}}
	}
	return job, request
}

func newRun(net *compiled.Net, job Job, request stats.Request) Run {
	ledger := stats.NewLedger(net, job.Grid, len(job.Layout.Parts), request)
	job.Watched = ledger.Watched()
	return Run{Net: net, Job: &job, Ledger: ledger}
}

// summary is text, since figures may be NaN.
func summary(t *testing.T, r Run, o *Outcome) string {
	t.Helper()
	if o.Ending == Failed {
		return o.Fault.Message
	}
	figures, err := r.Ledger.Figures(o.Totals)
	require.NoError(t, err)
	return fmt.Sprintf("ending %d\n%+v\n%+v", o.Ending, o.Totals, *figures)
}
