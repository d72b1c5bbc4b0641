package editor

import (
	"slices"

	"tokenwarp/model"
)

// Edit is a change in the making, to the scope being edited. It copies what it touches.
type Edit struct {
	state
	// copies leads from a declaration to the edit's own copy of it, and from a copy to itself.
	copies map[*model.Decl]*model.Decl
	index  map[*model.Decl]int
}

// Do makes the changes of f as one undo step. If f fails or changes nothing, there is no step.
func (d *Document) Do(label string, f func(*Edit) error) error { return d.continueRun(label, "", f) }

// continueRun is like Do, but edits that follow each other with the same run, such as the keystrokes
// in one field, make one step together.
func (d *Document) continueRun(label, run string, f func(*Edit) error) error {
	e := &Edit{state: d.state, copies: map[*model.Decl]*model.Decl{}}
	net := *d.net
	net.Decls = slices.Clone(net.Decls)
	e.net = &net
	if err := f(e); err != nil {
		return err
	}
	if e.net.Header == d.net.Header && e.net.Footer == d.net.Footer && slices.EqualFunc(e.net.Decls, d.net.Decls, same) {
		return nil
	}
	if e.net.Find(model.KindModule, e.scope) == nil {
		e.scope = ""
	}
	selection := make([]*model.Decl, len(e.selection))
	for i, decl := range e.selection {
		selection[i] = e.current(decl)
	}
	e.selection = among(selection, e.Decls())
	d.commit(label, run, e.state)
	return nil
}

// EndRun makes the next edit an undo step of its own.
func (d *Document) EndRun() { d.run = "" }

// Decls returns the declarations of the scope. Pass one to Change before writing to it.
func (e *Edit) Decls() []*model.Decl { return declsIn(e.net, e.scope) }

// Select says what is to be selected after the edit.
func (e *Edit) Select(decls ...*model.Decl) { e.selection = decls }

func (e *Edit) current(d *model.Decl) *model.Decl {
	for c := e.copies[d]; c != nil && c != d; c = e.copies[d] {
		d = c
	}
	return d
}

// list returns the scope's declarations, for writing.
func (e *Edit) list() *[]*model.Decl {
	if e.scope == "" {
		return &e.net.Decls
	}
	i := slices.IndexFunc(e.net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindModule && d.Name == e.scope })
	return &e.own(e.net.Decls, i).Body
}

func (e *Edit) own(list []*model.Decl, i int) *model.Decl {
	d := list[i]
	if e.copies[d] != d {
		c := *d
		c.Attrs, c.Body = slices.Clone(d.Attrs), slices.Clone(d.Body)
		e.copies[d], e.copies[&c], list[i] = &c, &c, &c
	}
	return list[i]
}

// Change returns a declaration of the scope for writing. Writes to one that is no longer in the
// scope have no effect.
func (e *Edit) Change(d *model.Decl) *model.Decl {
	if d = e.current(d); e.copies[d] == d {
		return d
	}
	list := *e.list()
	i, known := e.index[d]
	if !known || i >= len(list) || list[i] != d {
		// A scan is cheaper than an index for the few declarations that most edits touch.
		if len(e.copies) > 16 {
			e.index = indexOf(list)
		}
		i = slices.Index(list, d)
	}
	if i < 0 {
		return d.Clone()
	}
	return e.own(list, i)
}

// Add puts a new declaration in the scope, after the last of its kind, and returns it.
func (e *Edit) Add(d *model.Decl) *model.Decl {
	list := e.list()
	*list = slices.Insert(*list, slotFor(*list, d.Kind), d)
	e.copies[d] = d
	return d
}

// addOutside is Add for the top level, whatever the scope.
func (e *Edit) addOutside(d *model.Decl) *model.Decl {
	e.net.Decls = slices.Insert(e.net.Decls, slotFor(e.net.Decls, d.Kind), d)
	e.copies[d] = d
	return d
}

// fileOrder is the order in which a tidy file has its declarations.
var fileOrder = []model.Kind{
	model.KindNet, model.KindParam, model.KindSort, model.KindVar, model.KindOp, model.KindEq, model.KindModule,
	model.KindPort, model.KindPlace, model.KindTransition, model.KindInstance, model.KindArc, model.KindMeasure,
	model.KindPartition, model.KindNote,
}

func rank(kind model.Kind) int {
	if kind == model.KindInhibitor {
		kind = model.KindArc
	}
	return slices.Index(fileOrder, kind)
}

// slotFor never goes before a declaration of the same kind, since their order has a meaning.
func slotFor(list []*model.Decl, kind model.Kind) int {
	slot, own := 0, rank(kind)
	for i := len(list) - 1; i >= 0; i-- {
		switch r := rank(list[i].Kind); {
		case r == own:
			return i + 1
		case r < own && slot == 0:
			slot = i + 1
		}
	}
	return slot
}

// Replace swaps the whole net for another, which the document then owns. Declarations that are
// the same in both stay shared, and the selection follows by name.
func (e *Edit) Replace(net *model.Net) {
	next := *net
	next.File = e.net.File
	next.Decls = e.share(e.net.Decls, net.Decls)
	e.net = &next
}

// identity tells a declaration from its siblings, across two versions of a net.
type identity struct {
	kind           model.Kind
	name, from, to string
}

func identityOf(d *model.Decl) identity { return identity{d.Kind, d.Name, d.From, d.To} }

func (e *Edit) share(old, fresh []*model.Decl) []*model.Decl {
	known := make(map[identity][]*model.Decl, len(old))
	for _, d := range old {
		known[identityOf(d)] = append(known[identityOf(d)], d)
	}
	wanted := make(map[identity]bool, len(fresh))
	for _, d := range fresh {
		wanted[identityOf(d)] = true
	}
	shared := slices.Clone(fresh)
	for i, d := range fresh {
		var was *model.Decl
		if twins := known[identityOf(d)]; len(twins) > 0 {
			was, known[identityOf(d)] = twins[0], twins[1:]
		} else if len(old) == len(fresh) && old[i].Kind == d.Kind && !wanted[identityOf(old[i])] {
			was = old[i] // renamed
		} else {
			continue
		}
		if same(was, d) {
			shared[i] = was
			continue
		}
		if d.Body != nil {
			c := *d
			c.Body = e.share(was.Body, d.Body)
			shared[i] = &c
		}
		e.copies[was] = shared[i]
	}
	return shared
}

// apply is Do for an edit that cannot fail.
func (d *Document) apply(label string, f func(*Edit)) { d.applyIn(label, "", f) }

func (d *Document) applyIn(label, run string, f func(*Edit)) {
	_ = d.continueRun(label, run, func(e *Edit) error { f(e); return nil })
}

// Replace swaps the whole net for another, as one undo step or as part of a run of them.
func (d *Document) Replace(label, run string, net *model.Net) {
	d.applyIn(label, run, func(e *Edit) { e.Replace(net) })
}
