package cli

import (
	"cmp"
	"maps"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"tokenwarp/model"
	"tokenwarp/simcore"
)

// optionFlags fills in simcore.Options from the groups of flags that a command adds.
type optionFlags struct {
	simcore.Options
	set, precision []string
	json           bool
}

// addJSON adds --json, and keeps the flags in the order in which they are added.
func (f *optionFlags) addJSON(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&f.json, "json", false, "print the results as JSON")
}

// addSet adds the flag that overrides parameters.
func (f *optionFlags) addSet(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.set, "set", nil, "give a parameter another value, as `NAME=VALUE` (repeatable)")
	completeDeclared(cmd, "set", model.KindParam, "=")
}

// addSettings adds the flags that change what a net means.
func (f *optionFlags) addSettings(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.addSet(cmd)
	flags.StringVar(&f.Conflict, "conflict", "", "resolve conflicts by this `POLICY`: weighted, maximal, trial or order (default: the net's)")
	flags.StringVar(&f.DefaultDelay, "default-delay", "", "the `DELAY` of every transition that has none, such as 'exp(1)'")
	completeFlag(cmd, "conflict", "weighted", "maximal", "trial", "order")
}

// addSimulation adds the flags that run, compare and sweep share.
func (f *optionFlags) addSimulation(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.Until, "until", 0, "simulate up to time `T` (default: the net's until, or else 1000)")
	flags.Float64Var(&f.Warmup, "warmup", 0, "measure from time `T` on")
	flags.Uint64Var(&f.Seed, "seed", 1, "the number `N` that picks the history")
	f.addSettings(cmd)

	flags.IntVar(&f.Replications, "replications", 0, "combine `N` independent runs")
	flags.Float64Var(&f.Confidence, "confidence", 0, "the `LEVEL` of the intervals (default 0.95)")
	flags.StringArrayVar(&f.precision, "precision", nil, "stop once the half-width is this share of the estimate, as `PLACE=SHARE` or PLACE.wait=SHARE, such as Queue=0.05 (repeatable)")
	flags.StringArrayVar(&f.Measures, "measure", nil, "also give the mean of `[NAME=]EXPR`, such as '#A > 0 and #B == 0' (repeatable)")
	flags.StringArrayVar(&f.Distributions, "distribution", nil, "also give the distribution of tokens in `PLACE` (repeatable)")
	flags.StringArrayVar(&f.Transient, "transient", nil, "also give the tokens in `PLACE` over time (repeatable)")
	flags.IntVar(&f.Samples, "samples", 0, "sample --transient at `N` even steps (default 100)")
	completeDeclared(cmd, "precision", model.KindPlace, "=")
	completeDeclared(cmd, "distribution", model.KindPlace, "")
	completeDeclared(cmd, "transient", model.KindPlace, "")

	flags.StringVar((*string)(&f.Room), "room", "", "the `SCHEME` by which room crosses between processes: credit (the default) or request")
	flags.StringVar((*string)(&f.Transport), "transport", "", "the `TRANSPORT` between workers on one machine: shm (the default) or socket")
	flags.BoolVar(&f.FixedRegions, "fixed-regions", false, "turn off the load balancing of simbot")
	flags.IntVar(&f.Messages, "messages", 0, "record the first `N` messages between processes")
	flags.StringVar(&f.Hub, "hub", "", "use the workers that joined the hub at `URL`; the secret is in "+tokenVariable)
	completeFlag(cmd, "room", string(simcore.RoomCredit), string(simcore.RoomRequest))
	completeFlag(cmd, "transport", string(simcore.SharedMemory), string(simcore.Sockets))
}

// addSetup adds the flags that choose one protocol, partition and number of workers.
func (f *optionFlags) addSetup(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Protocol), "protocol", "", "the `PROTOCOL`: "+strings.Join(protocolNames(), ", ")+" (default seq)")
	flags.IntVar(&f.Workers, "workers", 0, "use `N` workers (default: one a core)")
	flags.StringVar(&f.Partition, "partition", "", "split the net by `NAME`: auto, modules, nodes or one that it declares")
	completeFlag(cmd, "protocol", protocolNames()...)
	completePartition(cmd)
}

// addRun adds every flag of run.
func (f *optionFlags) addRun(cmd *cobra.Command) {
	f.addJSON(cmd)
	f.addSetup(cmd)
	cmd.Flags().DurationVar(&f.Grain, "grain", 0, "add this `TIME` of busy work to each firing, such as 1ms")
	f.addSimulation(cmd)
}

func completePartition(cmd *cobra.Command) {
	completeDeclared(cmd, "partition", model.KindPartition, "", "auto", "modules", "nodes")
}

func protocolNames() []string {
	var names []string
	for _, p := range simcore.Protocols() {
		names = append(names, string(p))
	}
	return names
}

// options returns what the flags say. To simcore a zero means the default, so one that was typed
// is refused here.
func (f *optionFlags) options(cmd *cobra.Command) (simcore.Options, error) {
	o := f.Options
	for _, name := range []string{"until", "workers", "replications", "confidence", "samples", "repeats"} {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Changed && strings.TrimPrefix(flag.Value.String(), "-") == "0" {
			return o, usagef("--%s must be more than 0", name)
		}
	}
	o.Set, o.Precision = map[string]string{}, map[string]float64{}
	for _, setting := range f.set {
		name, value, _ := strings.Cut(setting, "=")
		name, value = norm.NFC.String(strings.TrimSpace(name)), strings.TrimSpace(value)
		if name == "" || value == "" {
			return o, usagef("--set takes NAME=VALUE, not %q", setting)
		}
		o.Set[name] = value
	}
	for _, text := range f.precision {
		targets, err := simcore.ParsePrecision(cmp.Or(text, "="))
		if err != nil {
			return o, err
		}
		maps.Copy(o.Precision, targets)
	}
	o.HubToken = os.Getenv(tokenVariable)
	return o, nil
}

// load returns the net of a FILE argument, and the options to run it with.
func (f *optionFlags) load(cmd *cobra.Command, file string) (*model.Net, simcore.Options, error) {
	o, err := f.options(cmd)
	if err != nil {
		return nil, o, err
	}
	net, err := openNet(cmd, file)
	if err == nil && o.Hub != "" {
		err = announceMachines(cmd, o)
	}
	return net, o, err
}
