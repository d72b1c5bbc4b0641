package compiled_test

import (
	"fmt"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// marking lists each place's tokens, oldest first.
type marking [][]term.Value

// interpreter is the plainest reading of a compiled net, to test the compiler by.
type interpreter struct {
	net  *compiled.Net
	t    *compiled.Transition
	m    marking
	env  *term.Env
	used map[[2]int]bool
}

func initial(net *compiled.Net) marking {
	m := make(marking, len(net.Places))
	for i, p := range net.Places {
		for _, tokens := range p.Initial {
			m[i] = append(m[i], slices.Repeat([]term.Value{tokens.Value}, int(tokens.Count))...)
		}
	}
	return m
}

// match calls next for each way to give a need its tokens.
func (in *interpreter) match(place int32, need compiled.Need, next func()) {
	var take func(pattern *term.Pattern, from int, left int64)
	take = func(pattern *term.Pattern, from int, left int64) {
		if left == 0 {
			next()
			return
		}
		for i := from; i < len(in.m[place]); i++ {
			v, at := in.m[place][i], [2]int{int(place), i}
			if in.used[at] {
				continue
			}
			keyed := pattern == nil || pattern.Key == nil || pattern.Key.OfToken(v) == pattern.Key.OfBinding(in.env)
			if pattern != nil && !pattern.Match(in.env, v) {
				if pattern.Any {
					panic("a token fails a pattern that claims to match any")
				}
				continue
			}
			if !keyed {
				panic("a token matches, yet its key differs")
			}
			in.used[at] = true
			take(need.Rest, i+1, left-1)
			if delete(in.used, at); pattern == nil {
				return
			}
		}
	}
	take(need.First, 0, need.Count.Of(in.env))
}

func (in *interpreter) search(steps []compiled.Step, found func()) {
	if len(steps) == 0 {
		if (in.t.Guard == nil || in.t.Guard(in.env).Bool()) && !slices.ContainsFunc(in.t.Inhibitors, in.inhibits) {
			found()
		}
		return
	}
	next := func() { in.search(steps[1:], found) }
	switch s := steps[0]; s.Kind {
	case compiled.Match:
		in.match(in.t.Inputs[s.Input].Place, s.Need, next)
	case compiled.Test:
		if s.Test(in.env).Bool() {
			next()
		}
	case compiled.Choose:
		for _, in.env.Vars[s.Slot] = range s.Values {
			next()
		}
	}
}

func (in *interpreter) inhibits(arc compiled.Inhibitor) (included bool) {
	aside := *in
	aside.used = map[[2]int]bool{}
	var from func(i int)
	from = func(i int) {
		if i == len(arc.IC) {
			included = true
		} else {
			aside.match(arc.Place, arc.IC[i], func() { from(i + 1) })
		}
	}
	from(0)
	return included
}

// fire returns the next marking with one branch, or nil if a place lacks room.
func (in *interpreter) fire(branch int) marking {
	next := make(marking, len(in.m))
	for p := range next {
		next[p] = slices.Clone(in.m[p])
	}
	for _, arc := range in.t.Inputs {
		tokens := &next[arc.Place]
		for i := len(*tokens) - 1; i >= 0; i-- {
			if arc.Removal == compiled.TakeAll || arc.Removal == compiled.TakeMatched && in.used[[2]int{int(arc.Place), i}] {
				*tokens = slices.Delete(*tokens, i, i+1)
			}
		}
		for _, need := range arc.DT {
			left := need.Count.Of(in.env)
			*tokens = slices.DeleteFunc(*tokens, func(v term.Value) bool {
				if left == 0 || need.First != nil && !need.First.Match(in.env, v) {
					return false
				}
				left--
				return true
			})
		}
	}
	for i, arc := range in.t.Outputs {
		for _, put := range arc.CT {
			for n := put.Count.Of(in.env); n > 0 && (arc.Branch == 0 || i == branch); n-- {
				v := term.Dot
				if put.Term != nil {
					v = put.Term(in.env)
				}
				next[arc.Place] = append(next[arc.Place], v)
			}
		}
	}
	for i, p := range in.net.Places {
		rest := slices.Clone(next[i])
		for _, room := range p.Limit {
			rest = slices.DeleteFunc(rest, func(v term.Value) bool {
				if !v.Equal(room.Value) {
					return false
				}
				room.Count--
				return room.Count >= 0
			})
		}
		if slices.SortFunc(next[i], term.Compare); int64(len(next[i])) > p.Capacity || p.Limit != nil && len(rest) > 0 {
			return nil
		}
	}
	return next
}

// edges returns what can follow a marking, each with a label, in the order of the search.
func edges(net *compiled.Net, m marking) (labels []string, markings []marking) {
	env := &term.Env{Vars: make([]term.Value, net.Slots)}
	for _, tokens := range m {
		env.Marking = append(env.Marking, int64(len(tokens)))
	}
	seen := map[string]bool{}
	for i := range net.Transitions {
		in := &interpreter{net, &net.Transitions[i], m, env, map[[2]int]bool{}}
		branched := slices.ContainsFunc(in.t.Outputs, func(out compiled.Output) bool { return out.Branch > 0 })
		in.search(in.t.Search, func() {
			label := in.t.Name
			for _, v := range in.t.Vars {
				label += fmt.Sprintf(" %s=%s", v.Name, env.Vars[v.Slot])
			}
			for branch := -1; branch < len(in.t.Outputs); branch++ {
				if branch < 0 && branched || branch >= 0 && in.t.Outputs[branch].Branch == 0 {
					continue
				}
				next := in.fire(branch)
				if key := fmt.Sprint(label, branch, next); next != nil && !seen[key] {
					seen[key], labels, markings = true, append(labels, label), append(markings, next)
				}
			}
		})
	}
	return labels, markings
}

// explore counts the states and edges of a bounded net.
func explore(net *compiled.Net) (states, arrows int) {
	start := initial(net)
	for _, tokens := range start {
		slices.SortFunc(tokens, term.Compare)
	}
	seen := map[string]bool{fmt.Sprint(start): true}
	for queue := []marking{start}; len(queue) > 0; queue = queue[1:] {
		_, next := edges(net, queue[0])
		arrows += len(next)
		for _, m := range next {
			if key := fmt.Sprint(m); !seen[key] {
				seen[key], queue = true, append(queue, m)
			}
		}
	}
	return len(seen), arrows
}
