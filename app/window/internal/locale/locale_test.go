package locale_test

import (
	"os"
	"os/exec"
	"testing"

	_ "fyne.io/fyne/v2/lang"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "tokenwarp/app/window/internal/locale"
)

func TestStartIsSilentInEveryLocale(t *testing.T) {
	for _, setting := range []string{"LANG=C.UTF-8", "LC_ALL=C.utf8", "LANG=C", "LANG=de_DE.UTF-8"} {
		start := exec.Command(os.Args[0], "-test.list", "^$")
		start.Env = append(os.Environ(), "LANGUAGE=", "LC_ALL=", "LC_MESSAGES=", setting)
		output, err := start.CombinedOutput()
		require.NoError(t, err)
		assert.NotContains(t, string(output), "Fyne", setting)
	}
}
