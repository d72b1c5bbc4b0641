package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// bench knows where the programs and the nets are.
type bench struct {
	program, yardstick, dir string
}

// timing is what a whole process took, and what it printed.
type timing struct {
	seconds float64
	// megabytes is the peak of the largest of the process and its workers.
	megabytes float64
	output    []byte
}

func timed(program string, args ...string) (timing, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	forgetPeak()
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return timing{}, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return timing{time.Since(start).Seconds(), peakMegabytes(cmd.ProcessState), stdout.Bytes()}, nil
}

// outcome is a timing of tokenwarp, with the parts of its result that the table needs.
type outcome struct {
	timing
	Digest      string
	Firings     float64
	Transitions map[string]struct{ Throughput float64 }
	Run         struct {
		Protocol  string
		Wall      float64 `json:"wall_seconds"`
		Start     float64 `json:"start_seconds"`
		Processes []struct{ Counts struct{ Rollbacks int } }
	}
}

func (o outcome) rate() float64 { return o.Firings / o.seconds }

func (o outcome) rollbacks() (n int) {
	for _, p := range o.Run.Processes {
		n += p.Counts.Rollbacks
	}
	return n
}

// file returns the path of a net, which it writes on first use.
func (b *bench) file(n net) (string, error) {
	path := filepath.Join(b.dir, fmt.Sprintf("%s%d.ecat", n.name, n.size))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, os.WriteFile(path, []byte(n.text(n.size)), 0o600)
}

func (b *bench) run(n net, flags string) (o outcome, err error) {
	path, err := b.file(n)
	if err != nil {
		return o, err
	}
	args := append([]string{"run", path, "--json", "--until", strconv.FormatFloat(n.until, 'f', -1, 64)}, strings.Fields(flags)...)
	if o.timing, err = timed(b.program, args...); err != nil {
		return o, err
	}
	return o, json.Unmarshal(o.output, &o)
}

// pair makes two runs back to back.
func (b *bench) pair(first net, firstFlags string, second net, secondFlags string) (x, y outcome, err error) {
	if x, err = b.run(first, firstFlags); err == nil {
		y, err = b.run(second, secondFlags)
	}
	return x, y, err
}

func (b *bench) yardstickRate(n net) (float64, error) {
	const firings = 50_000_000
	args := []string{n.name, strconv.Itoa(n.size), strconv.Itoa(firings)}
	if n.name == kanban.name {
		args = []string{n.name, strconv.Itoa(firings)}
	}
	t, err := timed(b.yardstick, args...)
	return firings / t.seconds, err
}
