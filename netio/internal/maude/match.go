package maude

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"tokenwarp/internal/term"
	"tokenwarp/netio/internal/build"
)

// mostCopies is the largest multiplicity that is written out as so many patterns.
const mostCopies = 8

// scope is a rule or an equation being written: its conditions so far, and what they bind.
type scope struct {
	*module
	conditions []string
	bound      map[string]bool
	// spare counts the spare variables taken, by sort.
	spare map[string]int
	// contents gives the variable for each place on the left of a rule.
	contents map[int32]string
	// deferred are the computed parts of patterns, each with the variable that stands for it.
	deferred []deferred
	// literal is true on the left of an equation, where a constructor is never evaluated.
	literal bool
}

type deferred struct {
	variable string
	term     *term.Term
	sort     *term.Sort
}

func (m *module) newScope() *scope {
	return &scope{module: m, bound: map[string]bool{}, spare: map[string]int{}, contents: map[int32]string{}}
}

func (s *scope) require(condition string) { s.conditions = append(s.conditions, condition) }

func (s *scope) fresh(sort string) string {
	s.spare[sort]++
	name := s.variable(sort, s.spare[sort])
	s.bound[name] = true
	return name
}

// let names a value.
func (s *scope) let(sort, value string) string {
	name := s.fresh(sort)
	s.require(name + " := " + value)
	return name
}

func (s *scope) statement(section *bytes.Buffer, keyword, text string) {
	if len(s.conditions) == 0 {
		line(section, "%s %s", keyword, text)
	} else {
		line(section, "c%s %s\n    if %s", keyword, text, strings.Join(s.conditions, "\n    /\\ "))
	}
}

func (s *scope) size(place int32) string {
	if s.net.Places[place].Plain {
		return s.contents[place]
	}
	return build.Call("size", s.contents[place])
}

// unbound lists the variables of some terms that have no value yet.
func (s *scope) unbound(terms ...*term.Term) []*term.Var {
	var vars []*term.Var
	for _, t := range terms {
		for part := range t.All {
			if part.Op == term.OpVar && !s.bound[s.named(part.Var)] && !slices.Contains(vars, part.Var) {
				vars = append(vars, part.Var)
			}
		}
	}
	return vars
}

func hasWildcard(t *term.Term) bool {
	return t.Op == term.OpWildcard || slices.ContainsFunc(t.Args, hasWildcard)
}

// pattern writes a term to be matched against one of a sort, and binds its variables.
func (s *scope) pattern(t *term.Term, sort *term.Sort) string {
	switch t.Op {
	case term.OpConst:
		return s.value(t.Value, sort)
	case term.OpWildcard:
		return s.fresh(s.sort(sort))
	case term.OpVar:
		name, own := s.named(t.Var), t.Var.Sort
		if !s.bound[name] && own.Kind == term.KindInt && (own.Low > sort.Low || own.High < sort.High) {
			s.deferred = append(s.deferred, deferred{name, nil, own})
		}
		s.bound[name] = true
		return name
	}
	takenApart := t.Op == term.OpTuple || t.Op == term.OpList || t.Op == "::" || t.Op == term.OpWithin ||
		t.Op == term.OpApply && t.Func.Constructor && (s.literal || t.Func.Equations == nil || hasWildcard(t) || s.unbound(t) != nil)
	if !takenApart {
		name := s.fresh(s.sort(sort))
		s.deferred = append(s.deferred, deferred{name, t, sort})
		return name
	}
	sorts, args := argumentSorts(t, sort), make([]string, len(t.Args))
	for i, arg := range t.Args {
		args[i] = s.pattern(arg, sorts[i])
	}
	return s.combine(t, sort, sorts, args)
}

// testDeferred requires the computed parts of the patterns so far, and the ranges of their variables.
func (s *scope) testDeferred() {
	for _, d := range s.deferred {
		if d.term == nil {
			s.require(build.Int(d.sort.Low) + " <= " + d.variable + " and " + d.variable + " <= " + build.Int(d.sort.High))
		} else {
			s.require(d.variable + " == " + s.expression(d.term, d.sort))
		}
	}
	s.deferred = nil
}

