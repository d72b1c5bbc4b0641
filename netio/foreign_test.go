package netio_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio"
)

var rewriteWanted = flag.Bool("rewrite-foreign", false, "rewrite the .want files in testdata/foreign")

// foreignSamples lists the samples of other tools' formats. Each has a .want file beside it.
func foreignSamples(t testing.TB) []string {
	paths, err := filepath.Glob("testdata/foreign/*")
	require.NoError(t, err)
	return slices.DeleteFunc(paths, func(path string) bool { return filepath.Ext(path) == ".want" || filepath.Ext(path) == ".def" })
}

func fileText(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// translation is a foreign net as .ecat text, with its warnings.
func translation(t *testing.T, name, text string) string {
	t.Helper()
	net, warnings, err := netio.Parse(name, []byte(text))
	require.NoError(t, err)
	out := string(netio.Format(net))
	for _, w := range warnings {
		require.True(t, w.Warning)
		w.File = ""
		out += "// " + w.Error() + "\n"
	}
	return out
}

func mustCompile(t *testing.T, net *model.Net) *compiled.Net {
	t.Helper()
	checked, problems := compiled.Compile(net, compiled.Settings{})
	require.NoError(t, problems.Err())
	return checked
}

func TestForeignSamplesTranslate(t *testing.T) {
	for _, path := range foreignSamples(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got := translation(t, path, fileText(t, path))
			if *rewriteWanted {
				require.NoError(t, os.WriteFile(path+".want", []byte(got), 0o644))
			}
			assert.Equal(t, fileText(t, path+".want"), got)
			mustCompile(t, parse(t, got))
		})
	}
}

func TestForeignFilesReadAlikeHoweverTheyAreSaved(t *testing.T) {
	encoded := func(e encoding.Encoding) func(string) string {
		return func(s string) string {
			out, err := e.NewEncoder().String(s)
			require.NoError(t, err)
			return out
		}
	}
	keywords := regexp.MustCompile(`(?m)</?[\w-]+( |>|/)| [\w-]+="|^(tr|pl|pr|nt|net|spn|places:|transitions:|f) `)
	ways := map[string]func(string) string{
		"CRLF":       func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":         func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"BOM":        func(s string) string { return "\ufeff" + s },
		"NFD":        norm.NFD.String,
		"UTF-16":     encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"1252":       encoded(charmap.Windows1252),
		"upper case": func(s string) string { return keywords.ReplaceAllStringFunc(s, strings.ToUpper) },
		"Mac Roman": func(s string) string {
			return encoded(charmap.Macintosh)(strings.Replace(s, `encoding="UTF-8"`, `encoding="MACINTOSH"`, 1))
		},
	}
	for _, path := range foreignSamples(t) {
		for name, save := range ways {
			if name == "upper case" && filepath.Base(path) == "swn.net" { // its <x> is no tag
				continue
			}
			t.Run(filepath.Base(path)+"/"+name, func(t *testing.T) {
				want := fileText(t, path+".want")
				if name == "1252" && strings.Contains(want, "é") {
					want = strings.Replace(want, "// ", "// warning: the file is not UTF-8 and names no other encoding, so it was read as Windows-1252\n// ", 1)
				}
				assert.Equal(t, want, translation(t, path, save(fileText(t, path))))
			})
		}
	}
}

func TestCutOffForeignFilesAreRefused(t *testing.T) {
	for _, path := range foreignSamples(t) {
		if filepath.Base(path) == "tina.net" { // any whole number of its lines is a net
			continue
		}
		text := strings.TrimSpace(fileText(t, path))
		// A .net may lose the layers of its last arc and mean the same.
		for n := len(text) - 3; n > 0; n-- {
			_, _, err := netio.Parse(path, []byte(text[:n]))
			require.Error(t, err, "%s cut to %d bytes", path, n)
		}
		_, _, err := netio.Parse(path, []byte(text[:len(text)*2/3]))
		assert.ErrorContains(t, err, "cut off", path)
	}
}

