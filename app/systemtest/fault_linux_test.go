package systemtest

import (
	"fmt"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
)

var protocols = []string{"cmb", "tw", "sync"}

// startEndless starts a long run on two workers, and returns once it is under way.
func startEndless(t *testing.T, net string, flags ...string) (run *process, workers []int) {
	t.Helper()
	run = here.start(t, append([]string{"run", net, "--json", "--workers", "2", "--until", endless}, flags...)...)
	return run, run.busyWorkers(t, 2)
}

func (p *process) leavesNothing(t *testing.T, workers []int) {
	t.Helper()
	awaitExit(t, workers)
	left, err := os.ReadDir(p.scratch)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestALostWorkerEndsTheRunAndIsNamed(t *testing.T) {
	t.Parallel()
	net := writeNet(t, benchnets.Torus(6))
	for _, c := range []struct {
		signal              syscall.Signal
		protocol, transport string
		cause               string
	}{
		{syscall.SIGKILL, "cmb", "shm", "died"},
		{syscall.SIGKILL, "tw", "socket", "died"},
		{syscall.SIGKILL, "sync", "shm", "died"},
		{syscall.SIGSTOP, "tw", "shm", "hangs"},
	} {
		run, workers := startEndless(t, net, "--protocol", c.protocol, "--transport", c.transport)
		signal(t, workers[1], c.signal)
		run.ends(t, 1)
		assert.Regexp(t, fmt.Sprintf(`worker \d \(pid %d\) %s`, workers[1], c.cause), run.stderr.String())
		assert.Empty(t, run.stdout.String(), "a failed run has no result")
		run.leavesNothing(t, workers)
	}
}

func TestWorkersExitWithAKilledCoordinator(t *testing.T) {
	t.Parallel()
	net := writeNet(t, benchnets.Torus(6))
	for transport, grain := range map[string]string{"shm": "0s", "socket": "10s"} {
		run, workers := startEndless(t, net, "--protocol", "tw", "--transport", transport, "--grain", grain)
		signal(t, run.pid, syscall.SIGKILL)
		run.leavesNothing(t, workers)
	}
}

func TestCtrlCGivesTheCommittedResults(t *testing.T) {
	t.Parallel()
	net := writeNet(t, benchnets.Torus(6))
	for _, protocol := range protocols {
		var got figures
		// On a slow machine the workers may be busy and yet have committed nothing, so wait longer.
		for wait := 50 * time.Millisecond; got.Time == 0; wait *= 2 {
			require.Less(t, wait, patience, protocol)
			run, workers := startEndless(t, net, "--protocol", protocol)
			time.Sleep(wait)
			signal(t, -run.pid, syscall.SIGINT)
			got = run.ends(t, 130).figures(t)
			run.leavesNothing(t, workers)
			assert.Equal(t, "interrupted", got.Stopped)
		}
		want := here.start(t, "run", net, "--json", "--until", strconv.FormatFloat(got.Time, 'f', -1, 64)).ends(t, 0).figures(t)
		assert.Equal(t, want.Digest, got.Digest, protocol)
	}
}
