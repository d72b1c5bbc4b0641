package term

// LeastInt returns the least Int anywhere in a term, if it has any.
func (v Value) LeastInt() (least int64, found bool) {
	if v.ref == nil {
		return v.bits, true
	}
	for _, arg := range v.Args() {
		if n, ok := arg.LeastInt(); ok && (!found || n < least) {
			least, found = n, true
		}
	}
	return least, found
}

// Shifted returns a term with a number added to every Int in it.
func (v Value) Shifted(by int64) Value {
	switch {
	case v.ref == nil:
		return Int(v.bits + by)
	case v.arity() == 0:
		return v
	}
	args := make([]Value, v.arity())
	for i, arg := range v.Args() {
		args[i] = arg.Shifted(by)
	}
	return build(v.ref.head, args)
}
