//go:build linux

package workbench_test

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// fillDisk makes this process's writes fail partway through a large file, as on a full disk.
func fillDisk(t *testing.T, _ string) (restore func()) {
	var was syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &was))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: was.Max}))
	return func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &was)) }
}

// lockFolder makes a folder read-only. That does not stop root, so root becomes nobody for the while.
func lockFolder(t *testing.T, dir string) (restore func()) {
	const nobody = 65534
	require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755))
	require.NoError(t, os.Chmod(dir, 0o555))
	self := os.Geteuid()
	if self == 0 {
		if err := syscall.Seteuid(nobody); err != nil {
			t.Skip("root cannot give up its rights here:", err)
		}
	}
	return func() {
		require.NoError(t, syscall.Seteuid(self))
		require.NoError(t, os.Chmod(dir, 0o755))
	}
}

func TestAFailedSaveLeavesTheOldFile(t *testing.T) {
	large := line + strings.Repeat("// "+strings.Repeat("x", 100)+"\n", 12_000)
	for cause, obstruct := range map[string]func(*testing.T, string) func(){"file too large": fillDisk, "permission denied": lockFolder} {
		t.Run(cause, func(t *testing.T) {
			u := opened(t, large)
			u.edit()
			u.Settle()
			func() {
				defer obstruct(t, filepath.Dir(u.path))()
				u.Menu("File", "New")
				u.Press("Save")
				u.Settle()
			}()
			assert.Contains(t, u.Text(), "Cannot save line.ecat")
			assert.Contains(t, u.Text(), cause)
			assert.True(t, large == read(t, u.path), "the old file is intact")
			left, err := os.ReadDir(filepath.Dir(u.path))
			require.NoError(t, err)
			assert.Len(t, left, 1)

			u.Press("OK")
			require.True(t, u.Doc.Modified())
			u.Menu("File", "Save")
			u.Settle()
			assert.True(t, strings.Contains(read(t, u.path), "tokens: 4"))
		})
	}
}
