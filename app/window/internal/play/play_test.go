package play

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	fynecanvas "fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/draw"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/app/window/internal/shell/shelltest"
	"tokenwarp/assets"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// player is a user who has Draw and Play.
type player struct {
	*shelltest.User
	screen *Screen
}

func playing(t *testing.T, text string) *player {
	p := &player{}
	p.User = shelltest.New(t, func(app fyne.App, config shell.Config) *shell.Shell {
		sh := shell.New(app, config)
		p.screen = New(sh)
		sh.AddScreen(shell.Draw, draw.New(sh))
		sh.AddScreen(shell.Play, p.screen)
		return sh
	})
	if !strings.HasPrefix(text, "ecat") {
		text = "ecat 1\n" + text
	}
	net, _, err := netio.Parse("test.ecat", []byte(text))
	require.NoError(t, err)
	require.NoError(t, scene.Arrange(t.Context(), net, false))
	p.Doc.Load(net, editor.Origin{})
	p.SetMode(shell.Play)
	p.screen.controls.pace.SetValue(float64(slices.Index(speeds, 100)))
	p.Settle()
	return p
}

func example(t *testing.T, name string) string {
	e, ok := assets.FindExample(name)
	require.True(t, ok)
	return string(e.Text)
}

func shown[T fyne.CanvasObject](p *player) (found []T) {
	for _, o := range p.Objects() {
		if o, ok := o.(T); ok {
			found = append(found, o)
		}
	}
	return found
}

// over returns the canvas on show, and an event with the pointer on one of its declarations.
func (p *player) over(d *model.Decl, button desktop.MouseButton) (*canvas.View, *desktop.MouseEvent) {
	view := shown[*canvas.View](p)[0]
	at, ok := view.Scene().Anchor(d)
	require.True(p.T, ok)
	return view, &desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: view.FromNet(at), AbsolutePosition: view.FromNet(at)}, Button: button}
}

func (p *player) clickOn(d *model.Decl, button desktop.MouseButton) {
	view, event := p.over(d, button)
	view.MouseDown(event)
	view.MouseUp(event)
	p.Settle()
}

func (p *player) click(name string) {
	p.clickOn(p.screen.view.Scene().Find(name), desktop.MouseButtonPrimary)
}

func (p *player) press(label string) {
	p.Press(label)
	p.Settle()
}

// choose takes an entry of the menu that has popped up.
func (p *player) choose(label string) {
	for _, menu := range shown[*widget.PopUpMenu](p) {
		for _, item := range menu.Items {
			if texts := test.LaidOutObjects(item); slices.ContainsFunc(texts, func(o fyne.CanvasObject) bool {
				text, ok := o.(*fynecanvas.Text)
				return ok && text.Text == label
			}) {
				test.Tap(item.(fyne.Tappable))
				p.Settle()
				return
			}
		}
	}
	p.T.Fatalf("no menu offers %q; the window says:\n%s", label, p.Text())
}

func (p *player) fastForward(goal string) {
	p.Press("Fast-forward…")
	p.Type(goal + "\n")
	p.Settle()
}

// marking lists the places that hold tokens, as the drawing is told.
func (p *player) marking() string {
	var parts []string
	for i, name := range p.screen.state.Places {
		if n := p.screen.state.Tokens[i]; n > 0 {
			parts = append(parts, strings.TrimSpace(fmt.Sprintf("%s:%d %s", name, n, p.screen.state.Terms[i])))
		}
	}
	return strings.Join(parts, "; ")
}

// drawing returns the canvas's pixels.
func (p *player) drawing() string {
	raster := test.WidgetRenderer(p.screen.view).Objects()[0].(*fynecanvas.Raster)
	return string(raster.Generator(int(raster.Size().Width), int(raster.Size().Height)).(*image.RGBA).Pix)
}

const relay = `var n : Int
place In { sort: Int; tokens: 1 ++ 2 ++ 3 }
place Mid { sort: Int }
place Out { sort: Int }
transition carry { delay: 2 }
transition drop
arc In -> carry { dt: n }
arc carry -> Mid { ct: 10 * n }
arc Mid -> drop { dt: n }
arc drop -> Out { ct: n }`

func TestClickChooseAndGoBack(t *testing.T) {
	p := playing(t, relay)
	start := p.drawing()
	p.click("carry")
	p.choose("n = 2")
	require.Equal(t, "In:2 1, 3; Mid:1 20", p.marking(), "with nothing to choose from, time has passed")
	require.Contains(t, p.Text(), "Time 2  ·  Step 2")
	require.Contains(t, p.Text(), "this history is your own")

	p.click("carry")
	p.choose("n = 3")
	require.Contains(t, p.Text(), "carry ends: 30")
	p.press("drop")
	require.Equal(t, "In:1 1; Mid:1 30; Out:1 20", p.marking())

	p.Key(fyne.KeyLeft)
	p.press("Back")
	require.Contains(t, p.Text(), "Step 3 of 5")
	p.Key(fyne.KeyEnd)
	p.Settle()
	require.Equal(t, "In:1 1; Mid:1 30; Out:1 20", p.marking(), "the chosen steps are taken again")
	p.press("Restart")
	require.True(t, start == p.drawing())
}

