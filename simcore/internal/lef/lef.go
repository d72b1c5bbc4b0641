// Package lef compiles a net to linear enabling functions, after Bañares and Colom.
//
// A transition can fire only while each of its functions is at most 0. Nobody evaluates them: a
// firing sends constants to the functions that it affects, those of its immediate list as it takes
// its tokens, and those of its projected list as its tokens land.
package lef

import (
	"cmp"
	"context"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/incidence"
	"tokenwarp/simcore/internal/invariant"
)

// Kind tells what a function asks for.
type Kind uint8

// The kinds of function.
const (
	Tokens    Kind = iota // Constant less the visible tokens of its places
	Inhibitor             // Constant plus the visible tokens of its place
	Room                  // Constant plus the tokens in its place, or on their way there
)

// Function is one linear enabling function.
type Function struct {
	Kind              Kind
	Constant, Initial int64
	Places            []int32
	// Output is the branch for which alone it must hold, or -1.
	Output int32
}

// Update is an entry of an updating list: Factor is added to a function of a transition.
type Update struct {
	Transition int32
	Function   int
	Factor     int64
	// Output is the branch that sends it, or -1 if every firing does.
	Output int32
	// Via is the place whose delay holds it back, or -1.
	Via int32
	// Varies says that the binding or the marking adds to the factor.
	Varies bool
}

// Net is a net's functions, by transition.
type Net struct {
	Functions [][]Function
	Shapes    []incidence.Transition
	net       *compiled.Net
	readers   [][]reader
}

type reader struct {
	transition int32
	function   int
}

// invariantLimit bounds the search for proof that places hold one token at most.
const invariantLimit = 2000

// Compile works out every transition's functions.
func Compile(ctx context.Context, net *compiled.Net) (*Net, error) {
	n := &Net{net: net, Shapes: incidence.Of(net), readers: make([][]reader, len(net.Places))}
	safe := make([]bool, len(net.Places))
	flows, _, err := invariant.OfPlaces(ctx, net, n.Shapes, invariantLimit)
	if err != nil {
		return nil, err
	}
	for _, flow := range flows {
		sum, ok := flow.Tokens(net)
		for _, t := range flow {
			safe[t.Index] = safe[t.Index] || ok && sum/t.Weight <= 1
		}
	}
	for p := range net.Places {
		limit := net.Places[p].Limit
		safe[p] = safe[p] || net.Places[p].Capacity <= 1 || len(limit) == 1 && limit[0].Count <= 1
	}
	for id := range n.Shapes {
		functions := n.functionsOf(&n.Shapes[id], safe)
		for i := range functions {
			f := &functions[i]
			f.Initial = f.Constant
			for _, p := range f.Places {
				f.Initial += f.sign() * net.Places[p].InitialCount()
				n.readers[p] = append(n.readers[p], reader{int32(id), i})
			}
		}
		n.Functions = append(n.Functions, functions)
	}
	return n, nil
}

func (f *Function) sign() int64 {
	if f.Kind == Tokens {
		return -1
	}
	return 1
}

// functionsOf gives the inputs that hold one token at most one sum. A surplus in any other place
// could make up for a lack elsewhere, so each of those has a function of its own.
func (n *Net) functionsOf(t *incidence.Transition, safe []bool) (all []Function) {
	sum := Function{Output: -1}
	for _, e := range t.Needs {
		if safe[e.Place] {
			sum.Constant, sum.Places = sum.Constant+e.Count, append(sum.Places, e.Place)
		} else {
			all = append(all, Function{Constant: e.Count, Places: []int32{e.Place}, Output: -1})
		}
	}
	if sum.Places != nil {
		all = slices.Insert(all, 0, sum)
	}
	for _, e := range t.Below {
		all = append(all, Function{Kind: Inhibitor, Constant: 1 - e.Count, Places: []int32{e.Place}, Output: -1})
	}
	for _, c := range t.Columns {
		for _, e := range c.Change {
			if capacity := n.net.Places[e.Place].Capacity; e.Count > 0 && capacity != compiled.Unbounded && !slices.Contains(t.Varying, e.Place) {
				all = append(all, Function{Kind: Room, Constant: e.Count - capacity, Places: []int32{e.Place}, Output: c.Output})
			}
		}
	}
	return all
}

// Lists returns a transition's immediate and projected updating lists.
func (n *Net) Lists(id int32) (immediate, projected []Update) {
	t, from := &n.Shapes[id], &n.net.Transitions[id]
	send := func(list *[]Update, u Update, place int32, tokens int64, room bool) {
		for _, r := range n.readers[place] {
			if f := &n.Functions[r.transition][r.function]; room == (f.Kind == Room) {
				u.Transition, u.Function, u.Factor, u.Varies = r.transition, r.function, f.sign()*tokens, slices.Contains(t.Varying, place)
				*list = append(*list, u)
			}
		}
	}
	for _, in := range from.Inputs {
		if in.Removal != compiled.TakeNone {
			send(&immediate, Update{Output: -1, Via: -1}, in.Place, -incidence.Count(t.Takes, in.Place), false)
			send(&immediate, Update{Output: -1, Via: -1}, in.Place, -incidence.Count(t.Takes, in.Place), true)
		}
	}
	for i, out := range from.Outputs {
		u, tokens := Update{Output: -1, Via: -1}, int64(0)
		for _, put := range out.CT {
			if put.Count.Expr == nil {
				tokens += put.Count.N
			}
		}
		if out.Branch > 0 {
			u.Output = int32(i)
		}
		// Room is reserved as the firing starts.
		send(&immediate, u, out.Place, tokens, true)
		if n.net.Places[out.Place].Delay != nil {
			u.Via = out.Place
		}
		send(&projected, u, out.Place, tokens, false)
	}
	return merged(immediate), merged(projected)
}

// merged adds up the updates that reach one function together.
func merged(updates []Update) (list []Update) {
	order := func(a, b Update) int {
		return cmp.Or(cmp.Compare(a.Output, b.Output), cmp.Compare(a.Transition, b.Transition), cmp.Compare(a.Function, b.Function), cmp.Compare(a.Via, b.Via))
	}
	slices.SortFunc(updates, order)
	for _, u := range updates {
		if last := len(list) - 1; last >= 0 && order(list[last], u) == 0 {
			list[last].Factor, list[last].Varies = list[last].Factor+u.Factor, list[last].Varies || u.Varies
		} else {
			list = append(list, u)
		}
	}
	return slices.DeleteFunc(list, func(u Update) bool { return u.Factor == 0 && !u.Varies })
}
