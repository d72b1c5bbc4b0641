// Package compare is the screen that runs the open net on workers: once, over a sweep of its
// parameters, or under several protocols side by side. The drawing and the figures follow the run.
package compare

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// Screen is the Compare screen.
type Screen struct {
	shell   *shell.Shell
	content fyne.CanvasObject
	form    *form
	net     *netView
	verdict *verdict
	pages   *pages
	history *history
	button  *widget.Button
	split   *container.Split

	visible bool
	// drawn is the net on the drawing, and adopted the one that the form is about.
	drawn, adopted *model.Net
	// drawnSet holds the overrides under which the modules of drawn were opened.
	drawnSet map[string]string
	// untimed is the net that the user chose to compare though it has no delays.
	untimed *model.Net
	// opened and unfitted say that the form and the drawing have yet to meet a newly opened net.
	opened, unfitted bool
	// edited is the number of the last record made before the net's meaning changed.
	edited int
	// queued says that Run was pressed before the net had been checked.
	queued             bool
	drawing, splitting *shell.Latest

	job     *job
	task    *shell.Task
	pacer   *pacer
	presses int
}

// New returns the screen, and adds its commands to the shell.
func New(sh *shell.Shell) *Screen {
	s := &Screen{shell: sh, form: newForm(sh), net: &netView{View: canvas.NewView()}, pages: newPages(sh), pacer: newPacer(), opened: true, unfitted: true}
	s.drawing, s.splitting = sh.NewLatest(), sh.NewLatest()
	s.verdict, s.history = newVerdict(sh, s.export), newHistory(s.refresh)
	s.verdict.focus.onChanged = s.refresh
	s.form.onSplit, s.form.onEnter = s.showSplit, s.run
	s.button = widget.NewButton("", func() {
		if s.job == nil {
			s.run()
		} else {
			s.task.Cancel()
		}
	})
	s.showButton()
	s.layOut()
	sh.OnNet(s.netChanged)
	sh.OnChecked(s.checked)
	here := []shell.Mode{shell.Compare}
	sh.AddCommands(
		shell.Command{Menu: shell.RunMenu, Label: "Run", Shortcut: shell.Ctrl(fyne.KeyR), Modes: here, Do: s.run, Enabled: func() bool { return s.job == nil }},
		shell.Command{Menu: shell.RunMenu, Group: 5, Label: "Export Results…", Modes: here, Do: s.export, Enabled: s.canExport},
		shell.Command{Menu: shell.ViewMenu, Label: "Fit", Group: 20, Shortcut: shell.Ctrl(fyne.Key9), Modes: here, Do: s.net.Fit},
		shell.Command{Menu: shell.ViewMenu, Label: "Large Figures", Group: 20, Shortcut: shell.Ctrl(fyne.KeyL), Modes: here, Do: s.toggleNet, Checked: func() bool { return !s.net.Visible() }},
	)
	sh.AddKeyHelp(shell.Compare, shell.KeyHelp{Keys: "Left, Right", Does: "Step through the space-time diagram"}, shell.KeyHelp{Keys: "Escape", Does: "Stop the run"})
	return s
}

func (s *Screen) layOut() {
	f := s.form
	kinds := container.NewGridWithRows(1, f.switches[comparing], f.switches[single], f.switches[sweeping])
	top := container.NewPadded(container.NewVBox(kinds, look.Sized(0, 34, s.button)))
	bottom := container.NewVBox(look.Sized(0, 58, f.help), s.history.content)
	side := look.Panel(look.Sized(280, 0, container.NewBorder(top, bottom, nil, nil, f.scroll)))
	s.split = container.NewVSplit(s.net.View, container.NewBorder(s.verdict.content, nil, nil, nil, s.pages.content))
	s.split.Offset = 1
	s.content = look.Edges(nil, nil, side, nil, s.split)
}

func (s *Screen) toggleNet() {
	look.SetVisible(s.net.View, !s.net.Visible())
	s.split.Refresh()
	s.shell.RefreshCommands()
}

// Content implements shell.Screen.
func (s *Screen) Content() fyne.CanvasObject { return s.content }

// Shown implements shell.Screen.
func (s *Screen) Shown() {
	s.visible = true
	s.draw()
	s.checked()
	s.refresh()
}

// Hidden implements shell.Screen. A run goes on meanwhile.
func (s *Screen) Hidden() {
	s.visible = false
	s.pages.stepper.pause()
}

// TypedKey implements shell.KeyScreen.
func (s *Screen) TypedKey(e *fyne.KeyEvent) {
	stepping := s.pages.subject != nil && s.pages.tabs.Selected().Content == s.pages.stepper.content
	switch {
	case e.Name == fyne.KeyEscape:
		s.task.Cancel()
	case e.Name == fyne.KeyLeft && stepping:
		s.pages.stepper.move(-1)
	case e.Name == fyne.KeyRight && stepping:
		s.pages.stepper.move(1)
	}
}

