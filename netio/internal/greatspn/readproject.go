package greatspn

import (
	"cmp"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
	"tokenwarp/netio/internal/xmltree"
)

type element = xmltree.Element

type project struct {
	*scope
	nodes map[string]*build.Node
	// measures are the project's pages of measures on this net.
	measures []*element
}

// ReadProject reads the first net of a .PNPRO project.
func ReadProject(b *build.Builder, root *element) {
	nets := root.All("gspn")
	if len(nets) == 0 {
		build.Fail(root.Line, "the GreatSPN project holds no net")
	}
	net := nets[0]
	r := &project{scope: newScope(b), nodes: map[string]*build.Node{}}
	b.Title(net.Attr("name"))
	b.Scale = gridUnit
	for _, page := range root.Children {
		switch {
		case page.Name == "measures" && page.Attr("gspn-name") == net.Attr("name"):
			r.measures = append(r.measures, page)
		case page != net && page.Name != "resource-list":
			b.WarnOf("only the first net of the project was read, and not the pages", page.Attr("name"), page.Line)
		}
	}
	nodes := net.Child("nodes")
	r.addNodes(nodes)
	r.declarations(nodes)
	for _, e := range nodes.All("place") {
		r.place(r.nodes[e.Attr("name")], e.Attr("domain"), e.Attr("marking"))
	}
	for _, e := range nodes.All("transition") {
		r.transition(r.nodes[e.Attr("name")], e)
	}
	for _, e := range net.Child("edges").All("arc") {
		r.arc(e)
	}
	for _, page := range r.measures {
		for _, e := range page.Child("formulas").All("formula") {
			if e.Attr("expr") != "" {
				r.measure("measure", e.Attr("expr"), e.Line)
			}
		}
	}
	nodes.WarnUnseen(b)
	net.Child("edges").WarnUnseen(b)
}

// transitionWidth gives the width of a transition in grid units.
func transitionWidth(immediate bool) float64 {
	if immediate {
		return 0.3
	}
	return 0.9
}

func (r *project) addNodes(nodes *element) {
	// The file gives top left corners.
	centre := func(n *build.Node, e *element, size model.Point) {
		if at, ok := e.Point("x", "y"); ok {
			n.MoveTo(model.Point{X: at.X + size.X/2, Y: at.Y + size.Y/2})
		}
	}
	for _, e := range append(nodes.All("place"), nodes.All("transition")...) {
		name := e.Attr("name")
		if name == "" || r.nodes[name] != nil {
			build.Fail(e.Line, "a <%s> needs a name of its own, and has %s", e.Name, build.Show(name))
		}
		var n *build.Node
		if e.Name == "place" {
			n = r.b.Place(name, e.Line)
			r.places[name] = n
			centre(n, e, model.Point{X: 2, Y: 2})
		} else {
			n = r.b.Transition(name, e.Line)
			centre(n, e, model.Point{X: transitionWidth(e.Word("type") == "imm"), Y: 2})
		}
		r.nodes[name] = n
		if strings.HasPrefix(e.Word("type"), "cont") {
			r.b.Warn("continuous nodes were read as discrete ones", n.Decl)
		}
		if e.Attr("superposition-tags") != "" {
			r.b.Warn(tagsLost, n.Decl)
		}
	}
	for _, e := range nodes.All("text-box") {
		size, _ := e.Point("width", "height")
		if size.Y > 3 { // a frame round part of the net, whose caption goes on its top edge
			size.Y = 0
		}
		centre(r.b.Note(e.Text(), e.Line), e, size)
	}
}

const tagsLost = "tags for composing nets were not kept"

func (r *project) declarations(nodes *element) {
	for _, e := range append(nodes.All("template"), nodes.All("constant")...) {
		if e.Attr("domain") != "" {
			r.multisets[e.Attr("name")] = e.Attr("value")
		} else {
			r.constants.Define(e.Attr("name"), e.Line, func() formula.Value { return r.constant(e) })
		}
	}
	r.constants.Evaluate()
	var products []*element
	for _, e := range nodes.All("color-class") {
		if strings.Contains(e.Attr("definition"), "{") {
			r.class(e)
		} else {
			products = append(products, e)
		}
	}
	for _, e := range products {
		r.classes[e.Attr("name")] = r.domain(e.Attr("name"), e.Attr("definition"), e.Line)
	}
	for _, e := range nodes.All("color-var") {
		token := r.algebra.Variable(e.Attr("name"), r.domain("", e.Attr("domain"), e.Line), e.Line)
		if len(token) != 1 {
			build.Fail(e.Line, "the variable %s must range over one colour class", build.Show(e.Attr("name")))
		}
		r.variables[e.Attr("name")] = token[0]
	}
}

