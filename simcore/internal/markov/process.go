// Package markov solves a net whose delays are exponential or immediate.
//
// A state is what a run knows before the Choose step of a round: the visible tokens, the jobs in
// service and waiting, the branches drawn ahead, and those timers whose rate a binding has fixed.
// It is vanishing if some cluster has a candidate, and tangible otherwise.
package markov

import (
	"encoding/binary"
	"math"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/incidence"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/statespace"
)

type state = statespace.State

// noList stands where a node needs no list in the state.
const noList = -1

// station is a timed hold transition, or a place with a delay.
type station struct {
	compiled.Service
	compiled.Node
	// serving and waiting index the state's lists of jobs.
	serving, waiting int
}

// job is a service or a timer. Its branch is left open until it ends, unless room depends on it.
type job struct {
	rate float64
	ends []cargo
}

type cargo struct {
	probability float64
	puts        []kernel.Message
}

type transition struct {
	*compiled.Transition
	shape *incidence.Transition
	// odds holds the probability of each of the shape's columns.
	odds []float64
	// timer is set if it races, and instant if it has no delay or one of 0.
	timer, instant bool
	station        *station
	// ahead is the list that holds the column drawn ahead. running and paused list timers as jobs.
	ahead, running, paused int
}

// process generates the states of a net as a run goes through them.
type process struct {
	*statespace.Space
	transitions []transition
	stations    []*station
	delayed     []*station
	// bounded is set if any place is, and remembers if any transition keeps lists of timers.
	bounded, remembers bool

	jobs     []job
	jobNames map[string]int32
	jobBytes int64
	env      term.Env
	scratch
}

func newProcess(net *compiled.Net) (*process, error) {
	p := &process{Space: statespace.NewSpace(net), jobNames: map[string]int32{}, delayed: make([]*station, len(net.Places))}
	p.env.Vars = make([]term.Value, net.Slots)
	const advice = "solve needs every delay to be exponential or immediate, so use run instead"
	for i := range net.Places {
		place := &net.Places[i]
		if p.bounded = p.bounded || place.Bounded(); place.Delay == nil {
			continue
		}
		if !exponential(place.Delay) {
			return nil, p.PlaceProblem(int32(i), "its delay is %s; %s", laws[place.Delay.Distribution], advice)
		}
		p.delayed[i] = p.newStation(place.Service, compiled.Node{Index: int32(i)})
	}
	shapes := incidence.Of(net)
	for i := range net.Transitions {
		t := transition{Transition: &net.Transitions[i], shape: &shapes[i], ahead: noList, running: noList, paused: noList}
		t.timer, t.instant = t.Race && t.Delay != nil, t.Delay == nil || zero(t.Delay) && t.Queue == compiled.NoQueue
		if !t.instant && !exponential(t.Delay) {
			return nil, p.TransitionProblem(int32(i), "its delay is %s; %s", laws[t.Delay.Distribution], advice)
		}
		p.addTransition(int32(i), t)
	}
	return p, nil
}

var laws = map[compiled.Distribution]string{
	compiled.Constant: "deterministic", compiled.Uniform: "uniform", compiled.Geometric: "geometric",
	compiled.Erlang: "Erlang", compiled.Normal: "normal", compiled.Lognormal: "lognormal",
	compiled.Weibull: "Weibull", compiled.Triangular: "triangular",
}

func exponential(d *compiled.Delay) bool { return d.Distribution == compiled.Exponential }

func zero(d *compiled.Delay) bool {
	return d.Distribution == compiled.Constant && d.Exprs == nil && d.Args[0] == 0
}

func (p *process) newStation(service compiled.Service, node compiled.Node) *station {
	s := &station{service, node, p.NewList(), p.NewList()}
	p.stations = append(p.stations, s)
	return s
}

func (p *process) addTransition(id int32, t transition) {
	for _, column := range t.shape.Columns {
		if column.Output == kernel.NoBranch {
			t.odds = append(t.odds, 1)
			continue
		}
		out := &t.Outputs[column.Output]
		if t.odds = append(t.odds, out.Branch); p.Net.Places[out.Place].Bounded() && t.ahead == noList {
			t.ahead = p.NewList()
		}
	}
	normalise(t.odds)
	switch {
	case t.instant:
	case !t.timer:
		t.station = p.newStation(t.Service, compiled.Node{Index: id, Transition: true})
	case t.Delay.Exprs != nil && !p.Probe.Pooled(id):
		t.running, t.paused, p.remembers = p.NewList(), p.NewList(), true
	}
	// The age of tokens matters unless every taker draws among all bindings, and looks no further.
	blind := t.PickRandom && (!t.timer || t.Servers == 1 && t.Delay.Exprs == nil)
	for _, in := range t.Inputs {
		p.Ordered[in.Place] = p.Ordered[in.Place] || !blind || in.Removal == compiled.TakeListed
	}
	p.transitions = append(p.transitions, t)
}

