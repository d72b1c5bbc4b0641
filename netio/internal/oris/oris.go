// Package oris reads the .xpn files of the ORIS tool.
package oris

import (
	"cmp"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
	"tokenwarp/netio/internal/xmltree"
)

type element = xmltree.Element

type reader struct {
	b *build.Builder
	// nodes and joints are by uuid, and places by name.
	nodes, places map[string]*build.Node
	joints        map[string]*element
	// arcs lists those of each transition.
	arcs map[*build.Node][]*build.Arc
}

// Read reads a <tpn-editor> document.
func Read(b *build.Builder, root *element) {
	all := root.Child("tpn-entities")
	if all == nil {
		build.Fail(root.Line, "the ORIS document has no <tpn-entities>")
	}
	r := &reader{
		b: b, nodes: map[string]*build.Node{}, places: map[string]*build.Node{},
		joints: map[string]*element{}, arcs: map[*build.Node][]*build.Arc{},
	}
	b.Race()
	b.Scale = 4.0 / 3
	for _, e := range all.All("place") {
		n := r.add(e, b.Place)
		tokens := build.Whole(property(e, "marking").Attr("marking"), 0, "the marking of "+build.Show(n.Name), e.Line)
		n.Mark(build.Int(tokens))
		n.Initial, r.places[n.Name] = float64(tokens), n
	}
	for _, e := range all.All("transition") {
		r.add(e, b.Transition)
	}
	for _, e := range all.All("joint") {
		r.joints[e.Attr("uuid")] = e
	}
	r.connect(append(all.All("arc"), all.All("inhibitor-arc")...))
	for _, e := range all.All("transition") {
		r.transition(r.nodes[e.Attr("uuid")], e)
	}
	for _, e := range all.All("note") {
		text := e.Text()
		for _, p := range e.Child("properties").All("property") {
			text = cmp.Or(text, p.Attr("text"), p.Attr("name"))
		}
		note := b.Note(cmp.Or(e.Attr("text"), text), e.Line)
		if at, ok := e.Point("x", "y"); ok {
			note.MoveTo(at)
		}
	}
	all.WarnUnseen(b)
}

// property returns the property whose id ends in a word, as 0.default.name does in name.
func property(e *element, word string) *element {
	for _, p := range e.Child("properties").All("property") {
		if strings.HasSuffix(p.Word("id"), "."+word) {
			return p
		}
	}
	return nil
}

func (r *reader) add(e *element, add func(string, int) *build.Node) *build.Node {
	id := e.Attr("uuid")
	if id == "" || r.nodes[id] != nil {
		build.Fail(e.Line, "a <%s> needs a uuid of its own, and has %s", e.Name, build.Show(id))
	}
	n := add(property(e, "name").Attr("name"), e.Line)
	if at, ok := e.Point("x", "y"); ok {
		n.MoveTo(at)
	}
	r.nodes[id] = n
	return n
}

// connect follows each arc from its node through its joints. Arcs may meet at a joint, or part.
func (r *reader) connect(pieces []*element) {
	leaving := map[string][]*element{}
	for _, e := range pieces {
		for _, end := range []string{e.Attr("from"), e.Attr("to")} {
			if r.nodes[end] == nil && r.joints[end] == nil {
				build.Fail(e.Line, "an arc ends at %s, which is no node or joint", build.Show(end))
			}
		}
		leaving[e.Attr("from")] = append(leaving[e.Attr("from")], e)
	}
	steps := 0
	onPath, walked := map[string]bool{}, map[*element]bool{}
	var follow func(from *build.Node, e *element, kind build.ArcKind, via []model.Point)
	follow = func(from *build.Node, e *element, kind build.ArcKind, via []model.Point) {
		id := e.Attr("to")
		if steps += 1 + len(via)/16; onPath[id] || len(via) > 1000 || steps > 1000+100*len(pieces) {
			build.Fail(e.Line, "the joints of an arc from %s form a cycle, or too long a chain", build.Show(from.Name))
		}
		if walked[e] = true; e.Name == "inhibitor-arc" {
			kind = build.Inhibitor
		}
		if to := r.nodes[id]; to != nil {
			a := r.b.Join(kind, from, to, "1", append([]model.Point(nil), via...), e.Line)
			r.arcs[a.Transition] = append(r.arcs[a.Transition], a)
			return
		}
		if len(leaving[id]) == 0 {
			r.b.Warn("an arc that ends at a joint and leads nowhere was left out, from", from.Decl)
		}
		at, _ := r.joints[id].Point("x", "y")
		onPath[id] = true
		for _, next := range leaving[id] {
			follow(from, next, kind, append(via, at))
		}
		delete(onPath, id)
	}
	for _, e := range pieces {
		if from := r.nodes[e.Attr("from")]; from != nil {
			follow(from, e, build.Input, nil)
		}
	}
	for _, e := range pieces {
		if !walked[e] {
			r.b.WarnNet("an arc that starts at a joint and comes from nowhere was left out", e.Line)
		}
	}
}

