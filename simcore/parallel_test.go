package simcore_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/randomnet"
	"tokenwarp/internal/testfiles"
	"tokenwarp/netio"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

// history returns all of a result that every protocol must agree on.
func history(r *simcore.Result) simcore.Result {
	h := *r
	h.Run = simcore.Execution{}
	return h
}

func TestOneHistoryThroughRealProcesses(t *testing.T) {
	nets := uint64(24)
	if testing.Short() {
		nets = 4
	}
	for seed := range nets {
		net := nettest.Parse(t, randomnet.New(1000+seed))
		for i, protocol := range simcore.Protocols() {
			pick := int(seed) + i
			o := simcore.Options{Seed: seed, Warmup: float64(seed % 3), Protocol: protocol}
			want, wantErr := simcore.Run(t.Context(), net, sequentially(o))
			o.Workers = 2 + pick%3
			o.Partition = []string{"auto", "nodes"}[pick/3%2]
			o.Room = []simcore.Room{simcore.RoomCredit, simcore.RoomRequest}[seed%2]
			o.Transport = []simcore.Transport{simcore.SharedMemory, simcore.SharedMemory, simcore.Sockets}[pick/2%3]
			got, err := simcore.Run(t.Context(), net, o)
			about := fmt.Sprintf("net %d under %+v", 1000+seed, o)
			if wantErr != nil {
				require.EqualError(t, err, wantErr.Error(), about)
				continue
			}
			require.NoError(t, err, about)
			require.Equal(t, history(want), history(got), about)
			for _, p := range got.Run.Processes {
				assert.Equal(t, got.Run.Protocol == simcore.Sequential, p.PID == os.Getpid(), about)
			}
		}
	}
}

func parallelProtocols() []simcore.Protocol {
	return slices.DeleteFunc(simcore.Protocols(), func(p simcore.Protocol) bool { return p == simcore.Sequential || p == simcore.Auto })
}

// sequentially returns the options of the sequential run that a run must agree with.
func sequentially(o simcore.Options) simcore.Options {
	o.Conflict = map[simcore.Protocol]string{simcore.TransitionFiring: "trial", simcore.KumarHarous: "order"}[o.Protocol]
	o.Protocol, o.OnSnapshot = simcore.Sequential, nil
	return o
}

func TestStatisticsAndStopRuleUnderEveryProtocol(t *testing.T) {
	text := sampleNet(t, "producer-consumer.ecat")
	for _, protocol := range parallelProtocols() {
		o := simcore.Options{
			Seed: 3, Warmup: 20, Protocol: protocol, Workers: 2, Partition: "four", Precision: map[string]float64{"Buffer": 0.3},
			Measures: []string{"both=#Buffer > 2 and #ReadyToSend == 0"}, Distributions: []string{"Buffer"}, Transient: []string{"ReadyToSend"},
		}
		want := simulate(t, text, sequentially(o))
		require.Equal(t, simcore.StoppedPrecision, want.Stopped)
		assert.Equal(t, history(want), history(simulate(t, text, o)), protocol)
	}
}

func TestAnInterruptedRunIsAShorterOne(t *testing.T) {
	net := nettest.Parse(t, benchnets.Phold(32))
	for _, protocol := range append(parallelProtocols(), simcore.Sequential) {
		ctx, stop := context.WithCancel(t.Context())
		var seen simcore.Snapshot
		o := simcore.Options{Seed: 1, Until: 1e8, Protocol: protocol, Workers: 2, Markings: true, OnSnapshot: func(s simcore.Snapshot) {
			if seen = s; s.Time > 8 {
				stop()
			}
		}}
		got, err := simcore.Run(ctx, net, o)
		stop()
		require.NoError(t, err)
		require.Equal(t, simcore.StoppedInterrupted, got.Stopped)
		require.Greater(t, got.Time, 6.0, protocol)
		require.Len(t, seen.Nodes.Fired, 32)
		assert.Positive(t, slices.Min(seen.Nodes.Fired))
		o.Until = got.Time
		want, err := simcore.Run(t.Context(), net, sequentially(o))
		require.NoError(t, err)
		assert.Equal(t, want.Digest, got.Digest, protocol)
		assert.Equal(t, want.Firings, got.Firings, protocol)
	}
}

