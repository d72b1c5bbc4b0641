// Package draw is the screen on which a net is edited.
package draw

import (
	"context"
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
)

// largeNet is the number of declarations from which a scene is built off the UI goroutine.
const largeNet = 3000

// The pages of the right panel.
const (
	inspectorPage = iota
	partitionPage
)

// Screen is Draw.
type Screen struct {
	shell   *shell.Shell
	doc     *editor.Document
	view    *canvas.View
	content *fyne.Container
	// left and right are the side panels, which can be hidden.
	left, right fyne.CanvasObject

	palette    *palette
	outline    *outline
	inspector  *inspector
	partitions *partitions
	finder     *finder
	side       *container.AppTabs
	back       *widget.Button
	scope      *widget.Label
	zoom       *widget.Button

	pointer
	snap, minimap bool

	// shown is false while another screen is on show; missed then gathers what changes.
	shown  bool
	missed editor.Change
	// builder makes the scenes of large nets, and building is true until one is ready.
	builder, focuser *shell.Latest
	building         bool
}

// New returns the screen, and adds its commands to the shell.
func New(sh *shell.Shell) *Screen {
	s := &Screen{
		shell: sh, doc: sh.Doc, view: canvas.NewView(), snap: true, minimap: true,
		builder: sh.NewLatest(), focuser: sh.NewLatest(),
	}
	s.palette, s.outline, s.inspector = newPalette(s), newOutline(s), newInspector(s)
	s.partitions, s.finder = newPartitions(s), newFinder(s)
	s.side = container.NewAppTabs(
		container.NewTabItem("Inspector", s.inspector.content), container.NewTabItem("Partition", s.partitions.content))
	s.side.OnSelected = func(*container.TabItem) { s.partitions.update(editor.Change{}) }
	s.left = look.Panel(look.Sized(232, 0, look.Edges(container.NewPadded(s.palette.content), nil, nil, nil, s.outline.list)))
	s.right = look.Panel(look.Sized(312, 0, s.side))
	s.content = look.Edges(nil, nil, s.left, s.right, look.Edges(s.viewBar(), nil, nil, nil, s.view))

	s.view.SetGrid(editor.Grid)
	s.view.OnPress, s.view.OnDrag, s.view.OnRelease, s.view.OnHover, s.view.OnLeave = s.press, s.drag, s.release, s.hover, s.leave
	s.view.OnKey, s.view.OnRune = s.key, s.TypedRune
	s.addCommands()
	s.doc.OnChange(s.changed)
	sh.OnChecked(s.checked)
	sh.AddDraft(s.inspector)
	return s
}

// viewBar is the row above the drawing: which module it shows, Find, and the zoom.
func (s *Screen) viewBar() fyne.CanvasObject {
	s.back = widget.NewButtonWithIcon("Whole net", theme.NavigateBackIcon(), s.leaveModule)
	s.back.Hide()
	s.scope = look.Line("")
	s.zoom = widget.NewButton("100%", func() { s.view.SetZoom(1) })
	s.zoom.Importance = widget.LowImportance
	s.view.OnViewChanged = func() {
		if text := fmt.Sprintf("%.0f%%", 100*s.view.Zoom()); text != s.zoom.Text {
			s.zoom.SetText(text)
		}
	}
	controls := container.NewHBox(s.finder.content,
		s.shell.IconButton(theme.ZoomOutIcon(), "Zoom out", func() { s.zoomBy(1 / zoomStep) }), look.Sized(54, 0, s.zoom),
		s.shell.IconButton(theme.ZoomInIcon(), "Zoom in; the wheel zooms about the pointer", func() { s.zoomBy(zoomStep) }),
		s.shell.IconButton(theme.ViewFullScreenIcon(), "Fit the whole net  (F)", s.view.Fit))
	return look.Panel(container.NewPadded(container.NewBorder(nil, nil, container.NewHBox(s.back), controls, s.scope)))
}

// Content implements shell.Screen.
func (s *Screen) Content() fyne.CanvasObject { return s.content }

