package worker

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"tokenwarp/simcore/internal/hub"
)

const (
	// marker is in the environment of a process that a run started as a worker.
	marker = "TOKENWARP_WORKER"

	// stoppedPatience is the silence allowed a process that the system says is stopped, and
	// idlePatience one that is not even waiting for a core or a disk.
	stoppedPatience = 2 * time.Second
	idlePatience    = 8 * time.Second
	// busyPatience is the silence allowed a process that the machine is too loaded to serve.
	busyPatience = 5 * time.Minute
	// exitPatience is how long a dismissed worker has to exit before it is killed.
	exitPatience = 2 * programPatience
)

// canServe is set once ServeIfAsked has been called, which proves that this executable, started
// as a worker, will be one and not start workers of its own.
var canServe atomic.Bool

// condition is what the system says of a silent process.
type condition int

const (
	idle condition = iota // or unknown
	stopped
	busy
)

// process is a worker on this machine. Its control line is its standard input and output, which
// nobody else holds: it sees the coordinator's death as the end of its input.
type process struct {
	cmd           *exec.Cmd
	input, output *os.File
	stderr        tail
	exited        chan struct{}
	// idleFor and stoppedFor count the latest unbroken spell of each condition.
	idleFor, stoppedFor time.Duration
}

func workerCommand() (*exec.Cmd, error) {
	if os.Getenv(marker) != "" {
		return nil, errors.New("this process was itself started as a worker, but did not serve as one")
	}
	path, err := os.Executable()
	if !canServe.Load() {
		if path, err = exec.LookPath("tokenwarp"); err != nil {
			err = fmt.Errorf("install tokenwarp, or call simcore.ServeWorker first thing in main: %w", err)
		}
	}
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(path, "worker")
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, hub.TokenVariable+"=") })
	cmd.Env = append(cmd.Env, marker+"=1")
	cmd.SysProcAttr = ownProcessGroup()
	cmd.WaitDelay = exitPatience
	return cmd, nil
}

func startProcess(inherited []*os.File) (*process, error) {
	cmd, err := workerCommand()
	if err != nil {
		return nil, err
	}
	stdin, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer stdin.Close()
	output, stdout, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, input.Close())
	}
	defer stdout.Close()
	p := &process{cmd: cmd, input: input, output: output, exited: make(chan struct{})}
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = stdin, stdout, &p.stderr, inherited
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, input.Close(), output.Close())
	}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	return p, nil
}

func (p *process) Read(b []byte) (int, error)  { return p.output.Read(b) }
func (p *process) Write(b []byte) (int, error) { return p.input.Write(b) }

var hostName = sync.OnceValue(func() string {
	if name, err := os.Hostname(); err == nil {
		return name
	}
	return "localhost"
})

func (p *process) member() Member { return Member{hostName(), p.cmd.Process.Pid} }

// reap gives the process a moment to exit, and then kills it.
func (p *process) reap(patience time.Duration) {
	select {
	case <-p.exited:
	case <-time.After(patience):
		_ = p.cmd.Process.Kill()
		<-p.exited
	}
}

func (p *process) fate(error) string {
	p.reap(stoppedPatience)
	cause := fmt.Sprintf("died (%v)", p.cmd.ProcessState)
	if words := p.stderr.lastWords(); words != "" {
		cause += ":\n" + words
	}
	return cause
}

func (p *process) hung(silence time.Duration) string {
	if silence == tick {
		p.idleFor, p.stoppedFor = 0, 0
	}
	switch conditionOf(p.cmd.Process.Pid) {
	case stopped:
		p.idleFor, p.stoppedFor = 0, p.stoppedFor+tick
	case idle:
		p.idleFor, p.stoppedFor = p.idleFor+tick, 0
	case busy:
		p.idleFor, p.stoppedFor = 0, 0
	}
	switch {
	case p.stoppedFor > stoppedPatience:
		return fmt.Sprintf("hangs: it has been stopped for %v", stoppedPatience)
	case p.idleFor > idlePatience || silence > busyPatience:
		return fmt.Sprintf("hangs: it has not answered for %v", silence.Round(time.Second))
	}
	return ""
}

func (p *process) end() {
	go p.input.Close() // On Windows, closing waits for a blocked write.
	p.reap(exitPatience)
	_ = p.output.Close()
}

// tail keeps the end of a worker's standard error. It is read only once the worker has exited.
type tail struct {
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const kept = 256 << 10
	if t.text = append(t.text, p...); len(t.text) > 2*kept {
		t.text = slices.Clone(t.text[len(t.text)-kept:])
	}
	return len(p), nil
}

// lastWords returns the last few lines or, from the long trace of a crash, the first few.
func (t *tail) lastWords() string {
	const shown, width = 12, 300
	lines := strings.Split(strings.TrimSpace(string(t.text)), "\n")
	first := slices.IndexFunc(lines, func(line string) bool {
		return strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
	})
	if first < 0 {
		first = max(0, len(lines)-shown)
	}
	lines = lines[first:min(first+shown, len(lines))]
	for i, line := range lines {
		lines[i] = fmt.Sprintf("%.*s", width, line)
	}
	return strings.Join(lines, "\n")
}
