package compare

import (
	"bytes"
	"encoding/csv"
	"os"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/figure"
	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/app/window/internal/shell/shelltest"
	"tokenwarp/editor"
	"tokenwarp/netio"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

func TestMain(m *testing.M) {
	simcore.ServeWorker()
	os.Exit(m.Run())
}

// skipIfShort marks a test that is slow under the race detector.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("left out of a short run")
	}
}

// queue is M/M/1: at these rates its mean length is 1, and it is empty half the time.
const queue = `ecat 1
net "Queue" { firing: race; until: 20000 }
param arrival = 1.0
param service = 2.0
place Queue { at: 200, 100 }
transition arrive { delay: exp(arrival); at: 80, 100 }
transition serve { delay: exp(service); at: 320, 100 }
arc arrive -> Queue
arc Queue -> serve
`

const ring = `ecat 1
net "Ring" { until: 300 }
place A { tokens: 3; at: 80, 80 }
place B { tokens: 3; at: 320, 200 }
transition east { delay: exp(1); at: 320, 80 }
transition west { delay: exp(3); at: 80, 200 }
arc A -> east
arc east -> B
arc B -> west
arc west -> A
partition halves { near: east; far: west }
`

// user works the Compare screen.
type user struct {
	*shelltest.User
	screen *Screen
}

func open(t *testing.T, source string) *user {
	t.Helper()
	u := &user{}
	u.User = shelltest.New(t, func(app fyne.App, config shell.Config) *shell.Shell {
		s := shell.New(app, config)
		u.screen = New(s)
		u.screen.pacer.settling = 0
		s.AddScreen(shell.Compare, u.screen)
		return s
	})
	u.load(source)
	u.SetMode(shell.Compare)
	u.Settle()
	return u
}

func (u *user) load(source string) {
	net, _, err := netio.Parse("net.ecat", []byte(source))
	require.NoError(u.T, err)
	u.Doc.Load(net, editor.Origin{})
}

// control returns the control on show that has a label, opening its section if need be.
func (u *user) control(label string) fyne.CanvasObject {
	u.T.Helper()
	fields := u.screen.form.fields
	i := slices.IndexFunc(fields, func(f *field) bool { return f.label == label && f.row.Visible() })
	require.GreaterOrEqual(u.T, i, 0, "no field %q", label)
	if in := fields[i].section; in != nil && !in.body.Visible() {
		u.Press(in.header.Text)
	}
	return fields[i].control
}

func (u *user) retype(e *look.Entry, text string) {
	e.Edit(u.Window.Canvas())
	u.Key(fyne.KeyBackspace)
	u.Type(text)
}

// fill types into fields, given as label, text, label, text and so on.
func (u *user) fill(pairs ...string) {
	u.T.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		u.retype(u.control(pair[0]).(*look.Entry), pair[1])
	}
}

// pick opens a list and clicks some of its rows.
func (u *user) pick(p fyne.CanvasObject, rows ...string) {
	u.T.Helper()
	list := p.(*picker)
	list.button.Tapped(&fyne.PointEvent{})
	for _, row := range rows {
		u.Press(row)
	}
	if !list.single {
		u.Press("Done")
	}
}

func (u *user) run() *subject {
	u.T.Helper()
	u.Press("Run")
	u.Settle()
	require.NotNil(u.T, u.screen.pages.subject, u.Text())
	return u.screen.pages.subject
}

// tab brings a tab to the front, and returns its figures once they are painted.
func (u *user) tab(title string) []*figure.View {
	u.T.Helper()
	tabs := u.screen.pages.tabs
	i := slices.IndexFunc(tabs.Items, func(item *container.TabItem) bool { return item.Text == title })
	require.GreaterOrEqual(u.T, i, 0, "no tab %q", title)
	tabs.SelectIndex(i)
	var views []*figure.View
	for _, o := range u.Objects() {
		if view, ok := o.(*figure.View); ok {
			u.Wait("a figure", view.Painted)
			views = append(views, view)
		}
	}
	return views
}

// data returns the rows behind a figure, without the header.
func (u *user) data(view *figure.View) [][]string {
	u.T.Helper()
	var text bytes.Buffer
	require.NoError(u.T, view.Figure().Write(&text, plots.CSV, plots.Light))
	rows, err := csv.NewReader(&text).ReadAll()
	require.NoError(u.T, err)
	return rows[1:]
}

// saveAs answers a file dialog.
func (u *user) saveAs(path string) {
	u.T.Helper()
	u.retype(u.Window.Canvas().Focused().(*look.Entry), path+"\n")
	u.Settle()
}
