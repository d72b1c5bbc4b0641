package compare

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

func TestScreenFitsASmallWindow(t *testing.T) {
	skipIfShort(t)
	u := open(t, ring)
	for _, section := range []string{"Statistics", "Parameters and rules", "Workers", "Other machines"} {
		u.Press(section)
	}
	u.Press("One run")
	u.run()
	size := u.screen.Content().MinSize()
	assert.LessOrEqual(t, size.Width, float32(1240))
	assert.LessOrEqual(t, size.Height, float32(590))
}

func TestOneRunGivesTheResultsOfSimcore(t *testing.T) {
	skipIfShort(t)
	u := open(t, queue)
	u.Press("One run")
	u.fill("Seed", "7", "Warm-up", "100", "Confidence", "99%", "Replications", "4", "Measures", "idle = #Queue == 0", "Samples", "20")
	u.pick(u.control("Distribution of"), "Queue")
	u.pick(u.control("Over time"), "Queue")
	got := u.run().result
	want, err := simcore.Run(t.Context(), u.Net(), simcore.Options{
		Seed: 7, Warmup: 100, Confidence: 0.99, Replications: 4, Measures: []string{"idle = #Queue == 0"},
		Distributions: []string{"Queue"}, Transient: []string{"Queue"}, Samples: 20,
	})
	require.NoError(t, err)
	assert.Equal(t, want.Places, got.Places)
	assert.InDelta(t, 0.5, got.Measures[0].Mean, 0.02)
	assert.Contains(t, u.Text(), want.Digest[:16])
	assert.Equal(t, uint64(7), u.Settings().Seed, "Play follows the same seed")

	assert.Len(t, u.data(u.tab("Markings")[0]), len(want.Places[0].Transient))
	assert.Len(t, u.data(u.tab("Distribution")[0]), len(want.Places[0].Distribution))
	u.tab("Tables")
	u.WaitFor("Transitions")
	u.Press("Copy")
	assert.True(t, strings.HasPrefix(u.App.Clipboard().Content(), "measure\tmean\nidle\t0."))

	path := filepath.Join(t.TempDir(), "out.json")
	u.Press("Export results")
	u.saveAs(path)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	var saved simcore.Result
	require.NoError(t, json.Unmarshal(data, &saved))
	assert.Equal(t, want.Digest, saved.Digest)
}

func TestPrecisionStopsARun(t *testing.T) {
	skipIfShort(t)
	u := open(t, queue)
	u.Press("One run")
	u.fill("Until", "1e7", "Precision", "Queue.wait=10%")
	assert.Equal(t, simcore.StoppedPrecision, u.run().result.Stopped)
	assert.Contains(t, u.Text(), "Reached the precision")
}

func TestOverriddenParameterWarnsOfAGrowingPlaceAndOverlays(t *testing.T) {
	u := open(t, queue)
	u.Press("One run")
	u.run()
	u.Press("Parameters and rules")
	u.retype(u.screen.form.overrides["arrival"], "3")
	of := u.run()
	require.NotEmpty(t, of.result.Warnings)
	assert.Contains(t, u.Text(), of.result.Warnings[0])

	runs := func() []string {
		var names []string
		for _, row := range u.data(u.tab("Means")[0]) {
			names = append(names, row[0])
		}
		return slices.Compact(names)
	}
	assert.Equal(t, []string{"#2"}, runs())
	u.Press("overlay")
	assert.Equal(t, []string{"#2", "#1"}, runs())
	u.Press("#1 seq, seed 1, Queue")
	assert.Equal(t, []string{"#1"}, runs())
	assert.NotContains(t, u.Text(), of.result.Warnings[0])
}

func TestSweepOverTwoParametersAndItsReport(t *testing.T) {
	u := open(t, queue)
	u.Press("Sweep")
	u.fill("over", "0.5, 1")
	u.pick(u.control("And vary"), "service")
	u.retype(u.screen.form.axes[1].values, "2..4")
	points := u.run().series.Points
	require.Len(t, points, 6)
	assert.InDelta(t, 1.0/3, points[5].Result.Places[0].Mean, 0.03, "ρ/(1-ρ) at ρ = 1/4")
	u.WaitFor("Queue: mean tokens")
	assert.Len(t, u.data(u.tab("Figures")[0]), 6)

	dir := filepath.Join(t.TempDir(), "report")
	u.Press("Export report")
	u.saveAs(dir)
	assert.FileExists(t, filepath.Join(dir, "report.html"))
	assert.Contains(t, u.Text(), "Open in a browser")
}

