package simcore

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"sort"
	"strconv"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/random"
)

// Action is what a node does in an [Event].
type Action string

// The actions. An immediate or race transition Fires in one go. A timed hold transition Starts, and
// Ends when its tokens land. A place Releases a token whose delay is over.
const (
	Fires    Action = "fires"
	Starts   Action = "starts"
	Ends     Action = "ends"
	Releases Action = "releases"
)

// Event is one line of a game's trace.
type Event struct {
	Step   int64
	Time   float64
	Node   string
	Action Action
	// Binding is such as "n = 1, m = 2".
	Binding     string
	Takes, Puts Transfers
}

// Transfer is the tokens that leave or reach one place in an event.
type Transfer struct {
	Place string
	Count int64
	// Terms is such as "2'a ++ b", or "" for plain tokens.
	Terms string
}

// Transfers lists what an event takes, or puts.
type Transfers []Transfer

// String gives such as "Buffer: data(1); Free: 2".
func (ts Transfers) String() string {
	texts := make([]string, len(ts))
	for i, t := range ts {
		if texts[i] = t.Place + ": " + t.Terms; t.Terms == "" {
			texts[i] += strconv.FormatInt(t.Count, 10)
		}
	}
	return strings.Join(texts, "; ")
}

// event is an Event before it is put into words, which most never are.
type event struct {
	step, time int64
	node       int32
	action     Action
	// number tells apart the firings of a transition that end together.
	number int64
	// binding is in the order of the transition's Vars.
	binding     []term.Value
	takes, puts []placed
}

type placed struct {
	place int32
	term.Tokens
}

func firingEvent(net *compiled.Net, id int32, binding []term.Value, taken []kernel.Take, puts []kernel.Message) event {
	e := event{node: id, action: Fires}
	for _, v := range net.Transitions[id].Vars {
		e.binding = append(e.binding, binding[v.Slot])
	}
	all := make([]placed, 0, len(taken)+len(puts))
	for _, t := range taken {
		all = append(all, placed{t.Place, term.Tokens{Value: t.Value, Count: t.Count}})
	}
	e.takes, e.puts = all, appendPuts(all[len(all):], puts...)
	return e
}

func appendPuts(list []placed, puts ...kernel.Message) []placed {
	for i := range puts {
		list = append(list, placed{puts[i].Place, term.Tokens{Value: puts[i].Value, Count: puts[i].Count}})
	}
	return list
}

func (e *event) move(net *compiled.Net) Move {
	words := e.inWords(net, term.Value.Brief)
	return Move{Transition: words.Node, Binding: words.Binding, Takes: words.Takes.String(), Puts: words.Puts.String()}
}

func (e *event) inWords(net *compiled.Net, spell func(term.Value) string) Event {
	words := Event{
		Step: e.step, Time: random.ScaleOf(net.Resolution).Units(e.time), Action: e.action,
		Takes: transfersOf(net, e.takes, spell), Puts: transfersOf(net, e.puts, spell),
	}
	if e.action == Releases {
		words.Node = net.Places[e.node].Name
		return words
	}
	bound := make([]string, len(e.binding))
	for i, value := range e.binding {
		bound[i] = net.Transitions[e.node].Vars[i].Name + " = " + spell(value)
	}
	words.Node, words.Binding = net.Transitions[e.node].Name, strings.Join(bound, ", ")
	return words
}

// transfersOf gathers neighbouring tokens of one place, and among those equal ones.
func transfersOf(net *compiled.Net, tokens []placed, spell func(term.Value) string) (all Transfers) {
	for i := 0; i < len(tokens); {
		place := tokens[i].place
		t := Transfer{Place: net.Places[place].Name}
		var summands []string
		for i < len(tokens) && tokens[i].place == place {
			value, count := tokens[i].Value, int64(0)
			for ; i < len(tokens) && tokens[i].place == place && tokens[i].Value.Equal(value); i++ {
				count += tokens[i].Count
			}
			if t.Count += count; !net.Places[place].Plain {
				summands = append(summands, summand(count, spell(value)))
			}
		}
		t.Terms = strings.Join(summands, " ++ ")
		all = append(all, t)
	}
	return all
}

