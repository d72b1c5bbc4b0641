// Package editor holds the open document: its edits, undo history, selection and clipboard.
//
// A net that a Document hands out is never changed afterwards. An edit makes a new net that
// shares the untouched declarations, so other goroutines may keep and read any net they were given.
package editor

import (
	"path/filepath"
	"slices"
	"strings"

	"tokenwarp/model"
)

// Origin says where a document came from.
type Origin struct {
	// Path is the file that it was read from or saved to; it is empty for a new net or an example.
	Path string
	// Foreign marks a file in another tool's format, which saving must not overwrite.
	Foreign bool
	// Example is the name of the bundled example that it began as.
	Example string
	// Warnings are what the reader had to say about the file.
	Warnings model.Problems
}

// Change says what is different about a document.
type Change struct {
	// Opened means that another document took this one's place. It implies all the others.
	Opened bool
	// Net means that Document.Net returns a new net.
	Net bool
	// Meaning means that the new net may behave differently: more than its drawing changed.
	Meaning bool
	// Scope means that editing moved into or out of a module.
	Scope bool
}

// Document is a net being edited. It belongs to one goroutine.
type Document struct {
	state
	origin       Origin
	undos, redos []step
	// saved is the version on disk, and versions the last one given out.
	saved, versions int
	// run names the series of edits that the last step may still absorb.
	run       string
	listeners []func(Change)
}

// state is what undo brings back.
type state struct {
	net       *model.Net
	version   int
	scope     string
	selection []*model.Decl
}

const neverSaved = -1

// New returns a document that holds an empty net.
func New() *Document {
	return &Document{state: state{net: &model.Net{}}}
}

// Load puts another net in the document, and forgets the history.
func (d *Document) Load(net *model.Net, origin Origin) {
	d.versions++
	d.state = state{net: net, version: d.versions}
	d.origin, d.saved = origin, d.versions
	d.undos, d.redos, d.run = nil, nil, ""
	d.notify(Change{Opened: true, Net: true, Meaning: true, Scope: true})
}

// OnChange registers f to be called after any change, be it only to the selection or the origin.
func (d *Document) OnChange(f func(Change)) { d.listeners = append(d.listeners, f) }

func (d *Document) notify(c Change) {
	for _, f := range d.listeners {
		f(c)
	}
}

// Net returns the net as it stands. The caller must not change it.
func (d *Document) Net() *model.Net { return d.net }

// Origin returns where the document came from, or where it was last saved.
func (d *Document) Origin() Origin { return d.origin }

// Name returns what to call the document: its file's name, or else its title.
func (d *Document) Name() string {
	switch {
	case d.origin.Path != "":
		return filepath.Base(d.origin.Path)
	case d.net.Title() != "":
		return d.net.Title()
	}
	return "Untitled"
}

// Stem returns a file name without an extension, for what is saved or exported from the document.
func (d *Document) Stem() string {
	if d.origin.Path != "" {
		return strings.TrimSuffix(d.Name(), filepath.Ext(d.origin.Path))
	}
	if d.origin.Example != "" {
		return d.origin.Example
	}
	return strings.Map(func(r rune) rune {
		if r <= ' ' || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '-'
		}
		return r
	}, strings.ToLower(d.Name()))
}

// Modified reports whether the document has edits that are not saved.
func (d *Document) Modified() bool { return d.version != d.saved }

// MarkModified records that no file holds the net as it stands.
func (d *Document) MarkModified() {
	d.saved = neverSaved
	d.notify(Change{})
}

// Version identifies the net as it stands, for MarkSaved. Later edits get undo steps of their own.
func (d *Document) Version() int {
	d.run = ""
	return d.version
}

// MarkSaved records that the file of origin holds that version.
func (d *Document) MarkSaved(version int, origin Origin) {
	d.saved, d.origin = version, origin
	d.notify(Change{})
}

// Scope returns the name of the module being edited, or "" at the top level.
func (d *Document) Scope() string { return d.scope }

// SetScope moves editing into a module, or with "" back to the top level.
// It reports whether there is such a module.
func (d *Document) SetScope(module string) bool {
	if module != "" && d.net.Find(model.KindModule, module) == nil {
		return false
	}
	if module != d.scope {
		d.scope, d.selection, d.run = module, nil, ""
		d.notify(Change{Scope: true})
	}
	return true
}

// Decls returns the declarations of the scope being edited. The caller must not change them.
func (d *Document) Decls() []*model.Decl { return declsIn(d.net, d.scope) }

func declsIn(net *model.Net, scope string) []*model.Decl {
	if scope == "" {
		return net.Decls
	}
	if module := net.Find(model.KindModule, scope); module != nil {
		return module.Body
	}
	return nil
}

// Selection returns the selected declarations, which are among Decls.
func (d *Document) Selection() []*model.Decl { return d.selection }

// Select replaces the selection. Declarations outside the scope are left out.
func (d *Document) Select(decls ...*model.Decl) {
	decls = among(decls, d.Decls())
	if !slices.Equal(decls, d.selection) {
		d.selection, d.run = decls, ""
		d.notify(Change{})
	}
}

// among returns those of wanted that are in all, once each and in the order of all.
func among(wanted, all []*model.Decl) []*model.Decl {
	if len(wanted) == 0 {
		return nil
	}
	set := setOf(wanted)
	var found []*model.Decl
	for _, d := range all {
		if set[d] {
			found = append(found, d)
		}
	}
	return found
}

func setOf(decls []*model.Decl) map[*model.Decl]bool {
	set := make(map[*model.Decl]bool, len(decls))
	for _, d := range decls {
		set[d] = true
	}
	return set
}
