package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/plots"
	"tokenwarp/simcore"
)

type compareFlags struct {
	optionFlags
	plan                         simcore.ComparePlan
	protocols, protocol, several []string
	out                          string
}

func compareCommand() *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "compare FILE",
		Short: "Time a net under several protocols",
		Long: `Run a net under each protocol, partition, number of workers and grain, one run at
a time. Each is checked and timed against the sequential run under the same
conflict policy, and gets one sentence on what limited it. With --out, also write
results.csv, report.html and the figures as SVG.`,
		Example: `  tokenwarp compare producer-consumer --grain 100us --out results
  tokenwarp compare net.ecat --protocols cmb,tw,sync --workers 1,2,4 --out results
  tokenwarp compare net.ecat --partitions halves,auto --grain 0,10us,1ms --repeats 5`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return compare(cmd, args[0], &f) },
	}
	f.addJSON(cmd)
	addOut(cmd, &f.out)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.protocols, "protocols", nil, "a `LIST` of "+strings.Join(protocolNames()[1:], ", ")+" (default cmb,tw,sync)")
	flags.IntSliceVar(&f.plan.Workers, "workers", nil, "a `LIST` of numbers of workers (default 1,2,4… up to the cores)")
	flags.StringSliceVar(&f.several, "partitions", nil, "a `LIST` of partitions (default auto)")
	flags.DurationSliceVar(&f.plan.Grains, "grain", nil, "a `LIST` of times of busy work for each firing, such as 0,10us,1ms")
	flags.IntVar(&f.plan.Repeats, "repeats", 0, "time each case `N` times (default 3)")
	flags.StringSliceVar(&f.protocol, "protocol", nil, "add this `PROTOCOL` to --protocols")
	flags.StringArrayVar(&f.plan.Partitions, "partition", nil, "add this `NAME` to --partitions")
	flags.Lookup("grain").DefValue = ""
	completeFlag(cmd, "protocols", protocolNames()...)
	completeFlag(cmd, "protocol", protocolNames()...)
	completePartition(cmd)
	f.addSimulation(cmd)
	return cmd
}

func addOut(cmd *cobra.Command, out *string) {
	cmd.Flags().StringVar(out, "out", "", "write results.csv, report.html and the figures into `DIR`")
	completeWith(cmd, "out", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
}

// checkOut fails before a long experiment if its files could not be written after it.
func checkOut(dir string) error {
	if dir == "" {
		return nil
	}
	existed := exists(dir)
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(dir, ".tokenwarp"); err == nil {
			err = cmp.Or(probe.Close(), os.Remove(probe.Name()))
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write into %s: %w", dir, err)
	}
	if !existed {
		return os.Remove(dir)
	}
	return nil
}

func announceFiles(cmd *cobra.Command, dir string, paths []string) {
	if len(paths) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s; open %s in a browser.\n", plural(len(paths), "file"), filepath.Join(dir, "report.html"))
	}
}

func compare(cmd *cobra.Command, file string, f *compareFlags) error {
	net, o, err := f.load(cmd, file)
	if err := cmp.Or(err, checkOut(f.out)); err != nil {
		return err
	}
	plan := f.plan
	plan.Partitions = append(plan.Partitions, f.several...)
	for _, name := range slices.Concat(f.protocols, f.protocol) {
		if name = strings.TrimSpace(name); name != "" {
			plan.Protocols = append(plan.Protocols, simcore.Protocol(name))
		}
	}
	bar := newProgress(cmd.ErrOrStderr())
	if bar != nil {
		var now simcore.CompareProgress
		show := func(share float64) {
			bar.show((float64(now.Done)+share)/float64(now.Total), fmt.Sprintf("%s, %s", now.Running.Protocol, plural(now.Running.Workers, "worker")))
		}
		plan.OnProgress = func(p simcore.CompareProgress) { now = p; show(0) }
		o.OnSnapshot = func(s simcore.Snapshot) { show(s.Time / s.Until) }
	}
	c, err := simcore.Compare(cmd.Context(), net, o, plan)
	bar.clear()
	if err != nil {
		return err
	}
	printProblems(cmd.ErrOrStderr(), c.Problems)
	remark(cmd, "note", c.Notes...)
	if f.json {
		err = printJSON(cmd.OutOrStdout(), c)
	} else {
		err = printComparison(cmd.OutOrStdout(), c)
	}
	if f.out != "" && len(c.Cases) > 0 {
		paths, unwritten := plots.WriteComparison(f.out, c, net)
		if err = cmp.Or(err, unwritten); unwritten == nil {
			announceFiles(cmd, f.out, paths)
		}
	}
	return cmp.Or(err, comparisonError(cmd, c))
}

