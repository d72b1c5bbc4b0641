package kernel

import (
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// Fault is an error that ends a run at a moment of its history.
type Fault struct {
	At Moment
	// Node is the transition, or the place counted after the transitions, that it is reported at.
	Node    int32
	Message string
	// Loop is set if time stood still, and Untimed if a default delay would have moved it.
	Loop, Untimed bool
	// clusters have failed in this round, and fire nothing.
	clusters []int32
}

// Before orders faults: the one to report is at the least moment, then the first declared.
func (f *Fault) Before(o *Fault) bool {
	if a, b := f.At.After(0), o.At.After(0); a != b {
		return a.Before(b)
	}
	return f.Node < o.Node
}

// Fault returns the error that has stopped this logical process, or nil. A stopped process still
// answers requests for room, so that the others can finish the same round.
func (k *Kernel) Fault() *Fault {
	if k.open {
		return nil
	}
	return k.fault
}

// Decl returns the declaration that the fault is reported at.
func (f *Fault) Decl(net *compiled.Net) *model.Decl {
	if n := int32(len(net.Transitions)); f.Node >= n {
		return net.Places[f.Node-n].Decl
	}
	return net.Transitions[f.Node].Decl
}

func (k *Kernel) fail(f Fault, cluster int32) {
	old := k.fault
	if k.logging {
		k.onUndo(func() { k.fault = old })
	}
	f.At, f.clusters = Moment{Time: k.now.Time, Round: k.now.Round}, []int32{cluster}
	if old != nil {
		if !f.Before(old) {
			f = *old
		}
		f.clusters = append(slices.Clone(old.clusters), cluster)
	}
	k.fault = &f
}

func (k *Kernel) failTransition(id int32, binding, format string, args ...any) {
	d := &k.transitionDetails[id]
	message := fmt.Sprintf("transition %s%s at time %g: ", model.Quote(d.Name), binding, k.Scale.Units(k.now.Time))
	k.fail(Fault{Node: id, Message: message + fmt.Sprintf(format, args...)}, d.Cluster)
}

func (k *Kernel) failPlace(id int32, format string, args ...any) {
	p := &k.Net.Places[id]
	message := fmt.Sprintf("place %s at time %g: ", model.Quote(p.Name), k.Scale.Units(k.now.Time))
	k.fail(Fault{Node: int32(len(k.transitions)) + id, Message: message + fmt.Sprintf(format, args...)}, p.Cluster)
}

// catch, when deferred, turns an error in one of a transition's terms into a fault.
func (s *searcher) catch(id int32, ok *bool) {
	if caught := recover(); caught != nil {
		*ok = false
		s.blame(id, caught)
	}
}

func (s *searcher) blame(id int32, caught any) {
	err := s.recovered(id, caught)
	// Without the room that all its firings need, a transition's terms are never evaluated. Room
	// on demand is no threshold, so that is found out only now.
	if d := &s.k.transitionDetails[id]; !d.fixedRoom || s.covers(d.room) {
		s.k.failTransition(id, s.describe(id), "%s", err.Message)
	}
}

func (k *Kernel) catchPlace(id int32) {
	if caught := recover(); caught != nil {
		k.failPlace(id, "%s", termError(caught).Message)
	}
}

// termError returns what was recovered if that is an error in a term, and panics again if not.
func termError(caught any) *term.Error {
	err, ok := caught.(*term.Error)
	if !ok {
		panic(caught)
	}
	return err
}

// recovered clears up after a search that panicked, if one did, and returns its error.
func (s *searcher) recovered(id int32, caught any) *term.Error {
	if caught == nil {
		return nil
	}
	s.endDegree()
	s.visit, s.every, s.sifted = nil, false, noFilter
	d := &s.k.transitionDetails[id]
	unmark := func(p int32) {
		for i := range s.k.placeDetails[p].cells {
			s.k.placeDetails[p].cells[i].held = 0
		}
	}
	for i := range d.Inputs {
		unmark(d.Inputs[i].Place)
	}
	for i := range d.Inhibitors {
		unmark(d.Inhibitors[i].Place)
	}
	return termError(caught)
}

// describe gives the variables that are bound so far, as words to follow a transition's name.
func (s *searcher) describe(id int32) string {
	var bound []string
	for _, v := range s.k.transitionDetails[id].Vars {
		if value := s.vars[v.Slot]; !value.Equal(unbound) {
			bound = append(bound, v.Name+" = "+value.Brief())
		}
	}
	if bound == nil {
		return ""
	}
	return " with " + strings.Join(bound, ", ")
}
