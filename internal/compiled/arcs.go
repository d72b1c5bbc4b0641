package compiled

import (
	"cmp"
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

type role uint8

const (
	input role = iota
	inhibitor
	output
)

var inputKeys, outputKeys = model.ArcAttributes(true), model.ArcAttributes(false)

// arc is an arc with its ends found.
type arc struct {
	decl  *model.Decl
	scope *scope
	// next is the transition's next arc, or 0.
	place, next int32
	role        role
}

// wiring chains the arcs of each transition, as declared.
type wiring struct {
	// arcs[0] is unused.
	arcs        []arc
	first, last []int32
	counts      [3]int
	// loose marks the transitions with an arc that leads nowhere.
	loose map[int32]bool
}

func newWiring(transitions, arcs int) wiring {
	return wiring{arcs: make([]arc, 1, arcs+1), first: make([]int32, transitions), last: make([]int32, transitions), loose: map[int32]bool{}}
}

func (c *compiler) arc(d *model.Decl, s *scope) {
	from, fromFault := s.node(d.From, 0)
	to, toFault := s.node(d.To, 0)
	a, transition := arc{decl: d, scope: s, place: from.Index}, to.Index
	switch {
	case fromFault != nil || toFault != nil:
		for i, fault := range []*term.Fault{fromFault, toFault} {
			if fault != nil {
				c.fault(field{decl: d, pos: endPos(d, i), scope: s}, fault)
			}
		}
		if d.Kind == model.KindArc {
			c.checkKeys(d, model.Attributes(d.Kind))
		}
		if fromFault == nil && from.Transition {
			c.loose[from.Index] = true
		} else if toFault == nil && to.Transition {
			c.loose[to.Index] = true
		}
		return
	case from.Transition == to.Transition:
		c.errorf(whole(d), "an arc joins a place and a transition, and these are both %ss", c.net.declOf(from).Kind)
		return
	case d.Kind == model.KindInhibitor && from.Transition:
		c.errorf(whole(d), "an inhibitor arc leads from a place to a transition; swap its ends")
		return
	case d.Kind == model.KindInhibitor:
		a.role = inhibitor
	case from.Transition:
		a.role, a.place, transition = output, to.Index, from.Index
		c.checkKeys(d, outputKeys)
	default:
		c.checkKeys(d, inputKeys)
	}
	c.link(transition, a)
}

func (w *wiring) link(transition int32, a arc) {
	i := int32(len(w.arcs))
	if last := w.last[transition]; last == 0 {
		w.first[transition] = i
	} else {
		w.arcs[last].next = i
	}
	w.arcs, w.last[transition] = append(w.arcs, a), i
	w.counts[a.role]++
}

// endPos finds an arc's first or second end in its Source.
func endPos(d *model.Decl, end int) model.Pos {
	start := lex.Skip(d.Source, 0)
	t := lex.Next(d.Source, start.End())
	for ; end == 1 && t.Kind != lex.End; t = lex.Next(d.Source, t.End()) {
		if _, after := lex.Path(d.Source, t); t.IsName() {
			t = lex.Next(d.Source, lex.Next(d.Source, after).Start+len("->"))
			break
		}
	}
	if !start.Is("arc") || !t.IsName() {
		return d.Pos
	}
	return d.Pos.After(d.Source[start.Start:t.Start])
}

// multiset is a checked inscription of an arc.
type multiset struct {
	id       uint32
	sort     *term.Sort
	summands []term.Summand
	all      bool
}

// inscription is a multiset and the field that it came from.
type inscription struct {
	*multiset
	field
}

// inscription has no multiset if there is a fault.
func (c *compiler) inscription(f field, sort *term.Sort, patterns bool) inscription {
	cache := c.products
	if patterns {
		cache = c.patterns
	}
	m := memo(c, cache, f, sort, func(x *term.Syntax) (m *multiset, fault *term.Fault) {
		if m = (&multiset{id: c.newID(), sort: sort, all: x.Is("all")}); !m.all {
			m.summands, fault = c.sig.Multiset(x, sort, patterns, f.scope)
		}
		return m, fault
	})
	if m != nil && m.all && f.key != "dt" {
		c.errorf(f, "all stands only as a dt, where it empties the place")
		m = nil
	}
	return inscription{m, f}
}

// inscribed is an arc with its inscriptions checked.
type inscribed struct {
	role role
	// index is among the transition's arcs of that role; parallel inputs share one.
	index int
	// main is the ic or ct, and dt is for TakeListed.
	main, dt inscription
	removal  Removal
}

func (a *arc) get(key string) field { return attribute(a.decl, key, a.scope) }

func (f field) or(text string) field {
	f.text = cmp.Or(f.text, text)
	return f
}

func (c *compiler) inputArc(a *arc, sort *term.Sort) (in inscribed, ok bool) {
	ic, dt := a.get("ic"), a.get("dt")
	if dt.text == "" {
		in.main = c.inscription(ic.or("_"), sort, true)
		return in, in.main.multiset != nil
	}
	if in.dt = c.inscription(dt, sort, true); in.dt.multiset == nil {
		c.inscription(ic, sort, true)
		return in, false
	}
	switch reads := len(in.dt.summands) == 0; {
	case in.dt.all:
		in.main, in.removal = c.inscription(ic.or("none"), sort, true), TakeAll
	case reads && (ic.text != "" || lex.Skip(dt.text, 0).Is("none")):
		in.main, in.removal = c.inscription(ic.or("_"), sort, true), TakeNone
	case ic.text == "" || ic.text == dt.text:
		in.main = in.dt
	default:
		if in.main = c.inscription(ic, sort, true); in.main.multiset == nil || !sameSummands(in.main.summands, in.dt.summands) {
			in.removal = TakeListed
		}
	}
	return in, in.main.multiset != nil
}

func sameSummands(a, b []term.Summand) bool {
	return slices.EqualFunc(a, b, func(a, b term.Summand) bool { return a.Count.Same(b.Count) && a.Term.Same(b.Term) })
}

func (c *compiler) outputArc(a *arc, sort *term.Sort) (out inscribed, ok bool) {
	ct := a.get("ct")
	if ct.text == "" && sort.Kind != term.KindDot {
		c.errorf(ct, "the place holds the sort %s, so the arc needs a ct that says what to put", sort)
		return out, false
	}
	out = inscribed{role: output, main: c.inscription(ct.or("1"), sort, false)}
	return out, out.main.multiset != nil
}

// branch returns an arc's branch weight. A parameter may bring it to 0, and the arc is then unused.
func (c *compiler) branch(a *arc) (weight float64, used bool) {
	f := a.get("branch")
	if t := c.constant(f, term.RealSort); t != nil && t.Value.Real() == 0 {
		if first := lex.Skip(f.text, 0); first.IsName() || lex.Skip(f.text, first.End()).Kind != lex.End {
			return 0, false
		}
	}
	return c.positive(f, 0), true
}
