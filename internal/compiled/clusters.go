package compiled

import (
	"fmt"
	"slices"
	"strings"
)

// reason is one of the ways in which the rules join two nodes.
type reason uint8

const (
	takes reason = iota
	reads
	inhibited
	counts
	delayCounts
	sharedRoom
	disables
	feedsRace
)

// phrases takes the two nodes, and the place between them.
var phrases = [...]string{
	takes:       "%[1]s takes from %[2]s (rule 1)",
	reads:       "%[1]s reads %[2]s (rule 1)",
	inhibited:   "%[1]s is inhibited by %[2]s (rule 1)",
	counts:      "%[1]s counts %[2]s (rule 1)",
	delayCounts: "the delay of %[1]s counts %[2]s (rule 1)",
	sharedRoom:  "%[1]s and %[2]s compete for the room of the bounded place %[3]s (rule 2)",
	disables:    "%[1]s, which is immediate or race, puts into %[2]s, whose tokens can disable a transition (rule 3)",
	feedsRace:   "%[1]s and %[2]s are both immediate and race, and one puts into %[3]s, on which the other depends (rule 4)",
}

// join is one use of a rule.
type join struct {
	a, b   Node
	place  int32
	reason reason
}

func (t *Transition) immediateRace() bool { return t.Delay == nil && t.Race }

// disabling marks the places whose tokens can disable something.
func (n *Net) disabling() []bool {
	marked := make([]bool, len(n.Places))
	for i := range n.Places {
		for _, p := range n.Places[i].Counted {
			marked[p] = true
		}
	}
	for i := range n.Transitions {
		for _, p := range n.Transitions[i].Counted {
			marked[p] = true
		}
		for _, in := range n.Transitions[i].Inhibitors {
			marked[in.Place] = true
		}
	}
	return marked
}

// joins visits enough uses of the rules to connect each cluster: at most a few for each arc.
func (n *Net) joins(visit func(join)) {
	// Each place keeps one immediate race transition that depends on it, and one producer.
	dependant, producer := make([]Node, len(n.Places)), make([]Node, len(n.Places))
	for i := range n.Places {
		for _, p := range n.Places[i].Counted {
			visit(join{Node{Index: int32(i)}, Node{Index: p}, p, delayCounts})
		}
	}
	for i := range n.Transitions {
		t, node := &n.Transitions[i], Node{int32(i), true}
		depend := func(p int32, why reason) {
			if visit(join{node, Node{Index: p}, p, why}); t.immediateRace() {
				dependant[p] = node
			}
		}
		for _, in := range t.Inputs {
			if in.Removal == TakeNone {
				depend(in.Place, reads)
			} else {
				depend(in.Place, takes)
			}
		}
		for _, in := range t.Inhibitors {
			depend(in.Place, inhibited)
		}
		for _, p := range t.Counted {
			depend(p, counts)
		}
	}
	disabling := n.disabling()
	for i := range n.Transitions {
		t, node := &n.Transitions[i], Node{int32(i), true}
		for _, out := range t.Outputs {
			p := out.Place
			if !producer[p].Transition {
				producer[p] = node
			} else if n.Places[p].Bounded() {
				visit(join{producer[p], node, p, sharedRoom})
			}
			if disabling[p] && (t.Delay == nil || t.Race) {
				visit(join{node, Node{Index: p}, p, disables})
			}
			// To free room in a place is to take from it, so that half of rule 4 is here too.
			if t.immediateRace() && dependant[p].Transition {
				visit(join{node, dependant[p], p, feedsRace})
			}
		}
	}
}

// number puts the transitions first, and then the places.
func (n *Net) number(node Node) int32 {
	if node.Transition {
		return node.Index
	}
	return int32(len(n.Transitions)) + node.Index
}

func (n *Net) findClusters() {
	// In this forest the least number of a set is its root.
	parent := make([]int32, len(n.Transitions)+len(n.Places))
	for i := range parent {
		parent[i] = int32(i)
	}
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	n.joins(func(j join) {
		a, b := root(n.number(j.a)), root(n.number(j.b))
		parent[max(a, b)] = min(a, b)
	})
	cluster, clusters := make([]int32, len(parent)), int32(0)
	for i := range cluster {
		if r := root(int32(i)); r == int32(i) {
			cluster[i], clusters = clusters, clusters+1
		} else {
			cluster[i] = cluster[r]
		}
	}
	n.Clusters = make([]Cluster, clusters)
	for i := range n.Places {
		p := &n.Places[i]
		p.Cluster, p.RoomCluster = cluster[len(n.Transitions)+i], -1
		n.Clusters[p.Cluster].Places = append(n.Clusters[p.Cluster].Places, int32(i))
	}
	for i := range n.Transitions {
		t := &n.Transitions[i]
		t.Cluster = cluster[i]
		n.Clusters[t.Cluster].Transitions = append(n.Clusters[t.Cluster].Transitions, int32(i))
		for _, out := range t.Outputs {
			if p := &n.Places[out.Place]; p.Bounded() {
				p.RoomCluster = t.Cluster
			}
		}
	}
}

// ClusterOf returns the cluster of a node.
func (n *Net) ClusterOf(node Node) int32 {
	if node.Transition {
		return n.Transitions[node.Index].Cluster
	}
	return n.Places[node.Index].Cluster
}

// Why returns, as a clause, a short chain of the rules that hold two nodes in one cluster. It
// returns "" if they are one node, or in two clusters.
func (n *Net) Why(a, b Node) string {
	cluster := n.ClusterOf(a)
	if a == b || cluster != n.ClusterOf(b) {
		return ""
	}
	around := map[Node][]join{}
	n.joins(func(j join) {
		if n.ClusterOf(j.a) == cluster {
			around[j.a], around[j.b] = append(around[j.a], j), append(around[j.b], j)
		}
	})
	towards := map[Node]join{b: {}}
	for queue := []Node{b}; len(queue) > 0; queue = queue[1:] {
		for _, j := range around[queue[0]] {
			next := j.other(queue[0])
			if _, reached := towards[next]; !reached {
				towards[next], queue = j, append(queue, next)
			}
		}
	}
	var chain []string
	for at := a; at != b; at = towards[at].other(at) {
		j := towards[at]
		chain = append(chain, fmt.Sprintf(phrases[j.reason], shown(n.NameOf(j.a)), shown(n.NameOf(j.b)), shown(n.Places[j.place].Name)))
	}
	if len(chain) > 8 {
		chain = slices.Replace(chain, 4, len(chain)-2, fmt.Sprintf("%d more such links follow", len(chain)-6))
	}
	return strings.Join(chain, "; ")
}

func (j join) other(end Node) Node {
	if end == j.a {
		return j.b
	}
	return j.a
}
