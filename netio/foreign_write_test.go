package netio_test

import (
	"encoding/xml"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/assets"
	"tokenwarp/internal/randomnet"
	"tokenwarp/model"
	"tokenwarp/netio"
	"tokenwarp/simcore"
)

// exported saves a net in a temporary folder, and returns the path and the warnings.
func exported(t *testing.T, text, extension string) (path, warnings string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "net"+extension)
	problems, err := netio.Save(path, parse(t, text))
	require.NoError(t, err)
	return path, problems.Error()
}

func reopened(t *testing.T, path string) *model.Net {
	t.Helper()
	net, _, err := netio.Open(t.Context(), path)
	require.NoError(t, err)
	return net
}

const shop = `// A shop, with <angles> & "quotes" ]]>
ecat 1
net "Shop" { firing: race }
param n = 2
place Free { tokens: n; at: 10.25, 20 } // the desks
place Busy { capacity: 5; at: 200, 20 }
place "Door & sign" { tokens: 1 }
transition enter { delay: exp(3); at: 100, 20 }
transition leave { delay: uniform(1, 2) }
arc Free -> enter { weight: 2; via: 50, 0 } // in
arc "Door & sign" -> enter { dt: none }
arc enter -> Busy
arc Busy -> leave
arc leave -> Free
partition two { a: enter, Free; b: leave }
`

func TestPNMLComesBackAsItWasWritten(t *testing.T) {
	texts := []string{shop, "ecat 1\n", "ecat 1\nplace P { tokens: oops }\narc P -> nowhere\n"}
	for _, example := range assets.Examples() {
		texts = append(texts, string(example.Text))
	}
	for seed := range uint64(20) {
		texts = append(texts, randomnet.New(seed))
	}
	for _, text := range texts {
		path, _ := exported(t, text, ".pnml")
		require.NoError(t, xml.Unmarshal([]byte(fileText(t, path)), new(struct{})))
		assert.Equal(t, text, translation(t, path, fileText(t, path)))
	}
}

var ownPart = regexp.MustCompile(`(?s)<toolspecific.*</toolspecific>`)

func TestOtherToolsSeeAPlaceTransitionNetInOurPNML(t *testing.T) {
	path, warnings := exported(t, shop, ".pnml")
	assert.Contains(t, warnings, "only Tokenwarp will read back the capacities of: Busy")
	assert.Contains(t, warnings, "the timing, priorities and weights of: enter, leave")
	assert.Equal(t, `ecat 1
net "Shop"
place Free { tokens: 2; at: 10, 20 }
place Busy { at: 200, 20 }
place "Door & sign" { tokens: 1 }
transition enter { at: 100, 20 }
transition leave
arc enter -> Busy
arc Free -> enter { via: 50, 0 }
arc "Door & sign" -> enter
arc enter -> "Door & sign"
arc leave -> Free
arc Busy -> leave
`, translation(t, path, ownPart.ReplaceAllString(fileText(t, path), "")))
}

