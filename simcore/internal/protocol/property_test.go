package protocol_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/cmb"
	"tokenwarp/simcore/internal/protocol/protocoltest"
	"tokenwarp/simcore/internal/protocol/simbot"
	"tokenwarp/simcore/internal/protocol/synchronous"
	"tokenwarp/simcore/internal/protocol/timewarp"
)

var (
	nets     = flag.Int("nets", 300, "how many random nets each protocol runs")
	firstNet = flag.Int("first", 0, "the seed of the first random net")
)

type variant struct {
	name  string
	start func(*protocol.Site) protocol.Process
	room  kernel.RoomScheme
	// shows is a kind of packet that the variant must send somewhere, or it tests too little.
	shows protocol.Kind
}

func variants(rng *rand.Rand) []variant {
	return []variant{
		{"cmb", cmb.NullMessages, kernel.Credits, protocol.NullMessage},
		{"cmb request", cmb.NullMessages, kernel.Requests, protocol.DepositRefusal},
		{"cmb-ddr", cmb.DeadlockRecovery, kernel.Credits, protocol.Credit},
		{"cmb-ddr request", cmb.DeadlockRecovery, kernel.Requests, protocol.DepositAck},
		{"sync", synchronous.New, kernel.Credits, protocol.Number},
		{"sync request", synchronous.New, kernel.Requests, protocol.DepositRequest},
		{"tw", timewarp.Lazy, kernel.Credits, protocol.AntiMessage},
		{"tw request", timewarp.Lazy, kernel.OptimisticRequests, protocol.DepositRefusal},
		{"tw-aggressive", timewarp.Aggressive, kernel.Credits, protocol.AntiMessage},
		{"tw-aggressive request", timewarp.Aggressive, kernel.OptimisticRequests, protocol.DepositRefusal},
		{"simbot", func(s *protocol.Site) protocol.Process { return simbot.New(s, restless{rng}) }, kernel.Credits, protocol.Handover},
	}
}

// restless moves random clusters to random SimBots, every few firings.
type restless struct{ rng *rand.Rand }

func (restless) Period() time.Duration { return 2 * time.Microsecond }

func (r restless) Plan(s *protocol.Site, survey simbot.Survey) (moves simbot.Moves) {
	for c := range int32(len(survey.Work)) {
		if from, to := s.Kernel.Owner(c), r.rng.Int32N(int32(len(s.Workers))); from != to && r.rng.IntN(3) == 0 {
			moves = append(moves, simbot.Move{Cluster: c, From: from, To: to})
		}
	}
	return moves
}

// TestOneHistory holds every protocol to the sequential run, on random nets, under random
// partitions and hostile orders of delivery. The reference has the kernel's fast paths off, so
// they are held to the general path as well.
func TestOneHistory(t *testing.T) {
	const second = int64(1e9)
	times := []int64{3 * second, 7*second + 1, randomnet.Until * second}
	shown, failed := map[string]int{}, 0
	for seed := uint64(*firstNet); seed < uint64(*firstNet+*nets); seed++ {
		text, rng := randomnet.New(seed), rand.New(rand.NewPCG(seed, 1))
		var settings compiled.Settings
		if seed%3 == 2 {
			text, settings.Conflict = randomnet.Covered(seed), []compiled.Policy{compiled.Maximal, compiled.Trial, compiled.Order}[seed/3%3]
		}
		net := nettest.Compile(t, text, settings)
		want := protocoltest.Sequential(net, kernel.Config{Seed: seed, General: true}, times...)
		require.Equal(t, want, protocoltest.Sequential(net, kernel.Config{Seed: seed}, times...), "fast paths, net %d:\n%s", seed, text)
		if want.Fault != "" {
			failed++
		}
		for _, v := range variants(rng) {
			layout := protocoltest.Scatter(net, 2+rng.IntN(1<<rng.IntN(5)), rng)
			about := fmt.Sprintf("%s, net %d, places in %v, transitions in %v:\n%s", v.name, seed, layout.Place, layout.Transition, text)
			run := protocoltest.New(net, kernel.Config{Seed: seed, Room: v.room}, layout, v.start, times...)
			var got protocoltest.Outcome
			var err error
			require.NotPanics(t, func() { got, err = run.Hostile(rng) }, about)
			require.NoError(t, err, about)
			require.Equal(t, want, got, about)
			shown[v.name] += run.Sent[v.shows]
		}
	}
	t.Logf("%d nets, of which %d end in an error; %d runs", *nets, failed, *nets*len(shown))
	for _, v := range variants(nil) {
		require.True(t, *nets < 100 || shown[v.name] > 0, "%s never sent %s", v.name, v.shows)
	}
}
