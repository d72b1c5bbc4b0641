package plots

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// WriteComparison writes results.csv, report.html and the figures of a comparison into dir, which it
// makes if need be, and returns their paths. Any extra figures join them.
func WriteComparison(dir string, c *simcore.Comparison, net *model.Net, extra ...*Figure) ([]string, error) {
	r := comparisonReport(c)
	r.figures = append(r.figures, extra...)
	return r.write(dir, comparisonResults(c), c.Recipe, net)
}

// WriteSweep writes results.csv, report.html and the main figures of a sweep into dir, which it makes
// if need be, and returns their paths.
func WriteSweep(dir string, s *simcore.Series, net *model.Net) ([]string, error) {
	return sweepReport(s).write(dir, sweepResults(s), s.Recipe, net)
}

func (r *report) write(dir string, results sheet, recipe simcore.Recipe, net *model.Net) ([]string, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	var paths []string
	save := func(name string, write func(io.Writer) error) ([]byte, error) {
		var data bytes.Buffer
		if err := write(&data); err != nil {
			return nil, err
		}
		path := filepath.Join(dir, name)
		if err := netio.WriteFile(path, data.Bytes()); err != nil {
			return nil, err
		}
		paths = append(paths, path)
		return data.Bytes(), nil
	}
	if _, err := save("results.csv", results.write); err != nil {
		return paths, err
	}
	for _, f := range r.figures {
		svg, err := save(f.Name+".svg", func(w io.Writer) error { return f.Write(w, SVG, Light) })
		if err != nil {
			return paths, err
		}
		r.embed(svg)
	}
	r.describe(recipe, net)
	_, err := save("report.html", r.html)
	return paths, err
}

// comparisonResults has a row for each run, and one for each case that failed.
func comparisonResults(c *simcore.Comparison) sheet {
	timing, counts := timeCategories(), append(messageCategories(), otherCounts()...)
	header := []string{"net", "protocol", "partition", "workers", "grain_seconds", "conflict", "seed", "until",
		"repeat", "wall_seconds", "speedup", "firings", "digest", "agrees", "processes"}
	for _, k := range timing {
		header = append(header, k.key+"_seconds")
	}
	for _, k := range counts {
		header = append(header, k.key)
	}
	t := sheet{append(header, "error")}
	for _, k := range c.Cases {
		setup := []string{c.Recipe.Net, string(k.Protocol), k.Partition, whole(k.Workers), exact(k.Grain.Seconds()), k.Conflict,
			strconv.FormatUint(c.Recipe.Seed, 10), exact(c.Recipe.Until)}
		base := c.Baseline(k.Setup)
		for i, run := range k.Runs {
			agrees := k.Agrees || base != nil && len(base.Runs) > 0 && base.Runs[0].Digest == run.Digest
			cells := append(slices.Clone(setup), whole(i+1), exact(run.Run.WallSeconds), exact(run.Speedup), whole(run.Firings),
				run.Digest, strconv.FormatBool(agrees), whole(len(run.Run.Processes)))
			for _, part := range slices.Concat(timing, counts) {
				cells = append(cells, exact(part.sum(run.Run.Processes)))
			}
			t.add(append(cells, "")...)
		}
		if k.Error != "" {
			t.add(slices.Concat(setup, make([]string, len(header)-len(setup)), []string{k.Error})...)
		}
	}
	return t
}

// sweepResults has a row for each point, with a column for every estimate.
func sweepResults(s *simcore.Series) sheet {
	header := append(parameters(s), "seed", "time", "stopped", "firings", "digest", "wall_seconds")
	var (
		subjects []subject
		interval []bool
	)
	for kind, q := range quantities() {
		for _, one := range subjectsOf(s, q) {
			subjects, interval = append(subjects, one), append(interval, kind < withIntervals)
			header = append(header, one.name+"."+q.key)
			if kind < withIntervals {
				header = append(header, one.name+"."+q.key+"_half_width")
			}
		}
	}
	t := sheet{append(header, "error")}
	for _, p := range s.Points {
		cells := append(slices.Clone(p.Values), strconv.FormatUint(s.Recipe.Seed, 10))
		if r := p.Result; r != nil {
			cells = append(cells, exact(r.Time), string(r.Stopped), whole(r.Firings), r.Digest, exact(r.Run.WallSeconds))
			for i, one := range subjects {
				v, ok := one.in(r)
				mean := ""
				if ok {
					mean = exact(v.mean)
				}
				if cells = append(cells, mean); interval[i] {
					cells = append(cells, exactOrBlank(v.halfWidth))
				}
			}
		}
		t.add(slices.Concat(cells, make([]string, len(header)-len(cells)), []string{p.Error})...)
	}
	return t
}
