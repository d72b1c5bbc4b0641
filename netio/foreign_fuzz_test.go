package netio_test

import (
	"flag"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/netio"
)

var mutants = flag.Int("mutants", 100, "how many mutants of each foreign sample to read")

// survives checks that a text panics no reader, and that a net which opens can be saved, opened
// again and checked. The name decides which .def a .net gets.
func survives(t *testing.T, name, text string) {
	defer func() {
		if t.Failed() {
			t.Logf("the text:\n%s", text)
		}
	}()
	require.NotPanics(t, func() {
		net, _, err := netio.Parse(name, []byte(text))
		if err != nil {
			return
		}
		again, _, err := netio.Parse("again.ecat", netio.Format(net))
		require.NoError(t, err)
		require.Len(t, again.Decls, len(net.Decls))
		checked, problems := compiled.Compile(again, compiled.Settings{})
		require.Equal(t, checked == nil, problems.Err() != nil)
	})
}

func FuzzForeign(f *testing.F) {
	samples := foreignSamples(f)
	for i, path := range samples {
		f.Add(uint8(i), fileText(f, path))
	}
	f.Fuzz(func(t *testing.T, i uint8, text string) { survives(t, samples[int(i)%len(samples)], text) })
}

var (
	// mutable finds what can change without spoiling the XML: values, texts and empty elements.
	mutable   = regexp.MustCompile(`<\w+ [^<>]*/>|"[^"<>]*"|>[^<>\s][^<>]*<`)
	tagNames  = regexp.MustCompile(`<(\w+)`)
	wordOrNot = regexp.MustCompile(`&\w+;|[\w.]+|\S`)
	awkward   = strings.Fields(`0 -1 1e308 1e-320 99999999999999999999 NaN inf 0.5 ( ) [ ] { } # @ ! ^ , + - * / ++ .. S All x Dot _ ' | ; :`)
)

// mutate changes one word, value, element or line. Byte by byte, a fuzzer seldom gets past the syntax.
func mutate(r *rand.Rand, text string) string {
	pick := func(list []string) string { return list[r.IntN(len(list))] }
	words := slices.Concat(wordOrNot.FindAllString(strings.NewReplacer("<", " ", `"`, " ").Replace(text), -1), awkward, awkward)
	reword := func(s string) string {
		at := [][]int{{0, 0}, {len(s), len(s)}}
		at = append(at, wordOrNot.FindAllStringIndex(s, -1)...)
		span := at[r.IntN(len(at))]
		return s[:span[0]] + pick([]string{"", pick(words), pick(words), pick(awkward), s[span[0]:span[1]] + " " + pick(words)}) + s[span[1]:]
	}
	spans, lines := mutable.FindAllStringIndex(text, -1), strings.SplitAfter(text, "\n")
	switch way := r.IntN(10); {
	case way == 0:
		lines[r.IntN(len(lines))] = pick([]string{"", pick(lines), pick(lines) + pick(lines)})
		return strings.Join(lines, "")
	case !strings.HasPrefix(text, "<") || spans == nil:
		return reword(text)
	case way == 1:
		tags := tagNames.FindAllString(text, -1)
		from, to := pick(tags)[1:], pick(tags)[1:]
		return regexp.MustCompile(`(</?)`+from+`\b`).ReplaceAllString(text, "${1}"+to)
	}
	span, other := spans[r.IntN(len(spans))], spans[r.IntN(len(spans))]
	old, before, after := text[span[0]:span[1]], text[:span[0]], text[span[1]:]
	switch {
	case old[0] == text[other[0]] && r.IntN(2) == 0:
		return before + text[other[0]:other[1]] + after
	case old[0] == '<':
		return before + after
	}
	return before + old[:1] + reword(old[1:len(old)-1]) + old[len(old)-1:] + after
}

func TestMutantsOfForeignSamplesOpenOrAreRefused(t *testing.T) {
	ours, _ := exported(t, shop, ".pnml")
	for _, path := range append(foreignSamples(t), ours) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			r, original := rand.New(rand.NewPCG(1, 2)), fileText(t, path)
			for range *mutants {
				text := original
				for range 1 + r.IntN(3) {
					text = mutate(r, text)
				}
				survives(t, path, text)
			}
		})
	}
}
