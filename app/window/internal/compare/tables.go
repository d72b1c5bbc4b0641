package compare

import (
	"context"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/plots"
)

// tablePage shows one of a record's tables.
type tablePage struct {
	content fyne.CanvasObject
	choice  *widget.RadioGroup
	grid    *widget.Table
	tables  []plots.Table
	shown   plots.Table
	work    *shell.Latest
}

func newTablePage(s *shell.Shell) *tablePage {
	p := &tablePage{work: s.NewLatest()}
	p.choice = widget.NewRadioGroup(nil, func(string) { p.draw() })
	p.choice.Horizontal, p.choice.Required = true, true
	p.grid = widget.NewTable(
		func() (int, int) { return len(p.shown.Rows), len(p.shown.Header) },
		func() fyne.CanvasObject { return look.Line("") },
		func(id widget.TableCellID, cell fyne.CanvasObject) { p.fill(cell, p.shown.Rows[id.Row], id.Col) })
	p.grid.ShowHeaderRow, p.grid.StickyColumnCount = true, 1
	p.grid.CreateHeader = func() fyne.CanvasObject { return look.Heading("") }
	p.grid.UpdateHeader = func(id widget.TableCellID, cell fyne.CanvasObject) { p.fill(cell, p.shown.Header, id.Col) }
	copyAll := widget.NewButtonWithIcon("Copy", theme.ContentCopyIcon(), func() {
		s.App.Clipboard().SetContent(p.shown.Text())
		s.SetStatus("Copied the table")
	})
	copyAll.Importance = widget.LowImportance
	p.content = container.NewBorder(container.NewBorder(nil, nil, nil, copyAll, p.choice), nil, nil, nil, p.grid)
	return p
}

func (p *tablePage) fill(cell fyne.CanvasObject, row []string, column int) {
	if column < 0 || column >= len(row) {
		return
	}
	label := cell.(*widget.Label)
	label.Alignment = fyne.TextAlignTrailing
	if column < p.shown.Words || p.shown.Remarks && column == len(row)-1 {
		label.Alignment = fyne.TextAlignLeading
	}
	label.SetText(strings.ReplaceAll(row[column], "\n", " "))
}

func (p *tablePage) show(of subject) {
	p.work.Do(0, func(context.Context) func() {
		tables := of.tables()
		return func() {
			p.tables, p.choice.Options = tables, nil
			for _, t := range tables {
				p.choice.Options = append(p.choice.Options, t.Title)
			}
			if len(tables) > 0 && !slices.Contains(p.choice.Options, p.choice.Selected) {
				p.choice.Selected = tables[0].Title
			}
			p.choice.Refresh()
			p.draw()
		}
	})
}

func (p *tablePage) draw() {
	before := p.shown.Title
	p.shown = plots.Table{}
	if i := slices.Index(p.choice.Options, p.choice.Selected); i >= 0 {
		p.shown = p.tables[i]
	}
	const measuredRows = 300
	for column, longest := range p.shown.Header {
		for _, row := range p.shown.Rows[:min(len(p.shown.Rows), measuredRows)] {
			if len(row[column]) > len(longest) {
				longest = row[column]
			}
		}
		width := fyne.MeasureText(longest, theme.TextSize(), fyne.TextStyle{Bold: true}).Width
		p.grid.SetColumnWidth(column, min(width, 1400)+4*theme.InnerPadding())
	}
	if before != p.shown.Title {
		p.grid.ScrollToOffset(fyne.Position{})
	}
	p.grid.Refresh()
}
