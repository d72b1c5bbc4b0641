package scene

import (
	"slices"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/model"
)

// Live is the state of a running net, shown in place of the initial marking. Names are flattened
// ones; an array or an instance shows the sum of what it holds. Each other slice runs parallel to
// Places or Transitions, or is nil. Passing the same name slices again saves looking them up.
type Live struct {
	Places []string
	Tokens []int64
	// Terms describes a place's tokens. It is called while painting, for the places in view.
	Terms func(place int) string
	// Delayed counts the tokens, among Tokens, that a place's delay still hides.
	Delayed []int64

	Transitions []string
	// Flow, from 0 to 1, warms a transition and thickens its arcs.
	Flow    []float64
	Enabled []bool
	// Busy counts firings in progress or running timers, and Queued the jobs that wait.
	Busy, Queued []int64
}

// Regions is a partition, shown as tints with the cut arcs standing out.
type Regions struct {
	// Names are the captions of the logical processes, and may be nil.
	Names []string
	// PlaceProcess and TransitionProcess give each named node's process, or -1.
	Places, Transitions             []string
	PlaceProcess, TransitionProcess []int32
}

// Draft is an arc that is being drawn.
type Draft struct {
	From *model.Decl
	Via  []model.Point
	// To is the pointer. The arc ends on Target instead, unless that is nil.
	To        model.Point
	Target    *model.Decl
	Inhibitor bool
	// Refused shows that the arc cannot end here.
	Refused bool
}

// Ghost is the faint outline of a node that a click or a drop would create.
type Ghost struct {
	Kind model.Kind
	At   model.Point
}

// Glider is a token on its way along the arc between two named nodes.
type Glider struct {
	From, To string
	// Progress runs from 0 to 1.
	Progress float64
	// Text is the term or the count; a single plain token has none.
	Text string
}

// flag marks an item for an overlay.
type flag uint8

const (
	selected flag = 1 << iota
	hovered
	faulty
	doubtful
	highlighted
	enabled
)

// state is what the overlays say of one item.
type state struct {
	flags flag
	// process is one more than the node's logical process: 0 for none, and mixed for several.
	process int32
	// place is one more than the node's index in Live.Places, or 0 if it is not just one of them.
	place                         int32
	flow                          float32
	tokens, delayed, busy, queued int64
}

const mixed = -1

type overlay struct {
	selection []*model.Decl
	hover     Hit
	problems  model.Problems
	highlight map[string]string
	weights   map[int32]string
	regions   *Regions
	captions  []caption
	live      *Live
	band      *Rect
	draft     *Draft
	ghost     *Ghost
	gliders   []Glider
	// places and transitions remember where the names of the last Live or Regions are drawn.
	places, transitions resolved
}

type resolved struct {
	names []string
	nodes []int32
}

func (s *Scene) resolve(r *resolved, names []string) []int32 {
	if len(names) == 0 {
		return nil
	}
	if len(r.names) != len(names) || &r.names[0] != &names[0] {
		r.names, r.nodes = names, make([]int32, len(names))
		for i, name := range names {
			r.nodes[i] = s.holder(name)
		}
	}
	return r.nodes
}

func (s *Scene) reapplyOverlays() {
	s.places, s.transitions, s.hover = resolved{}, resolved{}, Hit{}
	s.mark(selected, true, s.selection...)
	s.markProblems(true)
	s.applyHighlight()
	s.applyRegions()
	s.applyLive()
}

func (s *Scene) stateOf(item int32) *state {
	if a := s.arcOf(item); a != nil {
		return &a.state
	}
	return &s.nodes[item].state
}

// mark sets or clears a flag, and returns the area that this changes.
func (s *Scene) mark(f flag, on bool, decls ...*model.Decl) geom.Box {
	for _, d := range decls {
		if item, ok := s.items[d]; ok {
			st := s.stateOf(item)
			if st.flags &^= f; on {
				st.flags |= f
			}
		}
	}
	return s.boxOf(decls...)
}

// SetSelection shows declarations as selected, and the bend points of the arcs among them.
func (s *Scene) SetSelection(decls []*model.Decl) {
	if slices.Equal(decls, s.selection) {
		return
	}
	before := s.mark(selected, false, s.selection...)
	s.selection = slices.Clone(decls)
	s.invalidate(before.Union(s.mark(selected, true, decls...)))
}

// SetHover shows what the pointer would act on.
func (s *Scene) SetHover(hit Hit) {
	if hit == s.hover {
		return
	}
	before := s.mark(hovered, false, s.hover.Decl)
	s.hover = hit
	s.invalidate(before.Union(s.mark(hovered, true, hit.Decl)))
}

// SetProblems marks the declarations that have errors or warnings.
func (s *Scene) SetProblems(problems model.Problems) {
	before := s.markProblems(false)
	s.problems = problems
	s.invalidate(before.Union(s.markProblems(true)))
}

func (s *Scene) markProblems(on bool) geom.Box {
	area := geom.Nowhere
	for _, p := range s.problems {
		f := faulty
		if p.Warning {
			f = doubtful
		}
		area = area.Union(s.mark(f, on, p.Decl))
	}
	return area
}

// SetHighlight picks out named nodes and the arcs around them, as for an invariant. A node's value,
// such as its weight, is shown beside it. Nil clears the highlight.
func (s *Scene) SetHighlight(nodes map[string]string) {
	s.highlight = nodes
	s.applyHighlight()
	s.invalidate(geom.Everywhere)
}

