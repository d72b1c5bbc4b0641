package main

import (
	"fmt"
	"strings"

	"tokenwarp/internal/benchnets"
)

// net is a benchmark net, with a horizon that makes its sequential run last a few seconds.
type net struct {
	name  string
	text  func(int) string
	size  int
	until float64
}

var (
	kanban     = net{"kanban", benchnets.Kanban, 5, 1e7}
	ring10     = net{"ring", benchnets.Ring, 10, 6e6}
	ring1000   = net{"ring", benchnets.Ring, 1000, 6e4}
	ring10000  = net{"ring", benchnets.Ring, 10_000, 6e3}
	ring20000  = net{"ring", benchnets.Ring, 20_000, 1}
	ring200000 = net{"ring", benchnets.Ring, 200_000, 1}
	packets    = net{"packets", benchnets.Packets, 1000, 1.2e4}
	torus      = net{"torus", benchnets.Torus, 100, 1.2e4}
	smallTorus = net{"torus", benchnets.Torus, 8, 60}
	phold      = net{"phold", benchnets.Phold, 1024, 1e4}
	smallPhold = net{"phold", benchnets.Phold, 256, 2e3}
	skewed     = net{"skewed", benchnets.Skewed, 1024, 1200}
)

func (n net) String() string { return fmt.Sprintf("%s %d", n.name, n.size) }

func (n net) lasting(factor float64) net {
	n.until *= factor
	return n
}

func (b *bench) sequentialRows() []row {
	againstYardstick := func(n net, target float64, stick net) row {
		return row{name: n.String() + ", seq", against: "yardstick on " + stick.String(), target: target, measure: func() (reading, error) {
			limit, err := b.yardstickRate(stick)
			if err != nil {
				return reading{}, err
			}
			ours, err := b.run(n, "")
			return rates(ours.rate(), limit), err
		}}
	}
	return []row{
		againstYardstick(kanban, 0.44, kanban),
		againstYardstick(ring10, 0.44, ring10),
		againstYardstick(ring1000, 0.30, ring1000),
		againstYardstick(packets, 0.10, ring1000),
		{name: "ring 10000, seq", against: "ring 1000, seq", target: 0.6, measure: func() (reading, error) {
			small, large, err := b.pair(ring1000, "", ring10000, "")
			return rates(large.rate(), small.rate()), err
		}},
	}
}

func rates(ours, theirs float64) reading {
	return reading{ours / theirs, fmt.Sprintf("%.3g and %.3g M firings/s", ours/1e6, theirs/1e6)}
}

func (b *bench) parallelRows() []row {
	speedup := func(n net, name, flags, against, baseFlags string, target float64) row {
		return row{name: fmt.Sprintf("%s, %s", n, name), against: against, target: target, measure: func() (reading, error) {
			base, ours, err := b.pair(n, baseFlags, n, flags)
			if err == nil && base.Digest != ours.Digest {
				err = fmt.Errorf("the digests differ: %s and %s", base.Digest, ours.Digest)
			}
			detail := fmt.Sprintf("%.2f and %.2f s", ours.seconds, base.seconds)
			if strings.Contains(flags, "auto") {
				detail += ", by " + ours.Run.Protocol
			}
			return reading{base.seconds / ours.seconds, detail}, err
		}}
	}
	const balanced = "--protocol simbot --workers 2 --grain 5us"
	return []row{
		speedup(torus, "cmb, 2 workers", "--protocol cmb --workers 2", "seq", "", 1.75),
		speedup(torus, "tw, 2 workers", "--protocol tw --workers 2", "seq", "", 1.5),
		speedup(phold, "auto, 2 workers", "--protocol auto --workers 2", "seq", "", 1.4),
		speedup(kanban, "auto, 2 workers", "--protocol auto --workers 2", "seq", "", 0.9),
		speedup(kanban.lasting(1.0/8), "16 replications, 2 workers", "--replications 16 --workers 2", "1 worker", "--replications 16 --workers 1", 1.85),
		speedup(smallTorus, "grain 1 ms, cmb, 2 workers", "--protocol cmb --workers 2 --grain 1ms", "seq", "--grain 1ms", 1.6),
		speedup(smallTorus, "grain 1 ms, tw, 2 workers", "--protocol tw --workers 2 --grain 1ms", "seq", "--grain 1ms", 1.6),
		speedup(skewed, "grain 5 µs, simbot, 2 workers", balanced, "fixed regions", balanced+" --fixed-regions", 1.4),
	}
}

func (b *bench) scaleRows() []row {
	growth := func(n net, name, flags string) row {
		return row{name: fmt.Sprintf("%s, %s: memory, ten times as long", n, name), against: "the short run", target: 1.5, ceiling: true, measure: func() (reading, error) {
			short, long, err := b.pair(n, flags, n.lasting(10), flags)
			return reading{long.megabytes / short.megabytes, fmt.Sprintf("%.0f and %.0f MB; %d rollbacks", long.megabytes, short.megabytes, long.rollbacks())}, err
		}}
	}
	return []row{
		{name: "ring 200000: time to load and start", against: "ring 20000", target: 15, ceiling: true, measure: func() (reading, error) {
			small, large, err := b.pair(ring20000, "", ring200000, "")
			return reading{large.seconds / small.seconds, fmt.Sprintf("%.2f and %.2f s", large.seconds, small.seconds)}, err
		}},
		{name: "ring 200000: memory in MB", target: 800, ceiling: true, measure: func() (reading, error) {
			r, err := b.run(ring200000, "")
			return reading{figure: r.megabytes}, err
		}},
		growth(kanban.lasting(0.1), "seq", ""),
		growth(smallPhold, "tw", "--protocol tw --workers 2"),
	}
}
