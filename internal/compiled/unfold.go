package compiled

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// The limits of unfolding: the declarations that it makes, and the tokens that it tries.
const (
	maxUnfolded = 3_000_000
	maxTries    = 300_000_000
)

// Unfold returns a place/transition net with the states and edges of a net whose sorts are finite:
// a place for each term of a place, and a transition for each binding. Its warnings name the nodes
// whose timing differs. It returns nil if any problem is an error.
func Unfold(source *model.Net, settings Settings) (unfolded *model.Net, problems model.Problems) {
	flat, problems := Flatten(source, settings)
	if flat == nil {
		return nil, problems
	}
	c := compile(flat, Settings{})
	u := &unfolder{compiler: c, taken: map[string]bool{}, copies: make([][]string, len(c.net.Transitions))}
	u.env = term.Env{Vars: make([]term.Value, c.net.Slots)}
	defer func() {
		if p := recover(); p != nil && p != (gaveUp{}) {
			panic(p)
		}
		if problems = c.sorted(); c.errors > 0 {
			unfolded = nil
		}
	}()
	if c.errors > 0 {
		return nil, nil
	}
	for name := range c.nodes {
		u.taken[name] = true
	}
	u.findTotals()
	for i := range c.net.Places {
		u.place(&c.net.Places[i], &u.places[i])
	}
	for i := 0; i < len(c.net.Transitions) && c.errors == 0; i++ {
		u.transition(int32(i))
	}
	return u.assemble(flat), nil
}

type unfolder struct {
	*compiler
	env    term.Env
	places []unfoldedPlace
	// copies names the transitions that each became.
	copies [][]string
	decls  []*model.Decl
	taken  map[string]bool
	tries  int
}

type unfoldedPlace struct {
	// names goes with values, which is nil for a plain place.
	values []term.Value
	names  []string
	// total is true if a place of the old name counts all the tokens, for a capacity, #P or _.
	total bool
}

func (p *unfoldedPlace) find(v term.Value) int {
	i, _ := slices.BinarySearchFunc(p.values, v, term.Compare)
	return i
}

// anyTokens reports whether a multiset only asks for a number of tokens.
func anyTokens(summands []term.Summand) bool {
	return len(summands) > 0 && !slices.ContainsFunc(summands, func(s term.Summand) bool { return s.Term != nil && s.Term.Op != term.OpWildcard })
}

func (u *unfolder) findTotals() {
	n := u.net
	u.places = make([]unfoldedPlace, len(n.Places))
	mark := func(places ...int32) {
		for _, p := range places {
			u.places[p].total = true
		}
	}
	for i := range n.Places {
		if mark(n.Places[i].Counted...); n.Places[i].Plain || n.Places[i].Capacity != Unbounded {
			mark(int32(i))
		}
	}
	for _, m := range n.Measures {
		mark(m.Counted...)
	}
	for i := range n.Transitions {
		t := &n.Transitions[i]
		mark(t.Counted...)
		for k, in := range t.Inputs {
			if in.Removal != TakeMatched && anyTokens(t.Terms.IC[k]) {
				mark(in.Place)
			}
		}
		for k, in := range t.Inhibitors {
			if anyTokens(t.Terms.Inhibitors[k]) && (t.Terms.Inhibitors[k][0].Count.Value.Int() != 1 || len(in.IC) > 1) {
				mark(in.Place)
			}
		}
	}
}

// fresh returns an unused name for the copy of a node that goes with some values.
func (u *unfolder) fresh(base string, values ...term.Value) string {
	for _, v := range values {
		text := strings.ReplaceAll(v.Brief(), "-", "m")
		base += "_" + strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M, unicode.Nd) }), "_")
	}
	name := base
	for n := 2; u.taken[name]; n++ {
		if name = base + "_" + strconv.Itoa(n); n > 9 {
			name = base + "_" + strconv.Itoa(len(u.taken)+n)
		}
	}
	u.taken[name] = true
	return name
}

// add appends a declaration made from the node origin.
func (u *unfolder) add(origin, d *model.Decl) *model.Decl {
	if u.decls = append(u.decls, d); len(u.decls) > maxUnfolded {
		u.errorf(whole(origin), "unfolding makes more than %d declarations, which is the limit", maxUnfolded)
		panic(gaveUp{})
	}
	return d
}

