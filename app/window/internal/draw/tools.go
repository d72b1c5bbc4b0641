package draw

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/model"
)

// tool is what the pointer does on the drawing.
type tool uint8

const (
	selectTool tool = iota
	panTool
	placeTool
	noteTool
	transitionTool
	timedTool
	arcTool
	inhibitorTool
	readTool
	branchTool
	portTool
	// paintTool is chosen in the partition panel, for one part.
	paintTool
)

const arcHint = " Drag from one node to another, or let go on empty space for a new node. Or click the start, each bend, and the end."

var tools = [...]struct {
	name  string
	key   rune
	glyph look.Glyph
	// node is what a click adds, and arc what a drag from a node does.
	node model.Kind
	arc  editor.ArcKind
	hint string
}{
	selectTool:     {"Select", 's', look.Pointer, 0, "", "Click or drag a box to select; Shift adds. Drag an arc to bend it. Right-click for more."},
	panTool:        {"Pan", 'h', look.Hand, 0, "", "Drag to move the view. With any tool, hold Space or use the middle button."},
	placeTool:      {"Place", 'p', look.Place, model.KindPlace, editor.Normal, "Click to add a place; + and - change its tokens. Drag from a node to draw an arc."},
	noteTool:       {"Note", 'n', look.Note, model.KindNote, "", "Click to add a note."},
	transitionTool: {"Transition", 't', look.Immediate, model.KindTransition, editor.Normal, "Click to add a transition that fires at once. Drag from a node to draw an arc."},
	timedTool:      {"Timed", 'd', look.Timed, model.KindTransition, editor.Normal, "Click to add a transition with a delay. Drag from a node to draw an arc."},
	arcTool:        {"Arc", 'a', look.Arc, 0, editor.Normal, "Moves tokens." + arcHint},
	inhibitorTool:  {"Inhibitor", 'i', look.Inhibitor, 0, editor.Inhibitor, "Blocks a transition." + arcHint},
	readTool:       {"Read arc", 'r', look.ReadArc, 0, editor.Read, "Tests for tokens." + arcHint},
	branchTool:     {"Branch", 'b', look.BranchArc, 0, editor.Branch, "One of a random choice." + arcHint},
	portTool:       {"Port", 'o', look.Port, model.KindPort, editor.Normal, "Click to add a port: a place that each instance of the module is given from outside."},
	paintTool:      {hint: "Click nodes, or drag a box round them, to put them in the part. Escape ends."},
}

func (s *Screen) use(t tool) {
	if t == portTool && s.doc.Scope() == "" {
		return
	}
	s.abandon()
	was := s.tool
	s.tool, s.view.OnDrag = t, s.drag
	switch t {
	case selectTool:
		s.view.SetCursor(desktop.DefaultCursor)
	case panTool:
		s.view.OnDrag = nil
		s.view.SetCursor(desktop.PointerCursor)
	default:
		s.view.SetCursor(desktop.CrosshairCursor)
	}
	s.palette.update()
	if was == paintTool {
		s.partitions.list.Refresh()
	}
	s.shell.SetStatus(tools[t].hint)
	if len(s.doc.Decls()) == 0 && t == selectTool {
		s.shell.SetStatus("Choose Place or Transition on the left, or press P or T, and click on the page.")
	}
	if s.over != nil {
		s.showGhost(*s.over)
	}
}

// palette holds a button for each tool, with its key.
type palette struct {
	screen  *Screen
	content *fyne.Container
	buttons [paintTool]*widget.Button
}

func newPalette(s *Screen) *palette {
	p := &palette{screen: s, content: container.NewGridWithColumns(2)}
	for t := range paintTool {
		button := widget.NewButtonWithIcon(tools[t].name, tools[t].glyph.Icon(), func() { s.use(t); s.focusView() })
		button.Alignment = widget.ButtonAlignLeading
		key := widget.NewRichText(&widget.TextSegment{Text: strings.ToUpper(string(tools[t].key)), Style: widget.RichTextStyle{
			Alignment: fyne.TextAlignTrailing, ColorName: theme.ColorNamePlaceHolder, SizeName: theme.SizeNameText,
		}})
		p.buttons[t] = button
		p.content.Add(container.NewStack(button, key))
	}
	look.SetVisible(p.content.Objects[portTool], false)
	return p
}

func (p *palette) update() {
	for t, button := range p.buttons {
		importance, ink := widget.LowImportance, theme.ColorNamePlaceHolder
		if tool(t) == p.screen.tool {
			importance, ink = widget.HighImportance, theme.ColorNameForegroundOnPrimary
		}
		if importance != button.Importance {
			key := p.content.Objects[t].(*fyne.Container).Objects[1].(*widget.RichText)
			key.Segments[0].(*widget.TextSegment).Style.ColorName = ink
			key.Refresh()
			look.SetImportance(button, importance)
		}
	}
	look.SetVisible(p.content.Objects[portTool], p.screen.doc.Scope() != "")
}
