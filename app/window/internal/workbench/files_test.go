package workbench_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/assets"
	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/testfiles"
)

const pnml = `<?xml version="1.0"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
<place id="P"><initialMarking><text>2</text></initialMarking></place><transition id="t"/><arc id="a" source="P" target="t"/>
</page></net></pnml>`

// edit makes a small change, which adds "tokens: 4".
func (u *user) edit() {
	u.pick("Raw")
	u.Type("+")
	require.Contains(u.T, u.source(), "tokens: 4")
}

func TestSaveCloseAndReopenGiveTheSameNet(t *testing.T) {
	u, dir := start(t), t.TempDir()
	for _, example := range assets.Examples() {
		u.Press(example.Title)
		u.Settle()
		shown, path := u.source(), filepath.Join(dir, example.Name+".ecat")
		require.Equal(t, string(example.Text), shown)
		require.NoError(t, u.Problems().Err())
		u.Menu("File", "Save")
		u.Type(strings.TrimSuffix(path, ".ecat") + "\n")
		u.Wait("the save", func() bool { return !u.Busy() })
		u.Menu("File", "Close")
		require.Equal(t, shell.Gallery, u.Mode())
		u.pressPrefix(example.Name[:min(len(example.Name), 20)])
		u.Wait("the net", func() bool { return u.Mode() == shell.Draw })
		require.Equal(t, shown, u.source())
		require.Equal(t, shown, read(t, path))
		u.Menu("File", "Examples")
	}
}

func TestAHalfFinishedNetSavesWithItsComments(t *testing.T) {
	u := opened(t, line)
	u.pick("work")
	u.fill("Delay", "exp(rate; {")
	u.drag(u.at("Done"), xy(560, 140))
	u.pick("Raw")
	u.fill("Name", "Input")
	u.Menu("File", "Save")
	u.Settle()
	want := strings.NewReplacer("exp(rate)", "`exp(rate; {`", "at: 500, 100", "at: 560, 140", "Raw", "Input").Replace(line)
	assert.Equal(t, want, read(t, u.path))
	assert.NotContains(t, u.Window.Title(), "edited")

	again := start(t)
	again.open(u.path)
	again.pick("work")
	assert.Equal(t, "exp(rate; {", again.field("Delay").Text)
}

func TestUnsavedEditsGetAQuestion(t *testing.T) {
	other := write(t, "other.ecat", "ecat 1\nplace Other\n")
	for name, leave := range map[string]func(*user){
		"New":   func(u *user) { u.Menu("File", "New") },
		"Open":  func(u *user) { u.open(other) },
		"Drop":  func(u *user) { u.Drop([]fyne.URI{storage.NewFileURI(other)}) },
		"Close": func(u *user) { u.Menu("File", "Close") },
		"Quit":  func(u *user) { u.Menu("File", "Quit") },
	} {
		t.Run(name, func(t *testing.T) {
			u, closed := opened(t, line), false
			u.Window.SetOnClosed(func() { closed = true })
			u.edit()
			leave(u)
			require.Contains(t, u.Text(), "Save the changes to line.ecat?")
			u.Key(fyne.KeyEscape)
			u.Settle()
			assert.Contains(t, u.source(), "tokens: 4")
			assert.Equal(t, line, read(t, u.path))
			assert.False(t, closed)

			leave(u)
			u.Press("Save")
			u.Settle()
			assert.Contains(t, read(t, u.path), "tokens: 4")
			assert.True(t, closed || !strings.Contains(u.source(), "Raw"))
		})
	}
}

func TestEditsComeBackAfterAKill(t *testing.T) {
	u := opened(t, line)
	u.edit()
	u.Settle()
	// What a kill leaves is the folder as it stands, with no lock held.
	state := filepath.Join(t.TempDir(), "state")
	require.NoError(t, os.CopyFS(state, os.DirFS(u.state)))
	assert.False(t, startIn(t, u.state).asked(), "a running window's edits are its own")

	next := startIn(t, state)
	require.Contains(t, next.Text(), "Restore the unsaved edits to line.ecat?")
	next.Press("Restore")
	next.Settle()
	assert.Equal(t, u.source(), next.source())
	assert.Equal(t, line, read(t, u.path))
	assert.Contains(t, next.Window.Title(), "line.ecat (edited)")

	next.Menu("File", "Quit")
	next.Press("Don't Save")
	next.Close()
	assert.False(t, startIn(t, state).asked(), "edits that were given up stay so")
}

// replaceFile saves as other editors do, by renaming a new file over the old.
func replaceFile(t *testing.T, path, text string) {
	require.NoError(t, os.WriteFile(path+".new", []byte(text), 0o644))
	require.NoError(t, os.Rename(path+".new", path))
}

func TestAFileThatChangesOnDiskReloads(t *testing.T) {
	u := opened(t, line)
	u.pick("work")
	for _, rate := range []string{"rate = 5", "rate = 6"} {
		replaceFile(t, u.path, strings.Replace(line, "rate = 2", rate, 1))
		u.WaitFor(rate)
		assert.False(t, u.asked() || u.Doc.Modified())
	}
	assert.Equal(t, []string{"transition work"}, u.selected())

	replaceFile(t, u.path, "ecat 1\nplace {")
	u.WaitFor("cannot be read")
	assert.Contains(t, u.Problems().Error(), "line.ecat:2:7")
	require.NoError(t, os.Remove(u.path))
	u.WaitFor("no longer on the disk")
	assert.True(t, u.Doc.Modified())
	replaceFile(t, u.path, line)
	u.WaitFor("rate = 2")
	assert.False(t, u.asked() || u.Doc.Modified())
}

