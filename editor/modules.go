package editor

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// MakeModule moves the selection into a new module, and puts an instance of it in its place. The
// net behaves as before: places that both the selection and the rest use stay outside, behind ports.
func (d *Document) MakeModule(name string) error {
	name = lex.Normal(strings.TrimSpace(name))
	switch {
	case d.scope != "":
		return errors.New("modules are made at the top level of the net")
	case name == "":
		return errors.New("a name cannot be empty")
	case d.net.Find(model.KindModule, name) != nil:
		return fmt.Errorf("another module is already named %s", model.Quote(name))
	}
	return d.Do("Make module", func(e *Edit) error {
		m := moduleMaker{net: d.net, nodes: NodesOf(d.net.Decls), inside: map[*model.Decl]bool{}, ports: map[string]string{}}
		m.choose(d.selection)
		moved := slices.DeleteFunc(slices.Clone(d.net.Decls), func(d *model.Decl) bool { return !m.inside[d] })
		if !slices.ContainsFunc(moved, IsNode) {
			return errors.New("select the transitions that the module is to hold, and their places")
		}
		if i := slices.IndexFunc(moved, m.picksFromOutside); i >= 0 {
			return fmt.Errorf("%s picks its places from an array by its index, so select that array too, and all else that uses it", moved[i].Name)
		}
		m.names = namesIn(moved)
		m.instance = &model.Decl{Kind: model.KindInstance, Name: instanceName(name, e.Decls()), Text: model.Quote(name)}
		module := &model.Decl{Kind: model.KindModule, Name: name}
		for _, decl := range moved {
			module.Body = append(module.Body, redirected(m.net, decl, m.fromInside))
		}
		module.Body = append(m.portDecls, module.Body...)
		e.net.Decls = nil
		for _, decl := range d.net.Decls {
			if !m.inside[decl] {
				e.net.Decls = append(e.net.Decls, redirected(m.net, decl, m.fromOutside))
			}
		}
		e.Add(module)
		e.Select(e.Add(m.instance.SetPoints("at", Snap(centre(moved)))))
		return nil
	})
}

type moduleMaker struct {
	net      *model.Net
	nodes    Nodes
	inside   map[*model.Decl]bool
	instance *model.Decl
	// ports gives the port that stands for each reference to a place outside.
	ports     map[string]string
	portDecls []*model.Decl
	names     names
}

// choose decides what goes inside. An arc goes where its transition does.
func (m *moduleMaker) choose(selection []*model.Decl) {
	for _, d := range selection {
		m.inside[d] = IsPlaced(d)
	}
	for _, d := range m.net.Decls {
		switch {
		case IsArc(d):
			place, transition := m.nodes.Of(d.To), m.nodes.Of(d.From)
			if isInput(m.net, m.nodes, d) {
				place, transition = transition, place
			}
			if m.inside[d] = m.inside[transition]; !m.inside[d] && place != nil && IsPlace(place) {
				m.inside[place] = false
			}
		case d.Kind == model.KindInstance:
			// The places of an instance that stays outside stay there too.
			redirected(m.net, d, func(path string) string {
				if place := m.nodes.Of(path); place != nil && IsPlace(place) && !m.inside[d] {
					m.inside[place] = false
				}
				return path
			})
		}
	}
}

// picksFromOutside reports whether d is an array of instances that a single port could not serve.
func (m *moduleMaker) picksFromOutside(d *model.Decl) (picks bool) {
	if d.Kind == model.KindInstance && d.Index != "" {
		redirected(m.net, d, func(path string) string {
			picks = picks || strings.Contains(path, "[") && !m.inside[m.nodes.Of(path)]
			return path
		})
	}
	return picks
}

func (m *moduleMaker) fromInside(path string) string {
	node := m.nodes.Of(path)
	if node == nil || m.inside[node] {
		return path
	}
	if m.ports[path] == "" {
		port := &model.Decl{Kind: model.KindPort, Name: m.names.like(portName(path))}
		if place := resolve(m.net, m.nodes, path); place != nil {
			port.Set("sort", place.Get("sort"))
		}
		m.ports[path], m.portDecls = port.Name, append(m.portDecls, port.Set("at", node.Get("at")))
		m.instance.Set(port.Name, lex.QuotePath(path))
	}
	return m.ports[path]
}

// portName makes a plain name of a reference, and avoids the attributes that an instance has anyway.
func portName(path string) string {
	name := strings.Join(strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune("[].", r) }), "_")
	if name == "" || isDrawing(model.Attr{Key: name}) {
		name += "_port"
	}
	return name
}

func (m *moduleMaker) fromOutside(path string) string {
	if m.inside[m.nodes.Of(path)] {
		return m.instance.Name + "." + path
	}
	return path
}

func instanceName(module string, siblings []*model.Decl) string {
	runes := []rune(module)
	runes[0] = unicode.ToLower(runes[0])
	name := string(runes)
	if name == module || model.Quote(name) != name {
		name = "instance1"
	}
	return namesIn(siblings).like(name)
}

// AddInstance adds and selects an instance of a module, with its ports not yet bound.
func (d *Document) AddInstance(module string, at model.Point) {
	d.apply("Add instance", func(e *Edit) {
		instance := &model.Decl{Kind: model.KindInstance, Name: instanceName(module, e.Decls()), Text: model.Quote(module)}
		e.Select(e.Add(instance.SetPoints("at", at)))
	})
}
