package editor

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// templates are what each kind of declaration starts as.
var templates = map[model.Kind]model.Decl{
	model.KindPlace:      {Name: "P1"},
	model.KindTransition: {Name: "t1"},
	model.KindPort:       {Name: "Port1"},
	model.KindNote:       {Attrs: []model.Attr{{Key: "text", Value: `"Note"`}}},
	model.KindParam:      {Name: "rate", Text: "1.0"},
	model.KindSort:       {Name: "Colour", Text: "red | green"},
	model.KindVar:        {Name: "n", Text: "Int"},
	model.KindOp:         {Name: "f", Text: "(Int) : Int"},
	model.KindEq:         {Text: "f(_) = 0"},
	model.KindMeasure:    {Name: "measure1", Text: "0"},
	model.KindModule:     {Name: "Module1"},
	model.KindPartition:  {Name: "partition1"},
}

func (e *Edit) create(kind model.Kind) *model.Decl {
	template := templates[kind]
	d := template.Clone()
	if d.Kind = kind; d.Name != "" {
		d.Name = namesIn(slices.Concat(e.Decls(), e.outerTerms())).like(d.Name)
	}
	e.Select(d)
	return e.Add(d)
}

// outerTerms returns the top-level definitions that the module being edited can see.
func (e *Edit) outerTerms() []*model.Decl {
	if e.scope == "" {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(e.net.Decls), func(d *model.Decl) bool { return !isDefinition(d) })
}

func isDefinition(d *model.Decl) bool {
	return d.Kind >= model.KindParam && d.Kind <= model.KindEq || d.Kind == model.KindModule
}

// Declare adds and selects a declaration that is not drawn, such as a parameter or a sort.
func (d *Document) Declare(kind model.Kind) {
	d.apply("Add "+kind.String(), func(e *Edit) {
		added := e.create(kind)
		ops := (&model.Net{Decls: e.Decls()}).All(model.KindOp)
		if kind == model.KindEq && len(ops) > 0 {
			op := ops[len(ops)-1]
			added.Text = model.Quote(op.Name) + "(_" + strings.Repeat(", _", strings.Count(op.Text, ",")) + ") = 0"
		}
	})
}

// DeclareVariable adds a variable of a sort, and leaves the selection as it is.
func (d *Document) DeclareVariable(name, sort string) {
	d.apply("Add var", func(e *Edit) { e.addOutside(&model.Decl{Kind: model.KindVar, Name: name, Text: sort}) })
}

// AddNode adds and selects a place, transition, port or note.
func (d *Document) AddNode(kind model.Kind, at model.Point) {
	d.apply("Add "+kind.String(), func(e *Edit) { e.create(kind).SetPoints("at", at) })
}

// UsualDelay is what a new timed transition starts with.
const UsualDelay = "exp(1)"

// AddTimed adds and selects a transition with an exponential delay.
func (d *Document) AddTimed(at model.Point) {
	d.apply("Add transition", func(e *Edit) { e.create(model.KindTransition).Set("delay", UsualDelay).SetPoints("at", at) })
}

// AddTokens changes the plain tokens of places by some number. It fails for a place whose marking
// is not a number.
func (d *Document) AddTokens(places []*model.Decl, more int) error {
	return d.Do("Change tokens", func(e *Edit) error {
		for _, p := range places {
			if p.Kind != model.KindPlace {
				continue
			}
			count, err := strconv.Atoi(p.Get("tokens"))
			if sort := p.Get("sort"); sort != "" && sort != "Dot" || err != nil && p.Get("tokens") != "" {
				return errors.New("the tokens of " + p.Name + " are not a plain count; type them in the inspector")
			}
			setBeforeDrawing(e.Change(p), "tokens", countText(count+more, 0))
		}
		return nil
	})
}

// countText writes a count, or nothing for one that is no more than the default.
func countText(count, least int) string {
	if count <= least {
		return ""
	}
	return strconv.Itoa(count)
}

// The keys of Set and Field that stand for parts of a declaration other than its attributes.
const (
	TextKey  = "=text"
	IndexKey = "=index"
	FromKey  = "=from"
	ToKey    = "=to"
)

// Field returns an attribute of d, its Text or its Index.
func Field(d *model.Decl, key string) string {
	switch key {
	case TextKey:
		return d.Text
	case IndexKey:
		return d.Index
	}
	return d.Get(key)
}

// Set changes one field of some declarations. Successive changes to one field make one undo step.
func (d *Document) Set(decls []*model.Decl, key, value string) {
	value = lex.Normal(strings.TrimSpace(value))
	d.applyIn("Change "+strings.TrimPrefix(key, "="), "set "+key, func(e *Edit) {
		for _, decl := range decls {
			switch c := e.Change(decl); key {
			case TextKey:
				c.Text = value
			case IndexKey:
				c.Index = value
			case FromKey:
				c.From = value
			case ToKey:
				c.To = value
			default:
				setBeforeDrawing(c, key, value)
			}
		}
	})
}

