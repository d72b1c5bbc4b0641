package simcore_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

const mm1Text = `ecat 1
net "M/M/1" { firing: race }
param load = 0.7
place Queue
transition arrive { delay: exp(load) }
transition serve { delay: exp(1) }
arc arrive -> Queue
arc Queue -> serve
partition halves { near: arrive; far: serve }
`

func netFrom(t testing.TB, text string) *model.Net {
	net, _, err := netio.Parse("net.ecat", []byte(text))
	require.NoError(t, err)
	return net
}

// figuresOf runs a net, and leaves out how it was run.
func figuresOf(t testing.TB, text string, o simcore.Options) *simcore.Result {
	r, err := simcore.Run(t.Context(), netFrom(t, text), o)
	require.NoError(t, err)
	r.Run = simcore.Execution{}
	return r
}

func TestCoverage(t *testing.T) {
	for _, until := range []float64{1000, 3000, 10000, 100000} {
		if until > 10000 && testing.Short() {
			continue
		}
		given, held := 0, 0
		for seed := range uint64(200) {
			queue := figuresOf(t, mm1Text, simcore.Options{Seed: seed + 1, Until: until}).Places[0]
			if queue.HalfWidth != nil {
				given++
				if math.Abs(queue.Mean-0.7/0.3) <= *queue.HalfWidth {
					held++
				}
			}
		}
		t.Logf("until %g: %d of 200 have an interval, and %d hold the true mean", until, given, held)
		if until >= 10000 {
			assert.InDelta(t, 189, held, 9)
		}
	}
}

func TestReplicationsDoNotDependOnWorkers(t *testing.T) {
	o := simcore.Options{Seed: 1, Until: 300, Replications: 25, Workers: 1, Measures: []string{"#Queue > 2"}, Distributions: []string{"Queue"}}
	want := figuresOf(t, mm1Text, o)
	o.Workers, o.Protocol, o.OnSnapshot = 7, simcore.TimeWarp, func(simcore.Snapshot) {}
	assert.Equal(t, want, figuresOf(t, mm1Text, o))
	o.Seed = 2
	assert.NotEqual(t, want.Digest, figuresOf(t, mm1Text, o).Digest)
}

// An infinite-server queue that starts empty holds on average rate * (1 - exp(-t)) at time t.
func TestTransientBandsFollowTheory(t *testing.T) {
	r := figuresOf(t, `ecat 1
		place Shop { delay: exp(1) }
		transition come { delay: exp(5) }
		transition leave
		arc come -> Shop
		arc Shop -> leave`, simcore.Options{Until: 4, Replications: 2000, Transient: []string{"Shop"}, Samples: 8, Confidence: 0.999})
	require.Len(t, r.Places[0].Transient, 9)
	for _, sample := range r.Places[0].Transient {
		mean := 5 * (1 - math.Exp(-sample.Time))
		assert.InDelta(t, mean, sample.Mean, *sample.HalfWidth)
		assert.InDelta(t, 3.295*math.Sqrt(mean/2000), *sample.HalfWidth, 0.01)
	}
}

func TestTheFirstFailingReplicationIsReported(t *testing.T) {
	net := netFrom(t, `ecat 1
		place P
		transition come { delay: exp(1) }
		transition trip { delay: 1 + 1 div (#P - 3); tc: #P == 3 }
		arc come -> P`)
	_, want := simcore.Run(t.Context(), net, simcore.Options{Until: 0.5, Replications: 1000, Workers: 1})
	require.ErrorContains(t, want, "in replication")
	_, got := simcore.Run(t.Context(), net, simcore.Options{Until: 0.5, Replications: 1000, Workers: 8})
	assert.EqualError(t, got, want.Error())
}

func TestInterruptedReplications(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := simcore.Run(ctx, netFrom(t, mm1Text), simcore.Options{Until: 1000, Replications: 1_000_000, OnSnapshot: func(s simcore.Snapshot) {
		if s.Firings > 20000 {
			cancel()
		}
	}})
	require.NoError(t, err)
	assert.Equal(t, simcore.StoppedInterrupted, r.Stopped)
	assert.Greater(t, r.Replications, 1)
	assert.InDelta(t, 1400*r.Replications, r.Firings, float64(100*r.Replications))
}

