package partition

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/model"
	"tokenwarp/netio"
)

func compile(t testing.TB, text string, policy compiled.Policy) *compiled.Net {
	t.Helper()
	source, _, err := netio.Parse("test.ecat", []byte(text))
	require.NoError(t, err)
	net, problems := compiled.Compile(source, compiled.Settings{Conflict: policy})
	require.NoError(t, problems.Err())
	return net
}

func example(t *testing.T, name string) string {
	t.Helper()
	e, found := assets.FindExample(name)
	require.True(t, found)
	return string(e.Text)
}

func mustMake(t *testing.T, net *compiled.Net, request Request) *Layout {
	t.Helper()
	layout, err := Make(net, request)
	require.NoError(t, err)
	return layout
}

// partOf maps the name of each node to that of its part.
func partOf(net *compiled.Net, layout *Layout) map[string]string {
	parts := map[string]string{}
	for p, part := range layout.Place {
		parts[net.Places[p].Name] = layout.Parts[part].Name
	}
	for t, part := range layout.Transition {
		parts[net.Transitions[t].Name] = layout.Parts[part].Name
	}
	return parts
}

func shuffled(text string) string {
	lines := strings.Split(text, "\n")
	body := lines[2:]
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(body), func(i, j int) { body[i], body[j] = body[j], body[i] })
	return strings.Join(lines, "\n")
}

func TestAutoBalancesWithAShortCut(t *testing.T) {
	nets := map[string]*compiled.Net{
		"torus":    compile(t, benchnets.Torus(100), ""),
		"shuffled": compile(t, shuffled(benchnets.Torus(100)), ""),
		"ring":     compile(t, shuffled(benchnets.Ring(1000)), ""),
	}
	for _, c := range []struct {
		net         string
		parts, cuts int
	}{
		{"torus", 2, 200}, {"torus", 4, 400}, {"torus", 7, 620}, {"torus", 64, 1750},
		{"shuffled", 2, 220}, {"shuffled", 4, 460}, {"ring", 2, 2}, {"ring", 5, 5},
	} {
		net := nets[c.net]
		layout := mustMake(t, net, Request{Workers: c.parts})
		d := Describe(net, layout, nil)
		require.Equal(t, c.parts, layout.Workers)
		require.LessOrEqual(t, len(d.Cuts), c.cuts, c)
		require.LessOrEqual(t, slices.Max(d.Loads)*float64(c.parts), 1.015, c)
		require.Equal(t, layout, mustMake(t, net, Request{Workers: c.parts}))
	}
}

func TestAutoFindsTheStraightCutThroughPilotNoise(t *testing.T) {
	net := compile(t, benchnets.Torus(100), "")
	random, fired := rand.New(rand.NewPCG(3, 4)), make([]int64, len(net.Transitions))
	for i := range fired {
		fired[i] = 2 + random.Int64N(6)
	}
	d := Describe(net, mustMake(t, net, Request{Workers: 2, Fired: fired}), fired)
	require.Equal(t, 200, len(d.Cuts))
	require.InDelta(t, 0.5, d.Loads[0], 0.01)
}

func TestAutoFollowsTheLoad(t *testing.T) {
	net := compile(t, benchnets.Skewed(1024), "")
	fired := make([]int64, 1024)
	for i := range 256 {
		fired[i] = 100
	}
	d := Describe(net, mustMake(t, net, Request{Workers: 2, Fired: fired}), fired)
	require.InDelta(t, 0.5, d.Loads[0], 0.01)
	require.Len(t, d.Cuts, 2)
}

func TestAutoCutsWhereThereIsLookahead(t *testing.T) {
	text := "ecat 1\n"
	for i := range 60 {
		delay := ""
		if i%10 == 3 {
			delay = "{ delay: 1 }"
		}
		text += fmt.Sprintf("place P%d\ntransition t%[1]d %s\narc P%[1]d -> t%[1]d\narc t%[1]d -> P%[3]d\n", i, delay, (i+1)%60)
	}
	net := compile(t, text, "")
	for _, workers := range []int{2, 3} {
		d := Describe(net, mustMake(t, net, Request{Workers: workers}), nil)
		require.Len(t, d.Cuts, workers)
		for _, cut := range d.Cuts {
			require.Equal(t, 1.0, cut.Lookahead.Least)
		}
	}
}

