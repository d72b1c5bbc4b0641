// Package scene turns a net into shapes in the standard notation, finds what lies under a point,
// and lays nets out. The screen and every picture format are drawn by its one Draw method.
package scene

import (
	"context"
	"math"
	"strings"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/model"
)

// Scene is the drawing of a net's top level, with overlays. To draw the inside of a module, make a
// scene of a net whose Decls are the module's Body.
//
// A Scene never changes its net. It belongs to one goroutine at a time.
type Scene struct {
	net   *model.Net
	nodes []node
	arcs  []arc
	// An item is a node's index, or an arc's index plus len(nodes).
	items  map[*model.Decl]int32
	named  map[string]int32
	params map[string]string
	index  *geom.Index
	// previewed lists the declarations that are drawn as others.
	previewed []*model.Decl

	overlay
	revision int
	damage   geom.Box
	watcher  func()
	found    []int32
}

type shape uint8

const (
	placeShape shape = iota
	portShape
	barShape
	boxShape
	instanceShape
	noteShape
)

func (s shape) round() bool      { return s == placeShape || s == portShape }
func (s shape) transition() bool { return s == barShape || s == boxShape }

type node struct {
	at, half geom.Vec
	shape    shape
	// stacked marks an array of places or instances.
	stacked bool
	// coloured marks a place whose tokens are terms.
	coloured bool
	state    state
	decl     *model.Decl
	arcs     []int32
	// label is the name and inscriptions; an instance or a note has them inside.
	label label
	// terms is the spot kept for a coloured place's tokens.
	terms   label
	initial marking
}

type head uint8

const (
	arrowHead head = iota
	inhibitorHead
	readHead
	resetHead
	noHead
)

type arc struct {
	// path runs from outline to outline.
	path     []geom.Vec
	from, to int32
	head     head
	branch   bool
	// link marks the tie of an instance, which is its decl, to a port's place.
	link  bool
	state state
	// bow is how far the middle stands to the left, to keep clear of arcs between the same nodes.
	bow   float64
	decl  *model.Decl
	via   []geom.Vec
	label label
}

// Rect is an upright rectangle in net coordinates.
type Rect struct {
	Min, Max model.Point
}

func (r Rect) box() geom.Box { return geom.Span(geom.Vec(r.Min), geom.Vec(r.Max)) }

func rectOf(b geom.Box) Rect {
	if b.Empty() {
		return Rect{}
	}
	return Rect{model.Point(b.Min), model.Point(b.Max)}
}

// New returns the scene of a net, which may be half-finished, or nil for an empty page. Nodes that
// have no position stand in rows until [Arrange] gives them one.
func New(net *model.Net) *Scene {
	s := &Scene{}
	s.SetNet(net)
	return s
}

// Net returns the net that is drawn.
func (s *Scene) Net() *model.Net { return s.net }

// SetNet draws a net, keeping the overlays and ending any [Scene.Preview]. Where it is another Net
// than the last, the declarations that the two share are taken to be unchanged, so that editing
// attributes costs little however large the net is.
func (s *Scene) SetNet(net *model.Net) {
	if net == nil {
		net = &model.Net{}
	}
	if s.patch(net) {
		return
	}
	s.previewed = nil
	s.read(context.Background(), net)
	s.parkUnplaced()
	for i := range s.nodes {
		s.orient(int32(i))
	}
	s.bowAll()
	for i := range s.arcs {
		s.route(&s.arcs[i])
	}
	s.placeAllLabels()
	s.reapplyOverlays()
	s.revision++
	s.invalidate(geom.Everywhere)
}

// read fills in the nodes and arcs as declared, with no geometry beyond their sizes. It stops
// short if ctx ends.
func (s *Scene) read(ctx context.Context, net *model.Net) {
	nodes, arcs := 0, 0
	s.params = map[string]string{}
	modules := map[string]*model.Decl{}
	for _, d := range net.Decls {
		switch {
		case d.Kind == model.KindParam:
			s.params[d.Name] = d.Text
		case d.Kind == model.KindModule:
			modules[d.Name] = d
		case isNode(d):
			nodes++
		case isArc(d):
			arcs++
		}
	}
	s.net, s.nodes, s.arcs = net, make([]node, 0, nodes), make([]arc, 0, arcs)
	s.items, s.named = make(map[*model.Decl]int32, nodes+arcs), make(map[string]int32, nodes)
	for _, d := range net.Decls {
		if !isNode(d) || ctx.Err() != nil {
			continue
		}
		i := int32(len(s.nodes))
		s.nodes = append(s.nodes, node{decl: d})
		s.describeNode(&s.nodes[i], d)
		s.items[d] = i
		if _, taken := s.named[d.Name]; !taken && d.Kind != model.KindNote {
			s.named[d.Name] = i
		}
	}
	for _, d := range net.Decls {
		if ctx.Err() != nil {
			return
		}
		if isArc(d) {
			s.addArc(d)
		} else if d.Kind == model.KindInstance {
			s.addLinks(d, modules[plainName(d.Text)])
		}
	}
}

