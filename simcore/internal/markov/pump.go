package markov

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/incidence"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/statespace"
)

const (
	never = compiled.Unbounded
	// convincing is the growth at which a place that rates depend on is taken to be unbounded.
	convincing = 50_000
	// convincingBacklog is the same for a place of serial numbers, whose tokens never repeat.
	convincingBacklog = 500
)

// saturation returns for each place the count from which more tokens change no round's possible
// outcomes, or never. rated tells the places that might yet bring a rate to 0.
func (p *process) saturation() (level []int64, rated []bool) {
	level, rated = make([]int64, len(p.Net.Places)), make([]bool, len(p.Net.Places))
	raise := func(place int32, n int64) { level[place] += min(n, never-level[place]) }
	for i := range p.Net.Places {
		if p.Net.Places[i].Bounded() {
			raise(int32(i), never)
		}
		for _, place := range p.Net.Places[i].Counted {
			rated[place] = true
		}
	}
	for id := range p.transitions {
		t := &p.transitions[id]
		for _, place := range t.Counted {
			if rated[place] = true; !statespace.CountsForDelayOnly(p.Net, int32(id), t.shape) {
				raise(place, never)
			}
		}
		for _, in := range t.Inputs {
			need := incidence.Count(t.shape.Needs, in.Place)
			many := p.Net.Clusters[t.Cluster].Policy != compiled.Weighted || t.running != noList
			switch {
			case need == 0 || slices.Contains(t.shape.Varying, in.Place) || many && (t.Servers > incidence.Largest || t.Queue != compiled.NoQueue || t.instant):
				raise(in.Place, never)
			case many:
				raise(in.Place, need*t.Servers)
			default:
				raise(in.Place, need)
			}
		}
		for _, inhibitor := range t.Inhibitors {
			if n := incidence.Count(t.shape.Below, inhibitor.Place); n > 0 && p.Net.Places[inhibitor.Place].Plain {
				raise(inhibitor.Place, n)
			} else {
				raise(inhibitor.Place, never)
			}
		}
	}
	return level, rated
}

// findPump looks for proof that the states never end: a path that leads back to the state it left,
// but for more tokens or jobs where there were already enough for more to make no difference.
func (p *process) findPump() error {
	level, rated := p.saturation()
	serial := statespace.Serial(p.Net)
	for _, id := range p.Suspects() {
		var path []*state
		for at := id; at > 0 && len(path) <= statespace.LongestPump; at = p.Parent[at] {
			s := new(state)
			p.Unpack(at, s)
			path = append(path, s)
			if err := p.pumps(path, level, rated); err != nil {
				return err
			}
			if place, ok := p.backlog(path, level); ok && serial {
				return p.PlaceProblem(place, "it seems to be unbounded, %s", unboundedAdvice)
			}
		}
	}
	return nil
}

const unboundedAdvice = "so the states never end, and there is no exact solution; bound it, or use run"

// backlog finds a place of terms that is very full, and the only one whose count a path changes.
func (p *process) backlog(path []*state, level []int64) (place int32, found bool) {
	late, early := path[0], path[len(path)-1]
	for i := range late.Count {
		before := p.tokens(early, i)
		if p.tokens(late, i) == before {
			continue
		}
		if p.tokens(late, i) < before || p.ListOf[i] < 0 || before-convincingBacklog-p.Net.Places[i].InitialCount() < level[i] {
			return 0, false
		}
		place, found = int32(i), true
	}
	return place, found && !slices.ContainsFunc(p.stations, func(st *station) bool { return st.jobs(late) < st.jobs(early) })
}

// pumps returns the refusal that a path proves, if any. The path is given from its end.
func (p *process) pumps(path []*state, level []int64, rated []bool) (refusal error) {
	late, early := path[0], path[len(path)-1]
	excused := map[int]bool{}
	for place, n := range early.Count {
		list := p.ListOf[place]
		if late.Count[place] == n {
			continue
		}
		if late.Count[place] < n || slices.ContainsFunc(path, func(s *state) bool { return s.Count[place] < level[place] }) ||
			list >= 0 && level[place] > 0 && !uniform(path, list) {
			return nil
		}
		verdict := "is"
		if excused[list] = true; rated[place] {
			if verdict = "seems to be"; n < convincing+p.Net.Places[place].InitialCount() {
				return nil
			}
		}
		refusal = p.PlaceProblem(int32(place), "it %s unbounded, %s", verdict, unboundedAdvice)
	}
	for _, st := range p.stations {
		list := st.waiting
		if st.Queue == compiled.Shared || st.Servers == compiled.Unbounded {
			list = st.serving
		}
		if len(late.Lists[list]) <= len(early.Lists[list]) {
			continue
		}
		if slices.ContainsFunc(path, func(s *state) bool { return len(s.Lists[list]) == 0 }) || !uniform(path, list) ||
			slices.ContainsFunc(p.jobs[late.Lists[list][0]].ends[0].puts, p.takesRoom) {
			return nil
		}
		if excused[list] = true; st.Transition {
			refusal = p.TransitionProblem(st.Index, "the number of its jobs is unbounded, %s", unboundedAdvice)
		} else {
			refusal = p.PlaceProblem(st.Index, "it is unbounded, %s", unboundedAdvice)
		}
	}
	for list := range late.Lists {
		if !excused[list] && !slices.Equal(late.Lists[list], early.Lists[list]) {
			return nil
		}
	}
	return refusal
}

func (p *process) takesRoom(m kernel.Message) bool { return p.Net.Places[m.Place].Bounded() }

// uniform reports whether a list holds nothing but one item all along a path. It is not empty at the end.
func uniform(path []*state, list int) bool {
	item := path[0].Lists[list][0]
	return !slices.ContainsFunc(path, func(s *state) bool {
		return slices.ContainsFunc(s.Lists[list], func(other int32) bool { return other != item })
	})
}
