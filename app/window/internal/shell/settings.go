package shell

import (
	"maps"
	"reflect"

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