// setBeforeDrawing keeps positions at the end of a declaration, where a reader expects them.
func setBeforeDrawing(d *model.Decl, key, value string) {
	had := len(d.Attrs)
	if d.Set(key, value); len(d.Attrs) > had && !isDrawing(d.Attrs[had]) && d.Kind != model.KindPartition {
		if i := slices.IndexFunc(d.Attrs, isDrawing); i >= 0 {
			added := d.Attrs[had]
			d.Attrs = slices.Insert(d.Attrs[:had], i, added)
		}
	}
}

func isDrawing(a model.Attr) bool { return a.Key == "at" || a.Key == "via" || a.Key == "label" }

// SetNet changes an attribute of the net declaration or, for the key "", its title. It adds the
// declaration if there is none.
func (d *Document) SetNet(key, value string) {
	value = lex.Normal(strings.TrimSpace(value))
	d.applyIn("Change the net", "net "+key, func(e *Edit) {
		i := slices.IndexFunc(e.net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindNet })
		if i < 0 && value == "" {
			return
		}
		if i < 0 {
			i, e.net.Decls = 0, slices.Insert(e.net.Decls, 0, &model.Decl{Kind: model.KindNet})
		}
		if head := e.own(e.net.Decls, i); key == "" {
			head.Name = value
		} else {
			head.Set(key, value)
		}
	})
}

var decimalComma = regexp.MustCompile(`^(\s*(?:(?:exp|geometric)\s*\(\s*)?-?\d+),(\d+\s*\)?\s*)$`)

// Evident returns what a person plainly meant by the text of a numeric field: 0,5 is 0.5. It
// leaves alone 1,000, which has two readings.
func Evident(key, text string) string {
	numeric := []string{"delay", "weight", "branch", "until", "resolution", TextKey}
	match := decimalComma.FindStringSubmatch(text)
	if match == nil || !slices.Contains(numeric, key) || len(strings.TrimRight(match[2], ") ")) == 3 && !strings.HasSuffix("("+match[1], "(0") {
		return text
	}
	return match[1] + "." + match[2]
}

// Rename gives a declaration of the scope a new name, and updates every use of the old one.
func (d *Document) Rename(decl *model.Decl, name string) error {
	i := slices.Index(d.Decls(), decl)
	if i < 0 {
		return errors.New("the " + decl.Kind.String() + " is no longer in the net")
	}
	return d.Do("Rename", func(e *Edit) error {
		net := e.net.Clone()
		if err := net.Rename(declsIn(net, e.scope)[i], strings.TrimSpace(name)); err != nil {
			return err
		}
		// Renaming moves nothing, so the selection follows by position.
		selected, before := setOf(e.selection), e.Decls()
		e.Replace(net)
		e.Select()
		for i, was := range before {
			if selected[was] {
				e.selection = append(e.selection, e.Decls()[i])
			}
		}
		return nil
	})
}

// Reorder swaps a declaration with the next of its kind, or for a negative way the one before.
func (d *Document) Reorder(decl *model.Decl, way int) {
	d.apply("Reorder", func(e *Edit) {
		list := *e.list()
		i := slices.Index(list, decl)
		for j := i + way; i >= 0 && j >= 0 && j < len(list); j += way {
			if list[j].Kind == decl.Kind {
				list[i], list[j] = list[j], list[i]
				return
			}
		}
	})
}

// NameError says why decl cannot be given a name, or is nil if it can.
func (d *Document) NameError(decl *model.Decl, name string) error {
	name = lex.Normal(strings.TrimSpace(name))
	// A net of just the namesakes gives Rename's own verdict, without its walk over every use.
	trial := &model.Net{Decls: []*model.Decl{{Kind: decl.Kind, Name: decl.Name}}}
	for _, other := range d.Decls() {
		if other != decl && other.Name != "" && (other.Kind == model.KindVar || strings.Contains(name, other.Name)) {
			trial.Add(&model.Decl{Kind: other.Kind, Name: other.Name})
		}
	}
	return trial.Rename(trial.Decls[0], name)
}

// Find returns the declarations of the scope whose name or inscriptions hold a text, in any case.
// Those with that very name come first, and then those with it in their name.
func (d *Document) Find(text string) []*model.Decl {
	text = strings.ToLower(lex.Normal(strings.TrimSpace(text)))
	if text == "" {
		return nil
	}
	holds := func(s string) bool { return strings.Contains(strings.ToLower(s), text) }
	var exact, named, inscribed []*model.Decl
	for _, decl := range d.Decls() {
		switch {
		case decl.Kind == model.KindNet:
		case strings.EqualFold(decl.Name, text):
			exact = append(exact, decl)
		case holds(decl.Name):
			named = append(named, decl)
		case holds(decl.Text) || slices.ContainsFunc(decl.Attrs, func(a model.Attr) bool { return !isDrawing(a) && holds(a.Value) }):
			inscribed = append(inscribed, decl)
		}
	}
	return slices.Concat(exact, named, inscribed)
}
