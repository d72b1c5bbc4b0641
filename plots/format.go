package plots

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"tokenwarp/plots/internal/chart"
)

// sheet is the header and rows of a CSV file.
type sheet [][]string

func (t *sheet) add(cells ...string) { *t = append(*t, cells) }

func (t sheet) write(w io.Writer) error { return t.writeWith(w, ',') }

func (t sheet) writeWith(w io.Writer, separator rune) error {
	out := csv.NewWriter(w)
	out.Comma = separator
	for _, row := range t {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = inert(cell)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// inert puts an apostrophe before text that a spreadsheet would take for a formula.
func inert(cell string) string {
	start := strings.TrimSpace(cell)
	if start == "" || !strings.ContainsRune("=+-@", rune(start[0])) {
		return cell
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil && strings.Trim(cell, "+-.e0123456789") == "" {
		return cell
	}
	return "'" + cell
}

// exact writes a number for a file, with all its digits.
func exact(v float64) string {
	if size := math.Abs(v); size == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func exactOrBlank(v *float64) string {
	if v == nil {
		return ""
	}
	return exact(*v)
}

func whole[N int | int64](n N) string { return strconv.FormatInt(int64(n), 10) }

func rounded(v float64, digits int) string {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return chart.Number(short)
}

func times(v float64) string { return rounded(v, 3) + "×" }

func percent(share float64) string { return rounded(100*share, 3) + "%" }

func seconds(s float64) string {
	for _, unit := range []struct {
		size float64
		name string
	}{{1, " s"}, {1e-3, " ms"}, {1e-6, " µs"}} {
		if s >= unit.size*(1-1e-9) {
			return rounded(s/unit.size, 3) + unit.name
		}
	}
	return rounded(s*1e9, 3) + " ns"
}

func grainText(d time.Duration) string {
	if d == 0 {
		return "none"
	}
	return seconds(d.Seconds())
}

// estimate writes a mean with its interval, or says that the run gave none.
func estimate(mean float64, halfWidth *float64) string {
	if halfWidth == nil {
		return chart.Number(mean) + " (no interval)"
	}
	return chart.Number(mean) + " ± " + rounded(*halfWidth, 2)
}

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return whole(n) + " " + many
}

func lines(parts ...string) string {
	return strings.Trim(strings.Join(parts, "\n"), "\n")
}
