// Package dot writes a net as a Graphviz graph.
package dot

import (
	"bytes"
	"fmt"
	"strings"

	"tokenwarp/model"
)

// escaper keeps text as text: Graphviz gives a meaning to backslashes and to HTML entities.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", "", "&", "&amp;")

func quote(text string) string {
	// Older versions of Graphviz refuse strings over 16 kB.
	if runes := []rune(text); len(runes) > 2000 {
		text = string(runes[:2000]) + "…"
	}
	return `"` + escaper.Replace(text) + `"`
}

// Write draws a net without modules. The dot layout arranges it afresh, and neato -n keeps its
// positions.
func Write(net *model.Net) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "digraph %s {\n", quote(net.Title()))
	out.WriteString("  rankdir=LR;\n  forcelabels=true;\n")
	out.WriteString("  node [fontname=\"Helvetica\", fontsize=11];\n  edge [fontname=\"Helvetica\", fontsize=10];\n")
	for i, d := range net.Decls {
		switch d.Kind {
		case model.KindPlace:
			inside, outside := d.Get("tokens"), caption(d, "sort", "capacity", "limit", "delay")
			if len(inside) > 4 {
				inside, outside = "", caption(d, "sort", "tokens", "capacity", "limit", "delay")
			}
			fmt.Fprintf(&out, "  %s [shape=circle, fixedsize=true, width=0.55, label=%s, xlabel=%s%s];\n",
				quote(d.Name), quote(inside), quote(outside), position(d))
		case model.KindTransition:
			look := "width=0.22"
			if d.Get("delay") == "" {
				look = "width=0.08, style=filled, fillcolor=black"
			}
			fmt.Fprintf(&out, "  %s [shape=box, fixedsize=true, height=0.55, %s, label=\"\", xlabel=%s%s];\n",
				quote(d.Name), look, quote(caption(d, "delay", "servers", "queue", "priority", "weight", "tc")), position(d))
		case model.KindNote:
			fmt.Fprintf(&out, "  \"\\nnote %d\" [shape=note, label=%s%s];\n", i, quote(model.Unquote(d.Get("text"))), position(d))
		}
	}
	for _, d := range net.Decls {
		if d.Kind == model.KindArc || d.Kind == model.KindInhibitor {
			fmt.Fprintf(&out, "  %s -> %s%s;\n", quote(d.From), quote(d.To), arcLook(d))
		}
	}
	out.WriteString("}\n")
	return out.Bytes()
}

func caption(d *model.Decl, keys ...string) string {
	var lines []string
	if d.Name != "" {
		lines = append(lines, d.Name)
	}
	for _, key := range keys {
		if value := d.Get(key); value != "" {
			lines = append(lines, key+": "+value)
		}
	}
	return strings.Join(lines, "\n")
}

func position(d *model.Decl) string {
	at, ok := d.At()
	if !ok {
		return ""
	}
	return fmt.Sprintf(`, pos="%g,%g"`, at.X, 0-at.Y)
}

func arcLook(d *model.Decl) string {
	var looks []string
	label := caption(d, "ic", "dt", "ct", "weight", "branch")
	if key, value, _ := strings.Cut(label, ": "); !strings.Contains(label, "\n") && key != "weight" && key != "branch" {
		label = value
	}
	if label != "" {
		looks = append(looks, "label="+quote(label))
	}
	if d.Kind == model.KindInhibitor {
		looks = append(looks, "arrowhead=odot")
	}
	if d.Get("branch") != "" {
		looks = append(looks, "style=dashed")
	}
	if looks == nil {
		return ""
	}
	return " [" + strings.Join(looks, ", ") + "]"
}
