package simcore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/stats"
)

// GameState is a game as it stood after one step. It never changes, so any goroutine may keep it.
type GameState struct {
	// Step counts the steps taken. Length and LastTime are those of the furthest step known, which
	// is later after going back. Undoable steps can be undone at once.
	Step, Length, Undoable int64
	Time, LastTime         float64
	Firings                int64
	// Chosen counts the steps so far that were not left to the net.
	Chosen int
	// Timed is false if time cannot pass, and Replay true for a game from [ReplayGame].
	Timed, Replay bool
	// Horizon is the time at which a run of the net would end.
	Horizon float64
	// Over is true if there is no next step: the net is dead, or Err has stopped it.
	Over bool
	Err  error
	// Breakpoint is the one that the last step met, or "".
	Breakpoint string

	// Places and Transitions are the names in declared order, and the slices below run parallel.
	Places []string
	// Tokens counts the Delayed ones too. Terms gives the oldest few, and is "" for plain ones.
	Tokens, Delayed []int64
	Terms           []string

	Transitions []string
	// Enabled marks what [Game.Fire] accepts: enabled, with a server to spare, and not outranked.
	Enabled []bool
	// Busy counts hold firings in service, and Queued those that wait for a server.
	Busy, Queued []int64

	// Agenda lists the first few of the Pending delays and timers, soonest first.
	Agenda  []Delay
	Pending int
	Trace   Trace
}

// Delay is a firing in progress, a token in a place's delay, or a race transition's timer.
type Delay struct {
	Node string
	Due  float64
	// Action is what the node will do then, and Puts what will land if that is settled.
	Action Action
	Puts   Transfers
}

// State describes the game as it stands. It costs as much as the net is large.
func (g *Game) State() *GameState {
	const termsShown, delaysShown = 8, 100
	net, k := g.net, g.kernel.Kernel()
	s := &GameState{
		Step: g.step, Length: g.length, Undoable: int64(len(g.rounds) - 1),
		Time: g.scale().Units(g.now().Time), LastTime: g.scale().Units(g.lastTime), Firings: k.Executed - k.Undone,
		Replay: g.untimed, Horizon: net.Until, Over: g.nextTime() == kernel.Never, Breakpoint: g.stopped,
		Places: g.places, Transitions: g.transitions, Enabled: g.enabled(),
		Trace: Trace{eventLog{net: net, events: g.log.events}},
	}
	if s.Horizon == 0 {
		s.Horizon = DefaultUntil
	}
	if fault := k.Fault(); fault != nil {
		s.Err = model.Problems{{Message: fault.Message, Decl: fault.Decl(net)}}
	}
	for step := range g.chosen {
		if step < g.step {
			s.Chosen++
		}
	}
	for p := range int32(len(net.Places)) {
		visible, hidden := g.kernel.Tokens(p)
		s.Tokens, s.Delayed, s.Terms = append(s.Tokens, visible+hidden), append(s.Delayed, hidden), append(s.Terms, g.terms(p, termsShown))
		s.Timed = s.Timed || net.Places[p].Delay != nil
	}
	for id := range int32(len(net.Transitions)) {
		busy, queued := g.kernel.Load(id)
		if net.Transitions[id].Race {
			busy = 0
		}
		s.Busy, s.Queued = append(s.Busy, busy), append(s.Queued, queued)
		s.Timed = s.Timed || net.Transitions[id].Delay != nil
	}
	agenda := g.kernel.Agenda()
	s.Pending = len(agenda)
	for _, w := range agenda[:min(len(agenda), delaysShown)] {
		s.Agenda = append(s.Agenda, g.delayOf(w))
	}
	return s
}

func (g *Game) delayOf(w kernel.Work) Delay {
	d := Delay{Due: g.scale().Units(w.Due), Puts: transfersOf(g.net, appendPuts(nil, w.Cargo...), term.Value.Brief)}
	switch {
	case w.Place:
		d.Node, d.Action = g.places[w.Node], Releases
	case w.Timer:
		d.Node, d.Action = g.transitions[w.Node], Fires
	default:
		d.Node, d.Action = g.transitions[w.Node], Ends
	}
	return d
}

