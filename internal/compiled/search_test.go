package compiled_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

func TestBindingsComeOldestFirst(t *testing.T) {
	const declarations = `ecat 1
sort Parity = z | s(Parity); eq s(s(z)) = z
sort Msg = data(Int) | stop
var n, k : Int; var b : Bool; var p : Parity; var small : 0..2; var xs : List(Int)
place A { sort: Int; tokens: 3 ++ 1 ++ 2 ++ 1 }
place B { sort: (Int, Int); tokens: (2, 1) ++ (5, 5) }
place M { sort: Msg; tokens: stop ++ data(2) }
place P { sort: Parity; tokens: z }
place L { sort: List(Int); tokens: [] ++ [1, 2] ++ [7] }
place D { tokens: 2 }
transition t
`
	for arcs, want := range map[string]string{
		"arc A -> t { dt: n }":                                                  "n=3, n=1, n=2",
		"arc A -> t { dt: 2'n }":                                                "n=1",
		"arc A -> t { dt: n }; arc A -> t { dt: n }":                            "n=1",
		"arc A -> t { dt: small }":                                              "small=1, small=2",
		"arc A -> t { dt: n + 1 ++ n }":                                         "n=2, n=1",
		"arc B -> t { dt: (n, n) }":                                             "n=5",
		"arc B -> t { dt: (n + 1, n) }":                                         "n=1",
		"arc A -> t { dt: n }; arc M -> t { dt: data(n) }":                      "n=2",
		"arc D -> t { dt: n }; arc A -> t { dt: n }":                            "n=1, n=2",
		"arc A -> t { dt: k'n }; arc M -> t { dt: data(k) }":                    "k=2 n=1",
		"arc L -> t { dt: n :: xs }":                                            "n=1 xs=[2], n=7 xs=[]",
		"arc L -> t { dt: [n, _] }":                                             "n=1",
		"arc t -> D { ct: if b then 1 else 0 }":                                 "b=false, b=true",
		"arc t -> P { ct: p }":                                                  "p=z, p=s(z)",
		"arc P -> t { dt: s(p) }":                                               "",
		"arc A -> t { dt: n }; arc M -o t { ic: data(n) }":                      "n=3, n=1",
		"arc A -> t { dt: n }; arc A -o t { ic: 2'k }":                          "",
		"arc A -> t { dt: n }; arc A -o t { ic: 3'k }":                          "n=3, n=1, n=2",
		"arc A -> t { dt: n }; arc A -o t { ic: k + n ++ 2'k }":                 "n=3",
		"arc M -> t { dt: if #D > 5 then data(n) else none }":                   "n=dot",
		"arc A -> t { dt: (#D - 2)'n }; arc M -> t { dt: data(n) }":             "n=2",
		"arc A -> t { dt: (#D)'n }; arc B -> t { ic: (_, n); dt: none }":        "n=1",
		"arc M -> t { dt: data(n) }; arc A -> t { dt: if n > 1 then 3 else 9 }": "n=2",
	} {
		net := compile(t, declarations+arcs)
		labels, _ := edges(net, initial(net))
		require.Equal(t, want, strings.ReplaceAll(strings.Join(labels, ", "), "t ", ""), arcs)
	}
}

func TestInputDefaultsAndMerging(t *testing.T) {
	type summary struct {
		ic      int64
		removal compiled.Removal
		dt      int64
	}
	size := func(needs []compiled.Need) (n int64) {
		require.LessOrEqual(t, len(needs), 1)
		for _, need := range needs {
			n += need.Count.N
		}
		return n
	}
	for arcs, want := range map[string]summary{
		"":                         {1, compiled.TakeMatched, 0},
		"ic: 2":                    {2, compiled.TakeMatched, 0},
		"ic: 1 + 1; dt: 2'dot":     {2, compiled.TakeMatched, 0},
		"dt: 0":                    {0, compiled.TakeMatched, 0},
		"dt: none":                 {1, compiled.TakeNone, 0},
		"dt: all":                  {0, compiled.TakeAll, 0},
		"ic: 3; dt: 1":             {3, compiled.TakeListed, 1},
		"dt: 2|dt: 3'_":            {5, compiled.TakeMatched, 0},
		"dt: 2|dt: none":           {3, compiled.TakeListed, 2},
		"dt: all|dt: 2":            {2, compiled.TakeAll, 0},
		"dt: none|ic: 2; dt: none": {3, compiled.TakeNone, 0},
	} {
		text := "ecat 1\nplace P; transition t\narc P -> t {" + strings.ReplaceAll(arcs, "|", "}; arc P -> t {") + "}"
		inputs := compile(t, text).Transitions[0].Inputs
		require.Len(t, inputs, 1)
		require.Equal(t, want, summary{size(inputs[0].IC), inputs[0].Removal, size(inputs[0].DT)}, arcs)
	}
}

