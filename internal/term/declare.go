package term

import (
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// declarer enters names into a signature, each with the way to define it.
type declarer struct {
	*Signature
	set     map[string]string
	all     []*definition
	entries []*sortEntry
}

type writtenEquation struct {
	decl   *model.Decl
	syntax *Syntax
}

func must(x *Syntax, fault *Fault) *Syntax {
	if fault != nil {
		panic(fault)
	}
	return x
}

func (d *declarer) checker() *checker { return &checker{Signature: d.Signature} }

func (d *declarer) declare(decls []*model.Decl) {
	// Whether "sort A = B" names a sort or a constructor depends on all the sorts' names, and an
	// equation needs its op.
	passes := []map[model.Kind]func(*model.Decl){
		{model.KindSort: d.sortName},
		{model.KindSort: d.sortBody, model.KindParam: d.param, model.KindVar: d.variables, model.KindOp: d.op},
		{model.KindEq: d.equation},
	}
	var data []*model.Decl
	for _, decl := range decls {
		if decl.Kind >= model.KindParam && decl.Kind <= model.KindEq {
			data = append(data, decl)
		}
	}
	for _, pass := range passes {
		for _, decl := range data {
			if declare := pass[decl.Kind]; declare != nil {
				d.attempt(decl, func() { declare(decl) })
			}
		}
	}
}

func (d *declarer) later(def *definition, decl *model.Decl, define func()) {
	*def = definition{decl: decl, define: define}
	d.all = append(d.all, def)
}

func (d *declarer) enter(name string, at int, s *symbol) {
	old := d.symbols[name]
	switch {
	case name == "":
		panic(Faultf(at, "a name cannot be empty"))
	case old == nil:
		d.symbols[name] = s
	case old.what == "a constructor" && s.what == old.what && old.funcs[len(old.funcs)-1].Result != s.funcs[0].Result:
		old.funcs = append(old.funcs, s.funcs[0])
	default:
		panic(Faultf(at, "%s is already declared, as %s", lex.Quote(name), old.what))
	}
}

func (d *declarer) sortName(decl *model.Decl) {
	if d.sorts[decl.Name] != nil || builtinSorts[decl.Name] != nil || decl.Name == "List" {
		panic(Faultf(-1, "there is already a sort named %s", lex.Quote(decl.Name)))
	}
	entry := &sortEntry{definition: definition{decl: decl, state: broken}}
	d.sorts[decl.Name], d.entries = entry, append(d.entries, entry)
}

func (d *declarer) sortBody(decl *model.Decl) {
	entry := d.sorts[decl.Name]
	if entry == nil || entry.decl != decl {
		return
	}
	x := must(Parse(decl.Text))
	names := x.isName() && x.Text != decl.Name && (d.sorts[x.Text] != nil || builtinSorts[x.Text] != nil)
	if !x.Is("|") && (names || x.Text == "List" || !x.isName() && x.Form != FormCall) {
		d.later(&entry.definition, decl, func() {
			if entry.sort = d.checker().sort(x); entry.sort.Name == "" {
				entry.sort.Name = decl.Name
			}
		})
		return
	}
	entry.sort, entry.state = &Sort{Kind: KindData, Name: decl.Name}, defined
	choices := []*Syntax{x}
	if x.Is("|") {
		choices = x.Args
	}
	for _, choice := range choices {
		d.attempt(decl, func() { d.constructor(decl, entry.sort, choice) })
	}
}

func (d *declarer) constructor(decl *model.Decl, sort *Sort, x *Syntax) {
	if x.Form == FormKeyword {
		panic(Faultf(x.At, "%s is a reserved word; choose another name, or quote it", x.Text))
	}
	if !x.isName() && x.Form != FormCall {
		panic(Faultf(x.At, "expected a constructor, such as stop or data(Int)"))
	}
	f := &Func{Name: x.Text, Result: sort, Constructor: true, head: newHead(KindData, x.Text)}
	d.enter(f.Name, x.At, &symbol{what: "a constructor", funcs: []*Func{f}})
	f.head.id, f.constant = len(d.constructors), build(f.head, nil)
	d.constructors, sort.Constructors = append(d.constructors, f), append(sort.Constructors, f)
	d.later(&f.profile, decl, func() { f.Args = d.checker().sortList(x.Args) })
	d.later(&f.body, decl, func() { d.defineBody(f) })
}

func (d *declarer) op(decl *model.Decl) {
	f := &Func{Name: decl.Name}
	d.enter(f.Name, -1, &symbol{what: "an op", funcs: []*Func{f}})
	d.Ops = append(d.Ops, f)
	d.later(&f.profile, decl, func() {
		sorts := d.checker().sortList(must(ParseProfile(decl.Text)).Args)
		f.Args, f.Result = sorts[:len(sorts)-1], sorts[len(sorts)-1]
	})
	d.later(&f.body, decl, func() { d.defineBody(f) })
}

func (d *declarer) param(decl *model.Decl) {
	p := &Param{Name: decl.Name}
	d.enter(p.Name, -1, &symbol{what: "a param", param: p})
	d.Params = append(d.Params, p)
	text, overridden := d.set[p.Name]
	if !overridden {
		text = decl.Text
	}
	d.later(&p.definition, decl, func() { p.Value = d.checker().constant(must(Parse(text)), nil) })
}

func (d *declarer) variables(decl *model.Decl) {
	var first *Var
	for _, name := range decl.Names() {
		d.attempt(decl, func() {
			v := &Var{Name: name}
			d.enter(name, -1, &symbol{what: "a variable", v: v})
			if d.Vars = append(d.Vars, v); first == nil {
				first = v
			}
			d.later(&v.definition, decl, func() {
				if v == first {
					v.Sort = d.checker().sort(must(Parse(decl.Text)))
					return
				}
				d.need(&first.definition, &Syntax{Text: name})
				v.Sort = first.Sort
			})
		})
	}
}

func (d *declarer) equation(decl *model.Decl) {
	x, fault := ParseEquation(decl.Text)
	if fault != nil {
		// Its op would otherwise seem to lack an equation.
		if s := d.symbols[lex.Skip(decl.Text, 0).Name()]; s != nil && len(s.funcs) == 1 {
			s.funcs[0].body.state = broken
		}
		panic(fault)
	}
	left := x.Args[0]
	s := d.symbols[left.Text]
	switch named := left.isName() || left.Form == FormCall; {
	case named && s == nil:
		panic(Faultf(left.At, "%s is not declared; an equation needs an op, such as: op f(Int) : Int%s", lex.Quote(left.Text), d.suggest(left.Text, d.names)))
	case !named || s.funcs == nil:
		panic(Faultf(left.At, "the left side of an equation must start with an op or a constructor"))
	case len(s.funcs) > 1:
		panic(Faultf(left.At, "%s is a constructor of several sorts, so it cannot have equations", lex.Quote(left.Text)))
	}
	s.funcs[0].written = append(s.funcs[0].written, writtenEquation{decl, x})
}

func (d *declarer) defineBody(f *Func) {
	d.need(&f.profile, &Syntax{Text: f.Name})
	var rules []rule
	f.frame = len(f.Args)
	for _, w := range f.written {
		sound := d.attempt(w.decl, func() {
			eq := d.checkEquation(f, w.syntax)
			f.Equations, rules = append(f.Equations, eq), append(rules, f.compileRule(eq))
		})
		if !sound {
			f.body.state = broken
		}
	}
	if f.body.state != broken {
		f.rules = rules
	}
}

func (d *declarer) checkEquation(f *Func, x *Syntax) Equation {
	c := &checker{Signature: d.Signature, equation: true}
	eq := Equation{Left: c.arguments(f, x.Args[0])}
	eq.Right = c.noWildcard(c.check(x.Args[1], f.Result))
	if len(x.Args) > 2 {
		eq.When = c.noWildcard(c.check(x.Args[2], BoolSort))
	}
	return eq
}
