package plots_test

import (
	"fmt"
	"math"
	"time"

	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// Names that a careless writer would let a browser or a spreadsheet run.
const (
	script  = "<script>alert(1)</script>"
	formula = "=1+1"
)

func nameOf(i int) string {
	if special := []string{script, formula, "Größe λ\x01"}; i < len(special) {
		return special[i]
	}
	return fmt.Sprintf("station[%d]", i)
}

func sampleProcesses(protocol simcore.Protocol, n int, wall float64) []simcore.Process {
	all := make([]simcore.Process, n)
	for i := range all {
		p := &all[i]
		load := 0.3 + 0.4*float64(i%5)/4
		p.Name, p.WallSeconds = nameOf(i), wall
		p.Seconds = simcore.Seconds{Event: load * wall, Send: 0.05 * wall, Receive: 0.05 * wall}
		p.Counts = simcore.Counts{Events: 1000, Positive: 400}
		p.Sent = map[string]int64{"token": 400}
		switch rest := (0.9 - load) * wall; protocol {
		case simcore.NullMessages:
			p.Seconds.Blocking, p.Counts.Null, p.Sent["null"] = rest, 1200, 1200
		case simcore.TimeWarp:
			p.Seconds.Rollback, p.Seconds.Checkpoint, p.Seconds.GVT = rest/2, rest/4, rest/4
			p.Counts.Negative, p.Counts.Rollbacks, p.Sent["anti"] = 90, int64(wall*100), 90
		case simcore.Synchronous:
			p.Seconds.Barrier, p.Counts.Control, p.Sent["barrier"] = rest, 2000, 2000
		default:
			p.Seconds, p.Counts, p.Sent = simcore.Seconds{Event: wall}, simcore.Counts{Events: 1000}, nil
		}
	}
	return all
}

func sampleResult(places int, scale float64) *simcore.Result {
	r := &simcore.Result{Digest: "9f2c0a11d4e5", Time: 1000, Stopped: simcore.StoppedUntil, Firings: 4000}
	for i := range places {
		mean := scale * (1 + float64(i%7))
		p := simcore.PlaceResult{Name: nameOf(i), Mean: mean, Max: 9, Wait: new(mean / 2)}
		if i%4 != 3 {
			p.HalfWidth = new(mean / 10)
		}
		for k := range 12 {
			p.Distribution = append(p.Distribution, simcore.Share{Tokens: int64(k), Probability: math.Pow(mean/(1+mean), float64(k)) / (1 + mean)})
			p.Transient = append(p.Transient, simcore.Sample{Time: float64(k), Mean: mean * (1 - math.Exp(-float64(k)/3)), HalfWidth: p.HalfWidth})
		}
		r.Places = append(r.Places, p)
		r.Transitions = append(r.Transitions, simcore.TransitionResult{Name: "t" + nameOf(i), Fired: 99, Throughput: mean / 9, Busy: 0.5, HalfWidth: new(mean / 200)})
	}
	r.Measures = []simcore.MeasureResult{{Name: "@both", Mean: scale / 4, HalfWidth: new(0.01)}}
	return r
}

var sampleRecipe = simcore.Recipe{
	Net: script, File: "net.ecat", Command: "tokenwarp compare '<b>.ecat' --seed 7", Until: 1000, Seed: 7, Cores: 2, System: "linux/amd64",
	Started: time.Date(2026, 1, 2, 3, 4, 0, 0, time.UTC),
}

func sampleComparison(processes int) *simcore.Comparison {
	c := &simcore.Comparison{Recipe: sampleRecipe, Agree: true, Verdict: "tw was fastest; " + script + " limited it."}
	add := func(s simcore.Setup, speedup float64, processes int) {
		s.Conflict = "weighted"
		k := simcore.Case{Setup: s, WallSeconds: 1 / speedup, Speedup: speedup, Agrees: true, Result: sampleResult(6, 1)}
		k.Result.Run = simcore.Execution{Protocol: s.Protocol, Workers: s.Workers, WallSeconds: k.WallSeconds, Processes: sampleProcesses(s.Protocol, processes, k.WallSeconds)}
		for _, by := range []float64{0.9, 1, 1.05} {
			k.Runs = append(k.Runs, simcore.Timing{Digest: k.Result.Digest, Firings: 4000, Speedup: speedup * by, Run: k.Result.Run})
		}
		c.Cases = append(c.Cases, k)
	}
	for g, grain := range []time.Duration{0, time.Millisecond} {
		add(simcore.Setup{Protocol: simcore.Sequential, Workers: 1, Grain: grain}, 1, 1)
		for p, protocol := range []simcore.Protocol{simcore.NullMessages, simcore.TimeWarp, simcore.Synchronous} {
			for w, workers := range []int{1, 2, 4} {
				speedup := []float64{0.95, 1.8, 1.5}[w] * []float64{0.4, 1}[g] * []float64{1, 0.85, 0.6}[p]
				add(simcore.Setup{Protocol: protocol, Partition: formula, Workers: workers, Grain: grain}, speedup, processes)
			}
		}
	}
	bound := simcore.Bound{Partition: formula, Conflict: "weighted", Firings: 4000}
	for workers := 2; workers <= 64; workers *= 2 {
		bound.Points = append(bound.Points, simcore.BoundPoint{Workers: workers, Speedup: 1 / (0.08 + 0.92/float64(workers))})
	}
	c.Bounds = []simcore.Bound{bound}
	return c
}

func sampleTrace(n, snapshots int) plots.Trace {
	var (
		trace plots.Trace
		names []string
	)
	for i := range n {
		names = append(names, nameOf(i))
	}
	for k := 1; k <= snapshots; k++ {
		s := simcore.Snapshot{WallSeconds: float64(k) / 20, Time: float64(10 * k), Until: 1e6, Nodes: &simcore.NodeSnapshot{Places: names}}
		for i, p := range sampleProcesses(simcore.TimeWarp, n, s.WallSeconds) {
			s.Processes = append(s.Processes, simcore.ProcessSnapshot{Process: p, LocalTime: s.Time + float64((k*7+i*13)%11*(i%5))})
			s.Nodes.Tokens = append(s.Nodes.Tokens, int64(k*(i+1)%(3+i%9)))
		}
		trace.Add(s)
	}
	return trace
}

func sampleMessages(n int) simcore.Execution {
	run := simcore.Execution{Processes: sampleProcesses(simcore.TimeWarp, n, 1)}
	for i := range 50 {
		class := []string{"positive", "null", "positive", "negative", "null", "control"}[i%6]
		m := simcore.Message{From: i % n, To: (i + 1 + i%2) % n, Class: class, Kind: class, Sent: float64(i), Time: float64(i + i%4), Text: script}
		if i == 7 {
			m.Time = math.Inf(1)
		}
		run.Messages = append(run.Messages, m)
	}
	return run
}

func sampleSeries(places int, axes ...simcore.Axis) *simcore.Series {
	s := &simcore.Series{Recipe: sampleRecipe, Axes: axes}
	for i, first := range axes[0].Values {
		if len(axes) == 1 {
			s.Points = append(s.Points, simcore.Point{Values: []string{first}, Result: sampleResult(places, float64(1+i*i))})
			continue
		}
		for j, second := range axes[1].Values {
			s.Points = append(s.Points, simcore.Point{Values: []string{first, second}, Result: sampleResult(places, float64(1+i*(j+1)))})
		}
	}
	last := &s.Points[len(s.Points)-1]
	last.Result, last.Error = nil, "rate "+script+" is negative"
	return s
}

var (
	rates = simcore.Axis{Parameter: "rate", Values: []string{"-0.5", "0.1", "0.5", "0.9", "1.3"}}
	kinds = simcore.Axis{Parameter: formula, Values: []string{"exp(1)", script, "2"}}
)

func layer[T any](name string, data T) plots.Layer[T] { return plots.Layer[T]{Name: name, Data: data} }

// sampleFigures returns every kind of figure, of n processes and places.
func sampleFigures(n int) []*plots.Figure {
	c, trace := sampleComparison(n), sampleTrace(n, 40)
	now, earlier := layer("now", sampleResult(n, 1)), layer("earlier", sampleResult(n, 1.2))
	twice := plots.Sweep(layer("", sampleSeries(n, rates, kinds)))[0]
	twice.Name = "sweep-two"
	return []*plots.Figure{
		plots.Speedup(-1, layer("", c)),
		plots.Grain(0, layer("", c), layer("earlier", sampleComparison(1))),
		plots.Profile(plots.Executions(c)[:10]...),
		plots.Messages(plots.Executions(c)[1:10]...),
		plots.Timeline(layer("tw", trace), layer("earlier", sampleTrace(1, 20))),
		plots.Markings(nil, layer("", trace)),
		plots.SpaceTime(layer("tw", sampleMessages(n)), 24),
		plots.Means(sampleResult(n, 1.05), now, earlier),
		plots.Distribution(now, earlier),
		plots.Transient(now),
		plots.Sweep(layer("", sampleSeries(n, rates)))[1],
		twice,
	}
}
