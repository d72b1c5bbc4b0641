package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

const (
	boundLabel = "critical-path bound (computed, not measured)"
	mostBound  = 64
)

// Speedup draws speedup against workers at one grain, and beside it the critical-path bound up to
// 64 workers. A comparison that lacks the grain is shown at its greatest.
func Speedup(grain time.Duration, layers ...Layer[*simcore.Comparison]) *Figure {
	return &Figure{
		Name: "speedup", Title: "Speedup",
		build: func(float64) chart.Chart { return speedupChart(grain, layers) },
		sheet: func() sheet { return speedupSheet(layers) },
	}
}

func speedupChart(grain time.Duration, layers []Layer[*simcore.Comparison]) chart.Chart {
	c := chart.Chart{
		Title: "Speedup",
		Note:  "Under 1× the sequential run is faster. Whiskers span the repeats.",
		Empty: "No parallel run has ended yet.",
	}
	var curves []curve
	for i, layer := range layers {
		at := grainOf(layer.Data, grain)
		if i == 0 {
			if grain = at; at > 0 {
				c.Title += ", with " + grainText(at) + " added to each firing"
			} else if len(grainsOf(layer.Data)) > 1 {
				c.Title += ", with no work added"
			}
		} else if at != grain {
			layer.Name += ", grain " + grainText(at)
		}
		curves = append(curves, curvesOf(layer, i, func(s simcore.Setup) (simcore.Setup, bool) {
			keep := s.Grain == at
			s.Workers = 0
			return s, keep
		})...)
	}
	if len(layers) == 0 || len(curves) == 0 && len(layers[0].Data.Bounds) == 0 {
		return c
	}
	workers := []float64{1, 2}
	var measured []chart.Mark
	for i, k := range curves {
		line := k.line(func(s simcore.Setup) float64 { return float64(s.Workers) })
		line.Shift = shift(i, len(curves))
		for _, p := range line.Points {
			workers = append(workers, p.X)
		}
		measured = append(measured, line)
	}
	slices.Sort(workers)
	workers = slices.Compact(workers)
	most := workers[len(workers)-1]

	subject := layers[0].Data
	near := chart.Panel{
		X:      chart.Axis{Label: "workers", Ticks: workers, Include: []float64{1, most}},
		Y:      chart.Axis{Label: "speedup", Include: []float64{0, 1.2, min(most, float64(max(subject.Recipe.Cores, 2)))}, Format: times},
		Weight: 3,
	}
	// The measured lines lead the legend, though they are drawn last.
	for _, k := range curves {
		near.Marks = append(near.Marks, chart.Line{Label: k.label, Pen: k.pen})
	}
	if cores := float64(subject.Recipe.Cores); cores > 0 && most > cores {
		label := "more workers than the " + plural(subject.Recipe.Cores, "core", "cores")
		near.Marks = append(near.Marks, chart.Zone{Label: label, From: cores + min(0.5, most/25)})
	}
	near.Marks = slices.Concat(near.Marks, guides(most), bounds(layers, true), measured)
	c.Panels = []chart.Panel{near}
	if far := bounds(layers, false); far != nil {
		c.Panels = append(c.Panels, chart.Panel{
			X:      chart.Axis{Label: "workers, to 64", Log: true, Ticks: []float64{1, 4, 16, 64}, Include: []float64{1, mostBound}},
			Y:      chart.Axis{Label: "bound", Include: []float64{0, 2}, Format: times},
			Marks:  slices.Concat(guides(mostBound), far),
			Weight: 2,
		})
	}
	return c
}

func grainOf(c *simcore.Comparison, wanted time.Duration) time.Duration {
	grains := grainsOf(c)
	if len(grains) == 0 || slices.Contains(grains, wanted) {
		return max(wanted, 0)
	}
	return grains[len(grains)-1]
}

func grainsOf(c *simcore.Comparison) []time.Duration {
	var grains []time.Duration
	for _, k := range c.Cases {
		grains = append(grains, k.Grain)
	}
	slices.Sort(grains)
	return slices.Compact(grains)
}

// guides returns the ideal line and the level of the sequential run.
func guides(most float64) []chart.Mark {
	ideal := chart.Line{Label: "ideal", Pen: chart.Pen{Ink: chart.Muted, Dash: chart.Dotted, Width: 1.2}, Guide: true}
	for x := 1.0; x < 2*most; x *= 2 {
		ideal.Points = append(ideal.Points, chart.Point{X: x, Y: x})
	}
	return []chart.Mark{ideal, breakEven(0.5, 2*most)}
}

func breakEven(from, to float64) chart.Line {
	return chart.Line{
		Label: "sequential", Pen: chart.Pen{Ink: chart.Muted, Width: 1}, Guide: true,
		Points: []chart.Point{{X: from, Y: 1}, {X: to, Y: 1}},
	}
}

