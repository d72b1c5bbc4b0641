package version

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestReleaseAgreesWithTheAppManifest(t *testing.T) {
	manifest, err := os.ReadFile("../../FyneApp.toml")
	require.NoError(t, err)
	assert.Contains(t, string(manifest), `Version = "`+release+`"`)
	assert.True(t, strings.HasPrefix(String(), release+"+"), String())
}
