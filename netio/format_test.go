package netio_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tokenwarp/internal/testfiles"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const untidy = `// above the version
ecat 1   // beside it

net "Untidy" { about: "a; b } // c" }
param   rate   = 2.5   // per second
sort Msg = data(Int)
         | stop
var n, "the rest" : Int
op next(Msg) : Msg
eq next(data(n)) = data(n + 1)
     when n < 99
measure full = #Wire >= 4

// The source.
place Source { sort: Msg; tokens: data(0); at: 80, 120 } // beside
place Wire {
    sort: Msg    // what it holds
    tokens: data(1) ++
            data(2)
    capacity: 4;
}
place A; place B {} transition "send it"
{ delay: exp(rate) }
module Station { // opens
    param rate = 1
    port In
    transition serve { delay: exp(rate) }
    arc In->serve
    // closes
}
module Small { place P }
place Link[0..3]
instance s[i in 0..3] : Station { rate: rate * i; In: Link[(i + 1) mod 4] }
arc Source -> "send it" { dt: data(n) }
arc Link[0] -o "send it"
note { text: "hello"; at: 1, 2 }
partition halves { near: "send it", s[0].serve; far: Wire }
// the end`

func parse(t require.TestingT, text string) *model.Net {
	net, _, err := netio.Parse("net.ecat", []byte(text))
	require.NoError(t, err, text)
	return net
}

// meaning strips declarations of all that only says where and how they were written.
func meaning(decls []*model.Decl) []*model.Decl {
	var bare []*model.Decl
	for _, d := range decls {
		b := &model.Decl{Kind: d.Kind, Name: d.Name, From: d.From, To: d.To, Index: d.Index, Text: d.Text, Body: meaning(d.Body)}
		for _, a := range d.Attrs {
			b.Attrs = append(b.Attrs, model.Attr{Key: a.Key, Value: a.Value})
		}
		bare = append(bare, b)
	}
	return bare
}

func TestFormatGivesBackTheTextAsRead(t *testing.T) {
	for _, text := range []string{untidy, "ecat 1", "ecat 1\nplace P", "ecat 1\n\nplace P // x", "ecat 1\nplace P;;\n;", "ecat 1\nplace P;  "} {
		require.Equal(t, text, string(netio.Format(parse(t, text))))
	}
	files, _ := filepath.Glob(filepath.Join(testfiles.Shared(t, "nets"), "*.ecat"))
	require.NotEmpty(t, files)
	for _, file := range files {
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		require.Equal(t, string(data), string(netio.Format(parse(t, string(data)))))
	}
}

func TestEditsChangeOnlyWhatTheyMust(t *testing.T) {
	place := func(n *model.Net, name string) *model.Decl { return n.Find(model.KindPlace, name) }
	station := func(n *model.Net) *model.Decl { return n.Find(model.KindModule, "Station") }
	for _, c := range []struct {
		was, now string
		edit     func(*model.Net)
	}{
		{"at: 80, 120", "at: 5, 6", func(n *model.Net) { place(n, "Source").SetPoints("at", model.Point{X: 5, Y: 6}) }},
		{"; at: 80, 120", "", func(n *model.Net) { place(n, "Source").Set("at", "") }},
		{"{ sort: Msg; tokens", "{ tokens", func(n *model.Net) { place(n, "Source").Set("sort", "") }},
		{"4;\n", "4;\n    at: 1, 2\n", func(n *model.Net) { place(n, "Wire").Set("at", "1, 2") }},
		{"    capacity: 4;\n", "", func(n *model.Net) { place(n, "Wire").Set("capacity", "") }},
		{"sort: Msg    // what", "// what", func(n *model.Net) { place(n, "Wire").Set("sort", "") }},
		{"place A;", "place A { tokens: 1 };", func(n *model.Net) { place(n, "A").Set("tokens", "1") }},
		{"B {}", "B { delay: `exp(; }` }", func(n *model.Net) { place(n, "B").Set("delay", "exp(; }") }},
		{"= 2.5", "= 3", func(n *model.Net) { n.Find(model.KindParam, "rate").Text = "3" }},
		{" { dt: data(n) }", "", func(n *model.Net) { n.All(model.KindArc)[0].Set("dt", "") }},
		{"Source ->", "Source -o", func(n *model.Net) { n.All(model.KindArc)[0].Kind = model.KindInhibitor }},
		{"port In\n", "port In { at: 1, 2 }\n", func(n *model.Net) { station(n).Body[1].Set("at", "1, 2") }},
		{"->serve\n", "->serve\n    place Q\n", func(n *model.Net) {
			station(n).Body = append(station(n).Body, &model.Decl{Kind: model.KindPlace, Name: "Q"})
		}},
		{"// the end", "place \"if\"\n// the end", func(n *model.Net) { n.Add(&model.Decl{Kind: model.KindPlace, Name: "if"}) }},
	} {
		net := parse(t, untidy)
		c.edit(net)
		require.Equal(t, strings.Replace(untidy, c.was, c.now, 1), string(netio.Format(net)))
	}
}

