package partition

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// The partitions that need no declaration.
const (
	Auto    = "auto"
	Modules = "modules"
	Nodes   = "nodes"
)

// UnknownError reports a request for a partition that the net does not have.
type UnknownError struct {
	Name  string
	Known []string
}

func (e *UnknownError) Error() string {
	known := strings.Join(e.Known, ", ")
	if e.Name == Modules {
		return "partition modules needs nodes with a module attribute, or instances of modules; choose from " + known
	}
	return fmt.Sprintf("the net has no partition %q (it has %s)%s", e.Name, known, lex.Suggest(e.Name, e.Known))
}

// Names lists the partitions that Make accepts for a net.
func Names(net *compiled.Net) []string {
	names := []string{Auto, Nodes}
	if slices.ContainsFunc(net.Transitions, func(t compiled.Transition) bool { return t.Module != "" }) ||
		slices.ContainsFunc(net.Places, func(p compiled.Place) bool { return p.Module != "" }) {
		names = append(names, Modules)
	}
	for _, declared := range net.Partitions {
		names = append(names, declared.Name)
	}
	return names
}

// Make lays out a net; an empty name means Auto. The same request gives the same layout. It fails
// with an *UnknownError, or with model.Problems if a declared partition cuts a cluster.
func Make(net *compiled.Net, request Request) (*Layout, error) {
	name, workers := cmp.Or(request.Name, Auto), max(request.Workers, 1)
	if name != Auto && !slices.Contains(Names(net), name) {
		return nil, &UnknownError{name, Names(net)}
	}
	u := newUnits(net, request.Fired, request.Split && name != Auto)
	var a assignment
	var err error
	switch i := slices.IndexFunc(net.Partitions, func(p compiled.Partition) bool { return p.Name == name }); {
	case i >= 0:
		a, err = u.declared(&net.Partitions[i])
	case name == Modules:
		a = u.modules()
	case name == Nodes:
		a = u.nodes()
	default:
		a = u.auto(cmp.Or(request.Parts, workers))
	}
	if err != nil {
		return nil, err
	}
	a.dropEmpty()
	worker := divide(u.contract(a.part, int32(len(a.names))), workers)
	if name == Nodes && request.Split {
		u.spreadConflict(worker)
	}
	return u.layout(name, a, worker), nil
}

// assignment gives each unit a part.
type assignment struct {
	part  []int32
	names []string
}

func (u *units) unassigned() assignment {
	return assignment{part: slices.Repeat([]int32{-1}, int(u.size()))}
}

func (a *assignment) dropEmpty() {
	used := make([]bool, len(a.names))
	for _, part := range a.part {
		used[part] = true
	}
	var names []string
	renumbered := make([]int32, len(a.names))
	for part, name := range a.names {
		if used[part] {
			renumbered[part], names = int32(len(names)), append(names, name)
		}
	}
	for v, part := range a.part {
		a.part[v] = renumbered[part]
	}
	a.names = names
}

// inOrder renumbers labels by their first use, and returns how many there are.
func inOrder(labels []int32) int {
	if len(labels) == 0 {
		return 0
	}
	number, n := make([]int32, slices.Max(labels)+1), int32(0)
	for i, label := range labels {
		if number[label] == 0 {
			n++
			number[label] = n
		}
		labels[i] = number[label] - 1
	}
	return int(n)
}

func (u *units) layout(name string, a assignment, worker []int32) *Layout {
	l := &Layout{Name: name, Workers: inOrder(worker), Place: u.place, Transition: u.transition}
	for part, name := range a.names {
		l.Parts = append(l.Parts, Part{Name: name, Worker: int(worker[part])})
	}
	for _, nodes := range [][]int32{l.Place, l.Transition} {
		for i, unit := range nodes {
			nodes[i] = a.part[unit]
		}
	}
	return l
}

func (u *units) auto(parts int) assignment {
	a := assignment{part: divide(u.graph, parts)}
	for i := range inOrder(a.part) {
		a.names = append(a.names, fmt.Sprintf("part %d", i+1))
	}
	return a
}

// nodes makes a part of each unit, named after its first transition, or else its first place.
func (u *units) nodes() assignment {
	a := assignment{part: make([]int32, u.size()), names: make([]string, u.size())}
	for v := range u.size() {
		a.part[v] = v
	}
	for p, unit := range slices.Backward(u.place) {
		a.names[unit] = u.net.Places[p].Name
	}
	for t, unit := range slices.Backward(u.transition) {
		a.names[unit] = u.net.Transitions[t].Name
	}
	return a
}

// modules makes a part of each module. A cluster that spans several goes to the one that has most
// of its transitions, then most of its places.
func (u *units) modules() assignment {
	a := u.unassigned()
	type ballot struct{ unit, part int32 }
	parts, votes := map[string]int32{}, map[ballot]int{}
	vote := func(unit int32, module string, weight int) {
		if module == "" {
			return
		}
		part, known := parts[module]
		if !known {
			part = int32(len(a.names))
			parts[module], a.names = part, append(a.names, module)
		}
		votes[ballot{unit, part}] += weight
		if votes[ballot{unit, part}] > votes[ballot{unit, a.part[unit]}] {
			a.part[unit] = part
		}
	}
	for t, unit := range u.transition {
		vote(unit, u.net.Transitions[t].Module, len(u.place)+1)
	}
	for p, unit := range u.place {
		vote(unit, u.net.Places[p].Module, 1)
	}
	u.adopt(a)
	return a
}

