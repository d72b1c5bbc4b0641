package model_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/model"
	"tokenwarp/netio"
)

func TestRenameChangesUsesAndNothingElse(t *testing.T) {
	// «x» marks what must change.
	for _, c := range []struct {
		kind model.Kind
		text string
	}{
		{model.KindPlace, `place «x» { tokens: x } // x
param x = 1; transition t { tc: #«x» > x + #xx }; arc «x» -> t; arc t->«x»; measure m = #«x»
partition p { x: t, «x» }; module M { port In; place x; arc x -> t }; instance s : M { In: «x» }`},
		{model.KindParam, `param «x» = 1; param y = «x» * 2; sort R = 0..«x»; place x[0..«x»] { sort: String; tokens: «x»'"x"; module: x }
transition t { delay: x(«x»); tc: #x[«x»] > 0 }; arc x[«x» - 1] -> t; module M { param x = 2; place P { tokens: x } }
instance s : M { x: «x» }; instance r[x in 0..1] : M { x: x }`},
		{model.KindSort, "sort «x» = x | y(«x»); sort L = List(«x»); sort A = «x»; var v : («x», Int); op f(«x») : «x»; place P { sort: «x»; tokens: x }"},
		{model.KindVar, "var «x» : Int; eq f(«x») = «x» when «x» > 0; arc x -> t { dt: 2'«x» ++ #x }"},
		{model.KindOp, "op «x»(Int) : Int; eq «x»(n) = «x»(n - 1); arc t -> x { ct: «x»(1) }"},
	} {
		for _, name := range []string{"größe", "new name"} {
			net, _, err := netio.Parse("", []byte("ecat 1\n"+strings.NewReplacer("«", "", "»", "").Replace(c.text)))
			require.NoError(t, err)
			require.NoError(t, net.Rename(net.Find(c.kind, "x"), name))
			want := regexp.MustCompile("«x»").ReplaceAllString(c.text, model.Quote(name))
			require.Equal(t, "ecat 1\n"+want, string(netio.Format(net)))
		}
	}
}

func TestRenameRefusesANameThatIsTakenOrEmpty(t *testing.T) {
	net := &model.Net{}
	place := net.Add(&model.Decl{Kind: model.KindPlace, Name: "P"})
	net.Add(&model.Decl{Kind: model.KindTransition, Name: "é"})
	require.EqualError(t, net.Rename(place, "e\u0301"), "another transition is already named é")
	require.Error(t, net.Rename(place, ""))
	require.NoError(t, net.Rename(place, "P"))
}

func TestQuote(t *testing.T) {
	for name, want := range map[string]string{"P_1": "P_1", "場所": "場所", "if": `"if"`, "1st": `"1st"`, "": `""`, "a\"\n\\": `"a\"\n\\"`} {
		require.Equal(t, want, model.Quote(name))
		require.Equal(t, name, model.Unquote(want))
	}
}

func TestRenameRefusesToCaptureAName(t *testing.T) {
	const text = "ecat 1\nparam mu = 1; module M { param rate = 2; place P { delay: mu * rate } }; place L[i in 0..1] { delay: mu }"
	net, _, err := netio.Parse("", []byte(text))
	require.NoError(t, err)
	require.ErrorContains(t, net.Rename(net.Decls[0], "rate"), "already means something else")
	require.ErrorContains(t, net.Rename(net.Decls[0], "i"), "already means something else")
	require.ErrorContains(t, net.Rename(net.Decls[1].Body[0], "mu"), "already means something else")
	require.Equal(t, text, string(netio.Format(net)))
}
