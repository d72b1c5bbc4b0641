package draw

import (
	"math"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
)

// pointer is the state of the pointer on the drawing.
type pointer struct {
	tool tool
	// gesture is what the held button is doing, and dragged whether it has moved since the press.
	gesture gesture
	dragged bool
	// draft is the arc being drawn; it outlives the press when the arc is drawn click by click.
	draft *scene.Draft
	// over is the last event while the pointer is over the drawing.
	over *canvas.Pointer
}

// gesture is what happens between a press and its release. Until the release it only previews.
type gesture struct {
	drag, drop, click func(canvas.Pointer)
}

const extending = fyne.KeyModifierShift | fyne.KeyModifierControl | fyne.KeyModifierSuper

func (s *Screen) press(p canvas.Pointer) {
	s.gesture, s.dragged = gesture{}, false
	s.view.SetTip(p.At, "")
	switch t := tools[s.tool]; {
	case s.building:
	case p.Button == desktop.MouseButtonSecondary && s.draft != nil:
		s.abandon()
	case p.Button == desktop.MouseButtonSecondary:
		s.showContextMenu(p)
	case s.tool == panTool:
	case s.tool == paintTool:
		s.gesture = s.painting(p)
	case s.draft != nil:
		s.gesture = gesture{drag: s.aim, drop: s.extendDraft, click: s.extendDraft}
	case t.arc != "" && nodeAt(p) != nil:
		s.gesture = s.connecting(p)
	case t.node != 0 && (p.Hit.Decl == nil || p.Hit.Part == scene.Line):
		s.gesture = gesture{drag: s.showGhost, drop: s.place, click: func(canvas.Pointer) { s.place(p) }}
	default:
		s.gesture = s.selecting(p)
	}
}

func (s *Screen) drag(p canvas.Pointer) {
	if s.dragged = true; s.gesture.drag != nil {
		s.gesture.drag(p)
	}
}

func (s *Screen) release(p canvas.Pointer) {
	end := s.gesture.click
	if s.dragged {
		end = s.gesture.drop
	}
	if s.gesture = (gesture{}); end != nil {
		end(p)
	}
	s.view.Scene().Preview(nil)
	s.view.Scene().SetBand(nil)
}

// abandon ends whatever the pointer has begun, with no edit.
func (s *Screen) abandon() {
	s.gesture, s.draft = gesture{}, nil
	drawing := s.view.Scene()
	drawing.Preview(nil)
	drawing.SetBand(nil)
	drawing.SetDraft(nil)
	drawing.SetGhost(nil)
	drawing.SetSelection(s.doc.Selection())
}

func (s *Screen) hover(p canvas.Pointer) {
	s.over = &p
	s.view.Scene().SetHover(p.Hit)
	if s.draft != nil {
		s.aim(p)
		return
	}
	s.showGhost(p)
	var complaints []string
	for _, problem := range s.shell.Checked().Summary.Problems {
		if p.Hit.Decl != nil && problem.Decl == p.Hit.Decl && len(complaints) < 3 {
			complaints = append(complaints, problem.Message)
		}
	}
	anchor, _ := s.view.Scene().Anchor(p.Hit.Decl)
	s.view.SetTip(anchor, strings.Join(complaints, "\n"))
}

func (s *Screen) leave() {
	s.over = nil
	s.view.Scene().SetHover(scene.Hit{})
	s.view.Scene().SetGhost(nil)
	s.view.SetTip(model.Point{}, "")
}

func nodeAt(p canvas.Pointer) *model.Decl {
	if p.Hit.Part == scene.Body && editor.IsNode(p.Hit.Decl) {
		return p.Hit.Decl
	}
	return nil
}

// snapped rounds a point to the grid, unless snapping is off or Alt is held.
func (s *Screen) snapped(at model.Point, held fyne.KeyModifier) model.Point {
	if s.snap && held&fyne.KeyModifierAlt == 0 {
		return editor.Snap(at)
	}
	return model.Point{X: math.Round(at.X), Y: math.Round(at.Y)}
}

func plus(a, b model.Point) model.Point  { return model.Point{X: a.X + b.X, Y: a.Y + b.Y} }
func minus(a, b model.Point) model.Point { return model.Point{X: a.X - b.X, Y: a.Y - b.Y} }

func (s *Screen) showGhost(p canvas.Pointer) {
	var ghost *scene.Ghost
	if kind := tools[s.tool].node; kind != 0 && (p.Hit.Decl == nil || p.Hit.Part == scene.Line) {
		ghost = &scene.Ghost{Kind: kind, At: s.snapped(p.At, p.Modifier)}
	}
	s.view.Scene().SetGhost(ghost)
}

func (s *Screen) place(p canvas.Pointer) { s.add(s.tool, s.snapped(p.At, p.Modifier)) }

func (s *Screen) add(t tool, at model.Point) {
	switch t {
	case timedTool:
		s.doc.AddTimed(at)
	case noteTool:
		s.doc.AddNode(model.KindNote, at)
		s.use(selectTool)
		s.editField("text")
	default:
		s.doc.AddNode(tools[t].node, at)
	}
}

