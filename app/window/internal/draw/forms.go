package draw

import (
	"cmp"
	"errors"
	"slices"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/model"
)

const nameKey = "=name"

// form is what the inspector shows for a selection.
type form struct {
	title, about string
	decls        []*model.Decl
	specs        []fieldSpec
	// main is the key of the field that F2 goes to.
	main    string
	actions []action
}

type action struct {
	label string
	do    func()
}

// labels name the attributes whose key alone says too little.
var labels = map[string]string{
	"ic": "Needs (ic)", "dt": "Takes (dt)", "ct": "Puts (ct)", "tc": "Condition (tc)", "weight": "Conflict weight",
	"branch": "Branch weight", "at": "Position", "via": "Bends", "label": "Label offset", "module": "Group", "until": "Run until",
}

// definitions describe the Text of each kind that has one.
var definitions = map[model.Kind]struct{ title, label, help string }{
	model.KindParam:   {"Parameter", "Value", "A constant, or an expression of other parameters. Run settings and sweeps can override it."},
	model.KindSort:    {"Sort", "Values", "Constructors such as data(Int) | stop, a range 0..7, a tuple (Int, Bool), or List(Int)."},
	model.KindVar:     {"Variable", "Sort", "The sort of the values that it stands for. The name may list several variables: n, m."},
	model.KindOp:      {"Operation", "Signature", "The sorts of its arguments and result, such as (Msg, Int) : Bool. Equations give it a meaning."},
	model.KindEq:      {"Equation", "Equation", "Such as next(data(n)) = data(n + 1) when n < 99. Equations are tried from top to bottom."},
	model.KindMeasure: {"Measure", "Expression", "Runs report its mean over time: #Queue + #Busy, or for a probability #A > 0 and #B == 0."},
}

func (s *Screen) formFor(selection []*model.Decl) form {
	switch {
	case len(selection) > 1:
		return s.groupForm(selection)
	case len(selection) == 0 && s.doc.Scope() != "":
		return form{title: "Module " + s.doc.Scope(), actions: []action{{"Whole Net", s.leaveModule}},
			about: "Every instance gets its own copy of these nodes. A port stands for a place outside, which each instance names, and parameters can differ from one instance to the next."}
	case len(selection) == 0 || selection[0].Kind == model.KindNet:
		return s.netForm()
	case editor.IsArc(selection[0]):
		return s.arcForm(selection[0])
	}
	d := selection[0]
	f := form{title: look.Capital(d.Kind.String()), decls: selection, main: nameKey}
	if d.Kind != model.KindNote && d.Kind != model.KindEq {
		f.specs = append(f.specs, fieldSpec{key: nameKey, label: "Name", value: d.Name, help: "Enter renames it everywhere that it is used.",
			check: func(name string) error { return s.doc.NameError(d, name) },
			set:   func(name string) error { return s.doc.Rename(d, name) }})
	}
	if text, ok := definitions[d.Kind]; ok {
		spec := s.attribute(selection, model.Attribute{Key: editor.TextKey, Help: text.help})
		spec.label, spec.tall = text.label, d.Kind == model.KindEq || d.Kind == model.KindSort || d.Kind == model.KindMeasure
		f.title, f.specs = text.title, append(f.specs, spec)
	}
	if d.Kind == model.KindInstance {
		f.specs = append(f.specs, s.instanceFields(d)...)
	}
	f.specs = append(f.specs, s.attributes(selection, model.Attributes(d.Kind))...)
	switch d.Kind {
	case model.KindNote, model.KindEq:
		f.main = f.specs[0].key
	case model.KindPlace:
		f.specs = slices.Insert(f.specs, len(f.specs)-2, s.indexField(d, "Makes it an array of places, such as 0..N-1. Arcs and ports then name one: Link[0]."))
	case model.KindInstance:
		f.actions = []action{{"Open Module", func() { s.enterModule(s.only()) }}}
	case model.KindModule:
		f.actions = []action{
			{"Open", func() { s.enterModule(s.only()) }},
			{"Add an Instance", func() { s.doc.AddInstance(s.only().Name, s.freeSpot(nil)) }},
		}
	}
	if d.Kind == model.KindEq {
		f.actions = []action{{"Move Up", func() { s.doc.Reorder(s.only(), -1) }}, {"Move Down", func() { s.doc.Reorder(s.only(), 1) }}}
	}
	if !editor.IsPlaced(d) {
		f.actions = append(f.actions, action{"Delete", s.deleteSelection})
	}
	return f
}

