package play

import (
	"bytes"
	"context"
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// trace is the pane that lists the latest events. A click on one goes to its step.
type trace struct {
	screen *Screen
	pane   *shell.Pane
	list   *widget.List
	note   *widget.Label
	save   *widget.Button
	events simcore.Trace
	step   int64
}

var headings = [...]string{"Step", "Time", "Event", "Binding", "Takes", "Puts"}

// columns gives the cells of a row their shares of its width.
type columns struct{}

// MinSize leaves out the labels' padding, so that more rows fit.
func (columns) MinSize(cells []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(300, cells[0].MinSize().Height-2*theme.InnerPadding())
}

func (columns) Layout(cells []fyne.CanvasObject, size fyne.Size) {
	x, height := float32(0), cells[0].MinSize().Height
	for i, share := range [len(headings)]float32{0.07, 0.08, 0.2, 0.15, 0.25, 0.25} {
		cells[i].Move(fyne.NewPos(x, (size.Height-height)/2))
		cells[i].Resize(fyne.NewSize(share*size.Width, height))
		x += share * size.Width
	}
}

func newCells(bold bool) *fyne.Container {
	row := container.New(columns{})
	for _, heading := range headings {
		cell := look.Line(heading)
		cell.TextStyle.Bold = bold
		row.Objects = append(row.Objects, cell)
	}
	return row
}

func newTrace(s *Screen) *trace {
	t := &trace{screen: s, note: look.Paragraph("")}
	t.note.SizeName = theme.SizeNameCaptionText
	t.list = widget.NewList(func() int { return t.events.Len() }, func() fyne.CanvasObject { return newCells(false) }, t.fill)
	t.list.HideSeparators = true
	t.list.OnSelected = func(i int) {
		t.list.Unselect(i)
		s.seek(t.events.At(i).Step)
		s.focusView()
	}
	t.save = widget.NewButtonWithIcon("Export…", theme.DocumentSaveIcon(), t.export)
	aside := look.Panel(look.Sized(170, 0, container.NewPadded(container.NewVBox(t.save, t.note))))
	t.pane = s.shell.AddPane("Trace", look.Edges(nil, nil, nil, aside, look.Edges(look.Sized(0, 24, newCells(true)), nil, nil, nil, t.list)), shell.Play)
	t.pane.OnShown = t.update
	return t
}

// fill makes the present step's events bold, and those of undone steps faint.
func (t *trace) fill(i int, item fyne.CanvasObject) {
	e := t.events.At(i)
	texts := [len(headings)]string{strconv.FormatInt(e.Step, 10), timeText(e.Time), e.Node + " " + string(e.Action), e.Binding, e.Takes.String(), e.Puts.String()}
	for k, object := range item.(*fyne.Container).Objects {
		cell := object.(*widget.Label)
		cell.Text, cell.TextStyle.Bold, cell.Importance = look.OneLine(texts[k], 120), e.Step == t.step, widget.MediumImportance
		if e.Step > t.step {
			cell.Importance = widget.LowImportance
		}
		cell.Refresh()
	}
}

func (t *trace) update() {
	if !t.pane.Visible() {
		return
	}
	if t.events, t.step = (simcore.Trace{}), 0; t.screen.state != nil {
		t.events, t.step = t.screen.state.Trace, t.screen.state.Step
	}
	switch look.SetEnabled(t.save, t.events.Len() > 0); {
	case t.events.Len() == 0:
		setText(t.note, "Nothing has fired yet.")
	case t.events.At(0).Step > 1:
		setText(t.note, fmt.Sprintf("The latest %d events; an export has them all. Click one to go to its step.", t.events.Len()))
	default:
		setText(t.note, "Click an event to go to its step.")
	}
	t.list.Refresh()
	if _, after := t.events.Span(t.step); t.events.Len() > 0 {
		t.list.ScrollTo(max(after-1, 0))
	}
}

func (t *trace) export() {
	s := t.screen
	s.pause()
	s.shell.ChooseSave("Export the trace", "trace", []shell.FileType{{Name: "CSV table", Ext: ".csv"}}, func(path string) {
		if s.queue == nil {
			return
		}
		s.queue.add(job{title: "Exporting the trace", work: func(ctx context.Context, g *simcore.Game, _ *shell.Task) func() {
			var table bytes.Buffer
			err := g.WriteTrace(ctx, &table)
			if err == nil {
				err = netio.WriteFile(path, table.Bytes())
			}
			return func() {
				if s.shell.ShowError("The trace was not exported", err); err == nil {
					s.shell.SetStatus("Exported the trace to " + shell.ShortPath(path))
				}
			}
		}})
	})
}
