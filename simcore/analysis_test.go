package simcore_test

import (
	"context"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/testfiles"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func tsvRows(t *testing.T, path string) (rows [][]string) {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(data)), "\n")[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return rows
}

// solveRow gives the figure that a row of file, parameters, measure and node names.
func solveRow(t *testing.T, path string, row []string) (float64, error) {
	net, _, err := netio.Open(t.Context(), path)
	require.NoError(t, err)
	var o simcore.Options
	if name, value, ok := strings.Cut(row[1], "="); ok {
		o.Set = map[string]string{name: value}
	}
	r, err := simcore.Solve(t.Context(), net, o, simcore.Limits{})
	if err != nil {
		return 0, err
	}
	return exactFigures(r)[row[2]+" "+row[3]], nil
}

func exactFigures(r *simcore.Result) map[string]float64 {
	figures := map[string]float64{}
	for _, p := range r.Places {
		if figures["mean "+p.Name] = p.Mean; p.Wait != nil {
			figures["wait "+p.Name] = *p.Wait
		}
		for _, share := range p.Distribution {
			figures[p.Name+" = "+strconv.FormatInt(share.Tokens, 10)] = share.Probability
		}
	}
	for _, t := range r.Transitions {
		figures["throughput "+t.Name], figures["busy "+t.Name] = t.Throughput, t.Busy
	}
	for _, m := range r.Measures {
		figures["measure "+m.Name] = m.Mean
	}
	return figures
}

func TestSolveGivesTheAnswersOfTheory(t *testing.T) {
	refused := map[string]string{
		"mm1-race.ecat": "place Queue: it is unbounded", "md1-hold.ecat": "its delay is deterministic",
		"mm3-rate.ecat": "place Queue: it seems to be unbounded", "place-queue.ecat": "transition walk: its delay is uniform",
		"weights-branches.ecat": "transition tick: its delay is deterministic",
	}
	for _, row := range tsvRows(t, "testdata/nets/answers.tsv") {
		if row[1] == "cards=5" {
			continue // see BenchmarkSolveKanban
		}
		got, err := solveRow(t, "testdata/nets/"+row[0], row)
		if why := refused[row[0]]; why != "" {
			assert.ErrorContains(t, err, why, row)
		} else if assert.NoError(t, err, row) {
			want, _ := strconv.ParseFloat(row[4], 64)
			_, decimals, _ := strings.Cut(row[4], ".")
			assert.InDelta(t, want, got, 0.5*math.Pow10(-max(6, len(decimals))), row)
		}
	}
}

func TestSolveGivesPublishedResults(t *testing.T) {
	for _, row := range tsvRows(t, testfiles.Shared(t, "corpus/RESULTS.tsv")) {
		got, err := solveRow(t, testfiles.Shared(t, "corpus/"+row[0]), row)
		want, _ := strconv.ParseFloat(row[4], 64)
		require.NoError(t, err, row)
		assert.InDelta(t, want, got, 1e-4, row)
	}
}

func TestStatesGivesPublishedSizes(t *testing.T) {
	for _, row := range tsvRows(t, testfiles.Shared(t, "corpus/MANIFEST.tsv")) {
		if len(row[9]) == 0 || len(row[9]) > 5 {
			continue
		}
		net, _, err := netio.Open(t.Context(), testfiles.Shared(t, "corpus/"+row[0]))
		require.NoError(t, err)
		s, err := simcore.States(t.Context(), net, simcore.Options{}, simcore.Limits{})
		require.NoError(t, err, row[0])
		assert.Equal(t, row[9:11], []string{strconv.FormatInt(s.States, 10), strconv.FormatInt(s.Edges, 10)}, row[0])
		for _, d := range s.Nearest {
			replayToDeadlock(t, net, d)
		}
	}
}

func replayToDeadlock(t *testing.T, net *model.Net, d simcore.Deadlock) {
	g, err := simcore.ReplayGame(t.Context(), net, simcore.Options{}, d.Path)
	require.NoError(t, err)
	require.NoError(t, g.Seek(t.Context(), int64(len(d.Path))))
	for _, decl := range net.All(model.KindTransition) {
		require.NoError(t, g.Moves(decl.Name, func(simcore.Move) bool {
			t.Errorf("%s is enabled in the deadlock %s", decl.Name, d.Marking)
			return false
		}))
	}
}

func TestStatesFindsBoundsDeadTransitionsAndShortestPaths(t *testing.T) {
	net := nettest.Parse(t, `var n : Int
place P { sort: Int; tokens: 1 ++ 2 ++ 2 }; place Q { sort: Int; capacity: 2 }; place Empty
transition move { delay: 3 }; transition never
arc P -> move { dt: n }; arc move -> Q { ct: 10 * n }; arc Empty -> never`)
	s, err := simcore.States(t.Context(), net, simcore.Options{}, simcore.Limits{})
	require.NoError(t, err)
	assert.Equal(t, []int64{5, 5, 2}, []int64{s.States, s.Edges, s.Deadlocks})
	assert.Equal(t, []simcore.PlaceBound{{"P", 1, 3}, {"Q", 0, 2}, {"Empty", 0, 0}}, s.Bounds)
	assert.Equal(t, []string{"never"}, s.DeadTransitions)
	assert.Equal(t, "P: 1; Q: 2'20", s.Nearest[1].Marking)
	assert.Len(t, s.Graph.Edges, 5)
	for _, d := range s.Nearest {
		assert.Len(t, d.Path, 2)
		replayToDeadlock(t, net, d)
	}
}

