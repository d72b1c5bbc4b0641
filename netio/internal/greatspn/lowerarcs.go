package greatspn

import (
	"fmt"

	"tokenwarp/internal/compiled"
	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/plain"
)

func (l *lowering) guard(t *compiled.Transition, start *transition) {
	guard := t.Terms.Guard
	if guard == nil {
		return
	}
	switch text := l.expression(guard); {
	case guard.IsConst():
		l.never(start)
	case l.project && text != "":
		start.guard = text
	default:
		l.w.Warn("the condition cannot be written in this format, and was left out", t.Decl)
	}
}

// never keeps a transition from firing.
func (l *lowering) never(t *transition) {
	t.takes(l.addPlace(l.identifier(t.name+"_never"), 0, beside(t.at, 0, 60)), 1)
}

// varying returns the formula for an amount that is not constant, if it can be used on an arc of
// that place. Otherwise it warns, and returns "".
func (l *lowering) varying(t *compiled.Transition, index int32, usable bool, formula func() string) string {
	if text := formula(); usable && text != "" && l.project && !l.net.Places[index].Bounded() {
		return text
	}
	l.w.Warn("a multiplicity that depends on the marking or the binding was written as a constant, on an arc of", t.Decl)
	return ""
}

func (l *lowering) amount(a plain.Amount) string {
	text := build.Int(a.Fixed)
	for i, part := range a.Varying {
		switch more := l.expression(part); {
		case more == "":
			return ""
		case i == 0 && a.Fixed == 0:
			text = more
		default:
			text += " + " + more
		}
	}
	return text
}

// inputs adds the input and inhibitor arcs, and returns by how much they change each place.
func (l *lowering) inputs(t *compiled.Transition, start *transition) map[int32]int64 {
	change := map[int32]int64{}
	for i, in := range t.Inputs {
		needs, takes := plain.Input(t, i)
		own := l.own[in.Place]
		// GreatSPN takes all that it needs, so a second arc gives back what is only read.
		take := arc{kind: build.Input, place: own, mult: needs.N, via: in.Decl.Points("via")}
		give := arc{kind: build.Output, place: own, mult: needs.N - takes.N}
		if needs.Varying != nil || takes.Varying != nil || takes.N > needs.N || in.Removal == compiled.TakeAll {
			need, most := l.amount(needs), l.amount(takes)
			take.formula = l.varying(t, in.Place, need != "" && most != "", func() string {
				switch {
				case in.Removal == compiled.TakeAll && need == "0":
					return "#" + own.name
				case in.Removal == compiled.TakeAll:
					return fmt.Sprintf("Max[%s, #%s]", need, own.name)
				case in.Removal == compiled.TakeListed:
					return fmt.Sprintf("Max[%s, Min[%s, #%s]]", need, most, own.name)
				}
				return need
			})
			if take.formula != "" && in.Removal != compiled.TakeAll && in.Removal != compiled.TakeMatched {
				give.formula = fmt.Sprintf("Max[0, %s - (%s)]", need, most)
			}
		}
		start.connect(take)
		start.connect(give)
		change[in.Place] -= min(needs.N, takes.N)
	}
	for i, in := range t.Inhibitors {
		bound := plain.Count(t.Terms.Inhibitors[i])
		a := arc{kind: build.Inhibitor, place: l.own[in.Place], mult: bound.N, via: in.Decl.Points("via")}
		if bound.Varying != nil {
			a.formula = l.varying(t, in.Place, true, func() string { return l.amount(bound) })
		}
		if start.connect(a); bound.N == 0 {
			l.never(start)
		}
	}
	return change
}

// outputs adds the output arcs, and counts into change those that every firing uses. Branches
// become immediate transitions in conflict.
func (l *lowering) outputs(t *compiled.Transition, end *transition, change map[int32]int64) {
	var choice *place
	branches := 0.0
	for i, out := range t.Outputs {
		puts, from := plain.Count(t.Terms.CT[i]), end
		a := arc{kind: build.Output, place: l.entry[out.Place], mult: puts.N, via: out.Decl.Points("via")}
		if puts.Varying != nil {
			a.formula = l.varying(t, out.Place, !holds(t) && out.Branch == 0, func() string { return l.amount(puts) })
		}
		if out.Branch == 0 {
			change[out.Place] += puts.N
			from.connect(a)
			continue
		}
		if choice == nil {
			choice = l.addPlace(l.identifier(end.name+"_choice"), 0, beside(end.at, 45, 0))
			end.puts(choice, 1)
			l.w.Warn("a place NAME_choice and an immediate transition for each branch were added after", t.Decl)
		}
		from = l.addTransition(l.identifier(end.name+"_to_"+l.own[out.Place].name), beside(end.at, 90, 50*branches))
		weight := quantity{number: out.Branch, param: l.parameter(out.Decl, "branch", out.Decl.Get("branch"), out.Branch, false)}
		l.instant(from, l.urgent, weight).takes(choice, 1)
		if branches++; l.room[out.Place] != nil {
			from = l.awaitRoom(from, l.room[out.Place], puts.N)
			l.w.Warn("a branch into a full place waits after the firing, not before it, at", t.Decl)
		}
		from.connect(a)
	}
}

// awaitRoom returns a transition that follows a choice once there is room, so that a full place
// does not sway the choice.
func (l *lowering) awaitRoom(choose *transition, room *place, tokens int64) *transition {
	waiting := l.addPlace(l.identifier(choose.name+"_waits"), 0, beside(choose.at, 40, 0))
	choose.puts(waiting, 1)
	put := l.instant(l.addTransition(l.identifier(choose.name+"_put"), beside(choose.at, 80, 0)), l.urgent, quantity{number: 1})
	put.takes(waiting, 1)
	put.takes(room, tokens)
	return put
}
