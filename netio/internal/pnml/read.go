// Package pnml reads ISO PNML, with the extensions of ePNK, WoPeD, ProM and Yasper, and writes it.
package pnml

import (
	"cmp"
	"slices"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/symmetric"
	"tokenwarp/netio/internal/xmltree"
)

type element = xmltree.Element

type reader struct {
	b     *build.Builder
	terms *symmetric.Reader
	// nodes holds places and transitions by id, and references once they are resolved.
	nodes      map[string]*build.Node
	references map[string]*element
	// These are in file order.
	found                                []node
	arcs, referrers, declaration, finals []*element
	subprocesses                         []string
	// isChoice holds Yasper's XOR transitions.
	isChoice map[*build.Node]bool
	byWoPeD  bool
}

// node is a place or transition with its element.
type node struct {
	*build.Node
	e *element
}

// Read reads the first net of a <pnml> document, and returns its nodes by id.
func Read(b *build.Builder, root *element) map[string]*build.Node {
	nets := root.All("net")
	if len(nets) == 0 {
		build.Fail(root.Line, "the PNML document holds no <net>")
	}
	for _, other := range nets[1:] {
		b.WarnOf("only the first net of the file was read, and not", titleOf(other), other.Line)
	}
	net := nets[0]
	r := &reader{b: b, nodes: map[string]*build.Node{}, references: map[string]*element{}, isChoice: map[*build.Node]bool{}}
	b.Title(titleOf(net))
	b.Exact = net.Tool(toolName) != nil
	r.collect(net, false)
	r.resolve()
	r.byWoPeD = slices.ContainsFunc(r.found, func(n node) bool { return n.e.Tool("WoPeD") != nil })
	r.terms = symmetric.New(b, r.declaration)
	for _, n := range r.found {
		r.position(n)
		if n.IsPlace() {
			r.place(n)
		} else {
			r.transition(n)
		}
		n.e.WarnUnseen(b, n.Decl)
	}
	for _, e := range r.arcs {
		r.arc(e)
	}
	r.finishTools(net)
	net.WarnUnseen(b)
	root.WarnUnseen(b)
	return r.nodes
}

func titleOf(net *element) string {
	if id := net.Attr("id"); id != "noID" {
		return cmp.Or(net.Child("name").Text(), id)
	}
	return net.Child("name").Text()
}

// collect gathers what a net or page holds. WoPeD nests a net in a page for each subprocess, and
// repeats the places at its border there.
func (r *reader) collect(container *element, subprocess bool) {
	for _, e := range container.Children {
		switch id := e.Attr("id"); e.Name {
		case "place", "transition":
			if old := r.nodes[id]; !subprocess || old == nil || !old.IsPlace() || e.Name != "place" {
				r.add(e)
			}
		case "referenceplace", "referencetransition":
			if r.claim(e); id != "" {
				r.references[id], r.referrers = e, append(r.referrers, e)
			}
		case "arc":
			r.arcs = append(r.arcs, e)
		case "declaration":
			r.declaration = append(r.declaration, e)
		}
	}
	container.Skip("place", "transition", "referenceplace", "referencetransition", "arc", "declaration", "name", "graphics")
	for _, page := range container.All("page") {
		r.b.NewPage()
		r.collect(page, subprocess)
		for _, net := range page.All("net") {
			r.subprocesses = append(r.subprocesses, page.Attr("id"))
			r.collect(net, true)
			net.Tool("WoPeD")
			net.WarnUnseen(r.b)
		}
		page.Tool("Yasper")
		page.Tool(epnkDiagram)
		r.finals = append(r.finals, page.All("finalmarkings")...)
		page.WarnUnseen(r.b)
	}
}

func (r *reader) claim(e *element) {
	if id := e.Attr("id"); r.nodes[id] != nil || r.references[id] != nil {
		build.Fail(e.Line, "two nodes have the id %s", build.Show(id))
	}
}

func (r *reader) add(e *element) {
	r.claim(e)
	add := r.b.Transition
	if e.Name == "place" {
		add = r.b.Place
	}
	n := add(cmp.Or(e.Child("name").Text(), e.Attr("id")), e.Line)
	if id := e.Attr("id"); id != "" { // ePNK lets a node without arcs go without one
		r.nodes[id] = n
	}
	r.found = append(r.found, node{n, e})
}

