package randomnet

import (
	"fmt"
	"slices"
)

// transition is one that is being written.
type transition struct {
	name  string
	cell  cell
	from  *place
	attrs attributes
	arcs  []string
	scope scope
	// taken is the fewest tokens that a firing removes.
	taken  int
	inputs []*place
	// instant is true if it can fire in no time, and paced if its rate has a bound.
	instant, paced bool
	// joins is true if putting into a watched place would join that place's cluster.
	joins bool
}

// addTransition adds one that takes from a place. A drain asks for nothing but one token there,
// which keeps the net alive.
func (g *generator) addTransition(c cell, from *place, drain bool) {
	t := &transition{name: fmt.Sprintf("t%d", g.transitions), cell: c, from: from}
	g.transitions++
	g.take(t, from, drain)
	if !drain {
		g.constrain(t)
	}
	g.time(t)
	if g.chance(25) {
		t.attrs.add("weight: %s", pick(g, "2", "3", "0.5"))
	}
	if !c.covered && g.chance(15) {
		t.attrs.add("priority: %d", 1+g.IntN(2))
	}
	if from.sort != dots && g.chance(20) {
		t.attrs.add("pick: random")
	}
	if t.from.index%3 == 0 {
		t.attrs.add("module: part%d", t.from.index/3)
	}
	g.put(t)
	g.line("transition %s%s", t.name, t.attrs)
	for _, arc := range t.arcs {
		g.line("arc %s", arc)
	}
}

func (t *transition) input(from *place, format string, args ...any) {
	t.inputs = append(t.inputs, from)
	t.arcs = append(t.arcs, fmt.Sprintf("%s -> %s { %s }", from.name, t.name, fmt.Sprintf(format, args...)))
}

// take adds an arc that removes tokens.
func (g *generator) take(t *transition, from *place, simple bool) {
	count, weight := 1, pick(g, "", "", "", "", "; weight: 2")
	if !simple && g.chance(20) && (!t.cell.covered || !g.single) {
		count = 2
	}
	t.taken += count
	switch {
	case from.sort == dots && count == 1 && !simple && !t.cell.covered && g.chance(15):
		t.input(from, "ic: 2; dt: 1")
	case from.sort == dots:
		t.input(from, "dt: %d%s", count, weight)
	case count == 1:
		t.input(from, "dt: %s%s", g.pattern(from.sort, &t.scope, simple), weight)
	case g.chance(40):
		t.input(from, "dt: 2'_")
	case g.chance(30):
		t.input(from, "dt: 2'(%s)", g.pattern(from.sort, &t.scope, true))
	default:
		first, second := g.pattern(from.sort, &t.scope, true), g.pattern(from.sort, &t.scope, false)
		if g.chance(40) {
			t.taken--
			t.input(from, "ic: 1'(%s) ++ 1'(%s); dt: %[1]s", first, second)
			return
		}
		t.input(from, "dt: 1'(%s) ++ 1'(%s)", first, second)
	}
}

// constrain adds further inputs, an inhibitor and a guard.
func (g *generator) constrain(t *transition) {
	for _, other := range t.cell.places {
		switch {
		case other == t.from || g.chance(45):
		case t.cell.covered || g.chance(50):
			g.take(t, other, false)
		default:
			g.peek(t, other)
		}
	}
	if by := g.watched(t.cell); by != nil && g.chance(50) {
		g.inhibit(t, by)
	}
	if !t.cell.covered && g.chance(35) {
		if guard := g.condition(&t.scope, g.watched(t.cell)); guard != "" {
			t.attrs.add("tc: %s", guard)
		}
	}
}

// peek adds an input arc that need not remove anything.
func (g *generator) peek(t *transition, from *place) {
	token := func() string {
		if from.sort == dots {
			return "1"
		}
		return g.pattern(from.sort, &t.scope, false)
	}
	switch g.IntN(6) {
	case 0:
		t.input(from, "dt: all")
	case 1:
		t.input(from, "ic: %s; dt: all", token())
	case 2:
		ic := token()
		t.input(from, "ic: %s; dt: %s", ic, g.multiset(from.sort, 2, &t.scope))
	default:
		t.input(from, "ic: %s; dt: none", token())
	}
}