func TestBadForeignFilesAreRefusedWithLineAndCause(t *testing.T) {
	page := func(body string) string { return "<pnml><net id='n'><page id='g'>\n" + body + "</page></net></pnml>" }
	project := func(nodes string) string { return "<project><gspn><nodes>\n" + nodes + "</nodes></gspn></project>" }
	sorts := func(body string) string {
		return page("<declaration><structure><declarations>" + body + "</declarations></structure></declaration>")
	}
	for _, c := range []struct{ text, want string }{
		{"<html/>", "1:1: the root element is <html>"},
		{"<pnml/>", "holds no <net>"},
		{"<pnml>\n<net></pnml>", "2:1: </pnml> does not close the <net> of line 2"},
		{`<!DOCTYPE pnml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><pnml>&b;</pnml>`, "declares XML entities"},
		{`<!DOCTYPE pnml [<!ENTITY a SYSTEM "other.xml">]><pnml>&a;</pnml>`, "declares XML entities"},
		{"<pnml><net>" + strings.Repeat("<page>", 100_000), "nested more than 2000 deep"},
		{page(`<referencePlace id="a" ref="b"/><referencePlace id="b" ref="a"/>`), `2:1: references form a cycle: "a -> b -> a"`},
		{page(`<referencePlace id="a" ref="t"/><transition id="t"/>`), "a node of the other kind"},
		{page(`<referencePlace id="a" ref="other.pnml#p"/>`), "which is no node"},
		{page(`<place id="p"><type><structure><usersort declaration="s"/></structure></type></place>
			<declaration><structure><declarations><arbitrarysort id="s" name="Agent"/></declarations></structure></declaration>`), `"Agent" is arbitrary`},
		{page(`<place id="p"/><place id="p"/>`), `two nodes have the id "p"`},
		{page(`<place id="p"/><place id="q"/><arc source="p" target="q"/>`), "joins two places"},
		{page(`<place id="p"/><arc source="p" target="t"/>`), `the target of an arc is "t"`},
		{page(`<place id="p"><initialMarking><text>-1</text></initialMarking></place>`), `the marking of "p" is "-1"`},
		{page(`<place id="p"><initialMarking><text>1.000</text></initialMarking></place>`), "not a whole number"},
		{sorts(`<namedsort id="s"><productsort><usersort declaration="s"/></productsort></namedsort>`), "refers to itself"},
		{sorts(`<namedsort id="s"><finiteintrange start="0" end="999999999999"/></namedsort>`), "more than 2000000 terms"},
		{project(`<constant name="a" value="b"/><constant name="b" value="a"/>`), `2:1: "a" is defined in terms of itself`},
		{project(`<place name="p" marking="` + strings.Repeat("(", 100_000) + `"/>`), "nested more than 100 deep"},
		{project(`<transition name="t" delay="2 * nu"/>`), `the rate of "t", "2 * nu": there is no parameter or place "nu"`},
		{project(`<color-class name="C" definition="c{1..2000}"/><place name="p" domain="C*C*C" marking="&lt;All,All,All>"/>`), "more than 2000000 terms"},
		{project(`<color-class name="C" definition="{c}"/><constant name="M" domain="C" value="M+M"/><place name="p" domain="C" marking="M"/>`), "in terms of itself"},
		{`<tpn-editor><tpn-entities><place uuid="p"/><joint uuid="j"/><arc from="p" to="j"/><arc from="j" to="j"/></tpn-entities></tpn-editor>`, "form a cycle"},
		{"|0|\n|\nf 0 2000000000 0 0 0 0 0\nP 0 1 1 1 1 0\n", "4:1: the file is cut off"},
		{"|0|\n|\nf 0 0 0 1 0 0 0\nt 1 1 0 1 0 1 1 1 1 1 1 0\n1 7 0 0\n0\n0\n", "5:1: there is no place number 7"},
		{"|0|\n|\nf 0 0 0 1 0 0 0\nt -510 1 0 0 0 1 1 1 1 1 1 0\n0\n0\n", "the rate of t is in bad.def, which is missing"},
		{"|256\n%\n|\n", "open the .net file beside it"},
		{"tr t [3,2] p -> q", "the firing interval of \"t\" is empty"},
		{"tr a p -> q\ntr t [0,", "2:1: the file is cut off"},
		{"tr t p q", "the file is cut off"},
		{"pr a > b\npr b > a", "the priorities form a cycle"},
		{"pl {never closed", "the file is cut off"},
		{"pn [n] {\nplaces:\np = 1;\ntransitions:\nt : : [q - 1];\n}", `5:1: there is no place "q"`},
		{"spn [n] { functions: f(x) = f(x); places: p = f(1); }", "nested more than 100 deep"},
		{"colspn [n] { }", "coloured ANDL"},
	} {
		_, _, err := netio.Parse("bad.xml", []byte(c.text))
		assert.ErrorContains(t, err, c.want, "%.80s", c.text)
		assert.ErrorContains(t, err, "bad.xml:")
	}
}

