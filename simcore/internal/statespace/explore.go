package statespace

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/incidence"
	"tokenwarp/simcore/internal/kernel"
)

const (
	// SmallGraph is the most states that a graph may have to be kept, with eight times the edges.
	SmallGraph = 120
	// KeptDeadlocks is how many deadlocks get a path.
	KeptDeadlocks = 10
)

// Step is one edge's firing.
type Step struct {
	Transition int32
	// Binding is by slot.
	Binding []term.Value
	Taken   []kernel.Take
	Puts    []kernel.Message
}

// Deadlock is a marking that enables nothing, with a shortest path to it.
type Deadlock struct {
	Marking string
	Path    []Step
}

// Edge is an edge of a small graph.
type Edge struct {
	From, To int32
	Step
}

// Result describes an untimed state space.
type Result struct {
	States, Edges, Deadlocks int64
	// Least and Most bound each place's tokens, and Fires counts each transition's edges.
	Least, Most, Fires []int64
	// Nearest holds the deadlocks that the fewest firings reach.
	Nearest []Deadlock
	// Markings and Graph are set if the graph is small. State 0 is the initial one.
	Markings []string
	Graph    []Edge
}

type explorer struct {
	*Space
	shapes      []incidence.Transition
	rules       []rule
	state, next State
	patched     []byte
}

// Explore searches a net's markings breadth first.
func Explore(ctx context.Context, net *compiled.Net, budget Budget) (*Result, error) {
	x := newExplorer(net)
	x.rules = plainRules(net, x.shapes)
	return x.explore(ctx, budget)
}

func newExplorer(net *compiled.Net) *explorer {
	return &explorer{Space: NewSpace(net), shapes: incidence.Of(net)}
}

func (x *explorer) explore(ctx context.Context, budget Budget) (_ *Result, err error) {
	defer x.Catch(&err)
	first := x.Initial()
	r := &Result{Least: slices.Clone(first.Count), Most: slices.Clone(first.Count), Fires: make([]int64, len(x.shapes))}
	x.Reach(x.Pack(first), -1)
	dead, err := x.search(ctx, budget, r)
	if full, ok := errors.AsType[*MemoryError](err); ok {
		x.Explain(full, r.Most)
	}
	if err != nil {
		return nil, err
	}
	r.States = int64(x.Len())
	return r, x.illustrate(ctx, r, dead)
}

// search counts and bounds what can be reached, and returns the first few deadlocks.
func (x *explorer) search(ctx context.Context, budget Budget, r *Result) (dead []int32, err error) {
	defer x.Catch(&err)
	var id int32
	var work int
	reach := func(transition int32, key []byte) {
		r.Edges++
		r.Fires[transition]++
		x.Reach(key, id)
		if work += 64 + len(key); work > 1<<17 {
			work = 0
			Halt(budget.Spend(ctx, Progress{States: int64(x.Len()), Explored: int64(id), Edges: r.Edges, Bytes: x.Bytes()}))
		}
	}
	for suspectAt := 64; int(id) < x.Len() && err == nil; id++ {
		x.Unpack(id, &x.state)
		for p, n := range x.state.Count {
			r.Least[p], r.Most[p] = min(r.Least[p], n), max(r.Most[p], n)
		}
		before := r.Edges
		if x.rules != nil {
			x.plainSuccessors(id, reach)
		} else {
			x.successors(func(s Step, key []byte) { reach(s.Transition, key) })
		}
		if r.Edges == before {
			if r.Deadlocks++; len(dead) < KeptDeadlocks {
				dead = append(dead, id)
			}
		}
		if x.Len() >= suspectAt {
			suspectAt, err = 2*x.Len(), x.findPump(ctx)
		}
	}
	return dead, err
}

// successors visits the edges of x.state. What visit is given lasts only for the call.
func (x *explorer) successors(visit func(Step, []byte)) {
	x.Load(&x.state)
	for id := range x.shapes {
		for _, column := range x.shapes[id].Columns {
			x.Probe.Every(int32(id), column.Output, func(taken []kernel.Take) {
				step := Step{int32(id), x.Probe.Binding(), taken, x.Probe.Puts(column.Output)}
				x.next.Set(&x.state)
				x.Take(&x.next, taken)
				for _, m := range step.Puts {
					x.Put(&x.next, m.Place, m.Value, m.Count)
				}
				visit(step, x.Pack(&x.next))
			})
		}
	}
}

func (s Step) kept() Step {
	s.Binding, s.Taken = slices.Clone(s.Binding), slices.Clone(s.Taken)
	return s
}

// stepTo finds again the firing by which a state was first reached.
func (x *explorer) stepTo(id int32) (step Step) {
	x.Unpack(x.Parent[id], &x.state)
	found := false
	x.successors(func(s Step, key []byte) {
		if !found && bytes.Equal(key, x.Key(id)) {
			step, found = s.kept(), true
		}
	})
	return step
}

// illustrate adds the paths to deadlocks, and the graph if it is small.
func (x *explorer) illustrate(ctx context.Context, r *Result, dead []int32) error {
	for _, id := range dead {
		x.Unpack(id, &x.state)
		d := Deadlock{Marking: x.Describe(&x.state)}
		for ; id > 0 && ctx.Err() == nil; id = x.Parent[id] {
			d.Path = append(d.Path, x.stepTo(id))
		}
		slices.Reverse(d.Path)
		r.Nearest = append(r.Nearest, d)
	}
	for id := int32(0); r.States <= SmallGraph && r.Edges <= 8*SmallGraph && int(id) < x.Len(); id++ {
		x.Unpack(id, &x.state)
		r.Markings = append(r.Markings, x.Describe(&x.state))
		x.successors(func(s Step, key []byte) { r.Graph = append(r.Graph, Edge{id, x.Reach(key, id), s.kept()}) })
	}
	return ctx.Err()
}
