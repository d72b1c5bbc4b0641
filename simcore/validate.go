package simcore

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/lex"
)

// Limits well above real use, so that a slip of the finger fails at once.
const (
	maxWorkers      = 1024
	maxReplications = 1_000_000
	maxSamples      = 100_000
	maxGrain        = time.Minute
)

const (
	defaultConfidence = 0.95
	defaultSamples    = 100
)

// validate rejects options that are wrong whatever the net.
func validate(o Options) error {
	for _, err := range []error{
		oneOf("protocol", o.Protocol, Protocols()...),
		oneOf("conflict policy", compiled.Policy(o.Conflict), compiled.Weighted, compiled.Maximal, compiled.Trial, compiled.Order),
		oneOf("room scheme", o.Room, RoomCredit, RoomRequest),
		oneOf("transport", o.Transport, SharedMemory, Sockets),
		within("workers", o.Workers, maxWorkers),
		within("replications", o.Replications, maxReplications),
		within("samples", o.Samples, maxSamples),
		within("messages", o.Messages, math.MaxInt32),
	} {
		if err != nil {
			return err
		}
	}
	switch implied := impliedPolicy(o.Protocol); {
	case implied != "" && o.Conflict != "" && o.Conflict != string(implied):
		return usagef("the protocol %s resolves conflicts by %s, so it cannot run with the conflict policy %s", o.Protocol, implied, o.Conflict)
	case !(o.Until >= 0) || math.IsInf(o.Until, 0):
		return usagef("until must be a positive time, not %g", o.Until)
	case !(o.Warmup >= 0) || math.IsInf(o.Warmup, 0):
		return usagef("the warm-up must be a time of 0 or more, not %g", o.Warmup)
	case o.Until > 0 && o.Warmup >= o.Until:
		return usagef("the warm-up, %g, must end before until, %g", o.Warmup, o.Until)
	case o.Grain < 0 || o.Grain > maxGrain:
		return usagef("the grain must be between 0 and %v, not %v", maxGrain, o.Grain)
	case !(o.Confidence >= 0 && o.Confidence < 1):
		return usagef("the confidence must be between 0 and 1, as in 0.95, not %g", o.Confidence)
	}
	if o.Hub != "" {
		if err := checkHub(o.Hub); err != nil {
			return err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(o.Precision)) {
		if share := o.Precision[key]; !(share > 0 && share <= 1) {
			return usagef("the precision of %s must be a share above 0 and at most 1, as in 0.05, not %g", key, share)
		}
	}
	return nil
}

// oneOf accepts one of the choices, or "" for the default.
func oneOf[T ~string](what string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	hint := strings.ReplaceAll(lex.Suggest(string(value), names), `"`, "")
	return usagef("unknown %s %q (the choices are %s)%s", what, value, strings.Join(names, ", "), hint)
}

func within(what string, value, most int) error {
	if value < 0 || value > most {
		return usagef("the number of %s must be between 1 and %d, not %d", what, most, value)
	}
	return nil
}

// impliedPolicy is the conflict policy that is part of a protocol, or "".
func impliedPolicy(p Protocol) compiled.Policy {
	switch p {
	case TransitionFiring:
		return compiled.Trial
	case KumarHarous:
		return compiled.Order
	default:
		return ""
	}
}

func settingsOf(o Options) compiled.Settings {
	policy := impliedPolicy(o.Protocol)
	if policy == "" {
		policy = compiled.Policy(o.Conflict)
	}
	return compiled.Settings{Set: o.Set, Conflict: policy, DefaultDelay: o.DefaultDelay, Measures: o.Measures}
}

// ParsePrecision reads targets for Options.Precision, written as PLACE=0.05 or PLACE.wait=5% and
// separated by commas.
func ParsePrecision(text string) (map[string]float64, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	targets := map[string]float64{}
	for _, item := range lex.Split(text, ",") {
		at := strings.LastIndex(item, "=")
		number, percent := strings.CutSuffix(strings.TrimSpace(item[at+1:]), "%")
		share, err := strconv.ParseFloat(number, 64)
		if at < 1 || err != nil {
			return nil, usagef("%q is not a precision: write PLACE=0.05 or PLACE.wait=0.05", item)
		}
		if percent {
			share /= 100
		}
		targets[strings.TrimSpace(item[:at])] = share
	}
	return targets, validate(Options{Precision: targets})
}
