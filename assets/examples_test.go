package assets

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryExampleIsListedWithTitleAndAbout(t *testing.T) {
	files, err := exampleFiles.ReadDir("examples")
	require.NoError(t, err)
	require.Len(t, Examples(), len(files))
	for _, example := range Examples() {
		require.NotEmpty(t, example.Title, example.Name)
		require.NotEmpty(t, example.About, example.Name)
	}
	_, found := FindExample("../examples")
	require.False(t, found)
}
