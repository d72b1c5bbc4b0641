// Package pipe reads the nets of PIPE, the Platform Independent Petri net Editor, versions 2 to 5.
package pipe

import (
	"cmp"
	"slices"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/formula"
	"tokenwarp/netio/internal/xmltree"
)

type element = xmltree.Element

// Is reports whether a <pnml> document is PIPE's.
func Is(root *element) bool {
	net := root.Child("net")
	return net != nil && net.Child("page") == nil && (net.Word("type") == "p/t net" ||
		slices.ContainsFunc(net.Children, func(e *element) bool {
			return e.Name == "token" || e.Name == "tokenclass" || e.Child("timed") != nil || e.Child("arcpath") != nil
		}))
}

type reader struct {
	b       *build.Builder
	algebra *colour.Algebra
	// sort is that of every place, and classes gives the token for each of PIPE's token classes.
	sort    *colour.Sort
	classes map[string]colour.Token
	first   string
	nodes   map[string]*build.Node
	rates   formula.Definitions
	scope   formula.Scope
}

// Read reads a PIPE document.
func Read(b *build.Builder, root *element) {
	net := root.Child("net")
	for _, other := range root.All("net")[1:] {
		b.WarnOf("only the first net of the file was read, and not", other.Attr("id"), other.Line)
	}
	r := &reader{b: b, algebra: colour.New(b), nodes: map[string]*build.Node{}}
	r.scope = formula.Scope{Name: r.rates.Find, Primary: r.placeFunction}
	b.Title(net.Child("name").Text())
	b.Race()
	b.Scale = 1.5
	r.tokenClasses(append(net.All("token"), net.All("tokenclass")...), net.Line)
	places, transitions := net.All("place"), net.All("transition")
	for _, e := range places {
		r.add(e, b.Place)
	}
	for _, e := range transitions {
		r.add(e, b.Transition)
	}
	for _, e := range net.All("definition") {
		r.define(e)
	}
	for _, e := range places {
		r.place(r.nodes[e.Attr("id")], e)
	}
	for _, e := range transitions {
		r.transition(r.nodes[e.Attr("id")], e)
	}
	r.rates.Evaluate()
	for _, e := range net.All("arc") {
		r.arc(e)
	}
	for _, e := range net.All("labels") {
		note := b.Note(e.Text(), e.Line)
		if at, ok := e.Point("x", "y"); ok {
			size, _ := e.Point("width", "height")
			note.MoveTo(model.Point{X: at.X + size.X/2, Y: at.Y + size.Y/2})
		}
	}
	net.WarnUnseen(b)
}

func (r *reader) tokenClasses(elements []*element, line int) {
	var names []string
	for _, e := range elements {
		if e.Word("enabled") != "false" && !slices.Contains(names, e.Attr("id")) {
			names = append(names, e.Attr("id"))
		}
		if len(names) > 1000 {
			build.Fail(e.Line, "the net has more than 1000 token classes")
		}
	}
	r.sort, r.classes = colour.Dot, map[string]colour.Token{}
	if len(names) > 1 {
		r.sort = r.algebra.Enumeration("Token", names, line)
	}
	if len(names) == 0 {
		names = []string{"Default"}
	}
	r.first = names[0]
	for i, name := range names {
		r.classes[name] = nil
		if r.sort != colour.Dot {
			r.classes[name] = colour.Token{r.sort.Values[i]}
		}
	}
}

func (r *reader) add(e *element, add func(string, int) *build.Node) {
	id := e.Attr("id")
	if id == "" || r.nodes[id] != nil {
		build.Fail(e.Line, "a <%s> needs an id of its own, and has %s", e.Name, build.Show(id))
	}
	n := add(cmp.Or(e.Child("name").Text(), id), e.Line)
	r.nodes[id] = n
	if at, ok := e.Child("graphics", "position").Point("x", "y"); ok {
		n.MoveTo(model.Point{X: at.X + 12, Y: at.Y + 12}) // from the corner to the centre
	}
}

// define reads a rate parameter. One that counts tokens is written out wherever it is used.
func (r *reader) define(e *element) {
	name := cmp.Or(e.Attr("id"), e.Attr("name"))
	r.rates.Define(name, e.Line, func() formula.Value {
		about := &build.Node{Decl: &model.Decl{Name: name, Pos: build.At(e.Line)}}
		v := r.scope.Translate(r.b, e.Attr("expression"), formula.Real, "value", about, e.Line)
		if v.Varies {
			r.b.Warn("a rate parameter that counts tokens was written out wherever it is used", about.Decl)
			return v
		}
		return formula.Param(r.b, name, v, e.Line)
	})
}

// placeFunction reads #(P), #(P, class) and cap(P).
func (r *reader) placeFunction(p *formula.Parser) (formula.Value, bool) {
	if !p.Is("#", "cap") || p.Peek().Text != "(" {
		return formula.Value{}, false
	}
	counts := p.Next().Text == "#"
	text, _ := p.Until(")")
	id, _, byClass := strings.Cut(text, ",")
	place := r.nodes[strings.TrimSpace(id)]
	switch {
	case place == nil || !place.IsPlace():
		p.Fail("there is no place %s", build.Show(id))
	case !counts:
		capacity, _ := build.Float(place.Get("capacity"))
		return formula.Number(capacity), true
	case byClass && r.sort != colour.Dot:
		p.Lacks("the count of one token class")
	}
	return formula.Tokens(r.b, place), true
}

