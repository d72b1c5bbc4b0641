package simcore

import (
	"fmt"
	"time"
)

// Protocol names a way to run a net. All give the same history under one conflict policy.
type Protocol string

// The protocols.
const (
	Sequential         Protocol = "seq"
	NullMessages       Protocol = "cmb"
	DeadlockRecovery   Protocol = "cmb-ddr"
	TimeWarp           Protocol = "tw"
	TimeWarpAggressive Protocol = "tw-aggressive"
	Synchronous        Protocol = "sync"
	TransitionFiring   Protocol = "tfp"
	KumarHarous        Protocol = "kh"
	SimBots            Protocol = "simbot"
	Auto               Protocol = "auto"
)

// Protocols lists every protocol.
func Protocols() []Protocol {
	return []Protocol{
		Sequential, NullMessages, DeadlockRecovery, TimeWarp, TimeWarpAggressive, Synchronous,
		TransitionFiring, KumarHarous, SimBots, Auto,
	}
}

// DefaultUntil is the horizon when neither the net nor the options give one.
const DefaultUntil = 1000

// Room names the way that the room of a bounded place crosses between processes.
type Room string

// The room schemes.
const (
	RoomCredit  Room = "credit"
	RoomRequest Room = "request"
)

// Transport names the way that workers on one machine exchange messages.
type Transport string

// The transports.
const (
	SharedMemory Transport = "shm"
	Sockets      Transport = "socket"
)

// Options say how to run a net. Apart from Seed, a zero field means the default.
type Options struct {
	// Until is the horizon in time units; the default is the net's own.
	Until float64
	// Warmup is the time from which results are measured.
	Warmup float64
	// Seed picks the history. The command line and the window start from 1.
	Seed uint64
	// Set overrides parameters, by name, with source text.
	Set map[string]string
	// Conflict overrides the net's policy: weighted, maximal, trial or order.
	Conflict string
	// DefaultDelay is the delay of every transition that has none, such as "exp(1)".
	DefaultDelay string

	// Protocol defaults to Sequential.
	Protocol Protocol
	// Workers is the number of worker processes; the default is one a core.
	Workers int
	// Partition is "auto" (the default), "modules", "nodes" or one that the net declares.
	Partition string
	// Room defaults to RoomCredit.
	Room Room
	// Transport defaults to SharedMemory where the system has it.
	Transport Transport
	// Grain is busy work added to each firing.
	Grain time.Duration
	// FixedRegions turns off the load balancing of SimBots.
	FixedRegions bool
	// Hub is the URL of a NATS server whose workers are to be used, and HubToken its secret.
	Hub      string
	HubToken string `json:"-"`

	// Replications is the number of independent runs to combine; the default is one.
	Replications int
	// Confidence is the level of the intervals; the default is 0.95.
	Confidence float64
	// Precision stops the run once every target is met. A key is a place, or PLACE.wait; its
	// value is the half-width as a share of the estimate.
	Precision map[string]float64
	// Measures are added to the net's own, each as NAME=EXPRESSION or as a bare expression.
	Measures []string
	// Distributions names the places whose distribution of tokens is wanted.
	Distributions []string
	// Transient names the places whose marking is sampled over time, at Samples even steps
	// (default 100).
	Transient []string
	Samples   int

	// Messages is how many of the first messages between logical processes to record.
	Messages int
	// OnSnapshot, if set, is called about 20 times a second while the run lasts, from one
	// goroutine. It may keep what it is given, and must return quickly.
	OnSnapshot func(Snapshot) `json:"-"`
	// Markings makes snapshots carry every node's state.
	Markings bool
}

// UsageError reports options that make no sense, as opposed to a net or a run that failed.
type UsageError struct {
	Message string
}

func (e *UsageError) Error() string { return e.Message }

func usagef(format string, args ...any) error {
	return &UsageError{fmt.Sprintf(format, args...)}
}
