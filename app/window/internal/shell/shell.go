// Package shell is the frame of the workbench: menus, the switch between screens, the panes and
// status bar below them, and the files behind the open document.
//
// Unless its comment says otherwise, everything here is for the UI goroutine, and every callback
// runs on it.
package shell

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// Mode names a screen.
type Mode string

// The screens. Gallery is shown while no net is open.
const (
	Gallery Mode = "Gallery"
	Draw    Mode = "Draw"
	Play    Mode = "Play"
	Compare Mode = "Compare"
	Analyse Mode = "Analyse"
)

var netModes = []Mode{Draw, Play, Compare, Analyse}

// ParseMode reads a screen's name in any case; "" is Draw.
func ParseMode(name string) (Mode, error) {
	for _, mode := range netModes {
		if name == "" || strings.EqualFold(name, string(mode)) {
			return mode, nil
		}
	}
	return "", fmt.Errorf("there is no screen named %q: choose draw, play, compare or analyse", name)
}

// Screen is what fills the window in one mode. While hidden it should note changes to the net,
// and leave the work until it is shown.
type Screen interface {
	Content() fyne.CanvasObject
	// Shown and Hidden are called when the mode changes.
	Shown()
	Hidden()
}

// KeyScreen is a screen that wants the keys that are pressed while no control has the focus.
type KeyScreen interface {
	TypedKey(*fyne.KeyEvent)
}

// RuneScreen is likewise a screen that wants the characters.
type RuneScreen interface {
	TypedRune(rune)
}

// Config is what the shell needs from the program around it.
type Config struct {
	Version string
	// StateDir is the folder for preferences and for the copies that survive a crash.
	StateDir string
}

// Shell is one workbench window.
type Shell struct {
	App    fyne.App
	Window fyne.Window
	// Doc is the open document. Opening another net loads it into the same Doc.
	Doc *editor.Document

	config  Config
	ctx     context.Context
	stop    context.CancelFunc
	working sync.WaitGroup
	// unseen counts the requests to a Latest that have not ended.
	unseen int

	mode    Mode
	screens map[Mode]Screen
	stage   *fyne.Container
	toolbar *toolbar
	// dialogs are those that are open, the front one last.
	dialogs []*Dialog
	menus   menus
	panes   *panes
	status  *statusBar

	settings   Settings
	onSettings []func()
	onTheme    []func()
	dark       bool

	checker   *Latest
	checked   Checked
	onChecked []func()

	files files
	// opened counts the nets that have been opened.
	opened      int
	drafts      []Draft
	quitting    *Dialog
	preferences preferences
	lastFolder  string
}

// New returns a shell with no screens, in a window that is not yet shown.
func New(app fyne.App, config Config) *Shell {
	s := &Shell{
		App: app, Doc: editor.New(), config: config, mode: Gallery,
		screens: map[Mode]Screen{}, stage: container.NewStack(), settings: Settings{Seed: 1},
	}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.checker, s.files.reader, s.files.keeper = s.NewLatest(), s.NewLatest(), s.NewLatest()
	s.checked.Summary, s.files.copy = &simcore.Summary{}, editor.NewRecovery(s.recoveryDir())
	s.readPreferences()
	app.Settings().SetTheme(look.Theme{Appearance: s.preferences.Appearance})
	s.dark = look.Dark()
	app.Settings().AddListener(func(fyne.Settings) { s.themeChanged() })

	s.Window = app.NewWindow("Tokenwarp")
	s.Window.SetIcon(look.AppIcon())
	s.Window.SetPadded(false)
	s.addFileCommands()
	s.addCommands()
	s.addHelpCommands()
	s.status, s.panes = newStatusBar(), newPanes(s)
	s.toolbar = newToolbar(s)
	bottom := look.Panel(container.NewPadded(container.NewBorder(nil, nil, s.panes.tabs, container.NewHBox(s.status.tasks), s.status.text)))
	s.Window.SetContent(look.Edges(s.toolbar.content, bottom, nil, nil, s.panes.content))
	s.Window.Resize(fyne.NewSize(1240, 690))
	s.Window.Canvas().AddShortcut(CtrlShift(fyne.KeyZ), func(fyne.Shortcut) { s.perform(s.command("Redo")) })
	s.Window.Canvas().SetOnTypedKey(s.typedKey)
	s.Window.Canvas().SetOnTypedRune(s.typedRune)
	s.OnSettings(func() { s.check(); s.toolbar.update() })
	s.Doc.OnChange(s.documentChanged)
	return s
}

