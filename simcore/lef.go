package simcore

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/lex"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/lef"
)

// LEF is a transition as Bañares and Colom compile it: its linear enabling functions, none of which
// may be above 0 for it to fire, and the constants that its firing adds to functions.
type LEF struct {
	Transition string             `json:"transition"`
	Functions  []EnablingFunction `json:"functions"`
	// Immediate is applied as the firing takes its tokens, and Projected as its tokens land.
	Immediate []Update `json:"immediate"`
	Projected []Update `json:"projected"`
	// Notes say what the functions leave to a search among terms.
	Notes []string `json:"notes"`
}

// EnablingFunction is one linear enabling function.
type EnablingFunction struct {
	// Formula is such as "2 - (#A + #D)".
	Formula string `json:"formula"`
	Initial int64  `json:"initial"`
	// About says what it stands for.
	About string `json:"about"`
}

// Update is an entry of an updating list: an updating factor for one function of a transition.
type Update struct {
	Transition string `json:"transition"`
	Formula    string `json:"formula"`
	Factor     int64  `json:"factor"`
	// When, unless "", says on which branch it is sent, what delays it, or that the factor varies.
	When string `json:"when,omitempty"`
}

// CompileLEF returns the linear enabling functions and updating lists of one transition. Of the
// options it reads Set.
func CompileLEF(ctx context.Context, net *model.Net, o Options, transition string) (*LEF, error) {
	c, _, err := compileForAnalysis(net, Options{Set: o.Set})
	if err != nil {
		return nil, err
	}
	names := summarise(c).TransitionNames
	id := slices.Index(names, transition)
	if id < 0 {
		id = slices.Index(names, norm.NFC.String(model.Unquote(transition)))
	}
	if id < 0 {
		return nil, usagef("the net has no transition %q%s", transition, lex.Suggest(transition, names))
	}
	all, err := lef.Compile(ctx, c)
	if err != nil {
		return nil, err
	}
	l := &LEF{Transition: names[id], Functions: []EnablingFunction{}, Notes: []string{}}
	for _, f := range all.Functions[id] {
		l.Functions = append(l.Functions, EnablingFunction{formula(c, f), f.Initial, aboutFunction(c, int32(id), f)})
	}
	immediate, projected := all.Lists(int32(id))
	l.Immediate, l.Projected = updatesInWords(c, all, int32(id), immediate), updatesInWords(c, all, int32(id), projected)
	if !all.Shapes[id].Exact {
		l.Notes = append(l.Notes, "these functions count tokens; terms travel as tokens, and once no function is above 0 a search among them decides")
	} else if len(l.Functions) == 0 {
		l.Notes = append(l.Notes, "it needs nothing, so it is always enabled")
	}
	return l, nil
}

func formula(c *compiled.Net, f lef.Function) string {
	counts := make([]string, len(f.Places))
	for i, p := range f.Places {
		counts[i] = "#" + model.Quote(c.Places[p].Name)
	}
	switch sum := strings.Join(counts, " + "); {
	case f.Kind == lef.Tokens && len(counts) > 1:
		return fmt.Sprintf("%d - (%s)", f.Constant, sum)
	case f.Kind == lef.Tokens:
		return fmt.Sprintf("%d - %s", f.Constant, sum)
	case f.Constant == 0:
		return sum
	case f.Constant > 0:
		return fmt.Sprintf("%s + %d", sum, f.Constant)
	default:
		return fmt.Sprintf("%s - %d", sum, -f.Constant)
	}
}

func aboutFunction(c *compiled.Net, id int32, f lef.Function) string {
	switch {
	case f.Kind == lef.Inhibitor:
		return "inhibitor"
	case f.Kind == lef.Room && f.Output >= 0:
		return "room, if the branch is to " + branchName(c, id, f.Output)
	case f.Kind == lef.Room:
		return "room, counting tokens on their way"
	case len(f.Places) > 1:
		return "inputs that are provably 1-bounded"
	}
	return "input"
}

func updatesInWords(c *compiled.Net, all *lef.Net, id int32, updates []lef.Update) []Update {
	list := []Update{}
	for _, u := range updates {
		var when []string
		if u.Output >= 0 {
			when = append(when, "on the branch to "+branchName(c, id, u.Output))
		}
		if u.Via >= 0 {
			when = append(when, "after the delay of "+c.Places[u.Via].Name)
		}
		if u.Varies {
			when = append(when, "plus what the binding or marking decides")
		}
		list = append(list, Update{c.Transitions[u.Transition].Name, formula(c, all.Functions[u.Transition][u.Function]), u.Factor, strings.Join(when, ", ")})
	}
	return list
}
