package plots

import (
	"cmp"
	"math"
	"slices"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// value is one estimate of a result.
type value struct {
	name      string
	mean      float64
	halfWidth *float64
}

func (v value) point(x float64) chart.Point {
	p := chart.Point{X: x, Y: v.mean}
	if v.halfWidth != nil {
		p.Low, p.High = v.mean-*v.halfWidth, v.mean+*v.halfWidth
	}
	return p
}

// quantity is a kind of estimate, which a result has for each of its measures, places or transitions.
type quantity struct {
	key, label string
	count      func(*simcore.Result) int
	// at returns the ith estimate, and whether the result has it.
	at func(r *simcore.Result, i int) (value, bool)
}

// quantities lists first the three that have intervals.
func quantities() []quantity {
	type result = simcore.Result
	places := func(r *result) int { return len(r.Places) }
	transitions := func(r *result) int { return len(r.Transitions) }
	return []quantity{
		{"measure", "measure", func(r *result) int { return len(r.Measures) }, func(r *result, i int) (value, bool) {
			return value{r.Measures[i].Name, r.Measures[i].Mean, r.Measures[i].HalfWidth}, true
		}},
		{"mean", "mean tokens", places, func(r *result, i int) (value, bool) {
			return value{r.Places[i].Name, r.Places[i].Mean, r.Places[i].HalfWidth}, true
		}},
		{"throughput", "throughput", transitions, func(r *result, i int) (value, bool) {
			return value{r.Transitions[i].Name, r.Transitions[i].Throughput, r.Transitions[i].HalfWidth}, true
		}},
		{"wait", "waiting time", places, func(r *result, i int) (value, bool) {
			if p := r.Places[i]; p.Wait != nil {
				return value{p.Name, *p.Wait, nil}, true
			}
			return value{name: r.Places[i].Name}, false
		}},
		{"busy", "busy servers", transitions, func(r *result, i int) (value, bool) {
			return value{r.Transitions[i].Name, r.Transitions[i].Busy, nil}, true
		}},
	}
}

const withIntervals = 3

func (q quantity) all(r *simcore.Result) []value {
	if r == nil {
		return nil
	}
	var values []value
	for i := range q.count(r) {
		if v, ok := q.at(r, i); ok {
			values = append(values, v)
		}
	}
	return values
}

// Means draws the measures, mean markings and throughputs of some runs with their confidence
// intervals, and beside them the values of exact unless that is nil.
func Means(exact *simcore.Result, runs ...Layer[*simcore.Result]) *Figure {
	f := &Figure{Name: "means", Title: "Means", sheet: func() sheet { return meansSheet(exact, runs) }}
	f.rows = func(int) (rows int) {
		for _, run := range append(slices.Clip(runs), Layer[*simcore.Result]{Data: exact}) {
			if r := run.Data; r != nil {
				rows = max(rows, len(r.Places), len(r.Transitions), len(r.Measures))
			}
		}
		return rows
	}
	f.build = func(height float64) chart.Chart {
		c := chart.Chart{
			Title: "Means and throughputs",
			Note:  "Whiskers are confidence intervals. A hollow point has none: the run cannot support one.",
			Empty: "The means appear when a run ends.",
		}
		if len(runs) == 0 {
			c.Note = ""
		}
		for _, q := range quantities()[:withIntervals] {
			if panel := meansPanel(q, exact, runs, rowsIn(height)); panel.Y.Names != nil {
				c.Panels = append(c.Panels, panel)
			}
		}
		return c
	}
	return f
}

func meansPanel(q quantity, exact *simcore.Result, runs []Layer[*simcore.Result], most int) chart.Panel {
	panel := chart.Panel{X: chart.Axis{Label: q.label, Include: []float64{0}}}
	rows := map[string]int{}
	layers := len(runs)
	if exact != nil {
		layers++
	}
	rowOf := func(name string) float64 {
		if _, known := rows[name]; !known {
			rows[name] = len(rows)
			panel.Y.Names = append(panel.Y.Names, name)
		}
		return float64(rows[name])
	}
	// Rows keep their declared order, unless they are too many to name: sorted, they make a curve.
	first := q.all(exact)
	if len(runs) > 0 {
		first = q.all(runs[0].Data)
	}
	if len(first) > 2*most {
		slices.SortStableFunc(first, func(a, b value) int { return cmp.Compare(b.mean, a.mean) })
		panel.X.Label += " of " + whole(len(first)) + ", greatest first"
	}
	for _, v := range first {
		rowOf(v.name)
	}
	add := func(layer int, label string, pen chart.Pen, values []value, text func(value) string) {
		line := chart.Line{Label: label, Pen: pen, Spread: chart.Sideways}
		line.Pen.Dash = chart.NoLine
		for _, v := range values {
			p := v.point(0)
			p.X, p.Y = p.Y, rowOf(v.name)+(float64(layer)-float64(layers-1)/2)*min(0.5, 0.1*float64(len(first)))/float64(layers)
			line.Points = append(line.Points, p)
		}
		line.Tip = func(i int) string { return lines(values[i].name, q.label+": "+text(values[i]), label) }
		panel.Marks = append(panel.Marks, line)
	}
	estimated := func(v value) string { return estimate(v.mean, v.halfWidth) }
	for n, run := range runs {
		label, pen, values := run.Name, chart.Series(n), q.all(run.Data)
		if layers == 1 {
			label = ""
		} else if label == "" {
			label = "simulated"
		}
		add(n, label, pen, slices.DeleteFunc(slices.Clone(values), func(v value) bool { return v.halfWidth == nil }), estimated)
		pen.Faded = true
		add(n, label, pen, slices.DeleteFunc(values, func(v value) bool { return v.halfWidth != nil }), estimated)
	}
	if exact != nil {
		add(len(runs), "exact", chart.Pen{Ink: chart.Strong, Shape: chart.Diamond}, q.all(exact), func(v value) string { return chart.Number(v.mean) })
	}
	return panel
}

func meansSheet(solved *simcore.Result, runs []Layer[*simcore.Result]) sheet {
	t := sheet{{"run", "quantity", "name", "value", "half_width"}}
	for _, run := range append(slices.Clip(runs), Layer[*simcore.Result]{"exact", solved}) {
		for _, q := range quantities() {
			for _, v := range q.all(run.Data) {
				t.add(run.Name, q.key, v.name, exact(v.mean), exactOrBlank(v.halfWidth))
			}
		}
	}
	return t
}

// placeSeries is one place of one run, with the pen that tells it from the others.
type placeSeries struct {
	simcore.PlaceResult
	layer      int
	run, label string
	pen        chart.Pen
}

func placesWith(runs []Layer[*simcore.Result], has func(simcore.PlaceResult) bool) []placeSeries {
	var all []placeSeries
	pens := map[string]int{}
	for n, run := range runs {
		if run.Data == nil {
			continue
		}
		for _, p := range run.Data.Places {
			if !has(p) {
				continue
			}
			if _, known := pens[p.Name]; !known {
				pens[p.Name] = len(pens)
			}
			all = append(all, placeSeries{p, n, run.Name, layered(p.Name, n, run.Name), quieter(chart.Series(pens[p.Name]), n)})
		}
	}
	return all
}

// few keeps as many series as can be told apart, and says so in the title.
func few(c *chart.Chart, all []placeSeries) []placeSeries {
	if len(all) <= 2*mostLines {
		return all
	}
	c.Title += ": the first " + whole(2*mostLines) + " of " + whole(len(all))
	return all[:2*mostLines]
}

// Distribution draws the share of time for which places held each number of tokens.
func Distribution(runs ...Layer[*simcore.Result]) *Figure {
	series := func() []placeSeries {
		return placesWith(runs, func(p simcore.PlaceResult) bool { return len(p.Distribution) > 0 })
	}
	build := func(float64) chart.Chart {
		c := chart.Chart{Title: "Distribution of tokens", Empty: "Choose places whose distribution you want, and run again."}
		all := few(&c, series())
		panel := chart.Panel{
			X: chart.Axis{Label: "tokens", Whole: true},
			Y: chart.Axis{Label: "share of the time", Include: []float64{0}, Format: percent},
		}
		bars := 0
		for _, s := range all {
			bars += len(s.Distribution)
		}
		for i, s := range all {
			panel.Marks = append(panel.Marks, distributionMark(s, i, len(all), bars <= 120))
		}
		if all != nil {
			c.Panels = []chart.Panel{panel}
		}
		return c
	}
	return &Figure{Name: "distribution", Title: "Distribution of tokens", build: build, sheet: func() sheet {
		t := sheet{{"run", "place", "tokens", "probability"}}
		for _, s := range series() {
			for _, share := range s.Distribution {
				t.add(s.run, s.Name, whole(share.Tokens), exact(share.Probability))
			}
		}
		return t
	}}
}

// distributionMark draws series i of n as bars, or as a line where bars would be too thin.
func distributionMark(s placeSeries, i, n int, asBars bool) chart.Mark {
	tip := func(k int) string {
		return lines(s.label, "tokens: "+whole(s.Distribution[k].Tokens), percent(s.Distribution[k].Probability)+" of the time")
	}
	bars, line := chart.Bars{Label: s.label, Pen: s.pen, Tip: tip}, chart.Line{Label: s.label, Pen: s.pen, Tip: tip}
	bars.Pen.Hatch = chart.Hatch(i % 16)
	width := 0.8 / float64(n)
	for _, share := range s.Distribution {
		x := float64(share.Tokens)
		left := x - 0.4 + float64(i)*width
		bars.Boxes = append(bars.Boxes, chart.Box{X0: left, X1: left + width, Y1: share.Probability})
		line.Points = append(line.Points, chart.Point{X: x, Y: share.Probability})
	}
	if asBars {
		return bars
	}
	return line
}

// Transient draws the sampled markings of places over time: with replications, their means and
// confidence bands.
func Transient(runs ...Layer[*simcore.Result]) *Figure {
	series := func() []placeSeries {
		return placesWith(runs, func(p simcore.PlaceResult) bool { return len(p.Transient) > 0 })
	}
	build := func(float64) chart.Chart {
		c := chart.Chart{Title: "Markings over time", Empty: "Choose places to follow over time, and run again."}
		all := few(&c, series())
		switch {
		case slices.ContainsFunc(all, placeSeries.averaged):
			c.Note = "Lines are means over the replications, and bands their confidence intervals."
			c.Panels = []chart.Panel{bandPanel(all)}
		case all != nil:
			c.Note = "One history at even steps; replications give means and bands. Each strip runs from empty to the count beside its name."
			strips := make([]strip, len(all))
			for i, s := range all {
				strips[i] = strip{place: s.Name, run: s.run, layer: s.layer, samples: s.Transient}
			}
			c.Panels = []chart.Panel{stripPanel(strips)}
		}
		return c
	}
	return &Figure{Name: "transient", Title: "Markings over time", build: build, sheet: func() sheet {
		t := sheet{{"run", "place", "time", "mean", "half_width"}}
		for _, s := range series() {
			for _, at := range s.Transient {
				t.add(s.run, s.Name, exact(at.Time), exact(at.Mean), exactOrBlank(at.HalfWidth))
			}
		}
		return t
	}}
}

// averaged says whether the place's samples are means over replications.
func (s placeSeries) averaged() bool {
	return slices.ContainsFunc(s.Transient, func(at simcore.Sample) bool {
		return at.HalfWidth != nil || at.Mean != math.Trunc(at.Mean)
	})
}

func bandPanel(all []placeSeries) chart.Panel {
	panel := chart.Panel{X: chart.Axis{Label: "simulated time", Tight: true}, Y: chart.Axis{Label: "mean tokens", Include: []float64{0}}}
	for _, s := range all {
		line := chart.Line{Label: s.label, Pen: s.pen, Spread: chart.Band, Tip: func(i int) string {
			at := s.Transient[i]
			return lines(s.label, "tokens: "+estimate(at.Mean, at.HalfWidth), "at time "+chart.Number(at.Time))
		}}
		for _, at := range s.Transient {
			line.Points = append(line.Points, value{mean: at.Mean, halfWidth: at.HalfWidth}.point(at.Time))
		}
		panel.Marks = append(panel.Marks, line)
	}
	return panel
}
