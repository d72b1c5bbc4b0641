package simcore_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/randomnet"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

// history returns all of a result that every protocol must agree on.
func history(r *simcore.Result) simcore.Result {
	h := *r
	h.Run = simcore.Execution{}
	return h
}

func TestOneHistoryThroughRealProcesses(t *testing.T) {
	nets := uint64(24)
	if testing.Short() {
		nets = 4
	}
	for seed := range nets {
		net := nettest.Parse(t, randomnet.New(1000+seed))
		for i, protocol := range simcore.Protocols() {
			pick := int(seed) + i
			o := simcore.Options{Seed: seed, Warmup: float64(seed % 3), Protocol: protocol}
			reference := o
			reference.Protocol = simcore.Sequential
			reference.Conflict = map[simcore.Protocol]string{simcore.TransitionFiring: "trial", simcore.KumarHarous: "order"}[protocol]
			want, wantErr := simcore.Run(t.Context(), net, reference)
			o.Workers = 2 + pick%3
			o.Partition = []string{"auto", "nodes"}[pick/3%2]
			o.Room = []simcore.Room{simcore.RoomCredit, simcore.RoomRequest}[seed%2]
			o.Transport = []simcore.Transport{simcore.SharedMemory, simcore.SharedMemory, simcore.Sockets}[pick/2%3]
			got, err := simcore.Run(t.Context(), net, o)
			about := fmt.Sprintf("net %d under %+v", 1000+seed, o)
			if wantErr != nil {
				require.EqualError(t, err, wantErr.Error(), about)
				continue
			}
			require.NoError(t, err, about)
			require.Equal(t, history(want), history(got), about)
			for _, p := range got.Run.Processes {
				assert.Equal(t, got.Run.Protocol == simcore.Sequential, p.PID == os.Getpid(), about)
			}
		}
	}
}
