package compiled

import (
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// Flatten returns a net with no modules or arrays, and with the settings' parameters, policy and
// default delay written in. Its nodes have the names and the order that Compile gives them, and so
// it has the same history. It returns nil if any problem is an error.
func Flatten(source *model.Net, settings Settings) (*model.Net, model.Problems) {
	c := compile(source, settings)
	if c.errors > 0 {
		return nil, c.sorted()
	}
	f := flattener{compiler: c, layout: newLayout(c), arguments: map[*paramValue]string{}}
	flat := &model.Net{File: source.File, Header: source.Header, Footer: source.Footer}
	c.walk(c.root, func(d *model.Decl, s *scope) {
		if d.Kind != model.KindModule && (s.parent == nil || d.Kind != model.KindParam && d.Kind != model.KindPort && d.Kind != model.KindNote) {
			flat.Add(f.decl(d, s))
		}
	})
	if settings.Conflict != "" {
		if len(flat.All(model.KindNet)) == 0 {
			flat.Decls = slices.Insert(flat.Decls, 0, &model.Decl{Kind: model.KindNet})
		}
		flat.All(model.KindNet)[0].Set("conflict", string(settings.Conflict))
	}
	return flat, c.sorted()
}

type flattener struct {
	*compiler
	*layout
	arguments map[*paramValue]string
}

func (f *flattener) decl(d *model.Decl, s *scope) *model.Decl {
	flat := d.Clone()
	if s != f.root {
		flat.Source, flat.Index = "", ""
	}
	for i := range flat.Attrs {
		switch a := &flat.Attrs[i]; {
		case d.Kind == model.KindPartition:
			a.Value = f.nodeList(field{d, a.Key, a.Value, a.ValuePos, s})
		case a.Key == "sort" && !strings.Contains(a.Value, ".."):
		case !slices.Contains([]string{"firing", "conflict", "about", "text", "queue", "memory", "pick", "module"}, a.Key):
			a.Value = f.expression(a.Value, s)
		}
	}
	switch d.Kind {
	case model.KindParam:
		if text, set := f.settings.Set[d.Name]; set {
			flat.Text = text
		}
	case model.KindMeasure:
		flat.Name, flat.Text = s.flatName(d), f.expression(d.Text, s)
	case model.KindArc, model.KindInhibitor:
		flat.From, flat.To = f.name(d.From, s), f.name(d.To, s)
	case model.KindPlace, model.KindTransition:
		if flat.Name = s.flatName(d); s.parent != nil {
			flat.Set("module", lex.Quote(s.group(d)))
		}
		if d.Kind == model.KindTransition && d.Get("delay") == "" {
			flat.Set("delay", f.settings.DefaultDelay)
		}
	}
	f.move(flat, d, s)
	return flat
}

func (f *flattener) name(path string, s *scope) string {
	node, _ := s.node(path, 0)
	return f.net.NameOf(node)
}

func (f *flattener) nodeList(list field) string {
	if len(f.root.members) == 0 {
		return list.text
	}
	var names []string
	f.eachNamed(list, func(node Node, _ int) { names = append(names, lex.QuotePath(f.net.NameOf(node))) })
	return strings.Join(names, ", ")
}

// expression replaces the names that only a scope knows.
func (f *flattener) expression(text string, s *scope) string {
	counted := false
	return lex.Rewrite(text, func(t lex.Token) (string, int) {
		isPath := counted && t.IsName()
		if counted = t.Is("#"); isPath {
			path, end := lex.Path(text, t)
			if name := f.name(path, s); name != path {
				return lex.QuotePath(name), end
			}
			return text[t.Start:end], end
		}
		if s == f.root || !t.IsName() || (t.Kind == lex.Quoted) != (lex.Quote(t.Name()) != t.Name()) || lex.Skip(text, t.End()).Is("(") {
			return t.Text, t.End()
		}
		value, _ := s.Local(t.Name())
		switch {
		case value == nil:
			return t.Text, t.End()
		case t.Name() != s.variable:
			if formula := f.argument(s, s.paramAt[t.Name()]); formula != "" {
				return formula, t.End()
			}
		}
		return value.Value.String(), t.End()
	})
}

// maxFormula keeps nested modules from doubling a text at every level.
const maxFormula = 200

// argument returns a module's parameter in terms of the net's own, so that those can still be set.
// It returns "" if its value says as much.
func (f *flattener) argument(s *scope, i int) string {
	formula, known := f.arguments[&s.values[i]]
	if known {
		return formula
	}
	given := s.paramField(i)
	text := f.expression(given.text, given.scope)
	for t := lex.Skip(text, 0); t.Kind != lex.End && len(text) <= maxFormula; t = lex.Skip(text, t.End()) {
		if t.IsName() && f.sig.Declares(t.Name()) && !strings.Contains(text, "//") {
			if formula = text; lex.Skip(given.text, 0).Text != given.text {
				formula = "(" + text + ")"
			}
		}
	}
	f.arguments[&s.values[i]] = formula
	return formula
}
