package plots

import (
	"cmp"
	"maps"
	"slices"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// category is one part of a process's profile.
type category struct {
	key, label, about string
	pen               chart.Pen
	of                func(*simcore.Process) float64
}

func timeCategories() []category {
	type process = simcore.Process
	return []category{
		{"event", "event", "firing transitions", chart.Pen{Ink: chart.Green}, func(p *process) float64 { return p.Seconds.Event }},
		{"send", "send", "sending messages", chart.Pen{Ink: chart.Blue, Hatch: chart.Upright}, func(p *process) float64 { return p.Seconds.Send }},
		{"receive", "receive", "receiving messages", chart.Pen{Ink: chart.Sky, Hatch: chart.Level}, func(p *process) float64 { return p.Seconds.Receive }},
		{"blocking", "blocking", "waiting for a neighbour, or for its turn on the worker", chart.Pen{Ink: chart.Muted, Faded: true, Hatch: chart.Rising}, func(p *process) float64 { return p.Seconds.Blocking }},
		{"rollback", "rollback", "undoing firings", chart.Pen{Ink: chart.Vermilion, Hatch: chart.Rising | chart.Falling}, func(p *process) float64 { return p.Seconds.Rollback }},
		{"checkpoint", "checkpoint", "saving what a rollback needs", chart.Pen{Ink: chart.Orange, Hatch: chart.Upright | chart.Level}, func(p *process) float64 { return p.Seconds.Checkpoint }},
		{"gvt", "GVT", "agreeing on the committed time", chart.Pen{Ink: chart.Indigo, Hatch: chart.Falling | chart.Upright}, func(p *process) float64 { return p.Seconds.GVT }},
		{"barrier", "barrier", "waiting until all have ended the step", chart.Pen{Ink: chart.Purple, Hatch: chart.Falling}, func(p *process) float64 { return p.Seconds.Barrier }},
		{"termination", "termination", "finding that the run is over", chart.Pen{Ink: chart.Yellow, Hatch: chart.Rising | chart.Level}, func(p *process) float64 { return p.Seconds.Termination }},
	}
}

func messageCategories() []category {
	type process = simcore.Process
	return []category{
		{"positive", "token", "messages that change the net: tokens and room", chart.Pen{Ink: chart.Blue}, func(p *process) float64 { return float64(p.Counts.Positive) }},
		{"null", "null message", "promises that nothing earlier will follow", chart.Pen{Ink: chart.Muted, Dash: chart.Dotted, Hatch: chart.Rising}, func(p *process) float64 { return float64(p.Counts.Null) }},
		{"negative", "anti-message", "cancellations of messages sent too soon", chart.Pen{Ink: chart.Vermilion, Dash: chart.Dashed, Shape: chart.Cross, Hatch: chart.Rising | chart.Falling}, func(p *process) float64 { return float64(p.Counts.Negative) }},
		{"control", "control", "barriers, GVT, requests and recovery", chart.Pen{Ink: chart.Purple, Dash: chart.DashDot, Hatch: chart.Falling}, func(p *process) float64 { return float64(p.Counts.Control) }},
	}
}

func otherCounts() []category {
	type process = simcore.Process
	return []category{
		{key: "events", of: func(p *process) float64 { return float64(p.Counts.Events) }},
		{key: "rollbacks", of: func(p *process) float64 { return float64(p.Counts.Rollbacks) }},
		{key: "undone", of: func(p *process) float64 { return float64(p.Counts.Undone) }},
		{key: "recoveries", of: func(p *process) float64 { return float64(p.Counts.Recoveries) }},
		{key: "migrations", of: func(p *process) float64 { return float64(p.Counts.Migrations) }},
	}
}

func (c category) sum(processes []simcore.Process) float64 {
	total := 0.0
	for i := range processes {
		total += c.of(&processes[i])
	}
	return total
}

// row is one bar: a logical process, or several of one run where there are too many to show.
type row struct {
	label     string
	processes []simcore.Process
}

// rowsOf gives each process a row if they fit in most, and otherwise groups those of like load.
func rowsOf(runs []Layer[simcore.Execution], most int) []row {
	each := most
	for each > 1 && countRows(runs, each) > most {
		each--
	}
	// Side by side, a few groups to a run say less than one bar for each.
	if len(runs) > 1 && each < mostLines && countRows(runs, each) < countRows(runs, each+1) {
		each = 1
	}
	var rows []row
	for _, run := range runs {
		all := run.Data.Processes
		groups := min(len(all), each)
		if groups < len(all) {
			all = slices.Clone(all)
			slices.SortStableFunc(all, func(a, b simcore.Process) int { return cmp.Compare(b.Seconds.Event, a.Seconds.Event) })
		}
		for g := range groups {
			from, to := g*len(all)/groups, (g+1)*len(all)/groups
			label := all[from].Name
			if to-from > 1 {
				label = "busiest " + whole(from+1) + "–" + whole(to)
			}
			switch {
			case groups == 1 && run.Name != "":
				label = run.Name
			case groups == 1 && len(all) > 1:
				label = "all " + whole(len(all))
			case len(runs) > 1:
				label = run.Name + ": " + label
			}
			rows = append(rows, row{label, all[from:to]})
		}
	}
	return rows
}

func countRows(runs []Layer[simcore.Execution], each int) int {
	n := 0
	for _, run := range runs {
		n += min(len(run.Data.Processes), each)
	}
	return n
}

// stack draws a bar for each row, split by category. The legend omits those too thin to see.
func stack(rows []row, categories []category, value func(category, row) float64, tip func(category, row, float64) string) chart.Panel {
	panel := chart.Panel{Y: chart.Axis{Names: make([]string, len(rows))}}
	ends, totals := make([]float64, len(rows)), make([]float64, len(rows))
	for i, r := range rows {
		panel.Y.Names[i] = r.label
		for _, c := range categories {
			totals[i] += value(c, r)
		}
	}
	for _, c := range categories {
		bars := chart.Bars{Label: c.label, Pen: c.pen, Slim: true}
		var owners []int
		visible := false
		for i, r := range rows {
			if v := value(c, r); v > 0 {
				y := float64(i)
				bars.Boxes = append(bars.Boxes, chart.Box{X0: ends[i], X1: ends[i] + v, Y0: y - thickness, Y1: y + thickness, Text: rounded(100*v/totals[i], 2) + "%"})
				owners = append(owners, i)
				ends[i] += v
				visible = visible || v > totals[i]/200
			}
		}
		bars.Tip = func(n int) string {
			r := rows[owners[n]]
			return tip(c, r, value(c, r)/totals[owners[n]])
		}
		if !visible {
			bars.Label = ""
		}
		if owners != nil {
			panel.Marks = append(panel.Marks, bars)
		}
	}
	return panel
}

// thickness is half the share of its row that a bar takes.
const thickness = 0.42

func titled(title string, runs []Layer[simcore.Execution]) string {
	if len(runs) == 1 && runs[0].Name != "" {
		return title + ": " + runs[0].Name
	}
	return title
}

// Profile draws where each logical process of some runs spent its time.
func Profile(runs ...Layer[simcore.Execution]) *Figure {
	build := func(height float64) chart.Chart {
		c := chart.Chart{
			Title: titled("Where the time went", runs),
			Note:  "Event time fires transitions; the rest is overhead. A shorter bar is a faster run.",
			Empty: "No run has reported yet.",
		}
		// In a narrow figure, the note and the long legend each take another line.
		const wrapped = 30
		rows := rowsOf(runs, rowsIn(height-wrapped))
		mean := func(c category, r row) float64 { return c.sum(r.processes) / float64(len(r.processes)) }
		panel := stack(rows, timeCategories(), mean, func(c category, r row, share float64) string {
			amount := c.label + ": " + seconds(mean(c, r)) + ", " + percent(share)
			if len(r.processes) > 1 {
				amount += " (mean of " + whole(len(r.processes)) + " processes)"
			}
			return lines(r.label, amount, c.about)
		})
		panel.X = chart.Axis{Label: "wall seconds of a logical process", Include: []float64{0}, Tight: true}
		if slices.ContainsFunc(rows, func(r row) bool { return len(r.processes) > 1 }) {
			panel.X.Label = "wall seconds of a logical process, on average"
		}
		if panel.Marks != nil {
			c.Panels = []chart.Panel{panel}
		}
		return c
	}
	return &Figure{
		Name: "profile", Title: "Profile", build: build, rows: func(most int) int { return len(rowsOf(runs, most)) },
		sheet: func() sheet { return processSheet(runs, timeCategories(), "_seconds", nil) },
	}
}

// Messages draws what each logical process of some runs sent, by class and by the protocol's own names.
func Messages(runs ...Layer[simcore.Execution]) *Figure {
	build := func(height float64) chart.Chart {
		c := chart.Chart{
			Title: titled("Messages sent", runs),
			Note:  "Tokens are the net's own traffic. Null messages, anti-messages and control are what the protocol adds.",
			Empty: "No messages: nothing has passed between logical processes.",
		}
		sum := func(c category, r row) float64 { return c.sum(r.processes) }
		panel := stack(rowsOf(runs, min(rowsIn(height), rowsIn(maxPageHeight)/2)), messageCategories(), sum, func(c category, r row, share float64) string {
			var rest []string
			for _, o := range otherCounts() {
				if n := sum(o, r); n > 0 {
					rest = append(rest, o.key+": "+exact(n))
				}
			}
			return lines(r.label, c.label+": "+exact(sum(c, r))+", "+percent(share), c.about, lines(rest...))
		})
		if panel.Marks == nil {
			return c
		}
		panel.X, panel.Weight = chart.Axis{Label: "messages", Include: []float64{0}, Whole: true}, 1.5
		c.Panels = []chart.Panel{panel}
		if kinds := kindsPanel(runs, rowsIn(height)); kinds.Y.Names != nil {
			c.Panels = append(c.Panels, kinds)
		}
		return c
	}
	return &Figure{
		Name: "messages", Title: "Messages", build: build, rows: func(most int) int { return max(len(rowsOf(runs, most/2)), len(kindsPanel(runs, most).Y.Names)) },
		sheet: func() sheet {
			return processSheet(runs, append(messageCategories(), otherCounts()...), "", kindsOf(runs))
		},
	}
}

func kindsOf(runs []Layer[simcore.Execution]) []string {
	kinds := map[string]int64{}
	for _, run := range runs {
		for _, p := range run.Data.Processes {
			maps.Copy(kinds, p.Sent)
		}
	}
	return slices.Sorted(maps.Keys(kinds))
}

// kindsPanel counts messages by each protocol's own names, in its run on the most workers.
func kindsPanel(runs []Layer[simcore.Execution], most int) chart.Panel {
	panel := chart.Panel{X: chart.Axis{Label: "by the protocol's own names", Include: []float64{0}, Whole: true}}
	var widest []Layer[simcore.Execution]
	for _, run := range runs {
		i := slices.IndexFunc(widest, func(w Layer[simcore.Execution]) bool { return w.Data.Protocol == run.Data.Protocol })
		if i < 0 {
			widest = append(widest, run)
		} else if run.Data.Workers > widest[i].Data.Workers {
			widest[i] = run
		}
	}
	var counts []float64
	for i, run := range widest {
		for _, kind := range kindsOf(widest[i : i+1]) {
			n := category{of: func(p *simcore.Process) float64 { return float64(p.Sent[kind]) }}.sum(run.Data.Processes)
			if len(runs) > 1 {
				kind = string(run.Data.Protocol) + " ×" + whole(run.Data.Workers) + ": " + kind
			}
			if n > 0 && len(counts) < most {
				panel.Y.Names, counts = append(panel.Y.Names, kind), append(counts, n)
			}
		}
	}
	bars := chart.Bars{Pen: chart.Pen{Ink: chart.Sky}, Slim: true, Tip: func(i int) string { return panel.Y.Names[i] + ": " + exact(counts[i]) }}
	for i, n := range counts {
		bars.Boxes = append(bars.Boxes, chart.Box{X1: n, Y0: float64(i) - thickness, Y1: float64(i) + thickness, Text: chart.Number(n)})
	}
	panel.Marks = []chart.Mark{bars}
	return panel
}

func processSheet(runs []Layer[simcore.Execution], categories []category, suffix string, kinds []string) sheet {
	header := []string{"run", "process", "worker"}
	for _, c := range categories {
		header = append(header, c.key+suffix)
	}
	for _, kind := range kinds {
		header = append(header, "sent_"+kind)
	}
	t := sheet{header}
	for _, run := range runs {
		for _, p := range run.Data.Processes {
			cells := []string{run.Name, p.Name, whole(p.Worker)}
			for _, c := range categories {
				cells = append(cells, exact(c.of(&p)))
			}
			for _, kind := range kinds {
				cells = append(cells, whole(p.Sent[kind]))
			}
			t.add(cells...)
		}
	}
	return t
}
