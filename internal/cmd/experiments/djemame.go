package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// classic are the papers' CMB-DA, TW-LZ and SYNC.
var classic = []simcore.Protocol{simcore.NullMessages, simcore.TimeWarp, simcore.Synchronous}

// layout is a way to split the producer and consumer. Only four cuts the buffer from its sender.
type layout struct {
	partition string
	subnets   int
	room      simcore.Room
}

var (
	three       = layout{"three", 3, ""}
	four        = layout{"four", 4, ""}
	fourCredit  = layout{"four", 4, simcore.RoomCredit}
	fourRequest = layout{"four", 4, simcore.RoomRequest}
)

func (y layout) String() string { return strings.TrimSuffix(y.partition+", "+string(y.room), ", ") }

type scenario struct {
	name, example, produce, consume string
	layouts                         []layout
}

var scenarios = []scenario{
	{"unbounded", "producer-consumer-unbounded", "1.0", "2.0", []layout{three, four}},
	{"fast producer", "producer-consumer", "2.0", "1.0", []layout{three, fourCredit, fourRequest}},
	{"slow producer", "producer-consumer", "1.0", "2.0", []layout{three, fourCredit, fourRequest}},
}

// compare runs the classic protocols on a scenario, and writes their report.
func (s scenario) compare(ctx context.Context, l *lab, y layout, grain time.Duration, until float64) (*simcore.Comparison, error) {
	o := simcore.Options{Until: until, Grain: grain, Room: y.room, Set: map[string]string{"produce_rate": s.produce, "consume_rate": s.consume}}
	plan := simcore.ComparePlan{Protocols: classic, Partitions: []string{y.partition}, Workers: []int{min(l.cores, y.subnets)}}
	return l.report(ctx, folder(s.name, y.String(), grainName(grain)), example(s.example), o, plan)
}

func folder(words ...string) string {
	return strings.NewReplacer(",", "", " ", "-", "µ", "u").Replace(strings.Join(words, " "))
}

func bufferStudy(ctx context.Context, l *lab) ([]*table, error) {
	speed := &table{
		caption: fmt.Sprintf("Speedup against seq on at most %d workers, with %s.", min(l.cores, 4), grainName(heavy)),
		header:  []string{"buffer", "subnets", "cmb", "tw", "sync", "bound", "bound, a worker each"},
	}
	cost := &table{
		caption: "Microseconds for each firing, with no grain.",
		header:  []string{"buffer", "subnets", "seq", "cmb", "tw", "sync"},
	}
	traffic := &table{
		caption: fmt.Sprintf("Messages, and firings undone, for each firing kept, with %s.", grainName(heavy)),
		header:  []string{"buffer", "subnets", "cmb: all", "cmb: null", "cmb: room", "tw: all", "tw: refusals", "tw: undone", "sync: all"},
	}
	for _, s := range scenarios {
		for _, y := range s.layouts {
			c, err := s.compare(ctx, l, y, heavy, 200)
			if err != nil {
				return nil, err
			}
			cmb, tw, sync := classicCases(c)
			speed.add(s.name, y.String(), ratio(cmb.Speedup), ratio(tw.Speedup), ratio(sync.Speedup),
				bound(c, y.partition, cmb.Workers), bound(c, y.partition, y.subnets))
			traffic.add(s.name, y.String(), perFiring(cmb, messages), perFiring(cmb, nulls), perFiring(cmb, roomMessages),
				perFiring(tw, messages), perFiring(tw, refusals), perFiring(tw, undone), perFiring(sync, messages))

			if c, err = s.compare(ctx, l, y, 0, 4000); err != nil {
				return nil, err
			}
			cmb, tw, sync = classicCases(c)
			cost.add(s.name, y.String(), paceText(sequential(c)), paceText(cmb), paceText(tw), paceText(sync))
		}
	}
	return []*table{speed, cost, traffic}, nil
}

// classicCases takes apart a comparison of the classic protocols, which follow seq in the order planned.
func classicCases(c *simcore.Comparison) (cmb, tw, sync *simcore.Case) {
	return &c.Cases[1], &c.Cases[2], &c.Cases[3]
}

func refusals(p simcore.Process) int64 { return p.Sent["deposit refusal"] }

func roomMessages(p simcore.Process) int64 {
	return p.Sent["credit"] + p.Sent["deposit request"] + p.Sent["deposit ack"] + refusals(p)
}

