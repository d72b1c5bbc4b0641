package simcore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/incidence"
	"tokenwarp/simcore/internal/invariant"
)

// DefaultInvariantLimit is the limit of [Invariants] when it is given none.
const DefaultInvariantLimit = 10_000

// Semiflows lists a net's minimal invariants, on the numbers of tokens whatever their terms.
type Semiflows struct {
	// Places are weighted sums of tokens that no firing changes. Tokens that a hold firing has taken
	// count as not yet taken.
	Places []Invariant `json:"place_invariants"`
	// Transitions are multisets of firings that leave every count as it was.
	Transitions []Invariant `json:"transition_invariants"`
	// Complete is false if the limit was reached. What is listed still holds.
	Complete bool `json:"complete"`
	// UncoveredPlaces and UncoveredTransitions are in no invariant.
	UncoveredPlaces      []string `json:"uncovered_places"`
	UncoveredTransitions []string `json:"uncovered_transitions"`
	// Notes say what was left out.
	Notes []string `json:"notes"`
	// Problems are the warnings that Check would give about the net.
	Problems model.Problems `json:"-"`
}

// Invariant is a weighted sum of places, or of transitions.
type Invariant struct {
	Terms []Weighted `json:"terms"`
	// Tokens is the value of a place invariant, or nil.
	Tokens *int64 `json:"tokens,omitempty"`
}

// Weighted is a node with its weight in an invariant.
type Weighted struct {
	Node string `json:"node"`
	// Branch, for a transition that has branches, is the place that this one leads to.
	Branch string `json:"branch,omitempty"`
	Weight int64  `json:"weight"`
}

// String gives such as "Free + 2·Busy = 4".
func (v Invariant) String() string {
	terms := make([]string, len(v.Terms))
	for i, t := range v.Terms {
		if terms[i] = t.Node; t.Branch != "" {
			terms[i] += "[to " + t.Branch + "]"
		}
		if t.Weight != 1 {
			terms[i] = strconv.FormatInt(t.Weight, 10) + "·" + terms[i]
		}
	}
	if v.Tokens == nil {
		return strings.Join(terms, " + ")
	}
	return fmt.Sprintf("%s = %d", strings.Join(terms, " + "), *v.Tokens)
}

// Invariants finds the minimal semiflows of a net. Of the options it reads Set. There may be
// exponentially many, so it keeps at most limit candidates beyond one a node.
func Invariants(ctx context.Context, net *model.Net, o Options, limit int) (*Semiflows, error) {
	c, problems, err := compileForAnalysis(net, Options{Set: o.Set})
	if err != nil {
		return nil, err
	}
	limit = cmp.Or(limit, DefaultInvariantLimit)
	shapes := incidence.Of(c)
	ofPlaces, allPlaces, err := invariant.OfPlaces(ctx, c, shapes, limit)
	if err != nil {
		return nil, err
	}
	ofTransitions, firings, allTransitions, err := invariant.OfTransitions(ctx, c, shapes, limit)
	if err != nil {
		return nil, err
	}
	s := &Semiflows{Complete: allPlaces && allTransitions, Places: []Invariant{}, Transitions: []Invariant{}, Notes: leftOut(c, shapes), Problems: problems}
	for _, flow := range ofPlaces {
		var v Invariant
		for _, t := range flow {
			v.Terms = append(v.Terms, Weighted{Node: c.Places[t.Index].Name, Weight: t.Weight})
		}
		if sum, ok := flow.Tokens(c); ok {
			v.Tokens = &sum
		}
		s.Places = append(s.Places, v)
	}
	for _, flow := range ofTransitions {
		var v Invariant
		for _, t := range flow {
			f := firings[t.Index]
			v.Terms = append(v.Terms, Weighted{c.Transitions[f.Transition].Name, branchName(c, f.Transition, f.Output), t.Weight})
		}
		s.Transitions = append(s.Transitions, v)
	}
	names := summarise(c)
	s.UncoveredPlaces, s.UncoveredTransitions = uncovered(names.PlaceNames, s.Places), uncovered(names.TransitionNames, s.Transitions)
	if !s.Complete {
		s.Notes = append(s.Notes, fmt.Sprintf("the search reached its limit of %d: these invariants hold, but there may be others, and smaller ones", limit))
	}
	return s, nil
}

func branchName(c *compiled.Net, transition, output int32) string {
	if output < 0 {
		return ""
	}
	return c.Places[c.Transitions[transition].Outputs[output].Place].Name
}

func uncovered(names []string, invariants []Invariant) []string {
	covered := map[string]bool{}
	for _, v := range invariants {
		for _, t := range v.Terms {
			covered[t.Node] = true
		}
	}
	return slices.DeleteFunc(append([]string{}, names...), func(name string) bool { return covered[name] })
}

func leftOut(c *compiled.Net, shapes []incidence.Transition) []string {
	notes := []string{}
	if slices.ContainsFunc(c.Places, func(p compiled.Place) bool { return !p.Plain }) {
		notes = append(notes, "tokens are counted whatever their terms; unfold the net for invariants that tell terms apart")
	}
	var places, transitions []string
	for p, varies := range invariant.Varying(c, shapes) {
		if varies {
			places = append(places, c.Places[p].Name)
		}
	}
	for id, t := range shapes {
		if t.Varying != nil {
			transitions = append(transitions, c.Transitions[id].Name)
		}
	}
	if places != nil {
		notes = append(notes, fmt.Sprintf("left out, since arcs between them may move varying numbers of tokens: %s; %s", listNames(places), listNames(transitions)))
	}
	return notes
}