// helper declares a function of a multiset, and returns its call on one. define gives the one
// equation's left argument and result, in a scope that sees the variables bound so far.
func (s *scope) helper(wanted string, of *term.Sort, bag, result, otherwise string, define func(inner *scope) (left, right string)) string {
	inner := *s
	inner.conditions, inner.deferred, inner.bound, inner.spare = nil, nil, maps.Clone(s.bound), maps.Clone(s.spare)
	left, right := define(&inner)
	var parameters, sorts []string
	words := strings.FieldsFunc(left+" "+right+" "+strings.Join(inner.conditions, " "), func(r rune) bool { return strings.ContainsRune(" (),{}", r) })
	for _, word := range words {
		if s.bound[word] && !slices.Contains(parameters, word) {
			parameters, sorts = append(parameters, word), append(sorts, s.sortOf[word])
		}
	}
	name := s.name(wanted)
	on := func(bag string) string { return build.Call(name, append([]string{bag}, parameters...)...) }
	line(&s.data, "op %s : %s -> %s", name, strings.Join(append([]string{s.bag(of)}, sorts...), " "), result)
	rest := inner.fresh(s.bag(of))
	// A definition calls itself on the rest of the multiset as $rest.
	inner.statement(&s.data, "eq", on(strings.ReplaceAll(left, "$rest", rest))+" = "+strings.ReplaceAll(right, "$rest", on(rest)))
	line(&s.data, "eq %s = %s [owise]", on(rest), otherwise)
	return on(bag)
}

// fitting returns how many tokens of a multiset match a pattern whose variables are bound.
func (s *scope) fitting(t *term.Term, sort *term.Sort, bag string) string {
	if t.Op == term.OpWildcard {
		return build.Call("size", bag)
	}
	return s.helper("fitting", sort, bag, "Nat", "0", func(inner *scope) (string, string) {
		token := inner.pattern(t, sort)
		inner.testDeferred()
		return token + " ++ $rest", "1 + $rest"
	})
}

// demand is a multiset of patterns that a place must include. Matching leaves the other tokens in rest.
type demand struct {
	sort     *term.Sort
	summands []term.Summand
	rest     string
}

func spelledOut(s term.Summand) bool { return s.Count.IsConst() && s.Count.Value.Int() <= mostCopies }

// match requires some demands, and gives a value to each of some variables.
func (s *scope) match(demands []*demand, vars []*term.Var) {
	for _, d := range demands {
		var patterns []string
		for _, summand := range d.summands {
			for i := int64(0); spelledOut(summand) && i < summand.Count.Value.Int(); i++ {
				patterns = append(patterns, s.pattern(summand.Term, d.sort))
			}
		}
		if patterns != nil {
			before := d.rest
			d.rest = s.fresh(s.bag(d.sort))
			s.require(grouped(append(patterns, d.rest), " ++ ") + " := " + before)
		}
	}
	for _, v := range vars {
		if name := s.named(v); !s.bound[name] {
			candidates := s.candidates(v, demands)
			s.require(name + " ++ " + s.fresh(s.bag(v.Sort)) + " := " + candidates)
			s.bound[name] = true
		}
	}
	s.testDeferred()
	for _, d := range demands {
		for _, summand := range d.summands {
			if !spelledOut(summand) {
				d.rest = s.take(s.expression(summand.Count, term.IntSort), summand.Term, d.sort, d.rest)
			}
		}
	}
}

// take requires a number of tokens that match a pattern, and returns the multiset without them.
func (s *scope) take(count string, t *term.Term, sort *term.Sort, bag string) string {
	s.require(build.Call("size", bag) + " >= " + count)
	if !hasWildcard(t) {
		rest := s.let(s.bag(sort), build.Call("minus", bag, copies(count, s.expression(t, sort))))
		s.require(build.Call("size", rest) + " + " + count + " == " + build.Call("size", bag))
		return rest
	}
	taken, rest := s.fresh(s.bag(sort)), s.fresh(s.bag(sort))
	s.require(taken + " ++ " + rest + " := " + bag)
	s.require(build.Call("size", taken) + " == " + count)
	if t.Op != term.OpWildcard {
		s.require(s.fitting(t, sort, taken) + " == " + count)
	}
	return rest
}

// candidates returns a multiset of the values to try for a variable that no plain pattern binds:
// all of a finite sort, or else those that the tokens offer, and one in case none is needed.
func (s *scope) candidates(v *term.Var, demands []*demand) string {
	bag := s.bag(v.Sort)
	if values := s.net.Signature.Values(v.Sort); values != nil {
		return s.once("all "+v.Sort.String(), "all "+v.Sort.String(), func(name string) {
			texts := make([]string, len(values))
			for i, value := range values {
				texts[i] = s.value(value, v.Sort)
			}
			line(&s.data, "op %s : -> %s .\n  eq %[1]s = %[3]s", name, bag, s.union(v.Sort, texts))
		})
	}
	offers := []string{s.sample(v.Sort, nil)}
	for _, d := range demands {
		for _, summand := range d.summands {
			if slices.Contains(slices.Collect(summand.Term.Binders), v) {
				offers = append(offers, s.helper("offers", d.sort, d.rest, bag, s.none(v.Sort), func(inner *scope) (string, string) {
					return inner.pattern(summand.Term, d.sort) + " ++ $rest", s.named(v) + " ++ $rest"
				}))
			}
		}
	}
	return s.union(v.Sort, offers)
}
