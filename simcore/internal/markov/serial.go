package markov

import (
	"slices"

	"tokenwarp/internal/compiled"
)

// renumber makes the least serial number of a state 0. States that differ only in how far the net
// has counted have one future, so they are lumped, and the chain may be finite.
func (p *process) renumber(s *state) {
	origin := p.OriginOf(s)
	for _, st := range p.stations {
		for _, n := range slices.Concat(s.Lists[st.serving], s.Lists[st.waiting]) {
			for _, end := range p.jobs[n].ends {
				for _, m := range end.puts {
					if p.ListOf[m.Place] >= 0 {
						origin.See(m.Value)
					}
				}
			}
		}
	}
	if origin.Least == 0 {
		return
	}
	p.Shift(s, -origin.Least)
	for _, st := range p.stations {
		s.Lists[st.serving] = p.shiftJobs(s.Lists[st.serving], -origin.Least, false)
		s.Lists[st.waiting] = p.shiftJobs(s.Lists[st.waiting], -origin.Least, st.Queue != compiled.RandomOrder)
	}
}

func (p *process) shiftJobs(jobs []int32, by int64, ordered bool) (shifted []int32) {
	for _, n := range jobs {
		j := job{rate: p.jobs[n].rate}
		for _, end := range p.jobs[n].ends {
			puts := slices.Clone(end.puts)
			for i := range puts {
				if p.ListOf[puts[i].Place] >= 0 {
					puts[i].Value = puts[i].Value.Shifted(by)
				}
			}
			j.ends = append(j.ends, cargo{end.probability, puts})
		}
		shifted = append(shifted, p.jobNumber(j))
	}
	if !ordered {
		slices.Sort(shifted)
	}
	return shifted
}
