package shell

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// Settings are the choices that every way of running the net shares. Opening a net resets them.
type Settings struct {
	Seed uint64
	// Set overrides parameters, by name, with source text.
	Set map[string]string
	// DefaultDelay is the delay of every transition that has none.
	DefaultDelay string
	// Conflict overrides the net's policy.
	Conflict string
}

// Settings returns a copy of the run settings.
func (s *Shell) Settings() Settings {
	settings := s.settings
	settings.Set = maps.Clone(settings.Set)
	return settings
}

// SetSettings changes the run settings.
func (s *Shell) SetSettings(settings Settings) {
	if len(settings.Set) == 0 {
		settings.Set = nil
	}
	if reflect.DeepEqual(settings, s.settings) {
		return
	}
	s.settings = settings
	for _, f := range s.onSettings {
		f()
	}
}

// OnSettings registers f to be called when the run settings change.
func (s *Shell) OnSettings(f func()) { s.onSettings = append(s.onSettings, f) }

// Options returns the run settings as options, for a screen to add its own to.
func (s *Shell) Options() simcore.Options {
	settings := s.Settings()
	return simcore.Options{Seed: settings.Seed, Set: settings.Set, DefaultDelay: settings.DefaultDelay, Conflict: settings.Conflict}
}

// brief sums the settings up for the toolbar, so that an override is never out of sight.
func (settings Settings) brief() string {
	parts := []string{fmt.Sprintf("Seed %d", settings.Seed)}
	for _, name := range slices.Sorted(maps.Keys(settings.Set)) {
		parts = append(parts, name+" = "+settings.Set[name])
	}
	if settings.DefaultDelay != "" {
		parts = append(parts, "delay "+settings.DefaultDelay)
	}
	if settings.Conflict != "" {
		parts = append(parts, settings.Conflict)
	}
	const most = 48
	text := []rune(strings.Join(parts, ", "))
	if len(text) > most {
		return string(text[:most]) + "…"
	}
	return string(text)
}

// dropLostOverrides forgets the values given to parameters that the net no longer has.
func (s *Shell) dropLostOverrides() {
	settings := s.Settings()
	maps.DeleteFunc(settings.Set, func(name, _ string) bool { return s.Net().Find(model.KindParam, name) == nil })
	s.SetSettings(settings)
}

// ShowSettings lets the user change the run settings.
func (s *Shell) ShowSettings() {
	const netsOwn = "as the net says"
	form, complaint := container.New(layout.NewFormLayout()), look.Line("")
	complaint.Importance = widget.DangerImportance
	var dialog *Dialog
	field := func(label, placeholder, text string) *look.Entry {
		entry := look.NewEntry(placeholder)
		entry.SetText(text)
		entry.OnKey = func(key fyne.KeyName) bool { return dialog.Key(key) }
		form.Objects = append(form.Objects, widget.NewLabel(label), entry)
		return entry
	}
	seed := field("Seed", "1", strconv.FormatUint(s.settings.Seed, 10))
	delay := field("Default delay", "for transitions that have none, such as exp(1)", s.settings.DefaultDelay)
	conflict := widget.NewSelect([]string{netsOwn, "weighted", "maximal", "trial", "order"}, nil)
	conflict.Selected = cmp.Or(s.settings.Conflict, netsOwn)
	form.Objects = append(form.Objects, widget.NewLabel("Conflict policy"), conflict)
	const mostParams = 200
	params, values := s.Net().All(model.KindParam), map[string]*look.Entry{}
	for _, p := range params[:min(len(params), mostParams)] {
		values[p.Name] = field(lex.Brief(p.Name)+" =", strings.Join(strings.Fields(p.Text), " "), s.settings.Set[p.Name])
	}
	apply := func() bool {
		settings := Settings{Set: map[string]string{}, DefaultDelay: editor.Evident("delay", strings.TrimSpace(delay.Text))}
		var err error
		if settings.Seed, err = strconv.ParseUint(cmp.Or(strings.TrimSpace(seed.Text), "1"), 10, 64); err != nil {
			complaint.SetText("The seed must be a whole number, 0 or more.")
			return false
		}
		if conflict.Selected != netsOwn {
			settings.Conflict = conflict.Selected
		}
		for name, entry := range values {
			if text := strings.TrimSpace(entry.Text); text != "" {
				settings.Set[name] = editor.Evident(editor.TextKey, text)
			}
		}
		s.SetSettings(settings)
		return true
	}
	content := container.NewBorder(look.Hint("These apply to Play, Compare and Analyse. They are not saved in the net."), complaint, nil, nil,
		look.Sized(0, min(form.MinSize().Height, 400), container.NewVScroll(form)))
	dialog = s.ShowDialog("Run settings", 520, content, Cancel, Choice{Label: "Apply", Valid: apply})
	seed.Edit(s.Window.Canvas())
}
