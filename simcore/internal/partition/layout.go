// Package partition assigns a net's clusters to logical processes, and those to workers.
package partition

// Layout says where every node runs.
type Layout struct {
	// Name is that of the partition: auto, modules, nodes or one that the net declares.
	Name string
	// Parts are the logical processes. None is empty.
	Parts []Part
	// Place and Transition give each node's index in Parts.
	Place, Transition []int32
	// Workers is how many workers have a part; it may be fewer than were asked for.
	Workers int
}

// Part is one logical process.
type Part struct {
	Name   string
	Worker int
}

// Request says what layout is wanted.
type Request struct {
	Name    string
	Workers int
	// Parts is how many logical processes auto is to make; 0 means one a worker.
	Parts int
	// Fired holds each transition's firings in a pilot run. Without it, all count alike.
	Fired []int64
	// Split lets a cluster that the net's policy covers be cut between its nodes.
	Split bool
}
