package nodewise_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/kh"
	"tokenwarp/simcore/internal/protocol/protocoltest"
	"tokenwarp/simcore/internal/protocol/tfp"
)

var (
	nets     = flag.Int("nets", 200, "how many random nets each protocol runs")
	firstNet = flag.Int("first", 0, "the seed of the first random net")
)

const second = int64(1e9)

type variant struct {
	name   string
	start  func(*protocol.Site) protocol.Process
	policy compiled.Policy
	// first and last span the protocol's own kinds of message.
	first, last protocol.Kind
}

var variants = []variant{
	{"tfp", tfp.New, compiled.Trial, protocol.Activate, protocol.Confirm},
	{"kh", kh.New, compiled.Order, protocol.TokenAvailable, protocol.Grabbed},
}

// holdToSequential runs a net with its nodes scattered, under a hostile order of delivery.
func (v variant) holdToSequential(t *testing.T, text string, seed uint64, until int64) *protocoltest.Run {
	t.Helper()
	net, rng := nettest.Compile(t, text, compiled.Settings{Conflict: v.policy}), rand.New(rand.NewPCG(seed, 2))
	times := []int64{3 * second, 7*second + 1, until * second}
	layout := protocoltest.ScatterNodes(net, rng)
	about := fmt.Sprintf("%s, seed %d, places in %v, transitions in %v:\n%s", v.name, seed, layout.Place, layout.Transition, text)
	run := protocoltest.New(net, kernel.Config{Seed: seed, Loose: true}, layout, v.start, times...)
	var got protocoltest.Outcome
	var err error
	require.NotPanics(t, func() { got, err = run.Hostile(rng) }, about)
	require.NoError(t, err, about)
	require.Equal(t, protocoltest.Sequential(net, kernel.Config{Seed: seed}, times...), got, about)
	return run
}

func TestOneHistoryWithConflictSetsCut(t *testing.T) {
	for _, v := range variants {
		var sent [protocol.Kinds]int
		for seed := uint64(*firstNet); seed < uint64(*firstNet+*nets); seed++ {
			generate := randomnet.Covered
			if seed%4 == 3 {
				generate = randomnet.New
			}
			for kind, n := range v.holdToSequential(t, generate(seed), seed, randomnet.Until).Sent {
				sent[kind] += n
			}
		}
		for kind := v.first; kind <= v.last && *nets >= 100; kind++ {
			require.Positive(t, sent[kind], "%s never sent %s", v.name, kind)
		}
	}
}

func TestOneHistoryOnTheExamples(t *testing.T) {
	for _, v := range variants {
		for _, example := range assets.Examples() {
			for seed := range uint64(2) {
				v.holdToSequential(t, string(example.Text), seed, 30)
			}
		}
	}
}
