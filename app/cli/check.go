package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/model"
	"tokenwarp/simcore"
)

func checkCommand() *cobra.Command {
	var f optionFlags
	var lef string
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Find the errors and traps in a net, and describe it",
		Long: `Report a net's errors and warnings as FILE:LINE:COLUMN, and count its places,
transitions, arcs and clusters. With --partition or --workers, also show each
logical process, its share of the load, and the arcs that are cut.`,
		Example: `  tokenwarp check net.ecat
  tokenwarp check net.ecat --conflict trial
  tokenwarp check producer-consumer --lef send
  tokenwarp check producer-consumer --partition auto --workers 2 --json`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("lef") {
				return checkLEF(cmd, args[0], &f, lef)
			}
			return check(cmd, args[0], &f)
		},
	}
	f.Seed = 1
	f.addJSON(cmd)
	f.addSetup(cmd)
	f.addSettings(cmd)
	cmd.Flags().StringVar(&lef, "lef", "", "instead show the linear enabling functions and updating lists of `TRANSITION`")
	completeDeclared(cmd, "lef", model.KindTransition, "")
	return cmd
}

func check(cmd *cobra.Command, file string, f *optionFlags) error {
	o, err := f.options(cmd)
	if err != nil {
		return err
	}
	if o.Workers > 0 && o.Partition == "" {
		o.Partition = "auto"
	}
	summary := new(simcore.Summary)
	net, warnings, err := readNet(cmd, file)
	if syntax, ok := errors.AsType[model.Problems](err); ok {
		summary.Problems, err = syntax, nil
	} else if err == nil {
		summary, err = simcore.Check(cmd.Context(), net, o)
	}
	if err != nil {
		return err
	}
	problems := slices.Concat(warnings, summary.Problems)
	printProblems(cmd.ErrOrStderr(), problems)
	if problems.Err() != nil {
		summary = nil
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), newCheckReport(summary, problems))
	} else if summary != nil {
		err = printSummary(cmd.OutOrStdout(), net, summary)
	}
	if err == nil && summary == nil {
		return errReported
	}
	return err
}

// checkReport is the JSON of check. A net with errors has only its problems.
type checkReport struct {
	*simcore.Summary
	Problems []checkProblem `json:"problems"`
}

type checkProblem struct {
	File    string `json:"file"`
	Line    int32  `json:"line"`
	Column  int32  `json:"column"`
	Warning bool   `json:"warning"`
	Message string `json:"message"`
}

func newCheckReport(summary *simcore.Summary, problems model.Problems) checkReport {
	report := checkReport{summary, []checkProblem{}}
	for _, p := range problems {
		report.Problems = append(report.Problems, checkProblem{p.File, p.Pos.Line, p.Pos.Column, p.Warning, p.Message})
	}
	return report
}

func printSummary(w io.Writer, net *model.Net, s *simcore.Summary) error {
	p := newPrinter(w)
	lines := []string{fmt.Sprintf("%s: %s, %s, %s, %s", net.File,
		plural(s.Places, "place"), plural(s.Transitions, "transition"), plural(s.Arcs, "arc"), plural(s.Clusters, "cluster"))}
	if len(s.Partitions) > 0 {
		lines = append(lines, "Declared partitions: "+strings.Join(s.Partitions, ", "))
	}
	p.paragraph(lines...)
	uncovered := newTable("<cluster that uses weighted", "<why "+s.Conflict+" does not cover it")
	for _, cluster := range s.Uncovered {
		uncovered.add(some(cluster.Transitions), cluster.Reason)
	}
	p.table(uncovered)
	if s.Partition != nil {
		p.partitioning(s.Partition)
	}
	return p.Flush()
}

func (p *printer) partitioning(split *simcore.Partitioning) {
	p.paragraph(fmt.Sprintf("Partition %s: %s on %s, with %s cut", split.Name,
		plural(len(split.Parts), "logical process"), plural(split.Workers, "worker"), plural(len(split.Cuts), "arc")))
	parts := newTable("<process", "worker", "load", "<nodes")
	for _, part := range split.Parts {
		parts.add(part.Name, whole(part.Worker), percent(part.Load), some(slices.Concat(part.Transitions, part.Places)))
	}
	p.table(parts)
	cuts := newTable("<cut arc", "<from", "<to", "traffic", "<lookahead")
	for _, cut := range split.Cuts {
		cuts.add(cut.From+" -> "+cut.To, split.Parts[cut.FromPart].Name, split.Parts[cut.ToPart].Name, percent(cut.Traffic), lookahead(cut))
	}
	p.table(cuts)
}

func lookahead(cut simcore.Cut) string {
	text := significant(cut.Lookahead, 3)
	switch {
	case cut.Lookahead == 0:
		return "none"
	case cut.DrawnAhead:
		text = "about " + text + ", drawn ahead"
	}
	if cut.Room {
		text += "; none for the room that returns"
	}
	return text
}