func isArc(d *model.Decl) bool { return d.Kind == model.KindArc || d.Kind == model.KindInhibitor }

func isNode(d *model.Decl) bool {
	switch d.Kind {
	case model.KindPlace, model.KindPort, model.KindTransition, model.KindInstance, model.KindNote:
		return true
	}
	return false
}

func (s *Scene) addArc(d *model.Decl) {
	from, to := s.holder(d.From), s.holder(d.To)
	if from < 0 || to < 0 {
		return
	}
	s.items[d] = s.arcItem(int32(len(s.arcs)))
	a := arc{decl: d, from: from, to: to}
	s.describeArc(&a, d)
	s.join(a)
}

// addLinks ties an instance to the places given for its ports, pointing the way that tokens go.
func (s *Scene) addLinks(instance, module *model.Decl) {
	for _, attr := range instance.Attrs {
		place := s.holder(plainName(attr.Value))
		if place < 0 || !s.nodes[place].shape.round() {
			continue
		}
		a := arc{decl: instance, from: s.items[instance], to: place, link: true, head: noHead}
		if takes, puts := portUse(module, attr.Key); takes != puts {
			a.head = arrowHead
			if takes {
				a.from, a.to = a.to, a.from
			}
		}
		text := attr.Key
		if strings.Contains(attr.Value, "[") {
			text += ": " + attr.Value
		}
		a.label.set(line{shorten(text), detailText})
		s.join(a)
	}
}

func portUse(module *model.Decl, port string) (takes, puts bool) {
	if module == nil {
		return false, false
	}
	for _, d := range module.Body {
		takes = takes || isArc(d) && d.From == port
		puts = puts || isArc(d) && d.To == port
	}
	return takes, puts
}

func (s *Scene) join(a arc) {
	i := int32(len(s.arcs))
	s.arcs = append(s.arcs, a)
	s.nodes[a.from].arcs = append(s.nodes[a.from].arcs, i)
	if a.to != a.from {
		s.nodes[a.to].arcs = append(s.nodes[a.to].arcs, i)
	}
}

func (s *Scene) arcItem(i int32) int32 { return i + int32(len(s.nodes)) }

// arcOf returns the arc that an item is, or nil if it is a node.
func (s *Scene) arcOf(item int32) *arc {
	if i := int(item) - len(s.nodes); i >= 0 {
		return &s.arcs[i]
	}
	return nil
}

// holder returns the node that has a name, or else the array or instance that holds it, or -1.
func (s *Scene) holder(name string) int32 {
	for name != "" {
		if i, ok := s.named[name]; ok {
			return i
		}
		cut := strings.LastIndexAny(name, ".[")
		if cut < 0 {
			break
		}
		if i, ok := s.named[name[:cut]]; ok && !s.nodes[i].stacked && s.nodes[i].shape != instanceShape {
			break
		}
		name = name[:cut]
	}
	return -1
}

// parkUnplaced stands the nodes that have no position in rows below the others.
func (s *Scene) parkUnplaced() {
	var unplaced []*node
	used := geom.Span(geom.Vec{})
	for i := range s.nodes {
		if n := &s.nodes[i]; math.IsNaN(n.at.X) {
			unplaced = append(unplaced, n)
		} else {
			used = used.Union(n.body())
		}
	}
	const pitch = 120
	columns := int(math.Sqrt(float64(len(unplaced)))) + 1
	for i, n := range unplaced {
		n.at = geom.V(used.Min.X+pitch*float64(i%columns+1), used.Max.Y+pitch*float64(i/columns+1))
	}
}

func (a *arc) other(end int32) int32 {
	if a.from == end {
		return a.to
	}
	return a.from
}

func (n *node) body() geom.Box { return geom.Around(n.at, n.half) }

// extent returns the box that an item's shape and labels fill.
func (s *Scene) extent(item int32) geom.Box {
	if a := s.arcOf(item); a != nil {
		return geom.Span(a.path...).Union(geom.Span(a.via...)).Grow(headWidth).Union(a.label.box)
	}
	n := &s.nodes[item]
	return n.body().Grow(stackOffset).Union(n.label.box).Union(n.terms.box)
}

// Watch names the one function to call whenever the scene needs repainting.
func (s *Scene) Watch(changed func()) { s.watcher = changed }

// Revision changes whenever a shape does, but not with overlays.
func (s *Scene) Revision() int { return s.revision }

func (s *Scene) invalidate(area geom.Box) {
	if area.Empty() {
		return
	}
	s.damage = s.damage.Union(area)
	if s.watcher != nil {
		s.watcher()
	}
}

// TakeDamage returns the area that has changed since the last call, as seen at a zoom.
func (s *Scene) TakeDamage(zoom float64) geom.Box {
	damage := s.damage.Grow(overhang(zoom))
	if !s.damage.Empty() && s.overviewed(zoom) {
		damage = geom.Everywhere // a name that moves may displace any other
	}
	s.damage = geom.Nowhere
	return damage
}

// overhang is how far halos, handles and badges may reach beyond an item's extent.
func overhang(zoom float64) float64 { return 56 + 6/zoom }
