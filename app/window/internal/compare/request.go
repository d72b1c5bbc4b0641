package compare

import (
	"errors"
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/simcore"
)

// recordedMessages is how many messages of each run the space-time diagram can step through.
const recordedMessages = 500

// request is what the form asks for.
type request struct {
	kind    kind
	options simcore.Options
	plan    simcore.ComparePlan
	axes    []simcore.Axis
	watch   bool
}

// setup names the run of a request that is no comparison.
func (r request) setup() simcore.Setup {
	return simcore.Setup{Protocol: r.options.Protocol, Partition: r.options.Partition, Workers: r.options.Workers, Grain: r.options.Grain}
}

// reading is one pass over the form, which notes the first field that is wrong.
type reading struct {
	wrong fyne.CanvasObject
	err   error
}

func (r *reading) check(control fyne.CanvasObject, err error) {
	if r.err == nil && err != nil {
		r.wrong, r.err = control, err
	}
}

func text(e *look.Entry) string { return strings.TrimSpace(e.Text) }

func read[T any](r *reading, e *look.Entry, parse func(string) (T, error)) T {
	value, err := parse(text(e))
	r.check(e, err)
	return value
}

// request reads the fields that are on show. If one is wrong, the reading says which.
func (f *form) request() (request, reading) {
	var r reading
	q := request{kind: f.kind, options: f.shell.Options(), watch: f.watch.Checked}
	o := &q.options
	if f.kind == sweeping {
		q.axes = f.readAxes(&r)
	}
	if f.kind == comparing {
		q.plan = simcore.ComparePlan{
			Protocols: convert[simcore.Protocol](f.protocols.chosen), Partitions: f.partitions.chosen,
			Workers: read(&r, f.workerCounts, parseCounts), Grains: read(&r, f.grains, parseGrains), Repeats: read(&r, f.repeats, parseCount),
		}
		for _, p := range []*picker{f.protocols, f.partitions} {
			if len(p.chosen) == 0 {
				r.check(p, errors.New("choose at least one"))
			}
		}
	} else {
		o.Protocol = simcore.Protocol(f.protocol.first())
		o.Workers, o.Grain = read(&r, f.workers, parseCount), read(&r, f.grain, parseGrain)
		o.Replications = read(&r, f.replications, parseCount)
		if o.Protocol != simcore.Sequential {
			o.Partition = f.partition.first()
		}
	}
	o.Until, o.Seed = read(&r, f.until, parsePositive), read(&r, f.seed, parseSeed)
	o.Warmup, o.Confidence = read(&r, f.warmup, parseNumber), read(&r, f.confidence, parseShare)
	o.Precision = read(&r, f.precision, simcore.ParsePrecision)
	if o.Until == 0 && f.kind != comparing && len(o.Precision) == 0 {
		o.Until = f.horizon
	}
	for measure := range strings.SplitSeq(f.measures.Text, ";") {
		if measure = strings.TrimSpace(measure); measure != "" {
			o.Measures = append(o.Measures, measure)
		}
	}
	if f.kind != sweeping {
		o.Distributions, o.Transient, o.Samples = f.distributions.chosen, f.transients.chosen, read(&r, f.samples, parseCount)
	}
	if f.room.first() != string(simcore.RoomCredit) {
		o.Room = simcore.Room(f.room.first())
	}
	if f.transport.first() != fastestTransport {
		o.Transport = simcore.Transport(f.transport.first())
	}
	o.FixedRegions, o.Hub, o.HubToken = !f.balance.Checked, text(f.machines.hub), text(f.machines.secret)
	return q, r
}

func (f *form) readAxes(r *reading) []simcore.Axis {
	if len(f.declared) == 0 {
		r.check(f.axes[0].parameter, errors.New("this net has no parameter yet. Add one in Draw, such as rate = 2, and use it in a delay or a marking"))
		return nil
	}
	var axes []simcore.Axis
	for i, fields := range f.axes {
		name := fields.parameter.first()
		if i > 0 && name == noAxis {
			break
		}
		if slices.ContainsFunc(axes, func(a simcore.Axis) bool { return a.Parameter == name }) {
			r.check(fields.parameter, errors.New("choose another parameter than the first"))
		}
		axes = append(axes, read(r, fields.values, func(values string) (simcore.Axis, error) { return simcore.ParseAxis(name + "=" + values) }))
	}
	return axes
}

// split returns the options of the partitioning that the drawing should show; their Partition is ""
// if the next run has none.
func (f *form) split() simcore.Options {
	q, _ := f.request()
	o := f.shell.Options()
	o.Partition, o.Workers, o.Protocol = q.options.Partition, q.options.Workers, q.options.Protocol
	if q.kind == comparing {
		o.Partition, o.Workers = f.partitions.first(), slices.Max(append(q.plan.Workers, 0))
	}
	return o
}
