package term

import "slices"

// step leads from a term to one of its arguments.
type step struct {
	head *head
	arg  int
}

// keyPart is a known part of a pattern: the term at the end of a path, or just its constructor.
type keyPart struct {
	path  []step
	value Expr
}

// The most that a key looks at.
const maxKeyParts, maxKeyDepth = 8, 8

func (f *Frame) keyParts(parts []keyPart, t *Term, sort *Sort, path []step) []keyPart {
	if t = bare(t); t.Op == OpWildcard || len(parts) >= maxKeyParts || len(path) > maxKeyDepth {
		return parts
	}
	h, args, sorts := f.parts(t, sort)
	if h == nil {
		if f.Unbound(t, true) == nil {
			parts = append(parts, keyPart{slices.Clone(path), f.Expr(t)})
		}
		return parts
	}
	found := len(parts)
	for i, arg := range args {
		parts = f.keyParts(parts, arg, sorts[i], append(path, step{h, i}))
	}
	if len(parts) == found && len(sort.Constructors) > 1 {
		parts = append(parts, keyPart{path: append(slices.Clone(path), step{h, -1})})
	}
	return parts
}

func (f *Frame) key(t *Term, sort *Sort) *Key {
	parts := f.keyParts(nil, t, sort, nil)
	if parts == nil {
		return nil
	}
	var shape []byte
	for _, part := range parts {
		for _, s := range part.path {
			shape = Append(Append(shape, Int(int64(s.head.hash))), Int(int64(s.arg)))
		}
		shape = append(shape, '.')
	}
	return &Key{
		Shape:   string(shape),
		OfToken: func(v Value) uint64 { return keyOf(parts, v) },
		OfBinding: func(e *Env) uint64 {
			hash := uint64(1)
			for _, part := range parts {
				if part.value != nil {
					hash = mix(hash, part.value(e))
				}
			}
			return hash
		},
	}
}

func keyOf(parts []keyPart, token Value) uint64 {
	hash := uint64(1)
	for _, part := range parts {
		v := token
		for _, s := range part.path {
			if v.ref.head != s.head || s.arg >= v.arity() {
				return 0
			}
			if s.arg >= 0 {
				v = v.arg(s.arg)
			}
		}
		if part.value != nil {
			hash = mix(hash, v)
		}
	}
	return hash
}
