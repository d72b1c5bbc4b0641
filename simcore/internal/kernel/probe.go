package kernel

import (
	"fmt"
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// NoBranch is the branch of a transition that has none.
const NoBranch = drawnBranch

// Probe asks the kernel what could fire in a marking of the caller's choice, and fires nothing.
// Its methods panic on an error in a term; see Failure.
type Probe struct {
	k  *Kernel
	id int32
}

// NewProbe returns a probe that stands in the initial marking.
func NewProbe(net *compiled.Net) *Probe {
	return &Probe{k: NewWorld(net, Config{General: true}).New()}
}

// SetTokens sets the visible tokens of a place: their number and, unless it is plain, their terms,
// oldest first. The place's room becomes what they leave.
func (p *Probe) SetTokens(id int32, n int64, terms []term.Value) {
	k, d := p.k, &p.k.placeDetails[id]
	p.setCount(id, n)
	k.marking[id] = n
	if d.terms {
		d.bag = bag{cells: append(d.cells[:0], cell{})}
		for _, v := range terms {
			d.push(v)
		}
	}
	if d.room != noRoom {
		p.setCount(d.room, k.Net.Places[id].Capacity-n)
	}
	if d.limits == noRoom {
		return
	}
	for i, limit := range k.Net.Places[id].Limit {
		room := limit.Count
		for _, v := range terms {
			room -= int64(bit(v.Equal(limit.Value)))
		}
		p.setCount(d.limits+int32(i), room)
	}
}

func (p *Probe) setCount(id int32, n int64) {
	if change := n - p.k.places[id].visible; change > 0 {
		p.k.gain(id, change)
	} else if change < 0 {
		p.k.lose(id, -change)
	}
}

// Reserve takes room for tokens that are on their way to a place, or wait in its delay.
func (p *Probe) Reserve(id int32, v term.Value, n int64) {
	s := &p.k.search
	s.room, _ = p.k.shiftRoom(s.room[:0], id, v, n)
	for _, r := range s.room {
		p.k.lose(r.cell, r.count)
	}
}

// SetBusy sets the number of a hold transition's servers in use.
func (p *Probe) SetBusy(id int32, n int64) { p.k.transitions[id].busy = n }

// HasServer reports whether a hold transition has a free server, or a queue.
func (p *Probe) HasServer(id int32) bool {
	return p.k.transitions[id].busy < p.k.transitions[id].servers
}

// Weight returns a transition's weight times those of its input arcs.
func (p *Probe) Weight(id int32) float64 { return p.k.transitionDetails[id].weight }

// Pooled reports whether the timers of a race transition all follow the present rate.
func (p *Probe) Pooled(id int32) bool { return p.k.transitionDetails[id].pooled }

func (p *Probe) begin(id, branch int32) bool {
	p.id, p.k.search.branch = id, branch
	return p.k.transitions[id].unmet == 0
}

// Enabled reports whether a transition is enabled, if the output branch is the one drawn.
func (p *Probe) Enabled(id, branch int32) bool {
	return p.begin(id, branch) && p.k.search.first(id) != nil
}

// Degree returns how many timers a race transition runs. Rate then gives their rate.
func (p *Probe) Degree(id, branch int32) int64 {
	if !p.begin(id, branch) {
		return 0
	}
	n, _ := p.k.search.degree(id, p.k.transitions[id].servers)
	return n
}

// Drawn visits the bindings among which a run draws, evenly, the one that a transition fires with.
func (p *Probe) Drawn(id, branch int32, visit func(taken []Take)) {
	s, d := &p.k.search, &p.k.transitionDetails[id]
	switch {
	case !p.begin(id, branch):
	case d.drawsBinding:
		s.each(id, d.PickRandom, func() bool { visit(s.takes(d, nil)); return false })
	case s.first(id) != nil:
		visit(s.takes(d, nil))
	}
}

// Every visits each distinct binding that enables a transition, with each multiset that it may
// take, as if tokens had no order. Equal tokens must be neighbours.
func (p *Probe) Every(id, branch int32, visit func(taken []Take)) {
	s, d := &p.k.search, &p.k.transitionDetails[id]
	if !p.begin(id, branch) {
		return
	}
	listed := func(in compiled.Input) bool {
		return in.Removal == compiled.TakeListed && p.k.placeDetails[in.Place].terms
	}
	if !slices.ContainsFunc(d.Inputs, listed) {
		s.each(id, true, func() bool { visit(s.takes(d, nil)); return false })
		return
	}
	// The search would test room against the oldest tokens that dt matches.
	bounded := d.bounded
	d.bounded = false
	defer func() { d.bounded = bounded }()
	s.each(id, true, func() bool {
		taken := s.takes(d, nil)
		var needs []listedNeed
		for _, in := range d.Inputs {
			if listed(in) {
				taken = slices.DeleteFunc(taken, func(t Take) bool { return t.Place == in.Place })
				for _, need := range in.DT {
					needs = append(needs, listedNeed{in.Place, need})
				}
			}
		}
		seen := map[uint64]bool{}
		p.takeListed(needs, taken, func(taken []Take) {
			var key uint64
			for _, t := range taken {
				key += takenHash(p.k.placeDetails[t.Place].hash, t.Value, t.Count)
			}
			if !seen[key] && (!bounded || p.fits(taken)) {
				seen[key] = true
				visit(taken)
			}
		})
		return false
	})
}

func (p *Probe) fits(taken []Take) bool {
	s := &p.k.search
	room, listed := p.k.balance(nil, taken, s.puts(p.id, nil, true))
	return listed && s.covers(room)
}

type listedNeed struct {
	place int32
	compiled.Need
}

// takeListed visits each choice of the tokens that the summands of a dt match, as far as they are there.
func (p *Probe) takeListed(needs []listedNeed, taken []Take, visit func([]Take)) {
	if len(needs) == 0 {
		visit(taken)
		return
	}
	s, need := &p.k.search, needs[0]
	n, cells := need.Count.Of(&s.env), p.k.placeDetails[need.place].cells
	var fitting []Take
	for c := int32(1); n > 0 && int(c) < len(cells); c++ {
		free := !slices.ContainsFunc(taken, func(t Take) bool { return t.Place == need.place && t.cell == c })
		if free && need.First.Match(&s.env, cells[c].value) {
			fitting = append(fitting, s.take(need.place, c))
		}
	}
	var choose func(from []Take, n int, taken []Take)
	choose = func(from []Take, n int, taken []Take) {
		if n == 0 {
			p.takeListed(needs[1:], taken, visit)
			return
		}
		for i := 0; i+n <= len(from); i++ {
			if i == 0 || !from[i].Value.Equal(from[i-1].Value) {
				choose(from[i+1:], n-1, append(slices.Clip(taken), from[i]))
			}
		}
	}
	choose(fitting, int(min(n, int64(len(fitting)))), taken)
}

// Binding returns the binding being visited, by slot.
func (p *Probe) Binding() []term.Value { return p.k.search.vars }

// Puts returns the ct of a branch under the binding being visited.
func (p *Probe) Puts(branch int32) []Message {
	s := &p.k.search
	branch, s.branch = s.branch, branch
	puts := s.puts(p.id, nil, false)
	s.branch = branch
	return puts
}

// Rate returns the rate of an exponential transition under the binding being visited.
func (p *Probe) Rate() float64 { return p.k.argumentsOf(p.k.transitionDetails[p.id].Delay)[0] }

// Failure turns what a probe panicked with into a problem, and panics again with anything else.
func (p *Probe) Failure(caught any) model.Problem {
	err, t := termError(caught), &p.k.Net.Transitions[p.id]
	message := fmt.Sprintf("transition %s%s: %s", model.Quote(t.Name), p.k.search.describe(p.id), err.Message)
	return model.Problem{File: p.k.Net.File, Pos: t.Decl.Pos, Decl: t.Decl, Message: message}
}

// Position returns the index of a term taken among those that SetTokens gave its place.
func (t Take) Position() int { return int(t.cell) - 1 }
