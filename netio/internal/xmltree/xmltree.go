// Package xmltree reads an XML file into a tree that remembers lines, and which elements a reader
// has looked at. Names are kept in lower case and without their namespace prefix.
package xmltree

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"tokenwarp/model"
	"tokenwarp/netio/internal/build"
)

// MaxDepth bounds the nesting of elements.
const MaxDepth = 2000

// Element is an XML element. Its methods accept nil, which stands for one that is absent.
type Element struct {
	Name     string
	Line     int
	Children []*Element
	attrs    []xml.Attr
	text     []byte
	seen     bool
}

// Parse reads a document that is already decoded. It calls build.Fail on a malformed one.
func Parse(text string) *Element {
	decoder := xml.NewDecoder(strings.NewReader(blankDeclaration(text)))
	decoder.Entity = xml.HTMLEntity
	top := &Element{}
	open := []*Element{top}
	lower := lowerCase{}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.RawToken()
		parent := open[len(open)-1]
		if err != nil {
			return finish(top, parent, line, err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > MaxDepth {
				build.Fail(line, "elements are nested more than %d deep", MaxDepth)
			}
			e := &Element{Name: lower.of(t.Name.Local), Line: line, attrs: t.Attr}
			if parent == top && len(top.Children) > 0 {
				build.Fail(line, "<%s> follows the end of the document", e.Name)
			}
			for i := range e.attrs {
				e.attrs[i].Name.Local = lower.of(e.attrs[i].Name.Local)
			}
			parent.Children = append(parent.Children, e)
			open = append(open, e)
		case xml.EndElement:
			if parent == top {
				build.Fail(line, "</%s> closes nothing", t.Name.Local)
			}
			if lower.of(t.Name.Local) != parent.Name {
				build.Fail(line, "</%s> does not close the <%s> of line %d", t.Name.Local, parent.Name, parent.Line)
			}
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.text) > 0 || strings.TrimSpace(string(t)) != "" {
				parent.text = append(parent.text, t...)
			}
		case xml.Directive:
			if strings.Contains(strings.ToUpper(string(t)), "ENTITY") {
				build.Fail(line, "the file declares XML entities, which are never expanded")
			}
		}
	}
}

func finish(top, open *Element, line int, err error) *Element {
	var syntax *xml.SyntaxError
	switch {
	case errors.As(err, &syntax) && strings.Contains(syntax.Msg, "unexpected EOF"):
		build.Fail(syntax.Line, "the file is cut off: it ends in the middle of its XML")
	case syntax != nil:
		build.Fail(syntax.Line, "malformed XML: %s", syntax.Msg)
	case !errors.Is(err, io.EOF):
		build.Fail(line, "malformed XML: %v", err)
	case open != top:
		build.Fail(line, "the file is cut off: it ends inside the <%s> of line %d", open.Name, open.Line)
	case len(top.Children) == 0:
		build.Fail(line, "the file is cut off: it ends before its first element")
	}
	return top.Children[0]
}

// blankDeclaration drops <?xml ...?>, whose encoding no longer holds, and keeps the line numbers.
func blankDeclaration(text string) string {
	start, end := strings.Index(text, "<?"), strings.Index(text, "?>")
	if start < 0 || end < start+5 || !strings.EqualFold(text[start:start+5], "<?xml") || strings.TrimSpace(text[:start]) != "" {
		return text
	}
	return strings.Repeat("\n", strings.Count(text[:end], "\n")) + text[end+2:]
}

// lowerCase shares one copy of each name.
type lowerCase map[string]string

func (l lowerCase) of(name string) string {
	lower, ok := l[name]
	if !ok {
		lower = strings.ToLower(name)
		l[name] = lower
	}
	return lower
}

// Attr returns an attribute without surrounding space, or "".
func (e *Element) Attr(name string) string {
	if e != nil {
		for _, a := range e.attrs {
			if a.Name.Local == name && a.Name.Space != "xmlns" {
				return strings.TrimSpace(a.Value)
			}
		}
	}
	return ""
}

// Word returns an attribute that is a keyword, in lower case.
func (e *Element) Word(name string) string { return strings.ToLower(e.Attr(name)) }

// Child follows a path of names, taking the first child of each. It marks them as seen.
func (e *Element) Child(path ...string) *Element {
	if e == nil || len(path) == 0 {
		return e
	}
	for _, c := range e.Children {
		if c.Name == path[0] {
			c.seen = true
			return c.Child(path[1:]...)
		}
	}
	return nil
}

// First returns the first child, or nil.
func (e *Element) First() *Element {
	if e == nil || len(e.Children) == 0 {
		return nil
	}
	return e.Children[0]
}

// All returns the children of one name, and marks them as seen.
func (e *Element) All(name string) []*Element {
	var found []*Element
	if e != nil {
		for _, c := range e.Children {
			if c.Name == name {
				c.seen = true
				found = append(found, c)
			}
		}
	}
	return found
}

// Raw returns the element's own text as it stands.
func (e *Element) Raw() string {
	if e == nil {
		return ""
	}
	return string(e.text)
}

// Text returns what a label says: the text of its <text> or <value>, or else its own.
func (e *Element) Text() string {
	for _, name := range [...]string{"text", "value"} {
		if c := e.Child(name); c != nil {
			return strings.TrimSpace(c.Raw())
		}
	}
	return strings.TrimSpace(e.Raw())
}

// Point returns the position that two attributes give.
func (e *Element) Point(x, y string) (model.Point, bool) { return build.Point(e.Attr(x), e.Attr(y)) }

// Points returns the positions of the children of one name.
func (e *Element) Points(name, x, y string) []model.Point {
	var points []model.Point
	for _, c := range e.All(name) {
		if p, ok := c.Point(x, y); ok {
			points = append(points, p)
		}
	}
	return points
}

// Skip marks children as seen, because they hold only looks or a tool's own settings.
func (e *Element) Skip(names ...string) {
	for _, name := range names {
		e.All(name)
	}
}

// WarnUnseen warns of each child that the reader has not looked at and that is not empty. The
// warning names the declarations given.
func (e *Element) WarnUnseen(b *build.Builder, about ...*model.Decl) {
	if e == nil {
		return
	}
	for _, c := range e.Children {
		if c.seen || len(c.Children)+len(c.attrs)+len(c.text) == 0 {
			continue
		}
		message := "<" + c.Name + "> was not read"
		if c.Name == "toolspecific" {
			message = "the data of the tool " + build.Show(c.Attr("tool")) + " was not read"
		}
		b.WarnIn(message, c.Line, about)
	}
}

// Tool returns the <toolspecific> children of one tool as one element, and marks them as seen.
func (e *Element) Tool(tool string) *Element {
	var merged *Element
	if e != nil {
		for _, c := range e.Children {
			if c.Name != "toolspecific" || !strings.EqualFold(c.Attr("tool"), tool) {
				continue
			}
			if c.seen = true; merged == nil {
				merged = &Element{Name: c.Name, Line: c.Line, attrs: c.attrs}
			}
			merged.Children = append(merged.Children, c.Children...)
		}
	}
	return merged
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")

// Escape writes text for an element. A character that XML cannot hold becomes U+FFFD.
func Escape(text string) string {
	return escaper.Replace(strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff {
			return '\ufffd'
		}
		return r
	}, text))
}

// Quote writes the value of an attribute, with its quotes.
func Quote(text string) string { return `"` + strings.ReplaceAll(Escape(text), `"`, "&quot;") + `"` }
