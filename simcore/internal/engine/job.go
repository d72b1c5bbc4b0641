// Package engine carries a run out. A host steps the logical processes of one worker, moves their
// packets and measures their time. The coordinator merges what hosts report and decides when the
// run ends, but stays off the path of tokens. A sequential run is one host and the coordinator,
// calling each other on one goroutine.
package engine

import (
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/stats"
)

// Job is all that a worker needs to know about a run, beside the net.
type Job struct {
	Settings compiled.Settings
	Protocol string
	Layout   *partition.Layout
	Seed     uint64
	// Requests makes room cross on demand, and Balance lets SimBots move clusters.
	Requests, Balance bool
	// Grain is the busy work of a firing as a time, and Work the same in steps, which the
	// coordinator measures so that every worker does the same.
	Grain time.Duration
	Work  kernel.Grain

	Grid stats.Grid
	// Until is the horizon, in ticks.
	Until   int64
	Watched []int32

	// Watching asks for frequent snapshots, and Markings for every node's state in them.
	Watching, Markings bool
	// Messages is how many packets to record, with their times from Start.
	Messages int
	Start    time.Time
}

// horizon stands in for a boundary's number at the end of the run.
const horizon = -2

// window is how many boundaries a logical process may pass beyond the last that all have. It keeps
// its totals at each of them.
func (j *Job) window() int { return max(4, j.Grid.Steps/4) }

// order is what the coordinator tells every host.
type order struct {
	// Passed is the last boundary that all have passed.
	Passed int
	// Halt, if set, is the end of the round in which an error occurred.
	Halt *kernel.Moment
	// Finish asks for the totals at Boundary, and ends the run.
	Finish   bool
	Boundary int
}

// update is what a host tells the coordinator.
type update struct {
	Reports []report
	// Profiles are sent with each snapshot, and with Totals at the end.
	Profiles []Profile
	Totals   []ownTotals
	Messages []Message
	Finished bool
}

type report struct {
	Process int32
	Through int64
	Changes []stats.Change
	Rows    []row
	Fault   *kernel.Fault
	// Done says that the process has reached the horizon, or a Halt.
	Done bool
}

// row is a stats.Row whose nodes are left out if they are those of the process's last row.
type row struct {
	Boundary int
	Nodes    []int32
	Changed  bool
	Sums     sums
}

// ownTotals holds the totals of one logical process, with the nodes that they are of.
type ownTotals struct {
	Totals                  stats.Totals
	PlaceIDs, TransitionIDs []int32
	Dead                    bool
}

// Profile is what one logical process has done so far.
type Profile struct {
	Process int32
	Spent   [protocol.Activities]time.Duration
	Sent    [protocol.Kinds]int64
	protocol.Counts
	// Executed counts every firing made, Undone those rolled back, and Firings those committed.
	Executed, Undone, Firings int64
	Local, Committed          kernel.Moment
	// Glimpse is set in snapshots if the job asks for markings.
	Glimpse *Glimpse
}

// Glimpse is the committed state of the nodes of one logical process.
type Glimpse struct {
	Places, Transitions []int32
	Tokens, Fired       []int64
}

// Message is a recorded packet.
type Message struct {
	From, To    int32
	Kind        protocol.Kind
	Sent, Stamp int64
	Wall        time.Duration
	Text        string
}