func TestAnyEditSurvivesSaveAndReopen(t *testing.T) {
	pieces := []string{"exp(", ")", ";", "}", "{", "//", "\n", "\r", " ", `"`, "`", `\`, "x", "1", "+", "a:", "place ", "[", "]", ".", "é", "\x00", "\xff", "-o", "if", "'"}
	text := rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 5), func(p []string) string { return strings.Join(p, "") })
	rapid.Check(t, func(t *rapid.T) {
		net := parse(t, untidy)
		for range rapid.IntRange(1, 25).Draw(t, "edits") {
			list := &net.Decls
			if modules := net.All(model.KindModule); len(modules) > 0 && rapid.Bool().Draw(t, "inside") {
				list = &rapid.SampledFrom(modules).Draw(t, "module").Body
			}
			editOne(t, net, list, text)
			saved := string(netio.Format(net))
			reopened := parse(t, saved)
			require.Equal(t, meaning(net.Decls), meaning(reopened.Decls), saved)
			require.Equal(t, saved, string(netio.Format(reopened)))
			if rapid.Bool().Draw(t, "reopen") {
				net = reopened
			}
		}
	})
}

func editOne(t *rapid.T, net *model.Net, list *[]*model.Decl, text *rapid.Generator[string]) {
	if len(*list) == 0 {
		*list = append(*list, &model.Decl{Kind: model.KindPlace, Name: text.Draw(t, "name")})
	}
	i, j := rapid.IntRange(0, len(*list)-1).Draw(t, "i"), rapid.IntRange(0, len(*list)-1).Draw(t, "j")
	switch d, edit := (*list)[i], rapid.IntRange(0, 8).Draw(t, "edit"); {
	case edit == 0:
		*list = append((*list)[:i], (*list)[i+1:]...)
	case edit == 1:
		(*list)[i], (*list)[j] = (*list)[j], d
	case edit == 2:
		d.Source = ""
	case edit == 3 && d.Kind != model.KindModule:
		net.Add(d.Clone())
	case edit == 4 && d.From != "":
		d.From, d.To = text.Draw(t, "from"), text.Draw(t, "to")
	case edit == 4 && d.Name != "" && d.Kind != model.KindVar:
		d.Name = text.Draw(t, "name")
	case edit == 5 && d.Kind == model.KindPlace:
		d.Index = text.Draw(t, "index")
	case d.Text != "":
		d.Text = text.Draw(t, "text")
	case d.Kind == model.KindModule:
	case edit == 6 && len(d.Attrs) > 0:
		d.Set(rapid.SampledFrom(d.Attrs).Draw(t, "attr").Key, "")
	default:
		d.Set(rapid.SampledFrom([]string{"sort", "tokens", "at", "capacity", "a b"}).Draw(t, "key"), text.Draw(t, "value"))
	}
}

func FuzzFormat(f *testing.F) {
	f.Add(untidy)
	f.Fuzz(func(t *testing.T, text string) {
		text = "ecat 1\n" + strings.Replace(text, "ecat 1", "", 1)
		net, _, err := netio.Parse("net.ecat", []byte(text))
		if err != nil {
			return
		}
		if utf8.ValidString(text) && !strings.ContainsAny(text, "\r\x1a") {
			require.Equal(t, text, string(netio.Format(net)))
		}
		bare := &model.Net{Decls: meaning(net.Decls)}
		require.Equal(t, bare.Decls, meaning(parse(t, string(netio.Format(bare))).Decls))
	})
}