func bounds(layers []Layer[*simcore.Comparison], guide bool) []chart.Mark {
	var marks []chart.Mark
	for i, layer := range layers {
		all := layer.Data.Bounds
		if len(all) > 1 && !slices.ContainsFunc(all, func(b simcore.Bound) bool { return !alike(b, all[0]) }) {
			all = all[:1]
		}
		for j, b := range all {
			label := boundLabel
			if len(all) > 1 || i > 0 {
				label = "bound, not measured: " + b.Partition
			}
			if slices.ContainsFunc(all, func(o simcore.Bound) bool { return o.Conflict != b.Conflict }) {
				label += ", " + b.Conflict
			}
			line := chart.Line{
				Label: layered(label, i, layer.Name), Guide: guide, Points: []chart.Point{{X: 1, Y: 1}},
				Pen: chart.Pen{Ink: chart.Strong, Dash: chart.Dashed, Width: 1.2, Faded: i > 0},
			}
			if len(all) > 1 {
				line.Pen.Shape = chart.Plus - chart.Shape(j%int(chart.Plus))
			}
			for _, p := range b.Points {
				if p.Workers > 1 {
					line.Points = append(line.Points, chart.Point{X: float64(p.Workers), Y: p.Speedup})
				}
			}
			line.Tip = func(n int) string {
				p := line.Points[n]
				return lines(layered("Critical-path bound, partition "+b.Partition, i, layer.Name),
					"at most "+times(p.Y)+" on "+plural(int(p.X), "worker", "workers"),
					fmt.Sprintf("computed from %d firings, not measured", b.Firings))
			}
			marks = append(marks, line)
		}
	}
	return marks
}

// alike says whether two bounds would be drawn as one line.
func alike(a, b simcore.Bound) bool {
	return slices.EqualFunc(a.Points, b.Points, func(p, q simcore.BoundPoint) bool {
		return p.Workers == q.Workers && math.Abs(p.Speedup-q.Speedup) <= p.Speedup/200
	})
}

// curve is the measured cases that make one line.
type curve struct {
	label string
	pen   chart.Pen
	cases []simcore.Case
}

// curvesOf groups a layer's parallel cases by what group leaves of their setups.
func curvesOf(layer Layer[*simcore.Comparison], n int, group func(simcore.Setup) (simcore.Setup, bool)) []curve {
	var keys []simcore.Setup
	cases := map[simcore.Setup][]simcore.Case{}
	for _, k := range layer.Data.Cases {
		if key, keep := group(k.Setup); keep && k.Protocol != simcore.Sequential && k.Speedup > 0 {
			if cases[key] == nil {
				keys = append(keys, key)
			}
			cases[key] = append(cases[key], k)
		}
	}
	variants := map[simcore.Protocol]int{}
	curves := make([]curve, len(keys))
	for i, key := range keys {
		pen := protocolPen(key.Protocol)
		pen.Dash = chart.Dash(variants[key.Protocol]) % chart.NoLine
		variants[key.Protocol]++
		curves[i] = curve{layered(Label(layer.Data, key), n, layer.Name), quieter(pen, n), cases[key]}
	}
	return curves
}

// protocolPen gives a protocol the same look in every figure, the usual three the most distinct.
func protocolPen(p simcore.Protocol) chart.Pen {
	order := append([]simcore.Protocol{simcore.NullMessages, simcore.TimeWarp, simcore.Synchronous}, simcore.Protocols()[2:]...)
	var distinct []simcore.Protocol
	for _, o := range order {
		if !slices.Contains(distinct, o) {
			distinct = append(distinct, o)
		}
	}
	pen := chart.Series(max(0, slices.Index(distinct, p)))
	pen.Width = 2
	return pen
}

func (k curve) line(x func(simcore.Setup) float64) chart.Line {
	slices.SortStableFunc(k.cases, func(a, b simcore.Case) int { return cmp.Compare(x(a.Setup), x(b.Setup)) })
	line := chart.Line{Label: k.label, Pen: k.pen}
	for _, c := range k.cases {
		low, high := spread(c)
		line.Points = append(line.Points, chart.Point{X: x(c.Setup), Y: c.Speedup, Low: low, High: high})
	}
	line.Tip = func(i int) string {
		c, p := k.cases[i], line.Points[i]
		return lines(k.label,
			plural(c.Workers, "worker", "workers")+", grain "+grainText(c.Grain),
			"speedup "+times(c.Speedup)+" in "+seconds(c.WallSeconds),
			plural(len(c.Runs), "repeat", "repeats")+", from "+times(p.Low)+" to "+times(p.High), c.Limit)
	}
	return line
}

func spread(c simcore.Case) (low, high float64) {
	low, high = c.Speedup, c.Speedup
	for _, run := range c.Runs {
		low, high = min(low, run.Speedup), max(high, run.Speedup)
	}
	return low, high
}

