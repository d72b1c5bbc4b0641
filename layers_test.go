package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// layers lists the folders from the top down. A package may import its own layer and those below.
var layers = []string{
	"internal/cmd", "app", "editor", "canvas", "plots", "simcore/internal/nettest", "netio", "simcore",
	"internal/compiled", "internal/term", "model", "internal", "assets",
}

// layerOf returns the index of the most specific layer that holds a folder.
func layerOf(dir string) int {
	best := -1
	for i, layer := range layers {
		if strings.HasPrefix(dir+"/", layer+"/") && (best < 0 || len(layer) > len(layers[best])) {
			best = i
		}
	}
	return best
}

func TestImportsPointDown(t *testing.T) {
	files := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		dir := filepath.ToSlash(filepath.Dir(path))
		if err != nil || dir == "." || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		files++
		require.GreaterOrEqual(t, layerOf(dir), 0, "%s is in no layer", dir)
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if own, ok := strings.CutPrefix(imported, "tokenwarp/"); ok {
				assert.GreaterOrEqual(t, layerOf(own), layerOf(dir), "%s imports %s", path, imported)
			}
			if strings.HasPrefix(imported, "fyne.io/") {
				assert.True(t, mayUseFyne(dir), "%s imports %s", path, imported)
			}
			if strings.HasPrefix(dir, "simcore/internal/protocol") {
				assert.False(t, slices.Contains([]string{"os", "io", "net", "sync"}, imported), "%s imports %s", path, imported)
			}
		}
		return nil
	})
	require.NoError(t, err)
	require.Greater(t, files, 100)
}

func mayUseFyne(dir string) bool {
	return strings.HasPrefix(dir, "app/window") || dir == "canvas" || dir == "canvas/internal/framerate"
}
