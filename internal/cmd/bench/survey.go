package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"tokenwarp/internal/benchnets"
)

var surveyed = []string{"cmb", "cmb-ddr", "sync", "tw", "tw-aggressive", "simbot", "tfp", "kh"}

// impliedConflict gives the policy under which seq has the history of a protocol.
var impliedConflict = map[string]string{"tfp": "--conflict trial", "kh": "--conflict order"}

// lockstep is a torus whose services all take the same time.
func lockstep(k int) string {
	return strings.ReplaceAll(benchnets.Torus(k), "uniform(0.5, 1.5)", "1")
}

// survey prints the speed of every protocol on two workers, as a multiple of that of seq.
func (b *bench) survey(repeats int, only string) error {
	fmt.Printf("| net | %s |\n|%s\n", strings.Join(surveyed, " | "), strings.Repeat(" --- |", 1+len(surveyed)))
	for _, c := range []struct {
		net   net
		flags string
	}{
		{torus.lasting(1e-3), ""},
		{net{"lockstep", lockstep, 100, 10}, ""},
		{ring1000.lasting(1e-3), ""},
		{phold.lasting(1e-3), ""},
		{packets.lasting(1e-3), ""},
		{kanban.lasting(1e-3), ""},
		{kanban.lasting(1e-5), "--grain 100us"},
		{smallTorus.lasting(0.1), "--grain 100us"},
		{net{"database-all", benchnets.DatabaseAll, 5, 20}, "--grain 1ms --partition nodes"},
	} {
		line := strings.TrimSpace(fmt.Sprintf("%s %s", c.net, c.flags))
		if !strings.Contains(line, only) {
			continue
		}
		best, err := b.bestRates(c.net, c.flags, repeats)
		if err != nil {
			return fmt.Errorf("%s: %w", line, err)
		}
		for _, protocol := range surveyed {
			line += fmt.Sprintf(" | %#.2g", best[onTwoWorkers(protocol)]/best[impliedConflict[protocol]])
		}
		fmt.Printf("| %s |\n", line)
	}
	return nil
}

func onTwoWorkers(protocol string) string { return "--workers 2 --protocol " + protocol }

// bestRates returns the highest rate of firing under each set of flags. The runs that it compares are
// not back to back, and what disturbs a run only ever slows it.
func (b *bench) bestRates(n net, flags string, repeats int) (map[string]float64, error) {
	ways := []string{"", impliedConflict["tfp"], impliedConflict["kh"]}
	for _, protocol := range surveyed {
		ways = append(ways, onTwoWorkers(protocol))
	}
	nets, best := slices.Repeat([]net{n}, len(ways)), map[string]float64{}
	for range repeats {
		for i, way := range ways {
			rate, err := b.steadyRate(&nets[i], flags+" "+way)
			if err != nil {
				return nil, err
			}
			best[way] = max(best[way], rate)
		}
	}
	return best, nil
}

// steadyRate lengthens a net's horizon until a run is long enough to time. No one horizon would do,
// since the slowest protocols take a hundred times as long as the fastest.
func (b *bench) steadyRate(n *net, flags string) (float64, error) {
	const enough = 1.5 // seconds
	for {
		o, err := b.run(*n, flags)
		seconds := o.Run.Wall - o.Run.Start
		if err != nil || seconds >= enough {
			return o.Firings / seconds, err
		}
		n.until = math.Ceil(n.until * min(30, 1.4*enough/seconds))
	}
}
