package draw

import (
	"context"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
)

const zoomStep = 1.25

func (s *Screen) addCommands() {
	for _, c := range slices.Concat(s.clipboardCommands(), s.editCommands(), s.viewCommands(), s.alignCommands(), s.netCommands()) {
		c.Modes = []shell.Mode{shell.Draw}
		s.shell.AddCommands(c)
	}
	s.shell.AddKeyHelp(shell.Draw, keyHelp...)
}

func (s *Screen) anySelected() bool { return len(s.doc.Selection()) > 0 }

func (s *Screen) severalSelected() bool { return len(s.doc.Selection()) > 1 }

func (s *Screen) nodesSelected() bool { return slices.ContainsFunc(s.doc.Selection(), editor.IsNode) }

// clipboardCommands are always enabled, since they also serve the text field that has the focus.
func (s *Screen) clipboardCommands() []shell.Command {
	clipboard := s.shell.App.Clipboard()
	return []shell.Command{
		{Menu: shell.EditMenu, Group: 10, Label: "Cut", Shortcut: &fyne.ShortcutCut{Clipboard: clipboard}, Do: func() {
			if s.copy() {
				s.deleteSelection()
			}
		}},
		{Menu: shell.EditMenu, Group: 10, Label: "Copy", Shortcut: &fyne.ShortcutCopy{Clipboard: clipboard}, Do: func() { s.copy() }},
		{Menu: shell.EditMenu, Group: 10, Label: "Paste", Shortcut: &fyne.ShortcutPaste{Clipboard: clipboard}, Do: func() { s.paste(clipboard.Content(), s.pastePoint()) }},
		{Menu: shell.EditMenu, Group: 10, Label: "Duplicate", Shortcut: shell.Ctrl(fyne.KeyD), Enabled: s.anySelected, Do: func() { s.paste(s.doc.Copy(), nil) }},
		{Menu: shell.EditMenu, Group: 10, Label: "Delete", Enabled: s.anySelected, Do: s.deleteSelection},
	}
}

func (s *Screen) editCommands() []shell.Command {
	return []shell.Command{
		{Menu: shell.EditMenu, Group: 20, Label: "Select All", Shortcut: &fyne.ShortcutSelectAll{}, Do: func() {
			s.doc.Select(slices.DeleteFunc(slices.Clone(s.doc.Decls()), func(d *model.Decl) bool { return !editor.IsPlaced(d) && !editor.IsArc(d) })...)
		}},
		{Menu: shell.EditMenu, Group: 20, Label: "Find", Shortcut: shell.Ctrl(fyne.KeyF), Do: s.finder.focus},
		{Menu: shell.EditMenu, Group: 20, Label: "Rename", Enabled: func() bool { return s.only() != nil && s.only().Name != "" }, Do: func() { s.editField(nameKey) }},
	}
}

func (s *Screen) viewCommands() []shell.Command {
	return []shell.Command{
		{Menu: shell.ViewMenu, Group: 20, Label: "Zoom In", Shortcut: shell.Ctrl(fyne.KeyEqual), Do: func() { s.zoomBy(zoomStep) }},
		{Menu: shell.ViewMenu, Group: 20, Label: "Zoom Out", Shortcut: shell.Ctrl(fyne.KeyMinus), Do: func() { s.zoomBy(1 / zoomStep) }},
		{Menu: shell.ViewMenu, Group: 20, Label: "Actual Size", Shortcut: shell.Ctrl(fyne.Key0), Do: func() { s.view.SetZoom(1) }},
		{Menu: shell.ViewMenu, Group: 20, Label: "Fit", Shortcut: shell.Ctrl(fyne.Key9), Do: s.view.Fit},
		{Menu: shell.ViewMenu, Group: 30, Label: "Tools and Outline", Checked: s.left.Visible, Do: func() { s.togglePanel(s.left) }},
		{Menu: shell.ViewMenu, Group: 30, Label: "Inspector", Shortcut: shell.Ctrl(fyne.KeyI), Checked: s.right.Visible, Do: func() { s.togglePanel(s.right) }},
		{Menu: shell.ViewMenu, Group: 30, Label: "Grid and Snapping", Checked: func() bool { return s.snap }, Do: func() {
			if s.snap = !s.snap; s.snap {
				s.view.SetGrid(editor.Grid)
			} else {
				s.view.SetGrid(0)
			}
		}},
		{Menu: shell.ViewMenu, Group: 30, Label: "Minimap", Checked: func() bool { return s.minimap }, Do: func() {
			s.minimap = !s.minimap
			s.view.SetMinimap(s.minimap)
		}},
	}
}

func (s *Screen) alignCommands() []shell.Command {
	var commands []shell.Command
	for _, how := range editor.Alignments {
		commands = append(commands, shell.Command{Menu: shell.NetMenu, Group: 10, Submenu: "Align", Label: string(how),
			Enabled: s.severalSelected, Do: func() { s.doc.Align(how) }})
	}
	return commands
}