// Digest is the hash of the firings so far, as in a [Result].
func (g *Game) Digest() string {
	var totals stats.Totals
	g.kernel.Kernel().Totals(g.now().Time, &totals)
	return digestOf(g.net, totals)
}

// terms lists a place's oldest visible tokens, with neighbours that are equal counted together.
func (g *Game) terms(p int32, most int) string {
	const mostRead = 1000
	if g.net.Places[p].Plain {
		return ""
	}
	var runs []term.Tokens
	read := int64(0)
	for value := range g.kernel.Terms(p) {
		if last := len(runs) - 1; last >= 0 && runs[last].Value.Equal(value) {
			runs[last].Count++
		} else if len(runs) < most {
			runs = append(runs, term.Tokens{Value: value, Count: 1})
		} else {
			break
		}
		if read++; read == mostRead {
			break
		}
	}
	var texts []string
	for _, run := range runs {
		texts = append(texts, summand(run.Count, run.Value.Brief()))
	}
	if visible, _ := g.kernel.Tokens(p); visible > read {
		texts = append(texts, "…")
	}
	return strings.Join(texts, ", ")
}

func (g *Game) enabled() []bool {
	all := make([]bool, len(g.transitions))
	for i := range g.net.Clusters {
		members, _ := g.contenders(&g.net.Clusters[i])
		for _, id := range members {
			all[id] = true
		}
	}
	return all
}

// contenders returns the enabled transitions of a cluster that none outranks, and those that one does.
func (g *Game) contenders(c *compiled.Cluster) (first, outranked []int32) {
	if g.kernel.Kernel().Fault() != nil {
		return nil, nil
	}
	for _, id := range c.Transitions {
		switch {
		case !g.kernel.Enabled(id, g.untimed):
		case len(first) > 0 && g.kernel.Outranks(first[0], id):
			outranked = append(outranked, id)
		case len(first) > 0 && g.kernel.Outranks(id, first[0]):
			first, outranked = []int32{id}, append(outranked, first...)
		default:
			first = append(first, id)
		}
	}
	return first, outranked
}

func (g *Game) clusterOf(id int32) *compiled.Cluster {
	return &g.net.Clusters[g.net.Transitions[id].Cluster]
}

func (g *Game) canFire(id int32) bool {
	first, _ := g.contenders(g.clusterOf(id))
	return slices.Contains(first, id)
}

// Explain says in a few lines what a place holds, or whether a transition can fire and if not why.
// It returns "" if there is no node of that name.
func (g *Game) Explain(node string) string {
	if id, ok := g.index[node]; ok {
		return strings.Join(append(g.explainEnabling(id), g.explainLoad(id)...), "\n")
	}
	p := int32(slices.Index(g.places, node))
	if p < 0 {
		return ""
	}
	const termsShown = 40
	visible, hidden := g.kernel.Tokens(p)
	text := fmt.Sprintf("%s holds %s", node, tokensText(visible))
	if terms := g.terms(p, termsShown); terms == "" {
		text += "."
	} else if text += ": " + terms; visible > 1 {
		text += "\nThe oldest comes first."
	}
	if hidden > 0 {
		text += fmt.Sprintf("\nIts delay hides %d more.", hidden)
	}
	return text
}

func tokensText(n int64) string {
	switch n {
	case 0:
		return "no token"
	case 1:
		return "1 token"
	}
	return fmt.Sprintf("%d tokens", n)
}

