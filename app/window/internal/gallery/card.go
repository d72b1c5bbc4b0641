package gallery

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/assets"
)

const (
	pictureWidth, pictureHeight = 260, 120
	cardWidth, cardHeight       = pictureWidth + 16, pictureHeight + 92
)

// card shows one example, and opens it on a click.
type card struct {
	widget.BaseWidget
	example assets.Example
	open    func()
	picture *canvas.Image
	frame   *canvas.Rectangle
	hovered bool
}

func newCard(example assets.Example, open func()) *card {
	c := &card{example: example, open: open, picture: &canvas.Image{FillMode: canvas.ImageFillContain}, frame: canvas.NewRectangle(color.Transparent)}
	c.picture.SetMinSize(fyne.NewSize(pictureWidth, pictureHeight))
	c.frame.CornerRadius = 8
	c.ExtendBaseWidget(c)
	return c
}

func (c *card) CreateRenderer() fyne.WidgetRenderer {
	title, about := look.Line(c.example.Title), look.Hint(c.example.About)
	title.TextStyle.Bold, about.Truncation = true, fyne.TextTruncateEllipsis
	top := container.New(layout.NewCustomPaddedVBoxLayout(0), container.NewCenter(c.picture), title)
	body := container.NewBorder(top, nil, nil, nil, container.New(layout.NewCustomPaddedLayout(-12, 0, 0, 0), about))
	r := cardRenderer{widget.NewSimpleRenderer(container.NewStack(c.frame, container.New(layout.NewCustomPaddedLayout(8, 0, 6, 6), body))), c}
	c.colourFrame()
	return r
}

type cardRenderer struct {
	fyne.WidgetRenderer
	card *card
}

func (r cardRenderer) Refresh() {
	r.card.colourFrame()
	r.WidgetRenderer.Refresh()
}

func (c *card) colourFrame() {
	c.frame.StrokeColor, c.frame.StrokeWidth = theme.Color(theme.ColorNameSeparator), 1
	if look.Dark() {
		c.frame.StrokeColor = theme.Color(theme.ColorNameInputBorder)
	}
	if c.hovered {
		c.frame.StrokeColor, c.frame.StrokeWidth = theme.Color(theme.ColorNamePrimary), 2
	}
	c.frame.Refresh()
}

// Text returns the example's title.
func (c *card) Text() string { return c.example.Title }

func (c *card) Tapped(*fyne.PointEvent)        { c.open() }
func (c *card) Cursor() desktop.Cursor         { return desktop.PointerCursor }
func (c *card) MouseIn(*desktop.MouseEvent)    { c.hovered = true; c.colourFrame() }
func (c *card) MouseMoved(*desktop.MouseEvent) {}
func (c *card) MouseOut()                      { c.hovered = false; c.colourFrame() }
