package critical

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/partition"
)

// schedule is one that workers could really keep: each makes its firings in the order of the
// sequential run, as soon as the tokens that have landed on it are sent.
type schedule struct {
	*Paths
	layout *partition.Layout
	clocks []int64
	ends   map[firing]int64
}

func (s *schedule) Fired(f *kernel.Firing) {
	s.Paths.Fired(f)
	clock := &s.clocks[s.layout.Parts[s.layout.Transition[f.Transition]].Worker]
	*clock++
	s.ends[firing{int64(f.Transition), f.Number}] = *clock
}

func (s *schedule) Landed(m *kernel.Message) {
	s.Paths.Landed(m)
	clock := &s.clocks[s.layout.Parts[s.layout.Place[m.Place]].Worker]
	*clock = max(*clock, s.ends[firing{int64(m.Transition), m.Firing}])
}

func follow(t *testing.T, net *compiled.Net, request partition.Request, until float64) *schedule {
	layout, err := partition.Make(net, request)
	require.NoError(t, err)
	finest, err := partition.Make(net, partition.Request{Name: partition.Nodes})
	require.NoError(t, err)
	s := &schedule{New(net, []*partition.Layout{layout, finest}), layout, make([]int64, layout.Workers), map[firing]int64{}}
	world := kernel.NewWorld(net, kernel.Config{Seed: 1, Observer: s})
	world.New().Advance(kernel.StartOf(world.Scale.Ticks(until)), 20000)
	return s
}

func TestNoScheduleBeatsTheBound(t *testing.T) {
	for seed := range uint64(300) {
		request := partition.Request{Name: []string{partition.Auto, partition.Nodes}[seed%2], Workers: 2 + int(seed%5)}
		s := follow(t, nettest.Compile(t, randomnet.New(seed), compiled.Settings{}), request, randomnet.Until)
		var length int64
		for _, clock := range s.clocks {
			length = max(length, clock)
		}
		require.LessOrEqual(t, s.over(length), s.Speedup(0), "seed %d", seed)
		require.LessOrEqual(t, s.Speedup(0), min(float64(request.Workers), s.Parallelism(1)), "seed %d", seed)
	}
}

func TestAPipelineOverlapsItsStages(t *testing.T) {
	s := follow(t, nettest.Compile(t, `ecat 1
		place Work { tokens: 1000 }
		place A
		place B { delay: 0.25 }
		transition first { delay: 1 }
		transition second { delay: 1 }
		transition third { delay: 1 }
		arc Work -> first
		arc first -> A
		arc A -> second
		arc second -> B
		arc B -> third`, compiled.Settings{}), partition.Request{Name: partition.Nodes, Workers: 3}, 2000)
	assert.Equal(t, 3000.0/1002, s.Speedup(0))
	assert.Empty(t, s.flying)
}