func TestManyBindingsAreOfferedInAListWithAFilter(t *testing.T) {
	p := playing(t, "sort N = 0..999\nvar n : N\nplace Out { sort: N }\ntransition t { delay: 1; firing: race }\narc t -> Out { ct: n }")
	p.click("t")
	require.Contains(t, p.Text(), "Only the first 500")
	p.Type("n = 87")
	p.Settle()
	p.press("n = 873")
	require.Equal(t, "Out:1 873", p.marking())
}

func TestPointingAtATransitionSaysWhyItCannotFire(t *testing.T) {
	p := playing(t, relay)
	before := p.drawing()
	node := p.screen.view.Scene().Find("drop")
	view, event := p.over(node, 0)
	view.MouseMoved(event)
	p.Settle()
	explained := p.drawing()
	at, _ := view.Scene().Anchor(node)
	view.SetTip(at, "drop cannot fire:\n• it needs 1 token in Mid, which has no token.")
	require.True(t, explained == p.drawing() && explained != before)
	view.MouseOut()
	require.True(t, before == p.drawing())
}

func TestTokensGlideWithTheirTerms(t *testing.T) {
	p := playing(t, relay)
	p.press("Step")
	p.press("Step")
	p.screen.controls.pace.SetValue(float64(slices.Index(speeds, 5)))
	p.Press("Step")
	p.Wait("the glide", func() bool { return p.screen.glide != nil })
	g := p.screen.glide
	require.Equal(t, []scene.Glider{{From: "In", To: "carry", Text: "2", Progress: 0.5}, {From: "Mid", To: "drop", Text: "10", Progress: 0.5}}, g.at(0.25))
	require.Equal(t, []scene.Glider{{From: "drop", To: "Out", Text: "10", Progress: 1}}, g.at(1))
	require.Equal(t, []int64{1, 0, 0}, g.live.Tokens, "the token is not in Out until it gets there")
	p.Settle()
	require.Nil(t, p.screen.glide)
}

func TestAutoPlayRunsUntilTheNetIsDead(t *testing.T) {
	p := playing(t, relay)
	p.Key(fyne.KeySpace)
	require.Contains(t, p.Text(), "Pause")
	p.WaitFor("The net is dead")
	require.Equal(t, "Out:3 10, 20, 30", p.marking())
	require.NotContains(t, p.Text(), "Pause")

	scrubber := p.screen.controls.scrubber
	test.TapAt(scrubber, fyne.NewPos(scrubber.Size().Width/2, 5))
	p.Settle()
	require.Contains(t, p.Text(), "Time 2  ·  Step 3 of 7")
}

func TestAfterFastForwardTheMarkingShownIsTheCurrentOne(t *testing.T) {
	p := playing(t, example(t, "producer-consumer"))
	p.fastForward("0,5")
	require.Contains(t, p.Text(), "no comma")
	p.press("Cancel")
	p.fastForward("2000")
	options := p.Options()
	options.Until = 2000
	result, err := simcore.Run(t.Context(), p.Net(), options)
	require.NoError(t, err)
	require.Equal(t, result.Digest, p.screen.queue.game.Digest())

	seen, live := p.drawing(), liveOf(p.screen.state, p.screen.state.Terms)
	live.Tokens = nil
	for _, place := range result.Places {
		live.Tokens = append(live.Tokens, place.Final)
	}
	p.screen.view.Scene().SetLive(live)
	require.True(t, seen == p.drawing())
}

func TestAFastForwardCanBeStopped(t *testing.T) {
	p := playing(t, example(t, "producer-consumer"))
	p.Press("Fast-forward…")
	p.Type("1e12\n")
	p.Wait("a glimpse", func() bool { return p.screen.state.Step > 0 })
	p.Menu("Run", "Stop")
	p.Settle()
	require.Equal(t, p.screen.queue.game.Steps(), p.screen.state.Step)
}

func TestBreakpointsStopTheGameAndOutlastARestart(t *testing.T) {
	p := playing(t, relay)
	p.Menu("Run", "Add Breakpoint…")
	p.Type("#Otu > 1\n")
	p.WaitFor("Otu")
	p.Settle()
	require.Empty(t, p.screen.breaks.set)
	p.Menu("Run", "Add Breakpoint…")
	p.Type("#Out > 1\n")
	p.Settle()
	for range 2 {
		p.press("Auto-play")
		require.Contains(t, p.Text(), "Stopped at the breakpoint #Out > 1.")
		require.Equal(t, "Out:2 10, 20", p.marking())
		p.press("Restart")
	}
	p.clickOn(p.screen.view.Scene().Find("drop"), desktop.MouseButtonSecondary)
	p.choose("Break When It Fires")
	p.fastForward("100")
	require.Contains(t, p.Text(), "Stopped at the breakpoint drop.")

	require.NoError(t, p.Doc.Rename(p.Net().Find(model.KindPlace, "Out"), "Done"))
	p.Settle()
	p.Menu("Run", "Add Breakpoint…")
	require.Contains(t, p.Text(), "no longer fits")
}

