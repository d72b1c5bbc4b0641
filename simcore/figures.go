package simcore

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/stats"
)

func newLedger(net *compiled.Net, grid stats.Grid, until int64, processes int, o Options) (*stats.Ledger, error) {
	request, err := requestOf(net, o)
	if err != nil {
		return nil, err
	}
	request.Until = until
	return stats.NewLedger(net, grid, processes, request), nil
}

// requestOf finds the places that the options name.
func requestOf(net *compiled.Net, o Options) (request stats.Request, err error) {
	request.Confidence = cmp.Or(o.Confidence, defaultConfidence)
	request.Samples = cmp.Or(o.Samples, defaultSamples)
	if len(o.Precision)+len(o.Distributions)+len(o.Transient) == 0 {
		return request, nil
	}
	places := indexPlaces(net)
	if request.Distributions, err = places.findAll("distribution", o.Distributions); err != nil {
		return request, err
	}
	if request.Transient, err = places.findAll("transient", o.Transient); err != nil {
		return request, err
	}
	for _, key := range slices.Sorted(maps.Keys(o.Precision)) {
		name, wait := key, false
		if _, isPlace := places[key]; !isPlace {
			name, wait = strings.CutSuffix(key, ".wait")
		}
		place, err := places.find("precision", name)
		if err != nil {
			return request, err
		}
		request.Targets = append(request.Targets, stats.Target{Place: place, Wait: wait, Share: o.Precision[key]})
	}
	return request, nil
}

type placeIndex map[string]int32

func indexPlaces(net *compiled.Net) placeIndex {
	places := make(placeIndex, len(net.Places))
	for i := range net.Places {
		places[net.Places[i].Name] = int32(i)
	}
	return places
}

// find takes a name plain or quoted.
func (places placeIndex) find(option, name string) (int32, error) {
	for _, spelling := range []string{name, norm.NFC.String(model.Unquote(name))} {
		if place, ok := places[spelling]; ok {
			return place, nil
		}
	}
	return 0, usagef("%s: the net has no place %q%s", option, name, lex.Suggest(name, slices.Collect(maps.Keys(places))))
}

func (places placeIndex) findAll(option string, names []string) ([]int32, error) {
	var found []int32
	for _, name := range names {
		place, err := places.find(option, name)
		if err != nil {
			return nil, err
		}
		found = append(found, place)
	}
	slices.Sort(found)
	return slices.Compact(found), nil
}

// makeResult gives all of a run's result but Run.
func makeResult(net *compiled.Net, ledger *stats.Ledger, totals stats.Totals, stopped Stop) (*Result, error) {
	f, err := ledger.Figures(totals)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Digest:      digestOf(net, totals),
		Time:        stats.Units(net, totals.Time),
		Stopped:     stopped,
		Confidence:  ledger.Request().Confidence,
		Places:      make([]PlaceResult, len(net.Places)),
		Transitions: make([]TransitionResult, len(net.Transitions)),
	}
	// A net that has died has no steady state to estimate.
	interval := func(e stats.Estimate) *float64 {
		if stopped == StoppedDead {
			return nil
		}
		return optional(e.HalfWidth)
	}
	for i, p := range f.Places {
		r.Places[i] = PlaceResult{
			Name: net.Places[i].Name, Mean: p.Mean.Value, Max: totals.Places[i].Max, Final: totals.Places[i].Final,
			Wait: optional(p.Wait.Value), HalfWidth: interval(p.Mean), WaitHalfWidth: interval(p.Wait),
			Growing: p.Growing && stopped != StoppedDead,
		}
	}
	for i, t := range f.Transitions {
		r.Transitions[i] = TransitionResult{
			Name: net.Transitions[i].Name, Fired: totals.Transitions[i].Fired,
			Throughput: t.Throughput.Value, Busy: t.Busy, HalfWidth: interval(t.Throughput),
		}
		r.Firings += totals.Transitions[i].Fired
	}
	for i, m := range f.Measures {
		if name := net.Measures[i].Name; m.Err != nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the measure %s is left out, because it failed %v", name, m.Err))
		} else {
			r.Measures = append(r.Measures, MeasureResult{Name: name, Mean: m.Mean.Value, HalfWidth: interval(m.Mean)})
		}
	}
	addSeries(r, f)
	warnOfTargets(r, ledger.Request().Targets)
	r.Warnings = append(r.Warnings, growthWarning(r)...)
	return r, nil
}

func optional(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return new(x)
}

func addSeries(r *Result, f *stats.Figures) {
	for _, place := range slices.Sorted(maps.Keys(f.Distributions)) {
		p, d := &r.Places[place], f.Distributions[place]
		for i, tokens := range d.Tokens {
			p.Distribution = append(p.Distribution, Share{tokens, d.Shares[i]})
		}
		if d.Width > 1 {
			p.BinWidth = d.Width
		}
	}
	for place, samples := range f.Transients {
		p := &r.Places[place]
		for i, tokens := range samples {
			p.Transient = append(p.Transient, Sample{Time: f.SampleTimes[i], Mean: float64(tokens)})
		}
	}
}

func warnOfTargets(r *Result, targets []stats.Target) {
	if r.Stopped != StoppedUntil {
		return
	}
	for _, target := range targets {
		p := &r.Places[target.Place]
		name, estimate, halfWidth := p.Name, &p.Mean, p.HalfWidth
		if target.Wait {
			name, estimate, halfWidth = p.Name+".wait", p.Wait, p.WaitHalfWidth
		}
		reached := "no interval"
		if halfWidth != nil && estimate != nil {
			if *halfWidth <= target.Share**estimate {
				continue
			}
			reached = fmt.Sprintf("%.2g", *halfWidth / *estimate)
		}
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"%s has %s by time %g, short of the precision %g; give a later until", name, reached, r.Time, target.Share))
	}
}

const growthMark = " without bound: "

// growthWarning is one warning for all the places that grow, or none.
func growthWarning(r *Result) []string {
	var names []string
	for i := range r.Places {
		if r.Places[i].Growing {
			names = append(names, r.Places[i].Name)
		}
	}
	switch len(names) {
	case 0:
		return nil
	case 1:
		return []string{names[0] + " seems to grow" + growthMark + "its mean depends on the length of the run"}
	default:
		return []string{listNames(names) + " seem to grow" + growthMark + "their means depend on the length of the run"}
	}
}

// listNames gives a few of one or more names, and counts the rest.
func listNames(names []string) string {
	const most = 5
	if len(names) == 1 {
		return names[0]
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), len(names)-most+1)
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// digestOf combines the transitions' digests in the order of their names.
func digestOf(net *compiled.Net, totals stats.Totals) string {
	order := make([]int32, len(net.Transitions))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return strings.Compare(net.Transitions[a].Name, net.Transitions[b].Name) })
	var data []byte
	for _, t := range order {
		data = binary.AppendUvarint(data, uint64(len(net.Transitions[t].Name)))
		data = append(data, net.Transitions[t].Name...)
		data = binary.BigEndian.AppendUint64(data, totals.Transitions[t].Digest)
	}
	return shortHash(data)
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:8])
}
