// Package compare is the screen that runs the open net on workers: once, over a sweep of its
// parameters, or under several protocols side by side. The drawing and the figures follow the run.
package compare

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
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
	// changed and opened say what has become of the net since it was last inspected.
	changed, opened bool
	// edited is the number of the last record made before the net's meaning changed.
	edited int
	// inspecting and splitting are the checks in progress, and queued says that Run waits for the first.
	inspecting, splitting *shell.Task
	queued                bool
	nodes                 int

	job     *job
	task    *shell.Task
	pacer   *pacer
	presses int
}

// New returns the screen, and adds its commands to the shell.
func New(sh *shell.Shell) *Screen {
	s := &Screen{shell: sh, form: newForm(sh), net: &netView{View: canvas.NewView()}, pages: newPages(sh), pacer: newPacer(), changed: true, opened: true}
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
	here := []shell.Mode{shell.Compare}
	sh.AddCommands(
		shell.Command{Menu: shell.RunMenu, Label: "Run", Shortcut: shell.Ctrl(fyne.KeyR), Modes: here, Do: s.run, Enabled: func() bool { return s.job == nil }},
		shell.Command{Menu: shell.RunMenu, Group: 5, Label: "Export report…", Modes: here, Do: s.export, Enabled: s.canExport},
		shell.Command{Menu: shell.ViewMenu, Label: "Fit the net", Shortcut: shell.Ctrl(fyne.Key0), Modes: here, Do: s.net.Fit},
		shell.Command{Menu: shell.ViewMenu, Label: "Large figures", Shortcut: shell.Ctrl(fyne.KeyL), Modes: here, Do: s.toggleNet, Checked: func() bool { return !s.net.Visible() }},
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
	s.split.Offset = 0.36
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
	s.inspect()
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

func (s *Screen) netChanged(c editor.Change) {
	s.changed, s.opened = true, s.opened || c.Opened
	if c.Meaning {
		s.edited = s.presses
	}
	if c.Opened {
		s.task.Cancel()
		s.queued = false
		s.history.show(0)
	}
	if s.visible {
		s.inspect()
	}
}

// inspect draws the net anew, and learns its names and size, if it has changed.
func (s *Screen) inspect() {
	if !s.changed {
		return
	}
	s.changed = false
	s.inspecting.Cancel()
	net, options := s.shell.Net(), s.shell.Options()
	var (
		task    *shell.Task
		drawing *scene.Scene
		summary *simcore.Summary
	)
	task = s.shell.Go("Checking the net", func(ctx context.Context, _ *shell.Task) (err error) {
		drawing = scene.New(net)
		summary, err = simcore.Check(ctx, net, options)
		return err
	}, func(err error) {
		if task != s.inspecting {
			return
		}
		// What is wrong with the net or the settings is said when Run is pressed.
		summary = cmp.Or(summary, &simcore.Summary{})
		s.inspecting, s.nodes = nil, summary.Places+summary.Transitions
		s.form.adopt(net, summary, s.opened)
		if drawing != nil {
			s.net.setScene(drawing)
		}
		if s.opened {
			s.net.Fit()
		}
		queued := s.queued && !errors.Is(err, context.Canceled)
		s.opened, s.queued = false, false
		s.refresh()
		if queued {
			s.run()
		}
		s.showSplit()
	})
	s.inspecting = task
}

// showSplit tints the drawing by the partition that is chosen, unless a run is showing its own.
func (s *Screen) showSplit() {
	s.splitting.Cancel()
	if s.splitting = nil; s.job != nil || s.inspecting != nil || !s.visible {
		return
	}
	net, options := s.shell.Net(), s.form.split()
	if options.Partition == "" {
		s.net.tint(nil)
		return
	}
	var (
		task    *shell.Task
		summary *simcore.Summary
	)
	task = s.shell.Go("Splitting the net", func(ctx context.Context, _ *shell.Task) (err error) {
		summary, err = simcore.Check(ctx, net, options)
		return err
	}, func(error) {
		if task == s.splitting {
			s.net.tint(regionsOf(summary))
		}
	})
	s.splitting = task
}

// run starts what the form asks for.
func (s *Screen) run() {
	if s.queued = s.inspecting != nil; s.queued || s.job != nil {
		return
	}
	request, reading := s.form.request()
	if reading.err != nil {
		s.form.complain(reading.wrong, reading.err)
		return
	}
	s.form.say(request.kind.about(), theme.ColorNamePlaceHolder)
	// A blinking cursor would have the window painted all through the run.
	s.shell.Window.Canvas().Unfocus()
	s.presses++
	net := s.shell.Net()
	j := &job{nodes: s.nodes, pacer: s.pacer, record: record{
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

const usualDelay = "exp(1)"

func (s *Screen) ended(err error) {
	r := s.job.copy()
	if r.ended = true; !errors.Is(err, context.Canceled) {
		r.err = err
	}
	s.job, s.task = nil, nil
	s.showButton()
	s.history.put(r)
	s.refresh()

	notices := r.notices()
	timeless := slices.IndexFunc(notices, func(n notice) bool { return n.failure && strings.Contains(n.text, "--default-delay") })
	switch {
	case r.number != s.history.shown:
	case timeless >= 0 && r.options.DefaultDelay == "":
		s.shell.Ask("Time does not pass in this net", notices[timeless].text, shell.Cancel, shell.Choice{
			Label: "Give every untimed transition " + usualDelay + " and run",
			Do: func() {
				s.form.defaultDelay.SetText(usualDelay)
				s.run()
			},
		})
	case r.err != nil:
		s.shell.ShowError("The run failed", r.err)
	}
}