// comparisonError reports the cases that failed or disagreed.
func comparisonError(cmd *cobra.Command, c *simcore.Comparison) (err error) {
	for _, k := range c.Cases {
		if k.Error == "" && k.Agrees {
			continue
		}
		remark(cmd, "tokenwarp", fmt.Sprintf("%s: %s", k.Setup, cmp.Or(k.Error, "the digest is not that of the sequential run")))
		err = errReported
	}
	if c.Interrupted {
		return errInterrupted
	}
	return err
}

func printComparison(w io.Writer, c *simcore.Comparison) error {
	p := newPrinter(w)
	grains := slices.ContainsFunc(c.Cases, func(k simcore.Case) bool { return k.Grain > 0 })
	policies := slices.ContainsFunc(c.Cases, func(k simcore.Case) bool { return k.Conflict != c.Cases[0].Conflict })
	cases := newTable("<protocol", "<partition", "workers", "grain", "<conflict", "seconds", "speedup", "repeats", "<digest")
	limits := newTable("<case", "<what limited it")
	for _, k := range c.Cases {
		grain, policy := "", ""
		if grains {
			grain = k.Grain.String()
		}
		if policies {
			policy = k.Conflict
		}
		cases.add(append([]string{string(k.Protocol), k.Partition, whole(k.Workers), grain, policy}, timing(k)...)...)
		if k.Limit != "" && k.Workers > 1 {
			limits.add(k.String(), k.Limit)
		}
	}
	p.table(cases)
	p.table(limits)
	p.bounds(c.Bounds, policies)
	p.paragraph(c.Verdict)
	return p.Flush()
}

// timing gives a case's seconds, speedup, range of speedups and digest.
func timing(k simcore.Case) []string {
	if len(k.Runs) == 0 {
		return []string{absent, absent, "", "failed"}
	}
	least, most := k.Runs[0].Speedup, k.Runs[0].Speedup
	for _, run := range k.Runs {
		least, most = min(least, run.Speedup), max(most, run.Speedup)
	}
	spread, digest := "", k.Runs[0].Digest
	if len(k.Runs) > 1 {
		spread = speedup(least) + ".." + speedup(most)
	}
	if !k.Agrees {
		digest = "DIFFERS"
	} else if k.Protocol != simcore.Sequential {
		digest = "same"
	}
	return []string{fmt.Sprintf("%.4f", k.WallSeconds), speedup(k.Speedup), spread, digest}
}

func speedup(x float64) string {
	if x < 0.1 {
		return significant(x, 2)
	}
	return fmt.Sprintf("%.2f", x)
}

func (p *printer) bounds(bounds []simcore.Bound, policies bool) {
	t := newTable("<critical-path bound at workers")
	for _, bound := range bounds {
		row := []string{"partition " + bound.Partition}
		if policies {
			row[0] += ", " + bound.Conflict
		}
		t.headings = t.headings[:1]
		for _, point := range bound.Points {
			if point.Workers > 1 && point.Workers&(point.Workers-1) == 0 {
				t.headings, row = append(t.headings, whole(point.Workers)), append(row, speedup(point.Speedup))
			}
		}
		t.add(row...)
	}
	p.table(t)
}
