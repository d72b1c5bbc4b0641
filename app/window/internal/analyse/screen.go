// Package analyse is the screen of exact answers: the state space, invariants, the steady state and
// linear enabling functions.
package analyse

import (
	"context"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/figure"
	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/simcore"
)

// Screen shows one analysis at a time, beside the net or a figure.
type Screen struct {
	shell   *shell.Shell
	content fyne.CanvasObject
	tabs    *container.AppTabs
	pages   []*page

	view   *canvas.View
	figure *figure.View
	// showing chooses between the view and the figure.
	showing *widget.RadioGroup
	drawer  *shell.Latest
	// memory is the limit of the state space and the steady state, as typed.
	memory     string
	transition *look.Entry

	shown, staleScene bool
}

const (
	showNet    = "Net"
	showFigure = "Figure"
)

// New returns the screen, and adds its commands to the shell.
func New(sh *shell.Shell) *Screen {
	s := &Screen{shell: sh, view: canvas.NewView(), figure: figure.NewView(sh), drawer: sh.NewLatest(), memory: "2 GB", staleScene: true}
	s.showing = widget.NewRadioGroup([]string{showNet, showFigure}, func(string) { s.present() })
	s.showing.Horizontal, s.showing.Required, s.showing.Selected = true, true, showNet
	s.pages = []*page{s.statesPage(), s.invariantsPage(), s.steadyPage(), s.lefPage()}
	s.tabs = container.NewAppTabs()
	for _, p := range s.pages {
		s.tabs.Append(container.NewTabItem(p.title, p.content))
	}
	s.tabs.OnSelected = func(*container.TabItem) { s.turn() }
	s.view.OnTap = s.tapped
	split := container.NewHSplit(look.Panel(s.tabs), container.NewBorder(container.NewHBox(s.showing), nil, nil, nil, container.NewStack(s.view, s.figure)))
	split.Offset, s.content = 0.42, split

	sh.OnNet(func(c editor.Change) {
		if c.Opened {
			s.transition.SetText("")
			s.view.SetScene(scene.New(nil))
		}
		s.changed(c.Meaning || c.Opened)
	})
	sh.OnSettings(func() { s.changed(true) })
	here := []shell.Mode{shell.Analyse}
	sh.AddCommands(
		shell.Command{Menu: shell.RunMenu, Label: "Analyse", Shortcut: shell.Ctrl(fyne.KeyR), Modes: here, Do: func() { s.page().start() }},
		shell.Command{Menu: shell.ViewMenu, Label: "Fit", Group: 20, Shortcut: shell.Ctrl(fyne.Key9), Modes: here, Do: s.view.Fit},
	)
	s.turn()
	return s
}

// Content implements shell.Screen.
func (s *Screen) Content() fyne.CanvasObject { return s.content }

// Shown implements shell.Screen.
func (s *Screen) Shown() {
	s.shown = true
	s.redraw()
}

// Hidden implements shell.Screen.
func (s *Screen) Hidden() { s.shown = false }

func (s *Screen) page() *page { return s.pages[max(0, s.tabs.SelectedIndex())] }

// changed drops the findings if they may no longer hold.
func (s *Screen) changed(meaning bool) {
	for i := 0; meaning && i < len(s.pages); i++ {
		s.pages[i].reset()
	}
	s.staleScene = true
	s.redraw()
}

// redraw draws the net with its modules expanded, since findings name the nodes inside them.
func (s *Screen) redraw() {
	if !s.shown || !s.staleScene {
		return
	}
	s.staleScene = false
	net, set := s.shell.Net(), s.shell.Options().Set
	s.drawer.Do(0, func(ctx context.Context) func() {
		built := scene.New(shell.Expanded(ctx, net, set, math.MaxInt))
		return func() {
			s.view.SetScene(built)
			s.view.Fit()
			s.present()
		}
	})
}

// turn shows the present page's figure if it has one, and else the net.
func (s *Screen) turn() {
	if s.page().figure != nil {
		s.show(showFigure)
	} else {
		s.show(showNet)
	}
}

func (s *Screen) show(what string) {
	s.showing.Selected = what
	s.showing.Refresh()
	s.present()
}

func (s *Screen) present() {
	p := s.page()
	if p.figure != nil {
		s.figure.Set(p.figure)
	}
	look.SetEnabled(s.showing, p.figure != nil)
	look.SetVisible(s.figure, s.showing.Selected == showFigure)
	look.SetVisible(s.view, s.showing.Selected == showNet)
	s.view.Scene().SetHighlight(p.highlight)
}

// replay is how Play takes a path.
func (s *Screen) replay(path []simcore.Move) {
	if play, ok := s.shell.Screen(shell.Play).(interface{ Replay(string, []simcore.Move) }); ok {
		play.Replay("A shortest path to a deadlock", path)
	}
}

// memoryControl returns a control of the memory limit. All of them show the same.
func (s *Screen) memoryControl() *widget.SelectEntry {
	control := widget.NewSelectEntry([]string{"500 MB", "1 GB", "2 GB", "4 GB", "8 GB", "16 GB"})
	control.SetText(s.memory)
	control.OnChanged = func(text string) {
		s.memory = text
		for _, p := range s.pages {
			if p.memory != nil && p.memory.Text != text {
				p.memory.SetText(text)
			}
		}
	}
	return control
}