func grainStudy(ctx context.Context, l *lab) ([]*table, error) {
	s, workers := scenarios[0], min(l.cores, four.subnets)
	t := &table{
		caption: fmt.Sprintf("Speedup against seq on %d workers, with the unbounded buffer in four subnets.", workers),
		header:  []string{"grain", "firings", "cmb", "tw", "sync", "tw: undone for each firing"},
	}
	// Each grain has its own horizon, so that every run outlasts the start of its workers.
	var merged simcore.Comparison
	for _, step := range []struct {
		grain time.Duration
		until float64
	}{{0, 40_000}, {time.Microsecond, 40_000}, {10 * time.Microsecond, 15_000}, {100 * time.Microsecond, 2000}, {heavy, 200}} {
		c, err := s.compare(ctx, l, four, step.grain, step.until)
		if err != nil {
			return nil, err
		}
		cmb, tw, sync := classicCases(c)
		t.add(step.grain.String(), fmt.Sprint(cmb.Result.Firings), ratio(cmb.Speedup), ratio(tw.Speedup), ratio(sync.Speedup), perFiring(tw, undone))
		merged.Recipe, merged.Cases = c.Recipe, append(merged.Cases, c.Cases...)
	}
	return []*table{t}, l.draw("grain", plots.Grain(workers, plots.Layer[*simcore.Comparison]{Data: &merged}))
}

func ethernetStudy(ctx context.Context, l *lab) ([]*table, error) {
	net, workers := example("ethernet"), min(l.cores, three.subnets)
	plan := simcore.ComparePlan{
		Protocols:  slices.Concat(classic, []simcore.Protocol{simcore.DeadlockRecovery, simcore.TimeWarpAggressive}),
		Partitions: []string{three.partition}, Workers: []int{1, workers},
	}
	light, err := l.report(ctx, folder(grainName(0)), net, simcore.Options{Until: 50_000}, plan)
	if err != nil {
		return nil, err
	}
	loaded, err := l.report(ctx, folder(grainName(heavy)), net, simcore.Options{Until: 200, Grain: heavy}, plan)
	if err != nil {
		return nil, err
	}
	speed := &table{
		caption: fmt.Sprintf("Speedup on %d workers. The paper's kind is against the same protocol on one worker. The bound on three workers is %s.",
			workers, bound(light, three.partition, three.subnets)),
		header: []string{"protocol", "no grain: against seq", "paper's kind", grainName(heavy) + ": against seq", "paper's kind"},
	}
	for _, protocol := range plan.Protocols {
		row := []string{string(protocol)}
		for _, c := range []*simcore.Comparison{light, loaded} {
			row = append(row, speedups(c, protocol, three.partition, workers)...)
		}
		speed.add(row...)
	}
	return []*table{speed, profiles(light, three.partition, workers)}, nil
}

// speedups gives the speedup against seq, and that against the same protocol on one worker.
func speedups(c *simcore.Comparison, protocol simcore.Protocol, partition string, workers int) []string {
	one, many := caseOf(c, protocol, partition, 1), caseOf(c, protocol, partition, workers)
	return []string{ratio(many.Speedup), ratio(one.WallSeconds / many.WallSeconds)}
}

// profiles has the columns of the paper's tables 1 to 3.
func profiles(c *simcore.Comparison, partition string, workers int) *table {
	t := &table{
		caption: "Each subnet's profile, with no grain. Blocking includes the time in which its worker ran another subnet.",
		header:  []string{"protocol", "subnet", "firings", "positive", "null", "negative", "control", "rollbacks", "events", "communication", "blocking", "other"},
	}
	for _, protocol := range []simcore.Protocol{simcore.NullMessages, simcore.TimeWarp} {
		for _, p := range caseOf(c, protocol, partition, workers).Result.Run.Processes {
			n, s, row := p.Counts, p.Seconds, []string{string(protocol), p.Name}
			for _, count := range []int64{n.Events - n.Undone, n.Positive, n.Null, n.Negative, n.Control, n.Rollbacks} {
				row = append(row, strconv.FormatInt(count, 10))
			}
			for _, seconds := range []float64{s.Event, s.Send + s.Receive, s.Blocking, s.Rollback + s.Checkpoint + s.GVT + s.Barrier + s.Termination} {
				row = append(row, percent(seconds/p.WallSeconds))
			}
			t.add(row...)
		}
	}
	return t
}