// Shown implements shell.Screen.
func (s *Screen) Shown() {
	s.shown = true
	missed := s.missed
	s.missed = editor.Change{}
	s.changed(missed)
	s.checked()
	s.use(s.tool)
	s.focusView()
}

// Hidden implements shell.Screen.
func (s *Screen) Hidden() {
	s.abandon()
	s.shown = false
}

// Reveal selects a declaration and brings it into view. If key names one of its fields, that
// gets the focus.
func (s *Screen) Reveal(decl *model.Decl, key string) {
	s.inspector.Flush()
	if !s.doc.Show(decl) {
		return
	}
	s.view.Reveal(s.doc.Selection()...)
	if decl.Kind == model.KindPartition {
		s.partitions.show(decl.Name)
	} else if s.side.SelectIndex(inspectorPage); key != "" {
		s.editField(key)
	}
}

func (s *Screen) changed(c editor.Change) {
	if !s.shown {
		m := s.missed
		s.missed = editor.Change{Opened: m.Opened || c.Opened, Net: m.Net || c.Net, Meaning: m.Meaning || c.Meaning, Scope: m.Scope || c.Scope}
		return
	}
	if c.Net || c.Scope {
		s.abandon()
		s.redraw(c.Scope)
	}
	if c.Scope {
		s.showScope()
	}
	if c.Opened {
		s.side.SelectIndex(inspectorPage)
		s.use(selectTool)
		s.focusView()
	}
	s.view.Scene().SetSelection(s.doc.Selection())
	s.outline.update(c)
	s.inspector.update(c)
	s.partitions.update(c)
}

// redraw shows the scope as it now stands; anew is for another net or module.
func (s *Screen) redraw(anew bool) {
	net := &model.Net{Decls: s.doc.Decls()}
	adopt := func(built *scene.Scene) {
		s.building = false
		s.view.SetScene(built)
		s.view.Fit()
		built.SetSelection(s.doc.Selection())
		s.checked()
		s.partitions.paint()
	}
	switch {
	case !anew && !s.building:
		s.view.Scene().SetNet(net)
	case len(net.Decls) < largeNet:
		s.builder.Cancel()
		adopt(scene.New(net))
	default:
		s.building = true
		s.view.SetScene(scene.New(nil))
		s.builder.Do(0, func(context.Context) func() {
			built := scene.New(net)
			return func() { adopt(built) }
		})
	}
}

func (s *Screen) showScope() {
	module := s.doc.Scope()
	look.SetVisible(s.back, module != "")
	if module != "" {
		module = "Module " + module
	} else if s.tool == portTool {
		s.use(selectTool)
	}
	s.scope.SetText(module)
	s.palette.update()
}

func (s *Screen) checked() {
	if s.shown {
		s.view.Scene().SetProblems(s.shell.Problems())
		s.inspector.showProblems()
		s.outline.showProblems()
		s.partitions.explain()
	}
}

func (s *Screen) showSide(page int) {
	if s.side.SelectIndex(page); !s.right.Visible() {
		s.togglePanel(s.right)
		s.shell.RefreshCommands()
	}
}

func (s *Screen) togglePanel(panel fyne.CanvasObject) {
	s.focusView()
	look.SetVisible(panel, !panel.Visible())
	look.Relayout(s.content)
}

func (s *Screen) focusView() { s.shell.Window.Canvas().Focus(s.view) }

// editField moves the focus to a field of the inspector, or for "" to its main one. It waits a
// turn, because Fyne takes the focus away again at the end of the click that asked for it.
func (s *Screen) editField(key string) {
	s.showSide(inspectorPage)
	s.inspector.focus(key)
	s.focuser.Do(0, func(context.Context) func() {
		return func() {
			if s.shown && s.shell.Window.Canvas().Focused() == nil {
				s.inspector.focus(key)
			}
		}
	})
}

// only returns the selected declaration if there is just one.
func (s *Screen) only() *model.Decl {
	if selection := s.doc.Selection(); len(selection) == 1 {
		return selection[0]
	}
	return nil
}

// report says in the status bar why an edit was refused.
func (s *Screen) report(err error) {
	if err != nil {
		s.shell.SetStatus(look.Sentence(err.Error()))
	}
}
