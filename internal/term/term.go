package term

import "slices"

// Op is what a Term does. Operators and built-in functions are spelt as in the source, with "neg"
// for the minus sign.
type Op string

// The operations that have no spelling of their own, each with the fields of [Term] that it uses.
const (
	OpConst    Op = "const"  // Value
	OpVar      Op = "var"    // Var
	OpWildcard Op = "_"      // in a pattern
	OpCount    Op = "#"      // Place
	OpApply    Op = "apply"  // Func, Args
	OpTuple    Op = "tuple"  // Args
	OpList     Op = "list"   // Args
	OpReal     Op = "real"   // Args[0], an Int, as a Real
	OpWithin   Op = "within" // Args[0], which must be within the ranges of Sort
)

// Term is an expression that has been type-checked, with parameters and other constants worked out.
type Term struct {
	Op    Op
	Sort  *Sort
	Args  []*Term
	Value Value
	Var   *Var
	Func  *Func
	Place int32
	// At is the offset in the text.
	At int

	// wildcard is the first _ within, and fault what evaluating it is sure to run into.
	wildcard *Term
	fault    *Fault
}

// Constant returns a term for a value of a sort.
func Constant(v Value, sort *Sort) *Term { return &Term{Op: OpConst, Sort: sort, Value: v} }

// IsConst reports whether Value is all there is to the term.
func (t *Term) IsConst() bool { return t.Op == OpConst }

// All ranges over the term and its subterms.
func (t *Term) All(yield func(*Term) bool) { t.walk(yield) }

func (t *Term) walk(yield func(*Term) bool) bool {
	if t == nil {
		return true
	}
	if !yield(t) {
		return false
	}
	for _, arg := range t.Args {
		if !arg.walk(yield) {
			return false
		}
	}
	return true
}

// structural reports whether a pattern can take the term apart.
func (t *Term) structural() bool {
	return t.Op == OpTuple || t.Op == OpList || t.Op == "::" || t.Op == OpWithin || t.Op == OpApply && t.Func.Constructor
}

// Binders ranges over the variables that matching the term as a pattern can bind.
func (t *Term) Binders(yield func(*Var) bool) { t.binders(yield) }

func (t *Term) binders(yield func(*Var) bool) bool {
	if t == nil {
		return true
	}
	if t.Op == OpVar {
		return yield(t.Var)
	}
	if t.structural() {
		for _, arg := range t.Args {
			if !arg.binders(yield) {
				return false
			}
		}
	}
	return true
}

// Same reports whether two terms, either of which may be nil, are written alike.
func (t *Term) Same(u *Term) bool {
	if t == nil || u == nil {
		return t == u
	}
	return t.Op == u.Op && t.Value.Equal(u.Value) && t.Var == u.Var && t.Func == u.Func && t.Place == u.Place &&
		slices.EqualFunc(t.Args, u.Args, (*Term).Same)
}