func (u *units) declared(declared *compiled.Partition) (assignment, error) {
	a := u.unassigned()
	named := make([]compiled.Node, u.size())
	for i, part := range declared.Parts {
		a.names = append(a.names, part.Name)
		var nodes []compiled.Node
		for _, t := range part.Transitions {
			nodes = append(nodes, compiled.Node{Index: t, Transition: true})
		}
		for _, p := range part.Places {
			nodes = append(nodes, compiled.Node{Index: p})
		}
		for _, node := range nodes {
			unit := u.of(node)
			if other := a.part[unit]; other >= 0 && other != int32(i) {
				return a, u.cannotCut(declared, a.names[other], part.Name, named[unit], node)
			}
			a.part[unit], named[unit] = int32(i), node
		}
	}
	if len(a.names) == 0 {
		a.names = []string{declared.Name}
	}
	u.adopt(a)
	return a, nil
}

func (u *units) cannotCut(declared *compiled.Partition, first, second string, a, b compiled.Node) error {
	message := fmt.Sprintf("partition %s puts %s in %s and %s in %s, but they are one cluster: %s",
		model.Quote(declared.Name), model.Quote(u.net.NameOf(a)), model.Quote(first),
		model.Quote(u.net.NameOf(b)), model.Quote(second), u.net.Why(a, b))
	switch cluster := &u.net.Clusters[u.net.ClusterOf(a)]; {
	case cluster.Divisible():
		message += "; only the protocols tfp and kh can cut it"
	case u.split && cluster.Uncovered != "":
		message += fmt.Sprintf("; the policy %s does not cover it: %s", u.net.Conflict, cluster.Uncovered)
	}
	problem := model.Problem{File: u.net.File, Message: message, Decl: declared.Decl, Attr: second}
	if declared.Decl != nil {
		problem.Pos = declared.Decl.Pos
		if i := slices.IndexFunc(declared.Decl.Attrs, func(a model.Attr) bool { return a.Key == second }); i >= 0 {
			problem.Pos = declared.Decl.Attrs[i].Pos
		}
	}
	return model.Problems{problem}
}

// adopt gives a part to every unit that has none: that of its own cluster if any, else a
// neighbour's. A piece of the net with no such neighbour goes to the lightest part.
func (u *units) adopt(a assignment) {
	u.spread(a.part, func(v, w int32) bool { return u.cluster[v] == u.cluster[w] })
	if u.split {
		// The rest of the net is adopted by whole clusters.
		whole := slices.Repeat([]int32{-1}, len(u.net.Clusters))
		for v, part := range slices.Backward(a.part) {
			whole[u.cluster[v]] = max(whole[u.cluster[v]], part)
		}
		u.contract(u.cluster, int32(len(whole))).spread(whole, func(_, _ int32) bool { return true })
		for v, part := range a.part {
			if part < 0 {
				a.part[v] = whole[u.cluster[v]]
			}
		}
	} else {
		u.spread(a.part, func(_, _ int32) bool { return true })
	}
	load := make([]int64, len(a.names))
	for v, part := range a.part {
		if part >= 0 {
			load[part] += u.load[v]
		}
	}
	for v := range u.size() {
		if a.part[v] >= 0 {
			continue
		}
		lightest := int32(slices.Index(load, slices.Min(load)))
		a.part[v] = lightest
		for piece := []int32{v}; len(piece) > 0; piece = piece[1:] {
			load[lightest] += u.load[piece[0]]
			for _, e := range u.around(piece[0]) {
				if a.part[e.to] < 0 {
					a.part[e.to], piece = lightest, append(piece, e.to)
				}
			}
		}
	}
}

// spreadConflict cuts the busiest conflict set between two workers, unless the packing of single
// nodes has cut one already: to spread one is what a user asks for with nodes and a split.
func (u *units) spreadConflict(worker []int32) {
	load := make([]int64, len(u.net.Clusters))
	for v, c := range u.cluster {
		if cluster := &u.net.Clusters[c]; cluster.Divisible() && len(cluster.Transitions) > 1 {
			if worker[v] != worker[u.transition[cluster.Transitions[0]]] {
				return
			}
			load[c] += u.load[v]
		}
	}
	if len(load) == 0 || slices.Max(load) == 0 || slices.Max(worker) == 0 {
		return
	}
	busiest := int32(slices.Index(load, slices.Max(load)))
	set, was := u.subgraph(func(v int32) bool { return u.cluster[v] == busiest })
	other := (worker[was[0]] + 1) % (slices.Max(worker) + 1)
	for v, half := range divide(set, 2) {
		if half == 1 {
			worker[was[v]] = other
		}
	}
}

// Whole puts a net in one logical process.
func Whole(net *compiled.Net) *Layout {
	return &Layout{
		Parts: []Part{{Name: "net"}}, Workers: 1,
		Place: make([]int32, len(net.Places)), Transition: make([]int32, len(net.Transitions)),
	}
}
