package play

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

const (
	// mostInMenu is the most moves that are offered in a menu, and mostListed in a dialog.
	mostInMenu = 12
	mostListed = 500
)

// nodeAt returns the place, transition or instance under the pointer, or nil.
func nodeAt(p canvas.Pointer) *model.Decl {
	if d := p.Hit.Decl; d != nil && slices.Contains([]model.Kind{model.KindPlace, model.KindTransition, model.KindInstance}, d.Kind) {
		return d
	}
	return nil
}

// members returns the positions of the names that a drawn node stands for: its own, or those that
// an instance or an array holds.
func (s *Screen) members(node *model.Decl, names []string) (found []int) {
	for i, name := range names {
		if strings.HasPrefix(name, node.Name) && s.view.Scene().Find(name) == node {
			found = append(found, i)
		}
	}
	return found
}

func (s *Screen) enabledIn(node *model.Decl) (names []string) {
	if s.state == nil || node == nil {
		return nil
	}
	for _, t := range s.members(node, s.state.Transitions) {
		if s.state.Enabled[t] {
			names = append(names, s.state.Transitions[t])
		}
	}
	return names
}

func (s *Screen) tap(p canvas.Pointer) {
	node := nodeAt(p)
	if node == nil || s.state == nil {
		return
	}
	enabled := s.enabledIn(node)
	switch {
	case len(enabled) > 0 && p.Modifier&fyne.KeyModifierShift != 0:
		s.fire(simcore.Move{Transition: enabled[0]})
	case len(enabled) > 0:
		s.offer(enabled, p.Screen)
	case slices.ContainsFunc(s.members(node, s.state.Transitions), func(t int) bool { return s.state.Busy[t] > 0 }):
		s.wait()
	default:
		s.hovered = node
		s.explain()
	}
}

// press opens a node's menu on a secondary click.
func (s *Screen) press(p canvas.Pointer) {
	node := nodeAt(p)
	if p.Button != desktop.MouseButtonSecondary || node == nil || s.state == nil || node.Kind == model.KindInstance || node.Index != "" {
		return
	}
	s.leave()
	breakOn := func(label, text string) shell.Command {
		return shell.Command{Label: label, Checked: func() bool { return s.breaks.has(text) }, Do: func() { s.breaks.toggle(text) }}
	}
	count := "#" + model.Quote(node.Name)
	commands := []shell.Command{breakOn("Break When It Empties", count+" == 0"), breakOn("Break When It Gets a Token", count+" > 0")}
	if enabled := s.enabledIn(node); node.Kind == model.KindTransition {
		commands = []shell.Command{
			{Label: "Fire", Enabled: func() bool { return enabled != nil }, Do: func() { s.offer(enabled, p.Screen) }},
			breakOn("Break When It Fires", node.Name),
		}
	}
	widget.ShowPopUpMenuAtPosition(s.shell.ContextMenu(commands), s.shell.Window.Canvas(), p.Screen)
}

// listMoves gives then the first moves of some transitions whose text has a filter in it.
func (s *Screen) listMoves(transitions []string, filter string, then func([]simcore.Move)) {
	const mostSearched = 200_000
	if s.queue == nil {
		return
	}
	s.queue.add(job{kind: "moves", work: func(ctx context.Context, g *simcore.Game, _ *shell.Task) func() {
		var moves []simcore.Move
		var err error
		searched := 0
		for i := 0; i < len(transitions) && len(moves) < mostListed && err == nil; i++ {
			err = g.Moves(transitions[i], func(m simcore.Move) bool {
				if strings.Contains(m.Transition+"\n"+m.Binding+"\n"+m.Takes+"\n"+m.Puts, filter) {
					moves = append(moves, m)
				}
				searched++
				return len(moves) < mostListed && searched < mostSearched && ctx.Err() == nil
			})
		}
		return func() {
			if err != nil {
				s.shell.SetStatus(look.Sentence(err.Error()))
			}
			then(moves)
		}
	}})
}

// offer fires one of some transitions, asking how if there is more than one way.
func (s *Screen) offer(transitions []string, at fyne.Position) {
	s.pause()
	s.listMoves(transitions, "", func(moves []simcore.Move) {
		switch labels := labelsOf(moves); {
		case len(moves) == 1:
			s.fire(moves[0])
		case len(moves) > mostInMenu:
			s.leave()
			s.chooseFromList(transitions, moves)
		case len(moves) > 1:
			s.leave()
			menu := &fyne.Menu{}
			for i, m := range moves {
				menu.Items = append(menu.Items, fyne.NewMenuItem(labels[i], func() { s.fire(m) }))
			}
			widget.ShowPopUpMenuAtPosition(menu, s.shell.Window.Canvas(), at)
		}
	})
}

