// Package tina reads the textual .net format of the Tina toolbox.
package tina

import (
	"math"
	"slices"
	"strings"

	"tokenwarp/netio/internal/build"
)

// Is reports whether a text starts like a Tina net.
func Is(text string) bool {
	for line := range strings.Lines(text) {
		fields := strings.Fields(strings.Replace(line[:min(len(line), 200)], "{", " {", 1))
		if len(fields) == 0 || fields[0][0] == '#' {
			continue
		}
		keyword := strings.ToLower(fields[0])
		if keyword == "net" { // a net of ours that lacks its version line starts so too
			return len(fields) > 1 && !strings.Contains(line, `"`) && !strings.Contains(text, "\nplace ")
		}
		return len(fields) > 1 && slices.Contains([]string{"tr", "pl", "pr", "nt", "lb"}, keyword)
	}
	return false
}

type reader struct {
	scanner
	b           *build.Builder
	places      map[string]*build.Node
	transitions map[string]*transition
	order       []*transition
	labels      []string
	timed       bool
}

type transition struct {
	*build.Node
	low, high int64
	// above lists the transitions that have priority over this one, and below counts the converse.
	above       []*transition
	below, rank int
}

const endless = math.MaxInt64

// Read reads a Tina net.
func Read(b *build.Builder, text string) {
	r := &reader{scanner: scanner{rest: text}, b: b, places: map[string]*build.Node{}, transitions: map[string]*transition{}}
	for r.advance(); !r.atEnd(); {
		keyword := r.keyword()
		if keyword == "" {
			r.expected("net, tr, pl, pr, nt or lb")
		}
		r.advance()
		r.declaration(keyword)
	}
	if r.labels != nil {
		b.Note("Labels\n"+strings.Join(r.labels, "\n"), 1)
	}
	r.rank()
	if !r.timed {
		b.RaceIfTested()
		return
	}
	b.Race()
	for _, t := range r.order {
		high := ""
		if t.high != endless {
			high = build.Int(t.high)
		}
		b.Interval(t.Node, build.Int(t.low), high)
	}
}

func (r *reader) declaration(keyword string) {
	switch line := r.line; keyword {
	case "net":
		name := r.name()
		for !r.first && !r.atEnd() && r.keyword() == "" { // titles such as my-net are met unquoted
			name += r.text
			r.advance()
		}
		r.b.Title(name)
	case "tr":
		r.transitionLine()
	case "pl":
		r.placeLine()
	case "pr":
		r.priorities()
	case "lb":
		r.labels = append(r.labels, r.name()+": "+r.name())
	case "nt":
		r.name()
		r.number()
		r.b.Note(strings.ReplaceAll(r.name(), `\n`, "\n"), line)
	}
}

func (r *reader) place() *build.Node {
	line := r.line
	name := build.Clean(r.name())
	if r.places[name] == nil {
		r.places[name] = r.b.Place(name, line)
	}
	return r.places[name]
}

func (r *reader) transition() *transition {
	line := r.line
	name := build.Clean(r.name())
	if r.transitions[name] == nil {
		r.transitions[name] = &transition{Node: r.b.Transition(name, line), high: endless}
		r.order = append(r.order, r.transitions[name])
	}
	return r.transitions[name]
}

func (r *reader) label(n *build.Node) {
	if r.accept(":") {
		r.labels = append(r.labels, n.Name+": "+r.name())
	}
}

func (r *reader) transitionLine() {
	t := r.transition()
	r.label(t.Node)
	for r.accept("[") || r.accept("]") {
		r.interval(t)
	}
	r.arcs(func() { r.input(r.place(), t.Node) }, func() { r.output(r.place(), t.Node) })
}

func (r *reader) placeLine() {
	p := r.place()
	r.label(p)
	if r.accept("(") {
		p.Mark(build.Int(r.number()))
		r.expect(")")
	}
	r.arcs(func() { r.output(p, r.transition().Node) }, func() { r.input(p, r.transition().Node) })
}

// arcs reads both sides of an arrow, if the declaration has one.
func (r *reader) arcs(before, after func()) {
	if r.atEnd() || r.keyword() != "" {
		return
	}
	for r.atName() {
		before()
	}
	for r.expect("->"); r.atName(); {
		after()
	}
}

// interval reads what follows the first bracket. Several intervals of a transition intersect.
func (r *reader) interval(t *transition) {
	line := r.line
	t.low = max(t.low, r.number())
	if r.expect(","); !r.accept("w") {
		t.high = min(t.high, r.number())
	}
	if !r.accept("[") {
		r.expect("]")
	}
	if t.low > t.high {
		build.Fail(line, "the firing interval of %s is empty", build.Show(t.Name))
	}
	r.timed = r.timed || t.low > 0 || t.high != endless
}

func (r *reader) output(p, t *build.Node) {
	line, weight := r.line, int64(1)
	if r.accept("*") {
		weight = r.number()
	}
	r.b.Arc(build.Output, p, t, build.Int(weight), line)
}

func (r *reader) input(p, t *build.Node) {
	line, kind, weight := r.line, build.Input, int64(1)
	switch {
	case r.accept("*"):
		weight = r.number()
	case r.accept("!"):
		t.Set("memory", "age")
		r.b.Warn("a stopwatch arc was read as a test with age memory, which also keeps the clock when an input is lost", t.Decl)
		fallthrough
	case r.accept("?"):
		if kind = build.Read; r.accept("-") {
			kind = build.Inhibitor
		}
		weight = r.number()
	}
	r.b.Arc(kind, p, t, build.Int(weight), line)
}

func (r *reader) priorities() {
	list := func() []*transition {
		ts := []*transition{r.transition()}
		for r.atName() {
			ts = append(ts, r.transition())
		}
		return ts
	}
	line, higher := r.line, list()
	reversed := r.accept("<")
	if !reversed {
		r.expect(">")
	}
	lower := list()
	if reversed {
		higher, lower = lower, higher
	}
	// A node between the two lists keeps the relation as small as its text.
	between := &transition{above: higher, below: len(lower)}
	for _, t := range higher {
		t.below++
	}
	for _, t := range lower {
		t.above = append(t.above, between)
	}
	for _, t := range append(lower, higher...) {
		r.b.WarnOf("priorities between pairs became levels, which also rank transitions that Tina leaves unrelated", t.Name, line)
	}
}

// rank turns the priority relation into the lowest levels that respect it.
func (r *reader) rank() {
	ready := slices.DeleteFunc(slices.Clone(r.order), func(t *transition) bool { return t.below > 0 })
	for ; len(ready) > 0; ready = ready[1:] {
		for _, t := range ready[0].above {
			t.rank = max(t.rank, ready[0].rank+1)
			if t.below--; t.below == 0 {
				ready = append(ready, t)
			}
		}
	}
	for _, t := range r.order {
		if t.below > 0 {
			build.Fail(t.Line(), "the priorities form a cycle, at or below %s", build.Show(t.Name))
		}
		t.SetUnless("priority", build.Int(int64(t.rank/2)), "0")
	}
}
