package maude

import (
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/netio/internal/build"
)

// rule is the rule for a transition and one of its branches.
type rule struct {
	*scope
	t *compiled.Transition
	// touched lists the places on both sides, and after gives what each holds on the right.
	touched []int32
	after   map[int32]string
}

func (m *module) transition(t *compiled.Transition) {
	label, branches := m.name(t.Name), 0
	for i, out := range t.Outputs {
		if out.Branch > 0 {
			branches++
			m.rule(t, label, i)
		}
	}
	if branches == 0 {
		m.rule(t, label, -1)
	}
}

func (m *module) rule(t *compiled.Transition, label string, branch int) {
	r := &rule{scope: m.newScope(), t: t, after: map[int32]string{}}
	for _, in := range t.Inputs {
		r.touch(in.Place)
	}
	for _, in := range t.Inhibitors {
		r.touch(in.Place)
	}
	for _, place := range t.Counted {
		r.touch(place)
	}
	r.inputs()
	if t.Terms.Guard != nil {
		r.require(r.expression(t.Terms.Guard, term.BoolSort))
	}
	for i, in := range t.Inhibitors {
		r.inhibit(in.Place, t.Terms.Inhibitors[i])
	}
	r.outputs(branch)
	if len(r.touched) == 0 && len(m.net.Places) > 0 {
		r.touch(0)
	}
	var left, right []string
	for _, place := range r.touched {
		left = append(left, build.Call(m.placeNames[place], r.contents[place]))
		right = append(right, build.Call(m.placeNames[place], r.after[place]))
	}
	if left == nil {
		left, right = []string{"empty"}, []string{"empty"}
	}
	r.statement(&m.rules, "rl", "["+label+"] : "+grouped(left, " ")+"\n    => "+grouped(right, " "))
}

func (r *rule) touch(place int32) {
	if r.contents[place] == "" {
		r.touched = append(r.touched, place)
		r.contents[place] = r.fresh(r.holder(&r.net.Places[place]))
		r.after[place] = r.contents[place]
	}
}

// count writes a multiset of plain tokens.
func (r *rule) count(summands []term.Summand) string {
	if len(summands) == 0 {
		return "0"
	}
	return r.expression(summands[0].Count, term.IntSort)
}

func (r *rule) inputs() {
	var demands []*demand
	byInput := map[int]*demand{}
	for i, in := range r.t.Inputs {
		if p := &r.net.Places[in.Place]; !p.Plain {
			byInput[i] = &demand{p.Sort, r.t.Terms.IC[i], r.contents[in.Place]}
			demands = append(demands, byInput[i])
		}
	}
	r.match(demands, r.t.Terms.Vars)
	for i, in := range r.t.Inputs {
		if d := byInput[i]; d != nil {
			r.removeTerms(in, d, r.t.Terms.DT[i])
			continue
		}
		held, needed := r.contents[in.Place], r.count(r.t.Terms.IC[i])
		if needed != "0" {
			r.require(held + " >= " + needed)
		}
		switch in.Removal {
		case compiled.TakeMatched:
			r.after[in.Place] = "(" + held + " - " + needed + ")"
		case compiled.TakeAll:
			r.after[in.Place] = "0"
		case compiled.TakeListed:
			r.after[in.Place] = "max(0, " + held + " - " + r.count(r.t.Terms.DT[i]) + ")"
		}
	}
}

func (r *rule) removeTerms(in compiled.Input, d *demand, dt []term.Summand) {
	switch in.Removal {
	case compiled.TakeMatched:
		r.after[in.Place] = d.rest
	case compiled.TakeAll:
		r.after[in.Place] = r.none(d.sort)
	case compiled.TakeListed:
		for _, summand := range dt {
			bag, count := r.after[in.Place], r.expression(summand.Count, term.IntSort)
			if hasWildcard(summand.Term) {
				count = r.let("Nat", build.Call("min", count, r.fitting(summand.Term, d.sort, bag)))
				r.after[in.Place] = r.take(count, summand.Term, d.sort, bag)
			} else {
				r.after[in.Place] = build.Call("minus", bag, copies(count, r.expression(summand.Term, d.sort)))
			}
		}
	}
}

func (r *rule) inhibit(place int32, summands []term.Summand) {
	p := &r.net.Places[place]
	if p.Plain || len(summands) == 0 || len(summands) == 1 && summands[0].Term.Op == term.OpWildcard {
		r.require(r.size(place) + " < " + r.count(summands))
		return
	}
	r.require("not " + r.helper("inhibits "+r.t.Name, p.Sort, r.contents[place], "Bool", "false", func(inner *scope) (string, string) {
		var terms []*term.Term
		for _, s := range summands {
			terms = append(terms, s.Count, s.Term)
		}
		bag := inner.fresh(r.bag(p.Sort))
		inner.match([]*demand{{p.Sort, summands, bag}}, inner.unbound(terms...))
		return bag, "true"
	}))
}

func (r *rule) outputs(branch int) {
	var filled []int32
	for i, out := range r.t.Outputs {
		if out.Branch > 0 && i != branch {
			continue
		}
		r.touch(out.Place)
		p := &r.net.Places[out.Place]
		if p.Bounded() && !slices.Contains(filled, out.Place) {
			filled = append(filled, out.Place)
		}
		if p.Plain {
			r.after[out.Place] += " + " + r.count(r.t.Terms.CT[i])
			continue
		}
		summands := []string{r.after[out.Place]}
		for _, s := range r.t.Terms.CT[i] {
			summands = append(summands, copies(r.expression(s.Count, term.IntSort), r.expression(s.Term, p.Sort)))
		}
		r.after[out.Place] = r.union(p.Sort, summands)
	}
	for _, place := range filled {
		r.room(&r.net.Places[place], place)
	}
}

// room requires that what a bounded place will hold fits into it.
func (r *rule) room(p *compiled.Place, place int32) {
	if strings.ContainsAny(r.after[place], " (") {
		r.after[place] = r.let(r.holder(p), r.after[place])
	}
	held := r.after[place]
	if p.Limit != nil {
		r.require(build.Call("minus", held, r.tokens(p, p.Limit)) + " == " + r.none(p.Sort))
	}
	if !p.Plain {
		held = build.Call("size", held)
	}
	if p.Capacity != compiled.Unbounded {
		r.require(held + " <= " + build.Int(p.Capacity))
	}
}
