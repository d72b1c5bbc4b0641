//go:build cgo && linux

package window

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/assets"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// name types a name for what has just been drawn.
func (d *desk) name(name string) {
	d.t.Helper()
	d.key("F2")
	d.awaitFocus("Name")
	d.write(name + "\n")
	d.await("the name "+name, func(v sight) bool { return v.Focus == "drawing" && slices.Equal(v.Selected, []string{name}) })
}

// fill types over the text of a field.
func (d *desk) fill(label, text string) {
	d.t.Helper()
	d.press(label)
	d.awaitFocus(label)
	d.key("ctrl+a")
	d.write(text)
	d.await(label+" to say "+text, func(v sight) bool { return v.Typed == text })
}

func (d *desk) choose(name string) {
	d.t.Helper()
	d.press(name)
	d.await(name+" to be selected", func(v sight) bool { return slices.Equal(v.Selected, []string{name}) })
}

func (d *desk) drawProducerAndConsumer() {
	d.press("Place")
	d.click(d.page(100, 240))
	d.awaitSource("place P1 { at: 100, 240 }")
	d.name("ReadyToProduce")
	// Dropping an arc on empty space makes the node at its other end.
	for _, step := range []struct {
		tool, from, name string
		x, y             float64
	}{
		{"d", "ReadyToProduce", "produce", 100, 100}, {"a", "produce", "ReadyToSend", 240, 100}, {"a", "ReadyToSend", "send", 240, 240},
		{"a", "send", "Buffer", 360, 240}, {"a", "Buffer", "receive", 480, 240}, {"a", "receive", "ReadyToConsume", 480, 100},
		{"d", "ReadyToConsume", "consume", 620, 100}, {"a", "consume", "ReadyToReceive", 620, 240},
	} {
		d.key(step.tool)
		d.drag(d.spot(step.from), d.page(step.x, step.y))
		d.awaitSource(fmt.Sprintf("at: %v, %v }", step.x, step.y))
		d.name(step.name)
	}
	for _, arc := range [][2]string{{"send", "ReadyToProduce"}, {"ReadyToReceive", "receive"}} {
		d.drag(d.spot(arc[0]), d.spot(arc[1]))
		d.awaitSource("arc " + arc[0] + " -> " + arc[1])
	}
	d.key("s")
}

func (d *desk) inscribeProducerAndConsumer() {
	d.press("Add to Sorts")
	d.awaitFocus("Name")
	d.write("Msg")
	d.fill("Values", "data(Int)")
	for _, field := range [][3]string{
		{"ReadyToProduce", "Sort", "Int"}, {"ReadyToProduce", "Tokens", "0"}, {"ReadyToReceive", "Sort", "Int"}, {"ReadyToReceive", "Tokens", "0"},
		{"ReadyToSend", "Sort", "Msg"}, {"ReadyToConsume", "Sort", "Msg"}, {"Buffer", "Sort", "Msg"}, {"Buffer", "Capacity", "5"},
		{"produce", "Delay", "exp(1,25)"}, {"ReadyToProduce -> produce", "Takes (dt)", "n"},
	} {
		if !slices.Equal(d.look().Selected, field[:1]) {
			d.choose(field[0])
		}
		d.fill(field[1], field[2])
	}
	d.spot("Declare variable n : Int")
	d.shot("new-user-mistake")
	d.press("Declare variable n : Int")
	d.awaitSource("var n : Int")
	for _, arc := range [][2]string{
		{"produce -> ReadyToSend", "data(n)"}, {"ReadyToSend -> send", "data(n)"}, {"send -> ReadyToProduce", "n + 1"},
		{"send -> Buffer", "data(n)"}, {"Buffer -> receive", "data(n)"}, {"ReadyToReceive -> receive", "n"},
		{"receive -> ReadyToConsume", "data(n)"}, {"ReadyToConsume -> consume", "data(n)"}, {"consume -> ReadyToReceive", "n + 1"},
	} {
		d.choose(arc[0])
		d.key("F2")
		d.write(arc[1] + "\n")
		key := "ct"
		if unicode.IsUpper(rune(arc[0][0])) { // it leaves a place
			key = "dt"
		}
		d.awaitSource(fmt.Sprintf("%s { %s: %s }", arc[0], key, arc[1]))
	}
}

