//go:build !cgo

package window

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRunSaysThatThereIsNoWindow(t *testing.T) {
	require.ErrorContains(t, Run(Options{}), "no window")
}

func TestANewUserDrawsPlaysSavesAndReopens(t *testing.T) {
	t.Skip("the real window needs a build with cgo")
}