func (g *generator) inhibit(t *transition, by *place) {
	arc := fmt.Sprintf("%s -o %s", by.name, t.name)
	switch {
	case slices.Contains(t.inputs, by) && by.sort == dots:
		arc += " { ic: 4 }"
	case slices.Contains(t.inputs, by):
		arc += " { ic: 4'_ }"
	case g.chance(60):
		arc += fmt.Sprintf(" { ic: %s }", g.multiset(by.sort, 1+g.IntN(2), &t.scope))
	}
	t.arcs = append(t.arcs, arc)
}

// time chooses the firing rule, the delay and the servers.
func (g *generator) time(t *transition) {
	race := !t.cell.covered && g.chance(g.race)
	if race {
		t.attrs.add("firing: race")
	}
	t.instant = t.from.index < len(g.places)-1 && g.chance(28)
	t.joins = race || t.instant
	if t.instant && g.chance(70) {
		return
	}
	delay, steady := g.firingDelay(t)
	t.attrs.add("delay: %s", delay)
	servers := pick(g, "1", "1", "1", "2", "3", "inf")
	if servers != "1" {
		t.attrs.add("servers: %s", servers)
	}
	t.paced = steady && servers == "1"
	switch {
	case race && g.chance(35):
		t.attrs.add("memory: age")
	case !race && servers != "inf" && g.chance(30):
		t.attrs.add("queue: %s", g.queue())
	}
}

// firingDelay returns a delay, and whether it is neither zero nor shortened by the marking.
func (g *generator) firingDelay(t *transition) (string, bool) {
	numbers, counted := t.scope.bound[integers], g.watched(t.cell)
	switch {
	case t.instant && len(numbers) > 0:
		return pick(g, numbers...) + " mod 2", false
	case t.instant:
		return "0", false
	case counted != nil && !t.cell.covered && g.chance(30):
		if g.ties {
			return fmt.Sprintf("0.5 * (1 + #%s mod 3)", counted.name), true
		}
		return fmt.Sprintf("exp(0.5 + min(#%s, 4))", counted.name), false
	case len(numbers) > 0 && g.chance(30):
		return fmt.Sprintf(pick(g, "0.5 * (1 + %s mod 3)", "exp(1 + %s mod 2)"), pick(g, numbers...)), true
	}
	return g.delay(), true
}

// put adds output arcs, which mostly give back as many tokens as were taken.
func (g *generator) put(t *transition) {
	t.scope.firing = true
	left := t.taken
	if t.paced && g.chance(15) {
		left++
	}
	if left > 1 && !t.instant && g.chance(40) {
		g.output(t, pick(g, t.inputs...), 1, "")
		left--
	}
	if g.chance(30) {
		for range 2 + g.IntN(2) {
			g.output(t, g.target(t), 1, fmt.Sprintf("; branch: %d", 1+g.IntN(3)))
		}
		left--
	}
	for left > 0 {
		count := 1 + g.IntN(min(left, 2))
		g.output(t, g.target(t), count, "")
		left -= count
	}
}

// target chooses an output place, and tries to leave clusters apart.
func (g *generator) target(t *transition) *place {
	among := g.places
	if t.instant {
		among = among[t.from.index+1:]
	}
	to := pick(g, among...)
	for range 2 {
		if to.watched && t.joins || to.bounded && t.cell.covered {
			to = pick(g, among...)
		}
	}
	if !t.instant && t.from.bounded && g.chance(25) {
		return t.from
	}
	return to
}

func (g *generator) output(t *transition, to *place, count int, branch string) {
	ct := g.multiset(to.sort, count, &t.scope)
	if !t.cell.covered && g.chance(8) {
		if when := g.condition(&t.scope, g.watched(t.cell)); when != "" {
			nothing := "none"
			if to.sort == dots {
				nothing = "0"
			}
			ct = fmt.Sprintf("if %s then (%s) else %s", when, ct, nothing)
		}
	}
	t.arcs = append(t.arcs, fmt.Sprintf("%s -> %s { ct: %s%s }", t.name, to.name, ct, branch))
}
