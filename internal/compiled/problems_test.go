package compiled_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// preamble is the first line and the second of most nets here.
const preamble = "ecat 1\nvar n, k : Int; place I { sort: Int }; place Queue; transition t { delay: 1; firing: race }\n"

// requireProblem compiles a text in which ‸ marks where its one problem is.
func requireProblem(t *testing.T, marked, message string, warning bool) {
	t.Helper()
	before, after, _ := strings.Cut(preamble+marked, "‸")
	net, problems := compiled.Compile(parse(t, before+after), compiled.Settings{})
	require.Len(t, problems, 1, "%v", problems)
	require.Contains(t, problems[0].Message, message)
	require.Equal(t, model.Pos{Line: 1, Column: 1}.After(before), problems[0].Pos, problems[0].Message)
	require.Equal(t, warning, problems[0].Warning)
	require.Equal(t, warning, net != nil)
	require.NotNil(t, problems[0].Decl)
}

func TestEachMistakeGetsOneErrorAtItsPlace(t *testing.T) {
	for _, c := range [][2]string{
		{"arc ‸Queu -> t", "unknown place or transition Queu; did you mean Queue?"},
		{"arc t  ->  ‸Nowhere", "unknown place or transition Nowhere"},
		{"arc ‸J -> t { dt: n }; arc t -> I { ct: n }", "unknown place or transition J"},
		{"‸arc I -> Queue", "both places"},
		{"‸arc t -o Queue", "swap its ends"},
		{"‸place t", "already taken by the transition on line 2"},
		{"place P { ‸capacty: 3 }", "unknown attribute capacty; did you mean capacity?"},
		{"transition u { ‸rate: 3; delay: 1 }", "write delay: exp(rate)"},
		{"arc t -> Queue { ‸weight: 3 }", "for a number of tokens write"},
		{"place P { tokens: 1; ‸tokens: 2 }", "given twice"},
		{"place P { ‸tokens: }", "no value"},
		{"place P { tokens: 1‸, capacity: 2 }", "separate attributes with ;"},
		{"place P { tokens: 1 ‸capacity: 2 }", "separate attributes with ;"},
		{"place P { at: ‸1 }", "expected two numbers"},
		{"place P { sort: ‸Itn; tokens: 1 }", "unknown sort Itn; did you mean Int?"},
		{"place P { sort: Int; tokens: 1 ++ ‸true }", "expected the sort Int, but true has the sort Bool"},
		{"place P { sort: (Int, Bool); tokens: (1, ‸2) }", "expected the sort Bool"},
		{"place P { tokens: ‸\"é\" }", "give the place a sort"},
		{"place P { sort: String; tokens: \"éé\" ++\n  \"é\" ++ ‸3 }", "expected the sort String"},
		{"place P { sort: 0..7; tokens: ‸8 }", "8 is outside the range of the sort 0..7"},
		{"place P { sort: ‸3..1 }", "the range 3..1 is empty"},
		{"place P { tokens: ‸-1 }", "cannot be negative"},
		{"place P { tokens: ‸5 / 2 }", "whole number"},
		{"place P { tokens: ‸n }", "the variable n has no value here"},
		{"place P { tokens: ‸#Queue }", "must be a constant"},
		{"place P { tokens: ‸99999999999999999999 }", "too large for an Int"},
		{"place P { tokens: ‸4; capacity: 3 }", "4 tokens are over the capacity of 3"},
		{"place P { sort: Int; tokens: ‸1 ++ 2; limit: 2'1 }", "1'2 is over the place's limit"},
		{"place P { sort: Int; tokens: ‸1000000000'1 }", "at most 100000000 terms"},
		{"place P { delay: ‸n }", "no value here"},
		{"transition u { delay: exp(‸-2) }", "the rate of exp cannot be negative, and is -2"},
		{"transition u { delay: exp(‸0) }", "must be greater than 0"},
		{"transition u { delay: ‸-1 }", "a delay cannot be negative"},
		{"transition u { delay: uniform(2, ‸1) }", "cannot be less than its a"},
		{"transition u { delay: geometric(‸2) }", "probability"},
		{"transition u { delay: erlang(‸1.5, 1) }", "whole number"},
		{"transition u { delay: 0‸,5 }", "write 0.5"},
		{"transition u { delay: ‸exp(0,5) }", "write 0.5"},
		{"transition u { delay: 2 * ‸(0,5) }", "write 0.5"},
		{"transition u { delay: exp(‸ }", "expected a value, found the end"},
		{"transition u { delay: ‸unifrom(1, 2) }", "did you mean uniform?"},
		{"transition u { delay: 1 + ‸exp(1) }", "whole of a delay"},
		{"transition u { delay: ‸exp(1e12) }", "resolution"},
		{"transition u { delay: 1; servers: ‸0 }", "at least 1"},
		{"transition u { delay: 1; queue: ‸fofo }", "did you mean fifo?"},
		{"transition u { delay: 1; weight: ‸0 }", "greater than 0"},
		{"transition u { tc: ‸Queue > 1 }", "write #Queue"},
		{"transition u { tc: #Queue ‸= 1 }", "compare with =="},
		{"transition u { tc: #‸t > 1 }", "only a place has tokens"},
		{"transition u { tc: ‸n > 1 }", "no input arc binds the variable n"},
		{"arc I -> t { dt: ‸n + 1 }", "no input arc binds the variable n"},
		{"arc I -> t { dt: ‸n'n }", "no input arc binds the variable n"},
		{"arc I -> t { ic: ‸all }", "only as a dt"},
		{"arc t -> I { ct: ‸_ }", "only in a pattern"},
		{"‸arc t -> I", "needs a ct"},
		{"arc Queue -> t { weight: ‸0 }", "greater than 0"},
		{"arc t -> Queue { branch: ‸0 }", "greater than 0"},
		{"net { until: ‸1e12 }", "resolution"},
		{"net { firing: ‸fast }", "expected hold or race"},
		{"param a = b; param b = ‸a; place P { tokens: a }", "defined in terms of itself"},
		{"param a = ‸9223372036854775807 + 1", "overflows"},
		{"param a = ‸1 div 0", "division by zero"},
		{"‸param n = 1", "already declared, as a variable"},
		{"sort S = List(‸S)", "defined in terms of itself"},
		{"op f(Int) : Int; param a = ‸f(1)", "has no equation"},
		{"eq ‸f(n) = 1", "needs an op"},
		{"op f(Int) : Int; eq f(n) = ‸k; param a = f(1)", "does not bind k"},
		{"op f(Int) : Int; eq f(n) = (‸; param a = f(1)", "expected a value"},
		{"op f(Int) : Int; eq f(0) = 1; param a = ‸f(1)", "no equation applies to f(1)"},
		{"op f(Int) : Int; eq f(n) = f(n + 1); place P { tokens: ‸f(0) }", "an equation of f never ends"},
		{"param a = " + strings.Repeat("(", 1000) + "‸" + strings.Repeat("(", 100_000), "nested more than 1000 deep"},
		{"param a = ‸1" + strings.Repeat("+1", 200_000), "more than 100000 operators"},
		{"measure m = ‸n", "no value here"},
		{"partition p { a: t, ‸u2 }", "unknown place or transition u2"},
		{"partition p { a: t; b: Queue, ‸t }", "already in the part a"},
		{"instance s : ‸Stage; module Stages {}", "did you mean Stages?"},
		{"module M { port In }; ‸instance s[0..3] : M", "not bound"},
		{"module M { param rate = 1 }; instance s : M { ‸rat: 1 }", "did you mean rate?"},
		{"module M { port In { sort: Bool } }; instance s : M { In: ‸I }", "the port has the sort Bool"},
		{"module M { port In }; place L[0..2]; instance s[i in 0..2] : M { In: ‸L[i + 1] }", "L[3] is outside the array"},
		{"module M { port In }; instance s : M { In: ‸s.In }", "in a circle"},
		{"module M { param r = 1; transition u { delay: exp(‸r) } }; instance s[i in 0..9] : M { r: 3 - i }", `s[3].u: the rate`},
		{"module M { transition u { delay: 1 }; arc ‸Queue -> u }; instance s : M", "through a port"},
		{"module M { ‸instance a : M; instance b : M }; instance s : M", "contain itself"},
		{"‸place L[0..1000000000000]", "too large"},
		{"place L[0..‸N]", "unknown name N"},
		{"module A { place P[1..5000] }; module B { ‸instance a[1..5000] : A }; instance b[1..5000] : B", "too large"},
		{"place L[0..2]; arc ‸L -> t", "say which one"},
	} {
		t.Run(c[1], func(t *testing.T) { requireProblem(t, c[0], c[1], false) })
	}
}

