package plots

import (
	"math"
	"slices"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// Timeline draws the first run's local clocks and GVT against wall time, how far each clock is
// ahead of the GVT, and when each process waited or rolled back. Of the other runs it draws the GVT.
func Timeline(runs ...Layer[Trace]) *Figure {
	build := func(height float64) chart.Chart {
		c := chart.Chart{
			Title: "Clocks",
			Note:  "A steeper GVT is a faster run. A clock far ahead of it is optimistic, or kept waiting by a slower process.",
			Empty: "No snapshots yet: the clocks appear when a run lasts a tenth of a second or more.",
		}
		if len(runs) == 0 || len(runs[0].Data.snapshots()) < 2 {
			return c
		}
		if runs[0].Name != "" {
			c.Title += ": " + runs[0].Name
		}
		snapshots := runs[0].Data.snapshots()
		wall := chart.Axis{Label: "wall seconds", Include: []float64{0}, Tight: true}
		clocks := chart.Panel{X: wall, Y: chart.Axis{Label: "simulated time", Include: []float64{0}}}
		leads := chart.Panel{X: wall, Y: chart.Axis{Label: "lead over the GVT", Include: []float64{0}}}
		for _, line := range clockLines(snapshots) {
			clocks.Marks = append(clocks.Marks, line)
			leads.Marks = append(leads.Marks, leadOf(line, snapshots))
		}
		for n, run := range slices.Backward(runs) {
			clocks.Marks = append(clocks.Marks, gvtLine(run, n))
		}
		c.Panels = []chart.Panel{clocks}
		if processCount(snapshots) > 1 {
			c.Panels = append(c.Panels, leads, lanes(snapshots, wall, min(rowsIn(height), 16)))
		}
		return c
	}
	return &Figure{Name: "timeline", Title: "Clocks", build: build, sheet: func() sheet { return timelineSheet(runs) }}
}

func processCount(snapshots []simcore.Snapshot) int {
	return len(snapshots[len(snapshots)-1].Processes)
}

func gvtLine(run Layer[Trace], n int) chart.Line {
	label := layered("GVT", n, run.Name)
	line := chart.Line{Label: label, Pen: quieter(chart.Pen{Ink: chart.Strong, Width: 2}, n)}
	snapshots := run.Data.snapshots()
	for _, s := range snapshots {
		line.Points = append(line.Points, chart.Point{X: s.WallSeconds, Y: s.Time})
	}
	line.Tip = func(i int) string {
		s := snapshots[i]
		return lines(label, "committed to time "+chart.Number(s.Time), "after "+seconds(s.WallSeconds)+" and "+whole(s.Firings)+" firings")
	}
	return line
}

// localTime is a process's clock. One with nothing left to do may report a time past the horizon.
func localTime(s simcore.Snapshot, p int) float64 {
	if p >= len(s.Processes) {
		return math.NaN()
	}
	if s.Until > 0 {
		return min(s.Processes[p].LocalTime, s.Until)
	}
	return s.Processes[p].LocalTime
}

// clockLines gives a line to each of a few processes, or one with a band to many.
func clockLines(snapshots []simcore.Snapshot) []chart.Line {
	n := processCount(snapshots)
	if n < 2 {
		return nil
	}
	if n > mostLines {
		return []chart.Line{clockBand(snapshots, n)}
	}
	all := make([]chart.Line, n)
	for p := range all {
		line := &all[p]
		line.Label, line.Pen = snapshots[len(snapshots)-1].Processes[p].Name, chart.Series(p)
		for _, s := range snapshots {
			line.Points = append(line.Points, chart.Point{X: s.WallSeconds, Y: localTime(s, p)})
		}
		line.Tip = clockTip(line, snapshots)
	}
	return all
}

func clockBand(snapshots []simcore.Snapshot, n int) chart.Line {
	line := chart.Line{Label: "median and range of " + whole(n) + " clocks", Pen: chart.Pen{Ink: chart.Blue, Dash: chart.Dashed}, Spread: chart.Band}
	for _, s := range snapshots {
		clocks := []float64{s.Time}
		if len(s.Processes) > 0 {
			clocks = clocks[:0]
		}
		for p := range s.Processes {
			clocks = append(clocks, localTime(s, p))
		}
		slices.Sort(clocks)
		line.Points = append(line.Points, chart.Point{X: s.WallSeconds, Y: clocks[len(clocks)/2], Low: clocks[0], High: clocks[len(clocks)-1]})
	}
	line.Tip = clockTip(&line, snapshots)
	return line
}

func clockTip(line *chart.Line, snapshots []simcore.Snapshot) func(int) string {
	return func(i int) string {
		p := line.Points[i]
		return lines(line.Label, "local time "+chart.Number(p.Y)+" after "+seconds(p.X), chart.Number(p.Y-snapshots[i].Time)+" ahead of the GVT")
	}
}

func leadOf(clock chart.Line, snapshots []simcore.Snapshot) chart.Line {
	clock.Points = slices.Clone(clock.Points)
	for i := range clock.Points {
		p, gvt := &clock.Points[i], snapshots[i].Time
		p.Y, p.Low, p.High = p.Y-gvt, p.Low-gvt, p.High-gvt
	}
	return clock
}

// activity is what some processes did between two snapshots.
type activity struct {
	busy, waiting, undoing float64
	rollbacks, undone      int64
}

func activityOf(before, after simcore.Snapshot, from, to int) activity {
	var a activity
	count := func(s simcore.Snapshot, sign int64) {
		for _, p := range s.Processes[min(from, len(s.Processes)):min(to, len(s.Processes))] {
			t := p.Seconds
			a.busy += float64(sign) * (t.Event + t.Send + t.Receive + t.Checkpoint + t.GVT + t.Termination)
			a.waiting += float64(sign) * (t.Blocking + t.Barrier)
			a.undoing += float64(sign) * t.Rollback
			a.rollbacks += sign * p.Counts.Rollbacks
			a.undone += sign * p.Counts.Undone
		}
	}
	count(after, 1)
	count(before, -1)
	return a
}

// lanes gives each process, or group of them, a strip whose height is shared among what it did.
func lanes(snapshots []simcore.Snapshot, wall chart.Axis, most int) chart.Panel {
	const mostSlices = 30
	last := snapshots[len(snapshots)-1]
	n := len(last.Processes)
	panel := chart.Panel{X: wall, Y: chart.Axis{Names: make([]string, min(n, most))}, Weight: 1.3}
	strips := []chart.Bars{
		{Label: "working", Pen: chart.Pen{Ink: chart.Green}},
		{Label: "rolling back", Pen: chart.Pen{Ink: chart.Vermilion, Hatch: chart.Rising | chart.Falling}},
		{Label: "blocked", Pen: chart.Pen{Ink: chart.Muted, Faded: true, Hatch: chart.Rising}},
	}
	crosses := chart.Line{Label: "rollbacks", Pen: chart.Pen{Ink: chart.Vermilion, Shape: chart.Cross, Dash: chart.NoLine}}
	var tips []string
	cuts := min(len(snapshots), mostSlices)
	for lane := range panel.Y.Names {
		from, to := lane*n/len(panel.Y.Names), (lane+1)*n/len(panel.Y.Names)
		name := last.Processes[from].Name
		if to-from > 1 {
			name = "processes " + whole(from+1) + "–" + whole(to)
		}
		panel.Y.Names[lane] = name
		var before simcore.Snapshot
		for cut := range cuts {
			after := snapshots[(cut+1)*len(snapshots)/cuts-1]
			a := activityOf(before, after, from, to)
			total := a.busy + a.waiting + a.undoing
			if total <= 0 {
				continue
			}
			floor := float64(lane) + 0.4
			for i, part := range []float64{a.busy, a.undoing, a.waiting} {
				top := floor - 0.7*part/total
				strips[i].Boxes = append(strips[i].Boxes, chart.Box{X0: before.WallSeconds, X1: after.WallSeconds, Y0: floor, Y1: top})
				floor = top
			}
			if a.rollbacks > 0 {
				crosses.Points = append(crosses.Points, chart.Point{X: (before.WallSeconds + after.WallSeconds) / 2, Y: floor})
			}
			tips = append(tips, lines(name+", until "+seconds(after.WallSeconds),
				"working "+percent(a.busy/total)+", blocked "+percent(a.waiting/total),
				whole(a.rollbacks)+" rollbacks undid "+whole(a.undone)+" firings"))
			before = after
		}
	}
	for _, strip := range strips {
		if slices.ContainsFunc(strip.Boxes, func(b chart.Box) bool { return b.Y0 != b.Y1 }) {
			strip.Tip = func(i int) string { return tips[i] }
			panel.Marks = append(panel.Marks, strip)
		}
	}
	if crosses.Points != nil {
		panel.Marks = append(panel.Marks, crosses)
	}
	return panel
}

func timelineSheet(runs []Layer[Trace]) sheet {
	t := sheet{{"run", "wall_seconds", "gvt", "process", "local_time", "blocking_seconds", "barrier_seconds", "rollback_seconds", "rollbacks", "undone"}}
	for _, run := range runs {
		for _, s := range run.Data.snapshots() {
			for i, p := range s.Processes {
				t.add(run.Name, exact(s.WallSeconds), exact(s.Time), p.Name, exact(localTime(s, i)),
					exact(p.Seconds.Blocking), exact(p.Seconds.Barrier), exact(p.Seconds.Rollback), whole(p.Counts.Rollbacks), whole(p.Counts.Undone))
			}
		}
	}
	return t
}
