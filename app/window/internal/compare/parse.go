package compare

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Each parser takes what a person typed into a field, and gives the zero value for none.

func parseNumber(text string) (float64, error) {
	if text == "" {
		return 0, nil
	}
	plain := strings.NewReplacer(" ", "", "_", "").Replace(text)
	whole, rest, comma := strings.Cut(plain, ",")
	if comma && len(rest) == 3 && whole != "0" {
		return 0, fmt.Errorf("%q can be read two ways: write %s%s or %s.%s", text, whole, rest, whole, rest)
	}
	v, err := strconv.ParseFloat(strings.Replace(plain, ",", ".", 1), 64)
	if err != nil || v < 0 || math.IsNaN(v-v) {
		return 0, fmt.Errorf("%q is not a number of 0 or more", text)
	}
	return v, nil
}

func parsePositive(text string) (float64, error) {
	v, err := parseNumber(text)
	if err == nil && v == 0 && text != "" {
		return 0, fmt.Errorf("%q is not above 0", text)
	}
	return v, err
}

func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 1) {
		return 0, fmt.Errorf("%q is not a whole number of 1 or more", text)
	}
	return n, nil
}

// parseShare reads 0.95, 95% and 95 alike.
func parseShare(text string) (float64, error) {
	number, percent := strings.CutSuffix(text, "%")
	v, err := parsePositive(number)
	if percent || v > 1 {
		v /= 100
	}
	if err != nil || v >= 1 {
		return 0, fmt.Errorf("%q is not a level such as 0.95 or 99%%", text)
	}
	return v, nil
}

func parseGrain(text string) (time.Duration, error) {
	if text == "" || text == "none" {
		return 0, nil
	}
	d, err := time.ParseDuration(strings.NewReplacer(" ", "", ",", ".").Replace(text))
	if err != nil || d < 0 {
		return 0, fmt.Errorf("%q is not a time with its unit, such as 50us or 1ms", text)
	}
	return d, nil
}

func parseGrains(text string) ([]time.Duration, error) {
	var grains []time.Duration
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ';' }) {
		// A space may part a number from its unit, or one grain from the next.
		words := strings.Fields(item)
		for i := 0; i < len(words); i++ {
			word := words[i]
			if i+1 < len(words) && slices.Contains([]string{"ns", "us", "µs", "μs", "ms", "s"}, words[i+1]) {
				i++
				word += words[i]
			}
			grain, err := parseGrain(word)
			if err != nil {
				return nil, err
			}
			grains = append(grains, grain)
		}
	}
	slices.Sort(grains)
	return slices.Compact(grains), nil
}

// parseCounts reads a list such as "1, 2, 4" or "1..4 8".
func parseCounts(text string) ([]int, error) {
	const most = 1024
	var counts []int
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",; ", r) }) {
		first, last, isRange := strings.Cut(strings.Replace(item, "-", "..", 1), "..")
		if !isRange {
			last = first
		}
		from, _ := strconv.Atoi(first)
		to, _ := strconv.Atoi(last)
		if from < 1 || to < from || to > most {
			return nil, fmt.Errorf("%q is not a number from 1 to %d, or a range such as 1..4", item, most)
		}
		for n := from; n <= to; n++ {
			counts = append(counts, n)
		}
	}
	slices.Sort(counts)
	return slices.Compact(counts), nil
}

func parseSeed(text string) (uint64, error) {
	if text == "" {
		return 1, nil
	}
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number of 0 or more", text)
	}
	return seed, nil
}

// twoDigits rounds to a number that a person would have chosen.
func twoDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 2, 64), 64)
	return rounded
}

func numberText(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// brief writes a number to three digits: 412, 1.2 M.
func brief(v float64) string {
	unit := ""
	for _, next := range []string{" k", " M", " G"} {
		if v >= 1e4 || unit != "" && v >= 1e3 {
			v, unit = v/1e3, next
		}
	}
	if v >= 100 {
		return strconv.FormatFloat(v, 'f', 0, 64) + unit
	}
	return strconv.FormatFloat(v, 'g', 3, 64) + unit
}

func convert[To, From ~string](names []From) []To {
	var all []To
	for _, name := range names {
		all = append(all, To(name))
	}
	return all
}
