package draw

import (
	"slices"
	"unicode"

	"fyne.io/fyne/v2"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
)

var keyHelp = []shell.KeyHelp{
	{Keys: "S, H", Does: "Select; pan"},
	{Keys: "P, T, D, N", Does: "Place; immediate transition; timed transition; note"},
	{Keys: "A, I, R, B", Does: "Arc; inhibitor; read arc; branching arc"},
	{Keys: "O", Does: "Port, inside a module"},
	{Keys: "+, -", Does: "More or fewer tokens in the selected places, or on the selected arc"},
	{Keys: "F2, double click", Does: "Rename a node, or edit an arc's inscription. Enter comes back"},
	{Keys: "Delete", Does: "Delete the selection"},
	{Keys: "Arrows", Does: "Nudge by a step of the grid, or with Shift by one unit"},
	{Keys: "] and [", Does: "Select the next and the previous node or arc"},
	{Keys: "Enter", Does: "With a node tool, add a node after the selected one. With an arc tool, start an arc at the selected node, and end it at the one chosen with ] and ["},
	{Keys: "Escape", Does: "Give up the gesture, then the tool, then the selection, then leave the module"},
	{Keys: "Ctrl+Shift+Z", Does: "Redo, as Ctrl+Y does"},
	{Keys: "F", Does: "Fit the whole net in view"},
	{Keys: "Wheel", Does: "Zoom about the pointer"},
	{Keys: "Space + drag", Does: "Pan, as the middle button does"},
	{Keys: "Alt + drag", Does: "Move without snapping"},
	{Keys: "Drag an arc", Does: "Add a bend; a double click on a bend removes it"},
}

var arrows = map[fyne.KeyName]model.Point{fyne.KeyLeft: {X: -1}, fyne.KeyRight: {X: 1}, fyne.KeyUp: {Y: -1}, fyne.KeyDown: {Y: 1}}

// TypedKey implements shell.KeyScreen.
func (s *Screen) TypedKey(event *fyne.KeyEvent) {
	s.focusView()
	s.key(event.Name, 0)
}

func (s *Screen) key(key fyne.KeyName, held fyne.KeyModifier) {
	switch key {
	case fyne.KeyDelete, fyne.KeyBackspace:
		s.deleteSelection()
	case fyne.KeyF2:
		s.editField("")
	case fyne.KeyReturn, fyne.KeyEnter:
		s.enter()
	case fyne.KeyEscape:
		s.escape()
	case fyne.KeyLeft, fyne.KeyRight, fyne.KeyUp, fyne.KeyDown:
		s.nudge(arrows[key], held)
	}
}

// TypedRune implements shell.RuneScreen.
func (s *Screen) TypedRune(r rune) {
	switch r = unicode.ToLower(r); r {
	case '+', '=':
		s.addTokens(1)
	case '-':
		s.addTokens(-1)
	case ']':
		s.step(1)
	case '[':
		s.step(-1)
	case 'f':
		s.view.Fit()
	}
	for t := range paintTool {
		if tools[t].key == r {
			s.use(t)
		}
	}
}

func (s *Screen) escape() {
	switch {
	case s.draft != nil || s.gesture.drop != nil:
		s.abandon()
	case s.tool != selectTool:
		s.use(selectTool)
	case len(s.doc.Selection()) > 0:
		s.doc.Select()
	default:
		s.leaveModule()
	}
}

func (s *Screen) nudge(way model.Point, held fyne.KeyModifier) {
	times := func(n float64) model.Point { return model.Point{X: way.X * n, Y: way.Y * n} }
	switch {
	case len(s.doc.Selection()) == 0:
		s.view.CentreOn(plus(s.view.Centre(), times(60/s.view.Zoom())))
	case held&fyne.KeyModifierShift != 0:
		s.doc.Nudge(way)
	default:
		s.doc.Nudge(times(editor.Grid))
	}
}

func (s *Screen) addTokens(more int) {
	if d := s.only(); d != nil && editor.IsArc(d) {
		s.report(s.doc.AddMultiplicity(d, more))
	} else {
		s.report(s.doc.AddTokens(s.doc.Selection(), more))
	}
}

// step moves the selection, or the end of the arc being drawn, through the drawing in file order.
func (s *Screen) step(by int) {
	current := s.only()
	eligible := func(d *model.Decl) bool { return editor.IsPlaced(d) || editor.IsArc(d) }
	if s.draft != nil {
		current = s.draft.Target
		eligible = func(d *model.Decl) bool { return editor.IsNode(d) && editor.IsPlace(d) != editor.IsPlace(s.draft.From) }
	}
	ring := slices.DeleteFunc(slices.Clone(s.doc.Decls()), func(d *model.Decl) bool { return !eligible(d) })
	if len(ring) == 0 {
		return
	}
	i := slices.Index(ring, current)
	if i < 0 && by < 0 {
		i = 0
	}
	next := ring[(i+by+len(ring))%len(ring)]
	if s.view.Reveal(next); s.draft == nil {
		s.doc.Select(next)
		return
	}
	s.draft.Target = next
	s.showDraft()
}

// enter does from the keyboard what a click does with the present tool.
func (s *Screen) enter() {
	t, from := tools[s.tool], s.only()
	onNode := from != nil && editor.IsNode(from)
	switch {
	case s.draft != nil:
		if s.draft.Target != nil {
			s.commitDraft()
		}
	case t.node != 0:
		at := s.freeSpot(from)
		if onNode && (t.node == model.KindPlace || t.node == model.KindTransition) && editor.IsPlace(from) == (t.node == model.KindTransition) {
			s.draft = &scene.Draft{From: from, To: at}
			s.commitDraft()
		} else {
			s.add(s.tool, at)
		}
		s.view.Reveal(s.doc.Selection()...)
	case t.arc != "" && onNode:
		s.beginDraft(from)
		s.step(1)
	case from != nil && from.Kind == model.KindInstance:
		s.enterModule(from)
	default:
		s.editField("")
	}
}

// freeSpot returns an empty place to the right of a node, or for nil near the middle of the view.
func (s *Screen) freeSpot(after *model.Decl) model.Point {
	const pitch = 6 * editor.Grid
	at := editor.Snap(s.view.Centre())
	if anchor, ok := s.view.Scene().Anchor(after); ok {
		at = editor.Snap(plus(anchor, model.Point{X: pitch}))
	}
	for s.view.Scene().HitAt(at, 2*editor.Grid).Part == scene.Body {
		at.Y += pitch
	}
	return at
}