// tokens reads "2", or pairs such as "Default,2,Red,#(P0)".
func (r *reader) tokens(text, what string, about *build.Node, line int) colour.Multiset {
	fields := splitFields(strings.ReplaceAll(text, "@", ","))
	if len(fields) == 1 {
		fields = []string{r.first, fields[0]}
	}
	if len(fields)%2 != 0 {
		build.Fail(line, "the %s of %s is %s, not pairs of token class and count", what, build.Show(about.Name), build.Show(text))
	}
	var m colour.Multiset
	for pair := range slices.Chunk(fields, 2) {
		count := r.scope.Translate(r.b, cmp.Or(pair[1], "0"), formula.Int, what, about, line)
		token, known := r.classes[pair[0]]
		switch {
		case count.Text == "0":
		case !known && (r.sort != colour.Dot || len(fields) > 2):
			build.Fail(line, "the net has no token class %s", build.Show(pair[0]))
		default:
			m = append(m, colour.Term{Count: count, Token: token})
		}
	}
	return m
}

// splitFields splits at the commas that are outside brackets.
func splitFields(text string) []string {
	var fields []string
	start, depth := 0, 0
	for i, c := range text + "," {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && (depth == 0 || i == len(text)):
			fields, start = append(fields, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return fields
}

func (r *reader) place(n *build.Node, e *element) {
	r.sort.Assign(n)
	r.algebra.Mark(n, r.tokens(e.Child("initialmarking").Text(), "marking", n, e.Line), r.sort, e.Line)
	n.SetUnless("capacity", build.Int(build.Whole(e.Child("capacity").Text(), 0, "the capacity of "+build.Show(n.Name), e.Line)), "0")
	if name := e.Tool("PIPE").Attr("markingdefinition"); name != "" && r.sort == colour.Dot {
		if v, ok := r.rates.Find(name); ok && !v.Varies {
			n.Set("tokens", v.AsInt().Text)
		}
	}
	e.WarnUnseen(r.b, n.Decl)
}

func (r *reader) transition(n *build.Node, e *element) {
	text := cmp.Or(e.Child("rate").Text(), "1")
	rate, named := r.rates.Find(cmp.Or(e.Tool("PIPE").Attr("ratedefinition"), e.Tool("PIPE2").Attr("ratedefinition")))
	if x, ok := build.Float(text); !named && ok {
		rate = formula.Number(x)
	} else if !named {
		rate = r.scope.Translate(r.b, strings.ReplaceAll(text, "@", ","), formula.Real, "rate", n, e.Line)
	}
	infinite := build.True(e.Child("infiniteserver").Text())
	priority := build.Whole(e.Child("priority").Text(), 1, "the priority of "+build.Show(n.Name), e.Line)
	if build.True(e.Child("timed").Text()) {
		formula.Rate(n, rate)
		if infinite {
			n.Set("servers", "inf")
		}
	} else {
		n.SetUnless("priority", build.Int(priority), "0")
		formula.Weigh(r.b, n, rate)
	}
	e.Skip("orientation")
	e.WarnUnseen(r.b, n.Decl)
}

func (r *reader) arc(e *element) {
	from, to := r.nodes[e.Attr("source")], r.nodes[e.Attr("target")]
	if from == nil || to == nil {
		build.Fail(e.Line, "an arc joins %s and %s, which are not both nodes", build.Show(e.Attr("source")), build.Show(e.Attr("target")))
	}
	via := build.Bends(e.Points("arcpath", "x", "y"))
	kind := build.Input
	word := cmp.Or(e.Child("type").Word("value"), strings.ToLower(e.Child("type").Text()), e.Word("type"), "normal")
	if strings.HasPrefix(word, "inhibit") {
		kind = build.Inhibitor
	}
	arc := r.b.Join(kind, from, to, "", via, e.Line)
	if kind == build.Input && word != "normal" {
		r.b.Warn("an arc of the unknown type "+build.Show(word)+" was read as an ordinary one, at", arc.Transition.Decl)
	}
	m := r.tokens(cmp.Or(e.Child("inscription").Text(), "1"), "arc weight", arc.Transition, e.Line)
	arc.Tokens = r.algebra.Text(m, r.sort, e.Line)
	switch {
	case kind != build.Inhibitor:
	case m == nil || e.Child("inscription").Text() == "":
		arc.Tokens = ""
	default:
		r.algebra.Inhibitors(arc, m, r.sort, e.Line)
	}
	if build.True(e.Child("tagged").Text()) {
		r.b.Warn("tagged arcs were read as ordinary ones, at", arc.Transition.Decl)
	}
	e.Skip("graphics")
	e.WarnUnseen(r.b, arc.Place.Decl, arc.Transition.Decl)
}
