package assets_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/simcore"
)

// station is one of a closed queueing network: its mean service times its visits a cycle.
type station struct {
	demand float64
	// delay is set if it has a server for every job.
	delay bool
}

// cycles returns the throughput of a product-form network, by mean value analysis.
func cycles(jobs int, stations ...station) (throughput float64) {
	queues := make([]float64, len(stations))
	for n := 1; n <= jobs; n++ {
		var cycle float64
		for i, s := range stations {
			if s.delay {
				queues[i] = 0
			}
			queues[i] = s.demand * (1 + queues[i])
			cycle += queues[i]
		}
		throughput = float64(n) / cycle
		for i := range queues {
			queues[i] *= throughput
		}
	}
	return throughput
}

func withEqual(n int, demand float64, others ...station) []station {
	for range n {
		others = append(others, station{demand: demand})
	}
	return others
}

// frames returns the Ethernet station's frames per unit of time, from the mean length of a cycle.
func frames() float64 {
	cycle, reached := 1+0.1, 1.0
	for attempt := range 16 {
		cycle += reached * (1 + 0.5)
		reached /= 2
		cycle += reached * 4 * 0.01
		if attempt < 15 {
			cycle += reached * 0.05 * min(math.Pow(2, float64(attempt+1)), 1024) / 2
		}
	}
	return 1 / cycle
}

// meals returns how many philosophers eat on average. All rates are 1, so the chain is solved by
// letting each philosopher in turn stop thinking or eating.
func meals() (eating float64) {
	const thinks, waits, eats = 0, 1, 2
	chances := map[[5]int]float64{{}: 1}
	for range 300 {
		next := map[[5]int]float64{}
		for state, chance := range chances {
			for i := range state {
				after := state
				after[i] = [...]int{thinks: waits, waits: waits, eats: thinks}[state[i]]
				for j := range after {
					if after[j] == waits && after[(j+1)%5] != eats && after[(j+4)%5] != eats {
						after[j] = eats
					}
				}
				next[after] += chance / 5
			}
		}
		chances = next
	}
	for state, chance := range chances {
		for _, does := range state {
			eating += chance * float64(does/eats)
		}
	}
	return eating
}

func TestExamplesAgreeWithTheory(t *testing.T) {
	type figures map[string]float64
	locks := figures{"T1": 0.5 * 2 / 12, "T123": 0.5 / 12, "T3": 0.5 * 4 / 12, "G3": 1 - 0.5*11/12}
	for name, c := range map[string]struct {
		until float64
		// want holds throughputs of transitions and means of places.
		want figures
	}{
		"queue":                       {1e6, figures{"Waiting": 0.8 * 0.8 / 0.2, "serve": 0.8}},
		"producer-consumer":           {1e5, figures{"consume": 0.949601, "Buffer": 3.422832}},
		"producer-consumer-unbounded": {1e6, figures{"consume": 0.8, "Buffer": 0.8 * 0.8 / 0.2}},
		"philosophers":                {1e5, figures{"eat1": meals() / 5, "eat4": meals() / 5}},
		"kanban":                      {3e5, figures{"in1": 0.1738717, "Machine1": 0.2340767, "Kanban4": 1.2357379}},
		"ring":                        {3e4, figures{"station[0].serve": 6.0 / 11}},
		"ethernet":                    {2e5, figures{"ACKNOWLEDGE": frames(), "TRANS_JAM": 4 * frames()}},
		"pipe":                        {1e4, figures{"retire": 1}},
		"comm-channel":                {3e5, figures{"Msg": 0.2, "AckSent": 0.6, "FwdFree": 0.4, "BwdFree": 0.7}},
		"central-server":              {1e5, figures{"cpu": 1.265729, "CPUQueue": 0.606218, "Disk2Queue": 1.267209}},
		"central-server-scaled":       {1e5, figures{"cpu": cycles(8, withEqual(4, 2.0/5, station{demand: 0.5})...)}},
		"multiprocessor":              {1e5, figures{"Request": cycles(3, withEqual(4, 2.0/4, station{4, true}, station{demand: 0.5})...)}},
		"multiprocessor-scaled":       {1e5, figures{"Request": cycles(3, withEqual(8, 2.0/8, station{4, true}, station{demand: 0.5})...)}},
		"database-all":                {5e5, locks},
		"database-one":                {5e5, locks},
	} {
		result, err := simcore.Run(t.Context(), open(t, name), simcore.Options{Seed: 1, Until: c.until})
		require.NoError(t, err, name)
		require.Empty(t, result.Warnings, name)
		got := figures{}
		for _, p := range result.Places {
			got[p.Name] = p.Mean
		}
		for _, transition := range result.Transitions {
			got[transition.Name] = transition.Throughput
		}
		for node, want := range c.want {
			require.InEpsilon(t, want, got[node], 0.02, "%s: %s", name, node)
		}
	}
}
