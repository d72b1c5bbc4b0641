package term

import (
	"hash/fnv"
	"math/bits"
)

// The largest term, so that printing, comparing or sending one takes bounded time and stack.
const (
	maxSymbols   = 10_000_000
	maxTermDepth = 200_000
)

func newHead(kind Kind, name string) *head {
	h := fnv.New64a()
	h.Write([]byte(name))
	made := &head{kind: kind, name: name, hash: h.Sum64()}
	made.packed = [2]node{{head: made, size: 1}, {head: made, size: 2}}
	return made
}

// Text returns s as a term of the sort String.
func Text(s string) Value { return build(newHead(KindString, s), nil) }

func mix(hash uint64, v Value) uint64 {
	hash = (bits.RotateLeft64(hash, 23) ^ v.Hash()) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// allocate makes a node and the room for its arguments in one piece.
func allocate(arity int) *node {
	switch {
	case arity == 0:
		return &node{}
	case arity <= 2:
		n := &struct {
			node
			room [2]Value
		}{}
		n.args = n.room[:arity]
		return &n.node
	case arity <= 4:
		n := &struct {
			node
			room [4]Value
		}{}
		n.args = n.room[:arity]
		return &n.node
	case arity <= 8:
		n := &struct {
			node
			room [8]Value
		}{}
		n.args = n.room[:arity]
		return &n.node
	}
	return &node{args: make([]Value, arity)}
}

// seal finishes a node whose arguments are in place.
func (n *node) seal(h *head) Value {
	if arity := len(n.args); arity == 1 || arity == 2 {
		if v, ok := h.pack(arity, n.args[0], n.args[arity-1]); ok {
			return v
		}
	}
	hash, size, depth := h.hash, len(n.args), int32(0)
	for i, arg := range n.args {
		hash = mix(hash, arg)
		if below := arg.ref; below != nil {
			size += int(below.size)
			if depth = max(depth, below.depth); i < len(n.args)-1 {
				depth = max(depth, below.depth+1)
			}
		}
	}
	if size > maxSymbols || depth > maxTermDepth {
		fail("a term has grown beyond the limit of %d symbols or %d levels", maxSymbols, maxTermDepth)
	}
	n.head, n.size, n.depth = h, int32(size), depth
	return Value{int64(hash), n}
}

func build(h *head, args []Value) Value {
	n := allocate(len(args))
	copy(n.args, args)
	return n.seal(h)
}

func build1(h *head, a Value) Value {
	if v, ok := h.pack(1, a, a); ok {
		return v
	}
	n := &struct {
		node
		room [1]Value
	}{room: [1]Value{a}}
	n.args = n.room[:]
	return n.seal(h)
}

func build2(h *head, a, b Value) Value {
	if v, ok := h.pack(2, a, b); ok {
		return v
	}
	n := &struct {
		node
		room [2]Value
	}{room: [2]Value{a, b}}
	n.args = n.room[:]
	return n.seal(h)
}

// elements ranges over a list.
func (v Value) elements(yield func(Value) bool) {
	for ; len(v.ref.args) > 0 && yield(v.ref.args[0]); v = v.ref.args[1] {
	}
}

func prepend(elements []Value, list Value) Value {
	for i := len(elements) - 1; i >= 0; i-- {
		list = build2(listHead, elements[i], list)
	}
	return list
}
