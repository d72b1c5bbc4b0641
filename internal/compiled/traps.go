package compiled

import "slices"

// warnOfTraps warns of nets that run, but seldom as their authors meant.
func (c *compiler) warnOfTraps() {
	type rank struct {
		place    int32
		priority int64
	}
	n := c.net
	// Only the places of immediate transitions matter, and most large nets have none.
	immediates := map[rank][]int32{}
	for i := range n.Transitions {
		if t := &n.Transitions[i]; t.Delay == nil {
			c.warnIfAlwaysEnabled(t, c.transitionScopes[i])
			for _, in := range t.Inputs {
				immediates[rank{in.Place, t.Priority}] = append(immediates[rank{in.Place, t.Priority}], int32(i))
			}
		}
	}
	fillers, warned := make([]*Transition, len(n.Places)), map[int32]bool{}
	for i := range n.Transitions {
		t := &n.Transitions[i]
		if t.Delay == nil || t.Race {
			continue
		}
		for _, out := range t.Outputs {
			fillers[out.Place] = t
		}
		for _, in := range t.Inputs {
			key := rank{in.Place, t.Priority}
			if len(immediates[key]) == 0 || c.warnings == maxWarnings {
				continue
			}
			immediates[key] = slices.DeleteFunc(immediates[key], func(k int32) bool {
				if !warned[k] && (in.Removal != TakeNone || n.Transitions[k].takesFrom(in.Place)) {
					warned[k] = true
					c.warnf(field{decl: n.Transitions[k].Decl, scope: c.transitionScopes[k]},
						"this immediate transition and the timed hold transition %s compete for %s at one priority, so they share a draw; "+
							"for GSPN behaviour set firing: race, or give this one a higher priority", shown(t.Name), shown(n.Places[in.Place].Name))
				}
				return warned[k]
			})
		}
	}
	for i := range n.Transitions {
		for _, in := range n.Transitions[i].Inhibitors {
			c.warnIfLate(in, fillers[in.Place], c.transitionScopes[i])
		}
	}
}

func (t *Transition) takesFrom(place int32) bool {
	return slices.ContainsFunc(t.Inputs, func(in Input) bool { return in.Place == place && in.Removal != TakeNone })
}

func (c *compiler) warnIfAlwaysEnabled(t *Transition, s *scope) {
	if t.Guard == nil && len(t.Inhibitors) == 0 &&
		!slices.ContainsFunc(t.Inputs, func(in Input) bool { return len(in.IC) > 0 }) &&
		!slices.ContainsFunc(t.Outputs, func(out Output) bool { return c.net.Places[out.Place].Bounded() }) {
		c.warnf(field{decl: t.Decl, scope: s}, "this immediate transition is always enabled, so time can never advance; give it a delay or an input that needs a token")
	}
}

func (c *compiler) warnIfLate(in Inhibitor, filler *Transition, s *scope) {
	p, f := &c.net.Places[in.Place], field{decl: in.Decl, scope: s}
	switch {
	case p.Delay != nil:
		c.warnf(f, "this inhibitor cannot give mutual exclusion, since it does not see the tokens that wait out the delay of %s", shown(p.Name))
	case filler != nil:
		c.warnf(f, "this inhibitor cannot give mutual exclusion, since the timed hold transition %s fills %s only when its delay ends; "+
			"to exclude, fill the place with an immediate or race transition", shown(filler.Name), shown(p.Name))
	}
}
