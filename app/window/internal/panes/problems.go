// Package panes holds the pages below every screen: the net's problems, and its source text.
package panes

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/model"
)

// Add adds the panes to a shell. A click on a problem calls reveal with its declaration and attribute.
func Add(s *shell.Shell, reveal func(decl *model.Decl, key string)) {
	p := &problems{
		shell: s, reveal: reveal, verdict: look.Line(""), whole: look.Paragraph(""),
		errorIcon: theme.NewErrorThemedResource(theme.ErrorIcon()), warningIcon: theme.NewWarningThemedResource(theme.WarningIcon()),
	}
	p.list = widget.NewList(func() int { return len(p.shown) }, func() fyne.CanvasObject { return look.NewRow() }, p.fill)
	p.list.HideSeparators = true
	p.whole.Hide()
	p.content = look.Edges(nil, p.whole, nil, nil, container.NewStack(p.list, container.NewVBox(p.verdict)))
	p.pane = s.AddPane("Problems", p.content)
	p.source = newSource(s)
	s.OnChecked(p.update)
}

type problems struct {
	shell   *shell.Shell
	pane    *shell.Pane
	source  *source
	reveal  func(*model.Decl, string)
	shown   model.Problems
	content *fyne.Container
	list    *widget.List
	// verdict stands in for an empty list, and whole gives a chosen message that is too long for its row.
	verdict, whole         *widget.Label
	errorIcon, warningIcon fyne.Resource
	// greeted is true once the pane has had its chance to open for a net that came with problems.
	greeted bool
}

func (p *problems) update() {
	checked := p.shell.Checked()
	p.shown = p.shell.Problems()
	title, icon := "Problems", theme.ConfirmIcon()
	if len(p.shown) > 0 {
		title, icon = fmt.Sprintf("Problems (%d)", len(p.shown)), p.warningIcon
	}
	if p.shown.Err() != nil {
		icon = p.errorIcon
	}
	p.pane.SetTitle(title, icon)
	verdict := ""
	if summary := checked.Summary; len(p.shown) == 0 && checked.Net != nil {
		verdict = "No problems. " + strings.Join([]string{
			look.Count(summary.Places, "place"), look.Count(summary.Transitions, "transition"),
			look.Count(summary.Arcs, "arc"), look.Count(summary.Clusters, "cluster"),
		}, ", ") + "."
	}
	p.verdict.SetText(verdict)
	look.SetVisible(p.whole, false)
	p.list.UnselectAll()
	p.content.Refresh()
	if checked.Net != nil && !p.greeted && (p.shown.Err() != nil || len(p.shell.Doc.Origin().Warnings) > 0) {
		p.pane.Show()
	}
	p.greeted = checked.Net != nil
}

func (p *problems) fill(i int, item fyne.CanvasObject) {
	problem, row := p.shown[i], item.(*look.Row)
	icon, text, where := p.errorIcon, look.WithoutFlags(problem.Message), ""
	if problem.Warning {
		icon = p.warningIcon
	}
	if problem.Pos.Line > 0 {
		where = fmt.Sprintf("line %d", problem.Pos.Line)
	}
	row.Set(icon, look.OneLine(text, 300), where)
	row.OnTapped = func(bool) { p.choose(i) }
}

func (p *problems) choose(i int) {
	const fitsInRow = 120
	problem := p.shown[i]
	p.list.Select(i)
	p.whole.SetText(look.OneLine(look.WithoutFlags(problem.Message), 700))
	look.SetVisible(p.whole, len(problem.Message) > fitsInRow)
	p.content.Refresh()
	switch {
	case problem.Decl != nil:
		p.shell.SetMode(shell.Draw)
		p.reveal(problem.Decl, problem.Attr)
	case problem.Pos.Line > 0 && problem.File == "":
		p.source.showLine(int(problem.Pos.Line))
	}
}
