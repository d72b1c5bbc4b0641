package main

import (
	"context"
	"fmt"
	"math"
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
		caption: "Microseconds for each firing of seq. The size is the granules of a database, or the transitions in a ring of rivals.",
		header:  []string{"net", "size", "maximal sets", "trials", "maximal ÷ trials"},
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

// policies times a net under maximal sets and under trials.
func policies(ctx context.Context, l *lab, net *model.Net, o simcore.Options) ([]string, error) {
	o.Conflict = "trial"
	trial, err := l.benchmark(ctx, net, o)
	if err != nil {
		return nil, err
	}
	o.Conflict = "maximal"
	maximal, err := l.benchmark(ctx, net, o)
	if err != nil && strings.Contains(err.Error(), "too many maximal sets") {
		return []string{"too many sets", figure(trial, 2), none}, nil
	}
	if err != nil {
		return nil, err
	}
	return []string{figure(maximal, 2), figure(trial, 2), figure(maximal/trial, 2)}, nil
}

// benchmark gives the pace of seq, over a horizon that it lengthens until a run is long enough to
// time: the cost of a firing spans five orders of magnitude here.
func (l *lab) benchmark(ctx context.Context, net *model.Net, o simcore.Options) (float64, error) {
	const enough = 0.1 // seconds
	for !l.quick && ctx.Err() == nil {
		r, err := simcore.Run(ctx, net, o)
		if err != nil {
			return 0, err
		}
		if r.Run.WallSeconds >= enough {
			break
		}
		o.Until = math.Ceil(o.Until * min(20, 1.5*enough/r.Run.WallSeconds))
	}
	c, err := l.compare(ctx, net, o, simcore.ComparePlan{Protocols: []simcore.Protocol{simcore.Sequential}})
	if err != nil {
		return 0, err
	}
	return pace(sequential(c)), nil
}
