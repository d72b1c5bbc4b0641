package term

import "slices"

// MaxValues is the size of the largest sort that counts as finite.
const MaxValues = 1_000_000

// maxRounds bounds the search for the normal forms of a recursive sort.
const maxRounds = 1000

// Values lists the terms of a sort in order, or returns nil if they are endless or too many. A
// recursive sort is finite if its equations make it so. It is for use while a net is compiled.
func (s *Signature) Values(sort *Sort) []Value {
	values, known := s.values[sort]
	if !known {
		l := lister{partial: map[*Sort][]Value{}, budget: 4 * MaxValues}
		if _, err := Try(func(*Env) Value { values = l.list(sort); return Dot }, nil); err != nil {
			values = nil
		}
		s.values[sort] = values
	}
	return values
}

// lister panics with an *Error when it gives up.
type lister struct {
	env Env
	// partial holds what is known so far of the sorts being listed.
	partial map[*Sort][]Value
	// recursed counts the uses of partial, and rewrote those of equations.
	recursed, rewrote int
	budget            int
}

func (l *lister) spend(n int) {
	if l.budget -= n; l.budget < 0 || n > MaxValues || len(l.partial) > maxNesting {
		fail("too many values")
	}
}

func (l *lister) list(sort *Sort) []Value {
	l.spend(1)
	switch sort.Kind {
	case KindDot:
		return []Value{Dot}
	case KindBool:
		return []Value{Bool(false), Bool(true)}
	case KindInt:
		l.spend(int(min(uint64(sort.High-sort.Low), MaxValues)) + 1)
		values := make([]Value, sort.High-sort.Low+1)
		for i := range values {
			values[i] = Int(sort.Low + int64(i))
		}
		return values
	case KindTuple:
		return l.product(sort.Args, func(args []Value) Value { return build(tupleHead, args) })
	case KindData:
		return l.data(sort)
	}
	fail("endless")
	return nil
}

func (l *lister) data(sort *Sort) []Value {
	if values, open := l.partial[sort]; open {
		l.recursed++
		return values
	}
	l.partial[sort] = nil
	defer delete(l.partial, sort)
	for round := range maxRounds {
		var values []Value
		recursed, rewrote := l.recursed, l.rewrote
		for _, f := range sort.Constructors {
			l.rewrote += len(f.rules)
			values = append(values, l.product(f.Args, func(args []Value) Value {
				v := f.call(&l.env, args)
				l.spend(l.env.work / 32)
				return v
			})...)
		}
		slices.SortFunc(values, Compare)
		values = slices.CompactFunc(values, Value.Equal)
		if len(values) > MaxValues || round > 1 && l.rewrote == rewrote {
			break
		}
		if l.recursed == recursed || len(values) == len(l.partial[sort]) {
			return values
		}
		l.partial[sort] = values
	}
	fail("endless")
	return nil
}

func (l *lister) product(sorts []*Sort, join func([]Value) Value) []Value {
	lists, size := make([][]Value, len(sorts)), 1
	for i, sort := range sorts {
		lists[i] = l.list(sort)
		size = min(size*len(lists[i]), MaxValues+1)
	}
	l.spend(size)
	values, args := make([]Value, size), make([]Value, len(sorts))
	for n := range values {
		for i, rest := len(args)-1, n; i >= 0; i-- {
			args[i], rest = lists[i][rest%len(lists[i])], rest/len(lists[i])
		}
		values[n] = join(args)
	}
	return values
}
