// Package figure is the widget that shows a figure of package plots: it paints off the UI
// goroutine, gives values under the pointer, and exports.
package figure

import (
	"bytes"
	"context"
	"image"
	"math"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/netio"
	"tokenwarp/plots"
)

// View shows one figure at a time. Like any widget it belongs to the UI goroutine.
type View struct {
	widget.BaseWidget

	shell  *shell.Shell
	image  *canvas.Image
	export *widget.Button
	tip    *tip

	wanted, shown frame
	picture       *plots.Picture
	painter       *shell.Latest
	painting      bool
}

// frame is all that decides a picture.
type frame struct {
	figure *plots.Figure
	style  plots.Style
	size   fyne.Size
	scale  float32
}

// NewView returns a view that shows nothing yet.
func NewView(s *shell.Shell) *View {
	v := &View{shell: s, painter: s.NewLatest(), tip: newTip(), image: canvas.NewImageFromImage(image.NewRGBA(image.Rect(0, 0, 1, 1)))}
	v.image.ScaleMode = canvas.ImageScalePixels
	v.export = widget.NewButtonWithIcon("Export", theme.DownloadIcon(), v.Export)
	v.export.Importance = widget.LowImportance
	v.export.Hide()
	v.ExtendBaseWidget(v)
	return v
}

// Set shows a figure as soon as it is painted. Figures that are replaced before their turn are
// never painted, so it may be called often.
func (v *View) Set(f *plots.Figure) {
	v.wanted.figure = f
	v.paint()
}

// Figure returns the figure last set.
func (v *View) Figure() *plots.Figure { return v.wanted.figure }

// Painted reports whether what is on the screen is the figure last set.
func (v *View) Painted() bool { return v.picture != nil && v.shown == v.wanted }

func (v *View) paint() {
	v.wanted.style, v.wanted.size = plots.Light, v.Size()
	if look.Dark() {
		v.wanted.style = plots.Dark
	}
	const probe = 1000
	pixels, _ := v.shell.Window.Canvas().PixelCoordinateForPosition(fyne.NewPos(probe, 0))
	v.wanted.scale = float32(pixels) / probe

	next := v.wanted
	if v.painting || next == v.shown || next.figure == nil || next.size.Width < 1 || next.size.Height < 1 {
		return
	}
	v.painting = true
	v.painter.Do(0, func(context.Context) func() {
		picture := next.figure.Render(next.style, math.Floor(float64(next.size.Width)), math.Floor(float64(next.size.Height)), float64(next.scale))
		return func() { v.show(next, picture) }
	})
}

func (v *View) show(f frame, picture *plots.Picture) {
	v.painting, v.shown, v.picture = false, f, picture
	pixels := picture.Image.Bounds().Size()
	v.image.Image = picture.Image
	v.image.Resize(fyne.NewSize(float32(pixels.X)/f.scale, float32(pixels.Y)/f.scale).Min(v.Size()))
	v.image.Refresh()
	look.SetVisible(v.export, true)
	if v.tip.Visible() {
		v.point(v.tip.pointer)
	}
	v.paint()
}

// Export asks for a file and writes the figure there, in the format of its extension.
func (v *View) Export() {
	f := v.wanted.figure
	if f == nil {
		return
	}
	types := []shell.FileType{
		{Name: "SVG picture", Ext: ".svg"}, {Name: "PDF document", Ext: ".pdf"},
		{Name: "PNG picture", Ext: ".png"}, {Name: "CSV table", Ext: ".csv"},
	}
	v.shell.ChooseSave("Export the figure", f.Name, types, func(path string) {
		v.shell.Go("Exporting", func(context.Context, *shell.Task) error {
			var data bytes.Buffer
			format := plots.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
			// Files are for paper, whatever the window's theme.
			if err := f.Write(&data, format, plots.Light); err != nil {
				return err
			}
			return netio.WriteFile(path, data.Bytes())
		}, func(err error) {
			if v.shell.ShowError("The figure was not exported", err); err == nil {
				v.shell.SetStatus("Wrote " + path)
			}
		})
	})
}

func (v *View) point(at fyne.Position) {
	text := ""
	if v.picture != nil {
		text = v.picture.At(float64(at.X), float64(at.Y))
	}
	v.tip.show(text, at, v.Size())
}

// MouseIn implements desktop.Hoverable.
func (v *View) MouseIn(e *desktop.MouseEvent) { v.point(e.Position) }

// MouseMoved implements desktop.Hoverable.
func (v *View) MouseMoved(e *desktop.MouseEvent) { v.point(e.Position) }

// MouseOut implements desktop.Hoverable.
func (v *View) MouseOut() { look.SetVisible(v.tip, false) }

// CreateRenderer implements fyne.Widget.
func (v *View) CreateRenderer() fyne.WidgetRenderer {
	return renderer{widget.NewSimpleRenderer(container.NewWithoutLayout(v.image, v.export, v.tip)), v}
}

type renderer struct {
	fyne.WidgetRenderer
	view *View
}

func (r renderer) MinSize() fyne.Size { return fyne.NewSize(200, 120) }

func (r renderer) Layout(size fyne.Size) {
	r.WidgetRenderer.Layout(size)
	v := r.view
	v.image.Resize(v.image.Size().Min(size))
	v.export.Resize(fyne.NewSize(v.export.MinSize().Width, 24))
	v.export.Move(fyne.NewPos(size.Width-v.export.Size().Width-2, 1))
	v.paint()
}

// Refresh is also how Fyne tells of a new theme.
func (r renderer) Refresh() {
	r.view.export.Refresh()
	r.view.paint()
}
