package compiled_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const ring = `ecat 1
param N = 3
param mu = 2
var n : Int
module Server {
  param rate = 1
  param step = 1
  port In { sort: Int; at: 0, 0 }
  port Out { at: 200, 0 }
  transition serve { delay: exp(rate); tc: #In > -step; at: 100, 0 }
  arc In -> serve { dt: n }
  arc serve -> Out { ct: n - step }
}
module Station {
  param rate = 1
  port In { at: 0, 0 }
  port Out { at: 400, 0 }
  instance first : Server { rate: rate; step: -2; In: In; Out: Mid; at: 100, 0 }
  place Mid { sort: Int; at: 200, 0 }
  instance second : Server { In: Mid; Out: Out; at: 300, 0 }
  measure busy = #Mid > 0
}
// Stays.
place Log { at: 0, 0 }
place Link[k in 0..N-1] { sort: Int; tokens: k'k; at: 100, 100 }
instance s[i in 0..N-1] : Station { rate: mu * (i + 1); In: Link[i]; Out: Link[(i + 1) mod N]; at: 200, 200 }
arc s[N - 1].second.serve -> Log
measure last = #s[N - 1].Mid + #Link[0]
partition halves { near: s[0], Link[0]; far: s[1..N-1].first }
`

// describe lists what the kernel would see of a net.
func describe(net *compiled.Net) []string {
	var lines []string
	for _, p := range net.Places {
		lines = append(lines, fmt.Sprint(p.Name, " in ", p.Module, p.Initial, p.Cluster))
	}
	env := &term.Env{Vars: make([]term.Value, net.Slots)}
	for _, t := range net.Transitions {
		line := fmt.Sprint(t.Name, " in ", t.Module, t.Delay.Args[0], t.Counted, t.Cluster, " from ", net.Places[t.Inputs[0].Place].Name)
		for _, out := range t.Outputs {
			if line += " to " + net.Places[out.Place].Name; out.CT[0].Term != nil {
				line += " " + out.CT[0].Term(env).String()
			}
		}
		lines = append(lines, line)
	}
	for _, m := range net.Measures {
		lines = append(lines, fmt.Sprint(m.Name, m.Counted))
	}
	return append(lines, fmt.Sprint(net.Partitions[0].Parts))
}

func TestModulesExpandInDeclaredOrder(t *testing.T) {
	net, problems := compiled.Compile(parse(t, ring), compiled.Settings{Set: map[string]string{"N": "2"}})
	require.Empty(t, problems)
	require.Equal(t, []string{
		"Log in [] 4",
		"Link[0] in [] 0",
		"Link[1] in [{1 1}] 2",
		"s[0].Mid in s[0][] 1",
		"s[1].Mid in s[1][] 3",
		"s[0].first.serve in s[0]2 [1] 0 from Link[0] to s[0].Mid 2",
		"s[0].second.serve in s[0]1 [3] 1 from s[0].Mid to Link[1] -1",
		"s[1].first.serve in s[1]4 [2] 2 from Link[1] to s[1].Mid 2",
		"s[1].second.serve in s[1]1 [4] 3 from s[1].Mid to Link[0] -1 to Log",
		"s[0].busy[3]", "s[1].busy[4]", "last[1 4]",
		"[{near [3 1] [0 1]} {far [] [2]}]",
	}, describe(net))
	require.Equal(t, 9, net.Arcs)
}

func TestFlatNetMeansWhatItsSourceDoes(t *testing.T) {
	flat, problems := compiled.Flatten(parse(t, ring), compiled.Settings{})
	require.Empty(t, problems)
	text := string(netio.Format(flat))
	require.NotContains(t, text, "instance")
	require.Contains(t, text, "// Stays.\nplace Log")
	for _, set := range []map[string]string{nil, {"mu": "7"}} {
		want, _ := compiled.Compile(parse(t, ring), compiled.Settings{Set: set})
		got, problems := compiled.Compile(parse(t, text), compiled.Settings{Set: set})
		require.Empty(t, problems, text)
		require.Equal(t, describe(want), describe(got))
	}
	nodes := append(flat.All(model.KindPlace), flat.All(model.KindTransition)...)
	for i, a := range nodes {
		p, ok := a.At()
		require.True(t, ok, a.Name)
		for _, b := range nodes[:i] {
			q, _ := b.At()
			require.GreaterOrEqual(t, math.Hypot(p.X-q.X, p.Y-q.Y), 80.0, "%s and %s", a.Name, b.Name)
		}
	}
}

func TestModuleMayContainItselfIfThatEnds(t *testing.T) {
	net := compile(t, `ecat 1
module Tree { param depth = 0; place Leaf; instance sub[1..if depth > 0 then 2 else 0] : Tree { depth: depth - 1 } }
instance root : Tree { depth: 3 }`)
	require.Len(t, net.Places, 15)
	require.Equal(t, "root.sub[2].sub[2].sub[2].Leaf", net.Places[14].Name)
}

func TestRenamingKeepsTheMeaning(t *testing.T) {
	want := describe(compile(t, ring))
	for _, name := range []string{"zz", "z z"} {
		for i := range declarations(parse(t, ring)) {
			net := parse(t, ring)
			d := declarations(net)[i]
			old := d.Name
			if old == "" {
				continue
			}
			require.NoError(t, net.Rename(d, name))
			text := string(netio.Format(net))
			require.Equal(t, strings.Join(want, "\n"), strings.ReplaceAll(strings.Join(describe(compile(t, text)), "\n"), name, old), text)
			require.NoError(t, net.Rename(d, old))
			require.Equal(t, ring, string(netio.Format(net)))
		}
	}
}

func declarations(net *model.Net) []*model.Decl {
	var all []*model.Decl
	for _, d := range net.Decls {
		all = append(append(all, d), d.Body...)
	}
	return all
}
