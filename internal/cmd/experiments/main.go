// Experiments repeats the studies of Djemame's papers and Thomas's thesis, which docs/experiments.md
// discusses. It prints Markdown tables, and writes them with their figures into a folder.
//
//	go run ./internal/cmd/experiments [-only STUDY,...] [-quick] [-out DIR]
//
// It fails if any run lacks the digest of the sequential run.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// study is one experiment. Its name is that of its folder.
type study struct {
	name, title string
	run         func(context.Context, *lab) ([]*table, error)
}

var studies = []study{
	{"buffer", "Djemame: producer and consumer", bufferStudy},
	{"grain", "Djemame: grain size", grainStudy},
	{"ethernet", "Djemame: the Ethernet station", ethernetStudy},
	{"tfp", "Thomas: speedup of the Transition Firing Protocol", tfpStudy},
	{"conflict", "Thomas: trials against maximal sets", conflictStudy},
	{"exact", "Thomas: simulation against exact analysis", exactStudy},
}

func main() {
	simcore.ServeWorker()
	only := flag.String("only", "", "run only these studies, with commas between: "+studyNames())
	quick := flag.Bool("quick", false, "make short runs, once each, whose times mean little")
	out := flag.String("out", filepath.Join("out", "experiments"), "the folder for tables and figures")
	flag.Parse()
	chosen, err := choose(*only)
	if flag.NArg() > 0 {
		err = fmt.Errorf("unexpected argument %q; name studies with -only", flag.Arg(0))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err = runAll(ctx, os.Stdout, chosen, *out, *quick)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(1)
	}
}

func studyNames() string {
	var names []string
	for _, s := range studies {
		names = append(names, s.name)
	}
	return strings.Join(names, ", ")
}

func choose(only string) ([]study, error) {
	if only == "" {
		return studies, nil
	}
	var chosen []study
	for name := range strings.SplitSeq(only, ",") {
		i := slices.IndexFunc(studies, func(s study) bool { return s.name == strings.TrimSpace(name) })
		if i < 0 {
			return nil, fmt.Errorf("unknown study %q; the studies are %s", name, studyNames())
		}
		chosen = append(chosen, studies[i])
	}
	return chosen, nil
}

// runAll prints and saves each study as it ends, so that a failure loses none of those before it.
func runAll(ctx context.Context, w io.Writer, chosen []study, out string, quick bool) error {
	for _, s := range chosen {
		began, l := time.Now(), newLab(filepath.Join(out, s.name), quick)
		if err := os.MkdirAll(l.dir, 0o750); err != nil {
			return err
		}
		tables, err := s.run(ctx, l)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		text := "## " + s.title + "\n\n"
		for _, t := range tables {
			text += t.markdown() + "\n"
		}
		text += footer(l, time.Since(began))
		if err := netio.WriteFile(filepath.Join(l.dir, "tables.md"), []byte(text)); err != nil {
			return err
		}
		fmt.Fprintln(w, text)
	}
	fmt.Fprintln(w, "The tables and figures are in", out)
	return nil
}

func footer(l *lab, took time.Duration) string {
	text := fmt.Sprintf("%s/%s, %d cores, %s; %.0f s. ", runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), runtime.Version(), took.Seconds())
	if l.checked > 0 {
		text += fmt.Sprintf("All %d parallel runs had the digest of seq. ", l.checked)
	}
	if l.quick {
		return text + "The runs were quick, so their times mean little.\n"
	}
	return text + fmt.Sprintf("Times are medians of %d.\n", l.repeats)
}
