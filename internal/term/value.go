// Package term is the data side of an ECATNet: sorts, terms, equations and the expressions on arcs.
package term

import "math"

// Value is a term in normal form. Values are immutable, and the zero Value is the Int 0.
type Value struct {
	// bits holds a scalar itself, the arguments of a packed term, and the hash of anything else.
	bits int64
	ref  *node
}

// node is what a Value has beyond its bits. Scalars share one node a kind, so they never allocate.
type node struct {
	// head tells the kind of term, and which constructor.
	head *head
	args []Value
	// size counts the symbols below this one. depth is their nesting, less that in last arguments,
	// which walks follow in a loop.
	size, depth int32
}

type head struct {
	kind Kind
	// name is a constructor's, or the text of a String.
	name string
	hash uint64
	// id numbers the constructors of a net as declared.
	id int
	// packed holds the nodes that the packed terms of one and of two arguments share.
	packed [2]node
}

var (
	dotNode   = &node{head: newHead(KindDot, "dot")}
	boolNode  = &node{head: newHead(KindBool, "Bool")}
	realNode  = &node{head: newHead(KindReal, "Real")}
	tupleHead = newHead(KindTuple, "(,)")
	// listHead has no arguments in the empty list, and else the first element and the rest.
	listHead  = newHead(KindList, "::")
	emptyList = build(listHead, nil)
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
func (v Value) Hash() uint64 {
	if v.packed() {
		return uint64(v.bits) ^ v.ref.head.hash
	}
	return uint64(v.bits)
}

// Equal reports whether v and w are the same term.
func (v Value) Equal(w Value) bool {
	return v.bits == w.bits && (v.ref == w.ref || sameTree(v.ref, w.ref))
}

func sameTree(a, b *node) bool {
	for a != b {
		if a == nil || b == nil || len(a.args) != len(b.args) {
			return false
		}
		if a.head != b.head && (a.head.kind != b.head.kind || a.head.name != b.head.name) {
			return false
		}
		last := len(a.args) - 1
		if last < 0 {
			break
		}
		for i := range last {
			if !a.args[i].Equal(b.args[i]) {
				return false
			}
		}
		if a.args[last].bits != b.args[last].bits {
			return false
		}
		a, b = a.args[last].ref, b.args[last].ref
	}
	return true
}

// Kind returns the kind of sort that the term has.
func (v Value) Kind() Kind {
	if v.ref == nil {
		return KindInt
	}
	return v.ref.head.kind
}

// Name returns the name of a term's constructor, or the text of a String.
func (v Value) Name() string {
	if kind := v.Kind(); kind != KindData && kind != KindString {
		return ""
	}
	return v.ref.head.name
}

// Args returns the arguments of a constructor, the parts of a tuple, or the first element of a
// list and its rest. Callers must not change them.
func (v Value) Args() []Value {
	switch {
	case v.ref == nil:
		return nil
	case v.packed():
		return []Value{v.arg(0), v.arg(1)}[:v.ref.size]
	}
	return v.ref.args
}

// Tokens is Count copies of one term.
type Tokens struct {
	Value Value
	Count int64
}