func TestAutoBalancesStarsAndScatteredNets(t *testing.T) {
	for _, arc := range []string{"", "arc t%d -> P0\n"} {
		var text strings.Builder
		text.WriteString("ecat 1\n")
		for i := range 3000 {
			fmt.Fprintf(&text, "place P%d\ntransition t%[1]d { delay: 1 }\narc P%[1]d -> t%[1]d\n", i)
			if arc != "" {
				fmt.Fprintf(&text, arc, i)
			}
		}
		net := compile(t, text.String(), "")
		require.LessOrEqual(t, slices.Max(Describe(net, mustMake(t, net, Request{Workers: 3}), nil).Loads), 1.015/3)
	}
}

func TestEveryLayoutIsSound(t *testing.T) {
	for seed := range uint64(150) {
		net := compile(t, randomnet.Covered(seed), compiled.Trial)
		for _, name := range Names(net) {
			request := Request{Name: name, Workers: 1 + int(seed%5), Split: seed%2 == 0}
			layout := mustMake(t, net, request)
			parts, workers := map[int32]bool{}, map[int]bool{}
			for _, part := range slices.Concat(layout.Place, layout.Transition) {
				parts[part], workers[layout.Parts[part].Worker] = true, true
			}
			require.Len(t, parts, len(layout.Parts))
			require.Len(t, workers, layout.Workers)
			require.Equal(t, min(request.Workers, len(parts)), layout.Workers)
			for _, cut := range Describe(net, layout, nil).Cuts {
				if cut.Input {
					require.True(t, request.Split && net.Clusters[net.Places[cut.Place].Cluster].Divisible())
				}
			}
		}
	}
}

func TestEmptyNetHasNoParts(t *testing.T) {
	net := compile(t, "ecat 1\n", "")
	for _, name := range Names(net) {
		require.Empty(t, mustMake(t, net, Request{Name: name, Workers: 2, Split: true}).Parts)
	}
}

func TestDeclaredPartitionAndItsCut(t *testing.T) {
	net := compile(t, example(t, "producer-consumer"), "")
	layout := mustMake(t, net, Request{Name: "four", Workers: 2})
	require.Equal(t, 2, layout.Workers)
	require.Equal(t, "receiver", partOf(net, layout)["Buffer"])
	cuts := map[string]Cut{}
	for _, cut := range Describe(net, layout, []int64{10, 10, 10, 10}).Cuts {
		cuts[net.Places[cut.Place].Name] = cut
	}
	require.Len(t, cuts, 5)
	require.True(t, cuts["Buffer"].Room)
	require.Equal(t, 0.25, cuts["Buffer"].Traffic)
	require.Equal(t, Lookahead{}, cuts["Buffer"].Lookahead)
	require.Equal(t, Lookahead{Typical: 0.8, DrawnAhead: true}, cuts["ReadyToSend"].Lookahead)
}

func TestUnnamedNodesJoinANeighbour(t *testing.T) {
	net := compile(t, benchnets.Ring(8)+"place Apart\npartition p { a: t0, t1; b: P4 }", "")
	parts := partOf(net, mustMake(t, net, Request{Name: "p"}))
	for node, want := range map[string]string{"t7": "a", "t2": "a", "t3": "b", "t4": "b", "P5": "b"} {
		require.Equal(t, want, parts[node], node)
	}
}