// jobNumber returns the number that stands for a job in lists.
func (p *process) jobNumber(j job) int32 {
	name := binary.AppendUvarint(p.name[:0], math.Float64bits(j.rate))
	for _, end := range j.ends {
		name = binary.AppendUvarint(binary.AppendUvarint(name, math.Float64bits(end.probability)), uint64(len(end.puts)))
		for _, m := range end.puts {
			name = binary.AppendUvarint(binary.AppendUvarint(name, uint64(m.Place)), uint64(m.Count))
			if p.ListOf[m.Place] >= 0 {
				name = binary.AppendUvarint(name, uint64(p.Number(m.Value)))
			}
		}
	}
	p.name = name
	n, known := p.jobNames[string(name)]
	if !known {
		n = int32(len(p.jobs))
		p.jobNames[string(name)], p.jobs = n, append(p.jobs, j)
		p.jobBytes += 128 + 16*int64(len(name))
	}
	return n
}

// load shows a state to the probe, with the servers and the room that its jobs hold.
func (p *process) load(s *state) {
	p.Load(s)
	for _, st := range p.stations {
		if st.Transition {
			p.Probe.SetBusy(st.Index, int64(len(s.Lists[st.serving])))
		}
		if !p.bounded {
			continue
		}
		for _, n := range slices.Concat(s.Lists[st.serving], s.Lists[st.waiting]) {
			// The ends of one job agree on bounded places.
			for _, m := range p.jobs[n].ends[0].puts {
				p.Probe.Reserve(m.Place, m.Value, m.Count)
			}
		}
	}
}

// branch returns the output under which a transition's enabling is tested.
func (t *transition) branch(s *state) int32 {
	if t.ahead == noList {
		return t.shape.Columns[0].Output
	}
	return t.shape.Columns[s.Lists[t.ahead][0]].Output
}

// tokens returns what statistics count in a place.
func (p *process) tokens(s *state, place int) int64 {
	if st := p.delayed[place]; st != nil {
		return s.Count[place] + int64(st.jobs(s))
	}
	return s.Count[place]
}

func (st *station) jobs(s *state) int { return len(s.Lists[st.serving]) + len(s.Lists[st.waiting]) }

// enter hands a job to a station.
func (st *station) enter(s *state, job int32) {
	if st.Queue == compiled.Shared || int64(len(s.Lists[st.serving])) < st.Servers {
		s.Lists[st.serving] = statespace.Insert(s.Lists[st.serving], job, 1, false)
	} else {
		s.Lists[st.waiting] = statespace.Insert(s.Lists[st.waiting], job, 1, st.Queue != compiled.RandomOrder)
	}
}

// land lands a firing's ct.
func (p *process) land(s *state, puts []kernel.Message) {
	const mostDelayed = 1 << 16
	for _, m := range puts {
		st := p.delayed[m.Place]
		if st == nil {
			p.Put(s, m.Place, m.Value, m.Count)
			continue
		}
		if m.Count > mostDelayed {
			panic(p.PlaceProblem(m.Place, "more than %d tokens would enter its delay at once", mostDelayed))
		}
		one := []kernel.Message{{Place: m.Place, Value: m.Value, Count: 1}}
		n := p.jobNumber(job{p.placeRate(s, st), []cargo{{1, one}}})
		for range m.Count {
			st.enter(s, n)
		}
	}
}

func (p *process) placeRate(s *state, st *station) float64 {
	if st.Delay.Exprs == nil {
		return st.Delay.Args[0]
	}
	p.env.Marking = s.Count
	rate, failed := term.Try(st.Delay.Exprs[0], &p.env)
	if failed != nil {
		panic(p.PlaceProblem(st.Index, "%v", failed))
	}
	if err := st.Delay.Validate([3]float64{rate.Real()}); err != nil {
		panic(p.PlaceProblem(st.Index, "%v", err))
	}
	return rate.Real()
}

// retime is the Time step for the timers that keep the rate they started with.
func (p *process) retime(s *state) {
	if !p.remembers {
		return
	}
	p.load(s)
	for id := range p.transitions {
		t := &p.transitions[id]
		if t.running == noList {
			continue
		}
		degree := int(p.Probe.Degree(int32(id), t.branch(s)))
		running, paused := slices.Clone(s.Lists[t.running]), slices.Clone(s.Lists[t.paused])
		for ; len(running) > degree; running = running[:len(running)-1] {
			if t.Age {
				paused = append(paused, running[len(running)-1])
			}
		}
		for len(running) < degree {
			if last := len(paused) - 1; last >= 0 {
				running, paused = append(running, paused[last]), paused[:last]
			} else {
				running = append(running, p.jobNumber(job{rate: p.Probe.Rate()}))
			}
		}
		s.Lists[t.running], s.Lists[t.paused] = running, paused
	}
}
