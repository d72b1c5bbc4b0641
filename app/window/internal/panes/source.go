package panes

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const (
	// pageLines is how much of a long text is shown at a time: Fyne's entry lays out all that it holds.
	pageLines   = 300
	typingPause = 250 * time.Millisecond
)

// source shows the net as text, and reads it back as it is edited.
type source struct {
	shell          *shell.Shell
	pane           *shell.Pane
	entry          *widget.Entry
	position, note *widget.Label
	earlier, later *widget.Button
	bringBack      *widget.Button
	worker         *shell.Latest

	page
	// net is the net that the text stands for.
	net *model.Net
	// typed is true while the text has edits that have not been read, and broken is why reading failed.
	typed  bool
	broken error
	// showing is true while the program, and not the user, changes the text or the net.
	showing bool
	// lost is unreadable text that an edit elsewhere replaced.
	lost page
}

// page is a text, of which the part between before and after is in the entry.
type page struct {
	before, text, after string
}

func (p page) firstLine() int { return strings.Count(p.before, "\n") + 1 }

// pageAt returns the page of a text that has a line near its middle.
func pageAt(text string, line int) page {
	lines := strings.SplitAfter(text, "\n")
	from := max(0, min(line-1-pageLines/2, len(lines)-pageLines))
	to := min(from+pageLines, len(lines))
	p := page{strings.Join(lines[:from], ""), strings.Join(lines[from:to], ""), strings.Join(lines[to:], "")}
	if p.after != "" {
		p.text, p.after = strings.TrimSuffix(p.text, "\n"), "\n"+p.after
	}
	return p
}

func newSource(sh *shell.Shell) *source {
	s := &source{shell: sh, entry: widget.NewMultiLineEntry(), position: widget.NewLabel(""), note: look.Line(""), worker: sh.NewLatest()}
	s.entry.TextStyle.Monospace, s.entry.Wrapping = true, fyne.TextWrapOff
	s.entry.OnChanged, s.entry.OnCursorChanged = s.edited, s.showPosition
	s.earlier = widget.NewButtonWithIcon("Earlier", theme.MoveUpIcon(), func() { s.turnTo(s.firstLine() - pageLines/2 + 20) })
	s.later = widget.NewButtonWithIcon("Later", theme.MoveDownIcon(), func() { s.turnTo(s.firstLine() + pageLines*3/2 - 20) })
	s.bringBack = widget.NewButton("Bring Back My Text", func() {
		s.setPage(s.lost, s.lost.firstLine())
		s.edited(s.lost.text)
	})
	s.bringBack.Hide()
	footer := container.NewBorder(nil, nil, nil, container.NewHBox(s.bringBack, s.earlier, s.later, s.position), s.note)
	s.pane = sh.AddPane("Source", container.NewBorder(nil, look.Tight(footer), nil, nil, s.entry))
	s.pane.OnShown = func() { s.changed(editor.Change{}) }
	sh.Doc.OnChange(s.changed)
	sh.OnChecked(s.showNote)
	sh.AddDraft(s)
	return s
}

func (s *source) changed(c editor.Change) {
	if s.showing {
		return
	}
	if c.Net {
		s.lost = s.page
		look.SetVisible(s.bringBack, (s.broken != nil || s.typed) && !c.Opened)
		s.worker.Cancel()
		s.typed, s.broken = false, nil
	}
	if !s.pane.Visible() || s.typed || s.broken != nil {
		return
	}
	// While the user is typing here, a save or the like must not move the cursor.
	if s.net != s.shell.Net() || !s.Focused() {
		s.show(0)
	}
}

// show brings the text up to date, at a line or, for 0, at the selection.
func (s *source) show(line int) {
	net, scope, selection, stay := s.shell.Net(), s.shell.Doc.Scope(), s.shell.Doc.Selection(), s.cursorLine()
	asked := line != 0
	s.worker.Do(0, func(context.Context) func() {
		if line == 0 && len(selection) > 0 {
			line = editor.LineOf(net, scope, selection[0])
		} else if line == 0 {
			line = stay
		}
		p := pageAt(string(netio.Format(net)), line)
		return func() {
			// A click in the text meanwhile has put the cursor where the user wants it.
			if s.net = net; asked || !s.Focused() || p != s.page {
				s.setPage(p, line)
			}
		}
	})
}