// copyOf adds a node with those attributes of its origin that unfolding leaves alone.
func (u *unfolder) copyOf(origin *model.Decl, name string, keys ...string) *model.Decl {
	d := &model.Decl{Kind: origin.Kind, Name: name}
	for _, key := range append(keys, "servers", "queue", "module", "at", "label") {
		d.Set(key, origin.Get(key))
	}
	return u.add(origin, d)
}

func countText(n int64) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10)
}

func (u *unfolder) place(p *Place, out *unfoldedPlace) {
	if out.total {
		d := u.copyOf(p.Decl, p.Name, "delay", "capacity")
		if d.Set("tokens", countText(total(p.Initial))); p.Plain && p.Decl.Get("limit") != "" {
			d.Set("capacity", strconv.FormatInt(p.Capacity, 10))
		}
	}
	if p.Plain {
		return
	}
	if out.values = u.sig.Values(p.Sort); out.values == nil {
		u.errorf(attribute(p.Decl, "sort", nil), "only a finite sort of at most %d values can be unfolded, and %s is not one; try a range such as 0..7", term.MaxValues, p.Sort)
		return
	}
	initial, limit := newBag(p.Initial), newBag(p.Limit)
	for _, v := range out.values {
		d := u.copyOf(p.Decl, u.fresh(p.Name, v), "delay").Set("tokens", countText(initial.count(v)))
		if out.names = append(out.names, d.Name); p.Limit != nil {
			d.Set("capacity", strconv.FormatInt(limit.count(v), 10))
		}
	}
	switch {
	case p.Delay == nil:
	case p.Servers != Unbounded && len(out.values) > 1:
		u.warnf(whole(p.Decl), "timing differs once unfolded: each of its %d places has servers and a queue of its own", len(out.values))
	case out.total && p.Delay.Distribution != Constant:
		u.warnf(whole(p.Decl), "timing differs once unfolded: the place that counts its tokens draws delays of its own")
	}
}

// assemble puts the new nodes and arcs among what the flat net has besides.
func (u *unfolder) assemble(flat *model.Net) *model.Net {
	net := &model.Net{File: flat.File, Header: flat.Header}
	grown := len(u.taken) > len(u.nodes)
	var after []*model.Decl
	for _, d := range flat.Decls {
		switch d.Kind {
		case model.KindNet, model.KindParam:
			net.Add(d)
		case model.KindMeasure:
			after = append(after, d)
		case model.KindNote:
			if !grown {
				after = append(after, d)
			}
		}
	}
	for _, p := range u.net.Partitions {
		after = append(after, u.partition(p))
	}
	net.Decls = slices.Concat(net.Decls, u.decls, after)
	for _, d := range net.Decls {
		// The old drawing has no room for the copies.
		if grown && d.Kind != model.KindPartition {
			d.Set("at", "").Set("label", "").Set("via", "")
		}
	}
	if u.usesData(net) {
		data := slices.DeleteFunc(slices.Clone(flat.Decls), func(d *model.Decl) bool { return d.Kind < model.KindSort || d.Kind > model.KindEq })
		net.Decls = append(net.Decls, data...)
	}
	return net
}

// usesData reports whether any text still names an op or a constructor.
func (u *unfolder) usesData(net *model.Net) bool {
	uses := func(text string) bool {
		for t := lex.Skip(text, 0); t.Kind != lex.End; t = lex.Skip(text, t.End()) {
			if t.IsName() && u.sig.IsFunc(t.Name()) {
				return true
			}
		}
		return false
	}
	return slices.ContainsFunc(net.Decls, func(d *model.Decl) bool {
		return uses(d.Text) || slices.ContainsFunc(d.Attrs, func(a model.Attr) bool { return uses(a.Value) })
	})
}

func (u *unfolder) partition(p Partition) *model.Decl {
	d := &model.Decl{Kind: model.KindPartition, Name: p.Name}
	for _, part := range p.Parts {
		var names []string
		for _, i := range part.Places {
			if names = append(names, u.places[i].names...); u.places[i].total {
				names = append(names, u.net.Places[i].Name)
			}
		}
		for _, i := range part.Transitions {
			names = append(names, u.copies[i]...)
		}
		for i, name := range names {
			names[i] = lex.QuotePath(name)
		}
		d.Set(part.Name, strings.Join(names, ", "))
	}
	return d
}

// tally is a multiset of the terms of one place, by their index.
type tally map[int]int64

func (t tally) indices() []int { return slices.Sorted(maps.Keys(t)) }

func (t tally) total() (sum int64) {
	for _, n := range t {
		sum += n
	}
	return sum
}
