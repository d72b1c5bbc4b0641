package compiled

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

func (u *unfolder) transition(index int32) {
	t := &u.net.Transitions[index]
	e := &enumerator{unfolder: u, t: t, byKey: map[string]*binding{}, seen: map[string]bool{}, matched: make([]tally, len(t.Inputs))}
	for i := range e.matched {
		e.matched[i] = tally{}
	}
	if !e.unfoldable() {
		return
	}
	e.search(t.Search)
	var copies []*copier
	for _, b := range e.found {
		c := &copier{enumerator: e, binding: b, vars: map[*term.Var]term.Value{}}
		if e.attempt(c.inscribe) {
			copies = append(copies, c.split()...)
		}
	}
	for _, c := range copies {
		name := t.Name
		if len(copies) > 1 {
			name = u.fresh(name, c.values...)
		}
		u.copies[index] = append(u.copies[index], name)
		c.emit(name)
	}
	if e.failure != nil {
		u.warnf(whole(t.Decl), "bindings that end in an error are left out, the first because %s", e.failure.Message)
	}
	if len(copies) > 1 {
		e.warnOfTiming(len(copies), len(copies) > len(e.found))
	}
}

// unfoldable refuses patterns that the marking decides, since no list of bindings stands for them.
func (e *enumerator) unfoldable() bool {
	t, sound := e.t, true
	check := func(d *model.Decl, place int32, summands []term.Summand, byTotal bool) {
		if !byTotal && !e.net.Places[place].Plain && len(counted(termsOf(summands)...)) > 0 {
			e.errorf(whole(d), "a pattern or multiplicity that counts a place cannot be unfolded; move the #P to the tc")
			sound = false
		}
	}
	for i, in := range t.Inputs {
		check(in.Decl, in.Place, t.Terms.IC[i], e.byTotal(i))
		check(in.Decl, in.Place, t.Terms.DT[i], false)
	}
	for i, in := range t.Inhibitors {
		check(in.Decl, in.Place, t.Terms.Inhibitors[i], e.places[in.Place].total && anyTokens(t.Terms.Inhibitors[i]))
	}
	return sound
}

func (e *enumerator) warnOfTiming(copies int, branched bool) {
	t := e.t
	var reasons []string
	draws := slices.ContainsFunc(t.Search, func(s Step) bool { return s.Kind == Choose })
	if t.Delay != nil && (t.Servers != Unbounded || t.Race && (draws || branched || len(t.Inputs) > 1)) {
		reasons = append(reasons, "each has servers of its own")
	}
	if len(e.net.Clusters[t.Cluster].Transitions) > 1 {
		reasons = append(reasons, "each enabled one enters a conflict with a weight of its own")
	}
	if slices.ContainsFunc(t.Inputs, func(in Input) bool { return len(e.places[in.Place].values) > 1 }) {
		reasons = append(reasons, "the one that fires need not be that of the oldest token")
	}
	if branched {
		reasons = append(reasons, "a branch is chosen among those with room, not drawn ahead")
	}
	if len(reasons) > 0 {
		e.warnf(whole(t.Decl), "timing differs once unfolded: of its %d transitions, %s", copies, strings.Join(reasons, "; "))
	}
}

// copier makes the transition for one binding.
type copier struct {
	*enumerator
	*binding
	vars       map[*term.Var]term.Value
	conditions []string
	delay      string
	// share is the part of the weight that a branch of its own has, or 0.
	share float64
	// arcs lack the transition's name. branches goes with Outputs.
	arcs     []*model.Decl
	branches [][]*model.Decl
}

// text returns what is left of a term under the binding.
func (c *copier) text(t *term.Term) string {
	return c.residue(t).Text(func(p int32) string { return c.net.Places[p].Name })
}

func (c *copier) residue(t *term.Term) *term.Term {
	residue, fault := c.sig.Substitute(t, c.vars)
	if fault != nil {
		panic(&term.Error{Message: fault.Message})
	}
	return residue
}

// sum adds up texts of counts.
func sum(counts ...string) string {
	var rest []string
	known := int64(0)
	for _, count := range counts {
		if n, err := strconv.ParseInt(count, 10, 64); err == nil {
			known += n
		} else {
			rest = append(rest, count)
		}
	}
	if known != 0 || len(rest) == 0 {
		rest = append(rest, strconv.FormatInt(known, 10))
	}
	return strings.Join(rest, " + ")
}

