// Package compiled turns a net's text into what simulators, analyses and exporters work from:
// modules expanded, parameters evaluated, terms type-checked and nodes numbered.
package compiled

import (
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// Unbounded stands for no capacity, and for infinite servers.
const Unbounded = int64(1) << 62

// Net is a net that has passed its checks. It is immutable, so goroutines may share it.
type Net struct {
	Name, File string
	// Resolution is the length of a tick in time units.
	Resolution float64
	// Until is the default horizon, or 0 if the net gives none.
	Until    float64
	Conflict Policy
	// Places and Transitions are in declared order, and are referred to by index.
	Places      []Place
	Transitions []Transition
	// Clusters are ordered by their first transition; those with none come last.
	Clusters   []Cluster
	Partitions []Partition
	Measures   []Measure
	// Slots is the most binding slots that any expression needs in term.Env.Vars.
	Slots int
	// Arcs counts the arcs as declared, inhibitors included, once modules are expanded.
	Arcs      int
	Signature *term.Signature
}

// Decode reads a term that term.Append wrote in any process that compiled the same net.
func (n *Net) Decode(buf []byte) (v term.Value, rest []byte, err error) {
	return n.Signature.Decode(buf)
}

// Node is a place or a transition.
type Node struct {
	Index      int32
	Transition bool
}

// Policy is a way to resolve conflicts.
type Policy string

// The conflict policies.
const (
	Weighted Policy = "weighted"
	Maximal  Policy = "maximal"
	Trial    Policy = "trial"
	Order    Policy = "order"
)

// Queue is the order in which waiting jobs are served.
type Queue uint8

// The queue disciplines. A place with a delay never has NoQueue.
const (
	NoQueue Queue = iota
	FIFO
	LIFO
	RandomOrder
	Shared
)

// Service is the timing that places and transitions have in common.
type Service struct {
	// Delay is nil for an immediate transition, and for a place that shows its tokens at once.
	Delay   *Delay
	Servers int64
	Queue   Queue
}

// Distribution is the law of a delay.
type Distribution uint8

// The distributions; a Delay's Args are theirs, in the order of the net language.
const (
	Constant Distribution = iota
	Exponential
	Uniform
	Geometric
	Erlang
	Normal
	Lognormal
	Weibull
	Triangular
)

// Delay is a distribution with its arguments, in time units.
type Delay struct {
	Distribution Distribution
	// Args holds the arguments when Exprs is nil; they are then known to be valid.
	Args [3]float64
	// Exprs yields the arguments, as Reals, when any depends on the binding or the marking.
	Exprs []term.Expr
	// Counts is true if an argument has a #P.
	Counts bool
}

// Place is a place of a compiled net.
type Place struct {
	Name, Module string
	Decl         *model.Decl
	Sort         *term.Sort
	// Plain is true for the sort Dot.
	Plain bool
	// Initial lists the first tokens, oldest first.
	Initial []term.Tokens
	// Capacity is Unbounded if the place has none.
	Capacity int64
	// Limit lists each term once, and is nil if the place has no limit. The limit of a plain
	// place is folded into Capacity.
	Limit []term.Tokens
	Service
	// Counted lists the places that the delay counts.
	Counted []int32
	Cluster int32
	// RoomCluster is the cluster of a bounded place's producers, or -1 if the place is unbounded
	// or has none.
	RoomCluster int32
}

// Bounded reports whether the place has a capacity or a limit.
func (p *Place) Bounded() bool { return p.Capacity != Unbounded || p.Limit != nil }

// InitialCount returns the number of tokens that the place starts with.
func (p *Place) InitialCount() (n int64) {
	for _, tokens := range p.Initial {
		n += tokens.Count
	}
	return n
}

// Transition is a transition of a compiled net.
type Transition struct {
	Name, Module string
	Decl         *model.Decl
	Service
	Race, Age, PickRandom bool
	Priority              int64
	// Weight is the transition's own weight, without those of its arcs.
	Weight float64
	// Guard is the tc, or nil.
	Guard      term.Expr
	Inputs     []Input
	Inhibitors []Inhibitor
	Outputs    []Output
	// Search finds bindings: it matches every input's ic, and gives a value to every variable.
	Search []Step
	// Vars names the slots that hold the net's own variables.
	Vars []Var
	// Counted lists the places that any #P of the transition or its arcs counts.
	Counted []int32
	Cluster int32
	Terms   *Terms
}

// Terms holds a transition's inscriptions as typed trees, for those who translate them.
type Terms struct {
	// Guard is nil if there is no tc, and Delay unless an argument of the delay is not constant.
	Guard *term.Term
	Delay []*term.Term
	// IC and DT go with Inputs; DT is set for TakeListed only.
	IC, DT [][]term.Summand
	// Inhibitors and CT go with Inhibitors and Outputs.
	Inhibitors, CT [][]term.Summand
	// Vars goes with the transition's Vars.
	Vars []*term.Var
}

// Var is a variable of a transition.
type Var struct {
	Name string
	Slot int
}

// Count is a multiplicity: N, unless Expr is set. Expr yields an Int, and fails on a negative one.
type Count struct {
	N    int64
	Expr term.Expr
}

// Of returns the multiplicity under a binding.
func (c Count) Of(env *term.Env) int64 {
	if c.Expr == nil {
		return c.N
	}
	return c.Expr(env).Int()
}

// Need is one summand of a multiset of patterns: Count distinct tokens, of which the oldest
// matches First and the others Rest. Rest binds nothing, and sees what First bound. A multiset's
// `if` is folded into the counts, and a pattern is not looked at when its count is 0. On a plain
// place a multiset is at most one Need, with nil patterns.
type Need struct {
	Count       Count
	First, Rest *term.Pattern
}

// Removal says what a firing removes from an input place.
type Removal uint8

// The kinds of dt.
const (
	TakeMatched Removal = iota // the tokens that matched ic
	TakeNone
	TakeAll
	TakeListed // Input.DT, as far as it is there
)

// Input is an arc from a place to a transition. A transition has one for each place.
type Input struct {
	Place   int32
	Decl    *model.Decl
	IC      []Need
	Removal Removal
	// DT is matched once the binding is complete.
	DT     []Need
	Weight float64
}

// Inhibitor is an arc that disables its transition when the place includes IC. It is tested once
// the binding is complete. Variables that occur nowhere else are bound by its own patterns: it
// inhibits if any values of theirs are included.
type Inhibitor struct {
	Place int32
	Decl  *model.Decl
	IC    []Need
}

// Put is one summand of a ct. Term is nil on a plain place, where a ct is at most one Put, and is
// not evaluated when the count is 0.
type Put struct {
	Count Count
	Term  term.Expr
}

// Output is an arc from a transition to a place. Several may lead to one place.
type Output struct {
	Place int32
	Decl  *model.Decl
	CT    []Put
	// Branch is the arc's branch weight, or 0 if every firing uses it.
	Branch float64
}

// StepKind tells the steps of a search apart.
type StepKind uint8

// The kinds of step.
const (
	// Match finds the tokens of Need in the place of Inputs[Input], apart from those that earlier
	// steps matched there.
	Match StepKind = iota
	// Test goes on only if Test holds. It checks a subterm that an earlier Match stored in a spare
	// slot, because its variables were not yet bound.
	Test
	// Choose tries each of Values in Slot, for a variable of finite sort that no input binds.
	// Choose steps are consecutive, and whatever needs their variables comes after them.
	Choose
)

// Step is one step of the search for a binding. Steps follow the arcs as declared, except that a
// Need whose count has unbound variables waits for them.
type Step struct {
	Kind   StepKind
	Input  int
	Need   Need
	Test   term.Expr
	Slot   int
	Values []term.Value
}

// Cluster is the smallest piece of a net that can decide its firings alone.
type Cluster struct {
	// Places and Transitions ascend.
	Places, Transitions []int32
	// Policy is the net's policy if that covers the cluster, and Weighted otherwise.
	Policy Policy
	// Uncovered says why the net's policy does not cover the cluster, or is "".
	Uncovered string
}

// Partition is a partition that the net declares.
type Partition struct {
	Name  string
	Decl  *model.Decl
	Parts []Part
}

// Part is one logical process of a declared partition, with the nodes named in it.
type Part struct {
	Name                string
	Places, Transitions []int32
}

// Measure is a function of the marking, whose mean over time is reported.
type Measure struct {
	Name, Text string
	// Value yields a Real: 0 or 1 where the text is a condition.
	Value   term.Expr
	Counted []int32
}

// Settings are what a run may change in a net without editing it.
type Settings struct {
	// Set overrides parameters, by name, with source text.
	Set map[string]string
	// Conflict overrides the net's policy unless it is "".
	Conflict Policy
	// DefaultDelay, unless "", is the delay of every transition that has none.
	DefaultDelay string
	// Measures are added to the net's own, each as NAME=EXPRESSION or as a bare expression.
	Measures []string
}
