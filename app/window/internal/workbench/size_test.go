package workbench_test

import (
	"testing"

	"fyne.io/fyne/v2"
	"github.com/stretchr/testify/assert"

	"tokenwarp/app/window/internal/shell"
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
