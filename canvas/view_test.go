package canvas

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/theme"
	"github.com/stretchr/testify/require"

	"tokenwarp/canvas/scene"
	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const pair = `ecat 1
place P { tokens: 1; at: 100, 100 }
transition t { at: 300, 100 }
arc P -> t`

func show(t testing.TB, text string, width, height float32) (*View, *model.Net) {
	test.NewTempApp(t)
	net, _, err := netio.Parse("test.ecat", []byte(text))
	require.NoError(t, err)
	require.NoError(t, scene.Arrange(t.Context(), net, false))
	v := NewView()
	v.SetScene(scene.New(net))
	v.Resize(fyne.NewSize(width, height))
	return v, net
}

func frame(v *View, scale float32) *image.RGBA {
	return v.renderer.paint(int(v.Size().Width*scale), int(v.Size().Height*scale)).(*image.RGBA)
}

func mouse(p fyne.Position, button desktop.MouseButton) *desktop.MouseEvent {
	return &desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: p}, Button: button}
}

func drag(v *View, button desktop.MouseButton, from, to fyne.Position) {
	v.MouseDown(mouse(from, button))
	v.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: to}})
	v.MouseUp(mouse(to, button))
	v.DragEnd()
}

func scroll(v *View, at fyne.Position, dy float32) {
	v.Scrolled(&fyne.ScrollEvent{PointEvent: fyne.PointEvent{Position: at}, Scrolled: fyne.NewDelta(0, dy)})
}

func moved(d *model.Decl, dx, dy float64) map[*model.Decl]*model.Decl {
	at, _ := d.At()
	return map[*model.Decl]*model.Decl{d: d.Clone().SetPoints("at", model.Point{X: at.X + dx, Y: at.Y + dy})}
}

func TestZoomKeepsThePointUnderThePointer(t *testing.T) {
	v, _ := show(t, pair, 600, 400)
	pointer := fyne.NewPos(450, 120)
	before := v.toNet(pointer)
	scroll(v, pointer, 25)
	require.Greater(t, v.Zoom(), 1.0)
	require.InDelta(t, before.X, v.toNet(pointer).X, 1e-6)
	require.InDelta(t, before.Y, v.toNet(pointer).Y, 1e-6)
}

func TestEventsComeInNetCoordinatesWithHits(t *testing.T) {
	v, net := show(t, pair, 600, 400)
	v.SetZoom(2)
	var names []string
	var events []Pointer
	note := func(name string) func(Pointer) {
		return func(p Pointer) { names, events = append(names, name), append(events, p) }
	}
	v.OnPress, v.OnDrag, v.OnRelease, v.OnTap = note("press"), note("drag"), note("release"), note("tap")
	place, transition := v.FromNet(model.Point{X: 100, Y: 100}), v.FromNet(model.Point{X: 300, Y: 100})

	drag(v, desktop.MouseButtonPrimary, place, transition)
	require.Equal(t, []string{"press", "drag", "release"}, names)
	require.Equal(t, scene.Hit{Decl: net.Decls[0], Part: scene.Body}, events[0].Hit)
	require.Equal(t, model.Point{X: 300, Y: 100}, events[2].At)
	require.Same(t, net.Decls[1], events[2].Hit.Decl)

	names, events = nil, nil
	drag(v, desktop.MouseButtonPrimary, place, place.AddXY(2, 0))
	drag(v, desktop.MouseButtonPrimary, place, place)
	require.Equal(t, []string{"press", "release", "tap", "press", "release", "tap"}, names, "a shaky click is no drag")
	require.Equal(t, 2, events[3].Clicks)
}

func TestPanning(t *testing.T) {
	from, to := fyne.NewPos(200, 200), fyne.NewPos(150, 230)
	for name, pan := range map[string]func(*View){
		"middle button": func(v *View) { drag(v, desktop.MouseButtonTertiary, from, to) },
		"space bar": func(v *View) {
			v.KeyDown(&fyne.KeyEvent{Name: fyne.KeySpace})
			drag(v, desktop.MouseButtonPrimary, from, to)
		},
		"read only": func(v *View) {
			v.OnDrag = nil
			drag(v, desktop.MouseButtonPrimary, from, to)
		},
	} {
		v, _ := show(t, pair, 600, 400)
		v.OnDrag = func(Pointer) { t.Error(name, "was reported as a drag") }
		pan(v)
		require.Equal(t, model.Point{X: 50, Y: -30}, v.toNet(fyne.Position{}), name)
	}
}

func TestFitFollowsTheSizeAndTheMinimapSteers(t *testing.T) {
	v, _ := show(t, benchnets.Ring(200), 0, 0)
	v.Fit()
	v.Resize(fyne.NewSize(800, 600))
	frame(v, 1)
	bounds := boxOf(v.Scene().Bounds())
	require.True(t, v.window().Holds(bounds))
	require.Zero(t, v.renderer.minimap.frame, "all is in sight")

	v.SetZoom(1)
	v.CentreOn(model.Point{})
	frame(v, 1)
	v.OnPress = func(Pointer) { t.Error("a press on the minimap reached the net") }
	v.MouseDown(mouse(position(v.renderer.minimap.frame.Centre()), desktop.MouseButtonPrimary))
	require.InDelta(t, bounds.Centre().X, v.Centre().X, 0.01)
	require.InDelta(t, bounds.Centre().Y, v.Centre().Y, 0.01)
}

