//go:build cgo

package window

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/app/window/internal/workbench"
)

const appID = "org.tokenwarp.Tokenwarp"

// Run shows the workbench, and returns when it is closed. It must be called from the main goroutine.
func Run(options Options) error {
	mode, err := shell.ParseMode(options.Screen)
	if err != nil {
		return err
	}
	if runtime.GOOS != "darwin" && runtime.GOOS != "windows" && os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "" {
		return errors.New("there is no display to open a window on; every command of `tokenwarp --help` works without one")
	}
	run(open(options, mode))
	return nil
}

func open(options Options, mode shell.Mode) *shell.Shell {
	app.SetMetadata(fyne.AppMetadata{
		ID: appID, Name: "Tokenwarp", Version: options.Version, Icon: look.AppIcon(),
		Migrations: map[string]bool{"fyneDo": true},
	})
	a := app.NewWithID(appID)
	s := workbench.New(a, shell.Config{Version: options.Version, StateDir: stateDir()})
	a.Lifecycle().SetOnStarted(func() { s.Start(options.File, options.Example, mode) })
	s.Window.SetMaster()
	return s
}

func run(s *shell.Shell) {
	s.Window.ShowAndRun()
	s.Close()
}

func stateDir() string {
	dir, err := os.UserConfigDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "tokenwarp")
}
