package cli

import (
	"runtime"

	"github.com/spf13/cobra"

	"tokenwarp/simcore"
)

func runCommand() *cobra.Command {
	var f optionFlags
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Simulate a net",
		Long: `Simulate a net, and print the figures of its places and transitions with their
confidence intervals. A net and a seed give the same results under every
protocol, partition and number of workers. Ctrl-C gives the results so far.`,
		Example: `  tokenwarp run producer-consumer --until 100000
  tokenwarp run net.ecat --protocol tw --workers 4 --json
  tokenwarp run net.ecat --set rate=3 --warmup 100 --precision Queue=0.05
  tokenwarp run net.ecat --replications 32 --transient Queue --until 50
  tokenwarp run contest.pnml --default-delay 'exp(1)'`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return run(cmd, args[0], &f) },
	}
	f.addRun(cmd)
	return cmd
}

const hugeNet = 100_000

func run(cmd *cobra.Command, file string, f *optionFlags) error {
	net, o, err := f.load(cmd, file)
	if err != nil {
		return err
	}
	bar := newProgress(cmd.ErrOrStderr())
	if bar != nil {
		o.OnSnapshot = func(s simcore.Snapshot) {
			text := plural(s.Firings, "firing")
			if s.Firings >= 1e6 {
				text = significant(float64(s.Firings)/1e6, 3) + " million firings"
			}
			if o.Replications <= 1 {
				text = "time " + significant(s.Time, 3) + ", " + text
			}
			bar.show(s.Time/s.Until, text)
		}
	}
	result, err := simcore.Run(cmd.Context(), net, o)
	bar.clear()
	if err != nil {
		return err
	}
	printProblems(cmd.ErrOrStderr(), result.Problems)
	if (o.Protocol == "" || o.Protocol == simcore.Sequential) && o.Replications <= 1 && (o.Workers > 1 || o.Partition != "" || o.Hub != "") {
		remark(cmd, "note", "seq runs in this one process; to use workers, choose another --protocol, such as auto")
	}
	remark(cmd, "note", result.Run.Notes...)
	if len(result.Places)+len(result.Transitions) > hugeNet {
		// Printing can then reuse the memory of the run, and adds nothing to the peak.
		runtime.GC()
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), result)
	} else {
		err = printResult(cmd.OutOrStdout(), result)
	}
	remark(cmd, "warning", result.Warnings...)
	if err == nil && result.Stopped == simcore.StoppedInterrupted {
		return errInterrupted
	}
	return err
}
