package simcore

import (
	"math/big"
	"strconv"
	"strings"

	"tokenwarp/internal/lex"
)

// maxPoints bounds a sweep, so that a slip in a step fails at once.
const maxPoints = 100_000

// ParseAxis reads NAME=FROM..TO:STEP, NAME=FROM..TO (in steps of 1) or NAME=A,B,C.
func ParseAxis(text string) (Axis, error) {
	name, values, ok := strings.Cut(text, "=")
	axis := Axis{Parameter: strings.TrimSpace(name)}
	if !ok || axis.Parameter == "" || strings.TrimSpace(values) == "" {
		return Axis{}, usagef("%q is not a sweep: write NAME=FROM..TO:STEP or NAME=A,B,C", text)
	}
	for _, item := range lex.Split(values, ",") {
		switch {
		case item == "":
			return Axis{}, usagef("%q has an empty value", text)
		case strings.Contains(item, "..") && !strings.ContainsAny(item, `"([`):
			steps, err := expandRange(item)
			if err != nil {
				return Axis{}, err
			}
			axis.Values = append(axis.Values, steps...)
		default:
			axis.Values = append(axis.Values, item)
		}
	}
	return axis, nil
}

// expandRange counts in exact fractions, so that 0.1..0.3:0.1 ends on 0.3.
func expandRange(text string) ([]string, error) {
	fromText, rest, _ := strings.Cut(text, "..")
	toText, stepText, stepped := strings.Cut(rest, ":")
	if !stepped {
		stepText = "1"
	}
	var numbers [3]*big.Rat
	for i, part := range []string{fromText, toText, stepText} {
		x, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		exact, ok := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		if err != nil || !ok {
			return nil, usagef("%q in the range %s is not a number", part, text)
		}
		numbers[i] = exact
	}
	from, to, step := numbers[0], numbers[1], numbers[2].Abs(numbers[2])
	if step.Sign() == 0 {
		return nil, usagef("the range %s has a step of 0", text)
	}
	if !stepped && (!from.IsInt() || !to.IsInt()) {
		return nil, usagef("the range %s needs a step, as in %s:0.1", text, text)
	}
	if to.Cmp(from) < 0 {
		step.Neg(step)
	}
	span := new(big.Rat).Sub(to, from)
	span.Quo(span, step)
	steps := new(big.Int).Quo(span.Num(), span.Denom())
	if steps.Cmp(big.NewInt(maxPoints)) >= 0 {
		return nil, usagef("the range %s has more than %d values", text, maxPoints)
	}
	values := make([]string, steps.Int64()+1)
	for i := range values {
		digits, _ := from.FloatPrec()
		values[i] = from.FloatString(digits)
		from.Add(from, step)
	}
	return values, nil
}
