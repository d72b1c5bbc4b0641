package draw

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// inspector shows the fields of what is selected. Each edit goes into the net as it is typed.
type inspector struct {
	screen  *Screen
	content *fyne.Container
	title   *widget.Label
	// general holds the problems that belong to no field, about explains the form, and help describes the field in focus.
	general, about, help *widget.Label
	rows, buttons        *fyne.Container
	scroll               *container.Scroll
	form                 form
	fields               []*field
	actionsOnScreen      string
	// spare keeps the widgets of earlier forms, since making them is what takes time.
	spare map[string]*field
}

func newInspector(s *Screen) *inspector {
	in := &inspector{
		screen: s, title: look.Line(""), general: look.Paragraph(""), about: look.Paragraph(""), help: look.Paragraph(""),
		rows: container.NewVBox(), buttons: container.NewGridWithColumns(2), spare: map[string]*field{},
	}
	in.title.TextStyle.Bold = true
	in.about.SizeName = captionSize
	in.general.Hide()
	in.help.SizeName = captionSize
	in.help.Hide()
	in.scroll = container.NewVScroll(look.Inset(container.NewVBox(in.title, container.NewVBox(in.about, in.general), in.rows, container.NewPadded(in.buttons))))
	in.content = look.Edges(nil, in.help, nil, nil, in.scroll)
	return in
}

func (in *inspector) update(c editor.Change) {
	before := in.form.decls
	in.form = in.screen.formFor(in.screen.doc.Selection())
	// After an edit the same things are new declarations, so only a change of selection shows here.
	other := c.Scope || !c.Net && !slices.Equal(before, in.form.decls)
	if in.title.Text != in.form.title {
		in.title.SetText(in.form.title)
	}
	if in.about.Text != in.form.about {
		in.about.SetText(in.form.about)
	}
	look.SetVisible(in.about, in.form.about != "")
	fields := make([]*field, len(in.form.specs))
	for i, spec := range in.form.specs {
		fields[i] = in.fieldFor(spec)
	}
	if !slices.Equal(fields, in.fields) {
		in.replace(fields)
		other = true
	}
	for i, f := range fields {
		f.show(in.form.specs[i], other)
	}
	in.showActions()
	in.showProblems()
}

func (in *inspector) fieldFor(spec fieldSpec) *field {
	id := strings.Join(append([]string{spec.key, spec.label}, spec.choices...), "\x00")
	if in.spare[id] == nil {
		in.spare[id] = newField(in, spec)
	}
	return in.spare[id]
}

func (in *inspector) replace(fields []*field) {
	for _, f := range in.fields {
		if f.focused && !slices.Contains(fields, f) {
			f.waiting = false
			in.screen.focusView()
		}
	}
	in.fields, in.rows.Objects = fields, nil
	for _, f := range fields {
		in.rows.Objects = append(in.rows.Objects, f.content)
	}
	in.scroll.ScrollToTop()
	in.scroll.Refresh()
}

func (in *inspector) showActions() {
	var labels strings.Builder
	for _, a := range in.form.actions {
		labels.WriteString(a.label + "\n")
	}
	if labels.String() == in.actionsOnScreen {
		return
	}
	in.actionsOnScreen, in.buttons.Objects = labels.String(), nil
	for i, a := range in.form.actions {
		in.buttons.Add(widget.NewButton(a.label, func() {
			in.Flush()
			in.form.actions[i].do()
		}))
	}
	in.buttons.Refresh()
}

// showProblems waits for the verdict on the net as it stands, so that messages do not flicker
// while one types.
func (in *inspector) showProblems() {
	checked := in.screen.shell.Checked()
	if checked.Net != in.screen.doc.Net() {
		return
	}
	found := map[string]model.Problem{}
	for _, p := range checked.Summary.Problems {
		if p.Decl == nil || !slices.Contains(in.form.decls, p.Decl) {
			continue
		}
		key := p.Attr
		if key == "" && in.field(editor.TextKey) != nil {
			key = editor.TextKey
		} else if in.field(key) == nil {
			key = ""
		}
		if first, seen := found[key]; !seen || first.Warning && !p.Warning {
			found[key] = withoutSubject(p)
		}
	}
	for _, f := range in.fields {
		f.problem = found[f.spec.key]
		f.complain()
	}
	setComplaint(in.general, found[""])
}

func (in *inspector) field(key string) *field {
	if i := slices.IndexFunc(in.fields, func(f *field) bool { return f.spec.key == key }); i >= 0 {
		return in.fields[i]
	}
	return nil
}

// focus moves the focus to a field, or for "" to the form's main one.
func (in *inspector) focus(key string) {
	f := in.field(key)
	if f == nil {
		f = in.field(in.form.main)
	}
	if f != nil && f.entry != nil {
		f.entry.Edit(in.screen.shell.Window.Canvas())
	}
}

func (in *inspector) showHelp(text string) {
	if look.SetVisible(in.help, text != ""); text != "" {
		in.help.SetText(text)
	}
	look.Relayout(in.content)
}

// Flush implements shell.Draft.
func (in *inspector) Flush() {
	for _, f := range in.fields {
		f.flush()
	}
}

// Unapplied implements shell.Draft. All that a field can hold back is a name that is refused, and
// that is said beside it.
func (in *inspector) Unapplied() string { return "" }

// Revert implements shell.Draft.
func (in *inspector) Revert() {}

// Focused implements shell.Draft.
func (in *inspector) Focused() bool {
	focused := in.screen.shell.Window.Canvas().Focused()
	return slices.ContainsFunc(in.fields, func(f *field) bool { return focused == f.entry })
}

// withoutSubject drops the "dt of arc P -> t: " that a message starts with, which goes without
// saying beside the field.
func withoutSubject(p model.Problem) model.Problem {
	subject := strings.TrimPrefix(strings.TrimPrefix(p.Message, model.Quote(p.Attr)+" of "), "the ")
	if !strings.HasPrefix(subject, p.Decl.Kind.String()) {
		return p
	}
	for t := lex.Skip(subject, 0); t.Kind != lex.End; t = lex.Skip(subject, t.End()) {
		if t.Is(":") {
			p.Message = strings.TrimSpace(subject[t.End():])
			break
		}
	}
	return p
}
