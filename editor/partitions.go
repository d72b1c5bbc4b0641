package editor

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// partition returns the partition of that name for writing, and adds it if there is none.
func (e *Edit) partition(name string) *model.Decl {
	i := slices.IndexFunc(e.net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindPartition && d.Name == name })
	if i < 0 {
		i = slotFor(e.net.Decls, model.KindPartition)
		e.net.Decls = slices.Insert(e.net.Decls, i, &model.Decl{Kind: model.KindPartition, Name: name})
	}
	return e.own(e.net.Decls, i)
}

// FreeName returns wanted, or a name like it that no declaration of the top level has.
func (d *Document) FreeName(wanted string) string { return namesIn(d.net.Decls).like(wanted) }

// Assign puts nodes in one part of a partition, and adds the partition or the part if it is new.
// The rest of their clusters follows, so Assign takes those companions out of the other parts.
func (d *Document) Assign(partition, part string, nodes, companions []string) {
	leaving := map[string]bool{}
	for _, name := range slices.Concat(nodes, companions) {
		leaving[name] = true
	}
	// A whole array or instance that is named takes along what was named inside it.
	whole := Nodes{}
	for _, name := range nodes {
		whole[name] = &model.Decl{}
	}
	d.apply("Assign to "+part, func(e *Edit) {
		p := e.partition(partition)
		for _, a := range slices.Clone(p.Attrs) {
			paths := slices.DeleteFunc(listed(a.Value), func(path string) bool {
				return whole.Of(path) != nil || a.Key != part && leaving[path]
			})
			if a.Key == part {
				paths = append(paths, nodes...)
			}
			if !slices.Equal(paths, listed(a.Value)) {
				p.Set(a.Key, listText(paths))
			}
		}
		if p.Get(part) == "" {
			p.Set(part, listText(nodes))
		}
	})
}

// KeepPartition writes a computed partitioning into the net under a name, so that it can be edited.
func (d *Document) KeepPartition(name string, parts []simcore.Part) {
	d.apply("Add partition", func(e *Edit) {
		p := e.partition(name)
		p.Attrs = nil
		for _, part := range parts {
			p.Set(part.Name, listText(slices.Concat(part.Transitions, part.Places)))
		}
	})
}

// RenamePart gives one part of a partition another name.
func (d *Document) RenamePart(partition, part, name string) error {
	name = lex.Normal(strings.TrimSpace(name))
	return d.Do("Rename part", func(e *Edit) error {
		p := e.partition(partition)
		i := slices.IndexFunc(p.Attrs, func(a model.Attr) bool { return a.Key == part })
		switch {
		case name == "":
			return errors.New("a name cannot be empty")
		case i < 0:
			return fmt.Errorf("%s has no part named %s", partition, model.Quote(part))
		case name != part && p.Get(name) != "":
			return fmt.Errorf("another part is already named %s", model.Quote(name))
		}
		p.Attrs[i].Key = name
		return nil
	})
}

// RemovePart takes a part out of a partition. Its nodes then join their neighbours.
func (d *Document) RemovePart(partition, part string) {
	d.apply("Remove part", func(e *Edit) { e.partition(partition).Set(part, "") })
}