func TestEditsMadeElsewhereToOurPNMLAreKept(t *testing.T) {
	path, _ := exported(t, shop, ".pnml")
	written := fileText(t, path)
	for _, c := range []struct {
		name string
		// Each is pairs of a regular expression and what replaces it.
		file, net []string
	}{
		{"marking", []string{`<text>2</text>`, `<text>7</text>`}, []string{`tokens: n`, `tokens: 7`}},
		{"move", []string{`x="200"`, `x="240"`}, []string{`at: 200`, `at: 240`}},
		{"bend", []string{`x="50"`, `x="55"`}, []string{`via: 50`, `via: 55`}},
		{"rename", []string{`<text>Free</text>`, `<text>Idle</text>`}, []string{`Free`, `Idle`}},
		{"new ids", []string{`"Free"`, `"n17"`}, nil},
		{
			"weight", []string{`(source="leave" target="Free")/>`, `$1><inscription><text>3</text></inscription></arc>`},
			[]string{`arc leave -> Free`, `$0 { ct: 3 }`},
		},
		{
			"new place", []string{`</page>`, `<place id="x"><name><text>Log</text></name></place><arc id="y" source="leave" target="x"/>$0`},
			[]string{`\z`, "arc leave -> Log\nplace Log\n"},
		},
		{
			"deleted transition", []string{`(?s)<transition id="leave">.*?</transition>`, ``, `<arc[^>]*"leave"[^>]*>`, ``},
			[]string{`; b: leave`, ``, `.*leave.*\n`, ``},
		},
		{"read arc now takes", []string{`<arc[^>]*target="Door[^>]*>`, ``}, []string{` { dt: none }`, ``}},
	} {
		t.Run(c.name, func(t *testing.T) {
			edit := func(text string, pairs []string) string {
				for i := 0; i < len(pairs); i += 2 {
					require.Regexp(t, pairs[i], text)
					text = regexp.MustCompile(pairs[i]).ReplaceAllString(text, pairs[i+1])
				}
				return text
			}
			net, warnings, err := netio.Parse(path, []byte(edit(written, c.file)))
			require.NoError(t, err)
			assert.Empty(t, warnings)
			assert.ElementsMatch(t, strings.Split(edit(shop, c.net), "\n"), strings.Split(string(netio.Format(net)), "\n"))
			mustCompile(t, net)
		})
	}
}

func TestAnEditOfOurUnfoldedPNMLIsKeptWithAWarning(t *testing.T) {
	path, _ := exported(t, "ecat 1\nsort C = a | b\nvar x : C\nplace P { sort: C; tokens: 2'a }\ntransition t { delay: exp(4) }\narc P -> t { dt: x }\n", ".pnml")
	got := translation(t, path, strings.Replace(fileText(t, path), "<text>2</text>", "<text>5</text>", 1))
	assert.Contains(t, got, "tokens: 5")
	assert.Contains(t, got, "exp(4")
	assert.Contains(t, got, "another tool edited the expanded net")
}

func TestGreatSPNNetIsWrittenFieldForField(t *testing.T) {
	path, warnings := exported(t, `ecat 1
net { firing: race }
param n = 2
param mu = 0.5
place A { tokens: n; at: 120, 120 }
place B { capacity: 3; at: 360, 120 }
transition pick { weight: 3; at: 240, 240 }
transition go { delay: exp(mu); servers: inf; at: 240, 120 }
arc A -> go { via: (150, 60), (210, 60) }
arc go -> B
arc B -> pick { dt: 2 }
`, ".net")
	assert.Empty(t, warnings)
	assert.Equal(t, `|0|
|
f 1 2 1 2 1 0 0
n 2 0.166667 0.166667 0
A -1 2.000000 1.000000 2.050000 1.300000 0
B 0 4.000000 1.000000 4.050000 1.300000 0
mu 0.5 0.166667 0.366667 0
G1 0.0 0.0 1
go -1 0 0 1 1 3.000000 1.000000 3.083333 0.916667 3.083333 1.300000 0
   1 1 2 0
2.750000 0.500000
2.250000 0.500000
   1
   1 2 0 0
   1
   3 2 0 0
pick 3.0 1 1 1 1 3.000000 2.000000 3.083333 1.916667 3.083333 2.300000 0
   2 2 0 0
   0
   0
`, fileText(t, path))
	assert.Equal(t, "|256\n%\n|\n", fileText(t, strings.TrimSuffix(path, "net")+"def"))
}

func TestGreatSPNExportsAlwaysOpenAgain(t *testing.T) {
	texts := []string{shop, "ecat 1\n"}
	for _, example := range assets.Examples() {
		texts = append(texts, string(example.Text))
	}
	for seed := range uint64(40) {
		texts = append(texts, randomnet.New(seed))
	}
	for _, text := range texts {
		for _, extension := range []string{".net", ".PNPRO"} {
			path, _ := exported(t, text, extension)
			mustCompile(t, reopened(t, path))
		}
	}
}

