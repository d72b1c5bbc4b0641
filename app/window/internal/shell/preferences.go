package shell

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/netio"
)

// preferences are what one start of the program remembers for the next.
type preferences struct {
	Appearance look.Appearance `json:"appearance,omitempty"`
	Recent     []string        `json:"recent,omitempty"`
}

const mostRecent = 10

func (s *Shell) preferencesPath() string { return filepath.Join(s.config.StateDir, "preferences.json") }

// readPreferences keeps what it has if the file is missing or damaged.
func (s *Shell) readPreferences() {
	var read preferences
	if data, err := os.ReadFile(s.preferencesPath()); err == nil && json.Unmarshal(data, &read) == nil {
		s.preferences = read
	}
}

// prefer changes the preferences. It reads them first, since another window may have written.
// A failure to store them is no reason to trouble the user.
func (s *Shell) prefer(change func(*preferences)) {
	s.readPreferences()
	change(&s.preferences)
	if data, err := json.MarshalIndent(s.preferences, "", "  "); err == nil && os.MkdirAll(s.config.StateDir, 0o700) == nil {
		_ = netio.WriteFile(s.preferencesPath(), data)
	}
}

// Recent returns the files opened or saved of late, newest first.
func (s *Shell) Recent() []string { return s.preferences.Recent }

func (s *Shell) remember(path string) {
	s.lastFolder = filepath.Dir(path)
	if recent := s.Recent(); len(recent) > 0 && recent[0] == path {
		return
	}
	s.forget(path)
	s.prefer(func(p *preferences) {
		p.Recent = append([]string{path}, p.Recent[:min(len(p.Recent), mostRecent-1)]...)
	})
}

func (s *Shell) forget(path string) {
	if slices.Contains(s.Recent(), path) {
		s.prefer(func(p *preferences) {
			p.Recent = slices.DeleteFunc(p.Recent, func(other string) bool { return other == path })
		})
	}
}

// recentCommands are made anew for each menu bar.
func (s *Shell) recentCommands() []Command {
	var commands []Command
	for _, path := range s.Recent() {
		commands = append(commands, Command{Menu: FileMenu, Group: 0, Submenu: "Open Recent", Label: ShortPath(path), Anytime: true,
			Do: func() { s.Open(path) }})
	}
	return commands
}

// ShortPath returns a path as it is shown to the user, with ~ for their home.
func ShortPath(path string) string {
	if home, err := os.UserHomeDir(); err == nil {
		if inside, err := filepath.Rel(home, path); err == nil && filepath.IsLocal(inside) {
			return filepath.Join("~", inside)
		}
	}
	return path
}
