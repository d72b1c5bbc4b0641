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
	"tokenwarp/simcore"
)

// kind is what pressing Run does: the work of the command compare, run or sweep.
type kind uint8

const (
	comparing kind = 1 << iota
	single
	sweeping
	always = comparing | single | sweeping
)

func (k kind) String() string {
	switch k {
	case comparing:
		return "Protocols"
	case single:
		return "One run"
	default:
		return "Sweep"
	}
}

func (k kind) about() string {
	switch k {
	case comparing:
		return "Times each protocol against the sequential run, one run at a time."
	case single:
		return "Runs the net for its means, with their confidence intervals."
	default:
		return "Runs the net for each value of one parameter, or of two."
	}
}

// field is a labelled control, shown for some kinds of run.
type field struct {
	label   string
	kinds   kind
	control fyne.CanvasObject
	row     fyne.CanvasObject
	section *section
}

// section is a group of fields that folds away.
type section struct {
	header *widget.Button
	body   *fyne.Container
}

func (s *section) open(open bool) {
	look.SetVisible(s.body, open)
	s.header.SetIcon(theme.MenuExpandIcon())
	if open {
		s.header.SetIcon(theme.MenuDropDownIcon())
	}
}

// form holds the choices for the next run.
type form struct {
	shell    *shell.Shell
	kind     kind
	switches map[kind]*widget.Button
	fields   []*field
	body     *fyne.Container
	scroll   *container.Scroll
	// help explains the field in use, or what is wrong with it.
	help *widget.RichText
	// onSplit reports a new choice of partition, and onEnter that Enter was pressed in a field.
	onSplit, onEnter func()

	protocols, partitions, protocol, partition *picker
	workerCounts, grains, repeats              *look.Entry
	workers, grain, until, seed                *look.Entry
	axes                                       [2]struct {
		parameter *picker
		values    *look.Entry
	}

	warmup, confidence, precision, replications, measures, samples *look.Entry
	distributions, transients                                      *picker

	conflict, room, transport *picker
	defaultDelay              *look.Entry
	parameters                *fyne.Container
	overrides                 map[string]*look.Entry
	declared                  map[string]string
	balance, watch            *widget.Check
	machines                  machines

	// horizon is the net's own, or the default.
	horizon float64
	// syncing is set while the form and the shell's settings are being made alike.
	syncing bool
}

func newForm(s *shell.Shell) *form {
	f := &form{shell: s, switches: map[kind]*widget.Button{}, body: container.NewVBox(), help: look.Hint(""), horizon: simcore.DefaultUntil}
	f.scroll = container.NewVScroll(container.NewPadded(f.body))
	for _, k := range []kind{comparing, single, sweeping} {
		f.switches[k] = widget.NewButton(k.String(), func() { f.setKind(k) })
	}
	f.addMain()
	f.addStatistics(f.addSection("Statistics"))
	f.addNet(f.addSection("Parameters and rules"))
	f.addWorkers(f.addSection("Workers"))
	f.addHub(f.addSection("Other machines"))
	s.OnSettings(f.showSettings)
	f.showSettings()
	f.setKind(comparing)
	return f
}

func (f *form) addSection(title string) *section {
	s := &section{body: container.NewVBox()}
	s.header = widget.NewButton(title, func() {
		if s.open(!s.body.Visible()); s.body.Visible() {
			f.reveal(s.header)
		}
	})
	s.header.Alignment, s.header.Importance = widget.ButtonAlignLeading, widget.LowImportance
	s.open(false)
	f.body.Add(s.header)
	f.body.Add(s.body)
	return s
}

// reveal scrolls a child of the body to the top, as far as the form's length allows.
func (f *form) reveal(o fyne.CanvasObject) {
	f.body.Refresh()
	f.scroll.Refresh()
	f.scroll.ScrollToOffset(fyne.NewPos(0, o.Position().Y))
}

func labelled(label string, control fyne.CanvasObject) fyne.CanvasObject {
	return container.NewBorder(nil, nil, look.Sized(102, 0, look.Line(label)), nil, control)
}

func (f *form) add(in *section, kinds kind, label string, control fyne.CanvasObject) {
	row := labelled(label, control)
	f.fields = append(f.fields, &field{strings.TrimSpace(label), kinds, control, row, in})
	if in == nil {
		f.body.Add(row)
	} else {
		in.body.Add(row)
	}
}

func (f *form) newEntry(placeholder, help string) *look.Entry {
	e := look.NewEntry(placeholder)
	e.OnFocus = func(focused bool) {
		if focused {
			f.say(help, theme.ColorNamePlaceHolder)
		}
	}
	e.OnSubmitted = func(string) { f.onEnter() }
	return e
}

func (f *form) entry(in *section, kinds kind, label, placeholder, help string) *look.Entry {
	e := f.newEntry(placeholder, help)
	f.add(in, kinds, label, e)
	return e
}

func (f *form) pick(in *section, kinds kind, label string, one bool, help string) *picker {
	p := newPicker(f.shell, label, one)
	p.onOpened = func() { f.say(help, theme.ColorNamePlaceHolder) }
	f.add(in, kinds, label, p)
	return p
}

func (f *form) say(text string, colour fyne.ThemeColorName) {
	segment := f.help.Segments[0].(*widget.TextSegment)
	segment.Text, segment.Style.ColorName = text, colour
	f.help.Refresh()
}

func (f *form) setKind(k kind) {
	f.kind = k
	for other, button := range f.switches {
		if button.Importance = widget.LowImportance; other == k {
			button.Importance = widget.MediumImportance
		}
		button.Refresh()
	}
	f.showHorizon()
	f.say(k.about(), theme.ColorNamePlaceHolder)
	f.splitChanged()
	f.reveal(f.body)
}

func (f *form) showHorizon() {
	if f.kind == comparing {
		f.until.SetPlaceHolder("enough to time")
	} else {
		f.until.SetPlaceHolder(numberText(f.horizon))
	}
}

// showFields hides the fields that the next run would not read.
func (f *form) showFields() {
	for _, field := range f.fields {
		idle := field.control == f.partition && f.protocol.first() == string(simcore.Sequential) ||
			field.control == f.axes[1].values && f.axes[1].parameter.first() == noAxis
		look.SetVisible(field.row, field.kinds&f.kind != 0 && !idle)
	}
	f.body.Refresh()
}

func (f *form) splitChanged() {
	f.showFields()
	if f.onSplit != nil {
		f.onSplit()
	}
}

// complain points at a field and says what is wrong with it.
func (f *form) complain(control fyne.CanvasObject, err error) {
	field := f.fields[slices.IndexFunc(f.fields, func(field *field) bool { return field.control == control })]
	if field.section != nil {
		field.section.open(true)
		f.reveal(field.section.header)
	} else {
		f.reveal(f.body)
	}
	if entry, ok := control.(*look.Entry); ok {
		entry.Edit(f.shell.Window.Canvas())
	}
	f.say(field.label+": "+err.Error()+".", theme.ColorNameError)
}
