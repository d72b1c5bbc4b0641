package worker

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"tokenwarp/simcore/internal/transport"
)

const (
	// reportsQueued is how many reports may wait before Report blocks.
	reportsQueued = 256
	// programPatience is how long a program has to notice that its context has ended.
	programPatience = 200 * time.Millisecond
	// blameDelay holds back the news of a broken link. If the peer has died, the coordinator
	// should hear that first.
	blameDelay = time.Second
	// memoryDescriptor is where a worker inherits the team's shared memory.
	memoryDescriptor = 3
)

// ServeIfAsked makes this executable usable as a worker, and belongs at the very start of main. In
// a process that a run started as a worker, it serves that run and exits. Otherwise it returns.
func ServeIfAsked(program Program) {
	canServe.Store(true)
	if os.Getenv(marker) == "" || len(os.Args) != 2 || os.Args[1] != "worker" {
		return
	}
	_ = os.Unsetenv(marker)
	// Dying of a write to a dead coordinator would skip the tidying up.
	signal.Ignore(syscall.SIGPIPE)
	control := os.Stdout
	os.Stdout = os.Stderr // A stray print must not corrupt the control line.
	serve(os.Stdin, control, program, joinPeers)
	os.Exit(0)
}

// joinPeers connects a worker process in the way that its seat says.
func joinPeers(ctx context.Context, s seat) (transport.Mesh, error) {
	switch {
	case s.Rings != nil:
		memory := os.NewFile(memoryDescriptor, "rings")
		defer memory.Close()
		return transport.OverMemory(memory, *s.Rings, s.Workers <= runtime.GOMAXPROCS(0))
	case s.Sockets != nil:
		return s.Sockets.Join(ctx, s.Index, s.Peers)
	case s.Hub != nil && len(s.Peers) > 0:
		return joinThroughHub(ctx, s)
	}
	return transport.OverStreams(nil), nil
}

type joiner func(context.Context, seat) (transport.Mesh, error)

// service is a worker's side of its control line.
type service struct {
	ctx     context.Context
	reports chan packet
	orders  *queue[[]byte]
	post    Post
}

// serve runs at most one job, and returns when its input ends. It always reads, whatever the
// program does, so that it never misses the coordinator's end.
func serve(input io.Reader, output io.Writer, program Program, join joiner) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	s := &service{ctx: ctx, reports: make(chan packet, reportsQueued), orders: newQueue[[]byte]()}
	_ = greet(output)
	go writePackets(ctx.Done(), output, s.reports)
	go s.heartbeat()

	var own seat
	var finished chan struct{}
	job := make(chan []byte, 1)
	for r := bufio.NewReaderSize(input, 32<<10); ; {
		p, err := readPacket(r)
		if err != nil {
			break
		}
		switch {
		case p.kind == kindMessage:
			s.orders.push(p.body)
		case p.kind == kindJob && len(job) == 0:
			job <- p.body
		case p.kind == kindSeat && finished == nil:
			if err := json.Unmarshal(p.body, &own); err != nil {
				s.fail(err)
			}
			finished = make(chan struct{})
			go func() {
				defer close(finished)
				s.work(own, job, program, join)
			}()
		}
	}
	cancel()
	if finished != nil {
		select {
		case <-finished:
		case <-time.After(programPatience):
		}
	}
	if own.Sockets != nil {
		own.Sockets.Remove()
	}
}

func (s *service) send(p packet) {
	select {
	case s.reports <- p:
	case <-s.ctx.Done():
	}
}

func (s *service) report(message []byte) {
	s.post.pulse.excused.Add(1)
	defer s.post.pulse.excused.Add(-1)
	s.send(packet{kindMessage, bytes.Clone(message)})
}

func (s *service) fail(err error) {
	if _, broken := errors.AsType[*transport.LinkError](err); !broken {
		s.send(packet{kindFault, []byte("failed: " + err.Error())})
		return
	}
	select {
	case <-time.After(blameDelay):
		s.send(packet{kindFault, []byte(err.Error())})
	case <-s.ctx.Done():
	}
}

func (s *service) heartbeat() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-s.ctx.Done():
			return
		}
		if cause := s.post.pulse.check(processorTime()); cause != "" {
			s.send(packet{kindFault, []byte(cause)})
		}
		s.send(packet{kind: kindAlive})
	}
}

// work joins the peers while the job, which may be large, is still on its way.
func (s *service) work(own seat, job <-chan []byte, program Program, join joiner) {
	mesh, err := join(s.ctx, own)
	if err != nil {
		s.fail(err)
		return
	}
	defer mesh.Close()
	s.send(packet{kind: kindJoined})
	context.AfterFunc(s.ctx, mesh.Wake)
	orders := make(chan []byte, 64)
	go s.orders.pump(s.ctx.Done(), orders, mesh.Wake)

	post := &s.post
	post.Index, post.Mesh, post.Orders, post.Report, post.tasks = own.Index, mesh, orders, s.report, own.Tasks
	select {
	case post.Job = <-job:
	case <-s.ctx.Done():
		return
	}
	err = program(s.ctx, post)
	post.Beat(0)
	if err == nil {
		err = s.linger(mesh)
	}
	if err != nil {
		s.fail(err)
	}
	<-s.ctx.Done()
}

// linger keeps the channels moving for the peers that are still at work.
func (s *service) linger(mesh transport.Mesh) error {
	for s.ctx.Err() == nil {
		if _, err := mesh.Poll(func(int, []byte) {}); err != nil {
			return err
		}
		mesh.Wait(tick)
	}
	return nil
}
