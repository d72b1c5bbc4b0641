package kernel

import (
	"slices"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
)

// Marks keep the tokens that one search has matched from being matched twice.
const (
	byInput uint8 = 1 << iota
	byInhibitor
	byRemoval
	// byDegree marks the tokens of the bindings that an enabling degree has counted.
	byDegree
)

// plan is a series of steps that must all succeed: the inputs of a transition, or one inhibitor.
type plan struct {
	steps []step
	// mark is put on the tokens that it matches, and tokens with a mark in skip are passed over.
	mark, skip uint8
}

type step struct {
	kind  compiled.StepKind
	place int32
	compiled.Need
	// rivalled is set if a later step matches in the same place, so that it matters which tokens
	// a wildcard takes. removed is set if the firing takes the tokens matched.
	rivalled, removed bool
	test              term.Expr
	slot              int
	values            []term.Value
}

// addSearch plans the search of a transition that is not plain, and says what it waits on.
func (w *World) addSearch(id int32) {
	t, d := &w.transitions[id], &w.transitionDetails[id]
	t.kind = searchedHold
	if t.race {
		t.kind = searchedRace
	}
	planSearch(d)
	for i := range d.Inputs {
		// On a bounded loop, what a firing takes decides how much room it needs.
		w.wake(id, d.Inputs[i].Place, true, d.loops)
	}
	for _, inhibitor := range d.Inhibitors {
		w.wake(id, inhibitor.Place, false, true)
	}
	for _, p := range d.Counted {
		w.wake(id, p, true, true)
	}
	for i := range d.Outputs {
		cells := w.cellsOf(d.Outputs[i].Place)
		for cell := cells.from; cell < cells.to; cell++ {
			if !d.fixedRoom || w.cell(cell).onDemand {
				w.wake(id, cell, true, false)
			}
		}
	}
}

func planSearch(d *transitionDetail) {
	d.plan = &plan{mark: byInput, skip: byInput | byDegree, steps: make([]step, len(d.Search))}
	d.drawsBinding = d.PickRandom
	for i, from := range d.Search {
		st := step{kind: from.Kind, Need: from.Need, test: from.Test, slot: from.Slot, values: from.Values}
		switch from.Kind {
		case compiled.Match:
			st.place, st.removed = d.Inputs[from.Input].Place, d.Inputs[from.Input].Removal == compiled.TakeMatched
		case compiled.Choose:
			d.drawsBinding = true
		}
		d.plan.steps[i] = st
	}
	d.plan.findRivals()
	for _, inhibitor := range d.Inhibitors {
		p := plan{mark: byInhibitor, skip: byInhibitor}
		for _, need := range inhibitor.IC {
			p.steps = append(p.steps, step{kind: compiled.Match, place: inhibitor.Place, Need: need})
		}
		p.findRivals()
		d.inhibitors = append(d.inhibitors, p)
	}
	d.removesMore = slices.ContainsFunc(d.Inputs, func(in compiled.Input) bool {
		return in.Removal == compiled.TakeAll || in.Removal == compiled.TakeListed
	})
}

func (p *plan) findRivals() {
	for i := range p.steps {
		st := &p.steps[i]
		st.rivalled = st.kind == compiled.Match && slices.ContainsFunc(p.steps[i+1:], func(later step) bool {
			return later.kind == compiled.Match && later.place == st.place
		})
	}
}
