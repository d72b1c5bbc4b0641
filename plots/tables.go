package plots

import (
	"cmp"
	"slices"
	"strings"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// Table is results as a person reads them, rounded and with their units.
type Table struct {
	Title, Note string
	Header      []string
	Rows        [][]string
	// Words counts the leading columns that hold words, not numbers; Remarks says that the last does.
	Words   int
	Remarks bool
}

func (t *Table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Text returns the table with tabs between its cells, to paste into a spreadsheet.
func (t *Table) Text() string {
	var text strings.Builder
	_ = append(sheet{t.Header}, t.Rows...).writeWith(&text, '\t') // a Builder cannot fail
	return text.String()
}

// ComparisonTable has a row for each case of a comparison.
func ComparisonTable(c *simcore.Comparison) Table {
	t := Table{
		Title: "Runs", Words: 1, Remarks: true,
		Note:   "Times are medians of the repeats. Speedup is against the sequential run with the same grain and conflict policy.",
		Header: []string{"run", "wall time", "speedup", "spread", "digest", "what limited it"},
	}
	for _, k := range c.Cases {
		t.add(caseRow(Label(c, k.Setup), k)...)
	}
	return t
}

func caseRow(label string, k simcore.Case) []string {
	if len(k.Runs) == 0 {
		return []string{label, "", "", "", "", k.Error}
	}
	low, high := spread(k)
	digest := "same"
	if !k.Agrees {
		digest = "DIFFERS"
	} else if k.Protocol == simcore.Sequential {
		digest = k.Runs[0].Digest[:min(8, len(k.Runs[0].Digest))]
	}
	return []string{label, seconds(k.WallSeconds), times(k.Speedup), rounded(low, 3) + "–" + rounded(high, 3), digest, cmp.Or(k.Error, k.Limit)}
}

// ResultTables lists a run's measures, places and transitions, where it has any.
func ResultTables(r *simcore.Result) []Table {
	measures := Table{Title: "Measures", Words: 1, Header: []string{"measure", "mean"}}
	for _, m := range r.Measures {
		measures.add(m.Name, estimate(m.Mean, m.HalfWidth))
	}
	places := Table{Title: "Places", Words: 1, Header: []string{"place", "mean", "max", "final", "wait"}}
	for _, p := range r.Places {
		wait := ""
		if p.Wait != nil {
			wait = chart.Number(*p.Wait)
		}
		places.add(p.Name, estimate(p.Mean, p.HalfWidth), whole(p.Max), whole(p.Final), wait)
	}
	transitions := Table{Title: "Transitions", Words: 1, Header: []string{"transition", "fired", "throughput", "busy"}}
	for _, t := range r.Transitions {
		transitions.add(t.Name, whole(t.Fired), estimate(t.Throughput, t.HalfWidth), chart.Number(t.Busy))
	}
	return slices.DeleteFunc([]Table{measures, places, transitions}, func(t Table) bool { return t.Rows == nil })
}

// ProcessTable has a row for each logical process of a run, with its counts.
func ProcessTable(run simcore.Execution) Table {
	t := Table{Title: "Processes", Words: 1, Header: []string{"process", "worker", "pid", "wall time"}}
	counts := append(messageCategories(), otherCounts()...)
	for _, c := range counts {
		t.Header = append(t.Header, c.key)
	}
	for _, p := range run.Processes {
		cells := []string{p.Name, whole(p.Worker), whole(p.PID), seconds(p.WallSeconds)}
		for _, c := range counts {
			cells = append(cells, exact(c.of(&p)))
		}
		t.add(cells...)
	}
	return t
}

// SweepTable has a row for each point of a sweep, and columns for the few measures, places and
// transitions that change most.
func SweepTable(s *simcore.Series, few int) Table {
	t := Table{Title: "Points", Header: parameters(s), Words: len(s.Axes)}
	var shown []subject
	for _, q := range quantities()[:withIntervals] {
		shown = append(shown, mostMoved(s, subjectsOf(s, q), few)...)
	}
	for _, one := range shown {
		t.Header = append(t.Header, one.name+": "+one.label)
	}
	for _, p := range s.Points {
		cells := slices.Clone(p.Values)
		for _, one := range shown {
			cell := "–"
			if v, ok := one.in(p.Result); ok {
				cell = estimate(v.mean, v.halfWidth)
			}
			cells = append(cells, cell)
		}
		t.add(cells...)
	}
	return t
}
