package term

type matcher = func(*Env, Value) bool

// Postponed is a subterm of a pattern that could not be worked out when the pattern was matched,
// since its variables had no values yet. What the token has there waits in a slot.
type Postponed struct {
	Term *Term
	slot int
	when Expr
}

// Test compiles the comparison that was postponed.
func (f *Frame) Test(p Postponed) Expr {
	x, stored := f.Expr(p.Term), f.load(p.slot)
	return func(e *Env) Value { return Bool(p.when != nil && !p.when(e).Bool() || e.equal(x(e), stored(e))) }
}

// Pattern compiles a pattern for tokens of a sort. first binds its variables, and rest matches
// further tokens under that binding. count is the multiplicity if it may be 0, and else nil.
func (f *Frame) Pattern(t *Term, sort *Sort, count Expr) (first, rest *Pattern, postponed []Postponed) {
	before := map[*Var]binding{}
	for v := range t.Binders {
		if b, known := f.vars[v]; known {
			before[v] = b
		}
	}
	m := &patternCompiler{Frame: f, stored: map[*Term]int{}}
	first, rest = &Pattern{Key: f.key(t, sort)}, &Pattern{}
	first.Match, first.Any = m.compile(t, sort)
	for _, p := range m.postponed {
		if f.Unbound(p.Term, true) == nil {
			first.And(f.Test(p))
		} else {
			p.when = count
			postponed = append(postponed, p)
		}
	}
	rest.Key = f.key(t, sort)
	rest.Match, rest.Any = m.compile(t, sort)
	if count != nil {
		f.weaken(t, before, count)
	}
	return first, rest, postponed
}

// weaken notes that the variables which a pattern binds have a value only if its count is not 0.
func (f *Frame) weaken(t *Term, before map[*Var]binding, count Expr) {
	for v := range t.Binders {
		b, known := before[v]
		if earlier := b.when; !known {
			b = binding{f.vars[v].slot, count}
		} else if earlier != nil {
			b.when = func(e *Env) Value { return Bool(count(e).Bool() || earlier(e).Bool()) }
		}
		f.set(v, b)
	}
}

// And makes a token match only if a test then holds.
func (p *Pattern) And(test Expr) {
	match := p.Match
	p.Match, p.Any = func(e *Env, v Value) bool { return match(e, v) && test(e).Bool() }, false
}

type patternCompiler struct {
	*Frame
	postponed []Postponed
	stored    map[*Term]int
}

// bare drops the range check, since a term out of range simply matches no token.
func bare(t *Term) *Term {
	for t.Op == OpWithin {
		t = t.Args[0]
	}
	return t
}

// parts takes a pattern of a sort apart. The head is nil if it has to be worked out and compared.
func (f *Frame) parts(t *Term, sort *Sort) (h *head, args []*Term, sorts []*Sort) {
	switch {
	case t.Op == OpTuple:
		return tupleHead, t.Args, sort.Args
	case t.Op == "::":
		return listHead, t.Args, []*Sort{sort.Args[0], sort}
	case t.Op == OpList:
		rest := Constant(emptyList, sort)
		if len(t.Args) > 1 {
			rest = &Term{Op: OpList, Sort: sort, Args: t.Args[1:]}
		}
		return listHead, []*Term{t.Args[0], rest}, []*Sort{sort.Args[0], sort}
	case t.Op != OpApply || !t.Func.Constructor:
	case f.local || !t.Func.rewrites() || t.wildcard != nil || f.Unbound(t, true) != nil:
		// Otherwise equations may give the term another shape.
		return t.Func.head, t.Args, t.Func.Args
	}
	return nil, nil, nil
}

// only reports whether every term of a sort has that head.
func only(h *head, sort *Sort) bool { return h == tupleHead || len(sort.Constructors) == 1 }

// compile also reports whether every term of the sort matches.
func (m *patternCompiler) compile(t *Term, sort *Sort) (match matcher, always bool) {
	m.nesting++
	defer func() { m.nesting-- }()
	switch t = bare(t); {
	case t.Op == OpWildcard:
		return func(*Env, Value) bool { return true }, true
	case t.IsConst():
		k := t.Value
		return func(e *Env, v Value) bool { return v.bits == k.bits && e.equal(v, k) }, false
	case t.Op == OpVar && m.Unbound(t, true) != nil:
		return m.bind(t.Var, sort)
	}
	if h, args, sorts := m.parts(t, sort); h != nil {
		match, always = m.structure(h, args, sorts)
		return match, always && only(h, sort)
	}
	var x Expr
	if slot, stored := m.stored[t]; stored {
		x = m.load(slot)
	} else if m.Unbound(t, true) == nil {
		x = m.Expr(t)
	} else {
		slot = m.Spare()
		if m.postponed = append(m.postponed, Postponed{Term: t, slot: slot}); m.stored != nil {
			m.stored[t] = slot
		}
		return m.store(slot), true
	}
	return func(e *Env, v Value) bool { return e.equal(v, x(e)) }, false
}

func (m *patternCompiler) store(slot int) matcher {
	if m.local {
		return func(e *Env, v Value) bool { e.stack[e.frame+slot] = v; return true }
	}
	return func(e *Env, v Value) bool { e.Vars[slot] = v; return true }
}

func (m *patternCompiler) bind(v *Var, sort *Sort) (match matcher, always bool) {
	when, test := m.vars[v].when, within(sort, v.Sort)
	slot := m.Bind(v)
	store := m.store(slot)
	if when == nil && test == nil {
		return store, true
	}
	return func(e *Env, v Value) bool {
		if when != nil && when(e).Bool() {
			return v.Equal(e.Vars[slot])
		}
		return (test == nil || test(v)) && store(e, v)
	}, false
}

func (m *patternCompiler) structure(h *head, args []*Term, sorts []*Sort) (match matcher, always bool) {
	matchers, always := make([]matcher, len(args)), true
	first, copies := m.Slots, !m.local
	for i, arg := range args {
		var all bool
		matchers[i], all = m.compile(arg, sorts[i])
		always = always && all
		copies = copies && all && bare(arg).Op == OpVar
	}
	switch arity := len(args); {
	case copies && arity == 1:
		return func(e *Env, v Value) bool {
			if v.ref.head != h {
				return false
			}
			e.Vars[first] = v.arg(0)
			return true
		}, true
	case copies && arity == 2:
		return func(e *Env, v Value) bool {
			if v.ref == &h.packed[1] {
				e.Vars[first], e.Vars[first+1] = v.pair()
				return true
			}
			args := v.ref.args
			if v.ref.head != h || len(args) != 2 {
				return false
			}
			e.Vars[first], e.Vars[first+1] = args[0], args[1]
			return true
		}, true
	}
	return func(e *Env, v Value) bool {
		if v.ref.head != h || v.arity() != len(matchers) {
			return false
		}
		for i, match := range matchers {
			if !match(e, v.arg(i)) {
				return false
			}
		}
		return true
	}, always
}
