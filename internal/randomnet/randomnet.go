// Package randomnet writes small random nets, as .ecat text, for property tests.
//
// A net is a few cells, each a likely cluster: its transitions take from the cell's own places and
// put anywhere. Two rules keep a run short. Whatever can fire in no time puts only into places
// declared after the one it takes from, so time always advances. And only a transition with a
// bounded rate puts more tokens than it takes, so markings grow linearly at worst.
package randomnet

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Until is the horizon that every net declares.
const Until = 20

// New returns a valid net that may use any feature of the language. Most fire some hundreds of
// times by Until; a few die early, and a few end in a term error. It declares no conflict policy.
func New(seed uint64) string { return generate(seed, false) }

// Covered returns a net with wide conflict sets, most of which the policies maximal and trial
// cover. In half of these nets, order covers them too.
func Covered(seed uint64) string { return generate(seed, true) }

type generator struct {
	*rand.Rand
	out    strings.Builder
	places []*place
	cells  []cell
	// transitions counts those written so far.
	transitions int
	// ties makes every delay a multiple of one half, so that many events coincide.
	ties bool
	// single keeps covered cells to multiplicities of 1 and no inhibitors.
	single bool
	// fragile allows terms that fail.
	fragile bool
	// race is the share of transitions with race firing, in percent.
	race int
}

type cell struct {
	places  []*place
	covered bool
}

type place struct {
	name    string
	index   int
	sort    sort
	bounded bool
	// watched places are the only ones that inhibit or are counted, since that joins clusters.
	watched bool
}

func generate(seed uint64, covered bool) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x70657472696e6574))}
	g.ties, g.single, g.fragile = g.chance(40), g.chance(50), g.chance(8)
	g.race = pick(g, 0, 15, 30, 80)
	g.line("ecat 1\nnet \"Random %d\" { until: %d }\n%s", seed, Until, signature)
	terms := pick(g, 0, 30, 70)
	if g.fragile {
		terms = 90
	}
	for range 3 + g.IntN(4) {
		g.addCell(covered && g.chance(85), terms, covered)
	}
	mortal := g.chance(8)
	for _, c := range g.cells {
		for _, p := range c.places {
			g.addTransition(c, p, !mortal && g.chance(60))
		}
		for range g.IntN(3) {
			g.addTransition(c, pick(g, c.places...), false)
		}
	}
	if !mortal && g.chance(60) {
		g.addSource()
	}
	if !mortal && g.chance(20) {
		g.addCountdown()
	}
	return g.out.String()
}

func (g *generator) addCell(covered bool, terms int, wide bool) {
	c := cell{covered: covered}
	size := 1 + g.IntN(3)
	if wide {
		size++
	}
	for range size {
		p := &place{name: fmt.Sprintf("P%d", len(g.places)), index: len(g.places)}
		if !covered && g.chance(terms) {
			p.sort = pick(g, integers, integers, colours, colours, messages, pairs, lists)
		}
		p.watched = g.chance(30) && (!covered || !g.single)
		p.bounded = g.chance(18) && (!covered || g.chance(15))
		g.places, c.places = append(g.places, p), append(c.places, p)
	}
	for _, p := range c.places {
		g.declare(c, p)
	}
	g.cells = append(g.cells, c)
}

func (g *generator) declare(c cell, p *place) {
	var attrs attributes
	count := g.IntN(4)
	if p.sort != dots {
		attrs.add("sort: %s", sortNames[p.sort])
	}
	switch {
	case p.bounded && p.sort == colours && g.chance(60):
		count = min(count, 2)
		attrs.add("limit: 2'red ++ 2'green ++ %d'blue", max(count, 1))
	case p.bounded:
		attrs.add("capacity: %d", max(count, 1)+g.IntN(3))
	}
	if count > 0 {
		attrs.add("tokens: %s", g.multiset(p.sort, count, &scope{}))
	}
	if g.chance(15) {
		delay := g.delay()
		if counted := g.watched(c); counted != nil && !c.covered && g.chance(30) {
			delay = fmt.Sprintf("0.5 * min(#%s, 3)", counted.name)
		}
		attrs.add("delay: %s", delay)
		if g.chance(60) {
			attrs.add("servers: %d; queue: %s", 1+g.IntN(2), g.queue())
		}
	}
	g.line("place %s%s", p.name, attrs)
}

// addSource adds a transition with no inputs.
func (g *generator) addSource() {
	g.line("transition source { delay: %s; firing: %s }", g.delay(), pick(g, "hold", "hold", "race"))
	to := pick(g, g.places...)
	g.line("arc source -> %s { ct: %s }", to.name, g.multiset(to.sort, 1, &scope{}))
}

// addCountdown adds a cycle of immediate transitions that runs between two clusters, and ends.
func (g *generator) addCountdown() {
	g.line("place Ping { sort: Int }\nplace Pong { sort: Int }")
	g.line("transition serve { delay: %s }\narc serve -> Ping { ct: %d }", g.delay(), 1+g.IntN(4))
	g.line("transition ping { tc: n0 > 0 }\narc Ping -> ping { dt: n0 }\narc ping -> Pong { ct: n0 - 1 }")
	g.line("transition pong\narc Pong -> pong { dt: n0 }\narc pong -> Ping { ct: n0 }")
	g.line("transition miss\narc Ping -> miss { dt: 0 }")
	to := pick(g, g.places...)
	g.line("arc miss -> %s { ct: %s }", to.name, g.multiset(to.sort, 1, &scope{}))
}

// delay returns a delay that is positive, and of about one time unit.
func (g *generator) delay() string {
	if g.ties || g.chance(25) {
		return pick(g, "0.5", "1", "1", "1.5", "2", "geometric(0.6)")
	}
	return pick(g, "exp(1)", "exp(2)", "exp(0.7)", "uniform(0.5, 1.5)", "uniform(0, 1)", "erlang(2, 3)",
		"normal(1, 0.3)", "lognormal(-0.2, 0.5)", "weibull(1.5, 1)", "triangular(0.2, 0.5, 2)", "0.1 + 0.2", "0.3")
}

func (g *generator) queue() string { return pick(g, "fifo", "lifo", "random", "shared") }

// watched returns one of the cell's watched places, or nil.
func (g *generator) watched(c cell) *place {
	for _, i := range g.Perm(len(c.places)) {
		if c.places[i].watched {
			return c.places[i]
		}
	}
	return nil
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func pick[T any](g *generator, among ...T) T { return among[g.IntN(len(among))] }

func (g *generator) line(format string, args ...any) {
	fmt.Fprintf(&g.out, format+"\n", args...)
}

type attributes []string

func (a *attributes) add(format string, args ...any) { *a = append(*a, fmt.Sprintf(format, args...)) }

func (a attributes) String() string {
	if len(a) == 0 {
		return ""
	}
	return " { " + strings.Join(a, "; ") + " }"
}
