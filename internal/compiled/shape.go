package compiled

import (
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
)

// shape is all of a transition that follows from its inscriptions, whatever its places are.
type shape struct {
	terms      Terms
	search     []Step
	guard      term.Expr
	delay      *Delay
	vars       []Var
	counted    []int32
	inputs     []Input
	inhibitors [][]Need
	outputs    [][]Put
}

// planner compiles a draft to a shape.
type planner struct {
	*compiler
	*shape
	frame term.Frame
	// sorts goes with inputs.
	sorts []*term.Sort
	// uses gives the first use of each of terms.Vars.
	uses map[*term.Var]use
}

type use struct {
	field
	at int
}

// plan returns nil if there is a fault.
func (c *compiler) plan(d *draft, t *Transition) *shape {
	p := &planner{compiler: c, uses: map[*term.Var]use{}, sorts: make([]*term.Sort, len(t.Inputs)), shape: &shape{
		inputs: make([]Input, len(t.Inputs)),
		terms:  Terms{IC: make([][]term.Summand, len(t.Inputs)), DT: make([][]term.Summand, len(t.Inputs))},
	}}
	if d.guard != nil && d.guard.term != nil && (!d.guard.term.IsConst() || !d.guard.term.Value.Bool()) {
		p.terms.Guard = d.guard.term
	}
	if d.delay != nil {
		p.terms.Delay = d.delay.args
	}
	p.findVariables(d)
	if !p.merge(d.arcs) || !p.planSearch(d.arcs) {
		return nil
	}
	for _, v := range p.terms.Vars {
		slot, _, _ := p.frame.Slot(v)
		p.vars = append(p.vars, Var{v.Name, slot})
	}
	if p.terms.Guard != nil {
		p.guard = p.frame.Expr(p.terms.Guard)
	}
	if p.terms.Delay != nil {
		p.shape.delay = d.delay.compile(&p.frame)
	}
	for i, dt := range p.terms.DT {
		p.inputs[i].DT, _ = p.needs(dt, p.sorts[i])
	}
	if !p.compileArcs(d.arcs) {
		return nil
	}
	c.net.Slots = max(c.net.Slots, p.frame.Slots)
	return p.shape
}

// findVariables lists the variables of the binding, and the places counted.
func (p *planner) findVariables(d *draft) {
	var all []*term.Term
	note := func(f field, skip func(*term.Var) bool, terms ...*term.Term) {
		all = append(all, terms...)
		for _, t := range terms {
			for part := range t.All {
				if _, known := p.uses[part.Var]; part.Op == term.OpVar && !known && (skip == nil || !skip(part.Var)) {
					p.uses[part.Var], p.terms.Vars = use{f, part.At}, append(p.terms.Vars, part.Var)
				}
			}
		}
	}
	inhibiting := map[*term.Var]int{}
	for _, role := range []role{input, output, inhibitor} {
		for _, a := range d.arcs {
			switch {
			case a.role != role:
			case role == inhibitor:
				for v := range variables(a.main.summands, false) {
					inhibiting[v]++
				}
			default:
				if note(a.main.field, nil, termsOf(a.main.summands)...); a.removal == TakeListed {
					note(a.dt.field, nil, termsOf(a.dt.summands)...)
				}
			}
		}
	}
	note(d.guardField, nil, p.terms.Guard)
	note(d.delayField, nil, p.terms.Delay...)
	for _, a := range d.arcs {
		if a.role == inhibitor {
			own := variables(a.main.summands, true)
			note(a.main.field, func(v *term.Var) bool { return own[v] && (inhibiting[v] == 1 || p.sig.Values(v.Sort) == nil) }, termsOf(a.main.summands)...)
		}
	}
	p.counted = counted(all...)
}

func termsOf(summands []term.Summand) []*term.Term {
	terms := make([]*term.Term, 0, 2*len(summands))
	for _, s := range summands {
		terms = append(terms, s.Count, s.Term)
	}
	return terms
}

