// Package netio reads and writes nets: our own .ecat text, and the formats of other tools.
package netio

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/netio/internal/ecat"
	"tokenwarp/netio/internal/text"
)

const maxFileSize = 512 << 20

// Parse reads a net in any known format, which it tells from the content. The problems are the
// reader's warnings. It fails only on syntax, so a half-finished net opens.
func Parse(name string, data []byte) (*model.Net, model.Problems, error) {
	return parse(context.Background(), name, data)
}

func parse(ctx context.Context, name string, data []byte) (*model.Net, model.Problems, error) {
	if len(data) > maxFileSize {
		return nil, nil, tooLarge(name)
	}
	source, binary := text.Decode(data)
	if !ecat.Is(source) {
		if net, warnings, ok, err := parseForeign(name, data); ok {
			return net, warnings, err
		}
	}
	first := lex.Skip(source, 0)
	switch {
	case binary != nil && ecat.Is(source):
		return nil, nil, refuse(name, source, "a control character here makes this a binary file, not the text of a net")
	case binary != nil:
		return nil, nil, refuse(name, "", binary.Error())
	case first.Kind == lex.End:
		return nil, nil, refuse(name, "", `the file is empty; a net starts with the line "ecat 1"`)
	case !ecat.Is(source):
		return nil, nil, refuse(name, source[:first.Start], `this is not a net in a known format; an .ecat file starts with the line "ecat 1"`)
	}
	net, err := ecat.Read(ctx, name, source)
	return net, nil, err
}

// refuse returns an error at the position that follows the text before.
func refuse(name, before, message string) error {
	return model.Problems{{File: name, Pos: model.Pos{Line: 1, Column: 1}.After(before), Message: message}}
}

func tooLarge(name string) error {
	return refuse(name, "", fmt.Sprintf("the file is larger than %d MB, which is the limit", maxFileSize>>20))
}

// Open is Parse for a file.
func Open(ctx context.Context, path string) (*model.Net, model.Problems, error) {
	data, err := readFile(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	return parse(ctx, path, data)
}

// readFile reads in pieces, since a pipe or a device has no size and may have no end.
func readFile(ctx context.Context, path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder, not a net", path)
	case info.Size() > maxFileSize:
		return nil, tooLarge(path)
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	for ctx.Err() == nil {
		n, err := data.ReadFrom(io.LimitReader(f, 4<<20))
		if n == 0 || err != nil {
			return data.Bytes(), err
		}
		if data.Len() > maxFileSize {
			return nil, tooLarge(path)
		}
	}
	return nil, ctx.Err()
}

// Format returns a net as .ecat text. What was read and not changed since stays as it was,
// comments and spacing included.
func Format(net *model.Net) []byte { return ecat.Write(net) }

// Save writes a net with WriteFile, in the format that the extension of path names. The problems
// warn of what that format cannot hold.
func Save(path string, net *model.Net) (model.Problems, error) {
	extension := filepath.Ext(path)
	if strings.EqualFold(extension, ".ecat") {
		return nil, WriteFile(path, Format(net))
	}
	data, warnings, ok, err := formatForeign(path, net)
	switch {
	case err != nil:
		return warnings, err
	case !ok:
		return nil, fmt.Errorf("%s: no format for nets has the extension %q; use .ecat, .pnml, .PNPRO, .net, .dot or .maude", path, extension)
	}
	return warnings, WriteFile(path, data)
}