func TestProfiles(t *testing.T) {
	for _, protocol := range parallelProtocols() {
		r := simulate(t, benchnets.Phold(64), simcore.Options{Seed: 1, Until: 20, Protocol: protocol, Workers: 2})
		var all simcore.Counts
		for _, p := range r.Run.Processes {
			s := p.Seconds
			sum := s.Event + s.Send + s.Receive + s.Blocking + s.Rollback + s.Checkpoint + s.GVT + s.Barrier + s.Termination
			assert.InEpsilon(t, r.Run.WallSeconds, sum, 0.05, protocol)
			all.Events, all.Undone, all.Positive = all.Events+p.Counts.Events, all.Undone+p.Counts.Undone, all.Positive+p.Counts.Positive
			all.Null, all.Rollbacks, all.Recoveries = all.Null+p.Counts.Null, all.Rollbacks+p.Counts.Rollbacks, all.Recoveries+p.Counts.Recoveries
		}
		assert.Equal(t, r.Firings, all.Events-all.Undone, protocol)
		assert.Positive(t, all.Positive, protocol)
		switch protocol {
		case simcore.TimeWarp, simcore.TimeWarpAggressive:
			assert.Positive(t, all.Rollbacks)
			assert.Zero(t, all.Null)
		case simcore.DeadlockRecovery:
			assert.Positive(t, all.Recoveries)
			assert.Zero(t, all.Null)
		case simcore.NullMessages:
			assert.Positive(t, all.Null)
			assert.Zero(t, all.Undone)
		}
	}
}

func TestSimBotsFollowATravellingLoad(t *testing.T) {
	text, o := benchnets.Skewed(32), simcore.Options{Seed: 1, Until: 100, Protocol: simcore.SimBots, Workers: 2, Grain: 20 * time.Microsecond}
	migrations := func(r *simcore.Result) (n int64) {
		for _, p := range r.Run.Processes {
			n += p.Counts.Migrations
		}
		return n
	}
	balanced := simulate(t, text, o)
	o.FixedRegions = true
	fixed := simulate(t, text, o)
	assert.Equal(t, history(fixed), history(balanced))
	assert.Positive(t, migrations(balanced))
	assert.Zero(t, migrations(fixed))
}

func TestAutoChoosesByTheNet(t *testing.T) {
	if runtime.GOMAXPROCS(0) < 2 {
		t.Skip("one core")
	}
	for text, want := range map[string]simcore.Protocol{
		benchnets.Kanban(5): simcore.Sequential, benchnets.Torus(60): simcore.NullMessages, benchnets.Phold(1024): simcore.TimeWarp,
		// Little crosses these cuts, but every protocol is measured to lose on them.
		benchnets.Ring(1000): simcore.Sequential, benchnets.Packets(1000): simcore.Sequential,
	} {
		ctx, stop := context.WithCancel(t.Context())
		o := simcore.Options{Until: 1e8, Protocol: simcore.Auto, Workers: 2, OnSnapshot: func(simcore.Snapshot) { stop() }}
		r, err := simcore.Run(ctx, nettest.Parse(t, text), o)
		stop()
		require.NoError(t, err)
		assert.Equal(t, want, r.Run.Protocol)
		assert.Contains(t, strings.Join(r.Run.Notes, "\n"), "auto chose "+string(want)+": ")
	}
}

func TestContestModelsRunUnderCMB(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(testfiles.Shared(t, "corpus/pnml-pt"), "*.pnml"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		net, _, err := netio.Open(t.Context(), file)
		require.NoError(t, err)
		o := simcore.Options{Seed: 1, Until: 200, DefaultDelay: "exp(1)", Protocol: simcore.NullMessages, Workers: 2}
		got, err := simcore.Run(t.Context(), net, o)
		require.NoError(t, err)
		want, err := simcore.Run(t.Context(), net, sequentially(o))
		require.NoError(t, err)
		assert.Positive(t, want.Firings, file)
		assert.Equal(t, history(want), history(got), file)
	}
}
