package simcore

import (
	"slices"
	"time"

	"tokenwarp/model"
)

// ComparePlan says which runs Compare makes: one case for each combination of its lists.
type ComparePlan struct {
	// Protocols defaults to cmb, tw and sync. The sequential run is always made.
	Protocols []Protocol
	// Partitions defaults to Options.Partition.
	Partitions []string
	// Workers defaults to 1, 2, 4 and so on, up to the number of cores.
	Workers []int
	// Grains defaults to Options.Grain.
	Grains []time.Duration
	// Repeats is how often each case is timed; the default is 3.
	Repeats int
	// OnProgress, if set, is called before each run and once at the end, never at the same time as
	// Options.OnSnapshot, whose snapshots are of the run last announced. It may keep what it is given.
	OnProgress func(CompareProgress) `json:"-"`
}

// CompareProgress says how far a comparison has come.
type CompareProgress struct {
	// Done of Total runs have ended.
	Done, Total int
	// Running is the case about to run; it is the zero Setup when the comparison is over.
	Running Setup
	// Comparison holds what has been measured so far.
	Comparison *Comparison
}

// Setup is what sets one case of a comparison apart from the others.
type Setup struct {
	Protocol Protocol `json:"protocol"`
	// Partition is "" for a sequential run.
	Partition string        `json:"partition"`
	Workers   int           `json:"workers"`
	Grain     time.Duration `json:"grain_nanoseconds"`
	Conflict  string        `json:"conflict"`
}

// Comparison is what Compare measured.
type Comparison struct {
	Recipe Recipe `json:"recipe"`
	// Cases holds, in the order run, every case that has a run or has failed. Among them is a
	// sequential one for each conflict policy and grain.
	Cases []Case `json:"cases"`
	// Bounds holds one curve for each partition and conflict policy.
	Bounds []Bound `json:"bounds"`
	// Agree is true if every run has the digest of the sequential run under its policy.
	Agree bool `json:"agree"`
	// Verdict says in plain words which case was fastest, and what limited it.
	Verdict     string `json:"verdict"`
	Interrupted bool   `json:"interrupted"`
	// Problems are the warnings about the net, and Notes say what the experiment decided by itself.
	Problems model.Problems `json:"-"`
	Notes    []string       `json:"notes,omitempty"`
}

// Case is one setup, timed several times.
type Case struct {
	Setup
	// Runs has the repeats that ended.
	Runs []Timing `json:"runs"`
	// Result is that of the repeat with the median wall time; it is nil if none ended.
	Result *Result `json:"-"`
	// WallSeconds is the median of the repeats, and Speedup the sequential median divided by it.
	WallSeconds float64 `json:"wall_seconds"`
	Speedup     float64 `json:"speedup"`
	// Agrees is true if every repeat has the sequential digest.
	Agrees bool `json:"agrees"`
	// Limit is one sentence on what limited the case; it is "" for a sequential one.
	Limit string `json:"limit,omitempty"`
	// Error says why a run of the case failed. The other cases go on.
	Error string `json:"error,omitempty"`
}

// Timing is one repeat of a case.
type Timing struct {
	Digest  string `json:"digest"`
	Firings int64  `json:"firings"`
	// Speedup is the sequential median divided by this repeat's wall time.
	Speedup float64   `json:"speedup"`
	Run     Execution `json:"run"`
}

// Bound is the critical-path bound on speedup: what the dependencies between firings allow if
// every firing costs the same and messages cost nothing. It is computed, not measured.
type Bound struct {
	// Partition is "(any)" for the bound of SimBots and Auto, which may choose their own.
	Partition string `json:"partition"`
	Conflict  string `json:"conflict"`
	// Firings is how many firings of the sequential run were traced.
	Firings int64        `json:"firings"`
	Points  []BoundPoint `json:"points"`
}

// BoundPoint is the greatest speedup that a number of workers could give.
type BoundPoint struct {
	Workers int     `json:"workers"`
	Speedup float64 `json:"speedup"`
}

// Recipe is what is needed to repeat an experiment.
type Recipe struct {
	// Net is the net's title, and File the name it was read under.
	Net  string `json:"net"`
	File string `json:"file"`
	// Command is a shell command that repeats the experiment.
	Command string    `json:"command"`
	Until   float64   `json:"until"`
	Seed    uint64    `json:"seed"`
	Started time.Time `json:"started"`
	// Cores is how many the runs could use, and System the operating system and processor.
	Cores  int    `json:"cores"`
	System string `json:"system"`
}

// Baseline returns the sequential case that a setup is checked and timed against, or nil.
func (c *Comparison) Baseline(s Setup) *Case {
	i := slices.IndexFunc(c.Cases, func(k Case) bool {
		return k.Protocol == Sequential && k.Conflict == s.Conflict && k.Grain == s.Grain
	})
	if i < 0 {
		return nil
	}
	return &c.Cases[i]
}
