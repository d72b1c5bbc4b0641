package simcore

import (
	"cmp"
	"crypto/sha256"
	"hash"
	"maps"
	"math"
	"slices"
	"strings"

	"tokenwarp/simcore/internal/stats"
)

// combination sums up replications as they come, so that memory does not grow with their number.
type combination struct {
	count       int
	first       *Result
	digests     hash.Hash
	time        stats.Sample
	stops       map[Stop]int
	places      []placeSum
	transitions []transitionSum
	measures    map[string]*stats.Sample
	warnings    []string
	processes   []Process
	// profiles indexes processes.
	profiles map[profileKey]int
	lanes    int
	starting float64
}

type placeSum struct {
	mean, wait, final stats.Sample
	max               int64
	growing           int
	shares            map[int64]float64
	binWidth          int64
	transient         []stats.Sample
}

type transitionSum struct {
	throughput, busy stats.Sample
	fired            int64
}

type profileKey struct{ lane, process int }

// maxWarnings bounds those kept from replications, which may each word theirs differently.
const maxWarnings = 5

func (c *combination) add(r *Result, lane int) {
	if c.count++; c.count == 1 {
		c.first, c.digests = r, sha256.New()
		c.places, c.transitions = make([]placeSum, len(r.Places)), make([]transitionSum, len(r.Transitions))
		c.stops, c.measures, c.profiles = map[Stop]int{}, map[string]*stats.Sample{}, map[profileKey]int{}
		for _, m := range r.Measures {
			c.measures[m.Name] = new(stats.Sample)
		}
	}
	c.digests.Write([]byte(r.Digest))
	c.time.Add(r.Time)
	c.starting += r.Run.StartSeconds
	c.stops[r.Stopped]++
	for i := range r.Places {
		c.places[i].add(&r.Places[i])
	}
	for i, t := range r.Transitions {
		sum := &c.transitions[i]
		sum.fired += t.Fired
		sum.throughput.Add(t.Throughput)
		sum.busy.Add(t.Busy)
	}
	for _, m := range r.Measures {
		if sum := c.measures[m.Name]; sum != nil {
			sum.Add(m.Mean)
		}
	}
	for _, warning := range r.Warnings {
		if len(c.warnings) < maxWarnings && !strings.Contains(warning, growthMark) && !slices.Contains(c.warnings, warning) {
			c.warnings = append(c.warnings, warning)
		}
	}
	c.addProfiles(r.Run.Processes, lane)
}

func (s *placeSum) add(p *PlaceResult) {
	s.mean.Add(p.Mean)
	s.final.Add(float64(p.Final))
	s.max = max(s.max, p.Max)
	if p.Wait != nil {
		s.wait.Add(*p.Wait)
	}
	if p.Growing {
		s.growing++
	}
	if s.shares == nil && p.Distribution != nil {
		s.shares = map[int64]float64{}
	}
	s.binWidth = max(s.binWidth, p.BinWidth)
	for _, share := range p.Distribution {
		s.shares[share.Tokens] += share.Probability
	}
	// Runs that stop by precision end at different times; only what all of them reached is kept.
	if s.mean.Count() == 1 {
		s.transient = make([]stats.Sample, len(p.Transient))
	}
	s.transient = s.transient[:min(len(s.transient), len(p.Transient))]
	for i := range s.transient {
		s.transient[i].Add(p.Transient[i].Mean)
	}
}

func (c *combination) addProfiles(processes []Process, lane int) {
	for i, p := range processes {
		at, known := c.profiles[profileKey{lane, i}]
		if !known {
			at = len(c.processes)
			c.profiles[profileKey{lane, i}] = at
			c.processes = append(c.processes, Process{Name: p.Name, Host: p.Host, PID: p.PID, Worker: p.Worker + lane})
			if i == 0 {
				c.lanes++
			}
		}
		c.processes[at].add(p)
	}
}

