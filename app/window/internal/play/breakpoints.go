package play

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

// breakpoints is the list of them, which outlasts a restart.
type breakpoints struct {
	screen  *Screen
	content *fyne.Container
	entry   *look.Entry
	refusal *widget.Label
	list    *widget.List
	set     []string
	// faults says why an edit has left some of them unusable.
	faults map[string]error
}

func newBreakpoints(s *Screen) *breakpoints {
	b := &breakpoints{screen: s, entry: look.NewEntry("#Buffer >= 3"), refusal: look.Paragraph("")}
	b.refusal.Importance = widget.DangerImportance
	b.refusal.Hide()
	b.entry.OnSubmitted = b.add
	b.entry.OnChanged = func(string) { b.refuse("") }
	b.list = widget.NewList(func() int { return len(b.set) }, func() fyne.CanvasObject {
		remove := widget.NewButtonWithIcon("", theme.DeleteIcon(), nil)
		remove.Importance = widget.LowImportance
		return container.NewBorder(nil, nil, nil, remove, look.NewRow())
	}, b.fill)
	b.list.HideSeparators = true
	b.list.OnSelected = b.list.Unselect
	form := container.NewVBox(
		look.Hint("Auto-play and fast-forward stop when a condition on the marking comes true, or when a transition that you name fires."),
		container.NewBorder(nil, nil, nil, widget.NewButton("Add", func() { b.add(b.entry.Text) }), b.entry), b.refusal)
	b.content = look.Inset(container.NewBorder(form, nil, nil, nil, b.list))
	return b
}

func (b *breakpoints) fill(i int, item fyne.CanvasObject) {
	text, parts := b.set[i], item.(*fyne.Container).Objects
	row, fault := parts[0].(*look.Row), b.faults[text]
	parts[1].(*widget.Button).OnTapped = func() { b.remove(text) }
	if row.OnTapped = nil; fault == nil {
		row.Set(theme.MediaPauseIcon(), look.OneLine(text, 120), "")
		return
	}
	row.Set(theme.NewErrorThemedResource(theme.ErrorIcon()), look.OneLine(text, 120), "no longer fits")
	row.OnTapped = func(bool) { b.refuse(look.Sentence(fault.Error())) }
}

func (b *breakpoints) texts() []string { return slices.Clone(b.set) }

func (b *breakpoints) has(text string) bool { return slices.Contains(b.set, text) }

func (b *breakpoints) focus() {
	b.screen.side.tabs.SelectIndex(1)
	b.entry.Edit(b.screen.shell.Window.Canvas())
}

func (b *breakpoints) refuse(text string) {
	if text != b.refusal.Text {
		b.refusal.SetText(text)
		look.SetVisible(b.refusal, text != "")
		b.content.Refresh()
	}
}

func (b *breakpoints) toggle(text string) {
	if b.has(text) {
		b.remove(text)
	} else {
		b.add(text)
	}
}

func (b *breakpoints) add(text string) {
	if text = strings.TrimSpace(text); text == "" {
		return
	}
	if b.screen.queue == nil {
		b.refuse("The net cannot be played yet.")
		return
	}
	b.screen.queue.add(job{work: func(_ context.Context, g *simcore.Game, _ *shell.Task) func() {
		if err := g.AddBreakpoint(text); err != nil {
			return func() { b.refuse(look.OneLine(look.Sentence(err.Error()), 240)) }
		}
		return func() {
			if !b.has(text) {
				b.set = append(b.set, text)
			}
			if strings.TrimSpace(b.entry.Text) == text {
				b.entry.SetText("")
			}
			delete(b.faults, text)
			b.update()
		}
	}})
}

func (b *breakpoints) remove(text string) {
	b.set = slices.DeleteFunc(b.set, func(other string) bool { return other == text })
	b.update()
	if q := b.screen.queue; q != nil {
		q.add(job{work: func(_ context.Context, g *simcore.Game, _ *shell.Task) func() {
			g.RemoveBreakpoint(text)
			return nil
		}})
	}
}

// judge takes a new game's verdict on each breakpoint.
func (b *breakpoints) judge(faults map[string]error) {
	b.faults = faults
	for text := range faults {
		if !b.has(text) {
			b.remove(text) // while the game was being set up
		}
	}
	b.update()
}

func (b *breakpoints) clear() {
	b.set, b.faults = nil, nil
	b.refuse("")
	b.update()
}

func (b *breakpoints) update() {
	b.list.Refresh()
	tabs, title := b.screen.side.tabs, "Breakpoints"
	if len(b.set) > 0 {
		title = fmt.Sprintf("Breakpoints (%d)", len(b.set))
	}
	tabs.Items[1].Text = title
	tabs.Refresh()
}