// Close cancels all work and waits for it to end. Edits that the user was not asked about, as
// when the system ends the program, are left for the next start to offer back.
func (s *Shell) Close() {
	s.stop()
	s.working.Wait()
	_ = s.copyWriter(s.unsavedNet())() // there is no window left to report in
	s.files.copy.Close()
}

// Context ends when the window closes. It is safe on any goroutine.
func (s *Shell) Context() context.Context { return s.ctx }

// Net returns the open net. It never changes, so any goroutine may keep it; none may write to it.
func (s *Shell) Net() *model.Net { return s.Doc.Net() }

// OnNet registers f to be called when Net returns a new net: after an edit, undo or reload, or
// when another is opened. Change.Meaning is false if only the drawing changed.
func (s *Shell) OnNet(f func(editor.Change)) {
	s.Doc.OnChange(func(c editor.Change) {
		if c.Net {
			f(c)
		}
	})
}

// OnTheme registers f to be called when the window turns from light to dark or back.
func (s *Shell) OnTheme(f func()) { s.onTheme = append(s.onTheme, f) }

func (s *Shell) themeChanged() {
	if dark := look.Dark(); dark != s.dark {
		s.dark = dark
		for _, f := range s.onTheme {
			f()
		}
	}
}

// AddScreen gives a mode its screen.
func (s *Shell) AddScreen(mode Mode, screen Screen) {
	s.screens[mode] = screen
	s.toolbar.update()
}

// Screen returns the screen of a mode, or nil, so that one screen can ask something of another.
func (s *Shell) Screen(mode Mode) Screen { return s.screens[mode] }

// Mode returns the mode on show.
func (s *Shell) Mode() Mode { return s.mode }

// SetMode shows a mode's screen.
func (s *Shell) SetMode(mode Mode) {
	screen := s.screens[mode]
	if screen == nil || mode == s.mode && len(s.stage.Objects) > 0 {
		return
	}
	s.flush()
	s.Window.Canvas().Unfocus()
	if len(s.stage.Objects) > 0 {
		s.screens[s.mode].Hidden()
	}
	s.mode = mode
	s.SetStatus("")
	s.panes.update()
	s.stage.Objects = []fyne.CanvasObject{screen.Content()}
	s.stage.Refresh()
	screen.Shown()
	s.RefreshCommands()
}

func (s *Shell) documentChanged(c editor.Change) {
	if c.Opened {
		s.files.open = true
		s.opened++
		s.SetSettings(Settings{Seed: 1})
		s.setChecked(Checked{Summary: &simcore.Summary{}})
	}
	if c.Net {
		s.dropLostOverrides()
		s.check()
	}
	s.keepEdits()
	s.RefreshCommands()
}

func (s *Shell) typedKey(event *fyne.KeyEvent) {
	if open := len(s.dialogs); open > 0 {
		s.dialogs[open-1].Key(event.Name)
	} else if screen, ok := s.screens[s.mode].(KeyScreen); ok && !s.covered() {
		screen.TypedKey(event)
	}
}

func (s *Shell) typedRune(r rune) {
	if screen, ok := s.screens[s.mode].(RuneScreen); ok && !s.covered() {
		screen.TypedRune(r)
	}
}

// covered reports whether a dialog or a pop-up is in front of the screen.
func (s *Shell) covered() bool { return s.Window.Canvas().Overlays().Top() != nil }
