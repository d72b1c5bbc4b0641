// Package symmetric reads the sorts and terms of ISO PNML's symmetric and high-level nets, which
// TAPAAL's coloured nets use too.
package symmetric

import (
	"cmp"
	"strconv"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
	"tokenwarp/netio/internal/xmltree"
)

type element = xmltree.Element

// Reader knows the declarations of one net.
type Reader struct {
	b       *build.Builder
	algebra *colour.Algebra
	// Declarations by id. TAPAAL gives one id to things of different kinds.
	sortDecls, variableDecls, operatorDecls map[string]*element
	// owners gives the declaration that holds an enumeration's constant or a partition's element.
	owners    map[*element]*element
	sorts     map[*element]*colour.Sort
	ranges    map[[2]int64]*colour.Sort
	values    map[*element]colour.Multiset
	placeSort map[*build.Node]*colour.Sort
	// open holds the declarations being read, to catch those that refer to themselves.
	open map[*element]bool
	// wanted is the sort of the place whose inscription is being read.
	wanted *colour.Sort
}

// New reads the <declaration> labels of a net.
func New(b *build.Builder, labels []*element) *Reader {
	r := &Reader{
		b: b, algebra: colour.New(b),
		sortDecls: map[string]*element{}, variableDecls: map[string]*element{}, operatorDecls: map[string]*element{},
		owners: map[*element]*element{}, sorts: map[*element]*colour.Sort{}, ranges: map[[2]int64]*colour.Sort{},
		values: map[*element]colour.Multiset{}, placeSort: map[*build.Node]*colour.Sort{}, open: map[*element]bool{},
	}
	var named []*element
	for _, label := range labels {
		list := label.Child("structure", "declarations")
		if list == nil {
			if label.Text() != "" {
				b.WarnNet("a declaration that has text but no <structure> was not read", label.Line)
			}
			continue
		}
		for _, d := range list.Children {
			r.index(d)
			if d.Name == "namedsort" {
				named = append(named, d)
			}
		}
	}
	for _, d := range named {
		r.declared(d)
	}
	return r
}

func (r *Reader) index(d *element) {
	var members []*element
	switch id := d.Attr("id"); d.Name {
	case "namedsort":
		r.sortDecls[id], members = d, d.First().All("feconstant")
	case "partition":
		r.sortDecls[id], members = d, d.All("partitionelement")
	case "arbitrarysort":
		r.sortDecls[id] = d
	case "variabledecl":
		r.variableDecls[id] = d
	case "namedoperator":
		r.operatorDecls[id] = d
		for _, v := range d.Child("parameter").All("variabledecl") {
			r.variableDecls[v.Attr("id")] = v
		}
	default:
		r.b.WarnOf("a declaration <"+d.Name+"> has no definition that we can use", nameOf(d), d.Line)
	}
	for _, m := range members {
		r.operatorDecls[m.Attr("id")], r.owners[m] = m, d
	}
}

func nameOf(e *element) string { return cmp.Or(e.Attr("name"), e.Attr("id")) }

// enter guards against a declaration that refers to itself: defer r.enter(d)().
func (r *Reader) enter(d *element) func() {
	if r.open[d] {
		build.Fail(d.Line, "the declaration of %s refers to itself", build.Show(nameOf(d)))
	}
	if len(r.open) > 100 {
		build.Fail(d.Line, "declarations are nested more than 100 deep")
	}
	r.open[d] = true
	return func() { delete(r.open, d) }
}

func find(decls map[string]*element, what string, e *element, attr string) *element {
	d := decls[e.Attr(attr)]
	if d == nil {
		build.Fail(e.Line, "no %s is declared with the id %s", what, build.Show(e.Attr(attr)))
	}
	return d
}

func (r *Reader) declared(d *element) *colour.Sort {
	if s := r.sorts[d]; s != nil {
		return s
	}
	defer r.enter(d)()
	switch d.Name {
	case "partition":
		r.sorts[d] = r.enumeration(nameOf(d), d.All("partitionelement"), d.Line)
	case "arbitrarysort":
		build.Fail(d.Line, "the sort %s is arbitrary: the file does not say what its members are", build.Show(nameOf(d)))
	default:
		r.sorts[d] = r.sort(d.First(), nameOf(d), d.Line)
	}
	return r.sorts[d]
}

func (r *Reader) enumeration(name string, members []*element, line int) *colour.Sort {
	names, seen := make([]string, len(members)), map[string]bool{}
	for i, m := range members {
		names[i] = nameOf(m)
		seen[names[i]] = true
	}
	if len(seen) < len(names) { // TAPAAL puts the sort's name there
		for i, m := range members {
			names[i] = m.Attr("id")
		}
	}
	s := r.algebra.Enumeration(name, names, line)
	for i, m := range members {
		r.values[m] = colour.One(s.Values[i])
	}
	return s
}

// sort reads a sort, which has a name if it is being declared.
func (r *Reader) sort(e *element, name string, line int) *colour.Sort {
	if e == nil {
		build.Fail(line, "a sort is missing")
	}
	switch e.Name {
	case "usersort":
		if r.sortDecls[e.Attr("declaration")] == nil && e.Word("declaration") == "dot" {
			return colour.Dot
		}
		return r.declared(find(r.sortDecls, "sort", e, "declaration"))
	case "dot":
		return colour.Dot
	case "bool":
		return colour.Bool
	case "string":
		return colour.String
	case "natural", "positive":
		r.b.WarnNet("the sort <"+e.Name+"> was read as Int, which has negative numbers too", e.Line)
		return colour.Integer
	case "integer":
		return colour.Integer
	case "finiteenumeration", "cyclicenumeration":
		return r.enumeration(cmp.Or(name, "Colour"), e.All("feconstant"), e.Line)
	case "finiteintrange":
		bounds := [2]int64{integer(e, "start"), integer(e, "end")}
		if name != "" || r.ranges[bounds] == nil {
			r.ranges[bounds] = r.algebra.Range(cmp.Or(name, "Range"), bounds[0], bounds[1], e.Line)
		}
		return r.ranges[bounds]
	case "productsort":
		var parts []*colour.Sort
		for _, c := range e.Children {
			parts = append(parts, r.sort(c, "", e.Line))
		}
		return r.algebra.Product(name, parts, e.Line)
	}
	build.Fail(e.Line, "the sort <%s> cannot be translated", e.Name)
	return nil
}

func integer(e *element, attr string) int64 {
	n, err := strconv.ParseInt(e.Attr(attr), 10, 50)
	if err != nil {
		build.Fail(e.Line, "the %s of <%s> is %s, which is not a whole number", attr, e.Name, build.Show(e.Attr(attr)))
	}
	return n
}