func TestWrongFieldsAreNamedAndKeepTheOthers(t *testing.T) {
	skipIfShort(t)
	u := open(t, ring)
	u.fill("Repeats", "5", "Confidence", "lots")
	u.Press("Statistics")
	u.Press("Run")
	assert.Contains(t, u.Text(), `Confidence: "lots" is not a level`)
	assert.Equal(t, u.screen.form.confidence, u.Window.Canvas().Focused())
	assert.Equal(t, "5", u.screen.form.repeats.Text)

	u.fill("Confidence", "")
	u.pick(u.control("Protocols"), "cmb", "tw", "sync")
	u.Press("Run")
	assert.Contains(t, u.Text(), "Protocols: choose at least one")
	u.Press("Sweep")
	u.Press("Run")
	assert.Contains(t, u.Text(), "this net has no parameter yet")
	assert.Empty(t, u.screen.history.records)
}

func TestANetWithErrorsSaysWhere(t *testing.T) {
	skipIfShort(t)
	for _, kind := range []string{"Protocols", "One run", "Sweep"} {
		u := open(t, queue+"arc Queue -> nowhere\n")
		u.Press(kind)
		u.run()
		assert.Contains(t, u.Text(), "arc Queue -> nowhere", kind)
	}
}

func TestTimelessLoopOffersADefaultDelay(t *testing.T) {
	skipIfShort(t)
	u := open(t, "ecat 1\nplace P { tokens: 1; at: 0, 0 }\ntransition t { at: 99, 0 }\narc P -> t\narc t -> P\n")
	u.Press("One run")
	u.run()
	u.Press("Use exp(1) and run")
	u.Settle()
	assert.InDelta(t, 1, u.screen.pages.subject.result.Transitions[0].Throughput, 0.15)
	assert.Equal(t, "exp(1)", u.Settings().DefaultDelay)
}

func TestAComparisonOfATimelessNetAsksBeforeItTimesAnything(t *testing.T) {
	skipIfShort(t)
	u := open(t, "ecat 1\nplace P { tokens: 1; at: 0, 0 }\ntransition t { at: 99, 0 }\narc P -> t\narc t -> P\n")
	u.Press("Run")
	u.WaitFor("This net has no timing")
	assert.Zero(t, u.screen.presses)
	u.Press("Run without")
	u.WaitFor("Time does not pass")
	assert.Nil(t, u.screen.pages.subject.comparison)
}

func TestModulesAreDrawnOpenAtTheirSize(t *testing.T) {
	u := open(t, "ecat 1\nparam N = 3\nplace P[0..N-1] { at: 0, 0 }\n")
	drawn := func(n int) func() bool {
		return func() bool { return len(u.screen.net.Scene().Net().All(model.KindPlace)) == n }
	}
	u.Wait("three places", drawn(3))
	settings := u.Settings()
	settings.Set = map[string]string{"N": "5"}
	u.SetSettings(settings)
	u.Wait("five places", drawn(5))
}

func TestStopKeepsWhatWasCommittedAndAnEditRestartsCleanly(t *testing.T) {
	u := open(t, ring)
	u.Press("One run")
	u.fill("Until", "1e9")
	u.Press("Run")
	u.Wait("markings on the drawing", func() bool { return u.screen.net.before != nil })
	u.WaitFor("firings a second")
	u.Press("Stop")
	u.Settle()
	assert.Equal(t, simcore.StoppedInterrupted, u.screen.pages.subject.result.Stopped)

	require.NoError(t, u.Doc.Do("Mark", func(e *editor.Edit) error {
		e.Change(u.Net().Find(model.KindPlace, "A")).Set("tokens", "30")
		return nil
	}))
	u.Settle()
	assert.Nil(t, u.screen.net.before, "the drawing shows the edited marking")
	assert.Equal(t, "The net has changed since this run.", u.screen.verdict.notices[len(u.screen.verdict.notices)-1].text)
	u.fill("Until", "10")
	assert.GreaterOrEqual(t, u.run().result.Places[0].Max, int64(30))
}

func TestOpeningAnotherNetStopsTheRun(t *testing.T) {
	u := open(t, ring)
	u.Press("One run")
	u.fill("Until", "1e9")
	u.Press("Run")
	u.load(queue)
	u.Settle()
	assert.Contains(t, u.Text(), "Press Run.")
	assert.Equal(t, "Queue", u.run().result.Places[0].Name)
}

func TestSettingsMadeElsewhereShow(t *testing.T) {
	skipIfShort(t)
	u := open(t, queue)
	u.SetSettings(shell.Settings{Seed: 9, Set: map[string]string{"service": "4"}, Conflict: "order"})
	f := u.screen.form
	assert.Equal(t, []string{"9", "4", "order"}, []string{f.seed.Text, f.overrides["service"].Text, f.conflict.first()})
}

