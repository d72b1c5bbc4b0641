package term

import (
	"encoding/binary"
	"errors"
	"math"
)

// Append adds the wire form of a term to buf: its symbols in prefix order, each as its kind and a
// number. Equal terms have equal forms.
func Append(buf []byte, v Value) []byte {
	for {
		kind, args := v.Kind(), v.Args()
		buf = append(buf, byte(kind))
		switch kind {
		case KindDot:
		case KindString:
			buf = append(binary.AppendVarint(buf, int64(len(v.Name()))), v.Name()...)
		case KindTuple, KindList:
			buf = binary.AppendVarint(buf, int64(len(args)))
		case KindData:
			buf = binary.AppendVarint(buf, int64(v.ref.head.id))
		default:
			buf = binary.AppendVarint(buf, v.bits)
		}
		if len(args) == 0 {
			return buf
		}
		for _, arg := range args[:len(args)-1] {
			buf = Append(buf, arg)
		}
		v = args[len(args)-1]
	}
}

var errWire = errors.New("the bytes are not a term of this net")

// Decode reads a term that Append wrote under the same declarations, and returns what follows it.
func (s *Signature) Decode(buf []byte) (v Value, rest []byte, err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case *Error:
			err = p
		default:
			panic(p)
		}
	}()
	// open holds the nodes that lack arguments, and how many each has.
	type partial struct {
		*node
		filled int
	}
	open, awaited := make([]partial, 0, 8), 0
	for {
		var h *head
		var arity int
		if v, h, arity, buf = s.symbol(buf); buf == nil || awaited+arity > len(buf) {
			return Value{}, nil, errWire
		}
		if arity > 0 {
			n := allocate(arity)
			n.head = h
			open, awaited = append(open, partial{node: n}), awaited+arity-1
			continue
		}
		for ; len(open) > 0; open = open[:len(open)-1] {
			top := &open[len(open)-1]
			top.args[top.filled] = v
			if top.filled++; top.filled < len(top.args) {
				awaited--
				break
			}
			if top.head == listHead && v.Kind() != KindList {
				return Value{}, nil, errWire
			}
			v = top.seal(top.head)
		}
		if len(open) == 0 {
			return v, buf, nil
		}
	}
}

// symbol reads a whole term, or a head that needs arguments. rest is nil if there is neither.
func (s *Signature) symbol(buf []byte) (v Value, h *head, arity int, rest []byte) {
	if len(buf) == 0 {
		return v, nil, 0, nil
	}
	kind := Kind(buf[0])
	if kind == KindDot {
		return Dot, nil, 0, buf[1:]
	}
	n, size := binary.Varint(buf[1:])
	if size <= 0 {
		return v, nil, 0, nil
	}
	switch rest = buf[1+size:]; {
	case kind == KindInt:
		return Int(n), nil, 0, rest
	case kind == KindBool:
		return Bool(n != 0), nil, 0, rest
	case kind == KindReal:
		return Real(math.Float64frombits(uint64(n))), nil, 0, rest
	case n < 0:
	case kind == KindString && n <= int64(len(rest)):
		return Text(string(rest[:n])), nil, 0, rest[n:]
	case kind == KindTuple && n >= 2 && n <= int64(len(rest)):
		return v, tupleHead, int(n), rest
	case kind == KindList && (n == 0 || n == 2):
		return emptyList, listHead, int(n), rest
	case kind == KindData && n < int64(len(s.constructors)):
		f := s.constructors[n]
		return f.constant, f.head, len(f.Args), rest
	}
	return v, nil, 0, nil
}
