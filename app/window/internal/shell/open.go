package shell

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"

	"tokenwarp/assets"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// files is the state of the dealings between the document and the disk.
type files struct {
	// open is false until there is a net to show.
	open    bool
	opening *Task
	// saving is true during a save, and waiting holds what must follow it.
	saving  bool
	waiting []func()
	watch
	recovery
}

var netExtensions = []string{".ecat", ".pnml", ".xml", ".pnpro", ".net", ".ndr", ".tpn", ".tapn", ".xpn", ".andl"}

func (s *Shell) addFileCommands() {
	s.AddCommands(
		Command{Menu: FileMenu, Label: "New", Shortcut: Ctrl(fyne.KeyN), Anytime: true, Do: s.NewNet},
		Command{Menu: FileMenu, Label: "New Window", Shortcut: CtrlShift(fyne.KeyN), Anytime: true, Do: s.newWindow},
		Command{Menu: FileMenu, Label: "Examples", Shortcut: Ctrl(fyne.KeyG), Do: func() { s.SetMode(Gallery) }},
		Command{Menu: FileMenu, Label: "Open…", Shortcut: Ctrl(fyne.KeyO), Anytime: true, Do: s.ChooseNet},
		Command{Menu: FileMenu, Group: 10, Label: "Save", Shortcut: Ctrl(fyne.KeyS), Do: func() { s.save(nil) }},
		Command{Menu: FileMenu, Group: 10, Label: "Save As…", Shortcut: CtrlShift(fyne.KeyS), Do: func() { s.saveAs(nil) }},
		Command{Menu: FileMenu, Group: 20, Label: "Export Picture…", Shortcut: Ctrl(fyne.KeyE), Do: s.exportPicture},
		Command{Menu: FileMenu, Group: 20, Label: "Export Net…", Shortcut: CtrlShift(fyne.KeyE), Do: s.exportNet},
		Command{Menu: FileMenu, Group: 90, Label: "Close", Shortcut: Ctrl(fyne.KeyW), Do: s.closeNet},
		Command{Menu: FileMenu, Group: 90, Label: "Quit", Shortcut: Ctrl(fyne.KeyQ), Anytime: true, Do: s.Quit},
	)
	s.Window.SetCloseIntercept(s.Quit)
	s.Window.SetOnDropped(func(_ fyne.Position, uris []fyne.URI) { s.Drop(uris) })
}

// Start opens a file or else an example on the given screen; with neither it shows the gallery.
// Then it offers back any edits that a crash cut short.
func (s *Shell) Start(file, example string, mode Mode) {
	s.SetMode(Gallery)
	switch {
	case file != "":
		s.openFile(file, mode, s.offerDrafts)
	case example != "":
		s.openExample(example, mode, s.offerDrafts)
	default:
		s.offerDrafts()
	}
}

// NewNet starts an empty net, once the edits of the open one are safe.
func (s *Shell) NewNet() {
	s.settle(func() { s.show(loaded{net: &model.Net{}}, Draw) })
}

// ChooseNet asks for a file, and opens it.
func (s *Shell) ChooseNet() { s.ChooseOpen("Open a net", netExtensions, s.Open) }

// Open opens a file in any format, once the edits of the open net are safe.
func (s *Shell) Open(path string) { s.settle(func() { s.openFile(path, Draw, nil) }) }

// OpenExample opens a bundled net, once the edits of the open one are safe.
func (s *Shell) OpenExample(name string) { s.settle(func() { s.openExample(name, Draw, nil) }) }

// Drop opens the first of the files dropped on the window.
func (s *Shell) Drop(uris []fyne.URI) {
	if len(uris) > 0 && !s.covered() {
		s.Open(uris[0].Path())
	}
}

// Quit closes the window, once the edits are safe.
func (s *Shell) Quit() {
	if s.quitting != nil && !s.quitting.closed {
		return
	}
	s.quitting = s.settle(func() {
		s.files.abandoned = true
		s.Window.Close()
	})
}