func (s *Screen) netCommands() []shell.Command {
	commands := []shell.Command{
		{Menu: shell.NetMenu, Group: 10, Label: "Snap to Grid", Enabled: s.anySelected, Do: s.doc.SnapSelection},
		{Menu: shell.NetMenu, Group: 10, Label: "Reset Bends and Labels", Enabled: s.anySelected, Do: s.doc.Straighten},
		{Menu: shell.NetMenu, Group: 10, Label: "Lay Out Automatically", Shortcut: shell.Ctrl(fyne.KeyL), Do: s.layOut},
		{Menu: shell.NetMenu, Group: 20, Label: "Make a Module…", Shortcut: shell.Ctrl(fyne.KeyM), Enabled: s.canMakeModule, Do: s.makeModule},
		{Menu: shell.NetMenu, Group: 20, Label: "Flatten Modules", Do: func() { s.rewrite("Flatten", "Flattening", editor.Flatten) },
			Enabled: func() bool { return s.doc.Scope() == "" }},
		{Menu: shell.NetMenu, Group: 20, Label: "Unfold to Plain Tokens", Do: func() { s.rewrite("Unfold", "Unfolding", editor.Unfold) },
			Enabled: func() bool { return s.doc.Scope() == "" }},
		{Menu: shell.NetMenu, Group: 30, Label: "Partition…", Do: func() { s.showSide(partitionPage) }},
		{Menu: shell.NetMenu, Group: 30, Label: "Net Properties", Do: func() { s.doc.SetScope(""); s.doc.Select(); s.editField("") }},
	}
	for _, section := range sections {
		if section.noun != "" {
			commands = append(commands, shell.Command{Menu: shell.NetMenu, Submenu: "Add", Label: section.noun,
				Enabled: func() bool { return s.canDeclare(section.kind) }, Do: func() { s.declare(section.kind) }})
		}
	}
	return commands
}

func (s *Screen) zoomBy(factor float64) { s.view.SetZoom(s.view.Zoom() * factor) }

func (s *Screen) canDeclare(kind model.Kind) bool {
	return s.doc.Scope() == "" || kind == model.KindParam || kind == model.KindMeasure
}

func (s *Screen) declare(kind model.Kind) {
	s.inspector.Flush()
	s.doc.Declare(kind)
	s.editField("")
}

func (s *Screen) copy() bool {
	text := s.doc.Copy()
	if text == "" {
		s.shell.SetStatus("Select some nodes to copy; the arcs between them come along.")
		return false
	}
	s.shell.App.Clipboard().SetContent(text)
	return true
}

// pastePoint is the pointer, or the middle of the view if the pointer is elsewhere.
func (s *Screen) pastePoint() *model.Point {
	if s.over != nil {
		return &s.over.At
	}
	return new(s.view.Centre())
}

func (s *Screen) paste(text string, at *model.Point) {
	clip, err := editor.ReadClip(text)
	if err == nil {
		err = scene.Arrange(s.shell.Context(), clip, false)
	}
	if s.report(err); err == nil {
		s.doc.Paste(clip, at)
		s.use(selectTool)
	}
}

func (s *Screen) deleteSelection() {
	var changed []string
	for _, d := range s.doc.Delete(s.doc.Selection()...) {
		changed = append(changed, editor.Describe(d))
	}
	if changed != nil {
		s.shell.SetStatus("The count of a deleted place is now 0 in " + look.OneLine(strings.Join(changed, ", "), 120) + ".")
	}
}

func (s *Screen) canMakeModule() bool { return s.doc.Scope() == "" && s.nodesSelected() }

func (s *Screen) makeModule() {
	s.shell.Prompt("Make a module", "The selection moves into a module, and an instance takes its place. Places that the rest of the net also uses stay outside, behind ports. Name the module:",
		s.doc.FreeName("Module1"), "Make", s.doc.MakeModule)
}

// enterModule opens a module, or that of an instance.
func (s *Screen) enterModule(d *model.Decl) {
	s.inspector.Flush()
	name := d.Name
	if d.Kind == model.KindInstance {
		name = model.Unquote(d.Text)
	}
	if !s.doc.SetScope(name) {
		s.shell.SetStatus("There is no module named " + name + ".")
		return
	}
	s.shell.SetStatus("Edits here change every instance of " + name + ". Escape goes back.")
	s.focusView()
}

func (s *Screen) leaveModule() {
	s.inspector.Flush()
	s.doc.SetScope("")
}

func (s *Screen) layOut() {
	scope := s.doc.Scope()
	s.rewrite("Lay out", "Laying out", func(ctx context.Context, net *model.Net, _ map[string]string) (*model.Net, model.Problems, error) {
		net = net.Clone()
		// Modules are left out, since each has a drawing of its own.
		part := &model.Net{Decls: slices.DeleteFunc(slices.Clone(net.Decls), func(d *model.Decl) bool { return d.Kind == model.KindModule })}
		if scope != "" {
			part.Decls = net.Find(model.KindModule, scope).Body
		}
		return net, nil, scene.Arrange(ctx, part, true)
	})
}

