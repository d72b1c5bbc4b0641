// Package shelltest drives a shell through its widgets, with Fyne's test driver and no display.
package shelltest

import (
	"cmp"
	"image/png"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
)

// User works a shell from a test. The test's goroutine is the UI goroutine: what other goroutines
// pass to fyne.Do runs only within Wait.
type User struct {
	*shell.Shell
	T     testing.TB
	queue chan func()
}

type app struct {
	fyne.App
	driver driver
}

func (a app) Driver() fyne.Driver { return a.driver }

type driver struct {
	fyne.Driver
	queue chan func()
}

func (d driver) DoFromGoroutine(f func(), wait bool) {
	done := make(chan struct{})
	d.queue <- func() { f(); close(done) }
	if wait {
		<-done
	}
}

// New returns a user of the shell that build makes: shell.New, or workbench.New for every screen.
func New(t testing.TB, build func(fyne.App, shell.Config) *shell.Shell) *User {
	t.Helper()
	return NewIn(t, t.TempDir(), build)
}

// NewIn is like New, with the preferences and recovery files of an earlier start.
func NewIn(t testing.TB, stateDir string, build func(fyne.App, shell.Config) *shell.Shell) *User {
	t.Helper()
	u := &User{T: t, queue: make(chan func(), 1<<16)}
	inner := test.NewApp()
	a := app{inner, driver{inner.Driver(), u.queue}}
	fyne.SetCurrentApp(a)
	u.Shell = build(a, shell.Config{Version: "test", StateDir: stateDir})
	u.Window.Resize(fyne.NewSize(1280, 690))
	t.Cleanup(u.Close)
	return u
}

// Wait runs what other goroutines ask of the UI until done reports true, and fails after a minute.
func (u *User) Wait(what string, done func() bool) {
	u.T.Helper()
	deadline := time.Now().Add(time.Minute)
	for !done() {
		if time.Now().After(deadline) {
			u.T.Fatalf("gave up waiting for %s; the window says:\n%s", what, u.Text())
		}
		select {
		case f := <-u.queue:
			f()
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// Settle waits until no work is under way.
func (u *User) Settle() {
	u.T.Helper()
	u.Wait("the work to end", u.Idle)
}

// WaitFor waits until the window shows a text.
func (u *User) WaitFor(text string) {
	u.T.Helper()
	u.Wait("the text "+text, func() bool { return strings.Contains(u.Text(), text) })
}

// Objects returns the visible objects of the front dialog or, if there is none, of the window.
func (u *User) Objects() []fyne.CanvasObject { return Visible(u.Window) }

// Visible is Objects for any window, a real one included.
func Visible(window fyne.Window) []fyne.CanvasObject {
	var found []fyne.CanvasObject
	var walk func(fyne.CanvasObject)
	walk = func(o fyne.CanvasObject) {
		if o == nil || !o.Visible() {
			return
		}
		found = append(found, o)
		var children []fyne.CanvasObject
		switch o := o.(type) {
		case *fyne.Container:
			children = o.Objects
		case fyne.Widget:
			children = test.WidgetRenderer(o).Objects()
		}
		for _, child := range children {
			walk(child)
		}
	}
	if top := window.Canvas().Overlays().Top(); top != nil {
		walk(top)
	} else {
		walk(window.Content())
	}
	return found
}

// Text returns all the text of Objects, a line a piece.
func (u *User) Text() string { return TextOf(u.Objects()) }

// TextOf is Text for any objects.
func TextOf(objects []fyne.CanvasObject) string {
	var lines []string
	for _, o := range objects {
		switch o := o.(type) {
		case *widget.RichText:
			lines = append(lines, o.String())
		case *canvas.Text:
			lines = append(lines, o.Text)
		}
	}
	return strings.Join(slices.Compact(lines), "\n")
}

// Press clicks the button, check box or row with that label.
func (u *User) Press(label string) {
	u.T.Helper()
	for _, o := range u.Objects() {
		if tappable, ok := o.(fyne.Tappable); ok && LabelOf(o) == label {
			tappable.Tapped(&fyne.PointEvent{})
			return
		}
	}
	u.T.Fatalf("there is nothing to press named %q; the window says:\n%s", label, u.Text())
}

// LabelOf returns the text on a button, check box, row or pop-up menu item, or the tip of an icon
// button. For other objects it returns "".
func LabelOf(o fyne.CanvasObject) string {
	var text string
	switch o := o.(type) {
	case *widget.Button:
		text = o.Text
	case *look.Button:
		text = cmp.Or(o.Text, o.Tip)
	case *widget.Check:
		text = o.Text
	case interface{ Text() string }:
		text = o.Text()
	case fyne.Widget:
		// Fyne's menu items are of a private type.
		if v := reflect.Indirect(reflect.ValueOf(o)); v.Type().Name() == "menuItem" {
			text = v.FieldByName("Item").Interface().(*fyne.MenuItem).Label
		}
	}
	return strings.TrimSpace(text)
}

// Menu chooses an entry by its path, such as "View", "Theme", "Dark".
func (u *User) Menu(path ...string) {
	u.T.Helper()
	item := &fyne.MenuItem{ChildMenu: &fyne.Menu{}}
	for _, menu := range u.Window.MainMenu().Items {
		item.ChildMenu.Items = append(item.ChildMenu.Items, &fyne.MenuItem{Label: menu.Label, ChildMenu: menu})
	}
	for _, label := range path {
		i := slices.IndexFunc(item.ChildMenu.Items, func(item *fyne.MenuItem) bool { return item.Label == label })
		if i < 0 || item.ChildMenu.Items[i].Disabled {
			u.T.Fatalf("the menu entry %q is missing or disabled", path)
		}
		item = item.ChildMenu.Items[i]
	}
	item.Action()
}

// Type sends text to the control that has the focus; "\n" is Enter.
func (u *User) Type(text string) {
	u.T.Helper()
	for _, r := range text {
		focused := u.Window.Canvas().Focused()
		switch {
		case focused == nil:
			u.T.Fatalf("nothing has the focus to take %q", text)
		case r == '\n':
			u.Key(fyne.KeyReturn)
		default:
			focused.TypedRune(r)
		}
	}
}

// Key presses a key.
func (u *User) Key(key fyne.KeyName) {
	event := &fyne.KeyEvent{Name: key}
	if focused := u.Window.Canvas().Focused(); focused != nil {
		focused.TypedKey(event)
	} else {
		u.Window.Canvas().OnTypedKey()(event)
	}
}

// Shot saves a picture of the window as NAME.png, if TOKENWARP_SHOTS names a folder for it.
func (u *User) Shot(name string) {
	u.T.Helper()
	dir := os.Getenv("TOKENWARP_SHOTS")
	if dir == "" {
		return
	}
	if look.Dark() {
		name += "-dark"
	}
	file, err := os.Create(filepath.Join(dir, name+".png"))
	if err != nil {
		u.T.Fatal(err)
	}
	defer file.Close()
	if err := png.Encode(file, u.Window.Canvas().Capture()); err != nil {
		u.T.Fatal(err)
	}
}
