package cli

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
	"golang.org/x/term"
)

// screenful is the most rows of one table that a terminal is given.
const screenful = 200

// printer writes blocks of text with a blank line between them.
type printer struct {
	*bufio.Writer
	terminal, started bool
}

// newPrinter returns a printer that must be flushed.
func newPrinter(w io.Writer) *printer {
	return &printer{Writer: bufio.NewWriter(w), terminal: isTerminal(w)}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// paragraph prints the lines that are not empty.
func (p *printer) paragraph(lines ...string) {
	lines = slices.DeleteFunc(lines, func(line string) bool { return line == "" })
	if len(lines) == 0 {
		return
	}
	if p.started {
		fmt.Fprintln(p)
	}
	p.started = true
	for _, line := range lines {
		fmt.Fprintln(p, printable(line))
	}
}

// table is rows under headings. A column is aligned right, unless its heading starts with "<".
type table struct {
	headings []string
	rows     [][]string
}

func newTable(headings ...string) *table { return &table{headings: headings} }

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// table prints a table that has rows, without the columns that are empty.
func (p *printer) table(t *table) {
	rows, more := t.rows, ""
	if p.terminal && len(rows) > screenful {
		rows, more = rows[:screenful/4], fmt.Sprintf("… and %d more; pipe the output, or use --json, to get them all", len(rows)-screenful/4)
	}
	if len(rows) == 0 {
		return
	}
	lines := make([]strings.Builder, len(rows)+1)
	for column, heading := range t.headings {
		heading, left := strings.CutPrefix(heading, "<")
		cells, width := []string{heading}, 0
		for _, row := range rows {
			cells = append(cells, printable(row[column]))
			width = max(width, uniseg.StringWidth(cells[len(cells)-1]))
		}
		if width == 0 {
			continue
		}
		width = max(width, uniseg.StringWidth(heading))
		for i, cell := range cells {
			if padding := strings.Repeat(" ", width-uniseg.StringWidth(cell)); left {
				lines[i].WriteString(cell + padding + "  ")
			} else {
				lines[i].WriteString(padding + cell + "  ")
			}
		}
	}
	texts := make([]string, len(lines))
	for i := range lines {
		texts[i] = strings.TrimRight(lines[i].String(), " ")
	}
	p.paragraph(append(texts, more)...)
}

// printable escapes control characters, which in a name could break a table or drive the terminal.
func printable(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// number gives six significant digits, with no exponent in the range of everyday figures.
func number(x float64) string { return significant(x, 6) }

func significant(x float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if size := math.Abs(rounded); size != 0 && (size < 1e-5 || size >= 1e15) {
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	if math.Abs(x) >= math.Pow10(digits) {
		rounded = math.Round(x)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// absent stands for a figure that there is none of.
const absent = "-"

func maybe(x *float64, digits int) string {
	if x == nil {
		return absent
	}
	return significant(*x, digits)
}

func whole[T int | int64](n T) string { return strconv.FormatInt(int64(n), 10) }

// unlessZero leaves a cell empty for 0, so that a column of them goes.
func unlessZero(n int64) string {
	if n == 0 {
		return ""
	}
	return whole(n)
}

func percent(share float64) string { return significant(100*share, 3) + "%" }

func plural[T int | int64](n T, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "s"):
		noun += "es"
	default:
		noun += "s"
	}
	return whole(n) + " " + noun
}

// some lists the first few names, and counts the rest.
func some(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), len(names)-most+1)
	}
	return strings.Join(names, ", ")
}