func TestGreatSPNExportWarnsOfWhatItCannotSay(t *testing.T) {
	const text = `ecat 1
net { firing: race }
place "P 1" { tokens: 2 }
transition odd { delay: weibull(2, 1); tc: #"P 1" > 1 }
arc "P 1" -> odd { dt: all }
partition whole { one: odd }
`
	_, warnings := exported(t, text, ".net")
	for _, want := range []string{`to suit GreatSPN: "P 1"`, "lacks the distribution", "condition cannot be written", "written as a constant, on an arc of: odd", "not written: whole"} {
		assert.Contains(t, warnings, want)
	}
	path, _ := exported(t, text, ".pnpro")
	back := string(netio.Format(reopened(t, path)))
	assert.Contains(t, back, "tc: #P_1 > 1")
	assert.Contains(t, back, "arc P_1 -> odd { dt: all }")
}

func TestDOTKeepsTextAsText(t *testing.T) {
	path, _ := exported(t, `ecat 1
place "a\"] \\N &lt;" { tokens: 2; at: 10, 20 }
transition t
arc "a\"] \\N &lt;" -o t { ic: 3 }
`, ".dot")
	const name = `"a\"] \\N &amp;lt;"`
	assert.Contains(t, fileText(t, path), name+` [shape=circle, fixedsize=true, width=0.55, label="2", xlabel=`+name+`, pos="10,-20"];`)
	assert.Contains(t, fileText(t, path), name+` -> "t" [label="3", arrowhead=odot];`)
}

func TestANetWithErrorsIsNotWrittenAsAModel(t *testing.T) {
	for _, extension := range []string{".net", ".pnpro", ".maude"} {
		dir := t.TempDir()
		_, err := netio.Save(filepath.Join(dir, "net"+extension), parse(t, "ecat 1\nplace P { tokens: oops }\n"))
		assert.ErrorContains(t, err, "oops")
		left, _ := filepath.Glob(filepath.Join(dir, "*"))
		assert.Empty(t, left)
	}
}

func TestGreatSPNExportKeepsTheSteadyState(t *testing.T) {
	const text = `ecat 1
// Hold firing with servers and a queue, branches, weights, priorities, capacities and a read arc.
param jobs = 3
place Idle { tokens: jobs }
place Line { capacity: 2 }
place Done { capacity: 2 }
place Lamp { tokens: 1 }
place Dark
transition come { delay: exp(1.5); servers: 2 }
transition fast { delay: exp(3); weight: 2; priority: -1 }
transition slow { delay: exp(1); servers: inf; priority: -1 }
transition pack { delay: exp(2); queue: fifo }
transition dim { delay: exp(0.3); firing: race }
transition light { delay: exp(0.7); firing: race }
arc Idle -> come
arc come -> Line
arc Line -> fast
arc Lamp -> fast { dt: none }
arc Line -> slow { weight: 3 }
arc fast -> Done
arc slow -> Idle
arc Done -> pack
arc pack -> Idle { branch: 4 }
arc pack -> Spare { branch: 1 }
place Spare
transition back { delay: exp(1); firing: race; servers: 2 }
arc Spare -> back
arc back -> Idle
arc Lamp -> dim
arc dim -> Dark
arc Dark -> light
arc light -> Lamp
`
	want := solved(t, parse(t, text), simcore.Options{})
	for _, extension := range []string{".net", ".PNPRO"} {
		path, _ := exported(t, text, extension)
		got := solved(t, reopened(t, path), simcore.Options{})
		for place, mean := range meansOf(want) {
			assert.InDelta(t, mean, meansOf(got)[place], 1e-8, "%s in %s", place, extension)
		}
		for _, ours := range want.Transitions {
			i := slices.IndexFunc(got.Transitions, func(r simcore.TransitionResult) bool { return r.Name == ours.Name })
			assert.InDelta(t, ours.Throughput, got.Transitions[i].Throughput, 1e-8, "%s in %s", ours.Name, extension)
		}
	}
}
