package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

type sweepFlags struct {
	optionFlags
	vary []string
	out  string
}

func sweepCommand() *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep FILE --vary NAME=VALUES",
		Short: "Run a net for each value of one or two parameters",
		Long: `Run a net for each value of a parameter, or each pair of values of two, over all
cores. Every point has the same seed. With --out, also write results.csv,
report.html and the figures as SVG.`,
		Example: `  tokenwarp sweep net.ecat --vary rate=0.1..0.9:0.1 --out results
  tokenwarp sweep net.ecat --vary cards=1..5 --vary rate=0.5,1,2 --replications 10`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return sweep(cmd, args[0], &f) },
	}
	cmd.Flags().StringArrayVar(&f.vary, "vary", nil, "a parameter and its values, as `NAME=FROM..TO:STEP` or NAME=A,B,C (once or twice)")
	completeDeclared(cmd, "vary", model.KindParam, "=")
	addOut(cmd, &f.out)
	f.addRun(cmd)
	return cmd
}

func (f *sweepFlags) plan() (plan simcore.SweepPlan, err error) {
	if len(f.vary) == 0 {
		return plan, usagef("sweep needs --vary, as in --vary rate=0.1..0.9:0.1")
	}
	for _, text := range f.vary {
		axis, err := simcore.ParseAxis(text)
		if err != nil {
			return plan, err
		}
		plan.Axes = append(plan.Axes, axis)
	}
	return plan, nil
}

func sweep(cmd *cobra.Command, file string, f *sweepFlags) error {
	plan, err := f.plan()
	if err != nil {
		return err
	}
	net, o, err := f.load(cmd, file)
	if err := cmp.Or(err, checkOut(f.out)); err != nil {
		return err
	}
	bar := newProgress(cmd.ErrOrStderr())
	if bar != nil {
		var runs string
		plan.OnProgress = func(p simcore.SweepProgress) { runs = fmt.Sprintf("%d of %d runs", p.Done, p.Total) }
		o.OnSnapshot = func(s simcore.Snapshot) { bar.show(s.Time/s.Until, runs) }
	}
	series, err := simcore.Sweep(cmd.Context(), net, o, plan)
	bar.clear()
	if err != nil {
		return err
	}
	printProblems(cmd.ErrOrStderr(), series.Problems)
	remark(cmd, "note", series.Notes...)
	if f.json {
		err = printJSON(cmd.OutOrStdout(), series)
	} else {
		err = printSeries(cmd.OutOrStdout(), series)
	}
	failed := reportPoints(cmd, series)
	if f.out != "" && len(series.Points) > 0 {
		paths, unwritten := plots.WriteSweep(f.out, series, net)
		if err = cmp.Or(err, unwritten); unwritten == nil {
			announceFiles(cmd, f.out, paths)
		}
	}
	return cmp.Or(err, failed)
}

// reportPoints prints the points' warnings and errors, and returns what the exit status is to say.
func reportPoints(cmd *cobra.Command, series *simcore.Series) (err error) {
	var warnings []string
	where := map[string][]string{}
	for _, point := range series.Points {
		var values []string
		for i, axis := range series.Axes {
			values = append(values, axis.Parameter+"="+point.Values[i])
		}
		at := strings.Join(values, " ")
		if point.Result == nil {
			remark(cmd, "tokenwarp", "at "+at+": "+point.Error)
			err = errReported
			continue
		}
		for _, warning := range point.Result.Warnings {
			if where[warning] == nil {
				warnings = append(warnings, warning)
			}
			where[warning] = append(where[warning], at)
		}
	}
	for _, warning := range warnings {
		remark(cmd, "warning", "at "+some(where[warning])+": "+warning)
	}
	if series.Interrupted {
		return errInterrupted
	}
	return err
}

// sweepColumns is how many figures the table of a sweep shows.
const sweepColumns = 6

// figure is a mean or a throughput under its heading.
type figure struct{ heading, text string }

func newFigure(heading string, value float64, halfWidth *float64) figure {
	text := significant(value, 4)
	if halfWidth != nil {
		text += " ±" + maybe(halfWidth, 2)
	}
	return figure{heading, text}
}

// headlineFigures are a result's measures, then some of its means and throughputs.
func headlineFigures(r *simcore.Result) []figure {
	var figures []figure
	for _, m := range r.Measures {
		figures = append(figures, newFigure(m.Name, m.Mean, m.HalfWidth))
	}
	places := min(len(r.Places), max(sweepColumns/2, sweepColumns-len(r.Transitions)))
	for _, p := range r.Places[:places] {
		figures = append(figures, newFigure("mean "+p.Name, p.Mean, p.HalfWidth))
	}
	for _, t := range r.Transitions[:min(len(r.Transitions), sweepColumns-places)] {
		figures = append(figures, newFigure("throughput "+t.Name, t.Throughput, t.HalfWidth))
	}
	return figures
}

func printSeries(w io.Writer, series *simcore.Series) error {
	p, t, more := newPrinter(w), newTable(), ""
	for _, axis := range series.Axes {
		t.headings = append(t.headings, "<"+axis.Parameter)
	}
	var columns []figure
	for _, point := range series.Points {
		var figures []figure
		if r := point.Result; r != nil {
			figures = headlineFigures(r)
			if len(r.Places)+len(r.Transitions) > sweepColumns {
				more = "These are the first nodes only; --out and --json give every figure."
			}
		}
		if figures != nil && columns == nil {
			columns = figures
		}
		if figures == nil {
			continue
		}
		row := slices.Clone(point.Values)
		for _, column := range columns {
			// A parameter may change which nodes there are.
			if i := slices.IndexFunc(figures, func(f figure) bool { return f.heading == column.heading }); i >= 0 {
				row = append(row, figures[i].text)
			} else {
				row = append(row, absent)
			}
		}
		t.add(row...)
	}
	for _, column := range columns {
		t.headings = append(t.headings, "<"+column.heading)
	}
	p.table(t)
	p.paragraph(more)
	return p.Flush()
}
