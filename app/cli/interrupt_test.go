//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"tokenwarp/simcore"
)

func TestOnlyALaterSignalEndsTheProgram(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals, ended := make(chan os.Signal), false
		var cause error
		go func() {
			awaitTwoSignals(signals, func(err error) { cause = err })
			ended = true
		}()
		signals <- syscall.SIGTERM
		signals <- syscall.SIGTERM
		synctest.Wait()
		require.Equal(t, errTerminated, cause)
		require.False(t, ended)

		time.Sleep(time.Second)
		signals <- os.Interrupt
		synctest.Wait()
		require.True(t, ended)
	})
}

func TestInterruptGivesTheResultsSoFar(t *testing.T) {
	// How soon a run is under way depends on the machine, so wait longer until it is.
	for wait := 100 * time.Millisecond; wait < time.Minute; wait *= 2 {
		var out bytes.Buffer
		cmd := exec.Command("tokenwarp", "run", "testdata/queue.ecat", "--until", "9e9", "--json")
		cmd.Stdout = &out
		require.NoError(t, cmd.Start())
		time.Sleep(wait)
		require.NoError(t, cmd.Process.Signal(os.Interrupt))
		require.Error(t, cmd.Wait())
		var result simcore.Result
		if json.Unmarshal(out.Bytes(), &result) != nil || result.Firings < 100_000 {
			continue
		}
		require.Equal(t, exitInterrupted, cmd.ProcessState.ExitCode())
		require.Equal(t, simcore.StoppedInterrupted, result.Stopped)
		require.InDelta(t, 0.5, result.Transitions[1].Throughput, 0.02)
		return
	}
	t.Fatal("no interrupted run gave a result")
}