func TestOnlyACoveredClusterMayBeCut(t *testing.T) {
	text := example(t, "philosophers") + "partition sides { west: eat1, eat2; east: eat4 }"
	_, err := Make(compile(t, text, ""), Request{Name: "sides", Workers: 2})
	var problems model.Problems
	require.ErrorAs(t, err, &problems)
	require.Regexp(t, `^test.ecat:\d+:\d+: .* in west and eat4 in east.*Fork`, err.Error())

	for _, policy := range []compiled.Policy{compiled.Trial, compiled.Order} {
		net := compile(t, text, policy)
		require.Len(t, mustMake(t, net, Request{Name: Nodes, Workers: 2}).Parts, 1)
		for name, parts := range map[string]int{"sides": 2, Modules: 5, Nodes: 15} {
			layout := mustMake(t, net, Request{Name: name, Workers: 2, Split: true})
			require.Len(t, layout.Parts, parts)
			require.Equal(t, 2, layout.Workers)
		}
	}
}

func TestNodesSpreadAConflictSetThatWouldFitOneWorker(t *testing.T) {
	net := compile(t, benchnets.Ring(100)+`place Shared { tokens: 1 }
		transition a { delay: 1; firing: hold }
		transition b { delay: 1; firing: hold }
		arc Shared -> a
		arc Shared -> b`, compiled.Trial)
	layout := mustMake(t, net, Request{Name: Nodes, Workers: 2, Split: true})
	require.True(t, slices.ContainsFunc(Describe(net, layout, nil).Cuts, func(cut Cut) bool {
		return cut.Input && layout.Parts[cut.From].Worker != layout.Parts[cut.To].Worker
	}))
}

func TestModules(t *testing.T) {
	net := compile(t, example(t, "ethernet"), "")
	layout := mustMake(t, net, Request{Name: Modules, Workers: 4})
	require.Len(t, layout.Parts, 4)
	require.Equal(t, "retransmission", partOf(net, layout)["COLLISION"])
	require.Len(t, mustMake(t, compile(t, example(t, "ring"), ""), Request{Name: Modules}).Parts, 6)
}

func TestUnknownNames(t *testing.T) {
	var unknown *UnknownError
	_, err := Make(compile(t, example(t, "producer-consumer"), ""), Request{Name: "tree"})
	require.ErrorAs(t, err, &unknown)
	require.ErrorContains(t, err, "did you mean three?")
	_, err = Make(compile(t, benchnets.Ring(3), ""), Request{Name: Modules})
	require.ErrorAs(t, err, &unknown)
	require.ErrorContains(t, err, "module attribute")
}

func TestLookaheads(t *testing.T) {
	const rival = "\ntransition u { delay: 1 }\narc P -> u"
	for declaration, want := range map[string]Lookahead{
		"{ }":                                                  {},
		"{ delay: 2 }":                                         {2, 2, false},
		"{ delay: uniform(1, 3) }":                             {1, 2, true},
		"{ delay: exp(2); servers: 2 }":                        {0, 0.25, true},
		"{ delay: exp(2) }" + rival:                            {0, 0.5, true},
		"{ delay: uniform(1, 3); servers: inf }":               {1, 1, false},
		"{ delay: exp(2); queue: shared }":                     {},
		"{ delay: exp(1 + #P) }":                               {},
		"{ delay: exp(2); firing: race }":                      {0, 0.5, true},
		"{ delay: exp(2); firing: race }" + rival:              {},
		"{ delay: exp(2); firing: race; memory: age }" + rival: {0, 0.5, true},
	} {
		net := compile(t, "ecat 1\nplace P\narc P -> t\ntransition t "+declaration, "")
		require.Equal(t, want, Lookaheads(net)[0], declaration)
	}
}

func BenchmarkAuto(b *testing.B) {
	for _, c := range []struct{ name, text string }{
		{"torus100", benchnets.Torus(100)}, {"phold10000", benchnets.Phold(10000)}, {"torus448", benchnets.Torus(448)},
	} {
		net := compile(b, c.text, "")
		for _, workers := range []int{2, 8} {
			b.Run(fmt.Sprint(c.name, "/", workers), func(b *testing.B) {
				for b.Loop() {
					_, err := Make(net, Request{Workers: workers})
					require.NoError(b, err)
				}
			})
		}
	}
}
