package play

import (
	"fmt"
	"image/color"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/model"
)

// speeds are those that can be chosen, in steps a second.
var speeds = []float64{0.25, 0.5, 1, 1.5, 2.5, 5, 10, 30, 100, 1000, 10000}

const (
	usualSpeed = 3
	zoomStep   = 1.25
)

// controls are the buttons above the drawing, and the time line below it.
type controls struct {
	screen                             *Screen
	top, bottom                        fyne.CanvasObject
	restart, back, play, step, forward *widget.Button
	pace, scrubber                     *widget.Slider
	paceText, clock                    *widget.Label
	expand                             *widget.Check
	// scrubbing is true while the user holds the time line, which then does not follow the game.
	scrubbing bool
}

func newControls(s *Screen) *controls {
	c := &controls{screen: s, paceText: look.Line(""), clock: look.Line("")}
	button := func(label string, icon fyne.Resource, action func()) *widget.Button {
		return widget.NewButtonWithIcon(label, icon, func() {
			s.focusView()
			action()
		})
	}
	c.restart, c.back = button("Restart", theme.MediaReplayIcon(), s.restart), button("Back", theme.MediaSkipPreviousIcon(), s.back)
	c.play, c.step = button("Auto-play", theme.MediaPlayIcon(), s.togglePlaying), button("Step", theme.MediaSkipNextIcon(), s.step)
	c.forward = button("Fast-forward…", theme.MediaFastForwardIcon(), s.askFastForward)
	c.play.Importance = widget.HighImportance

	c.pace = widget.NewSlider(0, float64(len(speeds)-1))
	c.pace.OnChanged = func(float64) { c.paceText.SetText(speedText(c.speed())) }
	c.pace.SetValue(usualSpeed)
	c.pace.OnChangeEnded = func(float64) { s.focusView() }
	c.expand = widget.NewCheck("Open modules", func(bool) {
		s.staleScene, s.refit = true, true
		s.catchUp()
		s.focusView()
	})
	c.top = look.Panel(container.NewPadded(container.NewHBox(c.restart, c.back, look.Sized(104, 0, c.play), c.step, c.forward,
		widget.NewLabel("  Speed"), look.Sized(130, 0, withTrack(c.pace)), look.Sized(112, 0, c.paceText), layout.NewSpacer(),
		s.shell.IconButton(theme.ViewFullScreenIcon(), "Fit the whole net  (F)", s.view.Fit))))

	c.scrubber = widget.NewSlider(0, 1)
	c.scrubber.Step = 0
	c.scrubber.OnChanged = func(share float64) {
		c.scrubbing = true
		s.scrub(share)
	}
	c.scrubber.OnChangeEnded = func(float64) {
		c.scrubbing = false
		s.focusView()
	}
	c.bottom = look.Panel(container.NewPadded(container.NewBorder(nil, nil, look.Sized(330, 0, c.clock), c.expand, withTrack(c.scrubber))))
	return c
}

// trackTheme draws a slider's track in a colour that shows against a panel.
type trackTheme struct{ look.Theme }

func (trackTheme) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	if name == theme.ColorNameInputBackground {
		name = theme.ColorNameInputBorder
	}
	settings := fyne.CurrentApp().Settings()
	return settings.Theme().Color(name, settings.ThemeVariant())
}

func withTrack(slider *widget.Slider) fyne.CanvasObject {
	return container.NewThemeOverride(slider, trackTheme{})
}

func (c *controls) speed() float64 { return speeds[int(math.Round(c.pace.Value))] }

func (c *controls) changeSpeed(by float64) { c.pace.SetValue(c.pace.Value + by) }

func speedText(speed float64) string {
	if speed == 1 {
		return "1 step/s"
	}
	return fmt.Sprintf("%g steps/s", speed)
}

// offerExpanding shows the choice to open modules if a net has any, and returns it.
func (c *controls) offerExpanding(net *model.Net) bool {
	has := shell.HasModules(net)
	look.SetVisible(c.expand, has)
	c.bottom.Refresh()
	return has && c.expand.Checked
}

func (c *controls) update() {
	s, state := c.screen, c.screen.state
	look.SetEnabled(c.restart, state != nil && state.Length > 0)
	look.SetEnabled(c.back, s.canGoBack())
	look.SetEnabled(c.scrubber, state != nil && state.Length > 0)
	for _, b := range []*widget.Button{c.play, c.step, c.forward} {
		look.SetEnabled(b, s.canStep())
	}
	label, icon := "Auto-play", theme.MediaPlayIcon()
	if s.playing {
		label, icon = "Pause", theme.MediaPauseIcon()
	}
	if label != c.play.Text {
		c.play.Text = label
		c.play.SetIcon(icon)
	}
	text, share := "", 0.0
	if state != nil {
		text, share = fmt.Sprintf("Step %d", state.Step), float64(state.Step)/float64(max(state.Length, 1))
		if state.Length > state.Step {
			text += fmt.Sprintf(" of %d", state.Length)
		}
		if state.Timed {
			text = "Time " + timeText(state.Time) + "  ·  " + text
		}
		if state.LastTime > 0 {
			share = state.Time / state.LastTime
		}
	}
	setText(c.clock, text)
	if !c.scrubbing && share != c.scrubber.Value {
		c.scrubber.Value = share
		c.scrubber.Refresh()
	}
}

