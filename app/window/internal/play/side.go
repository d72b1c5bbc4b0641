package play

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

// side is the panel that says how the game stands, what can fire, and what is under way.
type side struct {
	screen  *Screen
	tabs    *container.AppTabs
	page    *fyne.Container
	verdict *widget.Label
	// remedy is the one thing to do about the verdict, if there is one.
	remedy *widget.Button

	enabled, agenda           *widget.List
	enabledTitle, agendaTitle *widget.Label
	agendaBox                 fyne.CanvasObject
	names                     []string
	delays                    []simcore.Delay
}

func newRowList(length func() int, fill func(int, *look.Row)) *widget.List {
	list := widget.NewList(length, func() fyne.CanvasObject { return look.NewRow() },
		func(i int, item fyne.CanvasObject) { fill(i, item.(*look.Row)) })
	list.HideSeparators = true
	return list
}

func newSide(s *Screen) *side {
	p := &side{screen: s, verdict: look.Paragraph(""), remedy: widget.NewButton("", nil), enabledTitle: look.Heading(""), agendaTitle: look.Heading("")}
	p.enabled = newRowList(func() int { return len(p.names) }, p.fillEnabled)
	p.agenda = newRowList(func() int { return len(p.delays) }, p.fillDelay)
	p.agendaBox = container.NewBorder(p.agendaTitle, nil, nil, nil, p.agenda)
	lists := container.NewGridWithColumns(1, container.NewBorder(p.enabledTitle, nil, nil, nil, p.enabled), p.agendaBox)
	p.page = look.Edges(container.NewPadded(container.NewVBox(p.verdict, p.remedy)), nil, nil, nil, container.NewPadded(lists))
	return p
}

func (p *side) layout(breakpoints fyne.CanvasObject) fyne.CanvasObject {
	p.tabs = container.NewAppTabs(container.NewTabItem("Game", p.page), container.NewTabItem("Breakpoints", breakpoints))
	return look.Panel(look.Sized(312, 0, p.tabs))
}

func (p *side) fillEnabled(i int, row *look.Row) {
	name := p.names[i]
	row.Set(theme.NewSuccessThemedResource(theme.MediaPlayIcon()), look.OneLine(name, 80), "")
	row.OnTapped = func(bool) {
		s := p.screen
		s.focusView()
		s.view.Reveal(s.view.Scene().Find(name))
		s.offer([]string{name}, fyne.CurrentApp().Driver().AbsolutePositionForObject(row).AddXY(24, row.Size().Height))
	}
}

func (p *side) fillDelay(i int, row *look.Row) {
	d := p.delays[i]
	text := d.Node + " " + string(d.Action)
	if len(d.Puts) == 1 && d.Puts[0].Terms != "" {
		text += ": " + d.Puts[0].Terms
	}
	row.Set(theme.HistoryIcon(), look.OneLine(text, 80), "at "+timeText(d.Due))
	row.OnTapped = func(bool) { p.screen.view.Reveal(p.screen.view.Scene().Find(d.Node)) }
}

func (p *side) update() {
	state := p.screen.state
	if state == nil {
		state = &simcore.GameState{}
	}
	var names []string
	for t, name := range state.Transitions {
		if state.Enabled[t] {
			names = append(names, name)
		}
	}
	if !slices.Equal(names, p.names) {
		p.names = names
		p.enabled.Refresh()
	}
	p.delays = state.Agenda
	p.agenda.Refresh()
	if len(names) == 0 && state.Pending > 0 && !state.Over {
		setText(p.enabledTitle, "None enabled: Step lets time pass")
	} else {
		setText(p.enabledTitle, fmt.Sprintf("Enabled (%d)", len(names)))
	}
	setText(p.agendaTitle, fmt.Sprintf("In progress (%d)", state.Pending))
	v := p.screen.verdict()
	if v.text != p.verdict.Text || state.Timed != p.agendaBox.Visible() {
		look.SetVisible(p.agendaBox, state.Timed)
		p.verdict.Text, p.verdict.Importance = v.text, v.importance
		p.remedy.Text, p.remedy.OnTapped = v.remedy, v.do
		look.SetVisible(p.remedy, v.do != nil)
		p.page.Refresh()
		if v.importance != widget.MediumImportance {
			p.tabs.SelectIndex(0)
		}
	}
}

// verdict is how the game stands, in a sentence or two.
type verdict struct {
	text       string
	importance widget.Importance
	remedy     string
	do         func()
}

func (s *Screen) verdict() verdict {
	const longest = 320
	state := s.state
	mend := func(err error, lead string) verdict {
		text := err.Error()
		if problems := s.problems(); len(problems) > 0 {
			text = problems[0].Message
		}
		return verdict{lead + look.OneLine(look.WithoutFlags(text), longest), widget.DangerImportance, "Go to Draw", func() { s.shell.SetMode(shell.Draw) }}
	}
	switch {
	case s.failure != nil:
		return mend(s.failure, "The net cannot be played yet: ")
	case state == nil:
		return verdict{text: "Setting the game up…"}
	case state.Err != nil:
		return mend(state.Err, "An error stopped the game: ")
	case len(state.Transitions) == 0:
		return verdict{text: "This net has no transition to fire.", remedy: "Go to Draw", do: func() { s.shell.SetMode(shell.Draw) }}
	}
	v := verdict{text: s.course()}
	if state.Replay {
		v.remedy, v.do = "Leave the Replay", func() {
			s.endGame()
			s.catchUp()
		}
	}
	switch {
	case state.Breakpoint != "":
		v.text, v.importance = "Stopped at the breakpoint "+look.OneLine(state.Breakpoint, longest)+".", widget.WarningImportance
	case state.Over && slices.ContainsFunc(state.Busy, func(n int64) bool { return n > 0 }):
		v.text, v.importance = "Nothing more will happen: the delays in progress never end.", widget.WarningImportance
	case state.Over && !slices.Contains(state.Enabled, true):
		v.text, v.importance = "The net is dead: nothing can fire any more. Point at a transition to see why.", widget.WarningImportance
	}
	return v
}

// course says whose history the game is following.
func (s *Screen) course() string {
	switch state := s.state; {
	case state.Replay:
		return fmt.Sprintf("%s, in %s. Time and priority are ignored. Press Step or Auto-play to follow it.", s.about, look.Count(len(s.path), "firing"))
	case state.Chosen > 0:
		return "You have chosen what fires, so this history is your own. Step lets the net choose again."
	}
	return fmt.Sprintf("Click a lit transition to fire it, or let the net follow the history of seed %d.", s.shell.Settings().Seed)
}
