package draw

import (
	"cmp"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

const (
	captionSize = theme.SizeNameCaptionText
	labelWidth  = 104
	// longestField is the most text that Fyne's entry lays out without a noticeable pause.
	longestField = 4000
)

// fieldSpec describes one row of the inspector.
type fieldSpec struct {
	key, label, help string
	// value is what the net holds, and placeholder what an empty value means.
	value, placeholder string
	// choices, if any, are all the values there are; "" among them stands for the placeholder.
	choices []string
	// advice is a warning about a value that is legal but unlikely to be meant.
	advice string
	// tall gives it several lines.
	tall bool
	set  func(text string) error
	// check, if set, makes the text wait for Enter or the loss of focus. It says what is wrong meanwhile.
	check func(text string) error
}

// field is the row for a fieldSpec.
type field struct {
	inspector *inspector
	spec      fieldSpec
	content   fyne.CanvasObject
	entry     *look.Entry
	choice    *widget.Select
	complaint *widget.Label
	fix       *widget.Button

	// refusal is why the text is not in the net, and problem what the check made of text that is.
	refusal error
	problem model.Problem
	// showing is true while the program writes the text, and waiting while typed text is held back.
	showing, waiting, focused bool
}

func newField(in *inspector, spec fieldSpec) *field {
	f := &field{inspector: in, complaint: look.Paragraph(""), fix: widget.NewButton("", nil)}
	f.complaint.SizeName = captionSize
	f.complaint.Hide()
	f.fix.Hide()
	var control fyne.CanvasObject
	if spec.choices != nil {
		f.choice = widget.NewSelect(nil, func(string) {
			if !f.showing {
				f.apply(f.spec.choices[f.choice.SelectedIndex()])
			}
		})
		control = f.choice
	} else {
		f.entry = look.NewEntry("")
		f.entry.OnChanged, f.entry.OnFocus, f.entry.OnKey = f.typed, f.focusChanged, f.key
		control = f.entry
	}
	label := look.Line(spec.label)
	row := container.NewBorder(nil, nil, look.Sized(labelWidth, 0, label), nil, control)
	if spec.tall {
		f.entry.MultiLine, f.entry.Wrapping = true, fyne.TextWrapWord
		f.entry.SetMinRowsVisible(4)
		row = container.NewBorder(label, nil, nil, nil, control)
	}
	f.content = container.NewVBox(row, f.complaint, f.fix)
	return f
}

// show takes up a new spec. Typed text stays unless the field is now about something else, or
// its value has changed under it.
func (f *field) show(spec fieldSpec, other bool) {
	changed := other || spec.value != f.spec.value || f.spec.set == nil
	if f.spec = spec; other {
		f.problem = model.Problem{}
	}
	if changed && (other || f.entry == nil || !f.focused || f.meant() != spec.value) {
		f.reset()
	}
	if f.entry != nil && f.entry.PlaceHolder != spec.placeholder && len(spec.value) <= longestField {
		f.entry.SetPlaceHolder(spec.placeholder)
	}
}

func (f *field) meant() string { return editor.Evident(f.spec.key, strings.TrimSpace(f.entry.Text)) }

// reset shows the value that the net holds.
func (f *field) reset() {
	f.showing, f.waiting, f.refusal = true, false, nil
	defer func() { f.showing = false }()
	f.complain()
	if f.choice != nil {
		f.choice.Options = nil
		for _, choice := range f.spec.choices {
			f.choice.Options = append(f.choice.Options, cmp.Or(choice, f.spec.placeholder))
		}
		f.choice.Selected = cmp.Or(f.spec.value, f.spec.placeholder)
		f.choice.Refresh()
		return
	}
	text, fits := f.spec.value, len(f.spec.value) <= longestField
	if look.SetEnabled(f.entry, fits); !fits {
		text = ""
		f.entry.SetPlaceHolder("long: edit it under Source")
	}
	if !f.spec.tall {
		text = strings.ReplaceAll(withoutComments(text), "\n", " ")
	}
	if text != f.entry.Text {
		f.entry.SetText(text)
	}
}

// withoutComments keeps a comment from swallowing the lines after it when they are joined.
func withoutComments(text string) string {
	if !strings.Contains(text, "\n") {
		return text
	}
	var b strings.Builder
	end := 0
	for t := lex.Skip(text, 0); t.Kind != lex.End; t = lex.Skip(text, end) {
		if t.Start > end {
			b.WriteByte(' ')
		}
		b.WriteString(t.Text)
		end = t.End()
	}
	return b.String()
}

func (f *field) typed(string) {
	switch {
	case f.showing:
	case f.spec.check != nil:
		f.waiting, f.refusal = true, f.spec.check(f.meant())
		f.complain()
	default:
		f.apply(f.meant())
	}
}

func (f *field) flush() {
	if f.waiting && f.refusal == nil {
		f.waiting = false
		f.apply(f.meant())
	}
}

func (f *field) apply(text string) {
	f.refusal = f.spec.set(text)
	f.complain()
}

func (f *field) focusChanged(focused bool) {
	if f.focused = focused; focused {
		f.inspector.showHelp(f.spec.help)
		return
	}
	f.inspector.showHelp("")
	f.flush()
	f.inspector.screen.doc.EndRun()
	if f.refusal == nil {
		f.reset()
	}
}

func (f *field) key(key fyne.KeyName) bool {
	switch {
	case key == fyne.KeyEscape:
		f.reset()
	case key != fyne.KeyReturn && key != fyne.KeyEnter || f.spec.tall:
		return false
	case f.refusal != nil:
		return true
	}
	f.inspector.screen.focusView()
	return true
}

func (f *field) complain() {
	problem := f.problem
	if f.refusal != nil {
		problem = model.Problem{Message: f.refusal.Error()}
	} else if problem.Message == "" && f.spec.advice != "" {
		problem = model.Problem{Message: f.spec.advice, Warning: true}
	}
	setComplaint(f.complaint, problem)
	var variable *model.Decl
	doc := f.inspector.screen.doc
	if d := f.inspector.screen.only(); d != nil && editor.IsArc(d) && f.problem.Message != "" {
		variable = doc.MissingVariable(d, f.spec.key)
	}
	if look.SetVisible(f.fix, variable != nil); variable != nil {
		f.fix.OnTapped = func() { doc.DeclareVariable(variable.Name, variable.Text) }
		f.fix.SetText(look.OneLine("Declare variable "+variable.Name+" : "+variable.Text, 40))
	}
}

func setComplaint(label *widget.Label, problem model.Problem) {
	text, importance := look.OneLine(problem.Message, 400), widget.DangerImportance
	if problem.Warning {
		text, importance = "Warning: "+text, widget.WarningImportance
	}
	if text != label.Text {
		label.Importance = importance
		label.SetText(text)
	}
	look.SetVisible(label, text != "")
}
