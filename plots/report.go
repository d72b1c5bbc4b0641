package plots

import (
	"cmp"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

//go:embed report.html
var reportTemplate string

// report is what report.html shows.
type report struct {
	Kind, Title string
	Recipe      simcore.Recipe
	// Badge is a finding in a few words, and Good says whether it is welcome.
	Badge    string
	Good     bool
	Verdict  string
	Warnings []string
	Pictures []template.HTML
	Tables   []Table
	// Source is the net's text, and Download the same as an address.
	Source, FileName string
	Download         template.URL

	figures []*Figure
}

const (
	mostReportRows   = 200
	mostReportSource = 1 << 20
)

func (r *report) addTable(t Table) {
	if len(t.Rows) > mostReportRows {
		t.Note = strings.TrimSpace(t.Note + " These are the first " + whole(mostReportRows) + " of " + whole(len(t.Rows)) + " rows.")
		t.Rows = t.Rows[:mostReportRows]
	}
	if len(t.Rows) > 0 {
		r.Tables = append(r.Tables, t)
	}
}

func (r *report) warn(warning string) {
	if !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

func (r *report) embed(svg []byte) {
	r.Pictures = append(r.Pictures, template.HTML(svg)) //nolint:gosec // chart escapes all text in it
}

func (r *report) describe(recipe simcore.Recipe, net *model.Net) {
	r.Recipe = recipe
	file := filepath.Base(cmp.Or(recipe.File, "net.ecat"))
	r.Title = cmp.Or(recipe.Net, file)
	r.FileName = strings.TrimSuffix(file, filepath.Ext(file)) + ".ecat"
	const mostWarnings = 12
	if more := len(r.Warnings) - mostWarnings; more > 1 {
		r.Warnings = append(r.Warnings[:mostWarnings], "There are "+whole(more)+" more warnings.")
	}
	if net == nil {
		return
	}
	if text := netio.Format(net); len(text) <= mostReportSource {
		r.Source = string(text)
		r.Download = template.URL("data:text/plain;charset=utf-8;base64," + base64.StdEncoding.EncodeToString(text)) //nolint:gosec // plain text, encoded
	}
}

func (r *report) html(w io.Writer) error {
	// Parsed here and not at start-up, which every worker process pays for.
	t, err := template.New("report").Funcs(template.FuncMap{"number": exact, "inc": func(i int) int { return i + 1 }}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, r)
}

// executionsOf returns the median run of each case of a comparison that has one, under its label.
func executionsOf(c *simcore.Comparison) []Layer[simcore.Execution] {
	var runs []Layer[simcore.Execution]
	for _, k := range c.Cases {
		if k.Result != nil {
			runs = append(runs, Layer[simcore.Execution]{Label(c, k.Setup), k.Result.Run})
		}
	}
	return runs
}

func comparisonReport(c *simcore.Comparison) *report {
	r := &report{Kind: "Comparison of protocols", Verdict: c.Verdict, Good: c.Agree, Badge: "Digests agree"}
	if !c.Agree {
		r.Badge = "Digests differ"
	}
	if c.Interrupted {
		r.warn("The comparison was stopped before it had made all its runs.")
	}
	self := Layer[*simcore.Comparison]{Data: c}
	r.figures = []*Figure{Speedup(-1, self)}
	if grains := grainsOf(c); len(grains) > 1 {
		for _, grain := range slices.Backward(grains[:len(grains)-1]) {
			f := Speedup(grain, self)
			f.Name += "-" + strings.ReplaceAll(grain.String(), "µ", "u")
			r.figures = append(r.figures, f)
		}
		r.figures = append(r.figures, Grain(0, self))
	}
	runs := executionsOf(c)
	r.figures = append(r.figures, Profile(runs...), Messages(slices.DeleteFunc(slices.Clone(runs), func(run Layer[simcore.Execution]) bool {
		return len(run.Data.Processes) < 2
	})...))

	var results []Layer[*simcore.Result]
	for _, k := range c.Cases {
		label := Label(c, k.Setup)
		if k.Error != "" {
			r.warn(label + " failed: " + k.Error)
		}
		// One history serves a whole policy.
		if k.Protocol == simcore.Sequential && k.Result != nil && !slices.ContainsFunc(results, func(l Layer[*simcore.Result]) bool { return l.Name == k.Conflict }) {
			results = append(results, Layer[*simcore.Result]{k.Conflict, k.Result})
		}
	}
	r.addTable(ComparisonTable(c))
	r.addStatistics(results)
	return r
}

func (r *report) addStatistics(results []Layer[*simcore.Result]) {
	if len(results) == 0 {
		return
	}
	first := results[0].Data
	r.figures = append(r.figures, Means(nil, results...))
	if slices.ContainsFunc(first.Places, func(p simcore.PlaceResult) bool { return len(p.Distribution) > 0 }) {
		r.figures = append(r.figures, Distribution(results...))
	}
	if slices.ContainsFunc(first.Places, func(p simcore.PlaceResult) bool { return len(p.Transient) > 0 }) {
		r.figures = append(r.figures, Transient(results...))
	}
	for _, result := range results {
		suffix := ""
		if len(results) > 1 {
			suffix = ", under " + result.Name
		}
		for _, warning := range result.Data.Warnings {
			r.warn(warning)
		}
		for _, t := range ResultTables(result.Data) {
			t.Title += suffix
			r.addTable(t)
		}
	}
}

func sweepReport(s *simcore.Series) *report {
	r := &report{Kind: "Sweep over " + strings.Join(parameters(s), " and ")}
	if s.Interrupted {
		r.warn("The sweep was stopped before it had reached all its points.")
	}
	r.figures, _ = sweepFigures([]Layer[*simcore.Series]{{Data: s}})
	for _, p := range s.Points {
		if p.Result == nil {
			r.warn("With " + pointName(s, p) + " the run failed: " + p.Error)
			continue
		}
		for _, warning := range p.Result.Warnings {
			r.warn("With " + pointName(s, p) + ": " + warning)
		}
	}
	points := SweepTable(s, 2)
	points.Note = "results.csv has every estimate."
	r.addTable(points)
	return r
}
