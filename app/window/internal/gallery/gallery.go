// Package gallery is the first screen: the bundled examples in pictures, and the recent files.
package gallery

import (
	"context"
	"image"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/assets"
	"tokenwarp/canvas/picture"
	"tokenwarp/netio"
)

// Screen is the gallery.
type Screen struct {
	shell   *shell.Shell
	content fyne.CanvasObject
	recent  *fyne.Container
	cards   []*card
	painter *shell.Latest
	// painted describes the pictures on the cards.
	painted pictureStyle
}

type pictureStyle struct {
	dark  bool
	scale float32
}

// New returns the gallery.
func New(sh *shell.Shell) *Screen {
	s := &Screen{shell: sh, recent: container.NewVBox(), painter: sh.NewLatest()}
	grid := container.New(&flow{})
	for _, example := range assets.Examples() {
		c := newCard(example, func() { sh.OpenExample(example.Name) })
		s.cards = append(s.cards, c)
		grid.Add(c)
	}
	examples := container.NewVScroll(margin(container.NewVBox(subheading("Examples"), grid)))
	s.content = look.Edges(nil, nil, look.Panel(look.Sized(290, 0, margin(s.side()))), nil, examples)
	sh.OnTheme(func() {
		if sh.Mode() == shell.Gallery {
			s.paint()
		}
	})
	return s
}

func margin(content fyne.CanvasObject) fyne.CanvasObject {
	return container.New(layout.NewCustomPaddedLayout(12, 12, 16, 16), content)
}

func subheading(text string) *widget.Label {
	label := look.Heading(text)
	label.SizeName = theme.SizeNameSubHeadingText
	return label
}

func (s *Screen) side() fyne.CanvasObject {
	icon := canvas.NewImageFromResource(look.AppIcon())
	icon.FillMode = canvas.ImageFillContain
	icon.SetMinSize(fyne.NewSquareSize(44))
	name := look.Heading("Tokenwarp")
	name.SizeName = theme.SizeNameHeadingText
	create := widget.NewButtonWithIcon("New Net", theme.ContentAddIcon(), s.shell.NewNet)
	create.Importance = widget.HighImportance
	top := container.NewVBox(
		container.NewHBox(icon, name),
		look.Paragraph("Draw a Petri net, watch its tokens flow, and find the protocol that runs it fastest."),
		container.NewGridWithColumns(2, create, widget.NewButtonWithIcon("Open…", theme.FolderOpenIcon(), s.shell.ChooseNet)),
		look.Hint("Or drop a file here: .ecat, PNML, GreatSPN, PIPE, TAPAAL, ORIS, Tina or ANDL."),
		subheading("Recent"))
	return container.NewBorder(top, nil, nil, nil, container.NewVScroll(s.recent))
}

// Content implements shell.Screen.
func (s *Screen) Content() fyne.CanvasObject { return s.content }

// Shown implements shell.Screen.
func (s *Screen) Shown() {
	s.recent.RemoveAll()
	for _, path := range s.shell.Recent() {
		button := s.shell.IconButton(theme.FileIcon(), shell.ShortPath(path), func() { s.shell.Open(path) })
		button.Text, button.Alignment = look.OneLine(filepath.Base(path), 28), widget.ButtonAlignLeading
		s.recent.Add(button)
	}
	if len(s.recent.Objects) == 0 {
		s.recent.Add(look.Hint("The files that you open or save will be listed here."))
	}
	s.paint()
}

// Hidden implements shell.Screen.
func (s *Screen) Hidden() { s.painter.Cancel() }

// paint draws the examples at the screen's own resolution.
func (s *Screen) paint() {
	style := pictureStyle{look.Dark(), max(s.shell.Window.Canvas().Scale(), 1)}
	if style == s.painted {
		s.painter.Cancel()
		return
	}
	s.painter.Do(0, func(ctx context.Context) func() {
		pictures := make([]image.Image, len(s.cards))
		for i, c := range s.cards {
			if net, _, err := netio.Parse(c.example.Name, c.example.Text); err == nil && ctx.Err() == nil {
				pictures[i] = picture.Thumbnail(net, int(pictureWidth*style.scale), int(pictureHeight*style.scale), style.dark)
			}
		}
		return func() {
			s.painted = style
			for i, c := range s.cards {
				c.picture.Image = pictures[i]
				c.picture.Refresh()
			}
		}
	})
}

// flow sets the cards in as many columns as fit, and shares the spare width among them.
type flow struct{ columns int }

const gap = 12

func (f *flow) Layout(cards []fyne.CanvasObject, size fyne.Size) {
	f.columns = max(1, int((size.Width+gap)/(cardWidth+gap)))
	width := (size.Width+gap)/float32(f.columns) - gap
	for i, c := range cards {
		c.Move(fyne.NewPos(float32(i%f.columns)*(width+gap), float32(i/f.columns)*(cardHeight+gap)))
		c.Resize(fyne.NewSize(width, cardHeight))
	}
}

func (f *flow) MinSize(cards []fyne.CanvasObject) fyne.Size {
	columns := max(f.columns, 1)
	return fyne.NewSize(cardWidth, float32((len(cards)+columns-1)/columns)*(cardHeight+gap))
}
