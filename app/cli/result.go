package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"tokenwarp/simcore"
)

func printResult(w io.Writer, r *simcore.Result) error {
	p := newPrinter(w)
	p.paragraph(outcome(r), execution(r))
	p.figures(r)
	if lacksIntervals(r) {
		p.paragraph("A " + absent + " under ± means that the run supports no interval: try a later --until, or --replications.")
	}
	if r.Run.Protocol != simcore.Sequential {
		p.profiles(r.Run)
	}
	p.messages(r.Run)
	return p.Flush()
}

func outcome(r *simcore.Result) string {
	text := fmt.Sprintf("%s up to time %s", plural(r.Firings, "firing"), significant(r.Time, 12))
	if r.Replications > 1 {
		text += ", in " + plural(r.Replications, "replication")
	}
	text += map[simcore.Stop]string{
		simcore.StoppedDead:        "; the net died",
		simcore.StoppedPrecision:   ", when the precision was reached",
		simcore.StoppedInterrupted: "; the run was interrupted",
	}[r.Stopped]
	return text + ". Digest " + r.Digest + "."
}

func execution(r *simcore.Result) string {
	run := r.Run
	details := []string{"Protocol " + string(run.Protocol)}
	if run.Protocol != simcore.Sequential || run.Workers > 1 {
		details[0] += " on " + plural(run.Workers, "worker")
	}
	for _, detail := range [][2]string{{"partition", run.Partition}, {"transport", run.Transport}, {"conflict", run.Conflict}} {
		if detail[1] != "" {
			details = append(details, detail[0]+" "+detail[1])
		}
	}
	return fmt.Sprintf("%s: %s s.", strings.Join(details, ", "), significant(run.WallSeconds, 3))
}

func lacksIntervals(r *simcore.Result) bool {
	return r.Stopped != simcore.StoppedDead &&
		(slices.ContainsFunc(r.Places, func(p simcore.PlaceResult) bool { return p.HalfWidth == nil && !p.Growing }) ||
			slices.ContainsFunc(r.Transitions, func(t simcore.TransitionResult) bool { return t.HalfWidth == nil }) ||
			slices.ContainsFunc(r.Measures, func(m simcore.MeasureResult) bool { return m.HalfWidth == nil }))
}

// figures prints the tables of the places, transitions and measures, and the series asked for.
func (p *printer) figures(r *simcore.Result) {
	interval := "±" + significant(100*r.Confidence, 6) + "%"
	places := newTable("<place", "mean", interval, "max", "final", "wait", interval)
	for _, place := range r.Places {
		waitInterval := ""
		if place.WaitHalfWidth != nil {
			waitInterval = maybe(place.WaitHalfWidth, 2)
		}
		places.add(place.Name, number(place.Mean), maybe(place.HalfWidth, 2), whole(place.Max), whole(place.Final),
			maybe(place.Wait, 6), waitInterval)
	}
	p.table(places)
	transitions := newTable("<transition", "fired", "throughput", interval, "busy")
	for _, t := range r.Transitions {
		transitions.add(t.Name, whole(t.Fired), number(t.Throughput), maybe(t.HalfWidth, 2), number(t.Busy))
	}
	p.table(transitions)
	measures := newTable("<measure", "mean", interval)
	for _, m := range r.Measures {
		measures.add(m.Name, number(m.Mean), maybe(m.HalfWidth, 2))
	}
	p.table(measures)
	for _, place := range r.Places {
		p.distribution(place)
	}
	p.transients(r, interval)
}

func (p *printer) distribution(place simcore.PlaceResult) {
	t, most := newTable("tokens in "+place.Name, "probability", "<"), 0.0
	for _, share := range place.Distribution {
		most = max(most, share.Probability)
	}
	for _, share := range place.Distribution {
		tokens := whole(share.Tokens)
		if place.BinWidth > 1 {
			tokens += ".." + whole(share.Tokens+place.BinWidth-1)
		}
		t.add(tokens, fmt.Sprintf("%.6f", share.Probability), strings.Repeat("█", int(40*share.Probability/most+0.5)))
	}
	p.table(t)
}

func (p *printer) transients(r *simcore.Result, interval string) {
	t := newTable("time")
	for _, place := range r.Places {
		if len(place.Transient) > 0 {
			t.headings = append(t.headings, " "+place.Name, interval)
		}
		for i, sample := range place.Transient {
			if i == len(t.rows) {
				t.add(number(sample.Time))
			}
			band := ""
			if sample.HalfWidth != nil {
				band = maybe(sample.HalfWidth, 2)
			}
			t.rows[i] = append(t.rows[i], number(sample.Mean), band)
		}
	}
	p.table(t)
}

// profiles prints where each logical process's time went, and what it sent.
func (p *printer) profiles(run simcore.Execution) {
	times := newTable("<process", "worker", "event", "send", "receive", "blocking", "rollback", "checkpoint", "gvt", "barrier", "termination")
	counts := newTable("<process", "events", "positive", "null", "negative", "control", "rollbacks", "undone", "recoveries", "migrations")
	for _, process := range run.Processes {
		s, n := process.Seconds, process.Counts
		row := []string{process.Name, whole(process.Worker)}
		for _, seconds := range []float64{s.Event, s.Send, s.Receive, s.Blocking, s.Rollback, s.Checkpoint, s.GVT, s.Barrier, s.Termination} {
			share := ""
			if seconds > 0 && process.WallSeconds > 0 {
				share = fmt.Sprintf("%.1f%%", 100*seconds/process.WallSeconds)
			}
			row = append(row, share)
		}
		times.add(row...)
		row = []string{process.Name, whole(n.Events)}
		for _, count := range []int64{n.Positive, n.Null, n.Negative, n.Control, n.Rollbacks, n.Undone, n.Recoveries, n.Migrations} {
			row = append(row, unlessZero(count))
		}
		counts.add(row...)
	}
	p.table(times)
	p.table(counts)
}

func (p *printer) messages(run simcore.Execution) {
	name := func(process int) string {
		if process < 0 || process >= len(run.Processes) {
			return absent
		}
		return run.Processes[process].Name
	}
	t := newTable("<from", "<to", "<message", "sent at", "stamped", "<carries")
	for _, m := range run.Messages {
		t.add(name(m.From), name(m.To), m.Kind, number(m.Sent), number(m.Time), m.Text)
	}
	p.table(t)
}
