package compiled

import (
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

func (c *compiler) partition(d *model.Decl) {
	if i := slices.IndexFunc(c.net.Partitions, func(p Partition) bool { return p.Name == d.Name }); i >= 0 {
		c.redeclared(d, c.net.Partitions[i].Decl)
		return
	}
	p := Partition{Name: d.Name, Decl: d, Parts: make([]Part, len(d.Attrs))}
	owners, names := map[Node]*Part{}, map[string]bool{}
	for i, a := range d.Attrs {
		part, f := &p.Parts[i], field{d, a.Key, a.Value, a.ValuePos, c.root}
		if part.Name = a.Key; names[a.Key] {
			c.errorf(keyOf(d, a), "this part is given twice")
		}
		names[a.Key] = true
		c.eachNamed(f, func(node Node, at int) {
			switch owner := owners[node]; {
			case owner == part:
			case owner != nil:
				c.fault(f, term.Faultf(at, "%s is already in the part %s", shown(c.net.NameOf(node)), shown(owner.Name)))
			case node.Transition:
				owners[node], part.Transitions = part, append(part.Transitions, node.Index)
			default:
				owners[node], part.Places = part, append(part.Places, node.Index)
			}
		})
	}
	c.net.Partitions = append(c.net.Partitions, p)
}

// eachNamed visits the nodes of a list of names, each with the offset of its name.
func (c *compiler) eachNamed(f field, visit func(node Node, at int)) {
	for t := lex.Skip(f.text, 0); t.Kind != lex.End; {
		if !t.IsName() {
			c.fault(f, term.Faultf(t.Start, "expected the name of a place or transition, found %s", t))
			return
		}
		path, end := lex.Path(f.text, t)
		if fault := (finder{from: c.root, many: true, visit: func(node Node) { visit(node, t.Start) }}).find(c.root, path); fault != nil {
			c.fault(f, &term.Fault{At: t.Start, Message: fault.Message})
		}
		if t = lex.Skip(f.text, end); t.Is(",") {
			t = lex.Skip(f.text, t.End())
		} else if t.Kind != lex.End {
			c.fault(f, term.Faultf(t.Start, `expected "," between names, found %s`, t))
			return
		}
	}
}

// warnIfSplit only warns, since the net can still run under another partition, and whether this
// one is an error depends on the protocol.
func (c *compiler) warnIfSplit(p Partition) {
	type naming struct {
		node Node
		part int
	}
	n, first := c.net, map[int32]naming{}
	for k, part := range p.Parts {
		for i, index := range slices.Concat(part.Transitions, part.Places) {
			node := Node{index, i < len(part.Transitions)}
			cluster := n.ClusterOf(node)
			earlier, named := first[cluster]
			if !named {
				first[cluster] = naming{node, k}
			} else if policy := n.Clusters[cluster].Policy; earlier.part != k && policy != Trial && policy != Order {
				c.warnf(keyOf(p.Decl, p.Decl.Attrs[k]), "%s is in one cluster with %s of the part %s, and only tfp and kh can split a cluster, if their policy covers it: %s",
					shown(n.NameOf(node)), shown(n.NameOf(earlier.node)), shown(p.Parts[earlier.part].Name), n.Why(earlier.node, node))
				return
			}
		}
	}
}