func TestResultJSON(t *testing.T) {
	r := figuresOf(t, `ecat 1
		place Z { tokens: 1 }
		place "<a \"b\">"
		transition t { delay: 2 }
		arc Z -> t
		arc t -> "<a \"b\">"`, simcore.Options{Until: 8})
	r.Digest, r.Run.Processes = "d", []simcore.Process{}
	data, err := json.Marshal(r)
	require.NoError(t, err)
	assert.Equal(t, `{"format":1,"digest":"d","time":8,"stopped":"dead","firings":1,"confidence":0.95,"places":{`+
		`"Z":{"mean":0,"max":1,"final":0,"wait":0,"half_width":null},`+
		`"\u003ca \"b\"\u003e":{"mean":0.75,"max":1,"final":1,"wait":null,"half_width":null}},`+
		`"transitions":{"t":{"fired":1,"throughput":0.125,"busy":0.25,"half_width":null}},`+
		`"run":{"protocol":"","workers":0,"wall_seconds":0,"conflict":"","processes":[]}}`, string(data))
	back := new(simcore.Result)
	require.NoError(t, json.Unmarshal(data, back))
	assert.Equal(t, r, back)
	assert.ErrorContains(t, json.Unmarshal([]byte(`{"format":2}`), back), "format 2")
}

func TestParseAxis(t *testing.T) {
	for text, want := range map[string][]string{
		"x=0.1..0.3:0.1":        {"0.1", "0.2", "0.3"},
		"x = 3..1":              {"3", "2", "1"},
		"x=-1..0.9:1,5":         {"-1", "0", "5"},
		"x=1e-3..2e-3:1e-3":     {"0.001", "0.002"},
		`x=max(1, 2), "a,b..c"`: {"max(1, 2)", `"a,b..c"`},
	} {
		axis, err := simcore.ParseAxis(text)
		require.NoError(t, err, text)
		assert.Equal(t, simcore.Axis{Parameter: "x", Values: want}, axis)
	}
	for _, text := range []string{"x", "=1", "x=", "x=1,,2", "x=0..1:0", "x=0.1..0.9", "x=0..inf", "x=0..1:1e-9", "x=a..b"} {
		_, err := simcore.ParseAxis(text)
		assert.ErrorAs(t, err, new(*simcore.UsageError), text)
	}
}

func TestSweepPointsEqualRuns(t *testing.T) {
	for _, replications := range []int{0, 3} {
		o := simcore.Options{Seed: 5, Until: 500, Replications: replications, Workers: 3}
		var last simcore.SweepProgress
		series, err := simcore.Sweep(t.Context(), netFrom(t, mm1Text), o, simcore.SweepPlan{
			Axes:       []simcore.Axis{{Parameter: "load", Values: []string{"0.2", "-1", "0.6"}}},
			OnProgress: func(p simcore.SweepProgress) { last = p },
		})
		require.NoError(t, err)
		require.Len(t, series.Points, 3)
		assert.Equal(t, 3*max(1, replications), last.Done)
		assert.Contains(t, series.Points[1].Error, "rate")
		for _, i := range []int{0, 2} {
			point := series.Points[i]
			o.Set, point.Result.Run = map[string]string{"load": point.Values[0]}, simcore.Execution{}
			assert.Equal(t, figuresOf(t, mm1Text, o), point.Result)
		}
	}
}

