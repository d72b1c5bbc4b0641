package netio_test

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"tokenwarp/model"
	"tokenwarp/netio"
)

func TestEncodingsAndLineEndsReadAlike(t *testing.T) {
	const clean = "// coût en €\necat 1\nplace Café {\n  tokens: 1\n}\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			text, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", end))
			require.NoError(t, err)
			require.Equal(t, parse(t, clean), parse(t, text))
		}
	}
	require.NotNil(t, parse(t, "ecat 1\nplace Cafe\u0301").Find(model.KindPlace, "Caf\u00e9"))
}

func TestBadFilesGetAnErrorWithItsPlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "1:1: the file is empty",
		"\x89PNG\r\n\x1a\n\x00\x00":            "1:1: this is a binary file",
		"ecat 1\nplace P\x00\x00":              "2:8: a control character here makes this a binary file",
		"// x\nDear reader":                    "2:1: this is not a net in a known format",
		"ecat 2\nwhatever {{{":                 "1:6: this file has format version 2",
		"ecat\n":                               "1:5: expected the format version",
		"ecat 1\nplase P":                      `2:1: unknown declaration "plase"; did you mean place?`,
		"ecat 1\nplace P { tokens: 1\nplace Q": "2:9: this { is never closed",
		"ecat 1\nplace P { tokens: 1":          "2:9: this { is never closed",
		"ecat 1\nplace P { tokens = 1 }":       `2:18: expected ":" after "tokens"`,
		"ecat 1\nplace P\n}":                   "3:1: this } closes nothing",
		"ecat 1\nplace é-b":                    "2:8: expected \"{\" or the end of the line (a name with spaces or punctuation needs quotes)",
		"ecat 1\nplace \"P":                    "2:7: this quotation is not closed",
		"ecat 1\nplace “P”":                    "2:7: expected the name of the place, found a curly quote",
		"ecat 1\narc P => t":                   `2:7: expected "->" or "-o"`,
		"ecat 1\n" + strings.Repeat("module M {", 100_000): "2:170: modules are nested more than 16 deep",
	} {
		_, _, err := netio.Parse("net.ecat", []byte(text))
		require.ErrorContains(t, err, "net.ecat:"+want)
	}
}

func TestOpenRefusesAHugeFileAndHeedsCancel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "net.ecat")
	require.NoError(t, os.WriteFile(path, []byte("ecat 1\n"), 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := netio.Open(ctx, path)
	require.ErrorIs(t, err, context.Canceled)
	require.NoError(t, os.Truncate(path, 600<<20))
	_, _, err = netio.Open(t.Context(), path)
	require.ErrorContains(t, err, "larger than 512 MB")
}

func TestSaveKeepsModeAndLinksAndLeavesNoLitter(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix modes and links")
	}
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file.ecat"), filepath.Join(dir, "link.ecat")
	require.NoError(t, os.Symlink("file.ecat", link))
	require.NoError(t, netio.WriteFile(link, []byte("old")))
	require.NoError(t, os.Chmod(file, 0o660))
	_, err := netio.Save(link, parse(t, untidy))
	require.NoError(t, err)
	info, _ := os.Stat(file)
	require.Equal(t, os.FileMode(0o660), info.Mode())

	require.NoError(t, os.Chmod(file, 0o440))
	require.ErrorContains(t, netio.WriteFile(link, nil), "read-only")
	require.ErrorIs(t, netio.WriteFile(filepath.Join(dir, "absent", "x"), nil), os.ErrNotExist)
	_, err = netio.Save(filepath.Join(dir, "net.docx"), &model.Net{})
	require.ErrorContains(t, err, ".docx")

	data, _ := os.ReadFile(file)
	require.Equal(t, untidy, string(data))
	entries, _ := os.ReadDir(dir)
	require.Len(t, entries, 2)
}

func TestWatchSeesEachReplacement(t *testing.T) {
	path, changed := filepath.Join(t.TempDir(), "net.ecat"), make(chan bool, 10)
	require.NoError(t, netio.Watch(t.Context(), path, func() { changed <- true }))
	for range 2 {
		require.NoError(t, netio.WriteFile(path, []byte("ecat 1\n")))
		select {
		case <-changed:
		case <-time.After(30 * time.Second):
			t.Fatal("no change was reported")
		}
	}
}

func TestAStrayByteSpoilsNothingElse(t *testing.T) {
	require.Equal(t, "é ü é", parse(t, "ecat 1\nnet \"é ü \xe9\"").Title())
	require.Equal(t, "„Grüß“", parse(t, "ecat 1\nnet \"\x84Gr\xfc\xdf\x93\"").Title())
}
