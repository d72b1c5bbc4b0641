package shell

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// Pane is a page below the screen, opened and closed by its tab in the status bar.
type Pane struct {
	// OnShown, if set, is called when the pane opens.
	OnShown func()

	owner   *panes
	content fyne.CanvasObject
	modes   []Mode
	tab     *widget.Button
}

type panes struct {
	shell         *Shell
	content, tabs *fyne.Container
	holder        *fyne.Container
	split         *container.Split
	all           []*Pane
	// open is each mode's open pane, and shown the one on the screen.
	open  map[Mode]*Pane
	shown *Pane
}

func newPanes(s *Shell) *panes {
	p := &panes{shell: s, tabs: container.NewHBox(), holder: container.NewStack(), open: map[Mode]*Pane{}}
	p.split = container.NewVSplit(s.stage, look.Sized(0, 90, p.holder))
	p.split.Offset = 0.68
	p.content = container.NewStack(s.stage)
	return p
}

// AddPane adds a pane to the given modes, or with none to all that show a net.
func (s *Shell) AddPane(title string, content fyne.CanvasObject, modes ...Mode) *Pane {
	if modes == nil {
		modes = netModes
	}
	p := &Pane{owner: s.panes, content: content, modes: modes}
	p.tab = widget.NewButton(title, p.toggle)
	s.panes.all = append(s.panes.all, p)
	s.panes.tabs.Add(p.tab)
	s.panes.update()
	s.AddCommands(Command{Menu: ViewMenu, Group: 10, Label: title, Modes: modes, Do: p.toggle, Checked: p.Visible})
	return p
}

// Show opens the pane, if the present mode has it.
func (p *Pane) Show() {
	if mode := p.owner.shell.mode; slices.Contains(p.modes, mode) {
		p.owner.open[mode] = p
		p.owner.update()
		p.owner.shell.RefreshCommands()
	}
}

// Hide closes the pane.
func (p *Pane) Hide() {
	if p.Visible() {
		delete(p.owner.open, p.owner.shell.mode)
		p.owner.update()
		p.owner.shell.RefreshCommands()
	}
}

// SetTitle changes the text of the pane's tab, and its icon, which may be nil.
func (p *Pane) SetTitle(title string, icon fyne.Resource) {
	if title != p.tab.Text || icon != p.tab.Icon {
		p.tab.Text, p.tab.Icon = title, icon
		p.tab.Refresh()
	}
}

// Visible reports whether the pane is on the screen.
func (p *Pane) Visible() bool { return p.owner.shown == p }

func (p *Pane) toggle() {
	if p.Visible() {
		p.Hide()
	} else {
		p.Show()
	}
}

func (p *panes) update() {
	open := p.open[p.shell.mode]
	for _, pane := range p.all {
		look.SetVisible(pane.tab, slices.Contains(pane.modes, p.shell.mode))
		importance := widget.LowImportance
		if pane == open {
			importance = widget.MediumImportance
		}
		look.SetImportance(pane.tab, importance)
	}
	if open == p.shown {
		return
	}
	p.shown = open
	if open == nil {
		p.content.Objects[0] = p.shell.stage
	} else {
		p.holder.Objects = []fyne.CanvasObject{open.content}
		p.content.Objects[0] = p.split
	}
	p.content.Refresh()
	if open != nil && open.OnShown != nil {
		open.OnShown()
	}
}