func summand(count int64, text string) string {
	if count == 1 {
		return text
	}
	return fmt.Sprintf("%d'%s", count, text)
}

// eventLog is the kernel's observer. It keeps the latest events, and never changes one that belongs
// to a finished step, so that a Trace can share them.
type eventLog struct {
	net    *compiled.Net
	events []event
	// known is the last step recorded. One that is taken again is not recorded again.
	known     int64
	recording bool
	step      int64
	time      int64
	// fired and landed say what the present step has done.
	fired  []int32
	landed bool
}

func (l *eventLog) beginStep(step, time int64) {
	l.step, l.time, l.fired, l.landed = step, time, l.fired[:0], false
	if l.recording = step > l.known; !l.recording {
		return
	}
	if l.known = step; len(l.events) > 4*remembered {
		l.events = append(make([]event, 0, 4*remembered+64), l.events[len(l.events)-remembered:]...)
	}
}

func (l *eventLog) mute() { l.recording = false }

// after returns the position of the first event that is later than a step.
func (l *eventLog) after(step int64) int {
	return sort.Search(len(l.events), func(i int) bool { return l.events[i].step > step })
}

func (l *eventLog) forgetAfter(step int64) {
	l.events, l.known = slices.Clip(l.events[:l.after(step)]), step
}

func (l *eventLog) holds(id int32) bool {
	return l.net.Transitions[id].Delay != nil && !l.net.Transitions[id].Race
}

func (l *eventLog) Fired(f *kernel.Firing) {
	if l.fired = append(l.fired, f.Transition); !l.recording {
		return
	}
	e := firingEvent(l.net, f.Transition, f.Binding, f.Taken, f.Puts)
	if e.step, e.time = l.step, l.time; l.holds(f.Transition) {
		e.action, e.puts = Starts, nil
	}
	l.events = append(l.events, e)
}

func (l *eventLog) Landed(m *kernel.Message) {
	e := event{step: l.step, time: l.time, node: m.Transition, action: Ends, number: m.Firing}
	if l.landed = true; m.Transition < 0 {
		e.node, e.action = m.Place, Releases
	}
	if !l.recording || e.action == Ends && !l.holds(e.node) {
		return
	}
	if n := len(l.events); n > 0 {
		if last := &l.events[n-1]; last.step == e.step && last.node == e.node && last.action == e.action && last.number == e.number {
			last.puts = appendPuts(last.puts, *m)
			return
		}
	}
	e.puts = appendPuts(nil, *m)
	l.events = append(l.events, e)
}

// Trace is the latest events of a game, those of undone steps included. It never changes.
type Trace struct {
	log eventLog
}

// Len returns the number of events.
func (t Trace) Len() int { return len(t.log.events) }

// At returns an event, with long terms cut short.
func (t Trace) At(i int) Event { return t.log.events[i].inWords(t.log.net, term.Value.Brief) }

// Span returns the positions from which, and up to which, the events are those of a step.
func (t Trace) Span(step int64) (from, to int) { return t.log.after(step - 1), t.log.after(step) }

// WriteTrace writes every event up to the furthest step known as CSV, with its terms in full.
func (g *Game) WriteTrace(ctx context.Context, w io.Writer) error {
	again := &Game{net: g.net, options: g.options, chosen: g.chosen}
	again.begin()
	out := csv.NewWriter(w)
	err := out.Write([]string{"step", "time", "node", "action", "binding", "takes", "puts"})
	for ; err == nil && again.step < g.length; err = cmp.Or(err, ctx.Err()) {
		again.log.events = again.log.events[:0]
		again.advance()
		for i := 0; i < len(again.log.events) && err == nil; i++ {
			e := again.log.events[i].inWords(g.net, term.Value.String)
			err = out.Write([]string{
				strconv.FormatInt(e.Step, 10), strconv.FormatFloat(e.Time, 'f', -1, 64),
				asText(e.Node), string(e.Action), asText(e.Binding), asText(e.Takes.String()), asText(e.Puts.String()),
			})
		}
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

// asText keeps a spreadsheet from taking a name for a formula.
func asText(cell string) string {
	if strings.IndexAny(cell, "=+-@\t\r") == 0 {
		return "'" + cell
	}
	return cell
}
