package simcore

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"tokenwarp/model"
)

func newRecipe(net *model.Net, o Options, c command) Recipe {
	return Recipe{
		Net: net.Title(), File: net.File, Command: strings.Join(c, " "), Until: o.Until, Seed: o.Seed,
		Started: time.Now(), Cores: runtime.GOMAXPROCS(0), System: runtime.GOOS + "/" + runtime.GOARCH,
	}
}

// command is a command line, as words that are quoted for a shell.
type command []string

func compareCommand(net *model.Net, o Options, plan ComparePlan) command {
	c := newCommand("compare", net)
	flag(&c, "protocols", joined(plan.Protocols))
	flag(&c, "workers", joined(plan.Workers))
	for _, name := range plan.Partitions {
		flag(&c, "partition", name)
	}
	if slices.Max(plan.Grains) > 0 {
		flag(&c, "grain", joined(plan.Grains))
	}
	flag(&c, "repeats", plan.Repeats)
	return c.finish(o)
}

func sweepCommand(net *model.Net, o Options, plan SweepPlan) command {
	c := newCommand("sweep", net)
	for _, axis := range plan.Axes {
		flag(&c, "vary", axis.Parameter+"="+strings.Join(axis.Values, ","))
	}
	flag(&c, "protocol", o.Protocol)
	flag(&c, "workers", o.Workers)
	flag(&c, "partition", o.Partition)
	flag(&c, "grain", o.Grain)
	return c.finish(o)
}

func newCommand(name string, net *model.Net) command {
	return command{"tokenwarp", name, shellWord(cmp.Or(net.File, "net.ecat"))}
}

// finish adds the flags that all experiments share.
func (c command) finish(o Options) command {
	flag(&c, "until", o.Until)
	flag(&c, "warmup", o.Warmup)
	flag(&c, "seed", fmt.Sprint(o.Seed))
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		flag(&c, "set", name+"="+o.Set[name])
	}
	flag(&c, "conflict", o.Conflict)
	flag(&c, "default-delay", o.DefaultDelay)
	flag(&c, "room", o.Room)
	flag(&c, "transport", o.Transport)
	if o.FixedRegions {
		c = append(c, "--fixed-regions")
	}
	flag(&c, "hub", o.Hub)
	flag(&c, "replications", o.Replications)
	flag(&c, "confidence", o.Confidence)
	for _, key := range slices.Sorted(maps.Keys(o.Precision)) {
		flag(&c, "precision", fmt.Sprintf("%s=%g", key, o.Precision[key]))
	}
	for _, measure := range o.Measures {
		flag(&c, "measure", measure)
	}
	for _, place := range o.Distributions {
		flag(&c, "distribution", place)
	}
	for _, place := range o.Transient {
		flag(&c, "transient", place)
	}
	flag(&c, "samples", o.Samples)
	flag(&c, "messages", o.Messages)
	flag(&c, "out", "results")
	return c
}

// flag adds a flag unless its value is the default, zero.
func flag[T comparable](c *command, name string, value T) {
	if value != *new(T) {
		*c = append(*c, "--"+name, shellWord(fmt.Sprint(value)))
	}
}

func joined[T any](values []T) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	return strings.Join(texts, ",")
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./][\pL\pN_./:,=+@%-]*$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
