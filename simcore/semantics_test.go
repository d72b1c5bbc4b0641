package simcore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func TestQueuesAgainstTheory(t *testing.T) {
	const source = "transition come { delay: exp(0.5) }\narc come -> Shop\ntransition leave"
	for name, c := range map[string]struct {
		net  string
		mean float64
	}{
		// Processor sharing gives rho/(1-rho) whatever the law of the service.
		"M/D/1 shared":  {"place Shop { delay: 1; servers: 1; queue: shared }\n" + source, 1},
		"M/M/1 lifo":    {"place Shop { delay: exp(1); servers: 1; queue: lifo }\n" + source, 1},
		"M/M/1 random":  {"place Shop { delay: exp(1); servers: 1; queue: random }\n" + source, 1},
		"M/E2/1":        {"place Shop { delay: erlang(2, 2); servers: 1 }\n" + source, 0.875},
		"M/G/inf":       {"place Shop { delay: triangular(1, 2, 6) }\n" + source, 1.5},
		"M/M/inf, race": {"place Shop\n" + source + " { delay: exp(0.25); firing: race; servers: inf }", 2},
		"M/U/inf, race": {"place Shop\n" + source + " { delay: uniform(2, 6); firing: race; servers: inf }", 2},
	} {
		t.Run(name, func(t *testing.T) {
			r := simulate(t, c.net+"\narc Shop -> leave", simcore.Options{Until: 400_000, Seed: 1})
			shop := placeOf(t, r, "Shop")
			assert.InEpsilon(t, c.mean, shop.Mean, 0.02)
			assert.InEpsilon(t, c.mean/0.5, *shop.Wait, 0.02, "Little's law")
		})
	}
}

func TestDrawnBindingsAreUniform(t *testing.T) {
	r := simulate(t, `sort Face = 1..6
		var f : Face
		var n : Int
		place Urn { sort: Int; tokens: 1 ++ 1 ++ 2 ++ 3 }
		place Faces
		place Twos
		transition roll { delay: 1; tc: f mod 2 == 0 }
		transition pick { delay: 1; pick: random }
		arc roll -> Faces { ct: f }
		arc Urn -> pick { ic: n; dt: none }
		arc pick -> Twos { ct: if n == 2 then 1 else 0 }`, simcore.Options{Until: 30_000, Seed: 1})
	assert.InEpsilon(t, 4*30_000, placeOf(t, r, "Faces").Final, 0.01)
	assert.InEpsilon(t, 30_000/3, placeOf(t, r, "Twos").Final, 0.03)
}

func TestAFiringWaitsForRoomInItsBranch(t *testing.T) {
	r := simulate(t, `place Full { capacity: 1 }
		place Open
		transition t { delay: 1 }
		arc t -> Full { branch: 1 }
		arc t -> Open { branch: 9 }`, simcore.Options{Until: 10_000, Seed: 1})
	assert.Equal(t, simcore.StoppedDead, r.Stopped)
	assert.Equal(t, 10_000.0, r.Time)
	assert.Equal(t, r.Firings-1, placeOf(t, r, "Open").Final)
}

func TestWarmupAndBusy(t *testing.T) {
	r := simulate(t, `place Stock { tokens: 10 }
		transition use { delay: 2 }
		arc Stock -> use`, simcore.Options{Warmup: 4, Until: 24})
	stock, use := placeOf(t, r, "Stock"), transitionOf(t, r, "use")
	assert.Equal(t, [3]int64{8, 0, 8}, [3]int64{stock.Max, stock.Final, use.Fired})
	assert.InDelta(t, 2*(7+6+5+4+3+2+1)/20.0, stock.Mean, 1e-12)
	assert.InDelta(t, 16.0/20, use.Busy, 1e-12)
}

func TestAnUnrelatedEditLeavesDrawsAlone(t *testing.T) {
	o := simcore.Options{Until: 500, Seed: 5}
	before := simulate(t, sampleNet(t, "mm1-race.ecat"), o)
	after := simulate(t, sampleNet(t, "mm1-race.ecat")+"transition other { delay: exp(3) }", o)
	assert.Equal(t, placeOf(t, before, "Queue").Mean, placeOf(t, after, "Queue").Mean)
	assert.NotEqual(t, before.Digest, after.Digest)
}

// Every protocol reports the error at the least moment, and of two there the first declared.
func TestErrorsInARun(t *testing.T) {
	const racing = `var n : Int
		place A { sort: Int; tokens: 3 }
		place B { sort: Int; tokens: 3 }
		place C { sort: Int; tokens: 5 }
		transition late { delay: 1 }
		transition first { delay: 1 }
		transition second { delay: 1; tc: 6 div n > 0 }
		arc C -> late { dt: n }
		arc late -> C { ct: n - 1 + 0 * (1 div n) }
		arc A -> first { dt: n }
		arc first -> A { ct: n - 1 + 0 * (1 div n) }
		arc B -> second { dt: n }
		arc second -> B { ct: n - 1 }`
	for _, protocol := range simcore.Protocols() {
		_, err := simcore.Run(t.Context(), nettest.Parse(t, racing), simcore.Options{Until: 100, Protocol: protocol, Workers: 3, Partition: "nodes"})
		require.ErrorContains(t, err, "test.ecat:7:3: transition first with n = 0 at time 3: ", protocol)
	}
}

func TestALoopThatTakesNoTime(t *testing.T) {
	if testing.Short() {
		t.Skip("ten million rounds")
	}
	const loop = `place Start { tokens: 1 }
		place A
		place B
		transition begin { delay: 2 }
		transition there
		transition back
		arc Start -> begin
		arc begin -> A
		arc A -> there
		arc there -> B
		arc B -> back
		arc back -> A`
	for _, protocol := range []simcore.Protocol{simcore.Sequential, simcore.NullMessages, simcore.TimeWarp} {
		_, err := simcore.Run(t.Context(), nettest.Parse(t, loop), simcore.Options{Until: 10, Protocol: protocol, Workers: 2, Partition: "nodes"})
		require.ErrorContains(t, err, "at time 2, there, back would fire for ever", protocol)
		require.ErrorContains(t, err, "--default-delay 'exp(1)'")
	}
}

func TestAHorizonTooLongToCount(t *testing.T) {
	_, err := simcore.Run(t.Context(), nettest.Parse(t, "place P"), simcore.Options{Until: 1e12})
	require.ErrorContains(t, err, "resolution")
}
