//go:build cgo && linux

package window

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// desk is a private X display with the workbench on it, worked by xdotool.
type desk struct {
	t             *testing.T
	home          string
	env           []string
	width, height int

	program *exec.Cmd
	ask     io.Writer
	answers *json.Decoder
}

func newDesk(t *testing.T, width, height, scale int) *desk {
	for _, tool := range []string{"Xvfb", "xdotool"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("the real window needs %s, which is not installed", tool)
		}
	}
	if testing.Short() {
		t.Skip("the real window takes too long for -short")
	}
	// With -displayfd the server finds a free display, and names it once it is ready.
	server := exec.Command("Xvfb", "-displayfd", "1", "-screen", "0", fmt.Sprintf("%dx%dx24", width, height), "-nolisten", "tcp", "-noreset", "-r")
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	out, err := server.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Signal(syscall.SIGTERM)
		_ = server.Wait()
	})
	display, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err, "Xvfb did not start")
	d := &desk{t: t, home: t.TempDir(), width: width, height: height}
	d.env = append(os.Environ(), "DISPLAY=:"+strings.TrimSpace(display), "WAYLAND_DISPLAY=", "DBUS_SESSION_BUS_ADDRESS=disabled:",
		"HOME="+d.home, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME="+d.home, "LC_ALL=en_GB.UTF-8",
		"FYNE_THEME=light", "FYNE_SCALE="+strconv.Itoa(scale), "FYNE_DISABLE_DPI_DETECTION=1", probeVariable+"=1")
	t.Cleanup(d.kill)
	return d
}

// start starts the workbench, and makes it fill the display.
func (d *desk) start() {
	self, err := os.Executable()
	require.NoError(d.t, err)
	d.program = exec.Command(self)
	d.program.Env, d.program.Dir, d.program.Stderr = d.env, d.home, os.Stderr
	d.ask, err = d.program.StdinPipe()
	require.NoError(d.t, err)
	out, err := d.program.StdoutPipe()
	require.NoError(d.t, err)
	d.answers = json.NewDecoder(out)
	require.NoError(d.t, d.program.Start())
	d.look()
	window := strings.Fields(d.xdo("search", "--sync", "--onlyvisible", "--name", "Tokenwarp"))[0]
	d.xdo("windowmove", window, 0, 0, "windowsize", window, d.width, d.height, "windowfocus", "--sync", window)
	d.await("the window to fill the display", func(v sight) bool { return v.Width >= d.width-1 && v.Height >= d.height-1 })
}

func (d *desk) kill() {
	if d.program != nil {
		_ = d.program.Process.Kill()
		_ = d.program.Wait()
		d.program = nil
	}
}

func (d *desk) xdo(words ...any) string {
	d.t.Helper()
	command := exec.CommandContext(d.t.Context(), "xdotool")
	for _, word := range words {
		command.Args = append(command.Args, fmt.Sprint(word))
	}
	command.Env = d.env
	out, err := command.Output()
	require.NoError(d.t, err, command.Args)
	return string(out)
}

func (d *desk) look() (v sight) {
	d.t.Helper()
	_, _ = io.WriteString(d.ask, "\n")
	require.NoError(d.t, d.answers.Decode(&v), "the workbench has stopped")
	return v
}

func (d *desk) await(what string, done func(sight) bool) sight {
	d.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(25 * time.Millisecond) {
		v := d.look()
		if done(v) {
			return v
		}
		if time.Now().After(deadline) {
			d.shot("failure")
			d.t.Fatalf("gave up waiting for %s; the focus is on %q, the net is\n%s\nand the window says\n%s", what, v.Focus, v.Source, v.Text)
		}
	}
}

func (d *desk) see(text string) {
	d.t.Helper()
	d.await("the text "+text, func(v sight) bool { return strings.Contains(v.Text, text) })
}

func (d *desk) awaitSource(text string) {
	d.t.Helper()
	d.await("the net to hold "+text, func(v sight) bool { return strings.Contains(v.Source, text) })
}

func (d *desk) awaitFocus(focus string) {
	d.t.Helper()
	d.await("the focus on "+focus, func(v sight) bool { return v.Focus == focus })
}

// spot waits until something is on the screen and has stopped moving.
func (d *desk) spot(name string) pixel {
	d.t.Helper()
	last, still := pixel{}, 0
	d.await(name, func(v sight) bool {
		at, found := v.Spots[name]
		if still++; !found || at != last {
			still = 0
		}
		last = at
		return still == 2
	})
	return last
}

// page returns where a point of the net is.
func (d *desk) page(x, y float64) pixel {
	v := d.look()
	return pixel{v.Origin.X + int(x*v.Unit), v.Origin.Y + int(y*v.Unit)}
}

// point moves the pointer, and waits until the window knows. Fyne takes a click to be where it last
// saw the pointer, and it looks once a frame.
func (d *desk) point(at pixel) {
	d.xdo("mousemove", at.X, at.Y)
	d.frames()
}

// frames waits until the window has dealt with the input so far.
func (d *desk) frames() {
	for range 3 {
		time.Sleep(20 * time.Millisecond)
		d.look()
	}
}

func (d *desk) click(at pixel) {
	d.point(at)
	d.xdo("click", 1)
	d.frames()
}

func (d *desk) press(name string) {
	d.t.Helper()
	d.click(d.spot(name))
}

func (d *desk) drag(from, to pixel) {
	d.point(from)
	d.xdo("mousedown", 1)
	d.frames()
	d.point(pixel{(from.X + to.X) / 2, (from.Y + to.Y) / 2})
	d.point(to)
	d.xdo("mouseup", 1)
}

func (d *desk) key(keys string) { d.xdo("key", keys) }

// write types a text, and then Enter if it ends in a line end.
func (d *desk) write(text string) {
	text, enter := strings.CutSuffix(text, "\n")
	if d.xdo("type", "--delay", 2, "--", text); enter {
		d.key("Return")
	}
}

// shot saves a picture of the display, if TOKENWARP_SHOTS names a folder for it.
func (d *desk) shot(name string) {
	if dir := os.Getenv("TOKENWARP_SHOTS"); dir != "" {
		time.Sleep(1500 * time.Millisecond) // for animations; no test depends on it
		command := exec.Command("import", "-window", "root", filepath.Join(dir, name+".png"))
		command.Env = d.env
		require.NoError(d.t, command.Run())
	}
}
