package compiled

import (
	"encoding/binary"
	"math"

	"tokenwarp/internal/term"
)

// guard is a checked tc.
type guard struct {
	id   uint32
	term *term.Term
}

// draft is a transition whose inscriptions are checked one by one, but not yet together.
type draft struct {
	arcs                   []inscribed
	guard                  *guard
	delay                  *delay
	guardField, delayField field
	faulty                 bool
}

// builder fills in transitions, with their arcs cut from three large slices.
type builder struct {
	*compiler
	draft
	inputs     []Input
	inhibitors []Inhibitor
	outputs    []Output
	// inputAt gives, for each place, one more than the index in inputs of its latest Input.
	inputAt []int32
	key     []byte
}

func (c *compiler) transitions() {
	b := builder{
		compiler: c, inputAt: make([]int32, len(c.net.Places)),
		inputs: make([]Input, 0, c.counts[input]), inhibitors: make([]Inhibitor, 0, c.counts[inhibitor]), outputs: make([]Output, 0, c.counts[output]),
	}
	fallback := field{key: "--default-delay", text: c.settings.DefaultDelay, scope: c.root}
	c.delay(fallback)
	for i := range c.net.Transitions {
		t := &c.net.Transitions[i]
		b.draft = draft{arcs: b.arcs[:0], faulty: c.loose[int32(i)]}
		b.attributes(t, c.transitionScopes[i], fallback)
		b.gather(t, c.first[i])
		if !b.faulty {
			b.inscribe(t)
		}
	}
}

func (b *builder) attributes(t *Transition, s *scope, fallback field) {
	c := b.compiler
	get := func(key string) field { return attribute(t.Decl, key, s) }
	firing := c.choice(get("firing"))
	t.Race, t.Age, t.PickRandom = firing == "race" || firing == "" && c.race, c.choice(get("memory")) == "age", c.choice(get("pick")) == "random"
	t.Servers, t.Queue = c.bound(get("servers"), 1, 1), queues[c.choice(get("queue"))]
	t.Priority, t.Weight = c.integer(get("priority"), 0), c.positive(get("weight"), 1)
	if b.delayField = get("delay"); b.delayField.text == "" {
		b.delayField = fallback
	}
	b.draft.delay, b.guardField = c.delay(b.delayField), get("tc")
	b.guard = memo(c, c.guards, b.guardField, nil, func(x *term.Syntax) (*guard, *term.Fault) {
		t, fault := c.sig.Check(x, term.BoolSort, s)
		return &guard{c.newID(), t}, fault
	})
	switch {
	case b.delayField.text == "":
		c.unused(get("queue"), "a transition with no delay needs no server")
		t.Queue, t.Age = NoQueue, false
	case t.Race:
		c.unused(get("queue"), "a race transition leaves its tokens in their places; only a hold transition queues them")
		t.Queue = NoQueue
	case t.Age:
		c.unused(get("memory"), "only a race transition has timers")
		t.Age = false
	}
}

func tail[T any](all []T, from int) []T {
	if from == len(all) {
		return nil
	}
	return all[from:len(all):len(all)]
}

// gather checks a transition's arcs, from its first.
func (b *builder) gather(t *Transition, first int32) {
	inputs, inhibitors, outputs := len(b.inputs), len(b.inhibitors), len(b.outputs)
	var dropped *arc
	branches := false
	for i := first; i != 0; i = b.wiring.arcs[i].next {
		a := &b.wiring.arcs[i]
		sort := b.net.Places[a.place].Sort
		var checked inscribed
		var ok bool
		switch {
		case sort == nil:
		case a.role == input:
			if int(b.inputAt[a.place]) <= inputs {
				b.inputs = append(b.inputs, Input{Place: a.place, Decl: a.decl, Weight: 1})
				b.inputAt[a.place] = int32(len(b.inputs))
			}
			at := int(b.inputAt[a.place]) - 1
			b.inputs[at].Weight *= b.positive(a.get("weight"), 1)
			checked, ok = b.inputArc(a, sort)
			checked.index = at - inputs
		case a.role == inhibitor:
			checked = inscribed{role: inhibitor, index: len(b.inhibitors) - inhibitors, main: b.inscription(a.get("ic").or("_"), sort, true)}
			if ok = checked.main.multiset != nil; ok && len(checked.main.summands) == 0 {
				b.warnf(a.get("ic"), "every marking includes no tokens, so the transition can never fire")
			}
			b.inhibitors = append(b.inhibitors, Inhibitor{Place: a.place, Decl: a.decl})
		default:
			checked, ok = b.outputArc(a, sort)
			weight, used := b.branch(a)
			if !used {
				dropped = a
				continue
			}
			checked.index, branches = len(b.outputs)-outputs, branches || weight > 0
			b.outputs = append(b.outputs, Output{Place: a.place, Decl: a.decl, Branch: weight})
		}
		b.arcs, b.faulty = append(b.arcs, checked), b.faulty || !ok
	}
	t.Inputs, t.Inhibitors, t.Outputs = tail(b.inputs, inputs), tail(b.inhibitors, inhibitors), tail(b.outputs, outputs)
	if dropped != nil && !branches {
		b.errorf(dropped.get("branch"), "every branch of the transition has the weight 0")
	}
	b.checkWeights(t)
}

func (b *builder) checkWeights(t *Transition) {
	product, sum := t.Weight, 0.0
	for _, in := range t.Inputs {
		product *= in.Weight
	}
	for _, out := range t.Outputs {
		sum += out.Branch
	}
	if product == 0 || product > 1e300 || math.IsInf(sum, 0) {
		b.errorf(whole(t.Decl), "its weights are too large or too small to work with; only their ratios matter, so scale them")
	}
}

// inscribe gives a transition its closures, which it shares with all that are inscribed alike.
func (b *builder) inscribe(t *Transition) {
	b.key = b.key[:0]
	add := func(n uint32) { b.key = binary.LittleEndian.AppendUint32(b.key, n) }
	for _, a := range b.arcs {
		add(uint32(a.index)<<4 | uint32(a.removal)<<2 | uint32(a.role))
		if add(a.main.id); a.removal == TakeListed {
			add(a.dt.id)
		}
	}
	if b.key = append(b.key, 0xff); b.guard != nil {
		add(b.guard.id)
	}
	if d := b.draft.delay; d != nil {
		add(d.id)
	}
	s := b.shapes[string(b.key)]
	if s == nil {
		if s = b.plan(&b.draft, t); s == nil {
			return
		}
		b.shapes[string(b.key)] = s
	}
	t.Guard, t.Search, t.Vars, t.Counted, t.Terms, t.Delay = s.guard, s.search, s.vars, s.counted, &s.terms, s.delay
	if d := b.draft.delay; d != nil && d.fixed != nil {
		t.Delay = d.fixed
	}
	for i := range t.Inputs {
		t.Inputs[i].IC, t.Inputs[i].Removal, t.Inputs[i].DT = s.inputs[i].IC, s.inputs[i].Removal, s.inputs[i].DT
	}
	for i := range t.Inhibitors {
		t.Inhibitors[i].IC = s.inhibitors[i]
	}
	for i := range t.Outputs {
		t.Outputs[i].CT = s.outputs[i]
	}
}