// scope lets bare names count tokens, with a change that a firing has made to them.
func (r *reader) scope(change map[*build.Node]float64) formula.Scope {
	return formula.Scope{Name: func(name string) (formula.Value, bool) {
		place := r.places[name]
		if place == nil {
			return formula.Value{}, false
		}
		if change[place] < 0 {
			return formula.Binary("-", formula.Tokens(r.b, place), formula.Number(-change[place])), true
		}
		return formula.Binary("+", formula.Tokens(r.b, place), formula.Number(change[place])), true
	}}
}

func (r *reader) transition(t *build.Node, e *element) {
	if p := property(e, "enablingfunction"); p.Attr("enabling-function") != "" {
		t.Guard(r.scope(nil).Translate(r.b, p.Attr("enabling-function"), formula.Bool, "enabling function", t, p.Line).Text)
	}
	if p := property(e, "markingupdate"); p.Attr("marking-update") != "" {
		r.update(t, p)
	}
	if property(e, "resettransitions").Attr("reset-transitions") != "" {
		r.b.Warn("a firing cannot restart other transitions' timers here, so the reset list was not read", t.Decl)
	}
	if property(e, "preemptive") != nil {
		r.b.Warn("resources and preemption were not read", t.Decl)
	}
	if p := property(e, "stochastic"); p != nil {
		r.stochastic(t, p)
	} else if p := property(e, "timed"); p != nil {
		high := ""
		if x, finite := build.Float(p.Attr("lft")); finite {
			high = build.Number(x)
		}
		r.b.Interval(t, build.Number(build.Real(p.Attr("eft"), "an earliest firing time", p.Line)), high)
	}
}

// update reads "P = expression; ...", which ORIS applies once the arcs have moved their tokens. It
// becomes an arc that empties P and one that fills it.
func (r *reader) update(t *build.Node, p *element) {
	change := map[*build.Node]float64{}
	for _, a := range r.arcs[t] {
		switch a.Kind {
		case build.Input:
			change[a.Place]--
		case build.Output:
			change[a.Place]++
		}
	}
	filling := map[*build.Node]*build.Arc{}
	lacks := r.scope(change).Read(p.Attr("marking-update"), "the marking update of "+build.Show(t.Name), p.Line, func(in *formula.Parser) {
		for in.Text != "" {
			name := in.Word()
			place := r.places[name]
			if place == nil {
				in.Fail("there is no place %s", build.Show(name))
			}
			in.Accept("=")
			tokens := in.Typed(formula.Int).Text
			if filling[place] == nil {
				r.b.Arc(build.Reset, place, t, "", p.Line)
				filling[place] = r.b.Arc(build.Output, place, t, "", p.Line)
			}
			filling[place].Tokens = tokens
			in.Accept(";", ",")
		}
	})
	if lacks != "" {
		r.b.Warn(lacks+" cannot be translated, so the rest of a marking update was not read", t.Decl)
	}
	for _, a := range r.arcs[t] {
		if a.Kind == build.Output && filling[a.Place] != nil {
			a.Tokens = "0"
		}
	}
}
