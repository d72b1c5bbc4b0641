package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/stats"
)

// diary writes each firing as name(binding)@time.round.
type diary struct {
	world *kernel.World
	lines []string
}

func (d *diary) Landed(*kernel.Message) {}

func (d *diary) Fired(f *kernel.Firing) {
	t := &d.world.Net.Transitions[f.Transition]
	line := t.Name
	for _, v := range t.Vars {
		line += fmt.Sprintf("(%s)", f.Binding[v.Slot])
	}
	d.lines = append(d.lines, fmt.Sprintf("%s@%g.%d", line, d.world.Scale.Units(f.At.Time), f.At.Round))
}

func firings(t *testing.T, text string, until float64) string {
	t.Helper()
	d := &diary{}
	d.world = kernel.NewWorld(nettest.Compile(t, text, compiled.Settings{}), kernel.Config{Observer: d})
	k := d.world.New()
	k.Advance(kernel.StartOf(k.Scale.Ticks(until)+1), 10_000)
	require.Nil(t, k.Fault())
	return strings.Join(d.lines, " ")
}

// Each history is worked out by hand from docs/semantics.md.
func TestHistoriesByTheRules(t *testing.T) {
	for name, c := range map[string]struct{ net, want string }{
		"processor sharing": {`
			var n : Int
			place Jobs { sort: Int; tokens: 1 ++ 3 ++ 3 }
			place Done { sort: Int }
			transition work { delay: n; queue: shared }
			transition leave
			arc Jobs -> work { dt: n }
			arc work -> Done { ct: n }
			arc Done -> leave { dt: n }`,
			"work(1)@0.0 work(3)@0.1 work(3)@0.2 leave(1)@3.0 leave(3)@7.0 leave(3)@7.1"},
		"a shared place slows down as tokens come": {`
			place Go { tokens: 2 }
			place Shop { delay: 2; servers: 1; queue: shared }
			transition come { delay: 1 }
			transition leave
			arc Go -> come
			arc come -> Shop
			arc Shop -> leave`,
			"come@0.0 come@1.0 leave@4.0 leave@5.0"},
		"a waiting job of no length ends a round later, also when events tie": {`
			var n : Int
			place Jobs { sort: Int; tokens: 2 ++ 0 }
			place Done { sort: Int }
			place Once { tokens: 1 }
			transition work { delay: n; queue: fifo }
			transition other { delay: 2 }
			transition leave { tc: n == 0 }
			arc Jobs -> work { dt: n }
			arc work -> Done { ct: n }
			arc Once -> other
			arc Done -> leave { dt: n }`,
			"work(2)@0.0 other@0.0 work(0)@0.1 leave(0)@2.1"},
		"room returns one round after the take": {`
			place Slot { capacity: 1 }
			place Stock { tokens: 2 }
			transition put
			transition get { delay: 1; servers: 2 }
			arc Stock -> put
			arc put -> Slot
			arc Slot -> get`,
			"put@0.0 get@0.1 put@0.2 get@0.3"},
		"a term that the limit omits has no room": {`
			var n : Int
			place From { sort: Int; tokens: 1 ++ 2 ++ 2 ++ 3 }
			place To { sort: Int; limit: 2 ++ 3 }
			transition move
			arc From -> move { dt: n }
			arc move -> To { ct: n }`,
			"move(2)@0.0 move(3)@0.1"},
		"a wildcard gives way to a later pattern": {`
			place P { sort: Int; tokens: 7 ++ 1 ++ 7 ++ 2 }
			transition t
			arc P -> t { dt: 2'_ ++ 2'7 }`,
			"t@0.0"},
		"equal tokens are found apart": {`
			var n : Int
			place P { sort: Int; tokens: 1 ++ 2 ++ 3 ++ 2 ++ 1 }
			transition pair
			arc P -> pair { dt: 2'n }`,
			"pair(1)@0.0 pair(2)@0.1"},
		"a race transition runs a timer for each disjoint binding": {`
			var n : Int
			place A { sort: Int; tokens: 1 ++ 2 ++ 1 }
			place B { sort: Int; tokens: 1 ++ 3 ++ 1 }
			transition join { delay: 2; firing: race; servers: inf }
			arc A -> join { dt: n }
			arc B -> join { dt: n }`,
			"join(1)@2.0 join(1)@2.1"},
		"a run-out timer ranks below an immediate": {`
			place Job { tokens: 1 }
			place Key { tokens: 1 }
			place Bell
			transition ring { delay: 1 }
			transition slow { delay: 1; firing: race; priority: 9 }
			transition quick
			arc Key -> ring
			arc ring -> Bell
			arc Job -> slow
			arc Job -> quick
			arc Bell -> quick`,
			"ring@0.0 quick@1.0"},
		"a delay too long to count never ends": {`
			place P { tokens: 2 }
			transition t { delay: 1e300 }
			arc P -> t
			arc t -> P`,
			"t@0.0"},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, c.want, firings(t, c.net, 100)) })
	}
}

// The index must find the same tokens as a walk would, also after a rollback has put tokens back.
func TestLookupInALargePlace(t *testing.T) {
	var tokens []string
	for i := range 60 {
		tokens = append(tokens, fmt.Sprintf("(%d, %d)", i%7, i))
	}
	text := `var k, v : Int
		place Key { sort: Int; tokens: 3 }
		place Store { sort: (Int, Int); tokens: ` + strings.Join(tokens, " ++ ") + ` }
		transition use { delay: 1 }
		arc Key -> use { dt: k }
		arc Store -> use { dt: (k, v) }
		arc use -> Key { ct: (k + v) mod 7 }
		arc use -> Store { ct: (v mod 5, v + 1) }`
	assert.Equal(t, "use(3)(3)@0.0 use(6)(6)@1.0 use(5)(5)@2.0 use(3)(10)@3.0 use(6)(13)@4.0", firings(t, text, 4))

	net := nettest.Compile(t, text, compiled.Settings{})
	straight, warped := kernel.NewWorld(net, kernel.Config{}).New(), kernel.NewWorld(net, kernel.Config{}).New()
	warped.KeepJournal()
	const second = int64(1e9)
	for end := second; end < 30*second; end += second {
		warped.Advance(kernel.StartOf(end+5*second), 100)
		warped.Rollback(kernel.StartOf(end))
		straight.Advance(kernel.StartOf(end), 100)
		var want, got stats.Totals
		straight.Totals(end, &want)
		warped.Totals(end, &got)
		require.Equal(t, want, got)
	}
}

func TestPlainTokensAllocateNothing(t *testing.T) {
	queue := `place Shop { delay: exp(1); servers: 2 }
		transition come { delay: exp(1.5) }
		transition serve { delay: uniform(0, 1); queue: fifo }
		arc come -> Shop
		arc Shop -> serve`
	for _, text := range []string{benchnets.Kanban(5), benchnets.Torus(4), benchnets.Phold(8), queue} {
		k := kernel.NewWorld(nettest.Compile(t, text, compiled.Settings{}), kernel.Config{}).New()
		k.Advance(kernel.End, 200_000)
		assert.Zero(t, testing.AllocsPerRun(20, func() { k.Advance(kernel.End, 1000) }))
	}
}
