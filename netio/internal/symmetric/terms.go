package symmetric

import (
	"maps"
	"slices"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/formula"
)

var relations = map[string]string{
	"lessthan": "<", "lessthanorequal": "<=", "greaterthan": ">", "greaterthanorequal": ">=",
	"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "ltp": "<", "gtp": ">",
}

var operators = map[string]string{
	"addition": "+", "subtraction": "-", "mult": "*", "div": "div", "mod": "mod", "and": "and", "or": "or",
}

// subterms returns the operands of a term, of which there must be at least so many.
func subterms(e *element, least int) []*element {
	var terms []*element
	for _, s := range e.All("subterm") {
		if s.First() != nil {
			terms = append(terms, s.First())
		}
	}
	if len(terms) < least {
		build.Fail(e.Line, "<%s> needs %d subterms, and has %d", e.Name, least, len(terms))
	}
	return terms
}

// multiset reads any term. One that is a single token gives a multiset of that token.
func (r *Reader) multiset(e *element) colour.Multiset {
	a := r.algebra
	a.Spend(1, e.Line)
	switch e.Name {
	case "dotconstant":
		return colour.One()
	case "subterm": // some generators wrap a term once too often
		return r.sum(e.Children)
	case "empty":
		return nil
	case "all":
		return a.All(r.sort(e.First(), "", e.Line), e.Line)
	case "variable":
		return r.variable(e)
	case "useroperator":
		return r.user(e)
	case "add":
		return r.sum(subterms(e, 0))
	case "subtract":
		terms := subterms(e, 1)
		return a.Minus(r.multiset(terms[0]), r.sum(terms[1:]), e.Line)
	case "numberof", "scalarproduct":
		terms := subterms(e, 1)
		if len(terms) == 1 {
			return r.multiset(terms[0])
		}
		return a.Times(r.scalar(terms[0]), r.sum(terms[1:]), e.Line)
	case "tuple":
		m := colour.One()
		for _, t := range subterms(e, 0) {
			m = a.Cross(m, r.multiset(t), e.Line)
		}
		return m
	}
	v := r.operation(e)
	if len(v.Text) > 16*formula.MaxText {
		build.Fail(e.Line, "the term is longer than %d characters", 16*formula.MaxText)
	}
	a.Spend(len(v.Text)/1024, e.Line)
	return colour.One(v)
}

func (r *Reader) sum(terms []*element) colour.Multiset {
	var m colour.Multiset
	for _, t := range terms {
		part := r.multiset(t)
		r.algebra.Spend(len(part)/16, t.Line)
		m = append(m, part...)
	}
	return m
}

func (r *Reader) token(e *element) colour.Token {
	wanted := r.wanted
	r.wanted = nil
	m := r.multiset(e)
	r.wanted = wanted
	if len(m) != 1 || m[0].Count.Text != "1" {
		build.Fail(e.Line, "<%s> is a multiset where one value is needed", e.Name)
	}
	return m[0].Token
}

func (r *Reader) scalar(e *element) formula.Value {
	token := r.token(e)
	if len(token) != 1 {
		build.Fail(e.Line, "<%s> is a tuple or a plain token where a number, colour or condition is needed", e.Name)
	}
	return token[0]
}

func (r *Reader) variable(e *element) colour.Multiset {
	d := find(r.variableDecls, "variable", e, "refvariable")
	if r.values[d] == nil {
		r.values[d] = colour.One(r.algebra.Variable(nameOf(d), r.sort(d.First(), "", d.Line), d.Line)...)
	}
	return r.values[d]
}

// user reads a reference to a constant, a partition's element or a named operator.
func (r *Reader) user(e *element) colour.Multiset {
	if r.operatorDecls[e.Attr("declaration")] == nil && e.Word("declaration") == "dot" {
		return colour.One()
	}
	d := find(r.operatorDecls, "constant or operator", e, "declaration")
	if d.Name == "namedoperator" {
		return r.inline(d, e)
	}
	s := r.declared(r.owners[d])
	// On a place of the sort that is partitioned, an element stands for its members.
	if d.Name == "partitionelement" && r.wanted != nil && !slices.Contains(r.wanted.Components(), s) {
		defer r.enter(d)()
		return r.sum(d.Children)
	}
	if r.values[d] == nil {
		build.Fail(d.Line, "the constant %s is in no enumeration", build.Show(nameOf(d)))
	}
	return r.values[d]
}

