// Package term is the data side of an ECATNet: sorts, terms, equations and the expressions on arcs.
package term

import "math"

// Value is a term in normal form. Values are immutable, and the zero Value is the Int 0.
type Value struct {
	// bits holds a scalar itself, and the hash of anything else.
	bits int64
	ref  *node
}

// node is what a Value has beyond its bits. Scalars share one node a kind, so they never allocate.
type node struct {
	// head tells the kind of term, and which constructor.
	head *head
	args []Value
}

type head struct {
	name string
}

var (
	dotNode  = &node{head: &head{name: "dot"}}
	boolNode = &node{head: &head{name: "Bool"}}
	realNode = &node{head: &head{name: "Real"}}
)

// Dot is the plain token.
var Dot = Value{ref: dotNode}

// Int returns n as a term.
func Int(n int64) Value { return Value{bits: n} }

// Real returns x as a term.
func Real(x float64) Value { return Value{int64(math.Float64bits(x + 0)), realNode} }

// Bool returns b as a term.
func Bool(b bool) Value {
	if b {
		return Value{1, boolNode}
	}
	return Value{0, boolNode}
}

// Int returns the number that an Int holds.
func (v Value) Int() int64 { return v.bits }

// Real returns the number that a Real holds.
func (v Value) Real() float64 { return math.Float64frombits(uint64(v.bits)) }

// Bool returns the truth that a Bool holds.
func (v Value) Bool() bool { return v.bits != 0 }

// Hash is equal for equal terms of one sort, in every process and release: digests are built on
// it. It is not scrambled, so mix it before use.
func (v Value) Hash() uint64 { return uint64(v.bits) }

// Equal reports whether v and w are the same term.
func (v Value) Equal(w Value) bool {
	return v.bits == w.bits && (v.ref == w.ref || sameTree(v.ref, w.ref))
}

func sameTree(a, b *node) bool {
	if a == nil || b == nil || a.head != b.head || len(a.args) != len(b.args) {
		return false
	}
	for i := range a.args {
		if !a.args[i].Equal(b.args[i]) {
			return false
		}
	}
	return true
}

// Tokens is Count copies of one term.
type Tokens struct {
	Value Value
	Count int64
}