func (s *Shell) closeNet() {
	s.settle(func() {
		s.show(loaded{net: &model.Net{}}, Gallery)
		s.files.open = false
		s.documentChanged(editor.Change{})
	})
}

func (s *Shell) newWindow() {
	self, err := os.Executable()
	if err == nil {
		other := exec.Command(self)
		if err = other.Start(); err == nil {
			go func() { _ = other.Wait() }()
		}
	}
	s.ShowError("Cannot open another window", err)
}

// settle calls proceed at once if no edit is unsaved, and otherwise after the question it returns.
func (s *Shell) settle(proceed func()) *Dialog {
	if s.flush(); s.files.saving {
		s.files.waiting = append(s.files.waiting, func() { s.settle(proceed) })
		return nil
	}
	if !s.Doc.Modified() && s.unapplied() == nil {
		proceed()
		return nil
	}
	return s.Ask("Save the changes to "+s.Doc.Name()+"?", "If you do not save them, they will be lost.",
		Cancel, Choice{Label: "Don't Save", Do: proceed}, Choice{Label: "Save", Do: func() { s.save(proceed) }})
}

// loaded is a net that is ready to be shown.
type loaded struct {
	net    *model.Net
	origin editor.Origin
	disk   fingerprint
}

func (s *Shell) openFile(path string, mode Mode, then func()) {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	s.load(filepath.Base(path), mode, then, func(ctx context.Context) (loaded, error) {
		l, err := readNet(ctx, path)
		if errors.Is(err, fs.ErrNotExist) {
			s.later(func() { s.forget(path) })
		}
		return l, err
	})
}

func (s *Shell) openExample(name string, mode Mode, then func()) {
	s.load(name, mode, then, func(context.Context) (loaded, error) {
		example, found := assets.FindExample(name)
		if !found {
			return loaded{}, fmt.Errorf("there is no example named %q", name)
		}
		net, _, err := netio.Parse(name, example.Text)
		return loaded{net: net, origin: editor.Origin{Example: name}}, err
	})
}

// load reads and lays out a net in the background. The open net stays until that has succeeded.
func (s *Shell) load(name string, mode Mode, then func(), read func(context.Context) (loaded, error)) {
	var l loaded
	var task *Task
	before := s.Net()
	s.files.opening.Cancel()
	task = s.Go("Opening "+name, func(ctx context.Context, task *Task) (err error) {
		task.Progress(0.1, "reading")
		if l, err = read(ctx); err != nil {
			return err
		}
		task.Progress(0.5, fmt.Sprintf("laying out %d declarations", len(l.net.Decls)))
		return errors.Join(scene.Arrange(ctx, l.net, false), ctx.Err())
	}, func(err error) {
		switch {
		case task != s.files.opening:
		case err != nil:
			s.ShowError("Cannot open "+name, err)
		case s.Net() != before: // edited in the meantime
			s.settle(func() { s.show(l, mode) })
		default:
			s.show(l, mode)
		}
		if then != nil {
			then()
		}
	})
	s.files.opening = task
}

func readNet(ctx context.Context, path string) (loaded, error) {
	// Taken first, so that a write during the read shows as a change.
	disk := fingerprintOf(ctx, path)
	net, warnings, err := netio.Open(ctx, path)
	if err != nil {
		return loaded{disk: disk}, err
	}
	native := strings.EqualFold(filepath.Ext(path), ".ecat") && disk.native && net.Header != ""
	if !native {
		scene.Spread(net)
	}
	return loaded{net, editor.Origin{Path: path, Foreign: !native, Warnings: warnings}, disk}, nil
}

func (s *Shell) show(l loaded, mode Mode) {
	s.Window.Canvas().Unfocus()
	s.watchFile(l.origin.Path, l.disk)
	s.Doc.Load(l.net, l.origin)
	s.SetMode(mode)
	if l.origin.Path != "" {
		s.remember(l.origin.Path)
		s.RefreshCommands()
	}
	if l.origin.Foreign {
		s.SetStatus("Imported " + s.Doc.Name() + ". Saving writes a new .ecat file and leaves this one as it is.")
	}
}
