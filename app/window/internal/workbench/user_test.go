package workbench_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/app/window/internal/shell/shelltest"
	"tokenwarp/app/window/internal/workbench"
	"tokenwarp/canvas"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const line = `// Two machines in a line.
ecat 1
net "Line" { until: 50 }

param rate = 2   // per hour

place Raw { tokens: 3; at: 100, 100 }
place Done { at: 500, 100 }
place Stop { tokens: 1; at: 300, 300 }
// The slow step.
transition work { delay: exp(rate); at: 300, 100 }
transition back { delay: 1; tc: #Stop < 5; at: 500, 300 }

arc Raw -> work
arc work -> Done
arc Done -> back
arc back -> Raw { via: (500, 400), (100, 400) }
arc Stop -o work

measure stopped = #Stop
partition two { a: work, Stop }
`

// user adds the pointer on the drawing, and the inspector's fields, to what any test user can do.
type user struct {
	*shelltest.User
	state, path string
}

func start(t testing.TB) *user { return startIn(t, t.TempDir()) }

func startIn(t testing.TB, state string) *user {
	u := &user{User: shelltest.NewIn(t, state, workbench.New), state: state}
	u.Start("", "", shell.Draw)
	return u
}

// opened returns a user who has opened a file that holds a text.
func opened(t testing.TB, text string) *user {
	u := start(t)
	u.path = write(t, "line.ecat", text)
	u.open(u.path)
	return u
}

func write(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func read(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func (u *user) open(path string) {
	u.Menu("File", "Open…")
	u.Type(path + "\n")
	u.Settle()
}

func (u *user) source() string { return string(netio.Format(u.Net())) }

func (u *user) asked() bool { return u.Window.Canvas().Overlays().Top() != nil }

func find[T fyne.CanvasObject](u *user) (found []T) {
	for _, o := range u.Objects() {
		if o, ok := o.(T); ok {
			found = append(found, o)
		}
	}
	return found
}

func (u *user) view() *canvas.View { return find[*canvas.View](u)[0] }

func (u *user) event(at model.Point, button desktop.MouseButton, held fyne.KeyModifier) *desktop.MouseEvent {
	p := u.view().FromNet(at)
	return &desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: p, AbsolutePosition: p}, Button: button, Modifier: held}
}

func (u *user) clickWith(at model.Point, button desktop.MouseButton, held fyne.KeyModifier) {
	view, event := u.view(), u.event(at, button, held)
	view.MouseMoved(event)
	view.MouseDown(event)
	view.MouseUp(event)
}

func (u *user) click(at model.Point) { u.clickWith(at, desktop.MouseButtonPrimary, 0) }

func (u *user) drag(from, to model.Point) {
	view, start, end := u.view(), u.event(from, desktop.MouseButtonPrimary, 0), u.event(to, desktop.MouseButtonPrimary, 0)
	view.MouseDown(start)
	view.Dragged(&fyne.DragEvent{PointEvent: end.PointEvent})
	view.MouseUp(end)
}

func xy(x, y float64) model.Point { return model.Point{X: x, Y: y} }

// at returns where a node is drawn, or the middle of an arc such as "arc A -> t".
func (u *user) at(name string) model.Point {
	u.T.Helper()
	for _, d := range u.Doc.Decls() {
		if at, drawn := u.view().Scene().Anchor(d); drawn && (d.Name == name || editor.Describe(d) == name) {
			return at
		}
	}
	u.T.Fatalf("%s is not drawn; the net is:\n%s", name, u.source())
	return model.Point{}
}

func (u *user) pick(name string) { u.click(u.at(name)) }

// control returns the inspector's entry or list of choices that has a label.
func (u *user) control(label string) fyne.CanvasObject {
	u.T.Helper()
	var last fyne.CanvasObject
	for _, o := range u.Objects() {
		switch o := o.(type) {
		case *look.Entry, *widget.Select:
			last = o
		case *widget.Label:
			if o.Text == label && !o.TextStyle.Bold {
				return last
			}
		}
	}
	u.T.Fatalf("there is no field named %q; the window says:\n%s", label, u.Text())
	return nil
}

func (u *user) field(label string) *look.Entry { return u.control(label).(*look.Entry) }

// fill types over the text of a field, and leaves the focus there.
func (u *user) fill(label, text string) {
	u.field(label).Edit(u.Window.Canvas())
	u.Type(text)
}

func (u *user) selected() (names []string) {
	for _, d := range u.Doc.Selection() {
		names = append(names, editor.Describe(d))
	}
	return names
}

// pressPrefix presses what has a label that starts so.
func (u *user) pressPrefix(prefix string) {
	u.T.Helper()
	objects := u.Objects()
	i := slices.IndexFunc(objects, func(o fyne.CanvasObject) bool { return strings.HasPrefix(shelltest.LabelOf(o), prefix) })
	require.GreaterOrEqual(u.T, i, 0, "nothing to press starts with %q in:\n%s", prefix, u.Text())
	objects[i].(fyne.Tappable).Tapped(&fyne.PointEvent{})
}
