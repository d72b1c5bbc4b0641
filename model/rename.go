package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
)

// Rename gives a declaration of n, or of one of its modules, a new name and updates every use of
// the old one. For a var that lists several names, name lists as many, or else uses stay as they
// are. It fails, and changes nothing, if the name is empty or taken, even only within a
// module or an array that uses the old one.
func (n *Net) Rename(d *Decl, name string) error {
	name = lex.Normal(name)
	r := renamer{net: n, target: d, names: map[string]string{}, scopes: map[*Decl]map[string]*Decl{}}
	siblings := n.Decls
	for _, m := range n.All(KindModule) {
		if slices.Contains(m.Body, d) {
			r.home, siblings = m, m.Body
		}
	}
	was, now := d.Names(), (&Decl{Kind: d.Kind, Name: name}).Names()
	if d.Kind != KindNet && d.Kind != KindNote {
		if err := r.free(now, siblings); err != nil {
			return err
		}
	}
	if len(was) == len(now) {
		for i := range was {
			if was[i] != now[i] && !slices.Contains(now, was[i]) {
				r.names[was[i]] = now[i]
			}
		}
	}
	if len(r.names) > 0 {
		if namespace(d.Kind) == KindParam {
			r.probing = true
			if r.visit(nil, n.Decls); r.clash != "" {
				return fmt.Errorf("%s already means something else in a module or array where this is used", Quote(r.clash))
			}
			r.probing = false
		}
		r.visit(nil, n.Decls)
	}
	d.Name = strings.Join(now, ", ")
	return nil
}

// namespace returns one kind for all those whose names must differ.
func namespace(k Kind) Kind {
	switch k {
	case KindTransition, KindPort, KindInstance:
		return KindPlace
	case KindVar, KindOp:
		return KindParam
	}
	return k
}

type renamer struct {
	net *Net
	// home is the module that declares target, or nil.
	target, home *Decl
	names        map[string]string
	scopes       map[*Decl]map[string]*Decl
	// module and decl are being visited.
	module, decl *Decl
	// A visit that is probing changes nothing, and notes a new name that would clash.
	probing bool
	clash   string
}

func (r *renamer) free(names []string, siblings []*Decl) error {
	if slices.Contains(names, "") {
		return errors.New("a name cannot be empty")
	}
	for _, other := range siblings {
		if other == r.target || namespace(other.Kind) != namespace(r.target.Kind) {
			continue
		}
		for _, name := range other.Names() {
			if slices.Contains(names, name) {
				return fmt.Errorf("another %s is already named %s", other.Kind, Quote(name))
			}
		}
	}
	return nil
}

func (r *renamer) visit(module *Decl, decls []*Decl) {
	for _, d := range decls {
		r.module, r.decl = module, d
		switch d.Kind {
		case KindModule:
			r.visit(d, d.Body)
		case KindArc, KindInhibitor:
			d.From, d.To = r.path(d.From, module), r.path(d.To, module)
		case KindSort, KindVar, KindOp:
			d.Text = r.sortText(d.Text, d.Kind == KindSort)
		case KindParam, KindEq, KindMeasure:
			d.Text = r.expression(d.Text, false)
		}
		d.Index = r.expression(d.Index, false)
		for i := range d.Attrs {
			r.attribute(d, &d.Attrs[i])
		}
		if to, ok := r.names[Unquote(d.Text)]; ok && d.Kind == KindInstance && r.target.Kind == KindModule {
			d.Text = Quote(to)
		}
	}
}

func (r *renamer) attribute(d *Decl, a *Attr) {
	switch {
	case d.Kind == KindPartition:
		a.Value = r.expression(a.Value, true)
	case d.Kind == KindInstance:
		module := r.moduleOf(d)
		port := module != nil && r.nodes(module)[a.Key] != nil && r.nodes(module)[a.Key].Kind == KindPort
		a.Value = r.expression(a.Value, port)
		if to, ok := r.names[a.Key]; ok && !r.probing && module != nil && module == r.home && (port && r.target.Kind == KindPort || !port && r.target.Kind == KindParam) {
			a.Key = to
		}
	case a.Key == "sort":
		a.Value = r.sortText(a.Value, false)
	case !slices.Contains([]string{"firing", "conflict", "about", "text", "queue", "memory", "pick", "module"}, a.Key):
		a.Value = r.expression(a.Value, false)
	}
}

