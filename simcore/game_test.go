package simcore_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func startGame(t *testing.T, text string) *simcore.Game {
	t.Helper()
	g, err := simcore.NewGame(nettest.Parse(t, text), simcore.Options{Seed: 1})
	require.NoError(t, err)
	return g
}

func movesOf(t *testing.T, g *simcore.Game, transition string) (moves []simcore.Move) {
	require.NoError(t, g.Moves(transition, func(m simcore.Move) bool {
		moves = append(moves, m)
		return true
	}))
	return moves
}

func enabledIn(s *simcore.GameState) (names []string) {
	for i, name := range s.Transitions {
		if s.Enabled[i] {
			names = append(names, name)
		}
	}
	return names
}

// requireRunsHistory plays to a time while looking at everything and going to and fro, none of
// which may disturb the history.
func requireRunsHistory(t *testing.T, text string, o simcore.Options) {
	t.Helper()
	net := nettest.Parse(t, text)
	result, failure := simcore.Run(t.Context(), net, o)
	g, err := simcore.NewGame(net, o)
	require.NoError(t, err)
	dice := rand.New(rand.NewPCG(o.Seed, 5))
	for range 12 {
		require.NoError(t, g.Forward(t.Context(), dice.Int64N(20), o.Until))
		state := g.State()
		for i, name := range state.Transitions {
			if why := g.Explain(name); state.Err == nil {
				require.Equal(t, state.Enabled[i], strings.HasPrefix(why, name+" is enabled."), why)
				require.NotContains(t, why, "an error has stopped", text)
			}
			_ = g.Moves(name, func(simcore.Move) bool { return dice.IntN(4) > 0 })
		}
		require.NoError(t, g.Seek(t.Context(), g.Steps()-dice.Int64N(8)))
	}
	require.NoError(t, g.Forward(t.Context(), simcore.Forever, o.Until))
	state := g.State()
	if failure != nil {
		require.Error(t, state.Err, text)
		require.ErrorContains(t, failure, state.Err.Error(), text)
		return
	}
	require.NoError(t, state.Err, text)
	require.Equal(t, result.Digest, g.Digest(), text)
	require.Equal(t, result.Firings, state.Firings)
	for i, p := range result.Places {
		require.Equal(t, p.Final, state.Tokens[i], p.Name)
	}
}

func TestAGameLeftAloneHasTheHistoryOfARun(t *testing.T) {
	paths, err := filepath.Glob("testdata/nets/*.ecat")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		requireRunsHistory(t, string(text), simcore.Options{Seed: 7, Until: 1500})
	}
	for seed := range uint64(100) {
		requireRunsHistory(t, randomnet.New(seed), simcore.Options{Seed: seed, Until: randomnet.Until})
	}
	for seed := range uint64(60) {
		policy := []string{"maximal", "trial", "order"}[seed%3]
		requireRunsHistory(t, randomnet.Covered(seed), simcore.Options{Seed: seed, Until: randomnet.Until, Conflict: policy})
	}
}

// standing is all that a game shows of where it stands.
func standing(g *simcore.Game) string {
	s := g.State()
	var agenda []string
	for _, d := range s.Agenda {
		agenda = append(agenda, fmt.Sprint(d))
	}
	slices.Sort(agenda)
	return fmt.Sprintln(g.Digest(), s.Step, s.Time, s.Firings, s.Tokens, s.Delayed, s.Terms, s.Enabled, s.Busy, s.Queued, s.Pending, agenda, s.Err)
}

