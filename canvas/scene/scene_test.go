package scene

import (
	"fmt"
	"image/color"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/paint"
	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
	"tokenwarp/netio"
)

func parse(t testing.TB, text string) *model.Net {
	net, _, err := netio.Parse("test.ecat", []byte(text))
	require.NoError(t, err)
	return net
}

// recorder is a Painter that keeps what it is given.
type recorder struct {
	texts  []string
	dots   int
	shapes []string
}

func (r *recorder) Line(path []geom.Vec, pen paint.Pen) {
	r.shapes = append(r.shapes, fmt.Sprint(path, pen))
}

func (r *recorder) Polygon(corners []geom.Vec, _ color.NRGBA) {
	r.shapes = append(r.shapes, fmt.Sprint(corners))
}

func (r *recorder) Box(box geom.Box, _ float64, _ color.NRGBA, pen paint.Pen) {
	r.shapes = append(r.shapes, fmt.Sprint(box, pen))
}

func (r *recorder) Circle(at geom.Vec, radius float64, fill color.NRGBA, pen paint.Pen) {
	if r.shapes = append(r.shapes, fmt.Sprint(at, radius, pen)); radius < 5 && fill == paint.Colours(false).Ink {
		r.dots++
	}
}

func (r *recorder) Text(at geom.Vec, text string, _ paint.Font) {
	r.texts, r.shapes = append(r.texts, text), append(r.shapes, fmt.Sprint(at, text))
}

func record(s *Scene) *recorder {
	r := &recorder{}
	s.Draw(r, Sight{Area: geom.Everywhere, Zoom: 1})
	return r
}

const sample = `ecat 1
param k = 3
place P { tokens: k; capacity: 5; at: 100, 100 }
place Q { sort: Int; at: 500, 100 }
transition t { delay: exp(2); tc: n > 0; at: 300, 100 }
arc P -> t { ic: 2; dt: 1 }
arc t -> P
arc t -> Q { ct: n + 1; via: (300, 300), (500, 300) }
note { text: "Read me"; at: 100, 400 }
`

func TestInscriptionsAreDrawn(t *testing.T) {
	r := record(New(parse(t, sample)))
	require.ElementsMatch(t, []string{"P", "≤ 5", "Q", "Int", "t", "exp(2)", "[n > 0]", "2 / 1", "n + 1", "Read me"}, r.texts)
	require.Equal(t, 3, r.dots)
}

func TestInitialTokensAreCounted(t *testing.T) {
	s := New(parse(t, sample))
	for text, want := range map[string]int64{"": 0, "none": 0, "7": 1, "k'f(a, b) ++ 2'g(1 ++ 2)": 5, `"a ++ b"`: 1, "(k + 1)'a": -1, "all": -1} {
		require.Equal(t, want, s.readMarking(text, true).count, text)
	}
	for text, want := range map[string]int64{"7": 7, "k": 3, "2'dot": 2, "k + 1": -1} {
		require.Equal(t, want, s.readMarking(text, false).count, text)
	}
}

func TestArcsTouchOutlinesAndStayApart(t *testing.T) {
	s := New(parse(t, sample))
	for _, a := range s.arcs {
		require.InDelta(t, outlineWidth/2, s.nodes[a.from].distance(a.path[0]), 1e-9)
		require.InDelta(t, outlineWidth/2, s.nodes[a.to].distance(a.path[len(a.path)-1]), 1e-9)
	}
	require.Greater(t, s.arcs[0].middle().Dist(s.arcs[1].middle()), 15.0)
}

func TestHits(t *testing.T) {
	net := parse(t, sample)
	s := New(net)
	p, bent, note := net.Find(model.KindPlace, "P"), net.All(model.KindArc)[2], net.All(model.KindNote)[0]
	offset := s.LabelOffset(p)
	for at, want := range map[model.Point]Hit{
		{X: 112, Y: 112}:                       {Decl: p, Part: Body},
		{X: 100 + offset.X, Y: 100 + offset.Y}: {Decl: p, Part: Label},
		{X: 302, Y: 200}:                       {bent, Line, 0},
		{X: 350, Y: 298}:                       {bent, Line, 1},
		{X: 501, Y: 301}:                       {bent, Bend, 1},
		{X: 100, Y: 400}:                       {Decl: note, Part: Body},
		{X: 400, Y: 200}:                       {},
	} {
		require.Equal(t, want, s.HitAt(at, 4), at)
	}
	caught := s.Within(Rect{model.Point{X: 350, Y: 150}, model.Point{}})
	require.Equal(t, []*model.Decl{p, net.Find(model.KindTransition, "t"), net.All(model.KindArc)[0], net.All(model.KindArc)[1]}, caught)
}

func TestALabelStaysWhereItsOffsetSays(t *testing.T) {
	net := parse(t, sample)
	s := New(net)
	for _, d := range []*model.Decl{net.Find(model.KindPlace, "P"), net.All(model.KindArc)[2]} {
		before := s.labelOf(s.items[d]).box
		s.Preview(map[*model.Decl]*model.Decl{d: d.Clone().SetPoints("label", model.Point{X: s.LabelOffset(d).X + 30, Y: s.LabelOffset(d).Y})})
		require.InDelta(t, 0, s.labelOf(s.items[d]).box.Centre().Dist(before.Centre().Add(geom.V(30, 0))), 0.01)
	}
}

