package simcore

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/statespace"
)

// DefaultMemory is the memory limit of an analysis that is given none, in bytes.
const DefaultMemory = 2 << 30

// ErrMemory is wrapped by the error of an analysis that has reached its memory limit.
var ErrMemory = errors.New("too large")

// Limits bound an exact analysis, and hear of its progress.
type Limits struct {
	// Memory is what its tables may take, in bytes. The default is DefaultMemory.
	Memory int64
	// OnProgress, if set, is called up to ten times a second, on the analysis's goroutine.
	OnProgress func(Progress)
}

// Progress says how far an analysis has come.
type Progress struct {
	// States have been found, and the successors of Explored of them.
	States, Explored, Edges, Bytes int64
	// Sweeps counts Solve's iterations, once it has all states. Error estimates what is left.
	Sweeps int
	Error  float64
}

func (p Progress) String() string {
	if p.Sweeps > 0 {
		return fmt.Sprintf("%d states, sweep %d, error about %.0e", p.States, p.Sweeps, p.Error)
	}
	return fmt.Sprintf("%d states (%d to explore), %d edges, %d MB", p.States, max(0, p.States-p.Explored), p.Edges, p.Bytes>>20)
}

// ParseMemory reads a size for Limits.Memory, such as "500MB" or "1.5 GB".
func ParseMemory(text string) (int64, error) {
	size := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	for i, unit := range []string{"M", "G", "T"} {
		if number, ok := strings.CutSuffix(size, unit); ok {
			n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
			if n = math.Ldexp(n, 20+10*i); err == nil && n >= 1<<20 && n < 1<<60 {
				return int64(n), nil
			}
		}
	}
	return 0, usagef("%q is not a memory limit: write a size of 1MB or more, such as 500MB or 8GB", text)
}

func (l Limits) budget() statespace.Budget {
	b := statespace.Budget{Memory: cmp.Or(l.Memory, DefaultMemory)}
	if l.OnProgress != nil {
		b.OnProgress = func(p statespace.Progress) { l.OnProgress(Progress(p)) }
	}
	return b
}

// StateSpace describes the markings that a net can reach if time and priority are ignored.
type StateSpace struct {
	States int64 `json:"states"`
	// Edges counts each transition once for each distinct binding and branch, in each marking.
	Edges     int64 `json:"edges"`
	Deadlocks int64 `json:"deadlocks"`
	// Bounds is in declared order.
	Bounds []PlaceBound `json:"bounds"`
	// DeadTransitions are enabled in no marking.
	DeadTransitions []string `json:"dead_transitions"`
	// Nearest holds the ten deadlocks, at most, that the fewest firings reach.
	Nearest []Deadlock `json:"nearest_deadlocks"`
	// Graph is nil unless it is small enough to draw.
	Graph *StateGraph `json:"-"`
	// Problems are the warnings that Check would give about the net.
	Problems model.Problems `json:"-"`
}

// PlaceBound gives the fewest and the most tokens that a place can hold.
type PlaceBound struct {
	Place string `json:"place"`
	Min   int64  `json:"min"`
	Max   int64  `json:"max"`
}

// Deadlock is a marking that enables nothing, with a shortest path to it for [ReplayGame].
type Deadlock struct {
	Marking string `json:"marking"`
	Path    []Move `json:"path"`
}

// MarshalJSON writes a move's words under lower-case keys.
func (m Move) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	err := plainEncoder(&out).Encode(struct {
		Transition string `json:"transition"`
		Binding    string `json:"binding,omitempty"`
		Takes      string `json:"takes,omitempty"`
		Puts       string `json:"puts,omitempty"`
	}{m.Transition, m.Binding, m.Takes, m.Puts})
	return out.Bytes(), err
}

// StateGraph is a reachability graph. The first marking is the initial one.
type StateGraph struct {
	Markings []string
	Edges    []StateEdge
}

// StateEdge leads from one of a graph's markings to another.
type StateEdge struct {
	From, To int
	Move     Move
}

// States explores the markings of a net. Of the options it reads Set. If the net has errors, fails
// in a term or is shown to be unbounded, the error is a model.Problems that names the node.
func States(ctx context.Context, net *model.Net, o Options, limits Limits) (*StateSpace, error) {
	c, problems, err := compileForAnalysis(net, Options{Set: o.Set})
	if err != nil {
		return nil, err
	}
	found, err := statespace.Explore(ctx, c, limits.budget())
	if err != nil {
		return nil, analysisError(err)
	}
	s := &StateSpace{
		States: found.States, Edges: found.Edges, Deadlocks: found.Deadlocks, Problems: problems,
		Bounds: []PlaceBound{}, DeadTransitions: []string{}, Nearest: []Deadlock{},
	}
	for i := range c.Places {
		s.Bounds = append(s.Bounds, PlaceBound{c.Places[i].Name, found.Least[i], found.Most[i]})
	}
	for i, edges := range found.Fires {
		if edges == 0 {
			s.DeadTransitions = append(s.DeadTransitions, c.Transitions[i].Name)
		}
	}
	move := func(step statespace.Step) Move {
		e := firingEvent(c, step.Transition, step.Binding, step.Taken, step.Puts)
		return e.move(c)
	}
	for _, d := range found.Nearest {
		path := make([]Move, len(d.Path))
		for i, step := range d.Path {
			path[i] = move(step)
		}
		s.Nearest = append(s.Nearest, Deadlock{d.Marking, path})
	}
	if found.Markings != nil {
		s.Graph = &StateGraph{Markings: found.Markings}
		for _, e := range found.Graph {
			s.Graph.Edges = append(s.Graph.Edges, StateEdge{int(e.From), int(e.To), move(e.Step)})
		}
	}
	return s, nil
}

func compileForAnalysis(net *model.Net, o Options) (*compiled.Net, model.Problems, error) {
	c, problems, err := compile(net, o)
	if err == nil && c == nil {
		err = problems
	}
	return c, problems, err
}

func analysisError(err error) error {
	if _, full := errors.AsType[*statespace.MemoryError](err); full {
		return fmt.Errorf("%w: %w", ErrMemory, err)
	}
	return err
}
