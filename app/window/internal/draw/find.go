package draw

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// finder selects the first match as one types, and the next on Enter.
type finder struct {
	screen  *Screen
	content fyne.CanvasObject
	entry   *look.Entry
	count   *widget.Label
}

func newFinder(s *Screen) *finder {
	f := &finder{screen: s, entry: look.NewEntry("Find"), count: widget.NewLabel("")}
	f.content = container.NewHBox(f.count, look.Sized(150, 0, f.entry))
	f.entry.OnChanged = func(string) { f.find(0) }
	f.entry.OnKey = func(key fyne.KeyName) bool {
		switch key {
		case fyne.KeyReturn, fyne.KeyEnter, fyne.KeyDown:
			f.find(1)
		case fyne.KeyUp:
			f.find(-1)
		case fyne.KeyEscape:
			f.entry.SetText("")
			s.focusView()
		default:
			return false
		}
		return true
	}
	return f
}

func (f *finder) focus() { f.entry.Edit(f.screen.shell.Window.Canvas()) }

// find moves on by some matches, or for 0 to the first.
func (f *finder) find(by int) {
	found := f.screen.doc.Find(f.entry.Text)
	switch {
	case f.entry.Text == "":
		f.count.SetText("")
	case len(found) == 0:
		f.count.SetText("no match")
	default:
		i := 0
		if at := slices.Index(found, f.screen.only()); at >= 0 && by != 0 {
			i = (at + by + len(found)) % len(found)
		}
		f.count.SetText(fmt.Sprintf("%d of %d", i+1, len(found)))
		f.screen.Reveal(found[i], "")
	}
}
