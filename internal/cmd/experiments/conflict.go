package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// requestsPerGranule keeps a database of any size stable, so that a firing's cost does not depend
// on the horizon.
const requestsPerGranule = 0.06

// rivals is a ring of transitions that each need the tokens on both sides. They all compete at every
// tick, and so, unlike the databases, have exponentially many maximal sets to choose from.
func rivals(size int) string {
	var b strings.Builder
	b.WriteString("ecat 1\nnet \"Ring of rivals\"\n")
	for i := range size {
		fmt.Fprintf(&b, "place P%d { tokens: 1 }\ntransition T%[1]d { delay: 1 }\n", i)
		for _, side := range []int{i, (i + 1) % size} {
			fmt.Fprintf(&b, "arc P%d -> T%d\narc T%[2]d -> P%[1]d\n", side, i)
		}
	}
	return b.String()
}

func conflictStudy(ctx context.Context, l *lab) ([]*table, error) {
	t := &table{
		caption: "Microseconds for each firing. The size is the granules of a database, or the transitions in a ring of rivals.",
		header:  []string{"net", "size", "seq, maximal sets", "seq, trials", "maximal ÷ trials", "tfp on one worker"},
	}
	granules := []int{3, 5, 10, 20}
	for _, family := range []struct {
		name     string
		text     func(int) string
		sizes    []int
		database bool
	}{
		{"database-all", benchnets.DatabaseAll, granules, true},
		{"database-one", benchnets.DatabaseOne, granules, true},
		{"rivals", rivals, []int{10, 20, 30, 40, 50}, false},
	} {
		for _, size := range l.sizes(family.sizes) {
			o := simcore.Options{Seed: seed, Until: 2}
			if family.database {
				o.Until, o.Set = 40, map[string]string{"request_rate": fmt.Sprintf("%.2f", requestsPerGranule*float64(size))}
			}
			cells, err := policies(ctx, l, load(family.name, family.text(size)), o)
			if err != nil {
				return nil, err
			}
			t.add(append([]string{family.name, strconv.Itoa(size)}, cells...)...)
		}
	}
	return []*table{t}, nil
}

// policies times a net under maximal sets, under trials, and under tfp, which makes the same trials.
func policies(ctx context.Context, l *lab, net *model.Net, o simcore.Options) ([]string, error) {
	o.Conflict = "trial"
	trial, err := l.benchmark(ctx, net, o)
	if err != nil {
		return nil, err
	}
	parallel := o
	parallel.Protocol, parallel.Partition, parallel.Workers = simcore.TransitionFiring, nodes, 1
	tfp, err := l.benchmark(ctx, net, parallel)
	if err != nil {
		return nil, err
	}
	o.Conflict = "maximal"
	maximal, err := l.benchmark(ctx, net, o)
	if err != nil && strings.Contains(err.Error(), "too many maximal sets") {
		return []string{"too many sets", paceText(trial), none, paceText(tfp)}, nil
	}
	if err != nil {
		return nil, err
	}
	return []string{paceText(maximal), paceText(trial), figure(pace(maximal)/pace(trial), 2), paceText(tfp)}, nil
}

// benchmark times one setup on one worker, over a horizon that it lengthens until a run is long
// enough to time: the cost of a firing spans five orders of magnitude here.
func (l *lab) benchmark(ctx context.Context, net *model.Net, o simcore.Options) (*simcore.Case, error) {
	const enough = 0.1 // seconds
	for !l.quick && ctx.Err() == nil {
		r, err := simcore.Run(ctx, net, o)
		if err != nil {
			return nil, err
		}
		took := r.Run.WallSeconds - r.Run.StartSeconds
		if took >= enough {
			break
		}
		o.Until = float64(int(o.Until*min(20, 1.5*enough/took)) + 1)
	}
	plan := simcore.ComparePlan{Protocols: []simcore.Protocol{simcore.Sequential}}
	if o.Protocol == simcore.TransitionFiring {
		plan = tfpPlan(1)
	}
	c, err := l.compare(ctx, net, o, plan)
	if err != nil {
		return nil, err
	}
	return &c.Cases[len(c.Cases)-1], nil
}
