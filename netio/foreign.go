package netio

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html/charset"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio/internal/andl"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/dot"
	"tokenwarp/netio/internal/greatspn"
	"tokenwarp/netio/internal/maude"
	"tokenwarp/netio/internal/oris"
	"tokenwarp/netio/internal/pipe"
	"tokenwarp/netio/internal/plain"
	"tokenwarp/netio/internal/pnml"
	"tokenwarp/netio/internal/tapaal"
	"tokenwarp/netio/internal/text"
	"tokenwarp/netio/internal/tina"
	"tokenwarp/netio/internal/xmltree"
)

// parseForeign reads another tool's net. It reports whether the content is in a format it knows.
func parseForeign(name string, data []byte) (net *model.Net, warnings model.Problems, ok bool, err error) {
	data = asDeclared(data)
	source, binary := text.Decode(data)
	var read func(*build.Builder)
	switch {
	case strings.HasPrefix(strings.TrimSpace(source), "<"):
		read = func(b *build.Builder) { readXML(b, xmltree.Parse(source)) }
	case greatspn.IsNet(source):
		read = func(b *build.Builder) {
			b.Title(stem(name))
			greatspn.ReadNet(b, source, readTwin(name))
		}
	case greatspn.IsDef(source):
		read = func(*build.Builder) {
			build.Fail(1, "this is the .def half of a GreatSPN net; open the .net file beside it")
		}
	case andl.Is(source):
		read = func(b *build.Builder) { andl.Read(b, source) }
	case tina.Is(source):
		read = func(b *build.Builder) { tina.Read(b, source) }
	}
	if isText := binary == nil; read == nil || !isText {
		return nil, nil, false, nil
	}
	net, warnings, err = build.Run(name, func(b *build.Builder) {
		if !utf8.Valid(data) && !bytes.Contains(data, []byte{0}) {
			b.WarnNet("the file is not UTF-8 and names no other encoding, so it was read as Windows-1252", 0)
		}
		read(b)
	})
	return net, warnings, true, err
}

func readXML(b *build.Builder, root *xmltree.Element) {
	switch {
	case root.Name == "project":
		greatspn.ReadProject(b, root)
	case root.Name == "tpn-editor":
		oris.Read(b, root)
	case root.Name != "pnml":
		build.Fail(root.Line, "the root element is <%s>; a net has <pnml>, <project> (GreatSPN) or <tpn-editor> (ORIS)", root.Name)
	case tapaal.Is(root):
		tapaal.Read(b, root)
	case pipe.Is(root):
		pipe.Read(b, root)
	default:
		ids := pnml.Read(b, root)
		b.Then = func(shown *model.Net) *model.Net { return pnml.Restore(root, shown, ids, &b.Warnings) }
	}
}

var declaredEncoding = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// asDeclared decodes XML from the encoding that it declares. Valid UTF-8 is left alone, since
// editors save as UTF-8 without mending the declaration.
func asDeclared(data []byte) []byte {
	match := declaredEncoding.FindSubmatch(data[:min(len(data), 200)])
	if match == nil || utf8.Valid(data) {
		return data
	}
	encoding, name := charset.Lookup(string(match[1]))
	if encoding == nil || strings.HasPrefix(name, "utf-") {
		return data
	}
	decoded, err := encoding.NewDecoder().Bytes(data)
	if err != nil {
		return data
	}
	return decoded
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// twinPath returns where the .def of a .net is, in the letter case in which it exists, if it does.
func twinPath(path string) string {
	base := strings.TrimSuffix(path, filepath.Ext(path))
	for _, extension := range []string{".def", ".DEF", ".Def"} {
		if _, err := os.Lstat(base + extension); err == nil {
			return base + extension
		}
	}
	return base + ".def"
}

func readTwin(path string) greatspn.Twin {
	twin := greatspn.Twin{Name: twinPath(path)}
	var data []byte
	info, err := os.Stat(twin.Name)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > maxFileSize) {
		err = errors.New("not a text file")
	}
	if err == nil {
		data, err = os.ReadFile(twin.Name)
	}
	if err == nil {
		twin.Text, err = text.Decode(data)
	}
	if errors.Is(err, fs.ErrNotExist) {
		twin.Absent = "is missing"
	} else if err != nil {
		build.FailIn(twin.Name, 0, "the net's .def file cannot be read: %v", err)
	}
	return twin
}

// formatForeign writes a net in the format that the extension of path names, if it names one.
func formatForeign(path string, net *model.Net) (data []byte, warnings model.Problems, ok bool, err error) {
	var w build.Warnings
	switch strings.ToLower(filepath.Ext(path)) {
	case ".pnml":
		data = pnml.Write(net, &w)
	case ".pnpro":
		data, err = greatspn.WriteProject(net, &w)
	case ".net":
		var def []byte
		if data, def, err = greatspn.WriteNet(net, &w); err == nil {
			err = WriteFile(twinPath(path), def)
		}
	case ".def":
		err = fmt.Errorf("%s: name the .net file, and its .def is written beside it", path)
	case ".dot", ".gv":
		var flat *model.Net
		if flat, err = plain.Flat(net); err == nil {
			data = dot.Write(flat)
		}
	case ".maude":
		checked, problems := compiled.Compile(net, compiled.Settings{})
		if err = problems.Err(); err == nil {
			data = maude.Write(checked, &w)
		}
	default:
		return nil, nil, false, nil
	}
	return data, w.Problems(net.File), true, err
}
