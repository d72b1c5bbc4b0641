package term

import (
	"maps"

	"tokenwarp/internal/lex"
)

// Frame compiles the terms of one transition or equation to closures, in the order in which they
// will run. It gives variables their slots, and knows which have a value so far.
type Frame struct {
	// Slots is how many have been given out.
	Slots int

	vars map[*Var]binding
	// local is true in an equation, whose slots are on the stack.
	local bool
	// pending counts the stack slots that hold arguments of calls under way, and nesting the
	// closures under way.
	pending, nesting int
}

type binding struct {
	slot int
	// when tells whether the variable has a value, and is nil if it always has: a pattern whose
	// count is 0 binds nothing.
	when Expr
}

// Spare gives out a slot.
func (f *Frame) Spare() int {
	f.Slots++
	return f.Slots - 1
}

// Bind returns the slot of a variable, which has a value from now on.
func (f *Frame) Bind(v *Var) int {
	b, known := f.vars[v]
	if !known {
		b.slot = f.Spare()
	}
	f.set(v, binding{slot: b.slot})
	return b.slot
}

func (f *Frame) set(v *Var, b binding) {
	if f.vars == nil {
		f.vars = map[*Var]binding{}
	}
	f.vars[v] = b
}

// Slot returns the slot of a variable, if something binds it. when is nil unless that happens only
// where when is true.
func (f *Frame) Slot(v *Var) (slot int, when Expr, ok bool) {
	b, ok := f.vars[v]
	return b.slot, b.when, ok
}

// Unbound returns a variable of t that nothing binds so far, or nil. With surely set, it also
// returns one that is bound only at times.
func (f *Frame) Unbound(t *Term, surely bool) *Term {
	for part := range t.All {
		if b, known := f.vars[part.Var]; part.Op == OpVar && (!known || surely && b.when != nil) {
			return part
		}
	}
	return nil
}

// Aside runs compile, and then forgets the variables that it bound.
func (f *Frame) Aside(compile func()) {
	before := maps.Clone(f.vars)
	compile()
	f.vars = before
}

// plain returns the slot of a term that is just a variable with a value.
func (f *Frame) plain(t *Term) (slot int, ok bool) {
	b, known := f.vars[t.Var]
	return b.slot, known && b.when == nil
}

func (f *Frame) load(slot int) Expr {
	if f.local {
		return func(e *Env) Value { return e.stack[e.frame+slot] }
	}
	return func(e *Env) Value { return e.Vars[slot] }
}

func (f *Frame) variable(v *Var) Expr {
	b, known := f.vars[v]
	if known && b.when == nil {
		return f.load(b.slot)
	}
	return func(e *Env) Value {
		if !known || !b.when(e).Bool() {
			fail("%s has no value, since the arc that binds it takes no token", lex.Quote(v.Name))
		}
		return e.Vars[b.slot]
	}
}

func (f *Frame) exprs(terms []*Term) []Expr {
	xs := make([]Expr, len(terms))
	for i, t := range terms {
		xs[i] = f.Expr(t)
	}
	return xs
}

// Expr compiles a term whose variables are bound.
func (f *Frame) Expr(t *Term) Expr {
	f.nesting++
	defer func() { f.nesting-- }()
	switch t.Op {
	case OpConst:
		v := t.Value
		return func(*Env) Value { return v }
	case OpVar:
		return f.variable(t.Var)
	case OpCount:
		place := t.Place
		return func(e *Env) Value { return Int(e.Marking[place]) }
	case OpApply:
		if t.Func.rewrites() {
			return f.call(t.Func, t.Args)
		}
		if len(t.Args) == 0 {
			return f.Expr(Constant(t.Func.constant, t.Sort))
		}
		return f.construct(t.Func.head, t.Args)
	case OpTuple:
		return f.construct(tupleHead, t.Args)
	case "::":
		return f.construct(listHead, t.Args)
	case OpWithin:
		return f.inRange(t)
	case "if", "and", "or", "not":
		return logic(t.Op, f.exprs(t.Args))
	case "==", "!=", "<", "<=", ">", ">=":
		return f.comparison(t)
	case OpList, "head", "tail", "length", "append":
		return f.listOperation(t)
	}
	if t.Args[0].Sort.Kind == KindReal || t.Op == OpReal {
		return realOperation(t.Op, f.exprs(t.Args))
	}
	return f.intOperation(t)
}

func (f *Frame) construct(h *head, args []*Term) Expr {
	xs := f.exprs(args)
	a := xs[0]
	i, first := f.plain(args[0])
	first = first && !f.local
	switch len(xs) {
	case 1:
		if first {
			return func(e *Env) Value { return build1(h, e.Vars[i]) }
		}
		return func(e *Env) Value { return build1(h, a(e)) }
	case 2:
		b := xs[1]
		if j, second := f.plain(args[1]); first && second {
			return func(e *Env) Value { return build2(h, e.Vars[i], e.Vars[j]) }
		} else if first {
			return func(e *Env) Value { return build2(h, e.Vars[i], b(e)) }
		}
		return func(e *Env) Value { return build2(h, a(e), b(e)) }
	}
	return func(e *Env) Value {
		n := allocate(len(xs))
		for i, x := range xs {
			n.args[i] = x(e)
		}
		return n.seal(h)
	}
}

func (f *Frame) inRange(t *Term) Expr {
	x, test, sort, local := f.Expr(t.Args[0]), within(t.Args[0].Sort, t.Sort), t.Sort, f.local
	return func(e *Env) Value {
		v := x(e)
		if local && v.ref != nil {
			e.work += int(v.ref.size)
		}
		if !test(v) {
			fail("%s is outside the range of the sort %s", v.Brief(), sort.described())
		}
		return v
	}
}

func logic(op Op, xs []Expr) Expr {
	a := xs[0]
	if op == "not" {
		return func(e *Env) Value { return Bool(!a(e).Bool()) }
	}
	b := xs[1]
	switch op {
	case "and":
		return func(e *Env) Value { return Bool(a(e).Bool() && b(e).Bool()) }
	case "or":
		return func(e *Env) Value { return Bool(a(e).Bool() || b(e).Bool()) }
	}
	c := xs[2]
	return func(e *Env) Value {
		if a(e).Bool() {
			return b(e)
		}
		return c(e)
	}
}

// listOperation counts the elements that it walks as work, which only equations are held to.
func (f *Frame) listOperation(t *Term) Expr {
	xs, op := f.exprs(t.Args), t.Op
	switch op {
	case OpList:
		return func(e *Env) Value {
			values := make([]Value, 0, 8)
			for _, x := range xs {
				values = append(values, x(e))
			}
			return prepend(values, emptyList)
		}
	case "length":
		return func(e *Env) Value {
			n := 0
			for range xs[0](e).elements {
				n++
			}
			e.work += n
			return Int(int64(n))
		}
	case "append":
		return func(e *Env) Value {
			values := make([]Value, 0, 16)
			for v := range xs[0](e).elements {
				values = append(values, v)
			}
			e.work += len(values) * allocationCost
			return prepend(values, xs[1](e))
		}
	}
	part := 0
	if op == "tail" {
		part = 1
	}
	return func(e *Env) Value {
		args := xs[0](e).ref.args
		if len(args) == 0 {
			fail("the empty list has no %s", op)
		}
		return args[part]
	}
}
