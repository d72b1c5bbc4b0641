package editor

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// ArcKind is what an arc does.
type ArcKind string

// The kinds of arc. Branch leaves a transition; Read, Reset and Inhibitor leave a place.
const (
	Normal    ArcKind = "normal"
	Read      ArcKind = "read"
	Reset     ArcKind = "reset"
	Inhibitor ArcKind = "inhibitor"
	Branch    ArcKind = "branching"
)

// KindOf tells what an arc does from its inscriptions.
func KindOf(arc *model.Decl) ArcKind {
	switch {
	case arc.Kind == model.KindInhibitor:
		return Inhibitor
	case arc.Get("dt") == "none":
		return Read
	case arc.Get("dt") == "all":
		return Reset
	case arc.Get("branch") != "":
		return Branch
	}
	return Normal
}

// ArcKinds lists the kinds open to an arc that leaves a place (an input), or else a transition.
func ArcKinds(input bool) []ArcKind {
	if input {
		return []ArcKind{Normal, Read, Reset, Inhibitor}
	}
	return []ArcKind{Normal, Branch}
}

// IsInput reports whether an arc of the scope leads from a place to a transition.
func (d *Document) IsInput(arc *model.Decl) bool { return isInput(d.net, NodesOf(d.Decls()), arc) }

func isInput(net *model.Net, nodes Nodes, arc *model.Decl) bool {
	if from := resolve(net, nodes, arc.From); from != nil {
		return IsPlace(from)
	}
	to := resolve(net, nodes, arc.To)
	return to == nil || !IsPlace(to)
}

// resolve follows a reference through instances to the node that it ends in, or nil.
func resolve(net *model.Net, nodes Nodes, path string) *model.Decl {
	node, rest := nodes.split(path)
	if node == nil || rest == "" {
		return node
	}
	if module := ModuleOf(net, node); module != nil {
		return resolve(net, NodesOf(module.Body), rest)
	}
	return nil
}

// SortAt returns the sort of the place at one end of an arc of the scope; "" is Dot.
func (d *Document) SortAt(arc *model.Decl) string {
	nodes := NodesOf(d.Decls())
	for _, end := range []string{arc.From, arc.To} {
		if node := resolve(d.net, nodes, end); node != nil && IsPlace(node) {
			return node.Get("sort")
		}
	}
	return ""
}

// Connect draws and selects an arc between two nodes, by way of some bend points. A kind that
// goes only one way is turned round if need be. Between a place and an instance it binds the
// instance's first free port.
func (d *Document) Connect(from, to *model.Decl, kind ArcKind, via ...model.Point) error {
	return d.Do("Add arc", func(e *Edit) error { return e.connect(from, to, kind, via) })
}

// ConnectNew draws an arc from a node to a new one of the other kind, and selects that node.
// A new transition gets the delay.
func (d *Document) ConnectNew(from *model.Decl, at model.Point, kind ArcKind, delay string, via ...model.Point) error {
	return d.Do("Add arc", func(e *Edit) error {
		var to *model.Decl
		if IsPlace(from) {
			to = e.create(model.KindTransition).Set("delay", delay)
		} else {
			to = e.create(model.KindPlace)
		}
		err := e.connect(from, to.SetPoints("at", at), kind, via)
		e.Select(to)
		return err
	})
}

func (e *Edit) connect(from, to *model.Decl, kind ArcKind, via []model.Point) error {
	switch {
	case from.Kind == model.KindInstance && IsPlace(to):
		return e.bind(from, to)
	case to.Kind == model.KindInstance && IsPlace(from):
		return e.bind(to, from)
	case from.Kind == model.KindInstance || to.Kind == model.KindInstance:
		return errors.New("an instance connects to places, through its ports")
	case !IsNode(from) || !IsNode(to) || IsPlace(from) == IsPlace(to):
		return errors.New("an arc joins a place and a transition")
	}
	if !slices.Contains(ArcKinds(IsPlace(from)), kind) {
		from, to, via = to, from, slices.Clone(via)
		slices.Reverse(via)
	}
	arc := &model.Decl{Kind: model.KindArc, From: firstOf(from), To: firstOf(to)}
	convert(arc, kind)
	if kind == Read && from.Get("sort") != "" && from.Get("sort") != "Dot" {
		arc.Set("ic", "_")
	}
	if kind != Branch {
		if err := e.vacant(arc); err != nil {
			return err
		}
	}
	e.Select(e.Add(arc.SetPoints("via", via...)))
	return nil
}

