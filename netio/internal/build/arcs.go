package build

import (
	"slices"
	"strconv"

	"tokenwarp/model"
)

// ArcKind is what an arc does.
type ArcKind uint8

// The kinds of arc.
const (
	Input ArcKind = iota
	Output
	Inhibitor
	Read
	Reset
)

// Arc joins a place and a transition.
type Arc struct {
	Kind              ArcKind
	Place, Transition *Node
	// Tokens is the inscription, a multiset.
	Tokens string
	// Branch is the branch weight of an output, or "".
	Branch string
	// Via lists the bends in the file's coordinates, in the arc's direction.
	Via []model.Point

	line int
}

// Arc adds an arc.
func (b *Builder) Arc(kind ArcKind, place, transition *Node, tokens string, line int) *Arc {
	a := &Arc{Kind: kind, Place: place, Transition: transition, Tokens: tokens, line: line}
	b.arcs = append(b.arcs, a)
	return a
}

// Join adds an arc that the file draws from one node to another. An Input that is drawn from a
// transition is an Output; the other kinds mean the same both ways.
func (b *Builder) Join(kind ArcKind, from, to *Node, tokens string, via []model.Point, line int) *Arc {
	switch {
	case from.IsPlace() && to.IsPlace():
		Fail(line, "an arc joins two places, %s and %s", Show(from.Name), Show(to.Name))
	case !from.IsPlace() && !to.IsPlace():
		Fail(line, "an arc joins two transitions, %s and %s", Show(from.Name), Show(to.Name))
	case to.IsPlace() && kind == Input:
		from, to, kind = to, from, Output
	case to.IsPlace():
		from, to = to, from
		slices.Reverse(via)
	}
	a := b.Arc(kind, from, to, tokens, line)
	a.Via = via
	return a
}

// Arcs returns the arcs so far.
func (b *Builder) Arcs() []*Arc { return b.arcs }

// RaceIfTested makes firing atomic if an arc tests for the absence of tokens. A net without time
// needs that once it is given a default delay, or tokens in transit would be missed.
func (b *Builder) RaceIfTested() {
	if slices.ContainsFunc(b.arcs, func(a *Arc) bool { return a.Kind == Inhibitor || a.Kind == Reset }) {
		b.Race()
	}
}

// shareReads lets a read arc see the tokens that parallel arcs ask for. Other tools test each arc
// alone, whereas parallel arcs add up here.
func (b *Builder) shareReads() {
	type pair [2]*Node
	asked := map[pair]string{}
	for _, a := range b.arcs {
		if a.Kind == Read && a.Place.Get("sort") == "" {
			asked[pair{a.Place, a.Transition}] = "0"
		}
	}
	for _, kind := range []ArcKind{Input, Read} {
		for _, a := range b.arcs {
			key := pair{a.Place, a.Transition}
			if before, ok := asked[key]; ok && a.Kind == kind {
				if kind == Read {
					a.Tokens = excess(a.Tokens, before)
				}
				if asked[key] = sum(before, a.Tokens); len(asked[key]) > 1<<16 {
					Fail(a.line, "too many arcs join %s and %s", Show(a.Place.Name), Show(a.Transition.Name))
				}
			}
		}
	}
}

func whole(a, b string) (x, y int64, ok bool) {
	x, errX := strconv.ParseInt(a, 10, 62)
	y, errY := strconv.ParseInt(b, 10, 62)
	return x, y, errX == nil && errY == nil
}

func sum(a, b string) string {
	if x, y, ok := whole(a, b); ok {
		return strconv.FormatInt(x+y, 10)
	}
	if a == "0" {
		return b
	}
	return "(" + a + ") + (" + b + ")"
}

func excess(a, b string) string {
	if x, y, ok := whole(a, b); ok {
		return strconv.FormatInt(max(0, x-y), 10)
	}
	if b == "0" {
		return a
	}
	return "max(0, (" + a + ") - (" + b + "))"
}

func (a *Arc) declaration() *model.Decl {
	d := &model.Decl{Kind: model.KindArc, From: a.Place.Name, To: a.Transition.Name, Pos: At(a.line)}
	tokens := a.Tokens
	if tokens == "1" && a.Place.Get("sort") == "" {
		tokens = ""
	}
	switch a.Kind {
	case Input:
		d.Set("dt", tokens)
	case Output:
		d.From, d.To = d.To, d.From
		d.Set("ct", tokens).Set("branch", a.Branch)
	case Inhibitor:
		d.Kind = model.KindInhibitor
		d.Set("ic", tokens)
	case Read:
		d.Set("ic", a.Tokens).Set("dt", "none")
	case Reset:
		d.Set("dt", "all")
	}
	return d.SetPoints("via", a.Via...)
}
