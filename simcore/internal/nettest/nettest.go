// Package nettest compiles the nets that tests spell out.
package nettest

import (
	"strings"
	"testing"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// Parse reads .ecat text, which need not have its version line.
func Parse(t testing.TB, text string) *model.Net {
	t.Helper()
	if !strings.Contains(text, "ecat 1") {
		text = "ecat 1\n" + text
	}
	net, _, err := netio.Parse("test.ecat", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return net
}

// Compile is Parse and then compiled.Compile.
func Compile(t testing.TB, text string, settings compiled.Settings) *compiled.Net {
	t.Helper()
	net, problems := compiled.Compile(Parse(t, text), settings)
	if net == nil {
		t.Fatalf("%v\n%s", problems, text)
	}
	return net
}
