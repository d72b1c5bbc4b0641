package worker

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// eachTransport runs a test with a team of every kind.
func eachTransport(t *testing.T, workers int, test func(*testing.T, Team)) {
	t.Run("shm", func(t *testing.T) { test(t, start(t, Spec{Workers: workers})) })
	t.Run("socket", func(t *testing.T) { test(t, start(t, Spec{Workers: workers, Sockets: true})) })
	t.Run("nats", func(t *testing.T) {
		access := startHub(t)
		offer(t, access, "alpha", 0)
		offer(t, access, "beta", 0)
		test(t, start(t, Spec{Workers: workers, Hub: access.URL, Token: access.Token}))
	})
	t.Run("loopback", func(t *testing.T) {
		team := Loopback(workers, testProgram)
		t.Cleanup(team.Close)
		test(t, team)
	})
}

func TestPeersExchangeFrames(t *testing.T) {
	eachTransport(t, 4, func(t *testing.T, team Team) {
		require.NoError(t, assign(team, "gossip 3", "gossip 3", "gossip 3"))
		expectReports(t, team, 3, "heard all")
		assert.Len(t, team.Members(), 3, "the spare worker is dismissed")
	})
}

func TestOrdersWakeTheWorkerAndKeepTheirOrder(t *testing.T) {
	eachTransport(t, 2, func(t *testing.T, team Team) {
		require.NoError(t, assign(team, "echo", "echo"))
		expectReports(t, team, 2, "started")
		for i := range 20 {
			team.Send(i%2, []byte("one by one"))
			expectReports(t, team, 1, "one by one")
		}
		for i := range 2000 {
			team.Send(1, []byte(strconv.Itoa(i)))
		}
		for i := range 2000 {
			expectReports(t, team, 1, strconv.Itoa(i))
		}
	})
}

func TestLargeJob(t *testing.T) {
	text := strings.Repeat("0123456789", 3<<20)
	if testing.Short() {
		text = text[:2<<20]
	}
	want := fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
	eachTransport(t, 1, func(t *testing.T, team Team) {
		require.NoError(t, assign(team, "hash "+text))
		expectReports(t, team, 1, want)
	})
}

func TestErrorNamesTheWorker(t *testing.T) {
	eachTransport(t, 2, func(t *testing.T, team Team) {
		require.NoError(t, assign(team, "idle", "fail no luck"))
		event := nextEvent(t, team)
		assert.Equal(t, 1, event.Worker)
		assert.Regexp(t, fmt.Sprintf(`^worker 1 \(pid %d.*\) failed: no luck$`, team.Members()[1].PID), event.Err)
	})
}

func TestCrashShowsItsCause(t *testing.T) {
	eachTransport(t, 2, func(t *testing.T, team Team) {
		require.NoError(t, assign(team, "idle", "panic out of cheese"))
		event := nextEvent(t, team)
		assert.Equal(t, 1, event.Worker)
		assert.ErrorContains(t, event.Err, "panic: out of cheese")
		assert.ErrorContains(t, event.Err, "testProgram")
	})
}

func TestAssignChecksItsArguments(t *testing.T) {
	team := Loopback(2, testProgram)
	defer team.Close()
	two := [][]byte{nil, nil}
	assert.ErrorContains(t, team.Assign([][]byte{nil, nil, nil}, nil), "3 jobs for a team of 2")
	assert.ErrorContains(t, team.Assign(two, [][]int{{1}, {}}), "not the reverse")
	assert.ErrorContains(t, team.Assign(two, [][]int{{0}, {}}), "cannot have")
	assert.ErrorContains(t, team.Assign(two, [][]int{{2}, {}}), "cannot have")
	require.NoError(t, team.Assign(two, nil))
	assert.ErrorContains(t, team.Assign(two, nil), "already")
}

func TestWorkersDoNotInheritTheSecret(t *testing.T) {
	t.Setenv("TOKENWARP_TOKEN", "swordfish")
	team := start(t, Spec{Workers: 1})
	require.NoError(t, assign(team, "env"))
	seen := string(nextEvent(t, team).Message)
	assert.Contains(t, seen, "PATH="+os.Getenv("PATH"))
	assert.NotContains(t, seen, "swordfish")
}

func TestAWorkerThatDidNotServeStartsNoOthers(t *testing.T) {
	t.Setenv(marker, "1")
	_, err := Start(t.Context(), Spec{Workers: 1})
	assert.ErrorContains(t, err, "itself started as a worker")
}

func BenchmarkStartAndCloseTwoWorkers(b *testing.B) {
	for b.Loop() {
		team, err := Start(b.Context(), Spec{Workers: 2})
		require.NoError(b, err)
		require.NoError(b, assign(team, "echo", "echo"))
		expectReports(b, team, 2, "started")
		team.Close()
	}
}
