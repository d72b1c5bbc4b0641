package worker

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"runtime/debug"
	"time"

	"tokenwarp/simcore/internal/transport"
)

// Loopback returns a team of goroutines in this process, for tests. They run the same code as
// worker processes do, over pipes in memory.
func Loopback(workers int, program Program) Team {
	guarded := func(ctx context.Context, post *Post) (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
		}()
		return program(ctx, post)
	}
	f := &pipeFabric{woven: make(chan struct{})}
	t := newTeam(f)
	for range workers {
		near, far := net.Pipe()
		g := goroutine{near, make(chan struct{})}
		go func() {
			defer close(g.exited)
			serve(far, far, guarded, f.join)
		}()
		t.add(g)
	}
	return t
}

type goroutine struct {
	net.Conn
	exited chan struct{}
}

func (goroutine) member() Member            { return Member{hostName(), os.Getpid()} }
func (goroutine) fate(err error) string     { return "died: " + err.Error() }
func (goroutine) hung(time.Duration) string { return "" }

func (g goroutine) end() {
	_ = g.Close()
	<-g.exited
}

type pipeFabric struct {
	streams []map[int]io.ReadWriteCloser
	woven   chan struct{}
}

func (*pipeFabric) name() string { return "loopback" }
func (*pipeFabric) release()     {}
func (*pipeFabric) close()       {}

func (f *pipeFabric) weave(seats []seat) error {
	for _, s := range seats {
		f.streams = append(f.streams, map[int]io.ReadWriteCloser{})
		for _, peer := range s.Peers {
			if peer < s.Index {
				f.streams[s.Index][peer], f.streams[peer][s.Index] = net.Pipe()
			}
		}
	}
	close(f.woven)
	return nil
}

func (f *pipeFabric) join(_ context.Context, s seat) (transport.Mesh, error) {
	<-f.woven
	return transport.OverStreams(f.streams[s.Index]), nil
}