func (s *Screen) attributes(decls []*model.Decl, attributes []model.Attribute) []fieldSpec {
	var specs []fieldSpec
	for _, a := range attributes {
		if len(decls) == 1 || !a.Drawing {
			specs = append(specs, s.attribute(decls, a))
		}
	}
	return specs
}

func (s *Screen) attribute(decls []*model.Decl, a model.Attribute) fieldSpec {
	spec := specOf(a, editor.Field(decls[0], a.Key), func(text string) { s.doc.Set(decls, a.Key, text) })
	if slices.ContainsFunc(decls, func(d *model.Decl) bool { return d.Get(a.Key) != decls[0].Get(a.Key) }) {
		spec.value, spec.placeholder = "", "several values"
	}
	return spec
}

func specOf(a model.Attribute, value string, set func(string)) fieldSpec {
	spec := fieldSpec{
		key: a.Key, label: cmp.Or(labels[a.Key], look.Capital(a.Key)), help: a.Help, value: value, placeholder: a.Default,
		set: func(text string) error { set(text); return nil },
	}
	switch {
	case a.Choices != nil:
		spec.choices, spec.placeholder = append([]string{""}, a.Choices...), "default: "+cmp.Or(a.Default, "none")
	case a.Key == "about" || a.Key == "text":
		spec.value, spec.tall, spec.help = model.Unquote(value), true, ""
		spec.set = func(text string) error {
			if text != "" {
				text = model.QuoteText(text)
			}
			set(text)
			return nil
		}
	case a.Key == "module":
		spec.value = model.Unquote(value)
		spec.set = func(text string) error {
			if text != "" {
				text = model.Quote(text)
			}
			set(text)
			return nil
		}
	case a.Drawing:
		spec.check = func(text string) error { return pointsError(a.Key, text) }
	}
	return spec
}

func pointsError(key, text string) error {
	switch points := (&model.Decl{}).Set(key, text).Points(key); {
	case text == "" && key != "at", len(points) == 1, len(points) > 1 && key == "via":
		return nil
	case key == "via":
		return errors.New("give each bend as two numbers: (10, 20), (30, 40)")
	}
	return errors.New("give two numbers, such as 80, 120")
}

func (s *Screen) indexField(d *model.Decl, help string) fieldSpec {
	spec := s.attribute([]*model.Decl{d}, model.Attribute{Key: editor.IndexKey, Help: help, Default: "just one"})
	spec.label = "Array"
	return spec
}

func (s *Screen) instanceFields(d *model.Decl) []fieldSpec {
	only := []*model.Decl{d}
	of := fieldSpec{key: editor.TextKey, label: "Module", value: model.Unquote(d.Text), choices: []string{},
		set: func(name string) error { s.doc.Set(only, editor.TextKey, model.Quote(name)); return nil }}
	for _, module := range s.doc.Net().All(model.KindModule) {
		of.choices = append(of.choices, module.Name)
	}
	specs := []fieldSpec{of, s.indexField(d, "Makes it an array of instances, such as i in 0..N-1. Its ports and parameters can then use i.")}
	module := editor.ModuleOf(s.doc.Net(), d)
	if module == nil {
		return specs
	}
	for _, member := range module.Body {
		spec := fieldSpec{key: member.Name, label: member.Name, value: d.Get(member.Name),
			set: func(text string) error { s.doc.Set(only, member.Name, text); return nil }}
		switch member.Kind {
		case model.KindParam:
			spec.placeholder, spec.help = look.OneLine(member.Text, 30), "This instance's value of the module's parameter."
		case model.KindPort:
			spec.placeholder, spec.help = "a place", "The place that this port stands for. Drawing an arc from a place to the instance fills in the first free port."
		default:
			continue
		}
		specs = append(specs, spec)
	}
	return specs
}