func TestJoiningRules(t *testing.T) {
	for text, why := range map[string]string{
		"place P; transition a; transition b; arc a -> P; arc P -> b":                                        "",
		"place P; transition a; transition b; arc P -> a; arc P -> b { dt: none }":                           "a takes from P (rule 1); b reads P (rule 1)",
		"place P; place Q { delay: #P }; transition a { tc: #P > 0 }; transition b; arc Q -o b":              "a counts P (rule 1); the delay of Q counts P (rule 1); b is inhibited by Q (rule 1)",
		"place P; transition a; transition b; arc a -> P; arc b -> P":                                        "",
		"place P { capacity: 1 }; transition a; transition b; arc a -> P; arc b -> P":                        "a and b compete for the room of the bounded place P (rule 2)",
		"place P { capacity: 1 }; transition a; transition b; arc a -> P; arc P -> b":                        "",
		"place P; transition a; transition b; arc a -> P; arc P -o b":                                        "(rule 3); b is inhibited by P",
		"place P; transition a { delay: 1; firing: race }; transition b { tc: #P == 0 }; arc a -> P":         "(rule 3)",
		"place P; transition a { delay: 1 }; transition b; arc a -> P; arc P -o b":                           "",
		"place P; transition a; transition b; arc a -> P; arc P -> b; measure m = #P":                        "",
		"net { firing: race }; place P; transition a; transition b; arc a -> P; arc P -> b":                  "(rule 4)",
		"net { firing: race }; place P; transition a { delay: 1 }; transition b; arc a -> P; arc P -> b":     "",
		"net { firing: race }; place P; transition a; transition b { firing: hold }; arc a -> P; arc P -> b": "",
		"net { firing: race }; place P { capacity: 1 }; transition a; transition b; arc P -> a; arc b -> P":  "(rule 4)",
	} {
		net := compile(t, "ecat 1\n"+text)
		require.Equal(t, why != "", net.Transitions[0].Cluster == net.Transitions[1].Cluster, text)
		require.Contains(t, net.Why(compiled.Node{Index: 0, Transition: true}, compiled.Node{Index: 1, Transition: true}), why)
	}
	net := compile(t, "ecat 1\nplace Idle; place P { capacity: 1 }; transition a; transition b; arc b -> P; arc P -> a")
	require.Equal(t, "[{[1] [0] weighted } {[] [1] weighted } {[0] [] weighted }] -1 1", fmt.Sprint(net.Clusters, net.Places[0].RoomCluster, net.Places[1].RoomCluster))
}

func TestPolicyCoverage(t *testing.T) {
	// Each text goes with why trial does not cover it, and why order does not.
	for text, want := range map[string][2]string{
		"transition b { delay: exp(1); servers: 2; queue: lifo }; arc b -> Q { branch: 1 }": {"", ""},
		"transition b; arc P -> b":                          {"", "b takes several tokens from P"},
		"transition b; arc Q -o b":                          {"", "b has an inhibitor arc"},
		"transition b { priority: 1 }":                      {"a and b differ in priority"},
		"transition b { firing: race }":                     {"b is a race transition"},
		"transition b { tc: false }":                        {"b has a tc"},
		"transition b { delay: #Q }":                        {"b counts Q"},
		"transition b; arc Q -> b { dt: none }":             {"b has an ic that differs from its dt on Q"},
		"transition b; place R { capacity: 1 }; arc b -> R": {"b puts into the bounded place R"},
		"transition b; place R { sort: Int }; arc R -> b":   {"b takes terms from R"},
		"transition b; arc b -> Q; arc Q -o a":              {"b is immediate and puts into Q, whose tokens can disable a transition", "a has an inhibitor arc"},
	} {
		if want[1] == "" {
			want[1] = want[0]
		}
		for i, policy := range []compiled.Policy{compiled.Trial, compiled.Order} {
			net, problems := compiled.Compile(parse(t, "ecat 1\nplace P; place Q; transition a; arc P -> a; arc P -> b\n"+text), compiled.Settings{Conflict: policy})
			require.NoError(t, problems.Err())
			require.Equal(t, want[i], net.Clusters[0].Uncovered)
			require.Equal(t, want[i] == "", net.Clusters[0].Policy == policy)
		}
	}
}

// packetStep does the work on terms of one firing of the packets net.
func packetStep(t testing.TB) func() {
	net := compile(t, benchnets.Packets(2))
	young, env := &net.Transitions[0], &term.Env{Vars: make([]term.Value, net.Slots)}
	require.Same(t, young.Search[0].Need.First, net.Transitions[2].Search[0].Need.First, "like transitions share closures")
	token := net.Places[0].Initial[0].Value
	return func() {
		if !young.Search[0].Need.First.Match(env, token) || !young.Guard(env).Bool() || young.Outputs[0].CT[0].Term(env).Equal(token) {
			t.Fatal("the packet did not age")
		}
	}
}

func TestFiringOnSmallTermsAllocatesNothing(t *testing.T) {
	require.Zero(t, testing.AllocsPerRun(100, packetStep(t)))
}

func BenchmarkPacketTerms(b *testing.B) {
	step := packetStep(b)
	for b.Loop() {
		step()
	}
}
