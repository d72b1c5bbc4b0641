package markov

import (
	"cmp"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/statespace"
)

// firing is a transition with a binding.
type firing struct {
	id    int32
	taken []kernel.Take
	job
}

// option is what a cluster may start in a round, with its probability. In a tangible state it is a
// firing that a timer may set off, with its rate.
type option struct {
	weight  float64
	firings []firing
	// timer is the index of the timer spent, where they are listed.
	timer int
}

// prospect is all that may happen next in a state, but for the ends of services.
type prospect struct {
	// clusters holds the options of each cluster that has candidates.
	clusters [][]option
	timers   []option
	// degrees holds the number of each race transition's timers.
	degrees []int64
}

func (o *prospect) vanishing() bool { return len(o.clusters) > 0 }

// scratch is storage that each state reuses.
type scratch struct {
	prospect   prospect
	candidates []int32
	firings    []firing
	name       []byte
	next       state
	// emit hears of each successor.
	emit func(s *state, weight float64)
}

// look works out a state's prospect, which the next call overwrites.
func (p *process) look(s *state) *prospect {
	p.load(s)
	o := &p.prospect
	o.clusters, o.timers, o.degrees, p.firings = o.clusters[:0], o.timers[:0], o.degrees[:0], p.firings[:0]
	for c := range p.Net.Clusters {
		cluster := &p.Net.Clusters[c]
		p.candidates = p.candidates[:0]
		for _, id := range cluster.Transitions {
			if t := &p.transitions[id]; (t.instant || !t.timer) && p.Probe.HasServer(id) && p.Probe.Enabled(id, t.branch(s)) {
				p.candidates = append(p.candidates, id)
			}
		}
		if len(p.candidates) > 0 {
			o.clusters = append(o.clusters, p.options(s, cluster.Policy, p.candidates))
		}
	}
	for id := 0; id < len(p.transitions) && !o.vanishing(); id++ {
		o.degrees = append(o.degrees, p.addTimers(s, int32(id)))
	}
	return o
}

// addTimers lists what a race transition's timers may set off, and returns their number.
func (p *process) addTimers(s *state, id int32) (degree int64) {
	t := &p.transitions[id]
	if !t.timer {
		return 0
	}
	add := func(timer int, rate float64) {
		if rate == 0 {
			return
		}
		bindings := p.bindings(s, id)
		for i := range bindings {
			p.prospect.timers = append(p.prospect.timers, option{rate / float64(len(bindings)), bindings[i : i+1], timer})
		}
	}
	if t.running != noList {
		for i, n := range s.Lists[t.running] {
			add(i, p.jobs[n].rate)
		}
		return int64(len(s.Lists[t.running]))
	}
	if degree = p.Probe.Degree(id, t.branch(s)); degree > 0 {
		add(0, float64(degree)*p.Probe.Rate())
	}
	return degree
}

// bindings lists the firings among which an enabled transition draws.
func (p *process) bindings(s *state, id int32) []firing {
	t, from := &p.transitions[id], len(p.firings)
	p.Probe.Drawn(id, t.branch(s), func(taken []kernel.Take) {
		f := firing{id: id, taken: taken}
		if t.ahead != noList {
			f.ends = []cargo{{1, p.Probe.Puts(t.branch(s))}}
		}
		for i := 0; t.ahead == noList && i < len(t.odds); i++ {
			f.ends = append(f.ends, cargo{t.odds[i], p.Probe.Puts(t.shape.Columns[i].Output)})
		}
		if t.station != nil {
			f.rate = p.Probe.Rate()
		}
		p.firings = append(p.firings, f)
	})
	return slices.Clip(p.firings[from:])
}

// options is the Choose step of one cluster.
func (p *process) options(s *state, policy compiled.Policy, candidates []int32) (all []option) {
	if policy != compiled.Weighted {
		for _, starts := range p.Probe.Settle(policy, candidates) {
			o := option{weight: starts.Probability}
			for i, n := range starts.Firings {
				o.firings = append(o.firings, slices.Repeat(p.bindings(s, candidates[i]), int(n))...)
			}
			all = append(all, o)
		}
		return all
	}
	best := slices.MaxFunc(candidates, p.rank)
	candidates = slices.DeleteFunc(candidates, func(id int32) bool { return p.rank(id, best) < 0 })
	var total float64
	for _, id := range candidates {
		total += p.Probe.Weight(id)
	}
	for _, id := range candidates {
		bindings := p.bindings(s, id)
		for i := range bindings {
			all = append(all, option{weight: p.Probe.Weight(id) / total / float64(len(bindings)), firings: bindings[i : i+1]})
		}
	}
	return all
}

// rank puts run-out timers below all other candidates, and then goes by priority.
func (p *process) rank(a, b int32) int {
	switch ta, tb := &p.transitions[a], &p.transitions[b]; {
	case ta.timer == tb.timer:
		return cmp.Compare(ta.Priority, tb.Priority)
	case ta.timer:
		return -1
	}
	return 1
}

