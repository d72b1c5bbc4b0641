package compiled

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// The limits of a net with its modules expanded.
const (
	maxExpanded    = 10_000_000
	maxInstances   = 1_000_000
	maxModuleDepth = 64
)

// module is a module's declarations, or those of the net itself.
type module struct {
	decls []*model.Decl
	// members are the arrays, instances and ports: the names that are no single node.
	members, params   []*model.Decl
	memberAt, paramAt map[string]int
	// keys are the attributes that an instance may have.
	keys []model.Attribute
}

// body is a module as one instance has it.
type body struct {
	*module
	c *compiler
	// instance declares it in parent. Both are nil for the net itself.
	instance *model.Decl
	parent   *scope
	// prefix starts the names of its nodes.
	prefix string
	// values and expanded go with params and members.
	values   []paramValue
	expanded []member
}

type paramValue struct {
	term           *term.Term
	started, known bool
}

// member is an array of places, or the instances that one declaration makes.
type member struct {
	low int64
	// elements holds, for an array of places, the scope of each place, and else each instance's.
	elements []*scope
	broken   bool
}

func (c *compiler) newModule(decls []*model.Decl, top bool) *module {
	m := &module{decls: decls, memberAt: map[string]int{}, paramAt: map[string]int{}, keys: slices.Clone(model.Attributes(model.KindInstance))}
	// The net's own nodes are too many to list twice: declareNodes finds their clashes.
	names := map[string]*model.Decl{}
	for _, d := range decls {
		c.checkDeclaration(d, top)
		isMember := d.Kind == model.KindInstance || d.Kind == model.KindPort && !top || d.Kind == model.KindPlace && d.Index != ""
		if isMember || !top && (d.Kind == model.KindPlace || d.Kind == model.KindTransition) {
			if names[d.Name] != nil {
				c.redeclared(d, names[d.Name])
			}
			names[d.Name] = d
		}
		if isMember {
			m.memberAt[d.Name], m.members = len(m.members), append(m.members, d)
		}
		if top || d.Kind != model.KindParam && d.Kind != model.KindPort {
			continue
		}
		if slices.ContainsFunc(m.keys, func(a model.Attribute) bool { return a.Key == d.Name }) {
			c.errorf(whole(d), "an instance already has an attribute named %s", shown(d.Name))
		}
		if m.keys = append(m.keys, model.Attribute{Key: d.Name}); d.Kind == model.KindParam {
			m.paramAt[d.Name], m.params = len(m.params), append(m.params, d)
		}
	}
	return m
}

func (c *compiler) checkDeclaration(d *model.Decl, top bool) {
	switch d.Kind {
	case model.KindNet, model.KindSort, model.KindVar, model.KindOp, model.KindEq, model.KindPartition, model.KindModule:
		if !top {
			c.errorf(whole(d), "this cannot be declared in a module; move it outside, where modules can use it too")
		}
	case model.KindPort:
		if top {
			c.errorf(whole(d), "a port belongs in a module; here, declare a place")
		}
	case model.KindPlace, model.KindTransition, model.KindInstance:
		if d.Name == "" {
			c.errorf(whole(d), "a name cannot be empty")
		}
	}
	if d.Kind != model.KindArc && d.Kind != model.KindPartition && d.Kind != model.KindInstance {
		c.checkKeys(d, model.Attributes(d.Kind))
	}
}

func (c *compiler) expandModules(decls []*model.Decl) {
	c.modules = map[string]*module{}
	declared := map[string]*model.Decl{}
	for _, d := range decls {
		if d.Kind == model.KindModule && declared[d.Name] != nil {
			c.redeclared(d, declared[d.Name])
		} else if d.Kind == model.KindModule {
			declared[d.Name], c.modules[d.Name] = d, c.newModule(d.Body, false)
		}
	}
	c.root = &scope{body: &body{module: c.newModule(decls, true), c: c}}
	c.size = int64(len(decls))
	c.expand(c.root, 0)
}

func (c *compiler) expand(s *scope, depth int) {
	s.values, s.expanded = make([]paramValue, len(s.params)), make([]member, len(s.members))
	for i := range s.params {
		s.param(i)
	}
	for i, d := range s.members {
		if d.Kind != model.KindPort {
			s.expanded[i] = c.expandMember(d, s, depth)
		}
	}
}

