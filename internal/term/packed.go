package term

// The commonest tokens, a constructor of one Int or a constructor or pair of two that fit 32 bits,
// are packed into the Value itself. They cost no allocation, and reading them misses no cache.
// Every such term is packed, so equal terms still have equal bits.

// pack returns a term in its packed form, if it has one. With an arity of 1, b is a again.
func (h *head) pack(arity int, a, b Value) (Value, bool) {
	switch {
	case a.ref != nil || b.ref != nil:
		return Value{}, false
	case arity == 1:
		return Value{a.bits, &h.packed[0]}, true
	}
	return Value{a.bits<<32 | int64(uint32(b.bits)), &h.packed[1]}, a.bits == int64(int32(a.bits)) && b.bits == int64(int32(b.bits))
}

func (v Value) packed() bool { return v.ref != nil && v.ref.size > 0 && len(v.ref.args) == 0 }

// pair returns the arguments of a packed term that has two.
func (v Value) pair() (a, b Value) { return Int(v.bits >> 32), Int(int64(int32(v.bits))) }

// arity counts the arguments of a term that is no Int.
func (v Value) arity() int {
	if len(v.ref.args) == 0 {
		return int(v.ref.size)
	}
	return len(v.ref.args)
}

// arg returns one of them.
func (v Value) arg(i int) Value {
	switch a, b := v.pair(); {
	case len(v.ref.args) > 0:
		return v.ref.args[i]
	case v.ref.size == 1:
		return Int(v.bits)
	case i == 0:
		return a
	default:
		return b
	}
}
