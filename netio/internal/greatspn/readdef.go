package greatspn

import (
	"strconv"
	"strings"

	"tokenwarp/netio/internal/formula"
)

// Twin is the .def file beside a .net.
type Twin struct {
	Name, Text string
	// Absent says why there is no text, if so.
	Absent string
}

// definitions is what a .def holds.
type definitions struct {
	Twin
	// formulas holds rates and densities, by transition number from 1.
	formulas map[int]string
	results  []definition
	entries  []definition
}

// definition is a result, or a colour class (c), marking (m) or function (f).
type definition struct {
	name, kind, text string
	line             int
}

func readDefinitions(twin Twin) *definitions {
	d := &definitions{Twin: twin, formulas: map[int]string{}}
	l := &lines{file: twin.Name, rest: twin.Text}
	if !l.more() {
		return d
	}
	for number := 0; l.current != "|256"; l.next("the line |256") {
		if n, err := strconv.Atoi(strings.TrimPrefix(l.current, "|")); err == nil && l.current[0] == '|' {
			number = n
		} else {
			d.formulas[number] = strings.TrimSpace(d.formulas[number] + " " + l.current)
		}
	}
	for l.next("the line |"); l.current != "|"; l.next("the line |") {
		if head, text, ok := strings.Cut(l.current, ":"); ok && head != "" && head[0] == '|' {
			name, _, _ := strings.Cut(head[1:], " ")
			d.results = append(d.results, definition{name: name, text: strings.TrimSpace(text), line: l.line})
		} else if last := len(d.results) - 1; last >= 0 && len(d.results[last].text) < formula.MaxText {
			d.results[last].text += " " + l.current
		}
	}
	for l.more() {
		entry := definition{line: l.line, name: strings.TrimPrefix(l.field("a name"), "("), kind: strings.ToLower(l.field("a kind"))}
		var body []string
		for l.next("a definition"); l.current != "))"; l.next("the line ))") {
			body = append(body, l.current)
		}
		entry.text = strings.Join(body, " ")
		d.entries = append(d.entries, entry)
	}
	return d
}

// declare declares the colour classes, markings and functions of a .def.
func (d *definitions) declare(s *scope) {
	subclasses := map[string]string{}
	for _, e := range d.entries {
		if e.kind != "c" {
			s.multisets[e.name] = e.text
		} else if strings.Contains(e.text, "{") {
			subclasses[e.name] = e.text
		}
	}
	for _, e := range d.entries {
		if e.kind != "c" || strings.Contains(e.text, "{") {
			continue
		}
		var parts []subclass
		err := formula.Try(func() {
			p := &formula.Parser{Scanner: formula.Scan(e.text, e.line)}
			for p.Accept("u", "o"); p.Text != ""; p.Accept(",") {
				name := p.Word()
				if subclasses[name] == "" {
					p.Fail("there is no subclass %s", name)
				}
				sub := s.subclass(&formula.Parser{Scanner: formula.Scan(subclasses[name], 0), Scope: s.names()}, e.name)
				sub.name = name
				parts = append(parts, sub)
			}
		})
		if err != nil {
			(&lines{file: d.Name, line: e.line}).fail("the colour class %s: %s", e.name, err.Message)
		}
		s.declareClass(e.name, parts, 0)
	}
}
