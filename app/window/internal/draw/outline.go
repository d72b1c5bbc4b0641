package draw

import (
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/editor"
	"tokenwarp/model"
)

// sections are the groups of the outline. Those with a noun can be added to from there, and
// start open; the others are listed only if the net has some.
var sections = []struct {
	kind        model.Kind
	title, noun string
}{
	{model.KindParam, "Parameters", "Parameter"},
	{model.KindSort, "Sorts", "Sort"},
	{model.KindVar, "Variables", "Variable"},
	{model.KindOp, "Operations", "Operation"},
	{model.KindEq, "Equations", "Equation"},
	{model.KindMeasure, "Measures", "Measure"},
	{model.KindModule, "Modules", "Module"},
	{model.KindInstance, "Instances", ""},
	{model.KindPort, "Ports", ""},
	{model.KindPlace, "Places", ""},
	{model.KindTransition, "Transitions", ""},
}

// outline lists the declarations of the scope by kind.
type outline struct {
	screen *Screen
	list   *widget.List
	rows   []outlineRow
	// toggled marks the sections that are not as they start.
	toggled map[model.Kind]bool
	faulty  map[*model.Decl]bool
}

// outlineRow is a declaration or, if decl is nil, the heading of a section with count of them.
type outlineRow struct {
	decl           *model.Decl
	section, count int
}

func newOutline(s *Screen) *outline {
	o := &outline{screen: s, toggled: map[model.Kind]bool{}}
	o.list = widget.NewList(func() int { return len(o.rows) }, func() fyne.CanvasObject {
		return container.NewBorder(nil, nil, nil, look.Tight(s.shell.IconButton(theme.ContentAddIcon(), "", nil)), look.NewRow())
	}, func(i int, item fyne.CanvasObject) {
		parts := item.(*fyne.Container).Objects
		o.fill(o.rows[i], parts[0].(*look.Row), parts[1].(*fyne.Container).Objects[0].(*look.Button))
		look.SetVisible(parts[1], o.rows[i].decl == nil && sections[o.rows[i].section].noun != "")
		item.Refresh()
	})
	o.list.HideSeparators = true
	return o
}

func (o *outline) isOpen(section int) bool {
	return (sections[section].noun != "") != o.toggled[sections[section].kind]
}

func (o *outline) fill(r outlineRow, row *look.Row, add *look.Button) {
	s, section := o.screen, sections[r.section]
	if r.decl == nil {
		icon, count := theme.MenuExpandIcon(), strconv.Itoa(r.count)
		if o.isOpen(r.section) && r.count > 0 {
			icon, count = theme.MenuDropDownIcon(), ""
		} else if r.count == 0 {
			icon, count = look.Blank.Icon(), ""
		}
		row.SetBold(true)
		row.Set(icon, section.title, count)
		row.OnTapped = func(bool) {
			o.toggled[section.kind] = o.toggled[section.kind] != (r.count > 0)
			o.update(editor.Change{Net: true})
		}
		add.Tip, add.OnTapped = "Add to "+section.title, func() { s.declare(section.kind) }
		return
	}
	icon := look.Blank.Icon()
	if o.faulty[r.decl] {
		icon = theme.NewErrorThemedResource(theme.ErrorIcon())
	}
	row.SetBold(false)
	row.Set(icon, outlineText(r.decl), "")
	row.OnTapped = func(again bool) {
		switch {
		case again && r.decl.Kind == model.KindModule:
			s.enterModule(r.decl)
		case again:
			s.editField("")
		default:
			s.Reveal(r.decl, "")
		}
	}
}

func outlineText(d *model.Decl) string {
	text := d.Name
	switch d.Kind {
	case model.KindParam, model.KindSort, model.KindMeasure:
		text += " = " + d.Text
	case model.KindVar, model.KindInstance:
		text += " : " + d.Text
	case model.KindOp, model.KindEq:
		text += d.Text
	}
	return look.OneLine(text, 60)
}

func (o *outline) update(c editor.Change) {
	if c.Opened {
		clear(o.toggled)
	}
	if selected := o.screen.only(); c.Meaning && selected != nil && !editor.IsPlaced(selected) {
		delete(o.toggled, selected.Kind)
	}
	if c.Net || c.Scope {
		if rows := o.gather(); !slices.Equal(rows, o.rows) {
			o.rows = rows
			o.list.Refresh()
		}
	}
	selected := o.screen.only()
	if i := slices.IndexFunc(o.rows, func(r outlineRow) bool { return r.decl == selected }); selected != nil && i >= 0 {
		o.list.Select(i)
	} else {
		o.list.UnselectAll()
	}
}

func (o *outline) gather() []outlineRow {
	var rows []outlineRow
	scope := &model.Net{Decls: o.screen.doc.Decls()}
	for i, section := range sections {
		decls := scope.All(section.kind)
		if len(decls) == 0 && (section.noun == "" || !o.screen.canDeclare(section.kind)) {
			continue
		}
		if rows = append(rows, outlineRow{section: i, count: len(decls)}); o.isOpen(i) {
			for _, d := range decls {
				rows = append(rows, outlineRow{decl: d, section: i})
			}
		}
	}
	return rows
}

func (o *outline) showProblems() {
	faulty := map[*model.Decl]bool{}
	for _, p := range o.screen.shell.Checked().Summary.Problems {
		if !p.Warning {
			faulty[p.Decl] = true
		}
	}
	if len(faulty)+len(o.faulty) > 0 {
		o.faulty = faulty
		o.list.Refresh()
	}
}
