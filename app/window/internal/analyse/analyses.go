package analyse

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/canvas"
	"tokenwarp/model"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

func (s *Screen) statesPage() *page {
	p := &page{screen: s, title: "States", analyse: explore,
		about: "Explore every marking that the net can reach, ignoring time and priority, to find its deadlocks, dead transitions and place bounds."}
	return p.limited("Explore")
}

func explore(ctx context.Context, q request) (r report, err error) {
	space, err := simcore.States(ctx, q.net, q.options, q.limits)
	if err != nil {
		return r, err
	}
	r.summary = fmt.Sprintf("%s, %s, %s, %s.", look.Count(int(space.States), "state"), look.Count(int(space.Edges), "edge"),
		look.Count(int(space.Deadlocks), "deadlock"), look.Count(len(space.DeadTransitions), "dead transition"))
	if space.Graph != nil {
		r.figure = plots.StateGraph(space.Graph)
	} else {
		r.summary += " The graph is too large to draw."
	}
	if len(space.Nearest) > 0 {
		r.deadlock, r.findings = &space.Nearest[0], append(r.findings, heading("Nearest deadlocks"))
	}
	for i, d := range space.Nearest {
		r.findings = append(r.findings, finding{text: d.Marking, detail: "after " + look.Count(len(d.Path), "firing"), deadlock: &space.Nearest[i], nodes: stepsOf(d.Path)})
	}
	if len(space.DeadTransitions) > 0 {
		r.findings = append(r.findings, heading("Dead transitions"))
	}
	for _, name := range space.DeadTransitions {
		r.findings = append(r.findings, finding{text: name, detail: "never enabled", nodes: map[string]string{name: "dead"}})
	}
	r.findings = append(r.findings, heading("Place bounds"))
	for _, b := range space.Bounds {
		bound := fmt.Sprintf("%d to %d", b.Min, b.Max)
		r.findings = append(r.findings, finding{text: b.Place, detail: bound, nodes: map[string]string{b.Place: bound}})
	}
	return r, nil
}

// stepsOf labels the transitions of a path with the step at which each first fires.
func stepsOf(path []simcore.Move) map[string]string {
	steps := map[string]string{}
	for i, m := range slices.Backward(path) {
		steps[m.Transition] = strconv.Itoa(i + 1)
	}
	return steps
}

func (s *Screen) invariantsPage() *page {
	p := &page{screen: s, title: "Invariants", analyse: findInvariants,
		about: "Find the weighted sums of tokens that no firing changes, and the sets of firings that leave the marking as it was."}
	return p.build("Find invariants")
}

func findInvariants(ctx context.Context, q request) (r report, err error) {
	flows, err := simcore.Invariants(ctx, q.net, q.options, 0)
	if err != nil {
		return r, err
	}
	r.summary = fmt.Sprintf("%s and %s.", look.Count(len(flows.Places), "place invariant"), look.Count(len(flows.Transitions), "transition invariant"))
	if len(flows.Places)+len(flows.Transitions) > 0 {
		r.summary += " Choose one to see it in the net."
	}
	r.summary += sentences(flows.Notes)
	r.findings = slices.Concat(listInvariants("Place invariants", flows.Places, flows.UncoveredPlaces),
		listInvariants("Transition invariants", flows.Transitions, flows.UncoveredTransitions))
	return r, nil
}

func sentences(notes []string) (text string) {
	for _, note := range notes {
		text += " " + look.Sentence(note)
	}
	return text
}

func listInvariants(title string, all []simcore.Invariant, uncovered []string) []finding {
	if len(all) == 0 {
		return nil
	}
	list := []finding{heading(title)}
	for _, v := range all {
		weights, nodes := map[string]int64{}, map[string]string{}
		for _, t := range v.Terms {
			weights[t.Node] += t.Weight
			nodes[t.Node] = "×" + strconv.FormatInt(weights[t.Node], 10)
		}
		list = append(list, finding{text: v.String(), nodes: nodes})
	}
	if len(uncovered) > 0 {
		nodes := map[string]string{}
		for _, name := range uncovered {
			nodes[name] = ""
		}
		list = append(list, finding{text: "In none: " + strings.Join(uncovered, ", "), nodes: nodes})
	}
	return list
}

