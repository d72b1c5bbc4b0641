package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// none fills a cell that has no figure.
const none = "–"

type table struct {
	caption string
	header  []string
	rows    [][]string
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t *table) markdown() string {
	line := func(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }
	var b strings.Builder
	b.WriteString(t.caption + "\n\n" + line(t.header) + strings.Repeat("| --- ", len(t.header)) + "|\n")
	for _, row := range t.rows {
		b.WriteString(line(row))
	}
	return b.String()
}

// figure rounds to some significant digits, keeps every digit before the point, and has no exponent.
func figure(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'f', max(0, digits-1-int(math.Floor(math.Log10(math.Abs(v))))), 64)
}

// ratio keeps two digits of a speedup far below 1.
func ratio(v float64) string {
	if v < 0.1 {
		return figure(v, 2)
	}
	return fmt.Sprintf("%.2f", v)
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

func milliseconds(seconds float64) string { return figure(1000*seconds, 2) }

func grainName(grain time.Duration) string {
	if grain == 0 {
		return "no grain"
	}
	return "grain " + grain.String()
}
