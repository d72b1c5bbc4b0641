package lef

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore/internal/incidence"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
)

// bot keeps the functions' values by the updating lists alone, as it hears of a run's firings.
type bot struct {
	*Net
	values [][]int64
	// pending holds the projected list of each firing under way, by transition and number.
	pending map[[2]int64][]Update
	// visible and reserved follow the tokens themselves, for the kernel to say what is enabled.
	visible, reserved []int64
}

func (b *bot) apply(list []Update) {
	for _, u := range list {
		b.values[u.Transition][u.Function] += u.Factor
	}
}

func (b *bot) Fired(f *kernel.Firing) {
	columns := b.Shapes[f.Transition].Columns
	column := columns[slices.IndexFunc(columns, func(c incidence.Column) bool {
		return !slices.ContainsFunc(f.Puts, func(m kernel.Message) bool { return incidence.Count(c.Puts, m.Place) == 0 })
	})]
	other := func(u Update) bool { return u.Output >= 0 && u.Output != column.Output }
	immediate, projected := b.Lists(f.Transition)
	b.apply(slices.DeleteFunc(immediate, other))
	b.pending[[2]int64{int64(f.Transition), f.Number}] = slices.DeleteFunc(projected, other)
	for _, take := range f.Taken {
		b.visible[take.Place] -= take.Count
	}
	for _, m := range f.Puts {
		b.reserved[m.Place] += m.Count
	}
}

func (b *bot) Landed(m *kernel.Message) {
	firing := [2]int64{int64(m.Transition), m.Firing}
	b.apply(b.pending[firing])
	delete(b.pending, firing)
	b.visible[m.Place] += m.Count
	b.reserved[m.Place] -= m.Count
}

func TestUpdatingListsTrackEnablingAlongRuns(t *testing.T) {
	texts, sums := []string{benchnets.Kanban(1), benchnets.Kanban(3)}, 0
	for seed := range uint64(150) {
		texts = append(texts, randomnet.Markovian(seed))
	}
	for _, text := range texts {
		net := nettest.Compile(t, text, compiled.Settings{})
		if slices.ContainsFunc(net.Places, func(p compiled.Place) bool { return !p.Plain || p.Delay != nil }) {
			continue
		}
		compiledNet, err := Compile(t.Context(), net)
		require.NoError(t, err)
		b := &bot{Net: compiledNet, pending: map[[2]int64][]Update{}, reserved: make([]int64, len(net.Places))}
		for p := range net.Places {
			b.visible = append(b.visible, net.Places[p].InitialCount())
		}
		for _, functions := range b.Functions {
			var values []int64
			for _, f := range functions {
				values, sums = append(values, f.Initial), sums+len(f.Places)-1
			}
			b.values = append(b.values, values)
		}
		k, probe := kernel.NewWorld(net, kernel.Config{Observer: b}).New(), kernel.NewProbe(net)
		for round := 0; round < 300 && !k.Dead(); round++ {
			k.Execute(k.Next(), nil)
			b.compare(t, probe, text)
		}
	}
	require.Positive(t, sums, "no function was a sum")
}

func (b *bot) compare(t *testing.T, probe *kernel.Probe, text string) {
	for p, n := range b.visible {
		probe.SetTokens(int32(p), n, nil)
		probe.Reserve(int32(p), kernel.Message{}.Value, b.reserved[p])
	}
	for id, functions := range b.Functions {
		for _, c := range b.Shapes[id].Columns {
			holds := true
			for i, f := range functions {
				holds = holds && (b.values[id][i] <= 0 || f.Output >= 0 && f.Output != c.Output)
			}
			if holds != probe.Enabled(int32(id), c.Output) {
				t.Fatalf("transition %d has the values %v with tokens %v:\n%s", id, b.values[id], b.visible, text)
			}
		}
	}
}
