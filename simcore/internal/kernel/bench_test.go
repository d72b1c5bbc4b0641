package kernel_test

import (
	"fmt"
	"testing"

	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
)

// benchmarkFirings reports the time of one firing, once the net has left its initial marking.
func benchmarkFirings(b *testing.B, text string, journal bool) {
	net := nettest.Compile(b, text, compiled.Settings{})
	k := kernel.NewWorld(net, kernel.Config{Seed: 1}).New()
	k.Advance(kernel.End, 4*len(net.Transitions))
	if journal {
		k.KeepJournal()
	}
	b.ReportAllocs()
	b.ResetTimer()
	for end := k.Executed + int64(b.N); k.Executed < end; {
		if k.Advance(kernel.End, 256) == 0 {
			b.Fatal("the net stopped: ", k.Fault())
		}
		k.Commit(kernel.End)
	}
}

func BenchmarkFiring(b *testing.B) {
	for _, c := range []struct {
		name string
		text func(int) string
		size int
	}{
		{"kanban", benchnets.Kanban, 5}, {"ring", benchnets.Ring, 10}, {"ring", benchnets.Ring, 1000},
		{"ring", benchnets.Ring, 10000}, {"packets", benchnets.Packets, 1000}, {"torus", benchnets.Torus, 100},
		{"phold", benchnets.Phold, 1024},
	} {
		b.Run(fmt.Sprint(c.name, c.size), func(b *testing.B) { benchmarkFirings(b, c.text(c.size), false) })
		b.Run(fmt.Sprint(c.name, c.size, "-journal"), func(b *testing.B) { benchmarkFirings(b, c.text(c.size), true) })
	}
}

// BenchmarkLargePlace shows that a firing costs about the same however many terms a place holds.
func BenchmarkLargePlace(b *testing.B) {
	for _, size := range []int{100, 1_000_000} {
		for name, arcs := range map[string]string{
			"oldest": "arc Store -> use { dt: (k, v) }\narc use -> Store { ct: (k, v + 1) }",
			"lookup": `arc Key -> use { dt: k }
				arc use -> Key { ct: (k + 7919) mod size }
				arc Store -> use { dt: (k, v) }
				arc use -> Store { ct: (k, v + 1) }`,
		} {
			b.Run(fmt.Sprint(name, size), func(b *testing.B) {
				net := nettest.Compile(b, fmt.Sprintf(`param size = %d
					var k, v : Int
					place Count { sort: Int; tokens: 0 }
					place Key { sort: Int; tokens: 0 }
					place Store { sort: (Int, Int) }
					transition fill { tc: k < size; priority: 1 }
					transition use { delay: 1 }
					arc Count -> use { ic: size; dt: none }
					arc Count -> fill { dt: k }
					arc fill -> Count { ct: k + 1 }
					arc fill -> Store { ct: (k, 0) }
					%s`, size, arcs), compiled.Settings{})
				k := kernel.NewWorld(net, kernel.Config{}).New()
				k.Advance(kernel.StartOf(1), 2*size)
				b.ResetTimer()
				if k.Advance(kernel.End, b.N) < b.N {
					b.Fatal("the net stopped: ", k.Fault())
				}
			})
		}
	}
}
