// Bench measures the figures of docs/performance.md. It times ./tokenwarp and its rival back to
// back, as whole processes, and prints each ratio beside its target.
//
//	go run ./internal/cmd/bench [-repeats N] [-only WORD] [-survey]
//
// If GSPNSIM holds the path of GreatSPN's simulator, that is run on our export of the nets too.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

func main() {
	program := flag.String("program", "./tokenwarp", "the program to measure")
	repeats := flag.Int("repeats", 3, "how many times to measure each row; the median is shown")
	only := flag.String("only", "", "measure only the rows whose name has this in it")
	survey := flag.Bool("survey", false, "compare every protocol on several nets instead")
	flag.Parse()
	if err := measureAll(*program, max(1, *repeats), *only, *survey); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measureAll(program string, repeats int, only string, survey bool) error {
	dir, err := os.MkdirTemp("", "tokenwarp-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{program: program, dir: dir, yardstick: filepath.Join(dir, "yardstick.exe")}
	if survey {
		return b.survey(repeats, only)
	}
	if _, err := timed("go", "build", "-o", b.yardstick, "tokenwarp/internal/cmd/bench/yardstick"); err != nil {
		return err
	}
	fmt.Printf("%s/%s, %d cores, %s; the median of %d, and the range\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), repeats)
	fmt.Println("| net and run | against | target | measured | range | |\n| --- | --- | --- | --- | --- | --- |")
	missed := 0
	for _, r := range slices.Concat(b.sequentialRows(), b.parallelRows(), b.scaleRows(), b.analysisRows(), b.peerRows(os.Getenv("GSPNSIM"))) {
		if !strings.Contains(r.name+" "+r.against, only) {
			continue
		}
		met, err := r.print(repeats)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		if !met {
			missed++
		}
	}
	fmt.Printf("\n%d targets missed\n", missed)
	return nil
}

// row is one line of the table.
type row struct {
	name, against string
	// target is the least that the figure may be or, if ceiling is set, the most.
	target  float64
	ceiling bool
	measure func() (reading, error)
}

// reading is a figure, and the absolute numbers behind it.
type reading struct {
	figure float64
	detail string
}

func (r row) print(repeats int) (met bool, err error) {
	readings := make([]reading, repeats)
	for i := range readings {
		if readings[i], err = r.measure(); err != nil {
			return false, err
		}
	}
	slices.SortFunc(readings, func(a, b reading) int { return cmp.Compare(a.figure, b.figure) })
	median, bound, verdict := readings[repeats/2], "at least", ""
	if met = median.figure >= r.target; r.ceiling {
		met, bound = median.figure <= r.target, "at most"
	}
	if !met {
		verdict = " **missed**"
	}
	fmt.Printf("| %s | %s | %s %g | %.3g%s | %.3g–%.3g | %s |\n",
		r.name, r.against, bound, r.target, median.figure, verdict, readings[0].figure, readings[repeats-1].figure, median.detail)
	return met, nil
}