func (c *copier) size(summands []term.Summand) string {
	counts := make([]string, len(summands))
	for i, s := range summands {
		if counts[i] = c.text(s.Count); strings.HasPrefix(counts[i], "-") {
			panic(&term.Error{Message: "a number of tokens is " + counts[i]})
		}
	}
	return sum(counts...)
}

func (c *copier) inscribe() {
	t := c.t
	copy(c.env.Vars, c.slots)
	for i, v := range t.Terms.Vars {
		c.vars[v] = c.values[i]
	}
	if len(counted(t.Terms.Guard)) > 0 {
		if text := c.text(t.Terms.Guard); text != "true" {
			c.conditions = append(c.conditions, text)
		}
	}
	if c.delay = t.Decl.Get("delay"); t.Terms.Delay != nil {
		args := make([]string, len(t.Terms.Delay))
		var known [3]float64
		for i, arg := range t.Terms.Delay {
			args[i], known[i] = c.text(arg), c.residue(arg).Value.Real()
		}
		if c.delay = args[0]; t.Delay.Distribution != Constant {
			c.delay = t.Delay.Distribution.String() + "(" + strings.Join(args, ", ") + ")"
		}
		if err := t.Delay.Validate(known); err != nil && !t.Delay.Counts {
			panic(&term.Error{Message: err.Error()})
		}
	}
	c.alternatives()
	for i := range t.Inputs {
		c.input(i)
	}
	for i := range t.Inhibitors {
		c.inhibitor(i)
	}
	for i := range t.Outputs {
		c.branches = append(c.branches, c.output(i))
	}
}

// holds returns the condition that a place includes a multiset.
func (c *copier) holds(place int32, tokens tally) []string {
	var tests []string
	for _, i := range tokens.indices() {
		tests = append(tests, fmt.Sprintf("#%s >= %d", lex.QuotePath(c.places[place].names[i]), tokens[i]))
	}
	return tests
}

func all(tests []string) string { return cmp.Or(strings.Join(tests, " and "), "true") }

// alternatives turns reading any of several multisets into a condition, so that it stays one edge.
func (c *copier) alternatives() {
	if len(c.matches) == 1 {
		return
	}
	options := make([]string, len(c.matches))
	for k, match := range c.matches {
		var tests []string
		for i, in := range c.t.Inputs {
			if in.Removal != TakeMatched {
				tests = append(tests, c.holds(in.Place, match[i])...)
			}
		}
		options[k] = all(tests)
	}
	c.conditions = append(c.conditions, "("+strings.Join(options, " or ")+")")
}

func (c *copier) inputArc(place, ic, dt string) {
	d := &model.Decl{Kind: model.KindArc, From: place}
	switch {
	case ic == "0" && dt == "0":
		return
	case ic == "1" && dt == "1":
	case ic == dt || ic == "0" && dt == "all":
		d.Set("dt", dt)
	case dt == "0":
		d.Set("ic", ic).Set("dt", "none")
	default:
		d.Set("ic", ic).Set("dt", dt)
	}
	c.arcs = append(c.arcs, d)
}

func (c *copier) input(i int) {
	in, p := c.t.Inputs[i], &c.places[c.t.Inputs[i].Place]
	ic, dt := c.matches[0][i], tally{}
	if in.Removal != TakeMatched && len(c.matches) > 1 {
		ic = nil
	}
	needed, taken := c.size(c.t.Terms.IC[i]), []string{}
	switch {
	case in.Removal == TakeMatched:
		dt = ic
	case in.Removal == TakeListed && p.values != nil:
		dt = c.listed(in)
	}
	touched := tally{}
	if in.Removal == TakeAll {
		for k, name := range p.names {
			c.inputArc(name, strconv.FormatInt(ic[k], 10), "all")
		}
	} else {
		maps.Copy(touched, ic)
		maps.Copy(touched, dt)
	}
	for _, k := range touched.indices() {
		count := strconv.FormatInt(dt[k], 10)
		if c.inputArc(p.names[k], strconv.FormatInt(ic[k], 10), count); dt[k] > ic[k] {
			count = fmt.Sprintf("min(#%s, %d)", lex.QuotePath(p.names[k]), dt[k])
		}
		taken = append(taken, count)
	}
	switch name := c.net.Places[in.Place].Name; {
	case !p.total:
	case in.Removal == TakeAll:
		c.inputArc(name, needed, "all")
	case in.Removal == TakeMatched:
		c.inputArc(name, needed, needed)
	case p.values == nil:
		c.inputArc(name, needed, c.size(c.t.Terms.DT[i]))
	default:
		c.inputArc(name, needed, sum(taken...))
	}
}

