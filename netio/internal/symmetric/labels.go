package symmetric

import (
	"cmp"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/colour"
)

// structure returns what a label means, or nil if it is absent or empty.
func structure(label *element) *element {
	e := label.Child("structure").First()
	if e == nil && label.Text() != "" {
		build.Fail(label.Line, "<%s> has the text %s but no <structure>, which alone has a standard meaning",
			label.Name, build.Show(label.Text()))
	}
	return e
}

// Place reads the sort and the marking of a place, if it has them.
func (r *Reader) Place(place *build.Node, e *element) {
	if sort := e.Child("type", "structure").First(); sort != nil {
		r.placeSort[place] = r.sort(sort, "", e.Line)
		r.placeSort[place].Assign(place)
	}
	if marking := structure(e.Child("hlinitialmarking")); marking != nil {
		r.wanted = r.sortOf(place)
		r.algebra.Mark(place, r.multiset(marking), r.wanted, marking.Line)
	}
}

func (r *Reader) sortOf(place *build.Node) *colour.Sort {
	return cmp.Or(r.placeSort[place], colour.Dot)
}

// Transition reads the condition of a transition, if it has one.
func (r *Reader) Transition(t *build.Node, e *element) {
	if condition := structure(e.Child("condition")); condition != nil {
		t.Guard(r.scalar(condition).AsBool().Text)
	}
}

// Arc reads the inscription of an arc, if it has one.
func (r *Reader) Arc(arc *build.Arc, e *element) {
	s, inscription := r.sortOf(arc.Place), structure(e.Child("hlinscription"))
	if s != colour.Dot {
		arc.Transition.Set("pick", "random")
	}
	switch {
	case inscription != nil:
		r.wanted = s
		m := r.multiset(inscription)
		arc.Tokens = r.algebra.Text(m, s, inscription.Line)
		if arc.Kind == build.Inhibitor {
			r.algebra.Inhibitors(arc, m, s, inscription.Line)
		}
	case s == colour.Dot || arc.Kind == build.Reset:
	case arc.Kind == build.Inhibitor:
		arc.Tokens += "'_"
	default:
		build.Fail(e.Line, "an arc of the coloured place %s has no <hlinscription>", build.Show(arc.Place.Name))
	}
}

// CountingInhibitor makes an inhibitor count the tokens of every colour alike.
func (r *Reader) CountingInhibitor(arc *build.Arc) {
	if r.sortOf(arc.Place) != colour.Dot {
		arc.Tokens += "'_"
	}
}
