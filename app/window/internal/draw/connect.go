package draw

import (
	"cmp"

	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
)

// connecting is a press on a node with a tool that draws arcs.
func (s *Screen) connecting(start canvas.Pointer) gesture {
	from := start.Hit.Decl
	s.beginDraft(from)
	return gesture{drag: s.aim, drop: s.finishDraft, click: func(canvas.Pointer) {
		// With an arc tool the draft goes on, click by click. A node tool just selects.
		if tools[s.tool].node != 0 {
			s.abandon()
			if s.doc.Select(from); start.Clicks == 2 {
				s.open(start.Hit)
			}
		}
	}}
}

func (s *Screen) beginDraft(from *model.Decl) {
	s.draft = &scene.Draft{From: from, Inhibitor: tools[s.tool].arc == editor.Inhibitor}
	s.draft.To, _ = from.At()
}

// aim shows where the draft would end.
func (s *Screen) aim(p canvas.Pointer) {
	var ghost *scene.Ghost
	d := s.draft
	if d.To, d.Target = s.snapped(p.At, p.Modifier), nodeAt(p); d.Target == nil && s.gesture.drop != nil {
		ghost = &scene.Ghost{Kind: model.KindPlace, At: d.To}
		if editor.IsPlace(d.From) {
			ghost.Kind = model.KindTransition
		}
	}
	s.view.Scene().SetGhost(ghost)
	s.view.Scene().SetHover(p.Hit)
	s.showDraft()
}

func (s *Screen) showDraft() {
	d := s.draft
	d.Refused = d.Target != nil && d.Target != d.From && editor.IsPlace(d.Target) == editor.IsPlace(d.From)
	s.view.Scene().SetDraft(d)
}

// extendDraft is a further click: a bend on empty space, unless it is a double click.
func (s *Screen) extendDraft(p canvas.Pointer) {
	at := s.snapped(p.At, p.Modifier)
	bends := len(s.draft.Via)
	switch {
	case nodeAt(p) != nil:
		s.finishDraft(p)
	case bends > 0 && s.draft.Via[bends-1] == at:
		s.draft.Via = s.draft.Via[:bends-1]
		s.finishDraft(p)
	default:
		s.draft.Via = append(s.draft.Via, at)
		s.aim(p)
	}
}

func (s *Screen) finishDraft(p canvas.Pointer) {
	s.draft.To, s.draft.Target = s.snapped(p.At, p.Modifier), nodeAt(p)
	s.commitDraft()
}

func (s *Screen) commitDraft() {
	d, kind := s.draft, cmp.Or(tools[s.tool].arc, editor.Normal)
	s.abandon()
	s.shell.SetStatus(tools[s.tool].hint)
	switch {
	case d.Target == d.From:
	case d.Target != nil:
		s.report(s.doc.Connect(d.From, d.Target, kind, d.Via...))
	default:
		delay := ""
		if s.tool == timedTool {
			delay = editor.UsualDelay
		}
		s.report(s.doc.ConnectNew(d.From, d.To, kind, delay, d.Via...))
	}
}