func TestTrapsGetWarnings(t *testing.T) {
	for _, c := range [][2]string{
		{"‸transition u", "always enabled"},
		{"‸transition u; arc Queue -> u { dt: all }", "always enabled"},
		{"‸transition u; transition w { delay: 1 }; arc Queue -> u; arc Queue -> w", "firing: race"},
		{"place D { delay: 1 }; ‸arc D -o t", "mutual exclusion"},
		{"transition w { delay: 1 }; arc w -> Queue; ‸arc Queue -o t", "timed hold transition w"},
		{"transition w { delay: ‸exp(1e8) }", "resolution"},
		{"net { resolution: 1 }; transition w { delay: ‸2.4 }", "2.4 rounds to 2 at the resolution of 1"},
		{"arc Queue -> t; partition p { a: t; ‸b: Queue }", "t takes from Queue (rule 1)"},
		{"place P { servers: ‸2 }", "no effect"},
	} {
		t.Run(c[1], func(t *testing.T) { requireProblem(t, c[0], c[1], true) })
	}
	for _, text := range []string{
		"transition u { priority: 1 }; transition w { delay: 1 }; arc Queue -> u; arc Queue -> w",
		"transition u; arc Queue -> u; arc Queue -> t",
		"transition u; arc Queue -o u; arc u -> Queue",
	} {
		_, problems := compiled.Compile(parse(t, preamble+text), compiled.Settings{})
		require.Empty(t, problems, text)
	}
}

