package editor

import (
	"slices"
	"strings"

	"tokenwarp/model"
)

// Delete removes declarations and all that refers to a node among them: its arcs, its entries in
// partitions and the ports bound to it. A count of a deleted place becomes 0, and a measure that
// is left counting nothing goes. A module takes its instances with it. Delete returns the
// declarations whose counts it changed.
func (d *Document) Delete(decls ...*model.Decl) (zeroed []*model.Decl) {
	d.apply("Delete", func(e *Edit) {
		r := remover{net: e.net, doomed: setOf(decls), nodes: map[*model.Decl]Nodes{}}
		delete(r.doomed, nil) // nil stands for "no such node" below
		r.doomInstances(e.net.Decls)
		e.net.Decls = r.sweep(nil, e.net.Decls)
		zeroed = r.zeroed
	})
	return zeroed
}

type remover struct {
	net    *model.Net
	doomed map[*model.Decl]bool
	// nodes indexes each module, and the top level under nil.
	nodes  map[*model.Decl]Nodes
	zeroed []*model.Decl
}

func (r *remover) doomInstances(decls []*model.Decl) {
	for _, d := range decls {
		if r.doomed[ModuleOf(r.net, d)] {
			r.doomed[d] = true
		}
		r.doomInstances(d.Body)
	}
}

// lost reports whether a reference made in a module leads to or through a doomed node.
func (r *remover) lost(path string, module *model.Decl) bool {
	if r.nodes[module] == nil {
		if module == nil {
			r.nodes[nil] = NodesOf(r.net.Decls)
		} else {
			r.nodes[module] = NodesOf(module.Body)
		}
	}
	node, rest := r.nodes[module].split(path)
	if node == nil || rest == "" || r.doomed[node] {
		return r.doomed[node]
	}
	inner := ModuleOf(r.net, node)
	return inner != nil && r.lost(rest, inner)
}

func (r *remover) sweep(module *model.Decl, decls []*model.Decl) []*model.Decl {
	var kept []*model.Decl
	for _, d := range decls {
		if !r.doomed[d] {
			if d = r.mend(module, d); d != nil {
				kept = append(kept, d)
			}
		}
	}
	return kept
}

// mend returns d without its references to what is doomed, or nil if nothing is then left of it.
func (r *remover) mend(module, d *model.Decl) *model.Decl {
	if d.Kind == model.KindModule {
		c := *d
		if c.Body = r.sweep(d, d.Body); slices.Equal(c.Body, d.Body) {
			return d
		}
		return &c
	}
	c := redirected(r.net, d, func(path string) string {
		if r.lost(path, module) {
			return ""
		}
		return path
	})
	switch {
	case d.Kind == model.KindInstance:
		return r.unbind(c)
	case c == d || c == nil:
		return c
	case d.Kind == model.KindPartition && len(c.Attrs) == 0, d.Kind == model.KindMeasure && !strings.Contains(c.Text, "#"):
		return nil
	case d.Kind != model.KindPartition:
		r.zeroed = append(r.zeroed, c)
	}
	return c
}

// unbind drops what an instance says about doomed ports and parameters.
func (r *remover) unbind(instance *model.Decl) *model.Decl {
	module := ModuleOf(r.net, instance)
	for _, a := range instance.Attrs {
		if r.doomed[member(module, model.KindPort, a.Key)] || r.doomed[member(module, model.KindParam, a.Key)] {
			instance = instance.Clone().Set(a.Key, "")
		}
	}
	return instance
}