func TestInstancesAreTiedToTheirPortsAndSumWhatTheyHold(t *testing.T) {
	net := parse(t, `ecat 1
module M { port In; port Out; transition t; arc In -> t; arc t -> Out }
place A
place Link[0..1]
instance s[i in 0..1] : M { In: A; Out: Link[i] }`)
	s := New(net)
	require.Len(t, s.arcs, 2)
	require.Equal(t, [2]int32{0, 2}, [2]int32{s.arcs[0].from, s.arcs[0].to})
	require.Equal(t, [2]int32{2, 1}, [2]int32{s.arcs[1].from, s.arcs[1].to})
	require.Same(t, net.Find(model.KindInstance, "s"), s.Find("s[1].t"))
	require.Nil(t, s.Find("A.b"))
	s.SetLive(&Live{Places: []string{"A", "Link[0]", "Link[1]"}, Tokens: []int64{1, 10, 32}})
	require.Contains(t, record(s).texts, "42")
}

func TestOverlays(t *testing.T) {
	s := New(parse(t, sample))
	s.SetLive(&Live{
		Places: []string{"P", "Q"}, Tokens: []int64{1234567, 2}, Terms: func(int) string { return "4, 5" },
		Transitions: []string{"t"}, Busy: []int64{8}, Queued: []int64{9},
	})
	s.SetGliders([]Glider{{From: "t", To: "Q", Progress: 0.5, Text: "6"}, {From: "Q", To: "t", Text: "no such arc"}})
	s.SetRegions(&Regions{
		Names: []string{"near", "far"}, Places: []string{"P", "Q"}, PlaceProcess: []int32{0, 1},
		Transitions: []string{"t"}, TransitionProcess: []int32{0},
	})
	s.SetHighlight(map[string]string{"P": "×2"})
	s.SetNet(s.Net())
	texts := record(s).texts
	require.Subset(t, texts, []string{"1.23M", "4, 5", "8", "9", "6", "near", "far", "×2"})
	require.NotContains(t, texts, "no such arc")
	require.Equal(t, []bool{false, false, true}, []bool{s.cut(&s.arcs[0]), s.cut(&s.arcs[1]), s.cut(&s.arcs[2])})

	s.SetLive(nil)
	s.SetGliders(nil)
	s.SetRegions(nil)
	s.SetHighlight(nil)
	require.Equal(t, record(New(s.Net())), record(s))
}

func TestHalfFinishedNetsAreDrawn(t *testing.T) {
	net := parse(t, "ecat 1\nplace P { at: 1e300, -1e300 }\nplace P\nplace Q { at: 0, 0; label: x }\ntransition t { at: 0, 0 }\n"+
		"arc P -> gone\narc Q -> t { via: 0, 0 }\narc t -> Q\narc Q -> Q\ninstance i : Missing { In: Q }\nnote {}")
	s := New(net)
	s.SetSelection(net.Decls)
	require.NotContains(t, fmt.Sprint(record(s).shapes), "NaN")
	r := paint.NewRaster(200, 200)
	s.Draw(r, Sight{Area: r.Begin(geom.Everywhere, paint.Colours(false).Paper), Zoom: 1})
	require.NotEqual(t, r.Image.RGBAAt(199, 0), r.Image.RGBAAt(8, 8))
	require.Empty(t, record(New(nil)).shapes)
}

func TestEditingALargeNetEqualsDrawingItAfresh(t *testing.T) {
	net := parse(t, benchnets.Torus(32))
	require.NoError(t, Arrange(t.Context(), net, false))
	s := New(net)
	require.False(t, s.roomy())
	nodes := &s.nodes[0]
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		i := 1 + random.IntN(len(net.Decls)-1)
		old, to := net.Decls[i], model.Point{X: random.Float64() * 3000, Y: random.Float64() * 3000}
		edited := old.Clone().SetPoints("at", to)
		if isArc(old) {
			edited = old.Clone().SetPoints("via", to)
		}
		s.Preview(map[*model.Decl]*model.Decl{old: edited})
		if random.IntN(2) == 0 {
			net = &model.Net{Decls: slices.Clone(net.Decls)}
			net.Decls[i] = edited
			s.SetNet(net)
		}
	}
	s.Preview(nil)
	require.Same(t, nodes, &s.nodes[0], "no edit rebuilt the scene")
	require.True(t, slices.Equal(record(New(net)).shapes, record(s).shapes))
}

func TestASmallNetKeepsItsNamesFromAfar(t *testing.T) {
	r := &recorder{}
	New(parse(t, sample)).Draw(r, Sight{Area: geom.Everywhere, Zoom: 0.25})
	require.Equal(t, []string{"P", "Q", "t"}, r.texts)
}

func TestATangleIsSampledOnlyWhenInkIsShort(t *testing.T) {
	s := New(parse(t, benchnets.Phold(300)))
	all, sampled := &recorder{}, &recorder{}
	require.True(t, s.Draw(all, Sight{Area: geom.Everywhere, Zoom: 0.1}))
	require.False(t, s.Draw(sampled, Sight{Area: geom.Everywhere, Zoom: 0.1, Ink: 10e3}))
	require.Less(t, len(sampled.shapes), len(all.shapes)*2/3)
}

// BenchmarkWholeNet measures what costs as much as a net of 10,000 nodes is large.
func BenchmarkWholeNet(b *testing.B) {
	net := parse(b, benchnets.Torus(71))
	require.NoError(b, Arrange(b.Context(), net, false))
	s, edited := New(net), map[*model.Decl]*model.Decl{}
	for _, n := range s.nodes {
		edited[n.decl] = n.decl.Clone().SetPoints("at", model.Point(n.at.Add(geom.V(20, 0))))
	}
	b.Run("build", func(b *testing.B) {
		for b.Loop() {
			s.SetNet(net)
		}
	})
	b.Run("drag all", func(b *testing.B) {
		for b.Loop() {
			s.Preview(edited)
		}
	})
}
