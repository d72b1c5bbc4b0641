package cli

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/netio"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// analysisFlags are the flags of states and solve.
type analysisFlags struct {
	optionFlags
	memory, graph string
}

func (f *analysisFlags) addMemory(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.memory, "memory", "2GB", "give up when the tables need more than this `SIZE`, such as 500MB or 8GB")
}

// within runs an analysis within the memory limit, with a progress bar.
func (f *analysisFlags) within(cmd *cobra.Command, analyse func(simcore.Limits) error) error {
	memory, err := simcore.ParseMemory(f.memory)
	if err != nil {
		return err
	}
	bar := newProgress(cmd.ErrOrStderr())
	defer bar.clear()
	err = analyse(simcore.Limits{Memory: memory, OnProgress: func(p simcore.Progress) { bar.show(0, p.String()+"; limit "+f.memory) }})
	if errors.Is(err, simcore.ErrMemory) {
		return fmt.Errorf("%w; --memory raises the limit", err)
	}
	return err
}

func statesCommand() *cobra.Command {
	var f analysisFlags
	cmd := &cobra.Command{
		Use:   "states FILE",
		Short: "Explore every marking that a net can reach",
		Long: `Count the states, edges and deadlocks of a net, ignoring time and priority. Give
each place's bounds, the transitions that can never fire, and a shortest path to
a deadlock. An edge is one transition with one distinct binding and branch.`,
		Example: `  tokenwarp states kanban --set cards=3
  tokenwarp states net.pnml --memory 8GB --json
  tokenwarp states net.ecat --graph states.svg`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return states(cmd, args[0], &f) },
	}
	f.addJSON(cmd)
	f.addSet(cmd)
	f.addMemory(cmd)
	cmd.Flags().StringVar(&f.graph, "graph", "", "draw a small graph into `FILE`: .svg, .pdf, .png, or .csv for its edges")
	return cmd
}

func states(cmd *cobra.Command, file string, f *analysisFlags) error {
	format := plots.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(f.graph), ".")))
	if f.graph != "" && !slices.Contains([]plots.Format{plots.SVG, plots.PDF, plots.PNG, plots.CSV}, format) {
		return usagef("--graph takes a file that ends in .svg, .pdf, .png or .csv, not %q", f.graph)
	}
	net, o, err := f.load(cmd, file)
	if err != nil {
		return err
	}
	var s *simcore.StateSpace
	if err := f.within(cmd, func(limits simcore.Limits) (err error) {
		s, err = simcore.States(cmd.Context(), net, o, limits)
		return err
	}); err != nil {
		return err
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), s)
	} else {
		err = printStates(newPrinter(cmd.OutOrStdout()), s)
	}
	if err != nil || f.graph == "" {
		return err
	}
	if s.Graph == nil {
		return fmt.Errorf("%s is not written: a graph of %s and %s is too large to draw", f.graph, plural(s.States, "state"), plural(s.Edges, "edge"))
	}
	var picture bytes.Buffer
	if err := plots.StateGraph(s.Graph).Write(&picture, format, plots.Light); err != nil {
		return err
	}
	return netio.WriteFile(f.graph, picture.Bytes())
}

func printStates(p *printer, s *simcore.StateSpace) error {
	dead := "Every transition can fire."
	if len(s.DeadTransitions) > 0 {
		dead = "Dead transitions: " + printable(strings.Join(s.DeadTransitions, ", "))
	}
	p.paragraph(fmt.Sprintf("%s, %s, %s.", plural(s.States, "state"), plural(s.Edges, "edge"), plural(s.Deadlocks, "deadlock")), dead)
	bounds := newTable("<place", "min", "max")
	for _, b := range s.Bounds {
		bounds.add(b.Place, whole(b.Min), whole(b.Max))
	}
	p.table(bounds)
	if len(s.Nearest) > 0 {
		nearest := s.Nearest[0]
		p.paragraph(fmt.Sprintf("The nearest deadlock, after %s: %s", plural(len(nearest.Path), "firing"), printable(nearest.Marking)))
		path := newTable("step", "<transition", "<binding", "<takes", "<puts")
		for i, m := range nearest.Path {
			path.add(whole(i+1), m.Transition, m.Binding, m.Takes, m.Puts)
		}
		p.table(path)
	}
	return p.Flush()
}

func solveCommand() *cobra.Command {
	var f analysisFlags
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Give the exact steady state of a Markovian net",
		Long: `Give the figures that run tends to, exactly, for a net with finitely many states
whose delays are all exponential or immediate. For any other net, say why not.`,
		Example: `  tokenwarp solve central-server
  tokenwarp solve kanban --set cards=3 --distribution Kanban1 --json
  tokenwarp solve contest.pnml --default-delay 'exp(1)' --memory 8GB`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return solve(cmd, args[0], &f) },
	}
	f.addJSON(cmd)
	f.addSettings(cmd)
	f.addMemory(cmd)
	cmd.Flags().StringArrayVar(&f.Measures, "measure", nil, "also give the mean of `[NAME=]EXPR`, such as '#A > 0 and #B == 0' (repeatable)")
	cmd.Flags().StringArrayVar(&f.Distributions, "distribution", nil, "also give the distribution of tokens in `PLACE` (repeatable)")
	return cmd
}

