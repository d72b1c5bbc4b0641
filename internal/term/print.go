package term

import (
	"bytes"
	"cmp"
	"math"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
)

// String returns the term as source text.
func (v Value) String() string { return string(appendText(nil, v, math.MaxInt)) }

// Brief is String, cut short for a message or a label.
func (v Value) Brief() string { return lex.Brief(string(appendText(nil, v, 400))) }

// appendText gives up once the text is longer than limit.
func appendText(b []byte, v Value, limit int) []byte {
	open := 0
	for ; len(b) <= limit; open++ {
		args := v.Args()
		if len(args) == 0 || v.Kind() == KindList {
			b = appendLeaf(b, v, limit)
			break
		}
		if v.Kind() == KindData {
			b = append(b, lex.Quote(v.Name())...)
		}
		b = append(b, '(')
		for _, arg := range args[:len(args)-1] {
			b = append(appendText(b, arg, limit), ", "...)
		}
		v = args[len(args)-1]
	}
	for range open {
		b = append(b, ')')
	}
	return b
}

func appendLeaf(b []byte, v Value, limit int) []byte {
	switch v.Kind() {
	case KindInt:
		return strconv.AppendInt(b, v.bits, 10)
	case KindBool:
		return strconv.AppendBool(b, v.Bool())
	case KindReal:
		format, start := byte('g'), len(b)
		if x := math.Abs(v.Real()); x >= 1e-4 && x < 1e15 {
			format = 'f'
		}
		if b = strconv.AppendFloat(b, v.Real(), format, -1, 64); !bytes.ContainsAny(b[start:], ".e") {
			b = append(b, ".0"...)
		}
		return b
	case KindString:
		return append(b, lex.Escape(v.Name(), '"')...)
	case KindList:
		b = append(b, '[')
		separator := ""
		for element := range v.elements {
			if len(b) > limit {
				break
			}
			b, separator = appendText(append(b, separator...), element, limit), ", "
		}
		return append(b, ']')
	}
	return append(b, lex.Quote(v.ref.head.name)...)
}

// Compare orders all terms: numbers by size, strings by their bytes, constructors as declared,
// and then arguments, tuples and lists from the left.
func Compare(v, w Value) int {
	for v != w {
		switch kind := v.Kind(); {
		case kind != w.Kind():
			return cmp.Compare(kind, w.Kind())
		case kind == KindReal:
			return cmp.Compare(v.Real(), w.Real())
		case kind <= KindBool:
			return cmp.Compare(v.bits, w.bits)
		}
		a, b, arity := v.ref, w.ref, v.arity()
		if a.head != b.head || arity != w.arity() || arity == 0 {
			order := cmp.Or(cmp.Compare(a.head.id, b.head.id), strings.Compare(a.head.name, b.head.name), cmp.Compare(arity, w.arity()))
			if order != 0 || arity == 0 {
				return order
			}
		}
		last := arity - 1
		for i := range last {
			if order := Compare(v.arg(i), w.arg(i)); order != 0 {
				return order
			}
		}
		v, w = v.arg(last), w.arg(last)
	}
	return 0
}