func TestCompare(t *testing.T) {
	var views []*simcore.Comparison
	c, err := simcore.Compare(t.Context(), netFrom(t, mm1Text), simcore.Options{Seed: 1, Until: 100, Set: map[string]string{"load": "1 / 2"}}, simcore.ComparePlan{
		Protocols: []simcore.Protocol{simcore.NullMessages, simcore.Sequential}, Partitions: []string{"halves"},
		Workers: []int{2, 2}, Grains: []time.Duration{0, 20 * time.Microsecond}, Repeats: 2,
		OnProgress: func(p simcore.CompareProgress) { views = append(views, p.Comparison) },
	})
	require.NoError(t, err)
	require.Len(t, c.Cases, 4)
	require.Len(t, views, 9)
	assert.Len(t, views[1].Cases[0].Runs, 1, "a view does not change later")
	assert.True(t, c.Agree)
	for _, k := range c.Cases {
		assert.Len(t, k.Runs, 2)
		assert.InEpsilon(t, c.Baseline(k.Setup).WallSeconds/k.WallSeconds, k.Speedup, 1e-9)
		assert.Equal(t, k.Protocol == simcore.Sequential, k.Limit == "")
	}
	assert.Equal(t, "tokenwarp compare net.ecat --protocols cmb,seq --workers 2,2 --partition halves --grain 0s,20µs "+
		"--repeats 2 --until 100 --seed 1 --set 'load=1 / 2' --out results", c.Recipe.Command)
}

func TestEachProtocolHasTheBaselineOfItsPolicy(t *testing.T) {
	philosophers, _ := assets.FindExample("philosophers")
	c, err := simcore.Compare(t.Context(), netFrom(t, string(philosophers.Text)), simcore.Options{Seed: 1, Until: 30}, simcore.ComparePlan{
		Protocols:  []simcore.Protocol{simcore.TransitionFiring, simcore.KumarHarous, simcore.SimBots},
		Partitions: []string{"nodes"}, Workers: []int{2}, Repeats: 1,
	})
	require.NoError(t, err)
	var cases, bounds []string
	for _, k := range c.Cases {
		cases = append(cases, string(k.Protocol)+" "+k.Conflict)
		assert.True(t, k.Agrees, k.Error)
	}
	for _, bound := range c.Bounds {
		bounds = append(bounds, bound.Partition+" "+bound.Conflict)
	}
	assert.Equal(t, []string{"seq trial", "tfp trial", "seq order", "kh order", "seq weighted", "simbot weighted"}, cases)
	assert.Equal(t, []string{"nodes trial", "nodes order", "(any) weighted"}, bounds)
	assert.NotEqual(t, c.Cases[0].Result.Digest, c.Cases[2].Result.Digest)
}

func TestInterruptedComparisonKeepsWholeRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c, err := simcore.Compare(ctx, netFrom(t, mm1Text), simcore.Options{Until: 1e5}, simcore.ComparePlan{
		OnProgress: func(p simcore.CompareProgress) {
			if p.Done == 1 {
				cancel()
			}
		},
	})
	require.NoError(t, err)
	assert.True(t, c.Interrupted)
	assert.Len(t, c.Cases, 1)
}

// ringOf passes tokens round n stations, each taking one time unit.
func ringOf(n, tokens int) string {
	text := "ecat 1\n"
	for i := range n {
		text += fmt.Sprintf("place P%d { tokens: %d }\ntransition t%[1]d { delay: 1 }\narc P%[1]d -> t%[1]d\narc t%[1]d -> P%[3]d\n",
			i, min(1, max(0, tokens-i)), (i+1)%n)
	}
	return text
}

func TestBoundOfRings(t *testing.T) {
	// As many firings can overlap as there are tokens, whatever the workers.
	for _, tokens := range []int{1, 3, 8} {
		c, err := simcore.Compare(t.Context(), netFrom(t, ringOf(8, tokens)), simcore.Options{Until: 799}, simcore.ComparePlan{
			Protocols: []simcore.Protocol{simcore.NullMessages}, Partitions: []string{"nodes"}, Workers: []int{1}, Repeats: 1,
		})
		require.NoError(t, err)
		require.Len(t, c.Bounds, 1)
		assert.EqualValues(t, 800*tokens, c.Bounds[0].Firings)
		for _, point := range c.Bounds[0].Points {
			assert.LessOrEqual(t, point.Speedup, float64(point.Workers))
			if point.Workers&(point.Workers-1) == 0 {
				assert.InDelta(t, min(tokens, point.Workers), point.Speedup, 0.01, "%d tokens, %d workers", tokens, point.Workers)
			}
		}
	}
}
