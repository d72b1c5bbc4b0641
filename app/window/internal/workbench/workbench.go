// Package workbench puts the screens into the shell.
package workbench

import (
	"fyne.io/fyne/v2"

	"tokenwarp/app/window/internal/shell"
)

// New returns the whole workbench, in a window that is not yet shown.
func New(app fyne.App, config shell.Config) *shell.Shell {
	s := shell.New(app, config)
	return s
}
