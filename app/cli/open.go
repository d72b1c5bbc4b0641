package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"tokenwarp/assets"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// maxPiped bounds a net on standard input, which might never end.
const maxPiped = 1 << 30

// openNet reads a FILE argument, and prints the reader's warnings.
func openNet(cmd *cobra.Command, file string) (*model.Net, error) {
	net, warnings, err := readNet(cmd, file)
	if err == nil {
		printProblems(cmd.ErrOrStderr(), warnings)
	}
	return net, err
}

// readNet reads a file, or else the example of that name; "-" is standard input.
func readNet(cmd *cobra.Command, file string) (*model.Net, model.Problems, error) {
	if file == "-" {
		data, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), maxPiped+1))
		if err == nil && len(data) > maxPiped {
			err = fmt.Errorf("standard input holds more than %d MiB", maxPiped>>20)
		}
		if err != nil {
			return nil, nil, err
		}
		return netio.Parse("stdin", data)
	}
	info, err := os.Stat(file)
	if example, ok := assets.FindExample(file); ok && (err != nil || info.IsDir()) {
		return netio.Parse(example.Name, example.Text)
	}
	if !exists(file) {
		return nil, nil, noSuchNet(file)
	}
	return netio.Open(cmd.Context(), file)
}

func noSuchNet(file string) error {
	folder, name := filepath.Split(file)
	var known []string
	if folder == "" {
		known = exampleNames()
	}
	entries, _ := os.ReadDir(filepath.Dir(file))
	for _, entry := range entries {
		known = append(known, entry.Name())
		if strings.TrimSuffix(entry.Name(), filepath.Ext(entry.Name())) == name {
			return fmt.Errorf("%s: no such file or example; did you mean %s?", file, entry.Name())
		}
	}
	return fmt.Errorf("%s: no such file or example%s", file, suggest(name, known))
}
