package partition

// graph is undirected, with a load on each vertex and a cost on each edge. It lists an edge from
// both ends, and has no loops.
type graph struct {
	load []int64
	// The edges of vertex v are edges[first[v]:first[v+1]].
	first []int32
	edges []edge
}

type edge struct {
	to   int32
	cost int64
}

// link is an edge as it is given to newGraph.
type link struct {
	a, b int32
	cost int64
}

// newGraph leaves parallel edges apart, which costs time but changes no cut.
func newGraph(load []int64, links []link) *graph {
	g := &graph{load: load, first: make([]int32, len(load)+2), edges: make([]edge, 2*len(links))}
	for _, l := range links {
		g.first[l.a+2]++
		g.first[l.b+2]++
	}
	for v := range load {
		g.first[v+2] += g.first[v+1]
	}
	next := g.first[1:]
	for _, l := range links {
		g.edges[next[l.a]], g.edges[next[l.b]] = edge{l.b, l.cost}, edge{l.a, l.cost}
		next[l.a]++
		next[l.b]++
	}
	return g
}

func (g *graph) size() int32 { return int32(len(g.load)) }

func (g *graph) around(v int32) []edge { return g.edges[g.first[v]:g.first[v+1]] }

func (g *graph) totalLoad() (total int64) {
	for _, load := range g.load {
		total += load
	}
	return total
}

// contract returns the graph whose n vertices are groups of g's. It drops those of group -1.
func (g *graph) contract(group []int32, n int32) *graph {
	// The members of each group form a chain, in which 0 is the end and v+1 stands for v.
	head, chain := make([]int32, n), make([]int32, len(group))
	degrees := int32(0)
	for v := g.size() - 1; v >= 0; v-- {
		if to := group[v]; to >= 0 {
			chain[v], head[to] = head[to], v+1
			degrees += g.first[v+1] - g.first[v]
		}
	}
	c := &graph{load: make([]int64, n), first: make([]int32, n+1), edges: make([]edge, 0, degrees)}
	// end[w] is one past the newest edge to w.
	end := make([]int32, n)
	for u := range n {
		start := c.first[u]
		for v := head[u] - 1; v >= 0; v = chain[v] - 1 {
			c.load[u] += g.load[v]
			for _, e := range g.around(v) {
				switch w := group[e.to]; {
				case w < 0 || w == u:
				case end[w] > start:
					c.edges[end[w]-1].cost += e.cost
				default:
					c.edges = append(c.edges, edge{w, e.cost})
					end[w] = int32(len(c.edges))
				}
			}
		}
		c.first[u+1] = int32(len(c.edges))
	}
	return c
}

// subgraph returns the graph on the vertices that keep accepts, and what each was in g.
func (g *graph) subgraph(keep func(v int32) bool) (*graph, []int32) {
	var was []int32
	group := make([]int32, g.size())
	for v := range g.size() {
		group[v] = -1
		if keep(v) {
			group[v] = int32(len(was))
			was = append(was, v)
		}
	}
	return g.contract(group, int32(len(was))), was
}

// spread gives each vertex of label -1 the label of a nearest labelled one, along the edges that
// follow accepts. Among equally near ones it prefers the dearest edge.
func (g *graph) spread(label []int32, follow func(u, v int32) bool) {
	var front []int32
	for v := range g.size() {
		if label[v] >= 0 {
			front = append(front, v)
		}
	}
	best := make([]edge, g.size())
	for len(front) > 0 {
		var reached []int32
		for _, u := range front {
			for _, e := range g.around(u) {
				if label[e.to] >= 0 || e.cost <= best[e.to].cost || !follow(u, e.to) {
					continue
				}
				if best[e.to].cost == 0 {
					reached = append(reached, e.to)
				}
				best[e.to] = edge{u, e.cost}
			}
		}
		for _, v := range reached {
			label[v] = label[best[v].to]
		}
		front = reached
	}
}
