package term

import "fmt"

// Env is what compiled expressions read. Each goroutine needs its own.
type Env struct {
	// Vars holds the binding, by slot. It needs room for every slot of the transition.
	Vars []Value
	// Marking holds the visible tokens of each place, for #P.
	Marking []int64

	// stack holds the arguments and variables of equations, those of the current one from frame on.
	stack []Value
	frame int
	// work and depth are what the outermost call has used so far.
	work, depth int
}

// Expr is a compiled expression. On overflow, or where no equation applies, it panics with an
// *Error: a result to test after every step would slow the hot path.
type Expr func(*Env) Value

// Error is a fault in evaluating a term.
type Error struct {
	Message string
	// runaway is true if it took long to find.
	runaway bool
}

func fail(format string, args ...any) {
	panic(&Error{Message: fmt.Sprintf(format, args...)})
}

// Try evaluates an expression, and returns the *Error that it would panic with.
func Try(x Expr, env *Env) (v Value, err *Error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case *Error:
			err = p
		default:
			panic(p)
		}
	}()
	return x(env), nil
}

func (e *Error) Error() string { return e.Message }

// Pattern is a compiled term with holes, to be matched against tokens.
type Pattern struct {
	// Match tests a token, and stores the variables that the pattern binds.
	Match func(*Env, Value) bool
	// Any is true if every token matches.
	Any bool
	// Key is nil unless parts of the pattern are known before it is matched.
	Key *Key
}

// Key lets a place index its tokens by the parts that a pattern already knows. A token can match
// only if OfToken(token) equals OfBinding(env).
type Key struct {
	// Shape is equal for keys whose OfToken is the same function.
	Shape     string
	OfToken   func(Value) uint64
	OfBinding func(*Env) uint64
}
