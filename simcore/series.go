package simcore

import "tokenwarp/model"

// SweepPlan says which runs Sweep makes: one for each combination of the axes' values.
type SweepPlan struct {
	// Axes has one or two parameters.
	Axes []Axis
	// OnProgress, if set, is called at the start and as points end, from one goroutine. It may
	// keep what it is given.
	OnProgress func(SweepProgress) `json:"-"`
}

// Axis is a parameter of the net and the values that it takes, as source text.
type Axis struct {
	Parameter string   `json:"parameter"`
	Values    []string `json:"values"`
}

// SweepProgress says how far a sweep has come.
type SweepProgress struct {
	// Done of Total runs have ended.
	Done, Total int
	// Series holds the points that are complete.
	Series *Series
}

// Series is what Sweep measured.
type Series struct {
	Recipe Recipe `json:"recipe"`
	Axes   []Axis `json:"axes"`
	// Points holds the complete points in order, the last axis varying fastest.
	Points      []Point `json:"points"`
	Interrupted bool    `json:"interrupted"`
	// Problems are the warnings about the net, and Notes say what the experiment decided by itself.
	Problems model.Problems `json:"-"`
	Notes    []string       `json:"notes,omitempty"`
}

// Point is one combination of values in a sweep.
type Point struct {
	// Values has one value for each axis.
	Values []string `json:"values"`
	// Result combines the point's replications. It is nil if Error says why the point failed.
	Result *Result `json:"result,omitempty"`
	Error  string  `json:"error,omitempty"`
}