// successors emits the states that follow one, and reports whether it is vanishing.
func (p *process) successors(s *state) (vanishing bool) {
	o := p.look(s)
	if o.vanishing() {
		p.combine(s, o.clusters, nil, 1)
		return true
	}
	for _, timer := range o.timers {
		p.next.Set(s)
		if t := &p.transitions[timer.firings[0].id]; t.running != noList {
			p.next.Lists[t.running] = statespace.Without(s.Lists[t.running], timer.timer)
		}
		p.start(&p.next, timer.firings, timer.weight)
	}
	for _, st := range p.stations {
		serving := s.Lists[st.serving]
		speed := min(1, float64(st.Servers)/float64(len(serving)))
		for i, n := range serving {
			if same, _ := slices.BinarySearch(serving[i:], n+1); (i == 0 || serving[i-1] != n) && p.jobs[n].rate > 0 {
				p.endService(s, st, i, float64(same)*speed*p.jobs[n].rate)
			}
		}
	}
	return false
}

// combine goes through the options of all clusters, which fire in the same round.
func (p *process) combine(s *state, clusters [][]option, chosen []firing, probability float64) {
	if len(clusters) > 0 {
		for _, o := range clusters[0] {
			p.combine(s, clusters[1:], append(chosen, o.firings...), probability*o.weight)
		}
		return
	}
	landing := slices.Clone(chosen)
	slices.SortStableFunc(landing, func(a, b firing) int { return int(a.id - b.id) })
	p.next.Set(s)
	p.start(&p.next, landing, probability)
}

// start carries out the firings of a round, which are in landing order. It changes s.
func (p *process) start(s *state, firings []firing, weight float64) {
	for _, f := range firings {
		if p.Take(s, f.taken); p.transitions[f.id].station != nil {
			p.transitions[f.id].station.enter(s, p.jobNumber(f.job))
		}
	}
	p.finish(s, firings, weight)
}

// finish draws the branches of some firings, lands those that take no time, and emits the outcomes.
func (p *process) finish(s *state, firings []firing, weight float64) {
	if len(firings) == 0 {
		p.retime(s)
		p.emit(s, weight)
		return
	}
	f, t := firings[0], &p.transitions[firings[0].id]
	switch {
	case t.ahead != noList:
		if t.station == nil {
			p.land(s, f.ends[0].puts)
		}
		for i, odds := range t.odds {
			next := fork(s, i, len(t.odds))
			next.Lists[t.ahead] = []int32{int32(i)}
			p.finish(next, firings[1:], weight*odds)
		}
	case t.station != nil:
		p.finish(s, firings[1:], weight)
	default:
		for i, end := range f.ends {
			next := fork(s, i, len(f.ends))
			p.land(next, end.puts)
			p.finish(next, firings[1:], weight*end.probability)
		}
	}
}

// fork returns a state for the ith of n alternatives to change: a copy, but for the last.
func fork(s *state, i, n int) *state {
	if i == n-1 {
		return s
	}
	var own state
	own.Set(s)
	return &own
}

// endService ends a job, and gives its server to one that waits.
func (p *process) endService(s *state, st *station, index int, rate float64) {
	ends, waiting := p.jobs[s.Lists[st.serving][index]].ends, s.Lists[st.waiting]
	from, to := 0, 1
	switch {
	case len(waiting) == 0:
	case st.Queue == compiled.LIFO:
		from, to = len(waiting)-1, len(waiting)
	case st.Queue == compiled.RandomOrder && waiting[0] != waiting[len(waiting)-1]:
		to = len(waiting)
	}
	for i := from; i < to; i++ {
		for _, end := range ends {
			next := &p.next
			next.Set(s)
			next.Lists[st.serving] = statespace.Without(s.Lists[st.serving], index)
			if len(waiting) > 0 {
				next.Lists[st.waiting] = statespace.Without(waiting, i)
				st.enter(next, waiting[i])
			}
			if st.Transition {
				p.land(next, end.puts)
			} else {
				p.Put(next, st.Index, end.puts[0].Value, 1)
			}
			p.finish(next, nil, rate*end.probability/float64(to-from))
		}
	}
}

// begin emits the states in which a run may start: one for each draw of the branches drawn ahead.
func (p *process) begin(s *state, transitions []transition, probability float64) {
	i := slices.IndexFunc(transitions, func(t transition) bool { return t.ahead != noList })
	if i < 0 {
		p.finish(s, nil, probability)
		return
	}
	t := &transitions[i]
	for column, odds := range t.odds {
		next := fork(s, column, len(t.odds))
		next.Lists[t.ahead] = []int32{int32(column)}
		p.begin(next, transitions[i+1:], probability*odds)
	}
}