func (s *Screen) steadyPage() *page {
	p := &page{screen: s, title: "Steady state", analyse: solve,
		about: "Work out the exact long-run figures of a net whose delays are exponential or immediate, and draw them beside a simulation's intervals."}
	return p.limited("Solve")
}

func solve(ctx context.Context, q request) (r report, err error) {
	exact, err := simcore.Solve(ctx, q.net, q.options, q.limits)
	if err != nil {
		return r, err
	}
	r.summary, r.figure = look.Sentence(exact.Run.Notes[0])+sentences(exact.Warnings), plots.Means(exact)
	for _, t := range plots.ExactTables(exact) {
		r.findings = append(r.findings, finding{text: t.Title, detail: t.Header[1], heading: true})
		for _, row := range t.Rows {
			text := row[0]
			if last := len(row) - 1; last > 1 && row[last] != "" && row[last] != "0" {
				text += fmt.Sprintf(" (%s %s)", t.Header[last], row[last])
			}
			r.findings = append(r.findings, finding{text: text, detail: row[1]})
		}
	}
	interim := r
	interim.summary += " Simulating…"
	q.interim(interim)
	run, err := simcore.Run(ctx, q.net, q.options)
	switch {
	case err == nil:
		r.figure = plots.Means(exact, plots.Layer[*simcore.Result]{Name: "simulated", Data: run})
		r.summary += fmt.Sprintf(" The figure adds a simulation to time %s.", strconv.FormatFloat(run.Time, 'f', -1, 64))
	case !errors.Is(err, context.Canceled):
		r.summary += " The simulation failed: " + look.WithoutFlags(err.Error())
	}
	return r, nil
}

func (s *Screen) lefPage() *page {
	p := &page{screen: s, title: "Enabling functions", analyse: compileLEF,
		about: "Click a transition in the net, or type its name, to see its linear enabling functions (LEFs) and its updating lists."}
	s.transition = look.NewEntry("transition")
	s.transition.OnSubmitted = func(string) { p.start() }
	return p.build("Compile", look.Sized(200, 0, s.transition))
}

// tapped compiles a transition that is clicked while the last page is on show.
func (s *Screen) tapped(at canvas.Pointer) {
	if d, p := at.Hit.Decl, s.page(); p == s.pages[len(s.pages)-1] && d != nil && d.Kind == model.KindTransition {
		s.transition.SetText(d.Name)
		p.start()
	}
}

func compileLEF(ctx context.Context, q request) (r report, err error) {
	if q.transition == "" {
		return r, errors.New("first click a transition in the net, or type its name")
	}
	l, err := simcore.CompileLEF(ctx, q.net, q.options, q.transition)
	if err != nil {
		return r, err
	}
	r.summary = l.Transition + " can fire only while none of its functions is above 0." + sentences(l.Notes)
	r.highlight, r.findings = map[string]string{l.Transition: ""}, []finding{{text: "Functions", detail: "initial value", heading: true}}
	for _, f := range l.Functions {
		r.findings = append(r.findings, finding{text: f.Formula + " (" + f.About + ")", detail: strconv.FormatInt(f.Initial, 10), nodes: r.highlight})
	}
	r.findings = slices.Concat(r.findings, listUpdates("Immediate updating list, as it takes", l.Immediate), listUpdates("Projected updating list, as its tokens land", l.Projected))
	return r, nil
}

func listUpdates(title string, updates []simcore.Update) []finding {
	list := []finding{{text: title, detail: "factor", heading: true}}
	for _, u := range updates {
		f := finding{text: u.Transition + ": " + u.Formula, detail: fmt.Sprintf("%+d", u.Factor)}
		if f.nodes = (map[string]string{u.Transition: f.detail}); u.When != "" {
			f.text += " (" + u.When + ")"
		}
		list = append(list, f)
	}
	if len(updates) == 0 {
		list = append(list, finding{text: "empty"})
	}
	return list
}
