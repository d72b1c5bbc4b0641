package cli

import (
	"github.com/spf13/cobra"

	"tokenwarp/assets"
)

func exampleCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "example [NAME]",
		Short: "List the bundled nets, or print one",
		Long:  "List the bundled nets, or print one as .ecat text. Their names work wherever a FILE does.",
		Example: `  tokenwarp example
  tokenwarp example producer-consumer > mine.ecat`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(exampleNames(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				p, t := newPrinter(cmd.OutOrStdout()), newTable("<name", "<net")
				for _, example := range assets.Examples() {
					t.add(example.Name, example.Title)
				}
				p.table(t)
				return p.Flush()
			}
			example, err := findExample(args[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(example.Text)
			}
			return err
		},
	}
}

func exampleNames() []string {
	var names []string
	for _, example := range assets.Examples() {
		names = append(names, example.Name)
	}
	return names
}

func findExample(name string) (assets.Example, error) {
	example, ok := assets.FindExample(name)
	if !ok {
		return example, usagef("there is no example %q ('tokenwarp example' lists them)%s", name, suggest(name, exampleNames()))
	}
	return example, nil
}