func TestAnyStepOfAnyGameCanBeReturnedTo(t *testing.T) {
	for seed := range uint64(60) {
		text := randomnet.New(seed)
		g, dice := startGame(t, text), rand.New(rand.NewPCG(seed, 6))
		seen := []string{standing(g)}
		for range 60 {
			enabled, before := enabledIn(g.State()), g.Steps()
			switch kind := dice.IntN(8); {
			case kind < 4 && len(enabled) > 0:
				var moves []simcore.Move
				_ = g.Moves(enabled[dice.IntN(len(enabled))], func(m simcore.Move) bool {
					moves = append(moves, m)
					return len(moves) < 20
				})
				if len(moves) > 0 {
					require.NoError(t, g.Fire(moves[dice.IntN(len(moves))]), text)
				}
			case kind == 4:
				g.Wait()
			case kind == 5:
				require.NoError(t, g.Seek(t.Context(), dice.Int64N(int64(len(seen)))))
				require.Equal(t, seen[g.Steps()], standing(g), text)
				continue
			default:
				g.Release()
				require.NoError(t, g.Forward(t.Context(), 1, simcore.Forever))
			}
			seen = append(seen[:min(before+1, g.Steps())], standing(g))
		}
	}
}

const conveyor = `var n : Int
place Next { sort: Int; tokens: 0 }
place Belt { sort: Int; capacity: 3 }
transition make { delay: 2 }
transition use { delay: 5 }
arc Next -> make { dt: n }
arc make -> Next { ct: n + 1 }
arc make -> Belt { ct: n }
arc Belt -> use { dt: n }`

func TestALongGameIsPlayedAgainToGoFarBack(t *testing.T) {
	g := startGame(t, conveyor)
	require.NoError(t, g.Fire(simcore.Move{Transition: "make"}))
	require.True(t, g.Wait())
	require.True(t, !g.Wait() && g.State().Time == 2)
	require.NoError(t, g.Forward(t.Context(), 50, simcore.Forever))
	early, time := standing(g), g.State().Time
	require.NoError(t, g.Forward(t.Context(), 30_000, simcore.Forever))
	late := g.State()
	require.Less(t, late.Trace.Len(), 10_000, "memory is bounded")
	require.Less(t, late.Undoable, int64(5000))
	digest := g.Digest()

	require.NoError(t, g.Seek(t.Context(), 52))
	require.Equal(t, early, standing(g))
	require.NoError(t, g.SeekTime(t.Context(), simcore.Forever))
	require.Equal(t, digest, g.Digest())
	for _, target := range []float64{late.Time - 10, time, 3.5} {
		require.NoError(t, g.SeekTime(t.Context(), target))
		require.LessOrEqual(t, g.State().Time, target)
		require.NoError(t, g.Forward(t.Context(), 1, simcore.Forever))
		require.Greater(t, g.State().Time, target)
	}
	require.Equal(t, late.Length, g.State().Length)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, g.Forward(cancelled, simcore.Forever, simcore.Forever), context.Canceled)
}

func TestChoosingABindingAndABranch(t *testing.T) {
	g := startGame(t, `var n : Int
place In { sort: Int; tokens: 4 ++ 7 ++ 4 ++ 1 }
place Left { sort: Int }
place Right { sort: Int }
transition t { tc: n > 1 }
arc In -> t { dt: n }
arc t -> Left { ct: n; branch: 1 }
arc t -> Right { ct: 10 * n; branch: 1e-9 }`)
	var offered []string
	for _, m := range movesOf(t, g, "t") {
		offered = append(offered, m.Binding+" | "+m.Takes+" | "+m.Puts)
	}
	require.Equal(t, []string{"n = 4 | In: 4 | Left: 4", "n = 7 | In: 7 | Left: 7", "n = 4 | In: 4 | Right: 40", "n = 7 | In: 7 | Right: 70"}, offered)
	require.NoError(t, g.Fire(movesOf(t, g, "t")[3]))
	require.Equal(t, []string{"2'4, 1", "", "70"}, g.State().Terms)
	require.Error(t, g.Fire(simcore.Move{Transition: "t", Binding: "n = 1"}))
	require.Equal(t, 1, g.State().Chosen)
}

func TestAChosenRaceFiringSpendsOneTimer(t *testing.T) {
	g := startGame(t, "place P { tokens: 3 }\ntransition t { firing: race; delay: uniform(1, 2); servers: inf }\narc P -> t")
	before := g.State().Agenda
	require.Len(t, before, 3)
	require.NoError(t, g.Fire(simcore.Move{Transition: "t"}))
	require.Equal(t, before[1:], g.State().Agenda)
	require.Zero(t, g.State().Time)
}

