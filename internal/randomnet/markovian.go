package randomnet

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Markovian returns a small net with finitely many states, whose delays are exponential or
// immediate. Its transitions keep the number of tokens. Every third seed has terms, and every third
// is one that the conflict policies mostly cover.
func Markovian(seed uint64) string {
	m := markovian{Rand: rand.New(rand.NewPCG(seed, 11)), terms: seed%3 == 0, covered: seed%3 == 1}
	m.places = 3 + m.IntN(2)
	m.line("ecat 1\nsort Colour = 0..1\nvar x : Colour\nmeasure both = #P0 > 0 and #P1 > 0")
	for p := range m.places {
		m.place(p)
	}
	for t := range m.places + 1 + m.IntN(2) {
		m.transition(t)
	}
	return m.text.String()
}

type markovian struct {
	*rand.Rand
	terms, covered bool
	places         int
	text           strings.Builder
}

func (m *markovian) line(format string, args ...any) { fmt.Fprintf(&m.text, format+"\n", args...) }

func (m *markovian) pick(from ...string) string { return from[m.IntN(len(from))] }

func (m *markovian) queue() string {
	return "; servers: " + m.pick("1", "2") + "; queue: " + m.pick("fifo", "lifo", "random", "shared")
}

func (m *markovian) place(p int) {
	attrs := "tokens: " + []string{"2", "1", "0", "0"}[p]
	if m.terms {
		attrs = "sort: Colour; tokens: " + []string{"1 ++ 0", "1", "none", "none"}[p]
	}
	switch n := m.IntN(6); {
	case n == 0 && m.terms:
		attrs += "; limit: 2'0 ++ 2'1"
	case n <= 1 && !m.covered:
		attrs += "; capacity: " + []string{"2", "1", "1", "2"}[p]
	}
	if m.IntN(5) == 0 {
		attrs += "; delay: " + m.pick("exp(2)", "exp(1 + #P0)") + m.pick("", m.queue())
	}
	m.line("place P%d { %s }", p, attrs)
}

func (m *markovian) transition(t int) {
	rate := m.pick("1", "2", "0.7")
	switch {
	case m.terms && m.IntN(2) == 0:
		rate = "0.5 + 3 * x"
	case !m.covered && m.IntN(4) == 0:
		rate = fmt.Sprintf("0.5 + #P%d", m.IntN(m.places))
	}
	attrs := "weight: " + m.pick("1", "2", "5")
	switch n := m.IntN(8); {
	case n <= 1 && t > 0:
		attrs += m.pick("", "", "; delay: 0")
	case n <= 4 && !m.covered:
		attrs += "; delay: exp(" + rate + "); firing: race; servers: " + m.pick("1", "2", "inf") + m.pick("", "; memory: age")
	default:
		attrs += "; delay: exp(" + rate + ")" + m.pick("", "; servers: 2", "; servers: inf", m.queue())
	}
	if !m.covered {
		attrs += m.pick("", "", "", "; priority: 1", "; pick: random")
	}
	m.line("transition t%d { %s }", t, attrs)
	take, put := "1", "1"
	if m.terms {
		take, put = "x", m.pick("x", "1 - x")
	} else if t >= m.places && m.IntN(2) == 0 {
		take, put = "2", "2"
	}
	m.line("arc P%d -> t%d { dt: %s }", t%m.places, t, take)
	if m.IntN(3) == 0 {
		m.line("arc t%d -> P%d { ct: %s; branch: 1 }", t, m.IntN(m.places), put)
		put += "; branch: 2"
	}
	m.line("arc t%d -> P%d { ct: %s }", t, (t+1+t/m.places)%m.places, put)
	if t >= m.places && m.IntN(3) == 0 {
		m.line("arc P%d -o t%d", (t+1)%m.places, t)
	}
}
