package compare

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/figure"
	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/plots"
)

// page is one tab of results.
type page struct {
	kinds kind
	tab   *container.TabItem
	show  func(subject)
}

// pages holds the tabs of results, and keeps only the one in front up to date.
type pages struct {
	content fyne.CanvasObject
	tabs    *container.AppTabs
	welcome fyne.CanvasObject
	all     []page
	stepper *stepper
	// kind is that of the tabs on offer, and subject what they show, or nil.
	kind    kind
	subject *subject
}

func newPages(s *shell.Shell) *pages {
	p := &pages{tabs: container.NewAppTabs(), stepper: newStepper(s)}
	add := func(title string, kinds kind, content fyne.CanvasObject, show func(subject)) {
		p.all = append(p.all, page{kinds, container.NewTabItem(title, content), show})
	}
	figures := func(title string, kinds kind, makers ...func(subject) *plots.Figure) {
		row := container.NewGridWithRows(1)
		for range makers {
			row.Add(figure.NewView(s))
		}
		add(title, kinds, row, func(of subject) {
			for i, maker := range makers {
				row.Objects[i].(*figure.View).Set(maker(of))
			}
		})
	}
	figures("Overview", comparing, subject.speedup, subject.rivals)
	figures("Overview", single, subject.outcome, subject.markings)
	figures("Speedup", comparing, subject.speedup)
	figures("Grain", comparing, subject.grain)
	figures("Profile", comparing, subject.profiles, subject.profile)
	figures("Profile", single, subject.profile)
	figures("Messages", comparing|single, subject.messages)
	figures("Clocks", comparing|single, subject.clocks)
	add("Space-time", comparing|single, p.stepper.content, p.stepper.show)
	figures("Markings", comparing|single, subject.markings)
	figures("Means", comparing|single, subject.means)
	figures("Distribution", comparing|single, subject.distribution)
	sweep, tables := newSweepPage(s), newTablePage(s)
	add("Figures", sweeping, sweep.content, sweep.show)
	add("Tables", always, tables.content, tables.show)

	p.tabs.OnSelected = func(*container.TabItem) { p.refresh() }
	text := widget.NewLabel("Press Run. The figures fill in here while the workers run.")
	text.Alignment = fyne.TextAlignCenter
	p.welcome = container.NewCenter(text)
	p.content = look.Sized(0, 90, container.NewStack(p.welcome, p.tabs))
	p.show(nil)
	return p
}

func (p *pages) show(of *subject) {
	p.subject = of
	look.SetVisible(p.welcome, of == nil)
	look.SetVisible(p.tabs, of != nil)
	if of != nil && of.kind != p.kind {
		p.kind = of.kind
		var items []*container.TabItem
		for _, page := range p.all {
			if page.kinds&of.kind != 0 {
				items = append(items, page.tab)
			}
		}
		p.tabs.SetItems(items)
		p.tabs.SelectIndex(0)
	}
	p.refresh()
}

func (p *pages) refresh() {
	front := p.tabs.Selected()
	if p.subject == nil || front == nil || front.Content != p.stepper.content {
		p.stepper.pause()
	}
	if i := slices.IndexFunc(p.all, func(page page) bool { return page.tab == front }); i >= 0 && p.subject != nil {
		p.all[i].show(*p.subject)
	}
}

// sweepPage shows one of a sweep's figures, of which there is one for every estimate.
type sweepPage struct {
	content fyne.CanvasObject
	view    *figure.View
	choice  *picker
	figures []*plots.Figure
	work    *shell.Latest
}

func newSweepPage(s *shell.Shell) *sweepPage {
	p := &sweepPage{view: figure.NewView(s), choice: newPicker(s, "What to show", true), work: s.NewLatest()}
	p.choice.onChanged = p.draw
	p.content = container.NewBorder(container.NewHBox(widget.NewLabel("Show"), look.Sized(360, 0, p.choice)), nil, nil, nil, p.view)
	return p
}

func (p *sweepPage) show(of subject) {
	p.work.Do(0, func(context.Context) func() {
		figures := of.sweeps()
		titles := make([]string, len(figures))
		for i, f := range figures {
			titles[i] = f.Title
		}
		return func() {
			if p.figures = figures; len(figures) > 0 {
				p.choice.offer(titles)
			}
			p.draw()
		}
	})
}

func (p *sweepPage) draw() {
	if i := slices.IndexFunc(p.figures, func(f *plots.Figure) bool { return f.Title == p.choice.first() }); i >= 0 {
		p.view.Set(p.figures[i])
	} else {
		p.view.Set(plots.Means(nil))
	}
}