func TestWhyATransitionCannotFire(t *testing.T) {
	const prelude = `var n, m : Int
place Empty
place Two { tokens: 2; capacity: 2 }
place A { sort: Int; tokens: 1 ++ 2 }
place B { sort: Int; tokens: 5; limit: 5 ++ 6 }
`
	for arcs, want := range map[string]string{
		"transition t\narc Two -> t { dt: 3 }\narc Empty -> t":                                            "it needs 3 tokens in Two, which has 2 tokens.\n• it needs 1 token in Empty, which has no token.",
		"transition t\narc A -> t { dt: n }\narc B -> t { dt: n }":                                        "B does not include n with n = 1.",
		"transition t\narc Two -> t { dt: #A + 1 }":                                                       "Two does not include #A + 1.",
		"transition t\narc A -> t { dt: n }\narc Two -o t":                                                "Two inhibits it, because it has 2 tokens.",
		"transition t\narc B -> t { dt: n }\narc A -o t { ic: n - 3 }":                                    "A inhibits it, because it includes n - 3 with n = 5.",
		"transition t { tc: n > m }\narc A -> t { dt: n }\narc B -> t { dt: m }":                          "its condition n > m is false for every binding, as with n = 1, m = 5.",
		"transition t\narc A -> t { dt: n }\narc t -> Two":                                                "Two has no room for 1 token: it holds 2 of 2.",
		"transition t\narc A -> t { dt: n }\narc t -> B { ct: n }":                                        "the limit of B does not list 1.",
		"transition t\narc A -> t { dt: n }\narc t -> B { ct: 5 }":                                        "B has no room for 1 token within its limit.",
		"transition t\ntransition u { priority: 1 }\narc Two -> t\narc Two -> u":                          "t is enabled, but u goes first: it has a higher priority.",
		"transition t { firing: race; delay: 1 }\ntransition u\narc Two -> t\narc Two -> u":               "u goes first: it does not wait for a timer.",
		"transition t { tc: 1 div (n - 1) > 0 }\narc A -> t { dt: n }":                                    "a term fails with n = 1",
		"transition t { delay: 3 }\narc Two -> t\narc t -> A { ct: 9 } // fired":                          "its one server is busy.\nA firing ends at time 3, and puts A: 9.",
		"place D { delay: 1 }\ntransition t\ntransition u\narc Two -> u\narc u -> D\narc D -> t // fired": "which has no token (and 1 still delayed).",
	} {
		g := startGame(t, prelude+arcs)
		if strings.HasSuffix(arcs, "fired") {
			require.NoError(t, g.Forward(t.Context(), 1, simcore.Forever))
		}
		require.NotContains(t, enabledIn(g.State()), "t", arcs)
		require.Contains(t, g.Explain("t"), want, arcs)
		require.Error(t, g.Fire(simcore.Move{Transition: "t"}), arcs)
	}
	require.Equal(t, "A holds 2 tokens: 1, 2\nThe oldest comes first.", startGame(t, prelude).Explain("A"))
}

func TestQueuesAndFiringsInProgressShow(t *testing.T) {
	g := startGame(t, "place P { tokens: 5 }\nplace Q\ntransition t { delay: 4; servers: 2; queue: fifo }\narc P -> t\narc t -> Q")
	require.NoError(t, g.Forward(t.Context(), simcore.Forever, 1))
	s := g.State()
	require.Equal(t, []int64{2, 3}, []int64{s.Busy[0], s.Queued[0]})
	require.Equal(t, simcore.Delay{Node: "t", Due: 4, Action: simcore.Ends, Puts: simcore.Transfers{{Place: "Q", Count: 1}}}, s.Agenda[1])
	require.NoError(t, g.Forward(t.Context(), simcore.Forever, simcore.Forever))
	require.True(t, g.State().Over)
	require.Equal(t, 12.0, g.State().Time)
}

