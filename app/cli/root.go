package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"tokenwarp/assets"
	"tokenwarp/internal/lex"
	"tokenwarp/internal/version"
)

// commands returns the subcommands, in the order of the help.
func commands() []*cobra.Command {
	return []*cobra.Command{
		checkCommand(),
		runCommand(),
		compareCommand(),
		sweepCommand(),
		statesCommand(),
		solveCommand(),
		invariantsCommand(),
		convertCommand(),
		exampleCommand(),
		workerCommand(),
		hubCommand(),
	}
}

var screens = []string{"draw", "play", "compare", "analyse"}

func newRoot(open func(Window) error) *cobra.Command {
	var w Window
	root := &cobra.Command{
		Use:   "tokenwarp [FILE]",
		Short: "A workbench for timed and algebraic Petri nets",
		Long: `Tokenwarp draws timed and algebraic Petri nets, simulates them, and compares
parallel simulation protocols on them. With no command it opens the window.

FILE is a net in any format that Tokenwarp reads, or the name of a bundled
example.`,
		Example: `  tokenwarp                                  # open the window
  tokenwarp example                          # list the bundled nets
  tokenwarp run producer-consumer            # simulate one of them
  tokenwarp compare net.ecat --out results   # find the protocol that suits a net`,
		Version:           version.String(),
		Args:              rootArgs,
		ValidArgsFunction: completeNet,
		SilenceErrors:     true,
		SilenceUsage:      true,
		RunE: func(_ *cobra.Command, args []string) error {
			if err := w.choose(args); err != nil {
				return err
			}
			return open(w)
		},
	}
	root.Flags().StringVar(&w.Example, "example", "", "open the bundled net of this `NAME`")
	root.Flags().StringVar(&w.Screen, "screen", "", "start on this `SCREEN`: "+strings.Join(screens, ", "))
	completeFlag(root, "example", exampleNames()...)
	completeFlag(root, "screen", screens...)
	root.SetVersionTemplate("tokenwarp {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlag)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages", ".FlagUsagesWrapped 100"))
	cobra.EnableCommandSorting = false
	// A double click in Windows' Explorer is to open the window.
	cobra.MousetrapHelpText = ""
	root.AddCommand(commands()...)
	addCompletion(root)
	markFailures(root)
	return root
}

// rootArgs tells a misspelt command from a file.
func rootArgs(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if _, bundled := assets.FindExample(args[0]); !bundled && !exists(args[0]) && !strings.ContainsAny(args[0], `./\`) {
		known := exampleNames()
		for _, cmd := range root.Commands() {
			known = append(known, cmd.Name())
		}
		return fmt.Errorf("%q is not a command, a file or an example%s", args[0], suggest(args[0], known))
	}
	return arguments("FILE")(root, args)
}

func (w *Window) choose(args []string) error {
	if w.Screen != "" && !slices.Contains(screens, w.Screen) {
		return usagef("unknown screen %q (the choices are %s)%s", w.Screen, strings.Join(screens, ", "), suggest(w.Screen, screens))
	}
	switch {
	case len(args) > 0 && w.Example != "":
		return usagef("give FILE or --example, not both")
	case w.Example != "":
		_, err := findExample(w.Example)
		return err
	case len(args) == 0:
	case exists(args[0]):
		w.File = args[0]
	case slices.Contains(exampleNames(), args[0]):
		w.Example = args[0]
	default:
		return noSuchNet(args[0])
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, os.ErrNotExist)
}

// arguments demands the named arguments, and no more.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(names[len(args):], " and "))
		case len(args) > len(names):
			return fmt.Errorf("unexpected argument %q; the usage is %s", args[len(names)], cmd.UseLine())
		}
		return nil
	}
}

// explainFlag adds the nearest flag to the error about an unknown one.
func explainFlag(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		wanted := map[string]string{"int": "a whole number", "uint64": "a whole number of 0 or more", "float64": "a number",
			"intSlice": "whole numbers, as in 1,2,4", "duration": "a time with its unit, as in 1ms or 5us",
			"durationSlice": "times with their units, as in 0,10us,1ms"}[invalid.GetFlag().Value.Type()]
		return fmt.Errorf("--%s takes %s, not %q", invalid.GetFlag().Name, cmp.Or(wanted, "another value"), invalid.GetValue())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	// The flag may be unknown only because the command was misspelt.
	if misspelt := rootArgs(cmd, cmd.Flags().Args()); !cmd.HasParent() && misspelt != nil {
		return misspelt
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, f.Name) })
	name := cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName())
	if slices.Contains(known, name) {
		return fmt.Errorf("%w; did you mean --%s?", err, name)
	}
	return fmt.Errorf("%w%s", err, strings.Replace(suggest(name, known), "mean ", "mean --", 1))
}

// suggest returns "; did you mean X?" for the nearest known word, or "".
func suggest(word string, known []string) string {
	return strings.ReplaceAll(lex.Suggest(word, known), `"`, "")
}
