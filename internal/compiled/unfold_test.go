package compiled_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/netio"
)

func unfold(t *testing.T, text string) (*compiled.Net, string) {
	t.Helper()
	unfolded, problems := compiled.Unfold(parse(t, text), compiled.Settings{})
	require.NoError(t, problems.Err(), text)
	net := compile(t, string(netio.Format(unfolded)))
	require.False(t, slices.ContainsFunc(net.Places, func(p compiled.Place) bool { return !p.Plain }))
	return net, problems.Error()
}

func TestUnfoldedPhilosophers(t *testing.T) {
	net, warnings := unfold(t, `ecat 1
sort Seat = 0..4
var i : Seat
place Thinking { sort: Seat; tokens: all }
place Forks { sort: Seat; tokens: all }
place Eating { sort: Seat }
transition start { delay: exp(1 + i) }
transition stop { delay: 1; servers: inf }
arc Thinking -> start { dt: i }
arc Forks -> start { dt: i ++ (i + 1) mod 5 }
arc start -> Eating { ct: i }
arc Eating -> stop { dt: i }
arc stop -> Thinking { ct: i }
arc stop -> Forks { ct: i ++ (i + 1) mod 5 }`)
	require.Len(t, net.Places, 15)
	require.Len(t, net.Transitions, 10)
	require.Equal(t, "start_3", net.Transitions[3].Name)
	require.Equal(t, 4.0, net.Transitions[3].Delay.Args[0])
	// The states are the independent sets of a cycle of five: the Lucas number 11.
	states, arrows := explore(net)
	require.Equal(t, []int{11, 30}, []int{states, arrows})
	require.Contains(t, warnings, "7:1: warning: transition start: timing differs once unfolded: of its 5 transitions, each has servers of its own")
	require.Equal(t, 1, strings.Count(warnings, "servers"))
}

func TestUnfoldNamesAnInfiniteSort(t *testing.T) {
	net, problems := compiled.Unfold(parse(t, "ecat 1\nplace P { sort: Int }"), compiled.Settings{})
	require.Nil(t, net)
	require.ErrorContains(t, problems, "2:17: sort of place P: only a finite sort")
}

// colouredNet returns a small bounded net that mixes every kind of arc.
func colouredNet(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 1))
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	text := `ecat 1
sort R = 0..2
sort Parity = z | s(Parity)
eq s(s(z)) = z
var x, y : R
var p : Parity
op twist(Int) : R
eq twist(x) = 2 - x
place A { sort: R; tokens: 0 ++ 1; ` + pick("capacity: 3", "limit: 0 ++ 2'1 ++ 2", "capacity: 2; limit: 2'0 ++ 1") + ` }
place B { sort: (R, Parity); tokens: (1, z); capacity: 2 }
place C { tokens: 1; capacity: 2 }
`
	for i := range 3 {
		text += fmt.Sprintf("transition t%d { tc: %s }\n", i, pick("true", "true", "x != y", "#A > x", "twist(#C) > 0 or p == z"))
		for range 2 + r.IntN(3) {
			text += strings.ReplaceAll(pick(
				"arc A -> T { "+pick("dt: x", "dt: 2'x", "dt: x ++ y", "dt: _", "dt: 2'_", "dt: all", "ic: x; dt: all", "dt: x + 1 ++ x", "dt: x'y", "dt: if x > 0 then y else none")+" }",
				"arc B -> T { "+pick("dt: (x, p)", "dt: (y, s(p))", "dt: (_, z)", "ic: (x, _); dt: none", "ic: 2'_; dt: none", "ic: (x, p); dt: 2'(x, z)")+" }",
				"arc C -> T { "+pick("dt: 1", "dt: x", "ic: 1; dt: 2", "dt: #A mod 2")+" }",
				"arc T -> A { ct: "+pick("x", "twist(y)", "x ++ 1", "if x == 1 then none else y", "#C")+pick("", "", "; branch: 2")+" }",
				"arc T -> B { ct: "+pick("(x, s(p))", "(0, z)")+pick("", "", "; branch: 1")+" }",
				"arc T -> C { ct: "+pick("1", "x", "#B")+pick("", "", "; branch: 1")+" }",
				pick("arc A -o T { ic: "+pick("x", "3'_", "2'y", "0 ++ 2")+" }", "arc B -o T { ic: "+pick("_", "(x, _)", "(y, z) ++ (y, s(z))")+" }"),
			), "T ", fmt.Sprintf("t%d ", i)) + "\n"
		}
	}
	return text
}

func TestUnfoldingKeepsStatesAndEdges(t *testing.T) {
	compared, total := 0, 0
	for seed := range uint64(300) {
		text := colouredNet(seed)
		if _, problems := compiled.Unfold(parse(t, text), compiled.Settings{}); strings.Contains(problems.Error(), "takes the oldest token") {
			continue
		}
		unfolded, _ := unfold(t, text)
		states, arrows := explore(compile(t, text))
		gotStates, gotArrows := explore(unfolded)
		require.Equal(t, []int{states, arrows}, []int{gotStates, gotArrows}, text)
		compared, total = compared+1, total+states
	}
	require.Greater(t, compared, 240)
	require.Greater(t, total, 2000)
}