func setText(label *widget.Label, text string) {
	if label.Text != text {
		label.SetText(text)
	}
}

func (s *Screen) addCommands() {
	run, view := shell.RunMenu, shell.ViewMenu
	started := func() bool { return s.state != nil && s.state.Length > 0 }
	for _, c := range []shell.Command{
		{Menu: run, Label: "Auto-play or Pause", Shortcut: shell.Ctrl(fyne.KeyR), Do: s.togglePlaying, Enabled: s.canStep},
		{Menu: run, Label: "Step", Do: s.step, Enabled: s.canStep},
		{Menu: run, Label: "Step Back", Do: s.back, Enabled: s.canGoBack},
		{Menu: run, Label: "Let Time Pass", Do: s.wait, Enabled: s.canWait},
		{Menu: run, Label: "Fast-forward…", Shortcut: shell.CtrlShift(fyne.KeyF), Do: s.askFastForward, Enabled: s.canStep},
		{Menu: run, Group: 10, Label: "Restart", Shortcut: shell.CtrlShift(fyne.KeyR), Do: s.restart, Enabled: started},
		{Menu: run, Group: 10, Label: "Forget Later Steps", Do: s.release, Enabled: func() bool { return started() && s.state.Length > s.state.Step }},
		{Menu: run, Group: 20, Label: "Add Breakpoint…", Shortcut: shell.Ctrl(fyne.KeyB), Do: s.breaks.focus},
		{Menu: run, Group: 20, Label: "Export Trace…", Do: s.trace.export, Enabled: started},
		{Menu: view, Group: 20, Label: "Zoom In", Shortcut: shell.Ctrl(fyne.KeyEqual), Do: func() { s.view.SetZoom(s.view.Zoom() * zoomStep) }},
		{Menu: view, Group: 20, Label: "Zoom Out", Shortcut: shell.Ctrl(fyne.KeyMinus), Do: func() { s.view.SetZoom(s.view.Zoom() / zoomStep) }},
		{Menu: view, Group: 20, Label: "Actual Size", Shortcut: shell.Ctrl(fyne.Key0), Do: func() { s.view.SetZoom(1) }},
		{Menu: view, Group: 20, Label: "Fit", Shortcut: shell.Ctrl(fyne.Key9), Do: s.view.Fit},
	} {
		c.Modes = []shell.Mode{shell.Play}
		s.shell.AddCommands(c)
	}
	s.shell.AddKeyHelp(shell.Play,
		shell.KeyHelp{Keys: "Click", Does: "Fire a lit transition; with Shift, take its first binding"},
		shell.KeyHelp{Keys: "Hover", Does: "Say why a transition cannot fire, or list a place's tokens"},
		shell.KeyHelp{Keys: "Right click", Does: "Set a breakpoint on a node"},
		shell.KeyHelp{Keys: "Space", Does: "Auto-play or pause"},
		shell.KeyHelp{Keys: "Right, Left", Does: "Step forward or back"},
		shell.KeyHelp{Keys: "Up, Down", Does: "Play faster or slower"},
		shell.KeyHelp{Keys: "Home, End", Does: "Go to the start or the furthest step"},
		shell.KeyHelp{Keys: "W", Does: "Let time pass with nothing firing"},
		shell.KeyHelp{Keys: "F", Does: "Fit the whole net"},
	)
}

// TypedKey implements shell.KeyScreen.
func (s *Screen) TypedKey(e *fyne.KeyEvent) { s.key(e.Name) }

func (s *Screen) key(key fyne.KeyName) {
	switch key {
	case fyne.KeySpace:
		s.togglePlaying()
	case fyne.KeyEscape:
		s.pause()
	case fyne.KeyRight:
		s.step()
	case fyne.KeyLeft:
		s.back()
	case fyne.KeyUp:
		s.controls.changeSpeed(1)
	case fyne.KeyDown:
		s.controls.changeSpeed(-1)
	case fyne.KeyHome:
		s.scrub(0)
	case fyne.KeyEnd:
		s.scrub(1)
	case fyne.KeyW:
		s.wait()
	case fyne.KeyF:
		s.view.Fit()
	}
}
