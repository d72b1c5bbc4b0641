package cli

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/testfiles"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^[ \t]*```(\\w*)\n(.*?)^[ \t]*```")
	versionLine = regexp.MustCompile(`(?m)^\s*ecat \d`)
	fileComment = regexp.MustCompile(`(?m)//\s*(\S+\.ecat)\s*$`)
	ourCommand  = regexp.MustCompile(`(?:^\s*|[|&;]\s*)(?:\w+=\S*\s+)*(?:\./)?tokenwarp(\s.*|$)`)
	needsHub    = regexp.MustCompile(`^\s*(hub|worker)\b|--hub\b`)
)

// TestManual checks every net and runs every command in the README and the docs. A net is saved
// for the commands after it if it has a comment such as "// queue.ecat". Commands that need a hub
// only have their flags read.
func TestManual(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	root := testfiles.Root(t)
	readme, _ := filepath.Glob(filepath.Join(root, "README.md"))
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NotEmpty(t, pages)
	for _, page := range append(readme, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			require.NoError(t, err)
			dir := t.TempDir()
			for _, block := range fencedBlock.FindAllStringSubmatch(string(text), -1) {
				switch block[1] {
				case "ecat":
					checkBlock(t, dir, block[2])
				case "sh":
					runBlock(t, dir, block[2])
				}
			}
		})
	}
}

func checkBlock(t *testing.T, dir, net string) {
	if !versionLine.MatchString(net) {
		net = "ecat 1\n" + net
	}
	name := "block.ecat"
	if comment := fileComment.FindStringSubmatch(net); comment != nil {
		name = comment[1]
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(net), 0o666))
	out, err := shell(t, dir, "tokenwarp check "+name)
	assert.NoError(t, err, "%s\n%s", net, out)
}

func runBlock(t *testing.T, dir, script string) {
	for line := range strings.Lines(strings.ReplaceAll(script, "\\\n", " ")) {
		line = strings.TrimSpace(line)
		command := ourCommand.FindStringSubmatch(line)
		switch {
		case command == nil || strings.HasPrefix(line, "#"):
		case needsHub.MatchString(command[1]):
			words, _, _ := strings.Cut(command[1], " #")
			cmd, args, err := newRoot(nil).Find(strings.Fields(words))
			if assert.NoError(t, err, line) {
				assert.NoError(t, cmd.ParseFlags(args), line)
			}
		default:
			out, err := shell(t, dir, strings.ReplaceAll(line, "./tokenwarp", "tokenwarp"))
			assert.NoError(t, err, "%s\n%s", line, out)
		}
	}
}

func shell(t *testing.T, dir, line string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", line)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), "HOME="+dir), time.Second
	return cmd.CombinedOutput()
}

func TestManualNamesEveryCommandAndFlag(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(testfiles.Root(t), "docs", "*.md"))
	var manual strings.Builder
	for _, page := range pages {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		manual.Write(text)
	}
	for _, cmd := range commands() {
		assert.True(t, strings.Contains(manual.String(), "`"+cmd.Name()), cmd.Name())
		assert.NotEmpty(t, cmd.Example, cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			assert.True(t, strings.Contains(manual.String(), "--"+f.Name), "%s --%s", cmd.Name(), f.Name)
		})
	}
}
