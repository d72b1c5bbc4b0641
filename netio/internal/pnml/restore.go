package pnml

import (
	"context"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/ecat"
)

// Restore returns the net whose text a document of ours carries, with the edits that other tools
// have since made to the standard part. shown is that part as Read gave it, and ids its nodes. For
// anyone else's document it returns shown.
func Restore(root *element, shown *model.Net, ids map[string]*build.Node, w *build.Warnings) *model.Net {
	source := root.Child("net").Tool(toolName).Child("source")
	if source == nil {
		return shown
	}
	net, err := ecat.Read(context.Background(), shown.File, source.Raw())
	if err != nil {
		w.WarnNet("Tokenwarp's own part of the file is damaged, so only the standard part was read, without timing or terms", source.Line)
		return shown
	}
	shift(net.Decls, int32(source.Line-1))
	e := &edits{view: newView(net, new(build.Warnings)), w: w, ours: map[*model.Decl]*model.Decl{}, gone: map[*model.Decl]bool{}}
	e.title(root.Child("net", "name").Text())
	e.matchNodes(shown, ids)
	e.editArcs(shown)
	e.editNodes(shown)
	switch {
	case e.source == net:
	case e.changed:
		w.WarnNet("another tool edited the expanded net, so that was read, without its modules and terms", source.Line)
	case e.moved:
		w.WarnNet("another tool moved the nodes of the expanded net; the net was read with its modules and terms, as it was drawn before", source.Line)
		return net
	default:
		return net
	}
	e.source.Decls = slices.DeleteFunc(e.source.Decls, func(d *model.Decl) bool { return e.gone[d] })
	return e.source
}

// shift moves positions from the carried text to the file around it.
func shift(decls []*model.Decl, lines int32) {
	for _, d := range decls {
		positions := []*model.Pos{&d.Pos, &d.TextPos}
		for i := range d.Attrs {
			positions = append(positions, &d.Attrs[i].Pos, &d.Attrs[i].ValuePos)
		}
		for _, pos := range positions {
			if pos.Line > 0 {
				pos.Line += lines
			}
		}
		shift(d.Body, lines)
	}
}

// edits applies to a view's source the differences between the view and the file.
type edits struct {
	*view
	w *build.Warnings
	// ours gives, for each node in the file, its declaration in the source, or itself if it is new.
	ours map[*model.Decl]*model.Decl
	gone map[*model.Decl]bool
	// changed is true after an edit of more than the drawing.
	changed, moved bool
}

func (e *edits) title(title string) {
	if heads := e.source.All(model.KindNet); title != "" && len(heads) > 0 && build.Clean(title) != build.Clean(heads[0].Name) {
		heads[0].Name = build.Clean(title)
	}
}

func isNode(d *model.Decl) bool { return d.Kind == model.KindPlace || d.Kind == model.KindTransition }

// matchNodes pairs nodes by id, or by name where a tool has given new ids.
func (e *edits) matchNodes(shown *model.Net, ids map[string]*build.Node) {
	named := map[string]*model.Decl{}
	for _, d := range shown.Decls {
		if isNode(d) {
			named[d.Name] = d
		}
	}
	paired := map[*viewNode]bool{}
	pair := func(n *viewNode, theirs *model.Decl) {
		if theirs != nil && theirs.Kind == n.Kind && e.ours[theirs] == nil && !paired[n] {
			e.ours[theirs], paired[n] = n.Decl, true
		}
	}
	for _, n := range e.nodes {
		if theirs := ids[n.id]; theirs != nil {
			pair(n, theirs.Decl)
		}
	}
	for _, n := range e.nodes {
		if pair(n, named[build.Clean(n.Name)]); !paired[n] {
			e.gone[n.Decl], e.changed = true, true
		}
	}
	for _, d := range named {
		if e.ours[d] == nil {
			e.ours[d] = d
		}
	}
}

func (e *edits) editNodes(shown *model.Net) {
	e.removeNodes()
	var renamed []*model.Decl
	for _, theirs := range shown.Decls {
		switch ours := e.ours[theirs]; {
		case theirs.Kind == model.KindNet || theirs.From != "":
		case ours == nil || ours == theirs:
			e.source.Add(theirs)
			e.changed = true
		default:
			n := e.byName[ours.Name]
			e.editNode(n, theirs)
			if theirs.Name != build.Clean(n.Name) && theirs.Name != n.id {
				renamed = append(renamed, theirs)
			}
		}
	}
	for _, theirs := range renamed {
		e.changed = true
		if err := e.source.Rename(e.ours[theirs], theirs.Name); err != nil {
			e.w.Warn("a new name could not be given, since it is taken, to", e.ours[theirs])
		}
	}
}

func (e *edits) editNode(n *viewNode, theirs *model.Decl) {
	if _, drawn := theirs.At(); drawn && !near(theirs.Points("at"), n.Points("at")) {
		n.Set("at", theirs.Get("at"))
		e.moved = true
	}
	if tokens := theirs.Get("tokens"); tokens != build.Int(n.tokens) && (tokens != "" || n.tokens != 0) {
		if n.coloured && tokens != "" {
			e.w.Warn("another tool changed the number of tokens, but not which terms they are, so the marking stays in", n.Decl)
		} else {
			n.Set("tokens", tokens)
			e.changed = true
		}
	}
	for _, a := range theirs.Attrs {
		if a.Key != "at" && a.Key != "tokens" {
			n.Set(a.Key, a.Value)
			e.changed = true
		}
	}
}

// near allows for the rounding of coordinates.
func near(a, b []model.Point) bool {
	return slices.EqualFunc(a, b, func(p, q model.Point) bool { return max(p.X-q.X, q.X-p.X, p.Y-q.Y, q.Y-p.Y) < 0.01 })
}

// removeNodes takes the nodes that are gone out of the net and its partitions.
func (e *edits) removeNodes() {
	e.source.Decls = slices.DeleteFunc(e.source.Decls, func(d *model.Decl) bool { return isNode(d) && e.gone[d] })
	for _, d := range e.source.All(model.KindPartition) {
		for _, a := range slices.Clone(d.Attrs) {
			var kept []string
			removed := false
			for t := lex.Skip(a.Value, 0); t.IsName(); {
				name, end := lex.Path(a.Value, t)
				if n := e.byName[name]; n != nil && e.gone[n.Decl] {
					removed = true
				} else {
					kept = append(kept, a.Value[t.Start:end])
				}
				t = lex.Skip(a.Value, lex.Skip(a.Value, end).End())
			}
			if removed {
				d.Set(a.Key, strings.Join(kept, ", "))
			}
		}
	}
}
