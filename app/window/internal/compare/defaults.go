package compare

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

const (
	// smallNet is the number of transitions below which a net has too little to do at once for
	// workers to gain, so that every protocol would look alike without some grain.
	// A tiny net sends messages for every firing, and needs more.
	smallNet, smallGrain = 1000, "50µs"
	tinyNet, tinyGrain   = 100, "500µs"
	noAxis               = "nothing"
	// mostOverrides is how many parameters get a field.
	mostOverrides = 60
)

// adopt offers the names of a net. For one just opened it also chooses what suits it. The summary
// is empty if the net has errors.
func (f *form) adopt(net *model.Net, summary *simcore.Summary, opened bool) {
	partitions := []string{"auto"}
	for _, d := range net.All(model.KindPartition) {
		partitions = append(partitions, d.Name)
	}
	usual := partitions[min(1, len(partitions)-1)]
	if slices.ContainsFunc(net.Decls, func(d *model.Decl) bool { return d.Kind == model.KindInstance || d.Get("module") != "" }) {
		partitions = append(partitions, "modules")
	}
	partitions = append(partitions, "nodes")
	f.partitions.offer(partitions)
	f.partition.offer(partitions)
	if f.horizon = summary.Until; f.horizon == 0 {
		f.horizon = simcore.DefaultUntil
	}
	f.showHorizon()
	f.offerParameters(net, opened)
	if !opened {
		return
	}
	f.partitions.choose(usual)
	f.partition.choose(usual)
	f.distributions.offer(nil)
	f.transients.offer(nil)
	for _, e := range []*look.Entry{f.until, f.warmup, f.precision, f.measures, f.grains} {
		e.SetText("")
	}
	switch {
	case summary.Transitions < tinyNet:
		f.grains.SetText(tinyGrain)
	case summary.Transitions < smallNet:
		f.grains.SetText(smallGrain)
	}
	f.workerCounts.SetText(usualWorkers(runtime.NumCPU(), summary.Clusters))
}

// offerPlaces keeps the choice of places through an error in the net, which leaves it with no names.
func (f *form) offerPlaces(summary *simcore.Summary) {
	if summary.PlaceNames != nil {
		f.distributions.offer(summary.PlaceNames)
		f.transients.offer(summary.PlaceNames)
	}
}

// usualWorkers doubles while there are cores to run on and clusters to share out.
func usualWorkers(cores, clusters int) string {
	counts := []string{"1", "2"}
	for n := 4; n <= min(cores, clusters, 8); n *= 2 {
		counts = append(counts, strconv.Itoa(n))
	}
	return strings.Join(counts, ", ")
}

func (f *form) offerParameters(net *model.Net, opened bool) {
	f.declared, f.overrides = map[string]string{}, map[string]*look.Entry{}
	f.parameters.RemoveAll()
	var names []string
	for _, d := range net.All(model.KindParam) {
		names, f.declared[d.Name] = append(names, d.Name), d.Text
		if len(names) <= mostOverrides {
			entry := f.newEntry(d.Text, "A value for "+d.Name+" in place of the net's own. The net stays as it is.")
			entry.OnChanged = f.settingChanged
			f.overrides[d.Name] = entry
			f.parameters.Add(labelled(d.Name, entry))
		}
	}
	f.showSettings()
	for i, options := range [][]string{names, append([]string{noAxis}, names...)} {
		axis := f.axes[i].parameter
		stale := opened || !slices.Contains(options, axis.first())
		if stale {
			axis.choose()
		}
		if axis.offer(options); stale {
			axis.onChanged()
		}
	}
}

// valuesAround suggests a sweep for a parameter with this value.
func valuesAround(declared string) string {
	if n, err := strconv.Atoi(declared); err == nil && n > 0 {
		if n <= 5 {
			return fmt.Sprintf("1..%d", max(2*n, 5))
		}
		return fmt.Sprintf("%d..%d:%d", n/4, 2*n, n/4)
	}
	if v, err := strconv.ParseFloat(declared, 64); err == nil && v > 0 && !math.IsInf(v, 0) {
		step := twoDigits(v / 5)
		return fmt.Sprintf("%.3g..%.3g:%.3g", step, 8*step, step)
	}
	return declared
}

// showSettings shows the settings that this screen shares with the others.
func (f *form) showSettings() {
	if f.syncing {
		return
	}
	f.syncing = true
	defer func() { f.syncing = false }()
	settings := f.shell.Settings()
	f.seed.SetText(strconv.FormatUint(settings.Seed, 10))
	f.defaultDelay.SetText(settings.DefaultDelay)
	if f.conflict.choose(asTheNetSays); settings.Conflict != "" {
		f.conflict.choose(settings.Conflict)
	}
	for name, entry := range f.overrides {
		entry.SetText(settings.Set[name])
	}
}

func (f *form) settingChanged(string) {
	if f.syncing {
		return
	}
	f.syncing = true
	defer func() { f.syncing = false }()
	old := f.shell.Settings()
	settings := old
	settings.Set, settings.DefaultDelay, settings.Conflict = map[string]string{}, text(f.defaultDelay), ""
	// A seed that is no number is refused when Run is pressed.
	if seed, err := parseSeed(text(f.seed)); err == nil {
		settings.Seed = seed
	}
	if f.conflict.first() != asTheNetSays {
		settings.Conflict = f.conflict.first()
	}
	for name := range f.declared {
		value := old.Set[name]
		if entry := f.overrides[name]; entry != nil {
			value = text(entry)
		}
		if value != "" {
			settings.Set[name] = value
		}
	}
	f.shell.SetSettings(settings)
}
