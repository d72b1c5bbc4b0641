package nodewise_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/protocoltest"
)

var update = flag.Bool("update", false, "rewrite the traces in testdata")

// unaided takes the waves away from a process, so that it must get by on its paper's own messages.
type unaided struct {
	protocol.Process
	site *protocol.Site
}

func (u unaided) Step(limit kernel.Moment) bool {
	more := u.Process.Step(limit)
	u.site.Outbox = slices.DeleteFunc(u.site.Outbox, func(p protocol.Packet) bool { return p.Kind == protocol.Probe })
	return more
}

// TestWorkedExamples runs the papers' figures with a logical process for each node. A file in
// testdata holds a net and, below a line of dashes, every message of its run.
func TestWorkedExamples(t *testing.T) {
	for _, v := range variants {
		files, err := filepath.Glob("testdata/" + v.name + "-*.txt")
		require.NoError(t, err)
		require.NotEmpty(t, files)
		for _, file := range files {
			t.Run(filepath.Base(file), func(t *testing.T) { v.checkTrace(t, file) })
		}
	}
}

func (v variant) checkTrace(t *testing.T, file string) {
	const rule = "----\n"
	content, err := os.ReadFile(file)
	require.NoError(t, err)
	text, want, _ := strings.Cut(string(content), rule)
	net := nettest.Compile(t, text, compiled.Settings{Conflict: v.policy})
	layout, err := partition.Make(net, partition.Request{Name: partition.Nodes, Split: true})
	require.NoError(t, err)
	start := func(s *protocol.Site) protocol.Process { return unaided{v.start(s), s} }
	// The run ends a tick before the net's horizon, so that the last promises are round numbers.
	until := int64(net.Until)*second - 1
	run := protocoltest.New(net, kernel.Config{Seed: 1, Loose: true}, layout, start, until)
	run.Tracing = true
	got, err := run.Fairly()
	require.NoError(t, err)
	require.Equal(t, protocoltest.Sequential(net, kernel.Config{Seed: 1}, until), got)
	if *update {
		require.NoError(t, os.WriteFile(file, []byte(text+rule+run.Trace()), 0o644))
		return
	}
	require.Equal(t, want, run.Trace())
}
