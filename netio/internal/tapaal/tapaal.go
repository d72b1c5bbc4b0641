// Package tapaal reads TAPAAL's timed-arc nets: timed, stochastic and coloured ones, with their
// components fused.
package tapaal

import (
	"cmp"
	"slices"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
	"tokenwarp/netio/internal/symmetric"
	"tokenwarp/netio/internal/xmltree"
)

type element = xmltree.Element

// Is reports whether a <pnml> document is TAPAAL's.
func Is(root *element) bool {
	return slices.ContainsFunc(root.All("net"), func(net *element) bool {
		return slices.ContainsFunc(net.Children, func(e *element) bool {
			return e.Attr("initialmarking")+e.Attr("invariant")+e.Attr("positionx") != ""
		})
	})
}

type reader struct {
	b         *build.Builder
	terms     *symmetric.Reader
	constants formula.Definitions
	// shared holds the declarations of shared nodes, and fused the nodes made for them, by key.
	shared map[string]*element
	fused  map[string]*build.Node
	// uses counts the components that use a name.
	uses              map[string]int
	transitions       []*timing
	timings           map[*build.Node]*timing
	invariants        map[*build.Node]formula.Value
	timed, stochastic bool
}

// Read reads a TAPAAL document.
func Read(b *build.Builder, root *element) {
	r := &reader{
		b: b, shared: map[string]*element{}, fused: map[string]*build.Node{}, uses: map[string]int{},
		timings: map[*build.Node]*timing{}, invariants: map[*build.Node]formula.Value{},
	}
	// Recent versions write a distribution on every transition, even where it is not used.
	r.stochastic = root.Child("feature").Word("isstochastic") != "false"
	b.Scale = 1.5
	b.Race()
	for _, e := range root.All("constant") {
		r.constants.Define(e.Attr("name"), e.Line, func() formula.Value {
			return formula.Param(b, e.Attr("name"), formula.Number(build.Real(e.Attr("value"), "a constant", e.Line)), e.Line)
		})
	}
	r.constants.Evaluate()
	for _, e := range append(root.All("shared-place"), root.All("shared-transition")...) {
		r.shared[strings.TrimPrefix(e.Name, "shared-")+" "+e.Attr("name")] = e
	}
	declarations := root.All("declaration")
	var nets []*element
	for _, net := range root.All("net") {
		if net.Word("active") == "false" {
			b.WarnOf("components that are switched off were not read", net.Attr("id"), net.Line)
			continue
		}
		nets, declarations = append(nets, net), append(declarations, net.All("declaration")...)
		for _, e := range append(net.All("place"), net.All("transition")...) {
			r.uses[nameOf(e)]++
		}
	}
	if len(nets) == 1 {
		b.Title(nets[0].Attr("id"))
	}
	r.terms = symmetric.New(b, declarations)
	for _, net := range nets {
		r.component(net)
	}
	for _, t := range r.transitions {
		r.time(t)
	}
	for _, e := range root.All("query") {
		b.WarnOf("queries were not read", e.Attr("name"), e.Line)
	}
	root.Skip("k-bound", "feature")
	root.WarnUnseen(b)
}

func nameOf(e *element) string { return cmp.Or(e.Attr("name"), e.Attr("id")) }

func (r *reader) component(net *element) {
	r.b.NewPage()
	nodes := map[string]*build.Node{}
	for _, e := range append(net.All("place"), net.All("transition")...) {
		id := cmp.Or(e.Attr("id"), e.Attr("name"))
		if id == "" || nodes[id] != nil {
			build.Fail(e.Line, "a <%s> needs an id of its own, and has %s", e.Name, build.Show(id))
		}
		nodes[id] = r.node(net, e)
	}
	end := func(e *element, attr string) *build.Node {
		if nodes[e.Attr(attr)] == nil {
			build.Fail(e.Line, "the %s of an arc is %s, which is the id of no node", attr, build.Show(e.Attr(attr)))
		}
		return nodes[e.Attr(attr)]
	}
	for _, e := range net.Children {
		switch e.Name {
		case "arc", "inputarc", "outputarc", "inhibitorarc":
			r.arc(e, end(e, "source"), end(e, "target"))
		case "transportarc":
			r.arc(e, end(e, "source"), end(e, "transition"))
			r.arc(e, end(e, "transition"), end(e, "target"))
		}
	}
	for _, e := range net.All("labels") {
		note := r.b.Note(e.Text(), e.Line)
		if at, ok := e.Point("positionx", "positiony"); ok {
			size, _ := e.Point("width", "height")
			note.MoveTo(model.Point{X: at.X + size.X/2, Y: at.Y + size.Y/2})
		}
	}
	net.Skip("arc", "inputarc", "outputarc", "inhibitorarc", "transportarc")
	net.WarnUnseen(r.b)
}

