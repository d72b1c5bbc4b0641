// Package plain views a net as the formats without terms or modules need it.
package plain

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
)

// Net is a net whose tokens are only counted.
type Net struct {
	*compiled.Net
	// Source holds the declarations that the nodes and arcs refer to. It is the net itself, unless
	// modules were expanded or terms unfolded.
	Source *model.Net
}

// Flat returns a net without modules and arrays: the net itself if it has none.
func Flat(net *model.Net) (*model.Net, error) {
	if !slices.ContainsFunc(net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindInstance || d.Index != "" }) {
		return net, nil
	}
	flat, problems := compiled.Flatten(net, compiled.Settings{})
	return flat, problems.Err()
}

// Of expands a net's modules, and unfolds its terms if they are finite. It fails on a net with errors.
func Of(net *model.Net, w *build.Warnings) (*Net, error) {
	flat, err := Flat(net)
	if err != nil {
		return nil, err
	}
	checked, problems := compiled.Compile(flat, compiled.Settings{})
	if checked == nil {
		return nil, problems.Err()
	}
	coloured := slices.ContainsFunc(checked.Places, func(p compiled.Place) bool { return !p.Plain }) ||
		slices.ContainsFunc(checked.Transitions, func(t compiled.Transition) bool { return len(t.Vars) > 0 })
	if !coloured {
		return &Net{checked, flat}, nil
	}
	message, result := "other tools see a place for each term, and a transition for each binding, of", unfold(net, checked, problems, w)
	if result == nil {
		message, result = "the terms are too many to unfold, so other tools see plain tokens and no conditions on them in", &Net{checked, flat}
	}
	for _, p := range checked.Places {
		if !p.Plain {
			w.Warn(message, p.Decl)
		}
	}
	return result, nil
}

// mostUnfolded bounds the terms of places, plus the bindings of transitions, that are worth unfolding.
const mostUnfolded = 300_000

// unfold returns nil if the result would be too large. It passes on the warnings that are not among
// those of the net as it is.
func unfold(net *model.Net, checked *compiled.Net, known model.Problems, w *build.Warnings) *Net {
	size := 0.0
	for _, p := range checked.Places {
		size += float64(len(checked.Signature.Values(p.Sort)))
	}
	for _, t := range checked.Transitions {
		bindings := 1.0
		for _, v := range t.Terms.Vars {
			bindings *= float64(len(checked.Signature.Values(v.Sort)))
		}
		size += bindings
	}
	if size > mostUnfolded {
		return nil
	}
	unfolded, notes := compiled.Unfold(net, compiled.Settings{})
	if unfolded == nil {
		return nil
	}
	again, _ := compiled.Compile(unfolded, compiled.Settings{})
	if again == nil {
		return nil
	}
	for _, note := range notes {
		if !slices.ContainsFunc(known, func(p model.Problem) bool { return p.Message == note.Message }) {
			w.WarnNet(note.Message, int(note.Pos.Line))
		}
	}
	return &Net{again, unfolded}
}

// Total counts some tokens.
func Total(tokens []term.Tokens) int64 {
	var total int64
	for _, t := range tokens {
		total = min(total+t.Count, compiled.Unbounded)
	}
	return total
}

// Amount is a number of tokens.
type Amount struct {
	// N is the number, or 1 in place of each part that varies.
	N int64
	// Varying lists the parts that are not constant, and Fixed is the sum of the others.
	Varying []*term.Term
	Fixed   int64
}

// Count returns the size of a multiset.
func Count(summands []term.Summand) Amount {
	var a Amount
	for _, s := range summands {
		if s.Count.IsConst() {
			a.Fixed = min(a.Fixed+s.Count.Value.Int(), compiled.Unbounded)
		} else {
			a.Varying = append(a.Varying, s.Count)
		}
	}
	a.N = a.Fixed + int64(len(a.Varying))
	return a
}

// Input returns what the ith input of a transition needs, and what it takes at most. For an arc
// that empties its place, that is given as what it needs.
func Input(t *compiled.Transition, i int) (needs, takes Amount) {
	needs = Count(t.Terms.IC[i])
	switch t.Inputs[i].Removal {
	case compiled.TakeNone:
		return needs, Amount{}
	case compiled.TakeListed:
		return needs, Count(t.Terms.DT[i])
	}
	return needs, needs
}

// HasVariable reports whether a term depends on the binding.
func HasVariable(t *term.Term) bool {
	return t.Op == term.OpVar || slices.ContainsFunc(t.Args, HasVariable)
}