func TestRepaintingAPartEqualsRepaintingAll(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	v, net := show(t, benchnets.Packets(4), 500, 400)
	v.SetGrid(20)
	nodes := append(net.All(model.KindPlace), net.All(model.KindTransition)...)
	for step := range 120 {
		scale := []float32{1, 2, 1.5}[step/40]
		if step%10 == 0 {
			v.Fit()
			v.SetZoom(0.1 + 1.5*random.Float64())
			frame(v, scale)
		}
		node, other := nodes[random.IntN(len(nodes))], net.Decls[random.IntN(len(net.Decls))]
		at, _ := node.At()
		s := v.Scene()
		switch random.IntN(6) {
		case 0:
			s.Preview(moved(node, random.NormFloat64()*40, random.NormFloat64()*40))
		case 1:
			s.SetSelection([]*model.Decl{node, other})
		case 2:
			s.SetHover(scene.Hit{Decl: other, Part: scene.Label})
		case 3:
			s.SetProblems(model.Problems{{Decl: other}, {Decl: node, Warning: true}})
		case 4:
			s.SetDraft(&scene.Draft{From: node, To: model.Point{X: at.X + 90, Y: at.Y + 33}, Refused: true})
		case 5:
			s.SetBand(&scene.Rect{Min: at, Max: model.Point{X: at.X - 70, Y: at.Y + 50}})
		}
		part := slices.Clone(frame(v, scale).Pix)
		v.Refresh()
		require.True(t, slices.Equal(part, frame(v, scale).Pix), "step %d", step)
	}
}

func TestLinesAreAsSharpAtScaleTwo(t *testing.T) {
	v, _ := show(t, pair, 600, 400)
	img := frame(v, 2)
	require.Equal(t, image.Pt(1200, 800), img.Rect.Size())
	grey := 0
	for x := 140; x < 180; x++ {
		if g := img.RGBAAt(x, 200).G; g > 60 && g < 200 {
			grey++
		}
	}
	require.LessOrEqual(t, grey, 2, "each side of a place's outline blurs over one pixel at most")
	require.NotEqual(t, img.RGBAAt(150, 200), img.RGBAAt(160, 200))
}

func TestTheSurfaceIsAWholeNumberOfPixels(t *testing.T) {
	v, _ := show(t, pair, 600, 400)
	c := test.NewTempWindow(t, v).Canvas().(test.WindowlessCanvas)
	for _, scale := range []float32{1, 1.3, 1.5, 2} {
		c.SetScale(scale)
		v.Resize(fyne.NewSize(600+scale/3, 401.4))
		pixels := float64(v.renderer.surface.Size().Height * scale)
		require.InDelta(t, math.Round(pixels), pixels, 1e-3)
	}
}

func TestFollowsTheTheme(t *testing.T) {
	v, _ := show(t, pair, 600, 400)
	for _, light := range []bool{true, false} {
		variant := map[bool]fyne.ThemeVariant{true: theme.VariantLight, false: theme.VariantDark}[light]
		fyne.CurrentApp().Settings().SetTheme(fixedTheme{theme.DefaultTheme(), variant})
		require.Equal(t, light, frame(v, 1).RGBAAt(1, 1).G > 128)
	}
}

// BenchmarkStep measures our own part of a frame, on nets of 10,000 nodes in a 1400×900 view.
// Each step should take under 16 ms.
func BenchmarkStep(b *testing.B) {
	for _, net := range []struct {
		name string
		text string
	}{{"ring", benchnets.Ring(5000)}, {"torus", benchnets.Torus(71)}, {"phold", benchnets.Phold(5000)}} {
		v, drawn := show(b, net.text, 1400, 900)
		v.SetGrid(20)
		v.OnDrag = func(Pointer) {}
		node := drawn.All(model.KindPlace)[2500]
		for _, zoom := range []struct {
			name string
			of   float64
		}{{"fit", 0}, {"20%", 0.21}, {"45%", 0.45}, {"100%", 1}} {
			for _, step := range []struct {
				name string
				take func(sign float64)
			}{
				{"drag", func(sign float64) { v.Scene().Preview(moved(node, 30*sign, 10)) }},
				{"pan", func(sign float64) { v.pan(vec(fyne.NewPos(7, 3)).Mul(sign)) }},
				{"zoom", func(sign float64) { scroll(v, fyne.NewPos(700, 450), float32(sign)) }},
			} {
				b.Run(net.name+"/"+zoom.name+"/"+step.name, func(b *testing.B) {
					v.gesture = panning
					if v.Fit(); zoom.of > 0 {
						at, _ := node.At()
						v.SetZoom(zoom.of)
						v.CentreOn(at)
					}
					frame(v, 1)
					v.gesture = pointing
					quickest := time.Hour // the mean suffers from whatever else the machine does
					for sign := 1.0; b.Loop(); sign = -sign {
						start := time.Now()
						step.take(sign)
						frame(v, 1)
						quickest = min(quickest, time.Since(start))
					}
					b.ReportMetric(quickest.Seconds()*1000, "least-ms")
				})
			}
		}
	}
}

type fixedTheme struct {
	fyne.Theme
	variant fyne.ThemeVariant
}

func (f fixedTheme) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	return f.Theme.Color(name, f.variant)
}
