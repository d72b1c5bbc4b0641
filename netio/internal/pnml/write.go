package pnml

import (
	"bytes"
	"cmp"
	"fmt"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/ecat"
	"tokenwarp/netio/internal/xmltree"
)

// Write returns a standard place/transition net, which carries the net's own text for Restore.
func Write(net *model.Net, w *build.Warnings) []byte {
	v := newView(net, w)
	var out bytes.Buffer
	out.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	out.WriteString(`<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">` + "\n")
	fmt.Fprintf(&out, `  <net id="%s" type="http://www.pnml.org/version-2009/grammar/ptnet">`+"\n", v.id(cmp.Or(net.Title(), "net")))
	if net.Title() != "" {
		fmt.Fprintf(&out, "    <name><text>%s</text></name>\n", xmltree.Escape(net.Title()))
	}
	fmt.Fprintf(&out, `    <page id="%s">`+"\n", v.id("page"))
	for _, kind := range []model.Kind{model.KindPlace, model.KindTransition} {
		for _, n := range v.nodes {
			if n.Kind == kind {
				writeNode(&out, n)
			}
		}
	}
	for i, a := range v.arcs {
		fmt.Fprintf(&out, `      <arc id="%s" source="%s" target="%s"`, v.id(fmt.Sprint("arc", i+1)), v.byName[a.from.Name].id, v.byName[a.to.Name].id)
		writeArc(&out, a)
	}
	out.WriteString("    </page>\n")
	fmt.Fprintf(&out, "    <toolspecific tool=%q version=\"1\">\n      <source>%s</source>\n    </toolspecific>\n", toolName, xmltree.Escape(string(ecat.Write(net))))
	out.WriteString("  </net>\n</pnml>\n")
	return out.Bytes()
}

func position(p model.Point) string {
	return fmt.Sprintf(`<position x="%s" y="%s"/>`, build.Decimal(p.X), build.Decimal(p.Y))
}

func writeNode(out *bytes.Buffer, n *viewNode) {
	tag := "transition"
	if n.Kind == model.KindPlace {
		tag = "place"
	}
	fmt.Fprintf(out, "      <%s id=%q>\n        <name><text>%s</text></name>\n", tag, n.id, xmltree.Escape(n.Name))
	if at, ok := n.At(); ok {
		fmt.Fprintf(out, `        <graphics>%s<dimension x="40" y="40"/></graphics>`+"\n", position(at))
	}
	if n.tokens > 0 {
		fmt.Fprintf(out, "        <initialMarking><text>%d</text></initialMarking>\n", n.tokens)
	}
	fmt.Fprintf(out, "      </%s>\n", tag)
}

// writeArc finishes an arc's element.
func writeArc(out *bytes.Buffer, a *viewArc) {
	if a.weight == 1 && a.via == nil && !a.inhibitor {
		out.WriteString("/>\n")
		return
	}
	if a.inhibitor { // as TAPAAL, GreatSPN and ProM each spell it
		out.WriteString(` type="inhibitor">` + "\n" + `        <type value="inhibitor"/>` + "\n        <arctype><text>inhibitor</text></arctype>\n")
	} else {
		out.WriteString(">\n")
	}
	if a.via != nil {
		out.WriteString("        <graphics>")
		for _, p := range a.via {
			out.WriteString(position(p))
		}
		out.WriteString("</graphics>\n")
	}
	if a.weight != 1 {
		fmt.Fprintf(out, "        <inscription><text>%d</text></inscription>\n", a.weight)
	}
	out.WriteString("      </arc>\n")
}
