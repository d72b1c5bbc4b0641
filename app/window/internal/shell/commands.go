package shell

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"tokenwarp/app/window/internal/look"
)

// Menu names one of the menus.
type Menu string

// The menus.
const (
	FileMenu Menu = "File"
	EditMenu Menu = "Edit"
	ViewMenu Menu = "View"
	NetMenu  Menu = "Net"
	RunMenu  Menu = "Run"
	HelpMenu Menu = "Help"
)

// Command is an entry in a menu.
type Command struct {
	Menu Menu
	// Group orders the entries of a menu, and a line is drawn between groups.
	Group int
	// Submenu, if set, names the submenu that holds the entry.
	Submenu string
	Label   string
	// Shortcut may be nil; see Ctrl. Commands for different modes may share one.
	Shortcut fyne.Shortcut
	// Modes are those in which the entry is listed; none means all.
	Modes []Mode
	// Anytime keeps the entry enabled in the gallery, where no net is open.
	Anytime bool
	Do      func()
	// Enabled and Checked may be nil. Call RefreshCommands when their answers change.
	Enabled, Checked func() bool
}

// Ctrl returns the shortcut of a key with Control, or with Command on a Mac.
func Ctrl(key fyne.KeyName) fyne.Shortcut {
	return &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault}
}

// CtrlShift is like Ctrl, with Shift held too.
func CtrlShift(key fyne.KeyName) fyne.Shortcut {
	return &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault | fyne.KeyModifierShift}
}

// KeyHelp describes a key or gesture that no menu shows.
type KeyHelp struct {
	Keys, Does string
}

type menus struct {
	commands []Command
	keys     map[Mode][]KeyHelp
	// shown sums up the menu bar as last built. Building it again closes an open menu.
	shown string
}

// AddCommands adds menu entries. Their shortcuts are listed under Help.
func (s *Shell) AddCommands(commands ...Command) {
	s.menus.commands = append(s.menus.commands, commands...)
}

// AddKeyHelp lists a screen's other keys and gestures under Help.
func (s *Shell) AddKeyHelp(mode Mode, keys ...KeyHelp) {
	if s.menus.keys == nil {
		s.menus.keys = map[Mode][]KeyHelp{}
	}
	s.menus.keys[mode] = append(s.menus.keys[mode], keys...)
}

func (s *Shell) command(label string) Command {
	return s.menus.commands[slices.IndexFunc(s.menus.commands, func(c Command) bool { return c.Label == label })]
}

func (s *Shell) enabled(c Command) bool {
	return (c.Anytime || s.mode != Gallery) && (c.Enabled == nil || c.Enabled())
}

// RefreshCommands asks every command again whether it is enabled and checked. The shell does so
// itself when the document, the mode or the running tasks change.
func (s *Shell) RefreshCommands() {
	s.toolbar.update()
	commands := slices.DeleteFunc(slices.Concat(s.menus.commands, s.recentCommands()), func(c Command) bool {
		return c.Modes != nil && !slices.Contains(c.Modes, s.mode)
	})
	slices.SortStableFunc(commands, func(a, b Command) int { return cmp.Compare(a.Group, b.Group) })
	var summary strings.Builder
	bar := fyne.NewMainMenu()
	for _, name := range []Menu{FileMenu, EditMenu, ViewMenu, NetMenu, RunMenu, HelpMenu} {
		menu, group := fyne.NewMenu(string(name)), 0
		for _, c := range commands {
			if c.Menu != name {
				continue
			}
			if c.Group != group && len(menu.Items) > 0 {
				menu.Items = append(menu.Items, fyne.NewMenuItemSeparator())
			}
			group = c.Group
			item := s.MenuItem(c)
			addItem(menu, c.Submenu, item)
			fmt.Fprintln(&summary, item.Label, item.Disabled, item.Checked)
		}
		bar.Items = append(bar.Items, menu)
	}
	if text := string(s.mode) + summary.String(); text != s.menus.shown {
		s.menus.shown = text
		s.Window.SetMainMenu(bar)
	}
}

