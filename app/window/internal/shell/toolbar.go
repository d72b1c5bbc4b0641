package shell

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// toolbar is the row above the screen: the commonest commands, the net's name, the run settings
// and the mode switch.
type toolbar struct {
	shell    *Shell
	content  fyne.CanvasObject
	title    *widget.Label
	settings *look.Button
	commands map[*look.Button]Command
	modes    map[Mode]*widget.Button
}

func newToolbar(s *Shell) *toolbar {
	t := &toolbar{shell: s, title: look.Line(""), commands: map[*look.Button]Command{}, modes: map[Mode]*widget.Button{}}
	t.title.TextStyle.Bold = true
	command := func(label string, icon fyne.Resource) *look.Button {
		c := s.command(label)
		button := s.IconButton(icon, label+"  ("+shortcutText(c.Shortcut)+")", func() { s.perform(c) })
		t.commands[button] = c
		return button
	}
	left := container.NewHBox(
		command("Examples", theme.GridIcon()), command("New", theme.DocumentIcon()), command("Open…", theme.FolderOpenIcon()),
		command("Save", theme.DocumentSaveIcon()), widget.NewSeparator(),
		command("Undo", theme.ContentUndoIcon()), command("Redo", theme.ContentRedoIcon()), widget.NewSeparator())
	t.settings = command("Settings…", theme.SettingsIcon())
	right := container.NewHBox(t.settings, widget.NewSeparator())
	for _, mode := range netModes {
		t.modes[mode] = widget.NewButton("  "+string(mode)+"  ", func() { s.SetMode(mode) })
		right.Add(t.modes[mode])
	}
	t.content = look.Panel(container.NewPadded(container.NewBorder(nil, nil, left, right, t.title)))
	return t
}

// IconButton returns a flat button that says what it does in the status bar while it is pointed at.
func (s *Shell) IconButton(icon fyne.Resource, tip string, action func()) *look.Button {
	return look.NewButton(icon, tip, action, s.status.setTip)
}

func (t *toolbar) update() {
	s := t.shell
	for button, c := range t.commands {
		look.SetEnabled(button, s.enabled(c))
	}
	for mode, button := range t.modes {
		look.SetVisible(button, s.screens[mode] != nil)
		look.SetEnabled(button, s.files.open)
		importance := widget.LowImportance
		if mode == s.mode {
			importance = widget.HighImportance
		}
		look.SetImportance(button, importance)
	}
	if text := s.settings.brief(); text != t.settings.Text {
		t.settings.SetText(text)
	}
	name, title := "", "Tokenwarp"
	if s.files.open {
		if name = s.Doc.Name(); s.Doc.Modified() {
			name += " (edited)"
		}
		title = name + " - Tokenwarp"
	}
	if name != t.title.Text {
		t.title.SetText(name)
		s.Window.SetTitle(title)
	}
}
