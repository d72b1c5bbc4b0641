package simcore

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
)

// breakpoint is a transition to stop after or, if that is -1, a condition on the marking.
type breakpoint struct {
	text       string
	transition int32
	condition  compiled.Measure
	env        *term.Env
	held       bool
}

// AddBreakpoint makes [Game.Forward] stop after each step in which a transition of that name fires,
// or else in which a condition such as "#Buffer >= 3" comes true.
func (g *Game) AddBreakpoint(text string) error {
	b := breakpoint{text: text, transition: -1}
	name := model.Unquote(strings.TrimSpace(text))
	switch id, ok := g.index[name]; {
	case ok:
		b.transition = id
	case slices.Contains(g.places, name):
		return fmt.Errorf("%s is a place: write a condition on its tokens, such as #%[1]s > 0", model.Quote(name))
	default:
		const measure = "tokenwarp_breakpoint"
		settings := settingsOf(g.options)
		settings.Measures = []string{measure + "=" + text}
		net, problems := compiled.Compile(g.source, settings)
		if net == nil {
			var failed model.Problems
			errors.As(problems.Err(), &failed)
			return errors.New(strings.TrimPrefix(failed[0].Message, "measure "+measure+": "))
		}
		b.condition = net.Measures[len(net.Measures)-1]
		if len(b.condition.Counted) == 0 {
			return errors.New("name a transition, or count a place's tokens, as in #Buffer > 2")
		}
		b.env = &term.Env{Vars: make([]term.Value, net.Slots), Marking: make([]int64, len(net.Places))}
		b.held = g.holds(&b)
	}
	g.RemoveBreakpoint(text)
	g.breaks = append(g.breaks, b)
	return nil
}

// RemoveBreakpoint undoes [Game.AddBreakpoint].
func (g *Game) RemoveBreakpoint(text string) {
	g.breaks = slices.DeleteFunc(g.breaks, func(b breakpoint) bool { return b.text == text })
}

// holds evaluates a condition. One that fails, as by dividing by an empty place, does not hold.
func (g *Game) holds(b *breakpoint) bool {
	for _, p := range b.condition.Counted {
		b.env.Marking[p], _ = g.kernel.Tokens(p)
	}
	value, err := term.Try(b.condition.Value, b.env)
	return err == nil && value.Real() != 0
}

// armBreakpoints notes which conditions hold already.
func (g *Game) armBreakpoints() {
	for i := range g.breaks {
		b := &g.breaks[i]
		b.held = b.transition < 0 && g.holds(b)
	}
}

func (g *Game) testBreakpoints() {
	for i := range g.breaks {
		b := &g.breaks[i]
		met := slices.Contains(g.log.fired, b.transition)
		if b.transition < 0 {
			before := b.held
			b.held = g.holds(b)
			met = b.held && !before
		}
		if met && g.stopped == "" {
			g.stopped = b.text
		}
	}
}
