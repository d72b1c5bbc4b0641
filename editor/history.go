package editor

import (
	"slices"

	"tokenwarp/model"
)

// step leads from the document's state to a neighbouring one. It holds only the declarations
// that differ, so a long history of a large net stays small.
type step struct {
	label string
	// to is the other state, whose net lacks its Decls: pieces make those from the present ones.
	to     state
	pieces []piece
}

// piece is a stretch of the present declarations, followed by some that are not among them.
type piece struct {
	from, to int
	others   []*model.Decl
}

func stepTo(label string, from *model.Net, to state) step {
	s := step{label: label, to: to}
	bare := *to.net
	bare.Decls = nil
	s.to.net = &bare

	var index map[*model.Decl]int
	var p piece
	next := 0
	for _, d := range to.net.Decls {
		i, shared := next, next < len(from.Decls) && from.Decls[next] == d
		if !shared {
			if index == nil {
				index = indexOf(from.Decls)
			}
			i, shared = index[d]
		}
		switch {
		case !shared:
			p.others = append(p.others, d)
			continue
		case i != p.to || p.others != nil:
			s.pieces = append(s.pieces, p)
			p = piece{from: i}
		}
		p.to, next = i+1, i+1
	}
	s.pieces = append(s.pieces, p)
	return s
}

func (s step) follow(from *model.Net) state {
	to, net := s.to, *s.to.net
	for _, p := range s.pieces {
		net.Decls = append(append(net.Decls, from.Decls[p.from:p.to]...), p.others...)
	}
	to.net = &net
	return to
}

func indexOf(decls []*model.Decl) map[*model.Decl]int {
	index := make(map[*model.Decl]int, len(decls))
	for i, d := range decls {
		index[d] = i
	}
	return index
}

// UndoLabel names the edit that Undo would take back, or is "" if there is none.
func (d *Document) UndoLabel() string { return lastLabel(d.undos) }

// RedoLabel names the edit that Redo would make again, or is "" if there is none.
func (d *Document) RedoLabel() string { return lastLabel(d.redos) }

func lastLabel(steps []step) string {
	if len(steps) == 0 {
		return ""
	}
	return steps[len(steps)-1].label
}

// Undo takes back the last edit, and reports whether there was one.
func (d *Document) Undo() bool { return d.travel(&d.undos, &d.redos) }

// Redo makes the last undone edit again, and reports whether there was one.
func (d *Document) Redo() bool { return d.travel(&d.redos, &d.undos) }

func (d *Document) travel(take, give *[]step) bool {
	if len(*take) == 0 {
		return false
	}
	s := (*take)[len(*take)-1]
	*take = (*take)[:len(*take)-1]
	next := s.follow(d.net)
	*give = append(*give, stepTo(s.label, next.net, d.state))
	d.run = ""
	d.enter(next)
	return true
}

// commit makes next the present state, as one more undo step or as part of the run of the last.
func (d *Document) commit(label, run string, next state) {
	before := d.state
	if last := len(d.undos) - 1; run != "" && run == d.run {
		before = d.undos[last].follow(d.net)
		d.undos = d.undos[:last]
	}
	d.versions++
	next.version = d.versions
	d.undos, d.redos, d.run = append(d.undos, stepTo(label, next.net, before)), nil, run
	d.enter(next)
}

func (d *Document) enter(next state) {
	change := Change{Net: true, Meaning: !sameMeaning(d.net.Decls, next.net.Decls), Scope: next.scope != d.scope}
	d.state = next
	d.notify(change)
}

// sameMeaning reports whether two lists differ in no more than positions, notes and comments.
func sameMeaning(a, b []*model.Decl) bool {
	isNote := func(d *model.Decl) bool { return d.Kind == model.KindNote }
	a, b = slices.DeleteFunc(slices.Clone(a), isNote), slices.DeleteFunc(slices.Clone(b), isNote)
	return slices.EqualFunc(a, b, func(x, y *model.Decl) bool {
		return x == y || sameHead(x, y) && sameAttrs(inscriptions(x), inscriptions(y)) && sameMeaning(x.Body, y.Body)
	})
}

func inscriptions(d *model.Decl) []model.Attr {
	if d.Kind == model.KindPartition {
		return d.Attrs
	}
	return slices.DeleteFunc(slices.Clone(d.Attrs), isDrawing)
}

// same reports whether two declarations would be saved alike.
func same(a, b *model.Decl) bool {
	return a == b || sameHead(a, b) && a.Source == b.Source && sameAttrs(a.Attrs, b.Attrs) && slices.EqualFunc(a.Body, b.Body, same)
}

func sameHead(a, b *model.Decl) bool {
	return a.Kind == b.Kind && a.Name == b.Name && a.From == b.From && a.To == b.To && a.Index == b.Index && a.Text == b.Text
}

func sameAttrs(a, b []model.Attr) bool {
	return slices.EqualFunc(a, b, func(x, y model.Attr) bool { return x.Key == y.Key && x.Value == y.Value })
}
