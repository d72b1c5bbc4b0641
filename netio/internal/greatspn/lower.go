package greatspn

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/plain"
)

// lowering expresses a net in GreatSPN's terms: race firing only, with no capacities, branches,
// queues or delays on places.
type lowering struct {
	*gspn
	net *plain.Net
	w   *build.Warnings
	// project is true for .PNPRO, which has guards and multiplicities that count tokens.
	project bool
	// own gives the place for each of the net's. Tokens arrive at its entry, which differs if it has
	// a delay, and room holds what is left of its capacity where an inhibitor would not do.
	own, entry, room []*place
	// levels gives GreatSPN's priority for each of ours, and urgent is above them all.
	levels map[int64]int64
	urgent int64
	// byName holds the parameters written so far, and symbolic the attributes that name one.
	byName   map[string]*param
	symbolic map[attribute]bool
}

type attribute struct {
	decl *model.Decl
	key  string
}

func lower(source *model.Net, project bool, w *build.Warnings) (*gspn, error) {
	net, err := plain.Of(source, w)
	if err != nil {
		return nil, err
	}
	l := &lowering{gspn: new(gspn), net: net, w: w, project: project, byName: map[string]*param{}, symbolic: map[attribute]bool{}}
	l.name = new(gspn).identifier(cmp.Or(net.Name, "Net"))
	l.columns = 1 + int(math.Sqrt(float64(len(net.Places)+len(net.Transitions))))
	for _, d := range net.Source.Decls {
		if at, ok := d.At(); ok {
			l.gridTop = max(l.gridTop, at.Y+160)
		}
	}
	l.rankPriorities()
	// The net's own nodes are named first, so that no added node takes a name of theirs.
	for _, p := range net.Places {
		l.own = append(l.own, l.addPlace(l.nameOf(p.Decl), plain.Total(p.Initial), l.spot(p.Decl)))
	}
	for _, t := range net.Transitions {
		l.addTransition(l.nameOf(t.Decl), l.spot(t.Decl))
	}
	l.lowerPlaces()
	for i := range net.Transitions {
		l.lowerTransition(&net.Transitions[i], l.transitions[i])
	}
	l.rest()
	l.fit()
	return l.gspn, nil
}

func (l *lowering) nameOf(d *model.Decl) string {
	name := l.identifier(d.Name)
	if name != d.Name {
		l.w.Warn("names were changed to suit GreatSPN", d)
	}
	return name
}

// rankPriorities keeps our priorities if GreatSPN can have them, and otherwise their order.
func (l *lowering) rankPriorities() {
	l.levels = map[int64]int64{}
	for _, t := range l.net.Transitions {
		if !t.Race || isImmediate(t.Delay) {
			l.levels[t.Priority] = t.Priority
		}
	}
	ours := slices.Sorted(maps.Keys(l.levels))
	const highest = generalKind - 2
	for i, priority := range ours {
		if ours[0] < 1 || ours[len(ours)-1] > highest {
			l.levels[priority] = int64(min(i+1, highest))
		}
		l.urgent = l.levels[priority]
	}
	if l.urgent++; len(ours) > highest {
		l.w.WarnNet("GreatSPN has too few priorities, so the highest ones became equal", 0)
	}
}

func isImmediate(d *compiled.Delay) bool {
	return d == nil || d.Distribution == compiled.Constant && d.Exprs == nil && d.Args[0] == 0
}

func holds(t *compiled.Transition) bool { return !t.Race && !isImmediate(t.Delay) }

func beside(at model.Point, dx, dy float64) model.Point {
	return model.Point{X: at.X + dx, Y: at.Y + dy}
}

func capacityOf(p *compiled.Place) int64 {
	if p.Limit != nil {
		return min(p.Capacity, plain.Total(p.Limit))
	}
	return p.Capacity
}

