package pnml

import (
	"cmp"
	"slices"
	"strings"

	"tokenwarp/netio/internal/build"
	"tokenwarp/netio/internal/formula"
)

// toolName marks our own <toolspecific> data.
const toolName = "Tokenwarp"

// epnkDiagram marks ePNK's second copy of the drawing.
const epnkDiagram = "org.pnml.tools.epnk.diagraminfo"

func (r *reader) placeTools(n node) {
	n.e.Tool("ProM")
	n.e.Tool("WoPeD")
	yasper := n.e.Tool("Yasper")
	if build.True(yasper.Child("tokencasesensitive").Text()) {
		r.b.Warn("Yasper's cases are not kept apart, so tokens of different cases mix in", n.Decl)
	}
	yasper.WarnUnseen(r.b, n.Decl)
	if strings.EqualFold(n.e.Child("type").Text(), "store") {
		r.b.Warn("Yasper's data stores were read as ordinary places", n.Decl)
	}
}

func (r *reader) transitionTools(n node) {
	n.e.Tool("ProM")
	if n.e.Attr("guard") != "" {
		r.b.Warn("a guard on the data of a case was not read", n.Decl)
	}
	r.woped(n, n.e.Tool("WoPeD"))
	r.yasper(n, n.e.Tool("Yasper"))
	r.stochastic(n, n.e.Tool("StochasticPetriNet"))
	r.tinaInterval(n, n.e.Child("delay", "interval"))
	switch kind := strings.ToLower(n.e.Child("type").Text()); kind {
	case "xor":
		r.isChoice[n.Node] = true
	case "", "and":
	default:
		r.b.Warn("a transition of the type "+build.Show(kind)+" was read as an ordinary one", n.Decl)
	}
}

func (r *reader) arcTools(arc *build.Arc, e *element) {
	e.Tool("ProM")
	if text := e.Tool("WoPeD").Child("probability").Text(); text != "" {
		// Old versions write 0 on the arcs for which none was chosen.
		if p := build.Real(text, "the probability of an arc", e.Line); p != 0 && p != 1 {
			before, _ := build.Float(cmp.Or(arc.Transition.Get("weight"), "1"))
			formula.Weigh(r.b, arc.Transition, formula.Number(before*p))
		}
	}
	yasper := e.Tool("Yasper")
	if text := yasper.Child("connectionweight").Text(); text != "" && arc.Kind == build.Output && r.isChoice[arc.Transition] {
		arc.Branch = build.Number(max(1e-9, build.Real(text, "the weight of a choice", e.Line)))
	}
	yasper.WarnUnseen(r.b, arc.Place.Decl, arc.Transition.Decl)
}

// minutes gives the length of each of WoPeD's time units, from the second to the year.
var minutes = map[string]float64{"0": 1.0 / 60, "": 1, "1": 1, "2": 60, "3": 1440, "4": 7 * 1440, "5": 30 * 1440, "6": 365 * 1440}

func (r *reader) woped(n node, tool *element) {
	if text := tool.Child("time").Text(); text != "" {
		unit, known := minutes[tool.Child("timeunit").Text()]
		if !known {
			build.Fail(tool.Line, "WoPeD has no time unit %s", build.Show(tool.Child("timeunit").Text()))
		}
		if time := build.Real(text, "a service time", tool.Line) * unit; time != 0 {
			n.Set("delay", build.Number(time)).Set("servers", "inf")
		}
	}
	if tool.Child("transitionresource") != nil {
		r.b.Warn("WoPeD's roles and resources were not read, so any number of cases are served at once by", n.Decl)
	}
	// The trigger 200 only says that a resource does the work.
	if trigger := tool.Child("trigger"); trigger != nil && trigger.Attr("type") != "200" {
		r.b.Warn("WoPeD's message and time triggers were not read, so nothing outside the net delays", n.Decl)
	}
	tool.Skip("operator", "subprocess", "timeunit", "orientation")
	tool.WarnUnseen(r.b, n.Decl)
}

func (r *reader) yasper(n node, tool *element) {
	time := tool.Child("processingtime")
	mean := build.Real(cmp.Or(time.Child("mean").Text(), "0"), "a processing time", n.e.Line)
	deviation := build.Real(cmp.Or(time.Child("deviation").Text(), "0"), "a deviation", n.e.Line)
	// An emitor's time is that between two cases.
	if emits := build.True(tool.Child("emitor").Text()); mean != 0 && !emits {
		n.Set("servers", "inf")
	}
	if mean != 0 && deviation == 0 {
		n.Set("delay", build.Number(mean))
	} else if mean != 0 {
		r.b.Gamma(n.Node, mean*mean/(deviation*deviation), deviation*deviation/mean)
	}
	tool.Skip("collector")
	tool.WarnUnseen(r.b, n.Decl)
}

// promLaws gives our name and the number of parameters for ProM's distributions.
var promLaws = map[string]struct {
	name  string
	arity int
}{
	"exponential": {"exp", 1}, "uniform": {"uniform", 2}, "normal": {"normal", 2}, "lognormal": {"lognormal", 2},
	"weibull": {"weibull", 2}, "deterministic": {"", 1}, "gamma": {"", 2},
}