// variables returns those of a multiset, or only those that its patterns can bind and its counts
// do not need.
func variables(summands []term.Summand, bindable bool) map[*term.Var]bool {
	found := map[*term.Var]bool{}
	for _, s := range summands {
		for v := range s.Term.Binders {
			found[v] = true
		}
	}
	for i, t := range termsOf(summands) {
		for part := range t.All {
			if part.Op == term.OpVar && (!bindable || i%2 == 0) {
				found[part.Var] = !bindable
			}
		}
	}
	return found
}

// merge adds up parallel input arcs.
func (p *planner) merge(arcs []inscribed) bool {
	first := make([]*inscribed, len(p.inputs))
	for k := range arcs {
		a := &arcs[k]
		if a.role != input {
			continue
		}
		i, in := a.index, &p.inputs[a.index]
		switch {
		case first[i] == nil || a.removal == TakeAll:
			first[i], p.sorts[i], in.Removal = a, a.main.sort, a.removal
		case in.Removal != a.removal && in.Removal != TakeAll:
			in.Removal = TakeListed
		}
		p.terms.IC[i] = append(p.terms.IC[i], a.main.summands...)
		switch a.removal {
		case TakeMatched:
			p.terms.DT[i] = append(p.terms.DT[i], a.main.summands...)
		case TakeListed:
			p.terms.DT[i] = append(p.terms.DT[i], a.dt.summands...)
		}
	}
	for i := range p.inputs {
		if p.inputs[i].Removal != TakeListed {
			p.terms.DT[i] = nil
		}
		for _, summands := range []*[]term.Summand{&p.terms.IC[i], &p.terms.DT[i]} {
			var fault *term.Fault
			if p.sorts[i].Kind == term.KindDot {
				*summands, fault = p.sig.Sum(*summands)
			}
			if fault != nil {
				p.fault(first[i].main.field, fault)
				return false
			}
		}
	}
	return true
}

func (p *planner) count(t *term.Term) Count {
	if t.IsConst() {
		return Count{N: t.Value.Int()}
	}
	return Count{Expr: p.frame.Count(t)}
}

func (p *planner) need(s term.Summand, sort *term.Sort) (Need, []term.Postponed) {
	need := Need{Count: p.count(s.Count)}
	var postponed []term.Postponed
	if s.Term != nil {
		need.First, need.Rest, postponed = p.frame.Pattern(s.Term, sort, need.Count.Expr)
	}
	return need, postponed
}

// needs compiles a multiset that is matched with no steps of a search to help it. It returns any
// subterm that it cannot work out.
func (p *planner) needs(summands []term.Summand, sort *term.Sort) ([]Need, *term.Term) {
	var needs []Need
	var waiting []term.Postponed
	for _, s := range summands {
		need, postponed := p.need(s, sort)
		waiting = slices.DeleteFunc(waiting, func(w term.Postponed) bool {
			ready := p.frame.Unbound(w.Term, true) == nil
			if ready {
				need.First.And(p.frame.Test(w))
			}
			return ready
		})
		needs, waiting = append(needs, need), append(waiting, postponed...)
	}
	if len(waiting) > 0 {
		return nil, waiting[0].Term
	}
	return needs, nil
}

// compileArcs compiles the inhibitors and outputs.
func (p *planner) compileArcs(arcs []inscribed) bool {
	for _, a := range arcs {
		switch summands := a.main.summands; a.role {
		case output:
			var puts []Put
			for _, s := range summands {
				put := Put{Count: p.count(s.Count)}
				if s.Term != nil {
					put.Term = p.frame.Expr(s.Term)
				}
				puts = append(puts, put)
			}
			p.outputs, p.terms.CT = append(p.outputs, puts), append(p.terms.CT, summands)
		case inhibitor:
			var needs []Need
			var stuck *term.Term
			p.frame.Aside(func() { needs, stuck = p.needs(summands, a.main.sort) })
			if stuck != nil {
				p.fault(a.main.field, term.Faultf(stuck.At, "this cannot be worked out, since %s may have no value", lex.Quote(p.frame.Unbound(stuck, true).Var.Name)))
				return false
			}
			p.inhibitors, p.terms.Inhibitors = append(p.inhibitors, needs), append(p.terms.Inhibitors, summands)
		}
	}
	return true
}