// Label names a case of a comparison by its protocol and workers, and by whatever else differs
// among the cases: "tw ×2, three". It leaves out zero workers and a negative grain.
func Label(c *simcore.Comparison, s simcore.Setup) string {
	differs := func(differ func(simcore.Case) bool) bool { return slices.ContainsFunc(c.Cases, differ) }
	parts := []string{string(s.Protocol)}
	if s.Protocol != simcore.Sequential && s.Workers > 0 {
		parts[0] += " ×" + whole(s.Workers)
	}
	if s.Partition != "" && differs(func(k simcore.Case) bool { return k.Partition != "" && k.Partition != s.Partition }) {
		parts = append(parts, s.Partition)
	}
	if s.Protocol == simcore.Sequential && differs(func(k simcore.Case) bool { return k.Conflict != s.Conflict }) {
		parts = append(parts, s.Conflict)
	}
	if s.Workers > 0 && s.Grain >= 0 && differs(func(k simcore.Case) bool { return k.Grain != s.Grain }) {
		parts = append(parts, strings.Replace(grainText(s.Grain), "none", "no grain", 1))
	}
	return strings.Join(parts, ", ")
}

// Grain draws speedup against the work added to each firing, for a number of workers. A comparison
// that lacks that number is shown at the most that its cores could run.
func Grain(workers int, layers ...Layer[*simcore.Comparison]) *Figure {
	return &Figure{
		Name: "grain", Title: "Speedup against grain",
		build: func(float64) chart.Chart { return grainChart(workers, layers) },
		sheet: func() sheet { return speedupSheet(layers) },
	}
}

func grainChart(workers int, layers []Layer[*simcore.Comparison]) chart.Chart {
	c := chart.Chart{
		Title: "Speedup against grain",
		Note:  "Grain is work added to each firing. Where a line crosses 1×, firings have become heavy enough to pay for their messages.",
		Empty: "Compare several grains, such as 0, 10µs, 100µs, to see how heavy a firing must be before workers pay.",
	}
	var (
		curves []curve
		grains []time.Duration
	)
	for i, layer := range layers {
		at := workersOf(layer.Data, workers)
		grains = append(grains, grainsOf(layer.Data)...)
		curves = append(curves, curvesOf(layer, i, func(s simcore.Setup) (simcore.Setup, bool) {
			s.Grain = -1
			return s, s.Workers == at
		})...)
	}
	slices.Sort(grains)
	if grains = slices.Compact(grains); len(grains) < 2 || len(curves) == 0 {
		return c
	}
	// No grain has no logarithm, so it stands a decade before the least.
	none := grains[1].Seconds() / 10
	x := func(d time.Duration) float64 { return cmp.Or(d.Seconds(), none) }
	panel := chart.Panel{
		X: chart.Axis{Label: "grain", Log: true, Format: func(v float64) string {
			if grains[0] == 0 && v == none {
				return grainText(0)
			}
			return seconds(v)
		}},
		Y:     chart.Axis{Label: "speedup", Include: []float64{0, 1.2}, Format: times},
		Marks: []chart.Mark{breakEven(1e-12, 1e6)},
	}
	for _, g := range grains {
		panel.X.Ticks = append(panel.X.Ticks, x(g))
	}
	panel.X.Include = panel.X.Ticks
	for i, k := range curves {
		line := k.line(func(s simcore.Setup) float64 { return x(s.Grain) })
		line.Shift = shift(i, len(curves))
		panel.Marks = append(panel.Marks, line)
	}
	c.Panels = []chart.Panel{panel}
	return c
}

func workersOf(c *simcore.Comparison, wanted int) int {
	var counts []int
	for _, k := range c.Cases {
		if k.Protocol != simcore.Sequential {
			counts = append(counts, k.Workers)
		}
	}
	if len(counts) == 0 || slices.Contains(counts, wanted) {
		return wanted
	}
	slices.Sort(counts)
	fitting, _ := slices.BinarySearch(counts, max(c.Recipe.Cores, 2)+1)
	return counts[max(fitting-1, 0)]
}

func speedupSheet(layers []Layer[*simcore.Comparison]) sheet {
	t := sheet{{"run", "kind", "protocol", "partition", "conflict", "workers", "grain_seconds", "repeats", "wall_seconds", "speedup", "least", "most", "more_workers_than_cores"}}
	for _, layer := range layers {
		for _, k := range layer.Data.Cases {
			if len(k.Runs) == 0 {
				continue
			}
			low, high := spread(k)
			t.add(layer.Name, "measured", string(k.Protocol), k.Partition, k.Conflict, whole(k.Workers), exact(k.Grain.Seconds()),
				whole(len(k.Runs)), exact(k.WallSeconds), exact(k.Speedup), exact(low), exact(high),
				strconv.FormatBool(k.Workers > layer.Data.Recipe.Cores))
		}
		for _, b := range layer.Data.Bounds {
			for _, p := range b.Points {
				t.add(layer.Name, "bound", "", b.Partition, b.Conflict, whole(p.Workers), "", "", "", exact(p.Speedup), "", "", "")
			}
		}
	}
	return t
}
