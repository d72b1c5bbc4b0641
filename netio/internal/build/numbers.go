package build

import (
	"math"
	"strconv"
	"strings"
)

// Float reads a finite number, which may have a decimal comma.
func Float(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, false
	}
	return x, true
}

// Real is Float for a number that must be there; what names it in the refusal.
func Real(text, what string, line int) float64 {
	x, ok := Float(text)
	if !ok {
		Fail(line, "%s is %s, which is not a number", what, Show(text))
	}
	return x
}

// Whole reads a count. An empty text stands for absent.
func Whole(text string, absent int64, what string, line int) int64 {
	text = strings.TrimSpace(text)
	if text == "" {
		return absent
	}
	digits, fraction, _ := strings.Cut(text, ".")
	n, err := strconv.ParseInt(digits, 10, 62)
	// 1.000 may be a thousand, so only the one zero that programs print is let through.
	if err != nil || n < 0 || fraction != "" && fraction != "0" {
		Fail(line, "%s is %s, which is not a whole number from 0 to 2^61", what, Show(text))
	}
	return n
}

// Int writes a whole number.
func Int(n int64) string { return strconv.FormatInt(n, 10) }

// Number writes x so that it reads back the same.
func Number(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return Int(int64(x))
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Rounded writes an estimate, to six digits.
func Rounded(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return Number(x)
}

// Call writes a function or distribution with its arguments.
func Call(name string, args ...string) string { return name + "(" + strings.Join(args, ", ") + ")" }

// True reads the ways in which files spell yes.
func True(text string) bool {
	text = strings.TrimSpace(text)
	return strings.EqualFold(text, "true") || text == "1" || strings.EqualFold(text, "yes")
}

// Decimal writes x without an exponent.
func Decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
