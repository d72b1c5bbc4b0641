package scene

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/testfiles"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// requireApart fails if any node lacks a position, or comes within gap of another.
func requireApart(t *testing.T, net *model.Net, gap float64) *Scene {
	t.Helper()
	s := New(net)
	for i := range s.nodes {
		n := &s.nodes[i]
		require.False(t, lacksPosition(n.decl), n.decl.Name)
		for _, j := range s.index.Search(nil, n.body().Grow(gap), 0) {
			if int(j) < i && s.nodes[j].body().Meets(n.body().Grow(gap)) {
				t.Fatalf("%s and %s are too close", n.decl.Name, s.nodes[j].decl.Name)
			}
		}
	}
	return s
}

func crossings(s *Scene) (count int) {
	for i, a := range s.arcs {
		for _, b := range s.arcs[:i] {
			if geom.Crosses(s.nodes[a.from].at, s.nodes[a.to].at, s.nodes[b.from].at, s.nodes[b.to].at) {
				count++
			}
		}
	}
	return count
}

func TestKanbanIsDrawnWithoutCrossingsOrHiddenLabels(t *testing.T) {
	net, again := parse(t, benchnets.Kanban(2)), parse(t, benchnets.Kanban(2))
	require.NoError(t, Arrange(t.Context(), net, false))
	s := requireApart(t, net, 40)
	require.Zero(t, crossings(s), "the net is planar")
	for i, n := range s.nodes {
		for _, other := range s.nodes[:i] {
			require.False(t, n.label.box.Meets(other.label.box), "labels of %s and %s", n.decl.Name, other.decl.Name)
		}
	}
	require.NoError(t, Arrange(t.Context(), again, true))
	require.Equal(t, netio.Format(net), netio.Format(again))
}

func TestContestModelsHaveNoOverlaps(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testfiles.Shared(t, "corpus/pnml-pt"), "*.pnml"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			net, _, err := netio.Open(t.Context(), path)
			require.NoError(t, err)
			require.True(t, Foreign(net))
			Spread(net)
			require.NoError(t, Arrange(t.Context(), net, false))
			requireApart(t, net, 0)
			require.NoError(t, Arrange(t.Context(), net, true))
			requireApart(t, net, 40)
		})
	}
}

func repeated(format string, count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format+"\n", i)
	}
	return b.String()
}

func TestLargeAndOddNetsHaveNoOverlaps(t *testing.T) {
	for name, text := range map[string]string{
		"ring": benchnets.Ring(5000), "torus": benchnets.Torus(40), "phold": benchnets.Phold(600), "packets": benchnets.Packets(300),
		"star":        "ecat 1\nplace Hub\n" + repeated("transition t%[1]d\narc Hub -> t%[1]d", 3000),
		"pinned star": "ecat 1\nplace Hub { at: 33, 47 }\n" + repeated("transition t%[1]d\narc Hub -> t%[1]d", 3000),
		"dust":        "ecat 1\nnote { text: \"a\" }\nnote { text: \"b\" }\n" + repeated("place P%d", 3000),
	} {
		t.Run(name, func(t *testing.T) {
			net := parse(t, text)
			require.NoError(t, Arrange(t.Context(), net, false))
			size := requireApart(t, net, 10).index.Bounds().Size()
			require.Less(t, max(size.X/size.Y, size.Y/size.X), 4.0, "it has the shape of a page")
		})
	}
}

func TestPositionsAreKeptAndNewNodesStandNearTheirNeighbours(t *testing.T) {
	net := parse(t, sample+"transition u\nplace R\nplace Alone\narc Q -> u\narc u -> R\nmodule M { place Inner }")
	require.NoError(t, Arrange(t.Context(), net, false))
	s := requireApart(t, net, 20)
	require.True(t, strings.HasPrefix(string(netio.Format(net)), sample))
	require.Less(t, s.nodes[s.named["u"]].at.Dist(geom.V(500, 100)), 200.0)
	require.False(t, lacksPosition(net.Find(model.KindModule, "M").Body[0]))

	require.NoError(t, Arrange(t.Context(), net, true))
	require.NotContains(t, string(netio.Format(net)), "via")
}

// impatient is a context that ends after it has been asked a number of times.
type impatient struct {
	context.Context
	left int
}

func (c *impatient) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtAnyPointLeavesTheNetAlone(t *testing.T) {
	for _, text := range []string{benchnets.Torus(15), benchnets.Ring(3) + "place Fixed { at: 0, 0 }\narc Fixed -> t0"} {
		counter := &impatient{t.Context(), 1 << 30}
		require.NoError(t, Arrange(counter, parse(t, text), false))
		for early := 1; early <= 1<<30-counter.left; early *= 2 {
			net := parse(t, text)
			require.ErrorIs(t, Arrange(&impatient{t.Context(), 1<<30 - counter.left - early}, net, false), context.Canceled)
			require.Equal(t, text, string(netio.Format(net)))
		}
	}
}

func TestSpreadEnlargesOnlyWhatIsCramped(t *testing.T) {
	require.False(t, Spread(parse(t, sample)))
	net := parse(t, `ecat 1
place A { at: 0, 0 }
transition t { at: 30, 0 }
place B { at: 60, 0 }
place Twin { at: 60, 0 }
arc A -> t { via: 15, 15 }`)
	require.True(t, Spread(net))
	require.NoError(t, Arrange(t.Context(), net, false))
	s := requireApart(t, net, 20)
	factor := s.nodes[1].at.X / 30
	require.Equal(t, geom.V(60, 0).Mul(factor), s.nodes[2].at)
	require.Equal(t, geom.V(15, 15).Mul(factor), s.arcs[0].via[0])
}

func TestSpreadTurnsRoundBendPointsThatAreListedBackwards(t *testing.T) {
	net := parse(t, strings.Replace(sample, "(300, 300), (500, 300)", "(500, 300), (300, 300)", 1))
	require.True(t, Spread(net))
	require.Equal(t, sample, string(netio.Format(net)))
}

func BenchmarkArrange(b *testing.B) {
	for _, side := range []int{71, 708} {
		b.Run(fmt.Sprint(2*side*side, " nodes"), func(b *testing.B) {
			net := parse(b, benchnets.Torus(side))
			for b.Loop() {
				require.NoError(b, Arrange(b.Context(), net, true))
			}
		})
	}
}