func addItem(menu *fyne.Menu, submenu string, item *fyne.MenuItem) {
	if submenu == "" {
		menu.Items = append(menu.Items, item)
		return
	}
	i := slices.IndexFunc(menu.Items, func(item *fyne.MenuItem) bool { return item.Label == submenu })
	if i < 0 {
		i = len(menu.Items)
		menu.Items = append(menu.Items, &fyne.MenuItem{Label: submenu, ChildMenu: fyne.NewMenu(""), Disabled: true})
	}
	parent := menu.Items[i]
	parent.ChildMenu.Items = append(parent.ChildMenu.Items, item)
	parent.Disabled = parent.Disabled && item.Disabled
}

// ContextMenu returns a menu of some groups of commands, with a line between each and the next.
func (s *Shell) ContextMenu(groups ...[]Command) *fyne.Menu {
	menu := fyne.NewMenu("")
	for _, group := range groups {
		if len(menu.Items) > 0 {
			menu.Items = append(menu.Items, fyne.NewMenuItemSeparator())
		}
		for _, c := range group {
			addItem(menu, c.Submenu, s.MenuItem(c))
		}
	}
	return menu
}

// MenuItem returns a command as an item for a menu, a context menu included.
func (s *Shell) MenuItem(c Command) *fyne.MenuItem {
	return &fyne.MenuItem{
		Label: c.Label, Shortcut: c.Shortcut, IsQuit: c.Label == "Quit",
		Disabled: !s.enabled(c), Checked: c.Checked != nil && c.Checked(),
		Action: func() { s.perform(c) },
	}
}

// perform runs a command. Fyne gives a shortcut to the menus first, even to a disabled entry or
// one behind a dialog, so those that belong to the text being typed are passed on from here.
func (s *Shell) perform(c Command) {
	if text, ok := s.Window.Canvas().Focused().(textField); ok {
		switch c.Shortcut.(type) {
		case *fyne.ShortcutCut, *fyne.ShortcutCopy, *fyne.ShortcutPaste, *fyne.ShortcutSelectAll:
			text.TypedShortcut(c.Shortcut)
			return
		case *fyne.ShortcutUndo, *fyne.ShortcutRedo:
			if !slices.ContainsFunc(s.drafts, Draft.Focused) {
				text.TypedShortcut(c.Shortcut)
				return
			}
		}
	}
	if s.enabled(c) && !s.covered() {
		s.flush()
		c.Do()
		s.RefreshCommands()
	}
}

type textField interface {
	fyne.Shortcutable
	SelectedText() string
}

func (s *Shell) addCommands() {
	s.AddCommands(
		Command{Menu: EditMenu, Label: "Undo", Shortcut: &fyne.ShortcutUndo{},
			Do: s.undo, Enabled: func() bool { return s.Doc.UndoLabel() != "" || s.unapplied() != nil }},
		Command{Menu: EditMenu, Label: "Redo", Shortcut: &fyne.ShortcutRedo{},
			Do: s.redo, Enabled: func() bool { return s.Doc.RedoLabel() != "" }},
		Command{Menu: RunMenu, Group: 80, Label: "Stop", Shortcut: Ctrl(fyne.KeyPeriod), Anytime: true,
			Do: s.CancelTasks, Enabled: s.Busy},
		Command{Menu: RunMenu, Group: 90, Label: "Settings…", Shortcut: Ctrl(fyne.KeyComma), Do: s.ShowSettings},
	)
	for i, mode := range netModes {
		s.AddCommands(Command{Menu: ViewMenu, Label: string(mode), Shortcut: Ctrl(fyne.KeyName(rune('1' + i))), Anytime: true,
			Do:      func() { s.SetMode(mode) },
			Enabled: func() bool { return s.files.open && s.screens[mode] != nil }, Checked: func() bool { return s.mode == mode }})
	}
	for _, choice := range []struct {
		label      string
		appearance look.Appearance
	}{{"Follow the System", look.System}, {"Light", look.Light}, {"Dark", look.Night}} {
		wanted := look.Theme{Appearance: choice.appearance}
		s.AddCommands(Command{Menu: ViewMenu, Group: 90, Submenu: "Theme", Label: choice.label, Anytime: true,
			Do: func() {
				s.prefer(func(p *preferences) { p.Appearance = choice.appearance })
				s.App.Settings().SetTheme(wanted)
				s.themeChanged()
			},
			Checked: func() bool { return s.App.Settings().Theme() == wanted }})
	}
}
