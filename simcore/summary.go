package simcore

import "tokenwarp/model"

// Summary is what Check finds. If a problem is an error, only Problems is filled in.
type Summary struct {
	// The counts are those of the net with its modules expanded.
	Places      int `json:"places"`
	Transitions int `json:"transitions"`
	Arcs        int `json:"arcs"`
	Clusters    int `json:"clusters"`
	// Conflict is the policy in force, and Until the net's own horizon, or 0 if it has none.
	Conflict string  `json:"conflict"`
	Until    float64 `json:"until,omitempty"`
	// Partitions names the partitions that the net declares.
	Partitions []string `json:"partitions,omitempty"`
	// Uncovered lists the clusters that the policy does not cover; they use weighted.
	Uncovered []Uncovered `json:"uncovered,omitempty"`
	// Partition is nil unless Options.Partition names one.
	Partition *Partitioning `json:"partition,omitempty"`
	// Problems holds the errors and warnings, in file order.
	Problems model.Problems `json:"-"`
	// PlaceNames and TransitionNames are in declared order. PlaceCluster and TransitionCluster
	// give the number of each one's cluster.
	PlaceNames        []string `json:"-"`
	TransitionNames   []string `json:"-"`
	PlaceCluster      []int32  `json:"-"`
	TransitionCluster []int32  `json:"-"`
}

// Uncovered is a cluster that the conflict policy does not cover.
type Uncovered struct {
	Transitions []string `json:"transitions"`
	Reason      string   `json:"reason"`
}

// Partitioning is a net split into logical processes.
type Partitioning struct {
	Name    string `json:"name"`
	Workers int    `json:"workers"`
	Parts   []Part `json:"parts"`
	Cuts    []Cut  `json:"cuts"`
	// PlacePart and TransitionPart give each node's index in Parts, in the order of
	// Summary.PlaceNames and Summary.TransitionNames.
	PlacePart      []int32 `json:"-"`
	TransitionPart []int32 `json:"-"`
}

// Part is one logical process of a partitioning.
type Part struct {
	Name        string   `json:"name"`
	Worker      int      `json:"worker"`
	Places      []string `json:"places"`
	Transitions []string `json:"transitions"`
	// Load is its share of the firings of a short pilot run.
	Load float64 `json:"load"`
}

// Cut is an arc between two logical processes.
type Cut struct {
	// From and To name the arc's nodes, and FromPart and ToPart index Partitioning.Parts.
	From     string `json:"from"`
	To       string `json:"to"`
	FromPart int    `json:"from_part"`
	ToPart   int    `json:"to_part"`
	// Lookahead is how far ahead, in time units, the sender can typically promise. It is 0 for none.
	Lookahead float64 `json:"lookahead"`
	// DrawnAhead says that the lookahead comes from delays drawn ahead, and so varies.
	DrawnAhead bool `json:"drawn_ahead"`
	// Room says that the place is bounded, so that its room flows back with no lookahead.
	Room bool `json:"room"`
	// Traffic is the share of the pilot run's firings that use the arc.
	Traffic float64 `json:"traffic"`
}