func TestJustPressingRunComparesProtocols(t *testing.T) {
	skipIfShort(t)
	u := open(t, ring)
	require.NotNil(t, u.screen.net.regions, "the partition is tinted before any run")
	assert.Equal(t, []string{"near", "far"}, u.screen.net.regions.Names)
	u.fill("Repeats", "1", "Workers", "2")
	of := u.run()
	require.Empty(t, slices.DeleteFunc(of.notices(), func(n notice) bool { return !n.failure() }))
	require.Len(t, of.comparison.Cases, 4)
	assert.Contains(t, u.Text(), "Digests agree")
	assert.Contains(t, u.Text(), of.comparison.Verdict)
	assert.InEpsilon(t, runSeconds/501e-6, of.comparison.Cases[0].Result.Firings, 0.3, "the horizon suits the grain")

	u.pick(u.screen.verdict.focus, "tw ×2")
	assert.Contains(t, u.Text(), of.comparison.Cases[2].Limit)
	for _, title := range []string{"Overview", "Speedup", "Profile", "Messages", "Clocks", "Space-time", "Markings", "Means", "Distribution"} {
		for _, view := range u.tab(title) {
			assert.NotEmpty(t, u.data(view), title)
		}
		u.Shot("compare-" + title)
	}

	u.tab("Space-time")
	u.Press("Next")
	u.Key(fyne.KeyRight)
	u.Press("Back")
	assert.Equal(t, firstStep+1, u.screen.pages.stepper.step)
	u.Press("Play messages")
	u.Wait("the next message", func() bool { return u.screen.pages.stepper.step > firstStep+1 })
	u.Press("Pause")

	view := u.tab("Profile")[1]
	for y := float32(60); y < view.Size().Height && !strings.Contains(u.Text(), "firing transitions"); y += 8 {
		view.MouseMoved(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: fyne.NewPos(60, y)}})
	}
	assert.Contains(t, u.Text(), "firing transitions", "the value under the pointer")

	dir := t.TempDir()
	for ext, start := range map[string]string{"svg": "<svg", "pdf": "%PDF", "png": "\x89PNG", "CSV": "run,"} {
		u.Press("Export")
		u.saveAs(filepath.Join(dir, "figure."+ext))
		data, err := os.ReadFile(filepath.Join(dir, "figure."+ext))
		require.NoError(t, err)
		assert.Equal(t, start, string(data[:4]))
	}
	u.Menu("Run", "Export Results…")
	u.saveAs(dir)
	for _, name := range []string{"results.csv", "report.html", "speedup.svg", "profile.svg", "timeline.svg", "space-time.svg"} {
		assert.FileExists(t, filepath.Join(dir, name))
	}
}

func TestStoppedComparisonKeepsItsRuns(t *testing.T) {
	u := open(t, ring)
	u.fill("Repeats", "50", "Workers", "2", "Until", "100")
	u.Press("Run")
	u.WaitFor("Digests agree")
	u.Key(fyne.KeyEscape)
	u.Settle()
	assert.Contains(t, u.Text(), "of 200 runs.")
	assert.NotEmpty(t, u.data(u.tab("Speedup")[0]))
}

func TestAKilledWorkerShowsAnErrorAndTheWindowGoesOn(t *testing.T) {
	u := open(t, ring)
	u.Press("One run")
	u.pick(u.control("Protocol"), "cmb")
	u.fill("Workers", "2", "Until", "1e9")
	u.Press("Run")
	pid := 0
	u.Wait("a worker's snapshot", func() bool {
		if s := u.screen.net.before; s != nil && len(s.Processes) == 2 {
			pid = s.Processes[1].PID
		}
		return pid > 0
	})
	require.NotEqual(t, os.Getpid(), pid)
	worker, err := os.FindProcess(pid)
	require.NoError(t, err)
	require.NoError(t, worker.Kill())
	u.WaitFor("The run failed")
	assert.Contains(t, u.Text(), "died")
	u.Press("OK")

	u.fill("Until", "50")
	assert.Equal(t, simcore.StoppedUntil, u.run().result.Stopped)
}

func TestRunOnAHubStartedFromTheWindow(t *testing.T) {
	// The hub keeps its queue in the user's cache.
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv("HOME", t.TempDir())
	t.Setenv("TOKENWARP_TOKEN", "")
	u := open(t, ring)
	u.Press("Other machines")
	u.Press("Start a hub…")
	u.Type("127.0.0.1:0\n")
	u.WaitFor("Nobody has joined yet")
	u.Press("Offer this machine's cores")
	u.WaitFor("cores free")

	u.Press("One run")
	u.pick(u.control("Protocol"), "cmb")
	u.fill("Workers", "2", "Until", "50")
	want, err := simcore.Run(t.Context(), u.Net(), simcore.Options{Seed: 1, Until: 50})
	require.NoError(t, err)
	of := u.run()
	require.NoError(t, of.err)
	assert.Equal(t, want.Digest, of.result.Digest)

	u.fill("Secret", "wrong")
	u.Press("Who has joined?")
	u.Settle()
	assert.Contains(t, u.screen.form.machines.roster.Text, "secret")
	u.Press("Stop the hub")
}