func (c *compiler) expandMember(d *model.Decl, s *scope, depth int) member {
	variable, low, count, ok := c.indices(d, s)
	var inner *module
	if d.Kind == model.KindInstance {
		inner = c.moduleOf(d, s)
	}
	if !ok || d.Kind == model.KindInstance && inner == nil {
		return member{broken: true}
	}
	if count > 0 && depth == maxModuleDepth {
		c.errorf(whole(d), "instances are nested more than %d deep; does the module %s contain itself?", maxModuleDepth, lex.Brief(d.Text))
		panic(gaveUp{})
	}
	c.grow(d, count, 1, 0)
	m := member{low: low, elements: make([]*scope, count)}
	for i := range m.elements {
		at := s
		if d.Index != "" {
			at = &scope{body: s.body, indexed: true, variable: variable, index: low + int64(i)}
		}
		if m.elements[i] = at; inner == nil {
			continue
		}
		size, instances := c.size, c.instances
		c.grow(d, 1, int64(len(inner.decls)), 1)
		m.elements[i] = &scope{body: &body{module: inner, c: c, instance: d, parent: at, prefix: at.flatName(d) + "."}}
		c.expand(m.elements[i], depth+1)
		// Where all are alike, the first shows at once whether the rest fit.
		if i == 0 && (len(inner.members) == len(inner.keys)-len(inner.params)-2 || !usesIndex(d, inner, variable)) {
			size, instances = c.size-size, c.instances-instances
			c.grow(d, count-1, size, instances)
			c.grow(d, 1-count, size, instances)
		}
	}
	return m
}

func usesIndex(d *model.Decl, m *module, variable string) bool {
	return variable != "" && slices.ContainsFunc(m.params, func(p *model.Decl) bool {
		return strings.Contains(lex.Normal(d.Get(p.Name)), variable)
	})
}

func (c *compiler) grow(d *model.Decl, count, size, instances int64) {
	c.size, c.instances = c.size+count*size, c.instances+count*instances
	if c.size > maxExpanded || c.instances > maxInstances {
		c.errorf(whole(d), "this makes the net too large; the limits are %d declarations and %d instances", maxExpanded, maxInstances)
		panic(gaveUp{})
	}
}

func (c *compiler) indices(d *model.Decl, s *scope) (variable string, low, count int64, ok bool) {
	if d.Index == "" {
		return "", 0, 1, true
	}
	variable, x, fault := term.ParseIndex(d.Index)
	var high int64
	if fault == nil {
		low, high, fault = s.bounds(x)
	}
	if fault != nil {
		start := d.Pos.After(d.Kind.String() + " " + lex.Quote(d.Name) + "[")
		c.fault(field{decl: d, text: d.Index, pos: start}, fault)
		return "", 0, 0, false
	}
	if low <= high {
		count = int64(min(uint64(high-low), maxExpanded)) + 1
	}
	return variable, low, count, true
}

func (c *compiler) moduleOf(d *model.Decl, s *scope) *module {
	name := lex.Normal(model.Unquote(strings.TrimSpace(d.Text)))
	m := c.modules[name]
	if m == nil {
		c.errorf(textOf(d, s), "unknown module %s%s", shown(name), lex.Suggest(name, slices.Collect(maps.Keys(c.modules))))
		return nil
	}
	c.checkKeys(d, m.keys)
	return m
}

// walk visits declarations in the order of the expanded net: an array once for each of its places,
// and in place of an instance what it holds.
func (c *compiler) walk(s *scope, visit func(*model.Decl, *scope)) {
	next := 0
	for _, d := range s.decls {
		if next == len(s.members) || d != s.members[next] {
			visit(d, s)
			continue
		}
		if d.Kind == model.KindPort {
			visit(d, s)
		}
		for _, element := range s.expanded[next].elements {
			if d.Kind == model.KindInstance {
				c.walk(element, visit)
			} else {
				visit(d, element)
			}
		}
		next++
	}
}

func (s *scope) flatName(d *model.Decl) string {
	if s.indexed {
		return s.prefix + d.Name + "[" + strconv.FormatInt(s.index, 10) + "]"
	}
	return s.prefix + d.Name
}

// group returns the Module of a node: its own, or else the outermost instance that holds it.
func (s *scope) group(d *model.Decl) string {
	if own := d.Get("module"); own != "" {
		return s.prefix + lex.Normal(model.Unquote(strings.TrimSpace(own)))
	}
	for s.parent != nil && s.parent.parent != nil {
		s = s.parent
	}
	return strings.TrimSuffix(s.prefix, ".")
}

func (c *compiler) checkPort(d *model.Decl, s *scope) {
	if s.parent == nil {
		return
	}
	node, fault := s.port(d, 0)
	sort := attribute(d, "sort", s)
	if fault != nil || sort.text == "" {
		return
	}
	if want, place := c.sort(sort), &c.net.Places[node.Index]; want != nil && place.Sort != nil && !want.Same(place.Sort) {
		c.errorf(attribute(s.instance, d.Name, s.parent), "the port has the sort %s, but %s has the sort %s", want, shown(place.Name), place.Sort)
	}
}
