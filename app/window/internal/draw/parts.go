package draw

import (
	"fmt"
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	fynecanvas "fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// partRow is a line of the partition panel's list: a part, or an arc that is cut.
type partRow struct {
	widget.BaseWidget
	swatch      *fynecanvas.Rectangle
	name        *widget.Label
	detail      *widget.Label
	brush, more *look.Button
	onTapped    func()
}

func (p *partitions) newList() *widget.List {
	return widget.NewList(func() int {
		if layout := p.layout(); layout != nil {
			return len(layout.Parts) + len(layout.Cuts)
		}
		return 0
	}, func() fyne.CanvasObject {
		r := &partRow{
			swatch: fynecanvas.NewRectangle(color.Transparent), name: look.Line(""), detail: look.Line(""),
			brush: p.screen.shell.IconButton(look.Brush.Icon(), "Paint nodes into this part", nil),
			more:  p.screen.shell.IconButton(theme.MoreVerticalIcon(), "More for this part", nil),
		}
		r.swatch.SetMinSize(fyne.NewSize(6, 0))
		r.detail.SizeName = captionSize
		r.ExtendBaseWidget(r)
		return r
	}, func(i int, item fyne.CanvasObject) {
		r, layout := item.(*partRow), p.layout()
		isPart := i < len(layout.Parts)
		if isPart {
			p.fillPart(r, i, layout.Parts[i])
		} else {
			p.fillCut(r, layout.Cuts[i-len(layout.Parts)])
		}
		look.SetVisible(r.brush, isPart)
		look.SetVisible(r.more, isPart)
		r.Refresh()
	})
}

func (r *partRow) CreateRenderer() fyne.WidgetRenderer {
	texts := container.New(layout.NewCustomPaddedVBoxLayout(-10), r.name, r.detail)
	return widget.NewSimpleRenderer(container.NewBorder(nil, nil, r.swatch, container.NewCenter(container.NewHBox(r.brush, r.more)), texts))
}

func (r *partRow) Tapped(*fyne.PointEvent) { r.onTapped() }

// Text returns the row's first line.
func (r *partRow) Text() string { return r.name.Text }

func (p *partitions) fillPart(r *partRow, i int, part simcore.Part) {
	s := p.screen
	r.swatch.FillColor, r.name.TextStyle.Bold = scene.ProcessColor(i), true
	r.name.Text = part.Name
	r.detail.Text = fmt.Sprintf("%.0f%% of the load, %s", 100*part.Load, look.Count(len(part.Places)+len(part.Transitions), "node"))
	r.onTapped = func() {
		var nodes []*model.Decl
		for _, name := range slices.Concat(part.Places, part.Transitions) {
			nodes = append(nodes, s.view.Scene().Find(name))
		}
		s.doc.Select(nodes...)
	}
	r.brush.Importance = widget.LowImportance
	if s.tool == paintTool && p.brush == part.Name {
		r.brush.Importance = widget.HighImportance
	}
	r.brush.OnTapped = func() {
		if s.tool == paintTool && p.brush == part.Name {
			s.use(selectTool)
			return
		}
		p.brush = part.Name
		s.use(paintTool)
		p.list.Refresh()
	}
	r.more.OnTapped = func() {
		widget.ShowPopUpMenuAtRelativePosition(p.partMenu(part.Name), s.shell.Window.Canvas(), fyne.NewPos(0, r.more.Size().Height), r.more)
	}
}

func (p *partitions) partMenu(part string) *fyne.Menu {
	s := p.screen
	declared := func() bool { return p.declared() != nil }
	return s.shell.ContextMenu([]shell.Command{
		{Label: "Put the Selection Here", Enabled: p.canAssign, Do: func() { p.assign(part) }},
		{Label: "Rename…", Enabled: declared, Do: func() {
			s.shell.Prompt("Rename the part", "Its logical process has this name in every figure.", part, "Rename",
				func(name string) error { return s.doc.RenamePart(p.name, part, name) })
		}},
		{Label: "Remove", Enabled: declared, Do: func() { s.doc.RemovePart(p.name, part) }},
	})
}

func (p *partitions) fillCut(r *partRow, cut simcore.Cut) {
	s := p.screen
	r.swatch.FillColor, r.name.TextStyle.Bold = color.Transparent, false
	r.name.Text = "Cut: " + cut.From + " to " + cut.To
	r.detail.Text = fmt.Sprintf("%s, %.0f%% of firings", lookahead(cut), 100*cut.Traffic)
	r.onTapped = func() {
		i := slices.IndexFunc(s.doc.Decls(), func(d *model.Decl) bool { return editor.IsArc(d) && d.From == cut.From && d.To == cut.To })
		if i >= 0 {
			s.doc.Select(s.doc.Decls()[i])
		} else {
			s.doc.Select(s.view.Scene().Find(cut.From), s.view.Scene().Find(cut.To))
		}
		s.view.Reveal(s.doc.Selection()...)
	}
}

func lookahead(cut simcore.Cut) string {
	text := "no lookahead"
	switch {
	case cut.Lookahead > 0 && cut.DrawnAhead:
		text = fmt.Sprintf("lookahead about %.3g", cut.Lookahead)
	case cut.Lookahead > 0:
		text = fmt.Sprintf("lookahead %.3g", cut.Lookahead)
	}
	if cut.Room {
		text += ", room returns"
	}
	return text
}