func TestBreakpoints(t *testing.T) {
	g := startGame(t, conveyor)
	for text, want := range map[string]string{"#Blet > 1": "Belt", "Belt": "#Belt > 0", "1 < 2": "count a place", "#Belt >": ""} {
		require.ErrorContains(t, g.AddBreakpoint(text), want)
		require.NotContains(t, g.AddBreakpoint(text).Error(), "measure")
	}
	next := func() string {
		require.NoError(t, g.Forward(t.Context(), simcore.Forever, 100))
		return fmt.Sprint(g.State().Breakpoint, " at ", g.State().Time)
	}
	require.NoError(t, g.AddBreakpoint("#Belt >= 2"))
	require.Equal(t, "#Belt >= 2 at 6", next())
	require.Equal(t, "#Belt >= 2 at 8", next(), "only when it comes true again")
	g.RemoveBreakpoint("#Belt >= 2")
	require.NoError(t, g.AddBreakpoint("use"))
	require.Equal(t, "use at 12", next())
	require.Equal(t, "use at 17", next())
}

func TestTheTraceIsWrittenInFull(t *testing.T) {
	g := startGame(t, strings.ReplaceAll(conveyor, "use", `"=use"`))
	require.NoError(t, g.Forward(t.Context(), 3, simcore.Forever))
	require.NoError(t, g.Seek(t.Context(), 1))
	var table strings.Builder
	require.NoError(t, g.WriteTrace(t.Context(), &table))
	require.Equal(t, `step,time,node,action,binding,takes,puts
1,0,make,starts,n = 0,Next: 0,
2,2,make,ends,,,Next: 1; Belt: 0
3,2,make,starts,n = 1,Next: 1,
3,2,'=use,starts,n = 0,Belt: 0,
`, table.String())
	require.Equal(t, 4, g.State().Trace.Len())
	require.EqualValues(t, 1, g.Steps())
}

func TestAPathIsReplayedWithoutTimeOrPriority(t *testing.T) {
	net := nettest.Parse(t, `var n : Int
place P { sort: Int; tokens: 1 ++ 2 }
place Q { sort: Int; delay: 9 }
transition eager { priority: 5 }
transition slow { delay: 100 }
transition last { tc: n == 2 }
arc P -> eager { dt: n }
arc P -> slow { dt: n }
arc slow -> Q { ct: n }
arc Q -> last { dt: n }`)
	g, err := simcore.ReplayGame(t.Context(), net, simcore.Options{}, []simcore.Move{{Transition: "slow"}, {Transition: "last"}, {Transition: "slow"}})
	require.NoError(t, err)
	require.Equal(t, []int64{0, 3}, []int64{g.State().Step, g.State().Length})
	require.NoError(t, g.Forward(t.Context(), simcore.Forever, simcore.Forever))
	s := g.State()
	require.Equal(t, "n = 2", s.Trace.At(0).Binding, "the only binding with which the path goes on")
	require.Equal(t, []string{"", "1"}, s.Terms)
	require.True(t, s.Over && s.Time == 0)

	_, err = simcore.ReplayGame(t.Context(), net, simcore.Options{}, []simcore.Move{{Transition: "slow", Binding: "n = 1"}, {Transition: "last"}})
	require.EqualError(t, err, "firing 2 of the path, last, is not enabled")
}

func TestAnErrorStopsTheGameAndCanBeUndone(t *testing.T) {
	g := startGame(t, "var n : Int\nplace P { sort: Int; tokens: 2 }\ntransition t { delay: 1 }\narc P -> t { dt: n }\narc t -> P { ct: (n - 1) * (n div n) }")
	require.NoError(t, g.Forward(t.Context(), simcore.Forever, simcore.Forever))
	require.ErrorContains(t, g.State().Err, "t with n = 0 at time 2")
	require.True(t, g.State().Over)
	require.NoError(t, g.Seek(t.Context(), g.Steps()-1))
	require.NoError(t, g.State().Err)
}

func BenchmarkGameStep(b *testing.B) {
	g, err := simcore.NewGame(nettest.Parse(b, conveyor), simcore.Options{})
	require.NoError(b, err)
	require.NoError(b, g.Forward(b.Context(), int64(b.N), simcore.Forever))
}
