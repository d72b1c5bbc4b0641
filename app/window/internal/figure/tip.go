package figure

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// tip is a few lines of text beside the pointer.
type tip struct {
	widget.BaseWidget
	box     *canvas.Rectangle
	label   *widget.Label
	pointer fyne.Position
}

func newTip() *tip {
	t := &tip{box: &canvas.Rectangle{StrokeWidth: 1, CornerRadius: 4}, label: widget.NewLabel("")}
	t.ExtendBaseWidget(t)
	t.Hide()
	return t
}

func (t *tip) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewStack(t.box, t.label))
}

// show keeps the tip within room and clear of the pointer. With no text it hides it.
func (t *tip) show(text string, pointer fyne.Position, room fyne.Size) {
	t.pointer = pointer
	if look.SetVisible(t, text != ""); text == "" {
		return
	}
	if text = fold(text); text != t.label.Text {
		t.box.FillColor, t.box.StrokeColor = theme.Color(theme.ColorNameMenuBackground), theme.Color(theme.ColorNameDisabled)
		t.label.SetText(text)
		t.Resize(t.label.MinSize())
		t.box.Refresh()
	}
	const gap = 14
	size, at := t.Size(), pointer.AddXY(gap, gap)
	if at.X+size.Width > room.Width {
		at.X = max(0, pointer.X-gap-size.Width)
	}
	if at.Y+size.Height > room.Height {
		at.Y = max(0, pointer.Y-gap-size.Height)
	}
	t.Move(at)
}

// fold breaks long lines between words.
func fold(text string) string {
	const width = 48
	var out strings.Builder
	for line := range strings.Lines(text) {
		used := 0
		for word := range strings.SplitAfterSeq(line, " ") {
			if used > 0 && used+len(word) > width {
				out.WriteByte('\n')
				used = 0
			}
			out.WriteString(word)
			used += len(word)
		}
	}
	return out.String()
}
