package shell

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// FileType is a kind of file that can be chosen.
type FileType struct {
	// Name is such as "SVG picture", and Ext such as ".svg".
	Name, Ext string
}

// ChooseSave asks where to write a file, and asks again before replacing one. Unlike Fyne's own
// dialog it never touches the file. The path ends in the extension of one of the types, in any case.
func (s *Shell) ChooseSave(title, stem string, types []FileType, chosen func(path string)) {
	c := newChooser(s)
	labels := make([]string, len(types))
	for i, t := range types {
		labels[i] = fmt.Sprintf("%s (%s)", t.Name, t.Ext)
	}
	typeOf := func(name string) int {
		return slices.IndexFunc(types, func(t FileType) bool { return strings.EqualFold(filepath.Ext(name), t.Ext) })
	}
	c.name.SetText(stem)
	kind := widget.NewSelect(labels, nil)
	kind.OnChanged = func(string) {
		name, ext := c.name.Text, types[kind.SelectedIndex()].Ext
		if typeOf(name) >= 0 {
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		c.name.SetText(name + ext)
		c.exts = []string{ext}
		c.browse(c.dir)
	}
	kind.SetSelectedIndex(0)
	var extra fyne.CanvasObject
	if len(types) > 1 {
		extra = look.Sized(240, 0, kind)
	}
	c.show(title, "Save", extra, func(path string) error {
		if typeOf(path) < 0 {
			path += types[kind.SelectedIndex()].Ext
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return fmt.Errorf("there is no folder %s", filepath.Dir(path))
		}
		finish := func() { c.finish(path, chosen) }
		if _, err := os.Lstat(path); err == nil {
			s.Ask("Replace "+filepath.Base(path)+"?", "There is already a file of that name in "+filepath.Dir(path)+".",
				Cancel, Choice{Label: "Replace", Do: finish})
		} else {
			finish()
		}
		return nil
	})
}

// ChooseOpen asks for a file that exists. It lists those with the given extensions, or on request all.
func (s *Shell) ChooseOpen(title string, exts []string, chosen func(path string)) {
	c := newChooser(s)
	c.exts = exts
	all := widget.NewCheck("Show all files", func(on bool) {
		if c.exts = exts; on {
			c.exts = nil
		}
		c.browse(c.dir)
	})
	c.browse(c.dir)
	c.show(title, "Open", all, func(path string) error {
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s: %w", filepath.Base(path), cause(err))
		}
		c.finish(path, chosen)
		return nil
	})
}

// ChooseFolder asks for a folder to write into, which need not exist yet.
func (s *Shell) ChooseFolder(title, name string, chosen func(path string)) {
	c := newChooser(s)
	c.folders = true
	c.name.SetText(name)
	c.browse(c.dir)
	c.show(title, "Choose", nil, func(path string) error {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return fmt.Errorf("%s is a file, not a folder", filepath.Base(path))
		}
		c.finish(path, chosen)
		return nil
	})
}

// cause strips an error of the operation and path that the user need not see twice.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// chooser browses folders for a path.
type chooser struct {
	shell   *Shell
	dialog  *Dialog
	dir     string
	exts    []string
	folders bool
	entries []folderEntry

	list            *widget.List
	name            *look.Entry
	where, complain *widget.Label
}

type folderEntry struct {
	name   string
	folder bool
}

func newChooser(s *Shell) *chooser {
	c := &chooser{shell: s, dir: s.folder(), name: look.NewEntry("A name, or a whole path"), where: look.Line(""), complain: look.Line("")}
	c.complain.Importance = widget.DangerImportance
	c.list = widget.NewList(func() int { return len(c.entries) },
		func() fyne.CanvasObject { return look.NewRow() },
		func(i int, o fyne.CanvasObject) {
			entry, row, icon := c.entries[i], o.(*look.Row), theme.FileIcon()
			if entry.folder {
				icon = theme.FolderIcon()
			}
			row.Set(icon, entry.name, "")
			row.OnTapped = func(again bool) { c.pick(i, again) }
		})
	c.list.HideSeparators = true
	return c
}

