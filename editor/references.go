package editor

import (
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// IsNode reports whether arcs and partitions can name d: a place, transition, port or instance.
func IsNode(d *model.Decl) bool {
	return IsPlace(d) || d.Kind == model.KindTransition || d.Kind == model.KindInstance
}

// IsPlace reports whether d is a place, or a port that stands for one.
func IsPlace(d *model.Decl) bool { return d.Kind == model.KindPlace || d.Kind == model.KindPort }

// IsArc reports whether d is an arc of any kind.
func IsArc(d *model.Decl) bool { return d.Kind == model.KindArc || d.Kind == model.KindInhibitor }

// IsPlaced reports whether d has a position of its own on the drawing.
func IsPlaced(d *model.Decl) bool { return IsNode(d) || d.Kind == model.KindNote }

// Describe names a declaration for a person: "place Buffer", or "arc send -> Buffer".
func Describe(d *model.Decl) string {
	switch d.Kind {
	case model.KindArc:
		return "arc " + d.From + " -> " + d.To
	case model.KindInhibitor:
		return "arc " + d.From + " -o " + d.To
	case model.KindEq:
		return "eq " + lex.Brief(strings.Join(strings.Fields(d.Text), " "))
	}
	return strings.TrimSpace(d.Kind.String() + " " + d.Name)
}

// Nodes finds the nodes of one scope by name.
type Nodes map[string]*model.Decl

// NodesOf indexes the nodes among decls.
func NodesOf(decls []*model.Decl) Nodes {
	nodes := Nodes{}
	for _, d := range decls {
		if IsNode(d) && nodes[d.Name] == nil {
			nodes[d.Name] = d
		}
	}
	return nodes
}

// Of returns the node that a reference such as s[2].serve starts with, or nil.
func (n Nodes) Of(path string) *model.Decl {
	d, _ := n.split(path)
	return d
}

// split also returns what the reference names inside that node, if it is an instance.
func (n Nodes) split(path string) (*model.Decl, string) {
	if d := n[path]; d != nil {
		return d, ""
	}
	name, _, rest, ok := lex.SplitPath(path, func(name string) bool { return n[name] != nil })
	if !ok {
		return nil, ""
	}
	return n[name], rest
}

// ModuleOf returns the module that d is an instance of, or nil.
func ModuleOf(net *model.Net, d *model.Decl) *model.Decl {
	if d.Kind != model.KindInstance {
		return nil
	}
	return net.Find(model.KindModule, model.Unquote(d.Text))
}

// member returns the declaration of that kind and name in a module, which may be nil.
func member(module *model.Decl, kind model.Kind, name string) *model.Decl {
	if module == nil {
		return nil
	}
	return (&model.Net{Decls: module.Body}).Find(kind, name)
}

// redirected returns d with every reference to a node passed through to, and d itself if that
// changes none. Where to returns "" the reference goes: a count becomes 0, and an arc nil.
func redirected(net *model.Net, d *model.Decl, to func(path string) string) *model.Decl {
	c := *d
	c.Attrs = nil
	if IsArc(d) {
		if c.From, c.To = to(d.From), to(d.To); c.From == "" || c.To == "" {
			return nil
		}
	}
	c.Text = redirectCounts(d.Text, to)
	module := ModuleOf(net, d)
	for _, a := range d.Attrs {
		if d.Kind == model.KindPartition || member(module, model.KindPort, a.Key) != nil {
			was := a.Value
			if a.Value = redirectList(was, to); a.Value == "" && was != "" {
				continue
			}
		} else {
			a.Value = redirectCounts(a.Value, to)
		}
		c.Attrs = append(c.Attrs, a)
	}
	if sameHead(d, &c) && sameAttrs(d.Attrs, c.Attrs) {
		return d
	}
	changed := c
	return &changed
}

// redirectCounts rewrites each #P of an expression.
func redirectCounts(text string, to func(string) string) string {
	if !strings.Contains(text, "#") {
		return text
	}
	var b strings.Builder
	copied := 0
	for t := lex.Skip(text, 0); t.Kind != lex.End; t = lex.Skip(text, max(t.End(), copied)) {
		name := lex.Skip(text, t.End())
		if !t.Is("#") || !name.IsName() {
			continue
		}
		path, end := lex.Path(text, name)
		switch next := to(path); next {
		case path:
		case "":
			b.WriteString(text[copied:t.Start] + "0")
			copied = end
		default:
			b.WriteString(text[copied:name.Start] + lex.QuotePath(next))
			copied = end
		}
	}
	return b.String() + text[copied:]
}

// listed returns the references in a list of nodes.
func listed(text string) []string {
	var paths []string
	for t := lex.Skip(text, 0); t.Kind != lex.End; {
		end := t.End()
		if t.IsName() {
			var path string
			path, end = lex.Path(text, t)
			paths = append(paths, path)
		}
		t = lex.Skip(text, end)
	}
	return paths
}

func listText(paths []string) string {
	quoted := make([]string, len(paths))
	for i, path := range paths {
		quoted[i] = lex.QuotePath(path)
	}
	return strings.Join(quoted, ", ")
}

func redirectList(text string, to func(string) string) string {
	was := listed(text)
	var now []string
	for _, path := range was {
		if path = to(path); path != "" {
			now = append(now, path)
		}
	}
	if slices.Equal(was, now) {
		return text
	}
	return listText(now)
}

// names hands out names that nothing else has.
type names struct {
	taken map[string]bool
	last  map[string]int
}

func namesIn(decls []*model.Decl) names {
	n := names{make(map[string]bool, len(decls)), map[string]int{}}
	for _, d := range decls {
		if d.Name != "" && d.Kind != model.KindNet {
			for _, name := range d.Names() {
				n.taken[name] = true
			}
		}
	}
	return n
}

// like returns wanted if it is free, and otherwise the same with another number at its end.
func (n names) like(wanted string) string {
	stem := strings.TrimRight(wanted, "0123456789")
	for n.taken[wanted] {
		n.last[stem] = max(n.last[stem], 1) + 1
		wanted = stem + strconv.Itoa(n.last[stem])
	}
	n.taken[wanted] = true
	return wanted
}
