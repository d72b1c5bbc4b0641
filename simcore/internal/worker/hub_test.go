package worker

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/simcore/internal/hub"
)

func startHub(t testing.TB) hub.Access {
	t.Helper()
	server, err := hub.Serve(hub.Config{Listen: ":0", Token: "open sesame"})
	require.NoError(t, err)
	t.Cleanup(server.Close)
	return hub.Access{URL: server.URL, Token: server.Token}
}

func connect(t testing.TB, access hub.Access) *hub.Conn {
	t.Helper()
	conn, err := hub.Connect(t.Context(), access)
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// awaitMachine waits until a machine is on the roster and knows of all the others.
func awaitMachine(t testing.TB, access hub.Access, name string) {
	t.Helper()
	conn := connect(t, access)
	require.Eventually(t, func() bool {
		machines, _ := conn.Machines(t.Context())
		found := false
		for _, m := range machines {
			if found = found || m.Name == name; m.Fellows < len(machines)-1 {
				return false
			}
		}
		return found
	}, patience, 5*time.Millisecond)
}

// offer joins a machine to the hub from this process.
func offer(t testing.TB, access hub.Access, name string, cores int) (leave func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() {
		result <- OfferCores(ctx, Offer{Hub: access.URL, Token: access.Token, Name: name, Cores: cores})
	}()
	leave = sync.OnceFunc(func() {
		cancel()
		assert.NoError(t, <-result)
	})
	t.Cleanup(leave)
	awaitMachine(t, access, name)
	return leave
}

func hubSpec(access hub.Access, workers int) Spec {
	return Spec{Workers: workers, Hub: access.URL, Token: access.Token}
}

func hosts(team Team) (names []string) {
	for _, member := range team.Members() {
		names = append(names, member.Host)
	}
	return names
}

func TestARunSpreadsOverTheMachines(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 3)
	offer(t, access, "beta", 1)

	two := start(t, hubSpec(access, 2))
	assert.Equal(t, "nats", two.Transport())
	assert.Equal(t, []string{"alpha", "beta"}, hosts(two))
	assert.Equal(t, []string{"alpha", "alpha"}, hosts(start(t, hubSpec(access, 0))), "0 means every free core")

	two.Close()
	_, err := Start(t.Context(), hubSpec(access, 3))
	assert.ErrorContains(t, err, "of the run's 3 workers")
}

func TestAMachineOutlivesBadJobs(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 2)
	for _, job := range []string{"panic at the disco", "fail badly", "spin 100ms"} {
		team := start(t, hubSpec(access, 2))
		require.NoError(t, assign(team, "idle", job))
		event := nextEvent(t, team)
		if event.Err == nil {
			event = nextEvent(t, team)
		}
		assert.Regexp(t, `^worker 1 \(pid \d+ on alpha\) (died|failed|hangs)`, event.Err)
		team.Close()
	}
	team := start(t, hubSpec(access, 2))
	require.NoError(t, assign(team, "gossip 2", "gossip 2"))
	expectReports(t, team, 2, "heard all")
}

func TestAMachineThatLeavesIsNamed(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 1)
	leave := offer(t, access, "beta", 1)
	team := start(t, hubSpec(access, 2))
	require.NoError(t, assign(team, "echo", "echo"))
	expectReports(t, team, 2, "started")
	leave()
	assert.ErrorContains(t, nextEvent(t, team).Err, "on beta) is out of reach: it has left the hub")
}

func TestMachinesRejoinARestartedHub(t *testing.T) {
	t.Parallel()
	server, err := hub.Serve(hub.Config{Listen: ":0"})
	require.NoError(t, err)
	access := hub.Access{URL: server.URL, Token: server.Token}
	offer(t, access, "alpha", 1)
	team := start(t, hubSpec(access, 1))
	require.NoError(t, assign(team, "echo"))
	expectReports(t, team, 1, "started")

	server.Close()
	assert.ErrorContains(t, nextEvent(t, team).Err, "is out of reach")

	server, err = hub.Serve(hub.Config{Listen: access.URL[len("nats://"):], Token: access.Token, Store: t.TempDir()})
	require.NoError(t, err)
	defer server.Close()
	awaitMachine(t, access, "alpha")
	team = start(t, hubSpec(access, 1))
	require.NoError(t, assign(team, "echo"))
	expectReports(t, team, 1, "started")
}

func TestAnEmptyHubSaysWhatToDo(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	_, err := Start(t.Context(), hubSpec(access, 2))
	assert.ErrorContains(t, err, "tokenwarp worker --hub "+access.URL)
	assert.ErrorContains(t, RunBatch(t.Context(), access, nil, [][]byte{nil}, nil), "no machine has joined")
}

func TestAWrongSecretIsRefused(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	access.Token = "open barley"
	_, err := Start(t.Context(), hubSpec(access, 1))
	assert.ErrorIs(t, err, hub.ErrRefused)
	assert.NotContains(t, err.Error(), "barley")
	assert.ErrorIs(t, OfferCores(t.Context(), Offer{Hub: access.URL, Token: access.Token}), hub.ErrRefused)
	assert.ErrorIs(t, RunBatch(t.Context(), access, nil, nil, nil), hub.ErrRefused)
}

func TestAnotherWireFormatIsRefusedByName(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	conn := connect(t, access)
	t.Run("by a machine", func(t *testing.T) {
		offer(t, access, "alpha", 1)
		machines, err := conn.Machines(t.Context())
		require.NoError(t, err)
		_, err = conn.Borrow(t.Context(), machines[0], hub.Loan{Wire: 99, Stream: "x"})
		assert.EqualError(t, err, "machine alpha "+otherWire(Wire, 99))
	})
	t.Run("by a run", func(t *testing.T) {
		_, err := conn.Join(func() hub.Machine {
			return hub.Machine{Name: "future", Version: "9.0.0", Wire: 99, Cores: 1, Seats: 1}
		}, nil)
		require.NoError(t, err)
		_, err = Start(t.Context(), hubSpec(access, 1))
		assert.ErrorContains(t, err, "machine future (Tokenwarp 9.0.0) speaks wire format 99")
	})
	t.Run("on one machine", func(t *testing.T) {
		assert.Contains(t, mismatch(greeting+"99\n"), "speaks wire format 99")
		assert.Contains(t, mismatch("Usage: tokenwarp\n"), "not a Tokenwarp worker")
	})
}

func TestASeatFromTheHubCannotNameLocalFiles(t *testing.T) {
	encoded, err := localSeat([]byte(`{"Index":1,"Sockets":{"Folder":"precious"},"Hub":{"URL":"elsewhere"}}`), hub.Access{URL: "here"})
	require.NoError(t, err)
	assert.NotContains(t, string(encoded), "Sockets")
	assert.NotContains(t, string(encoded), "elsewhere")
}