func digest(t *testing.T, text []byte) string {
	net, _, err := netio.Parse("net.ecat", text)
	require.NoError(t, err)
	result, err := simcore.Run(t.Context(), net, simcore.Options{Seed: 1, Until: 200})
	require.NoError(t, err)
	return fmt.Sprint(result.Firings, " firings, ", result.Digest)
}

func TestANewUserDrawsPlaysSavesAndReopens(t *testing.T) {
	d := newDesk(t, 1280, 720, 1)
	d.start()
	d.press("New Net")
	d.drawProducerAndConsumer()
	d.shot("new-user-drawn")
	d.inscribeProducerAndConsumer()
	drawn := d.await("the check", func(v sight) bool { return v.Idle })
	require.Empty(t, drawn.Problems)
	d.shot("new-user-inscribed")

	d.play()

	d.key("ctrl+s")
	d.see("Save the net")
	d.write("first\n")
	d.await("the save", func(v sight) bool { return v.Title == "first.ecat - Tokenwarp" })
	saved, err := os.ReadFile(filepath.Join(d.home, "first.ecat"))
	require.NoError(t, err)
	assert.Equal(t, drawn.Source, string(saved))
	example, _ := assets.FindExample("producer-consumer")
	assert.Equal(t, digest(t, example.Text), digest(t, saved), "it has the history of the bundled net")

	d.key("ctrl+q")
	require.NoError(t, d.program.Wait())
	d.start()
	d.spot("first.ecat")
	d.press("Open…")
	d.await("the chooser", func(v sight) bool { return v.Covered })
	d.press("first.ecat")
	d.await("the file to be chosen", func(v sight) bool { return v.Typed == "first.ecat" })
	d.shot("new-user-opening")
	d.key("Return")
	d.awaitSource(drawn.Source)

	d.choose("Buffer")
	d.fill("Capacity", "7")
	d.key("ctrl+a")
	d.key("ctrl+c")
	d.key("End")
	d.key("ctrl+v")
	d.awaitSource("capacity: 77")
	d.key("Return")
	d.awaitFocus("drawing")
	d.key("Delete")
	d.await("the edit to be safe", func(v sight) bool { return v.Idle && !strings.Contains(v.Source, "Buffer") })
	edited := d.look().Source
	d.kill()
	d.start()
	d.press("Restore")
	d.awaitSource(edited)
}

func TestEveryScreenInBothThemesAndSizes(t *testing.T) {
	for name, display := range map[string][3]int{"small": {1280, 720, 1}, "4k": {3840, 2160, 2}} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t, display[0], display[1], display[2])
			for _, theme := range []string{"light", "dark"} {
				if os.Getenv("TOKENWARP_SHOTS") == "" && (name == "4k") != (theme == "dark") {
					continue
				}
				d.env = append(d.env, "FYNE_THEME="+theme)
				d.start()
				d.visitScreens(name + "-" + theme)
				d.kill()
			}
		})
	}
}

func (d *desk) visitScreens(prefix string) {
	inspect := func(mode shell.Mode) {
		v := d.await(string(mode), func(v sight) bool { return v.Mode == mode && v.Idle })
		assert.Empty(d.t, v.Astray, mode)
		assert.InDelta(d.t, d.width, v.Width, 1, "%s made the window grow", mode)
		assert.InDelta(d.t, d.height, v.Height, 1, "%s made the window grow", mode)
		d.shot(prefix + "-" + strings.ToLower(string(mode)))
	}
	inspect(shell.Gallery)
	d.press("Producer and consumer")
	d.choose("Buffer")
	for _, mode := range []shell.Mode{shell.Draw, shell.Play, shell.Compare, shell.Analyse} {
		d.press(string(mode))
		inspect(mode)
	}
}

// play fires the first transition by hand, and then lets the net run.
func (d *desk) play() {
	d.press("Play")
	d.await("the game", func(v sight) bool { return v.Mode == shell.Play && v.Idle && strings.Contains(v.Text, "Step 0") })
	d.press("produce")
	d.await("a firing", func(v sight) bool { return !strings.Contains(v.Text, "Step 0") })
	d.press("Auto-play")
	d.await("a message to be consumed", func(v sight) bool { return strings.Contains(v.Text, "consume ends") })
	d.shot("new-user-playing")
	d.press("Pause")
	d.spot("Auto-play")
}
