package systemtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
)

const queueNet = `ecat 1
param load = 0.5
place Queue
transition arrive { delay: exp(load) }
transition serve { delay: exp(1) }
arc arrive -> Queue
arc Queue -> serve
`

func (h host) startHub(t *testing.T, listen string) (url string) {
	t.Helper()
	return h.start(t, "hub", "--listen", listen).stdout.await(t, `(nats://\S+)\n`)
}

func (h host) join(t *testing.T, url, name string) *process {
	t.Helper()
	machine := h.start(t, "worker", "--hub", url, "--name", name, "--cores", "1")
	machine.stderr.await(t, "(joined)")
	return machine
}

// agreesWithSequential runs a net on three machines of a hub under each protocol.
func (h host) agreesWithSequential(t *testing.T, url string, machines []*process) {
	t.Helper()
	args := []string{"run", writeNet(t, benchnets.Torus(6)), "--json", "--until", "60"}
	want := here.start(t, args...).ends(t, 0).figures(t)
	for i, protocol := range protocols {
		run := h.start(t, append(args, "--protocol", protocol, "--workers", "3", "--hub", url)...).ends(t, 0)
		assert.Equal(t, want, run.figures(t), protocol)
		for _, machine := range machines {
			pid := machine.stderr.await(t, fmt.Sprintf(`(?s)(?:.*?lent a worker \(pid (\d+)\)){%d}`, i+1))
			assert.Regexp(t, `"pid": ?`+pid+`\b`, run.stdout.String(), "each machine takes part")
		}
	}
}

func TestOneRunOnThreeMachines(t *testing.T) {
	t.Parallel()
	url := here.startHub(t, "127.0.0.1:0")
	machines := []*process{here.join(t, url, "alpha"), here.join(t, url, "beta"), here.join(t, url, "gamma")}
	assert.Regexp(t, `(?s)alpha.*beta.*gamma`, here.start(t, "hub", "--status", url).ends(t, 0).stdout.String())
	here.agreesWithSequential(t, url, machines)

	run := here.start(t, "run", writeNet(t, benchnets.Torus(6)), "--protocol", "tw", "--workers", "3", "--until", endless, "--hub", url)
	workers := machines[1].busyWorkers(t, 1)
	signal(t, machines[1].pid, syscall.SIGKILL)
	assert.Contains(t, run.ends(t, 1).stderr.String(), fmt.Sprintf("(pid %d on beta) is out of reach", workers[0]))
	awaitExit(t, slices.Concat(workers, machines[0].children(), machines[2].children()))
}

func TestAServerThatSomeoneElseRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("repeats what the embedded server has shown")
	}
	t.Parallel()
	server := exec.Command("nats-server", "--addr", "127.0.0.1", "--port", "-1", "--auth", secret, "-js", "--store_dir", t.TempDir())
	if server.Err != nil {
		t.Skip("nats-server is not installed; the other tests use the embedded one")
	}
	var output log
	server.Stderr = &output
	require.NoError(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	url := output.await(t, `client connections on (\S+)\n`)
	here.agreesWithSequential(t, url, []*process{here.join(t, url, "alpha"), here.join(t, url, "beta"), here.join(t, url, "gamma")})
	args := []string{"run", writeNet(t, queueNet), "--json", "--until", "100", "--replications", "20"}
	assert.Equal(t, here.start(t, args...).ends(t, 0).figures(t), here.start(t, append(args, "--hub", url)...).ends(t, 0).figures(t))
}

func TestANetLargerThanOneMessage(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a large net many times")
	}
	t.Parallel()
	url := here.startHub(t, "127.0.0.1:0")
	here.join(t, url, "alpha")
	here.join(t, url, "beta")
	text := benchnets.Ring(15000)
	require.Greater(t, len(text), 1<<20)
	base := []string{"run", writeNet(t, text), "--json", "--until", "0.2"}
	for _, flags := range [][]string{{"--protocol", "cmb", "--workers", "2"}, {"--replications", "2"}} {
		args := slices.Concat(base, flags)
		want := here.start(t, args...).ends(t, 0).figures(t)
		got := here.start(t, append(args, "--hub", url)...).ends(t, 0).figures(t)
		assert.Equal(t, want.Digest, got.Digest, flags)
	}
}