func (l *lowering) lowerPlaces() {
	// An inhibitor cannot see the tokens that are on their way.
	awaited := make([]bool, len(l.own))
	for i := range l.net.Transitions {
		t := &l.net.Transitions[i]
		for _, out := range t.Outputs {
			awaited[out.Place] = awaited[out.Place] || holds(t) || out.Branch > 0
		}
	}
	l.entry, l.room = slices.Clone(l.own), make([]*place, len(l.own))
	for i, own := range l.own {
		p := &l.net.Places[i]
		own.param = l.parameter(p.Decl, "tokens", p.Decl.Get("tokens"), float64(own.tokens), true)
		if p.Bounded() && (awaited[i] || !isImmediate(p.Delay)) {
			l.room[i] = l.addPlace(l.identifier(own.name+"_room"), capacityOf(p)-own.tokens, beside(own.at, 0, 70))
			l.w.Warn("a place NAME_room was added, for what is left of the capacity of", p.Decl)
		}
		if !isImmediate(p.Delay) {
			l.entry[i] = l.addPlace(l.identifier(own.name+"_queue"), 0, beside(own.at, -70, -70))
			serve := l.addTransition(l.identifier(own.name+"_serve"), beside(own.at, 0, -70))
			serve.takes(l.entry[i], 1)
			serve.puts(own, 1)
			l.time(serve, p.Service, nil, p.Decl)
			l.w.Warn("a place NAME_queue and a transition NAME_serve were added, for the delay of", p.Decl)
		}
	}
}

func (l *lowering) instant(t *transition, priority int64, weight quantity) *transition {
	t.timing, t.priority, t.value = immediate, priority, weight
	return t
}

// lowerTransition splits a hold transition into an immediate start and a timed end.
func (l *lowering) lowerTransition(t *compiled.Transition, end *transition) {
	start := end
	if holds(t) {
		start = l.addTransition(l.identifier(end.name+"_start"), beside(end.at, -70, 0))
		busy := l.addPlace(l.identifier(end.name+"_busy"), 0, beside(end.at, -35, -60))
		start.puts(busy, 1)
		end.takes(busy, 1)
		if t.Queue == compiled.NoQueue && t.Servers != compiled.Unbounded {
			start.connect(arc{kind: build.Inhibitor, place: busy, mult: t.Servers})
		}
		l.w.Warn("GreatSPN has no hold firing, so an immediate NAME_start and a place NAME_busy were added before", t.Decl)
	}
	if !t.Race || isImmediate(t.Delay) {
		weight := t.Weight
		for _, in := range t.Inputs {
			weight *= in.Weight
		}
		l.instant(start, l.levels[t.Priority], quantity{number: weight, param: l.parameter(t.Decl, "weight", t.Decl.Get("weight"), weight, false)})
	}
	if !isImmediate(t.Delay) {
		l.time(end, t.Service, t, t.Decl)
	}
	l.guard(t, start)
	change := l.inputs(t, start)
	l.outputs(t, end, change)
	for _, in := range t.Inputs {
		l.reserve(start, in.Place, change)
	}
	for _, out := range t.Outputs {
		l.reserve(start, out.Place, change)
	}
}

// reserve makes a firing wait for room in a place, or return room to it.
func (l *lowering) reserve(t *transition, index int32, change map[int32]int64) {
	p, gain := &l.net.Places[index], change[index]
	delete(change, index)
	switch room := l.room[index]; {
	case room != nil:
		t.takes(room, gain)
		t.puts(room, -gain)
	case !p.Bounded() || gain <= 0:
	case gain > capacityOf(p):
		t.takes(l.own[index], capacityOf(p)+1) // it never has room
	default:
		t.connect(arc{kind: build.Inhibitor, place: l.own[index], mult: capacityOf(p) - gain + 1})
	}
}

// rest carries over, or warns of, what belongs to no node.
func (l *lowering) rest() {
	if l.net.Conflict != compiled.Weighted {
		l.w.WarnNet("GreatSPN resolves conflicts by weight, not by the policy "+string(l.net.Conflict), 0)
	}
	for _, d := range l.net.Source.Decls {
		switch d.Kind {
		case model.KindNet:
			if about := model.Unquote(d.Get("about")); about != "" {
				l.notes = append(l.notes, note{about, l.spot(d)})
			}
		case model.KindNote:
			l.notes = append(l.notes, note{model.Unquote(d.Get("text")), l.spot(d)})
		case model.KindPartition, model.KindMeasure:
			l.w.Warn("partitions and measures were not written", d)
		}
	}
	l.warnOfFoldedParameters()
}
