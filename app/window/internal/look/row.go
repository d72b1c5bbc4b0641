package look

import (
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Row is a line of a list: an icon, a text, and a quieter detail at its end.
type Row struct {
	widget.BaseWidget
	// OnTapped is told of a click at once, and whether it is the second of a double click.
	OnTapped func(again bool)

	icon   *widget.Icon
	text   *widget.Label
	detail *widget.RichText
	tapped time.Time
}

// NewRow returns an empty row.
func NewRow() *Row {
	r := &Row{icon: widget.NewIcon(nil), text: Line(""), detail: widget.NewRichText(&widget.TextSegment{
		Style: widget.RichTextStyle{ColorName: theme.ColorNamePlaceHolder, SizeName: theme.SizeNameText},
	})}
	r.ExtendBaseWidget(r)
	return r
}

// Set changes what the row shows. The icon may be nil.
func (r *Row) Set(icon fyne.Resource, text, detail string) {
	SetVisible(r.icon, icon != nil)
	r.icon.Resource, r.text.Text = icon, text
	r.detail.Segments[0].(*widget.TextSegment).Text = detail
	SetVisible(r.detail, detail != "")
	r.Refresh()
}

// Text returns the row's main text.
func (r *Row) Text() string { return r.text.Text }

// Tapped implements fyne.Tappable.
func (r *Row) Tapped(*fyne.PointEvent) {
	again := time.Since(r.tapped) < fyne.CurrentApp().Driver().DoubleTapDelay()
	r.tapped = time.Now()
	if r.OnTapped != nil {
		r.OnTapped(again)
	}
}

// CreateRenderer implements fyne.Widget.
func (r *Row) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(Tight(container.NewBorder(nil, nil, container.New(layout.NewCustomPaddedLayout(0, 0, 4, -6), r.icon), r.detail, r.text)))
}

// SetBold makes the text of the next Set bold or plain.
func (r *Row) SetBold(bold bool) { r.text.TextStyle.Bold = bold }

// Tight takes away some of the room that a control leaves above and below its text.
func Tight(content fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedLayout(-3, -3, 0, 0), content)
}