// run starts what the form asks for.
func (s *Screen) run() {
	if s.queued = s.adopted != s.shell.Net(); s.queued || s.job != nil {
		return
	}
	request, reading := s.form.request()
	if reading.err != nil {
		s.form.complain(reading.wrong, reading.err)
		return
	}
	if request.kind == comparing && request.options.DefaultDelay == "" && s.untimed != s.shell.Net() && !hasDelay(s.shell.Net().Decls) {
		s.offerDelay("This net has no timing", "No transition or place has a delay, so all its firings happen at time 0, perhaps for ever. "+
			"A default delay gives every transition one, and leaves the net as it is.",
			shell.Choice{Label: "Run without", Do: func() {
				s.untimed = s.shell.Net()
				s.run()
			}})
		return
	}
	s.form.say(request.kind.about(), theme.ColorNamePlaceHolder)
	// A blinking cursor would have the window painted all through the run.
	s.shell.Window.Canvas().Unfocus()
	s.shell.SetStatus("")
	s.presses++
	net, summary := s.shell.Net(), s.shell.Checked().Summary
	j := &job{nodes: summary.Places + summary.Transitions, pacer: s.pacer, record: record{
		request: request, number: s.presses, net: net, title: cmp.Or(net.Title(), s.shell.Doc.Stem()), traces: map[simcore.Setup]plots.Trace{},
	}}
	j.show = func(whole bool) {
		if s.shell.Context().Err() == nil {
			fyne.Do(func() { s.frame(j, whole) })
		}
	}
	s.job = j
	s.showSplit()
	s.net.clear()
	s.showButton()
	s.verdict.focus.choose(leadingRun)
	s.history.put(j.copy())
	s.history.show(s.presses)
	if s.presses == 1 {
		// The figures and the list of runs take their room.
		s.split.Offset = 0.38
		s.content.Refresh()
	}
	s.task = s.shell.Go("Running", func(ctx context.Context, _ *shell.Task) error { return j.run(ctx) }, s.ended)
	if request.options.Hub != "" {
		s.form.machines.list()
	}
}

func (s *Screen) showButton() {
	s.button.Text, s.button.Icon, s.button.Importance = "Run", theme.MediaPlayIcon(), widget.HighImportance
	if s.job != nil {
		s.button.Text, s.button.Icon, s.button.Importance = "Stop", theme.MediaStopIcon(), widget.DangerImportance
	}
	s.button.Refresh()
}

// frame shows how far a job has come: on the drawing, and if whole in the figures too.
func (s *Screen) frame(j *job, whole bool) {
	if j != s.job {
		return
	}
	r := j.copy()
	s.history.put(r)
	switch {
	case !s.visible || r.number != s.history.shown:
	case whole:
		s.refresh()
	default:
		s.verdict.showProgress(r)
		s.showMarking(r)
	}
}

func (s *Screen) showMarking(r *record) {
	if r.number > s.edited && r.latest != nil {
		s.net.show(r.latest, !r.ended)
	} else if s.net.before != nil {
		s.net.clear()
	}
}

// refresh shows the records that the history has chosen.
func (s *Screen) refresh() {
	if !s.visible {
		return
	}
	layers := s.history.layers()
	if layers == nil {
		s.verdict.show(nil, false)
		s.pages.show(nil)
		return
	}
	of := newSubject(layers, s.verdict.focus.first())
	shown := *of.record
	if last, seen := of.focus.trace.Last(); seen && of.ended {
		shown.latest = &last
	}
	s.showMarking(&shown)
	s.verdict.show(&of, of.number <= s.edited)
	s.pages.show(&of)
	if of.ended {
		s.shell.RefreshCommands()
	}
}

func (s *Screen) ended(err error) {
	r := s.job.copy()
	if r.ended = true; !errors.Is(err, context.Canceled) {
		r.err = err
	}
	s.job, s.task = nil, nil
	s.showButton()
	s.history.put(r)
	s.refresh()

	if c := r.comparison; c != nil && r.err == nil && r.options.Until == 0 && s.visible {
		s.shell.SetStatus("Each run of " + r.name() + " went until time " + numberText(c.Recipe.Until))
	}

	timeless := slices.ContainsFunc(r.notices(), func(n notice) bool { return n.failure() && lacksDelays(n.text) })
	switch {
	case r.number != s.history.shown:
	case timeless && r.options.DefaultDelay == "":
		s.offerDelay("Time does not pass in this net", "Some transitions with no delay would fire for ever at one instant. "+
			"Give one of them a delay in Draw, or let every such transition take a default delay.")
	case r.err != nil:
		s.shell.ShowError("The run failed", r.err)
	}
}

// offerDelay asks whether to run again with a default delay, or to take one of the other choices.
func (s *Screen) offerDelay(title, why string, others ...shell.Choice) {
	use := shell.Choice{Label: "Use " + editor.UsualDelay + " and run", Do: func() {
		s.form.defaultDelay.SetText(editor.UsualDelay)
		s.run()
	}}
	s.shell.Ask(title, why, slices.Concat([]shell.Choice{shell.Cancel}, others, []shell.Choice{use})...)
}

func hasDelay(decls []*model.Decl) bool {
	return slices.ContainsFunc(decls, func(d *model.Decl) bool { return d.Get("delay") != "" || hasDelay(d.Body) })
}
