//go:build cgo && linux

package window

import (
	"bufio"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/app/window/internal/shell/shelltest"
	"tokenwarp/canvas"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// probeVariable makes the test program be the workbench. For each line of its input it then prints
// a sight. That is the tests' pair of eyes: all that they do goes through the X server.
const probeVariable = "TOKENWARP_TEST_PROBE"

func TestMain(m *testing.M) {
	simcore.ServeWorker()
	if os.Getenv(probeVariable) == "" {
		os.Exit(m.Run())
	}
	s := open(Options{Version: "test"}, shell.Draw)
	go func() {
		for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
			var seen sight
			fyne.DoAndWait(func() { seen = see(s) })
			_ = json.NewEncoder(os.Stdout).Encode(seen)
		}
		os.Exit(1) // the test is gone
	}()
	run(s)
}

// sight is what the window shows. Positions are in pixels.
type sight struct {
	Title, Text, Source, Problems string
	Mode                          shell.Mode
	Idle, Covered                 bool
	Width, Height                 int
	// Focus is "drawing", the label of a field, or "" for anything else. Typed is a field's text.
	Focus, Typed string
	Selected     []string
	// Spots has the middle of each button, field, node and arc, by its label or name.
	Spots map[string]pixel
	// Origin is where the point 0, 0 of the net is, and Unit the pixels to a unit.
	Origin pixel
	Unit   float64
	// Astray lists the controls that reach beyond the window.
	Astray []string
}

type pixel struct{ X, Y int }

func see(s *shell.Shell) sight {
	c, objects := s.Window.Canvas(), shelltest.Visible(s.Window)
	v := sight{
		Title: s.Window.Title(), Text: shelltest.TextOf(objects), Source: string(netio.Format(s.Net())), Problems: s.Problems().Error(),
		Mode: s.Mode(), Idle: s.Idle(), Covered: c.Overlays().Top() != nil, Spots: map[string]pixel{},
	}
	v.Width, v.Height = c.PixelCoordinateForPosition(fyne.NewPos(c.Size().Width, c.Size().Height))
	for _, d := range s.Doc.Selection() {
		v.Selected = append(v.Selected, nameOf(d))
	}
	locate := func(o fyne.CanvasObject, inside fyne.Position) pixel {
		// Fyne measures from below the menu bar.
		top, _ := c.InteractiveArea()
		x, y := c.PixelCoordinateForPosition(s.App.Driver().AbsolutePositionForObject(o).Add(top).Add(inside))
		return pixel{x, y}
	}
	spot := func(name string, o fyne.CanvasObject) {
		if _, taken := v.Spots[name]; !taken {
			v.Spots[name] = locate(o, fyne.NewPos(o.Size().Width/2, o.Size().Height/2))
		}
		if locate(o, fyne.NewPos(o.Size().Width, 0)).X > v.Width+1 {
			v.Astray = append(v.Astray, name)
		}
	}
	var field *look.Entry
	for _, o := range objects {
		switch o := o.(type) {
		case *canvas.View:
			v.Origin, v.Unit = locate(o, o.FromNet(model.Point{})), o.Zoom()*float64(c.Scale())
			if c.Focused() == o {
				v.Focus = "drawing"
			}
			for _, d := range s.Net().Decls {
				if at, drawn := o.Scene().Anchor(d); drawn {
					v.Spots[nameOf(d)] = locate(o, o.FromNet(at))
				}
			}
		case *look.Entry:
			field = o
		case *widget.Label:
			// A field comes just before its label.
			if field != nil && o.Text != "" {
				if spot(o.Text, field); c.Focused() == field {
					v.Focus, v.Typed = o.Text, field.Text
				}
			}
			field = nil
		default:
			if label := shelltest.LabelOf(o); label != "" {
				spot(label, o)
			}
		}
	}
	return v
}

func nameOf(d *model.Decl) string {
	if editor.IsArc(d) {
		return strings.TrimPrefix(editor.Describe(d), "arc ")
	}
	return d.Name
}
