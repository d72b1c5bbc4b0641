package systemtest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tokenwarp/app/cli"
	"tokenwarp/simcore"
)

const (
	// patience bounds every wait in these tests. It is far above what a loaded machine needs.
	patience = 2 * time.Minute
	// beProgram, in the environment, makes the test binary act as tokenwarp.
	beProgram = "TOKENWARP_TEST_PROGRAM"
	secret    = "s3cr3t-of-the-test"
	// endless is a horizon that no test waits for.
	endless = "1e9"
)

func TestMain(m *testing.M) {
	simcore.ServeWorker()
	if os.Getenv(beProgram) != "" {
		os.Exit(cli.Main(os.Args[1:], nil))
	}
	os.Exit(m.Run())
}

// log collects a process's output while tests read it.
type log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// await returns the first group of a pattern, once the output matches it.
func (l *log) await(t *testing.T, pattern string) string {
	t.Helper()
	expression := regexp.MustCompile(pattern)
	eventually(t, func() bool { return expression.MatchString(l.String()) }, "%q in %v", pattern, l)
	return expression.FindStringSubmatch(l.String())[1]
}

func eventually(t *testing.T, condition func() bool, format string, args ...any) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("still waiting for "+format, args...)
		}
	}
}

// host is where a command runs: here, or in a network namespace.
type host struct {
	namespace string
	env       []string
}

var here host

type process struct {
	pid            int
	stdout, stderr log
	// scratch is its folder for temporary files.
	scratch string
	exited  chan struct{}
	status  int
}

// start runs tokenwarp as the leader of a process group, as a shell would.
func (h host) start(t *testing.T, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.Command(self, args...)
	if h.namespace != "" {
		cmd = exec.Command("ip", append([]string{"netns", "exec", h.namespace, self}, args...)...)
	}
	p := &process{exited: make(chan struct{})}
	p.scratch, err = os.MkdirTemp("", "scratch") // t.TempDir is too long to hold a socket.
	require.NoError(t, err)
	cmd.Env = append(append(os.Environ(), beProgram+"=1", "TOKENWARP_TOKEN="+secret, "TOKENWARP_CA=", "TMPDIR="+p.scratch), h.env...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &p.stdout, &p.stderr, &syscall.SysProcAttr{Setpgid: true}
	require.NoError(t, cmd.Start())
	p.pid = cmd.Process.Pid
	go func() {
		_ = cmd.Wait()
		p.status = cmd.ProcessState.ExitCode()
		close(p.exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-p.exited
		_ = os.RemoveAll(p.scratch)
	})
	return p
}

// ends waits for the process to exit with a status.
func (p *process) ends(t *testing.T, status int) *process {
	t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		t.Fatalf("the program hangs: %v", &p.stderr)
	}
	require.Equal(t, status, p.status, p.stderr.String())
	return p
}

// figures is the JSON of a run or a sweep, less every account of how it was computed.
type figures struct {
	Digest, Stopped                                 string
	Format, Time, Firings, Replications, Confidence float64
	Places, Transitions, Measures, Warnings, Axes   json.RawMessage
	Points                                          []struct {
		Values []string
		Result figures
		Error  string
	}
}

func (p *process) figures(t *testing.T) (f figures) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(p.stdout.String()), &f))
	require.True(t, f.Digest != "" || len(f.Points) > 0, "no result in %v", &p.stdout)
	return f
}

func (p *process) children() (pids []int) {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, stat := range stats {
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(stat)))
		if fields := status(pid); fields != nil && fields[1] == strconv.Itoa(p.pid) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// busyWorkers waits until the process has so many children, all well past their start.
func (p *process) busyWorkers(t *testing.T, count int) (pids []int) {
	t.Helper()
	eventually(t, func() bool {
		pids = p.children()
		for _, pid := range pids {
			if computed(pid) < 150*time.Millisecond {
				return false
			}
		}
		return len(pids) == count
	}, "%d busy workers: %v", count, &p.stderr)
	return pids
}

// status returns a live process's fields in /proc, from its state on.
func status(pid int) []string {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	fields := strings.Fields(string(stat[strings.LastIndex(string(stat), ")")+1:]))
	if err != nil || len(fields) < 13 || fields[0] == "Z" {
		return nil
	}
	return fields
}

func computed(pid int) (total time.Duration) {
	if fields := status(pid); fields != nil {
		for _, field := range fields[11:13] {
			ticks, _ := strconv.Atoi(field)
			total += time.Duration(ticks) * 10 * time.Millisecond
		}
	}
	return total
}

func awaitExit(t *testing.T, pids []int) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, func() bool { return status(pid) == nil }, "process %d to exit", pid)
	}
}

func signal(t *testing.T, pid int, sig syscall.Signal) {
	t.Helper()
	require.NoError(t, syscall.Kill(pid, sig))
}

func writeNet(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "net.ecat")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}