// selecting is a press with the Select tool.
func (s *Screen) selecting(start canvas.Pointer) gesture {
	hit, extend := start.Hit, start.Modifier&extending != 0
	if hit.Decl == nil {
		return s.banding(start, extend)
	}
	selection := s.doc.Selection()
	wasSelected := slices.Contains(selection, hit.Decl)
	switch {
	case wasSelected:
	case extend:
		s.doc.Select(append(slices.Clone(selection), hit.Decl)...)
	default:
		s.doc.Select(hit.Decl)
	}
	var g gesture
	switch {
	case hit.Part == scene.Body || hit.Part == scene.Line && wasSelected && slices.ContainsFunc(selection, editor.IsPlaced):
		g = s.moving(start)
	case hit.Part == scene.Label:
		g = s.movingLabel(start)
	default:
		g = s.bending(hit)
	}
	g.click = func(canvas.Pointer) {
		switch {
		case start.Clicks == 2 && !extend:
			s.open(hit)
		case extend && wasSelected:
			s.doc.Select(slices.DeleteFunc(slices.Clone(selection), func(d *model.Decl) bool { return d == hit.Decl })...)
		case !extend:
			s.doc.Select(hit.Decl)
		}
	}
	return g
}

// open is a double click.
func (s *Screen) open(hit scene.Hit) {
	switch {
	case hit.Part == scene.Bend:
		s.removeBend(hit)
	case hit.Decl.Kind == model.KindInstance:
		s.enterModule(hit.Decl)
	default:
		s.editField("")
	}
}

func (s *Screen) removeBend(hit scene.Hit) {
	s.doc.SetPoints("Remove bend", hit.Decl, "via", slices.Delete(hit.Decl.Points("via"), hit.Index, hit.Index+1)...)
}

func (s *Screen) banding(start canvas.Pointer, extend bool) gesture {
	var kept []*model.Decl
	if extend {
		kept = s.doc.Selection()
	}
	caught := func(p canvas.Pointer) []*model.Decl {
		return slices.Concat(kept, s.view.Scene().Within(scene.Rect{Min: start.At, Max: p.At}))
	}
	return gesture{
		drag: func(p canvas.Pointer) {
			s.view.Scene().SetBand(&scene.Rect{Min: start.At, Max: p.At})
			s.view.Scene().SetSelection(caught(p))
		},
		drop:  func(p canvas.Pointer) { s.doc.Select(caught(p)...) },
		click: func(canvas.Pointer) { s.doc.Select(kept...) },
	}
}

func (s *Screen) painting(start canvas.Pointer) gesture {
	g := s.banding(start, false)
	choose := g.drop
	g.drop = func(p canvas.Pointer) { choose(p); s.partitions.assign(s.partitions.brush) }
	g.click = func(p canvas.Pointer) {
		if node := nodeAt(p); node != nil {
			s.doc.Select(node)
			s.partitions.assign(s.partitions.brush)
		}
	}
	return g
}

// moving drags the selection. The node that was grabbed snaps, and the rest keep their distance.
func (s *Screen) moving(start canvas.Pointer) gesture {
	grabbed, _ := start.Hit.Decl.At()
	offset := func(p canvas.Pointer) model.Point {
		return minus(s.snapped(plus(grabbed, minus(p.At, start.At)), p.Modifier), grabbed)
	}
	var moved []*model.Decl
	var last model.Point
	return gesture{
		drag: func(p canvas.Pointer) {
			if moved == nil {
				moved = s.doc.Moving()
			}
			if by := offset(p); by != last {
				edited := make(map[*model.Decl]*model.Decl, len(moved))
				for _, d := range moved {
					edited[d] = editor.Shift(d.Clone(), by)
				}
				s.view.Scene().Preview(edited)
				last = by
			}
		},
		drop: func(p canvas.Pointer) { s.doc.Move(offset(p)) },
	}
}

// reshaping drags what one attribute of points describes.
func (s *Screen) reshaping(label string, d *model.Decl, key string, points func(canvas.Pointer) []model.Point) gesture {
	return gesture{
		drag: func(p canvas.Pointer) {
			s.view.Scene().Preview(map[*model.Decl]*model.Decl{d: d.Clone().SetPoints(key, points(p)...)})
		},
		drop: func(p canvas.Pointer) { s.doc.SetPoints(label, d, key, points(p)...) },
	}
}

func (s *Screen) movingLabel(start canvas.Pointer) gesture {
	offset := s.view.Scene().LabelOffset(start.Hit.Decl)
	return s.reshaping("Move label", start.Hit.Decl, "label", func(p canvas.Pointer) []model.Point {
		return []model.Point{s.snapped(plus(offset, minus(p.At, start.At)), fyne.KeyModifierAlt)}
	})
}

func (s *Screen) bending(hit scene.Hit) gesture {
	via := hit.Decl.Points("via")
	i := min(hit.Index, len(via))
	if hit.Part == scene.Line {
		via = slices.Insert(via, i, model.Point{})
	}
	return s.reshaping("Bend arc", hit.Decl, "via", func(p canvas.Pointer) []model.Point {
		via[i] = s.snapped(p.At, p.Modifier)
		return via
	})
}
