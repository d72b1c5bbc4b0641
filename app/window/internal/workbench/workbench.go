// Package workbench puts the screens into the shell.
package workbench

import (
	"fyne.io/fyne/v2"

	"tokenwarp/app/window/internal/analyse"
	"tokenwarp/app/window/internal/compare"
	"tokenwarp/app/window/internal/draw"
	"tokenwarp/app/window/internal/gallery"
	"tokenwarp/app/window/internal/panes"
	"tokenwarp/app/window/internal/play"
	"tokenwarp/app/window/internal/shell"
)

// New returns the whole workbench, in a window that is not yet shown.
func New(app fyne.App, config shell.Config) *shell.Shell {
	s := shell.New(app, config)
	editing := draw.New(s)
	s.AddScreen(shell.Gallery, gallery.New(s))
	s.AddScreen(shell.Draw, editing)
	panes.Add(s, editing.Reveal)
	s.AddScreen(shell.Play, play.New(s))
	s.AddScreen(shell.Compare, compare.New(s))
	s.AddScreen(shell.Analyse, analyse.New(s))
	return s
}
