package shell

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/model"
)

// Choice is a button of a dialog. Pressing it closes the dialog, and then calls Do if that is set.
type Choice struct {
	Label string
	Do    func()
	// Valid, if set, is asked first, and keeps the dialog open by returning false.
	Valid func() bool
}

// Cancel is the choice that does nothing.
var Cancel = Choice{Label: "Cancel"}

// Dialog is a question in front of the window. Escape takes its first choice, and Enter its last.
type Dialog struct {
	shell   *Shell
	popup   *widget.PopUp
	choices []Choice
	closed  bool
}

// ShowDialog shows content of the given width above a row of choices.
func (s *Shell) ShowDialog(title string, width float32, content fyne.CanvasObject, choices ...Choice) *Dialog {
	d := &Dialog{shell: s, choices: choices}
	buttons := container.NewHBox(layout.NewSpacer())
	for i, choice := range choices {
		button := widget.NewButton(choice.Label, func() { d.choose(choice) })
		if i == len(choices)-1 {
			button.Importance = widget.HighImportance
		}
		buttons.Add(look.Sized(84, 0, button))
	}
	heading := look.Paragraph(title)
	heading.TextStyle.Bold, heading.SizeName = true, theme.SizeNameSubHeadingText
	keys := &dialogKeys{dialog: d}
	keys.ExtendBaseWidget(keys)
	// The keys lie beneath the content, which they would otherwise rob of its clicks.
	body := container.NewBorder(heading, container.NewPadded(buttons), nil, nil, keys, content)
	d.popup = widget.NewModalPopUp(container.New(layout.NewCustomPaddedLayout(6, 6, 10, 10), body), s.Window.Canvas())
	d.popup.Show()
	s.dialogs = append(s.dialogs, d)
	// Wrapped text knows its height only once it has its width.
	for range 2 {
		d.popup.Resize(fyne.NewSize(width, d.popup.MinSize().Height))
	}
	s.Window.Canvas().Focus(keys)
	return d
}

// Accept takes the last choice.
func (d *Dialog) Accept() { d.choose(d.choices[len(d.choices)-1]) }

// Key takes the choice that Enter or Escape stands for, and reports whether it was one of them.
// It suits look.Entry.OnKey.
func (d *Dialog) Key(key fyne.KeyName) bool {
	switch key {
	case fyne.KeyEscape:
		d.choose(d.choices[0])
	case fyne.KeyReturn, fyne.KeyEnter:
		d.Accept()
	default:
		return false
	}
	return true
}

// Close removes the dialog without taking a choice.
func (d *Dialog) Close() {
	if !d.closed {
		d.closed = true
		d.popup.Hide()
		d.shell.dialogs = slices.DeleteFunc(d.shell.dialogs, func(other *Dialog) bool { return other == d })
	}
}

func (d *Dialog) choose(choice Choice) {
	if d.closed || choice.Valid != nil && !choice.Valid() {
		return
	}
	d.Close()
	if choice.Do != nil {
		choice.Do()
	}
}

// dialogKeys holds the focus while no field of the dialog does.
type dialogKeys struct {
	widget.BaseWidget
	dialog *Dialog
}

func (k *dialogKeys) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(layout.NewSpacer())
}
func (k *dialogKeys) FocusGained()              {}
func (k *dialogKeys) FocusLost()                {}
func (k *dialogKeys) TypedRune(rune)            {}
func (k *dialogKeys) TypedKey(e *fyne.KeyEvent) { k.dialog.Key(e.Name) }

// Ask shows a message with some choices, the safe one first and the usual one last.
func (s *Shell) Ask(title, message string, choices ...Choice) *Dialog {
	text := look.Paragraph(abridge(look.WithoutFlags(message)))
	return s.ShowDialog(title, 520, text, choices...)
}

// abridge keeps a message short enough for its dialog to fit in the window.
func abridge(message string) string {
	const mostLines, mostRunes = 6, 280
	lines := strings.Split(message, "\n")
	if len(lines) > mostLines {
		lines = append(lines[:mostLines-1], fmt.Sprintf("… and %d more", len(lines)-mostLines+1))
	}
	for i, line := range lines {
		if runes, most := []rune(line), mostRunes*max(1, 4/len(lines)); len(runes) > most {
			lines[i] = string(runes[:most]) + "…"
		}
	}
	return strings.Join(lines, "\n")
}

// ShowError shows err under a title such as "The run failed". It shows nothing for nil, or for
// work that the user cancelled.
func (s *Shell) ShowError(title string, err error) {
	if err == nil || cancelled(err) {
		return
	}
	if problems, ok := err.(model.Problems); ok { //nolint:errorlint // a wrapped one has more to say
		err = s.unlocated(problems)
	}
	s.Ask(title, err.Error(), Choice{Label: "OK"})
}

// unlocated drops the positions of the open net's problems, since edits may have moved its lines.
func (s *Shell) unlocated(problems model.Problems) model.Problems {
	problems = slices.Clone(problems)
	for i, p := range problems {
		if p.Decl != nil && p.File == s.Net().File {
			problems[i] = model.Problem{Warning: p.Warning, Message: p.Message}
		}
	}
	return problems
}

// ShowWarnings lists some warnings under a title, if there are any.
func (s *Shell) ShowWarnings(title string, warnings model.Problems) {
	const most = 200
	if len(warnings) == 0 {
		return
	}
	list := container.NewVBox()
	for _, w := range warnings[:min(len(warnings), most)] {
		list.Add(look.Paragraph("•  " + look.WithoutFlags(w.Message)))
	}
	if len(warnings) > most {
		list.Add(widget.NewLabel(fmt.Sprintf("… and %d more", len(warnings)-most)))
	}
	s.ShowDialog(title, 620, look.Sized(0, float32(min(60+44*len(warnings), 380)), container.NewVScroll(list)), Choice{Label: "OK"})
}

// Prompt asks for a line of text. While accept returns an error, that is shown and the dialog stays.
func (s *Shell) Prompt(title, hint, text, verb string, accept func(string) error) {
	entry, complaint := look.NewEntry(""), look.Line("")
	entry.SetText(text)
	complaint.Importance = widget.DangerImportance
	d := s.ShowDialog(title, 480, container.NewVBox(look.Paragraph(hint), entry, complaint), Cancel,
		Choice{Label: verb, Valid: func() bool {
			err := accept(strings.TrimSpace(entry.Text))
			if err != nil {
				complaint.SetText(err.Error())
			}
			return err == nil
		}})
	entry.OnKey = d.Key
	entry.Edit(s.Window.Canvas())
}
