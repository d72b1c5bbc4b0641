package workbench_test

import (
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"github.com/stretchr/testify/assert"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
)

// A window can be made no smaller than its content needs, and Fyne then lays that out unclipped.
// Scale changes only the pixels: a 4K screen at scale 2 has the room of 1920 by 1080.
func TestEveryScreenFitsASmallDisplay(t *testing.T) {
	const width, height, frame = 1280, 720, 90 // the title bar, the menus and a panel of the desktop
	u := start(t)
	fits := func(what string, o fyne.CanvasObject) {
		u.Settle()
		size := o.MinSize()
		assert.LessOrEqual(t, size.Width, float32(width), what)
		assert.LessOrEqual(t, size.Height, float32(height-frame), what)
	}
	fits("the gallery", u.Window.Content())
	u.OpenExample("ethernet")
	u.Settle()
	for _, mode := range []shell.Mode{shell.Draw, shell.Play, shell.Compare, shell.Analyse} {
		u.SetMode(mode)
		fits(string(mode), u.Window.Content())
		u.Menu("View", "Source")
		fits(string(mode)+" with Source", u.Window.Content())
		u.Menu("View", "Source")
	}
	for _, path := range [][]string{
		{"File", "Open…"}, {"File", "Export Net…"}, {"Run", "Settings…"},
		{"Help", "Getting Started"}, {"Help", "Inscriptions"}, {"Help", "Shortcuts"}, {"Help", "About Tokenwarp"},
	} {
		u.Menu(path...)
		fits(path[1], u.Window.Canvas().Overlays().Top())
		u.Key(fyne.KeyEscape)
		assert.False(t, u.asked(), path[1])
	}
}

func TestHelp(t *testing.T) {
	u := opened(t, line)
	u.Menu("Help", "Shortcuts")
	assert.Contains(t, u.Text(), "Ctrl+L\nLay Out Automatically")
	u.Press("Close")
	u.Menu("Help", "About Tokenwarp")
	assert.Contains(t, u.Text(), "Version test")
}

// BenchmarkTenThousandNodes times what the UI goroutine does for one action, painting aside.
func BenchmarkTenThousandNodes(b *testing.B) {
	u := opened(b, benchnets.Ring(5000))
	u.Menu("Edit", "Find")
	u.Type("P2500")
	view, start := u.view(), u.at("P2500")
	beside := func(i int) *desktop.MouseEvent {
		return u.event(xy(start.X+20*float64(i%2+1), start.Y), desktop.MouseButtonPrimary, 0)
	}
	b.Run("drag step", func(b *testing.B) {
		view.MouseDown(u.event(start, desktop.MouseButtonPrimary, 0))
		for i := 0; b.Loop(); i++ {
			view.Dragged(&fyne.DragEvent{PointEvent: beside(i).PointEvent})
		}
		view.MouseUp(u.event(start, desktop.MouseButtonPrimary, 0))
	})
	for _, action := range []struct {
		name string
		do   func()
	}{
		{"select", func() { u.Doc.Select(); u.Doc.Select(u.Net().Find(model.KindPlace, "P2500")) }},
		{"nudge", func() { u.Key(fyne.KeyDown) }},
		{"add a token", func() { u.Type("+") }},
		{"add a place", func() { u.Doc.AddNode(model.KindPlace, start) }},
	} {
		b.Run(action.name, func(b *testing.B) {
			for b.Loop() {
				action.do()
			}
		})
	}
}