func (s *source) showLine(line int) {
	s.pane.Show()
	s.turnTo(line)
}

func (s *source) turnTo(line int) {
	if s.Flush(); s.broken != nil {
		s.setPage(pageAt(s.before+s.text+s.after, line), line)
	} else {
		s.show(max(line, 1))
	}
}

func (s *source) cursorLine() int { return s.firstLine() + s.entry.CursorRow }

func (s *source) setPage(p page, line int) {
	s.showing = true
	defer func() { s.showing = false }()
	if line != s.cursorLine() {
		s.entry.CursorColumn = 0
	}
	if s.page = p; p.text != s.entry.Text {
		s.entry.SetText(p.text)
	}
	s.entry.CursorRow = max(0, min(line-p.firstLine(), strings.Count(p.text, "\n")))
	s.entry.Refresh()
	look.SetVisible(s.earlier, p.before != "")
	look.SetVisible(s.later, p.after != "")
	s.showPosition()
}

func (s *source) showPosition() {
	s.position.SetText(fmt.Sprintf("Line %d, column %d", s.cursorLine(), s.entry.CursorColumn+1))
	s.showNote()
}

// showNote says why the text cannot be read, or else what is wrong on the cursor's line.
func (s *source) showNote() {
	text, problems := "", s.shell.Checked().Summary.Problems
	s.note.Importance = widget.DangerImportance
	if i := slices.IndexFunc(problems, func(p model.Problem) bool { return int(p.Pos.Line) == s.cursorLine() }); i >= 0 {
		if text = problems[i].Message; problems[i].Warning {
			s.note.Importance = widget.WarningImportance
		}
	}
	if s.broken != nil {
		text, s.note.Importance = s.Unapplied(), widget.DangerImportance
	}
	if text != s.note.Text {
		s.note.SetText(text)
	}
}

func (s *source) edited(text string) {
	if s.showing {
		return
	}
	s.text, s.typed = text, true
	s.bringBack.Hide()
	s.worker.Do(typingPause, s.reader())
}

// reader returns the work of reading the text as it now stands.
func (s *source) reader() func(context.Context) func() {
	text, old := s.before+s.text+s.after, s.shell.Net()
	run := fmt.Sprint("source line ", s.cursorLine()) // the edits to one line are one undo step
	return func(ctx context.Context) func() {
		net, _, err := netio.Parse("", []byte(text))
		if err == nil {
			editor.KeepPositions(net.Decls, old.Decls)
			err = scene.Arrange(ctx, net, false)
		}
		return func() {
			if s.typed, s.broken = false, err; err == nil {
				s.showing = true
				s.shell.Doc.Replace("Edit source", run, net)
				s.showing, s.net = false, s.shell.Net()
			}
			s.showNote()
			s.shell.RefreshCommands()
		}
	}
}

// Flush implements shell.Draft.
func (s *source) Flush() {
	if s.typed {
		s.worker.Cancel()
		s.reader()(s.shell.Context())()
	}
}

// Unapplied implements shell.Draft.
func (s *source) Unapplied() string {
	if problems, ok := errors.AsType[model.Problems](s.broken); ok {
		return fmt.Sprintf("Line %d of the source cannot be read: %s", problems[0].Pos.Line, problems[0].Message)
	} else if s.broken != nil {
		return "The source cannot be read: " + s.broken.Error()
	}
	return ""
}

// Revert implements shell.Draft.
func (s *source) Revert() {
	s.changed(editor.Change{Net: true})
	s.show(s.cursorLine())
}

// Focused implements shell.Draft.
func (s *source) Focused() bool { return s.shell.Window.Canvas().Focused() == s.entry }