func TestTheTraceIsReadFollowedAndExported(t *testing.T) {
	p := playing(t, relay)
	p.fastForward("3 steps")
	p.press("Trace")
	require.Contains(t, p.Text(), "drop fires\nn = 10\nMid: 10\nOut: 10")
	p.screen.trace.list.Select(1)
	p.Settle()
	require.Contains(t, p.Text(), "Step 2 of 3")

	path := filepath.Join(t.TempDir(), "trace.csv")
	p.press("Export…")
	p.Type(path + "\n")
	p.Settle()
	table, err := os.ReadFile(path)
	require.NoError(t, err)
	require.True(t, strings.HasSuffix(string(table), "\n3,2,drop,fires,n = 10,Mid: 10,Out: 10\n"), string(table))
}

func TestADeletedInhibitorNoLongerBlocks(t *testing.T) {
	p := playing(t, "place P { tokens: 1 }\nplace Q\nplace Stop { tokens: 1 }\ntransition t\narc P -> t\narc t -> Q\narc Stop -o t")
	p.click("t")
	require.Equal(t, "P:1; Stop:1", p.marking())
	p.press("Draw")
	p.clickOn(p.Net().All(model.KindInhibitor)[0], desktop.MouseButtonPrimary)
	p.Key(fyne.KeyDelete)
	p.press("Play")
	p.click("t")
	require.Equal(t, "Q:1; Stop:1", p.marking())
}

func TestAnEditOrUndoWhilePlayingRestartsFromTheEditedNet(t *testing.T) {
	p := playing(t, "place P { tokens: 1 }\ntransition t { delay: 1 }\narc P -> t\narc t -> P")
	running := func() { p.Wait("some steps", func() bool { return p.screen.state != nil && p.screen.state.Step > 2 }) }
	p.Press("Auto-play")
	running()
	p.Doc.Set(p.Net().All(model.KindPlace), "tokens", "4")
	p.Settle()
	require.Equal(t, "P:4", p.marking())
	require.Contains(t, p.Text(), "Time 0  ·  Step 0\n")

	p.Press("Fast-forward…")
	p.Type("1e9\n")
	running()
	p.Menu("Edit", "Undo")
	p.Settle()
	require.Equal(t, "P:1", p.marking())
	require.Zero(t, p.screen.state.Length)

	p.press("Step")
	p.Doc.SetPoints("Move", p.Net().Find(model.KindPlace, "P"), "at", model.Point{X: 40, Y: 300})
	p.Settle()
	require.Contains(t, p.Text(), "Step 1", "moving a node does not change the game")
}

func TestANetThatCannotBePlayedSaysWhy(t *testing.T) {
	p := playing(t, "place P { tokens: many }\ntransition t")
	require.Contains(t, p.Text(), "The net cannot be played yet")
	for _, key := range []fyne.KeyName{fyne.KeySpace, fyne.KeyRight, fyne.KeyLeft, fyne.KeyEnd, fyne.KeyW} {
		p.Key(key)
	}
	p.click("t")
	p.press("Go to Draw")
	require.Equal(t, shell.Draw, p.Mode())
}

func TestAPathIsReplayed(t *testing.T) {
	p := playing(t, relay)
	p.SetMode(shell.Draw)
	p.screen.Replay("A path", []simcore.Move{{Transition: "carry", Binding: "n = 3"}, {Transition: "carry"}})
	p.Settle()
	require.Contains(t, p.Text(), "A path, in 2 firings.")
	p.press("Auto-play")
	require.Equal(t, "In:1 2; Mid:2 30, 10", p.marking())
	p.press("Leave the Replay")
	require.Contains(t, p.Text(), "Time 0")
}

func TestModulesPlayClosedAndOpen(t *testing.T) {
	p := playing(t, `module M { port In; port Out; transition pass; arc In -> pass; arc pass -> Out }
place A { tokens: 2 }
place B[0..1]
instance s[i in 0..1] : M { In: A; Out: B[i] }`)
	p.click("s")
	p.choose("s[1].pass")
	test.TapAt(p.screen.controls.expand, fyne.NewPos(10, 15))
	p.Settle()
	require.Equal(t, model.KindTransition, p.screen.view.Scene().Find("s[0].pass").Kind)
	p.click("s[0].pass")
	require.Equal(t, "B[0]:1; B[1]:1", p.marking())
}

func TestTheScreenFitsASmallWindow(t *testing.T) {
	p := playing(t, example(t, "ring"))
	p.press("Trace")
	size := p.Window.Content().MinSize()
	require.LessOrEqual(t, size.Width, float32(1240))
	require.LessOrEqual(t, size.Height, float32(660))
}