// labelsOf says of each move just enough to tell it from the others.
func labelsOf(moves []simcore.Move) []string {
	labels := make([]string, len(moves))
	for _, part := range []func(simcore.Move) string{
		func(m simcore.Move) string { return m.Transition },
		func(m simcore.Move) string { return m.Binding },
		func(m simcore.Move) string { return prefixed("takes ", m.Takes) },
		func(m simcore.Move) string { return prefixed("puts ", m.Puts) },
	} {
		first, ambiguous := map[string]string{}, map[string]bool{}
		for i, m := range moves {
			if text, ok := first[labels[i]]; !ok {
				first[labels[i]] = part(m)
			} else if text != part(m) {
				ambiguous[labels[i]] = true
			}
		}
		for i, m := range moves {
			if ambiguous[labels[i]] {
				labels[i] = strings.TrimSpace(labels[i] + "   " + part(m))
			}
		}
	}
	for i, m := range moves {
		labels[i] = look.OneLine(cmp.Or(labels[i], m.Binding, m.Transition), 90)
	}
	return labels
}

func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

func (s *Screen) chooseFromList(transitions []string, moves []simcore.Move) {
	var dialog *shell.Dialog
	labels, more := labelsOf(moves), look.Hint("Only the first 500 are listed: type part of a term to find others.")
	take := func(i int) {
		dialog.Close()
		s.fire(moves[i])
		s.focusView()
	}
	list := widget.NewList(func() int { return len(moves) }, func() fyne.CanvasObject { return look.NewRow() }, func(i int, item fyne.CanvasObject) {
		row := item.(*look.Row)
		row.Set(nil, labels[i], "")
		row.OnTapped = func(bool) { take(i) }
	})
	list.HideSeparators = true
	filter := look.NewEntry("Filter, such as n = 3")
	filter.OnKey = func(key fyne.KeyName) bool { return dialog.Key(key) }
	filter.OnChanged = func(text string) {
		s.listMoves(transitions, strings.TrimSpace(text), func(found []simcore.Move) {
			moves, labels = found, labelsOf(found)
			look.SetVisible(more, len(moves) == mostListed)
			list.ScrollToTop()
			list.Refresh()
		})
	}
	look.SetVisible(more, len(moves) == mostListed)
	first := shell.Choice{Label: "Fire the First", Valid: func() bool { return len(moves) > 0 }, Do: func() { s.fire(moves[0]) }}
	dialog = s.shell.ShowDialog("Choose a binding", 520, look.Sized(0, 340, container.NewBorder(filter, more, nil, nil, list)), shell.Cancel, first)
	s.shell.Window.Canvas().Focus(filter)
}

func (s *Screen) hover(p canvas.Pointer) {
	if node := nodeAt(p); node != s.hovered {
		s.leave()
		s.hovered = node
		s.explain()
	}
}

func (s *Screen) leave() {
	s.hovered = nil
	s.view.SetTip(model.Point{}, "")
	s.view.SetCursor(nil)
	s.view.Scene().SetHover(scene.Hit{})
}

// explain shows what the game has to say of the node under the pointer.
func (s *Screen) explain() {
	const mostExplained = 12
	node := s.hovered
	if node == nil || s.queue == nil {
		return
	}
	s.view.Scene().SetHover(scene.Hit{Decl: node, Part: scene.Body})
	if s.view.SetCursor(nil); s.enabledIn(node) != nil {
		s.view.SetCursor(desktop.PointerCursor)
	}
	if s.glide != nil {
		s.view.SetTip(model.Point{}, "") // it would hide the tokens
		return
	}
	all := s.state.Transitions
	if node.Kind == model.KindPlace {
		all = s.state.Places
	}
	members := s.members(node, all)
	s.queue.add(job{kind: "explain", work: func(_ context.Context, g *simcore.Game, _ *shell.Task) func() {
		var lines []string
		for _, i := range members[:min(len(members), mostExplained)] {
			lines = append(lines, g.Explain(all[i]))
		}
		return func() {
			if at, ok := s.view.Scene().Anchor(node); ok && node == s.hovered && s.glide == nil {
				s.view.SetTip(at, strings.Join(lines, "\n"))
			}
		}
	}})
}
