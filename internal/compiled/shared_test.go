package compiled_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/compiled"
	"tokenwarp/internal/randomnet"
	"tokenwarp/internal/testfiles"
	"tokenwarp/model"
	"tokenwarp/netio"
)

func parse(t testing.TB, text string) *model.Net {
	t.Helper()
	net, _, err := netio.Parse("net.ecat", []byte(text))
	require.NoError(t, err, text)
	return net
}

func compile(t testing.TB, text string) *compiled.Net {
	t.Helper()
	net, problems := compiled.Compile(parse(t, text), compiled.Settings{})
	require.NoError(t, problems.Err(), text)
	return net
}

func TestSampleNetsCompile(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "nets"), "*.ecat"))
	require.NotEmpty(t, files)
	for _, file := range files {
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		compile(t, string(data))
	}
	data, err := os.ReadFile(testfiles.Shared(t, "nets/histories.jsonl"))
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		var history struct {
			Net         string
			Transitions map[string]json.RawMessage
		}
		require.NoError(t, json.Unmarshal(line, &history))
		require.Len(t, compile(t, history.Net).Transitions, len(history.Transitions))
	}
}

func TestNetsCompileAlikeAfterGob(t *testing.T) {
	texts := []string{benchnets.Packets(3), benchnets.Phold(8)}
	for _, example := range assets.Examples() {
		texts = append(texts, string(example.Text))
	}
	for seed := range uint64(100) {
		texts = append(texts, randomnet.New(seed), randomnet.Covered(seed))
	}
	for _, text := range texts {
		var wire bytes.Buffer
		var received model.Net
		require.NoError(t, gob.NewEncoder(&wire).Encode(parse(t, text)))
		require.NoError(t, gob.NewDecoder(&wire).Decode(&received))
		net, problems := compiled.Compile(&received, compiled.Settings{})
		require.NoError(t, problems.Err(), text)
		require.Equal(t, compile(t, text).Clusters, net.Clusters)
	}
}

func BenchmarkLoadRing200000(b *testing.B) {
	text := benchnets.Ring(200_000)
	b.ReportAllocs()
	for b.Loop() {
		compile(b, text)
	}
}
