package partition

import "tokenwarp/internal/compiled"

// Description says what a layout will cost.
type Description struct {
	// Loads holds each part's share of the firings.
	Loads []float64
	// Cuts are the arcs between parts, by transition as declared.
	Cuts []Cut
}

// Cut is an arc whose ends are in different parts.
type Cut struct {
	Place, Transition int32
	// Input is true for an arc from the place to the transition; only a split cluster has such cuts.
	Input bool
	// From and To index Layout.Parts, in the direction of the arc.
	From, To int32
	// Traffic is the share of all firings that use the arc.
	Traffic   float64
	Lookahead Lookahead
	// Room is true if the place is bounded: as much room flows back, with no lookahead.
	Room bool
}

// Describe gives the loads and the cut of a layout. fired is as in Request.
func Describe(net *compiled.Net, layout *Layout, fired []int64) Description {
	var total float64
	for t := range net.Transitions {
		total += firings(fired, t)
	}
	if total == 0 {
		fired, total = nil, float64(len(net.Transitions))
	}
	d := Description{Loads: make([]float64, len(layout.Parts))}
	for t, part := range layout.Transition {
		d.Loads[part] += firings(fired, t) / total
	}
	eachArc(net, Lookaheads(net), func(arc Cut) {
		arc.From, arc.To = layout.Transition[arc.Transition], layout.Place[arc.Place]
		if arc.Input {
			arc.From, arc.To = arc.To, arc.From
		}
		if arc.From != arc.To {
			arc.Traffic *= firings(fired, int(arc.Transition)) / total
			d.Cuts = append(d.Cuts, arc)
		}
	})
	return d
}

func firings(fired []int64, transition int) float64 {
	if fired == nil {
		return 1
	}
	return float64(fired[transition])
}

// eachArc visits every arc, with no parts, and with Traffic as a share of its transition's firings.
func eachArc(net *compiled.Net, lookaheads []Lookahead, visit func(Cut)) {
	for i := range net.Transitions {
		t := &net.Transitions[i]
		for j := range t.Inputs {
			visit(Cut{Place: t.Inputs[j].Place, Transition: int32(i), Input: true, Traffic: 1})
		}
		for j := range t.Inhibitors {
			visit(Cut{Place: t.Inhibitors[j].Place, Transition: int32(i), Input: true, Traffic: 1})
		}
		var branches float64
		for j := range t.Outputs {
			branches += t.Outputs[j].Branch
		}
		for j := range t.Outputs {
			out := &t.Outputs[j]
			arc := Cut{Place: out.Place, Transition: int32(i), Traffic: 1, Lookahead: lookaheads[i]}
			arc.Room = net.Places[out.Place].Bounded()
			if out.Branch > 0 {
				arc.Traffic = out.Branch / branches
			}
			visit(arc)
		}
	}
}
