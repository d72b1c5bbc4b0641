package compiled

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// Compile checks a net and returns its tables, or nil if any problem is an error. A problem in the
// settings has neither Decl nor Pos.
func Compile(source *model.Net, settings Settings) (*Net, model.Problems) {
	c := compile(source, settings)
	if c.errors > 0 {
		return nil, c.sorted()
	}
	return c.net, c.sorted()
}

type compiler struct {
	reporter
	settings Settings
	net      *Net
	sig      *term.Signature
	race     bool

	root    *scope
	modules map[string]*module
	// size and instances count what expanding has made.
	size, instances int64
	nodes           map[string]Node
	// placeScopes and transitionScopes say where each node was declared.
	placeScopes, transitionScopes []*scope
	wiring
	memos
}

func compile(source *model.Net, settings Settings) (c *compiler) {
	c = &compiler{
		reporter: reporter{file: source.File, seen: map[problemKey]bool{}},
		net:      &Net{File: source.File, Resolution: 1e-9, Conflict: Weighted},
		settings: settings,
		memos:    newMemos(),
	}
	defer func() {
		if p := recover(); p != nil && p != (gaveUp{}) {
			panic(p)
		}
	}()
	c.signature(source.Decls)
	c.expandModules(source.Decls)
	c.declareNodes()
	c.netAttributes(source)
	for i := range c.net.Places {
		c.place(&c.net.Places[i], c.placeScopes[i])
	}
	c.walk(c.root, c.connect)
	c.transitions()
	c.extraMeasures()
	if c.errors == 0 {
		c.net.findClusters()
		c.net.coverClusters()
		c.warnOfTraps()
		for _, p := range c.net.Partitions {
			c.warnIfSplit(p)
		}
	}
	return c
}

