package greatspn

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
)

// WriteNet returns a .net file and its .def twin.
func WriteNet(source *model.Net, w *build.Warnings) (net, def []byte, err error) {
	g, err := lower(source, false, w)
	if err != nil {
		return nil, nil, err
	}
	if err := g.checkSizes(); err != nil {
		return nil, nil, err
	}
	// The solvers expect the timed transitions first, and then one priority group after another.
	slices.SortStableFunc(g.transitions, func(a, b *transition) int { return cmp.Compare(a.priority, b.priority) })
	var groups []int64
	for _, t := range g.transitions {
		if t.timing == immediate && !slices.Contains(groups, t.priority) {
			groups = append(groups, t.priority)
		}
	}
	var markings, rates, out, formulas bytes.Buffer
	wholes := 0
	for i, p := range g.params {
		if p.whole {
			wholes++
			fmt.Fprintf(&markings, "%s %d %s 0\n", p.name, int64(p.value), inches(paramSpot(i)))
		} else {
			fmt.Fprintf(&rates, "%s %s %s 0\n", p.name, realText(p.value), inches(paramSpot(i)))
		}
	}
	fmt.Fprintf(&out, "|0|\n%s|\n", g.comment())
	fmt.Fprintf(&out, "f %d %d %d %d %d 0 0\n%s", wholes, len(g.places), len(g.params)-wholes, len(g.transitions), len(groups), &markings)
	for _, p := range g.places {
		tokens := p.tokens
		if p.param != nil {
			tokens = -int64(p.param.number)
		}
		fmt.Fprintf(&out, "%s %d %s %s 0\n", p.name, tokens, inches(p.at), inches(beside(p.at, 6, 36)))
	}
	out.Write(rates.Bytes())
	for i, priority := range groups {
		fmt.Fprintf(&out, "G%d 0.0 0.0 %d\n", i+1, priority)
	}
	for i, t := range g.transitions {
		writeTransition(&out, t, slices.Index(groups, t.priority)+1)
		if t.value.formula != "" {
			fmt.Fprintf(&formulas, "|%d\n%s\n", i+1, t.value.formula)
			w.WarnOf("GreatSPN's editor reads the formula in the .def, but its simulator GSPNSIM takes it for 0, at", t.name, 0)
		}
	}
	return out.Bytes(), append(formulas.Bytes(), "|256\n%\n|\n"...), nil
}

// checkSizes refuses the numbers that a .net would give another meaning.
func (g *gspn) checkSizes() error {
	for _, p := range g.places {
		if p.tokens > math.MaxInt32 {
			return fmt.Errorf("%s has %d tokens, which is more than a .net file can hold", p.name, p.tokens)
		}
	}
	for _, t := range g.transitions {
		for _, a := range t.arcs {
			if a.mult >= parameterMult {
				return fmt.Errorf("an arc of %s has the multiplicity %d, and a .net file holds only those below %d; write a .PNPRO file", t.name, a.mult, parameterMult)
			}
		}
	}
	return nil
}

// comment returns the notes as short lines, none of which starts with the bar that ends them.
func (g *gspn) comment() string {
	var text strings.Builder
	for _, n := range g.notes {
		for line := range strings.Lines(strings.ReplaceAll(n.text, "|", "/")) {
			for piece := range slices.Chunk([]rune(build.Clean(line)), 200) {
				text.WriteString(string(piece) + "\n")
			}
		}
	}
	return text.String()
}

func inches(p model.Point) string { return fmt.Sprintf("%.6f %.6f", p.X/inch, p.Y/inch) }

func writeTransition(out *bytes.Buffer, t *transition, group int) {
	value := realText(t.value.number)
	if t.value.param != nil {
		value = fmt.Sprint(-t.value.param.number)
	} else if t.value.formula != "" {
		value = "-5.100000e+02"
	}
	if t.timing == general {
		group = generalKind
	}
	for _, kind := range []build.ArcKind{build.Input, build.Output, build.Inhibitor} {
		arcs := slices.DeleteFunc(slices.Clone(t.arcs), func(a *arc) bool { return a.kind != kind })
		if kind == build.Input {
			fmt.Fprintf(out, "%s %s %d %d %d 1 %s %s %s 0\n", t.name, value, t.servers, group, len(arcs),
				inches(t.at), inches(beside(t.at, 10, -10)), inches(beside(t.at, 10, 36)))
		} else {
			fmt.Fprintf(out, "   %d\n", len(arcs))
		}
		for _, a := range arcs {
			fmt.Fprintf(out, "   %d %d %d 0\n", a.mult, a.place.number, len(a.via))
			via := slices.Clone(a.via)
			if kind != build.Output {
				slices.Reverse(via)
			}
			for _, p := range via {
				out.WriteString(inches(p) + "\n")
			}
		}
	}
}
