package compiled

import (
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// scope is where a declaration stands: in a body, and perhaps at one index of an array.
type scope struct {
	*body
	indexed  bool
	variable string
	index    int64
}

// Local implements term.Scope.
func (s *scope) Local(name string) (*term.Term, *term.Fault) {
	if name == s.variable && name != "" {
		s.c.local = true
		return term.Constant(term.Int(s.index), term.IntSort), nil
	}
	i, ok := s.paramAt[name]
	if !ok {
		return nil, nil
	}
	s.c.local = true
	switch v := s.param(i); {
	case !v.known:
		return nil, term.Faultf(0, "%s is defined in terms of itself", shown(name))
	case v.term == nil:
		return nil, &term.Fault{}
	default:
		return v.term, nil
	}
}

// paramField returns the text that gives a parameter its value: the instance's, or the default.
func (b *body) paramField(i int) field {
	if given := attribute(b.instance, b.params[i].Name, b.parent); given.text != "" {
		return given
	}
	return textOf(b.params[i], &scope{body: b})
}

func (b *body) param(i int) *paramValue {
	v := &b.values[i]
	if !v.started {
		v.started = true
		f := b.paramField(i)
		if f.text == "" {
			b.c.errorf(whole(b.instance), "the param %s has no default, so it needs a value here", shown(b.params[i].Name))
		}
		v.term, v.known = b.c.constant(f, nil), true
	}
	return v
}

// Place implements term.Scope.
func (s *scope) Place(path string) (int32, *term.Fault) {
	if s.c.nodes == nil {
		return 0, term.Faultf(0, "this must be a constant, so it cannot count a place")
	}
	s.c.local = s.c.local || s.parent != nil
	node, fault := s.node(path, 0)
	if fault == nil && node.Transition {
		fault = term.Faultf(0, "%s is a transition, and only a place has tokens to count", shown(path))
	}
	return node.Index, fault
}

// bounds evaluates an index or a range of them.
func (s *scope) bounds(x *term.Syntax) (low, high int64, fault *term.Fault) {
	if x.Is("..") && !x.Args[0].Is("..") {
		if low, _, fault = s.bounds(x.Args[0]); fault == nil {
			high, _, fault = s.bounds(x.Args[1])
		}
		return low, high, fault
	}
	t, fault := s.c.sig.Evaluate(x, term.IntSort, s)
	if fault != nil {
		return 0, 0, fault
	}
	return t.Value.Int(), t.Value.Int(), nil
}

// node finds the one place or transition that a path names. hops counts the ports passed.
func (s *scope) node(path string, hops int) (Node, *term.Fault) {
	if node, ok := s.c.nodes[s.prefix+path]; ok {
		return node, nil
	}
	var found Node
	fault := finder{from: s, hops: hops, visit: func(node Node) { found = node }}.find(s, path)
	return found, fault
}

// port finds the place that a port is bound to. It reports its own faults, at the instance.
func (s *scope) port(d *model.Decl, hops int) (Node, *term.Fault) {
	f := attribute(s.instance, d.Name, s.parent)
	var node Node
	var fault *term.Fault
	first := lex.Skip(f.text, 0)
	switch path, end := lex.Path(f.text, first); {
	case f.text == "":
		fault = term.Faultf(0, "this port is not bound; write %s: followed by a place", lex.Quote(d.Name))
	case !first.IsName() || lex.Skip(f.text, end).Kind != lex.End:
		fault = term.Faultf(0, "expected the name of a place, such as Queue or Link[i + 1]")
	case hops > 4*maxModuleDepth:
		fault = term.Faultf(0, "ports are bound to one another in a circle, and none to a place")
	default:
		if node, fault = s.parent.node(path, hops+1); fault == nil && node.Transition {
			fault = term.Faultf(0, "%s is a transition, and a port stands for a place", shown(path))
		}
	}
	if fault != nil {
		s.c.fault(f, fault)
		return node, &term.Fault{}
	}
	return node, nil
}

// finder follows a path such as s[i + 1].serve.
type finder struct {
	// from is where the path was written, and so where its indices are evaluated.
	from *scope
	// many lets it name a whole instance, array or range.
	many  bool
	hops  int
	visit func(Node)
}

func (f finder) find(s *scope, path string) *term.Fault {
	if node, ok := s.c.nodes[s.prefix+path]; ok {
		f.visit(node)
		return nil
	}
	name, index, rest, ok := lex.SplitPath(path, func(name string) bool {
		_, ok := s.memberAt[name]
		return ok
	})
	if !ok {
		return s.unknownNode(path)
	}
	d, m := s.members[s.memberAt[name]], &s.expanded[s.memberAt[name]]
	switch {
	case m.broken:
		return &term.Fault{}
	case index != "" && d.Index == "":
		return term.Faultf(0, "%s is not an array", shown(name))
	case rest != "" && d.Kind != model.KindInstance:
		return term.Faultf(0, "%s is not an instance, so it has no %s", shown(name), shown(rest))
	case rest == "" && d.Kind == model.KindInstance && !f.many:
		return term.Faultf(0, "%s is an instance; bind its ports, or name a node in it after a dot", shown(path))
	case d.Kind == model.KindPort:
		node, fault := s.port(d, f.hops)
		if fault == nil {
			f.visit(node)
		}
		return fault
	}
	elements, fault := f.elements(d, m, index)
	for i := 0; i < len(elements) && fault == nil; i++ {
		switch element := elements[i]; {
		case d.Kind == model.KindPlace:
			f.visitDeclared(d, element)
		case rest != "":
			fault = f.find(element, rest)
		default:
			s.c.walk(element, f.visitDeclared)
		}
	}
	return fault
}

func (f finder) visitDeclared(d *model.Decl, s *scope) {
	if d.Kind == model.KindPlace || d.Kind == model.KindTransition {
		f.visit(s.c.nodes[s.flatName(d)])
	}
}

func (f finder) elements(d *model.Decl, m *member, index string) ([]*scope, *term.Fault) {
	if index == "" && (f.many || d.Index == "") {
		return m.elements, nil
	}
	if index == "" {
		return nil, term.Faultf(0, "%s is an array; say which one, as in %[1]s[%d]", shown(d.Name), m.low)
	}
	x, fault := f.from.c.syntax[index], (*term.Fault)(nil)
	if x == nil {
		x, fault = term.Parse(index)
		f.from.c.syntax[index] = x
	}
	var low, high int64
	if fault == nil {
		low, high, fault = f.from.bounds(x)
	}
	switch last := m.low + int64(len(m.elements)) - 1; {
	case fault != nil:
		return nil, &term.Fault{Message: fault.Message}
	case x.Is("..") && !f.many:
		return nil, term.Faultf(0, "one element of %s is needed here, not a range", shown(d.Name))
	case low > high:
		return nil, nil
	case low < m.low:
		high = low
	case high <= last:
		return m.elements[low-m.low : high-m.low+1], nil
	}
	return nil, term.Faultf(0, "%s[%d] is outside the array, whose indices are %d..%d", shown(d.Name), high, m.low, m.low+int64(len(m.elements))-1)
}

func (s *scope) unknownNode(path string) *term.Fault {
	advice := ""
	if _, outside := s.c.nodes[path]; outside {
		advice = " in this module; reach a place outside it through a port"
	} else if s.c.suggestions++; s.c.suggestions <= maxSuggestions {
		var names []string
		for _, d := range s.decls {
			if d.Kind == model.KindPlace || d.Kind == model.KindTransition || d.Kind == model.KindPort || d.Kind == model.KindInstance {
				names = append(names, d.Name)
			}
		}
		if advice = lex.Suggest(path, names); advice == "" && strings.ContainsAny(path, "[.") {
			advice = lex.Suggest(path[:strings.IndexAny(path, "[.")], names)
		}
	}
	return term.Faultf(0, "unknown place or transition %s%s", shown(path), advice)
}
