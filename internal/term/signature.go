package term

import (
	"maps"
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// Signature holds the sorts, operations, variables and parameters of a net, each as declared.
type Signature struct {
	Sorts []*Sort
	// Ops has no constructors: those are with their sorts.
	Ops    []*Func
	Vars   []*Var
	Params []*Param

	constructors []*Func
	sorts        map[string]*sortEntry
	symbols      map[string]*symbol
	values       map[*Sort][]Value
	report       func(*model.Decl, *Fault)
	env          Env
	// depth counts the definitions that wait for one another.
	depth, runaways, suggestions int
}

// Func is an op or a constructor.
type Func struct {
	Name        string
	Args        []*Sort
	Result      *Sort
	Constructor bool
	Equations   []Equation

	profile, body definition
	written       []writtenEquation
	head          *head
	constant      Value
	rules         []rule
	// frame is the stack that a call needs, and cost the work of choosing an equation.
	frame, cost int
}

// Equation rewrites a Func applied to Left. When may be nil.
type Equation struct {
	Left        []*Term
	Right, When *Term
}

// Var is a variable.
type Var struct {
	Name string
	Sort *Sort
	definition
}

// Param is a parameter with its value, a constant.
type Param struct {
	Name  string
	Value *Term
	definition
}

type sortEntry struct {
	sort *Sort
	definition
}

// symbol is what a name means in an expression. Constructors of several sorts may share one.
type symbol struct {
	what  string
	param *Param
	v     *Var
	funcs []*Func
}

// definition is worked out at its first use, since declarations come in any order.
type definition struct {
	decl   *model.Decl
	define func()
	state  state
}

type state uint8

const (
	waiting state = iota
	underway
	defined
	broken
)

const maxDefinitionDepth = 1000

// NewSignature checks the declarations of data among decls. set overrides the text of parameters.
// Each fault is reported with an offset in its declaration's Text, or -1 if it is about the whole.
func NewSignature(decls []*model.Decl, set map[string]string, report func(*model.Decl, *Fault)) *Signature {
	s := &Signature{sorts: map[string]*sortEntry{}, symbols: map[string]*symbol{}, values: map[*Sort][]Value{}, report: report}
	d := declarer{Signature: s, set: set}
	d.declare(decls)
	for _, def := range d.all {
		s.ensure(def)
	}
	for _, entry := range d.entries {
		if entry.state == defined {
			s.Sorts = append(s.Sorts, entry.sort)
		}
	}
	return s
}

func (s *Signature) ensure(d *definition) {
	if d.state != waiting {
		return
	}
	d.state = underway
	s.depth++
	if !s.attempt(d.decl, d.define) {
		d.state = broken
	} else if d.state == underway {
		d.state = defined
	}
	s.depth--
}

// attempt reports the fault that do panics with, if any.
func (s *Signature) attempt(d *model.Decl, do func()) bool {
	var fault *Fault
	func() {
		defer catch(&fault)
		do()
	}()
	if fault != nil && fault.Message != "" {
		s.report(d, fault)
	}
	return fault == nil
}

// need panics unless a definition is sound.
func (s *Signature) need(d *definition, x *Syntax) {
	if s.depth > maxDefinitionDepth && d.state == waiting {
		panic(Faultf(x.At, "more than %d definitions wait for one another; declare them before their uses", maxDefinitionDepth))
	}
	switch s.ensure(d); d.state {
	case underway:
		panic(Faultf(x.At, "%s is defined in terms of itself", lex.Quote(x.Text)))
	case broken:
		panic(&Fault{})
	}
}

// suggest stops after a few, since each looks at every name.
func (s *Signature) suggest(name string, known func() []string) string {
	if s.suggestions++; s.suggestions > 100 {
		return ""
	}
	return lex.Suggest(name, known())
}

// Sort reads the name or the structure of a sort.
func (s *Signature) Sort(x *Syntax, scope Scope) (sort *Sort, fault *Fault) {
	defer catch(&fault)
	return (&checker{Signature: s, scope: scope}).sort(x), nil
}

func (c *checker) sort(x *Syntax) *Sort {
	switch {
	case x.isName() && c.sorts[x.Text] != nil:
		c.need(&c.sorts[x.Text].definition, x)
		return c.sorts[x.Text].sort
	case x.isName() && builtinSorts[x.Text] != nil:
		return builtinSorts[x.Text]
	case x.Form == FormCall && x.Text == "List" && len(x.Args) == 1:
		return compound(KindList, x.At, c.sort(x.Args[0]))
	case x.Text == "List":
		panic(Faultf(x.At, "List takes one sort, as in List(Int)"))
	case x.isName() || x.Form == FormCall && c.sorts[x.Text] == nil:
		panic(Faultf(x.At, "unknown sort %s%s", lex.Quote(lex.Brief(x.Text)), c.suggest(x.Text, func() []string {
			return slices.AppendSeq(slices.AppendSeq([]string{"List"}, maps.Keys(c.sorts)), maps.Keys(builtinSorts))
		})))
	case x.Form == FormTuple:
		return compound(KindTuple, x.At, c.sortList(x.Args)...)
	case x.Is(".."):
		low, high := c.constant(x.Args[0], IntSort).Value.Int(), c.constant(x.Args[1], IntSort).Value.Int()
		if low > high {
			panic(Faultf(x.At, "the range %d..%d is empty", low, high))
		}
		return &Sort{Kind: KindInt, Low: low, High: high}
	case x.Is("|"):
		panic(Faultf(x.At, "constructors need a sort declaration of their own, such as: sort Colour = red | green"))
	}
	panic(Faultf(x.At, "expected a sort, such as Int, (Int, Bool), List(Int) or 0..7"))
}

func (c *checker) sortList(xs []*Syntax) []*Sort {
	sorts := make([]*Sort, len(xs))
	for i, x := range xs {
		sorts[i] = c.sort(x)
	}
	return sorts
}
