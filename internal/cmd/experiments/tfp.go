package main

import (
	"context"
	"fmt"
	"strconv"

	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

const (
	// nodes is Thomas's partition: a logical process for each place and transition.
	nodes = "nodes"
	// thesisWorkers is the most processors that he used.
	thesisWorkers = 16
)

func tfpPlan(workers ...int) simcore.ComparePlan {
	return simcore.ComparePlan{Protocols: []simcore.Protocol{simcore.TransitionFiring}, Partitions: []string{nodes}, Workers: workers}
}

func tfpStudy(ctx context.Context, l *lab) ([]*table, error) {
	workers := min(l.cores, thesisWorkers)
	speed := &table{
		caption: fmt.Sprintf("Speedup of tfp on %d workers, with a logical process for each node. Thomas's kind is against tfp on one worker.", workers),
		header: []string{"net", "no grain: against seq", "Thomas's kind", grainName(heavy) + ": against seq", "Thomas's kind",
			fmt.Sprint("bound on ", workers), fmt.Sprint("bound on ", thesisWorkers)},
	}
	traffic := &table{
		caption: "The nets, and what each firing costs on one worker with no grain.",
		header:  []string{"net", "nodes", "conflict sets", "control messages", "null messages", "tfp, µs", "seq, µs"},
	}
	// The horizons make the runs about equally long.
	for _, n := range []struct {
		name          string
		net           *model.Net
		light, loaded float64
	}{
		{"pipe", example("pipe"), 30_000, 100},
		{"comm-channel", example("comm-channel"), 50_000, 600},
		{"multiprocessor", example("multiprocessor"), 12_000, 440},
		{"database-one", load("database-one", benchnets.DatabaseOne(5)), 15_000, 420},
		{"database-all", load("database-all", benchnets.DatabaseAll(5)), 15_000, 540},
		{"central-server", example("central-server"), 10_000, 175},
	} {
		light, err := l.report(ctx, folder(n.name, grainName(0)), n.net, simcore.Options{Until: n.light}, tfpPlan(1, workers))
		if err != nil {
			return nil, err
		}
		loaded, err := l.report(ctx, folder(n.name, grainName(heavy)), n.net, simcore.Options{Until: n.loaded, Grain: heavy}, tfpPlan(1, workers))
		if err != nil {
			return nil, err
		}
		summary, err := simcore.Check(ctx, n.net, simcore.Options{})
		if err != nil {
			return nil, err
		}
		row := []string{n.name}
		for _, c := range []*simcore.Comparison{light, loaded} {
			row = append(row, speedups(c, simcore.TransitionFiring, nodes, workers)...)
		}
		speed.add(append(row, bound(light, nodes, workers), bound(light, nodes, thesisWorkers))...)
		one := caseOf(light, simcore.TransitionFiring, nodes, 1)
		traffic.add(n.name, strconv.Itoa(summary.Places+summary.Transitions), strconv.Itoa(summary.Clusters),
			perFiring(one, controls), perFiring(one, nulls), paceText(one), paceText(sequential(light)))
	}
	return []*table{speed, traffic}, nil
}
