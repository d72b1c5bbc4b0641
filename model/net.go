// Package model holds a net as data: the declarations of an .ecat file, in their order.
//
// Inscriptions stay text, so a half-finished net is still a Net that can be drawn and saved.
// simcore.Check says whether one can run.
package model

import "slices"

// Net is a timed algebraic Petri net (an ECATNet) with its drawing.
type Net struct {
	// File is the name that problems are reported under; it may be empty.
	File string
	// Header is the text as read, up to and including the version line.
	Header string
	// Decls are the declarations in file order.
	Decls []*Decl
	// Footer is the text as read after the last declaration.
	Footer string
}

// Kind tells what a declaration declares.
type Kind uint8

// The kinds of declaration, each with the fields of [Decl] that it uses.
const (
	KindNet        Kind = iota + 1 // net Name { Attrs }
	KindParam                      // param Name = Text
	KindSort                       // sort Name = Text
	KindVar                        // var Name : Text, where Name may list several: "n, m"
	KindOp                         // op Name Text, where Text is "(Msg) : Msg"
	KindEq                         // eq Text
	KindMeasure                    // measure Name = Text
	KindPlace                      // place Name[Index] { Attrs }
	KindTransition                 // transition Name { Attrs }
	KindArc                        // arc From -> To { Attrs }
	KindInhibitor                  // arc From -o To { Attrs }
	KindPartition                  // partition Name { Attrs }, an attribute a logical process
	KindNote                       // note { Attrs }
	KindModule                     // module Name { Body }
	KindPort                       // port Name { Attrs }, in a module's Body
	KindInstance                   // instance Name[Index] : Text { Attrs }, Text naming the module
)

// Decl is one declaration. Names are plain, in Unicode NFC and without quotes; Text, Index and
// attribute values are source text, in which a name that is no identifier is quoted.
type Decl struct {
	Kind     Kind
	Name     string
	From, To string
	Index    string
	Text     string
	Attrs    []Attr
	Body     []*Decl
	// Pos is where the declaration starts, and TextPos where its Text does.
	Pos, TextPos Pos
	// Source is the text as read, with the comments above and beside it. Saving patches it to
	// match the other fields, so comments and spacing survive an edit.
	Source string
}

// Attr is one attribute of a declaration.
type Attr struct {
	Key, Value string
	// Pos is where the key starts, and ValuePos where the value does.
	Pos, ValuePos Pos
}

// Pos is a place in a file, counted from 1. The zero Pos is unknown.
type Pos struct {
	Line, Column int32
}

// Add appends a declaration and returns it.
func (n *Net) Add(d *Decl) *Decl {
	n.Decls = append(n.Decls, d)
	return d
}

// Find returns the first declaration of that kind and name, or nil.
func (n *Net) Find(kind Kind, name string) *Decl {
	for _, d := range n.Decls {
		if d.Kind == kind && d.Name == name {
			return d
		}
	}
	return nil
}

// All returns the declarations of one kind, in order.
func (n *Net) All(kind Kind) []*Decl {
	var found []*Decl
	for _, d := range n.Decls {
		if d.Kind == kind {
			found = append(found, d)
		}
	}
	return found
}

// Title returns the name in the net declaration, or "" if there is none.
func (n *Net) Title() string {
	for _, d := range n.Decls {
		if d.Kind == KindNet {
			return d.Name
		}
	}
	return ""
}

// Clone returns a copy that shares nothing with n.
func (n *Net) Clone() *Net {
	c := *n
	c.Decls = cloneAll(n.Decls)
	return &c
}

// Clone returns a copy that shares nothing with d.
func (d *Decl) Clone() *Decl {
	c := *d
	c.Attrs = slices.Clone(d.Attrs)
	c.Body = cloneAll(d.Body)
	return &c
}

func cloneAll(decls []*Decl) []*Decl {
	copies := slices.Clone(decls)
	for i, d := range copies {
		copies[i] = d.Clone()
	}
	return copies
}

// Get returns the source text of an attribute, or "" if it is absent.
func (d *Decl) Get(key string) string {
	for i := range d.Attrs {
		if d.Attrs[i].Key == key {
			return d.Attrs[i].Value
		}
	}
	return ""
}

// Set gives an attribute its source text, or removes it if value is "". It returns d.
func (d *Decl) Set(key, value string) *Decl {
	i := slices.IndexFunc(d.Attrs, func(a Attr) bool { return a.Key == key })
	switch {
	case i < 0 && value != "":
		d.Attrs = append(d.Attrs, Attr{Key: key, Value: value})
	case i >= 0 && value != "":
		d.Attrs[i].Value = value
	case i >= 0:
		d.Attrs = slices.Delete(d.Attrs, i, i+1)
	}
	return d
}
