package plots

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// Sweep returns the figures of the first sweep, with the others laid over it where they vary the
// same parameter. The first few give an overview; then there is one for every estimate.
func Sweep(layers ...Layer[*simcore.Series]) []*Figure {
	overview, rest := sweepFigures(layers)
	return append(overview, rest...)
}

// subject is one estimate that a sweep follows, such as the mean of a place.
type subject struct {
	quantity
	name  string
	index int
}

// in finds the estimate in a result, whose nodes may be others if a parameter sizes the net.
func (s subject) in(r *simcore.Result) (value, bool) {
	if r == nil {
		return value{}, false
	}
	n := s.count(r)
	for i := range n {
		if v, ok := s.at(r, (s.index+i)%n); v.name == s.name {
			return v, ok
		}
	}
	return value{}, false
}

// subjectsOf lists the estimates of one kind that any point has.
func subjectsOf(series *simcore.Series, q quantity) []subject {
	var all []subject
	seen := map[string]bool{}
	for _, p := range series.Points {
		for i := 0; p.Result != nil && i < q.count(p.Result); i++ {
			if v, ok := q.at(p.Result, i); ok && !seen[v.name] {
				seen[v.name] = true
				all = append(all, subject{q, v.name, i})
			}
		}
	}
	return all
}

// mostMoved returns the few subjects that the sweep changes most.
func mostMoved(series *simcore.Series, all []subject, few int) []subject {
	var moved []subject
	for _, i := range greatest(len(all), few, func(i int) float64 {
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range series.Points {
			if v, ok := all[i].in(p.Result); ok {
				low, high = min(low, v.mean), max(high, v.mean)
			}
		}
		return high - low
	}) {
		moved = append(moved, all[i])
	}
	return moved
}

func sweepFigures(layers []Layer[*simcore.Series]) (overview, rest []*Figure) {
	if len(layers) == 0 || len(layers[0].Data.Axes) == 0 {
		return nil, nil
	}
	series := layers[0].Data
	for kind, q := range quantities() {
		all := subjectsOf(series, q)
		var leading []subject
		switch {
		case q.key == "measure":
			leading = mostMoved(series, all, 2*mostLines)
		case len(series.Axes) > 1 && kind < withIntervals:
			leading = mostMoved(series, all, 3)
		case len(series.Axes) == 1 && len(all) > 0:
			shown, title := mostMoved(series, all, mostLines), strings.ToUpper(q.label[:1])+q.label[1:]
			if len(shown) < len(all) {
				title += " of the " + whole(len(shown)) + " of " + whole(len(all)) + " that change most"
			}
			overview = append(overview, sweepFigure("sweep-"+q.key, title, shown, layers))
		}
		for i, s := range all {
			f := sweepFigure("sweep-"+q.key+"-"+whole(i+1)+slug(s.name), s.name+": "+q.label, all[i:i+1], layers)
			if slices.ContainsFunc(leading, func(l subject) bool { return l.name == s.name }) {
				overview = append(overview, f)
			} else {
				rest = append(rest, f)
			}
		}
	}
	return overview, rest
}

// slug keeps of a name what is safe in a file name.
func slug(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	s := strings.Join(append([]string{""}, words...), "-")
	return s[:min(len(s), 32)]
}

func sweepFigure(name, title string, subjects []subject, layers []Layer[*simcore.Series]) *Figure {
	axes := layers[0].Data.Axes
	layers = slices.DeleteFunc(slices.Clone(layers), func(l Layer[*simcore.Series]) bool {
		return !slices.EqualFunc(l.Data.Axes, axes, func(a, b simcore.Axis) bool { return a.Parameter == b.Parameter })
	})
	build := func(float64) chart.Chart {
		c := chart.Chart{Title: title + ", against " + axes[0].Parameter, Note: "Whiskers are confidence intervals, where the runs can support them."}
		panel, x := sweepPanel(layers)
		panel.Y = chart.Axis{Label: subjects[0].label, Include: []float64{0}}
		for n, layer := range layers {
			if len(axes) == 1 {
				for i, s := range subjects {
					panel.Marks = append(panel.Marks, sweepLine(layered(s.name, n, layer.Name), quieter(chart.Series(i), n), s, layer.Data, "", x))
				}
				continue
			}
			values := layer.Data.Axes[1].Values
			shown := min(len(values), mostLines)
			for i := range shown {
				second := values[i*(len(values)-1)/max(shown-1, 1)]
				label := layered(axes[1].Parameter+" = "+second, n, layer.Name)
				panel.Marks = append(panel.Marks, sweepLine(label, quieter(chart.Series(i), n), subjects[0], layer.Data, second, x))
			}
		}
		c.Panels = []chart.Panel{panel}
		if len(axes) > 1 {
			c.Title += " and " + axes[1].Parameter
			c.Panels = append(c.Panels, heatPanel(subjects[0], layers[0].Data))
		}
		return c
	}
	return &Figure{Name: name, Title: title, build: build, sheet: func() sheet { return sweepSheet(subjects, layers) }}
}

