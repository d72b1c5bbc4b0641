package editor

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDraftsAreThoseOfWindowsThatAreGone(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "recovery")
	crashed, running, saved := NewRecovery(dir), NewRecovery(dir), NewRecovery(dir)
	defer running.Close()
	for name, r := range map[string]*Recovery{"crashed": crashed, "running": running, "saved": saved} {
		require.NoError(t, r.Keep(name, parse(t, workshop), Origin{Path: "/nets/" + name + ".pnml", Foreign: true}))
	}
	assert.Empty(t, Drafts(dir))

	saved.Drop()
	saved.Close()
	crashed.Close()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "damaged.json"), []byte(`{"Na`), 0o600))
	drafts := Drafts(dir)
	require.Len(t, drafts, 1)
	assert.Equal(t, "/nets/crashed.pnml", drafts[0].Path)
	assert.True(t, drafts[0].Foreign)
	assert.Equal(t, workshop, drafts[0].Text)

	drafts[0].Discard()
	assert.Empty(t, Drafts(dir))
}
