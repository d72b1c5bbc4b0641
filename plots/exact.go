package plots

import (
	"slices"
	"strconv"

	"tokenwarp/simcore"
)

// ExactTables lists the places, transitions and measures of a solved net, where it has any.
func ExactTables(r *simcore.Result) []Table {
	digits := func(x float64) string { return strconv.FormatFloat(x, 'g', 8, 64) }
	places := Table{Title: "Places", Words: 1, Header: []string{"place", "mean", "max", "wait"}}
	for _, p := range r.Places {
		wait := ""
		if p.Wait != nil {
			wait = digits(*p.Wait)
		}
		places.add(p.Name, digits(p.Mean), whole(p.Max), wait)
	}
	transitions := Table{Title: "Transitions", Words: 1, Header: []string{"transition", "throughput", "busy"}}
	for _, t := range r.Transitions {
		transitions.add(t.Name, digits(t.Throughput), digits(t.Busy))
	}
	measures := Table{Title: "Measures", Words: 1, Header: []string{"measure", "mean"}}
	for _, m := range r.Measures {
		measures.add(m.Name, digits(m.Mean))
	}
	return slices.DeleteFunc([]Table{places, transitions, measures}, func(t Table) bool { return t.Rows == nil })
}