// listed returns the terms of a dt that is not the ic.
func (c *copier) listed(in Input) tally {
	dt := tally{}
	for _, need := range in.DT {
		options := c.included([]Need{need}, in.Place)
		if len(options) > 1 {
			c.errorf(attribute(in.Decl, "dt", nil), "a _ in a dt that differs from the ic takes the oldest token, which an unfolded net cannot tell")
			panic(gaveUp{})
		}
		for _, option := range options {
			for k, n := range option {
				dt[k] += n
			}
		}
	}
	return dt
}

func (c *copier) inhibitor(i int) {
	in, p := c.t.Inhibitors[i], &c.places[c.t.Inhibitors[i].Place]
	inhibit := func(place, ic string) {
		d := &model.Decl{Kind: model.KindInhibitor, From: place}
		switch ic {
		case "0":
			c.conditions = append(c.conditions, "false")
			return
		case "1":
		default:
			d.Set("ic", ic)
		}
		c.arcs = append(c.arcs, d)
	}
	if summands := c.t.Terms.Inhibitors[i]; p.values == nil || p.total && anyTokens(summands) {
		inhibit(c.net.Places[in.Place].Name, c.size(summands))
		return
	}
	for _, tokens := range c.included(in.IC, in.Place) {
		if indices := tokens.indices(); len(indices) == 1 {
			inhibit(p.names[indices[0]], strconv.FormatInt(tokens.total(), 10))
		} else {
			c.conditions = append(c.conditions, "not ("+all(c.holds(in.Place, tokens))+")")
		}
	}
}

func (c *copier) output(i int) (arcs []*model.Decl) {
	out, p := c.t.Outputs[i], &c.places[c.t.Outputs[i].Place]
	put := func(place, ct string) {
		if d := (&model.Decl{Kind: model.KindArc, To: place}); ct == "1" {
			arcs = append(arcs, d)
		} else if ct != "0" {
			arcs = append(arcs, d.Set("ct", ct))
		}
	}
	counts, touched := map[int][]string{}, tally{}
	for _, s := range c.t.Terms.CT[i] {
		count := c.size([]term.Summand{s})
		if count == "0" || s.Term == nil {
			continue
		}
		if token := c.residue(s.Term); token.IsConst() {
			k := p.find(token.Value)
			counts[k], touched[k] = append(counts[k], count), 1
			continue
		}
		for k, v := range p.values {
			counts[k], touched[k] = append(counts[k], fmt.Sprintf("(if %s == %s then %s else 0)", c.text(s.Term), v, count)), 1
		}
	}
	for _, k := range touched.indices() {
		put(p.names[k], sum(counts[k]...))
	}
	if p.total {
		put(c.net.Places[out.Place].Name, c.size(c.t.Terms.CT[i]))
	}
	return arcs
}

func realText(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// split returns c, or a copy for each branch if some branch is no longer one arc.
func (c *copier) split() []*copier {
	if slices.Contains(c.conditions, "false") {
		return nil
	}
	weights, single := 0.0, true
	for i, out := range c.t.Outputs {
		weights, single = weights+out.Branch, single && (out.Branch == 0 || len(c.branches[i]) == 1)
	}
	var copies []*copier
	for i, out := range c.t.Outputs {
		switch {
		case out.Branch == 0:
		case single:
			c.branches[i][0].Set("branch", realText(out.Branch))
		default:
			one := *c
			one.share, one.branches = out.Branch/weights, slices.Clone(c.branches)
			for k, other := range c.t.Outputs {
				if other.Branch > 0 && k != i {
					one.branches[k] = nil
				}
			}
			copies = append(copies, &one)
		}
	}
	if single {
		return []*copier{c}
	}
	return copies
}

func (c *copier) emit(name string) {
	t := c.t
	d := c.copyOf(t.Decl, name, "firing", "memory", "priority", "weight").Set("delay", c.delay).Set("tc", strings.Join(c.conditions, " and "))
	weight := t.Weight * cmp.Or(c.share, 1)
	for _, in := range t.Inputs {
		weight *= in.Weight
	}
	if weight != t.Weight {
		d.Set("weight", realText(weight))
	}
	for _, a := range slices.Concat(c.arcs, slices.Concat(c.branches...)) {
		if a = a.Clone(); a.From == "" {
			a.From = name
		} else {
			a.To = name
		}
		c.add(t.Decl, a)
	}
}
