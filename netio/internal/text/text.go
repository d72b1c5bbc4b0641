// Package text decodes files as people save them.
package text

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrBinary says that data is no text.
var ErrBinary = errors.New("this is a binary file, not the text of a net")

// Decode returns data as UTF-8 with \n for every line end. It reads UTF-8, UTF-16 and UTF-32 with
// or without a byte-order mark, and Windows-1252. With ErrBinary it returns the text before the
// first byte that no text has.
func Decode(data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", ErrBinary
		}
	}
	data = bytes.TrimRight(data, "\x1a") // the end-of-file mark of DOS
	for bytes.HasPrefix(data, []byte("\ufeff")) {
		data = data[3:]
	}
	var err error
	for i, c := range data {
		if c < '\t' || c > '\r' && c < ' ' && c != '\x1b' {
			data, err = data[:i], ErrBinary
			break
		}
	}
	s := toUTF8(data)
	if strings.Contains(s, "\r") {
		s = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(s)
	}
	return s, err
}

// toUTF8 decides line by line, since two editors can leave two encodings in one file. A line that
// is mostly UTF-8 stays so, and only its stray bytes are read as Windows-1252.
func toUTF8(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var b strings.Builder
	for line := range bytes.Lines(data) {
		for keep := mostlyUTF8(line); len(line) > 0; {
			r, size := utf8.DecodeRune(line)
			if size == 1 || !keep {
				r, size = charmap.Windows1252.DecodeByte(line[0]), 1
			}
			b.WriteRune(r)
			line = line[size:]
		}
	}
	return b.String()
}

// mostlyUTF8 allows for the pairs of Windows-1252 characters that are UTF-8 by chance.
func mostlyUTF8(line []byte) bool {
	lead := 0
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if line = line[size:]; size > 1 {
			lead++
		} else if r == utf8.RuneError {
			lead--
		}
	}
	return lead >= 0
}

// wideEncoding knows UTF-16 and UTF-32 by a mark, or by the zeros of a start in ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	start := string(data[:min(len(data), 4)])
	zeros := 0
	for i := range len(start) {
		if start[i] == 0 {
			zeros |= 8 >> i
		}
	}
	switch {
	case start == "\xff\xfe\x00\x00" || zeros == 0b0111 && data[0] >= '\t':
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff" || zeros == 0b1110:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[:2] == "\xff\xfe" || zeros == 0b0101:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[:2] == "\xfe\xff" || zeros == 0b1010:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
