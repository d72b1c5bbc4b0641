package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/model"
)

// addCompletion adds cobra's command, which left to itself answers an unknown shell with its help.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	cmd := root.Commands()[len(root.Commands())-1]
	cmd.Short, cmd.Args = "Print completions for a shell", cobra.ArbitraryArgs
	cmd.RunE = func(*cobra.Command, []string) error {
		return usagef("completion needs a shell: bash, zsh, fish or powershell")
	}
}

func completeFlag(cmd *cobra.Command, flag string, choices ...string) {
	completeWith(cmd, flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

func completeWith(cmd *cobra.Command, flag string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, complete); err != nil {
		panic(err)
	}
}

// completeNet offers the examples that match, and leaves it to the shell to offer files if none do.
func completeNet(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 || typed == "" {
		return nil, cobra.ShellCompDirectiveDefault
	}
	names := slices.DeleteFunc(exampleNames(), func(name string) bool { return !strings.HasPrefix(name, typed) })
	return names, cobra.ShellCompDirectiveDefault
}

// completeDeclared offers the names of one kind in the net on the command line, each with a suffix,
// after some fixed choices.
func completeDeclared(cmd *cobra.Command, flag string, kind model.Kind, suffix string, fixed ...string) {
	completeWith(cmd, flag, func(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		names, directive := fixed, cobra.ShellCompDirectiveNoFileComp
		if suffix != "" {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
		if len(args) == 0 || args[0] == "-" {
			return names, directive
		}
		if net, _, err := readNet(cmd, args[0]); err == nil {
			for _, d := range net.All(kind) {
				names = append(names, d.Name+suffix)
			}
		}
		return names, directive
	})
}
