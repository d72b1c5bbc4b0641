package simcore

import "tokenwarp/model"

// Stop says why a run ended.
type Stop string

// The reasons for a run to end.
const (
	StoppedUntil       Stop = "until"
	StoppedDead        Stop = "dead"
	StoppedPrecision   Stop = "precision"
	StoppedInterrupted Stop = "interrupted"
	// StoppedSolved marks a result that is exact, and comes from no run.
	StoppedSolved Stop = "solved"
)

// Result is what a run measured. Under one conflict policy, all but Run is the same for every
// protocol, partition and number of workers.
type Result struct {
	// Digest is a hash of every firing.
	Digest  string
	Time    float64
	Stopped Stop
	Firings int64
	// Replications is how many runs were combined, or 0 for a single run. Their means are averaged,
	// their firings added up, and Max and Final are the largest and the rounded mean.
	Replications int
	// Confidence is the level of the intervals.
	Confidence float64
	// Places and Transitions are in declared order.
	Places      []PlaceResult
	Transitions []TransitionResult
	Measures    []MeasureResult
	// Warnings are about the figures: a place that grows without bound, say.
	Warnings []string
	// Problems are the warnings that Check would give about the net. JSON leaves them out.
	Problems model.Problems
	Run      Execution
}

// PlaceResult holds the figures of one place.
type PlaceResult struct {
	Name  string  `json:"-"`
	Mean  float64 `json:"mean"`
	Max   int64   `json:"max"`
	Final int64   `json:"final"`
	// Wait is token-time divided by the tokens taken, or nil if none was.
	Wait *float64 `json:"wait"`
	// HalfWidth is that of the confidence interval of Mean, or nil if the run supports none.
	HalfWidth *float64 `json:"half_width"`
	// WaitHalfWidth is that of Wait, over replications or where Options.Precision names it.
	WaitHalfWidth *float64 `json:"wait_half_width,omitempty"`
	// Growing is true if the place seems to grow without bound.
	Growing bool `json:"growing,omitempty"`
	// Distribution gives the share of time at each token count, for Options.Distributions.
	Distribution []Share `json:"distribution,omitempty"`
	// BinWidth, unless 0, says that the counts were so many that each Share stands for this many.
	BinWidth int64 `json:"bin_width,omitempty"`
	// Transient gives the marking over time, for Options.Transient.
	Transient []Sample `json:"transient,omitempty"`
}

// Share is the part of the measured time for which a place held Tokens tokens.
type Share struct {
	Tokens      int64   `json:"tokens"`
	Probability float64 `json:"probability"`
}

// Sample is a place's marking at one time: over replications, its mean and confidence band.
type Sample struct {
	Time      float64  `json:"time"`
	Mean      float64  `json:"mean"`
	HalfWidth *float64 `json:"half_width"`
}

// TransitionResult holds the figures of one transition.
type TransitionResult struct {
	Name       string  `json:"-"`
	Fired      int64   `json:"fired"`
	Throughput float64 `json:"throughput"`
	Busy       float64 `json:"busy"`
	// HalfWidth is that of the confidence interval of Throughput, or nil if the run supports none.
	HalfWidth *float64 `json:"half_width"`
}

// MeasureResult is the mean over time of a user's measure; of a condition, its probability.
type MeasureResult struct {
	Name      string   `json:"-"`
	Mean      float64  `json:"mean"`
	HalfWidth *float64 `json:"half_width"`
}

// Execution says how a run was carried out.
type Execution struct {
	Protocol    Protocol `json:"protocol"`
	Workers     int      `json:"workers"`
	WallSeconds float64  `json:"wall_seconds"`
	Conflict    string   `json:"conflict"`
	Partition   string   `json:"partition,omitempty"`
	Transport   string   `json:"transport,omitempty"`
	// StartSeconds is the part of WallSeconds in which no worker had begun to simulate.
	StartSeconds float64 `json:"start_seconds,omitempty"`
	// Notes say what the run decided by itself, such as the choice of Auto and its reason.
	Notes     []string  `json:"notes,omitempty"`
	Processes []Process `json:"processes"`
	// Messages are the first Options.Messages messages, in the order sent.
	Messages []Message `json:"messages,omitempty"`
}

// Process is the profile of one logical process.
type Process struct {
	Name string `json:"name"`
	// PID is that of the worker that it ran on, and Worker that worker's number.
	PID    int `json:"pid"`
	Worker int `json:"worker"`
	// Host names the machine, if the worker came through a hub.
	Host string `json:"host,omitempty"`
	// WallSeconds is what Seconds add up to.
	WallSeconds float64 `json:"wall_seconds"`
	Seconds     Seconds `json:"seconds"`
	Counts      Counts  `json:"counts"`
	// Sent counts the messages sent by the protocol's own names for them.
	Sent map[string]int64 `json:"sent,omitempty"`
}

// Seconds splits a logical process's wall time by what it was doing. Blocking includes the time
// in which its worker ran other logical processes.
type Seconds struct {
	Event       float64 `json:"event"`
	Send        float64 `json:"send"`
	Receive     float64 `json:"receive"`
	Blocking    float64 `json:"blocking"`
	Rollback    float64 `json:"rollback"`
	Checkpoint  float64 `json:"checkpoint"`
	GVT         float64 `json:"gvt"`
	Barrier     float64 `json:"barrier"`
	Termination float64 `json:"termination"`
}

// Counts tallies what a logical process did. Events are firings, those later undone included;
// Positive, Null, Negative and Control are messages sent.
type Counts struct {
	Events     int64 `json:"events"`
	Positive   int64 `json:"positive"`
	Null       int64 `json:"null"`
	Negative   int64 `json:"negative"`
	Control    int64 `json:"control"`
	Rollbacks  int64 `json:"rollbacks"`
	Undone     int64 `json:"undone"`
	Recoveries int64 `json:"recoveries"`
	Migrations int64 `json:"migrations"`
}

// Message is one recorded message between logical processes.
type Message struct {
	// From and To index Execution.Processes.
	From int `json:"from"`
	To   int `json:"to"`
	// Class is positive, null, negative or control, and Kind the protocol's own name.
	Class string `json:"class"`
	Kind  string `json:"kind"`
	// Sent is the sender's local time, and Time the message's stamp.
	Sent float64 `json:"sent"`
	Time float64 `json:"time"`
	// WallSeconds is when it was sent, from the start of the run.
	WallSeconds float64 `json:"wall_seconds"`
	// Text says what it carries.
	Text string `json:"text,omitempty"`
}

// Snapshot is a glimpse of a run in progress, from committed state only.
type Snapshot struct {
	WallSeconds float64
	// Time is what every process has committed (the GVT), and Until the horizon.
	Time, Until float64
	Firings     int64
	Processes   []ProcessSnapshot
	// Nodes is nil unless Options.Markings is set.
	Nodes *NodeSnapshot
}

// ProcessSnapshot is a logical process's profile so far.
type ProcessSnapshot struct {
	Process
	// LocalTime is its own clock, which under Time Warp runs ahead of the GVT.
	LocalTime float64
}

// NodeSnapshot is the state of every node, in declared order. Snapshots of one run share the names.
type NodeSnapshot struct {
	Places, Transitions []string
	Tokens, Fired       []int64
	// PlaceProcess and TransitionProcess index Snapshot.Processes. SimBots change them.
	PlaceProcess, TransitionProcess []int32
}