func (s *Screen) arcForm(arc *model.Decl) form {
	only, input := []*model.Decl{arc}, s.doc.IsInput(arc)
	kind := fieldSpec{key: "=kind", label: "Kind", value: string(editor.KindOf(arc)),
		set: func(kind string) error { return s.doc.SetArcKind(arc, editor.ArcKind(kind)) }}
	for _, k := range editor.ArcKinds(input) {
		kind.choices = append(kind.choices, string(k))
	}
	f := form{
		title: "Arc from " + arc.From + " to " + arc.To, decls: only, specs: []fieldSpec{kind}, main: s.doc.TokensKey(arc),
		actions: []action{{"Reverse", func() { s.report(s.doc.Reverse(s.only())) }}, {"Straighten", s.doc.Straighten}},
	}
	attributes := model.ArcAttributes(input)
	if arc.Kind == model.KindInhibitor {
		attributes = model.Attributes(model.KindInhibitor)
	}
	f.specs = append(f.specs, s.attributes(only, attributes)...)
	if arc.Kind == model.KindInhibitor {
		f.specs[1].label = "Blocked by (ic)"
	} else if input {
		// What an arc takes is the usual inscription, so it comes first.
		f.specs[1], f.specs[2] = f.specs[2], f.specs[1]
	}
	for i, spec := range f.specs {
		if spec.key == f.main && spec.value == "0" && cmp.Or(s.doc.SortAt(arc), "Dot") == "Dot" {
			f.specs[i].advice = "with a count of 0 this arc moves and tests no token"
		}
	}
	for _, end := range []struct{ key, label, path string }{{editor.FromKey, "From", arc.From}, {editor.ToKey, "To", arc.To}} {
		f.specs = append(f.specs, fieldSpec{key: end.key, label: end.label, value: end.path,
			help: "Another node to attach this end to, or one element of an array: Link[2].",
			check: func(path string) error {
				if editor.NodesOf(s.doc.Decls()).Of(path) == nil {
					return errors.New("there is no node of this name")
				}
				return nil
			},
			set: func(path string) error { s.doc.Set(only, end.key, path); return nil }})
	}
	return f
}

func (s *Screen) netForm() form {
	f, head := form{title: "Net", main: nameKey}, &model.Decl{}
	if heads := s.doc.Net().All(model.KindNet); len(heads) > 0 {
		f.decls, head = heads[:1], heads[0]
	}
	f.specs = []fieldSpec{{key: nameKey, label: "Title", value: head.Name, placeholder: "Untitled",
		set: func(title string) error { s.doc.SetNet("", title); return nil }}}
	for _, a := range model.Attributes(model.KindNet) {
		f.specs = append(f.specs, specOf(a, head.Get(a.Key), func(text string) { s.doc.SetNet(a.Key, text) }))
	}
	return f
}

// groupForm edits several nodes at once, if they are of one kind.
func (s *Screen) groupForm(selection []*model.Decl) form {
	nodes := slices.DeleteFunc(slices.Clone(selection), func(d *model.Decl) bool { return !editor.IsPlaced(d) })
	f := form{title: look.Count(len(nodes), "node") + " and " + look.Count(len(selection)-len(nodes), "arc")}
	if len(nodes) > 1 && !slices.ContainsFunc(nodes, func(d *model.Decl) bool { return d.Kind != nodes[0].Kind }) {
		f.title, f.specs = look.Count(len(nodes), nodes[0].Kind.String()), s.attributes(nodes, model.Attributes(nodes[0].Kind))
	}
	if len(nodes) > 1 {
		for _, align := range []struct {
			label string
			how   editor.Alignment
		}{{"Align in a Row", editor.Row}, {"Align in a Column", editor.Column}, {"Space Across", editor.SpreadAcross}, {"Space Down", editor.SpreadDown}} {
			f.actions = append(f.actions, action{align.label, func() { s.doc.Align(align.how) }})
		}
	}
	if s.canMakeModule() {
		f.actions = append(f.actions, action{"Make a Module…", s.makeModule})
	}
	f.actions = append(f.actions, action{"Delete", s.deleteSelection})
	return f
}
