package greatspn

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
)

// gspn is a net in GreatSPN's own terms, ready to be written in either format.
type gspn struct {
	name        string
	params      []*param
	places      []*place
	transitions []*transition
	notes       []note
	names       build.Names
	// free counts the things that have been given a spot on a grid, for lack of a position.
	free, columns int
	gridTop       float64
}

type param struct {
	name  string
	value float64
	whole bool
	// number counts from 1, among the parameters that are as whole as this one.
	number int
}

// quantity is a marking, rate, weight or delay: a parameter, else a formula, else a number.
type quantity struct {
	param   *param
	formula string
	number  float64
}

type place struct {
	name   string
	number int
	tokens int64
	param  *param
	at     model.Point
}

type timing uint8

const (
	exponential timing = iota
	general
	immediate
)

type transition struct {
	name string
	timing
	// value is the rate, the weight, or a constant delay. For another delay its formula is the density.
	value quantity
	// servers is 0 for infinitely many.
	servers, priority int64
	guard             string
	arcs              []*arc
	at                model.Point
}

type arc struct {
	kind  build.ArcKind
	place *place
	mult  int64
	// formula is the multiplicity if it depends on the marking.
	formula string
	via     []model.Point
}

type note struct {
	text string
	at   model.Point
}

// connect adds an arc, or adds to the one that is there, since GreatSPN has no parallel arcs.
func (t *transition) connect(a arc) {
	i := slices.IndexFunc(t.arcs, func(b *arc) bool { return a.kind == b.kind && a.place == b.place })
	switch {
	case a.mult <= 0 && a.formula == "":
	case i < 0:
		t.arcs = append(t.arcs, &a)
	case a.formula+t.arcs[i].formula != "" && a.kind == build.Inhibitor:
		t.arcs[i].formula = "Min[" + t.arcs[i].text() + ", " + a.text() + "]"
	case a.formula+t.arcs[i].formula != "":
		t.arcs[i].formula = t.arcs[i].text() + " + " + a.text()
	case a.kind == build.Inhibitor:
		t.arcs[i].mult = min(t.arcs[i].mult, a.mult)
	default:
		t.arcs[i].mult += a.mult
	}
}

func (t *transition) takes(p *place, n int64) { t.connect(arc{kind: build.Input, place: p, mult: n}) }
func (t *transition) puts(p *place, n int64)  { t.connect(arc{kind: build.Output, place: p, mult: n}) }

func (a *arc) text() string {
	if a.formula != "" {
		return a.formula
	}
	return build.Int(a.mult)
}

func (q quantity) text() string {
	switch {
	case q.param != nil:
		return q.param.name
	case q.formula != "":
		return q.formula
	}
	return realText(q.number)
}

// realText writes a number with the point that GreatSPN's editor asks of a real one.
func realText(x float64) string {
	mantissa, exponent, scientific := strings.Cut(build.Number(x), "e")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if scientific {
		return mantissa + "e" + exponent
	}
	return mantissa
}

const keywords = " All Abs Act Acos Asin Atan Binomial CN Call Card Ceil Cos Exp Factorial False Floor Fract If Infinite Log Max Min Mod Pow" +
	" Round Sin Sqrt Subclass Tan True agent circular enum ever in is ordered unordered when "

// identifier returns a new name, as like the wanted one as GreatSPN allows.
func (g *gspn) identifier(wanted string) string {
	name := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < 128 && (unicode.IsLetter(r) || unicode.IsDigit(r)):
			return r
		}
		return '_'
	}, norm.NFD.String(wanted))
	if name == "" || !unicode.IsLetter(rune(name[0])) {
		name = "n" + name
	}
	if strings.Contains(keywords, " "+name+" ") {
		name += "_"
	}
	return g.names.Take(name[:min(len(name), 100)])
}

func (g *gspn) addPlace(name string, tokens int64, at model.Point) *place {
	p := &place{name: name, number: len(g.places) + 1, tokens: tokens, at: at}
	g.places = append(g.places, p)
	return p
}

func (g *gspn) addTransition(name string, at model.Point) *transition {
	t := &transition{name: name, at: at, servers: 1}
	g.transitions = append(g.transitions, t)
	return t
}

// spot returns the position of a declaration, or the next of a grid below the drawing.
func (g *gspn) spot(d *model.Decl) model.Point {
	if at, ok := d.At(); ok {
		return at
	}
	g.free++
	return model.Point{X: float64((g.free - 1) % g.columns * 200), Y: g.gridTop + float64((g.free-1)/g.columns*160)}
}

// fit moves the drawing clear of the top and the left margin, where the parameters go.
func (g *gspn) fit() {
	var points []*model.Point
	for _, p := range g.places {
		points = append(points, &p.at)
	}
	for i := range g.notes {
		points = append(points, &g.notes[i].at)
	}
	for _, t := range g.transitions {
		points = append(points, &t.at)
		for _, a := range t.arcs {
			for i := range a.via {
				points = append(points, &a.via[i])
			}
		}
	}
	var by model.Point
	for _, p := range points {
		by = model.Point{X: max(by.X, 40-p.X), Y: max(by.Y, 40-p.Y)}
	}
	if g.params != nil {
		by.X += 120
	}
	for _, p := range points {
		p.X, p.Y = p.X+by.X, p.Y+by.Y
	}
}

// paramSpot returns where the ith parameter is drawn.
func paramSpot(i int) model.Point { return model.Point{X: 20, Y: float64(20 + 24*i)} }
