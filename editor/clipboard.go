package editor

import (
	"errors"
	"slices"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// Copy returns the selection as .ecat text, with the arcs between its nodes and the definitions
// that it uses, so that it means the same in another net. It returns "" if there is nothing to copy.
func (d *Document) Copy() string {
	nodes := NodesOf(d.selection)
	copied := slices.DeleteFunc(d.withArcs(d.selection), func(decl *model.Decl) bool {
		return IsArc(decl) && (nodes.Of(decl.From) == nil || nodes.Of(decl.To) == nil)
	})
	if len(copied) == 0 {
		return ""
	}
	visible := d.net.Decls
	if d.scope != "" {
		visible = slices.Concat(visible, d.Decls())
	}
	return string(netio.Format(&model.Net{Decls: append(definitionsUsed(copied, visible), copied...)}))
}

// definitionsUsed returns those of visible that decls need, directly or through each other.
func definitionsUsed(decls, visible []*model.Decl) []*model.Decl {
	words, taken := map[string]bool{}, setOf(decls)
	for _, d := range decls {
		noteWords(words, d)
	}
	unused := slices.DeleteFunc(slices.Clone(visible), func(d *model.Decl) bool { return !isDefinition(d) || taken[d] })
	var used []*model.Decl
	for before := -1; before < len(used); {
		before = len(used)
		unused = slices.DeleteFunc(unused, func(d *model.Decl) bool {
			needed := slices.ContainsFunc(defines(d), func(name string) bool { return words[name] })
			if needed {
				used = append(used, d)
				noteWords(words, d)
			}
			return needed
		})
	}
	return among(used, visible)
}

// defines returns the names whose meaning depends on a definition.
func defines(d *model.Decl) []string {
	switch d.Kind {
	case model.KindEq:
		return []string{lex.Skip(d.Text, 0).Name()}
	case model.KindSort:
		names := d.Names()
		if strings.ContainsAny(d.Text, "|(") && !strings.HasPrefix(d.Text, "List") {
			for choice := range strings.SplitSeq(d.Text, "|") {
				names = append(names, lex.Skip(choice, 0).Name())
			}
		}
		return names
	}
	return d.Names()
}

func noteWords(words map[string]bool, d *model.Decl) {
	texts := []string{d.Text, d.Index, d.From, d.To}
	for _, a := range d.Attrs {
		texts = append(texts, a.Value)
	}
	for _, text := range texts {
		for t := lex.Skip(text, 0); t.Kind != lex.End; t = lex.Skip(text, t.End()) {
			if t.IsName() {
				words[t.Name()] = true
			}
		}
	}
	for _, inner := range d.Body {
		noteWords(words, inner)
	}
}

// ReadClip reads copied text, or declarations from any .ecat file with no version line.
func ReadClip(text string) (*model.Net, error) {
	if !lex.Skip(text, 0).Is("ecat") {
		text = "ecat 1\n" + text
	}
	clip, _, err := netio.Parse("", []byte(text))
	if err != nil || len(clip.Decls) == 0 {
		return nil, errors.New("the clipboard holds no part of a net")
	}
	return clip, nil
}

// Paste adds what ReadClip returned, and selects it. Its middle goes to the given point or, for
// nil, a little off where it was. Nodes whose names are taken get new ones; definitions that the
// net already has are left out.
func (d *Document) Paste(clip *model.Net, at *model.Point) {
	d.apply("Paste", func(e *Edit) {
		by := pasteOffset(clip.Decls, e.Decls(), at)
		e.pasteDefinitions(clip.Decls)
		nodes, free, renamed := NodesOf(clip.Decls), namesIn(e.Decls()), map[*model.Decl]string{}
		for _, decl := range clip.Decls {
			if IsNode(decl) || decl.Kind == model.KindMeasure || decl.Kind == model.KindPartition {
				renamed[decl] = free.like(decl.Name)
			}
		}
		e.Select()
		for _, decl := range clip.Decls {
			if isDefinition(decl) || decl.Kind == model.KindNet || decl.Kind == model.KindPartition && e.scope != "" {
				continue
			}
			c := redirected(clip, decl, func(path string) string {
				if node := nodes.Of(path); node != nil {
					return renamed[node] + path[len(node.Name):]
				}
				return path
			}).Clone()
			if c.Name, c.Source = renamed[decl], ""; c.Kind == model.KindPort && e.scope == "" {
				c.Kind = model.KindPlace
			}
			e.selection = append(e.selection, Shift(c, by))
		}
		e.addAll(e.selection)
	})
}

// addAll is Add for many declarations, which it places a kind at a time.
func (e *Edit) addAll(decls []*model.Decl) {
	list := e.list()
	for r, kind := range fileOrder {
		alike := slices.DeleteFunc(slices.Clone(decls), func(d *model.Decl) bool { return rank(d.Kind) != r })
		if len(alike) > 0 {
			*list = slices.Insert(*list, slotFor(*list, kind), alike...)
		}
	}
}

// pasteOffset moves pasted nodes by whole steps of the grid, and never right onto others.
func pasteOffset(pasted, present []*model.Decl, at *model.Point) model.Point {
	var by model.Point
	if middle := centre(pasted); at != nil {
		by = Snap(model.Point{X: at.X - middle.X, Y: at.Y - middle.Y})
	}
	occupied := map[model.Point]bool{}
	for _, d := range present {
		if p, ok := d.At(); ok {
			occupied[p] = true
		}
	}
	covers := func(d *model.Decl) bool {
		p, ok := d.At()
		return ok && occupied[model.Point{X: p.X + by.X, Y: p.Y + by.Y}]
	}
	for tries := 0; tries < 100 && slices.ContainsFunc(pasted, covers); tries++ {
		by = model.Point{X: by.X + 2*Grid, Y: by.Y + 2*Grid}
	}
	return by
}

// pasteDefinitions adds at the top level, where every module sees them, those that are missing.
func (e *Edit) pasteDefinitions(decls []*model.Decl) {
	known, equations := map[string]bool{}, map[string]bool{}
	for _, d := range slices.Concat(e.Decls(), e.outerTerms()) {
		if isDefinition(d) {
			for _, name := range defines(d) {
				known[name] = known[name] || d.Kind != model.KindEq
				equations[name] = equations[name] || d.Kind == model.KindEq
			}
		}
	}
	for _, d := range decls {
		if !isDefinition(d) || d.Kind == model.KindEq && equations[defines(d)[0]] {
			continue
		}
		c := d.Clone()
		c.Source = ""
		if d.Kind != model.KindEq {
			if c.Name = strings.Join(slices.DeleteFunc(d.Names(), func(name string) bool { return known[name] }), ", "); c.Name == "" {
				continue
			}
		}
		e.addOutside(c)
	}
}
