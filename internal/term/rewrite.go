package term

import (
	"fmt"
	"strings"

	"tokenwarp/internal/lex"
)

// What one call from an inscription may use. Both are counted, not timed, so that every process
// stops an endless equation at the same step.
const (
	// maxWork is in operations.
	maxWork = 200_000_000
	// maxDepth is in closures under way, each of which holds a frame of the Go stack.
	maxDepth = 1_000_000
	// allocationCost is the work of making a term. It bounds the memory that a call can fill.
	allocationCost = 100
)

// rule is a compiled equation.
type rule struct {
	tests       []argumentTest
	when, right Expr
	// cost is the work of right.
	cost int
}

type argumentTest struct {
	arg   int
	match matcher
}

// rewrites reports whether applying f means trying equations.
func (f *Func) rewrites() bool { return !f.Constructor || len(f.written) > 0 }

func (f *Func) compileRule(eq Equation) rule {
	frame := &Frame{local: true, Slots: len(f.Args)}
	m := &patternCompiler{Frame: frame}
	var r rule
	for i, left := range eq.Left {
		// A variable that is a whole argument needs no slot of its own.
		if t := bare(left); t.Op == OpVar && frame.Unbound(t, true) != nil && within(f.Args[i], t.Sort) == nil {
			frame.set(t.Var, binding{slot: i})
		} else if match, _ := m.compile(left, f.Args[i]); t.Op != OpWildcard {
			r.tests = append(r.tests, argumentTest{i, match})
		}
	}
	parts := append([]*Term{eq.When, eq.Right}, eq.Left...)
	for _, t := range parts {
		if v := frame.Unbound(t, true); v != nil {
			panic(Faultf(v.At, "the left side does not bind %s; it binds only a variable that is an argument, or within constructors there", lex.Quote(v.Var.Name)))
		}
	}
	r.cost, f.cost = cost(eq.Right, allocationCost), f.cost+cost(eq.When, allocationCost)+1
	for _, left := range eq.Left {
		f.cost += cost(left, 0)
	}
	for _, p := range m.postponed {
		test := frame.Test(p)
		r.tests = append(r.tests, argumentTest{0, func(e *Env, _ Value) bool { return test(e).Bool() }})
	}
	if r.right = frame.Expr(eq.Right); eq.When != nil {
		r.when = frame.Expr(eq.When)
	}
	f.frame = max(f.frame, frame.Slots)
	return r
}

// cost returns the most work that a term takes, apart from its calls and its walks over lists.
func cost(t *Term, allocation int) (work int) {
	for part := range t.All {
		switch work += 2; {
		case part.Op == OpList:
			work += allocation * len(part.Args)
		case part.structural() && part.Op != OpWithin:
			work += allocation
		}
	}
	return work
}

// call puts the arguments on the stack above all that is in use there, where they begin the
// callee's frame.
func (f *Frame) call(fn *Func, args []*Term) Expr {
	offset, weight := f.pending, f.nesting+2
	xs := make([]Expr, len(args))
	for i, arg := range args {
		xs[i] = f.Expr(arg)
		f.pending++
	}
	f.pending = offset
	if f.local {
		offset += f.Slots
		return func(e *Env) Value {
			base := e.frame + offset
			e.push(xs, base, fn.frame)
			return fn.apply(e, base, weight)
		}
	}
	if len(xs) == 1 {
		x := xs[0]
		return func(e *Env) Value {
			v := x(e)
			e.reserve(offset + fn.frame)
			e.stack[offset], e.work, e.depth = v, 0, 0
			return fn.apply(e, offset, 0)
		}
	}
	return func(e *Env) Value {
		e.push(xs, offset, fn.frame)
		e.work, e.depth = 0, 0
		return fn.apply(e, offset, 0)
	}
}

func (e *Env) reserve(size int) {
	if size > len(e.stack) {
		e.grow(size)
	}
}

func (e *Env) grow(size int) {
	e.stack = append(make([]Value, 0, 2*size+16), e.stack...)[:2*size+16]
}

func (e *Env) push(xs []Expr, base, size int) {
	e.reserve(base + size)
	// Wide frames count as depth, so that the stack too stays small.
	if base > 4*maxDepth {
		e.depth = maxDepth
	}
	for i, x := range xs {
		v := x(e)
		e.stack[base+i] = v
	}
}

func (f *Func) call(e *Env, args []Value) Value {
	e.reserve(f.frame + len(args))
	copy(e.stack, args)
	e.work, e.depth = 0, 0
	return f.apply(e, 0, 0)
}

// apply rewrites f applied to the arguments that start at base.
func (f *Func) apply(e *Env, base, weight int) Value {
	caller := e.frame
	e.frame, e.work, e.depth = base, e.work+f.cost, e.depth+weight
	if e.work > maxWork || e.depth > maxDepth {
		f.runaway(e)
	}
	var v Value
	if right := f.choose(e); right != nil {
		v = right(e)
	} else {
		v = f.normalForm(e)
	}
	e.frame, e.depth = caller, e.depth-weight
	return v
}

func (f *Func) choose(e *Env) Expr {
rules:
	for i := range f.rules {
		r := &f.rules[i]
		for _, test := range r.tests {
			if !test.match(e, e.stack[e.frame+test.arg]) {
				continue rules
			}
		}
		if r.when == nil || r.when(e).Bool() {
			e.work += r.cost
			return r.right
		}
	}
	return nil
}

func (f *Func) normalForm(e *Env) Value {
	switch {
	case f.rules == nil && len(f.written) > 0:
		fail("the equations of %s are faulty, or need this value themselves", lex.Quote(f.Name))
	case !f.Constructor:
		fail("no equation applies to %s", f.applied(e))
	case len(f.Args) == 0:
		return f.constant
	}
	e.work += allocationCost
	return build(f.head, e.stack[e.frame:e.frame+len(f.Args)])
}

func (f *Func) runaway(e *Env) {
	why := "it takes more than 200 million steps"
	if e.work <= maxWork {
		why = "its recursion is too deep"
	}
	message := fmt.Sprintf("an equation of %s never ends, or %s: stopped at %s", lex.Quote(f.Name), why, f.applied(e))
	e.stack = nil
	panic(&Error{Message: message, runaway: true})
}

func (f *Func) applied(e *Env) string {
	if len(f.Args) == 0 {
		return lex.Quote(f.Name)
	}
	args := make([]string, len(f.Args))
	for i := range args {
		args[i] = e.stack[e.frame+i].Brief()
	}
	return lex.Quote(f.Name) + "(" + strings.Join(args, ", ") + ")"
}