func TestAllErrorsAreReportedInOrder(t *testing.T) {
	_, problems := compiled.Compile(parse(t, preamble+"arc t -> X\nplace P { tokens: y }\nparam a = (\n"), compiled.Settings{})
	require.Len(t, problems, 3)
	for i, attr := range []string{"", "tokens", ""} {
		require.Equal(t, fmt.Sprint(i+3, attr), fmt.Sprint(problems[i].Pos.Line, problems[i].Attr))
	}
}

func TestSettings(t *testing.T) {
	source := (&model.Net{})
	source.Add(&model.Decl{Kind: model.KindParam, Name: "size", Text: "1"})
	source.Add(&model.Decl{Kind: model.KindPlace, Name: "a place"}).Set("capacity", "size")
	source.Add(&model.Decl{Kind: model.KindTransition, Name: "t"})
	net, problems := compiled.Compile(source, compiled.Settings{
		Set: map[string]string{"size": "2 * 4"}, Conflict: compiled.Order, DefaultDelay: "exp(size)",
		Measures: []string{`full = #"a place" == size`, `#"a place" == 1`},
	})
	require.Empty(t, problems)
	require.Equal(t, int64(8), net.Places[0].Capacity)
	require.Equal(t, compiled.Delay{Distribution: compiled.Exponential, Args: [3]float64{8}}, *net.Transitions[0].Delay)
	require.Equal(t, compiled.Order, net.Conflict)
	require.Equal(t, []string{"full", `#"a place" == 1`}, []string{net.Measures[0].Name, net.Measures[1].Name})

	for message, settings := range map[string]compiled.Settings{
		"--set: the net has no param named sise; did you mean size?":           {Set: map[string]string{"sise": "1"}},
		"--set size=0,5: a number has a decimal point, not a comma: write 0.5": {Set: map[string]string{"size": "0,5"}},
		"--default-delay: the rate of exp cannot be negative, and is -1":       {DefaultDelay: "exp(-1)"},
		"measure #Q: unknown place or transition Q":                            {Measures: []string{"#Q"}},
	} {
		_, problems := compiled.Compile(source, settings)
		require.Equal(t, model.Problems{{Message: message}}, problems.Err())
	}
}

func FuzzCompile(f *testing.F) {
	for _, text := range []string{ring, colouredNet(1), colouredNet(2), preamble + "arc I -> t { dt: if n > 0 then 2'k else head([n]) ++ n }"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		source, _, err := netio.Parse("net.ecat", []byte(text))
		if err != nil {
			return
		}
		flat, problems := compiled.Flatten(source, compiled.Settings{})
		require.Equal(t, flat == nil, problems.Err() != nil)
		if flat != nil {
			compile(t, string(netio.Format(flat)))
		}
	})
}
