package plots

import (
	"cmp"
	"slices"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// Trace keeps evenly spaced snapshots of a run, and its latest, in bounded memory. The zero Trace
// is empty. A copy is not changed by what is added to the original.
type Trace struct {
	kept []simcore.Snapshot
	last simcore.Snapshot
	// seen counts the snapshots added, of which one in 2^thinned is kept.
	seen, thinned int
}

// Add notes the next snapshot.
func (t *Trace) Add(s simcore.Snapshot) {
	if t.seen%(1<<t.thinned) == 0 {
		t.kept = append(t.kept, s)
	}
	t.last = s
	t.seen++
	bytes := 1 + 300*len(s.Processes)
	if s.Nodes != nil {
		bytes += 12 * (len(s.Nodes.Places) + len(s.Nodes.Transitions))
	}
	if len(t.kept) > min(max(8<<20/bytes, 8), 320) {
		half := make([]simcore.Snapshot, 0, len(t.kept))
		for i := 0; i < len(t.kept); i += 2 {
			half = append(half, t.kept[i])
		}
		t.kept = half
		t.thinned++
	}
}

// Last returns the latest snapshot, and whether there is one.
func (t *Trace) Last() (simcore.Snapshot, bool) { return t.last, t.seen > 0 }

func (t *Trace) snapshots() []simcore.Snapshot {
	if t.seen == 0 || (t.seen-1)%(1<<t.thinned) == 0 {
		return t.kept
	}
	return append(slices.Clip(t.kept), t.last)
}

// Markings draws the tokens in some places over simulated time, as the snapshots caught them, a strip
// to a place. With no places named it picks those that vary most.
func Markings(places []string, runs ...Layer[Trace]) *Figure {
	build := func(height float64) chart.Chart {
		c := chart.Chart{
			Title: "Markings over time",
			Note:  "Each strip runs from empty to the count beside its name. What happened between two snapshots is not shown.",
			Empty: "No markings have been reported yet.",
		}
		var strips []strip
		shown := places
		for n, run := range runs {
			marked := slices.DeleteFunc(slices.Clone(run.Data.snapshots()), func(s simcore.Snapshot) bool { return s.Nodes == nil })
			if len(marked) == 0 {
				continue
			}
			if len(shown) == 0 {
				shown = liveliest(marked, mostStrips(height))
				if all := len(marked[0].Nodes.Places); len(shown) < all {
					c.Title += ": the " + whole(len(shown)) + " of " + whole(all) + " places that vary most"
				}
			}
			for _, name := range shown {
				if p := slices.Index(marked[0].Nodes.Places, name); p >= 0 {
					one := strip{place: name, layer: n, run: run.Name}
					for _, s := range marked {
						one.samples = append(one.samples, simcore.Sample{Time: s.Time, Mean: float64(s.Nodes.Tokens[p])})
					}
					strips = append(strips, one)
				}
			}
		}
		if strips != nil {
			c.Panels = []chart.Panel{stripPanel(strips)}
		}
		return c
	}
	return &Figure{Name: "markings", Title: "Markings over time", build: build, sheet: func() sheet { return markingSheet(places, runs) }}
}

// strip is the marking of one place in one history.
type strip struct {
	place, run string
	layer      int
	samples    []simcore.Sample
}

func mostStrips(height float64) int { return max(3, rowsIn(height)/2) }

// stripPanel gives each place a strip on its own scale: on one scale, markings that jump between a
// few counts hide each other.
func stripPanel(strips []strip) chart.Panel {
	panel := chart.Panel{X: chart.Axis{Label: "simulated time", Include: []float64{0}, Tight: true}}
	var places []string
	tops := map[string]float64{}
	for _, s := range strips {
		if !slices.Contains(places, s.place) {
			places = append(places, s.place)
		}
		for _, at := range s.samples {
			tops[s.place] = max(tops[s.place], at.Mean, 1)
		}
	}
	for _, place := range places {
		panel.Y.Names = append(panel.Y.Names, place+" ("+chart.Number(tops[place])+")")
	}
	for _, s := range strips {
		row := slices.Index(places, s.place)
		floor := float64(row) + 0.4
		line := chart.Line{Label: layered("", s.layer, s.run), Steps: true, Pen: chart.Pen{Ink: chart.Series(row % 5).Ink, Width: 1.3}}
		if s.layer > 0 {
			line.Pen = quieter(chart.Pen{Ink: chart.Strong, Width: 1.1}, s.layer)
		}
		area := chart.Line{Pen: chart.Pen{Ink: line.Pen.Ink, Dash: chart.NoLine}, Spread: chart.Band}
		for i, at := range s.samples {
			y := floor - 0.75*at.Mean/tops[s.place]
			line.Points = append(line.Points, chart.Point{X: at.Time, Y: y})
			for _, x := range []float64{at.Time, s.samples[min(i+1, len(s.samples)-1)].Time} {
				area.Points = append(area.Points, chart.Point{X: x, Y: y, Low: y, High: floor})
			}
		}
		line.Tip = func(i int) string {
			return lines(layered(s.place, s.layer, s.run), "tokens: "+exact(s.samples[i].Mean), "at time "+chart.Number(s.samples[i].Time))
		}
		if s.layer == 0 {
			panel.Marks = append(panel.Marks, area)
		}
		panel.Marks = append(panel.Marks, line)
	}
	return panel
}

// liveliest names the places with the widest range of markings, in declared order.
func liveliest(snapshots []simcore.Snapshot, few int) []string {
	first := snapshots[0].Nodes
	low, high := slices.Clone(first.Tokens), slices.Clone(first.Tokens)
	for _, s := range snapshots {
		for p, n := range s.Nodes.Tokens {
			low[p], high[p] = min(low[p], n), max(high[p], n)
		}
	}
	var names []string
	for _, p := range greatest(len(low), few, func(p int) float64 { return float64(high[p] - low[p]) }) {
		names = append(names, first.Places[p])
	}
	return names
}

// greatest returns, in order, the few of the first n numbers that score highest.
func greatest(n, few int, score func(int) float64) []int {
	order, scores := make([]int, n), make([]float64, n)
	for i := range order {
		order[i], scores[i] = i, score(i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	order = order[:min(n, few)]
	slices.Sort(order)
	return order
}

func markingSheet(places []string, runs []Layer[Trace]) sheet {
	t := sheet{{"run", "place", "time", "tokens"}}
	for _, run := range runs {
		for _, s := range run.Data.snapshots() {
			if s.Nodes == nil {
				continue
			}
			for p, name := range s.Nodes.Places {
				if len(places) == 0 || slices.Contains(places, name) {
					t.add(run.Name, name, exact(s.Time), whole(s.Nodes.Tokens[p]))
				}
			}
		}
	}
	return t
}
