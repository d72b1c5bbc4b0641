package plots

import (
	"fmt"
	"maps"
	"slices"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// recentMessages is how many messages the space-time diagram shows at once.
const recentMessages = 30

// SpaceTime draws the recorded messages of a run up to number step, counted from 1, which stands
// out: on the left in the order sent, on the right from the sender's clock to the message's stamp.
func SpaceTime(run Layer[simcore.Execution], step int) *Figure {
	return &Figure{
		Name: "space-time", Title: "Space-time diagram",
		build: func(height float64) chart.Chart { return spaceTimeChart(run, step, rowsIn(height)) },
		sheet: func() sheet {
			t := sheet{{"message", "from", "to", "class", "kind", "sent_at", "stamp", "wall_seconds", "text"}}
			for i, m := range run.Data.Messages {
				t.add(whole(i+1), processName(run.Data, m.From), processName(run.Data, m.To), m.Class, m.Kind, exact(m.Sent), exact(m.Time), exact(m.WallSeconds), m.Text)
			}
			return t
		},
	}
}

func spaceTimeChart(run Layer[simcore.Execution], step, mostLanes int) chart.Chart {
	all := run.Data.Messages
	if len(all) == 0 {
		return chart.Chart{Title: "Space-time diagram", Empty: "No messages were recorded. Choose a run with two logical processes or more."}
	}
	step = min(max(step, 1), len(all))
	first := max(0, step-recentMessages)
	// The axes also hold the first screenful's later messages, so that they stay put while stepping.
	framed := all[first:min(first+recentMessages, len(all))]
	names, lane := lanesOf(run.Data, framed, mostLanes)
	early, late := timesOf(framed)

	order := chart.Panel{X: chart.Axis{Label: "messages, in the order sent", Whole: true, Include: []float64{float64(first) + 0.5, float64(first+len(framed)) + 1}, Tight: true}}
	clock := chart.Panel{X: chart.Axis{Label: "simulated time, from the sender's clock to the stamp", Include: []float64{early, late}}}
	order.Y.Names, clock.Y.Names = names, make([]string, len(names))
	order.Weight = 1.2
	for y := range names {
		life := chart.Line{Pen: chart.Pen{Ink: chart.Muted, Faded: true, Width: 1}, Guide: true, Points: []chart.Point{{X: -1e300, Y: float64(y)}, {X: 1e300, Y: float64(y)}}}
		order.Marks, clock.Marks = append(order.Marks, life), append(clock.Marks, life)
	}
	categories := messageCategories()
	for _, c := range categories {
		if slices.ContainsFunc(all, func(m simcore.Message) bool { return m.Class == c.key }) {
			order.Marks = append(order.Marks, chart.Arrows{Label: c.label, Pen: c.pen})
		}
	}
	for i := first; i < step; i++ {
		m := all[i]
		arrow := chart.Arrows{Pen: categories[len(categories)-1].pen, Tip: func(int) string { return lines(headline(run.Data, i), meaning(run.Data, m)) }}
		if c := slices.IndexFunc(categories, func(c category) bool { return c.key == m.Class }); c >= 0 {
			arrow.Pen = categories[c].pen
		}
		if arrow.Pen.Width = 1.2; i == step-1 {
			arrow.Pen.Width = 3
		}
		from, to := lane[m.From], lane[m.To]
		arrow.Arrows = []chart.Arrow{{X0: float64(i + 1), Y0: from, X1: float64(i+1) + 0.6, Y1: to}}
		order.Marks = append(order.Marks, arrow)
		arrow.Arrows = []chart.Arrow{{X0: min(max(m.Sent, early), late), Y0: from, X1: min(max(m.Time, early), late), Y1: to}}
		clock.Marks = append(clock.Marks, arrow)
	}
	return chart.Chart{
		Title:  layered(headline(run.Data, step-1), 1, run.Name),
		Note:   meaning(run.Data, all[step-1]),
		Panels: []chart.Panel{order, clock},
	}
}

// lanesOf gives every process a lane if they fit, and otherwise only those that the messages touch.
func lanesOf(run simcore.Execution, messages []simcore.Message, most int) ([]string, map[int]float64) {
	lane := map[int]float64{}
	if len(run.Processes) <= most {
		for p := range run.Processes {
			lane[p] = 0
		}
	}
	for _, m := range messages {
		lane[m.From], lane[m.To] = 0, 0
	}
	var names []string
	for i, p := range slices.Sorted(maps.Keys(lane)) {
		lane[p] = float64(i)
		names = append(names, processName(run, p))
	}
	return names, lane
}

// endless is past any time that a run can reach: a promise of it says that nothing more will come.
const endless = 9e9

// timesOf returns the range of times to show, less the promises that reach far past all else.
func timesOf(messages []simcore.Message) (early, late float64) {
	var sure, promised []float64
	for _, m := range messages {
		sure = append(sure, m.Sent)
		if m.Class == "positive" || m.Class == "negative" {
			sure = append(sure, m.Time)
		} else {
			promised = append(promised, m.Time)
		}
	}
	sure = slices.DeleteFunc(sure, func(t float64) bool { return t >= endless || t < 0 })
	if len(sure) == 0 {
		return 0, 1
	}
	early, late = slices.Min(sure), slices.Max(sure)
	reach := late + 2*(late-early)
	for _, t := range promised {
		if t < endless && (t <= reach || reach == early) {
			late = max(late, t)
		}
	}
	return early, late
}

func processName(run simcore.Execution, p int) string {
	if p < 0 || p >= len(run.Processes) {
		return "all"
	}
	return run.Processes[p].Name
}

func headline(run simcore.Execution, i int) string {
	m := run.Messages[i]
	what := m.Kind
	if m.Text != "" {
		what += " " + m.Text
	}
	return fmt.Sprintf("%d of %d: %s → %s, %s", i+1, len(run.Messages), processName(run, m.From), processName(run, m.To), what)
}

func meaning(run simcore.Execution, m simcore.Message) string {
	from, to := processName(run, m.From), processName(run, m.To)
	now, stamp := chart.Number(m.Sent), chart.Number(m.Time)
	switch {
	case m.Class == "positive":
		return fmt.Sprintf("At its time %s, %s sends what reaches %s at time %s.", now, from, to, stamp)
	case m.Class == "null" && m.Time >= endless:
		return fmt.Sprintf("%s promises to send %s nothing more.", from, to)
	case m.Class == "null":
		return fmt.Sprintf("At its time %s, %s promises to send nothing before time %s, so %s need not wait for it until then.", now, from, stamp, to)
	case m.Class == "negative":
		return fmt.Sprintf("%s has rolled back, and cancels what it sent for time %s. If %s has used that, it must roll back too.", from, stamp, to)
	}
	return fmt.Sprintf("At its time %s, %s sends %s a message that changes no marking, but helps the processes to keep in step.", now, from, to)
}