func (r *project) constant(e *element) formula.Value {
	name, want := e.Attr("name"), formula.Real
	if cmp.Or(e.Word("consttype"), e.Word("type")) == "integer" {
		want = formula.Int
	}
	text := cmp.Or(e.Attr("value"), e.Attr("last-binding"))
	for _, page := range r.measures {
		for _, a := range page.Child("assignments").All("assignment") {
			if a.Attr("varname") == name {
				text = cmp.Or(text, a.Attr("single-val"), a.Attr("range-from"))
			}
		}
	}
	if text == "" {
		return formula.OpenParam(r.b, name, want, e.Line)
	}
	about := &build.Node{Decl: &model.Decl{Name: name, Pos: build.At(e.Line)}}
	return formula.Param(r.b, name, r.value(text, want, "value", about), e.Line)
}

// class reads a definition such as "circular a{1..3} is A + {b, c}".
func (r *project) class(e *element) {
	name := e.Attr("name")
	var subclasses []subclass
	r.names().Read(e.Attr("definition"), "the colour class "+build.Show(name), e.Line, func(p *formula.Parser) {
		for p.Accept("ordered", "unordered", "circular", "enum", "agent") {
			continue
		}
		for more := true; more; more = p.Accept("+") {
			sub := r.subclass(p, name)
			if p.Accept("is") {
				sub.name = p.Word()
			}
			subclasses = append(subclasses, sub)
		}
	})
	r.declareClass(name, subclasses, e.Line)
}

func (r *project) transition(t *build.Node, e *element) {
	switch kind := cmp.Or(e.Word("type"), "exp"); kind {
	case "imm":
		priority := r.value(cmp.Or(e.Attr("priority"), "1"), formula.Int, "priority", t)
		t.SetUnless("priority", formula.Fixed(r.b, priority, "priority", t).Text, "0")
		formula.Weigh(r.b, t, r.value(cmp.Or(e.Attr("weight"), "1"), formula.Real, "weight", t))
	case "gen":
		r.general(t, cmp.Or(e.Attr("delay"), "1"))
	case "exp", "cont":
		text := cmp.Or(e.Attr("delay"), "1")
		formula.Rate(t, r.value(text, formula.Real, "rate", t))
		switch servers := cmp.Or(e.Attr("nservers"), "Infinite"); {
		case !strings.EqualFold(servers, "Infinite"):
			t.SetUnless("servers", formula.Fixed(r.b, r.value(servers, formula.Int, "servers", t), "number of servers", t).Text, "1")
		case !strings.Contains(text, "#"): // GreatSPN's solvers take a rate that counts tokens as the whole rate
			t.Set("servers", "inf")
		}
	default:
		build.Fail(e.Line, "the transition %s has the unknown type %s", build.Show(t.Name), build.Show(e.Attr("type")))
	}
	r.guard(t, e.Attr("guard"))
}

func (r *project) arc(e *element) {
	from, to := r.nodes[e.Attr("tail")], r.nodes[e.Attr("head")]
	if from == nil || to == nil {
		build.Fail(e.Line, "an arc joins %s and %s, which are not both nodes", build.Show(e.Attr("tail")), build.Show(e.Attr("head")))
	}
	kind := build.Input
	switch word := cmp.Or(e.Word("kind"), e.Word("type")); word {
	case "inhibitor":
		kind = build.Inhibitor
	case "", "input", "output":
	default:
		build.Fail(e.Line, "an arc has the unknown kind %s", build.Show(word))
	}
	r.inscribe(r.b.Join(kind, from, to, "", e.Points("point", "x", "y"), e.Line), cmp.Or(e.Attr("mult"), "1"), e.Line)
}
