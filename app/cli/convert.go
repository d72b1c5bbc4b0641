package cli

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/canvas/picture"
	"tokenwarp/canvas/scene"
	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

var (
	netExtensions = []string{"ecat", "pnml", "pnpro", "net", "dot", "gv", "maude"}
	layouts       = []string{"missing", "all", "none"}
)

type convertFlags struct {
	optionFlags
	flatten, unfold bool
	layout          string
}

func convertCommand() *cobra.Command {
	var f convertFlags
	cmd := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Write a net in another format, or as a picture",
		Long: `Read a net in any known format, and write it in the one that the extension of OUT
names. Whatever that format cannot hold gets a warning.

  nets      .ecat  .pnml  .PNPRO  .net (with its .def)  .dot or .gv  .maude
  pictures  .svg  .pdf  .png  .tex (TikZ)

An OUT of - prints .ecat text. Nodes that have no position are laid out.`,
		Example: `  tokenwarp convert model.pnml model.ecat
  tokenwarp convert producer-consumer picture.svg
  tokenwarp convert ring.ecat plain.pnml --unfold --set stations=8`,
		Args:              arguments("IN", "OUT"),
		ValidArgsFunction: completeNet,
		RunE:              func(cmd *cobra.Command, args []string) error { return convert(cmd, args[0], args[1], &f) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.flatten, "flatten", false, "expand modules and arrays")
	flags.BoolVar(&f.unfold, "unfold", false, "also turn finite sorts into a place/transition net")
	flags.StringVar(&f.layout, "layout", "missing", "which nodes to lay out: `missing|all|none`")
	completeFlag(cmd, "layout", layouts...)
	f.addSet(cmd)
	return cmd
}

func convert(cmd *cobra.Command, in, out string, f *convertFlags) error {
	format, err := outputFormat(in, out)
	if err != nil {
		return err
	}
	if !slices.Contains(layouts, f.layout) {
		return usagef("--layout takes missing, all or none, not %q%s", f.layout, suggest(f.layout, layouts))
	}
	net, o, err := f.load(cmd, in)
	if err != nil {
		return err
	}
	if net, err = f.transform(cmd, net, o); err != nil {
		return err
	}
	if f.layout != "none" && format != "maude" {
		if err := scene.Arrange(cmd.Context(), net, f.layout == "all"); err != nil {
			return err
		}
	}
	switch {
	case out == "-":
		_, err = cmd.OutOrStdout().Write(netio.Format(net))
		return err
	case slices.Contains(picture.Formats(), format):
		var drawing bytes.Buffer
		if err := picture.Write(&drawing, net, format); err != nil {
			return err
		}
		return netio.WriteFile(out, drawing.Bytes())
	default:
		warnings, err := netio.Save(out, net)
		if err == nil {
			printProblems(cmd.ErrOrStderr(), warnings)
		}
		return err
	}
}

// outputFormat returns the extension of out, in lower case.
func outputFormat(in, out string) (string, error) {
	if out == "-" {
		return "ecat", nil
	}
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(out), "."))
	if known := slices.Concat(netExtensions, picture.Formats()); !slices.Contains(known, format) {
		return "", usagef("the extension of %s names no format (the choices are %s)%s", out, strings.Join(known, ", "), suggest(format, known))
	}
	source, _ := os.Stat(in)
	if target, err := os.Stat(out); err == nil && format != "ecat" && source != nil && os.SameFile(source, target) {
		return "", usagef("%s would overwrite its own source; give OUT another name", out)
	}
	return format, nil
}

// transform sets parameters and expands the net. A half-finished net converts, with its errors as
// warnings, unless it has to be expanded.
func (f *convertFlags) transform(cmd *cobra.Command, net *model.Net, o simcore.Options) (*model.Net, error) {
	summary, err := simcore.Check(cmd.Context(), net, o)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		net.Find(model.KindParam, name).Text = o.Set[name]
	}
	var problems model.Problems
	switch {
	case f.unfold:
		net, problems = compiled.Unfold(net, compiled.Settings{})
	case f.flatten:
		net, problems = compiled.Flatten(net, compiled.Settings{})
	default:
		for _, p := range summary.Problems {
			if !p.Warning {
				p.Warning = true
				problems = append(problems, p)
			}
		}
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	printProblems(cmd.ErrOrStderr(), problems)
	return net, nil
}