func TestLaterErrorsPointIntoTheForeignFile(t *testing.T) {
	net, _, err := netio.Parse("rates.andl", []byte("spn [n] {\nplaces:\n p = 1;\ntransitions:\n t : : [p - 1] : -2;\n}"))
	require.NoError(t, err)
	_, problems := compiled.Compile(net, compiled.Settings{})
	assert.ErrorContains(t, problems.Err(), "rates.andl:5:")
}

func TestTheDefTwinIsFoundInAnyCaseAndChecked(t *testing.T) {
	dir, def := t.TempDir(), fileText(t, "testdata/foreign/classic.def")
	path, text := filepath.Join(dir, "classic.NET"), fileText(t, "testdata/foreign/classic.net")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "classic.DEF"), []byte(strings.ReplaceAll(def, "\n", "\r\n")), 0o644))
	assert.Equal(t, fileText(t, "testdata/foreign/classic.net.want"), translation(t, path, text))

	require.NoError(t, os.WriteFile(filepath.Join(dir, "classic.DEF"), []byte(def[:20]), 0o644))
	_, _, err := netio.Parse(path, []byte(text))
	assert.Regexp(t, `(?i)classic.def:2:1: the file is cut off`, err)
}

func TestCrowdedDrawingsAreEnlargedAndUndrawnOnesLeftToTheLayout(t *testing.T) {
	draw := func(a, b string) string {
		return translation(t, "", `<pnml><net><page><place id="p"><graphics><position `+a+`/></graphics></place>
			<transition id="t"><graphics><position `+b+`/></graphics></transition></page></net></pnml>`)
	}
	assert.Contains(t, draw(`x="1" y="1"`, `x="3" y="1"`), "transition t { at: 90, 30 }")
	assert.NotContains(t, draw(`x="0" y="0"`, `x="0" y="0"`), "at:")
}

func TestLooseHabitsOfPNMLWritersAreTolerated(t *testing.T) {
	assert.Equal(t, "ecat 1\nplace P\nplace q { tokens: 1 }\n", translation(t, "", `<pnml><net><page><place/>
		<place id="q"><hlinitialMarking><structure><subterm><dotconstant/></subterm></structure></hlinitialMarking></place>
		</page></net></pnml>`))
}

func TestBendsListedFromTheWrongEndAreTurnedRound(t *testing.T) {
	assert.Contains(t, translation(t, "", `<pnml><net><page>
		<place id="p"><graphics><position x="0" y="0"/></graphics></place>
		<transition id="t"><graphics><position x="300" y="0"/></graphics></transition>
		<arc source="p" target="t"><graphics><position x="300" y="50"/><position x="0" y="50"/></graphics></arc>
		</page></net></pnml>`), "via: (0, 50), (300, 50)")
}
