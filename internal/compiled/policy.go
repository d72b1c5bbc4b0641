package compiled

import "fmt"

func (n *Net) coverClusters() {
	disabling := n.disabling()
	for i := range n.Clusters {
		c := &n.Clusters[i]
		if c.Policy = n.Conflict; c.Policy == Weighted || len(c.Transitions) == 0 {
			continue
		}
		if c.Uncovered = n.uncovered(c, disabling); c.Uncovered != "" {
			c.Policy = Weighted
		}
	}
}

// Divisible reports whether the cluster's policy lets its nodes decide apart, as under tfp and kh.
func (c *Cluster) Divisible() bool {
	return len(c.Transitions) > 0 && (c.Policy == Trial || c.Policy == Order)
}

// uncovered says why the net's policy does not cover a cluster, or returns "".
func (n *Net) uncovered(c *Cluster, disabling []bool) string {
	first := &n.Transitions[c.Transitions[0]]
	for _, i := range c.Transitions {
		t := &n.Transitions[i]
		if t.Priority != first.Priority {
			return fmt.Sprintf("%s and %s differ in priority", shown(first.Name), shown(t.Name))
		}
		if why := n.unfit(t, disabling); why != "" {
			return shown(t.Name) + " " + why
		}
	}
	for _, p := range c.Places {
		if len(n.Places[p].Counted) > 0 {
			return fmt.Sprintf("the delay of %s counts a place", shown(n.Places[p].Name))
		}
	}
	return ""
}

func (n *Net) unfit(t *Transition, disabling []bool) string {
	name := func(place int32) string { return shown(n.Places[place].Name) }
	switch {
	case t.Race:
		return "is a race transition"
	case t.Guard != nil:
		return "has a tc"
	case len(t.Counted) > 0:
		return "counts " + name(t.Counted[0])
	case len(t.Inhibitors) > 0 && n.Conflict == Order:
		return "has an inhibitor arc"
	}
	for _, in := range t.Inputs {
		switch {
		case !n.Places[in.Place].Plain:
			return "takes terms from " + name(in.Place)
		case in.Removal != TakeMatched:
			return "has an ic that differs from its dt on " + name(in.Place)
		case len(in.IC) == 0:
			return "takes no token from " + name(in.Place)
		case in.IC[0].Count.Expr == nil && in.IC[0].Count.N != 1 && n.Conflict == Order:
			return "takes several tokens from " + name(in.Place)
		}
	}
	for _, in := range t.Inhibitors {
		if !n.Places[in.Place].Plain {
			return "is inhibited by terms in " + name(in.Place)
		}
	}
	for _, out := range t.Outputs {
		switch p := &n.Places[out.Place]; {
		case !p.Plain:
			return "puts terms into " + name(out.Place)
		case p.Bounded():
			return "puts into the bounded place " + name(out.Place)
		case t.Delay == nil && disabling[out.Place]:
			return "is immediate and puts into " + name(out.Place) + ", whose tokens can disable a transition"
		}
	}
	if len(t.Vars) > 0 {
		return "depends on the variable " + shown(t.Vars[0].Name)
	}
	return ""
}
