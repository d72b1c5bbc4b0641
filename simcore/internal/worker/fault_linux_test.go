package worker

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/simcore/internal/hub"
)

func init() {
	roles["coordinator"] = coordinate
	roles["machine"] = func() {
		fmt.Println(OfferCores(context.Background(), Offer{Hub: os.Args[1], Name: os.Args[2], Cores: 1}))
	}
}

// coordinate starts two workers on the job in its arguments, and prints who they are. It then prints
// each event, and answers an interrupt by sending an order.
func coordinate() {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	team, err := Start(context.Background(), Spec{Workers: 2, Sockets: os.Args[1] == "socket"})
	if err != nil {
		panic(err)
	}
	_ = json.NewEncoder(os.Stdout).Encode(team.Members())
	if err := assign(team, os.Args[2], os.Args[2]); err != nil {
		panic(err)
	}
	for {
		select {
		case <-interrupts:
			team.Send(1, []byte("interrupted"))
		case event := <-team.Events():
			fmt.Printf("%s %v\n", event.Message, event.Err)
		}
	}
}

// play starts the test binary in a role, as the leader of a process group, as a shell would.
func play(t *testing.T, role string, env []string, args ...string) (*exec.Cmd, *bufio.Scanner) {
	t.Helper()
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = append(append(os.Environ(), roleVariable+"="+role), env...)
	cmd.SysProcAttr = ownProcessGroup()
	output, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	guard := time.AfterFunc(patience, func() { _ = cmd.Process.Kill() })
	t.Cleanup(func() {
		guard.Stop()
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	return cmd, bufio.NewScanner(output)
}

type coordinator struct {
	pid     int
	output  *bufio.Scanner
	members []Member
	scratch string
}

func startCoordinator(t *testing.T, transport, job string) *coordinator {
	t.Helper()
	scratch, err := os.MkdirTemp("", "scratch") // t.TempDir is too long to hold a socket.
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(scratch) })
	cmd, output := play(t, "coordinator", []string{"TMPDIR=" + scratch}, transport, job)
	c := &coordinator{pid: cmd.Process.Pid, output: output, scratch: scratch}
	require.True(t, output.Scan())
	require.NoError(t, json.Unmarshal(output.Bytes(), &c.members))
	c.expect(t, "started")
	c.expect(t, "started")
	return c
}

func (c *coordinator) expect(t *testing.T, report string) {
	t.Helper()
	require.True(t, c.output.Scan())
	require.Equal(t, report+" <nil>", c.output.Text())
}

func gone(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err != nil || strings.Contains(string(stat), ") Z ")
}

func TestAKilledOrStoppedWorkerIsNamed(t *testing.T) {
	t.Parallel()
	for sig, cause := range map[syscall.Signal]string{syscall.SIGKILL: "died (signal: killed)", syscall.SIGSTOP: "hangs: it has been stopped"} {
		t.Run(sig.String(), func(t *testing.T) {
			t.Parallel()
			eachTransport(t, 3, func(t *testing.T, team Team) {
				if team.Transport() == "loopback" {
					return // Goroutines take no signals.
				}
				t.Parallel()
				require.NoError(t, assign(team, "echo", "echo", "echo"))
				expectReports(t, team, 3, "started")
				members := team.Members()
				require.NoError(t, syscall.Kill(members[1].PID, sig))
				event := nextEvent(t, team)
				assert.Equal(t, 1, event.Worker)
				assert.ErrorContains(t, event.Err, fmt.Sprintf("worker 1 (pid %d", members[1].PID))
				assert.ErrorContains(t, event.Err, cause)
				team.Close()
				for _, member := range members {
					assert.Eventually(t, func() bool { return gone(member.PID) }, patience, 10*time.Millisecond)
				}
			})
		})
	}
}

