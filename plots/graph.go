package plots

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/plots/internal/chart"
	"tokenwarp/simcore"
)

// StateGraph draws a reachability graph, with each marking as far to the right as it is from the
// initial one. A nil graph is one that was too large to keep.
func StateGraph(g *simcore.StateGraph) *Figure {
	f := &Figure{Name: "states", Title: "State graph"}
	f.sheet = func() sheet {
		s := sheet{{"from", "to", "transition", "binding", "from marking", "to marking"}}
		for i := 0; g != nil && i < len(g.Edges); i++ {
			e := g.Edges[i]
			s = append(s, []string{strconv.Itoa(e.From), strconv.Itoa(e.To), e.Move.Transition, e.Move.Binding, g.Markings[e.From], g.Markings[e.To]})
		}
		return s
	}
	f.build = func(float64) chart.Chart {
		c := chart.Chart{Title: f.Title, Empty: "The graph is too large to draw."}
		if g != nil {
			c.Note = "State 0, in green, is the initial marking; deadlocks are orange. Point at a state or an arrow to read it."
			c.Graph = &chart.Graph{Nodes: stateNodes(g), Edges: stateEdges(g)}
		}
		return c
	}
	return f
}

// stateNodes puts the states in layers by their distance, each near those that lead to it.
func stateNodes(g *simcore.StateGraph) []chart.Node {
	nodes, depth := make([]chart.Node, len(g.Markings)), make([]int, len(g.Markings))
	for i, marking := range g.Markings {
		nodes[i] = chart.Node{Label: strconv.Itoa(i), Tip: "State " + strconv.Itoa(i) + "\n" + strings.ReplaceAll(marking, "; ", "\n"), Ink: chart.Vermilion}
	}
	layers, sources := [][]int{{0}}, make([][]int, len(nodes))
	for _, e := range g.Edges {
		if nodes[e.From].Ink = chart.Blue; e.To > 0 && depth[e.To] == 0 {
			if depth[e.To] = depth[e.From] + 1; depth[e.To] == len(layers) {
				layers = append(layers, nil)
			}
			layers[depth[e.To]] = append(layers[depth[e.To]], e.To)
		}
		if depth[e.To] > depth[e.From] {
			sources[e.To] = append(sources[e.To], e.From)
		}
	}
	if nodes[0].Ink == chart.Blue {
		nodes[0].Ink = chart.Green
	}
	pull := func(i int) (y float64) {
		for _, source := range sources[i] {
			y += nodes[source].Y / float64(len(sources[i]))
		}
		return y
	}
	for d, layer := range layers {
		slices.SortStableFunc(layer, func(a, b int) int { return cmp.Compare(pull(a), pull(b)) })
		for row, i := range layer {
			nodes[i].X, nodes[i].Y = (float64(d)+0.3)/(float64(len(layers))-0.4), (float64(row)+0.5)/float64(len(layer))
		}
	}
	return nodes
}

// stateEdges has one arrow for all the edges between two states.
func stateEdges(g *simcore.StateGraph) (edges []chart.Edge) {
	index := map[[2]int]int{}
	for _, e := range g.Edges {
		tip := strings.TrimSuffix(e.Move.Transition+": "+e.Move.Binding, ": ")
		if i, known := index[[2]int{e.From, e.To}]; known {
			edges[i].Label, edges[i].Tip = edges[i].Label+", "+e.Move.Transition, edges[i].Tip+"\n"+tip
			continue
		}
		index[[2]int{e.From, e.To}] = len(edges)
		edges = append(edges, chart.Edge{From: e.From, To: e.To, Label: e.Move.Transition, Tip: tip})
	}
	return edges
}