func solve(cmd *cobra.Command, file string, f *analysisFlags) error {
	net, o, err := f.load(cmd, file)
	if err != nil {
		return err
	}
	var r *simcore.Result
	if err := f.within(cmd, func(limits simcore.Limits) (err error) {
		r, err = simcore.Solve(cmd.Context(), net, o, limits)
		return err
	}); err != nil {
		return err
	}
	printProblems(cmd.ErrOrStderr(), r.Problems)
	defer remark(cmd, "warning", r.Warnings...)
	if f.json {
		return printJSON(cmd.OutOrStdout(), r)
	}
	p := newPrinter(cmd.OutOrStdout())
	p.paragraph(fmt.Sprintf("Exact steady state: %s, in %s s.", r.Run.Notes[0], significant(r.Run.WallSeconds, 3)))
	for _, exact := range plots.ExactTables(r) {
		t := newTable(append([]string{"<" + exact.Header[0]}, exact.Header[1:]...)...)
		t.rows = exact.Rows
		p.table(t)
	}
	for _, place := range r.Places {
		p.distribution(place)
	}
	return p.Flush()
}

func invariantsCommand() *cobra.Command {
	var f optionFlags
	var limit int
	cmd := &cobra.Command{
		Use:   "invariants FILE",
		Short: "Find the place and transition invariants of a net",
		Long: `List the minimal weighted sums of tokens that no firing changes, and the minimal
multisets of firings that change no count. Tokens are counted whatever their terms.`,
		Example: `  tokenwarp invariants kanban
  tokenwarp invariants net.pnml --limit 100000 --json`,
		Args:              arguments("FILE"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return invariants(cmd, args[0], &f, limit) },
	}
	f.addJSON(cmd)
	f.addSet(cmd)
	cmd.Flags().IntVar(&limit, "limit", simcore.DefaultInvariantLimit, "keep at most `N` candidates, beyond one a node")
	return cmd
}

func invariants(cmd *cobra.Command, file string, f *optionFlags, limit int) error {
	if limit <= 0 {
		return usagef("--limit must be more than 0")
	}
	net, o, err := f.load(cmd, file)
	if err != nil {
		return err
	}
	s, err := simcore.Invariants(cmd.Context(), net, o, limit)
	if err != nil {
		return err
	}
	defer remark(cmd, "note", s.Notes...)
	if f.json {
		return printJSON(cmd.OutOrStdout(), s)
	}
	p := newPrinter(cmd.OutOrStdout())
	p.invariants("place invariant", s.Places, s.UncoveredPlaces)
	p.invariants("transition invariant", s.Transitions, s.UncoveredTransitions)
	return p.Flush()
}

func (p *printer) invariants(kind string, all []simcore.Invariant, uncovered []string) {
	lines := []string{plural(len(all), kind)}
	for _, v := range all {
		lines = append(lines, "  "+printable(v.String()))
	}
	if len(all) > 0 && len(uncovered) > 0 {
		lines = append(lines, "In none: "+printable(some(uncovered)))
	}
	p.paragraph(lines...)
}

// checkLEF is check with --lef.
func checkLEF(cmd *cobra.Command, file string, f *optionFlags, transition string) error {
	net, o, err := f.load(cmd, file)
	if err != nil {
		return err
	}
	l, err := simcore.CompileLEF(cmd.Context(), net, o, transition)
	if err != nil {
		return err
	}
	defer remark(cmd, "note", l.Notes...)
	if f.json {
		return printJSON(cmd.OutOrStdout(), l)
	}
	p := newPrinter(cmd.OutOrStdout())
	p.paragraph(printable(l.Transition) + " can fire only while none of its functions is above 0.")
	functions := newTable("<function", "initial", "<stands for")
	for _, f := range l.Functions {
		functions.add(f.Formula, whole(f.Initial), f.About)
	}
	p.table(functions)
	p.updates("immediate", l.Immediate)
	p.updates("projected", l.Projected)
	return p.Flush()
}

func (p *printer) updates(list string, updates []simcore.Update) {
	t := newTable("<"+list+" update of", "<function", "factor", "<when")
	for _, u := range updates {
		t.add(u.Transition, u.Formula, fmt.Sprintf("%+d", u.Factor), u.When)
	}
	if p.table(t); len(updates) == 0 {
		p.paragraph("The " + list + " updating list is empty.")
	}
}