func TestWorkersEndWithAKilledCoordinator(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"shm", "socket"} {
		c := startCoordinator(t, transport, "spin 0s")
		require.NoError(t, syscall.Kill(c.pid, syscall.SIGKILL))
		for _, member := range c.members {
			assert.Eventually(t, func() bool { return gone(member.PID) }, patience, 10*time.Millisecond)
		}
		left, err := os.ReadDir(c.scratch)
		require.NoError(t, err)
		assert.Empty(t, left)
	}
}

func TestCtrlCReachesOnlyTheCoordinator(t *testing.T) {
	t.Parallel()
	c := startCoordinator(t, "shm", "echo")
	for range 2 {
		require.NoError(t, syscall.Kill(-c.pid, syscall.SIGINT))
		c.expect(t, "interrupted")
	}
}

func TestASuspendedRunIsNotHung(t *testing.T) {
	t.Parallel()
	c := startCoordinator(t, "shm", "echo")
	signalAll := func(sig syscall.Signal) {
		for _, pid := range []int{c.pid, c.members[0].PID, c.members[1].PID} {
			require.NoError(t, syscall.Kill(pid, sig))
			time.Sleep(tick)
		}
	}
	signalAll(syscall.SIGSTOP)
	time.Sleep(stoppedPatience + tick)
	signalAll(syscall.SIGCONT)
	require.NoError(t, syscall.Kill(c.pid, syscall.SIGINT))
	c.expect(t, "interrupted")
}

func TestAStarvedWorkerIsNotHung(t *testing.T) {
	t.Parallel()
	team := start(t, Spec{Workers: 1})
	require.NoError(t, assign(team, "spin 0s"))
	expectReports(t, team, 1, "started")
	pid := team.Members()[0].PID
	require.Eventually(t, func() bool { return conditionOf(pid) == busy }, patience, time.Millisecond)

	// To the watch, a process that wants a core and is silent is one that does not get it.
	watched := &process{cmd: &exec.Cmd{Process: &os.Process{Pid: pid}}}
	for silence := tick; silence < 2*idlePatience; silence += tick {
		require.Empty(t, watched.hung(silence))
	}
}

func TestAWedgedMainLoopIsReported(t *testing.T) {
	t.Parallel()
	for _, job := range []string{"spin 100ms", "deadlock 300ms"} {
		team := start(t, Spec{Workers: 1})
		require.NoError(t, assign(team, job))
		expectReports(t, team, 1, "started")
		assert.ErrorContains(t, nextEvent(t, team).Err, "its main loop has been stuck")
		team.Close()
	}
	team := start(t, Spec{Workers: 1})
	require.NoError(t, assign(team, "deadlock 1m"))
	expectReports(t, team, 1, "started")
	expectQuiet(t, team, 3*tick)
}

func TestAWorkerIsOutOfOthersReach(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"shm", "socket"} {
		c := startCoordinator(t, transport, "echo")
		var network strings.Builder
		for _, table := range []string{"tcp", "tcp6", "udp", "udp6"} {
			text, _ := os.ReadFile("/proc/net/" + table)
			network.Write(text)
		}
		descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", c.members[0].PID))
		require.NotEmpty(t, descriptors)
		for _, descriptor := range descriptors {
			target, _ := os.Readlink(descriptor)
			if inode, isSocket := strings.CutPrefix(target, "socket:["); isSocket {
				assert.NotContains(t, network.String(), " "+strings.TrimSuffix(inode, "]")+" ", "a network socket")
			}
		}
		left, err := os.ReadDir(c.scratch)
		require.NoError(t, err)
		assert.Empty(t, left, "once the workers have joined, nothing has a name")
	}
}

func TestAKilledMachinesJobsAreDoneElsewhere(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	doomed, _ := play(t, "machine", []string{hub.TokenVariable + "=" + access.Token}, access.URL, "doomed")
	awaitMachine(t, access, "doomed")
	times, err := runNumbers(t.Context(), t, access, 100, func(done int) {
		if done == 5 {
			require.NoError(t, doomed.Process.Kill())
			offer(t, access, "spare", 2)
		}
	})
	require.NoError(t, err)
	assert.Len(t, times, 100)
}
