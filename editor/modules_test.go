package editor

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

func TestMakeModulePutsSharedPlacesBehindPorts(t *testing.T) {
	d := open(t, `place A { tokens: 1; at: 0, 0 }
place B { at: 200, 0 }
place C { at: 400, 0 }
transition first { tc: #C == 0; at: 100, 0 }
transition second { at: 300, 0 }
transition back { tc: #B == 0; at: 200, 100 }
arc A -> first
arc first -> B
arc B -> second
arc second -> C
arc C -> back
arc back -> A
partition two { a: first; b: back }
`)
	d.Select(find(t, d, "A", "first", "B", "second")...)
	require.NoError(t, d.MakeModule("Line"))
	assert.Equal(t, `ecat 1
module Line {
  port C { at: 400, 0 }
  port A { at: 0, 0 }
  place B { at: 200, 0 }
  transition first { tc: #C == 0; at: 100, 0 }
  transition second { at: 300, 0 }
  arc A -> first
  arc first -> B
  arc B -> second
  arc second -> C
}
place A { tokens: 1; at: 0, 0 }
place C { at: 400, 0 }
transition back { tc: #line.B == 0; at: 200, 100 }
instance line : Line { C: C; A: A; at: 200, 0 }
arc C -> back
arc back -> A
partition two { a: line.first; b: back }
`, textOf(d))
	require.ErrorContains(t, d.MakeModule("Line"), "already")
}

// wiring lists the clusters of a net, by the names that its nodes would have outside an instance.
func wiring(t *testing.T, d *Document, instance string) []string {
	c, problems := compiled.Compile(d.Net(), compiled.Settings{})
	require.NoError(t, problems.Err(), textOf(d))
	clusters := make([][]string, len(c.Clusters))
	for _, p := range c.Places {
		clusters[p.Cluster] = append(clusters[p.Cluster], strings.TrimPrefix(p.Name, instance+"."))
	}
	for _, tr := range c.Transitions {
		clusters[tr.Cluster] = append(clusters[tr.Cluster], strings.TrimPrefix(tr.Name, instance+"."))
	}
	lines := []string{strings.Repeat("arc ", c.Arcs)}
	for _, names := range clusters {
		slices.Sort(names)
		lines = append(lines, strings.Join(names, " "))
	}
	slices.Sort(lines)
	return lines
}

func TestAnySelectionMakesAModuleOfTheSameNet(t *testing.T) {
	random, made := rand.New(rand.NewPCG(1, 2)), 0
	for _, example := range append(assets.Examples(), assets.Example{Text: []byte(workshop)}) {
		d := open(t, string(example.Text))
		want := wiring(t, d, "made")
		for range 6 {
			d.Select(slices.DeleteFunc(slices.Clone(d.Decls()), func(*model.Decl) bool { return random.IntN(3) == 0 })...)
			if d.MakeModule("Made") == nil {
				require.Equal(t, want, wiring(t, d, "made"), textOf(d))
				d.Undo()
				made++
			}
		}
	}
	assert.Greater(t, made, 50)
}

func TestEditingInsideAModule(t *testing.T) {
	d := open(t, workshop)
	require.True(t, d.SetScope("Cell"))
	d.AddNode(model.KindPort, model.Point{X: 300})
	require.NoError(t, d.Rename(one(t, d, "stop"), "finish"))
	assert.Contains(t, textOf(d), "  port In { at: 0, 0 }\n  port Port1 { at: 300, 0 }\n")
	assert.Contains(t, textOf(d), "b: cell.finish")

	d.SetScope("")
	require.NoError(t, d.Connect(one(t, d, "Stop"), one(t, d, "cell"), Normal))
	assert.Contains(t, textOf(d), "In: Free; Port1: Stop; at:")
	require.ErrorContains(t, d.Connect(one(t, d, "cell"), one(t, d, "Stop"), Normal), "no free port")

	d.Undo()
	d.Undo()
	assert.Equal(t, "Cell", d.Scope(), "undo goes to where the edit was made")
}

func TestAssignMovesWholeClusters(t *testing.T) {
	d := open(t, strings.Replace(workshop, "a: work, Stop; b: cell.stop", "a: work, Stop; b: cell", 1))
	summary, err := Check(t.Context(), d.Net(), simcore.Options{})
	require.NoError(t, err)
	move := Assignment{Partition: "two"}
	move.Nodes, move.Companions, move.Others = Clustered(summary, find(t, d, "rest"))
	assert.ElementsMatch(t, []string{"work", "cell.start", "Queue", "Free", "Stop"}, move.Companions)
	assert.Equal(t, "part1", d.Assign(move))
	assert.Contains(t, textOf(d), "partition two { b: cell.stop, cell.Busy; part1: rest }")
	summary, err = Check(t.Context(), d.Net(), simcore.Options{Partition: "two", Workers: 2})
	require.NoError(t, err)
	require.NoError(t, summary.Problems.Err())
	assert.Len(t, summary.Partition.Parts, 2)

	assert.Contains(t, Holds(d.Net(), simcore.Options{}, "Stop"), "Stop cannot be parted from work: ")
}

func TestCheckGivesPresentLinesAndDeclarations(t *testing.T) {
	d := open(t, "transition t { delay: 1 }\n")
	d.AddNode(model.KindPlace, model.Point{})
	d.Set(find(t, d, "t"), "delay", "exp(nothing)")
	summary, err := Check(t.Context(), d.Net(), simcore.Options{})
	require.NoError(t, err)
	require.NotEmpty(t, summary.Problems)
	problem := summary.Problems[0]
	assert.Same(t, one(t, d, "t"), problem.Decl)
	assert.Equal(t, "delay", problem.Attr)
	assert.EqualValues(t, 3, problem.Pos.Line)
	assert.Equal(t, 3, LineOf(d.Net(), "", problem.Decl))
}