func (r *Reader) inline(d, call *element) colour.Multiset {
	parameters := d.Child("parameter").All("variabledecl")
	args, outer := map[*element]colour.Multiset{}, map[*element]colour.Multiset{}
	for i, t := range subterms(call, len(parameters))[:len(parameters)] {
		args[parameters[i]], outer[parameters[i]] = r.multiset(t), r.values[parameters[i]]
	}
	body := d.Child("def").First()
	if body == nil {
		build.Fail(d.Line, "the operator %s has no definition", build.Show(nameOf(d)))
	}
	defer r.enter(d)()
	maps.Copy(r.values, args)
	defer maps.Copy(r.values, outer)
	return r.multiset(body)
}

// operation reads a term whose value is a number, a colour or a condition.
func (r *Reader) operation(e *element) formula.Value {
	if op := relations[e.Name]; op != "" {
		terms := subterms(e, 2)
		return colour.Compare(op, r.scalar(terms[0]), r.scalar(terms[1]))
	}
	if op := operators[e.Name]; op != "" {
		terms := subterms(e, 1)
		v := r.scalar(terms[0])
		for _, t := range terms[1:] {
			v = formula.Binary(op, v, r.scalar(t))
			r.algebra.Spend(len(v.Text)/1024, e.Line)
		}
		return v
	}
	switch e.Name {
	case "equality", "inequality":
		return r.equality(e)
	case "not":
		return formula.Not(r.scalar(subterms(e, 1)[0]))
	case "imply":
		terms := subterms(e, 2)
		return formula.Binary("or", formula.Not(r.scalar(terms[0])), r.scalar(terms[1]))
	case "successor", "predecessor":
		return r.step(e)
	case "partitionelementof":
		return r.elementOf(e)
	case "cardinality":
		return r.algebra.Size(r.multiset(subterms(e, 1)[0]), e.Line)
	case "cardinalityof":
		terms := subterms(e, 2)
		return r.algebra.Occurrences(r.token(terms[1]), r.multiset(terms[0]), e.Line)
	case "contains":
		terms := subterms(e, 2)
		missing := r.algebra.Minus(r.multiset(terms[1]), r.multiset(terms[0]), e.Line)
		return formula.Binary("==", r.algebra.Size(missing, e.Line), formula.Number(0))
	}
	return r.constant(e)
}

func (r *Reader) constant(e *element) formula.Value {
	switch e.Name {
	case "numberconstant":
		return formula.Number(float64(integer(e, "value")))
	case "finiteintrangeconstant":
		v := formula.Number(float64(integer(e, "value")))
		if sort := e.Child("finiteintrange"); sort != nil {
			v.Class = r.sort(sort, "", e.Line).Name
		}
		return v
	case "booleanconstant":
		return formula.Truth(build.True(e.Attr("value")))
	case "stringconstant":
		return formula.Value{Text: model.QuoteText(e.Child("value").Raw()), Type: formula.Colour}
	}
	build.Fail(e.Line, "the operator <%s> cannot be translated", e.Name)
	return formula.Value{}
}

func (r *Reader) equality(e *element) formula.Value {
	terms := subterms(e, 2)
	x, y := r.token(terms[0]), r.token(terms[1])
	switch {
	case e.Name == "equality":
		return colour.Equal(x, y)
	case len(x) == 1 && len(y) == 1:
		return colour.Compare("!=", x[0], y[0])
	}
	return formula.Not(colour.Equal(x, y))
}

func (r *Reader) step(e *element) formula.Value {
	v := r.scalar(subterms(e, 1)[0])
	s := r.algebra.SortOf(v)
	if s == nil || s.Values == nil {
		build.Fail(e.Line, "<%s> is applied to %s, which is in no enumeration", e.Name, build.Show(v.Text))
	}
	if e.Name == "successor" {
		return r.algebra.Step(s, v, 1)
	}
	return r.algebra.Step(s, v, -1)
}

func (r *Reader) elementOf(e *element) formula.Value {
	d := find(r.sortDecls, "partition", e, "refpartition")
	parts, v := r.declared(d), r.scalar(subterms(e, 1)[0])
	defer r.enter(d)()
	partOf := map[string]formula.Value{}
	for _, part := range d.All("partitionelement") {
		for _, member := range part.Children {
			partOf[r.scalar(member).Text] = r.values[part][0].Token[0]
		}
	}
	s := r.algebra.SortOf(v)
	if s == nil || s.Values == nil || slices.ContainsFunc(s.Values, func(c formula.Value) bool { return partOf[c.Text].Text == "" }) {
		build.Fail(e.Line, "the partition %s does not cover the sort of %s", build.Show(nameOf(d)), build.Show(v.Text))
	}
	return r.algebra.Map(s, parts.Name, parts.Name, v, func(c formula.Value) formula.Value { return partOf[c.Text] })
}