func TestReplicationsOutliveAKilledMachine(t *testing.T) {
	t.Parallel()
	url := here.startHub(t, "127.0.0.1:0")
	args := []string{"run", writeNet(t, queueNet), "--json", "--until", "100", "--replications", "200"}
	want := here.start(t, args...).ends(t, 0).figures(t)

	doomed := here.join(t, url, "doomed")
	run := here.start(t, append(args, "--grain", "50us", "--hub", url)...)
	doomed.busyWorkers(t, 1)
	signal(t, doomed.pid, syscall.SIGKILL)
	spare := here.join(t, url, "spare")
	signal(t, spare.busyWorkers(t, 1)[0], syscall.SIGKILL)
	assert.Equal(t, want, run.ends(t, 0).figures(t))
	assert.Contains(t, spare.stderr.String(), "died (signal: killed)")
}

func TestAnInterruptedSweepResumes(t *testing.T) {
	t.Parallel()
	url := here.startHub(t, "127.0.0.1:0")
	args := []string{"sweep", writeNet(t, queueNet), "--json", "--until", "100", "--vary", "load=0.5..0.89:0.01"}
	want := here.start(t, args...).ends(t, 0).figures(t)

	args = append(args, "--grain", "100us", "--hub", url)
	machine := here.join(t, url, "alpha")
	first := here.start(t, args...)
	machine.busyWorkers(t, 1)
	signal(t, first.pid, syscall.SIGSTOP)
	eventually(t, func() bool { return machine.children() == nil }, "the machine to run out of jobs")
	signal(t, first.pid, syscall.SIGKILL)
	signal(t, machine.pid, syscall.SIGTERM)
	machine.ends(t, 0)

	// No machine is left, so only what the hub has kept can complete the sweep.
	assert.Equal(t, want.Points, here.start(t, args...).ends(t, 0).figures(t).Points)
}

func TestTheSecretIsDemandedAndNeverShown(t *testing.T) {
	t.Parallel()
	hub := host{env: []string{"TOKENWARP_TOKEN="}}.start(t, "hub", "--listen", "127.0.0.1:0")
	url, made := hub.stdout.await(t, `(nats://\S+)\n`), hub.stdout.await(t, `TOKENWARP_TOKEN=(\S+)\n`)
	net := writeNet(t, benchnets.Torus(4))
	for _, args := range [][]string{{"worker"}, {"run", net, "--protocol", "cmb"}, {"run", net, "--replications", "2"}} {
		refused := here.start(t, append(args, "--hub", url)...).ends(t, 1).stderr.String()
		assert.Contains(t, refused, "refused the secret")
		assert.NotContains(t, refused, secret)
	}

	trusted, out := host{env: []string{"TOKENWARP_TOKEN=" + made}}, t.TempDir()
	machine := trusted.join(t, url, "alpha")
	compare := trusted.start(t, "compare", net, "--json", "--until", "20", "--protocols", "cmb", "--workers", "1", "--hub", url, "--out", out).ends(t, 0)
	inURL := trusted.start(t, "run", net, "--protocol", "cmb", "--hub", strings.Replace(url, "//", "//"+made+"@", 1)).ends(t, 2)
	shown := []string{machine.stderr.String(), compare.stdout.String(), compare.stderr.String(), inURL.stderr.String()}
	files, _ := filepath.Glob(filepath.Join(out, "*.*"))
	require.NotEmpty(t, files)
	for _, file := range files {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		shown = append(shown, string(text))
	}
	assert.False(t, strings.Contains(strings.Join(shown, ""), made))
}
