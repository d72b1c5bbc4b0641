package compiled

import (
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// memoKey is all that the meaning of a text depends on, unless it uses a name of its instance.
type memoKey struct {
	text, variable string
	sort           *term.Sort
	module         *module
}

// memos let identical inscriptions be checked once, and share their closures.
type memos struct {
	syntax             map[string]*term.Syntax
	sorts              map[memoKey]*term.Sort
	constants          map[memoKey]*term.Term
	markings           map[memoKey][]term.Tokens
	delays             map[memoKey]*delay
	guards             map[memoKey]*guard
	patterns, products map[memoKey]*multiset
	shapes             map[string]*shape
	measureNames       map[string]bool
	// ids numbers the inscriptions.
	ids uint32
	// local is set when a text uses a name of its instance.
	local bool
}

func newMemos() memos {
	return memos{
		syntax: map[string]*term.Syntax{}, sorts: map[memoKey]*term.Sort{}, constants: map[memoKey]*term.Term{},
		markings: map[memoKey][]term.Tokens{}, delays: map[memoKey]*delay{}, guards: map[memoKey]*guard{},
		patterns: map[memoKey]*multiset{}, products: map[memoKey]*multiset{}, shapes: map[string]*shape{},
		measureNames: map[string]bool{},
	}
}

func (m *memos) newID() uint32 {
	m.ids++
	return m.ids
}

// memo returns what check makes of a field, or the zero T if the field is empty or has a fault.
func memo[T any](c *compiler, cache map[memoKey]T, f field, sort *term.Sort, check func(*term.Syntax) (T, *term.Fault)) T {
	var none T
	if f.text == "" {
		return none
	}
	key := memoKey{f.text, f.scope.variable, sort, f.scope.module}
	if known, ok := cache[key]; ok {
		return known
	}
	x := c.syntax[f.text]
	if x == nil {
		var fault *term.Fault
		if x, fault = term.Parse(f.text); fault != nil {
			c.fault(f, fault)
			return none
		}
	}
	outer := c.local
	c.local = false
	result, fault := check(x)
	local := c.local
	switch c.local = outer || local; {
	case fault != nil:
		c.fault(f, fault)
		return none
	case local:
		c.syntax[f.text] = x
	default:
		cache[key] = result
	}
	return result
}

// constant returns nil if the field is empty or has a fault. sort may be nil.
func (c *compiler) constant(f field, sort *term.Sort) *term.Term {
	return memo(c, c.constants, f, sort, func(x *term.Syntax) (*term.Term, *term.Fault) {
		return c.sig.Evaluate(x, sort, f.scope)
	})
}

func (c *compiler) positive(f field, otherwise float64) float64 {
	t := c.constant(f, term.RealSort)
	if t == nil {
		return otherwise
	}
	if t.Value.Real() <= 0 {
		c.errorf(f, "this must be greater than 0, and is %g", t.Value.Real())
		return otherwise
	}
	return t.Value.Real()
}

func (c *compiler) integer(f field, otherwise int64) int64 {
	t := c.constant(f, nil)
	if t == nil {
		return otherwise
	}
	if t = term.Whole(t); t.Sort.Kind != term.KindInt {
		c.errorf(f, "this must be a whole number, and is %s", t.Value.Brief())
		return otherwise
	}
	return t.Value.Int()
}

// bound reads a whole number or inf.
func (c *compiler) bound(f field, least, otherwise int64) int64 {
	if first := lex.Skip(f.text, 0); first.Is("inf") && lex.Skip(f.text, first.End()).Kind == lex.End {
		return Unbounded
	}
	n := c.integer(f, otherwise)
	if n < least {
		c.errorf(f, "this must be at least %d, or inf, and is %d", least, n)
		return otherwise
	}
	return min(n, Unbounded)
}

func (c *compiler) sort(f field) *term.Sort {
	if f.text == "" {
		return term.DotSort
	}
	return memo(c, c.sorts, f, nil, func(x *term.Syntax) (*term.Sort, *term.Fault) { return c.sig.Sort(x, f.scope) })
}

func choices(kind model.Kind, key string) []string {
	known := model.Attributes(kind)
	return known[slices.IndexFunc(known, func(a model.Attribute) bool { return a.Key == key })].Choices
}

// choice returns "" if the field is empty or has a fault.
func (c *compiler) choice(f field) string {
	if f.text == "" {
		return ""
	}
	return c.oneOf(f, choices(f.decl.Kind, f.key))
}

func (c *compiler) oneOf(f field, choices []string) string {
	word := model.Unquote(strings.TrimSpace(f.text))
	if slices.Contains(choices, word) {
		return word
	}
	last := len(choices) - 1
	c.errorf(f, "expected %s or %s, found %s%s", strings.Join(choices[:last], ", "), choices[last], shown(word), lex.Suggest(word, choices))
	return ""
}

// otherWords advises on attributes that other tools, or other declarations, have.
var otherWords = map[string]string{
	"rate":     "write delay: exp(rate) on a transition",
	"guard":    "a transition's guard is its tc",
	"marking":  "a place's initial marking is its tokens",
	"type":     "a place's type is its sort",
	"time":     "the time that a node takes is its delay",
	"ic":       "ic belongs on an arc from a place to a transition",
	"dt":       "dt belongs on a -> arc from a place to a transition",
	"ct":       "ct belongs on an arc from a transition to a place",
	"branch":   "branch belongs on an arc from a transition to a place",
	"weight":   "for a number of tokens write ic, dt or ct, and for a chance branch",
	"capacity": "capacity belongs on a place",
}

// checkKeys reports attributes that are unknown, repeated or empty, and malformed coordinates.
func (c *compiler) checkKeys(d *model.Decl, known []model.Attribute) {
	for i, a := range d.Attrs {
		k := slices.IndexFunc(known, func(k model.Attribute) bool { return k.Key == a.Key })
		switch {
		case k < 0:
			c.unknownKey(d, a, known)
		case slices.ContainsFunc(d.Attrs[:i], func(b model.Attr) bool { return b.Key == a.Key }):
			c.errorf(keyOf(d, a), "this attribute is given twice")
		case a.Value == "":
			c.errorf(keyOf(d, a), "this attribute has no value")
		case !known[k].Drawing || a.Key == "text":
		case a.Key == "via" && d.Points(a.Key) == nil:
			c.errorf(attribute(d, a.Key, nil), "expected points, such as (80, 120), (160, 120)")
		case a.Key != "via" && len(d.Points(a.Key)) != 1:
			c.errorf(attribute(d, a.Key, nil), "expected two numbers, such as 80, 120.5")
		}
	}
}

func (c *compiler) unknownKey(d *model.Decl, a model.Attr, known []model.Attribute) {
	keys := make([]string, len(known))
	for i, k := range known {
		keys[i] = k.Key
	}
	advice := lex.Suggest(a.Key, keys)
	if otherWords[a.Key] != "" && d.Kind != model.KindInstance {
		advice = "; " + otherWords[a.Key]
	} else if advice == "" {
		advice = "; it may have " + strings.Join(keys, ", ")
	}
	c.errorf(keyOf(d, a), "unknown attribute %s%s", shown(a.Key), advice)
}
