package pnml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/plain"
)

// view is the place/transition net that other tools see of ours.
type view struct {
	// source holds the declarations that the view was made from.
	source *model.Net
	nodes  []*viewNode
	byName map[string]*viewNode
	arcs   []*viewArc
	byEnds map[ends]*viewArc
	// readBack holds the arcs that give back what their transition only reads.
	readBack map[ends]bool
	ids      build.Names
}

type viewNode struct {
	*model.Decl
	id       string
	tokens   int64
	coloured bool
}

// ends identifies an arc. Parallel arcs are one in a view.
type ends struct {
	from, to  *model.Decl
	inhibitor bool
}

type viewArc struct {
	ends
	weight int64
	via    []model.Point
}

const onlyOurs = "only Tokenwarp will read back "

func newView(net *model.Net, w *build.Warnings) *view {
	v := &view{source: net, byName: map[string]*viewNode{}, byEnds: map[ends]*viewArc{}, readBack: map[ends]bool{}}
	checked, err := plain.Of(net, w)
	if err != nil {
		w.WarnNet("the net has errors, so other tools see 1 for each weight and 0 for each marking that is not a plain number", 0)
		v.addDraft(net)
		return v
	}
	v.source = checked.Source
	for _, p := range checked.Places {
		v.addNode(p.Decl, plain.Total(p.Initial)).coloured = !p.Plain
		if p.Bounded() {
			w.Warn(onlyOurs+"the capacities of", p.Decl)
		}
		if p.Delay != nil {
			w.Warn(onlyOurs+"the timing, priorities and weights of", p.Decl)
		}
	}
	for i := range checked.Transitions {
		v.addNode(checked.Transitions[i].Decl, 0)
		v.addArcs(checked, &checked.Transitions[i], w)
	}
	return v
}

func (v *view) addNode(d *model.Decl, tokens int64) *viewNode {
	n := &viewNode{Decl: d, id: v.id(d.Name), tokens: tokens}
	v.nodes, v.byName[d.Name] = append(v.nodes, n), n
	return n
}

// id returns a new XML id that resembles a name.
func (v *view) id(name string) string {
	id := strings.Map(func(r rune) rune {
		if r < 128 && (r|0x20 >= 'a' && r|0x20 <= 'z' || r >= '0' && r <= '9') {
			return r
		}
		return '_'
	}, name)
	if id == "" || id[0] <= '9' {
		id = "_" + id
	}
	return v.ids.Take(id)
}

func (v *view) addArc(e ends, weight int64, via []model.Point) {
	switch old := v.byEnds[e]; {
	case weight == 0:
	case old == nil:
		v.byEnds[e] = &viewArc{e, weight, via}
		v.arcs = append(v.arcs, v.byEnds[e])
	case e.inhibitor:
		old.weight = min(old.weight, weight)
	default:
		old.weight = min(old.weight+weight, compiled.Unbounded)
	}
}

func (v *view) addArcs(net *plain.Net, t *compiled.Transition, w *build.Warnings) {
	approximate := t.Terms.Guard != nil
	for i, out := range t.Outputs {
		puts := plain.Count(t.Terms.CT[i])
		v.addArc(ends{from: t.Decl, to: net.Places[out.Place].Decl}, puts.N, out.Decl.Points("via"))
		approximate = approximate || puts.Varying != nil || out.Branch > 0
	}
	for i, in := range t.Inputs {
		needs, takes := plain.Input(t, i)
		place := net.Places[in.Place].Decl
		v.addArc(ends{from: place, to: t.Decl}, needs.N, in.Decl.Points("via"))
		if needs.N > takes.N {
			v.addArc(ends{from: t.Decl, to: place}, needs.N-takes.N, nil)
			v.readBack[ends{from: t.Decl, to: place}] = true
		}
		approximate = approximate || needs.Varying != nil || takes.Varying != nil || takes.N > needs.N || in.Removal == compiled.TakeAll
	}
	for i, in := range t.Inhibitors {
		bound := plain.Count(t.Terms.Inhibitors[i])
		v.addArc(ends{net.Places[in.Place].Decl, t.Decl, true}, bound.N, in.Decl.Points("via"))
		approximate = approximate || bound.Varying != nil || bound.N == 0
		w.Warn("inhibitor arcs extend the standard, and a tool without them will misread", t.Decl)
	}
	if approximate {
		w.Warn(onlyOurs+"the conditions, branches, emptying arcs and changing multiplicities of", t.Decl)
	}
	if t.Delay != nil || t.Priority != 0 || t.Weight != 1 {
		w.Warn(onlyOurs+"the timing, priorities and weights of", t.Decl)
	}
}

// addDraft makes the view of a net that does not compile.
func (v *view) addDraft(net *model.Net) {
	number := func(text string, otherwise int64) int64 {
		if n, err := strconv.ParseInt(text, 10, 62); err == nil && n >= 0 {
			return n
		}
		return otherwise
	}
	for _, d := range net.Decls {
		if (d.Kind == model.KindPlace || d.Kind == model.KindTransition) && v.byName[d.Name] == nil {
			v.addNode(d, number(d.Get("tokens"), 0)).coloured = d.Get("sort") != ""
		}
	}
	for _, d := range slices.Concat(net.All(model.KindArc), net.All(model.KindInhibitor)) {
		if from, to := v.byName[d.From], v.byName[d.To]; from != nil && to != nil && from.Kind != to.Kind {
			weight := number(cmp.Or(d.Get("ic"), d.Get("dt"), d.Get("ct")), 1)
			v.addArc(ends{from.Decl, to.Decl, d.Kind == model.KindInhibitor}, weight, d.Points("via"))
		}
	}
}
