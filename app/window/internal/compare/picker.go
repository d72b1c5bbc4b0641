package compare

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
)

// picker is a field that names what has been chosen from a list, and opens the list when pressed.
// Unlike a drop-down it explains each choice, and copes with thousands.
type picker struct {
	widget.BaseWidget
	shell *shell.Shell
	title string
	// single keeps the choice to exactly one.
	single  bool
	options []string
	about   func(option string) string
	chosen  []string

	onOpened, onChanged func()

	button *widget.Button
	label  *widget.Label
}

func newPicker(s *shell.Shell, title string, single bool) *picker {
	p := &picker{shell: s, title: title, single: single, label: look.Line("none")}
	p.button = widget.NewButton("", p.open)
	p.ExtendBaseWidget(p)
	return p
}

func (p *picker) CreateRenderer() fyne.WidgetRenderer {
	arrow := container.NewPadded(widget.NewIcon(theme.MenuDropDownIcon()))
	return widget.NewSimpleRenderer(container.NewStack(p.button, container.NewBorder(nil, nil, nil, arrow, p.label)))
}

// offer replaces the options, and forgets choices that are no longer among them.
func (p *picker) offer(options []string) {
	p.options = options
	kept := slices.DeleteFunc(slices.Clone(p.chosen), func(name string) bool { return !slices.Contains(options, name) })
	if p.single && len(kept) == 0 {
		kept = options[:min(1, len(options))]
	}
	p.choose(kept...)
}

func (p *picker) choose(names ...string) {
	p.chosen = names
	text := "none"
	if len(names) > 0 {
		text = strings.Join(names[:min(len(names), 20)], ", ")
	}
	if text != p.label.Text {
		p.label.SetText(text)
	}
}

// first returns the choice of a single picker.
func (p *picker) first() string {
	if len(p.chosen) == 0 {
		return ""
	}
	return p.chosen[0]
}

func (p *picker) toggle(name string) {
	if p.single {
		p.choose(name)
	} else {
		p.choose(slices.DeleteFunc(slices.Clone(p.options), func(o string) bool { return slices.Contains(p.chosen, o) == (o == name) })...)
	}
	if p.onChanged != nil {
		p.onChanged()
	}
}

func (p *picker) open() {
	if p.onOpened != nil {
		p.onOpened()
	}
	const mostRows = 12
	var dialog *shell.Dialog
	shown := p.options
	list := widget.NewList(func() int { return len(shown) }, func() fyne.CanvasObject { return look.NewRow() }, nil)
	list.UpdateItem = func(i int, item fyne.CanvasObject) {
		row, name := item.(*look.Row), shown[i]
		p.fill(row, name)
		row.OnTapped = func(bool) {
			p.toggle(name)
			if p.single {
				dialog.Close()
			}
			list.Refresh()
		}
	}
	height := float32(min(max(len(shown), 2), mostRows)) * (look.NewRow().MinSize().Height + theme.Padding())
	content := fyne.CanvasObject(look.Sized(0, height, list))
	find := look.NewEntry("Find")
	if len(p.options) > mostRows {
		content = container.NewBorder(find, nil, nil, nil, content)
	}
	find.OnChanged = func(text string) {
		text = strings.ToLower(strings.TrimSpace(text))
		shown = slices.DeleteFunc(slices.Clone(p.options), func(o string) bool { return !strings.Contains(strings.ToLower(o), text) })
		list.Refresh()
	}
	dialog = p.shell.ShowDialog(p.title, 640, content, shell.Choice{Label: "Done"})
	if len(p.options) > mostRows {
		find.OnKey = dialog.Key
		find.Edit(p.shell.Window.Canvas())
	}
}

func (p *picker) fill(row *look.Row, name string) {
	off, on := theme.CheckButtonIcon(), theme.CheckButtonCheckedIcon()
	if p.single {
		off, on = theme.RadioButtonIcon(), theme.RadioButtonCheckedIcon()
	}
	icon, about := off, ""
	if slices.Contains(p.chosen, name) {
		icon = theme.NewPrimaryThemedResource(on)
	}
	if p.about != nil {
		about = p.about(name)
	}
	row.Set(icon, name, about)
}
