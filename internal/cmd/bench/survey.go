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
		for _, protocol := range surveyed {
			ratio, err := b.gain(c.net, c.flags, protocol, repeats)
			if err != nil {
				return fmt.Errorf("%s under %s: %w", c.net, protocol, err)
			}
			line += fmt.Sprintf(" | %.2g", ratio)
		}
		fmt.Printf("| %s |\n", line)
	}
	return nil
}

// gain compares rates of firing once the workers have started.
func (b *bench) gain(n net, flags, protocol string, repeats int) (float64, error) {
	parallel, sequential := n, n
	ratios := make([]float64, repeats)
	for i := range ratios {
		ours, err := b.steadyRate(&parallel, flags+" --workers 2 --protocol "+protocol)
		if err != nil {
			return 0, err
		}
		base, err := b.steadyRate(&sequential, flags+" "+impliedConflict[protocol])
		if err != nil {
			return 0, err
		}
		ratios[i] = ours / base
	}
	slices.Sort(ratios)
	return ratios[repeats/2], nil
}

// steadyRate lengthens a net's horizon until a run is long enough to time. No one horizon would do,
// since the slowest protocols take a hundred times as long as the fastest.
func (b *bench) steadyRate(n *net, flags string) (float64, error) {
	const enough = 0.5 // seconds
	for {
		o, err := b.run(*n, flags)
		seconds := o.Run.Wall - o.Run.Start
		if err != nil || seconds >= enough {
			return o.Firings / seconds, err
		}
		n.until = math.Ceil(n.until * min(30, 2*enough/seconds))
	}
}
