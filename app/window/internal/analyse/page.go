package analyse

import (
	"context"
	"errors"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// finding is a line of a page.
type finding struct {
	text, detail string
	heading      bool
	// nodes are highlighted when it is chosen, each with its label.
	nodes map[string]string
	// deadlock is the one to replay once it is chosen.
	deadlock *simcore.Deadlock
}

func heading(text string) finding { return finding{text: text, heading: true} }

// report is what an analysis found.
type report struct {
	summary  string
	findings []finding
	figure   *plots.Figure
	// highlight is what the net shows now.
	highlight map[string]string
	deadlock  *simcore.Deadlock
}

// request is what an analysis is given, off the UI goroutine.
type request struct {
	net        *model.Net
	options    simcore.Options
	limits     simcore.Limits
	transition string
	// say tells of progress, and interim shows a report while the work goes on.
	say     func(text string)
	interim func(report)
}

// page is the tab of one analysis.
type page struct {
	screen       *Screen
	title, about string
	analyse      func(context.Context, request) (report, error)
	report
	task *shell.Task
	// started counts the tasks so far.
	started int

	content           fyne.CanvasObject
	run, cancel, play *widget.Button
	memory            *widget.SelectEntry
	verdict, chosen   *widget.Label
	list              *widget.List
}

// build lays a page out, with its own controls beside its button.
func (p *page) build(verb string, controls ...fyne.CanvasObject) *page {
	p.run = widget.NewButtonWithIcon(verb, theme.MediaPlayIcon(), p.start)
	p.run.Importance = widget.HighImportance
	p.cancel = widget.NewButtonWithIcon("Cancel", theme.CancelIcon(), func() { p.task.Cancel() })
	p.play = widget.NewButtonWithIcon("Replay the deadlock in Play", theme.MediaReplayIcon(), func() { p.screen.replay(p.deadlock.Path) })
	p.verdict, p.chosen = look.Paragraph(""), look.Paragraph("")
	p.list = widget.NewList(func() int { return len(p.findings) }, func() fyne.CanvasObject { return look.NewRow() }, p.fill)
	p.list.HideSeparators, p.list.OnSelected = true, p.choose
	copyAll := p.screen.shell.IconButton(theme.ContentCopyIcon(), "Copy the findings", p.copyAll)
	bar := container.NewBorder(nil, nil, container.NewHBox(append([]fyne.CanvasObject{p.run, p.cancel}, controls...)...), copyAll)
	p.content = container.NewPadded(container.NewBorder(container.NewVBox(bar, p.verdict), container.NewVBox(p.chosen, p.play), nil, nil, p.list))
	p.update(report{summary: p.about})
	return p
}

func (p *page) limited(verb string) *page {
	p.memory = p.screen.memoryControl()
	return p.build(verb, widget.NewLabel("Memory limit"), look.Sized(110, 0, p.memory))
}

func (p *page) fill(id widget.ListItemID, item fyne.CanvasObject) {
	row, f := item.(*look.Row), p.findings[id]
	row.SetBold(f.heading)
	row.Set(nil, look.OneLine(f.text, 200), look.OneLine(f.detail, 60))
	row.OnTapped = func(bool) { p.list.Select(id) }
}

// choose shows a finding in full, and its nodes in the net.
func (p *page) choose(id widget.ListItemID) {
	f := p.findings[id]
	if f.deadlock != nil {
		p.deadlock = f.deadlock
	}
	const fits = 50
	p.chosen.SetText(look.OneLine(f.text, 300))
	look.SetVisible(p.chosen, len(f.text) > fits)
	p.content.Refresh()
	if p.highlight = f.nodes; f.nodes != nil {
		p.screen.show(showNet)
	}
	p.screen.present()
}

func (p *page) copyAll() {
	lines := []string{p.summary}
	for _, f := range p.findings {
		lines = append(lines, strings.TrimSuffix(f.text+"\t"+f.detail, "\t"))
	}
	p.screen.shell.App.Clipboard().SetContent(strings.Join(lines, "\n") + "\n")
	p.screen.shell.SetStatus("Copied the findings")
}

func (p *page) update(r report) {
	p.report = r
	p.verdict.SetText(r.summary)
	p.list.UnselectAll()
	p.list.ScrollToOffset(0)
	p.chosen.Hide()
	look.SetVisible(p.play, r.deadlock != nil)
	look.SetEnabled(p.run, p.task == nil)
	look.SetEnabled(p.cancel, p.task != nil)
	p.content.Refresh()
	if p.screen.tabs != nil && p.screen.page() == p {
		p.screen.turn()
	}
}

// reset drops the findings, and any work on them.
func (p *page) reset() {
	if p.task != nil || p.summary != p.about {
		p.task.Cancel()
		p.task = nil
		p.update(report{summary: p.about})
	}
}

func (p *page) start() {
	p.reset()
	sh := p.screen.shell
	r := request{net: sh.Net(), options: sh.Options(), transition: strings.TrimSpace(p.screen.transition.Text)}
	if p.memory != nil {
		var err error
		if r.limits.Memory, err = simcore.ParseMemory(p.screen.memory); err != nil {
			p.update(failure(err))
			return
		}
	}
	var found report
	p.task = sh.Go(p.title, func(ctx context.Context, task *shell.Task) (err error) {
		ifCurrent := func(f func()) {
			fyne.Do(func() {
				if p.task == task {
					f()
				}
			})
		}
		r.say = func(text string) {
			task.Progress(-1, text)
			ifCurrent(func() { p.verdict.SetText(look.Capital(text) + "…") })
		}
		r.interim = func(so report) { ifCurrent(func() { p.update(so) }) }
		r.limits.OnProgress = func(so simcore.Progress) { r.say(so.String()) }
		found, err = p.analyse(ctx, r)
		return err
	}, p.finisher(&found))
	p.update(report{summary: "Working…"})
}

// finisher returns what ends the task that is about to start, unless another has replaced it by then.
func (p *page) finisher(found *report) func(error) {
	p.started++
	own := p.started
	return func(err error) {
		if p.task == nil || own != p.started {
			return
		}
		if p.task = nil; err != nil {
			*found = failure(err)
		}
		p.update(*found)
	}
}

// failure says why there are no findings, and highlights the node at fault.
func failure(err error) report {
	if errors.Is(err, context.Canceled) {
		return report{summary: "Cancelled."}
	}
	if problems, ok := errors.AsType[model.Problems](err); ok {
		for _, p := range problems {
			if p.Warning {
				continue
			}
			r := report{summary: look.Sentence(look.WithoutFlags(p.Message))}
			if p.Decl != nil && p.Decl.Name != "" {
				r.highlight = map[string]string{p.Decl.Name: ""}
			}
			return r
		}
	}
	return report{summary: look.Sentence(err.Error())}
}