// rewrite replaces the net, as one undo step, by what slow work makes of it.
func (s *Screen) rewrite(label, doing string, work func(context.Context, *model.Net, map[string]string) (*model.Net, model.Problems, error)) {
	before, set := s.doc.Net(), s.shell.Settings().Set
	var after *model.Net
	var warnings model.Problems
	s.shell.Go(doing, func(ctx context.Context, _ *shell.Task) (err error) {
		if after, warnings, err = work(ctx, before, set); err != nil {
			return err
		}
		return scene.Arrange(ctx, after, false)
	}, func(err error) {
		switch {
		case err != nil:
			s.shell.ShowError(doing+" failed", err)
		case s.doc.Net() != before:
			s.shell.SetStatus(doing + " was given up, because the net changed meanwhile.")
		default:
			s.doc.Replace(label, "", after)
			s.view.Fit()
			s.shell.ShowWarnings("Warnings about the new net", warnings)
		}
	})
}

func (s *Screen) showContextMenu(p canvas.Pointer) {
	if !slices.Contains(s.doc.Selection(), p.Hit.Decl) {
		s.doc.Select(p.Hit.Decl)
	}
	var groups [][]shell.Command
	switch d := s.only(); {
	case p.Hit.Decl == nil:
		groups = s.pageMenu(p)
	case d != nil && editor.IsArc(d):
		groups = s.arcMenu(p)
	default:
		groups = s.nodeMenu()
	}
	widget.ShowPopUpMenuAtPosition(s.shell.ContextMenu(groups...), s.shell.Window.Canvas(), p.Screen)
}

func (s *Screen) pageMenu(p canvas.Pointer) [][]shell.Command {
	at := s.snapped(p.At, 0)
	adding := func(label string, t tool) shell.Command {
		return shell.Command{Label: label, Do: func() { s.add(t, at) }}
	}
	add := []shell.Command{adding("Add Place", placeTool), adding("Add Transition", transitionTool), adding("Add Timed Transition", timedTool), adding("Add Note", noteTool)}
	if s.doc.Scope() != "" {
		add = append(add, adding("Add Port", portTool))
	}
	for _, module := range s.doc.Net().All(model.KindModule) {
		if module.Name != s.doc.Scope() {
			add = append(add, shell.Command{Submenu: "Add Instance", Label: module.Name, Do: func() { s.doc.AddInstance(module.Name, at) }})
		}
	}
	return [][]shell.Command{add, {
		{Label: "Paste Here", Do: func() { s.paste(s.shell.App.Clipboard().Content(), &at) }},
		s.editCommands()[0],
		{Label: "Lay Out Automatically", Do: s.layOut},
		{Label: "Fit", Do: s.view.Fit},
	}}
}

func (s *Screen) arcMenu(p canvas.Pointer) [][]shell.Command {
	arc := p.Hit.Decl
	var kinds []shell.Command
	for _, kind := range editor.ArcKinds(s.doc.IsInput(arc)) {
		kinds = append(kinds, shell.Command{Label: look.Capital(string(kind)),
			Checked: func() bool { return editor.KindOf(arc) == kind }, Do: func() { s.report(s.doc.SetArcKind(arc, kind)) }})
	}
	bend := shell.Command{Label: "Add Bend", Enabled: func() bool { return p.Hit.Part == scene.Line }, Do: func() { s.bending(p.Hit).drop(p) }}
	if p.Hit.Part == scene.Bend {
		bend = shell.Command{Label: "Remove Bend", Do: func() { s.removeBend(p.Hit) }}
	}
	return [][]shell.Command{
		{{Label: "Edit Inscription", Do: func() { s.editField("") }}, {Label: "Reverse", Do: func() { s.report(s.doc.Reverse(arc)) }}},
		kinds,
		{bend, {Label: "Reset Bends and Label", Do: s.doc.Straighten}},
		{{Label: "Delete", Do: s.deleteSelection}},
	}
}

func (s *Screen) nodeMenu() [][]shell.Command {
	var own []shell.Command
	switch d := s.only(); {
	case d == nil:
		own = s.alignCommands()
	case d.Kind == model.KindNote:
		own = append(own, shell.Command{Label: "Edit Text", Do: func() { s.editField("") }})
	case d.Kind == model.KindInstance:
		own = append(own, shell.Command{Label: "Open Module", Do: func() { s.enterModule(d) }}, s.editCommands()[2])
	case d.Kind == model.KindPlace:
		own = append(own, s.editCommands()[2],
			shell.Command{Label: "Add a Token", Do: func() { s.addTokens(1) }}, shell.Command{Label: "Remove a Token", Do: func() { s.addTokens(-1) }})
	default:
		own = append(own, s.editCommands()[2])
	}
	grouping := append(s.partitions.assignCommands(), shell.Command{Label: "Make a Module…", Enabled: s.canMakeModule, Do: s.makeModule})
	return [][]shell.Command{own, slices.Delete(s.clipboardCommands(), 2, 3), grouping}
}