// add puts another profile's times and counts into p.
func (p *Process) add(q Process) {
	p.WallSeconds += q.WallSeconds
	s, t := &p.Seconds, q.Seconds
	*s = Seconds{
		s.Event + t.Event, s.Send + t.Send, s.Receive + t.Receive, s.Blocking + t.Blocking, s.Rollback + t.Rollback,
		s.Checkpoint + t.Checkpoint, s.GVT + t.GVT, s.Barrier + t.Barrier, s.Termination + t.Termination,
	}
	c, d := &p.Counts, q.Counts
	*c = Counts{
		c.Events + d.Events, c.Positive + d.Positive, c.Null + d.Null, c.Negative + d.Negative, c.Control + d.Control,
		c.Rollbacks + d.Rollbacks, c.Undone + d.Undone, c.Recoveries + d.Recoveries, c.Migrations + d.Migrations,
	}
	if p.Sent == nil && q.Sent != nil {
		p.Sent = map[string]int64{}
	}
	for kind, n := range q.Sent {
		p.Sent[kind] += n
	}
}

func (c *combination) result() *Result {
	if c.count == 1 {
		return c.first
	}
	first := c.first
	r := &Result{
		Digest: shortHash(c.digests.Sum(nil)), Time: c.time.Mean(), Stopped: StoppedUntil,
		Replications: c.count, Confidence: first.Confidence, Run: first.Run,
	}
	if c.stops[first.Stopped] == c.count {
		r.Stopped = first.Stopped
	}
	slices.SortStableFunc(c.processes, func(a, b Process) int { return cmp.Compare(a.Worker, b.Worker) })
	r.Run.Processes, r.Run.Workers = c.processes, max(first.Run.Workers, c.lanes)
	r.Run.StartSeconds = c.starting
	intervals := stats.NewIntervals(first.Confidence)
	for i := range c.places {
		r.Places = append(r.Places, c.places[i].result(&first.Places[i], intervals))
	}
	for i, t := range c.transitions {
		combined := TransitionResult{Name: first.Transitions[i].Name, Fired: t.fired, Throughput: t.throughput.Mean(), Busy: t.busy.Mean()}
		if t.fired >= stats.MinEvents {
			combined.HalfWidth = optional(intervals.HalfWidth(t.throughput))
		}
		r.Transitions = append(r.Transitions, combined)
		r.Firings += t.fired
	}
	for _, m := range first.Measures {
		if sum := *c.measures[m.Name]; sum.Count() == c.count {
			r.Measures = append(r.Measures, MeasureResult{m.Name, sum.Mean(), unlessFlat(intervals.HalfWidth(sum))})
		}
	}
	r.Warnings = append(c.warnings, growthWarning(r)...)
	return r
}

// unlessFlat withholds the interval of a figure that was the same in every replication, where that
// may only mean that none met a rare event.
func unlessFlat(halfWidth float64) *float64 {
	if halfWidth == 0 {
		return nil
	}
	return optional(halfWidth)
}

func (s *placeSum) result(first *PlaceResult, intervals *stats.Intervals) PlaceResult {
	count := s.mean.Count()
	p := PlaceResult{
		Name: first.Name, Mean: s.mean.Mean(), Max: s.max, Final: int64(math.Round(s.final.Mean())),
		HalfWidth: unlessFlat(intervals.HalfWidth(s.mean)), Growing: 2*s.growing > count, BinWidth: s.binWidth,
	}
	if s.wait.Count() > 0 {
		p.HalfWidth = optional(intervals.HalfWidth(s.mean))
		p.Wait, p.WaitHalfWidth = new(s.wait.Mean()), optional(intervals.HalfWidth(s.wait))
	}
	for _, tokens := range slices.Sorted(maps.Keys(s.shares)) {
		bin := tokens - tokens%max(1, s.binWidth)
		if n := len(p.Distribution); n == 0 || p.Distribution[n-1].Tokens != bin {
			p.Distribution = append(p.Distribution, Share{Tokens: bin})
		}
		p.Distribution[len(p.Distribution)-1].Probability += s.shares[tokens] / float64(count)
	}
	for i, sample := range s.transient {
		p.Transient = append(p.Transient, Sample{first.Transient[i].Time, sample.Mean(), optional(intervals.HalfWidth(sample))})
	}
	return p
}