func (g *Game) explainEnabling(id int32) []string {
	name := g.transitions[id]
	first, outranked := g.contenders(g.clusterOf(id))
	switch {
	case slices.Contains(first, id):
		return []string{name + " is enabled."}
	case slices.Contains(outranked, id):
		rival, reason := &g.net.Transitions[first[0]], "it has a higher priority"
		if g.net.Transitions[id].Race && g.net.Transitions[id].Delay != nil {
			reason = "it does not wait for a timer"
		}
		return []string{fmt.Sprintf("%s is enabled, but %s goes first: %s.", name, rival.Name, reason)}
	}
	lines := []string{name + " cannot fire:"}
	for _, o := range g.kernel.Obstacles(id) {
		lines = append(lines, "• "+g.obstacleText(&g.net.Transitions[id], o)+".")
	}
	if len(lines) == 1 {
		lines = append(lines, "• an error has stopped the game.")
	}
	return lines
}

func (g *Game) obstacleText(t *compiled.Transition, o kernel.Obstacle) string {
	switch o.Cause {
	case kernel.ServersBusy:
		if t.Servers == 1 {
			return "its one server is busy"
		}
		return fmt.Sprintf("all its %d servers are busy", t.Servers)
	case kernel.GuardFails:
		if o.Binding != "" {
			return fmt.Sprintf("its condition %s is false for every binding, as%s", t.Decl.Get("tc"), o.Binding)
		}
		return fmt.Sprintf("its condition %s is false", t.Decl.Get("tc"))
	case kernel.TermFails:
		return fmt.Sprintf("a term fails%s: %s", o.Binding, o.Error)
	}
	return g.placeObstacleText(t, o)
}

func (g *Game) placeObstacleText(t *compiled.Transition, o kernel.Obstacle) string {
	place := &g.net.Places[o.Place]
	visible, hidden := g.kernel.Tokens(o.Place)
	switch o.Cause {
	case kernel.TooFewTokens:
		text := fmt.Sprintf("it needs %s in %s, which has %s", tokensText(o.Count), place.Name, tokensText(visible))
		if hidden > 0 {
			text += fmt.Sprintf(" (and %d still delayed)", hidden)
		}
		return text
	case kernel.NoMatch:
		arc := t.Inputs[o.Arc].Decl
		return fmt.Sprintf("%s does not include %s%s", place.Name, cmp.Or(arc.Get("ic"), arc.Get("dt")), o.Binding)
	case kernel.Inhibited:
		if ic := t.Inhibitors[o.Arc].Decl.Get("ic"); ic != "" && !place.Plain {
			return fmt.Sprintf("%s inhibits it, because it includes %s%s", place.Name, ic, o.Binding)
		}
		return fmt.Sprintf("%s inhibits it, because it has %s", place.Name, tokensText(visible))
	case kernel.NotListed:
		return fmt.Sprintf("the limit of %s does not list %s", place.Name, o.Term.Brief())
	}
	text := fmt.Sprintf("%s has no room for %s", place.Name, tokensText(o.Count))
	switch {
	case place.Limit != nil:
		return text + " within its limit"
	case visible+hidden+o.Count > place.Capacity:
		return text + fmt.Sprintf(": it holds %d of %d", visible+hidden, place.Capacity)
	}
	return text + fmt.Sprintf(": it holds %d of %d, and more are on their way", visible+hidden, place.Capacity)
}

func (g *Game) explainLoad(id int32) (lines []string) {
	const listed = 4
	for _, w := range g.kernel.Agenda() {
		if w.Node != id || w.Place || len(lines) == listed {
			continue
		}
		d := g.delayOf(w)
		switch {
		case w.Timer:
			lines = append(lines, fmt.Sprintf("A timer runs out at time %.6g.", d.Due))
		case d.Puts == nil:
			lines = append(lines, fmt.Sprintf("A firing ends at time %.6g.", d.Due))
		default:
			lines = append(lines, fmt.Sprintf("A firing ends at time %.6g, and puts %s.", d.Due, d.Puts))
		}
	}
	if _, queued := g.kernel.Load(id); queued > 0 {
		lines = append(lines, fmt.Sprintf("Waiting for a server: %d.", queued))
	}
	return lines
}
