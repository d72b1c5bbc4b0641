package greatspn

import (
	"bytes"
	"fmt"
	"math"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/xmltree"
)

// WriteProject returns a .PNPRO file.
func WriteProject(source *model.Net, w *build.Warnings) ([]byte, error) {
	g, err := lower(source, true, w)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	out.WriteString(`<?xml version="1.0" encoding="UTF-8" standalone="no"?>` + "\n")
	fmt.Fprintf(&out, "<project name=%[1]q version=\"121\">\n  <gspn name=%[1]q>\n    <nodes>\n", g.name)
	for i, p := range g.params {
		kind, value := "REAL", realText(p.value)
		if p.whole {
			kind, value = "INTEGER", build.Number(p.value)
		}
		fmt.Fprintf(&out, "      <constant name=%q consttype=%q value=%q %s/>\n", p.name, kind, value, corner(paramSpot(i), 0, 0))
	}
	for _, p := range g.places {
		marking := ""
		if p.param != nil {
			marking = fmt.Sprintf(" marking=%q", p.param.name)
		} else if p.tokens > 0 {
			marking = fmt.Sprintf(` marking="%d"`, p.tokens)
		}
		fmt.Fprintf(&out, "      <place name=%q%s %s/>\n", p.name, marking, corner(p.at, 2, 2))
	}
	for _, t := range g.transitions {
		fmt.Fprintf(&out, "      <transition name=%q %s %s/>\n", t.name, t.attributes(), corner(t.at, transitionWidth(t.timing == immediate), 2))
	}
	for i, n := range g.notes {
		fmt.Fprintf(&out, `      <text-box name="__textBox%d" width="4.0" height="2.0" border-color="none" fill-color="none" text-color="#000000" %s>%s</text-box>`+"\n",
			i, corner(n.at, 4, 2), xmltree.Escape(n.text))
	}
	out.WriteString("    </nodes>\n    <edges>\n")
	for _, t := range g.transitions {
		for _, a := range t.arcs {
			writeEdge(&out, t, a)
		}
	}
	out.WriteString("    </edges>\n  </gspn>\n</project>\n")
	return out.Bytes(), nil
}

// corner writes the top left corner of a shape, in grid units.
func corner(centre model.Point, width, height float64) string {
	units := func(at, size float64) string { return build.Decimal(math.Round((at/gridUnit-size/2)*1e4) / 1e4) }
	return fmt.Sprintf("x=%q y=%q", units(centre.X, width), units(centre.Y, height))
}

func (t *transition) attributes() string {
	var text string
	switch value := t.value.text(); {
	case t.timing == immediate:
		text = fmt.Sprintf(`type="IMM" priority="%d" weight=%q`, t.priority, value)
	case t.timing == general && t.value.formula == "":
		text = fmt.Sprintf(`type="GEN" delay="I[%s]"`, value)
	case t.timing == general:
		text = fmt.Sprintf(`type="GEN" delay=%q`, value)
	case t.servers == 0:
		text = `type="EXP" delay=` + xmltree.Quote(value) + ` nservers="Infinite"`
	default:
		text = fmt.Sprintf(`type="EXP" delay=%s nservers="%d"`, xmltree.Quote(value), t.servers)
	}
	if t.guard != "" {
		text += " guard=" + xmltree.Quote(t.guard)
	}
	return text
}

func writeEdge(out *bytes.Buffer, t *transition, a *arc) {
	kind, tail, head := "INPUT", a.place.name, t.name
	switch a.kind {
	case build.Output:
		kind, tail, head = "OUTPUT", head, tail
	case build.Inhibitor:
		kind = "INHIBITOR"
	}
	fmt.Fprintf(out, "      <arc kind=%q tail=%q head=%q", kind, tail, head)
	if a.text() != "1" {
		out.WriteString(" mult=" + xmltree.Quote(a.text()))
	}
	if a.via == nil {
		out.WriteString("/>\n")
		return
	}
	out.WriteString(">")
	for _, p := range a.via {
		fmt.Fprintf(out, "<point %s/>", corner(p, 0, 0))
	}
	out.WriteString("</arc>\n")
}
