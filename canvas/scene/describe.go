package scene

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/canvas/internal/typeset"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// Sizes in net units.
const (
	placeRadius = 20
	stackOffset = 5
	noteWidth   = 260
	// farthest keeps absurd coordinates within what a float can draw.
	farthest = 1e9
)

var (
	barHalf = geom.V(4, 20)
	boxHalf = geom.V(10, 20)
)

// marking is what a place shows: a count, or -1 if only its text is known.
type marking struct {
	count int64
	text  string
}

// describeNode reads a node's shape, position and inscriptions. With no position, at is NaN.
func (s *Scene) describeNode(n *node, d *model.Decl) {
	n.at = geom.V(math.NaN(), math.NaN())
	if at, ok := d.At(); ok {
		n.at = within(at)
	}
	n.stacked = d.Index != ""
	n.terms = label{box: geom.Nowhere}
	name := d.Name
	if n.stacked {
		name += "[" + d.Index + "]"
	}
	title := line{shorten(name), nameText}
	switch d.Kind {
	case model.KindTransition:
		n.shape, n.half = barShape, barHalf
		if d.Get("delay") != "" {
			n.shape, n.half = boxShape, boxHalf
		}
		n.label.set(title, line{shorten(d.Get("delay")), detailText}, line{serviceText(d), detailText},
			line{wrapped("[", d.Get("tc"), "]"), termText})
	case model.KindInstance:
		n.shape = instanceShape
		n.label.set(line{title.text, titleText}, line{shorten(plainName(d.Text)), detailText})
		n.half = geom.V(max(40, n.label.size.X/2+14), 28)
	case model.KindNote:
		n.shape = noteShape
		n.label.set(noteLines(model.Unquote(d.Get("text")))...)
		n.half = geom.V(max(20, n.label.size.X/2+10), max(14, n.label.size.Y/2+8))
	default:
		s.describePlace(n, d, title)
	}
	n.label.readOffset(d)
}

func within(p model.Point) geom.Vec {
	return geom.V(geom.Clamp(p.X, -farthest, farthest), geom.Clamp(p.Y, -farthest, farthest))
}

func (s *Scene) describePlace(n *node, d *model.Decl, title line) {
	n.shape, n.half = placeShape, geom.V(placeRadius, placeRadius)
	if d.Kind == model.KindPort {
		n.shape = portShape
	}
	sort := d.Get("sort")
	if n.coloured = sort != "" && sort != "Dot"; !n.coloured {
		sort = ""
	}
	n.label.set(title,
		line{joined(shorten(sort), wrapped("≤ ", d.Get("capacity"), ""), wrapped("≤ ", d.Get("limit"), "")), detailText},
		line{joined(shorten(d.Get("delay")), serviceText(d)), detailText})
	n.initial = s.readMarking(d.Get("tokens"), n.coloured)
	if n.coloured || n.initial.text != "" {
		n.initial.text = fitted(n.initial.text, longestTerms)
		n.terms.set(line{n.initial.text, termText})
		n.terms.size = geom.V(max(n.terms.size.X+2*pillPadding, 64), pillHeight)
	}
}

// readMarking counts initial tokens as far as literals and parameters tell.
func (s *Scene) readMarking(text string, coloured bool) marking {
	if text == "" || text == "none" {
		return marking{}
	}
	m := marking{}
	for _, summand := range lex.Split(text, "++") {
		count := "1"
		if parts := lex.Split(summand, "'"); len(parts) > 1 {
			count = parts[0]
		} else if !coloured && summand != "dot" {
			count = summand
		}
		k, ok := s.wholeNumber(count)
		if !ok || summand == "all" || strings.HasPrefix(summand, "if ") || m.count+k < 0 {
			return marking{-1, shorten(text)}
		}
		m.count += k
	}
	if coloured {
		m.text = shorten(text)
	}
	return m
}

func (s *Scene) wholeNumber(text string) (int64, bool) {
	if value, ok := s.params[text]; ok {
		text = value
	}
	k, err := strconv.ParseInt(text, 10, 64)
	return k, err == nil && k >= 0
}

// serviceText sums up the attributes that say how a node serves and competes.
func serviceText(d *model.Decl) string {
	servers := d.Get("servers")
	switch servers {
	case "", "1":
		servers = ""
	case "inf":
		servers = "∞ servers"
	default:
		servers = wrapped("", servers, " servers")
	}
	return shorten(joined(d.Get("firing"), servers, d.Get("queue"),
		wrapped("priority ", unless(d.Get("priority"), "0"), ""), wrapped("weight ", unless(d.Get("weight"), "1"), "")))
}

func (s *Scene) describeArc(a *arc, d *model.Decl) {
	a.via = a.via[:0]
	for _, p := range d.Points("via") {
		a.via = append(a.via, within(p))
	}
	ic, dt := d.Get("ic"), d.Get("dt")
	text := ic + d.Get("ct")
	a.head, a.branch = arrowHead, d.Get("branch") != ""
	switch {
	case d.Kind == model.KindInhibitor:
		a.head = inhibitorHead
	case dt == "none":
		a.head = readHead
	case dt == "all":
		a.head, text = resetHead, strings.TrimPrefix(ic+" / all", " / ")
	case ic == "" || ic == dt:
		text += unless(dt, ic)
	case dt != "":
		text = shorten(ic) + " / " + shorten(dt)
	}
	if !s.nodes[a.from].coloured && !s.nodes[a.to].coloured {
		text = unless(text, "1")
	}
	a.label.set(line{shorten(text), termText},
		line{joined(wrapped("branch ", d.Get("branch"), ""), wrapped("weight ", unless(d.Get("weight"), "1"), "")), detailText})
	a.label.readOffset(d)
}

func unless(text, usual string) string {
	if text == usual {
		return ""
	}
	return text
}

func wrapped(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + shorten(text) + after
}

func joined(parts ...string) string {
	text := ""
	for _, part := range parts {
		if text != "" && part != "" {
			text += " · "
		}
		text += part
	}
	return text
}

// shorten makes text one line of bounded length.
func shorten(text string) string {
	const longest = 64
	if strings.IndexFunc(text, unprintable) >= 0 {
		text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || unprintable(r) }), " ")
	}
	if len(text) > longest && utf8.RuneCountInString(text) > longest {
		return string([]rune(text)[:longest-1]) + "…"
	}
	return text
}

func unprintable(r rune) bool {
	return unicode.IsControl(r) || r == utf8.RuneError || r == 0xfffe || r == 0xffff
}

// plainName returns the name that source text starts with, less its quotes and index.
func plainName(text string) string {
	if quoted, err := strconv.QuotedPrefix(text); err == nil {
		return model.Unquote(quoted)
	}
	name, _, _ := strings.Cut(text, "[")
	return strings.TrimSpace(name)
}

func noteLines(text string) []line {
	var lines []line
	for _, row := range typeset.Wrap(text, noteWidth/noteText.size()) {
		lines = append(lines, line{strings.Map(func(r rune) rune {
			if unprintable(r) {
				return -1
			}
			return r
		}, row), noteText})
	}
	return lines
}
