package look

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Panel puts content on the background of bars and side panels.
func Panel(content fyne.CanvasObject) fyne.CanvasObject {
	f := &fill{}
	f.ExtendBaseWidget(f)
	return container.NewStack(f, content)
}

type fill struct{ widget.BaseWidget }

func (f *fill) CreateRenderer() fyne.WidgetRenderer {
	r := fillRenderer{rectangle: canvas.NewRectangle(theme.Color(ColorNamePanel))}
	r.WidgetRenderer = widget.NewSimpleRenderer(r.rectangle)
	return r
}

type fillRenderer struct {
	fyne.WidgetRenderer
	rectangle *canvas.Rectangle
}

func (r fillRenderer) Refresh() {
	r.rectangle.FillColor = theme.Color(ColorNamePanel)
	r.rectangle.Refresh()
}

// Heading returns the title of a group of controls.
func Heading(text string) *widget.Label {
	return widget.NewLabelWithStyle(text, fyne.TextAlignLeading, fyne.TextStyle{Bold: true})
}

// Paragraph returns a label that wraps.
func Paragraph(text string) *widget.Label {
	label := widget.NewLabel(text)
	label.Wrapping = fyne.TextWrapWord
	return label
}

// Hint returns small, quiet text that wraps.
func Hint(text string) *widget.RichText {
	hint := widget.NewRichText(&widget.TextSegment{Text: text, Style: widget.RichTextStyle{
		ColorName: theme.ColorNamePlaceHolder, SizeName: theme.SizeNameCaptionText,
	}})
	hint.Wrapping = fyne.TextWrapWord
	return hint
}

// Line returns a label that is cut short where it does not fit, and so never widens the window.
func Line(text string) *widget.Label {
	label := widget.NewLabel(text)
	label.Truncation = fyne.TextTruncateEllipsis
	return label
}

// Sized gives content a least size.
func Sized(width, height float32, content fyne.CanvasObject) *fyne.Container {
	return container.New(atLeast{width, height}, content)
}

type atLeast struct{ width, height float32 }

func (a atLeast) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	layout.NewStackLayout().Layout(objects, size)
}

func (a atLeast) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return layout.NewStackLayout().MinSize(objects).Max(fyne.NewSize(a.width, a.height))
}

// Edges is like container.NewBorder, with a thin line between the parts instead of a gap.
func Edges(top, bottom, left, right, centre fyne.CanvasObject) *fyne.Container {
	e := &edges{centre: centre, sides: [4]fyne.CanvasObject{top, bottom, left, right}}
	objects := []fyne.CanvasObject{centre}
	for i, side := range e.sides {
		if side != nil {
			e.lines[i] = widget.NewSeparator()
			objects = append(objects, side, e.lines[i])
		}
	}
	return container.New(e, objects...)
}

type edges struct {
	centre       fyne.CanvasObject
	sides, lines [4]fyne.CanvasObject
}

func (e *edges) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	var corner fyne.Position
	// cut takes a strip off one side of what is left.
	cut := func(o fyne.CanvasObject, side int, thickness fyne.Size) {
		at, strip := corner, size
		if side < 2 {
			strip.Height, size.Height = thickness.Height, size.Height-thickness.Height
		} else {
			strip.Width, size.Width = thickness.Width, size.Width-thickness.Width
		}
		switch side {
		case 0:
			corner.Y += strip.Height
		case 1:
			at.Y += size.Height
		case 2:
			corner.X += strip.Width
		case 3:
			at.X += size.Width
		}
		o.Move(at)
		o.Resize(strip)
	}
	for i, side := range e.sides {
		switch {
		case side == nil:
		case side.Visible():
			cut(side, i, side.MinSize())
			cut(e.lines[i], i, fyne.NewSquareSize(1))
		default:
			cut(e.lines[i], i, fyne.Size{})
		}
	}
	e.centre.Move(corner)
	e.centre.Resize(size)
}

func (e *edges) MinSize([]fyne.CanvasObject) fyne.Size {
	size := e.centre.MinSize()
	for i := len(e.sides) - 1; i >= 0; i-- {
		if e.sides[i] == nil || !e.sides[i].Visible() {
			continue
		}
		if side := e.sides[i].MinSize(); i < 2 {
			size = fyne.NewSize(max(size.Width, side.Width), size.Height+side.Height+1)
		} else {
			size = fyne.NewSize(size.Width+side.Width+1, max(size.Height, side.Height))
		}
	}
	return size
}

// SetVisible shows or hides an object, and does nothing if it already is so. Fyne makes room for
// the change only if its container then changes size, so put it in a box of its own if need be.
func SetVisible(o fyne.CanvasObject, visible bool) {
	switch {
	case visible == o.Visible():
	case visible:
		o.Show()
		canvas.Refresh(o)
	default:
		o.Hide()
	}
}

// Relayout places a container's children again, without redrawing them as Refresh does.
func Relayout(c *fyne.Container) { c.Layout.Layout(c.Objects, c.Size()) }

// SetEnabled enables or disables a control, and does nothing if it already is so.
func SetEnabled(o fyne.Disableable, enabled bool) {
	switch {
	case enabled != o.Disabled():
	case enabled:
		o.Enable()
	default:
		o.Disable()
	}
}

// SetImportance changes a button's emphasis, and does nothing if it already has it.
func SetImportance(b *widget.Button, importance widget.Importance) {
	if b.Importance != importance {
		b.Importance = importance
		b.Refresh()
	}
}

// Entry is a line of text that also reports Escape, the arrow keys and the loss of focus.
type Entry struct {
	widget.Entry
	// OnKey, if set, sees each key first, and reports whether it dealt with it.
	OnKey func(fyne.KeyName) bool
	// OnFocus, if set, is told when the entry gains and loses the focus.
	OnFocus func(focused bool)
}

// NewEntry returns an empty entry.
func NewEntry(placeholder string) *Entry {
	e := &Entry{}
	e.PlaceHolder, e.Wrapping = placeholder, fyne.TextWrap(fyne.TextTruncateClip)
	e.ExtendBaseWidget(e)
	return e
}

// TypedKey implements fyne.Focusable.
func (e *Entry) TypedKey(event *fyne.KeyEvent) {
	if e.OnKey == nil || !e.OnKey(event.Name) {
		e.Entry.TypedKey(event)
	}
}

// FocusGained implements fyne.Focusable.
func (e *Entry) FocusGained() {
	e.Entry.FocusGained()
	if e.OnFocus != nil {
		e.OnFocus(true)
	}
}

// FocusLost implements fyne.Focusable.
func (e *Entry) FocusLost() {
	e.Entry.FocusLost()
	if e.OnFocus != nil {
		e.OnFocus(false)
	}
}

// Edit gives the entry the focus, with all its text selected.
func (e *Entry) Edit(c fyne.Canvas) {
	c.Focus(e)
	e.TypedShortcut(&fyne.ShortcutSelectAll{})
}

// Inset leaves a margin round the content of a side panel, wide enough for its scroll bar.
func Inset(content fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedLayout(3, 3, 3, 9), content)
}

// AcceptsTab lets Tab move on to the next control, even from an entry of several lines.
func (e *Entry) AcceptsTab() bool { return false }