func TestAnalysesStopWithAReason(t *testing.T) {
	const counter = `var n : Int; place C { sort: Int; tokens: 0 }; transition t { delay: exp(1); firing: race }
arc C -> t { dt: n }; `
	const source = "place P; transition t { delay: exp(1) }; arc t -> P"
	states := func(ctx context.Context, text string) error {
		_, err := simcore.States(ctx, nettest.Parse(t, text), simcore.Options{}, simcore.Limits{Memory: 4 << 20})
		return err
	}
	solve := func(ctx context.Context, text string) error {
		_, err := simcore.Solve(ctx, nettest.Parse(t, text), simcore.Options{}, simcore.Limits{Memory: 4 << 20})
		return err
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, analyse := range []func(context.Context, string) error{states, solve} {
		assert.ErrorContains(t, analyse(t.Context(), source), "place P: it is unbounded")
		assert.NoError(t, analyse(t.Context(), source+"; arc P -o t { ic: 300 }"))
		assert.ErrorContains(t, analyse(t.Context(), counter+"arc t -> C { ct: 1 div n }"), "transition t with n = 0")
		err := analyse(t.Context(), counter+"arc t -> C { ct: n + 1 + n mod 2 }")
		assert.ErrorIs(t, err, simcore.ErrMemory)
		assert.ErrorContains(t, err, " in C")
		assert.ErrorIs(t, analyse(cancelled, benchnets.Kanban(3)), context.Canceled)
	}
	assert.ErrorContains(t, solve(t.Context(), `place A { tokens: 1 }; place B; transition go { delay: exp(1) }; transition spin
arc A -> go; arc go -> B; arc B -> spin; arc spin -> B`), "transition spin: the net can reach a loop that takes no time")
	assert.ErrorContains(t, states(t.Context(), counter+"arc t -> C { ct: n + 1 }"), "place C: the numbers in its tokens are unbounded")
	assert.ErrorContains(t, solve(t.Context(), "place P { delay: uniform(0, 1) }"), "place P: its delay is uniform")
}

func TestSolveAgainstClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want map[string]float64
	}{
		"a loop of vanishing markings": {`net N { firing: race }; place A { tokens: 1 }; place B
transition go { delay: exp(2) }; transition again { weight: 999999 }; transition back
arc A -> go; arc go -> B; arc B -> again; arc again -> B; arc B -> back; arc back -> A`,
			map[string]float64{"throughput back": 2, "throughput again": 1999998, "mean B": 0, "wait A": 0.5}},
		"two ends": {`net N { firing: race }; place A { tokens: 1 }; place Dead; place Live
transition die { delay: exp(1) }; transition live { delay: exp(3) }; transition tick { delay: exp(2) }
arc A -> die; arc die -> Dead; arc A -> live; arc live -> Live; arc Live -> tick; arc tick -> Live`,
			map[string]float64{"mean Dead": 0.25, "throughput tick": 1.5, "busy tick": 0.75, "throughput die": 0}},
		"a long queue that is nearly always full": {`net N { firing: race }; place Q { capacity: 3000 }; measure full = #Q == 3000
transition in { delay: exp(10) }; transition out { delay: exp(1) }; arc in -> Q; arc Q -> out`,
			map[string]float64{"mean Q": 3000 - 1.0/9, "measure full": 0.9, "Q = 2999": 0.09}},
		"Erlang's loss system": {`place Q { capacity: 2; delay: exp(1) }; transition in { delay: exp(1); firing: race }; transition out
arc in -> Q; arc Q -> out`, map[string]float64{"Q = 2": 0.2, "throughput out": 0.8, "wait Q": 1}},
	} {
		var o simcore.Options
		if strings.Contains(c.text, "place Q") {
			o.Distributions = []string{"Q"}
		}
		r, err := simcore.Solve(t.Context(), nettest.Parse(t, c.text), o, simcore.Limits{})
		require.NoError(t, err, name)
		for figure, want := range c.want {
			assert.InDelta(t, want, exactFigures(r)[figure], 1e-9*max(1, want), "%s: %s", name, figure)
		}
	}
}

func BenchmarkSolveKanban(b *testing.B) {
	for b.Loop() {
		r, err := simcore.Solve(b.Context(), nettest.Parse(b, benchnets.Kanban(5)), simcore.Options{}, simcore.Limits{})
		require.NoError(b, err)
		assert.InDelta(b, 0.30712, exactFigures(r)["throughput in1"], 5e-6)
	}
}