// stochastic reads the timing that ProM and PM4Py write.
func (r *reader) stochastic(n node, tool *element) {
	if tool == nil {
		return
	}
	r.b.Race()
	properties := map[string]string{}
	for _, p := range tool.All("property") {
		properties[p.Word("key")] = p.Text()
	}
	formula.Weigh(r.b, n.Node, formula.Number(build.Real(cmp.Or(properties["weight"], "1"), "a weight", tool.Line)))
	n.SetUnless("priority", build.Number(build.Real(cmp.Or(properties["priority"], "0"), "a priority", tool.Line)), "0")
	kind := strings.ToLower(properties["distributiontype"])
	if kind == "" || kind == "immediate" {
		return
	}
	law, known := promLaws[kind]
	texts := strings.FieldsFunc(properties["distributionparameters"], func(r rune) bool { return r == ';' })
	if !known || len(texts) != law.arity {
		r.b.Unknown(n.Node, "the distribution "+build.Show(properties["distributiontype"]))
		return
	}
	var args []float64
	for i, text := range texts {
		args = append(args, build.Real(text, "a parameter of a distribution", tool.Line))
		texts[i] = build.Number(args[i])
	}
	switch kind {
	case "deterministic":
		n.Set("delay", texts[0])
	case "gamma":
		r.b.Gamma(n.Node, args[0], args[1])
	default:
		n.Set("delay", build.Call(law.name, texts...))
	}
}

// tinaInterval reads the firing interval that Tina writes in MathML.
func (r *reader) tinaInterval(n node, interval *element) {
	if interval == nil {
		return
	}
	bounds := []string{"0", ""}
	for i, e := range interval.All("cn") {
		bounds[min(i, 1)] = build.Number(build.Real(e.Text(), "a bound of an interval", e.Line))
	}
	r.b.Race()
	r.b.Interval(n.Node, bounds[0], bounds[1])
}

func (r *reader) finishTools(net *element) {
	for _, id := range r.subprocesses {
		if t := r.nodes[id]; t != nil && !t.IsPlace() {
			t.Guard("false")
			r.b.Warn("a subprocess is drawn in full below the net, so the transition that stood for it never fires", t.Decl)
		}
	}
	r.splitChoices()
	for _, finals := range append(r.finals, net.All("finalmarkings")...) {
		r.finalMarkings(finals)
	}
	net.Tool("ProM")
	net.Tool("WoPeD")
	net.Tool("Yasper")
	net.Tool(epnkDiagram)
	if tool := net.Tool("StochasticPetriNet"); tool != nil {
		for _, p := range tool.All("property") {
			if policy := strings.ToLower(p.Text()); p.Word("key") == "executionpolicy" && !strings.Contains(policy, "enabling") {
				r.b.WarnNet("the execution policy "+build.Show(p.Text())+" was read as a race with enabling memory", p.Line)
			}
		}
	}
	if !slices.ContainsFunc(r.found, func(n node) bool { return n.Get("delay") != "" }) {
		r.b.RaceIfTested()
	}
}

// splitChoices rewrites Yasper's XOR, which takes from one of its inputs and puts into one of its
// outputs, as a branching transition for each input.
func (r *reader) splitChoices() {
	inputs, others := map[*build.Node][]*build.Arc{}, map[*build.Node][]*build.Arc{}
	for _, a := range r.b.Arcs() {
		switch t := a.Transition; {
		case !r.isChoice[t]:
		case a.Kind == build.Input:
			inputs[t] = append(inputs[t], a)
		default:
			if others[t] = append(others[t], a); a.Kind == build.Output {
				a.Branch = cmp.Or(a.Branch, "1")
			}
		}
	}
	for _, n := range r.found {
		if len(inputs[n.Node])*len(others[n.Node]) > 10000 {
			build.Fail(n.e.Line, "the choice %s has too many arcs", build.Show(n.Name))
		}
		for i, input := range inputs[n.Node] {
			if i == 0 {
				continue
			}
			twin := r.b.Transition(n.Name+" from "+input.Place.Name, n.e.Line)
			twin.Attrs, input.Transition = slices.Clone(n.Attrs), twin
			twin.CloneAt(n.Node)
			for _, a := range others[n.Node] {
				r.b.Arc(a.Kind, a.Place, twin, a.Tokens, n.e.Line).Branch = a.Branch
			}
			r.b.Warn("a choice with several inputs became one transition for each", n.Decl)
		}
	}
}

// finalMarkings keeps ProM's final markings as notes.
func (r *reader) finalMarkings(finals *element) {
	for _, marking := range finals.All("marking") {
		var marked []string
		for _, e := range marking.All("place") {
			if place, count := r.nodes[e.Attr("idref")], e.Text(); place != nil && count != "0" {
				marked = append(marked, count+" in "+place.Name)
			}
		}
		if marked != nil {
			r.b.Note("Final marking: "+strings.Join(marked, ", "), marking.Line)
		}
	}
}