func (c *compiler) signature(decls []*model.Decl) {
	set := map[string]string{}
	for name, text := range c.settings.Set {
		set[lex.Normal(name)] = text
	}
	c.sig = term.NewSignature(decls, set, func(d *model.Decl, fault *term.Fault) {
		if text, overridden := set[d.Name]; overridden && d.Kind == model.KindParam && fault.At >= 0 {
			c.fault(field{key: "--set " + d.Name + "=" + lex.Brief(text)}, fault)
		} else {
			c.fault(textOf(d, nil), fault)
		}
	})
	c.net.Signature = c.sig
	var names []string
	for _, p := range c.sig.Params {
		names = append(names, p.Name)
		delete(set, p.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(set)) {
		advice := lex.Suggest(name, names)
		if advice == "" && len(names) > 0 {
			advice = "; it has " + lex.Brief(strings.Join(names, ", "))
		}
		c.errorf(field{key: "--set"}, "the net has no param named %s%s", lex.Quote(name), advice)
	}
}

// maxTicks is the longest time that a run can count.
const maxTicks = 1 << 62

func (c *compiler) netAttributes(source *model.Net) {
	for i, d := range source.All(model.KindNet) {
		if i > 0 {
			c.errorf(whole(d), "a file has one net declaration, and this is another")
			continue
		}
		c.net.Name = d.Name
		c.race = c.choice(attribute(d, "firing", c.root)) == "race"
		c.net.Conflict = cmp.Or(Policy(c.choice(attribute(d, "conflict", c.root))), Weighted)
		c.net.Resolution = c.positive(attribute(d, "resolution", c.root), c.net.Resolution)
		until := attribute(d, "until", c.root)
		if c.net.Until = c.positive(until, 0); c.net.Until/c.net.Resolution >= maxTicks {
			c.errorf(until, "%g is too long to count in ticks of %g; give the net a larger resolution", c.net.Until, c.net.Resolution)
		}
	}
	if policy := c.settings.Conflict; policy != "" {
		c.net.Conflict = Policy(c.oneOf(field{key: "--conflict", text: string(policy)}, choices(model.KindNet, "conflict")))
	}
}

// declareNodes numbers the places and transitions.
func (c *compiler) declareNodes() {
	places, transitions := 0, 0
	c.walk(c.root, func(d *model.Decl, _ *scope) {
		switch d.Kind {
		case model.KindPlace:
			places++
		case model.KindTransition:
			transitions++
		case model.KindArc, model.KindInhibitor:
			c.net.Arcs++
		}
	})
	n := c.net
	n.Places, c.placeScopes = make([]Place, 0, places), make([]*scope, 0, places)
	n.Transitions, c.transitionScopes = make([]Transition, 0, transitions), make([]*scope, 0, transitions)
	c.nodes, c.wiring = make(map[string]Node, places+transitions), newWiring(transitions, n.Arcs)
	c.walk(c.root, func(d *model.Decl, s *scope) {
		if d.Kind != model.KindPlace && d.Kind != model.KindTransition {
			return
		}
		name := s.flatName(d)
		if old, taken := c.nodes[name]; taken {
			c.redeclared(d, n.declOf(old))
			return
		}
		if d.Kind == model.KindPlace {
			c.nodes[name] = Node{Index: int32(len(n.Places))}
			n.Places, c.placeScopes = append(n.Places, Place{Name: name, Module: s.group(d), Decl: d}), append(c.placeScopes, s)
		} else {
			c.nodes[name] = Node{Index: int32(len(n.Transitions)), Transition: true}
			n.Transitions, c.transitionScopes = append(n.Transitions, Transition{Name: name, Module: s.group(d), Decl: d}), append(c.transitionScopes, s)
		}
	})
	for _, d := range c.root.members {
		if old, taken := c.nodes[d.Name]; taken {
			c.redeclared(d, n.declOf(old))
		}
	}
}

func (n *Net) declOf(node Node) *model.Decl {
	if node.Transition {
		return n.Transitions[node.Index].Decl
	}
	return n.Places[node.Index].Decl
}

// NameOf returns the name of a node.
func (n *Net) NameOf(node Node) string {
	if node.Transition {
		return n.Transitions[node.Index].Name
	}
	return n.Places[node.Index].Name
}

// connect takes in the declarations that refer to nodes.
func (c *compiler) connect(d *model.Decl, s *scope) {
	switch d.Kind {
	case model.KindArc, model.KindInhibitor:
		c.arc(d, s)
	case model.KindPort:
		c.checkPort(d, s)
	case model.KindPartition:
		if s == c.root {
			c.partition(d)
		}
	case model.KindMeasure:
		c.measure(s.prefix+d.Name, textOf(d, s))
	}
}

func (c *compiler) measure(name string, f field) {
	x, fault := term.Parse(f.text)
	var t *term.Term
	if fault == nil {
		t, fault = c.sig.Check(x, nil, f.scope)
	}
	if fault == nil && t.Sort.Kind != term.KindBool {
		t, fault = c.sig.Check(x, term.RealSort, f.scope)
	}
	var frame term.Frame
	if v := frame.Unbound(t, false); v != nil {
		fault = term.Faultf(v.At, "the variable %s has no value here; a measure counts places, as in #P > 0", lex.Quote(v.Var.Name))
	}
	if fault != nil {
		c.fault(f, fault)
		return
	}
	m := Measure{Name: name, Text: f.text, Value: frame.Expr(t), Counted: counted(t)}
	if holds := m.Value; t.Sort.Kind == term.KindBool {
		m.Value = func(env *term.Env) term.Value { return term.Real(float64(holds(env).Int())) }
	}
	if c.measureNames[name] {
		c.errorf(field{decl: f.decl, key: f.key}, "there is already a measure named %s", lex.QuotePath(name))
	}
	c.measureNames[name], c.net.Measures = true, append(c.net.Measures, m)
}

func (c *compiler) extraMeasures() {
	for _, text := range c.settings.Measures {
		text = strings.TrimSpace(text)
		name, first := text, lex.Skip(text, 0)
		if equals := lex.Skip(text, first.End()); first.IsName() && equals.Is("=") {
			name, text = first.Name(), strings.TrimSpace(text[equals.End():])
		} else {
			delete(c.measureNames, name)
		}
		c.measure(name, field{key: "measure " + lex.Brief(name), text: text, scope: c.root})
	}
}

// counted lists the places that terms count, in ascending order.
func counted(terms ...*term.Term) []int32 {
	var places []int32
	for _, t := range terms {
		for part := range t.All {
			if part.Op == term.OpCount {
				places = append(places, part.Place)
			}
		}
	}
	slices.Sort(places)
	return slices.Clip(slices.Compact(places))
}