// sweepPanel lays the first parameter along a scale if all its values are numbers, and else in a list.
func sweepPanel(layers []Layer[*simcore.Series]) (chart.Panel, map[string]float64) {
	axis := chart.Axis{Label: layers[0].Data.Axes[0].Parameter, Whole: true}
	x, numeric := map[string]float64{}, true
	var names []string
	for _, layer := range layers {
		for _, text := range layer.Data.Axes[0].Values {
			if _, known := x[text]; !known {
				v, err := strconv.ParseFloat(text, 64)
				x[text], names = v, append(names, text)
				numeric = numeric && err == nil && !math.IsNaN(v-v)
				axis.Include, axis.Whole = append(axis.Include, v), axis.Whole && v == math.Trunc(v)
			}
		}
	}
	if !numeric {
		for i, text := range names {
			x[text] = float64(i)
		}
		axis.Names = names
	} else if v := slices.Sorted(slices.Values(axis.Include)); len(v) > 2 && v[0] > 0 {
		// Values such as 1, 10, 100, 1000 would crowd at the left of an even scale.
		last := len(v) - 1
		axis.Log = v[last] > 50*v[0] && v[last/2]-v[0] < (v[last]-v[0])/8
	}
	return chart.Panel{X: axis}, x
}

// sweepLine follows a subject along the first parameter, where the second, if there is one, has a value.
func sweepLine(label string, pen chart.Pen, s subject, series *simcore.Series, second string, x map[string]float64) chart.Line {
	points := slices.DeleteFunc(slices.Clone(series.Points), func(p simcore.Point) bool {
		_, ok := s.in(p.Result)
		return !ok || len(p.Values) > 1 && p.Values[1] != second
	})
	slices.SortStableFunc(points, func(a, b simcore.Point) int { return cmp.Compare(x[a.Values[0]], x[b.Values[0]]) })
	line := chart.Line{Label: label, Pen: pen, Tip: func(i int) string { return pointTip(s, series, points[i]) }}
	for _, p := range points {
		v, _ := s.in(p.Result)
		line.Points = append(line.Points, v.point(x[p.Values[0]]))
	}
	return line
}

func pointTip(s subject, series *simcore.Series, p simcore.Point) string {
	v, _ := s.in(p.Result)
	return lines(s.name, s.label+": "+estimate(v.mean, v.halfWidth), pointName(series, p))
}

func pointName(series *simcore.Series, p simcore.Point) string {
	settings := make([]string, len(p.Values))
	for i, text := range p.Values {
		settings[i] = series.Axes[i].Parameter + " = " + text
	}
	return strings.Join(settings, ", ")
}

func heatPanel(s subject, series *simcore.Series) chart.Panel {
	across, up := series.Axes[0], series.Axes[1]
	rows := slices.Clone(up.Values)
	slices.Reverse(rows)
	var (
		heat   chart.Heat
		points []simcore.Point
	)
	for _, p := range series.Points {
		if v, ok := s.in(p.Result); ok {
			x, y := float64(slices.Index(across.Values, p.Values[0])), float64(slices.Index(rows, p.Values[1]))
			heat.Boxes = append(heat.Boxes, chart.Box{X0: x - 0.5, X1: x + 0.5, Y0: y - 0.5, Y1: y + 0.5, Text: rounded(v.mean, 3)})
			heat.Values, points = append(heat.Values, v.mean), append(points, p)
		}
	}
	if points != nil {
		heat.Label = "from " + rounded(slices.Min(heat.Values), 3) + " to " + rounded(slices.Max(heat.Values), 3)
	}
	heat.Tip = func(i int) string { return pointTip(s, series, points[i]) }
	return chart.Panel{
		X:     chart.Axis{Label: across.Parameter, Names: across.Values},
		Y:     chart.Axis{Label: up.Parameter, Names: rows},
		Marks: []chart.Mark{heat},
	}
}

func parameters(series *simcore.Series) []string {
	var names []string
	for _, axis := range series.Axes {
		names = append(names, axis.Parameter)
	}
	return names
}

func sweepSheet(subjects []subject, layers []Layer[*simcore.Series]) sheet {
	t := sheet{slices.Concat([]string{"run"}, parameters(layers[0].Data), []string{"quantity", "name", "value", "half_width"})}
	for _, layer := range layers {
		for _, p := range layer.Data.Points {
			for _, s := range subjects {
				if v, ok := s.in(p.Result); ok {
					t.add(slices.Concat([]string{layer.Name}, p.Values, []string{s.key, s.name, exact(v.mean), exactOrBlank(v.halfWidth)})...)
				}
			}
		}
	}
	return t
}