func (s *Scene) applyHighlight() {
	for i := range s.weights {
		if int(i) < len(s.nodes) {
			s.nodes[i].state.flags &^= highlighted
		}
	}
	s.weights = map[int32]string{}
	for name, weight := range s.highlight {
		if i := s.holder(name); i >= 0 {
			s.nodes[i].state.flags |= highlighted
			if s.nodes[i].decl.Name != name {
				weight = ""
			}
			s.weights[i] = shorten(weight)
		}
	}
}

// SetRegions tints the nodes by logical process. Nil clears the tints.
func (s *Scene) SetRegions(r *Regions) {
	if r == nil && s.regions == nil {
		return
	}
	s.regions = r
	s.applyRegions()
	s.invalidate(geom.Everywhere)
}

func (s *Scene) applyRegions() {
	for i := range s.nodes {
		s.nodes[i].state.process = 0
	}
	if r := s.regions; r != nil {
		s.assign(s.resolve(&s.places, r.Places), r.PlaceProcess)
		s.assign(s.resolve(&s.transitions, r.Transitions), r.TransitionProcess)
	}
	s.captionRegions()
}

func (s *Scene) assign(nodes, processes []int32) {
	for k, i := range nodes[:min(len(nodes), len(processes))] {
		if i < 0 || processes[k] < 0 {
			continue
		}
		if st := &s.nodes[i].state; st.process == 0 {
			st.process = processes[k] + 1
		} else if st.process != processes[k]+1 {
			st.process = mixed
		}
	}
}

// SetLive shows the state of a run or a game. Nil goes back to the initial marking.
func (s *Scene) SetLive(live *Live) {
	s.live = live
	s.applyLive()
	s.invalidate(geom.Everywhere)
}

func (s *Scene) applyLive() {
	for i := range s.nodes {
		st := &s.nodes[i].state
		*st = state{flags: st.flags &^ enabled, process: st.process}
	}
	live := s.live
	if live == nil {
		return
	}
	for k, i := range s.resolve(&s.places, live.Places) {
		if i < 0 {
			continue
		}
		n := &s.nodes[i]
		n.state.tokens += element(live.Tokens, k)
		n.state.delayed += element(live.Delayed, k)
		if !n.stacked && n.shape.round() {
			n.state.place = int32(k) + 1
		}
	}
	for k, i := range s.resolve(&s.transitions, live.Transitions) {
		if i < 0 {
			continue
		}
		st := &s.nodes[i].state
		st.busy += element(live.Busy, k)
		st.queued += element(live.Queued, k)
		if flow := float32(min(element(live.Flow, k), 1)); flow > st.flow {
			st.flow = flow
		}
		if element(live.Enabled, k) {
			st.flags |= enabled
		}
	}
}

// element returns list[i], or zero if the list is too short.
func element[T int64 | float64 | bool | string](list []T, i int) (value T) {
	if i < len(list) {
		return list[i]
	}
	return value
}

// SetBand shows a rubber band between two corners, or none.
func (s *Scene) SetBand(band *Rect) {
	s.changeGesture(func() { s.band = copyOf(band) })
}

// SetDraft shows an arc that is being drawn, or none.
func (s *Scene) SetDraft(draft *Draft) {
	s.changeGesture(func() { s.draft = copyOf(draft) })
}

// SetGhost shows where a node would be created, or nothing.
func (s *Scene) SetGhost(ghost *Ghost) {
	s.changeGesture(func() { s.ghost = copyOf(ghost) })
}

func copyOf[T Rect | Draft | Ghost](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

func (s *Scene) changeGesture(change func()) {
	before := s.gestureArea()
	change()
	s.invalidate(before.Union(s.gestureArea()))
}

func (s *Scene) gestureArea() geom.Box {
	area := geom.Span(s.draftPath()...)
	if s.band != nil {
		area = area.Union(s.band.box())
	}
	if s.ghost != nil {
		area = area.Union(geom.Span(geom.Vec(s.ghost.At)).Grow(placeRadius))
	}
	return area
}

func (s *Scene) draftPath() []geom.Vec {
	if s.draft == nil {
		return nil
	}
	from, ok := s.items[s.draft.From]
	if !ok || s.arcOf(from) != nil {
		return nil
	}
	path := []geom.Vec{s.nodes[from].at}
	for _, p := range s.draft.Via {
		path = append(path, geom.Vec(p))
	}
	last, end := path[len(path)-1], geom.Vec(s.draft.To)
	if to, ok := s.items[s.draft.Target]; ok && to != from && s.arcOf(to) == nil {
		end = s.nodes[to].outline(last)
	} else if s.ghost != nil {
		end = s.ghost.node().outline(last)
	}
	path = append(path, end)
	path[0] = s.nodes[from].outline(path[1])
	return path
}

func (g *Ghost) node() *node {
	n := &node{at: geom.Vec(g.At), half: geom.V(placeRadius, placeRadius)}
	switch g.Kind {
	case model.KindTransition:
		n.shape, n.half = barShape, barHalf
	case model.KindInstance, model.KindNote:
		n.shape, n.half = noteShape, geom.V(40, 20)
	}
	return n
}

// SetGliders shows tokens on their way along arcs.
func (s *Scene) SetGliders(gliders []Glider) {
	if len(gliders)+len(s.gliders) > 0 {
		s.gliders = gliders
		s.invalidate(geom.Everywhere)
	}
}
