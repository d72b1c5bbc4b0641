package main

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"tokenwarp/assets"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

const (
	seed = 1
	// heavy is a grain at which a firing costs far more than a message, as in Djemame's experiments.
	// Runs with it make about 800 firings, so that starting the workers is a small part of them.
	heavy = time.Millisecond
)

// lab makes the runs of one study.
type lab struct {
	dir            string
	quick          bool
	repeats, cores int
	// checked counts the parallel runs that had the sequential digest.
	checked int
}

func newLab(dir string, quick bool) *lab {
	l := &lab{dir: dir, quick: quick, repeats: 3, cores: max(2, runtime.GOMAXPROCS(0))}
	if quick {
		l.repeats, l.cores = 1, 2
	}
	return l
}

// horizon cuts the horizon of a quick run.
func (l *lab) horizon(until float64) float64 {
	if l.quick {
		return min(until, 20)
	}
	return until
}

// sizes keeps the two smallest for a quick run.
func (l *lab) sizes(all []int) []int {
	if l.quick {
		return all[:2]
	}
	return all
}

// compare is simcore.Compare, except that a case that fails or strays from seq is an error.
func (l *lab) compare(ctx context.Context, net *model.Net, o simcore.Options, plan simcore.ComparePlan) (*simcore.Comparison, error) {
	o.Seed, o.Until, plan.Repeats = seed, l.horizon(o.Until), l.repeats
	c, err := simcore.Compare(ctx, net, o, plan)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return c, l.check(c)
}

func (l *lab) check(c *simcore.Comparison) error {
	for _, k := range c.Cases {
		switch {
		case k.Error != "":
			return fmt.Errorf("%s, %s: %s", c.Recipe.Net, k.Setup, k.Error)
		case !k.Agrees:
			return fmt.Errorf("%s, %s: the digest is not that of seq", c.Recipe.Net, k.Setup)
		case k.Protocol != simcore.Sequential:
			l.checked += len(k.Runs)
		}
	}
	return nil
}

// report is compare, and also writes the comparison's figures, CSV and HTML into a folder.
func (l *lab) report(ctx context.Context, folder string, net *model.Net, o simcore.Options, plan simcore.ComparePlan) (*simcore.Comparison, error) {
	c, err := l.compare(ctx, net, o, plan)
	if err == nil {
		_, err = plots.WriteComparison(filepath.Join(l.dir, folder), c, net)
	}
	return c, err
}

func (l *lab) draw(name string, f *plots.Figure) error {
	var svg bytes.Buffer
	if err := f.Write(&svg, plots.SVG, plots.Light); err != nil {
		return err
	}
	return netio.WriteFile(filepath.Join(l.dir, name+".svg"), svg.Bytes())
}

// load panics on a bad net, since every net here is part of the program.
func load(name, text string) *model.Net {
	net, _, err := netio.Parse(name+".ecat", []byte(text))
	if err != nil {
		panic(err)
	}
	return net
}

func example(name string) *model.Net {
	e, ok := assets.FindExample(name)
	if !ok {
		panic("no example " + name)
	}
	return load(name, string(e.Text))
}

// caseOf returns a case that the comparison's plan asked for.
func caseOf(c *simcore.Comparison, protocol simcore.Protocol, partition string, workers int) *simcore.Case {
	return &c.Cases[slices.IndexFunc(c.Cases, func(k simcore.Case) bool {
		return k.Protocol == protocol && k.Partition == partition && k.Workers == workers
	})]
}

func sequential(c *simcore.Comparison) *simcore.Case { return caseOf(c, simcore.Sequential, "", 1) }

// bound gives the critical-path bound of a partition on some workers.
func bound(c *simcore.Comparison, partition string, workers int) string {
	for _, b := range c.Bounds {
		for _, p := range b.Points {
			if b.Partition == partition && p.Workers == workers {
				return ratio(p.Speedup)
			}
		}
	}
	return none
}

// perFiring adds up a count over the logical processes of a case, and divides it by the firings.
func perFiring(k *simcore.Case, count func(simcore.Process) int64) string {
	var total int64
	for _, p := range k.Result.Run.Processes {
		total += count(p)
	}
	return figure(float64(total)/float64(k.Result.Firings), 2)
}

func nulls(p simcore.Process) int64    { return p.Counts.Null }
func controls(p simcore.Process) int64 { return p.Counts.Control }
func undone(p simcore.Process) int64   { return p.Counts.Undone }

func messages(p simcore.Process) int64 {
	return p.Counts.Positive + p.Counts.Null + p.Counts.Negative + p.Counts.Control
}

// pace is the microseconds that a case took for each firing, once its workers had started.
func pace(k *simcore.Case) float64 {
	return 1e6 * (k.Result.Run.WallSeconds - k.Result.Run.StartSeconds) / float64(k.Result.Firings)
}

func paceText(k *simcore.Case) string { return figure(pace(k), 2) }