// resolve follows each reference to the node that it stands for.
func (r *reader) resolve() {
	for _, start := range r.referrers {
		var chain []string
		onChain := map[string]bool{}
		id := start.Attr("id")
		for ; r.nodes[id] == nil; id = r.references[id].Attr("ref") {
			if onChain[id] {
				build.Fail(start.Line, "references form a cycle: %s", build.Show(strings.Join(append(chain, id), " -> ")))
			}
			if r.references[id] == nil {
				build.Fail(start.Line, "the reference %s leads to %s, which is no node", build.Show(start.Attr("id")), build.Show(id))
			}
			chain, onChain[id] = append(chain, id), true
		}
		if r.nodes[id].IsPlace() != (start.Name == "referenceplace") {
			build.Fail(start.Line, "the reference %s leads to %s, a node of the other kind", build.Show(start.Attr("id")), build.Show(id))
		}
		for _, link := range chain {
			r.nodes[link] = r.nodes[id]
		}
	}
}

func (r *reader) position(n node) {
	graphics := n.e.Child("graphics")
	at, ok := graphics.Child("position").Point("x", "y")
	if !ok {
		return
	}
	size, _ := graphics.Child("dimension").Point("x", "y")
	if r.byWoPeD { // WoPeD gives the top left corner
		at = model.Point{X: at.X + size.X/2, Y: at.Y + size.Y/2}
	}
	if n.IsPlace() && size.X >= 8 && size.X <= 400 {
		r.b.Scale = 40 / size.X
	}
	n.MoveTo(at)
}

func (r *reader) place(n node) {
	tokens := build.Whole(n.e.Child("initialmarking").Text(), 0, "the marking of "+build.Show(n.Name), n.e.Line)
	n.Mark(build.Int(tokens))
	n.SetUnless("capacity", build.Int(build.Whole(n.e.Child("capacity").Text(), 0, "a capacity", n.e.Line)), "0")
	r.terms.Place(n.Node, n.e)
	r.placeTools(n)
}

func (r *reader) transition(n node) {
	r.terms.Transition(n.Node, n.e)
	r.transitionTools(n)
}

func (r *reader) end(e *element, attr string) *build.Node {
	n := r.nodes[e.Attr(attr)]
	if n == nil {
		build.Fail(e.Line, "the %s of an arc is %s, which is the id of no node", attr, build.Show(e.Attr(attr)))
	}
	return n
}

var arcKinds = map[string]build.ArcKind{
	"": build.Input, "normal": build.Input, "regular": build.Input, "biflow": build.Input,
	"inhibitor": build.Inhibitor, "inhibit": build.Inhibitor, "tapninhibitor": build.Inhibitor,
	"read": build.Read, "test": build.Read, "reset": build.Reset,
}

func (r *reader) arc(e *element) {
	from, to := r.end(e, "source"), r.end(e, "target")
	word := strings.ToLower(cmp.Or(e.Child("type").Attr("value"), e.Child("type").Text(), e.Child("arctype").Text(), e.Attr("type")))
	kind, known := arcKinds[word]
	weight := build.Int(build.Whole(cmp.Or(e.Child("inscription").Text(), e.Attr("weight")), 1, "the weight of an arc", e.Line))
	via := e.Child("graphics").Points("position", "x", "y")
	if r.references[e.Attr("source")] != nil || r.references[e.Attr("target")] != nil {
		via = nil // the bends led to where the reference was drawn
	}
	arc := r.b.Join(kind, from, to, weight, via, e.Line)
	if word == "biflow" {
		r.b.Join(kind, to, from, weight, nil, e.Line)
	}
	if !known {
		r.b.Warn("an arc of the unknown type "+build.Show(word)+" was read as an ordinary one, at", arc.Transition.Decl)
	}
	r.terms.Arc(arc, e)
	r.arcTools(arc, e)
	e.Skip("name")
	e.WarnUnseen(r.b, arc.Place.Decl, arc.Transition.Decl)
}
