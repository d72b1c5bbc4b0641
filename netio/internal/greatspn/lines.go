package greatspn

import (
	"strconv"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
)

// lines reads a positional file: a record a line, and a field at a time.
type lines struct {
	// file is "" for the file that the user named.
	file    string
	rest    string
	current string
	line    int
}

func (l *lines) fail(format string, args ...any) { build.FailIn(l.file, l.line, format, args...) }

// more moves to the next line that is not blank, if there is one.
func (l *lines) more() bool {
	for l.rest != "" {
		l.current, l.rest, _ = strings.Cut(l.rest, "\n")
		l.line++
		if l.current = strings.TrimSpace(l.current); l.current != "" {
			return true
		}
	}
	return false
}

// next is more for a line that must be there.
func (l *lines) next(what string) {
	if !l.more() {
		l.fail("the file is cut off: it ends where %s should be", what)
	}
}

func (l *lines) field(what string) string {
	if l.current == "" && strings.TrimSpace(l.rest) == "" {
		l.fail("the file is cut off: it ends where %s should be", what)
	}
	if l.current == "" {
		l.fail("the line ends where %s should be", what)
	}
	field := l.current
	if end := strings.IndexAny(field, " \t\u00a0"); end >= 0 {
		field = field[:end]
	}
	l.current = strings.TrimSpace(l.current[len(field):])
	return field
}

func (l *lines) integer(what string) int {
	field := l.field(what)
	n, err := strconv.ParseInt(field, 10, 32)
	if err != nil {
		l.fail("%s is %s, which is not a whole number", what, build.Show(field))
	}
	return int(n)
}

func (l *lines) count(what string) int {
	n := l.integer(what)
	if n < 0 {
		l.fail("%s is negative", what)
	}
	return n
}

func (l *lines) real(what string) float64 {
	field := l.field(what)
	x, ok := build.Float(field)
	if !ok {
		l.fail("%s is %s, which is not a number", what, build.Show(field))
	}
	return x
}

func (l *lines) point() model.Point {
	x, y := l.field("a coordinate"), l.field("a coordinate")
	p, ok := build.Point(x, y)
	if !ok {
		l.fail("%s is not a position", build.Show(x+" "+y))
	}
	return p
}

// label moves past a record's layers, and returns the text that may follow at its own position.
func (l *lines) label() string {
	for l.current != "" && l.integer("a layer") != 0 {
		continue
	}
	if l.current == "" {
		return ""
	}
	l.point()
	return l.current
}
