package shell

import (
	"runtime"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

func (s *Shell) addHelpCommands() {
	s.AddCommands(
		Command{Menu: HelpMenu, Label: "Getting Started", Anytime: true, Do: func() { s.showPage("Getting started", gettingStarted) }},
		Command{Menu: HelpMenu, Label: "Inscriptions", Anytime: true, Do: func() { s.showPage("Writing inscriptions", inscriptions) }},
		Command{Menu: HelpMenu, Label: "Shortcuts", Shortcut: Ctrl(fyne.KeySlash), Anytime: true, Do: s.showShortcuts},
		Command{Menu: HelpMenu, Group: 90, Label: "About Tokenwarp", Anytime: true, Do: s.showAbout},
	)
}

var gettingStarted = []KeyHelp{
	{"1  Draw", "Press P and click for a place, T for a transition that fires at once, D for one with a delay. Press A and drag from one node to another for an arc; let go on empty space to create its other end."},
	{"2  Inscribe", "Press S and click a node or an arc, then fill in its fields on the right. Mistakes show under the field, and under Problems. The + and - keys change tokens."},
	{"3  Play", "Transitions that can fire light up. Click one, or let the net run."},
	{"4  Compare", "Choose protocols and press Run. The net runs on worker processes, and the figures show which protocol suits it."},
	{"5  Analyse", "Explore the states, find invariants, or solve for the exact steady state."},
}

var inscriptions = []KeyHelp{
	{"Plain tokens", "A count, such as 3 or size - 1. An arc with no inscription moves one."},
	{"Sorts", "Int, Real, Bool, String, (A, B), List(A), 0..7, or your own: red | green, data(Int) | stop."},
	{"Tokens with data", "Terms joined by ++, with a count before an apostrophe: 2'red ++ green."},
	{"Into a transition", "Destroyed tokens (dt) are patterns such as data(n), where n is a variable and _ matches anything. none only reads; all empties the place. The input condition (ic) is what must be there, if that differs."},
	{"Out of a transition", "Created tokens (ct) are expressions such as data(n + 1)."},
	{"Conditions", "n > 0 and #Queue < 5, where #Queue counts the tokens in a place."},
	{"Expressions", "+ - * / div mod, == != < <= > >=, and or not, if c then a else b, [a, b], x :: xs, head tail length append min max abs."},
	{"Delays", "A constant, or exp(rate), uniform(a, b), geometric(p), erlang(k, rate), normal(mean, sd), lognormal(mu, sigma), weibull(shape, scale), triangular(low, mode, high)."},
}

func helpTable(rows []KeyHelp) fyne.CanvasObject {
	table := container.New(layout.NewFormLayout())
	for _, row := range rows {
		table.Objects = append(table.Objects, look.Heading(row.Keys), look.Paragraph(row.Does))
	}
	return container.NewVScroll(table)
}

func (s *Shell) showPage(title string, rows []KeyHelp) {
	s.ShowDialog(title, 720, look.Sized(0, float32(90+36*len(rows)), helpTable(rows)), Choice{Label: "Close"})
}

func (s *Shell) showShortcuts() {
	tabs := container.NewAppTabs()
	for _, mode := range slices.Concat(netModes, []Mode{""}) {
		rows := slices.Clone(s.menus.keys[mode])
		for _, c := range s.menus.commands {
			if c.Shortcut != nil && (mode == "" && c.Modes == nil || slices.Contains(c.Modes, mode)) {
				rows = append(rows, KeyHelp{shortcutText(c.Shortcut), strings.TrimSuffix(c.Label, "…")})
			}
		}
		if len(rows) == 0 {
			continue
		}
		tab := container.NewTabItem(string(mode), helpTable(rows))
		if mode == "" {
			tab.Text = "Everywhere"
		}
		if tabs.Append(tab); mode == s.mode {
			tabs.Select(tab)
		}
	}
	s.ShowDialog("Shortcuts", 680, look.Sized(0, 480, tabs), Choice{Label: "Close"})
}

func shortcutText(shortcut fyne.Shortcut) string {
	keys, ok := shortcut.(fyne.KeyboardShortcut)
	if !ok {
		return ""
	}
	var text string
	for _, modifier := range []struct {
		bit  fyne.KeyModifier
		name string
	}{{fyne.KeyModifierControl, "Ctrl+"}, {fyne.KeyModifierSuper, "Cmd+"}, {fyne.KeyModifierAlt, "Alt+"}, {fyne.KeyModifierShift, "Shift+"}} {
		if keys.Mod()&modifier.bit != 0 {
			text += modifier.name
		}
	}
	return text + string(keys.Key())
}

func (s *Shell) showAbout() {
	icon := canvas.NewImageFromResource(look.AppIcon())
	icon.FillMode = canvas.ImageFillContain
	icon.SetMinSize(fyne.NewSquareSize(88))
	version := widget.NewLabel("Version " + s.config.Version + ", for " + runtime.GOOS + "/" + runtime.GOARCH)
	version.Selectable = true
	about := look.Paragraph("Draw timed and algebraic Petri nets, watch their tokens flow, and compare parallel simulation protocols on real worker processes.")
	s.ShowDialog("Tokenwarp", 520, container.NewBorder(nil, nil, icon, nil, container.NewVBox(version, about)), Choice{Label: "Close"})
}
