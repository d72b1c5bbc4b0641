// Package benchnets writes benchmark nets of any size, as .ecat text.
package benchnets

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext/prng"
)

type text struct{ strings.Builder }

func begin(declaration string) *text {
	t := &text{}
	t.line("ecat 1\nnet %s", declaration)
	return t
}

func (t *text) line(format string, args ...any) {
	fmt.Fprintf(t, format, args...)
	t.WriteByte('\n')
}

// Ring is k exponential stations in a cycle, with race firing. Its throughput is k/(2k-1).
func Ring(k int) string {
	t := begin(`"Ring" { firing: race }`)
	for i := range k {
		t.line("place P%d { tokens: 1 }\ntransition t%[1]d { delay: exp(1) }", i)
		t.line("arc P%d -> t%[1]d\narc t%[1]d -> P%d", i, (i+1)%k)
	}
	return t.String()
}

// Torus is k by k queues with hold firing and uniform service: real lookahead, and a short cut.
func Torus(k int) string {
	t := begin(`"Torus"`)
	for y := range k {
		for x := range k {
			at := fmt.Sprintf("%d_%d", x, y)
			t.line("place Q%s { tokens: 4 }\ntransition s%[1]s { delay: uniform(0.5, 1.5) }", at)
			t.line("arc Q%s -> s%[1]s", at)
			t.line("arc s%s -> Q%d_%d { branch: 1 }", at, (x+1)%k, y)
			t.line("arc s%s -> Q%d_%d { branch: 1 }", at, x, (y+1)%k)
		}
	}
	return t.String()
}

// Phold is k stations with exponential delays, where one jump in ten goes far: a long cut.
func Phold(k int) string {
	draw := prng.NewMT19937()
	draw.SeedFromKeys([]uint32{1})
	t := begin(`"PHOLD"`)
	for i := range k {
		t.line("place P%d { tokens: 8 }\ntransition t%[1]d { delay: exp(1); servers: inf }", i)
		t.line("arc P%d -> t%[1]d\narc t%[1]d -> P%[1]d { branch: 36 }", i)
		for _, step := range sample(draw, k-1, min(4, k-1)) {
			t.line("arc t%d -> P%d { branch: 1 }", i, (i+1+step)%k)
		}
	}
	return t.String()
}

// sample draws count distinct numbers below n. It draws as Python's random.sample does, so that
// a script can give other simulators the same net.
func sample(draw *prng.MT19937, n, count int) []int {
	below := func(n int) int {
		for {
			if r := int(draw.Uint32() >> (32 - bits.Len(uint(n)))); r < n {
				return r
			}
		}
	}
	var chosen []int
	if n > 21 {
		for len(chosen) < count {
			if r := below(n); !slices.Contains(chosen, r) {
				chosen = append(chosen, r)
			}
		}
		return chosen
	}
	pool := make([]int, n)
	for i := range pool {
		pool[i] = i
	}
	for i := range count {
		r := below(n - i)
		chosen = append(chosen, pool[r])
		pool[r] = pool[n-i-1]
	}
	return chosen
}

// Packets is a ring of k routers whose tokens are terms, with guards and bounded buffers.
func Packets(k int) string {
	t := begin(`"Packets"`)
	t.line("sort Packet = packet(Int, Int)\nvar id, hops : Int")
	t.line("op age(Int) : Int\neq age(hops) = hops + 1 when hops < 15\neq age(_) = 0")
	for i := range k {
		t.line("place B%d { sort: Packet; capacity: 8; tokens: packet(%d, 0) ++ packet(%d, 1) ++ packet(%d, 2) }",
			i, 3*i, 3*i+1, 3*i+2)
		route := func(name, guard string, rate int) {
			t.line("transition %s%d { delay: exp(%d); tc: %s }", name, i, rate, guard)
			t.line("arc B%d -> %s%[1]d { dt: packet(id, hops) }", i, name)
			t.line("arc %s%d -> B%d { ct: packet(id, age(hops)) }", name, i, (i+1)%k)
		}
		route("young", "hops < 8", 2)
		route("old", "hops >= 8", 1)
	}
	return t.String()
}

// Skewed is a ring of k stations whose load sits in one stretch and travels: a case for load
// balancing.
func Skewed(k int) string {
	t := begin(`"Skewed"`)
	for i := range k {
		tokens := 0
		if i < k/4 {
			tokens = 16
		}
		t.line("place P%d { tokens: %d }", i, tokens)
		t.line("transition t%d { delay: uniform(0.5, 1.5); servers: inf }\narc P%[1]d -> t%[1]d", i)
		t.line("arc t%d -> P%[1]d { branch: 3 }\narc t%[1]d -> P%d { branch: 1 }", i, (i+1)%k)
	}
	return t.String()
}

// Kanban is Ciardo and Tilgner's four-cell system with that many cards a cell, and the rates of
// the PRISM benchmark suite.
func Kanban(cards int) string {
	t := begin(`"Kanban" { firing: race }`)
	for cell := 1; cell <= 4; cell++ {
		t.line("place Kanban%d { tokens: %d }\nplace Machine%[1]d\nplace Back%[1]d\nplace Out%[1]d", cell, cards)
	}
	transition := func(name string, rate float64, from, to string) {
		t.line("transition %s { delay: exp(%g) }", name, rate)
		for _, place := range strings.Fields(from) {
			t.line("arc %s -> %s", place, name)
		}
		for _, place := range strings.Fields(to) {
			t.line("arc %s -> %s", name, place)
		}
	}
	transition("in1", 1, "Kanban1", "Machine1")
	transition("synch123", 0.4, "Out1 Kanban2 Kanban3", "Kanban1 Machine2 Machine3")
	transition("synch234", 0.5, "Out2 Out3 Kanban4", "Kanban2 Kanban3 Machine4")
	transition("out4", 0.9, "Out4", "Kanban4")
	for i, rate := range []struct{ redo, ok float64 }{{0.36, 0.84}, {0.42, 0.98}, {0.39, 0.91}, {0.33, 0.77}} {
		cell := fmt.Sprint(i + 1)
		transition("redo"+cell, rate.redo, "Machine"+cell, "Back"+cell)
		transition("ok"+cell, rate.ok, "Machine"+cell, "Out"+cell)
		transition("back"+cell, 0.3, "Back"+cell, "Machine"+cell)
	}
	return t.String()
}
