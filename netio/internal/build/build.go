// Package build assembles a net from what a reader finds in another tool's file. It gives nodes
// distinct names, fits the drawing to ours, and gathers the warnings.
package build

import (
	"cmp"
	"fmt"
	"slices"

	"tokenwarp/model"
)

// Builder is a net under construction.
type Builder struct {
	// Head is the net declaration.
	Head *model.Decl
	// Scale turns the file's coordinates into ours.
	Scale float64
	// Exact is true if the coordinates are ours already, and must stay as they are.
	Exact bool
	// Then, if set, has the last word on the finished net.
	Then func(*model.Net) *model.Net
	// Warnings are the reader's warnings.
	Warnings

	algebra []*model.Decl
	nodes   []*Node
	arcs    []*Arc
	page    int
	// settled counts the nodes whose names are final.
	settled            int
	nodeNames, symbols Names
}

// Node is a place, a transition or a note.
type Node struct {
	*model.Decl
	// Initial is the number of tokens that a place starts with.
	Initial float64

	at     model.Point
	placed bool
	page   int
}

// Line returns the line on which the node is declared.
func (n *Node) Line() int { return int(n.Pos.Line) }

// IsPlace reports whether the node is a place.
func (n *Node) IsPlace() bool { return n.Kind == model.KindPlace }

// MoveTo gives the node its centre, in the file's coordinates.
func (n *Node) MoveTo(p model.Point) { n.at, n.placed = p, true }

// CloneAt puts the node where another is; the two are drawn apart in the end.
func (n *Node) CloneAt(other *Node) { n.at, n.placed, n.page = other.at, other.placed, other.page }

// refusal is the panic with which Fail unwinds a reader.
type refusal struct{ model.Problem }

// Run calls a reader and returns the net that it built, or the reason it gave to Fail.
func Run(file string, read func(*Builder)) (net *model.Net, warnings model.Problems, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			r.File = cmp.Or(r.File, file)
			net, warnings, err = nil, nil, model.Problems{r.Problem}
		default:
			panic(r)
		}
	}()
	b := &Builder{Head: &model.Decl{Kind: model.KindNet, Pos: At(1)}, Scale: 1}
	read(b)
	if net = b.finish(file); b.Then != nil {
		net = b.Then(net)
	}
	return net, b.Problems(file), nil
}

// Fail refuses the file. It does not return, and may be called only under Run.
func Fail(line int, format string, args ...any) { FailIn("", line, format, args...) }

// FailIn is Fail for a fault in another file than the one being read.
func FailIn(file string, line int, format string, args ...any) {
	panic(refusal{model.Problem{File: file, Pos: At(line), Message: fmt.Sprintf(format, args...)}})
}

// At returns the start of a line.
func At(line int) model.Pos {
	if line <= 0 {
		return model.Pos{}
	}
	return model.Pos{Line: int32(line), Column: 1}
}

// Title names the net.
func (b *Builder) Title(name string) { b.Head.Name = Clean(name) }

// Race makes race firing the net's default, as it is in every GSPN tool.
func (b *Builder) Race() { b.Head.Set("firing", "race") }

// Declare adds a parameter, sort, variable, operation, equation or measure.
func (b *Builder) Declare(kind model.Kind, name, text string, line int) *model.Decl {
	d := &model.Decl{Kind: kind, Name: name, Text: text, Pos: At(line), TextPos: At(line)}
	b.algebra = append(b.algebra, d)
	return d
}

// Place adds a place. Its name may yet change, if another node has it too.
func (b *Builder) Place(name string, line int) *Node {
	return b.node(model.KindPlace, cmp.Or(Clean(name), "P"), line)
}

// Transition adds a transition. Its name may yet change, if another node has it too.
func (b *Builder) Transition(name string, line int) *Node {
	return b.node(model.KindTransition, cmp.Or(Clean(name), "t"), line)
}

// Note adds a note.
func (b *Builder) Note(text string, line int) *Node {
	n := b.node(model.KindNote, "", line)
	n.Set("text", model.QuoteText(text))
	return n
}

func (b *Builder) node(kind model.Kind, name string, line int) *Node {
	n := &Node{Decl: &model.Decl{Kind: kind, Name: name, Pos: At(line)}, page: b.page}
	b.nodes = append(b.nodes, n)
	return n
}

// NewPage starts a drawing of its own, which will lie below those before it.
func (b *Builder) NewPage() { b.page++ }

// Count returns the expression for the number of tokens in a place.
func (b *Builder) Count(place *Node) string {
	b.settle()
	return "#" + model.Quote(place.Name)
}

// Mark gives a plain place its initial tokens.
func (n *Node) Mark(count string) {
	if count != "0" {
		n.Set("tokens", count)
	}
}

// Guard adds a condition to those of a transition.
func (n *Node) Guard(condition string) {
	switch old := n.Get("tc"); {
	case condition == "true":
	case old == "":
		n.Set("tc", condition)
	default:
		n.Set("tc", "("+old+") and ("+condition+")")
	}
}

// SetUnless sets an attribute, unless the value is its default.
func (n *Node) SetUnless(key, value, usual string) {
	if value != usual && value != usual+".0" {
		n.Set(key, value)
	}
}

func (b *Builder) finish(file string) *model.Net {
	b.settle()
	b.shareReads()
	b.arrange()
	net := &model.Net{File: file}
	if b.Head.Name != "" || len(b.Head.Attrs) > 0 {
		net.Add(b.Head)
	}
	net.Decls = append(net.Decls, b.algebra...)
	for _, kind := range []model.Kind{model.KindPlace, model.KindTransition, model.KindArc, model.KindNote} {
		for _, n := range b.nodes {
			if n.Kind == kind {
				net.Add(n.Decl)
			}
		}
		if kind == model.KindArc {
			net.Decls = slices.Grow(net.Decls, len(b.arcs))
			for _, a := range b.arcs {
				net.Add(a.declaration())
			}
		}
	}
	for _, d := range net.Decls {
		for i := range d.Attrs {
			d.Attrs[i].Pos, d.Attrs[i].ValuePos = d.Pos, d.Pos
		}
	}
	return net
}
