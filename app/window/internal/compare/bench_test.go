package compare

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/netio"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// BenchmarkWatching times what snapshots cost a run at full speed. Frames cost what the pacer allows.
func BenchmarkWatching(b *testing.B) {
	net, _, err := netio.Parse("torus", []byte(benchnets.Torus(40)))
	require.NoError(b, err)
	for _, protocol := range []simcore.Protocol{simcore.Sequential, simcore.NullMessages, simcore.TimeWarp} {
		for _, watch := range []bool{false, true} {
			b.Run(fmt.Sprintf("%s/watch=%t", protocol, watch), func(b *testing.B) {
				for b.Loop() {
					j := &job{pacer: &pacer{cpu: processTime}, show: func(bool) {}, record: record{
						request: request{kind: single, watch: watch, options: simcore.Options{Protocol: protocol, Workers: 2, Until: 4000, Seed: 1}},
						net:     net, traces: map[simcore.Setup]plots.Trace{},
					}}
					require.NoError(b, j.run(b.Context()))
				}
			})
		}
	}
}