func (c *chooser) pick(i int, again bool) {
	switch entry := c.entries[i]; {
	case entry.folder && again: // the second half of a double click that has already changed the folder
	case entry.folder:
		c.browse(filepath.Join(c.dir, entry.name))
	case again && c.name.Text == entry.name:
		c.dialog.Accept()
	case !again:
		c.list.Select(i)
		c.name.SetText(entry.name)
		c.shell.Window.Canvas().Focus(c.name)
	}
}

func (c *chooser) show(title, verb string, extra fyne.CanvasObject, accept func(path string) error) {
	up := widget.NewButtonWithIcon("Up", theme.MoveUpIcon(), func() { c.browse(filepath.Dir(c.dir)) })
	home := widget.NewButtonWithIcon("Home", theme.HomeIcon(), func() { c.browse(c.resolve("~")) })
	create := widget.NewButtonWithIcon("New Folder", theme.FolderNewIcon(), c.newFolder)
	look.SetVisible(create, verb != "Open")
	content := container.NewBorder(
		container.NewBorder(nil, nil, container.NewHBox(up, home), create, c.where),
		container.NewVBox(container.NewBorder(nil, nil, widget.NewLabel("Name"), extra, c.name), c.complain),
		nil, nil, look.Edges(layout.NewSpacer(), layout.NewSpacer(), nil, nil, look.Sized(0, 280, c.list)))
	c.dialog = c.shell.ShowDialog(title, 680, content, Cancel, Choice{Label: verb, Valid: func() bool {
		path := c.resolve(strings.TrimSpace(c.name.Text))
		if info, err := os.Stat(path); err == nil && info.IsDir() && !c.folders {
			c.name.SetText("")
			c.browse(path)
		} else if err := accept(path); err != nil {
			c.complain.SetText(err.Error())
		}
		return false
	}})
	c.name.OnKey = c.dialog.Key
	c.name.Edit(c.shell.Window.Canvas())
}

func (c *chooser) newFolder() {
	c.shell.Prompt("New folder", "In "+c.dir, "", "Create", func(name string) error {
		path := c.resolve(name)
		if err := os.Mkdir(path, 0o777); err != nil {
			return cause(err)
		}
		c.browse(path)
		return nil
	})
}

func (c *chooser) finish(path string, chosen func(string)) {
	c.dialog.Close()
	c.shell.lastFolder = filepath.Dir(path)
	chosen(path)
}

func (c *chooser) resolve(name string) string {
	if home, err := os.UserHomeDir(); err == nil && (name == "~" || strings.HasPrefix(name, "~/")) {
		return filepath.Join(home, name[1:])
	}
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(c.dir, name)
}

func (c *chooser) browse(dir string) {
	found, err := os.ReadDir(dir)
	if err != nil {
		c.complain.SetText(fmt.Sprintf("%s: %v", dir, cause(err)))
		return
	}
	var folders, files []folderEntry
	for _, entry := range found {
		name, folder := entry.Name(), entry.IsDir()
		if entry.Type()&fs.ModeSymlink != 0 {
			info, err := os.Stat(filepath.Join(dir, name))
			folder = err == nil && info.IsDir()
		}
		switch {
		case strings.HasPrefix(name, "."):
		case folder:
			folders = append(folders, folderEntry{name, true})
		case !c.folders && (c.exts == nil || slices.Contains(c.exts, strings.ToLower(filepath.Ext(name)))):
			files = append(files, folderEntry{name, false})
		}
	}
	byName := func(a, b folderEntry) int { return cmp.Compare(strings.ToLower(a.name), strings.ToLower(b.name)) }
	slices.SortFunc(folders, byName)
	slices.SortFunc(files, byName)
	c.dir, c.entries = dir, append(folders, files...)
	c.where.SetText(dir)
	c.complain.SetText("")
	c.list.UnselectAll()
	c.list.ScrollToOffset(0)
	c.list.Refresh()
}

// folder returns where a chooser starts.
func (s *Shell) folder() string {
	if s.lastFolder != "" {
		return s.lastFolder
	}
	if dir, err := os.Getwd(); err == nil && dir != filepath.Dir(dir) {
		return dir
	}
	home, _ := os.UserHomeDir()
	return home
}