// firstOf refers to a node or, if it is an array, to its first element.
func firstOf(node *model.Decl) string {
	if node.Index == "" {
		return node.Name
	}
	low := lex.Next(node.Index, 0)
	if after := lex.Next(node.Index, low.End()); after.Is("in") {
		low = lex.Next(node.Index, after.End())
	}
	if low.Kind != lex.Int {
		low.Text = "0"
	}
	return node.Name + "[" + low.Text + "]"
}

// vacant fails if the scope has another arc like this one.
func (e *Edit) vacant(arc *model.Decl) error {
	if slices.ContainsFunc(e.Decls(), func(d *model.Decl) bool { return d != arc && identityOf(d) == identityOf(arc) }) {
		return fmt.Errorf("there is already such an arc from %s to %s; select it and press + to move more tokens", arc.From, arc.To)
	}
	return nil
}

func (e *Edit) bind(instance, place *model.Decl) error {
	if module := ModuleOf(e.net, instance); module != nil {
		for _, port := range module.Body {
			if port.Kind == model.KindPort && instance.Get(port.Name) == "" {
				setBeforeDrawing(e.Change(instance), port.Name, lex.QuotePath(firstOf(place)))
				e.Select(instance)
				return nil
			}
		}
	}
	return fmt.Errorf("%s has no free port; change its ports in the inspector", instance.Name)
}

// convert makes an arc of another kind, and carries its inscription over.
func convert(arc *model.Decl, kind ArcKind) {
	was := KindOf(arc)
	if was == kind {
		return
	}
	if was == Branch || kind == Branch {
		setBeforeDrawing(arc, "branch", map[ArcKind]string{Branch: "1"}[kind])
		return
	}
	tokens := arc.Get("ic")
	if was == Normal {
		tokens = cmp.Or(tokens, arc.Get("dt"))
	}
	arc.Kind = model.KindArc
	ic, dt := tokens, ""
	switch kind {
	case Read:
		ic, dt = cmp.Or(tokens, "1"), "none"
	case Reset:
		ic, dt = "", "all"
	case Inhibitor:
		arc.Kind = model.KindInhibitor
		arc.Set("weight", "")
	default:
		ic, dt = "", tokens
	}
	setBeforeDrawing(arc, "ic", ic)
	setBeforeDrawing(arc, "dt", dt)
}

// SetArcKind makes an arc of another kind.
func (d *Document) SetArcKind(arc *model.Decl, kind ArcKind) error {
	if !slices.Contains(ArcKinds(d.IsInput(arc)), kind) {
		return fmt.Errorf("an arc from %s to %s cannot be of the %s kind", arc.From, arc.To, kind)
	}
	return d.Do("Change arc", func(e *Edit) error {
		c := e.Change(arc)
		if convert(c, kind); c.Kind == arc.Kind {
			return nil
		}
		return e.vacant(c)
	})
}

// Reverse turns an arc round, as a normal arc with the same tokens.
func (d *Document) Reverse(arc *model.Decl) error {
	key := "dt"
	if d.IsInput(arc) {
		key = "ct"
	}
	return d.Do("Reverse arc", func(e *Edit) error {
		c, via := e.Change(arc), arc.Points("via")
		convert(c, Normal)
		tokens := cmp.Or(c.Get("ct"), c.Get("dt"), c.Get("ic"))
		slices.Reverse(via)
		c.From, c.To, c.Attrs = c.To, c.From, nil
		c.Set(key, tokens).SetPoints("via", via...)
		return e.vacant(c)
	})
}

// TokensKey names the attribute that says which tokens an arc moves or tests.
func (d *Document) TokensKey(arc *model.Decl) string {
	switch {
	case !d.IsInput(arc):
		return "ct"
	case KindOf(arc) != Normal || arc.Get("ic") != "" && arc.Get("dt") == "":
		return "ic"
	}
	return "dt"
}

// AddMultiplicity changes the number of plain tokens on an arc, which stays at least 1.
func (d *Document) AddMultiplicity(arc *model.Decl, more int) error {
	key := d.TokensKey(arc)
	count, err := strconv.Atoi(cmp.Or(arc.Get(key), "1"))
	if err != nil || cmp.Or(d.SortAt(arc), "Dot") != "Dot" {
		return errors.New("the tokens of this arc are not a plain count; type them in the inspector")
	}
	text := countText(count+more, 1)
	if KindOf(arc) == Read {
		text = cmp.Or(text, "1")
	}
	d.apply("Change tokens", func(e *Edit) { setBeforeDrawing(e.Change(arc), key, text) })
	return nil
}