func (r *reader) node(net, e *element) *build.Node {
	name := nameOf(e)
	key := e.Name + " " + name
	if n := r.fused[key]; n != nil {
		if !n.IsPlace() {
			r.terms.Transition(n, e)
		}
		return n
	}
	shared := r.shared[key]
	if shared == nil && r.uses[name] > 1 {
		name = net.Attr("id") + "_" + name
	}
	var n *build.Node
	if e.Name == "place" {
		n = r.b.Place(name, e.Line)
		r.place(n, e, shared)
	} else {
		n = r.b.Transition(name, e.Line)
		r.transition(n, e, shared)
	}
	if shared != nil {
		r.fused[key] = n
	}
	if at, ok := e.Point("positionx", "positiony"); ok {
		n.MoveTo(model.Point{X: at.X + 15, Y: at.Y + 15}) // from the corner to the centre
	}
	e.WarnUnseen(r.b, n.Decl)
	return n
}

func (r *reader) value(text string, want formula.Type, what string, about *build.Node, line int) formula.Value {
	return formula.Scope{Name: r.constants.Find}.Translate(r.b, text, want, what, about, line)
}

func (r *reader) place(n *build.Node, e, shared *element) {
	attr := func(name string) string { return cmp.Or(shared.Attr(name), e.Attr(name)) }
	n.Mark(r.value(cmp.Or(attr("initialmarking"), "0"), formula.Int, "marking", n, e.Line).Text)
	if e.Child("type") == nil && shared != nil {
		r.terms.Place(n, shared)
	}
	r.terms.Place(n, e)
	if bound := strings.TrimLeft(attr("invariant"), "<= "); bound != "" && !strings.EqualFold(bound, "inf") {
		r.invariants[n], r.timed = r.value(bound, formula.Real, "invariant", n, e.Line), true
		r.b.Warn("tokens have no ages here, so an age invariant only bounds the delays of the transitions that empty", n.Decl)
	}
}

func (r *reader) transition(n *build.Node, e, shared *element) {
	t := &timing{Node: n, e: e, low: formula.Number(0)}
	if shared.Attr("distribution") != "" {
		t.e = shared
	}
	t.urgent = build.True(e.Attr("urgent")) || build.True(shared.Attr("urgent"))
	r.timed = r.timed || t.urgent
	r.transitions, r.timings[n] = append(r.transitions, t), t
	r.terms.Transition(n, e)
	if cmp.Or(shared.Attr("player"), e.Attr("player"), "0") != "0" {
		r.b.Warn("there are no players here, so the environment's transitions are ordinary ones", n.Decl)
	}
}

func (r *reader) arc(e *element, from, to *build.Node) {
	word := cmp.Or(e.Word("type"), e.Name)
	kind := build.Input
	if strings.Contains(word, "inhibitor") {
		kind = build.Inhibitor
	}
	arc := r.b.Join(kind, from, to, "", build.Bends(e.Points("arcpath", "xcoord", "ycoord")), e.Line)
	inscription, weight := e.Attr("inscription"), e.Attr("weight")
	if _, isNumber := build.Float(inscription); isNumber && weight == "" {
		weight = inscription
	}
	arc.Tokens = r.value(cmp.Or(weight, "1"), formula.Int, "arc weight", arc.Transition, e.Line).Text
	if kind == build.Inhibitor {
		e.Skip("hlinscription")
		r.terms.CountingInhibitor(arc)
	} else {
		weight := arc.Tokens
		// Nets without colours carry an inscription of one dot, whatever the weight.
		if r.terms.Arc(arc, e); arc.Tokens == "1" && arc.Place.Get("sort") == "" {
			arc.Tokens = weight
		}
	}
	if strings.HasPrefix(word, "transport") {
		r.b.Warn("tokens have no ages here, so transport arcs were read as ordinary ones, at", arc.Transition.Decl)
	}
	if arc.Kind == build.Input {
		r.ages(arc, inscription, e.Line)
	}
	e.WarnUnseen(r.b, arc.Place.Decl, arc.Transition.Decl)
}
