// Package app joins the command line and the window into one program.
package app

import (
	"tokenwarp/app/cli"
	"tokenwarp/app/window"
	"tokenwarp/internal/version"
	"tokenwarp/simcore"
)

// Main runs the program on its arguments, and returns its exit status. It must be called from the
// main goroutine.
func Main(args []string) int {
	simcore.ServeWorker()
	return cli.Main(args, func(w cli.Window) error {
		return window.Run(window.Options{File: w.File, Example: w.Example, Screen: w.Screen, Version: version.String()})
	})
}
