package editor

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// partition returns the partition of that name for writing, and adds it if there is none.
func (e *Edit) partition(name string) *model.Decl {
	i := slices.IndexFunc(e.net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindPartition && d.Name == name })
	if i < 0 {
		return e.addOutside(&model.Decl{Kind: model.KindPartition, Name: name})
	}
	return e.own(e.net.Decls, i)
}

// FreeName returns wanted, or a name like it that no declaration of the top level has.
func (d *Document) FreeName(wanted string) string { return namesIn(d.net.Decls).like(wanted) }

// Assignment moves nodes into one part of a partition.
type Assignment struct {
	// Partition and Part are added if they are new, and a Part of "" gets a name.
	Partition, Part string
	// Companions are the rest of the clusters of Nodes, which must follow. Others are all else.
	Nodes, Companions, Others []string
	// Start is the partition before the move, if known. Without it, Others make one part of a new one.
	Start []simcore.Part
}

// Clustered sorts the nodes of a checked net for an Assignment of the selected ones.
func Clustered(summary *simcore.Summary, selection []*model.Decl) (nodes, companions, others []string) {
	chosen := NodesOf(selection)
	names := slices.Concat(summary.TransitionNames, summary.PlaceNames)
	clusters := slices.Concat(summary.TransitionCluster, summary.PlaceCluster)
	moving := map[int32]bool{}
	for i, name := range names {
		if chosen.Of(name) != nil {
			nodes, moving[clusters[i]] = append(nodes, name), true
		}
	}
	for i, name := range names {
		if !moving[clusters[i]] {
			others = append(others, name)
		} else if chosen.Of(name) == nil {
			companions = append(companions, name)
		}
	}
	if nodes == nil { // the net has errors, so its clusters are unknown
		nodes = slices.Sorted(maps.Keys(chosen))
	}
	return nodes, companions, others
}

// Assign makes an assignment, and returns the name of the part.
func (d *Document) Assign(move Assignment) string {
	leaving := map[string]bool{}
	for _, name := range slices.Concat(move.Nodes, move.Companions) {
		leaving[name] = true
	}
	d.apply("Assign to a part", func(e *Edit) {
		p := e.partition(move.Partition)
		// A range such as s[0..3] has to be spelt out before a node can leave it.
		if len(p.Attrs) == 0 || slices.ContainsFunc(p.Attrs, func(a model.Attr) bool { return strings.Contains(a.Value, "..") }) {
			setParts(p, move.Start)
		}
		if len(p.Attrs) == 0 {
			p.Set("rest", listText(move.Others))
		}
		for n := 1; move.Part == ""; n++ {
			if name := "part" + strconv.Itoa(n); p.Get(name) == "" {
				move.Part = name
			}
		}
		if p.Get(move.Part) == "" {
			p.Set(move.Part, listText(move.Nodes))
		}
		for _, a := range slices.Clone(p.Attrs) {
			was := listed(a.Value)
			now := without(was, leaving, slices.Concat(move.Others, move.Companions))
			if a.Key == move.Part {
				now = append(now, move.Nodes...)
			}
			if !slices.Equal(now, was) {
				p.Set(a.Key, listText(now))
			}
		}
	})
	return move.Part
}

// without takes nodes out of a list. Where it names a whole instance or array that holds one of
// them, it lists in its place the other nodes that are inside.
func without(paths []string, leaving map[string]bool, others []string) []string {
	holders := map[string]bool{}
	for name := range leaving {
		for i, r := range name {
			if r == '.' || r == '[' {
				holders[name[:i]] = true
			}
		}
	}
	var kept []string
	for _, path := range paths {
		switch {
		case leaving[path]:
		case !holders[path]:
			kept = append(kept, path)
		default:
			for _, name := range others {
				if !leaving[name] && (name == path || strings.HasPrefix(name, path+".") || strings.HasPrefix(name, path+"[")) {
					kept = append(kept, name)
				}
			}
		}
	}
	return kept
}

// KeepPartition writes a computed partitioning into the net under a name, so that it can be edited.
func (d *Document) KeepPartition(name string, parts []simcore.Part) {
	d.apply("Add partition", func(e *Edit) { setParts(e.partition(name), parts) })
}

func setParts(partition *model.Decl, parts []simcore.Part) {
	for _, part := range parts {
		partition.Set(part.Name, listText(slices.Concat(part.Transitions, part.Places)))
	}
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