func (r *renamer) moduleOf(instance *Decl) *Decl {
	return r.net.Find(KindModule, lex.Normal(Unquote(instance.Text)))
}

// nodes indexes the nodes of a module, or of the net for nil.
func (r *renamer) nodes(module *Decl) map[string]*Decl {
	if r.scopes[module] == nil {
		decls := r.net.Decls
		if module != nil {
			decls = module.Body
		}
		r.scopes[module] = map[string]*Decl{}
		for _, d := range decls {
			if namespace(d.Kind) == KindPlace && (r.scopes[module][d.Name] == nil || d == r.target) {
				r.scopes[module][d.Name] = d
			}
		}
	}
	return r.scopes[module]
}

// path renames within a reference to a node of a module, such as s[i + 1].serve.
func (r *renamer) path(path string, module *Decl) string {
	if namespace(r.target.Kind) != KindPlace && !strings.Contains(path, "[") {
		return path
	}
	name, index, rest, ok := lex.SplitPath(path, func(name string) bool { return r.nodes(module)[name] != nil })
	if !ok {
		return path
	}
	d := r.nodes(module)[name]
	if d == r.target {
		name = r.names[name]
	}
	if index != "" {
		name += "[" + r.expression(index, false) + "]"
	}
	if rest == "" {
		return name
	}
	if inner := r.moduleOf(d); inner != nil {
		rest = r.path(rest, inner)
	}
	return name + "." + rest
}

// expression renames within an expression, or within a list of nodes.
func (r *renamer) expression(text string, nodes bool) string {
	counted := false
	return lex.Rewrite(text, func(t lex.Token) (string, int) {
		isPath := t.IsName() && (nodes || counted)
		if counted = t.Is("#"); isPath {
			path, end := lex.Path(text, t)
			if renamed := r.path(path, r.module); renamed != path {
				return lex.QuotePath(renamed), end
			}
			return text[t.Start:end], end
		}
		called := lex.Skip(text, t.End()).Is("(")
		if to, ok := r.term(t); ok && (!called || r.target.Kind == KindOp) {
			return to, t.End()
		}
		return t.Text, t.End()
	})
}

// term returns the new spelling of a token that names the target, if that is a param, var or op.
func (r *renamer) term(t lex.Token) (string, bool) {
	if !t.IsName() || namespace(r.target.Kind) != KindParam {
		return "", false
	}
	name := t.Name()
	// Needless quotes make a String, and a missing pair a reserved word.
	if (t.Kind == lex.Quoted) != (Quote(name) != name) || r.hidden(name) {
		return "", false
	}
	to, ok := r.names[name]
	switch {
	case ok && r.hidden(to):
		r.clash = to
	case r.home != nil && r.names[r.target.Name] == name && r.net.Find(KindParam, name) != nil:
		r.clash = name
	}
	return Quote(to), ok && !r.probing
}

// hidden reports whether a name means something other than the target where it now stands.
func (r *renamer) hidden(name string) bool {
	if first := lex.Next(r.decl.Index, 0); first.IsName() && first.Name() == name && lex.Next(r.decl.Index, first.End()).Is("in") {
		return true
	}
	if r.home != nil || r.module == nil {
		return r.module != r.home
	}
	return slices.ContainsFunc(r.module.Body, func(d *Decl) bool {
		return namespace(d.Kind) == KindParam && slices.Contains(d.Names(), name)
	})
}

// sortText renames within a sort. In a definition, the outermost names may be constructors.
func (r *renamer) sortText(text string, definition bool) string {
	depth, choice := 0, definition && strings.Contains(text, "|")
	return lex.Rewrite(text, func(t lex.Token) (string, int) {
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case !t.IsName() || choice && depth == 0 || lex.Skip(text, t.End()).Is("(") && r.target.Kind != KindOp:
		case r.target.Kind == KindSort:
			if to, ok := r.names[t.Name()]; ok {
				return Quote(to), t.End()
			}
		case strings.Contains(text, ".."):
			if to, ok := r.term(t); ok {
				return to, t.End()
			}
		}
		return t.Text, t.End()
	})
}