func TestAFileThatChangesUnderEditsGetsAQuestion(t *testing.T) {
	u := opened(t, line)
	u.edit()
	replaceFile(t, u.path, line+"// theirs\n")
	u.WaitFor("line.ecat changed on disk")
	u.Press("Keep My Edits")
	assert.Contains(t, u.source(), "tokens: 4")

	replaceFile(t, u.path, line+"// theirs again\n")
	u.WaitFor("line.ecat changed on disk")
	u.Press("Reload")
	assert.Equal(t, line+"// theirs again\n", u.source())
	u.Menu("Edit", "Undo")
	assert.Contains(t, u.source(), "tokens: 4")
}

func TestADamagedFileLeavesTheOpenNet(t *testing.T) {
	u := opened(t, line)
	u.edit()
	edited := u.source()
	for text, message := range map[string]string{
		"ecat 1\nplace A\nplace B { tokens: 1\n": "bad.ecat:3:9",
		"\x00\x01\x02\x03\x7fELF\x00\x00\x05":    "bad.ecat",
		pnml[:len(pnml)-30]:                      "bad.ecat:3",
	} {
		u.open(write(t, "bad.ecat", text))
		u.Press("Don't Save")
		u.WaitFor("Cannot open bad.ecat")
		assert.Contains(t, strings.ReplaceAll(u.Text(), "\n", ""), message)
		u.Press("OK")
		assert.Equal(t, edited, u.source())
		assert.True(t, u.Doc.Modified())
	}
}

func TestAHugeFileShowsProgressAndCancels(t *testing.T) {
	u := opened(t, line)
	u.Menu("File", "Open…")
	u.Type(write(t, "huge.ecat", benchnets.Ring(100_000)) + "\n")
	u.WaitFor("Opening huge.ecat")
	u.Press("Cancel")
	u.Settle()
	assert.False(t, u.asked())
	assert.Equal(t, line, u.source())
}

func TestAForeignFileIsNeverOverwritten(t *testing.T) {
	for _, name := range []string{"theirs.pnml", "theirs.ecat"} {
		u, path := start(t), write(t, name, pnml)
		u.open(path)
		u.pick("P")
		u.Type("+")
		u.Menu("File", map[string]string{"theirs.pnml": "Export Net…", "theirs.ecat": "Save"}[name])
		u.Type(path + "\n")
		u.Press("Replace")
		u.WaitFor("never overwritten")
		u.Press("OK")
		u.Menu("File", "Save")
		u.Type("ours\n")
		u.Settle()
		assert.Equal(t, pnml, read(t, path))
		assert.Contains(t, read(t, filepath.Join(filepath.Dir(path), "ours.ecat")), "tokens: 3")
	}
}

func TestOurOwnFileSavesInPlaceWhateverItsEncoding(t *testing.T) {
	var utf16 strings.Builder
	for _, r := range line {
		utf16.WriteString(string(r) + "\x00")
	}
	for _, text := range []string{"\ufeff" + strings.ReplaceAll(line, "\n", "\r\n"), "\xff\xfe" + utf16.String()} {
		u := opened(t, text)
		u.edit()
		u.Menu("File", "Save")
		u.Settle()
		assert.Equal(t, strings.Replace(line, "tokens: 3", "tokens: 4", 1), read(t, u.path))
	}
}

func TestAReadersWarningsGoToProblems(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testfiles.Shared(t, "corpus"), "*", "*.tapn"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	u := start(t)
	for _, path := range paths {
		if u.open(path); len(u.Doc.Origin().Warnings) > 0 {
			assert.Contains(t, u.Text(), u.Doc.Origin().Warnings[0].Message[:30])
			return
		}
	}
	t.Fatal("no TAPAAL net came with a warning")
}

func TestChoosingAFileDoesNotTouchIt(t *testing.T) {
	u, other := opened(t, line), write(t, "other.ecat", "precious")
	u.Menu("File", "Save As…")
	u.Type(other + "\n")
	u.WaitFor("Replace other.ecat?")
	u.Press("Cancel")
	u.Press("Cancel")
	u.Settle()
	assert.Equal(t, "precious", read(t, other))
}

func TestExports(t *testing.T) {
	u, dir := opened(t, line), t.TempDir()
	for menu, starts := range map[string]map[string]string{
		"Export Picture…": {".svg": "<svg", ".PDF": "%PDF", ".png": "PNG", ".tex": "tikzpicture"},
		"Export Net…":     {".pnml": "<pnml", ".PNPRO": "<project", ".net": "|0|", ".dot": "digraph", ".maude": "mod "},
	} {
		for ext, want := range starts {
			u.Menu("File", menu)
			u.Type(filepath.Join(dir, "out"+ext) + "\n")
			u.Settle()
			require.Contains(t, read(t, filepath.Join(dir, "out"+ext)), want, u.Text())
			if u.asked() {
				u.Press("OK")
			}
		}
	}
	assert.Equal(t, u.path, u.Doc.Origin().Path)
}

func TestTheThemeAndRecentFilesAreRemembered(t *testing.T) {
	u := opened(t, line)
	u.Menu("View", "Theme", "Dark")
	next := startIn(t, u.state)
	assert.True(t, look.Dark())
	next.Menu("View", "Theme", "Light")
	assert.False(t, look.Dark())
	next.Menu("File", "Open Recent", shell.ShortPath(u.path))
	next.Settle()
	assert.Equal(t, line, next.source())
}
